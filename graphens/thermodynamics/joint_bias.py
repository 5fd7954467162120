"""A weight that depends on two statistics through a grid of cells, and can learn that grid."""

import math

import numpy as np

from graphens.arguments import Array, require_memory
from graphens.compiler.intrinsics import unlikely
from graphens.control import Saved
from graphens.engine.edit import Edit
from graphens.engine.plugin import needs_of
from graphens.engine.setting import Setting
from graphens.engine.state import TRIAL, WEIGHTED, State
from graphens.graph.batch import Batch
from graphens.thermodynamics.flattening import OFF_THE_FENCE, Axis
from graphens.weights.changes.running import NOW, PROPOSED, Running
from graphens.weights.weight import Weight
from graphens.weights.within import widened

# The slots of `grid`: the bins of its first cell, its shape, and the places of the chain's graph
# and of the proposal. A place counts the cells row by row.
_CORNER, _SHAPE, _NEXT_CELL = slice(0, 2), slice(2, 4), slice(4, 6)
_FIRST_ROW, _FIRST_COLUMN, _ROWS, _COLUMNS, _NEXT_ROW, _NEXT_COLUMN, _PLACE, _NEXT = range(8)
_BIN = 3  # the slot of a gauge that holds the bin of the proposal
# The slots of `walk`.
RATE, TOP, DEPTH, IS_FROZEN, HEADING, TRIPS = range(6)
_BYTES_PER_CELL = 1000  # in the histograms of all blocks of all chains


class _Gauge(Running):
    """It follows one statistic, and weighs nothing."""

    def __init__(self, axis: Axis, setting: Setting) -> None:
        super().__init__(axis.meter, setting, _BIN + 1)
        self.width, self.is_whole = axis.width or 1.0, axis.width is None
        self.low, self.high = widened(*axis.bounds)

    def settle(self, graph: State) -> float:
        self.running[_BIN] = self.proposed_bin()
        return 0.0

    def proposed_bin(self) -> float:
        """Minus infinity for a value that is not allowed, and NaN for one that is not yet known."""
        value = self.running[PROPOSED]
        if not math.isfinite(value):
            return -abs(value)
        number = np.rint(value / self.width + OFF_THE_FENCE)
        if self.is_whole:
            if unlikely(abs(value - number) > 1e-6):
                raise ValueError("a statistic takes values that are not whole; give bin_width")
            value = self.running[PROPOSED] = number
        return number if self.low <= value <= self.high else -math.inf


