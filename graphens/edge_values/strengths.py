"""The law that keeps the edges and every strength."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from graphens.arguments import Array, numeric_array
from graphens.edge_values import cycles
from graphens.edge_values.chain import ValueChain
from graphens.edge_values.law import ValuedLaw, Weighted, end_slots, slot_sums
from graphens.edge_values.polytope import Cover
from graphens.engine.recording import Recording
from graphens.errors import warn
from graphens.graph.edge_weights import edge_name
from graphens.graph.graph import with_edges
from graphens.rng.generator import Rng
from graphens.rng.seeds import PILOT_SEED

_BITS = 59  # the largest strength has up to 2^_BITS quanta
_FORESTS, _LISTS = 6, 3
# From so many free weights on, writing the cycles out pays for its compiling.
_MIN_DIMENSION_TO_LIST = 30_000
# Mirror images go twice as far, but in few dimensions they would make the chain oscillate.
_MIN_DIMENSION_TO_REFLECT = 64


class Strengths(ValuedLaw):
    """See `FixedStrengths`."""

    move, move_words = "CycleShift", "shifts weight round cycles, by heat bath"

    def __init__(self, graph: Any, key: str, bounds: Any) -> None:
        super().__init__(graph, key)
        graph, weights = self.graph, self.weights
        self._low, self._high = _checked_bounds(bounds, graph.m)
        self.refuse(
            (weights < self._low) | (weights > self._high),
            f", outside the bounds {self.bounds}; widen bounds=, as to (-1, 1) for correlations",
        )
        amounts = self._in_quanta(np.column_stack([weights - self._low, self._high - weights]))
        oriented = graph.directed or graph.bipartite is not None
        self._cover = Cover(graph.n, oriented, graph.edges)
        # Nearer to a bound than this, an edge counts as on it: it has no room for `_inside`.
        is_low, is_high = (amounts < 32 * graph.m).T
        self._warn_if_unresolved(amounts, is_low | is_high)
        self._free, self._given = np.arange(graph.m), amounts
        self._start = amounts
        if (is_low | is_high).any():
            is_stuck, direction = self._cover.way_inside(is_low, is_high)
            self._free, self._given = np.flatnonzero(~is_stuck), amounts[~is_stuck]
            self._start = _inside(self._given, direction[~is_stuck])
            self._cover = Cover(graph.n, oriented, graph.edges[self._free])
        self.freedom = self._cover.dimension

    def _in_quanta(self, gaps: Array) -> Array:
        """Sets the quantum. No edge can move by more than the gaps at a node add up to."""
        slots, size = end_slots(self.graph), 2 * self.graph.n
        self._sums = [slot_sums(slots, side, size)[slots].min(axis=1) for side in gaps.T]
        largest = np.minimum(*self._sums).max(initial=0)
        self._quantum = math.ldexp(1, max(math.frexp(largest)[1] - _BITS, -1000))
        limit = 2.0 ** (_BITS + 1) * self._quantum
        return (np.minimum(gaps, limit) / self._quantum).astype(np.int64)

    def _warn_if_unresolved(self, amounts: Array, is_tight: Array) -> None:
        rooms = np.minimum(*self._sums)
        is_lost = is_tight & (rooms > 0) & (rooms < 32 * len(amounts) * self._quantum)
        if is_lost.any():
            warn(
                f"{edge_name(self.graph, int(is_lost.argmax()))} has too little room to be "
                "resolved beside the largest strength, so it may keep its weight"
            )

    @property
    def bounds(self) -> str:
        sides = (f"{x:g}" if x.ndim == 0 else "by edge" for x in (self._low, self._high))
        return f"({', '.join(sides)})"

    def facts(self) -> list[Array]:
        return [*super().facts(), self._low.view(np.int64), self._high.view(np.int64)]

    def chain(self, start: Weighted | None, rng: Rng) -> ValueChain:
        """A start gives the same law, with a way inside from where it is."""
        if start is None:
            return _CycleChain(self, rng)
        graph = with_edges(self.graph, start[0], edge_data={self.key: start[1]})
        return _CycleChain(Strengths(graph, self.key, (self._low, self._high)), rng)

    def why_outside(self, edges: Array, weights: Array) -> str | None:
        if not np.array_equal(edges, self.graph.edges):
            return "it has other edges"
        if ((weights < self._low) | (weights > self._high)).any():
            return f"it has a weight outside the bounds {self.bounds}"
        slots, size = end_slots(self.graph), 2 * self.graph.n
        gaps, scales = (slot_sums(slots, x, size) for x in (weights - self.weights, abs(weights)))
        return "it has other strengths" if (abs(gaps) > 1e-9 * scales).any() else None

    @cached_property
    def _rooms(self) -> Array:
        """About how far each free edge can move."""
        sides = zip(self._start.T.astype(float), (self._low, self._high))
        return np.min(
            [self._cover.typical(x) for x, end in sides if np.isfinite(end).any()], axis=0
        )

    @cached_property
    def _forests(self) -> list[cycles.Forest]:
        rng = np.random.default_rng(PILOT_SEED)
        return [self._cover.forest(self._rooms, rng) for _ in range(_FORESTS)]

    @cached_property
    def _lists(self) -> list[tuple[cycles.Cycles, cycles.Forest]]:
        rng = np.random.default_rng(PILOT_SEED)
        forests = (self._cover.forest(self._rooms, rng, from_hubs=True) for _ in range(_LISTS))
        return [cycles.written_out(forest, len(self._free)) for forest in forests]


def _checked_bounds(bounds: Any, m: int) -> tuple[Array, Array]:
    if not isinstance(bounds, tuple | list | np.ndarray) or len(bounds) != 2:
        raise TypeError(f"bounds must be a pair (lowest, highest), not {bounds!r:.60}")
    low, high = (numeric_array(np.asarray(side), "bounds").astype(float) for side in bounds)
    if not {low.shape, high.shape} <= {(), (m,)}:
        raise ValueError(f"each of the bounds must be a number, or one for each of the {m} edges")
    if not (low <= high).all():
        raise ValueError(f"bounds must be (lowest, highest) in that order, not {bounds!r:.60}")
    if not (np.isfinite(low).all() or np.isfinite(high).all()):
        raise ValueError("a uniform distribution needs a finite bound; give bounds=(-1, 1), say")
    return low, high


def _inside(amounts: Array, direction: Array) -> Array:
    """Half as far along the direction as the bounds allow."""
    moving = np.flatnonzero(direction)
    if not len(moving):
        return amounts
    ahead = amounts[moving, (direction[moving] > 0).astype(int)]
    change = direction * ((ahead // abs(direction[moving])).min() // 2)
    return amounts + np.column_stack([change, -change])


class _CycleChain(ValueChain):
    _law: Strengths

    def __init__(self, law: Strengths, rng: Rng) -> None:
        super().__init__(law, rng)
        self._amounts = np.zeros((len(law._free), 3), np.int64)
        self._amounts[:, : cycles.TIMES] = law._start
        self._path = np.zeros(law._cover.size + 1, np.int64)
        self._coming = np.zeros(2, np.int64)

    def take(self, steps: int, recording: Recording) -> Recording:
        law, changed = self._law, 0
        if law.freedom >= _MIN_DIMENSION_TO_LIST:
            steps, changed = self._take_in_turn(steps)
        elif law.freedom:
            turn, done = divmod(self.steps, period := max(self.sweep, 1024))
            steps, forest = min(steps, period - done), law._forests[turn % _FORESTS]
            reflects = law.freedom >= _MIN_DIMENSION_TO_REFLECT
            state = self._amounts, self._path, self._coming
            changed = cycles.run(forest, *state, reflects, self._rng, steps)
        self._counters += changed, steps
        return recording

    def _take_in_turn(self, steps: int) -> tuple[int, int]:
        """A turn has a step for each chord of one forest. Returns how many ran, and moved."""
        lists = self._law._lists
        period = len(lists[0][0].starts) - 1 + len(lists[0][1].chords)
        turn, done = divmod(self.steps, period)
        listed, rest = lists[turn % _LISTS]
        if (left := len(listed.starts) - 1 - done) > 0:
            steps = min(steps, left)
            return steps, cycles.run_in_turn(listed, self._amounts, self._rng, done, steps)
        steps, state = min(steps, period - done), (self._amounts, self._path, self._coming)
        return steps, cycles.run(rest, *state, True, self._rng, steps)

    def _shifts(self) -> Array:
        return self._amounts[:, cycles.BELOW] - self._law._given[:, cycles.BELOW]

    def current(self) -> tuple[Array, Array]:
        law = self._law
        weights = law.weights.copy()
        weights[law._free] += self._shifts() * law._quantum
        return law.graph.edges, weights.clip(law._low, law._high)

    def coordinates(self) -> list[Array]:
        shifts = self._shifts()
        return [shifts / self._law._rooms, shifts / self._law._rooms.max()]

    def arrays(self) -> dict[str, Array]:
        return {"amounts": self._amounts[:, : cycles.TIMES], "coming": self._coming}
