"""Statistics of which kinds of nodes the edges join."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import compress
from typing import Any, cast

import numpy as np

from graphens.arguments import Array, require_memory
from graphens.compiler.intrinsics import at
from graphens.graph.graph import Graph
from graphens.graph.per_node import some, spelled
from graphens.hints import PerNode
from graphens.observables.attributes import Counts, OfLevels, OfNodeData, OfValues, OverEdges
from graphens.observables.description import EDGES, Description
from graphens.observables.sides import nodes_of_side
from graphens.observables.snapshot import Snapshot
from graphens.observables.statistic import Statistic


class Mixing(OfLevels):
    """For each pair of labels but the first, the number of edges between such nodes.

    The value is a vector, and `fit` makes a named term of each pair. The first is left out because
    all together add up to the edges. Each arc, loop and repeat counts. It is ergm's ``nodemix``,
    and a step of a fit costs O(1).

    Parameters
    ----------
    {labels}
    levels : sequence, optional
        The labels whose pairs to count, in order. By default all: sorted, or in the order of an
        ordered Categorical.

    See Also
    --------
    Match, Factor, Assortativity

    Notes
    -----
    For the levels a, b, c the pairs are a-a, a-b, b-b, a-c, b-c, c-c. In a directed graph they are
    all pairs of source and target: a→a, b→a, c→a, a→b, and so on. In a bipartite graph they are
    those of a label of the rows and a label of the columns, in the same order. A fit leaves out
    the pairs of levels that no two nodes of one graph have.

    References
    ----------
    {ergm_terms}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.observables.Mixing(["a", "a", "b"])([(0, 1), (0, 2), (1, 2)]).tolist()
    [2, 0]
    """

    def __init__(self, labels: PerNode, levels: Iterable[Any] | None = None) -> None:
        super().__init__(labels, levels)

    def check_graph_kind(self, directed: bool, bipartite: int | None) -> None:
        """Any will do."""

    def as_terms(self, graphs: Sequence[Graph]) -> list[Counts]:
        """Without the pairs of levels that no two nodes have, such as two fathers of one family."""
        each = cast(list[_CellCounts], self.by_level(graphs))
        is_kept = np.logical_or.reduce([own.are_possible(x) for own, x in zip(each, graphs)])
        return [own.only(is_kept) for own in each]

    def _counts(
        self, graphs: Sequence[Graph], columns: list[Array], levels: list[Any], places: Array
    ) -> list[Counts]:
        require_memory(24 * len(levels) ** 2, f"a count for each pair of {len(levels)} levels")
        directed, is_bipartite = graphs[0].directed, graphs[0].bipartite is not None
        ends = [places, places]
        for side in (0, 1) if is_bipartite else ():
            present = [x[nodes_of_side(graph, side)] for graph, x in zip(graphs, columns)]
            ends[side] = places[np.isin(places, np.concatenate(present))]
        second, first = np.indices((len(ends[1]), len(ends[0]))).reshape(2, -1)
        cells = np.column_stack([ends[0][first], ends[1][second]])
        is_oriented = directed or is_bipartite
        cells = cells if is_oriented else cells[first <= second]
        link = "→" if directed else "-"
        titles = [f"{spelled(levels[r])}{link}{spelled(levels[s])}" for r, s in cells.tolist()]
        table = np.full((len(levels), len(levels)), len(cells))
        for way in [cells] if is_oriented else [cells, cells[:, ::-1]]:
            table[*way.T] = np.arange(len(cells))
        return [_CellCounts(self.__name__, column, table, titles) for column in columns]

    @property
    def description(self) -> Description:
        words = f"the mixing between the levels of {self._attribute}"
        return Description(words, EDGES, "ergm_terms", self._title)


class _CellCounts(Counts):
    """`table` has the cell of each two levels. Cell 0 is the reference, and the last is none."""

    description = Description("the edges between the levels of an attribute", EDGES, "ergm_terms")

    def __init__(self, name: str, column: Array, table: Array, titles: list[str]) -> None:
        super().__init__(name)
        self.column, self.table, self._titles = column, table, titles
        self.places = np.arange(1, len(titles))

    def value(self, graph: Snapshot) -> Array:
        counts = np.zeros(len(self.places) + 2, np.int64)
        for e in range(graph.m):
            r, s = self.column[at(graph.edges[e, 0])], self.column[at(graph.edges[e, 1])]
            counts[at(self.table[at(r), at(s)])] += 1
        return counts[1:-1]

    def summed(self, factors: Array, name: str) -> Statistic:
        return _CellSum(self.column, np.pad(factors, 1)[self.table])._named(name)

    def titles(self) -> list[str]:
        return self._titles[1:]

    def are_possible(self, graph: Graph) -> Array:
        """For each cell, whether some pair of these nodes lies in it."""
        sides = (None, None) if graph.bipartite is None else (0, 1)
        first, second = (
            np.bincount(self.column[nodes_of_side(graph, side)], minlength=len(self.table))
            for side in sides
        )
        pairs = np.outer(first, second)
        if graph.bipartite is None and not graph.has_loops:
            pairs -= np.diag(first)
        return np.isin(np.arange(len(self._titles)), self.table[pairs > 0])

    def only(self, is_kept: Array) -> _CellCounts:
        titles = list(compress(self._titles, is_kept))
        numbers = np.append(np.where(is_kept, np.cumsum(is_kept) - 1, len(titles)), len(titles))
        return _CellCounts(self.__name__, self.column, numbers[self.table], titles)

    def require_edges(self, ends: Array) -> None:
        *counts, others = np.bincount(self.table[*ends.T], minlength=len(self._titles) + 1)
        counts[0] += others
        if empty := [title for title, count in zip(self._titles, counts) if not count]:
            raise ValueError(
                f"no edge joins the levels {some(empty)} of {self.__name__}, so there is no finite "
                "estimate; merge a level with another, or leave it out by levels="
            )


class _CellSum(OfNodeData, OverEdges):
    description = Description("the mixing between the levels of an attribute", EDGES, "ergm_terms")

    def __init__(self, column: Array, worth: Array) -> None:
        super().__init__(())
        self.column, self.worth = column, worth

    def term(self, u: int, v: int) -> float:
        return self.worth[at(self.column[at(u)]), at(self.column[at(v)])]


class Correlation(OfValues):
    r"""Pearson's correlation of a number at the two ends of an edge: numeric assortativity.

    Parameters
    ----------
    values : sequence, dict, Series or str
        A number for each node, in order or by name; or a key of `node_data`.

    See Also
    --------
    Assortativity, observables.assortativity, Difference

    Notes
    -----
    With the value x at an edge's first end and y at its second, averaged over the edges,

    .. math::

        r = \frac{\langle x y \rangle - \langle x \rangle \langle y \rangle}{\sigma_x \sigma_y}.

    An edge without direction is taken both ways, also in a bipartite graph. Loops and repeats
    count. It is NaN if the values at either end do not vary, and costs O(m).

    References
    ----------
    {mixing}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.observables.Correlation([1, 5, 1])([(0, 1), (1, 2)])
    -1.0
    """

    def value(self, graph: Snapshot) -> float:
        if graph.m == 0:
            return math.nan
        # From the values of the first edge, so that equal values cancel exactly.
        x0 = self.column[at(graph.edges[0, 0])]
        y0 = self.column[at(graph.edges[0, 1])] if graph.directed else x0
        x_mean = y_mean = xy = xx = yy = 0.0
        for e in range(graph.m):
            x_mean += (self.column[at(graph.edges[e, 0])] - x0) / graph.m
            y_mean += (self.column[at(graph.edges[e, 1])] - y0) / graph.m
        if not graph.directed:
            x_mean = y_mean = (x_mean + y_mean) / 2
        for e in range(graph.m):
            x = self.column[at(graph.edges[e, 0])] - x0 - x_mean
            y = self.column[at(graph.edges[e, 1])] - y0 - y_mean
            xy, xx, yy = xy + x * y, xx + x * x, yy + y * y
        spread = math.sqrt(xx) * math.sqrt(yy) if graph.directed else (xx + yy) / 2
        return xy / spread if spread > 0 else math.nan

    @property
    def description(self) -> Description:
        words = f"the correlation of {self._attribute} between the ends of an edge"
        return Description(words, EDGES, "mixing", f"correlation of {self._title}")
