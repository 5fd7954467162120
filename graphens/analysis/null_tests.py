"""Testing a graph against a null model."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from graphens.analysis import corrections
from graphens.analysis.accumulator import AT_LEAST, AT_MOST, COUNT, ROUNDING, Accumulator
from graphens.analysis.chain_job import Plan
from graphens.analysis.comparison import (
    described,
    drawn_columns,
    graph_in_words,
    notice_if_kept,
    null_for,
    observed_value,
    on_data,
    on_draws,
)
from graphens.analysis.estimate import Estimate, combined_totals, plain, shown_indices, stacked
from graphens.analysis.fairness import review_fairness
from graphens.analysis.measurement import sampled
from graphens.analysis.run import Run
from graphens.arguments import one_of
from graphens.formatting import Rows, like_error, p_value, rounded, with_error, z_score
from graphens.graph.unobserved import as_observed
from graphens.hints import AnyResult, ExecutorLike, FloatOrArray, GraphLike
from graphens.io.archive import digest
from graphens.io.source import Path
from graphens.jobs.workers import Runner
from graphens.observables.edge_columns import only
from graphens.observables.lookup import Observables, look_up_all
from graphens.observables.words import assumed_of, statistics_in_words
from graphens.results.adjusted import corrected
from graphens.results.provenance import Result
from graphens.results.saving import Savable
from graphens.rng.seeds import Seed
from graphens.samplers.model import NullModel


@dataclass(frozen=True, eq=False, repr=False)
class NullTest(Result, Savable):
    """A statistic beside its null distribution. For a vector, each number is an array.

    Attributes
    ----------
    statistic : str
        Its name.
    observed : float or ndarray
        Its value on the data.
    p_greater, p_less : float or ndarray
        The null's probability of a value at least, and at most, as large. Ties count, and neither
        is ever 0.
    run : Run
        How the null's graphs were drawn.
    graph : str
        What was tested, in words.

    See Also
    --------
    null_test, plot.null_distribution, plot.null_curve

    Examples
    --------
    >>> import graphens as ge
    >>> test = ge.null_test([(0, 1), (1, 2), (2, 0), (3, 4)], "triangles", ge.Gnm, seed=1)
    >>> test.observed, test.z > 0
    (1.0, True)
    """

    statistic: str
    observed: Any
    p_greater: Any
    p_less: Any
    run: Run
    graph: str = ""
    _notes: tuple[str, ...] = field(default=(), kw_only=True)  # on how the null differs
    _correction: list[str] = field(default_factory=list, kw_only=True)  # the last asked for

    @property
    def null(self) -> Estimate:
        """The whole `Estimate` of the statistic over the null's graphs."""
        return self.run[self.statistic]

    @property
    def mean(self) -> FloatOrArray:
        """The mean over the null's graphs."""
        return self.null.mean

    @property
    def error(self) -> FloatOrArray:
        """The standard error of that mean."""
        return self.null.error

    @property
    def std(self) -> FloatOrArray:
        """The standard deviation over the null's graphs."""
        return self.null.std

    @property
    def z(self) -> FloatOrArray:
        """The z-score, (observed - mean) / std; 0 or infinite where the null does not vary."""
        gap = np.subtract(self.observed, self.mean)
        with np.errstate(divide="ignore", invalid="ignore"):
            return plain(np.where(abs(gap) <= ROUNDING * np.abs(self.mean), 0.0, gap / self.std))

    @property
    def ratio(self) -> FloatOrArray:
        """The observed value over the null's mean, so single draws of 0 do no harm."""
        with np.errstate(divide="ignore", invalid="ignore"):
            return plain(np.divide(self.observed, self.mean))

    def adjusted(self, method: str = "max", *, tail: str = "greater") -> FloatOrArray:
        """The p-values, corrected for the number of components of a vector.

        Components that are NaN in the data stay NaN. If the draws are too few for any to pass at
        0.05, a notice says how many it takes.

        Parameters
        ----------
        {tests.method, tail}

        Returns
        -------
        float or ndarray
            Of the shape of `observed`.

        See Also
        --------
        plot.null_curve

        References
        ----------
        {step_down, holm, fdr}

        Examples
        --------
        >>> import numpy as np
        >>> import graphens as ge
        >>> star = [(0, leaf) for leaf in range(1, 12)]
        >>> test = ge.null_test(star, "degrees", ge.Canonical, seed=1)
        >>> np.flatnonzero(test.adjusted() < 0.05).tolist()
        [0]
        """
        p = _adjusted([self], method, tail)[0]
        self._correction[:] = method, tail
        return p

    def later_sentences(self) -> list[str]:
        return _on_correction([self], self._correction)

    def table_columns(self) -> dict[str, Any]:
        names = ("observed", "mean", "error", "std", "z", "ratio", "p_greater", "p_less")
        numbers = {name: np.ravel(getattr(self, name)) for name in names}
        size = np.size(self.observed)
        return {"statistic": [self.statistic] * size, "component": np.arange(size), **numbers}

    def table_rows(self) -> Rows:
        fields = self.observed, self.mean, self.error, self.std, self.z, self.p_greater, self.p_less
        rows: list[tuple[str, ...]] = [
            ("", "observed", "null mean ± error", "std", "z", "p(>=)", "p(<=)")
        ]
        for index in shown_indices(np.shape(self.observed)):
            if index is None:
                rows.append(("...",))
                continue
            observed, mean, error, std, z, *tails = (float(np.asarray(x)[index]) for x in fields)
            name = f"{self.statistic}{list(index) or ''}"
            numbers = like_error(observed, error), with_error(mean, error), rounded(std, 3)
            rows.append((name, *numbers, z_score(z), *map(p_value, tails)))
        return rows

    def table_caption(self) -> str:
        lines = [f"graph: {self.graph}"] if self.graph else []
        lines += [f"note: {note}" for note in self._notes]
        if self.provenance:
            lines.append(f"model: {self.provenance.law}")
        return "\n".join([*lines, f"null: {self.run.table_caption()}"])


