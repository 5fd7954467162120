"""Observables of triangles. Direction, loops and repeated edges are ignored."""

from __future__ import annotations

import numpy as np

from graphens.arguments import Array
from graphens.compiler.intrinsics import (
    at,
    count_bits,
    greater,
    lesser,
    lowest_bit,
    shift_right,
    wide,
)
from graphens.compiler.jit import helper
from graphens.compiler.vectors import LANES, matches_any
from graphens.engine.state import State
from graphens.engine.traits import Traits
from graphens.observables.description import (
    PAIRS,
    Description,
)
from graphens.observables.snapshot import Snapshot, accumulate, zeros
from graphens.observables.statistic import Statistic, built_in

# The loops run over all edges at once: a short loop for each node mispredicts its end. And each
# does little: on many virtual machines no read may overtake a write whose address is not yet known.

_TOP_BIT, _SCRAMBLER = -(2**63), 0x1E3779B9


@helper
def upward_arcs(graph: Snapshot) -> tuple[Array, Array]:
    """Each adjacent pair once, from its poorer end so that no hub has many, sorted by that end."""
    m, ends, degrees = graph.m, graph.edges, graph.degrees
    poorer, places = zeros(graph.arena, m, np.int32), zeros(graph.arena, graph.n + 1, np.int32)
    for e in range(m):
        u, v = ends[at(e), 0], ends[at(e), 1]
        poorer[at(e)] = lesser(degrees[at(u)] << 31 | u, degrees[at(v)] << 31 | v) & 2**31 - 1
    for e in range(m):
        places[at(poorer[at(e)] + 1)] += 1
    accumulate(places)

    rows = zeros(graph.arena, m, np.int32)
    # With room to read a whole vector from any head.
    tails, heads = zeros(graph.arena, m, np.int32), zeros(graph.arena, m + LANES, np.int32)
    for e in range(m):
        u = at(poorer[at(e)])
        rows[at(e)] = places[u]
        places[u] += 1
    for e in range(m):
        u, row = poorer[at(e)], at(rows[at(e)])
        tails[row], heads[row] = u, ends[at(e), 0] ^ ends[at(e), 1] ^ u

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
    # Each head sets a bit in two words of its tail: no bit shared, no head shared.
    sketches, first, second, last = zeros(graph.arena, 2 * graph.n, np.int64), 0, 0, -1
    for i in range(len(tails)):
        v, goes_on, last = wide(heads[at(i)]), -wide(tails[at(i)] == last), wide(tails[at(i)])
        first = first & goes_on | shift_right(_TOP_BIT, v & 63)
        second = second & goes_on | shift_right(_TOP_BIT, v * _SCRAMBLER >> 26 & 63)
        sketches[at(2 * last)], sketches[at(2 * last + 1)] = first, second
    found, count = zeros(graph.arena, len(tails), np.int32), 0
    for start in range(0, len(tails), 64):
        hits = 0
        for i in range(lesser(start + 64, len(tails)) - 1, start - 1, -1):
            u, v = 2 * wide(tails[at(i)]), 2 * wide(heads[at(i)])
            first = sketches[at(u)] & sketches[at(v)]
            second = sketches[at(u + 1)] & sketches[at(v + 1)]
            hits = hits << 1 | wide((first != 0) & (second != 0))
        while hits:
            found[at(count)] = start + lowest_bit(hits)
            hits, count = hits & hits - 1, count + 1
    return found[:count]


@helper
def _dense_corners(graph: Snapshot) -> tuple[Array, Array]:
    """By a row of bits for each node, in O(m n / 64)."""
    n, width = graph.n, graph.n + 63 >> 6
    rows = zeros(graph.arena, n * width, np.int64)
    for e in range(graph.m):
        u, v = wide(graph.edges[at(e), 0]), wide(graph.edges[at(e), 1])
        rows[at(u * width + (v >> 6))] |= wide(u != v) << (v & 63)
        rows[at(v * width + (u >> 6))] |= wide(u != v) << (u & 63)
    closed, wedges = zeros(graph.arena, n, np.int64), zeros(graph.arena, n, np.int64)
    for u in range(n):
        q = 0
        for word in range(width):
            bits = rows[at(u * width + word)]
            q += count_bits(bits)
            while bits:
                v, bits, common = 64 * word + lowest_bit(bits), bits & bits - 1, 0
                if v > u:
                    break
                for k in range(width):
                    common += count_bits(rows[at(u * width + k)] & rows[at(v * width + k)])
                closed[at(u)] += common
                closed[at(v)] += common
        wedges[at(u)] = q * (q - 1) >> 1
    for u in range(n):  # each triangle at u was met from both of its edges there
        closed[at(u)] >>= 1
    return closed, wedges


