"""A Metropolis-Hastings chain whose proposals are whole graphs with independent edges."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from graphens.arguments import Array
from graphens.chains.markov import MarkovChain
from graphens.control import Saved
from graphens.direct.independent_edges.uniform_edges import FreeEdges, uniform_sampler
from graphens.engine.recording import Recording
from graphens.graph.batch import Batch
from graphens.graph.configuration import Microstate
from graphens.laws.closed_forms import log_with_potential
from graphens.laws.law import Law, mean_edges
from graphens.rng.seeds import KeptGenerator


@dataclass(frozen=True)
class MeanField:
    """G(n, p) as an approximation to one phase of a law on simple graphs."""

    law: Law
    log_odds: float

    @property
    def mean_edges(self) -> float:
        return mean_edges(self.law.space, -self.log_odds)

    @cached_property
    def _sparse(self) -> FreeEdges:
        return FreeEdges(self.law.template, uniform_sampler(self.law.space, self.log_odds))

    @cached_property
    def _pairs(self) -> Array:
        """Each as one word, which is copied faster than a row."""
        pairs = self.law.space.pairs(np.arange(self.law.space.n_pairs))
        return np.ascontiguousarray(pairs, np.int32).view(np.int64).ravel()

    def draw(self, rng: np.random.Generator, count: int) -> Batch:
        """A dense graph is drawn by the pairs that it lacks."""
        if self.log_odds <= 0:
            return self._sparse.draw(rng, count)
        pairs, graphs = self._pairs, []
        for _ in range(count):
            holes = rng.binomial(len(pairs), 1 - self.mean_edges / len(pairs))
            kept = np.delete(pairs, rng.choice(len(pairs), holes, replace=False, shuffle=False))
            graphs.append(kept.view(np.int32).reshape(-1, 2))
        return Batch.of_edges(self.law.template, *graphs)

    def log_ratios(self, graphs: Batch) -> Array:
        """ln w less the log probability under G(n, p). The mean of the ratio itself is Z."""
        space = self.law.space
        log_z = log_with_potential(space, -self.log_odds, space.n_pairs)
        return self.law.batch_log_weights(graphs) - self.log_odds * graphs.sizes + log_z


class IndependenceChain(MarkovChain):
    sweep, capacity = 1, 0

    def __init__(self, field: MeanField, start: Microstate, seed: np.random.SeedSequence) -> None:
        super().__init__(field.law.template)
        self._field, self._generator, self._slice = field, KeptGenerator(seed), 1
        self._accepted = self._attempted = 0
        self._go_to(start.edges)

    def _go_to(self, edges: Array) -> None:
        self._edges = edges
        self._log = float(self._field.log_ratios(Batch.of_edges(self.template, edges))[0])

    @property
    def counts(self) -> tuple[int, int]:
        return self._accepted, self._attempted

    def take(self, steps: int, recording: Recording) -> Recording:
        rng = self._generator.rng
        for _ in range(steps):
            proposal = self._field.draw(rng, 1)
            log = float(self._field.log_ratios(proposal)[0])
            self._attempted += 1
            if rng.exponential() > self._log - log:
                self._edges, self._log, self._accepted = proposal.edges, log, self._accepted + 1
        return recording

    def record(self, count: int, thin: int, first: int | None = None) -> Batch:
        graphs = []
        for steps in [first or thin] + [thin] * (count - 1):
            self.advance(steps)
            graphs.append(self._edges)
        return Batch.of_edges(self.template, *graphs)

    def saved(self) -> Saved:
        return {**self._generator.saved(), "graph": self._edges, "counts": np.array(self.counts)}

    def restore(self, saved: Saved) -> None:
        self._generator.restore(saved)
        self._accepted, self._attempted = saved["counts"].tolist()
        self._go_to(saved["graph"])
