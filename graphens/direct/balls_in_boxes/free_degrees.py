"""Grand-canonical pseudographs with a weight p(q): draw m from its law, then a graph of that size.

The law of m comes from the canonical sums, over all windows of m that have any share in Z.
"""

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from graphens.arguments import Array, require_edges
from graphens.direct.balls_in_boxes.box_sums import NEGLIGIBLE, NOISE, log_sums
from graphens.direct.balls_in_boxes.boxes import Boxes, Lattice
from graphens.direct.balls_in_boxes.degree_tables import Side, sides_of
from graphens.direct.balls_in_boxes.strata import Outline
from graphens.direct.balls_in_boxes.weighted_degrees import Summed, log_pairings, matched
from graphens.direct.independent_edges.uniform_edges import empty_graph
from graphens.engine.setting import Setting
from graphens.graph.batch import Batch
from graphens.space import Space
from graphens.weights.questions import most_edges_in
from graphens.weights.weight import Weight

_FIRST_HORIZON = 2**16
_MAX_WINDOWS = 500
_MAX_TRIES = 1e6  # for one draw, on average
_MAX_ROUNDING = -20.0  # the log of the share of Z that may lie in terms lost to rounding
# By how much the log of a window's bound may exceed the greatest term's: by one tilt, by strata.
_SLACK, _STRATA_SLACK = 0.5, 6.0


@dataclass(frozen=True)
class _Window:
    sizes: Array  # values of m
    boxes: list[Boxes]
    log_terms: Array  # of Z
    log_rates: Array  # for each side, of the share of tries that are kept
    log_rounding: float = -math.inf  # the most that rounding can have hidden


class FreeDegrees(Summed):
    """P(G) ∝ exp(-mu m) c(G) ∏ p(q) among all pseudographs."""

    def __init__(self, space: Space, sides: list[Side], windows: list[_Window]) -> None:
        self.template, self._sides = empty_graph(space), sides
        self._boxes = [window.boxes for window in windows for _ in window.sizes]
        self._sizes = np.concatenate([window.sizes for window in windows])
        self._rates = np.exp(np.concatenate([window.log_rates for window in windows]))
        logs = np.concatenate([window.log_terms for window in windows])
        self._log_sum = float(np.logaddexp.reduce(logs))
        self._probabilities = np.exp(logs - logs.max())
        self._probabilities /= self._probabilities.sum()
        self.typical_edges = self._probabilities @ self._sizes

    def draw(self, rng: np.random.Generator, count: int) -> Batch:
        picks = rng.choice(len(self._sizes), count, p=self._probabilities)
        offsets = np.concatenate([[0], np.cumsum(self._sizes[picks])])
        edges = np.empty((offsets[-1], 2), np.int32)
        for k in np.unique(picks).tolist():
            m, starts = int(self._sizes[k]), offsets[:-1][picks == k]
            degrees = [
                boxes.draw(rng, len(starts), side.ends * m, rate)
                for side, boxes, rate in zip(self._sides, self._boxes[k], self._rates[k])
            ]
            edges[(starts[:, None] + np.arange(m)).ravel()] = matched(self._sides, degrees, rng)
        return Batch(self.template, edges, offsets)

    def log_z(self) -> float:
        return self._log_sum


def free_pseudographs(
    setting: Setting, mu: float, factors: Sequence[Weight], runaway: int | None
) -> FreeDegrees | None:
    """None if no exact draw can be made, or if Z shows no sign of converging by `runaway` edges."""
    space = setting.space
    most = min(setting.max_edges, *(most_edges_in(factor, setting) for factor in factors))
    horizon = min(most, max(_FIRST_HORIZON, 2 * space.n)) if runaway else most
    while True:
        require_edges(horizon, bytes_each=100)
        sides = sides_of(Setting(space, 0, horizon), factors)
        if sides is None or not all((side.logs > -np.inf).any() for side in sides):
            return None
        terms = _Terms(space, mu, sides, horizon)
        overflows = [side for side in sides if side.ending == "overflow"]
        if not (runaway or overflows) or terms.have_died_out(horizon == most):
            break
        if horizon >= min(most, runaway or 0):
            return None
        horizon = min(4 * horizon, most)
    windows = terms.windows()
    if not windows:
        return None
    sampler = FreeDegrees(space, sides, windows)
    tries = sampler._probabilities @ (1 / sampler._rates).sum(axis=1)
    largest = int(sampler._sizes[sampler._probabilities > math.exp(NEGLIGIBLE)].max())
    is_sound = all(side.is_overflow_remote(largest) for side in overflows)
    return sampler if is_sound and tries < _MAX_TRIES else None


