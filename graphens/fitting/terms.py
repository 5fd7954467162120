"""The terms of a model on one graph: their values, and what can be wrong with them."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Any, NoReturn

import numpy as np

from graphens.arguments import Array
from graphens.engine.traits import is_users, traits_of
from graphens.formatting import listed
from graphens.graph.batch import Batch
from graphens.graph.graph import Graph
from graphens.graph.node_order import NodeOrder
from graphens.observables.attributes import LevelCounts, NodeSum, OfLevels
from graphens.observables.edge_columns import tells_apart
from graphens.observables.lookup import look_up
from graphens.observables.pairs import edges
from graphens.observables.words import label_of, statistic_in_words
from graphens.weights.tilt import Tilt

# Below this share of its largest eigenvalue, a correlation matrix is singular.
_SINGULAR = 1e-11


@dataclass(frozen=True)
class Terms:
    names: tuple[str, ...]
    statistics: tuple[Any, ...]
    observed: Array
    levels: dict[int, LevelCounts] = field(default_factory=dict)  # by the place of the first
    labels: tuple[str, ...] = ()  # the names as a table shows them
    words: str = ""  # and as a paper lists them

    @classmethod
    def of(cls, given: Any, graph: Graph) -> "Terms":
        is_one = isinstance(given, str) or not isinstance(given, Iterable)
        terms = [given] if is_one else given.values() if isinstance(given, Mapping) else given
        statistics = tuple(look_up(term).joined_to(NodeOrder(graph)) for term in terms)
        if not statistics:
            raise ValueError('give at least one term, such as ["edges"]')
        names = (
            [*map(str, given)] if isinstance(given, Mapping) else [s.__name__ for s in statistics]
        )
        labels = names if isinstance(given, Mapping) else list(map(label_of, statistics))
        names, labels = _numbered(names), _numbered(labels)
        words = listed([_as_term(statistic_in_words(*pair)) for pair in zip(statistics, names)])
        rows, levels = _expanded(names, labels, statistics, graph)
        names, labels, statistics = zip(*rows)
        observed = _values(statistics, Batch.of(graph))[0]
        for name, value in zip(names, observed):
            if not np.isfinite(value):
                raise ValueError(f"{name} is {value} on this graph, so it cannot be fitted")
        return cls(tuple(names), statistics, observed, levels, tuple(labels), words)

    def centred(self, graph: Graph, *, fixed_edges: bool) -> tuple["Terms", Array]:
        """The same model without large offsets in `NodeSum`, which rounding would make collinear.

        The matrix takes its couplings to those of these terms.
        """
        statistics, back = list(self.statistics), np.eye(len(self.names))
        has_edges = edges in statistics
        for i, term in enumerate(self.statistics):
            if isinstance(term, NodeSum) and not is_users(term) and (has_edges or fixed_edges):
                statistics[i], offset = term.centred(graph)
                if has_edges:
                    back[statistics.index(edges), i] = -offset
        if tuple(statistics) == self.statistics:
            return self, back
        observed = _values(tuple(statistics), Batch.of(graph))[0]
        return replace(self, statistics=tuple(statistics), observed=observed), back

    def without_direction(self, graph: Graph) -> tuple[str, ...]:
        """Those of several edges that are the same on the graph without its direction."""
        return tuple(
            name
            for name, term, is_pairwise in zip(self.names, self.statistics, self.are_pairwise)
            if graph.directed and not (is_pairwise or tells_apart(term, graph, graph.undirected()))
        )

    def excess(self, batch: Batch) -> Array:
        """A row for each graph: its values minus the data's, with rounding errors taken off."""
        gaps = _values(self.statistics, batch) - self.observed
        return np.where(abs(gaps) <= 1e-11 * abs(self.observed), 0, gaps)

    def tilts(self, theta: Array) -> tuple[Tilt, ...]:
        """The levels of one term share a weight, so that a step costs as much as for one."""
        tilts = list(map(Tilt, self.statistics, theta.tolist()))
        for first, counts in reversed(self.levels.items()):
            own = slice(first, first + len(counts.places))
            name = f"{counts.__name__} · {theta[own].tolist()}"
            tilts[own] = [Tilt(counts.summed(theta[own], name), 1.0)]
        return tuple(tilts)

    @property
    def are_pairwise(self) -> Array:
        return np.array([traits_of(s).depends_on == "pairs" for s in self.statistics])

    def pairwise(self) -> "Terms":
        """Only the terms that leave edges independent."""
        kept = self.are_pairwise
        names, statistics = (tuple(compress(x, kept)) for x in (self.names, self.statistics))
        return Terms(names, statistics, self.observed[kept])

    def along(self, direction: Array) -> list[str]:
        """The terms that a direction involves. It is in units of their spreads."""
        return [
            x for x, size in zip(self.names, abs(direction)) if size > 0.02 * abs(direction).max()
        ]

    def require_variation(self, rows: Array) -> None:
        """`rows` are differences between graphs of the ensemble."""
        spread = np.sqrt((rows**2).sum(axis=0))
        for name in np.compress(spread == 0, self.names)[:1]:
            raise ValueError(
                f"{name} is constant in this ensemble, so the data say nothing of its coupling; "
                "leave it out"
            )
        values, vectors = np.linalg.eigh((rows / spread).T @ (rows / spread))
        if values[0] < _SINGULAR * values[-1]:
            raise ValueError(
                f"{listed(self.along(vectors[:, 0]))} are collinear in this ensemble: one is "
                "fixed by the others, so their couplings cannot be told apart; leave one out"
            )

    def refuse_boundary(self, direction: Array) -> NoReturn:
        names = self.along(direction)
        if len(names) == 1:
            i = self.names.index(names[0])
            end = "most" if direction[i] > 0 else "least"
            what = f"{names[0]} = {self.observed[i]:g} is the {end}"
        else:
            what = f"a combination of {listed(names)} is the most extreme"
        raise ValueError(
            f"there is no finite estimate, because the data lie on the boundary: {what} that this "
            "ensemble allows. Leave that term out, or hold it fixed with Within"
        )


def _numbered(names: list[str]) -> list[str]:
    return [f"{x} #{i + 1}" if names.count(x) > 1 else x for i, x in enumerate(names)]


def _as_term(words: str) -> str:
    """A term for the number of edges is one for "edges"."""
    return re.sub("^the (number of |edge sum of )?", "", words)


def _expanded(
    names: list[str], labels: list[str], statistics: tuple[Any, ...], graph: Graph
) -> tuple[list[tuple[str, str, Any]], dict[int, LevelCounts]]:
    """Names, labels and statistics, with a term for each level in place of a vector of them."""
    rows: list[tuple[str, str, Any]] = []
    levels = {}
    for name, label, term in zip(names, labels, statistics):
        if isinstance(term, OfLevels) and term.is_vector:
            term.check_graph_kind(graph.directed, graph.bipartite)
            counts = levels[len(rows)] = term.by_level(graph)
            counts.require_edges(graph)
            for part in counts.parts():
                level = part.__name__.removeprefix(term.__name__)
                rows.append((name + level, f"{label}: {level[1:-1]}", part))
        else:
            rows.append((name, label, term))
    return rows, levels


def _values(statistics: tuple[Any, ...], batch: Batch) -> Array:
    return np.column_stack([Tilt(statistic, 1.0).batch_values(batch) for statistic in statistics])
