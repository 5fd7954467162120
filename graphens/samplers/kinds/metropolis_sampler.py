"""The sampler that runs the Metropolis loop."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from graphens.chains.dynamics import Dynamics
from graphens.chains.markov import MarkovChain
from graphens.chains.metropolis import Metropolis
from graphens.chains.replicas import Replicas
from graphens.formatting import listed, percent
from graphens.graph.configuration import Microstate
from graphens.laws.coupling import couples_edges
from graphens.laws.disorder import is_glass
from graphens.laws.law import Law
from graphens.laws.state_variables import arranged_at_random
from graphens.moves.in_turn import XMoveInTurn
from graphens.moves.words import move_in_words
from graphens.results.provenance import cited
from graphens.rng.generator import Rng, new_rng
from graphens.rng.seeds import PILOT_SEED, child
from graphens.samplers.kinds.relabelling import Relabelling
from graphens.samplers.kinds.sampler import ChainSampler
from graphens.samplers.running.streams import ChainStream, Stream
from graphens.weights.weight import Weight

METASTABLE = "is only metastable"  # in the words for a start that the phase search chose
_REPLICA_SEEDS = 2**29  # beyond the numbers of a chain's other seeds


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MetropolisSampler(ChainSampler):
    law: Law
    dynamics: Dynamics
    expects_zeros: bool = True  # of users' weights; if not, its moves were chosen for none
    seeks_phases: bool = False
    may_order: bool = False  # whether chains may stay with one labelling of an ordered phase
    least_time: float = 0  # in steps, of a slow mode that a pilot could miss
    may_freeze: bool = False  # whether a part of the graph could be stuck while the rest moves
    takes_turns: bool = False  # whether averages are to use `XMoveInTurn`

    @property
    def moves(self) -> dict[str, float]:
        shares: dict[str, float] = {}
        total = sum(share for _, share in self.dynamics.all_moves())
        for move, share in self.dynamics.all_moves():
            shares[type(move).__name__] = shares.get(type(move).__name__, 0) + share / total
        return shares

    def chain_from(self, start: Microstate, rng: Rng) -> Metropolis:
        return Metropolis(self.dynamics, start, rng)

    def on_own_graph(self, seed: np.random.SeedSequence, index: int) -> "MetropolisSampler":
        """Under quenched disorder, that of one chain."""
        return self

    def replica(self, number: int, seed: np.random.SeedSequence, index: int) -> Metropolis:
        """The first is the chain itself. In a glass the others start at random, far from it."""
        if not number:
            return self.chain(seed, index)
        law, start = self.law, self.starts[index % len(self.starts)]
        seed, variables = child(seed, _REPLICA_SEEDS + number), law.setting.variables
        if variables and is_glass(law) and not self.is_placed:
            rng = np.random.default_rng(child(seed, 0))
            spins = arranged_at_random(variables, start.spins, start.signs, rng, 1)[0][0]
            start = other if law.allows(other := replace(start, spins=spins)) else start
        return self.chain_from(start, new_rng(seed))

    def all_replicas(self, seed: np.random.SeedSequence, index: int) -> MarkovChain:
        own = self.on_own_graph(seed, index)
        chains = [own.replica(number, seed, index) for number in range(self.law.replicas)]
        return Replicas(chains) if len(chains) > 1 else chains[0]

    def plain_stream(self, count: int, seed: np.random.SeedSequence, index: int) -> Stream:
        return ChainStream(self.all_replicas(seed, index), count, self.burn_in, self.thin)

    def times(self, *factors: Weight) -> Self:
        """The same moves and starts, under further factors that have no zeros."""
        dynamics = replace(self.dynamics.untuned(), factors=(*self.dynamics.factors, *factors))
        return replace(self, dynamics=dynamics, give_up=None)

    def pilot_seed(self, index: int) -> np.random.SeedSequence:
        return child(PILOT_SEED, index)

    @property
    def may_share_pilot(self) -> bool:
        law = self.law
        is_flat = not (self.dynamics.factors or self.diagnostics or law.moves or law.setting.pinned)
        is_sure = is_flat or (self.is_proved and not self.may_freeze)
        return is_sure and not (law.disorder or couples_edges(law)) and len(self.starts) == 1

    def started_at(self, starts: tuple[Microstate, ...], start: str) -> Self:
        started = super().started_at(starts, start)
        return replace(started, seeks_phases=False, may_order=couples_edges(self.law))

    def in_ordered_phase(self) -> Self:
        """A chain stays with one labelling of such a phase, so its draws are relabelled."""
        last = [m for m in self.maps if m.name == "permutation"]  # weights are dealt out last
        return replace(self, maps=(Relabelling(self.law), *last), may_stand_still=True)

    @property
    def is_ordered(self) -> bool:
        return METASTABLE in self.start or any(isinstance(m, Relabelling) for m in self.maps)

    @cached_property
    def _in_turn(self) -> Self:
        moves = ((XMoveInTurn(self.law.setting.max_edges), 1.0),)
        return replace(self, dynamics=replace(self.dynamics, moves=moves), takes_turns=False)

    def for_job(self, thin: int | None, draws: int | None) -> Self:
        # A caller who draws more often may want a trajectory, in which no row comes first.
        is_spaced = thin is None or thin >= self.law.setting.max_edges // 2
        return self._in_turn if self.takes_turns and draws and is_spaced else self

    def sentences(self) -> list[str]:
        found = [f"Graphs were drawn by {self.chain_in_words()}."]
        if self.dynamics.detours:
            found.append("The chain could pass through forbidden graphs, which were not counted.")
        if self.seeks_phases:
            found.append("Trial runs from ordered graphs searched for other phases.")
        return found + super().sentences()

    def chain_in_words(self) -> str:
        every, shares = self.dynamics.all_moves(), defaultdict[str, float](float)
        for move, share in every:
            shares[move_in_words(move)] += share / sum(share for _, share in every)
        moves = [f"{words} in {percent(share)} of the steps" for words, share in shares.items()]
        chain = f"a Metropolis-Hastings chain{cited('metropolis', 'hastings')}"
        return f"{chain} that used {listed(moves if len(moves) > 1 else list(shares))}"
