"""The pseudo-likelihood: each pair given all the others. With independent edges it is exact."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from graphens.arguments import Array
from graphens.fitting.base_odds import MAX_PAIRS
from graphens.fitting.design import design_of
from graphens.fitting.networks import Network, pooled_terms
from graphens.fitting.newton import Optimum, maximized

_MAX_PAIRS_TO_START = 10**6  # that are listed for the start of a chain


@dataclass(frozen=True)
class Solution:
    theta: Array
    covariance: Array
    monte_carlo_errors: Array
    log_likelihood: float | None = None  # where it is known exactly
    converged: bool = True


class Regression:
    """Logistic, of each observed pair's state on its changes.

    Each network with a fixed edge count has an intercept. Under fixed degrees ln(q_u q_v) is added.
    """

    def __init__(self, networks: Sequence[Network], *, is_start: bool) -> None:
        self.terms = pooled_terms([network.terms for network in networks])
        sizes = np.array([network.base.law.space.n_pairs for network in networks], float)
        most = np.full(len(sizes), MAX_PAIRS)
        if is_start:
            most = np.maximum(_MAX_PAIRS_TO_START * sizes / sizes.sum(), 1000)
        designs = [design_of(x, x.terms, int(own)) for x, own in zip(networks, most)]
        changes, self.offsets, self.joined, self.apart = map(np.concatenate, [*zip(*designs)][:4])
        owners = np.repeat(np.arange(len(designs)), [len(design.offsets) for design in designs])
        self.sampled = np.array([design.sampled for design in designs])[owners]
        settings = (network.base.law.setting for network in networks)
        is_fixed = np.array([setting.min_edges == setting.max_edges for setting in settings])
        columns = np.column_stack([changes, owners[:, None] == np.flatnonzero(is_fixed)])
        self.scales = abs(columns).max(axis=0, initial=0)
        self.scales[self.scales == 0] = 1
        self.columns = columns / self.scales
        # Under a fixed edge count, only differences between the pairs of one network tell anything.
        self._references = np.where(is_fixed[owners], np.searchsorted(owners, owners), -1)

    def require_variation(self, *, pairwise: bool = False) -> None:
        """Of all terms, or of those that leave the edges independent."""
        terms, rows = self.terms, self.columns[:, : len(self.terms.names)]
        if pairwise:
            terms, rows = terms.pairwise(), rows[:, terms.are_pairwise]
        if (self._references >= 0).any():
            rows = rows - rows[self._references] * (self._references[:, None] >= 0)
        if terms.names:
            terms.require_variation(rows)

    def solution(self) -> Solution:
        k = len(self.terms.names)
        self.require_variation()
        optimum = self._maximized(np.ones(len(self.scales), bool))
        if optimum.escape is not None:
            self.terms.refuse_boundary(optimum.escape[:k])
        inverse = np.linalg.inv(optimum.information)
        # The pairs that were left out add noise to the gradient.
        probabilities = self._probabilities(self.columns @ optimum.theta + self.offsets)
        variances = self.apart * probabilities**2 / self.sampled * (self.sampled < 1)
        noise = inverse @ (self.columns.T * variances) @ self.columns @ inverse
        return Solution(
            (optimum.theta / self.scales)[:k],
            (inverse / np.outer(self.scales, self.scales))[:k, :k],
            (np.sqrt(noise.diagonal()) / self.scales)[:k],
            optimum.value if (self.sampled == 1).all() else None,
        )

    def start(self, wanted: Array) -> tuple[Array, Array | None]:
        """Couplings for the `wanted` terms that have finite ones, and 0 for the others.

        Also the direction in which the rest escaped, if any did.
        """
        k = len(wanted)
        free = np.append(wanted, np.ones(len(self.scales) - k, bool))
        for j in range(k):  # the intercepts come last, and stay
            others = free & ((np.arange(len(free)) <= j) | (np.arange(len(free)) >= k))
            gram = self.columns[:, others].T @ self.columns[:, others]
            free[j] &= (
                np.linalg.matrix_rank(gram, hermitian=True) == others.sum() if free[j] else False
            )
        theta, escape = np.zeros(len(free)), None
        while free[:k].any():
            optimum, direction = self._maximized(free), np.zeros(len(free))
            if optimum.escape is None:
                theta[free] = optimum.theta
                break
            direction[free] = optimum.escape
            escape = direction[:k] if escape is None else escape
            free[np.where(free[:k], abs(direction[:k]), -1).argmax()] = False
        return (theta / self.scales)[:k], escape

    def information(self, theta: Array) -> Array:
        """Of the terms, at these couplings. For bases whose number of edges is free."""
        p = self._probabilities(self.columns @ (theta * self.scales) + self.offsets)
        scaled = (self.columns.T * ((self.joined + self.apart) * p * (1 - p))) @ self.columns
        return scaled * np.outer(self.scales, self.scales)

    @staticmethod
    def _probabilities(logits: Array) -> Array:
        return np.exp(-np.logaddexp(0, -logits))

    def _maximized(self, free: Array) -> Optimum:
        columns, total = self.columns[:, free], self.joined + self.apart

        def likelihood(theta: Array) -> tuple[float, Array, Array]:
            logits = columns @ theta + self.offsets
            log_apart = -np.logaddexp(0, logits)
            probabilities, others = np.exp(logits + log_apart), np.exp(log_apart)
            return (
                self.joined @ logits + total @ log_apart,
                (self.joined * others - self.apart * probabilities) @ columns,
                (columns.T * (total * probabilities * others)) @ columns,
            )

        # From the density, since in a sparse graph each Newton step would gain only a factor e.
        odds = np.log((self.joined.sum() + 0.5) / (self.apart.sum() + 0.5))
        goal = odds - np.average(self.offsets, weights=total)
        weighted = columns.T * total
        return maximized(likelihood, np.linalg.lstsq(weighted @ columns, goal * weighted.sum(1))[0])
