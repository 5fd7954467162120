"""What any Markov chain on graphs offers to pilots and streams."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from graphens.arguments import Array
from graphens.control import Saved
from graphens.engine.recording import COUNTDOWN, ENTRIES, Recording, graph_recording
from graphens.graph.batch import Batch
from graphens.graph.graph import Graph
from graphens.weights.weight import Weight

NEVER = 2**62
# Compiled code ignores Ctrl-C, so it runs in slices of about this many seconds.
_SLICE_SECONDS = 0.05
_MAX_SLICE = 2**20


class MarkovChain(ABC):
    """One seed gives one sequence of graphs, however the steps are split into calls."""

    variable_counts = 0, 0  # how many spins, and how many signs

    def __init__(self, template: Graph, factors: tuple[Weight, ...] = ()) -> None:
        self.template, self.factors = template, factors
        self._slice = 256
        self.goal = 0  # the step that the latest call of `advance` runs to

    @property
    def steps(self) -> int:
        return self.counts[1]

    @property
    @abstractmethod
    def counts(self) -> tuple[int, int]:
        """How many moves were accepted, and how many attempted."""

    @property
    @abstractmethod
    def sweep(self) -> int: ...

    @property
    @abstractmethod
    def capacity(self) -> int:
        """The number of edges that there is room for."""

    @abstractmethod
    def take(self, steps: int, recording: Recording) -> Recording:
        """Take up to `steps` steps, and return the recording to go on with."""

    @abstractmethod
    def saved(self) -> Saved: ...

    @abstractmethod
    def restore(self, saved: Saved) -> None: ...

    def coordinates(self) -> list[Array]:
        """Where the state is more than the edges: vectors that a pilot watches."""
        return []

    def audit(self) -> list[Weight]:
        """Check users' weights, and return those that have barred an edit."""
        return []

    def record(self, count: int, thin: int, first: int | None = None) -> Batch:
        """The next `count` graphs, `thin` steps apart; the first after `first` steps if given."""
        recording = graph_recording(thin, count, self.capacity, sum(self.variable_counts))
        recording.control[COUNTDOWN] = first = first or thin
        return self._recorded(first + (count - 1) * thin, recording)

    def record_at(self, steps: Array) -> Batch:
        """The graphs after these numbers of steps, which rise and lie ahead."""
        waits = np.diff(steps, prepend=self.steps, append=NEVER)
        recording = graph_recording(waits[1], len(steps), self.capacity, sum(self.variable_counts))
        recording.control[COUNTDOWN] = waits[0]
        return self._recorded(int(steps[-1]) - self.steps, recording._replace(waits=waits[2:]))

    def _recorded(self, steps: int, recording: Recording) -> Batch:
        recording = self.advance(steps, None, recording)
        ends = recording.ends[: recording.marks[recording.control[ENTRIES]]]
        batch = Batch(self.template, ends.reshape(-1, 2), recording.marks // 2)
        if not any(self.variable_counts):
            return batch
        return batch.with_variables(
            *np.hsplit(recording.variables.reshape(len(batch), -1), self.variable_counts[:1])
        )

    def advance_to(self, step: int, poll: Callable[[], None]) -> None:
        """After a pause the same call goes on."""
        self.advance(step - self.steps, poll)

    def advance(
        self, steps: int, poll: Callable[[], None] | None = None, recording: Recording | None = None
    ) -> Recording:
        recording = recording or graph_recording(NEVER, 0, 0)
        end = self.goal = self.steps + steps
        while (left := end - self.steps) > 0:
            started = time.perf_counter()
            recording = self.take(min(left, self._slice), recording)
            if end - self.steps == left - self._slice:  # a whole slice was taken
                pace = _SLICE_SECONDS / (time.perf_counter() - started + 1e-6)
                self._slice = min(max(int(self._slice * min(pace, 8)), 1), _MAX_SLICE)
            if poll:
                poll()
        return recording
