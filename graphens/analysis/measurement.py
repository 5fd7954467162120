"""Averages over an ensemble."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from graphens.analysis.accumulator import Accumulator
from graphens.analysis.chain_job import ChainResult, Plan, chain_job
from graphens.analysis.estimate import diagnose_estimate, estimate
from graphens.analysis.rare_events import may_hide_events, with_unseen_events
from graphens.analysis.run import Run
from graphens.arguments import flag
from graphens.errors import warn
from graphens.graph.configuration import Microstate
from graphens.hints import ExecutorLike
from graphens.io.source import Path
from graphens.jobs.checkpoint import Planner
from graphens.jobs.workers import Runner
from graphens.laws.disorder import notice_mean_label
from graphens.observables.lookup import Observables, look_up_all
from graphens.observables.words import assumed_of, statistics_in_words
from graphens.results.provenance import cited
from graphens.rng.seeds import Seed, child
from graphens.samplers.diagnostics import diagnose_run, warn_of
from graphens.samplers.kinds.metropolis_sampler import MetropolisSampler
from graphens.samplers.kinds.sampler import Report, Sampler
from graphens.samplers.model import (
    Model,
    Start,
    checked_model,
    provenance_of,
    sampler_from,
    start_mark,
)
from graphens.samplers.phases.excitations import Excitations, single_excitations
from graphens.samplers.running.equilibration import Agreement, diagnose_replicas
from graphens.samplers.stages import find_phases, tune


def measure(
    model: Model,
    observables: Observables,
    *,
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
    whole_trace: bool = False,
) -> Run:
    r"""Average observables over the graphs of a model, with error bars.

    Parameters
    ----------
    model : model
        An ensemble such as `Canonical`, or any other random model.
    {observables, draws, chains, seed, burn_in, thin, start, workers, executor, checkpoint}
    {progress}
    whole_trace : bool, default False
        Whether to keep every draw of a long vector. Otherwise its trace may hold means of several.

    Returns
    -------
    Run
        An `Estimate` for each observable, by name. Draws on which one is NaN are left out of its
        mean.

    Warns
    -----
    ConvergenceWarning
        If the errors may be wrong.

    See Also
    --------
    null_test, scan, temper, enumerate_graphs

    Notes
    -----
    Of N draws in all, with the standard deviation σ, the mean has the standard error

    .. math::

        \sigma \sqrt{\tau / N},

    where τ is the number of draws that are worth one independent draw; 1 if they are exact. Each
    chain costs `burn_in` + `draws` × `thin` moves, and an evaluation of the observables for each
    draw.

    References
    ----------
    {autocorrelation, rhat}

    Examples
    --------
    >>> import graphens as ge
    >>> triangles = ge.measure(ge.Microcanonical([2] * 6), "triangles", seed=1)["triangles"]
    >>> abs(triangles.mean - 2 / 7) < 4 * triangles.error
    True
    """
    plan = Plan.checked(look_up_all(observables), draws, chains, burn_in, thin)
    plan = replace(plan, whole_trace=flag(whole_trace, "whole_trace"))
    with Runner("measure", seed, workers, executor, checkpoint, progress) as runner:
        return sampled(checked_model(model), plan, start, runner)[1]


def planner(start: Any, chains: int) -> Planner:
    return lambda model, seed: sampler_from(model, start, chains, seed)


def sampled(
    model: Model, plan: Plan, start: Any, runner: Runner, **settings: Any
) -> tuple[dict[str, list[Accumulator]], Run]:
    """One measurement, stage by stage."""
    settings |= plan.settings | {"start": start_mark(start)}
    (planned,) = runner.begin([model], planner(start, plan.chains), plan.observables, **settings)
    started = find_phases({"": planned.for_job(plan.thin, plan.draws)}, runner.run_trials)
    (sampler,) = tune(started, plan.request, runner.run_trials).values()
    runner.keep_samplers({planned: sampler})
    warn_of(sampler.diagnostics)  # now, so that the user can stop a long run
    if plan.observed:  # a p-value counts draws, so each needs the whole law
        sampler = sampler.renewing()
    results = run_chains(sampler, plan, runner)
    return summarized(model, sampler, plan, results, runner.seed)


def prepared_together(planned: Mapping[str, Sampler], plan: Plan, runner: Runner) -> list[Sampler]:
    """The same stages before the chains, for several samplers side by side."""
    suited = {key: sampler.for_job(plan.thin, plan.draws) for key, sampler in planned.items()}
    tuned = tune(find_phases(suited, runner.run_trials), plan.request, runner.run_trials)
    runner.keep_samplers({planned[key]: tuned[key] for key in planned})
    return list(tuned.values())


def run_chains(sampler: Sampler, plan: Plan, runner: Runner) -> list[ChainResult]:
    jobs = {
        str(i): partial(chain_job, sampler, plan, child(runner.seed, i), i, False)
        for i in range(plan.chains)
    }
    return runner.run(jobs)


def summarized(
    model: Model,
    sampler: Sampler,
    plan: Plan,
    results: Sequence[ChainResult],
    seed: np.random.SeedSequence,
    where: str = "",
) -> tuple[dict[str, list[Accumulator]], Run]:
    """Combine the chains of one model, and warn of what they show."""
    independent = sampler.route == "direct"
    totals: list[Any] = [*map(sum, zip(*(report for _, report, _ in results)))]
    report, agreement = Report(*totals[: len(Report())]), Agreement(*totals[len(Report()) :])
    warn_of(diagnose_run(sampler, report))
    warn_of(diagnose_replicas(agreement), f"{where.strip()}, " if where else "")
    notice_mean_label(model.law, plan.observables.values())
    made = provenance_of(model, sampler, seed).saying(_how_many(sampler, plan))
    measured = f"We measured {statistics_in_words(plan.observables)} in {made.law}."
    made = made.opening(f"{measured} {assumed_of(plan.observables.values())}".strip())
    if sampler.is_quenched and len(results) < 2:
        warn("one chain has one quenched graph, which gives no error; give more chains")
    accumulators, estimates = plan.gathered(results), {}
    excitations = _excitations(sampler, report, results[0][2])
    for name, observable in plan.observables.items():
        result = estimate(accumulators[name], independent, made, sampler.is_quenched)
        if excitations:
            result = with_unseen_events(result, observable, excitations, sampler.thin)
        estimates[name] = result
        if not independent:
            warn_of([diagnose_estimate(f"{name}{where}", result, plan.draws)])
        undefined = int(np.isnan(result.trace).sum()) if result.trace.ndim == 2 else 0
        if 0 < undefined < result.trace.size:
            warn(
                f"{name}{where} is NaN on {undefined} of {result.trace.size} graphs, left out here"
            )
    sizes = len(results), plan.draws, sampler.burn_in, sampler.thin
    acceptance = report.accepted / report.attempted if report.attempted else 1.0
    return accumulators, Run(
        estimates, repr(model), sampler.route, *sizes, acceptance, provenance=made
    )


def _excitations(sampler: Sampler, report: Report, last: Microstate | None) -> Excitations | None:
    """Those of a chain's last state, if they may be too rare for the draws to show."""
    if last is None or not last.size or not may_hide_events(sampler, report):
        return None
    assert isinstance(sampler, MetropolisSampler)
    return single_excitations(sampler.law, last)


def _how_many(sampler: Sampler, plan: Plan) -> str:
    if sampler.route == "direct":
        return f"Averages are over {plan.chains * plan.draws} graphs."
    return (
        f"Each of {plan.chains} chains gave {plan.draws} graphs, {sampler.thin} attempted moves "
        f"apart, after a burn-in of {sampler.burn_in} moves. Standard errors allow for "
        "autocorrelation"
        f"{cited('autocorrelation')}, and the chains were compared by R-hat{cited('rhat')}."
    )
