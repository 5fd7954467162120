"""Observables that count edges."""

from __future__ import annotations

import math

import numpy as np

from graphens.compiler.jit import helper
from graphens.engine.state import State
from graphens.engine.traits import Traits
from graphens.observables.description import (
    ARCS,
    EDGES,
    Description,
)
from graphens.observables.snapshot import Snapshot, arcs, without_repeats, zeros
from graphens.observables.statistic import Statistic, built_in


def require_direction(term: Statistic, directed: bool, argument: str, value: str | None) -> None:
    if value is not None and not directed:
        raise ValueError(
            f"{term.__name__} needs a directed graph or ensemble; read the graph with "
            f"directed=True, or leave out {argument}="
        )


class _Edges(Statistic):
    """The number of edges.

    Each arc, loop and repeat counts. A step of a chain costs O(1).

    Parameters
    ----------
    {graph}

    Returns
    -------
    int
        The count, m.

    See Also
    --------
    observables.loops, observables.multi_edges

    Examples
    --------
    >>> import graphens as ge
    >>> ge.observables.edges([(0, 1), (1, 2)])
    2
    """

    description = Description("the number of edges", EDGES)
    traits = Traits(can_be_zero=False, depends_on="pairs")

    def value(self, graph: Snapshot) -> int:
        return graph.m

    def change(self, graph: State, u: int, v: int) -> float:
        return 1


class _Loops(Statistic):
    """The number of edges from a node to itself.

    It costs O(m), and a step of a chain O(1).

    Parameters
    ----------
    {graph}

    Returns
    -------
    int
        The count.

    See Also
    --------
    observables.multi_edges

    Examples
    --------
    >>> import graphens as ge
    >>> ge.observables.loops([(0, 0), (0, 1)])
    1
    """

    description = Description("the number of loops", EDGES)
    traits = Traits(can_be_zero=False, depends_on="pairs")

    def value(self, graph: Snapshot) -> int:
        total = 0
        for e in range(graph.m):
            total += int(graph.edges[e, 0] == graph.edges[e, 1])
        return total

    def change(self, graph: State, u: int, v: int) -> float:
        return u == v


@helper
def _joined_pairs(graph: Snapshot) -> int:
    """Pairs of distinct nodes with an edge; ordered pairs if the graph is directed."""
    starts, nodes = arcs(graph, not graph.directed)
    return len(without_repeats(graph, starts, nodes)) // (1 if graph.directed else 2)


class _MultiEdges(Statistic):
    """The number of edges that repeat another, loops included: a triple edge counts 2.

    It costs O(n + m), and a step of a chain O(1).

    Parameters
    ----------
    {graph}

    Returns
    -------
    int
        The count.

    See Also
    --------
    observables.loops

    Examples
    --------
    >>> import graphens as ge
    >>> ge.observables.multi_edges([(0, 1), (0, 1), (0, 1)])
    2
    """

    description = Description("the number of repeated edges", EDGES)
    traits = Traits(can_be_zero=False)

    def value(self, graph: Snapshot) -> int:
        looped = zeros(graph.arena, graph.n, np.int64)
        distinct = _joined_pairs(graph)
        for e in range(graph.m):
            u = graph.edges[e, 0]
            if u == graph.edges[e, 1] and not looped[u]:
                looped[u] = 1
                distinct += 1
        return graph.m - distinct

    def change(self, graph: State, u: int, v: int) -> float:
        return graph.has_edge(u, v)


class _Mutual(Statistic):
    """The number of pairs of distinct nodes joined in both directions. Repeats are ignored.

    The graph must be directed. It costs O(n + m), and a step of a chain O(1).

    Parameters
    ----------
    {graph}

    Returns
    -------
    int
        The count.

    See Also
    --------
    observables.reciprocity, weights.Reciprocity

    Examples
    --------
    >>> import graphens as ge
    >>> arcs = ge.Graph(3, [(0, 1), (1, 0), (1, 2)], directed=True)
    >>> ge.observables.mutual(arcs)
    1
    """

    description = Description("the number of mutual ties", ARCS)
    traits = Traits(can_be_zero=False)

    def value(self, graph: Snapshot) -> int:
        return _joined_pairs(graph) - len(graph.adjacency()[1]) // 2

    def change(self, graph: State, u: int, v: int) -> float:
        return u != v and graph.has_edge(v, u) and not graph.has_edge(u, v)

    def check_graph_kind(self, directed: bool, bipartite: int | None) -> None:
        if not directed:
            raise ValueError(
                "mutual pairs need a directed graph or ensemble; pass directed=True, or count edges"
            )


edges = _Edges()._named("edges")
loops = _Loops()._named("loops")
multi_edges = _MultiEdges()._named("multi_edges")
mutual = _Mutual()._named("mutual")


@built_in("the reciprocity", ARCS)
def reciprocity(graph: Snapshot) -> float:
    """The fraction of arcs whose reverse exists, loops and repeats ignored; NaN without arcs.

    It costs O(n + m).

    Parameters
    ----------
    {graph}

    Returns
    -------
    float
        From 0 to 1. It is 1 for an undirected graph.

    See Also
    --------
    observables.mutual

    Examples
    --------
    >>> import graphens as ge
    >>> arcs = ge.Graph(3, [(0, 1), (1, 0), (1, 2)], directed=True)
    >>> round(ge.observables.reciprocity(arcs), 3)
    0.667
    """
    ordered = _joined_pairs(graph) * (1 if graph.directed else 2)
    return (2 * ordered - len(graph.adjacency()[1])) / ordered if ordered else math.nan