class JointBias(Weight):
    """As `Bias`, for two statistics: W = exp(-logs[place]), and each visit adds RATE to `logs`."""

    def __init__(self, axes: tuple[Axis, Axis], setting: Setting, depth: float) -> None:
        self._axes = axes
        self.first, self.second = (_Gauge(axis, setting) for axis in axes)
        self.grid, self.walk = np.zeros(_NEXT + 1, np.int64), np.zeros(TRIPS + 1)
        self.walk[[RATE, DEPTH]] = 1, depth
        self._use(np.zeros((0, 0)))

    def _use(self, logs: Array) -> None:
        self.grid[_SHAPE], self.logs = logs.shape, logs.flatten()
        self.visits, self.sums = np.zeros(logs.size, np.int64), np.zeros(2 * logs.size)
        self.ends = np.full(logs.size, -1, np.int8)  # 0 and 1 at the two ends of a round trip

    @property
    def corner(self) -> Array:
        return self.grid[_CORNER].copy()

    def shaped(self, cells: Array) -> Array:
        return cells.reshape(self.grid[_SHAPE])

    def before_edit(self, graph: State, edit: Edit) -> float:
        self.first.before_edit(graph, edit)
        self.second.before_edit(graph, edit)
        return 0.0 if self.is_on_trial() else self.log_change()

    def change(self, graph: State, u: int, v: int) -> float:
        return self.first.change(graph, u, v) + self.second.change(graph, u, v)

    def after_edit(self, graph: State, edit: Edit) -> float:
        self.first.after_edit(graph, edit)
        self.second.after_edit(graph, edit)
        return self.log_change() if self.is_on_trial() else 0.0

    def is_on_trial(self) -> bool:
        return (needs_of(self.first) | needs_of(self.second)) & TRIAL != 0

    def log_change(self) -> float:
        a, b, grid = self.first.running[_BIN], self.second.running[_BIN], self.grid
        if not math.isfinite(a + b):
            return a + b
        row, column = int(a) - grid[_FIRST_ROW], int(b) - grid[_FIRST_COLUMN]
        if unlikely(not (0 <= row < grid[_ROWS] and 0 <= column < grid[_COLUMNS])):
            grid[_NEXT_ROW], grid[_NEXT_COLUMN] = row, column
            return -math.inf if self.walk[IS_FROZEN] else math.nan
        here, there = grid[_PLACE], row * grid[_COLUMNS] + column
        if unlikely(math.isnan(self.logs[there])):
            self.logs[there] = self.logs[here]
        grid[_NEXT] = there
        return self.level(here) - self.level(there)

    def level(self, place: int) -> float:
        floor = self.walk[TOP] - self.walk[DEPTH]
        return self.logs[place] if self.logs[place] > floor else floor

    def after_accept(self, graph: State) -> None:
        self.first.after_accept(graph)
        self.second.after_accept(graph)
        self.grid[_PLACE] = self.grid[_NEXT]

    def after_step(self) -> None:
        place, walk = self.grid[_PLACE], self.walk
        self.visits[place] += 1
        self.sums[2 * place] += self.first.running[NOW]
        self.sums[2 * place + 1] += self.second.running[NOW]
        if walk[RATE] > 0:
            level = self.logs[place] = self.level(place) + walk[RATE]
            if level > walk[TOP]:
                walk[TOP] = level
        if unlikely(self.ends[place] == walk[HEADING]):
            walk[HEADING] = 1 - walk[HEADING]
            walk[TRIPS] += 0.5

    def start_from(self, graph: Batch) -> None:
        gauges = self.first, self.second
        for gauge in gauges:
            gauge.start_from(graph)
        bins = [axis.bin_of(gauge.running[NOW]) for axis, gauge in zip(self._axes, gauges)]
        if not len(self.logs):
            self.grid[_CORNER] = bins
            self._use(np.zeros((1, 1)))
        self.grid[[_PLACE, _NEXT]] = np.ravel_multi_index(
            tuple(bins - self.corner), self.grid[_SHAPE]
        )

    def running_values(self) -> list[Array]:
        return self.first.running_values() + self.second.running_values()

    def supply_missing(self, edges: Array) -> bool:
        return self.first.supply_missing(edges) | self.second.supply_missing(edges) | self._grow()

    def _grow(self) -> bool:
        """Make room for a proposal that fell outside the grid."""
        cell, shape = self.grid[_NEXT_CELL].copy(), self.grid[_SHAPE].copy()
        is_below, is_above = cell < 0, cell >= shape
        if self.walk[IS_FROZEN] or not (is_below | is_above).any():
            return False
        before = np.where(is_below, shape // 2 - cell, 0)
        after = np.where(is_above, cell + 1 - shape // 2, 0)
        size = math.prod((before + shape + after).tolist())
        require_memory(_BYTES_PER_CELL * size, f"a histogram of {size} cells (raise bin_width)")
        pads, here = np.column_stack([before, after]), np.unravel_index(self.grid[_PLACE], shape)
        visits = np.pad(self.shaped(self.visits), pads)
        self._use(np.pad(self.shaped(self.logs), pads, constant_values=np.nan))
        self.visits[:] = visits.ravel()
        self.grid[_CORNER] -= before
        self.grid[_NEXT_CELL] = 0
        self.grid[[_PLACE, _NEXT]] = np.ravel_multi_index(tuple(here + before), visits.shape)
        return True

    def freeze(self, corner: Array, logs: Array, ends: Array) -> None:
        """Use this grid from now on, and stay within it. Before the chain starts."""
        self._use(logs)
        self.grid[_CORNER], self.ends[:] = corner, ends.ravel()
        self.walk[[RATE, TOP, IS_FROZEN]] = 0, -np.inf, 1

    def saved(self) -> Saved:
        return {name: getattr(self, name) for name in _SAVED}

    def restore(self, saved: Saved) -> None:
        """Before its chain starts."""
        vars(self).update({name: saved[name].copy() for name in _SAVED})

    @classmethod
    def extra_needs(cls) -> int:
        return WEIGHTED


_SAVED = "grid", "walk", "logs", "visits", "sums", "ends"
