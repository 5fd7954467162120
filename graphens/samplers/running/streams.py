"""One sequence of graphs from one seed, which can be saved between any two batches."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator

import numpy as np

from graphens.arguments import Array
from graphens.chains.markov import MarkovChain
from graphens.compiler.interrupts import interruptible
from graphens.control import Control, Saved, Variables
from graphens.direct.exact import Exact
from graphens.graph.batch import Batch, batch_size
from graphens.rng.seeds import KeptGenerator

# A batch and its use should take about this long, so that a job soon heeds a stop.
_SECONDS = 0.2


class Stream(ABC):
    """The graphs do not depend on the sizes of the batches."""

    chain: MarkovChain | None = None

    def __init__(self, count: int, items: float) -> None:
        self.count, self.items, self.drawn = count, int(items), 0

    def batches(self, control: Control | None = None) -> Iterator[Batch]:
        """The graphs not yet drawn. Early batches are small, for haste."""
        size, control = 1, control or Control()

        def poll() -> None:
            control.progress = self.progress
            control.poll()

        while self.drawn < self.count:
            started = time.monotonic()
            batch = self.next(min(size, self.count - self.drawn), poll)
            self.drawn += len(batch)
            yield batch
            is_quick = time.monotonic() - started < _SECONDS
            size = min(2 * size, batch_size(self.items)) if is_quick else max(size // 2, 1)
            if self.drawn < self.count:
                poll()

    @abstractmethod
    def next(self, size: int, poll: Callable[[], None]) -> Batch:
        """Up to `size` graphs."""

    @property
    def progress(self) -> float:
        return self.drawn / self.count

    def saved(self) -> Saved:
        return {"drawn": np.array([self.drawn, self.items])}

    def restore(self, saved: Saved) -> None:
        self.drawn, self.items = saved["drawn"].tolist()


class DirectStream(Stream):
    """It draws in blocks of fixed sizes, and hands them out in parts."""

    def __init__(self, exact: Exact, count: int, seed: np.random.SeedSequence) -> None:
        super().__init__(count, max(exact.typical_edges, exact.template.n))
        self._exact, self._generator = exact, KeptGenerator(seed)
        self._block: Batch | None = None
        self._start, self._before = 0, self._generator.saved()

    def next(self, size: int, poll: Callable[[], None]) -> Batch:
        if self._block is None:
            length = min(self._start + 1, batch_size(self.items), self.count - self._start)
            rng = self._generator.rng
            self._block = interruptible(lambda: self._exact.draw(rng, length), self.items / 10)
        block, first = self._block, self.drawn - self._start
        if first + size >= len(block):
            self._start, self._block = self._start + len(block), None
            self._before = self._generator.saved()
        return block if not first and size >= len(block) else block.between(first, first + size)

    def saved(self) -> Saved:
        return {**super().saved(), **self._before, "last": self._start}

    def restore(self, saved: Saved) -> None:
        super().restore(saved)
        self._generator.restore(saved)
        self._start, self._before = saved["last"], self._generator.saved()


class ChainStream(Stream):
    chain: MarkovChain

    def __init__(
        self, chain: MarkovChain, count: int, burn_in: int, thin: int, drawn: int = 0
    ) -> None:
        super().__init__(count, max(chain.sweep, chain.template.n, thin // 16))
        self.chain, self._burn_in, self._thin = chain, burn_in, thin
        self.drawn, self._last = drawn, burn_in + drawn * thin  # the step of the last draw

    def next(self, size: int, poll: Callable[[], None]) -> Batch:
        self.chain.advance_to(max(self._last, self._burn_in) + self._thin - 1, poll)
        batch = self.chain.record(size, self._thin, first=1)
        self._last = self.chain.steps
        return batch

    @property
    def progress(self) -> float:
        return self.chain.steps / (self._burn_in + self.count * self._thin)

    def saved(self) -> Saved:
        return {**super().saved(), **self.chain.saved(), "last": self._last}

    def restore(self, saved: Saved) -> None:
        super().restore(saved)
        self.chain.restore(saved)
        self._last = saved["last"]


class MappedStream(Stream):
    """The graphs of another stream, each changed in some way."""

    def __init__(self, source: Stream, items: int) -> None:
        super().__init__(source.count, max(items, source.items))
        self._source, self.chain = source, source.chain

    @abstractmethod
    def mapped(self, batch: Batch) -> Batch: ...

    def next(self, size: int, poll: Callable[[], None]) -> Batch:
        batch = self._source.next(size, poll)
        self._source.drawn += len(batch)
        return self.mapped(batch)

    @property
    def progress(self) -> float:
        return self._source.progress

    def saved(self) -> Saved:
        return self._source.saved()

    def restore(self, saved: Saved) -> None:
        self._source.restore(saved)
        self.drawn = self._source.drawn


def trace(
    chain: MarkovChain,
    measure: Callable[[Batch], Array],
    schedule: tuple[int, int, int],
    control: Control,
    key: str = "trace",
) -> Array:
    """A row for each draw. `schedule` is (draws, burn-in, thin), and the caller keeps the chain."""
    kept = control.keep(key, Variables(parts=[]))
    for batch in ChainStream(chain, *schedule, sum(map(len, kept.parts))).batches(control):
        kept.parts = [*kept.parts, measure(batch)]
    return np.concatenate(kept.parts)
