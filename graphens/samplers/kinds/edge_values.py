"""The samplers of graphs whose edges have values."""

from dataclasses import dataclass

import numpy as np

from graphens.arguments import Array
from graphens.chains.markov import MarkovChain
from graphens.control import Saved
from graphens.direct.exact import Exact
from graphens.edge_values.law import ValuedLaw, Weighted
from graphens.edge_values.shuffling import Shuffling
from graphens.graph.batch import Batch
from graphens.graph.graph import Graph
from graphens.rng.generator import Rng
from graphens.rng.seeds import KeptGenerator, child
from graphens.samplers.kinds.sampler import ChainSampler
from graphens.samplers.running.streams import MappedStream, Stream


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ValueSampler(ChainSampler):
    """A start is None for the data."""

    law: ValuedLaw

    @property
    def advice(self) -> str:
        return self.law.advice

    @property
    def moves(self) -> dict[str, float]:
        return {self.law.move: 1.0}

    def chain_from(self, start: Weighted | None, rng: Rng) -> MarkovChain:
        return self.law.chain(start, rng)

    def sentences(self) -> list[str]:
        return [f"Graphs were drawn by a chain that {self.law.move_words}.", *super().sentences()]


class Permutation:
    """Deals the weights out to edges that were drawn without regard to them."""

    name = "permutation"
    sentence = "The weights were then put on their edges in a uniformly random order."

    def __init__(self, law: Shuffling) -> None:
        self._law, self.inner = law, law.shapes or _SameEdges(law.graph)

    def stream(self, source: Stream, seed: np.random.SeedSequence) -> Stream:
        return _DealtStream(self._law, source, seed)


class _SameEdges(Exact):
    method = "on the edges of the observed graph"

    def __init__(self, graph: Graph) -> None:
        self.template, self.typical_edges = graph, graph.m

    def draw(self, rng: np.random.Generator, count: int) -> Batch:
        graph = self.template
        return Batch(graph, np.tile(graph.edges, (count, 1)), graph.m * np.arange(count + 1))


class _DealtStream(MappedStream):
    def __init__(self, law: Shuffling, shapes: Stream, seed: np.random.SeedSequence) -> None:
        super().__init__(shapes, law.graph.m)
        self._law, self._generators = law, [KeptGenerator(child(seed, 2 + i)) for i in range(2)]

    def mapped(self, batch: Batch) -> Batch:
        law, edges = self._law, batch.edges
        if (batch.sizes == law.graph.m).all():
            weights = np.tile(law.weights, (len(batch), 1))
            for mask, generator in zip(law.signs, self._generators):
                weights[:, mask] = generator.rng.permuted(weights[:, mask], axis=1)
        else:
            weights = np.concatenate([self._dealt(size) for size in batch.sizes.tolist()])
        edges = edges if law.numbers is None else law.numbers[edges]
        return law.batch(edges, batch.offsets, weights.ravel())

    def _dealt(self, size: int) -> Array:
        """For another number of edges: all weights equally often, as nearly as can be."""
        rng, weights = self._generators[0].rng, self._law.weights
        rounds, rest = divmod(size, len(weights))
        extra = rng.choice(weights, rest, replace=False) if rest else weights[:0]
        return rng.permuted(np.append(np.tile(weights, rounds), extra))

    def saved(self) -> Saved:
        return {**super().saved(), "dealers": [dealer.saved() for dealer in self._generators]}

    def restore(self, saved: Saved) -> None:
        super().restore(saved)
        for generator, state in zip(self._generators, saved.get("dealers", ())):
            generator.restore(state)
