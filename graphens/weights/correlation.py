"""The weight of the degrees at the two ends of each edge."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from graphens.arguments import Array
from graphens.engine.edit import Edit
from graphens.engine.setting import Setting
from graphens.engine.state import State
from graphens.engine.traits import Traits
from graphens.graph.batch import Batch
from graphens.space import FixedDegrees
from graphens.weights.base import Forbids
from graphens.weights.changes.degree_change import TabulatedWeight
from graphens.weights.changes.log_table import LogFactors, LogTable, log_of_call
from graphens.weights.degree_factor import reach
from graphens.weights.pairs import ClassTable
from graphens.weights.weight import Weight

_TABULATED = 24


class DegreeCorrelation(Weight):
    r"""A factor for each edge that depends on the degrees at its two ends.

    Parameters
    ----------
    f : function
        Plain Python, from two degrees to a number of at least 0. Without direction it must be
        symmetric. For an arc it gets the source's out-degree and the target's in-degree; in a
        bipartite graph, the degrees of the row and the column.

    See Also
    --------
    Degree, observables.assortativity

    Notes
    -----
    .. math::

        W = \prod_{(u, v) \in E} f(q_u, q_v).

    With fixed degrees an edge costs O(1). Otherwise a step costs the degrees that it touches.

    Examples
    --------
    >>> import math
    >>> import graphens as ge
    >>> like_with_like = ge.weights.DegreeCorrelation(lambda a, b: math.exp(-abs(a - b)))
    >>> round(like_with_like.log_weight([(0, 1), (1, 2)]), 9)
    -2.0
    """

    traits = Traits(can_be_zero=True)
    guides_search = True

    def __init__(self, f: Callable[[int, int], float]) -> None:
        if not callable(f):
            raise TypeError(f"f must be a function of two degrees, not {f!r}")
        self._f = f
        self._known: dict[tuple[int, int], float] = {}
        self._tables = {True: LogTable(self._log), False: LogTable(self._symmetric_log)}

    def _log(self, a: int, b: int) -> float:
        if (a, b) not in self._known:
            self._known[a, b] = log_of_call(self._f, "f", {"q_u": a, "q_v": b}, is_log=False)
        return self._known[a, b]

    def _symmetric_log(self, a: int, b: int) -> float:
        if not math.isclose(self._log(a, b), self._log(b, a), rel_tol=1e-12, abs_tol=1e-12):
            raise ValueError(
                f"f({a}, {b}) differs from f({b}, {a}); without direction f must be symmetric"
            )
        return self._log(min(a, b), max(a, b))

    def _by_class(self, setting: Setting, degrees: FixedDegrees) -> ClassTable:
        """With fixed degrees, a table over the distinct degrees, which stays small for hubs."""
        space = setting.space
        nodes = np.arange(space.n)
        rows, row_of = np.unique(degrees.outgoing * (nodes < space.n_sources), return_inverse=True)
        targets = degrees.incoming * (nodes >= space.first_target)
        columns, column_of = np.unique(targets, return_inverse=True)
        log = self._tables[space.oriented].log_of
        logs = [log(a, b) if a and b else 0.0 for a in rows.tolist() for b in columns.tolist()]
        return ClassTable(row_of, column_of, np.reshape(logs, (len(rows), len(columns))))

    def check_setting(self, setting: Setting) -> Forbids:
        if setting.degrees:
            logs = self._by_class(setting, setting.degrees).logs
        else:
            sides = ("out", "in") if setting.space.oriented else ("total", "total")
            rows, columns = (reach(setting, side) for side in sides)
            rows, columns = (range(max(r.start, 1), r.stop)[:_TABULATED] for r in (rows, columns))
            logs = self._tables[setting.space.oriented].tabulate(rows, columns)
        return Forbids.EDGES if (logs == -np.inf).any() else Forbids.NOTHING

    def batch_log_weights(self, batch: Batch) -> Array:
        graph = batch.template
        outgoing, incoming = batch.ends_at_nodes
        if not graph.directed:
            outgoing = incoming = outgoing + incoming
        u, v = batch.edges.T
        keys = outgoing[batch.owners, u] << 32 | incoming[batch.owners, v]
        distinct, place = np.unique(keys, return_inverse=True)
        log = self._tables[graph.directed or graph.bipartite is not None].log_of
        logs = np.array([log(key >> 32, key & 0xFFFFFFFF) for key in distinct.tolist()])
        return batch.total(logs[place])

    def for_chain(self, setting: Setting) -> Weight:
        if setting.degrees:
            return self._by_class(setting, setting.degrees).for_chain(setting)
        return _CorrelationChange(
            LogFactors(self._tables[setting.space.oriented].softened(setting))
        )

    def in_words(self) -> str:
        return "a factor for each edge that is a given function of the degrees at its two ends"


class _CorrelationChange(TabulatedWeight):
    """A new degree changes the factors of all edges at its node, so they are summed anew."""

    def before_edit(self, graph: State, edit: Edit) -> float:
        return -self.around(graph, edit)

    def after_edit(self, graph: State, edit: Edit) -> float:
        return self.around(graph, edit)

    def around(self, graph: State, edit: Edit) -> float:
        total = 0.0
        for k in range(edit.n_ends()):
            u = edit.end(k)
            if edit.first_end(u) == k:
                total += self.pair_log(graph, u, u)
                for v in graph.neighbors(u):
                    if not 0 <= edit.first_end(v) < k:  # or else it was counted from v
                        total += self.pair_log(graph, min(u, v), max(u, v))
                        if graph.directed:
                            total += self.pair_log(graph, max(u, v), min(u, v))
        return total

    def pair_log(self, graph: State, u: int, v: int) -> float:
        copies = graph.multiplicity(u, v)
        return (
            copies * self.log_factors.log(graph.out_degree(u), graph.in_degree(v))
            if copies
            else 0.0
        )
