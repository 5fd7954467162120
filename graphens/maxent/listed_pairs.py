"""The law of most entropy where the mean degrees and strengths rule some pairs out.

Fugacities that give such a pair no edges still have to keep its sum over weights finite, and the
other pairs may need them beyond that bound. So the pairs that remain are found first, and listed.
"""

from collections.abc import Callable

import numpy as np

from graphens.arguments import Array
from graphens.maxent.newton import Newton, Point

MAX_SLOTS = 600  # the Hessian is dense


class ListedPairs(Newton):
    """The logs are a for each slot, then t for each, as in `weighted_sums`."""

    _aim = 3e-12
    _advice = "These weights are too extreme for this model; try FixedStrengths or ShuffledWeights"

    def __init__(
        self, slots: Array, weights: Array, size: int, *, whole: bool, keep_degrees: bool
    ) -> None:
        """`slots` has a row for every pair, and `weights` the data's on it, or 0."""
        edges = weights > 0
        excess = weights - (whole and keep_degrees) * edges
        is_open, before = np.ones(len(slots), bool), -1
        while is_open.sum() != before:  # a real weight needs an edge, and an edge a weight
            before = is_open.sum()
            varies = _can_change(slots, is_open & ~edges, edges, size) & keep_degrees
            is_open &= edges | varies | (not keep_degrees)
            has_excess = is_open & _can_change(slots, is_open, excess > 0, size)
            is_open &= has_excess | (whole and keep_degrees)
        self.rows = np.flatnonzero(is_open)
        self._slots, self._size = slots[is_open], size
        self._varies, self._has_excess = varies[is_open], has_excess[is_open]
        self._whole, self._keep_degrees = whole, keep_degrees
        degrees = self.sums((edges | (not keep_degrees))[is_open])
        strengths = self.sums(weights[is_open])
        wanted = np.append(degrees, self.sums(excess[is_open]))
        super().__init__(wanted, np.append(np.ones(size), np.where(strengths, strengths, 1)))
        self._damping = np.zeros(2 * size)

    def sums(self, values: Array) -> Array:
        """For each slot, over its listed pairs."""
        return np.bincount(self._slots.ravel(), np.repeat(values, 2), self._size).astype(float)

    def law(self) -> tuple[Array, Array]:
        """For each pair, the probability of an edge and the rate at which its weights fall."""
        probabilities, _, rates = self._pairs(self.solve()[0])
        return (np.exp(-rates) if self._whole and not self._keep_degrees else probabilities), rates

    def _pairs(self, logs: Array) -> tuple[Array, Array, Array]:
        """The probability of an edge, the mean of its excess, and the rate."""
        a, t = logs.reshape(2, -1)[:, self._slots].sum(axis=2)
        rates = np.where(self._has_excess, -t, np.inf)
        gaps = -np.expm1(-rates) if self._whole else rates
        probabilities = np.where(self._varies, np.exp(-np.logaddexp(0, np.log(gaps) - a)), 1)
        return probabilities, (np.exp(-rates) if self._whole else 1) / gaps, rates

    def _start(self) -> Array:
        degrees, excesses = self._wanted.reshape(2, -1)
        inverse = degrees / np.where(excesses, excesses, 1)
        return np.append(np.zeros(self._size), -(np.log1p(inverse) if self._whole else inverse) / 2)

    def _moments(self, logs: Array) -> tuple[Array, Array] | None:
        if (logs[self._size + self._slots[self._has_excess]].sum(axis=1) >= 0).any():
            return None
        p, mean, _ = self._pairs(logs)
        between = p * (1 - p) * mean
        of_excess = p * mean * (self._whole + mean) + between * mean
        a, b, c = map(self._spread, (p * (1 - p), between, of_excess))
        self._covariance = np.block([[a, b], [b, c]])
        return np.append(self.sums(p), self.sums(p * mean)), self._covariance.diagonal()

    def _spread(self, values: Array) -> Array:
        matrix = np.bincount(self._slots @ [self._size, 1], values, self._size**2)
        square = matrix.reshape(self._size, self._size)
        return square + square.T + np.diag(self.sums(values))

    def _covariance_times(self, vector: Array) -> Array:
        return self._covariance @ vector

    def _preconditioner(self, point: Point) -> Callable[[Array], Array]:
        scale = (point.spreads > 0) / np.sqrt(np.where(point.spreads > 0, point.spreads, 1))
        scaled = self._covariance * np.outer(scale, scale)
        inverse = np.linalg.pinv(scaled, 1e-13, hermitian=True) * np.outer(scale, scale)
        return lambda vector: inverse @ vector

    def _reach(self, direction: Array) -> float:
        return abs(direction if self._whole else direction[: self._size]).max()


def _can_change(slots: Array, can_rise: Array, can_fall: Array, size: int) -> Array:
    """Whether a pair lies on a cycle of rises and falls, which keeps the sum at every slot."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    arcs = np.concatenate([slots, slots[:, ::-1]]) + np.array([0, size])
    rows = np.concatenate([arcs[np.tile(can_rise, 2)], arcs[np.tile(can_fall, 2), ::-1]])
    links = coo_array((np.ones(len(rows)), rows.T.astype(np.int32)), (2 * size, 2 * size))
    part = connected_components(links, connection="strong")[1]
    return part[slots[:, 0]] == part[size + slots[:, 1]]