@dataclass(frozen=True, eq=False, repr=False)
class NullTests(Result, Savable, Mapping[str, NullTest]):
    """A `NullTest` for each statistic, by name, all from the same draws.

    Only `adjusted` corrects the p-values for the number of statistics.

    Attributes
    ----------
    run : Run
        How the null's graphs were drawn.
    graph : str
        What was tested, in words.

    See Also
    --------
    null_test, NullTest

    Examples
    --------
    >>> import graphens as ge
    >>> data = [(0, 1), (1, 2), (2, 0), (3, 4)]
    >>> ge.null_test(data, ["triangles", "degrees"], ge.Gnm, seed=1)["triangles"].observed
    1.0
    """

    _observed: dict[str, tuple[Any, Any, Any]]  # with p_greater and p_less
    run: Run
    graph: str = ""
    _notes: tuple[str, ...] = field(default=(), kw_only=True)  # on how the null differs
    _correction: list[str] = field(default_factory=list, kw_only=True)  # the last asked for

    def __getitem__(self, name: Any) -> NullTest:
        key = name if name in self._observed else getattr(name, "__name__", name)
        if key not in self._observed:
            raise KeyError(f"{key!r} was not tested; these were: {', '.join(map(str, self))}")
        return NullTest(
            key,
            *self._observed[key],
            self.run,
            self.graph,
            provenance=self.provenance,
            _notes=self._notes,
        )

    def __iter__(self) -> Iterator[str]:
        return iter(self._observed)

    def __len__(self) -> int:
        return len(self._observed)

    def adjusted(self, method: str = "max", *, tail: str = "greater") -> dict[str, Any]:
        """The p-values, corrected over all components of all statistics together.

        Parameters
        ----------
        {tests.method, tail}

        Returns
        -------
        dict
            By name, a float or an array.

        See Also
        --------
        NullTest.adjusted
        """
        p = dict(zip(self, _adjusted(list(self.values()), method, tail)))
        self._correction[:] = method, tail
        return p

    def later_sentences(self) -> list[str]:
        return _on_correction(list(self.values()), self._correction)

    def table_columns(self) -> dict[str, Any]:
        return stacked(self, "statistic")

    def table_rows(self) -> Rows:
        tables = [test.table_rows() for test in self.values()]
        return [tables[0][0], *(row for table in tables for row in table[1:])]

    def table_caption(self) -> str:
        return next(iter(self.values())).table_caption()

    def table_notes(self) -> list[str]:
        return [f"note: {note}" for note in self._notes]


def with_notes(tests: NullTest | NullTests, notes: Iterable[str]) -> NullTest | NullTests:
    """With more lines under its table."""
    return replace(tests, _notes=(*notes, *tests._notes))


def _on_correction(tests: list[NullTest], asked: list[str]) -> list[str]:
    count = sum(np.count_nonzero(~np.isnan(test.p_greater)) for test in tests)
    return list(filter(None, [corrections.correction_sentence(asked, int(count))]))


