"""The terms of a model on one graph: their values, and what can be wrong with them."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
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
from graphens.observables.attributes import Counts, NodeSum, OfLevels, OfNodeData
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
    levels: dict[int, Counts] = field(default_factory=dict)  # by the place of the first
    labels: tuple[str, ...] = ()  # the names as a table shows them
    words: str = ""  # and as a paper lists them
    has_gaps: bool = False  # whether some pairs of the data are unobserved

    @classmethod
    def of(cls, given: Any, graph: Graph) -> "Terms":
        return cls.for_each(given, [graph])[0]

    @classmethod
    def for_each(cls, given: Any, graphs: Sequence[Graph], has_gaps: bool = False) -> list["Terms"]:
        """The same terms on each graph, with the levels that any of them has."""
        is_one = isinstance(given, str) or not isinstance(given, Iterable)
        terms = [given] if is_one else given.values() if isinstance(given, Mapping) else given
        statistics = list(map(look_up, terms))
        if not statistics:
            raise ValueError('give at least one term, such as ["edges"]')
        names = (
            [*map(str, given)] if isinstance(given, Mapping) else [s.__name__ for s in statistics]
        )
        labels = names if isinstance(given, Mapping) else list(map(label_of, statistics))
        names, labels = _numbered(names), _numbered(labels)
        words = listed([_as_term(statistic_in_words(*pair)) for pair in zip(statistics, names)])
        forms = [_on_each(term, graphs, has_gaps) for term in statistics]
        found = []
        for i, (graph, own) in enumerate(zip(graphs, zip(*forms))):
            rows, levels = _expanded(names, labels, own)
            own_names, own_labels, parts = zip(*rows)
            with naming_graph(i, len(graphs)):
                observed = _observed(own_names, parts, graph)
            found.append(cls(own_names, parts, observed, levels, own_labels, words, has_gaps))
        return found

    def with_edge_count(self, graph: Graph) -> "Terms":
        """With one more term at the end."""
        more = (*self.names, "edges"), (*self.statistics, edges), np.append(self.observed, graph.m)
        return Terms(*more, self.levels)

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
        return Terms(names, statistics, self.observed[kept], has_gaps=self.has_gaps)

    def along(self, direction: Array) -> list[str]:
        """The terms that a direction involves. It is in units of their spreads."""
        return [
            x for x, size in zip(self.names, abs(direction)) if size > 0.02 * abs(direction).max()
        ]

    def require_variation(self, rows: Array) -> None:
        """`rows` are differences between graphs of the ensemble."""
        spread = np.sqrt((rows**2).sum(axis=0))
        for name in np.compress(spread == 0, self.names)[:1]:
            if self.has_gaps:
                raise ValueError(
                    f"no observed pair informs {name}: it does not change with any of them, so the "
                    "data say nothing of its coupling; leave it out"
                )
            raise ValueError(
                f"{name} is constant in this ensemble, so the data say nothing of its coupling; "
                "leave it out"
            )
        values, vectors = np.linalg.eigh((rows / spread).T @ (rows / spread))
        if values[0] < _SINGULAR * values[-1]:
            where = "on the observed pairs" if self.has_gaps else "in this ensemble"
            raise ValueError(
                f"{listed(self.along(vectors[:, 0]))} are collinear {where}: one is "
                "fixed by the others, so their couplings cannot be told apart; leave one out"
            )

    def refuse_uninformed(self, direction: Array) -> NoReturn:
        names = self.along(direction)
        what = names[0] if len(names) == 1 else f"a combination of {listed(names)}"
        raise ValueError(
            f"the observed pairs say next to nothing of {what}: nearly all that could tell its "
            "coupling lies in the unobserved ones; leave out that term, or one of those"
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


@contextmanager
def naming_graph(place: int, count: int) -> Iterator[None]:
    """Where there are several graphs, an error says which one it is about."""
    try:
        yield
    except (ValueError, TypeError) as error:
        if count == 1 or type(error) not in (ValueError, TypeError):
            raise
        raise type(error)(f"in graph {place} of the list, {error}") from None


def _on_each(term: Any, graphs: Sequence[Graph], has_gaps: bool) -> list[Any]:
    """A vector of counts by level becomes its `Counts`."""
    joined = []
    for i, graph in enumerate(graphs):
        with naming_graph(i, len(graphs)):
            joined.append(term.joined_to(NodeOrder(graph)))
            if isinstance(term, OfNodeData):  # which fails here if the graph lacks its data
                OfNodeData.on_nodes(joined[-1], graph)
    if not (isinstance(term, OfLevels) and term.is_vector):
        return joined
    term.check_graph_kind(graphs[0].directed, graphs[0].bipartite)
    each = term.as_terms(graphs)
    try:
        each[0].require_edges(np.vstack([x.column[g.edges] for x, g in zip(each, graphs)]))
    except ValueError as error:
        raise ValueError(f"among the observed pairs, {error}" if has_gaps else str(error)) from None
    return list(each)


def _expanded(
    names: list[str], labels: list[str], statistics: Sequence[Any]
) -> tuple[list[tuple[str, str, Any]], dict[int, Counts]]:
    """Names, labels and statistics, with a term for each level in place of a vector of them."""
    rows: list[tuple[str, str, Any]] = []
    levels = {}
    for name, label, term in zip(names, labels, statistics):
        if isinstance(term, Counts):
            levels[len(rows)] = term
            for title, part in zip(term.titles(), term.parts()):
                rows.append((f"{name}[{title}]", f"{label}: {title}", part))
        else:
            rows.append((name, label, term))
    return rows, levels


def _observed(names: Sequence[str], statistics: Sequence[Any], graph: Graph) -> Array:
    values = _values(statistics, Batch.of(graph))[0]
    for name, value in zip(names, values):
        if not np.isfinite(value):
            raise ValueError(f"{name} is {value} on this graph, so it cannot be fitted")
    return values


def centred(
    each: Sequence[Terms], graphs: Sequence[Graph], *, fixed_edges: bool
) -> tuple[list[Terms], Array]:
    """The same model without large offsets in `NodeSum`, which rounding would make collinear.

    The matrix takes its couplings to those of the terms as they were.
    """
    first, each = each[0], list(each)
    back, has_edges = np.eye(len(first.names)), edges in first.statistics
    for i, term in enumerate(first.statistics):
        if not isinstance(term, NodeSum) or is_users(term) or not (has_edges or fixed_edges):
            continue
        bound = [own.statistics[i].on_nodes(graph) for own, graph in zip(each, graphs)]
        if offset := NodeSum.large_offset(bound):
            for j, (own, graph) in enumerate(zip(each, graphs)):
                parts = (*own.statistics[:i], bound[j].less(offset), *own.statistics[i + 1 :])
                each[j] = replace(
                    own, statistics=parts, observed=_observed(own.names, parts, graph)
                )
            if has_edges:
                back[first.statistics.index(edges), i] = -(term.first + term.second) * offset
    return each, back


def _values(statistics: Sequence[Any], batch: Batch) -> Array:
    return np.column_stack([Tilt(statistic, 1.0).batch_values(batch) for statistic in statistics])
