"""Putting block patterns on the nodes of a law, and finding their ln w there."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from graphens.arguments import Array
from graphens.engine.traits import traits_of
from graphens.graph.configuration import Microstate
from graphens.graph.graph import pair_keys
from graphens.graph.labeling import copy_numbers
from graphens.laws.law import Law
from graphens.observables.statistic import Statistic
from graphens.samplers.phases.patterns import JOINED, Block, Pattern
from graphens.samplers.phases.polynomials import OUT_OF_RANGE, PatternWeights

# Terms that are no polynomials are evaluated on up to so many edges, a clique of 256, in a few ms.
SCREENED_EDGES = 2**15
_FASTEST_GROWTH = 8  # of the gain per edge as sizes double: that of a subgraph with five nodes


def log_weight_or_nan(law: Law, state: Microstate | Array) -> float:
    """NaN where the weight fails. Bare edges count with aligned spins."""
    try:
        with np.errstate(all="ignore"):
            return law.log_weight(law.aligned(state))
    except OUT_OF_RANGE:
        return math.nan


@dataclass(frozen=True)
class Planter:
    law: Law
    typical: Array  # the edges of a graph from the usual phase

    @cached_property
    def weights(self) -> PatternWeights:
        return PatternWeights(self.law)

    @cached_property
    def _degrees(self) -> Array:
        return np.bincount(self.typical.ravel(), minlength=self.law.space.n)

    @cached_property
    def nodes(self) -> Array:
        """The best connected first, which a weight of pairs may favour."""
        return np.argsort(-self._degrees, kind="stable").astype(np.int32)

    def block(
        self, pattern: Pattern, sizes: Sequence[int], copies: int = 1, nodes: Array | None = None
    ) -> Block:
        """Small groups, which are the hubs, get the first of the nodes."""
        nodes, rows = self.nodes if nodes is None else nodes, self.law.space.bipartite
        if rows is not None:
            pools = [nodes[nodes < rows], nodes[nodes >= rows]]
        else:
            starts = np.cumsum([0, *sorted(sizes)])[np.argsort(np.argsort(sizes, kind="stable"))]
            pools = [nodes[copies * start :] for start in starts]
        groups = (pool[: copies * size].reshape(copies, size) for pool, size in zip(pools, sizes))
        return Block(pattern, tuple(groups))

    def edges(self, blocks: Sequence[Block]) -> Array:
        return np.concatenate([block.edges(self.law.space.directed) for block in blocks])

    def edge_count(self, blocks: Sequence[Block]) -> int:
        return sum(block.edge_count(self.law.space.directed) for block in blocks)

    @cached_property
    def grounds(self) -> list[Array]:
        """What a pattern may be planted on: nothing, or edges that keep the weight above 0."""
        typical, found = self.typical, [self.typical[:0]]
        if self.law.forbids:  # as few edges as leave each node the least degree that any has
            is_needed = copy_numbers(typical.ravel()) < self._degrees.min()
            found += [typical[is_needed.reshape(-1, 2).any(axis=1)]] if is_needed.any() else []
        if self.law.forbids and self.law.own_factors:
            found.append(typical)
        return found

    @cached_property
    def bare(self) -> Array:
        """The sparsest graph at hand that has some weight."""
        law = self.law
        return law.pinned if log_weight_or_nan(law, law.pinned) > -math.inf else self.typical

    def planted(self, pattern: Array, ground: Array | None = None) -> Array:
        """The pins, the ground and the pattern; then typical edges, to make up a fixed m."""
        law = self.law
        parts = [law.pinned, law.pinned[:0] if ground is None else ground, pattern]
        edges = np.concatenate(parts if law.own_factors else [*parts, self.typical])
        if not law.space.multi and len(edges) > len(pattern):
            edges = edges[copy_numbers(pair_keys(edges, law.space.directed)) == 0]
        return edges[: law.setting.max_edges].astype(np.int32)

    def next_node_edges(self, block: Block) -> Array:
        """Those that one more node in the smallest group would have, for the edges left over."""
        space, a = self.law.space, int(np.argmin(block.sizes))
        if space.bipartite is not None:
            return self.typical[:0]
        unused = np.setdiff1d(self.nodes, np.hstack(block.groups))
        node = unused[0] if len(unused) else block.groups[int(np.argmax(block.sizes))][0, -1]
        parts = [self.typical[:0]]
        for b, group in enumerate(block.groups):
            arcs = np.column_stack(np.broadcast_arrays(node, group[0][group[0] != node]))
            if block.pattern[a][b]:
                parts.append(arcs)
            if space.directed and block.pattern[b][a] == JOINED:
                parts.append(arcs[:, ::-1])
        return np.concatenate(parts)

    def extrapolated(self, blocks: Sequence[Block]) -> float:
        """ln w of blocks that are too large to build; NaN if the weight fails on smaller ones.

        It is exact for the polynomial. Any other term's gain per edge is taken to change
        geometrically as the groups double, which is right for terms that saturate, grow as a
        logarithm or grow as a power.
        """
        m, log = self.edge_count(blocks), self.weights.polynomial(blocks)
        if not self.weights.other_terms:
            return log
        first = max(math.ceil(math.log2(m / SCREENED_EDGES) / 2), 1)
        for doublings in (first, first + 2, first + 4):  # a weight may overflow on the larger ones
            gains = [self._gains_per_edge(blocks, 2 ** (doublings + k)) for k in (2, 1, 0)]
            if (gains[-1] == -np.inf).any():
                return -math.inf
            if np.isfinite(gains).all():
                # A sum over pairs has a steady mean, and continuing its noise would blow that up.
                terms = (traits_of(term).depends_on for term, _ in self.weights.other_terms)
                each = (
                    own[-1] if kind == "pairs" else _continued(own, doublings)
                    for kind, own in zip(terms, np.transpose(gains))
                )
                return log + self._others_when_bare.sum() + m * sum(each)
        return math.nan

    @cached_property
    def _others_when_bare(self) -> Array:
        return self.weights.others(self.bare)

    def _gains_per_edge(self, blocks: Sequence[Block], stride: int) -> Array:
        edges = self.planted(self.edges([block.thinned(stride) for block in blocks]), self.bare)
        with np.errstate(invalid="ignore"):
            gains = self.weights.others(edges) - self._others_when_bare
        return gains / max(len(edges) - len(self.bare), 1)

    def labels(self) -> Iterator[Array]:
        """The values for each node that the weight reads, found among its terms' own arrays."""
        law, seen = self.law, set()
        holders: list[object] = [law.pairs]
        for term, _ in self.weights.other_terms:
            holders.append(term.on_nodes(law.template) if isinstance(term, Statistic) else term)
        holders += [x for holder in holders for x in _attributes(holder)]
        for values in itertools.chain.from_iterable(map(_attributes, holders)):
            if not (isinstance(values, np.ndarray) and values.shape == (law.space.n,)):
                continue
            if values.dtype.kind in "biuf":
                ranks = np.unique(values, return_inverse=True)[1]
                if ranks.any() and ranks.tobytes() not in seen:
                    seen.add(ranks.tobytes())
                    yield ranks


def _attributes(holder: object) -> list[object]:
    return list(getattr(holder, "__dict__", {}).values())


def _continued(values: Array, doublings: int) -> float:
    """Three values at sizes that double, continued by so many more doublings."""
    first, second = np.diff(values)
    if first * second <= 0 or abs(second) < 1e-9:
        return float(values[-1])
    factor = min(second / first, _FASTEST_GROWTH)
    return float(values[-1] + second * sum(factor**k for k in range(1, doublings + 1)))
