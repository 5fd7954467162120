"""Figures for phase transitions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from graphens.arguments import one_of
from graphens.errors import warn
from graphens.observables.lookup import ObservableLike
from graphens.plot.style import BLUE, axes, chosen, label, series_style
from graphens.plot.surface import surface
from graphens.thermodynamics.density_table import DensityOfStates
from graphens.thermodynamics.joint_table import JointDensity
from graphens.thermodynamics.phase_table import Phases
from graphens.thermodynamics.scan_table import Scan

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def scan(
    result: Scan,
    name: ObservableLike | None = None,
    *,
    x: str | None = None,
    quantity: str = "mean",
    phases: Mapping[float, Phases] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """An observable against a parameter, with a band of one standard error.

    Each value of the other parameters, and each direction of a sweep, gets a line.

    Parameters
    ----------
    result : Scan
        From `scan`.
    {name}
    x : str, optional
        The parameter along the horizontal axis. By default the last.
    quantity : {"mean", "susceptibility", "binder"}, default "mean"
        The observable's mean, its variance, or its Binder cumulant.
    phases : dict, optional
        For some values of `x`, the result of `phases` there. A vertical line then marks where the
        free energies of two phases cross, which is where the equilibrium jumps.
    {ax}

    Returns
    -------
    matplotlib.axes.Axes
        Where it was drawn.

    See Also
    --------
    scan, plot.collapse

    Examples
    --------
    >>> import graphens as ge
    >>> result = ge.scan(lambda p: ge.Gnp(20, p), {"p": [0.1, 0.15, 0.2]}, "edges", seed=1)
    >>> ax = ge.plot.scan(result, quantity="susceptibility")
    """
    if not isinstance(result, Scan):
        raise TypeError(f"this needs the result of scan, not {result!r:.60}")
    x = list(result.grid)[-1] if x is None else one_of(x, "parameter", result.grid)
    one_of(quantity, "quantity", ("mean", "susceptibility", "binder"))
    lines = defaultdict(list)
    for point, run in zip(result.points, result.runs):
        title, estimate = chosen(run, name)
        if np.ndim(estimate.mean):
            raise ValueError(f"{title} is a vector; measure one component of it")
        estimate = estimate if quantity == "mean" else getattr(estimate, quantity)
        others = (v if k == "direction" else f"{k} = {v}" for k, v in point.items() if k != x)
        lines[", ".join(others)].append((point[x], estimate.mean, estimate.error))
    ax = axes(ax)
    for i, (legend, rows) in enumerate(lines.items()):
        places, means, errors = map(np.array, zip(*rows))
        style = series_style(i)
        ax.fill_between(
            places, means - errors, means + errors, color=style["color"], alpha=0.25, lw=0
        )
        ax.plot(places, means, markersize=4, label=label(legend), **style)
    what = {"mean": "", "susceptibility": "variance of ", "binder": "Binder cumulant of "}[quantity]
    ax.set(xlabel=label(x), ylabel=what + label(title))
    for place in (marks := _crossings(phases) if phases else []):
        ax.axvline(
            place, color="0.3", linestyle="--", linewidth=1, label=f"equal ln Z, {place:.4g}"
        )
    if len(lines) > 1 or marks:
        ax.legend(frameon=False)
    return ax


def _crossings(phases: Mapping[float, Phases]) -> list[float]:
    """Linearly, between neighbouring values at which the heaviest phase differs."""
    if not (isinstance(phases, Mapping) and all(isinstance(x, Phases) for x in phases.values())):
        raise TypeError("phases must be a dict from values of the parameter to results of phases")
    found = []
    for a, b in pairwise(sorted(phases)):
        ends = phases[a], phases[b]
        logs = [{phase.name: phase.log_partition.mean for phase in end} for end in ends]
        first, second = (end[0].name for end in ends)
        if first != second and all(first in own and second in own for own in logs):
            before, after = (own[first] - own[second] for own in logs)
            found.append(a + (b - a) * before / (before - after))
    if not found:
        warn("no two phases change places between these values; give one on each side of the jump")
    return found


def density_of_states(density: DensityOfStates | JointDensity, *, ax: Axes | None = None) -> Axes:
    """The probability of each value, as a power of ten, with errors.

    Parameters
    ----------
    density : DensityOfStates or JointDensity
        From `density_of_states`.
    {ax}

    Returns
    -------
    matplotlib.axes.Axes
        Where it was drawn.

    See Also
    --------
    density_of_states, plot.landscape

    Examples
    --------
    >>> import graphens as ge
    >>> density = ge.density_of_states(ge.GrandCanonical(10, mu=0), "edges", seed=1, steps=2e6)
    >>> ax = ge.plot.density_of_states(density)
    """
    if isinstance(density, JointDensity):
        return surface(density, (0, 0), axes(ax))
    if not isinstance(density, DensityOfStates):
        raise TypeError(f"this needs the result of density_of_states, not {density!r:.60}")
    ax, size = axes(ax), 4 if len(density.values) < 100 else 1.5
    logs, errors = density.log_probability / np.log(10), density.error / np.log(10)
    ax.errorbar(density.values, logs, errors, fmt="o", color=BLUE, markersize=size, label="sampled")
    ax.set(xlabel=label(density.statistic), ylabel="log₁₀ probability")
    return ax
