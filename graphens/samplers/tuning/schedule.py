"""Burn-in and thinning: the trial runs that measure them, and the schedule that follows."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

from graphens.control import Control, Saved
from graphens.samplers.kinds.edge_values import ValueSampler
from graphens.samplers.kinds.metropolis_sampler import MetropolisSampler
from graphens.samplers.kinds.sampler import ChainSampler
from graphens.samplers.kinds.trades import TradeSampler
from graphens.samplers.tuning.frozen import frozen_part
from graphens.samplers.tuning.pilot import (
    FEW_DRAWS,
    LARGE_SWEEP,
    MOST_DRAWS,
    TIMES_PER_DRAW,
    Mixing,
    measure_drift,
    measure_mixing,
    renewal,
)
from graphens.samplers.tuning.theory import known_mixing

# An average over N free weights is good to 1/√N, which from here on is a per cent.
_SELF_AVERAGING = 10_000
# Sweeps without one accepted move, after which the pilot of a weighted graph stops waiting.
_IDLE_SWEEPS = 2000
# A burn-in of so many times of a known slow mode leaves e^-8 of the start.
_SLOW_MODE_TIMES = 8
# After a failed pilot, the values suggested are so many times larger: enough to show a difference.
_SUGGESTED_FACTOR = 10


class Request(NamedTuple):
    """What a caller asks of a schedule. None leaves a value to the pilot."""

    burn_in: int | None = None
    thin: int | None = None
    draws: int | None = None  # of each chain, for an average; None for nearly independent samples

    def trials(self, sampler: ChainSampler) -> tuple[int | None, int]:
        """All that the trial runs depend on: a spacing that makes the pilot needless, and the
        most draws in one of its rounds."""
        is_short = sampler.is_thrifty and self.draws and self.draws < MOST_DRAWS / 2
        return None if self.burn_in is None else self.thin, FEW_DRAWS if is_short else MOST_DRAWS


class Schedule(NamedTuple):
    burn_in: int
    thin: int
    diagnostics: tuple[str, ...] = ()
    pilot_ends: tuple[Any, ...] = ()  # chains go on from these, if the pilot serves as burn-in
    pilot_steps: int = 0
    is_single_graph: bool = False  # whether the pilot proved that
    is_ordered: bool = False  # whether only what ignores the nodes' names has mixed

    def applied_to(self, sampler: ChainSampler) -> ChainSampler:
        if self.pilot_ends:
            start = f"the end of a pilot run of {self.pilot_steps} moves from {sampler.start}"
            sampler = replace(sampler, starts=self.pilot_ends, start=start)
        if self.is_ordered and isinstance(sampler, MetropolisSampler) and sampler.seeks_phases:
            sampler = sampler.in_ordered_phase()
        return replace(
            sampler,
            burn_in=self.burn_in,
            thin=self.thin,
            diagnostics=(*sampler.diagnostics, *self.diagnostics),
            is_single_graph=sampler.is_single_graph or self.is_single_graph,
        )


def needs_trials(sampler: ChainSampler, request: Request) -> bool:
    return not (sampler.is_single_graph or _known_mixing(sampler, request))


def _known_mixing(sampler: ChainSampler, request: Request) -> Mixing | None:
    if request.thin:
        return None
    if (key := ("theory", bool(request.draws))) not in sampler.memo:
        sampler.memo[key] = known_mixing(sampler, is_average=bool(request.draws))
    return sampler.memo[key]


def run_trials(sampler: ChainSampler, request: Request, control: Control) -> Saved:
    """The pilot run, and then the check for a frozen part unless something is already amiss."""
    spacing, draws = request.trials(sampler)
    mixing = None if spacing else run_pilot(sampler, control, draws)
    if sampler.diagnostics or (mixing and (mixing.is_ordered or not mixing.mixed)):
        return {"mixing": mixing, "frozen": None}
    if mixing:
        spacing = math.ceil(TIMES_PER_DRAW * mixing.time)
    return {"mixing": mixing, "frozen": frozen_part(sampler, spacing or 0, control)}


def run_pilot(sampler: ChainSampler, control: Control, draws: int = MOST_DRAWS) -> Mixing:
    """`draws` is the most that a round records."""
    count = min(len(sampler.starts), sampler.pilots)
    pilots = [control.keep(str(i), sampler.chain(sampler.pilot_seed(i), i)) for i in range(count)]
    if isinstance(sampler, ValueSampler):
        if sampler.law.freedom >= _SELF_AVERAGING:
            return measure_drift(pilots[0], control)
        return measure_mixing(pilots, _IDLE_SWEEPS * pilots[0].sweep, control, draws=draws)
    options = {}
    if isinstance(sampler, MetropolisSampler):
        options = {"has_rare_moves": bool(sampler.dynamics.detours), "may_order": sampler.may_order}
        options["may_guess"] = sampler.is_thrifty and not sampler.dynamics.detours
    mixing = measure_mixing(pilots, sampler.give_up, control, draws=draws, **options)
    may_share = sampler.may_share_pilot or _may_lead_one_chain(sampler, mixing)
    if mixing.mixed and sampler.is_thrifty and may_share and not sampler.is_placed:
        ends = tuple(pilot.record(1, 1).configuration(0) for pilot in pilots)
        mixing = mixing._replace(ends=ends)
    return _with_slow_modes(sampler, mixing)


def _may_lead_one_chain(sampler: ChainSampler, mixing: Mixing) -> bool:
    """Whether the one chain of `samples` may go on from the pilot's end, to spare a long burn-in.

    It has no others to disagree with. But all seeds share that graph, so it must have no order.
    """
    if not isinstance(sampler, MetropolisSampler) or mixing.sweep < LARGE_SWEEP:
        return False
    is_ordered = sampler.may_order or sampler.is_ordered or mixing.is_ordered
    is_plain = not (sampler.law.setting.variables or sampler.least_time or sampler.may_freeze)
    return is_plain and not is_ordered and sampler.is_proved and len(sampler.starts) == 1


def _with_slow_modes(sampler: ChainSampler, mixing: Mixing) -> Mixing:
    """Those that are known from elsewhere, and that the pilot's probes could overlook."""
    if isinstance(sampler, TradeSampler):
        return mixing._replace(time=max(mixing.time, sampler.slowest_rounds * mixing.sweep))
    if isinstance(sampler, MetropolisSampler):
        steps = max(mixing.steps, round(_SLOW_MODE_TIMES * sampler.least_time))
        return mixing._replace(steps=steps, time=max(mixing.time, sampler.least_time))
    return mixing


