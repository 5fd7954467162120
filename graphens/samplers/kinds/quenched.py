"""The sampler of spins or signs on graphs that are drawn once and then stay."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from graphens.chains.metropolis import Metropolis
from graphens.graph.batch import Batch
from graphens.graph.configuration import Microstate
from graphens.graph.graph import Graph, pair_keys, with_edges
from graphens.laws.law import Law
from graphens.rng.generator import Rng
from graphens.rng.seeds import child
from graphens.samplers.kinds.metropolis_sampler import MetropolisSampler
from graphens.samplers.running.streams import Stream
from graphens.samplers.starts.first_graph import find_start

_SETTLING = 40  # correlation times, on each new graph


def in_order(graph: Graph) -> Graph:
    """With sorted edges, so that equal graphs have their signs in the same rows."""
    rows = pair_keys(graph.edges, graph.directed).argsort(kind="stable")
    data = {key: column[rows] for key, column in graph.edge_data.items()}
    return with_edges(graph, graph.edges[rows], edge_data=data)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class QuenchedSampler(MetropolisSampler):
    """Its moves, phase and schedule are found on one graph, that of its `law`."""

    pilots: int = 1  # chains on other graphs would not agree
    renews: bool = False  # whether every draw has a new graph
    shares_graphs: bool = True  # with the other points of a scan. Older checkpoints did not
    graph_seed: np.random.SeedSequence | None = None  # if so, in place of each chain's own

    @property
    def is_quenched(self) -> bool:
        return not self.renews

    def drawn_law(self, seed: np.random.SeedSequence) -> Law:
        return self.law.on_graph(in_order(self.law.disorder.sample(seed=child(seed, 2**30))))

    def on(self, law: Law, start: Microstate) -> MetropolisSampler:
        sweep = max(*map(len, law.first_variables), 1)
        dynamics = replace(self.dynamics, setting=law.setting, template=law.template, sweep=sweep)
        own = {field.name: getattr(self, field.name) for field in fields(MetropolisSampler)}
        start = start if law.allows(start) else find_start(law, dynamics)
        starts = (law.with_own_bonds(start),)
        return replace(MetropolisSampler(**own), law=law, dynamics=dynamics, starts=starts)

    def on_own_graph(self, seed: np.random.SeedSequence, index: int) -> MetropolisSampler:
        start = self.starts[index % len(self.starts)]
        if self.is_placed:
            return self.on(self.law.for_state(start), start)
        law = self.drawn_law(seed if self.graph_seed is None else child(self.graph_seed, index))
        variables, own = law.setting.variables, law.first_variables
        assert variables
        is_free = variables.flips_signs and not variables.keeps_signs
        signs = np.resize(np.append(start.signs, 1), len(own[1])) if is_free else own[1]
        spins = own[0] if variables.keeps_spins else start.spins
        return self.on(law, Microstate(law.template.edges, spins, signs))

    def chain(self, seed: np.random.SeedSequence, index: int = 0) -> Metropolis:
        return self.on_own_graph(seed, index).chain(seed)

    def chain_from(self, start: Microstate, rng: Rng) -> Metropolis:
        return self.on(self.law.for_state(start), start).chain_from(start, rng)

    def renewing(self) -> Self:
        burn_in = min(self.burn_in, _SETTLING * self.thin)
        return self if self.is_placed else replace(self, renews=True, burn_in=burn_in)

    def plain_stream(self, count: int, seed: np.random.SeedSequence, index: int) -> Stream:
        if self.renews:
            return _RenewedStream(self, count, seed)
        return super().plain_stream(count, seed, index)

    def sentences(self) -> list[str]:
        spread = "Each chain had a graph of its own, and errors come from the spread between them."
        return [*super().sentences(), "Each draw had a new graph." if self.renews else spread]


class _RenewedStream(Stream):
    def __init__(self, sampler: QuenchedSampler, count: int, seed: np.random.SeedSequence) -> None:
        super().__init__(count, sampler.starts[0].size)
        self._sampler, self._seed = sampler, seed

    def next(self, size: int, poll: Callable[[], None]) -> Batch:
        seeds = (child(self._seed, self.drawn + k) for k in range(size))
        steps = self._sampler.burn_in + self._sampler.thin
        draws = [self._sampler.all_replicas(seed, 0).record(1, steps) for seed in seeds]
        states = (draw.configuration(0) for draw in draws)
        batch = Batch.of_states(self._sampler.law.disorder.template, *states)
        return replace(batch, whole=[draw[0] for draw in draws])
