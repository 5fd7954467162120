"""The group sizes at which each block pattern weighs most, for a weight on subgraph counts."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from graphens.arguments import Array
from graphens.laws.closed_forms import log_with_edges
from graphens.laws.law import Law
from graphens.samplers.phases.bounds import NEGLIGIBLE
from graphens.samplers.phases.patterns import (
    MAX_GROUPS,
    ORDERED,
    Pattern,
    edge_counts,
    least_sizes,
    patterns_in,
)
from graphens.samplers.phases.polynomials import PatternWeights
from graphens.space import Space

# With m fixed, a pattern with less of the edges is only a fluctuation of the disordered phase.
# The grid doubles the sizes, and so always has a point between this share and all.
_LEAST_SHARE = 1 / 4


def room_in(space: Space, sizes: Array) -> Array:
    """How many copies with these sizes (..., groups) the nodes have room for."""
    if space.bipartite is None:
        return space.n // np.maximum(sizes.sum(axis=-1), 1)
    sides = np.array([space.bipartite, space.n - space.bipartite])
    return (sides // np.maximum(sizes, 1)).min(axis=-1)


def edge_budget(law: Law) -> float:
    """The most edges that a pattern may have, beside the pinned ones."""
    is_free = law.own_factors and law.max_edges is None
    return math.inf if is_free else law.setting.max_edges - law.setting.pinned


@dataclass(frozen=True)
class Baseline:
    """What a pattern has to compete with: the phase of the usual start."""

    law: Law
    log_z: float  # a lower bound
    log_typical: float  # ln w of one of its graphs
    log_empty: float  # ln w of the graph on which patterns are planted

    @cached_property
    def _log_counts(self) -> tuple[Array, Array]:
        m = np.unique(np.linspace(0, edge_budget(self.law), 33).round().astype(int))
        return m, np.array([log_with_edges(self.law.space, k) for k in m.tolist()])

    def log_fillings(self, m: Array | int) -> Array:
        """The entropy of the edges that a pattern with m of them leaves over."""
        if self.law.own_factors:
            return np.zeros(np.shape(m))
        return np.asarray(np.interp(edge_budget(self.law) - m, *self._log_counts))

    def log_thinned(self, m: Array | int) -> Array:
        """What ln Z of a pattern's phase may have beyond its ln w: any edge may be missing."""
        return np.multiply(m, math.log(2)) + self.log_fillings(m)

    def leaves_in_play(self, log: Array, labellings: Array, m: Array, copies: Array) -> Array:
        """Whether a phase around a pattern with this ln w could matter."""
        highest = log + self.log_thinned(m)
        alone = highest + labellings > self.log_z - NEGLIGIBLE
        if not self.law.own_factors:
            return alone
        # One copy leaves most pairs free, and those keep their share of the baseline's ln Z.
        beside = (self.log_z - self.log_empty) * (1 - m / self.law.space.n_pairs)
        return np.where(copies > 1, alone, highest + beside > self.log_z)


def log_labellings(n: int, links: Array, sizes: Array, copies: Array) -> Array:
    """Of copies of a pattern on n nodes. Equal groups, which may change places, are neglected."""
    from scipy.special import gammaln

    own = gammaln(sizes + 1.0)
    twins = sum(own[..., a] * (links[..., a, a] != ORDERED) for a in range(sizes.shape[-1]))
    rest = np.maximum(n - copies * sizes.sum(axis=-1), 0)
    return math.lgamma(n + 1) - gammaln(rest + 1.0) - copies * twins - gammaln(copies + 1.0)


class Optimum(NamedTuple):
    score: float  # roughly the ln Z of the graphs with this pattern
    pattern: Pattern
    sizes: tuple[int, ...]
    copies: int


def best_sizes(weights: PatternWeights, baseline: Baseline) -> list[Optimum]:
    """For each pattern that is in play, alone and in as many copies as fit. The best come first."""
    found: list[Optimum] = []
    for groups in range(1, MAX_GROUPS + 1):
        patterns = patterns_in(weights.law.space, groups)
        for is_repeated in (False, True) if patterns else ():
            found += _Optimiser(weights, baseline, is_repeated).optima(patterns)
    return sorted(found, key=lambda optimum: (-round(optimum.score, 6), len(optimum.sizes)))


