"""The constraint that a statistic lies between two bounds."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Self

import numpy as np

from graphens.arguments import Array, real_number
from graphens.compiler.intrinsics import unlikely
from graphens.engine.setting import Setting
from graphens.engine.state import WEIGHTED, State
from graphens.engine.traits import Traits
from graphens.formatting import rounded
from graphens.graph.batch import Batch
from graphens.graph.node_order import NodeOrder
from graphens.observables.lookup import ObservableLike
from graphens.observables.words import statistic_in_words
from graphens.weights.base import Forbids
from graphens.weights.changes.running import NOW, PROPOSED, Running
from graphens.weights.tilt import Tilt
from graphens.weights.weight import Weight

# So that a graph just outside is still told from one inside, whatever the rounding.
_LEAST_VIOLATION = 1e-6
_CLOCK, _PASSAGE, _IS_UNDEFINED = range(3, 6)  # slots of a `Watch`


def widened(low: float, high: float) -> tuple[float, float]:
    """Bounds that a value on them meets, also if it is a running sum with rounding errors."""
    return low - 1e-9 - 1e-12 * abs(low), high + 1e-9 + 1e-12 * abs(high)


class Within(Weight):
    """Allow only the graphs on which a statistic lies between two bounds.

    Parameters
    ----------
    {statistic}
    low : float, optional
        The least value allowed. By default there is no bound.
    high : float, optional
        The greatest.

    See Also
    --------
    Tilt, evolve

    Notes
    -----
    W is 1 if low ≤ statistic ≤ high, and else 0. A step costs the same as under `Tilt`.

    Examples
    --------
    >>> import graphens as ge
    >>> ge.weights.Within("edges", high=1).log_weight([(0, 1), (1, 2)])
    -inf
    """

    traits = Traits(can_be_zero=True)
    guides_search = is_constraint = True

    def __init__(
        self, statistic: ObservableLike, low: float | None = None, high: float | None = None
    ) -> None:
        self._meter = Tilt(statistic, 1.0)
        self.low = -math.inf if low in (None, -math.inf) else real_number(low, "low")
        self.high = math.inf if high in (None, math.inf) else real_number(high, "high")
        if self.low > self.high:
            raise ValueError(f"low={low} lies above high={high}, which leaves no graph; swap them")

    def __repr__(self) -> str:
        return f"Within({self._meter.statistic.__name__}, low={self.low!r}, high={self.high!r})"

    def joined_to(self, order: NodeOrder) -> Self:
        return self._with_joined("_meter", order)

    def check_setting(self, setting: Setting) -> Forbids:
        self._meter.check_setting(setting)
        return Forbids.NOTHING if (self.low, self.high) == (-math.inf, math.inf) else Forbids.EDGES

    def batch_violations(self, batch: Batch) -> Array:
        values, (low, high) = self._meter.batch_values(batch), widened(self.low, self.high)
        beyond = np.maximum(low - values, values - high)
        return np.where(
            np.isnan(values), np.inf, np.where(beyond > 0, beyond + _LEAST_VIOLATION, 0)
        )

    def batch_log_weights(self, batch: Batch) -> Array:
        return np.where(self.batch_violations(batch) > 0, -np.inf, 0.0)

    def watch(self, setting: Setting) -> Watch:
        return Watch(self, setting)

    def for_chain(self, setting: Setting) -> Weight | None:
        return None if setting.filled else _Bounded(self, setting)

    def in_words(self) -> str:
        bounds = (("at least", self.low), ("at most", self.high))
        span = " and ".join(f"{words} {rounded(x, 6)}" for words, x in bounds if math.isfinite(x))
        statistic = statistic_in_words(self._meter.statistic)
        return f"the requirement that {statistic} is {span or 'defined'}"


class _Bounded(Running):
    def __init__(self, within: Within, setting: Setting) -> None:
        super().__init__(within._meter, replace(setting, penalty=math.inf))
        self.low, self.high = widened(within.low, within.high)
        self.penalty = setting.penalty

    def log_change(self, graph: State) -> float:
        nearer = self.violation(self.running[NOW]) - self.violation(self.running[PROPOSED])
        return self.penalty * nearer if nearer else 0.0

    def violation(self, value: float) -> float:
        beyond = max(self.low - value, value - self.high)
        return beyond + _LEAST_VIOLATION if beyond > 0 else 0.0


class Watch(_Bounded):
    """It weighs nothing, and notes the first step after which the statistic is within bounds."""

    random_words, waived_needs = 0, WEIGHTED

    def __init__(self, within: Within, setting: Setting) -> None:
        super().__init__(within, setting)
        self.running = np.zeros(_IS_UNDEFINED + 1)

    @property
    def passage(self) -> float:
        return float(self.running[_PASSAGE])

    def settle(self, graph: State) -> float:
        return math.nan if math.isnan(self.running[PROPOSED]) else 0.0

    def after_accept(self, graph: State) -> None:
        self.meter.after_accept(graph)
        value = self.running[PROPOSED]
        # From an undefined value, the meter gives the new value itself, or 0. See `ByValue`.
        is_undefined = value == -math.inf or (self.running[_IS_UNDEFINED] > 0 and value == 0)
        self.running[NOW], self.running[_IS_UNDEFINED] = (
            0.0 if is_undefined else value,
            is_undefined,
        )
        if unlikely(self.low <= value <= self.high and not is_undefined):
            self.running[_PASSAGE] = min(self.running[_PASSAGE], self.running[_CLOCK] + 1)

    def after_step(self) -> None:
        self.running[_CLOCK] += 1

    def start_from(self, graph: Batch) -> None:
        super().start_from(graph)
        is_undefined = not math.isfinite(value := self._source.batch_log_weights(graph)[0])
        is_inside = self.low <= value <= self.high and not is_undefined
        self.running[_CLOCK:] = 0, 0 if is_inside else math.inf, is_undefined
