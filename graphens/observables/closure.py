"""Observables of triangles. Direction, loops and repeated edges are ignored."""

import numpy as np

from graphens.arguments import Array
from graphens.engine.intrinsics import at
from graphens.engine.jit import helper
from graphens.observables.compiled import observable
from graphens.observables.snapshot import Snapshot


@helper
def _corners(graph: Snapshot) -> tuple[Array, Array]:
    """For each node, its triangles and its pairs of neighbours, in O(m^1.5) at worst."""
    starts, nodes = graph.adjacency()
    closed, wedges = np.zeros(graph.n, np.int64), np.zeros(graph.n, np.int64)
    for u in range(graph.n):
        q = starts[u + 1] - starts[u]
        wedges[u] = q * (q - 1) // 2

    # Keep each edge only at its poorer end, so that no hub has a long list.
    stops = np.zeros(graph.n, np.int64)
    for u in range(graph.n):
        stop = starts[u]
        for i in range(starts[u], starts[u + 1]):
            v = nodes[at(i)]
            nodes[at(stop)] = v
            stop += int(wedges[at(v)] + int(v > u) > wedges[u])
        stops[u] = stop

    marked_by = np.zeros(graph.n, np.int64)
    for u in range(graph.n):
        for i in range(starts[u], stops[u]):
            marked_by[at(nodes[at(i)])] = u + 1
        for i in range(starts[u], stops[u]):
            v = nodes[at(i)]
            for j in range(starts[at(v)], stops[at(v)]):
                w = nodes[at(j)]
                if marked_by[at(w)] == u + 1:
                    closed[u] += 1
                    closed[at(v)] += 1
                    closed[at(w)] += 1
    return closed, wedges


@observable
def triangles(graph: Snapshot) -> int:
    """The number of sets of three nodes that are all adjacent."""
    return _corners(graph)[0].sum() // 3


@observable
def clustering(graph: Snapshot) -> float:
    """The mean local clustering. A node with fewer than two neighbours counts as 0."""
    closed, wedges = _corners(graph)
    total = 0.0
    for u in range(graph.n):
        total += closed[u] / max(wedges[u], 1)
    return total / max(graph.n, 1)


@observable
def transitivity(graph: Snapshot) -> float:
    """The fraction of pairs of neighbours that are adjacent; 0 if there is no such pair."""
    closed, wedges = _corners(graph)
    return closed.sum() / max(wedges.sum(), 1)
