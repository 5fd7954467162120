"""The result of `density_of_states`."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from graphens.analysis.estimate import Estimate, derived
from graphens.arguments import Array, real_number
from graphens.errors import ConvergenceWarning, warn
from graphens.formatting import Rows, shown_rows, with_error
from graphens.results.provenance import Provenance, Result
from graphens.results.saving import Savable

# Of an average, what may lie at the end of the explored range without a warning.
NEGLIGIBLE_SHARE = 1e-3


@dataclass(frozen=True, eq=False, repr=False)
class DensityOfStates(Result, Savable):
    """The probability of each value of a statistic.

    Attributes
    ----------
    statistic : str
        Its name.
    values : ndarray
        The values that it took. With a `bin_width`, the mean value within each bin.
    log_probability : ndarray
        The natural log of each one's probability.
    round_trips : int
        The walks from the lowest value to the highest and back; of several windows, in the one with
        the fewest.
    bin_width : float or None
        The width of the bins, which are centred on its multiples.

    See Also
    --------
    density_of_states, plot.density_of_states, plot.landscape

    Examples
    --------
    >>> import math
    >>> import graphens as ge
    >>> density = ge.density_of_states(ge.GrandCanonical(10, mu=0), "edges", seed=1, steps=2e6)
    >>> round(density.reweight(math.log(2)).mean)  # 45 pairs, at odds of 2 to 1
    30
    """

    statistic: str
    values: Array
    log_probability: Array
    round_trips: int
    _scatter: Array  # (blocks, values): the probability by each block, over the mean
    _is_cut: tuple[bool, bool]  # whether rarer values may lie below, and above
    bin_width: float | None = None

    @property
    def error(self) -> Array:
        """The standard error of each `log_probability`."""
        return log_errors(self._scatter, self.log_probability)

    def reweight(self, theta: float, function: Callable[[Array], Array] | None = None) -> Estimate:
        """An average under the further weight exp(theta × statistic).

        Parameters
        ----------
        theta : float
            The coupling.
        function : function, optional
            It takes the array of `values`, and returns what to average. By default the values
            themselves.

        Returns
        -------
        Estimate
            With ``mean``, ``error`` and ``std``.
        """
        probabilities = normalized(
            self.log_probability + real_number(theta, "theta") * self.values
        )[1]
        self._warn_if_cut_off(probabilities)
        values = self.values if function is None else np.asarray(function(self.values), float)
        return average(values, probabilities, self._scatter, self.provenance)

    def log_tail(self, value: float, *, lower: bool = False) -> Estimate:
        """The log of the probability that the statistic is at least as large as a value.

        Parameters
        ----------
        value : float
            Where the tail begins.
        lower : bool, default False
            Whether to take the probability that it is at most as large.

        Returns
        -------
        Estimate
            The natural log, with its error.
        """
        value = real_number(value, "value")
        inside = self.values <= value if lower else self.values >= value
        if not inside.any():
            raise ValueError(
                f"the run saw only values from {self.values[0]} to {self.values[-1]}; if {value:g} "
                "is possible, lower min_log_probability"
            )
        log, probabilities = normalized(np.where(inside, self.log_probability, -np.inf))
        self._warn_if_cut_off(probabilities)
        return derived(
            self.provenance,
            log,
            _error(self._scatter @ (probabilities - np.exp(self.log_probability))),
        )

    def _warn_if_cut_off(self, probabilities: Array) -> None:
        if any(
            cut and probability > NEGLIGIBLE_SHARE
            for cut, probability in zip(self._is_cut, probabilities[[0, -1]])
        ):
            warn(
                "this result rests on values at the end of the range that was explored; "
                "lower min_log_probability, or widen bounds",
                ConvergenceWarning,
            )

    def table_columns(self) -> dict[str, Array]:
        return {"value": self.values, "log_probability": self.log_probability, "error": self.error}

    def table_rows(self) -> Rows:
        error = self.error
        lines = (
            ("...",)
            if i is None
            else (
                f"{self.values[i]:{'.4g' if self.bin_width else 'd'}}",
                with_error(self.log_probability[i], error[i]),
            )
            for i in shown_rows(len(self.values))
        )
        return [(self.statistic, "ln probability"), *lines]

    def table_caption(self) -> str:
        return f"{self.round_trips} round trips"


def _error(per_block: Array) -> Array:
    return per_block.std(axis=0, ddof=1) / math.sqrt(len(per_block))


def log_errors(scatter: Array, logs: Array) -> Array:
    return _error(scatter - (scatter @ np.exp(logs))[:, None])


def average(
    values: Array, probabilities: Array, scatter: Array, made: Provenance | None
) -> Estimate:
    mean = probabilities @ values
    error = _error((scatter * probabilities) @ (values - mean))
    return derived(made, mean, error, np.sqrt(probabilities @ (values - mean) ** 2))


def normalized(logs: Array) -> tuple[float, Array]:
    total = float(np.logaddexp.reduce(logs))
    return total, np.exp(logs - total)
