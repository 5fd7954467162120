"""The result of a scan."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from graphens.analysis.estimate import FIELDS, Estimate
from graphens.analysis.run import Run
from graphens.arguments import Array
from graphens.formatting import Rows, shown_rows, with_error
from graphens.graph.columns import from_records
from graphens.io.source import Path
from graphens.observables.lookup import ObservableLike
from graphens.results.provenance import Result
from graphens.results.saving import Savable
from graphens.thermodynamics.reweighting import Line, checked_targets, reweighted, warn_of_gaps

COLUMNS = (
    *("direction", "observable", "component", *FIELDS),
    *("susceptibility", "susceptibility_error", "binder", "binder_error"),
)
# Points between those of the grid at which the model is built: more are more exact, and slower.
_KNOTS = 24
# From a line's number, targets, and whether chains may run again: the line with those as knots.
Rebuild = Callable[[int, Array, bool], Line | None]
# Beside each scan and not in it, so that it can be copied and pickled whatever `build` is.
_REBUILDERS: WeakKeyDictionary[Scan, Rebuild] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False, repr=False)
class Scan(Result, Savable):
    """The averages at each point of a grid of parameters.

    ``scan["triangles"]`` is an `Estimate` whose arrays have the shape of the grid, after an axis
    for the two directions if it was swept both ways. `table` has the same numbers in long form.

    Attributes
    ----------
    grid : dict
        For each parameter, its values.
    points : list of dict
        The parameters at each point, the last of them changing fastest.
    runs : list of Run
        One for each point.

    See Also
    --------
    scan, critical_point, plot.scan

    Examples
    --------
    >>> import graphens as ge
    >>> ge.scan(lambda m: ge.Gnm(10, m), {"m": [5, 20]}, "edges", seed=1).points
    [{'m': 5}, {'m': 20}]
    """

    grid: dict[str, list[Any]]
    points: list[dict[str, Any]]
    runs: list[Run]
    _lines: list[Line | str] = field(default_factory=list)  # along the last parameter, or why not

    @property
    def _shape(self) -> tuple[int, ...]:
        shape = tuple(map(len, self.grid.values()))
        return (2, *shape) if len(self.runs) > math.prod(shape) else shape

    def reweight(self, parameter: ArrayLike, observable: ObservableLike) -> Estimate:
        r"""An average at values of the last parameter that were not simulated, from all points.

        The parameter may change mu and the weight in any way. Unless these are tilts, the chains
        are run again, and a saved scan refuses.

        Parameters
        ----------
        parameter : float or array_like
            Within the scanned range, or close to it.
        observable : str or observable
            One that was measured.

        Returns
        -------
        Estimate
            In the shape of the other parameters and then of `parameter`, with `susceptibility`
            and `binder`, and jackknife errors.

        Warns
        -----
        ConvergenceWarning
            Where the points overlap too little.

        Notes
        -----
        A draw G from any point counts with the weight

        .. math::

            W(G) \Big/ \sum_k W_k(G) / Z_k,

        where the sum is over the points, and each Z is found from the same draws. This is MBAR.

        References
        ----------
        {mbar}

        Examples
        --------
        >>> import graphens as ge
        >>> result = ge.scan(lambda p: ge.Gnp(20, p), {"p": [0.1, 0.15, 0.2]}, "edges", seed=1)
        >>> result.reweight([0.12, 0.18], "edges").mean.round().tolist()  # 190 p
        [23.0, 34.0]
        """
        targets, found = checked_targets(parameter), []
        for k in range(math.prod(self._shape[:-1])):
            line, runs = self.line(k, targets.ravel())
            moments, are_sound = line.moments(
                targets.ravel(), line.pooled([x[observable] for x in runs])
            )
            last, point = list(self.grid)[-1], self.points[k * self._shape[-1]]
            others = ", ".join(f"{name}={x!r:.20}" for name, x in point.items() if name != last)
            warn_of_gaps(targets.ravel()[~are_sound], f" at {others}" if others else "")
            found.append(moments)
        if len({x.shape for x in found}) > 1:
            raise ValueError(f"{observable} differs in length between points; scan each size alone")
        shape = *self._shape[:-1], *targets.shape, *np.shape(runs[0][observable].mean)
        return reweighted(
            np.stack(found, axis=2).reshape(*found[0].shape[:2], *shape), self.provenance
        )

    def line(self, k: int, targets: Array) -> tuple[Line, list[Run]]:
        """The k-th along the last parameter, which knows ln W at the targets as well as it can."""
        length = self._shape[-1]
        runs = self.runs[k * length : (k + 1) * length]
        if not self._lines:
            raise ValueError("this scan was saved without the terms of its weight; run it again")
        rebuild = _REBUILDERS.get(self)
        line = (rebuild and rebuild(k, targets, True)) or self._lines[k]
        if isinstance(line, str):
            raise ValueError(line)
        return line, runs

    def save(self, path: Path) -> None:
        """Store this result in a file that `load` opens.

        Parameters
        ----------
        {path}
        """
        lines, rebuild = list(self._lines), _REBUILDERS.get(self)
        for k, line in enumerate(lines):  # the file cannot rebuild, so it gets couplings in between
            if rebuild and isinstance(line, Line):
                middle, reach = (line.points.min() + line.points.max()) / 2, np.ptp(line.points) / 2
                between = (middle + reach * np.cos(np.linspace(0, np.pi, _KNOTS))).clip(
                    line.points.min(), line.points.max()
                )
                with contextlib.suppress(ValueError):
                    lines[k] = (
                        rebuild(
                            k,
                            between[abs(between[:, None] - line.points).min(axis=1) > reach / 500],
                            False,
                        )
                        or line
                    )
        Savable.save(replace(self, _lines=lines), path)

    def rebuilds_by(self, rebuild: Rebuild) -> Scan:
        _REBUILDERS[self] = rebuild
        return self

    def __getitem__(self, name: Any) -> Estimate:
        estimates = [run[name] for run in self.runs]
        if len({(e.trace.shape, e.bin_size) for e in estimates}) > 1:
            raise ValueError(f"{name} differs in length between points; use .runs or .table")
        shape = self._shape + np.shape(estimates[0].mean)
        fields = (np.reshape([getattr(e, field) for e in estimates], shape) for field in FIELDS)
        trace = np.stack([e.trace for e in estimates], axis=2)
        return Estimate.from_fields(
            fields,
            trace.reshape(*trace.shape[:2], *shape),
            estimates[0].bin_size,
            self.provenance,
            estimates[0].is_quenched,
        )

    @cached_property
    def table(self) -> dict[str, Array]:
        """Columns with a row for each point, observable and component."""
        records = []
        for point, run in zip(self.points, self.runs):
            for name, result in run.items():
                numbers = {field: getattr(result, field) for field in FIELDS}
                for moment in ("susceptibility", "binder") if result.bin_size == 1 else ():
                    value = getattr(result, moment)
                    numbers |= {moment: value.mean, f"{moment}_error": value.error}
                for i in range(np.size(result.mean)):
                    row = {key: float(np.ravel(x)[i]) for key, x in numbers.items()}
                    records.append(point | {"observable": name, "component": i} | row)
        return from_records(records)

    def table_columns(self) -> dict[str, Array]:
        return self.table

    def table_rows(self) -> Rows:
        names = [name for name, result in self.runs[0].items() if not np.ndim(result.mean)]
        rows = [[*self.points[0], *map(str, names)]]
        for i in shown_rows(len(self.points)):
            if i is None:
                rows.append(["..."])
                continue
            values = (
                f"{x:.6g}" if isinstance(x, float) else str(x) for x in self.points[i].values()
            )
            results = (self.runs[i][name] for name in names)
            rows.append([*values, *(with_error(r.mean, r.error) for r in results)])
        return rows
