"""The runs of a flat-histogram estimate: learning a bias, then counting under it."""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from graphens.arguments import Array
from graphens.chains.metropolis import Metropolis
from graphens.control import Control, Variables
from graphens.graph.configuration import Microstate
from graphens.rng.generator import new_rng
from graphens.rng.seeds import child
from graphens.samplers.kinds.metropolis_sampler import MetropolisSampler
from graphens.thermodynamics.flattening import DEPTH, RATE, TOP, Axis, Bias

# A stage is flat once every value has this share of the mean number of visits.
_FLAT = 0.3
# Values this near the floor of the table are not expected to be flat.
_ABOVE_FLOOR = 3.0
_ROUGH_RATE = 2**-6  # at which exploring ends
# Graphs that are kept to start windows from: four for each of the most windows.
_MOST_STORED_STATES = 256
# Windows exchange graphs in Python, which is then a small part of the time.
_STEPS_PER_TRADE = 2**16
# With the default four chains they make the jackknife's usual 32.
BLOCKS_PER_CHAIN = 8


class Budget(NamedTuple):
    stage: int  # the fewest steps of one: a value that is hard to find needs time
    most: int  # in all


class Table(NamedTuple):
    first: int
    logs: Array  # from the bin `first` on; impossible values are interpolated
    inner: Array  # the bins that were seen well above the floor, where it is to be flat
    stored_states: list[Any]  # (bin, configuration) of graphs within it; a chain starts at the last
    steps: int = 0
    is_flat: bool = False
    window: tuple[float, float] = (-math.inf, math.inf)  # the bins that a walk may enter

    def holds(self, number: int) -> bool:
        return 0 <= number - self.first < len(self.logs)


@dataclass(frozen=True)
class FlatHistogram:
    sampler: MetropolisSampler
    axis: Axis
    depth: float

    def value(self, state: Microstate) -> float:
        return self.axis.value(self.sampler.law.template, state)

    def _bias(self, state: Microstate, **changes: Any) -> Bias:
        setting = replace(self.sampler.dynamics.setting, nodes=self.sampler.law.template)
        return Bias(replace(self.axis, **changes), setting, self.value(state), self.depth)

    def _chain(
        self,
        bias: Bias,
        state: Microstate,
        seed: np.random.SeedSequence,
        control: Control,
        key: int = 0,
    ) -> Metropolis:
        biased = self.sampler.times(control.keep(f"bias {key}", bias))
        return control.keep(f"chain {key}", biased.chain_from(state, new_rng(seed)))

    def explore(
        self, start: Microstate, seed: np.random.SeedSequence, budget: Budget, control: Control
    ) -> Table:
        """A rough table of the whole range, with stored states all along it."""
        weight = self._bias(start)
        return _flattened(self._chain(weight, start, seed, control), weight, budget, None, control)

    def learn(
        self, rough: Table, seed: np.random.SeedSequence, budget: Budget, control: Control
    ) -> Table:
        start = rough.stored_states[-1][1]
        weight = self._bias(start, window=rough.window)
        weight.adopt(rough.first, rough.logs, _ROUGH_RATE)
        return _flattened(self._chain(weight, start, seed, control), weight, budget, rough, control)

    def count(
        self, tables: list[Table], blocks: list[int], seed: np.random.SeedSequence, control: Control
    ) -> tuple[list[Array], list[Array], list[Array]]:
        """For each window: a histogram of each block, the sum of values in each bin, the counts.

        The tables agree where they overlap, so two graphs that are both there can always trade.
        """
        weights, chains = [], []
        for k, table in enumerate(tables):
            weights.append(weight := self._bias(start := table.stored_states[-1][1]))
            weight.freeze(table.first, table.logs, (table.inner[0], table.inner[-1]))
            chains.append(self._chain(weight, start, child(seed, k), control, k))
        spacing = max(_STEPS_PER_TRADE, 16 * chains[0].sweep)
        rounds = 1 if len(tables) == 1 else sum(blocks) // (len(blocks) * spacing) + 1
        at = control.keep("blocks", Variables(round=0, histograms=[]))
        while at.round < rounds * (BLOCKS_PER_CHAIN + 1):  # the first block is the burn-in
            control.progress = at.round / (rounds * (BLOCKS_PER_CHAIN + 1))
            for chain, block in zip(chains, blocks):
                chain.advance_to((at.round + 1) * block // rounds, control.poll)
            for k in range(at.round % 2, len(tables) - 1, 2):
                if tables[k].holds(weights[k + 1].bin) and tables[k + 1].holds(weights[k].bin):
                    chains[k].trade_with(chains[k + 1])
            at.round += 1
            if at.round % rounds == 0:
                at.histograms = [*at.histograms, [weight.visits.copy() for weight in weights]]
                for weight in weights:
                    weight.visits[:] = 0
                    weight.sums *= at.round > rounds
        histograms = [np.array(own) for own in zip(*at.histograms[1:])]
        return histograms, [w.sums for w in weights], [w.running for w in weights]


def _flattened(
    chain: Metropolis, weight: Bias, steps: Budget, rough: Table | None, control: Control
) -> Table:
    """Wang and Landau's stages: down to a rough table, or from one down to a good one."""
    least, budget = steps
    seen = np.zeros(0, np.int64) if rough is None else rough.inner
    at = Variables(seen=seen, stage_start=0, look=0, glance=0, witnesses={}, cell=1)
    at, is_flat, running = control.keep("stage", at), False, weight.running

    def inner() -> Array:
        logs = weight.logs[at.seen - weight.first]
        return at.seen[logs >= min(running[TOP] - running[DEPTH] + _ABOVE_FLOOR, logs.max())]

    while not is_flat and (at.look < budget or chain.steps < at.look):
        at.look = at.look or min(max(20 * chain.sweep, 1000), budget)
        while at.glance < at.look:
            glance = at.look if rough else min(at.glance + max(chain.sweep, 2048), at.look)
            chain.advance_to(glance, control.poll)
            at.glance = glance
            _store_state(at, weight.bin, chain.configuration)
        at.seen = np.union1d(at.seen, np.flatnonzero(weight.visits) + weight.first)
        visits = weight.visits[inner() - weight.first]
        if visits.min() >= _FLAT * visits.mean() and chain.steps - at.stage_start >= least:
            # The table is good once a whole stage has changed each entry by little.
            is_flat = running[RATE] * visits.mean() < 0.3 if rough else running[RATE] <= _ROUGH_RATE
            running[RATE] /= 2
            weight.visits[:], at.stage_start = 0, chain.steps
            control.progress = min(-math.log2(running[RATE]) / (20 if rough else 7), 1)
        look = max(50 * len(at.seen), 20 * chain.sweep, 1000, (at.look - at.stage_start) // 4)
        at.look = min(at.look + look, budget)
    seen, top = at.seen, running[TOP]
    known = np.maximum(weight.logs[seen - weight.first], top - running[DEPTH]) - top
    logs = np.interp(np.arange(seen[0], seen[-1] + 1), seen, known)
    stored_states = [*(() if rough else at.witnesses.values()), (weight.bin, chain.configuration)]
    return Table(int(seen[0]), logs, inner(), stored_states, chain.steps, bool(is_flat))


def _store_state(at: Variables, number: int, state: Microstate) -> None:
    """Keep the latest graph of each cell of bins. Cells grow, so that they stay few."""
    at.witnesses = at.witnesses | {str(number // at.cell): (number, state)}
    if len(at.witnesses) > _MOST_STORED_STATES:
        at.cell *= 2
        at.witnesses = {str(x[0] // at.cell): x for x in at.witnesses.values()}
