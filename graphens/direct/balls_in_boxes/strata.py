"""Upper bounds on the weight of n boxes that hold a given total, by the size of the fullest box.

With the weights tilted by exp(t q), the boxes may be filled independently. Each range of the
largest content, a stratum, gets the tilt that makes its bound least.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from graphens.arguments import Array
from graphens.compiler.jit import compiled_if_worthwhile, helper, kernel

SINGLES = 512
_CELLS_PER_E_FOLD = 64
_MAX_SPLITS = 400
_USUAL_BISECTIONS = 15  # only to judge whether compiling pays
_MAX_TILT = 2.0**50
_ROUNDING = 1e-3  # added to each bound, so that it holds in floating point too


class Stratum(NamedTuple):
    """The fillings whose largest content lies from `start` up to, but not at, `stop`.

    With a `hub`, one box takes what the others leave. The weight of those with the total s is at
    most exp(`log_scale` - `tilt` s).
    """

    start: int
    stop: int
    limit: int  # the boxes that are filled independently hold less than this
    hub: bool
    tilt: float
    log_scale: float


class Outline:
    """Few points that stand for many weights, and whose tilted sums are never below theirs.

    The first `singles` weights are kept. The others are gathered in ever wider cells, each of
    which is pushed out to its two ends: the exponential is convex, so that can only add.
    """

    def __init__(self, logs: Array, singles: int = SINGLES) -> None:
        size = len(logs)
        cuts = np.arange(min(singles, size) + 1)
        if size > singles:
            cells = math.ceil(_CELLS_PER_E_FOLD * math.log(size / singles))
            cuts = np.union1d(cuts, np.geomspace(singles, size, cells + 1).round().astype(np.int64))
        table = np.empty((3, 2 * len(cuts)))
        firsts = np.empty(len(cuts), np.int64)
        outline = compiled_if_worthwhile(_outline, 10 * len(cuts) + 3 * size)
        cells = outline(logs, cuts, table, firsts)
        self.firsts = firsts[: cells + 1]  # of each cell that has any weight, its first point
        self.points, self.masses, self.peaks = table[:, : firsts[cells]].copy()
        self.starts = self.points[self.firsts[:-1]].astype(np.int64)

    def points_below(self, limit: int) -> int:
        """How many points stand for the contents below `limit`."""
        return int(self.firsts[np.searchsorted(self.starts, limit)])

    def log_sum(self, limit: int, tilt: float) -> float:
        stop = self.points_below(limit)
        return compiled_if_worthwhile(_log_sum, 2 * stop)(self.points, self.masses, stop, tilt)

    def least_bound(
        self, free: int, limit: int, total: float, hub: tuple[int, int] = (0, 0)
    ) -> tuple[float, float]:
        """The best tilt, and the log scale, for `free` boxes and a hub among a range of points."""
        tables = self.points, self.masses, self.peaks
        stop = self.points_below(limit)
        least_bound = compiled_if_worthwhile(_least_bound, _USUAL_BISECTIONS * 2 * stop)
        return least_bound(*tables, free, stop, hub, float(total))


@kernel
def _outline(logs: Array, cuts: Array, table: Array, firsts: Array) -> int:
    cells = size = 0
    for cell in range(len(cuts) - 1):
        low, high = cuts[cell], cuts[cell + 1] - 1
        while low <= high and logs[low] == -np.inf:
            low += 1
        while low < high and logs[high] == -np.inf:
            high -= 1
        if low > high:
            continue
        firsts[cells] = size
        cells += 1
        width = max(high - low, 1)
        slope, bulge, whole, upper = (logs[high] - logs[low]) / width, 0.0, 0.0, 0.0
        for i in range(high - low + 1):
            bulge = max(bulge, logs[low + i] - logs[low] - slope * i)
        for i in range(high - low + 1):
            share = math.exp(logs[low + i] - logs[low] - slope * i - bulge)
            whole += share * (width - i)
            upper += share * i
        for end in range(1 + (high > low)):
            q = high if end else low
            table[0, size], table[2, size] = q, logs[q] + bulge
            table[1, size] = logs[q] + bulge + np.log((upper if end else whole) / width)
            size += 1
    firsts[cells] = size
    return cells


@helper
def _highest(points: Array, logs: Array, start: int, stop: int, tilt: float) -> tuple[float, float]:
    best, where = -np.inf, 0.0
    for i in range(start, stop):
        if logs[i] + tilt * points[i] > best:
            best, where = logs[i] + tilt * points[i], points[i]
    return best, where


@kernel
def _log_sum(points: Array, logs: Array, stop: int, tilt: float) -> float:
    return _log_sum_and_mean(points, logs, stop, tilt)[0]


@helper
def _log_sum_and_mean(points: Array, logs: Array, stop: int, tilt: float) -> tuple[float, float]:
    best, whole, moment = _highest(points, logs, 0, stop, tilt)[0], 0.0, 0.0
    for i in range(stop):
        log = logs[i] + tilt * points[i] - best
        if log > -60:
            share = math.exp(log)
            whole += share
            moment += share * points[i]
    return (best + math.log(whole), moment / whole) if whole > 0 else (-math.inf, math.nan)


@kernel
def _least_bound(
    points: Array,
    masses: Array,
    peaks: Array,
    free: int,
    limit: int,
    hub: tuple[int, int],
    total: float,
) -> tuple[float, float]:
    """The bound is convex in the tilt, so its slope is bisected."""
    low, high, tilt, step = -np.inf, np.inf, 0.0, 1 / (points[limit - 1] + 1)
    best, found = np.inf, (0.0, 0.0)
    for _ in range(200):
        log, mean = _log_sum_and_mean(points, masses, limit, tilt)
        scale, slope = free * log, free * mean - total
        if hub[1] > hub[0]:
            log, mean = _highest(points, peaks, hub[0], hub[1], tilt)
            scale, slope = scale + log, slope + mean
        if scale - tilt * total < best:
            best, found = scale - tilt * total, (tilt, scale)
        low, high = (tilt, high) if slope < 0 else (low, tilt)
        if abs(slope) < 1e-3 or abs(slope) * (high - low) < 0.02 or step > _MAX_TILT:
            break
        if high - low < np.inf:
            tilt = (low + high) / 2
        else:
            tilt, step = tilt - math.copysign(step, slope), 4 * step
    return found


def stratify(outline: Outline, n: int, total: int, most: int) -> list[Stratum]:
    """Strata that cover every total up to `most`, and are tight at `total`."""

    def bounded(cells: tuple[int, int]) -> Stratum:
        span = int(outline.firsts[cells[0]]), int(outline.firsts[cells[1]])
        start, stop = int(outline.points[span[0]]), int(outline.points[span[1] - 1]) + 1
        aim = min(max(total, start), n * (stop - 1))
        options = []
        for hub in (True, False):
            limit = most - start + 1 if hub and most < 2 * start else stop
            tilt, scale = outline.least_bound(n - hub, limit, aim, span if hub else (0, 0))
            scale += hub * math.log(n) + _ROUNDING
            options.append(Stratum(start, stop, limit, hub, tilt, scale))
        return min(options, key=lambda stratum: stratum.log_scale - stratum.tilt * aim)

    def log_bound(*parts: Stratum) -> float:
        return float(np.logaddexp.reduce(log_bounds(np.array(parts, float), n, total)))

    octaves = 2 ** np.arange(int(outline.starts[-1]).bit_length() + 1)
    cuts = np.union1d(0, np.searchsorted(outline.starts, octaves)).tolist()
    strata = {cells: bounded(cells) for cells in pairwise(cuts)}
    untried = {cells: log_bound(stratum) for cells, stratum in strata.items()}
    for _ in range(_MAX_SPLITS):
        low, high = cells = max(untried, key=untried.__getitem__, default=(0, 0))
        if not untried or untried[cells] <= log_bound(*strata.values()) - 3:
            break
        whole, middle = untried.pop(cells), (low + high) // 2
        if middle > low:
            halves = {half: bounded(half) for half in ((low, middle), (middle, high))}
            if log_bound(*halves.values()) < whole + 0.2:
                del strata[cells]
                strata |= halves
                untried |= {half: log_bound(stratum) for half, stratum in halves.items()}
    return list(strata.values())


def log_bounds(strata: Array, n: int, totals: Array | int) -> Array:
    """From the strata as rows of floats: a column for each, and a row for each total."""
    start, stop, _, _, tilt, log_scale = strata.T
    total = np.asarray(totals)[..., None]
    possible = (start <= total) & (total <= n * (stop - 1))
    return np.where(possible, log_scale - tilt * total, -np.inf)
