"""The change in ln W from a statistic without `change`, whose value is worked out afresh."""

import math
from collections.abc import Callable

import numpy as np

from graphens.arguments import Array
from graphens.compiler.intrinsics import at, unlikely
from graphens.engine.edit import MAX_EDIT, Edit
from graphens.engine.setting import Setting
from graphens.engine.spins import copy_edited
from graphens.engine.state import EDGES, State
from graphens.graph.batch import Batch
from graphens.observables.snapshot import new_arena, new_snapshot
from graphens.observables.statistic import Statistic
from graphens.weights.changes.by_counts import tilt_change
from graphens.weights.weight import Weight

_NOW, _PROPOSED = range(2)


class ByValue(Weight):
    def __init__(
        self, statistic: Statistic, theta: float, values: Callable[[Batch], Array], setting: Setting
    ) -> None:
        self.statistic, self.theta, self._values = statistic, theta, values
        self.values = np.zeros(2)
        self.edited, self.arena = np.zeros((0, 2), np.int32), np.zeros(1, np.int64)
        self.ones, self._n = np.ones(0), 0
        (n, m), (reads_spins, reads_signs) = setting.variable_counts, statistic.reads_variables
        has_signs = setting.variables and setting.variables.has_signs
        self.copy = np.zeros(n + m, np.int64)
        self.own_spins = self.copy[:n] if n or not reads_spins else None
        self.own_signs = self.copy[n:] if reads_signs and has_signs else None

    def before_edit(self, graph: State, edit: Edit) -> float:
        m = graph.counters[EDGES]
        if unlikely(m + MAX_EDIT > len(self.edited)):
            return math.nan
        size = 0
        for k in range(edit.n_added()):
            self.edited[k, 0], self.edited[k, 1] = edit.added(k)
            size += 1
        for row in range(m):
            self.edited[at(size), 0] = graph.ends[at(2 * row)]
            self.edited[at(size), 1] = graph.ends[at(2 * row + 1)]
            size += not edit.removes(row)
        edges, weights = self.edited[:size], self.ones[:size]
        copy_edited(graph.variables, graph.spins, edit, self.copy)
        spins, signs = self.own_spins, self.own_signs
        snapshot = new_snapshot(graph.n, graph.directed, edges, weights, self.arena, spins, signs)
        now, proposed = self.values[_NOW], float(self.statistic.value(snapshot))
        self.values[_PROPOSED] = proposed
        return tilt_change(self.theta, now, proposed)

    def after_accept(self, graph: State) -> None:
        self.values[_NOW] = self.values[_PROPOSED]

    def start_from(self, graph: Batch) -> None:
        self.values[:], self._n = self._values(graph)[0], graph.template.n
        self._weights = graph.weights() if graph.edge_data else np.ones(0)  # of a fixed graph

    def running_values(self) -> list[Array]:
        return [self.values]

    def supply_missing(self, edges: Array) -> bool:
        if len(edges) + MAX_EDIT <= len(self.edited):
            return False
        self.edited = np.zeros((2 * len(edges) + 4 * MAX_EDIT, 2), np.int32)
        self.ones = np.ones(len(self.edited))
        self.ones[: len(self._weights)] = self._weights
        self.arena = new_arena(self._n + len(self.edited))
        return True
