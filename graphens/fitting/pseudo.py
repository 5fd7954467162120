"""The pseudo-likelihood: each pair given all the others. With independent edges it is exact."""

from dataclasses import dataclass, replace

import numpy as np

from graphens.arguments import Array
from graphens.ensembles.ensemble import Ensemble
from graphens.ensembles.independent import IndependentEdges
from graphens.fitting.design import MAX_PAIRS, MAX_PAIRS_TO_START, Design, design_of
from graphens.fitting.newton import Optimum, maximized
from graphens.fitting.terms import Terms
from graphens.graph.graph import Graph, with_edges


@dataclass(frozen=True)
class Solution:
    theta: Array
    covariance: Array
    monte_carlo_errors: Array
    log_likelihood: float | None = None  # where it is known exactly
    converged: bool = True


def has_independent_edges(ensemble: Ensemble, terms: Terms) -> bool:
    law = ensemble.law
    is_free = law.own_factors and law.max_edges is None
    is_bare = not (law.weight or law.space.multi or law.setting.pinned)
    return bool(is_free and is_bare and terms.are_pairwise.all())


class Regression:
    """Logistic, of each pair's state on its changes.

    Under a fixed edge count it has an intercept. Under fixed degrees ln(q_u q_v) is added to that.
    """

    def __init__(self, graph: Graph, ensemble: Ensemble, terms: Terms, *, is_start: bool) -> None:
        setting, self.terms = ensemble.law.setting, terms
        space = replace(setting.space, multi=False)
        if graph.has_multi_edges:
            rows = np.unique(graph.edges if graph.directed else np.sort(graph.edges), axis=0)
            graph = with_edges(graph, rows)
        by_pair = bool(setting.degrees) or isinstance(ensemble, IndependentEdges)
        most = MAX_PAIRS_TO_START if is_start else MAX_PAIRS
        design = design_of(graph, space, terms, most, by_classes=not by_pair)
        self.offsets = _log_odds(graph, ensemble, design)
        kept = np.isfinite(self.offsets)
        columns = design.changes[kept]
        if setting.min_edges == setting.max_edges:
            columns = np.column_stack([columns, np.ones(len(columns))])
        self.offsets, self.sampled = self.offsets[kept], design.sampled
        self.joined, self.apart = design.joined[kept], design.apart[kept]
        self.scales = abs(columns).max(axis=0, initial=0)
        self.scales[self.scales == 0] = 1
        self.columns = columns / self.scales

    def solution(self) -> Solution:
        k, has_intercept = len(self.terms.names), len(self.scales) > len(self.terms.names)
        self.terms.require_variation(self.columns[:, :k] - has_intercept * self.columns[:1, :k])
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
            optimum.value if self.sampled == 1 else None,
        )

    def start(self, wanted: Array) -> tuple[Array, Array | None]:
        """Couplings for the `wanted` terms that have finite ones, and 0 for the others.

        Also the direction in which the rest escaped, if any did.
        """
        k = len(wanted)
        free = np.append(wanted, np.ones(len(self.scales) - k, bool))
        for j in range(k):  # the intercept comes last, and stays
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


def _log_odds(graph: Graph, ensemble: Ensemble, design: Design) -> Array:
    """Of each pair in the ensemble without the terms."""
    (u, v), space = design.pairs.T, ensemble.law.space
    with np.errstate(divide="ignore"):
        if isinstance(ensemble, IndependentEdges):
            probabilities = ensemble.probability(u, v)
            return np.log(probabilities) - np.log1p(-probabilities)
        if ensemble.law.setting.degrees:
            return np.log(1.0 * graph.out_degrees[u] * graph.in_degrees[v])
    halved = space.loops and not space.directed and space.labeling == "stub"
    return -getattr(ensemble, "mu", 0.0) - np.log(2) * halved * (u == v)
