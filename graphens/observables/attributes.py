"""Statistics that add up, over the edges, a number that the two nodes decide."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from graphens.arguments import Array, flag, numeric_array, one_of, require_memory
from graphens.compiler.intrinsics import at
from graphens.engine.state import State
from graphens.engine.traits import Traits
from graphens.graph.columns import classes_of, levels_of
from graphens.graph.frame import as_frame
from graphens.graph.graph import Graph
from graphens.graph.node_order import NodeOrder
from graphens.graph.per_node import NodeValues, is_by_name, matches, some, spelled
from graphens.hints import MatrixLike, PerNode
from graphens.observables.description import (
    EDGES,
    Description,
)
from graphens.observables.pairs import require_direction
from graphens.observables.snapshot import Snapshot
from graphens.observables.statistic import Statistic

_LARGE_OFFSET = 100
# How often the first and the second end of an edge count.
_ENDS = {None: (1, 1), "source": (1, 0), "target": (0, 1)}
_EFFECTS = {None: "main", "source": "sender", "target": "receiver"}


def _are_named_values(given: Any) -> bool:
    """As from ``list(G.nodes(data=...))``. As labels, such pairs would all differ."""
    is_pairs = isinstance(given, list) and all(type(x) is tuple and len(x) == 2 for x in given)
    return is_pairs and len(dict(given)) == len(given) > 2


class OfNodeData(Statistic):
    """It reads `column`, an entry for each node: as given, by name, or from `node_data`."""

    _argument: ClassVar[str] = "labels"

    def __init__(self, given: Any) -> None:
        self._key = given if isinstance(given, str) else None
        self._by_name: NodeValues | None = None
        self.column: Any = None
        if _are_named_values(given):
            given = dict(given)
        if is_by_name(given):
            kept = NodeValues.of(given, self._argument)
            self._by_name = kept._replace(values=self._encoded(kept.values, self._argument))
        elif self._key is None:
            self.column = self._encoded(given, self._argument)
        self._last: tuple[Any, Any] = None, None  # names or a column of node_data, and its `column`

    def __repr__(self) -> str:
        words = [repr(self._key)] if self._key is not None else []
        words += [f"{name}={value!r}" for name, value in self._options().items() if value]
        return f"{type(self).__name__}({', '.join(words)})"

    def _options(self) -> dict[str, object]:
        return {}

    @property
    def _attribute(self) -> str:
        """For its description."""
        return "a node attribute" if self._key is None else f"the attribute “{self._key}”"

    @property
    def _title(self) -> str:
        return self._key or self._argument.removesuffix("s")

    def _encoded(self, given: Any, name: str) -> Array:
        return classes_of(given, name)[1]

    def joined_to(self, order: NodeOrder) -> Self:
        if self._by_name is None:
            return self
        bound = copy.copy(self)
        bound.column, bound._by_name = order(self._by_name, self._argument), None
        return bound

    def on_nodes(self, nodes: Graph) -> Self:
        bound = copy.copy(self)
        bound.column = self._looked_up(nodes) if self.column is None else self.column
        bound._by_name = None
        if len(bound.column) != nodes.n:
            raise ValueError(
                f"{type(self).__name__} has {len(bound.column)} {self._argument}, but the graph "
                f"has {nodes.n} nodes; give one for each node, in node order"
            )
        return bound

    def _looked_up(self, nodes: Graph) -> Array:
        source, encoded = self._last
        if self._by_name is not None:
            if encoded is None or source is not nodes.names or len(encoded) != nodes.n:
                encoded = NodeOrder(nodes)(self._by_name, self._argument)
                self._last = nodes.names, encoded
            return encoded
        if not nodes.node_data:
            raise ValueError(
                f"{self} reads node_data, and these graphs have none; give the {self._argument} "
                "themselves, one for each node, or make the ensemble with .like(graph)"
            )
        data = nodes.node_data[one_of(self._key, "key of node_data", nodes.node_data)]
        if source is not data:
            encoded = self._encoded(data, f"node_data[{self._key!r}]")
            self._last = data, encoded
        return encoded


class OverEdges(Statistic):
    traits = Traits(can_be_zero=False, depends_on="pairs")

    def term(self, u: int, v: int) -> float:
        raise NotImplementedError

    def value(self, graph: Snapshot) -> float:
        total: float = 0
        for e in range(graph.m):
            total += self.term(graph.edges[e, 0], graph.edges[e, 1])
        return total

    def change(self, graph: State, u: int, v: int) -> float:
        return self.term(u, v)


class OfLevels(OfNodeData):
    """It may be a vector, with a count for each level of the labels. A fit takes those apart."""

    is_vector = True
    _counted: tuple[int, int, int]  # an edge's first end, its second, and an edge within a level
    _skipped = 0  # levels at the start, unless the user chooses

    def __init__(self, labels: Any, levels: Iterable[Any] | None) -> None:
        super().__init__(labels)
        if isinstance(levels, str) or not isinstance(levels, Iterable | None):
            raise TypeError(f"levels must be a list of labels, not {levels!r}")
        self._chosen = None if levels is None else list(levels)

    def _encoded(self, given: Any, name: str) -> Array:
        self._levels, (column,) = levels_of([given], name)
        return column

    def by_level(self, graphs: Sequence[Graph]) -> list[Counts]:
        """Its counts on the nodes of each graph, over the levels that any of them has."""
        columns = [OfNodeData.on_nodes(self, nodes).column for nodes in graphs]
        levels = self._levels
        if self._key is not None:
            levels, columns = levels_of([nodes.node_data[self._key] for nodes in graphs], "labels")
        places = np.arange(self._skipped, len(levels))
        if self._chosen is not None:
            places = matches(levels, self._chosen)
            if unknown := [x for x, place in zip(self._chosen, places) if place < 0]:
                raise ValueError(f"{self} has no level {some(unknown)}; choose from {some(levels)}")
        counts = self._counts(graphs, columns, levels, places)
        if not len(counts[0].places):
            raise ValueError(f"{self} has no level to count; give the nodes two labels or more")
        return counts

    def as_terms(self, graphs: Sequence[Graph]) -> list[Counts]:
        """`by_level` for a fit."""
        return self.by_level(graphs)

    def _counts(
        self, graphs: Sequence[Graph], columns: list[Array], levels: list[Any], places: Array
    ) -> list[Counts]:
        return [LevelCounts(self.__name__, x, levels, places, self._counted) for x in columns]

    def on_nodes(self, nodes: Graph) -> Any:
        return self.by_level([nodes])[0] if self.is_vector else super().on_nodes(nodes)

    @property
    def has_change(self) -> bool:
        return not self.is_vector


class Counts(Statistic):
    """A vector of counts of edges, by the levels of their nodes."""

    column: Array  # the level of each node
    places: Array  # one for each count

    def __init__(self, name: str) -> None:
        self._named(name)

    def summed(self, factors: Array, name: str) -> Statistic:
        """The sum of the counts, each times its factor."""
        raise NotImplementedError

    def titles(self) -> list[str]:
        raise NotImplementedError

    def parts(self) -> list[Statistic]:
        """Each count as a statistic of its own."""
        names = (f"{self.__name__}[{title}]" for title in self.titles())
        return list(map(self.summed, np.eye(len(self.places)), names))

    def require_edges(self, ends: Array) -> None:
        """A count of 0 has no finite coupling; nor have the others, if their reference has one.

        `ends` has the levels at the two ends of each edge.
        """
        raise NotImplementedError


class LevelCounts(Counts):
    """The counts at some `places` among the `levels`."""

    def __init__(
        self, name: str, column: Array, levels: list[Any], places: Array, counted: tuple[int, ...]
    ) -> None:
        self.column, self.levels, self.places, self.size = column, levels, places, len(levels)
        self.first, self.second, self.within = counted
        super().__init__(name)

    def value(self, graph: Snapshot) -> Array:
        counts, chosen = np.zeros(self.size, np.int64), np.zeros(len(self.places), np.int64)
        for e in range(graph.m):
            r, s = self.column[at(graph.edges[e, 0])], self.column[at(graph.edges[e, 1])]
            counts[at(r)] += self.first + self.within * (r == s)
            counts[at(s)] += self.second
        for i in range(len(chosen)):
            chosen[i] = counts[self.places[i]]
        return chosen

    def summed(self, factors: Array, name: str) -> LevelSum:
        worth = np.bincount(self.places, factors, self.size)
        return LevelSum(self, worth)._named(name)

    def titles(self) -> list[str]:
        return [spelled(self.levels[place]) for place in self.places]

    def require_edges(self, ends: Array) -> None:
        is_referred = not self.within and len(self.places) == self.size - 1
        places = np.arange(self.size) if is_referred else self.places
        counted, (r, s) = (self.first, self.second, self.within), ends.T
        counts = np.bincount(r, self.first + self.within * (r == s), self.size)
        counts = (counts + self.second * np.bincount(s, minlength=self.size))[places]
        if empty := [self.levels[place] for place in places[counts == 0]]:
            verbs = {(1, 1, 0): "touches", (1, 0, 0): "leaves", (0, 1, 0): "enters"}
            raise ValueError(
                f"no edge {verbs.get(counted, 'lies within')} the level {some(empty)} of "
                f"{self.__name__}, so there is no finite estimate; merge it with another, or "
                "leave it out by levels="
            )

    @property
    def description(self) -> Description:
        return Description("the edges at each level of a node attribute", EDGES, "ergm_terms")


class LevelSum(OfNodeData, OverEdges):
    description = Description("the effects of the levels of a node attribute", EDGES, "ergm_terms")

    def __init__(self, counts: LevelCounts, worth: Array) -> None:
        super().__init__(())
        self.column, self.worth = counts.column, worth
        self.first, self.second, self.within = counts.first, counts.second, counts.within

    def term(self, u: int, v: int) -> float:
        r, s = self.column[at(u)], self.column[at(v)]
        at_first = (self.first + self.within * (r == s)) * self.worth[at(r)]
        return at_first + self.second * self.worth[at(s)]


class Match(OfLevels, OverEdges):
    """The number of edges between nodes with the same label. Each arc, loop and repeat counts.

    It is ergm's ``nodematch``, and a step of a chain costs O(1).

    Parameters
    ----------
    {labels}
    each : bool, default False
        Count within each level apart. The value is then a vector, and `fit` makes a named term of
        each level.
    levels : sequence, optional
        With `each`, the labels to count. By default all: sorted, or in the order of an ordered
        Categorical.

    See Also
    --------
    Factor, Assortativity

    References
    ----------
    {ergm_terms}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.observables.Match(["a", "a", "b"])([(0, 1), (1, 2)])
    1
    >>> ge.observables.Match(["a", "a", "b"], each=True)([(0, 1), (1, 2)]).tolist()
    [1, 0]
    """

    _counted = 0, 0, 1

    def __init__(
        self, labels: PerNode, each: bool = False, *, levels: Iterable[Any] | None = None
    ) -> None:
        super().__init__(labels, levels)
        self.is_vector = flag(each, "each")
        if levels is not None and not each:
            raise ValueError("levels= chooses among the counts of each=True; give that too")

    def _options(self) -> dict[str, object]:
        return {"each": self.is_vector}

    def term(self, u: int, v: int) -> float:
        return 1 if self.column[at(u)] == self.column[at(v)] else 0

    @property
    def description(self) -> Description:
        kind = "differential homophily" if self.is_vector else "homophily"
        words = f"the {kind} on {self._attribute}"
        return Description(words, EDGES, "ergm_terms", f"same {self._title}")


class Factor(OfLevels):
    """For each label but the first, the number of edge ends at the nodes that have it.

    The value is a vector, and `fit` makes a named term of each level. The first is left out because
    all together add up to twice the edges. Each arc, loop and repeat counts. It is ergm's
    ``nodefactor``, ``nodeofactor`` or ``nodeifactor``, and a step of a fit costs O(1).

    Parameters
    ----------
    {labels}
    end : {"source", "target"}, optional
        In a directed graph, count only that end of each arc.
    levels : sequence, optional
        The labels to count. By default all but the first: sorted, or in the order of an ordered
        Categorical.

    See Also
    --------
    Match, NodeSum

    References
    ----------
    {ergm_terms}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.observables.Factor(["a", "b", "c"])([(0, 1), (1, 2)]).tolist()
    [2, 1]
    """

    _skipped = 1

    def __init__(
        self, labels: PerNode, end: str | None = None, *, levels: Iterable[Any] | None = None
    ) -> None:
        super().__init__(labels, levels)
        self._end, self._counted = end, (*_ends(end), 0)

    def _options(self) -> dict[str, object]:
        return {"end": self._end}

    def check_graph_kind(self, directed: bool, bipartite: int | None) -> None:
        require_direction(self, directed, "end", self._end)

    @property
    def description(self) -> Description:
        words = f"the {_EFFECTS[self._end]} effect of each level of {self._attribute}"
        label = f"{self._title} of {_EFFECTS[self._end]}" if self._end else self._title
        return Description(words, EDGES, "ergm_terms", label)


def _ends(end: str | None) -> tuple[int, int]:
    return _ENDS[None if end is None else one_of(end, "end", ("source", "target"))]


def _finite(given: Any, name: str) -> Array:
    array = np.array(numeric_array(given, name), np.float64, order="C")
    if not np.isfinite(array).all():
        place = ", ".join(map(str, np.argwhere(~np.isfinite(array))[0]))
        raise ValueError(f"{name} must be finite numbers, but {name}[{place}] is not; fill it in")
    return array


def finite_per_node(given: Any, name: str) -> Array:
    is_boxed = getattr(given, "dtype", None) == np.dtype(object)
    values = _finite(list(given) if is_boxed else given, name)
    if values.ndim != 1:
        raise ValueError(f"{name} must have one number for each node, not shape {values.shape}")
    return values


class OfValues(OfNodeData):
    _argument = "values"

    def __init__(self, values: PerNode) -> None:
        super().__init__(values)

    def _encoded(self, given: Any, name: str) -> Array:
        return finite_per_node(given, name)


class NodeSum(OfValues, OverEdges):
    """The sum of values[u] + values[v] over the edges. Each arc, loop and repeat counts.

    It is ergm's ``nodecov``, ``nodeocov`` or ``nodeicov``, and a step of a chain costs O(1).

    Parameters
    ----------
    values : sequence, dict, Series or str
        A number for each node, in order or by name; or a key of `node_data`.
    end : {"source", "target"}, optional
        In a directed graph, add only the value at that end of each arc.

    See Also
    --------
    Factor, Difference

    References
    ----------
    {ergm_terms}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.observables.NodeSum([1, 2, 4])([(0, 1), (1, 2)])
    9.0
    """

    def __init__(self, values: PerNode, end: str | None = None) -> None:
        super().__init__(values)
        self._end, (self.first, self.second) = end, _ends(end)

    def _options(self) -> dict[str, object]:
        return {"end": self._end}

    def check_graph_kind(self, directed: bool, bipartite: int | None) -> None:
        require_direction(self, directed, "end", self._end)

    def term(self, u: int, v: int) -> float:
        return self.first * self.column[at(u)] + self.second * self.column[at(v)]

    @staticmethod
    def large_offset(each: Sequence[NodeSum]) -> float:
        """One that dwarfs the spread of the values, or else 0. All are `on_nodes` of some graph."""
        values = np.concatenate([bound.column for bound in each])
        offset = float(np.median(values))
        return offset if 0 < _LARGE_OFFSET * np.ptp(values) < abs(offset) else 0.0

    def less(self, offset: float) -> Self:
        other = copy.copy(self)
        other.column = self.column - offset
        return other

    @property
    def description(self) -> Description:
        words = f"the linear {_EFFECTS[self._end]} effect of {self._attribute}"
        label = f"{self._title} of {_EFFECTS[self._end]}" if self._end else f"sum of {self._title}"
        return Description(words, EDGES, "ergm_terms", label)


class Difference(OfValues, OverEdges):
    """The sum over the edges of how much the values at their two ends differ.

    Each arc and repeat adds ``abs(values[u] - values[v])``. It is ergm's ``absdiff``, and a step of
    a chain costs O(1).

    Parameters
    ----------
    values : sequence, dict, Series or str
        A number for each node, in order or by name; or a key of `node_data`.

    See Also
    --------
    NodeSum, PairSum

    References
    ----------
    {ergm_terms}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.observables.Difference([1, 2, 4])([(0, 1), (1, 2)])
    3.0
    """

    def term(self, u: int, v: int) -> float:
        return abs(self.column[at(u)] - self.column[at(v)])

    @property
    def description(self) -> Description:
        words = f"the absolute difference in {self._attribute} across edges"
        return Description(words, EDGES, "ergm_terms", f"difference in {self._title}")


class PairSum(OverEdges):
    """The sum of matrix[u, v] over the edges. Each arc, loop and repeat counts.

    It is ergm's ``edgecov``, and a step of a chain costs O(1).

    Parameters
    ----------
    matrix : array_like, sparse matrix or DataFrame
        Of n by n, and symmetric if edges have no direction; or rows by columns for a bipartite
        graph. The rows and columns of a data frame are joined to the nodes by name.

    See Also
    --------
    Difference, weights.Pairs

    References
    ----------
    {ergm_terms}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.observables.PairSum([[0, 1, 5], [1, 0, 2], [5, 2, 0]])([(0, 1), (1, 2)])
    3.0
    """

    description = Description(
        "the edge sum of a dyadic covariate", EDGES, "ergm_terms", "dyadic covariate"
    )

    def __init__(self, matrix: MatrixLike) -> None:
        if hasattr(matrix, "toarray"):
            require_memory(24 * np.prod(matrix.shape, dtype=float), "the dense matrix of PairSum")
            matrix = matrix.toarray()
        self._frame = as_frame(matrix)
        self.matrix = _finite(self._frame.values() if self._frame else matrix, "matrix")
        self.shift = 0
        if self.matrix.ndim != 2:
            raise ValueError(f"matrix must have rows and columns, not shape {self.matrix.shape}")

    def __repr__(self) -> str:
        return "PairSum()"

    def term(self, u: int, v: int) -> float:
        return self.matrix[at(u), at(v - self.shift)]

    @cached_property
    def _is_symmetric(self) -> bool:
        rounding = 1e-12 * abs(self.matrix).max(initial=0)
        return bool((abs(self.matrix - self.matrix.T) <= rounding).all())

    def joined_to(self, order: NodeOrder) -> Self:
        if self._frame is None:
            return self
        bound = copy.copy(self)
        bound.matrix, bound._frame = _finite(order.pairs(self._frame, "matrix"), "matrix"), None
        return bound

    def on_nodes(self, nodes: Graph) -> Self:
        if self._frame is not None:
            return self.joined_to(NodeOrder(nodes)).on_nodes(nodes)
        n, rows = nodes.n, nodes.bipartite
        is_table = rows is not None and self.matrix.shape == (rows, n - rows)
        if not is_table and self.matrix.shape != (n, n):
            raise ValueError(
                f"matrix must have a row and a column for each of the {n} nodes, not the shape "
                f"{self.matrix.shape}"
            )
        if rows is None and not nodes.directed and not self._is_symmetric:
            raise ValueError("matrix must be symmetric, because the edges have no direction")
        bound = copy.copy(self)
        bound.shift = (rows or 0) * is_table
        return bound

    def titled(self, title: str) -> Self:
        """Under the name of its covariate."""
        self.description = self.description._replace(label=title)
        return self._named(title)
