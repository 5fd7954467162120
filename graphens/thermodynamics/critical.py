"""Finite-size scaling: the place and the exponents of a continuous transition."""

from __future__ import annotations

import numbers
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from graphens.analysis.estimate import Estimate, derived
from graphens.analysis.jackknife import jackknife_error, left_out_moments
from graphens.arguments import Array, one_of
from graphens.errors import ConvergenceWarning, warn
from graphens.formatting import Rows
from graphens.observables.lookup import NAMES, ObservableLike, look_up
from graphens.observables.words import statistic_in_words
from graphens.results.provenance import Result, cited
from graphens.results.saving import Savable
from graphens.thermodynamics.collapse import Collapse
from graphens.thermodynamics.scan_table import Scan

# Chi-squared for each point, which is 1 for a good fit. Above this, errors are 1.6 times too low.
_POOR_FIT = 2.5
# Two peaks: the measure of shape lies below that of a flat law, 0.8, and has fallen by this factor.
_TWO_PEAKS, _PARTING = 0.6, 0.8
_WIDEST_GAP = 3.0  # between neighbouring points, over the sum of their standard deviations
_GROUPS = 10  # of quenched graphs, which give an error to a quarter
_NAMES = "value", "nu", "exponent"


@dataclass(frozen=True, eq=False, repr=False)
class CriticalPoint(Result, Savable):
    """The place and the exponents of a continuous transition.

    Attributes
    ----------
    value, nu, exponent : Estimate
        Near `value` the observable is size^exponent × f((x - value) size^(1/nu)).
    observable, size, parameter : str
        Their names.
    sizes, points : ndarray
        The sizes, and the values x of the parameter, both rising.
    curves : Estimate
        The mean absolute value of the observable, as (sizes, points).

    See Also
    --------
    critical_point, plot.collapse

    Examples
    --------
    >>> import graphens as ge
    >>> grid = {"n": [100, 200, 400], "c": [0.7, 0.85, 1.0, 1.15, 1.3]}
    >>> curves = ge.scan(lambda n, c: ge.Gnp(n, c / n), grid, "giant_component", seed=1)
    >>> ge.critical_point(curves, "giant_component").curves.mean.shape
    (3, 5)
    """

    value: Estimate
    nu: Estimate
    exponent: Estimate
    observable: str
    size: str
    parameter: str
    sizes: Array
    points: Array
    curves: Estimate

    def table_columns(self) -> dict[str, Any]:
        found = [getattr(self, name) for name in _NAMES]
        return {
            "quantity": _NAMES,
            "mean": [x.mean for x in found],
            "error": [x.error for x in found],
        }

    def table_rows(self) -> Rows:
        names = f"critical {self.parameter}", "nu", f"exponent of {self.observable}"
        return [("", "value ± error"), *zip(names, map(repr, (self.value, self.nu, self.exponent)))]

    def table_caption(self) -> str:
        return f"in {self.size} = {', '.join(f'{n:g}' for n in self.sizes)}"