def _adjusted(tests: list[NullTest], method: str, tail: str) -> list[Any]:
    """Over all components of all the tests, which share their draws."""
    one_of(method, "method", corrections.METHODS)
    one_of(tail, "tail", corrections.TAILS)
    observed, greater, less = (
        np.concatenate([np.ravel(getattr(test, name)) for test in tests])
        for name in ("observed", "p_greater", "p_less")
    )
    single = corrections.in_tail(greater, less, tail)
    draws = tests[0].run.chains * tests[0].run.draws
    if method != "max":
        p = corrected(single, method)
    elif binned := [test.statistic for test in tests if test.null.bin_size > 1]:
        raise ValueError(
            f'"max" needs each draw, but of {binned[0]} only means of several were kept, to save '
            'memory; take fewer draws in more chains, or use "holm"'
        )
    else:
        traces = np.hstack([test.null.trace.reshape(draws, -1) for test in tests])
        p = corrections.by_maximum(observed, traces, tail)
        # Draws on which a component is undefined are left out of its own p-value, but not of this.
        p = p if tail == "both" else np.maximum(p, single)
    if not (p <= corrections.LEVEL).any():
        least = (1 + (tail == "both" and method != "max")) / (1 + draws)
        counts = least, draws, int(np.count_nonzero(~np.isnan(p)))
        corrections.notice_too_few_draws(single, *counts, method, corrections.LEVEL)
    parts = np.split(p, np.cumsum([np.size(test.observed) for test in tests])[:-1])
    return [plain(part.reshape(np.shape(test.observed))) for part, test in zip(parts, tests)]


def null_test(
    graph: GraphLike,
    statistic: Observables,
    ensemble: NullModel | None = None,
    *,
    draws: int = 250,
    chains: int = 4,
    seed: Seed = None,
    burn_in: int | None = None,
    thin: int | None = None,
    workers: int | None = None,
    executor: ExecutorLike | None = None,
    checkpoint: Path | None = None,
    progress: bool | None = None,
) -> AnyResult:
    r"""Compare a statistic of a graph with its values on the graphs of a null model.

    Parameters
    ----------
    {graph}
    statistic : str, observable, list or dict
        What to compare, as in `measure`. Several are all found on the same draws.
    {null.ensemble, draws, chains, seed, burn_in, thin, workers, executor, checkpoint, progress}

    Returns
    -------
    NullTest or NullTests
        The first for one statistic, and the second for a list or a dict.

    Raises
    ------
    ValueError
        If a statistic uses data on the edges that the null's graphs lack.

    See Also
    --------
    measure, motifs, cooccurrence, plot.null_distribution

    Notes
    -----
    If k of all N draws are at least as large as the data, then

    .. math::

        p_\text{greater} = \frac{1 + k}{1 + N}.

    A statistic that the null keeps fixed gets a notice. So does a null that is unfair to the data:
    one whose graphs differ from it in a plain total, such as the number of distinct pairs, as the
    statistic sees them. The cost is that of `measure`.

    References
    ----------
    {monte_carlo_p}

    Examples
    --------
    >>> import graphens as ge
    >>> two_triangles = [(0, 1), (1, 2), (2, 0), (3, 4), (4, 5), (5, 3)]
    >>> test = ge.null_test(two_triangles, "triangles", seed=1)
    >>> test.observed, 0.08 < test.p_greater < 0.21
    (2.0, True)
    """
    graph, observables = as_observed(graph), look_up_all(statistic)
    runner = Runner("null_test", seed, workers, executor, checkpoint, progress)
    ensemble = null_for(graph, ensemble)
    graph = ensemble.comparable(graph)
    drawn = drawn_columns(ensemble, graph)
    observables = {name: on_data(x, graph) for name, x in observables.items()}
    observed = {name: observed_value(name, x, graph, drawn) for name, x in observables.items()}
    measured = {name: on_draws(x, graph, ensemble) for name, x in observables.items()}
    plan = Plan.checked(measured, draws, chains, burn_in, thin, observed)
    with runner:
        accumulators, run = sampled(ensemble, plan, None, runner, graph=digest(observed.values()))
    for name, observable in observables.items():
        notice_if_kept(name, observable, only(graph, drawn), ensemble, accumulators[name])
    notes = review_fairness(graph, ensemble, run, observables, observed)
    tails = {name: _with_tails(value, accumulators[name]) for name, value in observed.items()}
    assert run.provenance
    made = run.provenance.opening(
        f"We compared {graph_in_words(graph)} with a null model, in terms of "
        f"{statistics_in_words(observables)}. The null model was {run.provenance.law}.",
        assumed_of(observables.values()),
    ).saying(corrections.monte_carlo_sentence())
    tests = NullTests(tails, run, described(graph), provenance=made, _notes=notes)
    are_several = isinstance(statistic, Iterable) and not isinstance(statistic, str)
    return tests if are_several else next(iter(tests.values()))


def _with_tails(observed: Any, accumulators: list[Accumulator]) -> tuple[Any, Any, Any]:
    totals, observed = combined_totals(accumulators), accumulators[0].padded(np.ravel(observed))
    tails = (1 + totals[[AT_LEAST, AT_MOST]]) / (1 + totals[COUNT])
    tails[:, np.isnan(observed) | (totals[COUNT] == 0)] = np.nan
    observed, greater, less = (plain(x.reshape(accumulators[0].shape)) for x in (observed, *tails))
    return observed, greater, less
