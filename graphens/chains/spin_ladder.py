"""Many rounds of parallel tempering in one compiled call, for spins on a fixed graph.

It gives the same chain as the rounds that Python runs, which serve for all other ladders.
"""

import math
import operator
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numba.types import float64, int8, int64

from graphens.arguments import Array
from graphens.chains.loop_choice import Arguments
from graphens.chains.markov import NEVER
from graphens.chains.metropolis import Metropolis
from graphens.compiler.interface import Interface, handle_at, has_handles
from graphens.compiler.intrinsics import at
from graphens.compiler.jit import ALLOCATING, attach_method, inline, kernel
from graphens.engine import loop
from graphens.engine.plugin import pack
from graphens.engine.recording import graph_recording
from graphens.graph.batch import Batch
from graphens.observables.snapshot import Snapshot
from graphens.observables.statistic import Statistic

_RUNG = Interface("ladder", {"advance": int64(int64), "spins": int8[::1]()}, has_long_loops=True)
_TERM = Interface("statistic", {"value_of": float64(int8[::1])}, has_long_loops=True)


class _Rung(NamedTuple):
    arguments: Any  # of the loop, as a plain tuple: those before `steps`, and then the facts

    def advance(self, steps: int) -> int:
        state, rules, rng, recording, facts = self.arguments
        return loop.run(state, rules, rng, recording, steps, facts)

    def spins(self) -> Array:
        return self.arguments[0].spins


class _Term(NamedTuple):
    statistic: Any
    graph: tuple[Snapshot]

    def value_of(self, spins: Array) -> float:
        graph = self.graph[0]
        for u in range(len(spins)):
            graph.spins[at(u)] = spins[at(u)]
        return self.statistic.value(graph)


for _cls, _name in (_Rung, "advance"), (_Rung, "spins"), (_Term, "value_of"):
    attach_method(_cls, _name, options=ALLOCATING)


class Rounds(NamedTuple):
    """For each round and each rung, before the swaps."""

    spins: Array
    terms: Array
    gaps: Array  # for each pair of rungs: ln W of the upper minus the lower, on each one's spins


def suits(chains: Sequence[Metropolis], terms: Sequence[object]) -> bool:
    """Whether a swap is no more than an exchange of spins."""
    variables = chains[0].dynamics.setting.variables
    if not (variables and variables.is_fixed and not variables.flips_signs and has_handles()):
        return False
    are_compiled = all(isinstance(x, Statistic) and not x.reads_variables[1] for x in terms)
    return are_compiled and not any(chain.has_running_values for chain in chains)


class SpinLadder:
    """ln W of rung k is `couplings[k]` times the terms, plus what all rungs share."""

    def __init__(
        self, chains: Sequence[Metropolis], terms: Sequence[Statistic], couplings: Array
    ) -> None:
        self._chains, self._steps = chains, np.ascontiguousarray(np.diff(couplings, axis=0))
        graph = Batch.of_states(chains[0].template, chains[0].configuration)
        self._terms = [_TERM.handle(_term(statistic, graph)) for statistic in terms]
        self._recording = graph_recording(NEVER, 0, 0)
        self._rungs: dict[int, tuple[Arguments, Any]] = {}

    def _rung(self, k: int, steps: int) -> Any:
        """Making a handle costs as much as 1e5 flips, so it is kept while it is valid."""
        arguments = self._chains[k].loop_arguments(self._recording, steps)
        if k not in self._rungs or not all(map(operator.is_, arguments, self._rungs[k][0])):
            self._rungs[k] = arguments, _RUNG.handle(_Rung(arguments))
        return self._rungs[k][1]

    def run(
        self, thin: int, first: int, uniforms: Array, stages: Array, trips_wanted: float
    ) -> tuple[Rounds, int]:
        """Up to one round for each row of `uniforms`, and the round trips in them.

        The chains have taken the steps of the `first` round already. `stages` is changed in place.
        """
        count, chains = len(uniforms), self._chains
        rungs = [self._rung(k, count * thin) for k in range(len(chains))]
        found = Rounds(
            np.empty((count, len(chains), chains[0].template.n), np.int8),
            np.empty((count, len(chains), len(self._terms))),
            np.empty((count, len(chains) - 1, 2)),
        )
        places, terms = (np.array([x[0] for x in own], np.int64) for own in (rungs, self._terms))
        schedule = int(thin), int(first), float(trips_wanted)
        done, trips = _run(
            _RUNG.null, _TERM.null, places, terms, self._steps, *schedule, uniforms, stages, found
        )
        for chain in chains:
            chain.note_new_spins()
        if done < 0:
            raise ValueError("a weight gave NaN for a flip; it must return a number, or -inf")
        return Rounds(*(part[:done] for part in found)), trips


def _term(statistic: Statistic, batch: Batch) -> _Term:
    graph = batch.template
    bound, arena = statistic.on_nodes(graph), np.zeros(1, np.int64)
    degrees = (np.array(x, np.int64) for x in (graph.degrees, graph.out_degrees, graph.in_degrees))
    edges, weights = np.array(graph.edges), np.array(bound.edge_values(batch))
    shape: tuple[Any, ...] = (graph.n, graph.m, graph.directed, edges, weights, *degrees)
    snapshot = Snapshot(*shape, arena, np.zeros(graph.n, np.int64), None, None)  # type: ignore[call-arg]
    return _Term(pack(bound), (snapshot,))


@kernel
def _run(
    rung_kind: Any,
    term_kind: Any,
    rungs: Array,
    terms: Array,
    steps: Array,
    thin: int,
    first: int,
    trips_wanted: float,
    uniforms: Array,
    stages: Array,
    found: Rounds,
) -> tuple[int, int]:
    """The rounds that were done, or -1 if a chain could not go on; and the round trips."""
    trips = 0
    for turn in range(len(uniforms)):
        for k in range(len(rungs)):
            rung = handle_at(rung_kind, rungs[k])
            if turn and rung.advance(thin) > loop.ACCEPT:
                return -1, trips
            spins = rung.spins()
            for u in range(len(spins)):
                found.spins[at(turn), at(k), at(u)] = spins[at(u)]
            for j in range(len(terms)):
                found.terms[turn, k, j] = handle_at(term_kind, terms[j]).value_of(spins)
        for k in range(len(rungs) - 1):
            lower = upper = 0.0
            for j in range(len(terms)):
                lower += steps[k, j] * found.terms[turn, k, j]
                upper += steps[k, j] * found.terms[turn, k + 1, j]
            found.gaps[turn, k, 0], found.gaps[turn, k, 1] = lower, upper
            is_due = (first + turn + k) % 2 == 0
            if is_due and uniforms[turn, k] < math.exp(min(lower - upper, 0.0)):
                ours, theirs = handle_at(rung_kind, rungs[k]), handle_at(rung_kind, rungs[k + 1])
                _exchange(ours.spins(), theirs.spins())
                stages[k], stages[k + 1] = stages[k + 1], stages[k]
        trips += count_round_trip(stages)
        if trips >= trips_wanted:
            return turn + 1, trips
    return len(uniforms), trips


@inline
def _exchange(ours: Array, theirs: Array) -> None:
    for u in range(len(ours)):
        ours[at(u)], theirs[at(u)] = theirs[at(u)], ours[at(u)]


@inline
def count_round_trip(stages: Array) -> int:
    """A state's stage is 1 once it has been at the bottom, and 2 once at the top since."""
    is_back = stages[0] == 2
    stages[0], stages[-1] = 1, 2 if stages[-1] else 0
    return 1 if is_back else 0
