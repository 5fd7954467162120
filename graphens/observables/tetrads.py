"""Shapes on four nodes. Direction, loops and repeated edges are ignored."""

from __future__ import annotations

import numpy as np

from graphens.arguments import Array
from graphens.compiler.intrinsics import at, count_bits, shift_right
from graphens.compiler.jit import helper
from graphens.engine.state import State
from graphens.engine.traits import Traits
from graphens.observables.closure import upward_arcs
from graphens.observables.degree import largest
from graphens.observables.description import (
    PAIRS,
    Description,
)
from graphens.observables.partners import partners_of_arcs
from graphens.observables.snapshot import Snapshot, grouped, starts_of, zeros
from graphens.observables.statistic import Statistic, built_in

# The connected shapes, each with the edges of one example.
TETRADS = {
    "star": "01 02 03",
    "path": "01 12 23",
    "paw": "01 02 03 12",
    "square": "01 12 23 30",
    "diamond": "01 12 23 30 02",
    "clique": "01 12 23 30 02 13",
}


@helper
def distinct_degrees(graph: Snapshot, tails: Array, heads: Array) -> Array:
    sizes = zeros(graph.arena, graph.n, np.int64)
    for i in range(len(tails)):
        sizes[at(tails[i])] += 1
        sizes[at(heads[i])] += 1
    return sizes


@helper
def _four_cliques(graph: Snapshot, heads: Array, starts: Array) -> int:
    """As triangles among the richer neighbours of each node, at most √(2m), in a matrix of bits."""
    most = 0
    for u in range(graph.n):
        most = max(most, starts[u + 1] - starts[u])
    bits = zeros(graph.arena, most * (most // 64 + 1), np.int64)
    arc_to = zeros(graph.arena, graph.n, np.int64)  # 1 + the last arc that pointed at a node
    found, total = zeros(graph.arena, most + 1, np.int64), 0
    for u in range(graph.n):
        first, size = starts[u], starts[u + 1] - starts[u]
        if size < 3:
            continue
        words = size // 64 + 1
        for i in range(size * words):
            bits[i] = 0
        for i in range(first, first + size):
            arc_to[at(heads[at(i)])] = i + 1
        for is_counting in range(2):
            for i in range(size):
                v, count = heads[at(first + i)], 0
                for j in range(starts[at(v)], starts[at(v + 1)]):
                    found[at(count)] = arc_to[at(heads[at(j)])] - 1 - first
                    count += found[at(count)] >= 0
                for j in range(count):
                    k = found[j]
                    bits[at(i * words + (k >> 6))] |= shift_right(-(2**63), k & 63)
                    for w in range(words * is_counting):
                        total += count_bits(bits[at(i * words + w)] & bits[at(k * words + w)])
    return total


@helper
def four_cycles(graph: Snapshot, tails: Array, heads: Array, starts: Array) -> int:
    """Each from its richest node, as a pair of two-step paths to the opposite one: O(m^1.5)."""
    # `lower` lists each node's poorer neighbours. The richer ones are its `heads`.
    low_starts, lower = grouped(graph, heads, tails)
    paths, counted_for = (
        zeros(graph.arena, graph.n, np.int64),
        zeros(graph.arena, graph.n, np.int32),
    )
    total = 0
    for top in range(graph.n):
        if low_starts[top + 1] - low_starts[top] < 2:
            continue
        rank = graph.degrees[top] << 31 | top
        for i in range(low_starts[top], low_starts[top + 1]):
            v = lower[at(i)]
            for nodes, bounds in ((lower, low_starts), (heads, starts)):
                for j in range(bounds[at(v)], bounds[at(v + 1)]):
                    w = nodes[at(j)]
                    found = paths[at(w)] if counted_for[at(w)] == top + 1 else 0
                    total += found * (graph.degrees[at(w)] << 31 | w < rank)
                    paths[at(w)], counted_for[at(w)] = found + 1, top + 1
    return total


class _Squares(Statistic):
    """The number of cycles of length 4, with or without chords.

    Direction, loops and repeats are ignored. It costs O(m^1.5) at worst.

    Parameters
    ----------
    {graph}

    Returns
    -------
    int
        The count.

    See Also
    --------
    observables.triangles, observables.tetrad_census

    Examples
    --------
    >>> import graphens as ge
    >>> ge.observables.squares(ge.construct.complete(4))
    3
    """

    description = Description("the number of four-cycles", PAIRS)
    traits = Traits(can_be_zero=False)

    def value(self, graph: Snapshot) -> int:
        tails, heads = upward_arcs(graph)
        return four_cycles(graph, tails, heads, starts_of(graph, tails))

    def change(self, graph: State, u: int, v: int) -> float:
        paths = 0
        if graph.would_join(u, v):
            few, many = (u, v) if len(graph.neighbors(u)) <= len(graph.neighbors(v)) else (v, u)
            for w in graph.neighbors(few):
                paths += graph.common_neighbors(w, many)
        return paths


squares = _Squares()._named("squares")


@built_in("the census of connected subgraphs on four nodes", PAIRS)
def tetrad_census(graph: Snapshot) -> Array:
    """The sets of four nodes that induce a star, path, paw, square, diamond and clique.

    A paw is a triangle with a tail, and a diamond a square with one chord. Direction, loops and
    repeats are ignored. Only triangles and two-step paths are visited; the rest is arithmetic.

    Parameters
    ----------
    {graph}

    Returns
    -------
    ndarray
        The six counts, in that order.

    See Also
    --------
    observables.triad_census, observables.squares, motifs

    Examples
    --------
    >>> import graphens as ge
    >>> ge.observables.tetrad_census([(0, 1), (1, 2), (2, 0), (2, 3)]).tolist()
    [0, 0, 1, 0, 0, 0]
    """
    tails, heads = upward_arcs(graph)
    starts, sizes = starts_of(graph, tails), distinct_degrees(graph, tails, heads)
    most = largest(sizes)
    if 1.0 * most * most * len(tails) > 2.0**63:
        raise ValueError("this graph may have more stars than 64 bits can count; count squares")
    partners = partners_of_arcs(graph, tails, heads, starts)
    # First the copies of each shape, induced or not. Then those within a denser shape go.
    stars = paths = paws = diamonds = 0
    for q in sizes:
        stars += q * (q - 1) // 2 * (q - 2) // 3
    for i in range(len(tails)):
        a, b, shared = sizes[at(tails[i])], sizes[at(heads[i])], partners[i]
        paths += (a - 1) * (b - 1) - shared
        paws += shared * (a + b - 4)
        diamonds += shared * (shared - 1) // 2
    cliques = _four_cliques(graph, heads, starts)
    diamonds -= 6 * cliques
    rings = four_cycles(graph, tails, heads, starts) - diamonds - 3 * cliques
    paws = paws // 2 - 4 * diamonds - 12 * cliques
    paths -= 2 * paws + 4 * rings + 6 * diamonds + 12 * cliques
    stars -= paws + 2 * diamonds + 4 * cliques
    return np.array((stars, paths, paws, rings, diamonds, cliques))
