"""For the observed pairs of a network: whether it joins them, and how that changes each term."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from graphens.arguments import Array
from graphens.engine.traits import is_users, traits_of
from graphens.ensembles.ensemble import Ensemble
from graphens.fitting.base_odds import MAX_PAIRS, candidates, class_table, factors_of, log_odds
from graphens.fitting.changes import changes_of, has_change
from graphens.fitting.networks import Network
from graphens.fitting.pair_lists import are_among
from graphens.fitting.terms import Terms
from graphens.graph.graph import Graph, pair_keys, with_edges
from graphens.laws.law import Law
from graphens.observables.attributes import OfNodeData
from graphens.observables.pairs import edges
from graphens.space import Space
from graphens.weights.tilt import Tilt

# A term without `change` costs a whole graph for each pair. This bounds the nodes and edges read.
_MAX_WORK = 10**8
_FEW_CLASSES = 256  # a table of their pairs stays in the processor's cache
_FEW_PAIRS = 500  # listing so many is faster than sorting the nodes into classes


class Design(NamedTuple):
    """A row for each pair, or class of pairs, that is observed and that the base leaves free."""

    changes: Array
    offsets: Array  # the log odds of an edge without the terms
    joined: Array  # how many edges the row stands for
    apart: Array  # and how many pairs without an edge
    sampled: float  # the share of the pairs without an edge that were looked at


class Grid(NamedTuple):
    """For nodes that fall into few classes, which the pairwise terms and the base treat alike."""

    classes: Array
    changes: Array  # by class, class and term
    offsets: Array  # by class and class


def design_of(network: Network, terms: Terms, most: int) -> Design:
    """Of all edges, and of all other pairs or a uniform sample of at `most` so many."""
    graph, base, law = network.graph, network.base, network.base.law
    space = replace(law.space, multi=False)
    if law.space.multi and graph.has_multi_edges:
        graph = with_edges(
            graph, np.unique(graph.edges if graph.directed else np.sort(graph.edges), axis=0)
        )
    left_out = np.concatenate([network.unobserved, law.pinned])
    classes = _node_classes(graph, law, terms) if space.n_pairs > _FEW_PAIRS else None
    if classes is not None and not (law.setting.degrees or law.space.multi):
        pairs, joined, apart = _by_classes(network, space, classes)
        share = 1.0
    else:
        if not all(map(has_change, terms.statistics)):
            most = min(most, max(_MAX_WORK // (graph.n + graph.m), 1000))
        pairs, joined, apart, share = _by_pairs(graph, law, left_out, most)
    offsets = log_odds(base, pairs)
    if law.setting.degrees:
        with np.errstate(divide="ignore"):
            offsets += np.log(1.0 * graph.out_degrees[pairs[:, 0]] * graph.in_degrees[pairs[:, 1]])
    kept = np.isfinite(offsets)
    changes = changes_of(terms.statistics, graph, space, pairs[kept])
    return Design(changes, offsets[kept], joined[kept], apart[kept], share)


def _by_pairs(
    graph: Graph, law: Law, left_out: Array, most: int
) -> tuple[Array, Array, Array, float]:
    others, share = candidates(law, most)
    own, known = (pair_keys(x, graph.directed) for x in (graph.edges, left_out))
    known = np.union1d(own, known) if len(known) else own
    others = others[~np.isin(pair_keys(others, graph.directed), known)]
    if share < 1 and len(others):
        share = len(others) / (law.space.n_pairs - len(known))
    free = graph.edges
    if len(law.pinned):
        free = free[~are_among(free, law.pinned, graph.directed)]
    is_edge = np.arange(len(free) + len(others)) < len(free)
    return np.concatenate([free, others]), 1.0 * is_edge, ~is_edge / share, share


def _by_classes(network: Network, space: Space, classes: Array) -> tuple[Array, Array, Array]:
    """One pair for each two classes, and how many such pairs are joined and apart."""
    sizes, k = np.bincount(classes), classes.max() + 1
    member = _members(classes)

    def cells_of(pairs: Array) -> Array:
        counts = np.bincount(classes[pairs] @ [k, 1], minlength=k * k).reshape(k, k)
        return 1.0 * counts if space.oriented else (counts + counts.T) / 2

    possible: Array = np.outer(
        sizes * (member < space.n_sources), sizes * (member >= space.first_target)
    )
    possible -= np.diag(sizes) * (space.bipartite is None)
    joined = cells_of(network.graph.edges)
    apart = possible / (1 if space.oriented else 2) - joined - cells_of(network.unobserved)
    joined -= cells_of(network.base.law.pinned)
    cells = np.nonzero(joined + apart)
    return member[np.column_stack(cells)], joined[cells], apart[cells]


def grid_of(graph: Graph, base: Ensemble, terms: Terms) -> Grid | None:
    """For the pairwise ones among the terms."""
    simple = terms.pairwise()
    classes = _node_classes(graph, base.law, simple)
    if classes is None or (k := classes.max() + 1) > _FEW_CLASSES:
        return None
    pairs = _members(classes)[np.indices((k, k)).reshape(2, -1).T.copy()]
    space = base.law.space
    if space.bipartite is not None:  # within a side any values will do, since no edge lies there
        pairs = np.sort(pairs).clip([0, space.first_target], [space.n_sources - 1, space.n - 1])
    changes = changes_of(simple.statistics, base.law.template, space, pairs)
    return Grid(
        classes, changes.reshape(k, k, len(simple.names)), log_odds(base, pairs).reshape(k, k)
    )


def _members(classes: Array) -> Array:
    return np.unique(classes, return_index=True)[1].astype(np.int32)


def _node_classes(graph: Graph, law: Law, terms: Terms) -> Array | None:
    """Where built-in terms and the base read only node data, nodes with the same data are alike."""
    if law.pairs or law.space.loops:
        return None
    columns, statistics = [np.arange(graph.n) < law.space.first_target], list(terms.statistics)
    for factor in factors_of(law, pairwise=True):
        if isinstance(factor, Tilt) and not is_users(factor):
            statistics.append(factor.statistic)
        elif table := class_table(factor, law):
            columns += [table.row_of, table.column_of]
        else:
            return None
    for term in statistics:
        is_pairwise = traits_of(term).depends_on == "pairs"
        if isinstance(term, OfNodeData) and is_pairwise and not is_users(term):
            columns.append(term.on_nodes(graph).column)
        elif term is not edges:
            return None
    classes = np.unique(np.column_stack(columns), axis=0, return_inverse=True)[1].ravel()
    return classes if (classes.max() + 1) ** 2 <= MAX_PAIRS else None
