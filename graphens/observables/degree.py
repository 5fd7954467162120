"""Observables of the degrees. In a directed graph a degree is in plus out, unless said."""

from __future__ import annotations

import math

import numpy as np

from graphens.arguments import Array
from graphens.compiler.jit import helper
from graphens.engine.state import State
from graphens.engine.traits import Traits
from graphens.observables.description import (
    EDGES,
    PAIRS,
    Description,
)
from graphens.observables.snapshot import Snapshot, accumulate, zeros
from graphens.observables.statistic import Statistic, built_in


@helper
def largest(values: Array) -> int:
    top = 0
    for value in values:
        top = max(top, value)
    return top


@helper
def histogram(graph: Snapshot, values: Array) -> Array:
    counts = zeros(graph.arena, largest(values) + 1, np.int64)
    for value in values:
        counts[value] += 1
    return counts


@helper
def by_rising_value(graph: Snapshot, values: Array) -> tuple[Array, Array]:
    """(starts, nodes): those with the value q are `nodes[starts[q]:starts[q + 1]]`."""
    starts = zeros(graph.arena, largest(values) + 2, np.int64)
    for value in values:
        starts[value] += 1
    accumulate(starts)
    nodes = zeros(graph.arena, graph.n, np.int64)
    for u in range(graph.n):
        starts[values[u]] -= 1
        nodes[starts[values[u]]] = u
    return starts, nodes


@built_in("the degree of each node", EDGES)
def degrees(graph: Snapshot) -> Array:
    """The degree of each node.

    In a directed graph it is in plus out, and a loop adds 2. It costs O(n + m).

    Parameters
    ----------
    {graph}

    Returns
    -------
    ndarray
        One for each node.

    See Also
    --------
    observables.degree_distribution, observables.strengths

    Examples
    --------
    >>> import graphens as ge
    >>> ge.observables.degrees([(0, 1), (1, 2)]).tolist()
    [1, 2, 1]
    """
    return graph.degrees


@helper
def _fractions(degrees: Array) -> Array:
    fractions = np.zeros(largest(degrees) + 1)
    for q in degrees:
        fractions[q] += 1
    for q in range(len(fractions)):
        fractions[q] /= max(len(degrees), 1)
    return fractions


@built_in("the degree distribution", EDGES, fill=0)
def degree_distribution(graph: Snapshot) -> Array:
    """The fraction of nodes with degree q, indexed by q from 0.

    In a directed graph the degree is in plus out. It costs O(n + m).

    Parameters
    ----------
    {graph}

    Returns
    -------
    ndarray
        It ends at the largest degree.

    See Also
    --------
    observables.in_degree_distribution, observables.out_degree_distribution,
    plot.degree_distribution

    Examples
    --------
    >>> import graphens as ge
    >>> ge.observables.degree_distribution([(0, 1), (0, 2), (0, 3)]).tolist()
    [0.0, 0.75, 0.0, 0.25]
    """
    return _fractions(graph.degrees)


@built_in("the in-degree distribution", EDGES, fill=0)
def in_degree_distribution(graph: Snapshot) -> Array:
    """The fraction of nodes that q arcs enter, indexed by q from 0. Without direction, q edges.

    It costs O(n + m).

    Parameters
    ----------
    {graph}

    Returns
    -------
    ndarray
        It ends at the largest in-degree.

    See Also
    --------
    observables.out_degree_distribution, observables.degree_distribution

    Examples
    --------
    >>> import graphens as ge
    >>> arcs = ge.Graph(4, [(0, 1), (0, 2)], directed=True)
    >>> ge.observables.in_degree_distribution(arcs).tolist()
    [0.5, 0.5]
    """
    return _fractions(graph.in_degrees)


@built_in("the out-degree distribution", EDGES, fill=0)
def out_degree_distribution(graph: Snapshot) -> Array:
    """The fraction of nodes that q arcs leave, indexed by q from 0. Without direction, q edges.

    It costs O(n + m).

    Parameters
    ----------
    {graph}

    Returns
    -------
    ndarray
        It ends at the largest out-degree.

    See Also
    --------
    observables.in_degree_distribution, observables.degree_distribution

    Examples
    --------
    >>> import graphens as ge
    >>> arcs = ge.Graph(4, [(0, 1), (0, 2)], directed=True)
    >>> ge.observables.out_degree_distribution(arcs).tolist()
    [0.75, 0.0, 0.25]
    """
    return _fractions(graph.out_degrees)


@built_in("the maximum degree", EDGES)
def max_degree(graph: Snapshot) -> int:
    """The largest degree.

    In a directed graph the degree is in plus out. It costs O(n + m).

    Parameters
    ----------
    {graph}

    Returns
    -------
    int
        0 for a graph without edges.

    See Also
    --------
    observables.degrees

    Examples
    --------
    >>> import graphens as ge
    >>> ge.observables.max_degree([(0, 1), (1, 2)])
    2
    """
    return largest(graph.degrees)


class _TwoStars(Statistic):
    """The number of pairs of edge ends that share a node: the sum of q(q - 1)/2.

    In a directed graph the degree q is in plus out. It costs O(n + m), and a step of a chain O(1).

    Parameters
    ----------
    {graph}

    Returns
    -------
    int
        The count.

    See Also
    --------
    weights.TwoStars, observables.triangles

    Examples
    --------
    >>> import graphens as ge
    >>> ge.observables.two_stars([(0, 1), (0, 2), (0, 3)])
    3
    """

    description = Description("the number of two-stars", EDGES)
    traits = Traits(can_be_zero=False, depends_on="degrees")

    def value(self, graph: Snapshot) -> int:
        total = 0
        for q in graph.degrees:
            total += q * (q - 1) // 2
        return total

    def change(self, graph: State, u: int, v: int) -> float:
        return graph.degree(u) + graph.degree(v) + (u == v)

    def of_degree(self, q: int) -> float:
        return q * (q - 1) // 2


