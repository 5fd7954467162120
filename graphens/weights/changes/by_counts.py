"""The change in ln W from a statistic that is a function of a few running counts.

Such a statistic, like the transitivity, has no `change` of its own: what one edge does to it
depends on totals of the whole graph. So the weight keeps those totals as the chain moves.
"""

import math
from collections.abc import Callable

import numpy as np

from graphens.arguments import Array
from graphens.compiler.intrinsics import at, unlikely, wide
from graphens.compiler.jit import inline
from graphens.engine.edit import MAX_ENDS, Edit
from graphens.engine.setting import Setting
from graphens.engine.state import State
from graphens.graph.batch import Batch
from graphens.graph.graph import pair_keys
from graphens.observables.closure import clustering, transitivity, triangles
from graphens.observables.degree import assortativity, max_degree
from graphens.observables.pairs import mutual, reciprocity
from graphens.observables.statistic import Statistic
from graphens.weights.weight import Weight


@inline
def tilt_change(theta: float, now: float, proposed: float) -> float:
    """W is 0 where a statistic is undefined. A search for a start may be at such a graph."""
    if math.isfinite(now):
        return theta * (proposed - now) if math.isfinite(proposed) else -math.inf
    return theta * proposed if math.isfinite(proposed) else 0.0


class ByCounts(Weight):
    """A subclass gives `counts_of`, `enter` and `value_of`."""

    def __init__(self, theta: float, size: int) -> None:
        self.theta, self.removals = theta, np.zeros(1, np.int64)
        self.now, self.proposed = np.zeros(size), np.zeros(size)

    def counts_of(self, graph: Batch) -> list[float]:
        """From scratch, in plain Python."""
        raise NotImplementedError

    def enter(self, graph: State, u: int, v: int, sign: float) -> None:
        """Add to `proposed` what an edge that the graph lacks would add, times `sign`."""
        raise NotImplementedError

    def value_of(self, graph: State, counts: Array) -> float:
        raise NotImplementedError

    def before_edit(self, graph: State, edit: Edit) -> float:
        for k in range(len(self.now)):
            self.proposed[k] = self.now[k]
        self.removals[0] = edit.n_removed()
        return 0.0

    def change(self, graph: State, u: int, v: int) -> float:
        self.removals[0] -= 1  # the removed edges come first
        self.enter(graph, u, v, -1.0 if self.removals[0] >= 0 else 1.0)
        return 0.0

    def after_edit(self, graph: State, edit: Edit) -> float:
        now, proposed = self.value_of(graph, self.now), self.value_of(graph, self.proposed)
        return tilt_change(self.theta, now, proposed)

    def after_accept(self, graph: State) -> None:
        for k in range(len(self.now)):
            self.now[k] = self.proposed[k]

    def start_from(self, graph: Batch) -> None:
        self.now[:] = self.counts_of(graph)


def _distinct_pairs(graph: Batch, directed: bool) -> Array:
    """The keys of the joined pairs of distinct nodes."""
    edges = graph.edges[graph.edges[:, 0] != graph.edges[:, 1]]
    return np.unique(pair_keys(edges, directed), return_counts=True)[0]


