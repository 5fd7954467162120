"""The spins and signs of a running chain. A chain without them has None in its place."""

# ruff: noqa: SIM102 (a test for None is decided while compiling only if it stands alone)

from typing import Any, NamedTuple

import numpy as np

from graphens.arguments import Array
from graphens.compiler.intrinsics import at, unlikely, wide
from graphens.compiler.jit import inline
from graphens.engine.edit import FLIP, Edit

# Among what a state keeps: the edges have signs; and some move changes spins or signs.
SIGNS, INCIDENCE = 256, 512
LOG_RATIO = 1024  # a move needs this if it sets the `log_ratio` below
BONDS = 2048  # some plug-in reads them


class VariableArrays(NamedTuple):
    signs: Array  # for each row
    values: Array  # that a spin may take
    flips_signs: bool
    is_fixed: bool  # the graph
    incidence: Any  # `Lists` or `Rings`
    log_ratio: Array  # of the proposal, where the Hastings ratio itself could overflow
    bonds: Array = np.zeros(0)  # for each row, if a plug-in reads them and the graph has any


@inline
def exchange_change(state: Any, edit: Edit, k: int) -> None:
    """Make the k-th change, and keep the old spin in its place. So a second call takes it back."""
    place, value = edit.change(k)
    if value == FLIP:
        state.variables.signs[at(place)] = -state.variables.signs[at(place)]
    else:
        edit.changes[at(2 * k + 1)] = state.spins[at(place)]
        state.spins[at(place)] = value


@inline
def try_changes(state: Any, edit: Edit) -> None:
    for k in range(edit.n_changes()):
        exchange_change(state, edit, k)


@inline
def undo_changes(state: Any, edit: Edit) -> None:
    for k in range(edit.n_changes() - 1, -1, -1):
        exchange_change(state, edit, k)


@inline
def commit_changes(state: Any, edit: Edit, is_accepted: bool) -> None:
    """A single change is made or not without a branch, which could not be predicted."""
    if edit.n_changes() == 1:
        _commit_change(state, edit.sizes[4], edit.sizes[5], is_accepted)
    elif is_accepted:
        for k in range(edit.n_changes()):
            _commit_change(state, edit.change(k)[0], edit.change(k)[1], True)


@inline
def _commit_change(state: Any, place: int, value: int, is_accepted: bool) -> None:
    if state.keeps & SIGNS and value == FLIP:
        state.variables.signs[at(place)] *= 1 - 2 * is_accepted
    else:
        old = wide(state.spins[at(place)])
        state.spins[at(place)] = old ^ (old ^ value) & -wide(is_accepted)


@inline
def follow_edit(state: Any, edit: Edit, m: int) -> None:
    """Bring the incidence to an accepted edit of m edges, before `commit` writes its rows."""
    incidence, removed, added = state.variables.incidence, edit.n_removed(), edit.n_added()
    if edit.is_exchange():
        first, second = 2 * edit.rows[0], 2 * edit.rows[1]
        first += wide(state.ends[at(first)] != edit.new[0])
        second += wide(state.ends[at(second)] != edit.new[2])
        incidence.exchange(first, second)
    elif removed == added == 1 and (edit.old[0] == edit.new[0]) | (edit.old[1] == edit.new[1]):
        side = wide(edit.old[0] == edit.new[0])
        incidence.unlink(2 * edit.rows[0] + side)
        incidence.link(2 * edit.rows[0] + side, edit.new[0] + (edit.new[1] - edit.new[0]) * side)
    else:
        for k in range(removed):
            incidence.unlink(2 * edit.rows[at(k)])
            incidence.unlink(2 * edit.rows[at(k)] + 1)
        for k in range(added):
            row, (u, v) = edit.rows[at(k)] if k < removed else m + k - removed, edit.added(k)
            incidence.link(2 * row, u)
            incidence.link(2 * row + 1, v)


@inline
def follow_row(variables: Any, keeps: int, row: int, hole: int) -> None:
    """That row fills a hole."""
    if variables is not None:
        if keeps & INCIDENCE:
            variables.incidence.swap_rows(row, hole)


@inline
def fetch_end(variables: Any, keeps: int, end: int) -> None:
    if variables is not None:
        if keeps & INCIDENCE:
            variables.incidence.fetch_end(end)


@inline
def fetch_edit(variables: Any, keeps: int, edit: Edit) -> None:
    if variables is not None:
        if keeps & INCIDENCE and not edit.is_exchange():
            for k in range(edit.n_removed()):
                variables.incidence.fetch_links(2 * edit.rows[at(k)])
                variables.incidence.fetch_links(2 * edit.rows[at(k)] + 1)
            for k in range(2 * edit.n_added()):
                variables.incidence.fetch_node(edit.new[at(k)])


@inline
def sign_between(variables: Any, ends: Array, u: int, v: int, only_from_u: bool) -> int:
    """The sum over the edges that join two nodes."""
    if variables is not None:
        return _sum_between(variables.incidence, variables.signs, ends, u, v, only_from_u)
    return 0


@inline
def bond_between(variables: Any, ends: Array, u: int, v: int, only_from_u: bool) -> float:
    """As `sign_between`."""
    if variables is not None:
        return _sum_between(variables.incidence, variables.bonds, ends, u, v, only_from_u)
    return 0.0


@inline
def _sum_between(lists: Any, values: Array, ends: Array, u: int, v: int, only_from_u: bool) -> Any:
    total, stop = 0, lists.stop(u)
    place = lists.seek(lists.first(u), stop, v)
    while place != stop and lists.neighbor(place, ends) == v:
        end = lists.end(place)
        total += 0 if end & 1 and (only_from_u or u == v) else values[at(end >> 1)]
        place = lists.following(place)
    return total


@inline
def copy_variables(variables: Any, spins: Array, copy: Array, start: int) -> None:
    """The spins, and then the signs."""
    if variables is not None:
        for u in range(len(spins)):
            copy[at(start + u)] = spins[at(u)]
        for row in range(len(variables.signs)):
            copy[at(start + len(spins) + row)] = variables.signs[at(row)]


@inline
def copy_edited(variables: Any, spins: Array, edit: Edit, copy: Array) -> None:
    """The same, as they would be after the edit."""
    if variables is not None:
        copy_variables(variables, spins, copy, 0)
        for k in range(edit.n_changes()):
            place, value = edit.change(k)
            place += len(spins) * (value == FLIP)
            copy[at(place)] = -copy[at(place)] if value == FLIP else value


@inline
def are_allowed(variables: Any, spins: Array, edit: Edit) -> bool:
    """For a user's move: whether the spins that it sets are among the values."""
    is_allowed = True
    if variables is not None:
        if unlikely(variables.is_fixed and edit.n_ends() > 0):
            raise ValueError("a move changed an edge, but this graph is fixed")
        for k in range(edit.n_changes()):
            place, value = edit.change(k)
            if value == FLIP:
                if unlikely(not variables.flips_signs or place >= len(variables.signs)):
                    raise IndexError("a move flipped the sign of no edge, or outside ge.Signs")
                is_allowed &= place >= 0
            else:
                if unlikely(not 0 <= place < len(spins)):
                    raise IndexError("a move set the spin of no node, or outside ge.Spins")
                is_known = False
                for known in variables.values:
                    is_known |= known == value
                is_allowed &= is_known
    return is_allowed
