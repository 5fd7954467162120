"""One chain on each rung of a ladder of ensembles, which trade their states."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from graphens.arguments import Array
from graphens.chains import ising_ladder, spin_ladder
from graphens.chains.metropolis import Metropolis
from graphens.chains.rounds import Swaps, count_round_trip
from graphens.control import Control, Variables
from graphens.graph.batch import Batch
from graphens.graph.configuration import Microstate
from graphens.rng.seeds import KeptGenerator, child
from graphens.samplers.kinds.metropolis_sampler import MetropolisSampler
from graphens.thermodynamics.terms import Terms
from graphens.weights.weight import log_weights


class Block(NamedTuple):
    """Some rounds, as they were before their swaps."""

    draws: list[Batch]  # of each rung
    gaps: Array  # (rounds, pairs, 2): ln W of the upper rung minus the lower, on each one's state
    terms: Array | None = None  # (rounds, rungs, terms), if they are known


def swap_probabilities(gaps: Array) -> Array:
    return np.exp(np.minimum(gaps[..., 0] - gaps[..., 1], 0))


def _compiled_ladder(
    chains: Sequence[Metropolis], terms: Terms
) -> ising_ladder.IsingLadder | spin_ladder.SpinLadder | None:
    """The fastest that serves."""
    parts, couplings = terms.with_shared()
    if ising_ladder.suits(chains, parts):
        return ising_ladder.IsingLadder(chains, parts, couplings)
    if spin_ladder.suits(chains, terms.parts):
        return spin_ladder.SpinLadder(chains, terms.parts)
    return None


class Ladder:
    """Even and odd pairs swap in turns, so that states drift along the ladder, not diffuse."""

    def __init__(
        self,
        rungs: Sequence[MetropolisSampler],
        terms: Terms | None,
        seed: np.random.SeedSequence,
        index: int,
        control: Control,
        replica: int,
    ) -> None:
        """`rungs` are on their own graph. Each replica of the spins has a ladder of its own."""
        name = f"replica {replica}: " if replica else ""
        self._laws, self._control = [rung.law for rung in rungs], control
        self.chains = [
            control.keep(f"{name}rung {k}", rung.replica(replica, child(seed, k + 1), index))
            for k, rung in enumerate(rungs)
        ]
        swaps = child(child(seed, 0), replica) if replica else child(seed, 0)
        self._swaps = control.keep(f"{name}swaps", KeptGenerator(swaps))
        counts = Variables(rounds=0, round_trips=0, stages=np.zeros(len(rungs), int))
        self.at = control.keep(f"{name}ladder", counts)
        self._terms, self._compiled = terms, terms and _compiled_ladder(self.chains, terms)
        self._edges: Batch | None = None

    @property
    def is_compiled(self) -> bool:
        return self._compiled is not None

    def begin_round(self, thin: int) -> None:
        """Take its steps. Only here may the job pause."""
        for part in [self._compiled] if self._compiled else self.chains:
            part.advance_to((self.at.rounds + 1) * thin, self._control.poll)

    def run(self, thin: int, rounds: int, trips_wanted: float = math.inf) -> Block:
        """So many rounds, or fewer once there have been so many round trips in all."""
        if self._compiled:
            return self._run_compiled(thin, rounds, trips_wanted)
        states: list[list[Microstate]] = []
        gaps: list[Array] = []
        while len(gaps) < rounds and not (gaps and self.at.round_trips >= trips_wanted):
            for chain in self.chains:
                chain.advance((self.at.rounds + 1) * thin - chain.steps)
            states.append([chain.configuration for chain in self.chains])
            gaps.append(self._swap(Batch.of_states(self._laws[0].template, *states[-1])))
        draws = [Batch.of_states(self._laws[0].template, *own) for own in zip(*states)]
        return Block(draws, np.array(gaps))

    def _swap(self, batch: Batch) -> Array:
        at = self.at
        logs = np.array([log_weights(law.factors, batch) for law in self._laws])
        own, stages = logs.diagonal(), at.stages.copy()
        gaps = np.column_stack([logs.diagonal(-1) - own[:-1], own[1:] - logs.diagonal(1)])
        for k in range(at.rounds % 2, len(gaps), 2):
            if self._swaps.rng.random() < swap_probabilities(gaps[k]):
                self.chains[k].trade_with(self.chains[k + 1])
                stages[[k, k + 1]] = stages[[k + 1, k]]
        at.round_trips += count_round_trip(stages)
        at.rounds, at.stages = at.rounds + 1, stages
        return gaps

    def _run_compiled(self, thin: int, rounds: int, trips_wanted: float) -> Block:
        assert self._compiled and self._terms
        at, before, stages = self.at, self._swaps.saved(), self.at.stages.astype(np.int64)
        differences = np.ascontiguousarray(np.diff(self._terms.couplings, axis=0))
        trips_left = float(trips_wanted - at.round_trips)
        swaps = Swaps(int(at.rounds), self._uniforms(rounds), differences, stages, trips_left)
        found, trips = self._compiled.run(thin, swaps)
        if len(found.gaps) < rounds:  # the other numbers belong to later rounds
            self._swaps.restore(before)
            self._uniforms(rounds := len(found.gaps))
        at.rounds, at.round_trips, at.stages = at.rounds + rounds, at.round_trips + trips, stages
        if self._edges is None or len(self._edges) != rounds:
            state = self.chains[0].configuration
            self._edges = Batch.of_states(self._laws[0].template, *[state] * rounds)
        draws = [replace(self._edges, spins=spins) for spins in found.spins.swapaxes(0, 1)]
        return Block(draws, found.gaps, found.terms)

    def _uniforms(self, rounds: int) -> Array:
        """For each pair whose turn it is, the number that `_swap` would draw."""
        turns, pairs = np.ogrid[:rounds, : len(self.chains) - 1]
        is_due = (self.at.rounds + turns + pairs) % 2 == 0
        uniforms = np.ones(is_due.shape)
        uniforms[is_due] = self._swaps.rng.random(np.count_nonzero(is_due))
        return uniforms