@helper
def corners(graph: Snapshot) -> tuple[Array, Array]:
    """For each node, its triangles and its pairs of neighbours, in O(m^1.5) at worst."""
    n = graph.n
    if n * n <= 64 * graph.m:  # a row has no more words than a node has edges to follow
        return _dense_corners(graph)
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
                common += wide(marked_by[at(heads[at(j)])] == u + 1)
            for j in range(of_v, of_v + size_v * (common > 0)):
                closed[at(heads[at(j)])] += wide(marked_by[at(heads[at(j)])] == u + 1)
        closed[at(u)] += common
        closed[at(v)] += common
    return closed, wedges


class _Triangles(Statistic):
    """The number of sets of three nodes that are all adjacent.

    Direction, loops and repeats are ignored. It costs O(m^1.5) at worst, and a step of a chain the
    smaller degree of the two ends.

    Parameters
    ----------
    {graph}

    Returns
    -------
    int
        The count.

    See Also
    --------
    observables.clustering, observables.transitivity, weights.Triangles

    Examples
    --------
    >>> import graphens as ge
    >>> ge.observables.triangles([(0, 1), (1, 2), (2, 0), (2, 3)])
    1
    """

    description = Description("the number of triangles", PAIRS)
    traits = Traits(can_be_zero=False)

    def value(self, graph: Snapshot) -> int:
        return corners(graph)[0].sum() // 3

    def change(self, graph: State, u: int, v: int) -> float:
        return graph.common_neighbors(u, v) if graph.would_join(u, v) else 0


triangles = _Triangles()._named("triangles")


@built_in("the mean local clustering coefficient", PAIRS, "watts_strogatz")
def clustering(graph: Snapshot) -> float:
    r"""The mean local clustering. A node with fewer than two neighbours counts as 0.

    Direction, loops and repeats are ignored. It costs O(m^1.5) at worst.

    Parameters
    ----------
    {graph}

    Returns
    -------
    float
        From 0 to 1.

    See Also
    --------
    observables.transitivity, observables.weighted_clustering

    Notes
    -----
    If node u has q neighbours and lies in t triangles,

    .. math::

        C = \frac{1}{n} \sum_u \frac{2 t_u}{q_u (q_u - 1)}.

    References
    ----------
    {watts_strogatz}

    Examples
    --------
    >>> import graphens as ge
    >>> round(ge.observables.clustering([(0, 1), (1, 2), (2, 0), (2, 3)]), 3)
    0.583
    """
    closed, wedges = corners(graph)
    total = 0.0
    for u in range(graph.n):
        total += closed[u] / max(wedges[u], 1)
    return total / max(graph.n, 1)


@built_in("the global clustering coefficient (transitivity)", PAIRS)
def transitivity(graph: Snapshot) -> float:
    r"""The fraction of pairs of neighbours that are adjacent; 0 if there is no such pair.

    Direction, loops and repeats are ignored. It costs O(m^1.5) at worst.

    Parameters
    ----------
    {graph}

    Returns
    -------
    float
        From 0 to 1.

    See Also
    --------
    observables.clustering, observables.triangles

    Notes
    -----
    With T triangles, and q neighbours at each node,

    .. math::

        C = 3 T \Big/ \sum_u \binom{q_u}{2}.

    Examples
    --------
    >>> import graphens as ge
    >>> ge.observables.transitivity([(0, 1), (1, 2), (2, 0), (2, 3)])
    0.6
    """
    closed, wedges = corners(graph)
    return closed.sum() / max(wedges.sum(), 1)
