"""The sampler that runs the Metropolis loop."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from graphens.arguments import Array
from graphens.chains.dynamics import Dynamics
from graphens.chains.metropolis import Metropolis
from graphens.control import Control, Saved
from graphens.errors import ConvergenceWarning, warn
from graphens.formatting import percent
from graphens.laws.law import Law
from graphens.moves import XMove
from graphens.moves.in_turn import XMoveInTurn
from graphens.results.provenance import cited
from graphens.rng.generator import Rng
from graphens.rng.seeds import PILOT_SEED, child
from graphens.samplers.kinds.sampler import CHOSEN, ChainSampler, Map, Report
from graphens.samplers.phases import choice as equilibrium
from graphens.samplers.phases.defects import defects
from graphens.samplers.phases.search import Survey, couples_edges, survey
from graphens.samplers.tuning.frozen import frozen_edges
from graphens.samplers.tuning.pilot import MOST_DRAWS, Mixing, sparse_mixing
from graphens.weights.weight import Weight

_SOURCES = {
    **dict.fromkeys(("TMove", "AddRemove"), "graphgen"),
    **dict.fromkeys(("XMove", "XMoveInTurn"), "edge_swaps"),
    "TriangleReversal": "triangle_reversal",
    "TriangleLoops": "triangle_loops",
    "BlockSwap": "joint_degrees",
    "Wolff": "wolff",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MetropolisSampler(ChainSampler):
    law: Law
    dynamics: Dynamics
    expects_zeros: bool = True  # of users' weights; if not, its moves were chosen for none
    seeks_phases: bool = False
    may_order: bool = False  # whether chains may stay with one labelling of an ordered phase
    least_time: float = 0  # in steps, of a slow mode that a pilot could miss
    plan: Callable[[Law], Any] | None = None  # makes such a sampler, to examine a frozen part
    takes_turns: bool = False  # whether averages are to use `XMoveInTurn`

    @property
    def moves(self) -> dict[str, float]:
        shares: dict[str, float] = {}
        total = sum(share for _, share in self.dynamics.all_moves())
        for move, share in self.dynamics.all_moves():
            shares[type(move).__name__] = shares.get(type(move).__name__, 0) + share / total
        return shares

    def chain_from(self, start: Array, rng: Rng) -> Metropolis:
        return Metropolis(self.dynamics, start, rng)

    def on_own_graph(self, seed: np.random.SeedSequence, index: int) -> "MetropolisSampler":
        """Under quenched disorder, that of one chain."""
        return self

    def times(self, *factors: Weight) -> Self:
        """The same moves and starts, under further factors that have no zeros."""
        dynamics = replace(self.dynamics.untuned(), factors=(*self.dynamics.factors, *factors))
        return replace(self, dynamics=dynamics, give_up=None)

    def pilot_seed(self, index: int) -> np.random.SeedSequence:
        return child(PILOT_SEED, index)

    def pilot_options(self) -> dict[str, bool]:
        return {"has_rare_moves": bool(self.dynamics.detours), "may_order": self.may_order}

    @property
    def may_share_pilot(self) -> bool:
        law = self.law
        is_flat = not (self.dynamics.factors or self.doubts or law.moves or law.setting.pinned)
        is_sure = is_flat or (self.is_proved and not self.plan)
        return is_sure and not (law.disorder or couples_edges(law)) and len(self.starts) == 1

    def pilot(self, control: Control, draws: int = MOST_DRAWS) -> Mixing:
        mixing = super().pilot(control, draws)
        steps = max(mixing.steps, round(8 * self.least_time))
        return mixing._replace(steps=steps, time=max(mixing.time, self.least_time))

    def started_at(self, starts: tuple[Array, ...], start: str) -> Self:
        started = super().started_at(starts, start)
        return replace(started, seeks_phases=False, may_order=couples_edges(self.law))

    def survey(self, control: Control, is_brief: bool = False) -> Survey | None:
        if not self.seeks_phases:
            return None
        found = survey(self.law, self.dynamics, self.starts[0], control, is_brief=is_brief)
        edges = equilibrium.choice(found).edges
        assert edges is not None
        return found._replace(defects=defects(self.dynamics, edges, control))

    def surveyed(self, survey: Any) -> Self:
        if survey is None:
            return self
        found = Survey.of(survey)
        doubts = filter(None, [equilibrium.doubt(found, equilibrium.choice(found))])
        return self._changed(doubts=(*self.doubts, *doubts), **equilibrium.changes(self.law, found))

    def _changed(self, maps: tuple[Map, ...] = (), **fields: Any) -> Self:
        """Weights are dealt out last, whatever else is done to the graphs."""
        last = tuple(m for m in self.maps if m.name == "permutation")
        return replace(self, maps=(*maps, *last) if maps else self.maps, **fields)

    def with_mixing(
        self, mixing: Mixing, burn_in: int | None, thin: int | None, draws: int | None
    ) -> Self:
        sampler = super().with_mixing(mixing, burn_in, thin, draws)
        is_ordered = mixing.is_ordered and self.seeks_phases
        return sampler._changed(**equilibrium.ordered(self.law)) if is_ordered else sampler

    def frozen_part(self, spacing: int, control: Control) -> str | None:
        if not self.plan or {m.name for m in self.maps} - {"permutation"} or self.start == CHOSEN:
            return None
        if self.law.bare:  # what holds edges is the base's zeros and pins
            return self.plan(self.law.bare).frozen_part(spacing, control)
        chain = self.chain(child(PILOT_SEED, 99))
        spacing = min(max(spacing, chain.sweep), 1000 * chain.sweep)
        return frozen_edges(self.law, chain, spacing, self.plan, control)

    @cached_property
    def _in_turn(self) -> Self:
        moves = ((XMoveInTurn(self.law.setting.max_edges), 1.0),)
        return replace(self, dynamics=replace(self.dynamics, moves=moves), takes_turns=False)

    def for_job(self, thin: int | None, draws: int | None) -> Self:
        # Who draws more often may be watching the graph change, and expects no row to be first.
        is_spaced = thin is None or thin >= self.law.setting.max_edges // 2
        return self._in_turn if self.takes_turns and draws and is_spaced else self

    def scheduled(
        self, burn_in: int | None, thin: int | None, draws: int | None, tried: Saved | None = None
    ) -> Self:
        law, only_swaps = self.law, [type(move) for move, _ in self.dynamics.moves] == [XMove]
        is_shuffle = only_swaps and not (law.weight or law.moves or law.space.multi)
        is_shuffle &= not law.setting.matter
        if is_shuffle and law.setting.degrees and draws is None and thin is None:
            known = None if law.setting.pinned or self.thin else sparse_mixing(law.setting.degrees)
            if known:
                return self.with_mixing(known, burn_in, thin, draws)
        return super().scheduled(burn_in, thin, draws, tried)

    def review(self, report: Report) -> None:
        super().review(report)
        if report.barred and not self.expects_zeros:
            warn(
                "a weight barred some edits, which a trial run had not seen it do, so the chain "
                "may miss graphs. Give it traits = Traits(can_be_zero=True), for moves that allow "
                "for its zeros",
                ConvergenceWarning,
            )

    def sentences(self) -> list[str]:
        detours = ["It crossed forbidden graphs at a finite price, and counted only allowed ones."]
        return [
            f"Graphs were drawn by {self.chain_in_words()}.",
            *detours * bool(self.dynamics.detours),
            *["Chains from ordered graphs were run to look for other phases."] * self.seeks_phases,
            *super().sentences(),
        ]

    def chain_in_words(self) -> str:
        moves = ", ".join(
            name
            + f" in {percent(share)} of the steps" * (len(self.moves) > 1)
            + (cited(_SOURCES[name]) if name in _SOURCES else "")
            for name, share in self.moves.items()
        )
        return f"a Metropolis-Hastings chain{cited('metropolis', 'hastings')} that used {moves}"
