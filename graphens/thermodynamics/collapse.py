"""Fitting curves of several sizes to one, whose shape is not known.

At a point x and the size n, with z = (x - x_c) n^(1/nu) and u = n^(-1/nu),

    ln mean = exponent × ln n + f(z) + u h(z),    ln(variance / mean²) = g(z) + u k(z).

So the second kind of curves cross at x_c. The four functions are Gaussian processes and are
integrated out, as in Harada's method. What is left is a law of x_c and 1/nu, summed on a grid.
"""

import itertools
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from graphens.arguments import Array

_LENGTHS = 1.1, 1.6  # of f and g, where z = 1 moves the mean by its standard deviation
_HEIGHT, _BROAD = 2.0, 10.0  # of their wiggles, and of their levels
# Corrections over u: to the level of the mean, and to the width of the window.
_LEVEL, _WIDENING = 0.3, 1.2
# The likeliest is taken: for the level of the variance, and for the parts that grow with z.
_VARIANCE_LEVELS, _GROWING = (0.1, 0.4, 1.2, 4.0), (0.125, 0.35, 1.0, 3.0)
# Of the square of a correction; and of the noise that keeps points far from x_c from deciding.
_SECOND_ORDER, _FAR = 4.0, 0.22
# The range that is searched, for nu from 0.2 to 12.5.
_INVERSE_NU = 0.08, 5.0
_MARGIN = 0.3  # of the range, by which x_c is sought beyond it
# Points on each axis; how often the grid narrows; and to points this near the best in ln L.
_GRID, _ZOOMS, _UNLIKELY = 21, 6, 12.0


class Fit(NamedTuple):
    means: Array  # x_c, 1/nu and the exponent
    errors: Array
    misfit: float  # chi-squared for each number, about 1


