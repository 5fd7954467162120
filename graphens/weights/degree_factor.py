"""One factor of a weight of degrees: where it applies, what it forbids, and its value."""

import numpy as np

from graphens.arguments import Array
from graphens.engine.setting import Setting
from graphens.engine.traits import Traits
from graphens.graph.batch import Batch
from graphens.weights.base import Forbids
from graphens.weights.changes.degree_change import (
    JointDegreeChange,
    SidedDegreeChange,
    TotalDegreeChange,
)
from graphens.weights.changes.log_table import LogFactors, LogTable
from graphens.weights.degree_function import DegreeFunction
from graphens.weights.weight import Weight

# For each direction, whether it counts a node's first ends and its second ends.
COUNTED = {"total": (1, 1), "out": (1, 0), "in": (0, 1), "rows": (1, 0), "columns": (0, 1)}
# How many degrees are evaluated and checked before a chain starts.
_TABULATED, _TABULATED_PAIRS = 1024, 24
# A zero after a value this small is a float's underflow, and no constraint.
_UNDERFLOW = -600


def reach(setting: Setting, direction: str) -> range:
    """The degrees that can occur."""
    space, most = setting.space, setting.max_edges
    if direction == "total":
        return range(space.min_degree(setting.min_edges), space.max_degree(most) + 1)
    sources, targets = space.n_sources, space.n - space.first_target
    owners, others = (sources, targets) if COUNTED[direction][0] else (targets, sources)
    others -= space.directed and not space.loops
    if space.multi:
        return range(setting.min_edges * (owners == 1), most + 1)
    return range(max(setting.min_edges - (owners - 1) * others, 0), min(most, others) + 1)


def _forbids(logs: Array) -> Forbids:
    """From a tabulated block of a table."""
    zero = logs == -np.inf
    if not zero.any():
        return Forbids.NOTHING
    if zero.all():
        return Forbids.DEGREES
    rows, columns = np.nonzero(~zero)
    if zero[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1].any():
        return Forbids.DEGREES | Forbids.DEGREES_BETWEEN
    return Forbids.DEGREES


class OneDegree(Weight):
    traits = Traits(can_be_zero=True, depends_on="degrees")
    guides_search = True

    def __init__(self, function: DegreeFunction, direction: str | None) -> None:
        self.function, self.told = function, direction
        self.direction = direction or "total"
        self._table = LogTable(function.log_of_one)

    def _check_kind(self, directed: bool, bipartite: int | None) -> None:
        if directed and self.told is None:
            raise ValueError(
                "in a directed ensemble p must take (q_in, q_out), or be a pair (p_in, p_out); "
                'or say which degree it weighs: Degree(p, direction="in", "out" or "total")'
            )
        if self.told in ("in", "out") and not directed:
            raise ValueError("a weight of in- or out-degrees needs directed=True")
        if self.told in ("rows", "columns") and bipartite is None:
            raise ValueError(f"direction={self.told!r} needs a bipartite ensemble")

    def check_setting(self, setting: Setting) -> Forbids:
        space, fixed = setting.space, setting.degrees
        self._check_kind(space.directed, space.bipartite)
        if fixed:
            own = {"out": fixed.outgoing, "in": fixed.incoming}.get(self.direction, fixed.total)
            own = own[self._nodes(space.bipartite)]
            if (zero := self._table.log_factors(0, own) == -np.inf).any():
                raise ValueError(f"p is 0 at q={own[zero][0]}, one of the fixed degrees")
            return Forbids.NOTHING
        degrees = reach(setting, self.direction)
        first = max(self.function.q_min - degrees.start - 1, 0)
        logs = self._table.tabulate([0], degrees[first : first + _TABULATED])
        positive = np.flatnonzero(logs[0] > -np.inf)
        if len(positive) and logs[0, positive[-1]] < _UNDERFLOW:
            logs = logs[:, : positive[-1] + 1]
        capped = self.function.largest() < degrees.stop - 1
        return _forbids(logs) | (Forbids.DEGREES if capped else Forbids.NOTHING)

    def most_edges_in(self, setting: Setting) -> int:
        return setting.space.n * self.function.largest() // sum(COUNTED[self.direction])

    def _nodes(self, bipartite: int | None) -> slice:
        sides = {"rows": slice(bipartite), "columns": slice(bipartite, None)}
        return sides.get(self.direction, slice(None))

    def batch_log_weights(self, batch: Batch) -> Array:
        graph = batch.template
        self._check_kind(graph.directed, graph.bipartite)
        sides = [side for side in (0, 1) if COUNTED[self.direction][side]]
        degrees = batch.ends_at_nodes[sides].sum(axis=0)
        return batch.total_over_nodes(
            self._table.log_factors(0, degrees[:, self._nodes(graph.bipartite)])
        )

    def allows_degrees(
        self, setting: Setting, side: int, outgoing: Array, incoming: Array
    ) -> Array:
        firsts, seconds = COUNTED[self.direction]
        allowed = np.ones(len(outgoing), bool)
        if setting.space.bipartite is None or (firsts, seconds)[side]:
            degrees, possible = (
                firsts * outgoing + seconds * incoming,
                reach(setting, self.direction),
            )
            allowed = (possible.start <= degrees) & (degrees < possible.stop)
            allowed[allowed] = self._table.allows(0, degrees[allowed])
        return allowed

    def for_chain(self, setting: Setting) -> Weight | None:
        if setting.degrees:
            return None
        log_factors = LogFactors(
            self._table.softened(setting), reach(setting, self.direction).stop - 1
        )
        if self.direction == "total":
            return TotalDegreeChange(log_factors)
        return SidedDegreeChange(log_factors, bool(COUNTED[self.direction][0]))


