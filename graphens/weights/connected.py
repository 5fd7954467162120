"""The constraint that the graph is connected."""

import math

import numpy as np

from graphens.arguments import Array
from graphens.compiler.intrinsics import at
from graphens.engine.edit import MAX_ENDS, Edit
from graphens.engine.setting import Setting
from graphens.engine.state import State
from graphens.engine.traits import CONNECTION, Traits
from graphens.graph.batch import Batch
from graphens.observables.connectivity import components
from graphens.weights.base import Forbids
from graphens.weights.weight import Weight


class Connected(Weight):
    """W = 1 if the graph is connected, direction ignored, and 0 otherwise.

    See Also
    --------
    Trees, observables.components

    Notes
    -----
    Where many graphs without the constraint are connected, the others are rejected. Otherwise a
    step of a chain searches from both ends of a removed edge, until the searches meet or one runs
    dry. That visits about √n nodes. On a large graph the search stops after a few nodes, if trial
    runs show that larger parts seldom break off. Each draw is then checked as a whole.

    Examples
    --------
    >>> import graphens as ge
    >>> ge.weights.Connected().log_weight([(0, 1), (1, 2)])
    0.0
    >>> ge.weights.Connected().log_weight([(0, 1), (2, 3)])
    -inf
    """

    traits = Traits(can_be_zero=True, keeps=CONNECTION)
    guides_search = is_constraint = True

    def check_setting(self, setting: Setting) -> Forbids:
        n = setting.space.n
        if setting.max_edges < n - 1:
            raise ValueError(
                f"a connected graph on {n} nodes needs at least {n - 1} edges, "
                f"not {setting.max_edges}"
            )
        if setting.degrees and n > 1 and not setting.degrees.total.all():
            node = setting.degrees.total.argmin()
            raise ValueError(f"node {node} has degree 0, so no graph is connected; leave it out")
        return Forbids.EDGES

    def batch_log_weights(self, batch: Batch) -> Array:
        return np.where(components.on_batch(batch) <= 1, 0.0, -np.inf)

    def allows_degrees(
        self, setting: Setting, side: int, outgoing: Array, incoming: Array
    ) -> Array:
        return (outgoing + incoming > 0) | (setting.space.n == 1)

    def for_chain(self, setting: Setting) -> Weight:
        return _Search(setting.space.n)

    def in_words(self) -> str:
        return "the requirement that the graph is connected"


class NoSmallComponent(Connected):
    """It allows all connected graphs and a few others, and a step needs only a short search."""

    def __init__(self, least_size: int) -> None:
        self.least_size = least_size

    def batch_log_weights(self, batch: Batch) -> Array:
        logs = super().batch_log_weights(batch)
        for i in np.flatnonzero(logs).tolist():
            from scipy.sparse.csgraph import connected_components

            labels = connected_components(batch[i].to_scipy(), directed=False)[1]
            logs[i] = 0.0 if np.bincount(labels).min() >= self.least_size else -np.inf
        return logs

    def for_chain(self, setting: Setting) -> Weight:
        return _Search(setting.space.n, self.least_size)


class Searching(Weight):
    def __init__(self, n: int, enough: int | None = None) -> None:
        self.enough = enough or n + 1  # nodes, at which a search ends as if it had met the other
        self.visited = np.zeros(n, np.int64)  # the mark of the last search that came to each node
        self.queues, self.clock = np.zeros((2, n + 1), np.int32), np.zeros(1, np.int64)

    def part_cut_off(self, graph: State, u: int, v: int) -> tuple[int, int]:
        """Search from both nodes in turn. (side, size) of the queue that ran dry; 0 if they met."""
        self.clock[0] += 2
        mark = self.clock[0]
        self.queues[0, 0], self.visited[u] = u, mark
        self.queues[1, 0], self.visited[v] = v, mark + 1
        side, head, tail, other_head, other_tail = 0, 0, 1, 0, 1
        while head < tail:
            if tail >= self.enough:  # and the other queue is no shorter
                return side, 0
            for w in graph.neighbors(self.queues[side, at(head)]):
                found = self.visited[at(w)]
                if found == mark + 1 - side:
                    return side, 0
                self.queues[side, at(tail)], self.visited[at(w)] = w, mark + side
                tail += int(found < mark)
            head += 1
            if other_tail < tail and head < tail:
                side, head, tail, other_head, other_tail = (
                    1 - side,
                    other_head,
                    other_tail,
                    head,
                    tail,
                )
        return side, tail


class _Search(Searching):
    def __init__(self, n: int, enough: int | None = None) -> None:
        super().__init__(n, enough)
        # For each end of the edit, a label that ends known to be connected share.
        self.parts = np.zeros(2 * MAX_ENDS, np.int64)

    def after_edit(self, graph: State, edit: Edit) -> float:
        """The graph was connected, and still is if the ends of each removed edge are."""
        ends, leaving = edit.n_ends(), 2 * edit.n_removed()
        for k in range(ends):
            self.parts[k] = edit.first_end(edit.end(k))
        for step in range(0, ends, 2):
            k = (step + leaving) % ends  # the added edges first: they join their ends for free
            first, second = self.parts[k], self.parts[k + 1]
            if (
                k < leaving
                and first != second
                and self.part_cut_off(graph, edit.end(k), edit.end(k + 1))[1]
            ):
                return -math.inf
            for i in range(ends):
                self.parts[i] = first if self.parts[i] == second else self.parts[i]
        return 0.0
