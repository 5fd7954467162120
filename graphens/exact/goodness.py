"""A chi-square test of frequencies that allows for autocorrelation."""

import numpy as np

from graphens.arguments import Array

BLOCKS = 64
_MIN_EXPECTED, _MAX_CELLS = 100, 4096


def pooled_cells(probabilities: Array, draws: int) -> Array:
    """A cell for each outcome. Rare outcomes share cells, so that each cell's count is normal."""
    smallest = min(max(_MIN_EXPECTED / draws, 1 / _MAX_CELLS), 0.25)
    order = np.argsort(probabilities, kind="stable")
    totals = np.cumsum(probabilities[order])
    cells = np.zeros(len(order), np.int64)
    start = cell = 0
    while start < len(order):
        stop = np.searchsorted(totals, (totals[start - 1] if start else 0) + smallest) + 1
        cells[order[start:stop]] = cell - (stop > len(order) and cell > 0)
        start, cell = int(stop), cell + 1
    return cells


def block_test(counts: Array, probabilities: Array) -> tuple[float, float]:
    """The p-value, and the mean correlation time, from counts in (blocks, cells).

    Pearson's statistic is divided by the scatter between blocks, which are long enough to be
    independent, and compared with an F law whose degrees of freedom match its variance.
    """
    from scipy.special import fdtrc

    blocks, cells = counts.shape
    if cells == 1:
        return 1.0, 1.0
    expected = counts.sum() / blocks * probabilities
    residuals = (counts - expected) / np.sqrt(expected)
    centre = residuals.mean(axis=0)
    gram = (residuals - centre) @ (residuals - centre).T / (blocks - 1)
    scatter = np.trace(gram)
    if scatter < 1e-12:
        return 0.0, 0.0  # every block is the same: the chain is stuck, or goes round a cycle
    # An unbiased estimate of the trace of the squared covariance.
    squared = ((gram**2).sum() - scatter**2 / (blocks - 1)) * (blocks - 1) ** 2
    squared /= (blocks - 2) * (blocks + 1)
    freedom = np.clip(scatter**2 / max(squared, 1e-300), 1, cells - 1)
    ratio = blocks * (centre @ centre) / scatter
    return float(fdtrc(freedom, freedom * (blocks - 1), ratio)), float(scatter / (cells - 1))
