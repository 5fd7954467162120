"""Observables of the shortest paths, where an edge's length is 1 / its weight."""

import math

import numpy as np

from graphens.arguments import Array
from graphens.compiler.intrinsics import at
from graphens.compiler.jit import helper, inline
from graphens.graph.batch import Batch
from graphens.observables.description import WEIGHTED_ARCS, Description
from graphens.observables.snapshot import Snapshot, arcs, zeros
from graphens.observables.statistic import Statistic
from graphens.observables.weighted import refuse_weights


@inline
def _rise(heap: Array, keys: Array, places: Array, place: int, node: int, key: float) -> None:
    """Put a node into a binary heap, at this place or above."""
    while place > 0 and keys[at((place - 1) >> 1)] > key:
        parent = at((place - 1) >> 1)
        heap[at(place)], keys[at(place)] = heap[parent], keys[parent]
        places[at(heap[parent])] = place
        place = (place - 1) >> 1
    heap[at(place)], keys[at(place)], places[at(node)] = node, key, place


@inline
def _drop_root(heap: Array, keys: Array, places: Array, last: int) -> None:
    """The hole sinks to the bottom, which needs no branch, and the last node rises from there."""
    hole = 0
    while 2 * hole + 1 < last:
        child = 2 * hole + 1
        child += (keys[at(child + 1)] < keys[at(child)]) & (child + 1 < last)
        heap[at(hole)], keys[at(hole)] = heap[at(child)], keys[at(child)]
        places[at(heap[at(child)])] = hole
        hole = child
    _rise(heap, keys, places, hole, heap[at(last)], keys[at(last)])


@helper
def _path_sums(graph: Snapshot) -> tuple[float, float, float]:
    """Over the ordered pairs with a path: their number, Σ d and Σ 1/d. By Dijkstra's method."""
    starts, nodes = arcs(graph, not graph.directed)
    lengths, filled = np.zeros(len(nodes)), zeros(graph.arena, graph.n, np.int64)
    for e in range(graph.m):
        if not graph.weights[e] > 0:
            return math.nan, math.nan, math.nan
        for side in range(1 if graph.directed else 2):
            u = at(graph.edges[e, side])
            lengths[at(starts[u] + filled[u])] = 1 / graph.weights[e]
            filled[u] += 1
    heap, places = zeros(graph.arena, graph.n, np.int64), zeros(graph.arena, graph.n, np.int64)
    keys, best = np.zeros(graph.n), np.zeros(graph.n)
    pairs = total = inverses = 0.0
    for source in range(graph.n):
        for u in range(graph.n):
            best[u] = math.inf
        heap[0], keys[0], best[source], size = source, 0.0, 0.0, 1
        while size:
            node, distance, size = heap[0], keys[0], size - 1
            _drop_root(heap, keys, places, size)
            if node != source:
                pairs, total, inverses = pairs + 1, total + distance, inverses + 1 / distance
            for i in range(starts[at(node)], starts[at(node + 1)]):
                v, further = nodes[at(i)], distance + lengths[at(i)]
                if further < best[at(v)]:
                    is_new = best[at(v)] == math.inf
                    _rise(heap, keys, places, size if is_new else places[at(v)], v, further)
                    best[at(v)], size = further, size + is_new
    return pairs, total, inverses


class _OfLengths(Statistic):
    _may_read_weights = True

    def _checked(self, batch: Batch) -> Batch:
        why = (
            f", but {self.__name__} takes 1 / weight as a length, so weights must be above 0; "
            "remove such edges, or take the sizes of the weights"
        )
        refuse_weights(batch, lambda weights: weights <= 0, why)
        return super()._checked(batch)


class _WeightedEfficiency(_OfLengths):
    """The mean of 1 / distance over all ordered pairs, where an edge's length is 1 / weight.

    Paths follow the direction, and a pair without one adds 0. Of repeated edges the heaviest
    counts. A weight of 0 or less is a `ValueError`. It costs O(nm log n).

    Parameters
    ----------
    {graph}

    Returns
    -------
    float
        In units of the weights.

    See Also
    --------
    observables.efficiency, observables.weighted_mean_distance

    References
    ----------
    {efficiency}

    Examples
    --------
    >>> import graphens as ge
    >>> path = ge.Graph(3, [(0, 1), (1, 2)], edge_data={"weight": [6, 3]})
    >>> ge.observables.weighted_efficiency(path) * 3
    11.0
    """

    description = Description("the weighted global efficiency", WEIGHTED_ARCS, "efficiency")

    def value(self, graph: Snapshot) -> float:
        return _path_sums(graph)[2] / max(graph.n * (graph.n - 1), 1)


class _WeightedMeanDistance(_OfLengths):
    """The mean length of shortest paths, where an edge's length is 1 / weight.

    It is over the pairs that have a path along the direction, and NaN if none has. Of repeated
    edges the heaviest counts. A weight of 0 or less is a `ValueError`. It costs O(nm log n).

    Parameters
    ----------
    {graph}

    Returns
    -------
    float
        In units of 1 / weight.

    See Also
    --------
    observables.mean_distance, observables.weighted_efficiency

    Examples
    --------
    >>> import graphens as ge
    >>> path = ge.Graph(3, [(0, 1), (1, 2)], edge_data={"weight": [2, 4]})
    >>> ge.observables.weighted_mean_distance(path)
    0.5
    """

    description = Description("the mean weighted shortest-path length", WEIGHTED_ARCS)

    def value(self, graph: Snapshot) -> float:
        pairs, total, _ = _path_sums(graph)
        return total / pairs if pairs else math.nan


weighted_efficiency = _WeightedEfficiency()._named("weighted_efficiency")
weighted_mean_distance = _WeightedMeanDistance()._named("weighted_mean_distance")