def critical_point(scan: Scan, observable: ObservableLike, *, size: str = "n") -> CriticalPoint:
    r"""Find a continuous transition, and its exponents, from a scan over sizes.

    Parameters
    ----------
    scan : Scan
        Over at least three sizes, and at least three values of one other parameter.
    observable : str or observable
        An order parameter that the scan measured, such as "giant_component" or "magnetization".
    size : str, default "n"
        The parameter that is the size. The exponents are in it, whether it is a length or n.

    Returns
    -------
    CriticalPoint
        With the estimates `value`, `nu` and `exponent`. Each error adds in quadrature the
        statistical one and the drift when the smallest size is left out.

    Raises
    ------
    ValueError
        If the curves do not cross within the scanned range.

    Warns
    -----
    ConvergenceWarning
        If the transition looks first order, the points are too far apart, or the fit is poor.

    See Also
    --------
    scan, plot.collapse

    Notes
    -----
    Near the critical value of the parameter x, the observable M at the size L follows

    .. math::

        \langle |M| \rangle = L^y f\big((x - x_c) L^{1/\nu}\big),

    where y is the ``exponent``. Its relative variance depends on the argument of f alone, so those
    curves cross at the critical value. Both are fitted to collapse, with corrections that fall as
    the size to the power -1/ν. No new graphs are drawn.

    References
    ----------
    {finite_size, collapse}

    Examples
    --------
    >>> import graphens as ge
    >>> grid = {"n": [100, 200, 400], "c": [0.7, 0.85, 1.0, 1.15, 1.3]}
    >>> curves = ge.scan(lambda n, c: ge.Gnp(n, c / n), grid, "giant_component", seed=1)
    >>> found = ge.critical_point(curves, "giant_component")
    >>> abs(found.value.mean - 1) < 4 * found.value.error < 0.5
    True
    """
    parameter, sizes, points, estimates = _curves(scan, observable, size)
    name = str(getattr(observable, "__name__", observable))
    moments = np.array([[_moments(x) for x in row] for row in estimates]).transpose(2, 3, 0, 1)
    is_first_order = _warn_if_first_order(name, sizes, moments[:, 0])
    collapse = _collapse(sizes, points, moments)
    best, errors, misfit = collapse.fit()
    is_first_order = is_first_order or _warn_if_jumping(parameter, points, moments[:, 0, -1])
    is_sharp = errors[0] < np.ptp(points) / 2 and errors[1] < best[1] / 2.5
    if not (points[0] <= best[0] <= points[-1] and is_sharp):
        raise ValueError(
            f"the curves of {name} do not cross between {parameter} = {points[0]:g} and "
            f"{points[-1]:g}; scan a range that holds the transition, or take more draws"
        )
    if misfit > _POOR_FIT and not is_first_order:
        warn(
            f"the curves do not collapse (chi-squared {misfit:.3g} for each point), so the errors "
            "cannot be trusted; take larger sizes, or a narrower range",
            ConvergenceWarning,
        )
    if estimates[0][0].is_quenched:
        errors = np.maximum(errors, _errors_between_graphs(collapse, moments))
    errors = np.hypot(errors, collapse.without_smallest().fit().means - best)
    # Of the two sides of 1/nu, the one that gives nu the larger error.
    best[1], errors[1] = 1 / best[1], errors[1] / best[1] / max(best[1] - errors[1], best[1] / 2)
    words = statistic_in_words(look_up(name)) if name in NAMES else f"“{name}”"
    made = scan.provenance and scan.provenance.saying(
        f"The critical point was found by finite-size scaling{cited('finite_size')}: a collapse"
        f"{cited('collapse')} of the mean and the relative variance of {words}, with the leading "
        "correction to scaling. Errors include the drift when the smallest size is left out."
    )
    value, nu, exponent = (derived(made, *pair) for pair in zip(best, errors))
    curves = derived(made, moments[0, 0], jackknife_error(moments[0, 1:]))
    names = name, size, parameter
    return CriticalPoint(value, nu, exponent, *names, sizes, points, curves, provenance=made)


def _errors_between_graphs(collapse: Collapse, moments: Array) -> Array:
    """All points of one size share their quenched graphs, so their errors are not independent.

    The fit takes them to be. Here it is repeated without each group of graphs, to first order.
    """
    logs = _logs(moments)
    shifts = logs[:, 1:] - logs[:, :1]
    groups = np.array_split(shifts, min(_GROUPS, shifts.shape[1]), axis=1)
    stretch = len(groups) / (len(groups) - 1)
    left_out = (replace(collapse, logs=collapse.logs + stretch * x.sum(axis=1)) for x in groups)
    return jackknife_error(np.array([part.fit().means for part in left_out]))


def _logs(moments: Array) -> Array:
    """Of the mean and of the relative variance; 0 where the observable hardly ever changes."""
    mean, variance = np.where((moments[:2] > 0).all(axis=(0, 1)), moments[:2], 1)
    return np.array([np.log(mean), np.log(variance / mean**2)])


