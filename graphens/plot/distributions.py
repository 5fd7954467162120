"""Figures of distributions: of degrees, of a statistic under a null, and of whole graphs."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from graphens import observables
from graphens.analysis.estimate import Estimate
from graphens.analysis.null_tests import NullTest
from graphens.analysis.run import Run
from graphens.arguments import Array
from graphens.autocorrelation import MIN_DRAWS, integrated_time
from graphens.exact.validation import Validation
from graphens.hints import Curve, GraphLike
from graphens.plot import drawing, style
from graphens.plot.style import BLUE, INK, RED, SKY, axes, chosen, series_style

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BIN_GROWTH = 1.35
_MAX_SHAPES = 16


def degree_distribution(
    result: Run | Estimate | GraphLike,
    *,
    theory: Curve | None = None,
    log_bins: bool = False,
    log: bool = True,
    label: str = "sampled",
    ax: Axes | None = None,
) -> Axes:
    """The degree distribution, with errors where they are known.

    Parameters
    ----------
    result : Run, Estimate or GraphLike
        A measurement of "degree_distribution", or one graph.
    theory : function or array_like, optional
        A function of the degree q, or an array indexed by q, to draw as a line.
    log_bins : bool, default False
        Whether to average over bins that widen with q.
    log : bool, default True
        Whether both axes are logarithmic. Degree 0 is then left out.
    {label, ax}

    Returns
    -------
    matplotlib.axes.Axes
        Where it was drawn.

    See Also
    --------
    observables.degree_distribution, measure

    Examples
    --------
    >>> import graphens as ge
    >>> ax = ge.plot.degree_distribution(ge.Gnm(100, 200).sample(seed=1), log=False)
    """
    if isinstance(result, Run | Estimate):
        estimate = chosen(result, None, "degree_distribution")[1]
        mean, error, trace = estimate.mean, estimate.error, estimate.trace
    else:
        mean = observables.degree_distribution(result)
        error, trace = 0 * mean, mean[None, None]
    if np.ndim(mean) != 1:
        raise ValueError('this needs a vector indexed by q; measure "degree_distribution"')
    ax, q = axes(ax), np.arange(len(mean))
    first, last = np.flatnonzero(mean * (q >= log) if mean[log:].any() else mean + 1)[[0, -1]]
    if log_bins:
        q, mean, error = _in_log_bins(trace)
    shown = (mean > 0) & (q >= log)
    marks = series_style(len(ax.containers)) | {"linestyle": "none", "markersize": 4}
    ax.errorbar(
        q[shown],
        mean[shown],
        np.nan_to_num(error[shown]),
        elinewidth=1,
        label=style.literal(label),
        **marks,
    )
    if theory is not None:
        degrees = range(first, last + 1 if callable(theory) else min(last + 1, len(theory)))
        curve = [theory(k) if callable(theory) else theory[k] for k in degrees]
        ax.plot(degrees, curve, color=INK, linewidth=1, label="theory", zorder=1)
    scale = "log" if log else "linear"
    ax.set(xlabel="degree q", ylabel="fraction of nodes", xscale=scale, yscale=scale)
    ax.legend(frameon=False)
    return ax


def _in_log_bins(trace: Array) -> tuple[Array, Array, Array]:
    """Neighbouring degrees are correlated, so errors come from the binned draws."""
    starts = [0, 1]
    while starts[-1] < trace.shape[2]:
        starts.append(max(starts[-1] + 1, int(starts[-1] * _BIN_GROWTH)))
    edges = np.array(starts)
    binned = np.add.reduceat(trace, edges[:-1], axis=2) / np.diff(edges)
    return np.sqrt(edges[:-1] * (edges[1:] - 1)), *_mean_and_error(binned)


def _mean_and_error(trace: Array) -> tuple[Array, Array]:
    tau = integrated_time(trace) if trace.shape[1] >= MIN_DRAWS else 1
    error = np.sqrt(trace.var(axis=(0, 1)) * tau / trace[..., 0].size)
    return trace.mean(axis=(0, 1)), np.nan_to_num(error)


def spectrum(
    result: Run | Estimate | GraphLike,
    *,
    bins: ArrayLike = 40,
    theory: Callable[[float], float] | None = None,
    label: str = "sampled",
    ax: Axes | None = None,
) -> Axes:
    """The density of the eigenvalues of the adjacency matrix, with errors where they are known.

    The errors come from the spread between graphs, and allow for autocorrelation.

    Parameters
    ----------
    result : Run, Estimate or GraphLike
        A measurement of "spectrum", or one graph.
    bins : int or sequence of float, default 40
        Their number, or their edges.
    theory : function, optional
        A function of the eigenvalue, to draw as a line.
    {label, ax}

    Returns
    -------
    matplotlib.axes.Axes
        Where it was drawn.

    See Also
    --------
    observables.spectrum, measure

    Examples
    --------
    >>> import graphens as ge
    >>> ax = ge.plot.spectrum(ge.Gnm(100, 200).sample(seed=1), bins=10)
    """
    if isinstance(result, Run | Estimate):
        estimate = chosen(result, None, "spectrum")[1]
        if estimate.trace.ndim != 3:
            raise ValueError('this needs the eigenvalues of each graph; measure "spectrum"')
        if estimate.bin_size > 1:
            raise ValueError(
                "this run was too long to keep each spectrum, and holds means of several; "
                "measure fewer draws a chain, in more chains"
            )
        values = estimate.trace
    else:
        values = observables.spectrum(result)[None, None]
    values = values.round(9)  # or rounding errors would split a repeated eigenvalue between bins
    edges = np.histogram_bin_edges(values, bins)
    counts = np.apply_along_axis(lambda row: np.histogram(row, edges)[0], 2, values)
    mean, error = _mean_and_error(counts / (values.shape[2] * np.diff(edges)))
    ax = axes(ax)
    marks = series_style(len(ax.containers)) | {"linestyle": "none", "markersize": 4}
    ax.errorbar(
        (edges[1:] + edges[:-1]) / 2, mean, error, elinewidth=1, label=style.literal(label), **marks
    )
    if theory is not None:
        points = np.linspace(edges[0], edges[-1], 400)
        ax.plot(points, list(map(theory, points)), color=INK, linewidth=1, label="theory", zorder=1)
    ax.set(xlabel="eigenvalue", ylabel="density", ylim=(0, None))
    ax.legend(frameon=False)
    return ax


def null_distribution(test: NullTest, *, ax: Axes | None = None) -> Axes:
    """A histogram of the statistic over the null model's graphs, and the observed value.

    Parameters
    ----------
    test : NullTest
        Of a statistic that is one number.
    {ax}

    Returns
    -------
    matplotlib.axes.Axes
        Where it was drawn.

    See Also
    --------
    null_test, plot.null_curve

    Examples
    --------
    >>> import graphens as ge
    >>> test = ge.null_test([(0, 1), (1, 2), (2, 0), (3, 4)], "triangles", ge.Gnm, seed=1)
    >>> ax = ge.plot.null_distribution(test)
    """
    if not isinstance(test, NullTest) or np.ndim(test.observed):
        raise TypeError("this needs the result of null_test, for a statistic that is one number")
    ax, values = axes(ax), test.null.trace[~np.isnan(test.null.trace)]
    bins: Any = 30
    if not (values % 1).any():  # bins must hold equally many whole numbers
        width = np.ptp(values) // 30 + 1
        bins = np.arange(values.min() - 0.5, values.max() + width, width)
    shares = np.full(len(values), 1 / len(values))
    ax.hist(
        values, bins, weights=shares, color=SKY, edgecolor=BLUE, linewidth=0.5, label="null model"
    )
    note = f"observed, z = {test.z:.3g}"
    ax.axvline(test.observed, color=RED, linewidth=2, linestyle="--", label=note)
    ax.set(xlabel=style.label(test.statistic), ylabel="fraction of graphs")
    ax.legend(frameon=False, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
    return ax


def frequencies(validation: Validation, *, ax: Axes | None = None) -> Axes:
    """Exact probabilities beside sampled frequencies, with the 16 likeliest graphs drawn.

    Parameters
    ----------
    validation : Validation
        From `validate`.
    {ax}

    Returns
    -------
    matplotlib.axes.Axes
        Where it was drawn.

    See Also
    --------
    validate

    Examples
    --------
    >>> import graphens as ge
    >>> ax = ge.plot.frequencies(ge.validate(ge.Gnm(4, 3), seed=1))
    """
    if not isinstance(validation, Validation):
        raise TypeError(f"this needs the result of validate, not {validation!r:.60}")
    rows = np.argsort(-validation.exact, kind="stable")[:_MAX_SHAPES]
    places, count = np.arange(len(rows)), len(rows)
    ax = axes(ax, (max(0.68 * count + 1, 4.5), 3.8))
    ax.bar(places, validation.exact[rows], 0.7, color=SKY, edgecolor=BLUE, label="exact")
    marks = {"fmt": "o", "color": INK, "markersize": 4, "capsize": 3}
    ax.errorbar(places, validation.sampled[rows], validation.error[rows], label="sampled", **marks)
    for place, row in zip(places, rows):
        inset = ax.inset_axes([place / count, -0.3, 1 / count, 0.28])
        drawing.draw(inset, validation.graphs[row], size=0.45, labels=False)
    ax.set(xlim=(-0.5, count - 0.5), xticks=[], ylabel="probability")
    ax.set_ylim(0, ax.get_ylim()[1] * 1.12)
    ax.legend(frameon=False, ncols=2, loc="upper right")
    return ax
