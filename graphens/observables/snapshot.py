"""One graph as a compiled observable sees it."""

from typing import Any, NamedTuple

import numpy as np
from numba import types

from graphens.arguments import Array
from graphens.compiler.intrinsics import at, view_as
from graphens.compiler.jit import ALLOCATING, attach_method, by_types, helper

_WORDS_PER_ITEM = 16


class Snapshot(NamedTuple):
    """The attributes that it shares with `Graph` mean the same."""

    n: int
    m: int
    directed: bool
    edges: Array
    weights: Array  # `edge_data["weight"]` as floats; 1 for each edge where there is none
    degrees: Array
    out_degrees: Array
    in_degrees: Array
    arena: Array  # memory that `zeros` hands out. Its first word counts those in use
    spins: Any  # None if the statistic's code names them, but the graph has none
    signs: Any  # None unless the code names them and the graph has them
    rows_from: Any  # for `sign`: the rows of the edges, grouped by their first node

    def spin(self, u: int) -> int:
        return self.spins[u]

    def sign(self, u: int, v: int) -> int:
        """Of the edge from u to v; 0 if there is none, and a sum if there are several."""
        (starts, rows), total = self.rows_from, 0
        for _ in range(1 if self.directed or u == v else 2):
            for row in rows[starts[u] : starts[u + 1]]:
                total += self.signs[row] * (self.edges[row, 1] == v)
            u, v = v, u
        return total

    def adjacency(self) -> tuple[Array, Array]:
        """(starts, nodes): the neighbours of u are `nodes[starts[u]:starts[u + 1]]`.

        Direction, loops and repeated edges are ignored.
        """
        starts, nodes = arcs(self, True)
        return starts, without_repeats(self, starts, nodes)


for _name in ("adjacency", "spin", "sign"):
    attach_method(Snapshot, _name, options=ALLOCATING | {"boundscheck": _name != "adjacency"})


def new_arena(items: int) -> Array:
    """With room for any built-in statistic of a graph with so many nodes and edges."""
    return np.zeros(_WORDS_PER_ITEM * (items + 8), np.int64)


@helper
def zeros(arena: Array, size: int, kind: Any) -> Array:
    """As `np.zeros`, but without allocating while the arena has room."""
    start = arena[0]
    if start + size >= len(arena):
        return np.zeros(size, kind)
    arena[0] = start + size
    for i in range(size):
        arena[at(1 + start + i)] = 0
    return view_as(arena, 1 + start, size, kind)


@helper
def new_snapshot(
    n: int, directed: bool, edges: Array, weights: Array, arena: Array, spins: Any, signs: Any
) -> Snapshot:
    arena[0] = 0
    counts = zeros(arena, (3 if directed else 1) * n, np.int64)
    for e in range(len(edges)):
        u, v = edges[e, 0], edges[e, 1]
        counts[at(u)] += 1
        counts[at(v)] += 1
        if directed:
            counts[at(n + u)] += 1
            counts[at(2 * n + v)] += 1
    out = n if directed else 0
    return Snapshot(
        n,
        len(edges),
        directed,
        edges,
        weights,
        counts[:n],
        counts[out : out + n],
        counts[2 * out :],
        arena,
        spins,
        signs,
        _rows_from(n, edges, signs),
    )


def _compiled_rows_from(n: Any, edges: Any, signs: Any) -> Any:
    if signs == types.none:
        return lambda n, edges, signs: None
    return lambda n, edges, signs: _rows_by_source(n, edges)


@by_types(_compiled_rows_from, ALLOCATING)
def _rows_from(n: int, edges: Array, signs: Any) -> Any:
    return None if signs is None else _rows_by_source(n, edges)


@helper
def _rows_by_source(n: int, edges: Array) -> tuple[Array, Array]:
    starts, rows = counting_sort(edges[:, 0], np.arange(len(edges)), n)
    return starts[:-1], rows


def _compiled_part(values: Any, start: Any, stop: Any) -> Any:
    if values == types.none:
        return lambda values, start, stop: None
    return lambda values, start, stop: values[start:stop]


@by_types(_compiled_part, ALLOCATING)
def part(values: Any, start: int, stop: int) -> Any:
    """Of spins or signs, if there are any."""
    return None if values is None else values[start:stop]


@helper
def arcs(graph: Snapshot, both_ways: bool) -> tuple[Array, Array]:
    """Every edge listed under its first end, or under both, as (starts, nodes)."""
    return _listed(graph, graph.degrees if both_ways else graph.out_degrees, 0, 1 + int(both_ways))


@helper
def arcs_into(graph: Snapshot) -> tuple[Array, Array]:
    """Every arc of a directed graph listed under its second end."""
    return _listed(graph, graph.in_degrees, 1, 2)


@helper
def _listed(graph: Snapshot, degrees: Array, first: int, stop: int) -> tuple[Array, Array]:
    starts = zeros(graph.arena, graph.n + 1, np.int64)
    for u in range(graph.n):
        starts[u + 1] = starts[u] + degrees[u]
    nodes = zeros(graph.arena, starts[graph.n], np.int32)
    filled = zeros(graph.arena, graph.n, np.int64)
    for e in range(graph.m):
        for side in range(first, stop):
            u = graph.edges[e, side]
            nodes[at(starts[at(u)] + filled[at(u)])] = graph.edges[e, 1 - side]
            filled[at(u)] += 1
    return starts, nodes


@helper
def without_repeats(graph: Snapshot, starts: Array, nodes: Array) -> Array:
    """Drop loops and repeats from lists of arcs, in place, and return what is left of `nodes`."""
    seen_from = zeros(graph.arena, len(starts), np.int64)
    kept = first = 0
    for u in range(len(starts) - 1):
        seen_from[u] = u + 1
        for i in range(first, starts[u + 1]):
            v = nodes[at(i)]
            nodes[at(kept)] = v
            kept += int(seen_from[at(v)] != u + 1)
            seen_from[at(v)] = u + 1
        first, starts[u + 1] = starts[u + 1], kept
    return nodes[:kept]


@helper
def accumulate(counts: Array) -> None:
    """`np.cumsum` in place."""
    for i in range(1, len(counts)):
        counts[i] += counts[i - 1]


@helper
def starts_of(graph: Snapshot, owners: Array) -> Array:
    """Where each node's items would start, if they were sorted by their `owners`."""
    starts = zeros(graph.arena, graph.n + 1, np.int64)
    for u in owners:
        starts[at(u + 1)] += 1
    accumulate(starts)
    return starts


@helper
def grouped(graph: Snapshot, owners: Array, items: Array) -> tuple[Array, Array]:
    """(starts, items), with the items sorted by their owners, which are nodes."""
    starts, filled = starts_of(graph, owners), zeros(graph.arena, graph.n, np.int64)
    ordered = zeros(graph.arena, len(items), np.int32)
    for i in range(len(items)):
        u = at(owners[i])
        ordered[at(starts[u] + filled[u])] = items[i]
        filled[u] += 1
    return starts, ordered


@helper
def counting_sort(owners: Array, items: Array, size: int) -> tuple[Array, Array]:
    """As `grouped`, where there is no snapshot. `starts` has one spare entry at its end."""
    starts, ordered = np.zeros(size + 2, np.int64), np.empty(len(items), np.int32)
    for owner in owners:
        starts[at(owner + 2)] += 1
    accumulate(starts)
    for i in range(len(items)):
        ordered[at(starts[at(owners[i] + 1)])] = items[i]
        starts[at(owners[i] + 1)] += 1
    return starts, ordered
