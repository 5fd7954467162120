"""The forms in which a user gives p(q), each as a function that returns ln p."""

import contextlib
import inspect
import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from graphens.arguments import Array, numeric_array
from graphens.weights.changes.log_table import TooLarge, log_of_call

_FIRST_CHUNK, _CHUNK = 256, 2**16
_LOG_TINY = -700  # a float below this is about to underflow
# A function of huge integers could take days over a table, so beyond this log they "overflow".
_LOG_HUGE = 1e4
_SLOW_CALL, _PATIENCE = 1e-4, 120.0  # seconds for one value, and for the rest of a table


class Table(NamedTuple):
    """Logs by degree. It ends early at an "overflow", or after an "underflow" to 0."""

    logs: Array
    ending: str = ""


@dataclass
class DegreeFunction:
    """`form` is "p", "log_p", "ratio" or "pi"; `source` is a function or an array."""

    form: str
    source: Any
    q_min: int
    q_max: int
    _sums: list[float] = field(default_factory=lambda: [0.0])  # of ln ratio, from q_min on

    def __post_init__(self) -> None:
        if callable(self.source):
            self.arguments = _count_arguments(self.source, self.form)
        else:
            self.source = numeric_array(self.source, self.form).astype(float)
            self.arguments = self.source.ndim
            if self.arguments not in (1, 2) or self.source.size == 0:
                raise ValueError(f"{self.form} must be a function, or an array indexed by degree")
        if self.arguments == 2 and self.form == "ratio":
            raise ValueError("ratio takes one degree; for (in, out) give p or log_p")

    def log_of_one(self, _: int, q: int) -> float:
        """ln p(q), with the signature of a `LogTable`, in whose first row it lies."""
        if not self.q_min <= q <= self.q_max:
            return -math.inf
        if self.form != "ratio":
            return self._log_at(q=q)
        while len(self._sums) <= q - self.q_min and self._sums[-1] > -math.inf:
            self._sums.append(self._sums[-1] + self._log_at(q=self.q_min + len(self._sums) - 1))
        return self._sums[min(q - self.q_min, len(self._sums) - 1)]

    def log_of_two(self, q_in: int, q_out: int) -> float:
        if not self.q_min <= min(q_in, q_out) <= max(q_in, q_out) <= self.q_max:
            return -math.inf
        return self._log_at(q_in=q_in, q_out=q_out)

    def largest(self) -> int:
        """A degree above which p is known to be 0."""
        if callable(self.source):
            return self.q_max
        return min(self.q_max, max(self.source.shape) - (self.form != "ratio"))

    def tabulated(self, start: int, stop: int) -> Table | None:
        """ln p, or ln pi. None if the function fails at one of these degrees, or is too slow."""
        stop = max(min(stop, self.largest() + 1), 1)
        logs, ending = np.full(stop, -np.inf), ""
        is_ratio = self.form == "ratio"
        q = first = self.q_min if is_ratio else max(start, self.q_min)
        values = logs[is_ratio:]  # the ratio at q leads to p(q + 1)
        while q < len(values) and not ending:
            size = min(max(q - first, _FIRST_CHUNK), _CHUNK, len(values) - q)
            try:
                chunk = self._chunk(q, q + size, len(values) - q - size)
            except (ValueError, TimeoutError):
                return None
            values[q : q + len(chunk)] = chunk
            recent, q = values[max(q - 1, 0) : q + len(chunk)], q + len(chunk)
            if is_ratio and (chunk == -np.inf).any():
                break
            if len(chunk) < size:
                ending = "overflow"
            elif chunk[-1] == -np.inf and self._has_underflowed(recent):
                ending = "underflow"
        if ending:
            logs = logs[: q + is_ratio]
        if is_ratio and first < len(logs):
            logs[first] = 0
            logs[first:] = np.cumsum(logs[first:], dtype=np.longdouble)
        logs[:start] = -np.inf
        return Table(logs, ending)

    def _has_underflowed(self, logs: Array) -> bool:
        positive = logs[logs > -np.inf]
        return self.form != "log_p" and len(positive) > 0 and positive[-1] < _LOG_TINY

    def _chunk(self, start: int, stop: int, later: int) -> Array:
        """The logs of the function's own values, by the fastest way that gives them right."""
        ways: list[Callable[[], Any]] = [lambda: self.source[start:stop]]
        if callable(self.source):
            ways = [
                lambda: self.source(np.arange(start, stop, dtype=float)),
                lambda: np.array(list(map(self.source, range(start, stop)))),
            ]
        began = time.thread_time()
        for way in ways:
            if (logs := self._checked(way, start, stop)) is not None:
                break
        else:
            logs = self._until_overflow(start, stop, later)
        # A first call may import or compile, so only later chunks tell the pace.
        pace = (time.thread_time() - began) / (stop - start) * (stop - start > _FIRST_CHUNK)
        ends_soon = len(logs) < stop - start or -_LOG_TINY < abs(logs[-1]) < _LOG_HUGE
        if pace > _SLOW_CALL and pace * later > _PATIENCE and not ends_soon:
            raise TimeoutError
        return logs

    def _until_overflow(self, start: int, stop: int, later: int) -> Array:
        logs = []
        with contextlib.suppress(TooLarge):
            for q in range(start, stop):
                log = self._own_log(q=q)
                if later and self.form != "log_p" and _LOG_HUGE < abs(log) < math.inf:
                    break
                logs.append(log)
        return np.array(logs)

    def _checked(self, way: Callable[[], Any], start: int, stop: int) -> Array | None:
        """None unless `way` gives sound values that agree with some calls on single degrees."""
        try:
            with np.errstate(all="ignore"):
                values = np.broadcast_to(way(), stop - start).astype(float, casting="safe")
                logs = values if self.form == "log_p" else np.log(values)
        except Exception:  # the calls on single degrees will name it, if it is a fault
            return None
        spots = {0, len(logs) // 3, len(logs) - 1, int(logs.argmin()), int(logs.argmax())}
        agree = (
            math.isclose(logs[i], self._own_log(q=start + i), rel_tol=1e-12, abs_tol=1e-12)
            for i in spots
        )
        with contextlib.suppress(TooLarge):
            return logs if logs.max() < np.inf and all(agree) else None
        return None

    def _log_at(self, **degrees: int) -> float:
        factorials = sum(math.lgamma(q + 1) for q in degrees.values()) * (self.form == "pi")
        return self._own_log(**degrees) + factorials

    def _own_log(self, **degrees: int) -> float:
        function = self.source
        if not callable(function):
            if any(q >= size for q, size in zip(degrees.values(), self.source.shape)):
                return -math.inf
            function = self.source.item
        return log_of_call(function, self.form, degrees, is_log=self.form == "log_p")


def _count_arguments(function: Any, name: str) -> int:
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return getattr(function, "nin", 1)
    required = [p for p in parameters if p.default is p.empty and p.kind <= p.POSITIONAL_OR_KEYWORD]
    if len(required) > 2 or not parameters:
        raise TypeError(f"{name} must take a degree q, or the two degrees (q_in, q_out)")
    return max(len(required), 1)
