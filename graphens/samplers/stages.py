"""The stages between a planned sampler and one that is ready to draw.

Each takes samplers by name, so that the trial runs of a whole scan can go side by side. A sampler
remembers what its trial runs found, and a second call with the same model repeats none of them.
"""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from graphens.control import Control
from graphens.samplers.families import with_shared_schedule
from graphens.samplers.kinds.metropolis_sampler import MetropolisSampler
from graphens.samplers.kinds.sampler import ChainSampler, Sampler
from graphens.samplers.phases.choice import choose_phase, search_from
from graphens.samplers.phases.search import PhaseSearch
from graphens.samplers.tuning.schedule import Request, needs_trials, run_trials, schedule_for

# It runs jobs, and returns their results in order. That of a `Runner` can save and resume them.
RunJobs = Callable[[Mapping[str, Callable[[Control], Any]]], list[Any]]


def prepared(sampler: Sampler, request: Request | None = None) -> Sampler:
    """Ready to draw, for a caller that has one sampler and no `Runner`."""
    if request in (None, Request()) and (shared := with_shared_schedule(sampler, _by_own_trials)):
        return shared
    return _by_own_trials(sampler, request)


def _by_own_trials(sampler: Sampler, request: Request | None = None) -> Sampler:
    request = request or Request()
    started = find_phases({"": sampler.for_job(request.thin, None)})
    return tune(started, request)[""]


def find_phases(samplers: Mapping[str, Sampler], run: RunJobs | None = None) -> dict[str, Sampler]:
    """Each sampler with its chains starting in the phase that dominates, as far as is known."""
    searching = {
        key: sampler
        for key, sampler in samplers.items()
        if isinstance(sampler, MetropolisSampler) and sampler.seeks_phases and not sampler.thin
    }
    new = {key: sampler for key, sampler in searching.items() if "phase" not in sampler.memo}
    jobs = {f"phases {key}": partial(search_from, sampler) for key, sampler in new.items()}
    for sampler, found in zip(new.values(), _results(jobs, run)):
        choice = choose_phase(sampler.law, PhaseSearch.of(found))
        sampler.memo["phase"] = choice.applied_to(sampler)
    return {**samplers, **{key: sampler.memo["phase"] for key, sampler in searching.items()}}


def tune(
    samplers: Mapping[str, Sampler], request: Request, run: RunJobs | None = None
) -> dict[str, Sampler]:
    """Each sampler with the burn-in and the thinning that `request` leaves open."""
    chains = {key: s for key, s in samplers.items() if isinstance(s, ChainSampler) and not s.thin}
    new = {
        key: sampler
        for key, sampler in chains.items()
        if needs_trials(sampler, request) and request.trials(sampler) not in sampler.memo
    }
    jobs = {f"pilot {key}": partial(run_trials, sampler, request) for key, sampler in new.items()}
    for sampler, found in zip(new.values(), _results(jobs, run)):
        sampler.memo[request.trials(sampler)] = found
    tuned = dict(samplers)
    for key, sampler in chains.items():
        found = sampler.memo[request.trials(sampler)] if needs_trials(sampler, request) else None
        tuned[key] = schedule_for(sampler, request, found).applied_to(sampler)
    return tuned


def _results(jobs: Mapping[str, Callable[[Control], Any]], run: RunJobs | None) -> list[Any]:
    if run and jobs:
        return run(jobs)
    return [job(Control()) for job in jobs.values()]