class TwoDegrees(Weight):
    traits = Traits(can_be_zero=True, depends_on="degrees")
    guides_search = True

    def __init__(self, function: DegreeFunction) -> None:
        self.function = function
        self._table = LogTable(function.log_of_two)

    def _check_kind(self, directed: bool) -> None:
        if not directed:
            raise ValueError("a weight of (q_in, q_out) needs directed=True; let p take one degree")

    def check_setting(self, setting: Setting) -> Forbids:
        self._check_kind(setting.space.directed)
        if fixed := setting.degrees:
            if (zero := self._table.log_factors(fixed.incoming, fixed.outgoing) == -np.inf).any():
                q_in, q_out = fixed.incoming[zero][0], fixed.outgoing[zero][0]
                raise ValueError(f"p is 0 at q_in={q_in}, q_out={q_out}, which are fixed degrees")
            return Forbids.NOTHING
        degrees = reach(setting, "in")
        first = max(self.function.q_min - degrees.start - 1, 0)
        # Without loops no edge counts twice, so the two degrees add up to m at most.
        last = degrees.stop if setting.space.loops else setting.max_edges // 2 + 1
        block = range(degrees.start, min(last, degrees.stop))[first : first + _TABULATED_PAIRS]
        capped = self.function.largest() < degrees.stop - 1
        found = _forbids(self._table.tabulate(block, block))
        return found | (Forbids.DEGREES if capped else Forbids.NOTHING)

    def most_edges_in(self, setting: Setting) -> int:
        return setting.space.n * self.function.largest()

    def batch_log_weights(self, batch: Batch) -> Array:
        self._check_kind(batch.template.directed)
        return batch.total_over_nodes(self._table.log_factors(*batch.ends_at_nodes[::-1]))

    def allows_degrees(
        self, setting: Setting, side: int, outgoing: Array, incoming: Array
    ) -> Array:
        return self._table.allows(incoming, outgoing)

    def for_chain(self, setting: Setting) -> Weight | None:
        if setting.degrees:
            return None
        return JointDegreeChange(LogFactors(self._table.softened(setting)))
