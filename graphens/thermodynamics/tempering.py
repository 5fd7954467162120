"""Replica exchange."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from graphens.analysis.chain_job import Plan
from graphens.analysis.estimate import Estimate, stacked
from graphens.analysis.measurement import summarized
from graphens.analysis.run import Run
from graphens.arguments import Array, numeric_array, whole_number
from graphens.ensembles.ensemble import Ensemble
from graphens.errors import ConvergenceWarning, warn
from graphens.formatting import Rows
from graphens.hints import ExecutorLike
from graphens.io.source import Path
from graphens.jobs.workers import Runner
from graphens.observables.lookup import ObservableLike, Observables, look_up_all
from graphens.results.provenance import Result, cited
from graphens.results.saving import Savable
from graphens.rng.seeds import Seed, child
from graphens.samplers.diagnostics import warn_of
from graphens.samplers.kinds.metropolis_sampler import MetropolisSampler
from graphens.samplers.kinds.sampler import Sampler
from graphens.samplers.model import Model, Start, chain_from, start_mark
from graphens.samplers.phases.choice import choose_phase, search_from
from graphens.samplers.phases.search import Phase, PhaseSearch
from graphens.samplers.tuning.pilot import Mixing
from graphens.samplers.tuning.schedule import run_pilot
from graphens.thermodynamics.ladder import swap_probabilities
from graphens.thermodynamics.ladder_job import ladder_job
from graphens.thermodynamics.reweighting import Line, checked_targets, reweighted, warn_of_gaps
from graphens.thermodynamics.scanning import across
from graphens.thermodynamics.terms import constraint, terms_or_refusal

# A round of swaps takes about as long as this many moves on each rung, so fewer save no time.
_MIN_SPACING = 4000
_TRIPS_THAT_MIX = 8  # of each ladder, beside which its visits to all phases show their shares


@dataclass(frozen=True, eq=False, repr=False)
class Tempering(Result, Savable, Sequence[Run]):
    """A sequence with a `Run` for each ensemble of a ladder, in order.

    Attributes
    ----------
    parameters : ndarray
        The label of each rung.
    swap_rates : ndarray
        The probability of a swap between each two neighbours.
    round_trips : int
        How often a graph went from the first rung to the last and back.

    See Also
    --------
    temper, plot.landscape

    Examples
    --------
    >>> import graphens as ge
    >>> ladder = [ge.GrandCanonical(5, mu) for mu in (0.0, 0.5, 1.0)]
    >>> runs = ge.temper(ladder, "edges", parameters=[0, 0.5, 1], draws=200, seed=1)
    >>> runs.better_ladder(2).tolist()
    [0.0, 1.0]
    """

    _runs: list[Run]
    parameters: Array
    swap_rates: Array
    round_trips: int
    _gaps: Array
    _line: Line | None = None
    _refusal: str = ""

    def __len__(self) -> int:
        return len(self._runs)

    def __getitem__(self, index: Any) -> Any:
        return self._runs[index]

    def better_ladder(self, count: int | None = None) -> Array:
        """Suggest parameters over the same range that should swap at equal rates.

        Parameters
        ----------
        count : int, optional
            How many. By default enough for about half of the swaps to be accepted.

        Returns
        -------
        ndarray
            From the first of `parameters` to the last.
        """
        from scipy.special import erfcinv

        # Between Gaussians a distance d apart, the swap rate is erfc(d).
        distances = erfcinv(self.swap_rates.clip(1e-6, 1 - 1e-6))
        count = int(np.ceil(distances.sum() / erfcinv(0.5))) + 1 if count is None else count
        reached = np.concatenate([[0], np.cumsum(distances)])
        steps = np.linspace(0, reached[-1], whole_number(count, "count", minimum=2))
        return np.interp(steps, reached, self.parameters)

    def reweight(self, parameter: ArrayLike, observable: ObservableLike) -> Estimate:
        """An average at parameters that were not simulated, from the draws of all rungs.

        ln W must follow from its values at the rungs: it may be linear in the parameter, its
        inverse or its log, or be any smooth function on rungs close enough to show it. Otherwise
        this is a `ValueError`.

        Parameters
        ----------
        parameter : float or array_like
            The values at which the average is wanted.
        observable : str or observable
            One that was measured.

        Returns
        -------
        Estimate
            In the shape of `parameter`, with `susceptibility` and `binder`, and jackknife errors.

        See Also
        --------
        Scan.reweight

        References
        ----------
        {mbar}
        """
        targets, found, are_sound = checked_targets(parameter), [], []
        for x in targets.ravel():
            line, runs = self.line_for(x)
            moments, is_sound = line.moments(
                x[None], line.pooled([run[observable] for run in runs])
            )
            found.append(moments)
            are_sound.append(is_sound[0])
        warn_of_gaps(targets.ravel()[~np.array(are_sound)])
        shape = *found[0].shape[:2], *targets.shape, *np.shape(self[0][observable].mean)
        return reweighted(np.concatenate(found, axis=2).reshape(shape), self.provenance)

    def line_for(self, x: float) -> tuple[Line, list[Run]]:
        """Of a ladder that did not record its terms, only the gaps between neighbours are known."""
        if self._line:
            return self._line, self._runs
        if self._refusal:
            raise ValueError(self._refusal)
        if not _is_numbered(self.parameters):
            self._require_linear()
        sign = np.sign(self.parameters[-1] - self.parameters[0])
        k = int(np.searchsorted(sign * self.parameters[1:-1], sign * x))
        gaps = np.moveaxis(self._gaps[:, :, k], 2, 0)[..., None]
        terms, pair = np.where(np.isfinite(gaps), gaps, np.nan), self.parameters[k : k + 2]
        return Line(pair, np.array([[0.0], [1.0]]), terms, True), self._runs[k : k + 2]

    def _require_linear(self) -> None:
        """On each inner rung's graphs, the slopes of ln W towards its two neighbours must agree."""
        slopes = self._gaps / np.diff(self.parameters)[:, None]
        for k in range(1, len(self) - 1):
            below, above = slopes[:, :, k - 1, 1], slopes[:, :, k, 0]
            size = np.ptp(above) + np.ptp(below) + 1e-3 * abs(above).max()
            if np.isfinite(below + above).all() and np.ptp(above - below) > 1e-6 * size:
                raise ValueError(
                    f"ln W is not linear in the parameter near {self.parameters[k]:g}, and this "
                    "ladder was saved without its terms; run it again"
                )

    def table_columns(self) -> dict[str, Array]:
        columns = stacked(dict(zip(self.parameters, self._runs)), "parameter")
        rungs = (columns["parameter"][:, None] == self.parameters).argmax(axis=1)
        rates = np.append(self.swap_rates, np.nan)
        return columns | {"parameter": self.parameters[rungs], "swap_rate": rates[rungs]}

    def table_rows(self) -> Rows:
        names = [name for name, result in self[0].items() if not np.ndim(result.mean)]
        rates = [*(f"{rate:.2f}" for rate in self.swap_rates), ""]
        lines = (
            [f"{parameter:.6g}", *(repr(run[name]) for name in names), rate]
            for parameter, run, rate in zip(self.parameters, self._runs, rates)
        )
        return [["parameter", *map(str, names), "swap rate"], *lines]

    def table_caption(self) -> str:
        return (
            f"{self.round_trips} round trips in {self[0].chains} ladders of {self[0].draws} draws"
        )


