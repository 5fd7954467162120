"""Cores: the largest subgraphs in which each node has at least k neighbours."""

from __future__ import annotations

import numpy as np

from graphens.arguments import Array
from graphens.compiler.intrinsics import at
from graphens.compiler.jit import helper
from graphens.observables.degree import by_rising_value, largest
from graphens.observables.description import (
    PAIRS,
)
from graphens.observables.snapshot import Snapshot, zeros
from graphens.observables.statistic import built_in


@helper
def _peel(graph: Snapshot) -> Array:
    """Take away a poorest node again and again, keeping the rest sorted, in O(n + m)."""
    starts, nodes = graph.adjacency()
    left, place = zeros(graph.arena, graph.n, np.int64), zeros(graph.arena, graph.n, np.int64)
    for u in range(graph.n):
        left[u] = starts[u + 1] - starts[u]
    first_with, order = by_rising_value(graph, left)
    for i in range(graph.n):
        place[order[i]] = i
    for i in range(graph.n):
        u = order[i]
        for j in range(starts[u], starts[u + 1]):
            v = nodes[at(j)]
            if left[at(v)] > left[u]:
                front = first_with[at(left[at(v)])]
                w = order[at(front)]
                order[at(front)], order[at(place[at(v)])] = v, w
                place[at(w)], place[at(v)] = place[at(v)], front
                first_with[at(left[at(v)])] += 1
                left[at(v)] -= 1
    return left


@built_in("the core number of each node", PAIRS, "cores")
def core_numbers(graph: Snapshot) -> Array:
    """For each node, the largest k of a k-core that holds it.

    The k-core is the largest subgraph in which each node has at least k neighbours. Direction,
    loops and repeats are ignored. It costs O(n + m).

    Parameters
    ----------
    {graph}

    Returns
    -------
    ndarray
        One for each node.

    See Also
    --------
    observables.degeneracy

    References
    ----------
    {cores}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.observables.core_numbers([(0, 1), (1, 2), (2, 0), (2, 3)]).tolist()
    [2, 2, 2, 1]
    """
    return _peel(graph)


@built_in("the largest core number", PAIRS, "cores")
def degeneracy(graph: Snapshot) -> int:
    """The largest k for which some subgraph gives each of its nodes k neighbours.

    Direction, loops and repeats are ignored. It costs O(n + m).

    Parameters
    ----------
    {graph}

    Returns
    -------
    int
        The largest of the core numbers.

    See Also
    --------
    observables.core_numbers

    References
    ----------
    {cores}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.observables.degeneracy([(0, 1), (1, 2), (2, 0), (2, 3)])
    2
    """
    return largest(_peel(graph))
