"""Observables of triangles. Direction, loops and repeated edges are ignored."""

import numpy as np

from graphens.arguments import Array
from graphens.compiler.intrinsics import at, greater, lesser, lowest_bit, shift_right, wide
from graphens.compiler.jit import helper
from graphens.compiler.vectors import LANES, matches_any
from graphens.engine.state import State
from graphens.observables.snapshot import Snapshot, accumulate, zeros
from graphens.observables.statistic import Statistic, observable

# The loops run over all edges at once: a short loop for each node mispredicts its end.


@helper
def upward_arcs(graph: Snapshot) -> tuple[Array, Array]:
    """Each adjacent pair once, from its poorer end so that no hub has many, sorted by that end."""
    m, ends, degrees = graph.m, graph.edges, graph.degrees
    poorer, places = zeros(graph.arena, m, np.int32), zeros(graph.arena, graph.n + 1, np.int32)
    for e in range(m):
        u, v = ends[at(e), 0], ends[at(e), 1]
        tail = lesser(degrees[at(u)] << 31 | u, degrees[at(v)] << 31 | v) & 2**31 - 1
        poorer[at(e)] = tail
        places[at(tail + 1)] += 1
    accumulate(places)

    # With room to read a whole vector from any head.
    tails, heads = zeros(graph.arena, m, np.int32), zeros(graph.arena, m + LANES, np.int32)
    for e in range(m):
        u = poorer[at(e)]
        place = at(places[at(u)])
        tails[place], heads[place] = u, ends[at(e), 0] ^ ends[at(e), 1] ^ u
        places[at(u)] += 1

    seen_from, kept = zeros(graph.arena, graph.n, np.int32), 0
    for i in range(m):
        u, v = tails[at(i)], heads[at(i)]
        if u != v and seen_from[at(v)] != u + 1:
            seen_from[at(v)] = u + 1
            tails[at(kept)], heads[at(kept)] = u, v
            kept += 1
    return tails[:kept], heads[:kept]


@helper
def _closing_arcs(graph: Snapshot, tails: Array, heads: Array) -> Array:
    """The numbers of all arcs whose two ends point to a common node, and of some others."""
    # A bit for each head: no bit shared, no head shared.
    sketches, sketch, last = zeros(graph.arena, graph.n, np.int64), 0, -1
    for i in range(len(tails)):
        sketch &= -wide(tails[at(i)] == last)
        sketch |= shift_right(-(2**63), heads[at(i)] & 63)
        last = tails[at(i)]
        sketches[at(last)] = sketch
    found, count = zeros(graph.arena, len(tails), np.int32), 0
    for i in range(len(tails)):
        found[at(count)] = i
        count += wide(sketches[at(tails[at(i)])] & sketches[at(heads[at(i)])] != 0)
    return found[:count]


@helper
def corners(graph: Snapshot) -> tuple[Array, Array]:
    """For each node, its triangles and its pairs of neighbours, in O(m^1.5) at worst."""
    n = graph.n
    tails, heads = upward_arcs(graph)
    starts, wedges = zeros(graph.arena, n + 1, np.int32), zeros(graph.arena, n, np.int64)
    for i in range(len(tails)):
        starts[at(tails[at(i)] + 1)] = i + 1
        wedges[at(heads[at(i)])] += 1
    end = 0
    for u in range(n):
        start, end = end, greater(end, starts[at(u + 1)])
        starts[at(u + 1)] = end
        q = wedges[at(u)] + end - start
        wedges[at(u)] = q * (q - 1) >> 1

    closed, marked_by, marked = zeros(graph.arena, n, np.int64), zeros(graph.arena, n, np.int32), -1
    for i in _closing_arcs(graph, tails, heads):
        u, v = tails[at(i)], heads[at(i)]
        of_u, of_v = wide(starts[at(u)]), wide(starts[at(v)])
        size_u, size_v, common = starts[at(u + 1)] - of_u, starts[at(v + 1)] - of_v, 0
        if size_v <= LANES and size_u <= LANES // 2:
            shared = matches_any(heads, of_v, of_u, size_u) & (1 << size_v) - 1
            while shared:
                closed[at(heads[at(of_v + lowest_bit(shared))])] += 1
                shared, common = shared & shared - 1, common + 1
        else:
            if u != marked:
                marked = u
                for j in range(of_u, of_u + size_u):
                    marked_by[at(heads[at(j)])] = u + 1
            for j in range(of_v, of_v + size_v):
                w = at(heads[at(j)])
                is_common = wide(marked_by[w] == u + 1)
                closed[w] += is_common
                common += is_common
        closed[at(u)] += common
        closed[at(v)] += common
    return closed, wedges


class _Triangles(Statistic):
    """The number of sets of three nodes that are all adjacent."""

    def value(self, graph: Snapshot) -> int:
        return corners(graph)[0].sum() // 3

    def change(self, graph: State, u: int, v: int) -> float:
        return graph.common_neighbors(u, v) if graph.would_join(u, v) else 0


triangles = _Triangles()._named("triangles")


@observable
def clustering(graph: Snapshot) -> float:
    """The mean local clustering. A node with fewer than two neighbours counts as 0."""
    closed, wedges = corners(graph)
    total = 0.0
    for u in range(graph.n):
        total += closed[u] / max(wedges[u], 1)
    return total / max(graph.n, 1)


@observable
def transitivity(graph: Snapshot) -> float:
    """The fraction of pairs of neighbours that are adjacent; 0 if there is no such pair."""
    closed, wedges = corners(graph)
    return closed.sum() / max(wedges.sum(), 1)