def temper(
    ensembles: Iterable[Ensemble],
    observables: Observables,
    *,
    parameters: ArrayLike | None = None,
    draws: int = 1000,
    chains: int = 4,
    seed: Seed = None,
    burn_in: int | None = None,
    thin: int | None = None,
    start: Start | None = None,
    workers: int | None = None,
    executor: ExecutorLike | None = None,
    checkpoint: Path | None = None,
    progress: bool | None = None,
) -> Tempering:
    r"""Measure a ladder of ensembles whose chains swap graphs: parallel tempering.

    A graph that is stuck in one phase escapes by way of the rungs that mix well.

    Parameters
    ----------
    ensembles : sequence of ensembles
        At least two, which differ only in mu or in the weight.
    {observables}
    parameters : sequence of float, optional
        A label for each rung, rising or falling, for ``reweight`` and ``better_ladder``. By default
        0, 1, 2 and so on.
    draws : int, default 1000
        The number of graphs from each rung of each ladder.
    chains : int, default 4
        The number of independent ladders.
    {seed}
    burn_in : int, optional
        The attempted moves before the first draw. By default, until graphs have made round trips.
    thin : int, optional
        The attempted moves between two rounds of swaps. By default it suits the faster end of the
        ladder, and is at least 4000.
    start : GraphLike, list of them, or model, optional
        As in `measure`. It must lie in every ensemble of the ladder.
    {workers, executor, checkpoint, progress}

    Returns
    -------
    Tempering
        A `Run` for each ensemble.

    See Also
    --------
    scan, phases, density_of_states

    Notes
    -----
    Neighbouring rungs a and b, which hold the graphs G and H, swap them with the probability

    .. math::

        \min\Big(1, \frac{P_a(H) P_b(G)}{P_a(G) P_b(H)}\Big).

    Each rung of each ladder costs `burn_in` + `draws` × `thin` moves.

    References
    ----------
    {tempering}

    Examples
    --------
    >>> import graphens as ge
    >>> mus = [0.0, 0.5, 1.0]
    >>> ladder = [ge.GrandCanonical(5, mu) for mu in mus]
    >>> runs = ge.temper(ladder, "edges", parameters=mus, draws=200, seed=1)
    >>> round(runs[0]["edges"].mean), round(runs.reweight(0.85, "edges").mean)
    (5, 3)
    """
    rungs = _checked_ladder(ensembles)
    labels = _checked_parameters(parameters, len(rungs))
    plan = Plan.checked(look_up_all(observables), draws, chains, burn_in, thin)
    terms, refusal = terms_or_refusal(rungs)
    plan = replace(plan, terms=terms.observables() if terms else ())
    settings = plan.settings | {"parameters": labels, "start": start_mark(start)}
    with Runner("temper", seed, workers, executor, checkpoint, progress) as runner:
        chosen = partial(_chain_of, start, plan.chains)
        samplers = runner.begin(rungs, chosen, plan.observables, **settings)
        jobs = {
            f"survey {k}": partial(search_from, s, is_brief=True) for k, s in enumerate(samplers)
        }
        searches = [saved and PhaseSearch.of(saved) for saved in runner.run(jobs)]
        contenders = {k: x for k, found in enumerate(searches) if (x := _held_contenders(found))}
        plain = samplers
        samplers = [
            choose_phase(s.law, found).applied_to(s) if found else s
            for s, found in zip(plain, searches)
        ]
        for k, known in contenders.items():  # ladders start in each, and must reach the others
            samplers[k] = replace(samplers[k], starts=tuple(phase.state for phase in known))
        spacing = plan.thin or _spacing(samplers, plan.draws, runner)
        job = partial(ladder_job, samplers, terms, plan, spacing, contenders)
        ladders = runner.run(
            {f"ladder {i}": partial(job, child(runner.seed, i), i) for i in range(plan.chains)}
        )
    trips = sum(ladder["round_trips"] for ladder in ladders)
    burnt, runs = spacing * max(ladder["burn_in"] for ladder in ladders), []
    for k, (rung, sampler) in enumerate(zip(rungs, samplers)):
        results, where = [ladder["rungs"][k] for ladder in ladders], f" at {labels[k]:g}"
        sampler = replace(sampler, burn_in=burnt, thin=spacing, maps=())
        everywhere = 2 ** len(contenders.get(k, ())) - 1
        if (
            everywhere
            and trips >= _TRIPS_THAT_MIX * plan.chains
            and all(ladder["visited"][k] == everywhere for ladder in ladders)
        ):
            sampler = replace(sampler, diagnostics=plain[k].diagnostics)
        warn_of(sampler.diagnostics, f"at {labels[k]:g}, ")
        run = summarized(rung, sampler, plan, results, runner.seed, where)[1]
        runs.append(replace(run, route="tempering"))
    gaps = np.array([ladder["gaps"] for ladder in ladders])
    rates = swap_probabilities(gaps).mean(axis=(0, 1))
    if trips < 2 * plan.chains:
        warn(
            f"only {trips} graphs went up and down the whole ladder, and the lowest swap rate is "
            f"{rates.min():.2g}; use the parameters of .better_ladder(), or take more draws",
            ConvergenceWarning,
        )
    made = across(
        runs,
        f"We ran replica exchange{cited('tempering')} on {len(rungs)} ensembles, with parameters "
        f"from {labels[0]:g} to {labels[-1]:g}; graphs made {trips} round trips.",
    )
    traces = [plan.term_traces([x["rungs"][k] for x in ladders]) for k in range(len(rungs))]
    is_whole = terms and all(trace is not None for trace in traces)
    line = (
        Line(
            labels, terms.couplings, np.array(traces), _is_numbered(labels), samplers[0].is_quenched
        )
        if terms and is_whole
        else None
    )
    return Tempering(runs, labels, rates, trips, gaps, line, refusal, provenance=made)