@dataclass(frozen=True)
class _Optimiser:
    weights: PatternWeights
    baseline: Baseline
    is_repeated: bool

    def optima(self, patterns: Sequence[Pattern]) -> Iterator[Optimum]:
        """The best point of a coarse grid, and from there a climb with ever smaller steps."""
        space = self.weights.law.space
        grid = _grid(space.n, space.bipartite, len(patterns[0]))
        if self.is_repeated:
            grid = grid[room_in(space, grid) > 1]
        if not len(grid):
            return
        scores = self._scores(patterns, grid[None])[0]
        in_play = np.flatnonzero(scores.max(axis=1) > -np.inf)
        if not len(in_play):
            return
        patterns, sizes = (
            [patterns[i] for i in in_play.tolist()],
            grid[scores.argmax(axis=1)[in_play]],
        )
        rows = np.arange(len(patterns))
        for halvings in np.repeat(np.arange(1, int(sizes.max()).bit_length() + 2), 2):
            near = _neighbours(sizes, np.maximum(sizes >> halvings, 1))
            scores, copies = self._scores(patterns, near)
            best = scores.argmax(axis=1)
            sizes = near[rows, best]
        for i, pattern in enumerate(patterns):
            own = tuple(sizes[i].tolist())
            yield Optimum(float(scores[i, best[i]]), pattern, own, int(copies[i, best[i]]))

    def _scores(self, patterns: Sequence[Pattern], sizes: Array) -> tuple[Array, Array]:
        """And the numbers of copies. A point that does not fit, or is out of play, has -inf."""
        law, baseline, links = self.weights.law, self.baseline, np.array(patterns)[:, None]
        each, budget = edge_counts(links, sizes, law.space.directed), edge_budget(law)
        copies = np.minimum(room_in(law.space, sizes), np.floor(budget / np.maximum(each, 1)))
        fits = (copies > self.is_repeated) & (each > 1)
        fits &= (sizes >= np.array(list(map(least_sizes, patterns)))[:, None]).all(axis=-1)
        if not self.is_repeated:
            copies = np.ones((1, 1))
        m, log = copies * each, self.weights.empty + copies * self.weights.gains(patterns, sizes)
        if not law.own_factors:  # the edges that are left over weigh as typical ones do
            density = max(budget, 1) / law.space.n_pairs
            fits &= m >= _LEAST_SHARE * budget
            log = log + (baseline.log_typical - self.weights.empty) * (1 - m / max(budget, 1))
            # At a density p, putting an edge in its place costs about ln(1/p). Ask for a part.
            fits &= log - baseline.log_typical > m * min(-math.log(density) / 2, math.log(2))
        labellings = log_labellings(law.space.n, links, sizes, copies)
        fits &= baseline.leaves_in_play(log, labellings, m, copies)
        scores = np.where(fits, log + labellings + baseline.log_fillings(m), -np.inf)
        return scores, np.broadcast_to(copies, scores.shape)


@cache
def _grid(n: int, rows: int | None, groups: int) -> Array:
    """Sizes that double; the same with one group taking all other nodes; and equal shares."""
    steps = np.unique([3, *(2**k for k in range(n.bit_length()))])
    points = np.array(list(itertools.product(steps, repeat=groups)))
    parts = [points, np.full((1, groups), n // groups)]
    for a in range(groups):
        parts.append(points.copy())
        others = points.sum(axis=1) - points[:, a]
        parts[-1][:, a] = n - others if rows is None else (rows, n - rows)[a]
    points = np.unique(np.concatenate(parts), axis=0)
    return points[(points.min(axis=1) > 0) & (points.sum(axis=1) <= n)]


def _neighbours(sizes: Array, steps: Array) -> Array:
    """(patterns, points, groups): groups grow, shrink or pass nodes on. The first point stays."""
    groups = sizes.shape[1]
    signs = np.array(list(itertools.product((0, -1, 1), repeat=groups)))
    shifts = [signs * steps[:, None]]
    for a, b in itertools.permutations(range(groups), 2):
        unit = np.eye(groups, dtype=int)[a] - np.eye(groups, dtype=int)[b]
        shifts.append(unit * np.minimum(steps[:, a], steps[:, b])[:, None, None])
    return np.maximum(sizes[:, None] + np.concatenate(shifts, axis=1), 1)
