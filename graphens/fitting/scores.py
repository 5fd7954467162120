"""Sums over the pairs of nodes whose mean is 0, and which take noise out of other averages.

Given all others, a pair is joined with a known probability p. So h (joined - p) has the mean 0, for
any h that the other pairs decide. Such sums follow the fast fluctuations of the terms closely.
"""

import math
from typing import Any, NamedTuple, Self

import numpy as np

from graphens.arguments import Array
from graphens.compiler.intrinsics import at
from graphens.compiler.jit import inline, kernel
from graphens.compiler.reference import reference
from graphens.engine.build import new_state
from graphens.engine.plugin import needs_of, pack
from graphens.engine.state import DEGREES, NEIGHBORS, PAIRS, TRIAL, State
from graphens.engine.traits import is_users
from graphens.engine.update import link, unlink
from graphens.ensembles.ensemble import Ensemble
from graphens.fitting.changes import has_change
from graphens.fitting.design import grid_of
from graphens.fitting.pair_lists import is_among, sorted_keys
from graphens.fitting.terms import Terms
from graphens.graph.batch import Batch
from graphens.graph.configuration import Microstate
from graphens.graph.graph import Graph, pair_keys
from graphens.laws.law import Law
from graphens.observables.closure import triangles
from graphens.observables.pairs import mutual
from graphens.observables.partners import Gwesp
from graphens.observables.statistic import Statistic

# A pair is close if its nodes have a common neighbour, or the reverse arc. For the close ones h is
# 1, two numbers of the pair's classes, the sum of its degrees, or the dependent terms' change.
_CLOSE, _FAR, _WIDTH = 0, 5, 9
_ODDS, _PROBABILITY, _LOG_ODDS, _SLOPE = range(4)


class _Sum(Statistic):
    term: Statistic
    theta: float
    rest: Statistic

    def change(self, graph: State, u: int, v: int) -> float:
        return self.theta * self.term.change(graph, u, v) + self.rest.change(graph, u, v)


class _Nothing(Statistic):
    def change(self, graph: State, u: int, v: int) -> float:
        return 0.0


class Scores(NamedTuple):
    """For a base of independent edges without loops, whose nodes fall into few classes."""

    law: Law
    terms: Terms
    classes: Array
    changes: Array  # of the pairwise terms, by class, class and term
    pairs: Array | None = None  # if only these can change

    @classmethod
    def of(
        cls, graph: Graph, base: Ensemble, terms: Terms, pairs: Array | None = None
    ) -> Self | None:
        law = base.law
        is_fit = law.mu is not None and law.space.bipartite is None
        is_fit &= not (law.weight or len(law.pinned)) and all(map(has_change, terms.statistics))
        grid = grid_of(graph, base, terms) if is_fit else None
        return cls(law, terms, grid.classes, grid.changes, pairs) if grid else None

    def on_batch(self, theta: Array, direction: Array, batch: Batch) -> Array:
        """A row for each graph, which was drawn at `theta`. They serve `direction` · terms best."""
        is_pairwise, space, classes = self.terms.are_pairwise, self.law.space, self.classes
        dependent: Statistic = _Nothing()
        is_local = True  # whether the dependent terms leave far pairs alone
        for i in np.flatnonzero(~is_pairwise):
            term = self.terms.statistics[i]
            dependent = _Sum(term.on_nodes(batch.template), float(theta[i]), dependent)
            is_local &= not is_users(term) and (
                isinstance(term, Gwesp) or term in (triangles, mutual)
            )
        logs = (self.changes @ theta[is_pairwise] - self.law.mu).clip(-300, 300)
        probabilities, slopes = 1 / (1 + np.exp(-logs)), self.changes @ direction[is_pairwise]
        table = np.stack([np.exp(logs), probabilities, logs, slopes], axis=2)

        # A state that has held every edge of the batch has room for each of its graphs.
        keys = np.sort(pair_keys(batch.edges, space.directed))
        keys = keys[np.diff(keys, prepend=-1) > 0]
        every = np.column_stack(np.divmod(keys, 2**32)).astype(np.int32)
        packed, sums = pack(dependent), np.zeros((len(batch), _WIDTH))
        needs = needs_of(packed) | PAIRS | NEIGHBORS | DEGREES | TRIAL
        start = Microstate(every)
        state = new_state(space, start, needs, pinned=0, max_edges=len(every), grows=False)
        graphs = every, batch.edges, batch.offsets, sorted_keys(self.pairs, space.directed)
        _sum_scores(packed, state, graphs, classes, table, np.zeros((2, space.n), np.int64), sums)
        if not is_local:
            return sums[:, :_FAR]
        # The kernel has summed over the edges and the close pairs. Here p is taken off for all.
        if self.pairs is None:
            sizes, halved = np.bincount(classes), 1 if space.directed else 2
            expected = (np.outer(sizes, sizes) - np.diag(sizes)) / halved * probabilities
            at_node = ((expected.sum(axis=0) + expected.sum(axis=1)) / sizes)[classes]
        else:
            cells = tuple(classes[self.pairs].T)
            expected, logs, slopes = probabilities[cells], logs[cells], slopes[cells]
            at_node = np.bincount(self.pairs.ravel(), np.repeat(expected, 2), space.n)
        sums[:, _FAR:-1] -= [expected.sum(), (expected * logs).sum(), (expected * slopes).sum()]
        sums[:, -1] -= batch.total(at_node[batch.edges[:, 0]] + at_node[batch.edges[:, 1]])
        return sums


