"""Figures of relaxation, of a finite-size collapse, and of a free-energy landscape."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from graphens.arguments import Array
from graphens.observables.lookup import ObservableLike
from graphens.plot.style import BLUE, axes, chosen, label, series_style
from graphens.plot.surface import surface
from graphens.thermodynamics.critical import CriticalPoint, critical_point
from graphens.thermodynamics.density_table import DensityOfStates
from graphens.thermodynamics.evolution_table import Evolution
from graphens.thermodynamics.joint_table import JointDensity
from graphens.thermodynamics.reweighting import checked_targets, warn_of_gaps
from graphens.thermodynamics.scan_table import Scan
from graphens.thermodynamics.tempering import Tempering

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_BINS, _MAX_CURVES, _MIN_DRAWS = 60, 5, 3


def evolution(
    result: Evolution, name: ObservableLike | None = None, *, ax: Axes | None = None
) -> Axes:
    """Observables against time, each with a band of one error.

    Parameters
    ----------
    result : Evolution
        Without observables, the share of its replicas that have not yet passed is drawn.
    name : str or observable, optional
        Which to draw. By default all that are single numbers.
    {ax}

    Returns
    -------
    matplotlib.axes.Axes
        Its time axis is logarithmic if the steps are.

    See Also
    --------
    evolve

    Examples
    --------
    >>> import graphens as ge
    >>> run = ge.evolve(ge.Canonical(100, 50), ge.observables.Overlap(), [0, 50, 100], seed=1)
    >>> ge.plot.evolution(run).get_xlabel()
    'attempted moves'
    """
    if not isinstance(result, Evolution):
        raise TypeError(f"this needs the result of evolve, not {result!r:.60}")
    shown = dict(result) if name is None else {getattr(name, "__name__", name): result[name]}
    shown = {key: x for key, x in shown.items() if x.mean.ndim == 1}
    if not shown and (name is not None or result.passage is None):
        raise ValueError("this draws single numbers; evolve one component of the vector")
    ax, steps = axes(ax), result.steps
    for i, (key, x) in enumerate(shown.items()):
        style = series_style(i)
        ax.fill_between(
            steps, x.mean - x.error, x.mean + x.error, color=style["color"], alpha=0.25, lw=0
        )
        ax.plot(steps, x.mean, markersize=3, label=label(str(key)), **style)
    if not shown and result.passage is not None:
        times = np.r_[0, np.sort(result.passage[np.isfinite(result.passage)]), steps[-1]]
        ax.step(times, [(result.passage > t).mean() for t in times], where="post", color=BLUE)
    gaps = np.diff(steps[steps > 0])
    if len(gaps) > 1 and gaps[-1] > 8 * gaps[0] and steps[0] > 0:
        ax.set_xscale("log")
    elif len(gaps) > 1 and gaps[-1] > 8 * gaps[0]:
        ax.set_xscale("symlog", linthresh=steps[1])
    title = "mean" if len(shown) > 1 else next(iter(shown), "share not yet passed")
    ax.set(xlabel="attempted moves", ylabel=label(str(title)))
    if len(shown) > 1:
        ax.legend(frameon=False)
    return ax


def collapse(
    result: CriticalPoint | Scan,
    name: ObservableLike | None = None,
    *,
    size: str = "n",
    ax: Axes | None = None,
) -> Axes:
    """The curves of all sizes in scaled variables, where they should fall on one.

    Parameters
    ----------
    result : CriticalPoint or Scan
        A scan is first given to `critical_point`, with `name` and `size`.
    {name}
    size : str, default "n"
        The parameter of a scan that is the size.
    {ax}

    Returns
    -------
    matplotlib.axes.Axes
        Where it was drawn.

    See Also
    --------
    critical_point, plot.scan

    Examples
    --------
    >>> import graphens as ge
    >>> grid = {"n": [100, 200, 400], "c": [0.7, 0.85, 1.0, 1.15, 1.3]}
    >>> curves = ge.scan(lambda n, c: ge.Gnp(n, c / n), grid, "giant_component", seed=1)
    >>> len(ge.plot.collapse(curves).containers)
    3
    """
    if isinstance(result, Scan):
        result = critical_point(result, chosen(result.runs[0], name)[0], size=size)
    if not isinstance(result, CriticalPoint):
        raise TypeError(f"this needs the result of critical_point, not {result!r:.60}")
    ax, n, x, y = axes(ax), label(result.size), result.value.mean, result.exponent.mean
    for i, own in enumerate(result.sizes):
        places, curve = (result.points - x) * own ** (1 / result.nu.mean), result.curves[i]
        style = series_style(i) | {"linestyle": "none", "markersize": 4}
        ax.errorbar(
            places, curve.mean / own**y, curve.error / own**y, label=f"{n} = {own:g}", **style
        )
    shift = f"({label(result.parameter)} {'−' if x >= 0 else '+'} {abs(x):.4g})"
    ax.set_xlabel(f"{shift} {n}$^{{1/{result.nu.mean:.3g}}}$")
    ax.set_ylabel(f"{label(result.observable)} / {n}$^{{{y:.3g}}}$")
    ax.legend(frameon=False)
    return ax


def landscape(
    result: DensityOfStates | JointDensity | Tempering,
    name: ObservableLike | ArrayLike | None = None,
    couplings: ArrayLike | None = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """The free energy -ln P of a statistic at several couplings.

    A barrier is a hill between two valleys.

    Parameters
    ----------
    result : DensityOfStates, JointDensity or Tempering
        From `density_of_states` or `temper`.
    name : str or observable, optional
        Which of a ladder's observables. Left out, `couplings` may come in its place.
    couplings : sequence of float, optional
        For a density of states, values of theta in a further weight exp(theta × statistic); by
        default 0. For a ladder, values of its parameter; by default up to five of its rungs. For
        two statistics, one pair of couplings; the free energy is then drawn as a colour.
    {ax}

    Returns
    -------
    matplotlib.axes.Axes
        Each curve has its minimum at 0.

    See Also
    --------
    density_of_states, temper

    Examples
    --------
    >>> import graphens as ge
    >>> density = ge.density_of_states(ge.GrandCanonical(10, mu=0), "edges", seed=1, steps=2e6)
    >>> len(ge.plot.landscape(density, couplings=[-1, 0, 1]).lines)
    3
    """
    if couplings is None and not (name is None or isinstance(name, str) or callable(name)):
        name, couplings = None, name
    targets = None if couplings is None else checked_targets(couplings).ravel()
    if isinstance(result, JointDensity):
        return surface(result, (0, 0) if targets is None else targets, axes(ax))
    if isinstance(result, DensityOfStates):
        title, thetas = result.statistic, [0.0] if targets is None else targets
        curves = [
            (f"θ = {x:g}", result.values, result.log_probability + x * result.values)
            for x in thetas
        ]
    elif isinstance(result, Tempering):
        title, estimate = chosen(result[0], name)
        if np.ndim(estimate.mean):
            raise ValueError(f"{title} is a vector; measure one component of it")
        rungs = result.parameters[
            np.unique(np.linspace(0, len(result) - 1, _MAX_CURVES).round().astype(int))
        ]
        name = next(iter(result[0])) if name is None else name
        curves = [
            (f"{x:g}", *_histogram(result, name, x))
            for x in (rungs if targets is None else targets)
        ]
    else:
        raise TypeError(f"this needs the result of density_of_states or temper, not {result!r:.60}")
    ax = axes(ax)
    for i, (legend, values, logs) in enumerate(curves):
        ax.plot(values, np.nanmax(logs) - logs, label=legend, **series_style(i) | {"marker": ""})
    ax.set(xlabel=label(title), ylabel="−ln P, above its minimum")
    ax.legend(frameon=False)
    return ax


def _histogram(ladder: Tempering, name: Any, x: float) -> tuple[Array, Array]:
    """The mean value and ln P of each bin. Values on a lattice get equally many in each."""
    line, runs = ladder.line_for(x)
    (weights, is_sound), values = line.weights(x), line.pooled([run[name] for run in runs])[:, 0]
    warn_of_gaps(np.array([] if is_sound else [x]))
    weights, values = weights[~np.isnan(values)], values[~np.isnan(values)]
    step = np.diff(np.unique(values.round(9))).min(initial=np.ptp(values) or 1)
    bins = ((values - values.min()) / step + 0.5) // np.ceil(np.ptp(values) / step / _BINS + 1e-9)
    _, bins, counts = np.unique(bins, return_inverse=True, return_counts=True)
    probabilities = np.bincount(bins, weights)
    is_seen = (counts >= _MIN_DRAWS) & (probabilities > 0)
    return np.bincount(bins, values) / counts, np.log(np.where(is_seen, probabilities, np.nan))