def _curves(
    scan: Scan, observable: Any, size: str
) -> tuple[str, Array, Array, list[list[Estimate]]]:
    """The other parameter, the sorted sizes and points, and the estimates by size and point."""
    if not isinstance(scan, Scan):
        raise TypeError(f"this needs the result of scan, not {scan!r:.60}")
    one_of(size, "size", scan.grid)
    others = [name for name, values in scan.grid.items() if name != size and len(values) > 1]
    sizes = _checked_axis(scan.grid[size], size, "sizes")
    if len(others) != 1 or len(scan.runs) > np.prod([len(x) for x in scan.grid.values()]):
        raise ValueError(
            f"scan {size} and exactly one other parameter, and sweep in one direction at most"
        )
    points = _checked_axis(scan.grid[others[0]], others[0], "values")
    if sizes[0] <= 0:
        raise ValueError(f"{size} must be a size, above 0; choose another with size=")
    found = {(at[size], at[others[0]]): run[observable] for run, at in zip(scan.runs, scan.points)}
    if any(np.ndim(x.mean) for x in found.values()) or not any(x.std > 0 for x in found.values()):
        raise ValueError(
            f"{observable} must be one number that fluctuates; choose an order parameter"
        )
    return others[0], sizes, points, [[found[n, x] for x in points] for n in sizes]


def _moments(estimate: Estimate) -> Array:
    """Of the absolute value: (4, 1 + blocks), from all draws and then without each block."""
    values = abs(estimate.trace)
    moments = left_out_moments(values - np.nanmean(values), estimate.is_quenched)
    moments[0] += np.nanmean(values)
    return moments


def _collapse(sizes: Array, points: Array, moments: Array) -> Collapse:
    """A point at which the observable hardly ever changes gets a huge error."""
    is_known = (moments[:2] > 0).all(axis=(0, 1))
    logs = _logs(moments)
    gaps, blocks = logs[:, 1:] - logs[:, 1:].mean(axis=1, keepdims=True), logs.shape[1] - 1
    if blocks < 4:
        raise ValueError("the scan has too few draws or quenched graphs for errors; take more")
    covariances = np.einsum("ibsp,jbsp->ijsp", gaps, gaps) * (blocks - 1) / (blocks - 2)
    unit = np.eye(2)[..., None, None]
    covariances = covariances * (0.9 + 0.1 * unit) + unit * np.where(is_known, 1e-8, 1e4)
    return Collapse(sizes, points, logs[:, 0], covariances)


def _checked_axis(values: list[Any], name: str, kind: str) -> Array:
    if not all(isinstance(x, numbers.Real) for x in values) or not 3 <= len(set(values)) == len(
        values
    ):
        raise ValueError(
            f"finite-size scaling needs at least three different {kind}; add to the grid of {name}"
        )
    return np.sort(np.array(values, float))


def _warn_if_first_order(name: str, sizes: Array, moments: Array) -> bool:
    """Kurtosis - skewness² - 1 is 2 for a Gaussian, 0.8 for a flat law, and 0 for two spikes."""
    _, second, third, fourth = moments
    with np.errstate(divide="ignore", invalid="ignore"):
        shapes = fourth / second**2 - third**2 / second**3 - 1
    # Where only single draws differ from the rest, it is 0 too.
    is_wide = second > second.max(axis=1, keepdims=True) / 10
    first, *_, last = np.where(is_wide, shapes, 2).min(axis=1)
    if is_parting := bool(last < min(_TWO_PEAKS, _PARTING * first)):
        warn(
            f"the transition looks first order: {name} has two peaks, which part as the size grows "
            f"to {sizes[-1]:g}. It then has no critical exponents. It lies where "
            f"scan[{name!r}].susceptibility peaks: scan that range more finely, at several sizes",
            ConvergenceWarning,
        )
    return is_parting


def _warn_if_jumping(parameter: str, points: Array, moments: Array) -> bool:
    """Where the largest size changes by the largest factor."""
    mean, std = moments[0], np.sqrt(moments[1].clip(min=0))
    k = int((abs(np.diff(mean)) / (mean[1:] + mean[:-1] + 1e-300)).argmax())
    if is_jump := bool(np.ptp(mean[k : k + 2]) > _WIDEST_GAP * std[k : k + 2].sum()):
        warn(
            f"at the largest size the observable jumps between {parameter} = {points[k]:g} and "
            f"{points[k + 1]:g}; add points there. If it still jumps, it is of first order",
            ConvergenceWarning,
        )
    return is_jump
