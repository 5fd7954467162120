"""Many rounds of parallel tempering in one compiled call, for spins on a fixed graph.

It gives the same chain as the rounds that Python runs, which serve for all other ladders.
"""

import operator
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numba.types import float64, int8, int64

from graphens.arguments import Array
from graphens.chains.loop_choice import Arguments
from graphens.chains.markov import NEVER
from graphens.chains.metropolis import Metropolis
from graphens.chains.rounds import Rounds, Swaps, count_round_trip, room_for_rounds, try_swap
from graphens.compiler.interface import Interface, handle_at, has_handles
from graphens.compiler.intrinsics import at
from graphens.compiler.jit import ALLOCATING, attach_method, inline, kernel
from graphens.compiler.reference import reference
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


def suits(chains: Sequence[Metropolis], terms: Sequence[object]) -> bool:
    """Whether a swap is no more than an exchange of spins."""
    variables = chains[0].dynamics.setting.variables
    if not (variables and variables.is_fixed and not variables.flips_signs and has_handles()):
        return False
    are_compiled = all(isinstance(x, Statistic) and not x.reads_variables[1] for x in terms)
    return are_compiled and not any(chain.has_running_values for chain in chains)


class SpinLadder:
    """The rungs differ only in the couplings of the `terms`."""

    def __init__(self, chains: Sequence[Metropolis], terms: Sequence[Statistic]) -> None:
        self._chains = chains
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

    def advance_to(self, step: int, poll: Callable[[], None]) -> None:
        """Without swaps."""
        for chain in self._chains:
            chain.advance_to(step, poll)

    def run(self, thin: int, swaps: Swaps) -> tuple[Rounds, int]:
        """The rounds, and the round trips in them. The steps of the first are taken already."""
        chains = self._chains
        rungs = [self._rung(k, len(swaps.uniforms) * thin) for k in range(len(chains))]
        found = room_for_rounds(swaps, chains[0].template.n)
        places, terms = (np.array([x[0] for x in own], np.int64) for own in (rungs, self._terms))
        done, trips = _run(_RUNG.null, _TERM.null, places, terms, int(thin), swaps, found)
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
    thin: int,
    swaps: Swaps,
    found: Rounds,
) -> tuple[int, int]:
    """The rounds that were done, or -1 if a chain could not go on; and the round trips."""
    trips = 0
    for turn in range(len(swaps.uniforms)):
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
            if try_swap(reference(swaps), reference(found), turn, k):
                ours, theirs = handle_at(rung_kind, rungs[k]), handle_at(rung_kind, rungs[k + 1])
                _exchange(ours.spins(), theirs.spins())
        trips += count_round_trip(swaps.stages)
        if trips >= swaps.trips_wanted:
            return turn + 1, trips
    return len(swaps.uniforms), trips


@inline
def _exchange(ours: Array, theirs: Array) -> None:
    for u in range(len(ours)):
        ours[at(u)], theirs[at(u)] = theirs[at(u)], ours[at(u)]
