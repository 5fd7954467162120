"""The result of `density_of_states` for two statistics."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from graphens.analysis.estimate import Estimate
from graphens.arguments import Array, numeric_array, whole_number
from graphens.errors import ConvergenceWarning, warn
from graphens.formatting import Rows, shown_rows, with_error
from graphens.results.provenance import Result
from graphens.results.saving import Savable
from graphens.thermodynamics.density_table import (
    NEGLIGIBLE_SHARE,
    DensityOfStates,
    average,
    log_errors,
    normalized,
)


@dataclass(frozen=True, eq=False, repr=False)
class JointDensity(Result, Savable):
    """The probability of each pair of values of two statistics.

    Attributes
    ----------
    statistic : (str, str)
        Their names.
    values : ndarray
        A row for each pair of values, and a column for each statistic. With a `bin_width`, the mean
        values within each cell.
    log_probability : ndarray
        The natural log of each row's probability.
    round_trips : int
        The walks from the corner where both values are low to that where both are high, and back.
    bin_width : tuple
        The width of the bins of each statistic, or None for one with whole values.

    See Also
    --------
    density_of_states, DensityOfStates, plot.landscape

    Examples
    --------
    >>> import graphens as ge
    >>> joint = ge.density_of_states(ge.Gnp(4, 0.5), ["edges", "triangles"], seed=1, steps=1e5)
    >>> joint.values[-3:].tolist()
    [[4, 1], [5, 2], [6, 4]]
    """

    statistic: tuple[str, str]
    values: Array
    log_probability: Array
    round_trips: int
    _scatter: Array  # (blocks, rows): the probability by each block, over the mean
    _is_border: Array  # for each row, whether values that were not counted may lie beside it
    bin_width: tuple[float | None, ...]

    @property
    def error(self) -> Array:
        """The standard error of each `log_probability`."""
        return log_errors(self._scatter, self.log_probability)

    def reweight(
        self, theta: ArrayLike, function: Callable[[Array], Array] | None = None
    ) -> Estimate:
        """An average under the further weight exp(x a + y b) of the statistics a and b.

        Parameters
        ----------
        theta : (float, float)
            The couplings x and y.
        function : function, optional
            It takes the array of `values`, and returns what to average, for each row. By default
            the values themselves.

        Returns
        -------
        Estimate
            With ``mean``, ``error`` and ``std``. By default each has two components.
        """
        probabilities = normalized(self.log_probability + self.values @ pair_of_couplings(theta))[1]
        if probabilities[self._is_border].sum() > NEGLIGIBLE_SHARE:
            warn(
                "this result rests on values at the edge of the range that was explored; raise "
                "steps, lower min_log_probability, or widen bounds",
                ConvergenceWarning,
            )
        values = self.values if function is None else np.asarray(function(self.values), float)
        return average(values, probabilities, self._scatter, self.provenance)

    def marginal(self, column: int) -> DensityOfStates:
        """The distribution of one of the two statistics.

        Parameters
        ----------
        column : int
            0 for the first statistic, and 1 for the second.

        Returns
        -------
        DensityOfStates
            The sum over the values of the other.
        """
        column = whole_number(column, "column", minimum=0, maximum=1)
        own, width = self.values[:, column], self.bin_width[column]
        bins, group = np.unique(np.rint(own / (width or 1)).astype(np.int64), return_inverse=True)
        logs = np.full(len(bins), -np.inf)
        np.logaddexp.at(logs, group, self.log_probability)
        shares = np.exp(self.log_probability - logs[group])
        scatter = np.array([np.bincount(group, shares * block) for block in self._scatter])
        low, high = (np.bincount(group, shares * self._is_border)[[0, -1]] > 0.5).tolist()
        values = np.bincount(group, shares * own) if width else bins
        fields = self.statistic[column], values, logs, self.round_trips, scatter
        return DensityOfStates(*fields, (low, high), width, provenance=self.provenance)

    def table_columns(self) -> dict[str, Array]:
        values = dict(zip(self.statistic, self.values.T))
        return values | {"log_probability": self.log_probability, "error": self.error}

    def table_rows(self) -> Rows:
        error = self.error
        lines: list[tuple[str, ...]] = [(*self.statistic, "ln probability")]
        for i in shown_rows(len(self.values)):
            if i is None:
                lines.append(("...",))
                continue
            pair = (f"{x:.4g}" if w else f"{x:.0f}" for x, w in zip(self.values[i], self.bin_width))
            lines.append((*pair, with_error(self.log_probability[i], error[i])))
        return lines

    def table_caption(self) -> str:
        return f"{self.round_trips} round trips"


def pair_of_couplings(theta: ArrayLike) -> Array:
    pair = np.asarray(numeric_array(np.atleast_1d(theta), "theta"), float)
    if pair.shape != (2,) or not np.isfinite(pair).all():
        raise ValueError(f"two statistics need two finite couplings, as (x, y), not {theta!r:.40}")
    return pair
