"""The fugacities at which the mean strengths, and perhaps the mean degrees, are the wanted ones."""

from collections.abc import Callable

import numpy as np

from graphens.arguments import Array
from graphens.maxent.newton import DAMPING, Newton, Point
from graphens.maxent.weighted_sums import BETWEEN, OF_EDGES, PairSums, Roles

_ROUNDING = 2e-13


class StrengthSolver(Newton):
    """The vector of logs has a for each class, then t for each."""

    _aim = 3e-12
    _advice = (
        "These constraints may leave some pairs no freedom, as in a star, and then no model of "
        "this form has them; try the other keep_degrees, or FixedStrengths or ShuffledWeights"
    )

    def __init__(self, roles: Roles, degrees: Array, strengths: Array) -> None:
        """Both are for one node of each class, and above 0."""
        self._roles, self._degrees = roles, degrees * (not roles.certain)
        self._excesses = strengths - roles.whole * self._degrees
        sizes = np.tile(roles.sizes, 2)
        units = np.append(np.ones(len(degrees)), strengths)  # which have any scale
        super().__init__(np.append(self._degrees, self._excesses) * sizes, units * sizes)
        if not roles.whole:
            self._damping[len(degrees) :] = DAMPING * roles.sizes * strengths**2 / roles.sizes.sum()

    def _slack(self, point: Point) -> Array:
        """The gaps are free of cancellation, so only the sums round."""
        return _ROUNDING * self._wanted / self._members

    def _start(self) -> Array:
        """Each node as if its partners were like itself, and the graph sparse."""
        roles = self._roles
        nodes = roles.sizes.sum() / (2 if roles.sources else 1)
        means = self._excesses / (nodes if roles.certain else self._degrees)
        if roles.whole:
            with np.errstate(divide="ignore"):
                t, gaps = -np.log1p(1 / means) / 2, 1 / (1 + means)
        else:
            t, gaps = -0.5 / means, 1 / means
        if roles.certain:
            return np.append(np.zeros(len(t)), t)
        ends = self._degrees @ roles.sizes / (2 if roles.sources else 1)
        empty = 1 - self._degrees / (nodes + 1)
        return np.append(np.log(self._degrees * np.sqrt(gaps / ends / empty.clip(1 / nodes))), t)

    def _clearances(self, logs: Array) -> Array:
        """For each class, the least -t of its pairs. At 0 a mean weight diverges."""
        roles, t = self._roles, logs[len(self._degrees) :]
        best = np.empty(len(t))
        first, second = np.split(np.arange(len(t)), [roles.sources])
        for own, others in ((first, second), (second, first if roles.sources else second)):
            top = others[t[others].argmax()]
            best[own] = t[top]
            if roles.twins[top] >= 0 and roles.sizes[top] + roles.own_pair == 0:
                best[roles.twins[top]] = t[others[others != top]].max(initial=-np.inf)
        return -t - best

    def _bent(self, point: Point, step: Array) -> Array:
        """The few classes that would overshoot are held back, so that the others need not be."""
        before, after = self._clearances(point.logs), self._clearances(point.logs + step)
        rises = step[len(before) :]
        is_held = (after < before / 4) & (rises > 0.375 * before)
        shares = np.where(is_held, 0.375 * before / np.where(is_held, rises, 1), 1)
        return step * np.tile(shares, 2)

    def _moments(self, logs: Array) -> tuple[Array, Array] | None:
        if not (self._clearances(logs) > 0).all():
            return None
        self._sums = PairSums(self._roles, logs)
        totals = self._sums.totals
        if not np.isfinite(totals).all():
            return None
        return totals[:OF_EDGES].ravel(), totals[OF_EDGES:BETWEEN].ravel()

    def _covariance_times(self, vector: Array) -> Array:
        return self._sums.covariance_times(vector)

    def _preconditioner(self, point: Point) -> Callable[[Array], Array]:
        """A node's degree and strength go together, so each 2 × 2 block is inverted."""
        diagonal = np.where(self._free, point.spreads + self._damping, np.inf).reshape(2, -1)
        slopes = self._sums.totals[BETWEEN] / diagonal
        scale = 1 / (diagonal * (1 - slopes[0] * slopes[1]).clip(1e-12))

        def inverse(vector: Array) -> Array:
            parts = vector.reshape(2, -1)
            return (scale * (parts - (slopes * parts)[::-1])).ravel()

        return inverse

    def _reach(self, direction: Array) -> float:
        """With real weights t is no logarithm, and only Z's divergence limits its steps."""
        return abs(direction if self._roles.whole else direction[: len(self._degrees)]).max()
