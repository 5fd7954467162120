"""Averages under any weight from the draws of several: the multistate Bennett acceptance ratio."""

import numpy as np

from graphens.analysis.jackknife import block_slices, central_moments
from graphens.arguments import Array

# Newton's method needs far fewer iterations. It is trusted for steps up to the last, in ln Z.
_ITERATIONS, _TOLERANCE, _LARGEST_STEP = 200, 1e-10, 2.0


def _shares(logs: Array, free: Array) -> tuple[Array, Array]:
    """For each draw, the probability that each state gave it; and the log of their mixture."""
    shares = logs - free[:, None]
    top = shares.max(axis=0)
    total = np.exp(shares - top, out=shares).sum(axis=0)
    return shares / total, top + np.log(total)


def _solved(logs: Array, free: Array) -> Array:
    """ln Z of each state but for a constant, at which each explains equally many draws.

    Newton's method. Between states that do not overlap it leaves the guess as it is.
    """
    each = logs.shape[1] / len(logs)
    for _ in range(_ITERATIONS):
        shares = _shares(logs, free)[0]
        counts = shares.sum(axis=1)
        if abs(counts - each).max() < _TOLERANCE * each:
            break
        step = np.linalg.lstsq(np.diag(counts) - shares @ shares.T, counts - each, 1e-10)[0]
        is_near = abs(np.diff(step)).max(initial=0) < _LARGEST_STEP and counts.min() > each / 2
        if is_near and abs(step).max() < _TOLERANCE:
            break
        free = free + (step if is_near else np.log(np.maximum(counts / each, 1e-300)))
    return free


def pooled_states(logs: Array) -> tuple[Array, Array, Array]:
    """ln Z of each state but for a constant, and then what `_shares` gives. See `Mixture`."""
    gaps = [(logs[k + 1, k : k + 2] - logs[k, k : k + 2]).mean() for k in range(len(logs) - 1)]
    flat = logs.reshape(len(logs), -1)
    free = _solved(flat, np.cumsum([0, *gaps]))
    return free, *_shares(flat, free)


class Mixture:
    """The pooled draws of states in a row, with what a jackknife over blocks of them needs.

    `logs` is (states, states, chains, draws): ln W of the first on the draws of the second.
    """

    def __init__(self, logs: Array) -> None:
        states, _, chains, draws = logs.shape
        flat = logs.reshape(states, -1)
        free, shares, self._log_mixture = pooled_states(logs)
        self.overlaps = (shares[:-1] * shares[1:]).sum(axis=1) / (chains * draws)  # of neighbours
        # A row for all draws, and one without each block: by what that multiplies each weight.
        factors = [np.ones(flat.shape[1])]
        for chain, rows in block_slices(chains, draws):
            is_kept = np.ones(logs.shape[1:], bool)
            is_kept[:, chain, rows] = False
            own = _solved(flat[:, is_kept.ravel()], free) if is_kept.any() else free
            factors.append(is_kept.ravel() / (np.exp(free - own) @ shares))
        self._factors = np.array(factors)

    def weights(self, logs: Array) -> Array:
        """Of the draws, from ln W of the target on each."""
        logs = logs.ravel() - self._log_mixture
        weights = np.exp(logs - logs.max())
        return weights / weights.sum()

    def effective_draws(self, weights: Array) -> float:
        return float(1 / np.square(weights).sum())

    def moments(self, weights: Array, values: Array) -> Array:
        """The mean and the central moments 2 to 4, from all draws and then without each block.

        `values` is (draws, components), and the result (4, 1 + blocks, components).
        """
        is_defined = ~np.isnan(values)
        terms = weights[:, None] * is_defined
        with np.errstate(divide="ignore", invalid="ignore"):
            center = (terms * np.nan_to_num(values)).sum(axis=0) / terms.sum(axis=0)
            gaps, sums = np.where(is_defined, values - center, 0), [self._factors @ terms]
            for _ in range(4):
                sums.append(self._factors @ (terms := terms * gaps))
            return central_moments(np.array(sums), center)
