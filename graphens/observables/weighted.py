"""Observables of `edge_data["weight"]`, which is 1 for each edge where there is none.

All but `strengths` see one edge for each adjacent pair, with the sum of the sizes of its weights:
signs, direction and loops are ignored.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from graphens.arguments import Array
from graphens.compiler.intrinsics import at
from graphens.compiler.jit import helper
from graphens.graph.batch import Batch
from graphens.graph.edge_weights import WEIGHT, as_floats, refuse_edges
from graphens.observables.description import (
    WEIGHTED_EDGES,
    WEIGHTED_PAIRS,
)
from graphens.observables.snapshot import Snapshot, zeros
from graphens.observables.statistic import built_in


def refuse_weights(batch: Batch, is_broken: Callable[[Array], Array], why: str) -> None:
    """An error that names the first edge with such a weight."""
    if (batch.whole or batch.edge_data) and is_broken(batch.weights()).any():
        for graph in batch:
            if WEIGHT in graph.edge_data:
                refuse_edges(graph, WEIGHT, is_broken(as_floats(graph.edge_data[WEIGHT])), why)


@helper
def _ties(graph: Snapshot) -> tuple[Array, Array, Array]:
    """`graph.adjacency()`, and the weight beside each neighbour."""
    n = graph.n
    starts, filled = zeros(graph.arena, n + 1, np.int64), zeros(graph.arena, n, np.int64)
    for u in range(n):
        filled[u], starts[u + 1] = starts[u], starts[u] + graph.degrees[u]
    nodes = zeros(graph.arena, 2 * graph.m, np.int32)
    weights = np.zeros(2 * graph.m)
    for e in range(graph.m):
        for side in range(2):
            u = at(graph.edges[e, side])
            nodes[at(filled[u])] = graph.edges[e, 1 - side]
            weights[at(filled[u])] = abs(graph.weights[e])
            filled[u] += 1
    after = zeros(graph.arena, n, np.int64)  # where each node was last listed, plus 1
    kept = 0
    for u in range(n):
        first, starts[u] = starts[u], kept
        for i in range(first, filled[u]):
            v = nodes[at(i)]
            if after[at(v)] > starts[u]:
                weights[at(after[at(v)] - 1)] += weights[at(i)]
            elif v != u:
                nodes[at(kept)], weights[at(kept)] = v, weights[at(i)]
                kept += 1
                after[at(v)] = kept
    starts[n] = kept
    return starts, nodes, weights


@built_in("the strength of each node", WEIGHTED_EDGES, "weighted_clustering")
def strengths(graph: Snapshot) -> Array:
    """The sum of the weights at each node: in plus out, and a loop twice, as for `degrees`.

    The weights are ``edge_data["weight"]``, or else 1. It costs O(n + m).

    Parameters
    ----------
    {graph}

    Returns
    -------
    ndarray
        One for each node.

    See Also
    --------
    observables.degrees, FixedStrengths

    References
    ----------
    {weighted_clustering}

    Examples
    --------
    >>> import graphens as ge
    >>> path = ge.Graph(3, [(0, 1), (1, 2)], edge_data={"weight": [1, 3]})
    >>> ge.observables.strengths(path).tolist()
    [1.0, 4.0, 3.0]
    """
    sums = np.zeros(graph.n)
    for e in range(graph.m):
        sums[at(graph.edges[e, 0])] += graph.weights[e]
        sums[at(graph.edges[e, 1])] += graph.weights[e]
    return sums


@built_in("the disparity of the weights at each node", WEIGHTED_PAIRS, "disparity")
def disparity(graph: Snapshot) -> Array:
    r"""For each node, how unequal the weights of its edges are.

    It is 1 / degree for equal weights, and 1 if one edge has it all. Signs, direction and loops
    are ignored, and the weights on one pair add up.

    Parameters
    ----------
    {graph}

    Returns
    -------
    ndarray
        One for each node; NaN where its strength is 0.

    See Also
    --------
    observables.strengths

    Notes
    -----
    With the strength s, the sum of the weights w at a node,

    .. math::

        Y_u = \sum_v (w_{uv} / s_u)^2.

    It costs O(n + m).

    References
    ----------
    {disparity}

    Examples
    --------
    >>> import graphens as ge
    >>> path = ge.Graph(3, [(0, 1), (1, 2)], edge_data={"weight": [1, 3]})
    >>> ge.observables.disparity(path).tolist()
    [1.0, 0.625, 1.0]
    """
    starts, _, weights = _ties(graph)
    values = np.zeros(graph.n)
    for u in range(graph.n):
        total = squares = 0.0
        for i in range(starts[u], starts[u + 1]):
            total, squares = total + weights[at(i)], squares + weights[at(i)] * weights[at(i)]
        values[u] = squares / total / total if total else math.nan
    return values


@built_in("the mean weighted clustering coefficient", WEIGHTED_PAIRS, "weighted_clustering")
def weighted_clustering(graph: Snapshot) -> float:
    r"""The mean over the nodes of Barrat's weighted clustering.

    A node with fewer than two neighbours counts as 0, so equal weights give `clustering`. Signs,
    direction and loops are ignored, and the weights on one pair add up.

    Parameters
    ----------
    {graph}

    Returns
    -------
    float
        From 0 to 1.

    See Also
    --------
    observables.clustering

    Notes
    -----
    A node of strength s with q neighbours, whose edge to v lies in t triangles, has

    .. math::

        C_u = \frac{\sum_v w_{uv} t_{uv}}{s_u (q_u - 1)}.

    It costs O(m^1.5) at worst.

    References
    ----------
    {weighted_clustering}

    Examples
    --------
    >>> import graphens as ge
    >>> round(ge.observables.weighted_clustering([(0, 1), (1, 2), (2, 0), (2, 3)]), 3)
    0.583
    """
    starts, nodes, weights = _ties(graph)
    closed, marked_by = np.zeros(graph.n), zeros(graph.arena, graph.n, np.int64)
    for u in range(graph.n):
        q = starts[u + 1] - starts[u]
        for i in range(starts[u], starts[u + 1]):
            marked_by[at(nodes[at(i)])] = u + 1
        for i in range(starts[u], starts[u + 1]):
            v = nodes[at(i)]
            first, stop = starts[at(v)], starts[at(v + 1)]
            if (stop - first) << 31 | v < q << 31 | u:  # each pair once, by its shorter list
                shared = 0
                for j in range(first, stop):
                    shared += marked_by[at(nodes[at(j)])] == u + 1
                closed[u] += shared * weights[at(i)]
                closed[at(v)] += shared * weights[at(i)]
    total = 0.0
    for u in range(graph.n):
        if closed[u]:
            strength = 0.0
            for i in range(starts[u], starts[u + 1]):
                strength += weights[at(i)]
            total += closed[u] / (strength * (starts[u + 1] - starts[u] - 1))
    return total / max(graph.n, 1)


@built_in("the mean geometric clustering coefficient", WEIGHTED_PAIRS, "onnela_clustering")
def onnela_clustering(graph: Snapshot) -> float:
    r"""The mean over the nodes of Onnela's weighted clustering, which NetworkX also uses.

    A node with fewer than two neighbours counts as 0, so equal weights give `clustering`. Signs,
    direction and loops are ignored, and the weights on one pair add up.

    Parameters
    ----------
    {graph}

    Returns
    -------
    float
        From 0 to 1.

    See Also
    --------
    observables.weighted_clustering, observables.clustering

    Notes
    -----
    With the weights w in units of the largest, a node with q neighbours has

    .. math::

        C_u = \frac{1}{q_u (q_u - 1)} \sum_{v, x} (w_{uv} w_{vx} w_{xu})^{1/3}.

    It costs O(m^1.5) at worst.

    References
    ----------
    {onnela_clustering}

    Examples
    --------
    >>> import graphens as ge
    >>> triangle = ge.Graph(3, [(0, 1), (1, 2), (2, 0)], edge_data={"weight": [1, 8, 8]})
    >>> round(ge.observables.onnela_clustering(triangle), 3)
    0.5
    """
    starts, nodes, roots = _ties(graph)
    largest = 0.0
    for i in range(starts[graph.n]):
        largest = max(largest, roots[i])
    for i in range(starts[graph.n] if largest else 0):
        roots[i] = (roots[i] / largest) ** (1 / 3)
    total, root_to = 0.0, np.zeros(graph.n)
    for u in range(graph.n):
        q = starts[u + 1] - starts[u]
        for i in range(starts[u], starts[u + 1]):
            root_to[at(nodes[at(i)])] = roots[at(i)]
        for i in range(starts[u], starts[u + 1]):
            v = nodes[at(i)]
            first, size = starts[at(v)], starts[at(v + 1)] - starts[at(v)]
            if size > 1 and size << 31 | v < q << 31 | u:  # each pair once, by its shorter list
                paths = 0.0
                for j in range(first, first + size):
                    paths += roots[at(j)] * root_to[at(nodes[at(j)])]
                total += roots[at(i)] * paths * (1 / (q * (q - 1)) + 1 / (size * (size - 1)))
        for i in range(starts[u], starts[u + 1]):
            root_to[at(nodes[at(i)])] = 0
    return total / max(graph.n, 1)


@built_in("the weighted rich-club coefficient", WEIGHTED_PAIRS, "weighted_rich_club")
def weighted_rich_club(graph: Snapshot) -> Array:
    """The weight among the nodes with more than q neighbours, indexed by q (Opsahl's ratio).

    It is divided by the weight of as many of the graph's heaviest edges, and ends where the club
    has no edge. Signs, direction and loops are ignored, and the weights on one pair add up.

    It costs O(n + m log m).

    Parameters
    ----------
    {graph}

    Returns
    -------
    ndarray
        Each ratio is at most 1.

    See Also
    --------
    observables.rich_club, plot.null_curve

    References
    ----------
    {weighted_rich_club}

    Examples
    --------
    >>> import graphens as ge
    >>> weights = {"weight": [4, 1, 4]}
    >>> path = ge.Graph(4, [(0, 1), (1, 2), (2, 3)], edge_data=weights)
    >>> ge.observables.weighted_rich_club(path).tolist()
    [1.0, 0.25]
    """
    starts, nodes, weights = _ties(graph)
    # The edges that leave the club at each q.
    links, sums = zeros(graph.arena, graph.n + 1, np.int64), np.zeros(graph.n + 1)
    ranked, count, size = np.zeros(starts[graph.n] // 2), 0, 0
    for u in range(graph.n):
        for i in range(starts[u], starts[u + 1]):
            v = nodes[at(i)]
            if u < v:
                q = min(starts[u + 1] - starts[u], starts[at(v + 1)] - starts[at(v)])
                links[at(q)] += 1
                sums[at(q)] += weights[at(i)]
                ranked[at(count)], count, size = weights[at(i)], count + 1, max(size, q)
    ranked.sort()
    ratios, within, heaviest = np.zeros(size), 0.0, 0.0
    for q in range(size, 0, -1):
        within += sums[q]
        for _ in range(links[q]):
            count -= 1
            heaviest += ranked[at(count)]
        ratios[q - 1] = within / heaviest if heaviest else math.nan
    return ratios
