"""Corrections for the number of tests that need only the p-values. NaN is no test."""

import numpy as np

from graphens.arguments import Array


def corrected(p: Array, method: str, tests: int | None = None) -> Array:
    """By "holm" or "fdr". Where there are more `tests` than are listed, the others have p = 1."""
    result, order = np.minimum(p, 1.0), np.flatnonzero(p < 1)
    tests = tests or int(np.count_nonzero(~np.isnan(p)))
    order, ranks = order[np.argsort(p[order])], np.arange(len(order))
    if method == "holm":
        result[order] = np.maximum.accumulate(p[order] * (tests - ranks))
    else:
        result[order] = np.minimum.accumulate((p[order] * tests / (ranks + 1))[::-1])[::-1]
    return np.minimum(result, 1)
