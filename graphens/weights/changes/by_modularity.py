"""The change in ln W from the modularity or the assortativity by a label, by running sums."""

import numpy as np

from graphens.engine.edit import MAX_ENDS, Edit
from graphens.engine.state import State
from graphens.graph.batch import Batch
from graphens.observables.modularity import Assortativity, Modularity
from graphens.weights.changes.by_counts import tilt_change
from graphens.weights.weight import Weight


class ByModularity(Weight):
    """The sums hold the last proposal. The next one takes it back, unless it was accepted."""

    def __init__(self, statistic: Modularity | Assortativity, theta: float) -> None:
        self.statistic, self.theta = statistic, theta
        self.pending, self.n_pending = np.zeros((MAX_ENDS, 3), np.int64), np.zeros(1, np.int64)

    def before_edit(self, graph: State, edit: Edit) -> float:
        for k in range(self.n_pending[0]):
            u, v, copies = self.pending[k, 0], self.pending[k, 1], self.pending[k, 2]
            self.statistic.enter(graph.directed, u, v, -copies)
        before = self.statistic.from_sums()
        self.n_pending[0] = edit.n_removed() + edit.n_added()
        for k in range(self.n_pending[0]):
            u, v, copies = edit.end(2 * k), edit.end(2 * k + 1), -1 if k < edit.n_removed() else 1
            self.pending[k, 0], self.pending[k, 1], self.pending[k, 2] = u, v, copies
            self.statistic.enter(graph.directed, u, v, copies)
        return tilt_change(self.theta, before, self.statistic.from_sums())

    def after_accept(self, graph: State) -> None:
        self.n_pending[0] = 0

    def start_from(self, graph: Batch) -> None:
        self.statistic.evaluate_batch(graph)  # which leaves the sums of that graph
        self.n_pending[0] = 0
