"""Rules that every edge of the data obeys, because of how it was written down.

Chance does not give such a rule, so a null that breaks it is compared with the form of the data.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from graphens.analysis.totals import values_in
from graphens.graph.graph import Graph, pair_keys
from graphens.graph.sides import two_coloring, with_second_side
from graphens.observables.description import View

# Each independent cycle is even, and each further edge at a node finds it in the same column,
# with a probability near 1/2. So many of them rule out chance.
_MIN_EVIDENCE = 10


class Form(NamedTuple):
    words: str
    advice: str
    breaches: Callable[[Graph], int]  # how many edges or nodes of a graph break the rule
    fair: Graph | None = None  # if the rule may be a real effect: the data with the rule built in


def forms_of(graph: Graph, view: View) -> Iterator[Form]:
    if not graph.m:
        return
    if graph.bipartite is None:
        yield from _two_sides(graph)
    if not _unmatched(graph, view):
        yield Form(
            "every edge of the data is listed in both directions",
            _on_both_ways(graph, view),
            lambda other: _unmatched(other, view),
        )
    if graph.has_loops and not _off_diagonal(graph, View()):
        by_value = view if not _off_diagonal(graph, view) else View()
        yield Form(
            "every node of the data has a loop, as from the diagonal of a matrix",
            "drop the loops with graph.simplified()",
            lambda other: _off_diagonal(other, by_value),
        )


def _on_both_ways(graph: Graph, view: View) -> str:
    if not graph.directed:
        return "keep each edge once with graph.simplified()"
    once = "read the graph with directed=False, or pass graph.undirected().simplified()"
    if view.signs:
        return f"use Signs.like(graph, mutual=True), or {once}"
    pairs = "or keep the pairs with Microcanonical.like(graph, mutual=True)"
    return once if view.weights else f"{once}; {pairs}"


def _two_sides(graph: Graph) -> Iterator[Form]:
    first, is_second = (np.bincount(ends, minlength=graph.n) > 0 for ends in graph.edges.T)
    fair, advice = None, "read the graph with bipartite=True"
    if graph.has_loops:
        return
    pairs = graph.undirected().simplified().m if not (first & is_second).any() else 0
    if 2 * (pairs - max(first.sum(), is_second.sum())) < _MIN_EVIDENCE:
        if graph.directed or not (coloring := two_coloring(graph)):
            return
        is_second, components = coloring
        if graph.simplified().m - graph.n + components < _MIN_EVIDENCE:
            return
        fair = with_second_side(graph, is_second)  # a lattice, too, has no odd cycle
        advice = "if they are two kinds of nodes, pass as_graph(graph, bipartite=True)"
    yield Form(
        "every edge of the data runs between two sets of nodes that have none in common",
        advice,
        lambda other: int(np.equal(*is_second[other.edges.T]).sum()),
        fair,
    )


def _unmatched(graph: Graph, view: View) -> int:
    """The pairs whose two directions differ. Without direction, those that are not joined twice."""
    (u, v), values = graph.edges.T, values_in(graph, view)
    _, pair = np.unique(pair_keys(graph.edges, False), return_inverse=True)
    if not graph.directed:
        sizes = np.bincount(pair, u != v)
        spread = np.bincount(pair, values**2) * sizes - np.bincount(pair, values) ** 2
        return int(((sizes > 0) & ((sizes != 2) | (abs(spread) > 1e-9 * values.var()))).sum())
    excess = np.bincount(pair, np.sign(u - v) * values)
    return int((abs(excess) > 1e-9 * abs(values).max(initial=0)).sum())


def _off_diagonal(graph: Graph, view: View) -> int:
    """Of the nodes with an edge, those that have no loop, or not the commonest value on it."""
    is_loop = np.equal(*graph.edges.T)
    sums = np.bincount(graph.edges[is_loop, 0], values_in(graph, view)[is_loop], graph.n)
    sums = sums[graph.degrees > 0]
    if not (view.weights or view.signs):
        return int((sums == 0).sum())
    counts = np.unique(sums[sums != 0].round(9), return_counts=True)[1]
    return len(sums) - int(counts.max(initial=0))
