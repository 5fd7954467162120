"""Parallel tempering of an Ising model, in which all rungs try the same node at once.

The spins of one node on all rungs lie side by side, so one vector operation adds a neighbour to
all their local fields. Each rung then decides with a random number of its own. Given the nodes, the
rungs are independent Metropolis chains, so the product of their laws stays as it is.

Turning the ghost of `ising_terms` is the same as turning all other spins, which is `GlobalFlip`.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from graphens.arguments import Array
from graphens.chains.metropolis import Metropolis
from graphens.chains.rounds import Rounds, Swaps, count_round_trip, room_for_rounds, try_swap
from graphens.compiler.intrinsics import at, scratch, view_as, wide
from graphens.compiler.jit import inline, kernel, rare
from graphens.compiler.reference import reference
from graphens.compiler.vectors import LANES, add_products
from graphens.engine.acceptance import accepts
from graphens.engine.indexes.incidence import new_lists
from graphens.engine.state import ACCEPTED, STEPS
from graphens.moves import SpinFlip
from graphens.moves.clusters import GlobalFlip
from graphens.observables.ising_terms import as_ising_term, is_ising_term
from graphens.rng.generator import LIMIT, LIVE, MODE, POSITION, Rng

_FLIPS_BETWEEN_POLLS = 2**23  # about 50 ms


class _Lanes(NamedTuple):
    """A lane for each rung, and idle ones up to a multiple of `LANES`."""

    spins: Array  # by node and lane; the last node is the ghost
    couplings: Array  # by term and lane
    accepted: Array  # for each rung
    ghost_share: float  # of the steps
    starts: Array  # by term and node: where its neighbours begin, and last where they end
    neighbors: Array
    bonds: Array  # to each neighbour
    pair_starts: Array  # by term, in the same way
    pairs: Array
    pair_bonds: Array


def suits(chains: Sequence[Metropolis], terms: Sequence[object]) -> bool:
    """Whether all chains flip spins of ±1 on a fixed graph alike, under these terms alone."""
    variables = chains[0].dynamics.setting.variables
    if not (variables and variables.is_fixed and sorted(variables.values) == [-1, 1]):
        return False
    moves, *others = ({type(move): share for move, share in chain.moves} for chain in chains)
    return (
        set(moves) - {GlobalFlip} == {SpinFlip}
        and all(own == moves for own in others)
        and all(map(is_ising_term, terms))
        and chains[0].template.n > 0
    )


class IsingLadder:
    """ln W of rung k is `couplings[k]` times the terms. The random words are the first chain's."""

    def __init__(
        self, chains: Sequence[Metropolis], terms: Sequence[object], couplings: Array
    ) -> None:
        self._chains = chains
        graph, width = chains[0].template, len(chains) + -len(chains) % LANES
        forms = [as_ising_term(term, graph) for term in terms]
        sizes = [len(form.bonds) for form in forms]
        pairs = np.concatenate([np.zeros((0, 2)), *(x.pairs for x in forms)]).astype(np.int32)
        bonds = np.concatenate([[], *(x.bonds for x in forms)])
        # Each term has a list for each node. No flip changes a loop, so the lists leave those out.
        links = np.flatnonzero(pairs[:, 0] != pairs[:, 1])
        offsets = (graph.n + 1) * np.repeat(np.arange(len(forms), dtype=np.int32), sizes)
        ends = (pairs + offsets[:, None])[links].ravel()
        lists = new_lists((graph.n + 1) * len(forms), ends, is_sorted=False)
        shares = {type(move): share for move, share in chains[0].moves}
        self._lanes = _Lanes(
            np.ones((graph.n + 1, width), np.int8),
            np.pad(couplings.T, [(0, 0), (0, width - len(chains))]).copy(),
            np.zeros(len(chains), np.int64),
            shares.get(GlobalFlip, 0.0) / sum(shares.values()),
            lists.starts,
            lists.nodes % (graph.n + 1),
            bonds[links[lists.own_ends >> 1]],
            np.cumsum([0, *sizes]),
            pairs,
            bonds,
        )

    def advance_to(self, step: int, poll: Callable[[], None]) -> None:
        """Without swaps."""
        chains = self._chains
        furthest = max(chain.steps for chain in chains)
        for chain in chains:  # in a checkpoint of an earlier release they may stand apart
            chain.advance_to(furthest, poll)
        most = max(_FLIPS_BETWEEN_POLLS // len(chains), chains[0].template.n)
        while (steps := min(step - chains[0].steps, most)) > 0:
            self._load()
            _advance(self._lanes, chains[0].rng, int(steps))
            self._store(steps)
            poll()

    def run(self, thin: int, swaps: Swaps) -> tuple[Rounds, int]:
        """As `SpinLadder.run`."""
        found = room_for_rounds(swaps, self._chains[0].template.n)
        self._load()
        done, trips = _run(self._lanes, self._chains[0].rng, int(thin), swaps, found)
        self._store((done - 1) * thin)
        return Rounds(*(part[:done] for part in found)), trips

    def _load(self) -> None:
        spins = self._lanes.spins
        spins[-1], self._lanes.accepted[:] = 1, 0
        for k, chain in enumerate(self._chains):
            spins[:-1, k] = chain.state.spins

    def _store(self, steps: int) -> None:
        spins = self._lanes.spins
        for k, chain in enumerate(self._chains):
            chain.state.spins[:] = spins[:-1, k] * spins[-1, k]
            chain.state.counters[STEPS] += steps
            chain.state.counters[ACCEPTED] += self._lanes.accepted[k]


@inline
def _clear(line: Array) -> None:
    for lane in range(LANES):
        line[lane] = 0.0


@inline
def _try_flips(lanes: _Lanes, rng: Rng, u: int, first: int) -> None:
    """On the lanes from `first` on that one vector holds."""
    spins, (nodes, width) = lanes.spins, lanes.spins.shape
    log_ratios = view_as(scratch(LANES), 0, LANES, np.float64)
    sums = view_as(scratch(LANES), 0, LANES, np.float64)
    _clear(log_ratios)
    for j in range(len(lanes.couplings)):
        _clear(sums)
        for place in range(lanes.starts[at(j * nodes + u)], lanes.starts[at(j * nodes + u + 1)]):
            other = wide(lanes.neighbors[at(place)]) * width + first
            add_products(sums, lanes.bonds[at(place)], spins, u * width + first, spins, other)
        add_products(log_ratios, -2.0, lanes.couplings, j * width + first, sums, 0)
    # As in `SpinFlip`, one step in n + 1 is idle. It also parts rungs that accept every flip.
    active, accepted = 1 - 1 / nodes, lanes.accepted
    for k in range(first, min(first + LANES, len(accepted))):
        is_accepted = wide(accepts(rng, active, min(log_ratios[at(k - first)], 0.0)))
        spins[at(u), at(k)] ^= -2 * is_accepted
        accepted[at(k)] += is_accepted


@rare
def _take_steps(lanes: _Lanes, saved: Rng, steps: int) -> None:
    # A copy on the stack, which the compiler turns into registers.
    rng = reference(Rng(saved.words, saved.core, scratch(3), saved.script))
    rng.cursor[POSITION], rng.cursor[LIMIT] = saved.cursor[POSITION], saved.cursor[LIMIT]
    rng.cursor[MODE] = LIVE
    ghost, width = len(lanes.spins) - 1, lanes.spins.shape[1]
    for _ in range(steps):
        u = ghost if rng.chance(lanes.ghost_share) else rng.below(ghost)
        for first in range(0, width, LANES):
            _try_flips(lanes, rng, u, first)
    saved.cursor[POSITION], saved.cursor[LIMIT] = rng.cursor[POSITION], rng.cursor[LIMIT]


@kernel
def _advance(lanes: _Lanes, rng: Rng, steps: int) -> None:
    _take_steps(reference(lanes), reference(rng), steps)


@rare
def _record(lanes: _Lanes, found: Rounds, turn: int) -> None:
    spins, ghost, width = lanes.spins, len(lanes.spins) - 1, lanes.spins.shape[1]
    copies = found.spins
    for k in range(len(lanes.accepted)):
        for u in range(ghost):
            copies[at(turn), at(k), at(u)] = spins[at(u), at(k)]
        if spins[ghost, k] < 0:
            for u in range(ghost):
                copies[at(turn), at(k), at(u)] = -copies[at(turn), at(k), at(u)]
    sums = view_as(scratch(LANES), 0, LANES, np.float64)
    for first in range(0, width, LANES):
        for j in range(found.terms.shape[2]):
            _clear(sums)
            for e in range(lanes.pair_starts[j], lanes.pair_starts[j + 1]):
                u, v = wide(lanes.pairs[at(e), 0]), wide(lanes.pairs[at(e), 1])
                bond = lanes.pair_bonds[at(e)]
                add_products(sums, bond, spins, u * width + first, spins, v * width + first)
            for k in range(first, min(first + LANES, len(lanes.accepted))):
                found.terms[turn, k, j] = sums[k - first]


@kernel
def _run(given: _Lanes, rng: Rng, thin: int, swaps: Swaps, found: Rounds) -> tuple[int, int]:
    """The rounds that were done, and the round trips."""
    lanes, spins, trips = reference(given), given.spins, 0
    for turn in range(len(swaps.uniforms)):
        _take_steps(lanes, reference(rng), thin if turn else 0)
        _record(lanes, reference(found), turn)
        for k in range(len(given.accepted) - 1):
            if try_swap(reference(swaps), reference(found), turn, k):
                for u in range(len(spins)):
                    lower, upper = spins[at(u), at(k)], spins[at(u), at(k + 1)]
                    spins[at(u), at(k)], spins[at(u), at(k + 1)] = upper, lower
        trips += count_round_trip(swaps.stages)
        if trips >= swaps.trips_wanted:
            return turn + 1, trips
    return len(swaps.uniforms), trips