class _Isolates(Statistic):
    """The number of nodes that are adjacent to no other. Direction and loops are ignored.

    It costs O(n + m), and a step of a chain O(1).

    Parameters
    ----------
    {graph}

    Returns
    -------
    int
        The count.

    See Also
    --------
    observables.components

    Examples
    --------
    >>> import graphens as ge
    >>> ge.observables.isolates(ge.Graph(3, [(0, 1)]))
    1
    """

    description = Description("the number of isolated nodes", PAIRS)
    traits = Traits(can_be_zero=False)

    def value(self, graph: Snapshot) -> int:
        is_joined = zeros(graph.arena, graph.n, np.int64)
        for e in range(graph.m):
            u, v = graph.edges[e, 0], graph.edges[e, 1]
            if u != v:
                is_joined[u] = is_joined[v] = 1
        return graph.n - is_joined.sum()

    def change(self, graph: State, u: int, v: int) -> float:
        return -self.is_alone(graph, u) - self.is_alone(graph, v) if u != v else 0

    def is_alone(self, graph: State, u: int) -> int:
        return 1 if graph.degree(u) == (2 * graph.multiplicity(u, u) if graph.loops else 0) else 0


two_stars = _TwoStars()._named("two_stars")
isolates = _Isolates()._named("isolates")


@built_in("the degree assortativity coefficient", EDGES, "assortativity")
def assortativity(graph: Snapshot) -> float:
    r"""Pearson's correlation of the degrees at the two ends of an edge.

    In a directed graph they are the source's out-degree and the target's in-degree. It costs
    O(n + m).

    Parameters
    ----------
    {graph}

    Returns
    -------
    float
        From -1 to 1; NaN if the degrees do not vary.

    See Also
    --------
    Assortativity, observables.neighbor_degree

    Notes
    -----
    Averaged over the edges, each taken both ways if it has no direction,

    .. math::

        r = \frac{\langle q q' \rangle - \langle q \rangle \langle q' \rangle}{\sigma_q
        \sigma_{q'}}.

    References
    ----------
    {assortativity}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.observables.assortativity([(0, 1), (1, 2)])
    -1.0
    """
    if graph.m == 0:
        return math.nan
    sources, targets = graph.out_degrees, graph.in_degrees
    source_sum = target_sum = 0.0
    for u in range(graph.n):
        source_sum += float(sources[u]) * sources[u]
        target_sum += float(targets[u]) * targets[u]
    ends = graph.m if graph.directed else 2 * graph.m
    source_mean, target_mean = source_sum / ends, target_sum / ends
    xy = xx = yy = 0.0
    for e in range(graph.m):
        x = sources[graph.edges[e, 0]] - source_mean
        y = targets[graph.edges[e, 1]] - target_mean
        xy, xx, yy = xy + x * y, xx + x * x, yy + y * y
    spread = math.sqrt(xx * yy) if graph.directed else (xx + yy) / 2
    return xy / spread if spread > 0 else math.nan


@built_in("the mean degree of the neighbours of nodes of each degree", EDGES)
def neighbor_degree(graph: Snapshot) -> Array:
    """The mean degree of the neighbours of the nodes of degree q, indexed by q from 0.

    In a directed graph the degree is in plus out. It costs O(n + m).

    Parameters
    ----------
    {graph}

    Returns
    -------
    ndarray
        NaN at 0, and at degrees that no node has.

    See Also
    --------
    observables.assortativity, observables.rich_club

    Examples
    --------
    >>> import graphens as ge
    >>> ge.observables.neighbor_degree([(0, 1), (1, 2)]).tolist()
    [nan, 2.0, 1.0]
    """
    means = np.zeros(largest(graph.degrees) + 1)
    ends = np.zeros(len(means))
    for e in range(graph.m):
        for side in range(2):
            q = graph.degrees[graph.edges[e, side]]
            means[q] += graph.degrees[graph.edges[e, 1 - side]]
            ends[q] += 1
    for q in range(len(means)):
        means[q] = means[q] / ends[q] if ends[q] else math.nan
    return means


@built_in("the rich-club coefficient", PAIRS, "rich_club")
def rich_club(graph: Snapshot) -> Array:
    r"""The density of edges among the nodes with more than q neighbours, indexed by q.

    Direction, loops and repeats are ignored. It costs O(n + m).

    Parameters
    ----------
    {graph}

    Returns
    -------
    ndarray
        It ends where fewer than two nodes are left.

    See Also
    --------
    observables.weighted_rich_club, plot.null_curve

    Notes
    -----
    If N such nodes have E edges among them,

    .. math::

        \phi(q) = \frac{2 E}{N (N - 1)}.

    References
    ----------
    {rich_club}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.observables.rich_club([(0, 1), (1, 2), (2, 0), (2, 3)]).round(3).tolist()
    [0.667, 1.0]
    """
    starts, nodes = graph.adjacency()
    members = np.zeros(graph.n + 1, np.int64)  # those that leave the club at each q
    links = np.zeros(graph.n + 1, np.int64)
    for u in range(graph.n):
        q = starts[u + 1] - starts[u]
        members[q] += 1
        for v in nodes[starts[u] : starts[u + 1]]:
            links[min(q, starts[v + 1] - starts[v])] += 1
    density = np.zeros(graph.n + 1)
    size, ends, q = graph.n - members[0], len(nodes), 0
    while size > 1:
        density[q] = ends / (size * (size - 1.0))
        q += 1
        size, ends = size - members[q], ends - links[q]
    return density[:q]