@dataclass(frozen=True)
class Collapse:
    sizes: Array
    points: Array
    logs: Array  # (2, sizes, points): of the mean, and of the relative variance
    covariances: Array  # (2, 2, sizes, points)

    def without_smallest(self) -> "Collapse":
        return Collapse(self.sizes[1:], self.points, self.logs[:, 1:], self.covariances[:, :, 1:])

    @cached_property
    def _steepness(self) -> tuple[float, float, float]:
        """Where a typical size is steepest, and there its slope, and its relative spread."""
        reach = max(len(self.points) // 8, 1)  # points so close would show only their noise
        mean, x, rows = self.logs[0], self.points, np.arange(len(self.sizes))
        slopes = abs(mean[:, reach:] - mean[:, :-reach]) / (x[reach:] - x[:-reach]) + 1e-300
        k = slopes.argmax(axis=1)
        spreads = np.maximum(self.logs[1, rows, k], self.logs[1, rows, k + reach]) / 2
        center = float((x[k] + x[k + reach]).mean() / 2)
        return center, float(np.exp(np.log(slopes[rows, k]).mean())), float(np.exp(spreads.mean()))

    @cached_property
    def _typical(self) -> float:
        """Scales are set at this size. At any other, they would favour a large or a small nu."""
        return float(np.exp(np.log(self.sizes).mean()))

    @cached_property
    def _noise(self) -> Array:
        return np.block([[np.diag(x.ravel()) for x in row] for row in self.covariances])

    def _judged(self, place: float, inverse_nu: float, shape: tuple[float, ...]) -> Array:
        """The log-likelihood, the exponent and its variance, and the misfit.

        `shape` is u at the typical size, the length, and the three heights of the corrections.
        """
        from scipy.linalg import cho_factor, cho_solve

        (center, slope, spread), (length, level, *heights) = self._steepness, shape[1:]
        ratios = np.repeat(self.sizes / self._typical, len(self.points))
        distance = (
            np.tile(self.points - place, len(self.sizes)) * ratios**inverse_nu * slope / spread
        )
        # From the steepest place, so that the shape of f says nothing about x_c.
        z = distance - (center - place) * slope / spread
        w = 2 * np.arcsinh(z / 2)  # in which power laws far out are straight
        u = shape[0] * ratios**-inverse_nu
        near = np.exp(-np.square(np.subtract.outer(w, w) / length) / 2)
        matrix, size = self._noise.copy(), len(z)
        for k, (own, height) in enumerate(zip((min(spread, 1), 1), heights)):
            block = own**2 * (_HEIGHT**2 * near + np.outer(w, w)) + _BROAD**2
            block += np.outer(*[np.minimum((level if k else _LEVEL) * u, _BROAD)] * 2)
            first = np.outer(*[np.minimum(height * u * np.sqrt(1 + z**2), _HEIGHT)] * 2)
            block += first * (1 + _SECOND_ORDER * first) * (1 + near) / 2
            block += np.diag(np.minimum(_FAR * u * distance**2, _BROAD) ** 2)
            matrix[k * size : (k + 1) * size, k * size : (k + 1) * size] += block
        values = (self.logs - self.logs.mean(axis=(1, 2), keepdims=True)).ravel()
        design = np.append(np.log(ratios), np.zeros(size))
        factor = cho_factor(matrix, check_finite=False)
        solved = cho_solve(factor, np.column_stack([values, design]), check_finite=False)
        variance = 1 / (design @ solved[:, 1])
        exponent = variance * design @ solved[:, 0]
        squares = values @ solved[:, 0] - exponent**2 / variance
        log = (np.log(variance) - squares) / 2 - np.log(np.diag(factor[0])).sum()
        return np.array([log, exponent, variance, squares / len(values)])

    def fit(self) -> Fit:
        margin = _MARGIN * np.ptp(self.points)
        limits = np.array(
            [[self.points[0] - margin, self.points[-1] + margin], np.log(_INVERSE_NU)]
        )
        box, shape = limits, (0.1, _LENGTHS[1], 1.2, 1.0, 1.0)
        for _ in range(_ZOOMS):
            grid = np.array(list(itertools.product(*np.linspace(box[:, 0], box[:, 1], _GRID).T)))
            rows = np.array([self._judged(x, np.exp(log), shape) for x, log in grid])
            (x, log), steps = grid[best := rows[:, 0].argmax()], np.diff(box)[:, 0] / (_GRID - 1)
            expected = 2 ** (np.round(-2 * np.exp(log) * np.log2(self._typical)) / 2)
            shapes = itertools.product([expected], _LENGTHS, _VARIANCE_LEVELS, _GROWING, _GROWING)
            likeliest = max(shapes, key=lambda own: self._judged(x, np.exp(log), own)[0])
            likely = grid[rows[:, 0] > rows[best, 0] - _UNLIKELY]
            wanted = np.column_stack(
                [likely.min(axis=0) - 2 * steps, likely.max(axis=0) + 2 * steps]
            )
            wanted = wanted.clip(limits[:, :1], limits[:, 1:])
            if likeliest == shape and (np.diff(wanted) > np.diff(box) / 2).all():
                break
            box, shape = wanted, likeliest
        probabilities = np.exp(rows[:, 0] - rows[best, 0])
        values = np.column_stack([grid[:, 0], np.exp(grid[:, 1]), rows[:, 1]])
        means = np.average(values, axis=0, weights=probabilities)
        variances = np.average((values - means) ** 2, axis=0, weights=probabilities)
        variances[2] += np.average(rows[:, 2], weights=probabilities)
        # A correction that widens the window of the small sizes can hardly be told from another nu.
        variances[1] += (_WIDENING * means[1] * self._typical ** -means[1]) ** 2
        # Nor can one that shifts the window be told from another x_c.
        _, slope, spread = self._steepness
        shift = shape[0] * min(shape[3], 1) / 2 * spread
        variances += np.square([shift / slope, 0, shift * means[1]])
        return Fit(means, np.sqrt(variances * max(rows[best, 3], 1)), float(rows[best, 3]))
