"""Autocorrelation times and R-hat, for many series at once.

The estimators are those of ArviZ: Geyer's initial monotone sequence and split R-hat. Here they
work on all components of a vector together. `series` is always (chains, draws, components).
"""

import numpy as np

from graphens.arguments import Array

MIN_DRAWS = 4


def split(series: Array) -> Array:
    """Each chain as two, so that a drift looks like a disagreement."""
    half = series.shape[1] // 2
    return np.concatenate([series[:, :half], series[:, series.shape[1] - half :]])


def _variances(series: Array) -> tuple[Array, Array]:
    """Within chains, and in all."""
    chains, draws, _ = series.shape
    within = series.var(axis=1, ddof=1).mean(axis=0)
    between = series.mean(axis=1).var(axis=0, ddof=1) if chains > 1 else 0
    return within, within * (draws - 1) / draws + between


def correlations(series: Array, *, pooled: bool = False) -> Array:
    """The autocorrelation at each lag: (draws, components), or one column if `pooled`."""
    draws = series.shape[1]
    spectrum = np.fft.rfft(series - series.mean(axis=1, keepdims=True), 2 * draws, axis=1)
    power = (spectrum.real**2 + spectrum.imag**2).mean(axis=0)
    covariance = np.fft.irfft(power, axis=0)[:draws] / draws
    within, total = _variances(series)
    lost = within - covariance
    if pooled:
        lost, total = lost.sum(axis=1, keepdims=True), total.sum(keepdims=True)
    rho = 1 - np.divide(lost, total, out=np.ones_like(lost), where=total > 0)
    rho[0] = 1
    return rho


def integrated_time(series: Array, *, pooled: bool = False) -> Array:
    """1 + 2 Σ rho: by how much correlation inflates the variance of the mean."""
    rho = correlations(series, pooled=pooled)
    pairs = rho[: len(rho) // 2 * 2].reshape(len(rho) // 2, 2, -1).sum(axis=1)
    tau = 2 * np.minimum.accumulate(pairs, axis=0).clip(min=0).sum(axis=0) - 1
    return np.maximum(tau, 1 / np.log10(max(series.shape[0] * series.shape[1], 10)))


def rhat(series: Array) -> Array:
    """1 where the chains agree or nothing varies; infinite where only the chains differ."""
    within, total = _variances(series)
    return np.sqrt(np.divide(total, within, out=np.where(total > 0, np.inf, 1.0), where=within > 0))


def rank_rhat(series: Array) -> Array:
    """For one component: the worse R-hat of the normalised ranks, and of those of the spread."""
    return np.maximum(*(rhat(_normal_scores(x)) for x in (series, abs(series - np.median(series)))))


def _normal_scores(series: Array) -> Array:
    from scipy.special import ndtri

    _, place, counts = np.unique(series, return_inverse=True, return_counts=True)
    ranks = np.cumsum(counts) - (counts - 1) / 2
    return ndtri((ranks - 3 / 8) / (series.size + 1 / 4))[place].reshape(series.shape)