class ByTransitivity(ByCounts):
    """The counts are the triangles, and the pairs of neighbours of a node."""

    def __init__(self, theta: float) -> None:
        super().__init__(theta, 2)

    def counts_of(self, graph: Batch) -> list[float]:
        keys = _distinct_pairs(graph, False)
        neighbors = np.bincount(np.append(keys >> 32, keys & 0xFFFFFFFF))
        return [triangles.on_batch(graph)[0], (neighbors * (neighbors - 1) // 2).sum()]

    def enter(self, graph: State, u: int, v: int, sign: float) -> None:
        if graph.would_join(u, v):
            self.proposed[0] += sign * graph.common_neighbors(u, v)
            self.proposed[1] += sign * (len(graph.neighbors(u)) + len(graph.neighbors(v)))

    def value_of(self, graph: State, counts: Array) -> float:
        return 3 * counts[0] / max(counts[1], 1.0)


class ByClustering(ByCounts):
    """The one count is the sum of the local clustering. Only its changes matter."""

    def __init__(self, theta: float) -> None:
        super().__init__(theta, 1)

    def counts_of(self, graph: Batch) -> list[float]:
        return [0.0]

    def enter(self, graph: State, u: int, v: int, sign: float) -> None:
        if not graph.would_join(u, v):
            return
        is_poorer = len(graph.neighbors(u)) < len(graph.neighbors(v))
        poorer, richer = (u, v) if is_poorer else (v, u)
        common, gain = 0, 0.0
        for w in graph.neighbors(poorer):
            if graph.adjacent(wide(w), richer):
                q = len(graph.neighbors(wide(w)))
                common, gain = common + 1, gain + 2 / (q * (q - 1))
        gain += self.gain_at(graph, u, common) + self.gain_at(graph, v, common)
        self.proposed[0] += sign * gain

    def gain_at(self, graph: State, u: int, new_triangles: int) -> float:
        """In the local clustering of a node that gets one more neighbour."""
        q, closed = len(graph.neighbors(u)), 0  # each triangle counts twice
        for w in graph.neighbors(u):
            closed += graph.common_neighbors(u, wide(w))
        return (closed + 2 * new_triangles) / max(q * (q + 1), 1) - closed / max(q * (q - 1), 1)

    def value_of(self, graph: State, counts: Array) -> float:
        return counts[0] / graph.n

    def after_accept(self, graph: State) -> None:
        """The sum stays 0, so that rounding does not depend on the chain's past."""


class ByReciprocity(ByCounts):
    """The counts are the arcs whose reverse exists, and all arcs."""

    def __init__(self, theta: float) -> None:
        super().__init__(theta, 2)

    def counts_of(self, graph: Batch) -> list[float]:
        directed = graph.template.directed
        arcs = len(_distinct_pairs(graph, directed))
        return [2 * mutual.on_batch(graph)[0] if directed else arcs, arcs]

    def enter(self, graph: State, u: int, v: int, sign: float) -> None:
        if u != v and not graph.has_edge(u, v):
            self.proposed[0] += sign * (2 * wide(graph.has_edge(v, u)) if graph.directed else 1)
            self.proposed[1] += sign

    def value_of(self, graph: State, counts: Array) -> float:
        return counts[0] / counts[1] if counts[1] else math.nan


# With x and y the degrees at the two ends of an edge, the sums over the edges of these.
_ONE, _X, _Y, _XX, _YY, _XY = range(6)


class ByAssortativity(ByCounts):
    """An edge without direction counts both ways round."""

    def __init__(self, theta: float, fixed_degrees: int) -> None:
        """`fixed_degrees` is the number of nodes if their degrees are fixed, and else 0."""
        super().__init__(theta, 6)
        self.fixed = np.zeros((2, fixed_degrees))

    def counts_of(self, graph: Batch) -> list[float]:
        edges, n = graph.edges, graph.template.n
        arcs = edges if graph.template.directed else np.vstack([edges, edges[:, ::-1]])
        degrees = np.array([np.bincount(side, minlength=n) for side in arcs.T], float)
        self.fixed[:] = degrees[:, : self.fixed.shape[1]]
        x, y = degrees[0][arcs[:, 0]], degrees[1][arcs[:, 1]]
        return [len(arcs), *(z.sum() for z in (x, y, x * x, y * y, x * y))]

    def enter(self, graph: State, u: int, v: int, sign: float) -> None:
        ways = 1 if graph.directed else 2
        if self.fixed.shape[1]:  # then the other sums come back to their values in every edit
            self.proposed[_XY] += sign * ways * self.fixed[0, at(u)] * self.fixed[1, at(v)]
            return
        x, y = graph.out_degree(u), graph.in_degree(v)
        self.proposed[_ONE] += sign * ways
        self.raise_degree(_X, x, sign)
        self.raise_degree(_Y, y, sign)
        products = self.beyond(graph, u, True) + self.beyond(graph, v, False)
        if graph.directed:
            products += graph.multiplicity(u, v) + (x + 1.0) * (y + 1)
        else:
            again = wide(u == v)  # a loop raises one degree twice
            self.raise_degree(_X, y + again, sign)
            self.raise_degree(_Y, x + again, sign)
            products += graph.multiplicity(u, v) * (1 + again)
            products += (x + 1.0 + again) * (y + 1 + again)
        self.proposed[_XY] += sign * ways * products

    def raise_degree(self, side: int, q: int, sign: float) -> None:
        """A node of degree q adds q² to the sum of x, and q³ to that of x²."""
        self.proposed[side] += sign * (2 * q + 1)
        self.proposed[side + _XX - _X] += sign * (3.0 * q * (q + 1) + 1)

    def beyond(self, graph: State, u: int, outwards: bool) -> float:
        """The sum of the degrees at the far ends of the arcs that leave a node, or enter it."""
        own = graph.in_degree(u) if outwards else graph.out_degree(u)
        loops = graph.multiplicity(u, u) if graph.loops else 0
        total = 1.0 * loops * (own if graph.directed else 2 * own + 1)  # both ends rise at once
        for neighbor in graph.neighbors(u):
            w, copies = wide(neighbor), 1
            if graph.directed or graph.multi:
                copies = graph.multiplicity(u, w) if outwards else graph.multiplicity(w, u)
            total += copies * (graph.in_degree(w) if outwards else graph.out_degree(w))
        return total

    def value_of(self, graph: State, counts: Array) -> float:
        x, y = counts[_X] / max(counts[_ONE], 1.0), counts[_Y] / max(counts[_ONE], 1.0)
        spread = (counts[_XX] - x * counts[_X]) * (counts[_YY] - y * counts[_Y])
        return (counts[_XY] - x * counts[_Y]) / math.sqrt(spread) if spread > 0 else math.nan


class ByMaxDegree(Weight):
    """It keeps the number of nodes of each degree, and the largest degree now and as proposed."""

    def __init__(self, theta: float) -> None:
        self.theta, self.top = theta, np.zeros(2, np.int64)
        self.of_degree, self._n = np.zeros(0, np.int64), 0
        self.shifts = np.zeros((2 * MAX_ENDS + 1, 2), np.int64)  # how many; then (old, new) degrees

    def before_edit(self, graph: State, edit: Edit) -> float:
        top = self.top[0]
        if unlikely(top + MAX_ENDS >= len(self.of_degree)):
            return math.nan
        self.shifts[0, 0] = 0
        for k in range(edit.n_ends()):
            u = edit.end(k)
            outgoing, incoming = edit.degree_change(u)
            if outgoing + incoming and edit.first_end(u) == k:
                self.shifts[0, 0] += 1
                row, q = self.shifts[0, 0], graph.degree(u)
                self.shifts[row, 0], self.shifts[row, 1] = q, q + outgoing + incoming
                top = max(top, q + outgoing + incoming)
        self.shift(1)
        while not self.of_degree[at(top)]:
            top -= 1
        self.shift(-1)
        self.top[1] = top
        return self.theta * (top - self.top[0])

    def shift(self, nodes: int) -> None:
        for row in range(1, self.shifts[0, 0] + 1):
            self.of_degree[at(self.shifts[row, 0])] -= nodes
            self.of_degree[at(self.shifts[row, 1])] += nodes

    def after_accept(self, graph: State) -> None:
        self.shift(1)
        self.top[0] = self.top[1]

    def start_from(self, graph: Batch) -> None:
        self._n = graph.template.n
        counts = self._histogram(graph.edges)
        self.of_degree[:], self.top[:] = 0, len(counts) - 1
        if len(counts) <= len(self.of_degree):  # else the first step asks for room
            self.of_degree[: len(counts)] = counts

    def supply_missing(self, edges: Array) -> bool:
        if self.top[0] + MAX_ENDS < len(self.of_degree):
            return False
        counts = self._histogram(edges)
        self.of_degree = np.pad(counts, (0, len(counts) + 2 * MAX_ENDS))
        return True

    def _histogram(self, edges: Array) -> Array:
        return np.bincount(np.bincount(edges.ravel(), minlength=self._n), minlength=1)


def by_running_counts(statistic: Statistic, theta: float, setting: Setting) -> Weight | None:
    """None if the statistic is no function of running counts."""
    if statistic is assortativity:
        return ByAssortativity(theta, setting.space.n if setting.degrees else 0)
    kinds: list[tuple[Statistic, Callable[[float], Weight]]] = [
        (max_degree, ByMaxDegree),
        (transitivity, ByTransitivity),
        (clustering, ByClustering),
        (reciprocity, ByReciprocity),
    ]
    return next((kind(theta) for known, kind in kinds if known is statistic), None)