def _is_numbered(labels: Array) -> bool:
    return np.array_equal(labels, np.arange(len(labels)))


def _held_contenders(found: PhaseSearch | None) -> list[Phase]:
    """If there are several, and a ladder can visit them all."""
    known = found.contenders if found else []
    return known if len(known) > 1 and all(phase.state is not None for phase in known) else []


def _chain_of(start: Any, chains: int, rung: Model, seed: np.random.SeedSequence) -> Sampler:
    return chain_from(rung, start, chains, seed)


def _spacing(rungs: list[MetropolisSampler], draws: int, runner: Runner) -> int:
    pilots = {f"pilot {k}": partial(run_pilot, rungs[k]) for k in (0, -1)}
    ends = [Mixing(*end) for end in runner.run(pilots)]
    trusted = [mixing for mixing in ends if mixing.mixed] or ends
    return max(min(mixing.schedule(draws, np.inf, False)[1] for mixing in trusted), _MIN_SPACING)


def _checked_ladder(ensembles: Any) -> list[Ensemble]:
    rungs = list(ensembles) if isinstance(ensembles, Iterable) else []
    if len(rungs) < 2 or not all(isinstance(rung, Ensemble) for rung in rungs):
        raise TypeError("ensembles must be a list of at least two ensembles")

    for rung in rungs:
        if constraint(rung.law) != constraint(rungs[0].law):
            raise ValueError(f"rungs may differ only in mu or weight, unlike {rungs[0]} and {rung}")
    return rungs


def _checked_parameters(parameters: Any, count: int) -> Array:
    labels = np.arange(count) if parameters is None else numeric_array(parameters, "parameters")
    if (
        labels.shape != (count,)
        or not np.isfinite(labels).all()
        or abs(np.sign(np.diff(labels)).sum()) != count - 1
    ):
        raise ValueError(
            f"parameters must be {count} numbers, one for each rung, that rise or fall"
        )
    return labels.astype(float)
