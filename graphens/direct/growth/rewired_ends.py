"""Moving the ends of edges to random nodes."""

from typing import NamedTuple

import numpy as np

from graphens.arguments import Array
from graphens.compiler.intrinsics import prefetch, wide
from graphens.compiler.jit import inline, kernel, rare
from graphens.engine.indexes.edge_set import (
    EMPTY,
    EdgeSet,
    delete,
    find,
    home,
    insert,
    new_edge_set,
    pair_key,
)
from graphens.graph.graph import Graph
from graphens.rng.generator import Rng, uniform
from graphens.space import Space

_AHEAD = 16


class _Rules(NamedTuple):
    probabilities: tuple[float, float]  # like the next two: for the first end, and for the second
    lowest: tuple[int, int]
    choices: tuple[int, int]
    oriented: bool  # whether the two ends differ in kind
    loops: bool
    multi: bool


class _Vacancies(NamedTuple):
    """Where an end may go if its other end is a hub, for which guessing would mostly fail.

    A hub's list holds all the nodes that it is not joined to, and maybe others, which are struck
    off when they are drawn.
    """

    rows: Array  # for the end that moves, and the node that stays: its list, or -1
    starts: Array
    sizes: Array
    choices: Array  # nodes, counted from the lowest that the end can take
    listed: Array


def rewired(
    rng: Rng, graph: Graph, space: Space, probabilities: tuple[float, float], count: int
) -> Array:
    """`count` copies of the edges, whose two ends have moved with these probabilities."""
    choices = space.n_sources, space.n - space.first_target
    rules = _Rules(
        probabilities, (0, space.first_target), choices, space.oriented, space.loops, space.multi
    )
    copies = graph.edges[None].repeat(count, axis=0)
    table = new_edge_set(0 if space.multi else graph.m, with_values=False)
    _rewire(rng, copies, rules, table, _vacancies(graph, rules))
    return copies


def _vacancies(graph: Graph, rules: _Rules) -> _Vacancies:
    rows = np.full((2, graph.n), -1, np.int32)
    lengths: list[int] = []
    for end in () if rules.multi else (0, 1):
        first, count = rules.lowest[1 - end], rules.choices[1 - end]
        degrees = (graph.out_degrees if end else graph.in_degrees)[first : first + count]
        hubs = first + np.flatnonzero(2 * degrees > rules.choices[end])
        rows[end, hubs] = len(lengths) + np.arange(len(hubs))
        lengths += [rules.choices[end]] * len(hubs)
    starts = np.cumsum([0, *lengths])
    choices, listed = np.empty(starts[-1], np.int32), np.empty(starts[-1], bool)
    return _Vacancies(rows, starts, np.diff(starts), choices, listed)


@inline
def _reset(vacancies: _Vacancies) -> None:
    for row in range(len(vacancies.sizes)):
        start = vacancies.starts[row]
        vacancies.sizes[row] = vacancies.starts[row + 1] - start
        for choice in range(vacancies.sizes[row]):
            vacancies.choices[start + choice], vacancies.listed[start + choice] = choice, True


@inline
def _vacate(vacancies: _Vacancies, rules: _Rules, end: int, anchor: int, node: int) -> None:
    row = vacancies.rows[end, anchor]
    if row >= 0:
        start, choice = vacancies.starts[row], node - rules.lowest[end]
        if not vacancies.listed[start + choice]:
            vacancies.listed[start + choice] = True
            vacancies.choices[start + vacancies.sizes[row]] = choice
            vacancies.sizes[row] += 1


@inline
def _key(rules: _Rules, end: int, anchor: int, node: int) -> int:
    u, v = (anchor, node) if end else (node, anchor)
    return pair_key(u, v, rules.oriented)


@inline
def _free_node(
    rng: Rng, rules: _Rules, keys: Array, vacancies: _Vacancies, end: int, anchor: int
) -> int:
    """A uniform node among those that this end of an edge at `anchor` may take."""
    row = vacancies.rows[end, anchor]
    while True:
        choice = place = rng.below(rules.choices[end] if row < 0 else vacancies.sizes[row])
        if row >= 0:
            choice = wide(vacancies.choices[vacancies.starts[row] + place])
        node = rules.lowest[end] + choice
        allowed = rules.loops or node != anchor
        if allowed and (rules.multi or find(keys, _key(rules, end, anchor, node)) < 0):
            return node
        if row >= 0:
            start = vacancies.starts[row]
            vacancies.sizes[row] -= 1
            vacancies.choices[start + place] = vacancies.choices[start + vacancies.sizes[row]]
            vacancies.listed[start + choice] = False


@inline
def _prefetch_edge(keys: Array, edges: Array, row: int, directed: bool) -> None:
    row = min(row, len(edges) - 1)
    prefetch(keys, home(keys, pair_key(edges[row, 0], edges[row, 1], directed)))


@inline
def fill_edge_set(keys: Array, edges: Array, directed: bool) -> None:
    """Make the set hold just these edges, of which none is repeated."""
    for slot in range(len(keys)):
        keys[slot] = EMPTY
    for row in range(len(edges)):
        _prefetch_edge(keys, edges, row + _AHEAD, directed)
        insert(keys, pair_key(edges[row, 0], edges[row, 1], directed))


@kernel
def _rewire(rng: Rng, copies: Array, rules: _Rules, table: EdgeSet, vacancies: _Vacancies) -> None:
    for copy in range(len(copies)):
        _move_ends(rng, copies[copy], rules, table, vacancies)


@rare
def _move_ends(
    rng: Rng, edges: Array, rules: _Rules, table: EdgeSet, vacancies: _Vacancies
) -> None:
    if not rules.multi:
        fill_edge_set(table.keys, edges, rules.oriented)
        _reset(vacancies)
    for row in range(len(edges)):
        _prefetch_edge(table.keys, edges, row + _AHEAD, rules.oriented)
        for end in range(2):
            if uniform(rng) >= rules.probabilities[end]:
                continue
            node, anchor = wide(edges[row, end]), wide(edges[row, 1 - end])
            if not rules.multi:
                delete(table, _key(rules, end, anchor, node))
                _vacate(vacancies, rules, end, anchor, node)
                _vacate(vacancies, rules, 1 - end, node, anchor)
                if not rules.oriented:
                    _vacate(vacancies, rules, 1 - end, anchor, node)
                    _vacate(vacancies, rules, end, node, anchor)
            node = _free_node(rng, rules, table.keys, vacancies, end, anchor)
            edges[row, end] = node
            if not rules.multi:
                insert(table.keys, _key(rules, end, anchor, node))