def schedule_for(sampler: ChainSampler, request: Request, trials: Saved | None) -> Schedule:
    """`trials` is what `run_trials` gave, if it was needed."""
    diagnostics: tuple[str, ...] = (trials["frozen"],) if trials and trials.get("frozen") else ()
    if trials:
        mixing = trials["mixing"] and Mixing(*trials["mixing"])
    else:
        mixing = _known_mixing(sampler, request)
    if not mixing:
        return Schedule(request.burn_in or 0, request.thin or 1, diagnostics)

    has_failed = mixing.moved and not mixing.mixed
    if has_failed and sampler.is_thrifty:  # it is slower than the widest spacing that was tried
        mixing = mixing._replace(time=max(mixing.time, mixing.spacing))
    burn_in, thin = mixing.schedule(request.draws, sampler.settling, sampler.is_costly)
    if has_failed:
        diagnostics += (
            f"a pilot chain had not mixed after {2 * mixing.steps:.3g} steps, so results may "
            f"depend on the start. Try burn_in={_SUGGESTED_FACTOR * burn_in:.0e} and "
            f"thin={_SUGGESTED_FACTOR * thin:.0e}, and see whether the results change",
        )
    ends: tuple[Any, ...] = ()
    if request.burn_in is not None:
        burn_in = request.burn_in
    elif (
        mixing.ends and renewal(mixing) < burn_in and (sampler.may_share_pilot or not request.draws)
    ):
        ends, burn_in = tuple(mixing.ends), renewal(mixing)
    is_single_graph = not mixing.moved and mixing.steps >= (sampler.give_up or math.inf)
    return Schedule(
        burn_in,
        request.thin or thin,
        diagnostics,
        ends,
        mixing.steps,
        is_single_graph,
        mixing.is_ordered,
    )