class _Terms:
    """The terms of Z by m, up to `horizon` edges."""

    def __init__(self, space: Space, mu: float, sides: list[Side], horizon: int) -> None:
        self.space, self.mu, self.sides = space, mu, sides
        self.lattices = [Lattice(side.logs, side.n, side.ends * horizon) for side in sides]
        self.outlines = [Outline(lattice.logs) for lattice in self.lattices]
        self.first, self.last = 0, horizon
        for side, lattice in zip(sides, self.lattices):
            fullest = lattice.least + lattice.step * (len(lattice.logs) - 1)
            self.first = max(self.first, -(-side.n * lattice.least // side.ends))
            self.last = min(self.last, side.n * fullest // side.ends)
        self.is_complete = self.last < horizon

    def have_died_out(self, is_complete: bool) -> bool:
        """Whether the last terms are far below the first, and fall at least geometrically."""
        has_faded = any(side.ending for side in self.sides)
        if (is_complete or self.is_complete) and not has_faded:
            return self.first <= self.last
        last = self.last // (1 + has_faded)  # the end of a table is no reason for a sum to converge
        step = (last - self.first) // 4
        if step < 1:
            return False
        a, b, c = (self._bounds(m, m)[0] for m in (last - 2 * step, last - step, last))
        return c - b < 3 * NEGLIGIBLE and c - b <= b - a + 1e-3 * step

    def windows(self) -> list[_Window] | None:
        """Split the range of m, the highest bound first, until all that is left is negligible."""
        windows: list[_Window] = []
        queue = [(-math.inf, self.first, self.last)] if self.first <= self.last else []
        made = 0
        peak = log_z = rounding = -math.inf
        while queue and -queue[0][0] > log_z + NEGLIGIBLE:
            _, low, high = heapq.heappop(queue)
            middle, highest = self._bounds(low, high)
            peak = max(peak, middle)
            if highest <= peak + _SLACK and (window := self._window(low, high, peak)):
                windows += [window] if len(window.sizes) else []
                log_z = np.logaddexp.reduce(window.log_terms, initial=log_z)
                rounding = max(rounding, window.log_rounding)
                if (made := made + 1) > _MAX_WINDOWS:
                    return None
                continue
            cut = (low + high) // 2
            for start, end in ((low, cut), (cut + 1, high)):
                middle, highest = self._bounds(start, end)
                peak = max(peak, middle)
                heapq.heappush(queue, (-highest - math.log(end - start + 1), start, end))
        return windows if rounding < log_z + _MAX_ROUNDING else None

    def _log_factors(self, sizes: Array) -> Array:
        return np.array([log_pairings(self.space, self.sides, m) for m in sizes]) - self.mu * sizes

    def _bounds(self, low: int, high: int) -> tuple[float, float]:
        """Of the log of the middle term, and of all: a line and a convex factor peak at an end."""
        sizes = np.array([(low + high) // 2, low, high])
        logs = self._log_factors(sizes)
        for side, lattice, outline in zip(self.sides, self.lattices, self.outlines):
            totals = (side.ends * sizes - side.n * lattice.least) / lattice.step
            tilt, scale = outline.least_bound(side.n, len(lattice.logs), totals[0])
            logs += scale - tilt * totals
        return logs[0], logs.max()

    def _window(self, low: int, high: int, peak: float) -> _Window | None:
        """None if one set of strata would serve this range badly."""
        sizes = np.arange(low, high + 1)
        for side, lattice in zip(self.sides, self.lattices):
            sizes = sizes[lattice.may_hold(side.ends * sizes)]
        if not len(sizes):
            return _Window(sizes, [], np.zeros(0), np.zeros(0))
        boxes = []
        for side in self.sides:
            total, most = (side.ends * int(m) for m in (sizes[len(sizes) // 2], sizes[-1]))
            boxes.append(Boxes(Lattice(side.logs, side.n, most), total, most))
        pairs = [(own, side.ends * sizes) for own, side in zip(boxes, self.sides)]
        factors = self._log_factors(sizes)
        bounds = np.column_stack([own.log_bound(totals) for own, totals in pairs])
        if len(sizes) > 1 and (factors + bounds.sum(axis=1)).max() > peak + _STRATA_SLACK:
            return None
        sums = np.column_stack([log_sums(own, totals) for own, totals in pairs])
        terms = factors + sums.sum(axis=1)
        kept = terms > -np.inf
        hidden = (factors + np.maximum(sums, bounds + NOISE).sum(axis=1))[~kept]
        rounding = np.logaddexp.reduce(hidden, initial=-np.inf)
        return _Window(sizes[kept], boxes, terms[kept], sums[kept] - bounds[kept], rounding)
