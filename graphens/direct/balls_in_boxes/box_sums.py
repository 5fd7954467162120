"""The summed weight of all fillings of n boxes, by a Fourier transform for each stratum.

Under its own tilt a stratum's sum is no rare event, so rounding costs it few digits.
"""

import math

import numpy as np

from graphens.arguments import Array
from graphens.direct.balls_in_boxes.boxes import Boxes
from graphens.direct.balls_in_boxes.strata import Stratum
from graphens.direct.balls_in_boxes.tries import tilted

# The log of a share that a float cannot hold beside the whole.
NEGLIGIBLE = -37.0
# Below this share of its bound, a sum cannot be told from rounding, and counts as 0.
NOISE = -30.0


def log_sums(boxes: Boxes, totals: Array) -> Array:
    """ln Σ ∏ w(q) over the fillings, for each of these totals."""
    lattice, ceiling = boxes.lattice, boxes.log_bound(totals)
    reduced, logs = lattice.reduced(totals), np.full(len(totals), -np.inf)
    bounds = boxes.log_bounds(totals).T
    rounding = NEGLIGIBLE + math.log(boxes.n)  # of an n-th power
    for k in np.argsort(-bounds[:, len(totals) // 2]):
        matters = (bounds[k] > np.maximum(logs, ceiling + NOISE) + rounding) & (ceiling > -np.inf)
        if matters.any():
            own = _log_stratum_sums(boxes, boxes.strata[k], reduced[matters])
            logs[matters] = np.logaddexp(logs[matters], own)
    return np.where(logs > ceiling + NOISE, logs, -np.inf)


def _log_stratum_sums(boxes: Boxes, stratum: Stratum, totals: Array) -> Array:
    n, logs, tilt = boxes.n, boxes.lattice.logs, stratum.tilt
    probabilities, log_sum = tilted(logs, 0, stratum.limit, tilt)
    fullest, log_fullest = tilted(logs, stratum.start, stratum.stop, tilt)
    low, high = _likely_sums(boxes, stratum, log_sum)
    size = _fast_size(high - low + 1)
    one, top = _transform(probabilities, 0, size), _transform(fullest, stratum.start, size)
    log_share = log_fullest - log_sum
    share = math.exp(log_share)
    alone = stratum.limit <= stratum.start or math.log(n) + log_share < NEGLIGIBLE
    # Most frequencies of a long sum vanish, and are not worth raising to a power.
    alive = np.flatnonzero(abs(one) + share * (not alone) >= math.exp(-100 / n) * (n > 1))
    one, top = one[alive], top[alive]
    if alone:  # no second box can lie in the stratum
        spectrum = n * top * one ** (n - 1)
    else:
        spectrum = _difference_of_powers(one, share * top, n) / share
    found = _inverse(alive, spectrum, size, totals) * ((low <= totals) & (totals <= high))
    with np.errstate(divide="ignore"):
        return np.log(np.maximum(found, 0)) + (n - 1) * log_sum + log_fullest - tilt * totals


def _likely_sums(boxes: Boxes, stratum: Stratum, log_sum: float) -> tuple[int, int]:
    """By Chernoff's bound, too little lies outside this range to matter when it wraps around."""
    others, limit = boxes.n - 1, stratum.limit
    low, high = 0.0, others * (limit - 1.0)
    for step in 2.0 ** -np.arange(-3, 32, 0.5):
        below, above = (
            others * (boxes.outline.log_sum(limit, stratum.tilt + change) - log_sum) + 50
            for change in (-step, step)
        )
        low, high = max(low, -below / step), min(high, above / step)
    return math.floor(low) + stratum.start, math.ceil(high) + stratum.stop


def _fast_size(least: int) -> int:
    return min(odd << ((least - 1) // odd).bit_length() for odd in (1, 3, 5, 9, 15))


def _transform(probabilities: Array, start: int, size: int) -> Array:
    return np.fft.rfft(
        np.bincount((start + np.arange(len(probabilities))) % size, probabilities, size)
    )


def _inverse(frequencies: Array, spectrum: Array, size: int, totals: Array) -> Array:
    if len(totals) * len(frequencies) < size:
        phases = np.exp(2j * np.pi / size * (np.outer(totals % size, frequencies) % size))
        return (phases @ (spectrum * (1 + (2 * frequencies % size > 0)))).real / size
    whole = np.zeros(size // 2 + 1, complex)
    whole[frequencies] = spectrum
    return np.fft.irfft(whole, size)[totals % size]


def _difference_of_powers(whole: Array, part: Array, n: int) -> Array:
    """whole^n - (whole - part)^n, without cancellation where the part is small."""
    powers = whole**n
    difference = powers - (whole - part) ** n
    close = 2 * n * abs(part) < abs(whole)
    z = -part[close] / whole[close]
    log = np.log1p(2 * z.real + abs(z) ** 2) / 2 + 1j * np.arctan2(z.imag, 1 + z.real)
    difference[close] = -powers[close] * np.expm1(n * log)
    return difference
