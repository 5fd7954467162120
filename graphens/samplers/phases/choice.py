"""What a phase search means for a sampler: where its chains start, and what it warns of."""

import math
from dataclasses import replace
from typing import NamedTuple

from graphens.arguments import require_edges
from graphens.control import Control
from graphens.graph.configuration import Microstate
from graphens.laws.law import Law, mean_edges
from graphens.laws.symmetry import node_classes, shape_of
from graphens.samplers.kinds.metropolis_sampler import METASTABLE, MetropolisSampler
from graphens.samplers.phases.defects import Defects, defects
from graphens.samplers.phases.naming import DISORDERED
from graphens.samplers.phases.polynomials import PatternWeights
from graphens.samplers.phases.search import (
    WITHIN_REACH,
    Phase,
    PhaseSearch,
    search_phases,
    with_reversals,
)

# A slow mode is to be sampled for a hundred times as long as it took to relax, within limits.
_SLOW_SHARE, _MAX_SLOW_TIME = 1 / 16, 20_000
_MANY_EDGES = 5000  # in a disordered phase, whose ln w then varies by far more than one edit costs
_EXTRAPOLATED = " (in the phase search, the weights of large patterns were extrapolated)"


def chosen_phase(search: PhaseSearch) -> Phase:
    """The phase in which chains start."""
    first = search.phases[0]
    held = [
        phase
        for phase in search.contenders
        if phase is first or (phase.state is not None and phase.state.size <= WITHIN_REACH)
    ]
    return max(held, key=lambda phase: (phase is first, phase.low), default=first)


def diagnose_phases(search: PhaseSearch, chosen: Phase) -> str | None:
    others = [phase for phase in search.contenders if phase is not chosen]
    if not others:
        found = search.defects and Defects(*search.defects)
        if not found or found.is_known:
            return None
        return (
            f"the sampled phase is ordered, and may hold up to {found.number:.2g} defects that "
            f"each last over {found.lifetime:.2g} steps, so errors may be too small. Give a "
            "longer burn_in and thin"
        )
    other = max(others, key=lambda phase: (phase.low, phase.high))
    advice = "Run ge.phases on this ensemble to weigh the phases and measure in each"
    if other.high == math.inf and other.low <= chosen.high:
        return (
            f"the sampled phase may be only metastable: a trial chain from {other.name} grew until "
            "the weight overflowed or the graph became too large, so that phase may outweigh it by "
            "any amount. Bound the degrees or the edges"
        )
    if other.low > chosen.high:
        least = "at least" if other.state is not None else "about"
        return (
            f"the sampled phase is only metastable: {other.name} outweighs it by {least} "
            f"{other.low - chosen.high:.4g} in ln Z, and is too large to switch to. To "
            "sample the metastable phase without this warning, give one of its graphs as start="
        )
    if other.state is None:
        return (
            f"the ensemble may have several phases: bounds show that {other.name}, which is too "
            f"large for a trial run, may outweigh the sampled one, {chosen.name}. {advice}"
        )
    return (
        f"the ensemble has several phases: trial runs disagree, and stayed in {chosen.name} and in "
        f"{other.name}. The results are those of the first alone, and by the bounds on ln Z the "
        f"second may outweigh it, or have a share of Z that matters. {advice}"
    )


class PhaseChoice(NamedTuple):
    starts: tuple[Microstate, ...] = ()  # empty if chains keep their usual start
    start: str = ""  # in words, if it lies in another phase than the usual one
    may_order: bool = False  # whether chains may stay with one labelling of the phase
    least_time: float = 0  # in steps, of a slow mode that a pilot could miss
    diagnostics: tuple[str, ...] = ()
    is_extrapolated: bool = False
    needs_reversals: bool = False

    def applied_to(self, sampler: MetropolisSampler) -> MetropolisSampler:
        if self.needs_reversals:
            sampler = replace(sampler, dynamics=with_reversals(sampler.dynamics))
        if self.start:
            sampler = replace(sampler, start=self.start, settling=math.inf)
            sampler = sampler.in_ordered_phase() if self.may_order else sampler
        return replace(
            sampler,
            start=sampler.start + (_EXTRAPOLATED if self.is_extrapolated else ""),
            starts=self.starts or sampler.starts,
            may_order=self.may_order,
            least_time=self.least_time,
            diagnostics=(*sampler.diagnostics, *self.diagnostics),
        )


def search_from(
    sampler: MetropolisSampler, control: Control, is_brief: bool = False
) -> PhaseSearch | None:
    """With the defects of the phase in which chains will start. None if it seeks no phases."""
    if not sampler.seeks_phases:
        return None
    _refuse_too_dense(sampler.law)
    found = search_phases(
        sampler.law, sampler.dynamics, sampler.starts[0], control, is_brief=is_brief
    )
    if len(found.phases) == 1 and not found.has_agreement:  # bounds ruled out every ordered state
        return found
    state, name = chosen_phase(found).state, chosen_phase(found).name
    assert state is not None
    if name == DISORDERED and state.size > _MANY_EDGES:  # its edges move, and hide any one edit
        return found
    return found._replace(defects=defects(sampler.dynamics, state, control))


def _refuse_too_dense(law: Law) -> None:
    """Rewards for subgraphs only add edges, so a graph that is too large without them stays so."""
    if law.mu is None or law.max_edges is not None or law.setting.variables or law.space.multi:
        return
    if law.unweighted_edges > WITHIN_REACH:
        weights = PatternWeights(law)
        if not weights.other_terms and min(weights.count_couplings, default=0) >= 0:
            edges = mean_edges(law.space, -weights.edge_coupling)
            require_edges(edges, f"a graph at mu={law.mu:g}")


def choose_phase(law: Law, search: PhaseSearch) -> PhaseChoice:
    chosen, first = chosen_phase(search), search.phases[0]
    assert chosen.state is not None
    diagnostic = diagnose_phases(search, chosen)
    found = search.defects and Defects(*search.defects)
    choice = PhaseChoice(
        may_order=search.is_symmetric and search.has_agreement,
        least_time=found.lifetime / 2 if found and found.is_known else 0,
        diagnostics=(diagnostic,) if diagnostic else (),
        is_extrapolated=search.is_extrapolated,
        needs_reversals=search.has_reversals and chosen.name != DISORDERED,
    )
    if chosen is not first:
        labellings = shape_of(chosen.state, node_classes(law), law.space.directed).log_labellings
        return choice._replace(
            starts=(chosen.state,),
            start=f"{chosen.name}, since {first.name} {METASTABLE}",
            may_order=search.is_symmetric or labellings < 1e-9,
        )
    if search.slow:
        slow_time = min(_SLOW_SHARE * search.slow_steps, _MAX_SLOW_TIME)
        least_time = max(choice.least_time, slow_time)
        return choice._replace(starts=tuple(search.slow), least_time=least_time)
    return choice
