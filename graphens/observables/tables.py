"""Statistics of a bipartite graph as a table of 0 and 1, whose rows are its first side."""

import copy
import math
from typing import Self

import numpy as np

from graphens.graph.graph import Graph
from graphens.observables.closure import upward_arcs
from graphens.observables.degree import by_rising_value
from graphens.observables.description import PAIRS, Description
from graphens.observables.snapshot import Snapshot, starts_of, zeros
from graphens.observables.statistic import Statistic
from graphens.observables.tetrads import distinct_degrees, four_cycles


class _OfTable(Statistic):
    rows: int = 0

    def check_graph_kind(self, directed: bool, bipartite: int | None) -> None:
        if bipartite is None:
            raise ValueError(
                f"{self.__name__} needs a bipartite graph or ensemble; make one with "
                "Graph.from_biadjacency(table), or Graph(n, edges, bipartite=rows)"
            )

    def on_nodes(self, nodes: Graph) -> Self:
        bound = copy.copy(self)
        bound.rows = nodes.bipartite or 0
        return bound


class _Nestedness(_OfTable):
    """The nestedness NODF of a bipartite graph. Repeats are ignored.

    It is the mean, over all pairs of rows and all pairs of columns, of the percentage of the
    poorer one's partners that the richer one has too. A pair with equal degrees, or with an empty
    member, counts as 0. NaN if there is no pair. It costs O(n + m).

    Parameters
    ----------
    {graph}

    Returns
    -------
    float
        From 0 to 100.

    See Also
    --------
    observables.c_score

    References
    ----------
    {nestedness}

    Examples
    --------
    >>> import graphens as ge
    >>> table = ge.Graph.from_biadjacency([[1, 1], [1, 0]])
    >>> ge.observables.nestedness(table)
    100.0
    """

    description = Description("the nestedness NODF", PAIRS, "nestedness")

    def value(self, graph: Snapshot) -> float:
        starts, nodes = graph.adjacency()
        sizes, richer = zeros(graph.arena, graph.n, np.int64), zeros(graph.arena, graph.n, np.int64)
        for u in range(graph.n):
            sizes[u] = richer[u] = starts[u + 1] - starts[u]
        first_with, order = by_rising_value(graph, sizes)
        total = 0.0
        for q in range(1, len(first_with) - 1):
            shared = 0
            for is_counting in range(2):  # first `richer` loses the neighbours of degree q
                for u in order[first_with[q] : first_with[q + 1]]:
                    for w in nodes[starts[u] : starts[u + 1]]:
                        richer[w] -= 1 - is_counting
                        shared += richer[w] * is_counting
            total += shared / q
        columns = graph.n - self.rows
        pairs = (self.rows * (self.rows - 1) + columns * (columns - 1)) // 2
        return 100 * total / pairs if pairs else math.nan


class _CScore(_OfTable):
    """The mean number of checkerboard units of a pair of rows in a bipartite graph.

    Rows of degrees a and b with s common partners have (a - s)(b - s). Repeats are ignored. It
    costs O(m^1.5) at worst.

    Parameters
    ----------
    {graph}

    Returns
    -------
    float
        NaN with fewer than two rows.

    See Also
    --------
    observables.nestedness, cooccurrence

    References
    ----------
    {c_score}

    Examples
    --------
    >>> import graphens as ge
    >>> table = ge.Graph.from_biadjacency([[1, 0], [0, 1]])
    >>> ge.observables.c_score(table)
    1.0
    """

    description = Description("the checkerboard score (C-score)", PAIRS, "c_score")

    def value(self, graph: Snapshot) -> float:
        tails, heads = upward_arcs(graph)
        sizes = distinct_degrees(graph, tails, heads)
        # Summed over the pairs, s² is s plus twice the squares.
        total, earlier = 2 * four_cycles(graph, tails, heads, starts_of(graph, tails)), 0
        for u in range(graph.n):
            total += sizes[u] * earlier if u < self.rows else sizes[u] * (sizes[u] - 1) // 2
            earlier += sizes[u]
        for i in range(len(tails)):
            total -= sizes[min(tails[i], heads[i])] * (sizes[max(tails[i], heads[i])] - 1)
        return total / (self.rows * (self.rows - 1) // 2) if self.rows > 1 else math.nan


nestedness = _Nestedness()._named("nestedness")
c_score = _CScore()._named("c_score")
