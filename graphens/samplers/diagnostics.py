"""Diagnostics: reasons not to trust a result. The stages return them, and only `warn_of` warns.

A diagnostic is the text of its warning. It says what was run, what was found, and what to do.
"""

from collections.abc import Iterable

from graphens.errors import ConvergenceWarning, warn
from graphens.samplers.kinds.metropolis_sampler import MetropolisSampler
from graphens.samplers.kinds.sampler import ChainSampler, Report, Sampler
from graphens.samplers.running.trials import trial_seed

# To show that a law has a single graph is worth about a second of steps, and no more.
_LONGEST_PROOF = 3 * 10**7


def warn_of(diagnostics: Iterable[str | None], prefix: str = "") -> None:
    for diagnostic in diagnostics:
        if diagnostic:
            warn(prefix + diagnostic, ConvergenceWarning)


def diagnose_run(sampler: Sampler, report: Report) -> list[str]:
    """From what the chains did."""
    found = []
    if isinstance(sampler, ChainSampler) and _is_stuck(sampler, report):
        found.append(
            f"the chain did not move in {report.attempted} steps, so every sample is its start "
            f"graph. Unless that is the only graph with any weight, run longer or {sampler.advice}"
        )
    if isinstance(sampler, MetropolisSampler) and report.barred and not sampler.expects_zeros:
        found.append(
            "a weight was 0 for some proposals, which the pilot run had not seen, so the chain "
            "may not reach every graph. Give the weight traits = Traits(can_be_zero=True); the "
            "moves are then chosen to get past its zeros"
        )
    return found


def _is_stuck(sampler: ChainSampler, report: Report) -> bool:
    """Whether the chains never moved, although there may be other graphs to move to."""
    if report.accepted or not report.attempted:
        return False
    if sampler.is_single_graph or sampler.may_stand_still:
        return False
    if not sampler.give_up:
        return True
    if report.attempted >= sampler.give_up:
        return False
    if sampler.give_up > _LONGEST_PROOF:
        return True
    chain = sampler.chain(trial_seed())
    chain.advance(sampler.give_up)
    return bool(chain.counts[0])
