"""Errors of functions of averages, from leaving out one block of draws at a time."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from graphens.arguments import Array

BLOCKS = 32  # which give an error to an eighth, and are still long
# The mean excess of so many extreme draws gives the scale of a tail, and the next extreme lies so
# many scales further out. `validation/ordered_phases.py` measures the resulting spread of z.
_TAIL_DRAWS, _TAIL_SCALES = 20, 1.5


def block_slices(chains: int, draws: int) -> list[tuple[int, slice]]:
    """Few and long, so that they are independent despite autocorrelation."""
    ends = np.linspace(0, draws, min(-(-BLOCKS // chains), draws) + 1).astype(int)
    return [(chain, slice(a, b)) for chain in range(chains) for a, b in pairwise(ends)]


def block_sums(series: Array) -> Array:
    """From (chains, draws, ...) to (blocks, ...)."""
    return np.array([series[block].sum(axis=0) for block in block_slices(*series.shape[:2])])


def jackknife_error(left_out: Array) -> Array:
    """From the values that result without each block."""
    return np.sqrt((len(left_out) - 1) * np.var(left_out, axis=0))


def jackknife(sums: Array, function: Callable[[Array], Array]) -> tuple[Array, Array]:
    """`function` of the total over the blocks, and its error."""
    total = sums.sum(axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        return function(total), jackknife_error(np.array([function(total - s) for s in sums]))


def central_moments(sums: Array, center: Array | float) -> Array:
    """The mean and the central moments 2 to 4, from sums of the powers 0 to 4 about `center`."""
    a, b, c, d = sums[1:] / sums[0]
    third, fourth = c - 3 * a * b + 2 * a**3, d - 4 * a * c + 6 * a**2 * b - 3 * a**4
    return np.array([center + a, b - a**2, third, fourth])


def left_out_moments(gaps: Array, by_chain: bool) -> Array:
    """`central_moments` of all draws, then without each block or chain: (4, 1 + blocks, ...)."""
    powers = np.nan_to_num(np.stack([gaps * 0 + 1, gaps, gaps**2, gaps**3, gaps**4], axis=2))
    sums = powers.sum(axis=1) if by_chain else block_sums(powers)
    total = sums.sum(axis=0, keepdims=True)
    with np.errstate(divide="ignore", invalid="ignore"):
        return central_moments(np.concatenate([total, total - sums]).swapaxes(0, 1), 0)


def with_next_extremes(gaps: Array) -> list[Array]:
    """`central_moments` of (draws, ...) with one more draw above the highest; and below the lowest.

    The jackknife sees only the draws that were made. A high moment of a skewed quantity is too low
    in most runs, and its jackknife error is then too low as well.
    """
    known = np.nan_to_num(gaps)
    sums = np.array([np.isfinite(gaps).sum(axis=0), *((known**k).sum(axis=0) for k in range(1, 5))])
    ranked, found = np.sort(known, axis=0), []
    for tail in (ranked[::-1][: _TAIL_DRAWS + 1], ranked[: _TAIL_DRAWS + 1]):
        extreme = tail[0] + _TAIL_SCALES * (tail.mean(axis=0) - tail[-1])
        found.append(central_moments(sums + np.array([extreme**k for k in range(5)]), 0))
    return found
