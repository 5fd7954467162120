"""Relabelling the draws from an ordered phase."""

import numpy as np

from graphens.control import Saved
from graphens.graph.batch import Batch
from graphens.laws.law import Law
from graphens.laws.symmetry import node_classes, relabelled
from graphens.rng.seeds import KeptGenerator
from graphens.samplers.running.streams import MappedStream, Stream


class Relabelling:
    """An ordered phase has many labellings, between which a chain hardly moves."""

    name = "relabelling"
    sentence = "As the phase is ordered, the nodes of each graph were then relabelled at random."

    def __init__(self, law: Law) -> None:
        self.inner = law

    def stream(self, source: Stream, seed: np.random.SeedSequence) -> Stream:
        return _RelabelledStream(self.inner, source, seed)


class _RelabelledStream(MappedStream):
    def __init__(self, law: Law, source: Stream, seed: np.random.SeedSequence) -> None:
        super().__init__(source, law.space.n)
        self._classes, self._generator = node_classes(law), KeptGenerator(seed)

    def mapped(self, batch: Batch) -> Batch:
        return relabelled(batch, self._classes, self._generator.rng)

    def saved(self) -> Saved:
        return {**super().saved(), **self._generator.saved()}

    def restore(self, saved: Saved) -> None:
        super().restore(saved)
        self._generator.restore(saved)
