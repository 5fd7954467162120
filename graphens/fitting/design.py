"""For pairs of nodes: whether the graph joins them, and by how much that changes each term."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from graphens.arguments import Array
from graphens.compiler.jit import kernel
from graphens.compiler.reference import reference
from graphens.engine.build import new_state
from graphens.engine.plugin import needs_of, pack
from graphens.engine.shared import statistic_on
from graphens.engine.state import PAIRS, TRIAL, State
from graphens.engine.traits import is_users, traits_of
from graphens.engine.update import link, unlink
from graphens.fitting.terms import Terms
from graphens.graph.batch import Batch
from graphens.graph.configuration import Microstate
from graphens.graph.graph import Graph, pair_keys, with_edges
from graphens.laws.law import Law
from graphens.observables.attributes import OfNodeData
from graphens.observables.pairs import edges
from graphens.observables.statistic import Statistic
from graphens.space import Space

# The most pairs that are listed: for a result, and for the start of a chain.
MAX_PAIRS, MAX_PAIRS_TO_START = 10**7, 10**6
# A term without `change` costs a whole graph for each pair. This bounds the nodes and edges read.
_MAX_WORK = 10**8
_FEW_CLASSES = 256  # a table of their pairs stays in the processor's cache


@dataclass(frozen=True)
class Design:
    pairs: Array
    changes: Array  # a row for each pair
    joined: Array  # how many edges the row stands for
    apart: Array  # and how many pairs without an edge
    sampled: float  # the share of the pairs without an edge that were looked at


def design_of(graph: Graph, space: Space, terms: Terms, most: int, *, by_classes: bool) -> Design:
    """All edges, and all other pairs or a uniform sample of them. `graph` has no multi-edges."""
    if by_classes and (classes := _node_classes(graph, space, terms)) is not None:
        return _by_classes(graph, space, terms, classes)
    if not all(map(has_change, terms.statistics)):
        most = min(most, max(_MAX_WORK // (graph.n + graph.m), 1000))
    ranks = np.arange(min(space.n_pairs, most))
    if space.n_pairs > most:
        ranks = np.sort(np.random.default_rng(0).integers(space.n_pairs, size=most))
    others, graph_keys = space.pairs(ranks), pair_keys(graph.edges, graph.directed)
    others = others[~np.isin(pair_keys(others, graph.directed), graph_keys)]
    pairs = np.concatenate([graph.edges, others])
    is_edge = np.arange(len(pairs)) < graph.m
    share = len(others) / (space.n_pairs - graph.m) if len(others) else 1.0
    return Design(
        pairs, _changes(graph, space, terms, pairs), 1.0 * is_edge, ~is_edge / share, share
    )


def free_pairs(law: Law) -> int:
    """The pairs that the base neither forbids nor forces; in a very large graph, from a sample."""
    space = law.space
    factors = [x for x in law.factors if traits_of(x).depends_on == "pairs"]
    if not (law.pairs or (law.weight and law.forbids)):
        return space.n_pairs - len(law.pinned)
    ranks = np.arange(min(space.n_pairs, MAX_PAIRS))
    if space.n_pairs > MAX_PAIRS:
        ranks = np.sort(np.random.default_rng(0).integers(space.n_pairs, size=MAX_PAIRS))
    single_edges = Batch(law.template, space.pairs(ranks), np.arange(len(ranks) + 1))
    logs = sum((x.batch_log_weights(single_edges) for x in factors), np.zeros(len(ranks)))
    return round(np.isfinite(logs).mean() * space.n_pairs) - len(law.pinned)


def has_change(statistic: Any) -> bool:
    return isinstance(statistic, Statistic) and statistic.has_change


def class_changes(graph: Graph, space: Space, terms: Terms) -> tuple[Array, Array] | None:
    """Where nodes fall into few classes: those, and the changes by class, class and term."""
    classes = _node_classes(graph, space, terms)
    if classes is None or (k := classes.max() + 1) > _FEW_CLASSES:
        return None
    member = np.unique(classes, return_index=True)[1].astype(np.int32)
    pairs = member[np.indices((k, k)).reshape(2, -1).T.copy()]
    return classes, _changes(graph, space, terms, pairs).reshape(k, k, -1)


def _node_classes(graph: Graph, space: Space, terms: Terms) -> Array | None:
    """Where built-in terms read nothing but node data, nodes with the same data are alike."""
    columns = [np.arange(graph.n) < space.first_target]
    for term, is_pairwise in zip(terms.statistics, terms.are_pairwise):
        if isinstance(term, OfNodeData) and is_pairwise and not is_users(term):
            columns.append(term.on_nodes(graph).column)
        elif term is not edges:
            return None
    classes = np.unique(np.column_stack(columns), axis=0, return_inverse=True)[1].ravel()
    return classes if not space.loops and (classes.max() + 1) ** 2 <= MAX_PAIRS else None


def _by_classes(graph: Graph, space: Space, terms: Terms, classes: Array) -> Design:
    sizes, k = np.bincount(classes), classes.max() + 1
    member = np.unique(classes, return_index=True)[1].astype(np.int32)
    possible: Array = np.outer(
        sizes * (member < space.n_sources), sizes * (member >= space.first_target)
    )
    possible -= np.diag(sizes) * (space.bipartite is None)
    joined: Array = np.bincount(classes[graph.edges] @ [k, 1], minlength=k * k).reshape(k, k)
    if not space.oriented:
        possible, joined = possible / 2, (joined + joined.T) / 2
    cells = np.nonzero(possible)
    pairs = member[np.column_stack(cells)]
    changes = _changes(graph, space, terms, pairs)
    return Design(pairs, changes, 1.0 * joined[cells], 1.0 * (possible - joined)[cells], 1.0)


def _changes(graph: Graph, space: Space, terms: Terms, pairs: Array) -> Array:
    found = np.zeros((len(terms.names), len(pairs)))
    ends = np.require(pairs, np.int32, ["C", "W"])
    for statistic, observed, column in zip(terms.statistics, terms.observed, found):
        if has_change(statistic):
            packed = pack(statistic.on_nodes(graph))
            needs = needs_of(packed) | PAIRS | TRIAL
            state = new_state(
                space, Microstate(graph.edges), needs, pinned=0, max_edges=graph.m, grows=False
            )
            _toggle_each(*statistic_on(state, packed, "change"), ends, column)
            for i in np.flatnonzero(~np.isfinite(column))[:1]:
                raise ValueError(
                    f"{statistic.__name__}.change is {column[i]} for the pair "
                    f"{tuple(pairs[i].tolist())}; a term needs a finite change on every pair"
                )
        else:
            column[:] = _from_scratch(graph, statistic, observed, pairs)
    return np.nan_to_num(found.T, nan=0, posinf=0, neginf=0)


@kernel
def _toggle_each(statistic: Any, state: State, pairs: Array, found: Array) -> None:
    graph, packed = reference(state), reference(statistic)
    for i in range(len(pairs)):
        u, v = int(pairs[i, 0]), int(pairs[i, 1])
        is_edge = graph.has_edge(u, v)
        if is_edge:
            unlink(graph, u, v)
        found[i] = packed.change(graph, u, v)
        if is_edge:
            link(graph, u, v, -1, -1)


def _from_scratch(graph: Graph, statistic: Any, observed: float, pairs: Array) -> Array:
    """The first rows of `pairs` are the graph's edges."""
    values, size = [], max(2**20 // (graph.m + graph.n), 1)
    for start in range(0, len(pairs), size):
        toggled = (
            np.delete(graph.edges, i, axis=0) if i < graph.m else np.vstack([graph.edges, pairs[i]])
            for i in range(start, min(start + size, len(pairs)))
        )
        values.append(statistic.on_batch(Batch.of(*(with_edges(graph, rows) for rows in toggled))))
    return (np.concatenate(values) - observed) * np.where(np.arange(len(pairs)) < graph.m, -1, 1)
