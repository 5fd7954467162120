"""Mean degrees under the law of `circle`, from the nodes' r."""

import math
from functools import cache

import numpy as np

from graphens.arguments import Array
from graphens.direct.space.circle import fermi

_MAX_GRID, _PAIRS_AT_ONCE, _PROBED_NODES = 2**14, 2**16, 4096


@cache
def _quadrature() -> tuple[Array, Array]:
    """The tanh-sinh rule on (0, 1), which resolves a layer of any width at either end."""
    t = np.arange(-40, 41) / 13
    x = 1 / (1 + np.exp(math.pi * np.sinh(t)))
    return x, math.pi / 13 * np.cosh(t) * x * x[::-1]


def _mean_probability(logs: Array, beta: float) -> Array:
    """At a uniform distance, for r_u r_v = exp(`logs`). The integral is split where z = 1."""
    (x, weights), top = _quadrature(), logs[:, None] - math.log(2)
    split = np.maximum(top, 0)
    near = np.exp(-split) * fermi(top - split + np.log(x), beta)
    far = split * np.exp(-split * x) * fermi(top - split * x, beta)
    return (near + far) @ weights


class Spectrum:
    """The nodes on an even grid of ln r, each shared by two points so that its 1/r is kept."""

    def __init__(self, r: Array, spacing: float) -> None:
        logs = np.log(r)
        low, width = logs.min(), np.ptp(logs)
        spacing = max(spacing, width / _MAX_GRID)
        self._cells = ((logs - low) / spacing).astype(np.int64)
        self._shares = np.expm1(low + spacing * self._cells - logs) / math.expm1(-spacing)
        size = self._cells.max() + 2
        upper = np.bincount(self._cells, self._shares, size)
        self._counts = np.bincount(self._cells, minlength=size) - upper + np.roll(upper, 1)
        self._sums = 2 * low + spacing * np.arange(2 * size - 1)

    def _at_grid(self, beta: float, shift: float) -> Array:
        probabilities = _mean_probability(self._sums + shift, beta)
        return np.correlate(probabilities, self._counts) - probabilities[::2]

    def degrees(self, beta: float) -> Array:
        """At uniform positions."""
        grid = self._at_grid(beta, 0)
        return grid[self._cells] * (1 - self._shares) + grid[self._cells + 1] * self._shares

    def edges(self, beta: float, shift: float = 0) -> float:
        """The same for the edges, with each r_u r_v larger by the factor exp(`shift`)."""
        return max(float(self._at_grid(beta, shift) @ self._counts) / 2, 0)


def _probabilities(positions: Array, r: Array, beta: float, u: Array, v: Array) -> Array:
    gaps = abs(positions[u] - positions[v])
    with np.errstate(divide="ignore"):
        return fermi(np.log(np.minimum(gaps, 1 - gaps) * r[u] * r[v]), beta) * (u != v)


def degrees_at(positions: Array, r: Array, beta: float) -> Array:
    """Summed over all pairs."""
    nodes, sums = np.arange(len(r)), np.zeros(len(r))
    rows = _PAIRS_AT_ONCE // max(len(r), 1) + 1
    for start in range(0, len(r), rows):
        probabilities = _probabilities(
            positions, r, beta, nodes[start : start + rows, None], nodes[start:]
        )
        sums[start : start + rows] += probabilities.sum(axis=1)
        sums[start + rows :] += probabilities[:, rows:].sum(axis=0)
    return sums


def rough_edges_at(positions: Array, r: Array, beta: float) -> float:
    """From some nodes, and others at ever more places ahead of them."""
    n, order = len(r), np.argsort(positions)
    places = np.arange(0, n, n // _PROBED_NODES + 1)[:, None]
    ahead = np.unique(np.geomspace(1, max(n // 2, 1), 64).astype(np.int64))
    probabilities = _probabilities(positions, r, beta, order[places], order[(places + ahead) % n])
    return float(n * probabilities.mean(axis=0) @ np.diff(ahead, prepend=0))
