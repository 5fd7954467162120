"""Correcting p-values for the number of tests. NaN is no test, and stays NaN."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from graphens.analysis.accumulator import ROUNDING
from graphens.arguments import Array
from graphens.errors import warn
from graphens.results.provenance import cited

METHODS, TAILS = ("max", "holm", "fdr"), ("greater", "less", "both")
LEVEL = 0.05  # at which a correction that nothing can pass gets a notice


def monte_carlo_sentence() -> str:
    return (
        "A p-value is one plus the number of draws at least as extreme as the data, over one plus "
        f"the number of draws{cited('monte_carlo_p')}."
    )


def in_tail(p_greater: Array, p_less: Array, tail: str) -> Array:
    if tail == "both":
        return np.minimum(2 * np.minimum(p_greater, p_less), 1)
    return p_greater if tail == "greater" else p_less


def by_maximum(observed: Array, draws: Array, tail: str) -> Array:
    """Westfall and Young's step-down. `draws` has a row for each, and a column for each test.

    The data are standardised as one more draw, so that under the null they are like the others.
    """
    scores = np.vstack([observed, draws])
    is_defined = ~np.isnan(scores)
    count = np.maximum(is_defined.sum(axis=0), 1)
    mean = np.nansum(scores, axis=0) / count
    scores -= mean
    scores[~is_defined] = 0
    spread = np.sqrt(np.einsum("ij,ij->j", scores, scores) / count)
    varies = spread > ROUNDING * abs(mean)
    scores /= np.where(varies, -spread if tail == "less" else spread, 1)
    if tail == "both":
        np.abs(scores, out=scores)
    scores[~(is_defined & varies)] = -np.inf
    # Each test is set against the largest of those that are no more extreme in the data.
    order = np.argsort(scores[0], kind="stable")
    largest = np.maximum.accumulate(scores[:, order], axis=1)
    shares = (largest >= scores[0, order] - 1e-9).mean(axis=0)
    p = np.empty(len(observed))
    p[order] = np.maximum.accumulate(shares[::-1])[::-1]
    return np.where(np.isnan(observed), np.nan, p)


def notice_too_few_draws(
    p: Array, least: float, draws: int, tests: int, method: str, alpha: float
) -> None:
    """For a correction that none of `p` has passed. `least` is the p of beating every draw."""
    tied = max(int(np.count_nonzero(p <= least * (1 + 1e-9))), 1)
    factor = {"max": 1, "holm": tests, "fdr": tests / tied}[method]
    if 0 < alpha < min(least * factor, 1):
        needed = math.ceil(round(least * (1 + draws) * factor / alpha, 6)) - 1
        warn(
            f"{draws} draws are too few for any of {tests} tests to pass the correction "
            f"{method!r} at {alpha:g}; that takes at least {needed} draws in all"
            + (', or the method "max"' if method != "max" else "")
        )


def correction_sentence(asked: Sequence[Any], tests: int, things: str = "tests") -> str:
    """`asked` is empty, or starts with the method and the tail."""
    if not asked or asked[0] is None:
        return f"The p-values are not corrected for the {tests} {things}." if tests > 1 else ""
    method, tail = asked[:2]
    kind = {"greater": "upper-tail", "less": "lower-tail", "both": "two-sided"}[tail]
    rate, procedure, source = {
        "max": ("family-wise error rate", "the step-down maximum-statistic method", "step_down"),
        "holm": ("family-wise error rate", "Holm's method", "holm"),
        "fdr": ("false discovery rate", "the Benjamini–Hochberg procedure", "fdr"),
    }[method]
    return (
        f"The {kind} p-values were corrected for the {tests} {things} by {procedure}"
        f"{cited(source)}, which controls the {rate}."
    )
