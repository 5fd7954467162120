"""Reweighting under quenched disorder, where each graph has a partition function of its own."""

import numpy as np

from graphens.analysis.jackknife import BLOCKS, central_moments
from graphens.arguments import Array
from graphens.thermodynamics.mbar import pooled_states


class QuenchedMixture:
    """As `Mixture`, but it reweights within each chain's graph, and then averages over graphs.

    Chain i must have had the same graph in every state. The jackknife leaves out whole graphs.
    """

    def __init__(self, logs: Array) -> None:
        states, _, chains, draws = logs.shape
        self._log_mixture, overlaps = np.empty((states, chains, draws)), []
        for chain in range(chains):
            _, shares, log_mixture = pooled_states(logs[:, :, chain : chain + 1])
            self._log_mixture[:, chain] = log_mixture.reshape(states, draws)
            overlaps.append((shares[:-1] * shares[1:]).sum(axis=1) / draws)
        self.overlaps = np.mean(overlaps, axis=0)

    def weights(self, logs: Array) -> Array:
        """Every graph gets the same total."""
        logs = logs - self._log_mixture
        weights = np.exp(logs - logs.max(axis=(0, 2), keepdims=True))
        return (weights / weights.sum(axis=(0, 2), keepdims=True)).ravel() / logs.shape[1]

    def effective_draws(self, weights: Array) -> float:
        """In a typical graph. Too few bias each graph's mean, which more graphs cannot cure."""
        own = weights.reshape(self._log_mixture.shape) * self._log_mixture.shape[1]
        return float(np.median(1 / np.square(own).sum(axis=(0, 2))))

    def moments(self, weights: Array, values: Array) -> Array:
        """As `Mixture.moments`, with a fifth row: the mean over graphs of each one's variance."""
        shape = *self._log_mixture.shape, -1
        is_defined = ~np.isnan(values)
        terms = weights[:, None] * is_defined
        with np.errstate(divide="ignore", invalid="ignore"):
            center = (terms * np.nan_to_num(values)).sum(axis=0) / terms.sum(axis=0)
            gaps = np.where(is_defined, values - center, 0)
            sums = np.array([(terms * gaps**k).reshape(shape).sum(axis=(0, 2)) for k in range(5)])
            thermal = sums[2] - np.nan_to_num(sums[1] ** 2 / sums[0])
            by_graph = np.concatenate([sums, thermal[None]])
            parts = np.array_split(by_graph, min(BLOCKS, by_graph.shape[1]), axis=1)
            blocks = np.stack([part.sum(axis=1) for part in parts], axis=1)
            total = blocks.sum(axis=1, keepdims=True)
            kept = np.concatenate([total, total - blocks], axis=1)
            return np.concatenate([central_moments(kept[:5], center), kept[5:] / kept[0]])
