"""A mean with an error bar that allows for autocorrelation."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import numpy as np

from graphens import autocorrelation
from graphens.analysis.accumulator import (
    COUNT,
    HIGH,
    LOW,
    MEAN,
    ROUNDING,
    SQUARES,
    Accumulator,
    merged,
)
from graphens.analysis.jackknife import (
    block_sums,
    jackknife,
    jackknife_error,
    left_out_moments,
    with_next_extremes,
)
from graphens.arguments import Array, whole_number
from graphens.errors import is_called_from_graphens, warn
from graphens.formatting import Rows, shown_rows, with_error
from graphens.results.provenance import Provenance, Result
from graphens.results.saving import Savable

FIELDS = ("mean", "error", "std", "tau", "ess", "rhat")
# Of the traces of a vector, in one Fourier transform: 16 MB.
_VALUES_AT_ONCE = 2**21
_MAX_RHAT = 1.05  # the spread between chains then adds a tenth to the variance
# So many independent draws give an error to 7%. Fewer are no fault if hardly correlated.
_LEAST_INDEPENDENT, _SHORT_TAU = 100, 4


@dataclass(frozen=True, eq=False, repr=False)
class Estimate(Result, Savable):
    """The average of an observable, with its error. For a vector, each number is an array.

    Index it to get the estimate of some components.

    Attributes
    ----------
    mean, error : float or ndarray
        The average, and its standard error.
    std : float or ndarray
        The standard deviation over graphs.
    tau : float or ndarray
        The number of draws that are worth one independent draw.
    ess : float or ndarray
        The number of independent draws that all together are worth.
    rhat : float or ndarray
        Near 1 if the chains agree, and larger if not.
    bin_size : int
        To bound memory, a long trace of a wide vector holds means of so many draws in a row.
    is_quenched : bool
        Whether each chain had its own graph. Then `error` comes from the spread between the chains'
        means, but is no less than their thermal noise; and `tau`, `rhat` and `susceptibility` are
        of each chain about its own mean.

    See Also
    --------
    measure, plot.trace

    References
    ----------
    {autocorrelation, rhat}

    Examples
    --------
    >>> import graphens as ge
    >>> edges = ge.measure(ge.Gnp(5, 0.5), "edges", seed=1)["edges"]
    >>> abs(edges.mean - 5) < 4 * edges.error, edges.trace.shape
    (True, (4, 1000))
    """

    mean: Any
    error: Any
    std: Any
    tau: Any
    ess: Any
    rhat: Any
    _trace: Array
    bin_size: int = 1
    is_quenched: bool = False
    _moments: tuple["Estimate", ...] = ()  # the susceptibility and the Binder cumulant, if known

    @classmethod
    def from_fields(
        cls,
        fields: Iterable[Any],
        trace: Array,
        bin_size: int,
        made: Provenance | None,
        is_quenched: bool = False,
    ) -> "Estimate":
        mean, error, std, tau, ess, rhat = map(plain, fields)
        return cls(mean, error, std, tau, ess, rhat, trace, bin_size, is_quenched, provenance=made)

    def __getitem__(self, index: Any) -> "Estimate":
        """The estimate of some components of a vector."""
        fields = (getattr(self, name) for name in FIELDS)
        axes = (slice(None),) * (self.trace.ndim - np.ndim(self.mean))
        trace = self.trace[(*axes, *np.index_exp[index])]
        part = Estimate.from_fields(
            (field[index] for field in fields),
            trace,
            self.bin_size,
            self.provenance,
            self.is_quenched,
        )
        return part.with_moments(*(moment[index] for moment in self._moments))

    @property
    def trace(self) -> Array:
        """The draws, as (chains, draws, ...). It is empty for an estimate that is no plain average.

        If `bin_size` is above 1, reading it gives a notice.
        """
        if self.bin_size > 1 and not is_called_from_graphens():
            warn(
                f"this trace holds means of {self.bin_size} draws in a row, to save memory, so "
                "products and spreads of its entries are not those of single draws. For every "
                "draw, give measure whole_trace=True"
            )
        return self._trace

    def moment(self, k: int) -> "Estimate":
        """Estimate the mean of a power of the observable.

        Parameters
        ----------
        k : int
            The power.

        Returns
        -------
        Estimate
            With quenched graphs it is the mean over the graphs of each one's thermal mean, and its
            error comes from the spread between them.
        """
        self._require_whole_trace()
        powers = self.trace ** whole_number(k, "k", minimum=1)
        powers = powers[None] if powers.ndim == np.ndim(self.mean) + 1 else powers
        both = np.stack([np.nan_to_num(powers), ~np.isnan(powers)], axis=2)
        sums = both.sum(axis=1) if self.is_quenched else block_sums(both)
        return derived(self.provenance, *jackknife(sums, lambda total: total[0] / total[1]))

    def _require_whole_trace(self) -> None:
        if self.bin_size > 1 or self.trace.size == 0:
            raise ValueError("this needs a whole trace; give measure whole_trace=True")

    def with_moments(self, *moments: "Estimate") -> "Estimate":
        """For an estimate without a trace."""
        return replace(self, _moments=moments)

    @property
    def susceptibility(self) -> "Estimate":
        """The variance, which is d mean / d theta under exp(theta × observable)."""
        if self._moments:
            return self._moments[0]
        center = np.nanmean(self.trace, axis=1, keepdims=True) if self.is_quenched else self.mean
        return self._of_moments(lambda variance, _: variance, center)

    @property
    def binder(self) -> "Estimate":
        """Binder's cumulant, 1 - m₄ / (3 m₂²) of the central moments.

        It is 0 for a Gaussian, as in one phase, and 2/3 for two sharp peaks of equal weight. In
        a long tail it depends on draws that a run has not seen, and its error allows for one.
        """
        if self._moments:
            return self._moments[1]
        found = self._of_moments(_binder, self.mean)
        if self.is_quenched:
            return found
        gaps = (self.trace - self.mean).reshape(-1, *np.shape(self.mean))
        with np.errstate(divide="ignore", invalid="ignore"):
            shifts = [abs(_binder(*own[1::2]) - found.mean) for own in with_next_extremes(gaps)]
        return replace(found, error=plain(np.hypot(found.error, np.nan_to_num(np.fmax(*shifts)))))

    def _of_moments(self, function: Callable[[Array, Array], Array], center: Any) -> "Estimate":
        self._require_whole_trace()
        gaps = self.trace - center
        gaps = gaps[None] if gaps.ndim == np.ndim(self.mean) + 1 else gaps  # replicas, as draws
        with np.errstate(divide="ignore", invalid="ignore"):
            values = function(*left_out_moments(gaps, self.is_quenched)[1::2])
        return derived(self.provenance, values[0], jackknife_error(values[1:]))

    def __float__(self) -> float:
        return float(self.mean)

    def __repr__(self) -> str:
        return super().__repr__() if np.ndim(self.mean) else with_error(self.mean, self.error)

    def table_columns(self) -> dict[str, Array]:
        numbers = {name: np.ravel(getattr(self, name)) for name in FIELDS}
        return {"component": np.arange(np.size(self.mean)), **numbers}

    def table_rows(self) -> Rows:
        shown = 3 if np.isnan(self.ess).all() else None  # reweighted values have no time series
        return [row[:shown] for row in (HEADER, *self.table_lines(""))]

    def table_lines(self, name: str) -> Rows:
        if not np.ndim(self.mean):
            numbers = f"{self.std:.4g}", f"{self.tau:.2f}", f"{self.ess:.0f}", f"{self.rhat:.3f}"
            return [(name, repr(self), *numbers)]
        return [
            self[index].table_lines(f"{name}{list(index)}")[0] if index else ("...",)
            for index in shown_indices(self.mean.shape)
        ]


def _binder(variance: Array, fourth: Array) -> Array:
    return 1 - fourth / (3 * variance**2)


HEADER = ("", "mean ± error", "std", "tau", "ess", "R-hat")


def stacked(tables: Mapping[Any, Result], title: str) -> dict[str, Array]:
    """The columns of several results, after one for their names."""
    columns = [table.table_columns() for table in tables.values()]
    names = [name for name, own in zip(tables, columns) for _ in own["component"]]
    joined = {key: np.concatenate([own[key] for own in columns]) for key in columns[0]}
    return {title: np.fromiter(names, object), **joined}


def shown_indices(shape: tuple[int, ...]) -> list[tuple[int, ...] | None]:
    rows = shown_rows(int(np.prod(shape)))
    return [None if i is None else tuple(map(int, np.unravel_index(i, shape))) for i in rows]


def plain(value: Any) -> Any:
    return float(value) if np.ndim(value) == 0 else value


def derived(made: Provenance | None, value: Any, error: Any, std: Any = np.nan) -> Estimate:
    """An estimate that is not a plain average, and so has no trace."""
    unknown = np.full(np.shape(value), np.nan)
    fields = value, error, std + np.zeros_like(unknown), unknown, unknown, unknown
    return Estimate.from_fields(fields, np.zeros((0, 0, *np.shape(value))), 1, made)


def combined_totals(accumulators: Sequence[Accumulator]) -> Array:
    """Bring the chains to one width, and add them up."""
    width = max(accumulator.width for accumulator in accumulators)
    for accumulator in accumulators:
        accumulator.widen(width)
    return reduce(merged, (accumulator.totals for accumulator in accumulators))


def estimate(
    accumulators: Sequence[Accumulator],
    independent: bool,
    made: Provenance | None = None,
    is_quenched: bool = False,
) -> Estimate:
    totals, first = combined_totals(accumulators), accumulators[0]
    count = np.where(totals[COUNT] > 0, totals[COUNT], np.nan)
    scale = np.fmax(abs(totals[LOW]), abs(totals[HIGH]))
    varies = totals[HIGH] - totals[LOW] > ROUNDING * scale
    mean = np.where(varies, totals[MEAN], totals[HIGH])
    variance = totals[SQUARES] * varies / np.where(count > 1, count - 1, np.nan)

    sums, counts = (
        np.array([getattr(t, part) for t in accumulators]) for part in ("sums", "counts")
    )
    center, between = np.broadcast_to(mean, sums.shape), None
    if is_quenched:
        own = np.stack([sums.sum(axis=1), counts.sum(axis=1)], axis=1)
        between = jackknife(own, lambda total: total[0] / total[1])[1] * varies
        center = np.broadcast_to((own[:, 0] / np.maximum(own[:, 1], 1))[:, None], sums.shape)
    tau, rhat = count / count, count / count  # 1, or NaN where nothing is defined
    bins = first.draws // first.bin_size
    # A property of the disorder alone is constant in each chain, and has no time series.
    in_time = [t.totals[HIGH] - t.totals[LOW] > ROUNDING * scale for t in accumulators]
    columns = np.flatnonzero(np.any(in_time, axis=0) if is_quenched else varies)
    if bins < autocorrelation.MIN_DRAWS:
        rhat[columns] = np.nan
        tau[columns] = 1 if independent else np.nan
        columns = columns[:0]
    for part in np.array_split(columns, len(columns) * bins // _VALUES_AT_ONCE + 1):
        if len(part):
            # The mean is a ratio of sums, and these residuals carry its error.
            residuals = sums[:, :bins, part] - center[:, :bins, part] * counts[:, :bins, part]
            halves = autocorrelation.split(residuals)
            if first.shape or is_quenched:
                rhat[part] = autocorrelation.rhat(halves)
            else:  # ranks of the values themselves, whose ties no rounding has broken
                values = np.where(counts > 0, sums, mean)
                rhat[part] = autocorrelation.rank_rhat(autocorrelation.split(values))
            if not independent:
                spread = (
                    residuals.var(axis=(0, 1), ddof=1)
                    * len(accumulators)
                    * first.draws
                    / first.bin_size
                )
                inflation = autocorrelation.integrated_time(halves) * spread
                tau[part] = np.maximum(inflation / (count[part] * variance[part]), 1e-3)

    trace = np.divide(sums, counts, out=sums, where=counts > 0)
    trace[counts == 0] = np.nan
    error = np.sqrt(variance * tau / count)
    if between is not None:  # a few chains can agree by luck, beyond their own thermal noise
        error = np.maximum(between, np.nan_to_num(error))
    fields = mean, error, np.sqrt(variance), tau, count / tau, rhat
    return Estimate.from_fields(
        (field.reshape(first.shape) for field in fields),
        trace.reshape(*trace.shape[:2], *first.shape),
        first.bin_size,
        made,
        is_quenched,
    )


def _worst_by_chance(result: Estimate) -> float:
    """An R-hat that no component should reach, if their times are up to eight draws."""
    chains, bins = result.trace.shape[:2]
    surprise = math.log(1000 * np.count_nonzero(result.std)) / (2 * chains - 1)
    excess = 2 * math.sqrt(surprise) + 2 * surprise  # of a chi-squared over its mean, at most
    return max(1.2, math.sqrt(1 + excess * max(8 / result.bin_size, 2) / (bins / 2)))


def diagnose_estimate(name: str, result: Estimate, draws: int) -> str | None:
    """Why not to trust a chain's estimate. Components count by their variance, or the worst."""
    weights = np.nan_to_num(np.ravel(result.std)) ** 2
    if not weights.any():
        return None
    tau, rhat = (
        np.average(np.ravel(field)[weights > 0], weights=weights[weights > 0])
        for field in (result.tau, result.rhat)
    )
    chains, bins = result.trace.shape[:2]
    if np.isnan(tau):
        return f"{draws} draws a chain are too few to give an error for {name}; take more draws"
    worst = int(np.nan_to_num(np.ravel(result.rhat), posinf=1e300).argmax())
    if np.ndim(result.rhat) and result.rhat.flat[worst] > _worst_by_chance(result):
        index = list(map(int, np.unravel_index(worst, result.rhat.shape)))
        name, rhat = f"{name}{index}", result.rhat.flat[worst]
    # Short chains disagree a little by chance.
    if rhat > max(_MAX_RHAT, 1 + 8 / bins):
        return (
            f"the chains disagree on {name} (R-hat {rhat:.2f}), so its error cannot be trusted; "
            "give a longer burn_in and thin"
        )
    if chains * draws / tau < _LEAST_INDEPENDENT and tau > _SHORT_TAU:
        return (
            f"the draws of {name} are worth only {chains * draws / tau:.0f} independent ones, too "
            "few to trust its error; take more draws or a longer thin"
        )
    return None
