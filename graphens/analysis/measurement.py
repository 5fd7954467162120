"""Averages over an ensemble."""

import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from graphens.analysis.estimate import doubt_about, estimate
from graphens.analysis.progress import Progress
from graphens.analysis.run import Run
from graphens.analysis.tally import Tally
from graphens.analysis.workers import checked_workers, run_jobs
from graphens.arguments import Array, require_memory, whole_number
from graphens.engine.seeds import Seed, child, seed_sequence
from graphens.ensembles.model import Model, Schedule, Stream, checked_model, checked_spacing
from graphens.errors import ConvergenceWarning, warn
from graphens.observables.lookup import AnyObservable, look_up_all


@dataclass
class ChainResult:
    tallies: dict[str, Tally]
    accepted: int
    attempted: int


@dataclass
class ChainJob:
    model: Model
    observables: Mapping[str, AnyObservable]
    observed: Mapping[str, Array]
    schedule: Schedule
    draws: int
    seed: np.random.SeedSequence
    index: int
    _stream: Stream | None = None

    @property
    def progress(self) -> float:
        stream = self._stream
        return stream.progress if stream else 0.0

    def run(self, stop: threading.Event | None = None) -> ChainResult:
        stream = self._stream = self.model._stream(self.draws, self.seed, self.schedule, self.index)
        stream.stop = stop or stream.stop
        tallies = {
            name: Tally(self.draws, observable.fill, self.observed.get(name))
            for name, observable in self.observables.items()
        }
        for batch in stream.batches():
            for name, observable in self.observables.items():
                tallies[name].add(observable.on_batch(batch))
        self._stream = None
        return ChainResult(tallies, *stream.moves)


def measure(
    model: Model,
    observables: Any,
    *,
    draws: int = 1000,
    chains: int = 4,
    seed: Seed = None,
    burn_in: int | None = None,
    thin: int | None = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Run:
    """Average observables over `draws` graphs from each of `chains` independent chains.

    An observable is the name of a function in `graphens.observables`, or any `f(graph)` that
    returns a number or an array. Give one, a list, or a dict that names them. Draws on which
    one is NaN are left out of its mean.

    `burn_in` and `thin` count attempted moves; left out, they are measured on a pilot chain.
    Chains run on `workers` threads, which changes no result. A long run shows a progress bar in
    a terminal or notebook, unless `progress` says otherwise. Doubt about the errors is a
    `ConvergenceWarning`.

    >>> import graphens as ge
    >>> triangles = measure(ge.Microcanonical([2] * 6), "triangles", seed=1)["triangles"]
    >>> abs(triangles.mean - 2 / 7) < 4 * triangles.error
    True
    """
    pool, bar = checked_workers(workers), Progress(progress, "measuring")
    jobs = chain_jobs(model, look_up_all(observables), {}, draws, chains, seed, burn_in, thin)
    return summarized(jobs[0], run_jobs(jobs, pool, bar))


def chain_jobs(
    model: Any,
    observables: Mapping[str, AnyObservable],
    observed: Mapping[str, Array],
    draws: Any,
    chains: Any,
    seed: Seed,
    burn_in: Any,
    thin: Any,
) -> list[ChainJob]:
    draws = whole_number(draws, "draws", minimum=1)
    chains = whole_number(chains, "chains", minimum=1, maximum=10**6)
    require_memory(64 * draws * chains * len(observables), f"the traces of {draws * chains} draws")
    root = seed_sequence(seed)
    schedule = checked_model(model)._schedule(*checked_spacing(burn_in, thin), draws)
    return [
        ChainJob(model, observables, observed, schedule, draws, child(root, index), index)
        for index in range(chains)
    ]


def summarized(job: ChainJob, results: Sequence[ChainResult]) -> Run:
    """Combine the chains of one model, and warn of whatever is doubtful."""
    schedule, independent = job.schedule, job.schedule.route != "chain"
    accepted, attempted = sum(r.accepted for r in results), sum(r.attempted for r in results)
    job.model._doubt_frozen(accepted, attempted)
    estimates = {}
    for name in job.observables:
        result = estimates[name] = estimate([r.tallies[name] for r in results], independent)
        if not independent and (doubt := doubt_about(name, result, job.draws)):
            warn(doubt, ConvergenceWarning)
        undefined = int(np.isnan(result.trace).sum()) if result.trace.ndim == 2 else 0
        if 0 < undefined < result.trace.size:
            warn(f"{name} is NaN on {undefined} of {result.trace.size} graphs, left out here")
    return Run(
        estimates,
        repr(job.model),
        schedule.route,
        len(results),
        job.draws,
        schedule.burn_in,
        schedule.thin,
        accepted / attempted if attempted else 1.0,
    )
