"""A weight of degrees as the weights of boxes: one table for each kind of edge end."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from graphens.arguments import Array
from graphens.compiler.jit import kernel
from graphens.direct.balls_in_boxes.boxes import Lattice
from graphens.direct.balls_in_boxes.strata import Outline
from graphens.engine.setting import Setting
from graphens.weights.degree_factor import COUNTED, OneDegree, reach
from graphens.weights.degree_function import DegreeFunction, Table
from graphens.weights.weight import Weight

# The log of a probability too small for a float to hold beside 1, with room for a loose bound.
_UNSEEN = -50.0
_LISTED = 4  # degrees, in an error
_MIN_TREND = 128  # so many degrees show how a weight goes on


@dataclass(frozen=True)
class Side:
    """The `n` nodes from `first` on share `ends` ends of each edge. The rest is their `Table`."""

    first: int
    n: int
    ends: int
    logs: Array
    ending: str

    def can_serve(self, m: int) -> bool:
        """Whether the table is long enough. An error if the degrees surely cannot add up."""
        total = self.ends * m
        if self.ending == "overflow" and not self.is_overflow_remote(m):
            return False
        if not Lattice(self.logs, self.n, total).surely_lacks(total):
            return True
        allowed = np.flatnonzero(self.logs > -np.inf)
        listed = ", ".join(map(str, allowed[:_LISTED])) + (
            ", ..." if len(allowed) > _LISTED else ""
        )
        raise ValueError(
            f"the weight is 0 for every degree sequence of {self.n} nodes with {m} edges: the "
            f"degrees that it allows ({listed or 'none in reach'}) cannot add up to {total}. "
            "Change the size, q_min or q_max"
        )

    def is_overflow_remote(self, m: int) -> bool:
        """Whether no draw would reach the degrees beyond the table, if its trend goes on."""
        last, total = len(self.logs) - 1, self.ends * m
        if last < 0 or not (allowed := self.logs > -np.inf).any():
            return False
        if total - (self.n - 1) * int(allowed.argmax()) <= last:
            return True
        marks = last >> np.arange(3, -1, -1)
        if last < _MIN_TREND or not allowed[marks].all():
            return False
        slopes = np.diff(self.logs[marks]) / np.diff(marks)
        earlier, later = np.diff(slopes)
        if later > min(earlier, 0) + 30 / last:  # more than a power of q bends it: a hub may win
            return False
        outline = Outline(self.logs)
        tilt = outline.least_bound(self.n, last + 1, total)[0]
        decay = -(slopes[-1] + 3 * max(later, 0) + tilt)
        log_probability = self.logs[last] + tilt * last - outline.log_sum(last + 1, tilt)
        return bool(decay > 0 and log_probability + math.log(self.n / decay) < _UNSEEN)


def sides_of(setting: Setting, factors: Sequence[Weight]) -> list[Side] | None:
    """None unless the factors weigh each kind of end by itself, and all their values can be had."""
    space = setting.space
    parts = [factor for factor in factors if isinstance(factor, OneDegree)]
    if len(parts) < len(factors) or not 0 <= space.first_target < space.n or not space.n_sources:
        return None
    totals = [part.direction == "total" for part in parts]
    if space.bipartite is None and all(totals):
        layout = [("total", 0, space.n, 2)]
    elif space.directed and any(totals):
        return None
    else:
        layout = [
            ("out", 0, space.n_sources, 1),
            ("in", space.first_target, space.n - space.first_target, 1),
        ]
    sides = []
    for column, (direction, first, n, ends) in enumerate(layout):
        functions = [part.function for part in parts if COUNTED[part.direction][column]]
        least = max((function.q_min for function in functions), default=0)
        most = max(ends * setting.max_edges - (n - 1) * least, least + _LISTED)
        degrees = reach(setting, direction)
        table = box_weights(functions, range(degrees.start, min(degrees.stop, most + 1)))
        if table is None:
            return None
        sides.append(Side(first, n, ends, *table))
    return sides


def box_weights(functions: Sequence[DegreeFunction], degrees: range) -> Table | None:
    """ln(∏ p(q) / q!) from q = 0 on: -inf outside `degrees`."""
    size = max(min([degrees.stop, *(function.largest() + 1 for function in functions)]), 1)
    logs, ending = np.zeros(size), ""
    logs[: degrees.start] = -np.inf
    for function in functions:
        table = function.tabulated(degrees.start, len(logs))
        if table is None:
            return None
        logs, ending = logs[: len(table.logs)], table.ending or ending
        logs += table.logs
    if power := sum(function.form == "pi" for function in functions) - 1:
        _add_log_factorials(logs, power)
    return Table(logs, ending)


@kernel
def _add_log_factorials(logs: Array, power: int) -> None:
    for q in range(len(logs)):
        logs[q] += power * math.lgamma(q + 1.0)
