"""Meeting a constraint by drawing without it, and leaving out the graphs that break it.

What is left of a distribution is that distribution under the constraint. The same holds for the
draws of a chain, which is then checked only once in many moves.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from graphens.arguments import Array
from graphens.chains.markov import NEVER
from graphens.control import Saved
from graphens.graph.batch import Batch
from graphens.laws.law import Law
from graphens.samplers.running.streams import Stream
from graphens.weights.connected import NoSmallComponent

# Most trial draws were kept, so this many failures in a row show that the trial misled.
_MAX_FAILURES = 5000


class Rejection:
    """With `least_size`, the inner law has no smaller component in place of `Connected`."""

    def __init__(self, law: Law, least_size: int = 0) -> None:
        self._law, self.name = law, self.name_for(least_size)
        self.inner = replace(law, weight=NoSmallComponent(least_size) if least_size else None)
        self.sentence = "They were drawn without the constraints, and kept only if they met them."
        if least_size:
            self.sentence = (
                f"The chain avoided components of fewer than {least_size} nodes, and its draws "
                "were kept only if they were connected."
            )

    @staticmethod
    def name_for(least_size: int) -> str:
        return f"rejection beyond {least_size} nodes" if least_size else "rejection"

    def keeps(self, batch: Batch) -> Array:
        assert self._law.weight
        return self._law.weight.batch_log_weights(batch) > -np.inf

    def stream(self, source: Stream, seed: np.random.SeedSequence) -> Stream:
        return _RejectionStream(self, source)


class _RejectionStream(Stream):
    def __init__(self, rejection: Rejection, source: Stream) -> None:
        super().__init__(source.count, source.items)
        self._rejection, self._source, self.chain = rejection, source, source.chain
        source.count = NEVER

    @property
    def _tries(self) -> float:
        """Draws of a chain that are less than a sweep apart are no new tries."""
        drawn = self._source.drawn
        return min(drawn, self.chain.steps / self.chain.sweep) if self.chain else drawn

    def next(self, size: int, poll: Callable[[], None]) -> Batch:
        first = self._tries
        while self._tries < first + _MAX_FAILURES:
            batch = self._source.next(size, poll)
            self._source.drawn += len(batch)
            if (is_kept := self._rejection.keeps(batch)).any():
                return batch if is_kept.all() else batch.take(np.flatnonzero(is_kept))
            poll()
        raise ValueError(
            f"{_MAX_FAILURES} draws in a row broke the constraints, although trial draws had met "
            "them; give a graph that meets them as start=, so that a chain keeps to them"
        )

    def saved(self) -> Saved:
        return {**self._source.saved(), "kept": self.drawn}

    def restore(self, saved: Saved) -> None:
        self._source.restore(saved)
        self.drawn = saved["kept"]
