"""A weight that depends on a statistic through a table of bins, and can learn that table."""

import math
from dataclasses import dataclass

import numpy as np

from graphens.arguments import Array, require_memory
from graphens.compiler.intrinsics import unlikely
from graphens.control import Saved
from graphens.engine.setting import Setting
from graphens.engine.state import State
from graphens.graph.batch import Batch
from graphens.graph.configuration import Microstate
from graphens.graph.graph import Graph
from graphens.weights.changes.running import NOW, PROPOSED, Running
from graphens.weights.weight import Weight
from graphens.weights.within import widened

# The further slots of `running`. A place is the number of a bin minus FIRST.
FIRST, PLACE, NEXT_PLACE, RATE, TOP, DEPTH, IS_FROZEN, HEADING, TRIPS = range(3, 12)
BELOW, ABOVE = 12, 13  # how often a frozen table turned down a value beyond either end
# Spare bins at each end of the table, so that it seldom has to grow.
_MARGIN = 64
OFF_THE_FENCE = 1e-7  # a round value between two bins always falls in the same one


@dataclass(frozen=True)
class Axis:
    """The value of a statistic is ln W of `meter`. Bin k is centred on k × `width`."""

    meter: Weight
    width: float | None  # None for whole numbers
    bounds: tuple[float, float]
    window: tuple[float, float] = (-math.inf, math.inf)  # the first and the last bin

    def value(self, nodes: Graph, state: Microstate) -> float:
        return float(self.meter.batch_log_weights(Batch.of_states(nodes, state))[0])

    def holds(self, value: float) -> bool:
        return math.isfinite(value) and self.bounds[0] <= value <= self.bounds[1]

    def bin_of(self, value: float) -> int:
        return round(value / (self.width or 1) + OFF_THE_FENCE)


class Bias(Running):
    """W = exp(-logs[place]), so the histogram `visits` is flat if `logs` is the log-density.

    While RATE is above 0, each visit raises `logs` by it (Wang and Landau). No place counts as
    less than DEPTH below the TOP one, which keeps the chain out of the far tails. Once the table
    is frozen, the chain samples an exact law within it.
    """

    def __init__(self, axis: Axis, setting: Setting, value: float, depth: float) -> None:
        super().__init__(axis.meter, setting, ABOVE + 1)
        self._axis = axis
        self.width, self.is_whole = axis.width or 1.0, axis.width is None
        self.low, self.high = widened(*axis.bounds)
        self.lowest, self.highest = map(float, axis.window)
        self.logs = np.full(2 * _MARGIN, np.nan)
        self.logs[_MARGIN] = 0
        self.visits, self.sums = np.zeros(len(self.logs), np.int64), np.zeros(len(self.logs))
        self.running[[FIRST, RATE, DEPTH]] = axis.bin_of(value) - _MARGIN, 1, depth
        self.ends = np.zeros(2)  # the places between which round trips are counted

    @property
    def first(self) -> int:
        return int(self.running[FIRST])

    @property
    def bin(self) -> int:
        """That of the chain's graph."""
        return int(self.running[FIRST] + self.running[PLACE])

    def log_change(self, graph: State) -> float:
        value = self.running[PROPOSED]
        number = np.rint(value / self.width + OFF_THE_FENCE)
        if self.is_whole:
            if unlikely(abs(value - number) > 1e-6):
                raise ValueError("the statistic takes values that are not whole; give bin_width")
            value = self.running[PROPOSED] = number
        if value < self.low or value > self.high or number < self.lowest or number > self.highest:
            return -math.inf
        place = number - self.running[FIRST]
        if unlikely(not 0 <= place < len(self.logs)):
            self.running[NEXT_PLACE] = place
            self.running[BELOW if place < 0 else ABOVE] += 1
            return -math.inf if self.running[IS_FROZEN] else math.nan
        here, there = int(self.running[PLACE]), int(place)
        if unlikely(math.isnan(self.logs[there])):
            self.logs[there] = self.logs[here]
        self.running[NEXT_PLACE] = place
        return self.level(here) - self.level(there)

    def level(self, place: int) -> float:
        floor = self.running[TOP] - self.running[DEPTH]
        return self.logs[place] if self.logs[place] > floor else floor

    def after_accept(self, graph: State) -> None:
        self.meter.after_accept(graph)
        self.running[NOW], self.running[PLACE] = self.running[PROPOSED], self.running[NEXT_PLACE]

    def after_step(self) -> None:
        place = int(self.running[PLACE])
        self.visits[place] += 1
        self.sums[place] += self.running[NOW]
        if self.running[RATE] > 0:
            level = self.logs[place] = self.level(place) + self.running[RATE]
            if level > self.running[TOP]:
                self.running[TOP] = level
        heading = int(self.running[HEADING])
        if unlikely(place >= self.ends[1] if heading else place <= self.ends[0]):
            self.running[HEADING] = 1 - heading
            self.running[TRIPS] += 0.5

    def start_from(self, graph: Batch) -> None:
        super().start_from(graph)
        self.running[[PLACE, NEXT_PLACE]] = self._axis.bin_of(self.running[NOW]) - self.first

    def supply_missing(self, edges: Array) -> bool:
        return super().supply_missing(edges) | self._grow(int(self.running[NEXT_PLACE]))

    def _grow(self, place: int) -> bool:
        if 0 <= place < len(self.logs) or self.running[IS_FROZEN]:
            return False
        extra = abs(place) + len(self.logs)
        require_memory(1000 * extra, f"a histogram of {extra} bins (raise bin_width)")
        pad = (extra, 0) if place < 0 else (0, extra)
        self.logs = np.pad(self.logs, pad, constant_values=np.nan)
        self.visits, self.sums = np.pad(self.visits, pad), np.pad(self.sums, pad)
        self.running[[FIRST, PLACE, NEXT_PLACE]] += -pad[0], pad[0], pad[0]
        return True

    def saved(self) -> Saved:
        return {"logs": self.logs, "visits": self.visits, "sums": self.sums, "tally": self.running}

    def restore(self, saved: Saved) -> None:
        """Before its chain starts."""
        self.logs, self.visits, self.sums, self.running = (
            saved[key].copy() for key in ("logs", "visits", "sums", "tally")
        )

    def adopt(self, first: int, logs: Array, rate: float) -> None:
        """Go on from this table, whose 0 is DEPTH above the floor. Before the chain starts."""
        self.running[[FIRST, RATE, TOP]] = first, rate, logs.max()
        self.running[DEPTH] += logs.max()
        self.logs, self.sums = logs.copy(), np.zeros(len(logs))
        self.visits = np.zeros(len(logs), np.int64)

    def freeze(self, first: int, logs: Array, ends: tuple[int, int]) -> None:
        """Use this table from now on, and stay within it."""
        self.adopt(first, logs, 0)
        self.running[[TOP, IS_FROZEN]] = -np.inf, 1
        self.ends[:] = np.subtract(ends, first)
