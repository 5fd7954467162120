"""A user's Python function of degrees, as a table of logs that compiled code reads.

The table fills as a chain needs it, so the function is never asked about degrees far beyond
those that occur, where q! would overflow.
"""

import contextlib
import math
import numbers
import threading
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np

from graphens.arguments import Array, require_memory
from graphens.compiler.intrinsics import at, unlikely
from graphens.engine.plugin import Plugin
from graphens.engine.setting import Setting

# Python's integers do not overflow, but beyond e^100000 they are too slow to fill a table.
_MAX_LOG_OF_INTEGER = 1e5
_FILL_RADIUS = 32
_lock = threading.RLock()


class TooLarge(ValueError):
    """A value overflows. That matters only if a chain comes to need it."""


def log_of_call(function: Any, name: str, arguments: dict[str, Any], is_log: bool) -> float:
    """The checked log of what a user's function returns, or an error that names the arguments."""

    def where() -> str:
        return f"{name} at " + ", ".join(f"{key}={value!r}" for key, value in arguments.items())

    try:
        with np.errstate(all="ignore"):
            value = function(*arguments.values())
    except OverflowError:
        value = math.inf
    except Exception as error:
        raise ValueError(
            f"{where()} raised {type(error).__name__}: {error}. "
            "Fix it there; for a weight of degrees, q_min and q_max leave degrees out"
        ) from error
    if isinstance(value, np.ndarray | np.generic) and value.size == 1:
        value = value.item()
    if not isinstance(value, numbers.Real):
        raise ValueError(f"{where()} is {value!r:.40}; it must be a real number")
    number: Any = value
    if number != number or (number < 0 and not is_log):
        wanted = "a number, or -inf" if is_log else "a number of at least 0"
        raise ValueError(f"{where()} is {value}; it must be {wanted}")
    log = float(number) if is_log else _log(number)
    if log == math.inf:
        raise TooLarge(
            f"{where()} is infinite or overflows; give its logarithm as Degree(log_p=) or its "
            "ratio as Degree(ratio=), or leave the degree out with q_min or q_max"
        )
    return log


def _log(value: Any) -> float:
    if value == 0:
        return -math.inf
    if isinstance(value, numbers.Rational):
        log = math.log(value.numerator) - math.log(value.denominator)
        return log if log < _MAX_LOG_OF_INTEGER else math.inf
    return math.log(value)


class LogTable:
    """The values of `log_of(a, b)`, NaN where not yet known. Chains share it."""

    def __init__(self, log_of: Callable[[int, int], float]) -> None:
        self.log_of = log_of
        self.logs = np.zeros((0, 0))
        self._softened: dict[float, LogTable] = {}

    def log_factor(self, a: int, b: int) -> float:
        with _lock:
            if a >= self.logs.shape[0] or b >= self.logs.shape[1]:
                self._grow(a, b)
            if math.isnan(self.logs[a, b]):
                self.logs[a, b] = self.log_of(a, b)
            return float(self.logs[a, b])

    def log_factors(self, a: Any, b: Array) -> Array:
        """For arrays of degrees. Each distinct pair is evaluated once."""
        if b.size == 0:
            return np.zeros(b.shape)
        with _lock:
            self._grow(int(np.max(a)), int(b.max()))
            logs = self.logs[a, b]
            if not (missing := np.isnan(logs)).any():
                return logs
            firsts = np.broadcast_to(a, b.shape)[missing].astype(np.int64)
            for key in np.unique(firsts << 32 | b[missing]).tolist():
                self.log_factor(key >> 32, key & 0xFFFFFFFF)
            return self.logs[a, b]

    def allows(self, a: Any, b: Array) -> Array:
        """Whether each value is above 0, and small enough to work with."""
        allowed = np.zeros(len(b), bool)
        for i, pair in enumerate(zip(np.broadcast_to(a, b.shape).tolist(), b.tolist())):
            with contextlib.suppress(TooLarge):
                allowed[i] = self.log_factor(*pair) > -math.inf
        return allowed

    def tabulate(self, rows: Iterable[int], columns: range) -> Array:
        """Evaluate a block, reporting any fault in it but overflow, where a row is left NaN."""
        block = []
        for a in rows:
            logs = np.full(len(columns), np.nan)
            with contextlib.suppress(TooLarge):
                for i, b in enumerate(columns):
                    logs[i] = self.log_factor(a, b)
            block.append(logs)
        return np.array(block)

    def softened(self, setting: Setting) -> "LogTable":
        """The table as a chain with this setting sees it. Chains share that too."""
        if not (setting.is_search or setting.filled):
            return self
        log_of = (
            partial(self._zero_as, -setting.penalty) if setting.is_search else self._nearest_factor
        )
        return self._softened.setdefault(setting.penalty, LogTable(log_of))

    def _zero_as(self, log: float, a: int, b: int) -> float:
        return log if self.log_factor(a, b) == -math.inf else 0.0

    def _nearest_factor(self, a: int, b: int) -> float:
        """Its own value, or in place of a zero the mean of the nearest that are not."""
        if (own := self.log_factor(a, b)) > -math.inf:
            return own
        for d in range(1, _FILL_RADIUS):
            near = []
            for i, j in ((a, b - d), (a, b + d), *([(a - d, b), (a + d, b)] if a else [])):
                with contextlib.suppress(ValueError):  # it may be undefined where no graph goes
                    if min(i, j) >= 0 and self.log_factor(i, j) > -math.inf:
                        near.append(self.log_factor(i, j))
            if near:
                return sum(near) / len(near)
        return 0.0

    def _grow(self, a: int, b: int) -> None:
        old = self.logs.shape
        shape = [size if i < size else i * 3 // 2 + 1 for i, size in zip((a, b), old)]
        if tuple(shape) != old:
            require_memory(8 * shape[0] * shape[1], f"a table of weights up to degrees {a}, {b}")
            logs = np.full(shape, np.nan)
            logs[: old[0], : old[1]] = self.logs
            self.logs = logs


class LogFactors(Plugin):
    """One chain's view of a `LogTable`, which is filled ahead as far as b = `reach`."""

    compiled_hooks = ("log",)

    def __init__(self, table: LogTable, reach: int = 0) -> None:
        self._table, self._reach = table, reach
        self.logs = table.logs
        self.wanted = np.full(2, -1, np.int64)

    def log(self, a: int, b: int) -> float:
        known = a < self.logs.shape[0] and b < self.logs.shape[1]
        value = self.logs[at(a), at(b)] if known else math.nan
        if unlikely(math.isnan(value)):
            self.wanted[0], self.wanted[1] = a, b
        return value

    def supply(self) -> bool:
        a, b = self.wanted.tolist()
        if a < 0:
            return False
        self._table.log_factor(a, b)
        with contextlib.suppress(TooLarge):  # and a few more, to return to Python less often
            for ahead in range(b + 1, min(b + b // 8 + 4, self._reach) + 1):
                self._table.log_factor(a, ahead)
        with contextlib.suppress(
            ValueError
        ):  # for a hub that shrinks; a fault shows when it is due
            for behind in range(b - 1, b - b // 8, -1):
                self._table.log_factor(a, behind)
        self.logs = self._table.logs
        self.wanted[:] = -1
        return True
