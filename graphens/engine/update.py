"""Making an edit, and taking it back.

The indexes (degrees, edge set, neighbours) change first, an edge at a time. The edge array
changes only once an edit is accepted, so the indexes can always be rebuilt from it.
`state.keeps` is a constant of each compiled loop, so what a chain does not keep costs nothing.
"""

from typing import Any

from graphens.compiler.intrinsics import at, wide
from graphens.compiler.jit import inline
from graphens.engine.edit import Edit
from graphens.engine.indexes import neighbors
from graphens.engine.spins import follow_row
from graphens.engine.state import (
    DEGREES,
    EDGES,
    NEIGHBORS,
    ON_TRIAL,
    ROWS,
    TRIAL,
    State,
)


@inline
def _count_ends(state: State, u: int, v: int, change: int) -> None:
    if state.keeps & TRIAL:
        state.counters[ON_TRIAL] += change
    if state.keeps & DEGREES:
        state.degrees[at(u)] += change
        state.degrees[at(v)] += change
        if state.directed:
            state.in_degrees[at(v)] += change


@inline
def _alone_joins(state: State, u: int, v: int) -> bool:
    """Whether u and v are neighbours through the edges from u to v alone."""
    if state.directed:
        return u != v and not state.pairs.copies(v, u, state.directed, state.multi)
    return u != v


@inline
def link(state: State, u: int, v: int, place_u: int, place_v: int) -> None:
    _count_ends(state, u, v, 1)
    if state.has_index:
        first = state.pairs.add(u, v, state.directed, state.multi)
        if state.keeps & NEIGHBORS and first and _alone_joins(state, u, v):
            neighbors.append(state.adjacency, u, v, place_u)
            neighbors.append(state.adjacency, v, u, place_v)


@inline
def unlink(state: State, u: int, v: int) -> tuple[int, int]:
    _count_ends(state, u, v, -1)
    if state.has_index:
        last = state.pairs.remove(u, v, state.directed, state.multi)
        if state.keeps & NEIGHBORS and last and _alone_joins(state, u, v):
            return neighbors.drop(state.adjacency, u, v), neighbors.drop(state.adjacency, v, u)
    return -1, -1


@inline
def has_room(state: State, edit: Edit) -> bool:
    growth = edit.n_added() - edit.n_removed()
    if growth > 0 and 2 * (state.counters[EDGES] + growth) > len(state.ends):
        return False
    if state.keeps & NEIGHBORS and not neighbors.pool_has_room(state.adjacency, edit.n_added()):
        return False
    return state.pairs.has_room(edit.n_added())


@inline
def exchange_at_once(state: State, edit: Edit) -> bool:
    """A short cut for `relink`, if the edit and the index allow it."""
    if state.keeps & NEIGHBORS or not edit.is_exchange():
        return False
    (a, d), (c, b) = edit.added(0), edit.added(1)
    return state.pairs.exchange(a, b, c, d, state.directed)


@inline
def relink(state: State, edit: Edit, weight: Any) -> float:
    """Bring the indexes to the edited graph, and sum the weight's `change` on the way."""
    log_ratio = 0.0
    for k in range(edit.n_removed()):
        u, v = edit.removed(k)
        edit.places[at(2 * k)], edit.places[at(2 * k + 1)] = unlink(state, u, v)
        log_ratio -= weight.change(state, u, v)
    for k in range(edit.n_added()):
        u, v = edit.added(k)
        log_ratio += weight.change(state, u, v)
        link(state, u, v, -1, -1)
    return log_ratio


@inline
def undo(state: State, edit: Edit) -> None:
    """Reverse `relink`, down to the order of the neighbour lists."""
    for k in range(edit.n_added() - 1, -1, -1):
        u, v = edit.added(k)
        unlink(state, u, v)
    for k in range(edit.n_removed() - 1, -1, -1):
        u, v = edit.removed(k)
        link(state, u, v, edit.places[at(2 * k)], edit.places[at(2 * k + 1)])
        if state.keeps & ROWS:
            state.pairs.set_row(u, v, state.directed, edit.rows[at(k)])


@inline
def write_row(state: State, row: int, u: int, v: int) -> None:
    state.ends[at(2 * row)], state.ends[at(2 * row + 1)] = u, v
    if state.keeps & ROWS:
        state.pairs.set_row(u, v, state.directed, row)


@inline
def commit(state: State, edit: Edit) -> None:
    """Bring the edge array to the edited graph."""
    removed, added, m = edit.n_removed(), edit.n_added(), state.counters[EDGES]
    for k in range(added):
        u, v = edit.added(k)
        write_row(state, edit.rows[at(k)] if k < removed else m + k - removed, u, v)
    for k in range(added, removed):  # the last row fills each hole
        last, hole = m - 1 - (k - added), edit.rows[at(k)]
        doomed = last == hole
        for later in range(k + 1, removed):
            if edit.rows[at(later)] == last:
                edit.rows[at(later)], doomed = hole, True
        if not doomed:
            u, v = wide(state.ends[at(2 * last)]), wide(state.ends[at(2 * last + 1)])
            write_row(state, hole, u, v)
            follow_row(state.variables, state.keeps, last, hole)
    if added != removed:
        state.counters[EDGES] = m + added - removed
        state.counters[ON_TRIAL] = 0
