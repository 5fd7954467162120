"""The change in ln W from the components, which a local search keeps up to date."""

import numpy as np

from graphens.compiler.intrinsics import at, wide
from graphens.engine.edit import MAX_ENDS, Edit
from graphens.engine.state import State
from graphens.graph.batch import Batch
from graphens.weights.connected import Searching

# The slots of `totals`. The first two are the statistics.
COUNT, LARGEST, _BEFORE, _REMOVALS, _SHIFTS = range(5)


class ByComponents(Searching):
    """Each node has the label of its component. A split or a merger relabels one small part.

    The labels hold the last proposal. The next one takes it back, unless it was accepted.
    """

    def __init__(self, n: int, slot: int, theta: float) -> None:
        super().__init__(n)
        self.slot, self.theta = slot, theta
        self.label_of, self.members = np.zeros(n, np.int64), np.zeros(n, np.int64)
        self.of_size = np.zeros(n + 1, np.int64)  # how many components have each size
        self.labels = np.zeros(n, np.int64)  # those from COUNT on are free
        self.totals = np.zeros(5, np.int64)
        # For each shift of this edit: the nodes, how many they are, and their earlier label.
        self.moved = np.zeros((MAX_ENDS, n + 1), np.int32)
        self.shifts = np.zeros((MAX_ENDS, 2), np.int64)

    def before_edit(self, graph: State, edit: Edit) -> float:
        for k in range(self.totals[_SHIFTS] - 1, -1, -1):
            self.relabel(k, self.shifts[k, 1])
        self.totals[_SHIFTS], self.totals[_REMOVALS] = 0, edit.n_removed()
        self.totals[_BEFORE] = self.totals[self.slot]
        return 0.0

    def change(self, graph: State, u: int, v: int) -> float:
        """The graph lacks this edge. The removed ones come first."""
        k, first, second = self.totals[_SHIFTS], self.label_of[at(u)], self.label_of[at(v)]
        self.totals[_REMOVALS] -= 1
        is_removed = self.totals[_REMOVALS] >= 0
        if u == v or not (is_removed or first != second):
            return 0.0
        side, size = self.part_cut_off(graph, u, v)
        if size:
            for i in range(size):
                self.moved[k, i] = self.queues[side, i]
            self.shifts[k, 0], self.shifts[k, 1] = size, second if side else first
            other = first if side else second
            self.relabel(k, self.labels[self.totals[COUNT]] if is_removed else other)
            self.totals[_SHIFTS] += 1
        return 0.0

    def after_edit(self, graph: State, edit: Edit) -> float:
        return self.theta * (self.totals[self.slot] - self.totals[_BEFORE])

    def relabel(self, k: int, new: int) -> None:
        size, old = self.shifts[k, 0], self.label_of[wide(self.moved[k, 0])]
        for i in range(size):
            self.label_of[at(self.moved[k, i])] = new
        self.totals[COUNT] += self.members[new] == 0
        for label, growth in ((new, size), (old, -size)):
            self.of_size[at(self.members[at(label)])] -= 1
            self.members[at(label)] += growth
            self.of_size[at(self.members[at(label)])] += 1
        if self.members[old] == 0:
            self.totals[COUNT] -= 1
            self.labels[self.totals[COUNT]] = old
        largest = max(self.totals[LARGEST], self.members[new])
        while self.of_size[at(largest)] == 0:
            largest -= 1
        self.totals[LARGEST] = largest

    def after_accept(self, graph: State) -> None:
        self.totals[_SHIFTS] = 0

    def start_from(self, graph: Batch) -> None:
        from scipy.sparse.csgraph import connected_components

        n = graph.template.n
        count, self.label_of[:] = connected_components(graph[0].to_scipy(), directed=False)
        self.members[:] = np.bincount(self.label_of, minlength=n)
        self.of_size[:] = np.bincount(self.members, minlength=n + 1)
        self.labels[:] = np.arange(n)
        self.totals[:] = count, self.members.max(initial=0), 0, 0, 0
