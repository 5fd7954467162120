"""A vector of the data beside the band of a null model."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from graphens.analysis.null_tests import NullTest
from graphens.arguments import Array, flag, real_number
from graphens.plot.style import BLUE, INK, RED, axes, label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_AXES = {
    "degree_distribution": ("degree", "fraction of nodes"),
    "in_degree_distribution": ("in-degree", "fraction of nodes"),
    "out_degree_distribution": ("out-degree", "fraction of nodes"),
    "shared_partners": ("shared partners", "edges"),
    **{
        f"shared_partners_{x}": (f"shared partners, {x}", "arcs")
        for x in ("otp", "itp", "osp", "isp")
    },
    "distances": ("distance", "pairs of nodes"),
    "rich_club": ("degree q", "density among degrees above q"),
    "weighted_rich_club": ("degree q", "weight among degrees above q"),
    "neighbor_degree": ("degree", "mean degree of neighbours"),
}


def null_curve(
    test: NullTest,
    *,
    ratio: bool = False,
    method: str = "max",
    alpha: float = 0.05,
    tail: str = "greater",
    ax: Axes | None = None,
) -> Axes:
    """A vector, such as a rich-club curve, against the band that holds 95% of the null's graphs.

    The band is for each point alone. The points that pass the correction for all are marked.

    Parameters
    ----------
    test : NullTest
        Of a statistic that is a vector.
    ratio : bool, default False
        Divide everything by the null's mean.
    {tests.method}
    alpha : float, default 0.05
        The largest corrected p-value that is marked.
    {tail, ax}

    Returns
    -------
    matplotlib.axes.Axes
        Where it was drawn.

    See Also
    --------
    plot.null_distribution, NullTest.adjusted

    Examples
    --------
    >>> import graphens as ge
    >>> data = ge.Gnm(30, 60).sample(seed=1)
    >>> ge.plot.null_curve(ge.null_test(data, "degree_distribution", ge.Gnm, seed=1)).get_xlabel()
    'degree'
    """
    if not isinstance(test, NullTest) or np.ndim(test.observed) != 1:
        raise TypeError(
            "this needs the result of null_test for one statistic that is a vector; pick one from "
            "several by its name, and for one number use null_distribution"
        )
    passes = test.adjusted(method, tail=tail) <= real_number(alpha, "alpha", minimum=0, maximum=1)
    unit = np.where(test.mean != 0, test.mean, np.nan) if flag(ratio, "ratio") else 1
    ax = axes(ax)
    shown = draw_band(test, ax, "null", unit)
    marked = np.flatnonzero(passes[: len(shown)])
    note = f"corrected p ≤ {alpha:g}"
    ax.plot(marked, shown[marked], "D", color=RED, markersize=5.5, label=note)
    if ratio:
        ax.set(ylabel=f"{label(test.statistic)}, data / null")
    above = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "ncols": 4, "fontsize": "small"}
    ax.legend(frameon=False, columnspacing=1, handletextpad=0.4, **above)
    return ax


def draw_band(test: NullTest, ax: Any, whose: str, unit: Array | float = 1) -> Array:
    """The band, the mean and the data, as far as there is anything to see. It returns the data."""
    from matplotlib.ticker import MaxNLocator

    observed, mean = np.atleast_1d(test.observed), np.atleast_1d(test.mean)
    low, high = mean - 2 * test.std, mean + 2 * test.std
    if test.null.bin_size == 1:  # else single draws were not kept
        known = ~np.isnan(mean)
        trace = test.null.trace.reshape(-1, len(mean))[:, known]
        low[known], high[known] = np.nanquantile(trace, [0.025, 0.975], axis=0)
    is_seen = (np.nan_to_num(observed) != 0) | (np.nan_to_num(high) != 0)
    k = np.arange(np.flatnonzero(is_seen).max(initial=0) + 1)
    observed, mean, low, high = ((x / unit)[k] for x in (observed, mean, low, high))
    bars = ax.bar(k, high - low, 1, low, color=BLUE, alpha=0.25, label=f"95% of the {whose}")
    for bar in bars:
        bar.sticky_edges.y.clear()  # or the axis would end at the lowest, and cut points in half
    ax.plot(k, mean, color=BLUE, linewidth=1, label=f"{whose} mean")
    ax.plot(k, observed, "o", color=INK, markersize=4 if len(k) < 60 else 2.5, label="data")
    across, up = _AXES.get(test.statistic, ("", label(test.statistic)))
    ax.set(xlabel=across, ylabel=up)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    return observed
