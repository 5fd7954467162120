"""Figures of a chain's history."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from graphens.analysis.estimate import Estimate
from graphens.analysis.run import Run
from graphens.arguments import Array
from graphens.autocorrelation import MIN_DRAWS, correlations
from graphens.observables.lookup import ObservableLike
from graphens.plot.style import BLUE, GREY, INK, axes, chosen, label, series_style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_BINS = 50


def _scalar_trace(result: Any, name: Any) -> tuple[str, Any, Array]:
    name, estimate = chosen(result, name)
    if estimate.trace.ndim != 2 or estimate.trace.shape[1] < MIN_DRAWS:
        raise ValueError(
            "this needs a few draws of one number; of a vector pick one, as in run[name][2]"
        )
    return label(name), estimate, estimate.trace


def trace(
    result: Run | Estimate, name: ObservableLike | None = None, *, ax: Axes | None = None
) -> Axes:
    """Each chain's draws of an observable, and their mean.

    Parameters
    ----------
    result : Run or Estimate
        From `measure`. Of a vector pick one component, as in ``run[name][2]``.
    {name, ax}

    Returns
    -------
    matplotlib.axes.Axes
        Where it was drawn.

    See Also
    --------
    plot.autocorrelation, Estimate

    Examples
    --------
    >>> import graphens as ge
    >>> ax = ge.plot.trace(ge.measure(ge.Gnp(5, 0.5), "edges", draws=50, seed=1))
    """
    name, estimate, values = _scalar_trace(result, name)
    ax = axes(ax)
    draws = np.arange(values.shape[1]) * estimate.bin_size
    for i, chain in enumerate(values):
        style = series_style(i) | {"marker": None}
        ax.plot(draws, chain, linewidth=0.8, alpha=0.85, label=f"chain {i + 1}", **style)
    ax.axhline(estimate.mean, color=INK, linewidth=1.2, label="mean")
    ax.set(xlabel="draw", ylabel=name)
    if len(values) <= 6:
        ax.legend(frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
    return ax


def autocorrelation(
    result: Run | Estimate, name: ObservableLike | None = None, *, ax: Axes | None = None
) -> Axes:
    """The correlation of draws against their distance, over a band of what noise alone gives.

    Parameters
    ----------
    result : Run or Estimate
        From `measure`. Of a vector pick one component, as in ``run[name][2]``.
    {name, ax}

    Returns
    -------
    matplotlib.axes.Axes
        Where it was drawn.

    See Also
    --------
    plot.trace, Estimate

    Examples
    --------
    >>> import graphens as ge
    >>> ax = ge.plot.autocorrelation(ge.measure(ge.Gnp(5, 0.5), "edges", seed=1))
    """
    name, estimate, values = _scalar_trace(result, name)
    ax = axes(ax)
    rho = correlations(np.nan_to_num(values - estimate.mean)[..., None])[:, 0]
    rho = rho[: int(max(20, 4 * np.nan_to_num(estimate.tau) / estimate.bin_size))]
    noise = 2 * np.sqrt(max(estimate.tau / estimate.bin_size, 1) / values.size)
    ax.axhspan(-noise, noise, color=GREY, alpha=0.3, linewidth=0, label="noise")
    lags, marker = np.arange(len(rho)) * estimate.bin_size, "o" if len(rho) < 50 else None
    ax.plot(
        lags, rho, color=BLUE, marker=marker, markersize=4, label=f"τ = {estimate.tau:.3g} draws"
    )
    ax.set(xlabel="lag, in draws", ylabel=f"autocorrelation of {name}")
    ax.xaxis.get_major_locator().set_params(integer=True)
    ax.legend(frameon=False)
    return ax


def histogram(
    result: Run | Estimate, name: ObservableLike | None = None, *, ax: Axes | None = None
) -> Axes:
    """The distribution of an observable over all draws, such as P(q) of a spin glass.

    The error bars come from the spread between the chains, and so between quenched graphs.

    Parameters
    ----------
    result : Run or Estimate
        What `measure` returned, or one of its estimates.
    name : str or function, optional
        The observable, if the run has several.
    {ax}

    Returns
    -------
    matplotlib.axes.Axes
        Where it was drawn.

    See Also
    --------
    plot.trace, observables.spin_overlap

    Examples
    --------
    >>> import graphens as ge
    >>> ax = ge.plot.histogram(ge.measure(ge.Gnp(5, 0.5), "edges", draws=50, seed=1))
    """
    name, _, values = _scalar_trace(result, name)
    edges = _bin_edges(np.unique(values[~np.isnan(values)].round(12)))
    densities = np.array([np.histogram(own, edges)[0] / len(own) for own in values])
    densities /= np.diff(edges)
    errors = densities.std(axis=0) / np.sqrt(max(len(values) - 1, 1))
    ax, middles = axes(ax), (edges[1:] + edges[:-1]) / 2
    ax.stairs(densities.mean(axis=0), edges, color=BLUE)
    ax.errorbar(middles, densities.mean(axis=0), errors, fmt="none", color=BLUE, linewidth=0.8)
    ax.set(xlabel=name, ylabel="probability density", ylim=(0, None))
    return ax


def _bin_edges(distinct: Array) -> Array:
    """Values on a grid get equally many grid points in each bin."""
    if not len(distinct):
        raise ValueError("this observable is NaN on every graph, so it has no distribution")
    spacing = np.diff(distinct).min() if len(distinct) > 1 else 1.0
    width = spacing * (round(np.ptp(distinct) / spacing) // _MOST_BINS + 1)
    return np.arange(distinct[0] - spacing / 2, distinct[-1] + width, width)
