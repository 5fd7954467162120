"""Error bars in an ordered phase, which must not shrink because a rare event was not seen."""

from dataclasses import replace

import numpy as np

from graphens.analysis.estimate import Estimate, derived
from graphens.arguments import Array
from graphens.observables.lookup import AnyObservable
from graphens.samplers.kinds.metropolis_sampler import MetropolisSampler
from graphens.samplers.kinds.sampler import Report, Sampler
from graphens.samplers.phases.excitations import Excitations

# A run that sees an event N times has its error to 1/(2√N), so from here on to a tenth.
_FEW_EVENTS = 25
# A chain that accepts more of its moves than this is far from frozen.
_FROZEN_ACCEPTANCE = 0.05


def may_hide_events(sampler: Sampler, report: Report) -> bool:
    """Whether a chain's phase may be so ordered that it has excitations too rare to be seen."""
    if not isinstance(sampler, MetropolisSampler) or sampler.law.disorder:
        return False
    if not sampler.may_order and not sampler.is_ordered:
        return False
    return sampler.is_ordered or report.accepted < _FROZEN_ACCEPTANCE * report.attempted


def with_unseen_events(
    estimate: Estimate, observable: AnyObservable, excitations: Excitations, thin: int
) -> Estimate:
    """Its errors are at least those that the rare excitations give, as a Poisson process.

    With the mean number λ, an excitation that shifts the value by d adds λ d² to the variance, and
    λ d⁴ to the variance of the squared deviation.
    """
    if np.ndim(estimate.mean) or not len(excitations.numbers):
        return estimate
    looks = excitations.looks(estimate.trace.size, thin)
    rates = np.where(_are_rare(excitations, looks), excitations.numbers, 0)
    values = observable.on_batch(excitations.states)
    shifts = np.nan_to_num(values[1:] - values[0])
    variance, fourth = rates @ shifts**2, rates @ shifts**4
    if not variance > 0:
        return estimate
    seen, made = estimate.susceptibility, estimate.provenance
    susceptibility = derived(made, seen.mean, np.fmax(seen.error, np.sqrt(fourth / looks)))
    error = float(np.fmax(estimate.error, np.sqrt(variance / looks)))
    return replace(estimate, error=error).with_moments(susceptibility, estimate.binder)


def _are_rare(excitations: Excitations, looks: float) -> Array:
    """Those of like cost are counted together."""
    levels = np.unique(excitations.costs.round(), return_inverse=True)[1]
    return looks * np.bincount(levels, excitations.numbers)[levels] < _FEW_EVENTS
