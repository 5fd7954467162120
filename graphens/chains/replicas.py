"""Independent chains on one fixed graph, run and recorded as one."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from graphens.chains.markov import MarkovChain
from graphens.control import Saved
from graphens.engine.recording import Recording
from graphens.graph.batch import Batch
from graphens.weights.weight import Weight


def as_replicas(batches: Sequence[Batch]) -> Batch:
    """The first, with the spins of the others beside its own."""
    if len(batches) == 1:
        return batches[0]
    return replace(batches[0], other_replicas=np.stack([x.all_spins() for x in batches[1:]], 1))


class Replicas(MarkovChain):
    """A step is one step of each."""

    def __init__(self, chains: Sequence[MarkovChain]) -> None:
        super().__init__(chains[0].template, chains[0].factors)
        self._chains = chains

    @property
    def counts(self) -> tuple[int, int]:
        return self._chains[0].counts

    @property
    def sweep(self) -> int:
        return self._chains[0].sweep

    @property
    def capacity(self) -> int:
        return self._chains[0].capacity

    def take(self, steps: int, recording: Recording) -> Recording:
        for chain in self._chains:
            chain.advance(steps)
        return recording

    def record(self, count: int, thin: int, first: int | None = None) -> Batch:
        return as_replicas([chain.record(count, thin, first) for chain in self._chains])

    def audit(self) -> list[Weight]:
        return [factor for chain in self._chains for factor in chain.audit()]

    def saved(self) -> Saved:
        return {"replicas": [chain.saved() for chain in self._chains]}

    def restore(self, saved: Saved) -> None:
        for chain, own in zip(self._chains, saved["replicas"], strict=True):
            chain.restore(own)