@kernel
def _sum_scores(
    dependent: Any,
    state: State,
    graphs: tuple[Array, Array, Array, Array],
    classes: Array,
    table: Array,
    scratch: Array,
    sums: Array,
) -> None:
    _all_graphs(reference(dependent), reference(state), graphs, classes, table, scratch, sums)


@inline
def _all_graphs(
    dependent: Any,
    graph: State,
    graphs: tuple[Array, Array, Array, Array],
    classes: Array,
    table: Array,
    scratch: Array,
    sums: Array,
) -> None:
    every, edges, offsets, keys = graphs
    for e in range(len(every)):
        unlink(graph, int(every[e, 0]), int(every[e, 1]))
    for g in range(len(sums)):
        for e in range(offsets[g], offsets[g + 1]):
            link(graph, int(edges[e, 0]), int(edges[e, 1]), -1, -1)
        for u in range(graph.n):
            mark = 2 * (g * graph.n + u + 1)
            for i in range(_list_near(graph, u, mark, scratch)):
                v = scratch[1, at(i)]
                if not is_among(keys, u, v, graph.directed):
                    continue
                is_close = scratch[0, at(v)] > mark or (graph.directed and graph.has_edge(v, u))
                _add_pair(dependent, graph, u, v, is_close, classes, table, sums, g)
        for e in range(offsets[g], offsets[g + 1]):
            unlink(graph, int(edges[e, 0]), int(edges[e, 1]))


@inline
def _list_near(graph: State, u: int, mark: int, scratch: Array) -> int:
    """List the nodes within two steps in row 1. In row 0, those with a path of two get mark + 1."""
    count, first = 0, 0 if graph.directed else u
    for w in graph.neighbors(u):
        scratch[1, at(count)] = w
        count += (scratch[0, at(w)] < mark) & (w >= first)
        scratch[0, at(w)] = max(scratch[0, at(w)], mark)
        for v in graph.neighbors(int(w)):
            scratch[1, at(count)] = v
            count += (scratch[0, at(v)] < mark) & (v >= first) & (v != u)
            scratch[0, at(v)] = mark + 1
    return count


@inline
def _add_pair(
    dependent: Any,
    graph: State,
    u: int,
    v: int,
    is_close: bool,
    classes: Array,
    table: Array,
    sums: Array,
    g: int,
) -> None:
    r, s, is_edge = at(classes[at(u)]), at(classes[at(v)]), graph.has_edge(u, v)
    degrees = graph.degree(u) + graph.degree(v) - 2 * is_edge
    alone, near, far = table[r, s, _PROBABILITY], 0.0, 1.0
    if is_close:
        if is_edge:
            unlink(graph, u, v)
        change = dependent.change(graph, u, v)
        if is_edge:
            link(graph, u, v, -1, -1)
        near, far = is_edge - 1 + 1 / (1 + table[r, s, _ODDS] * math.exp(change)), alone
        sums[g, _CLOSE + 4] += near * change
    for first, score in ((_CLOSE, near), (_FAR, far)):
        sums[g, first] += score
        sums[g, first + 1] += score * table[r, s, _LOG_ODDS]
        sums[g, first + 2] += score * table[r, s, _SLOPE]
        sums[g, first + 3] += score * degrees
    sums[g, _FAR + 3] += 2 * is_edge * alone  # the sum over all pairs counts its own two ends
