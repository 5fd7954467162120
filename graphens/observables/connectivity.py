"""Observables of components and distances."""

from __future__ import annotations

import math

import numpy as np

from graphens.arguments import Array
from graphens.compiler.intrinsics import at, count_bits, wrap_add
from graphens.compiler.jit import helper, inline
from graphens.observables.description import (
    ARCS,
    PAIRS,
)
from graphens.observables.snapshot import Snapshot, arcs, arcs_into, zeros
from graphens.observables.statistic import built_in

Lists = tuple[Array, Array]  # as `arcs` gives them


@inline
def root_of(links: Array, u: int) -> int:
    """In a union-find forest, `links` holds a node's parent, or minus the size of a root."""
    while links[at(u)] >= 0:
        parent = links[at(u)]
        if links[at(parent)] >= 0:
            links[at(u)] = links[at(parent)]
        u = parent
    return u


@inline
def unite(links: Array, u: int, v: int) -> bool:
    """Join the trees of u and v; False if they were one already."""
    u, v = root_of(links, u), root_of(links, v)
    if u == v:
        return False
    large, small = (u, v) if links[u] <= links[v] else (v, u)
    links[large] += links[small]
    links[small] = large
    return True


@helper
def _forest(graph: Snapshot) -> Array:
    links = zeros(graph.arena, graph.n, np.int64)
    links[:] = -1
    for e in range(graph.m):
        unite(links, int(graph.edges[e, 0]), int(graph.edges[e, 1]))
    return links


@built_in("the number of connected components", PAIRS)
def components(graph: Snapshot) -> int:
    """The number of connected components, direction ignored. An isolated node is one.

    It costs about O(n + m).

    Parameters
    ----------
    {graph}

    Returns
    -------
    int
        The count.

    See Also
    --------
    observables.giant_component, weights.Connected

    Examples
    --------
    >>> import graphens as ge
    >>> ge.observables.components(ge.Graph(4, [(0, 1), (1, 2)]))
    2
    """
    total = 0
    for link in _forest(graph):
        total += int(link < 0)
    return total


@built_in("the size of the largest connected component", PAIRS)
def giant_component(graph: Snapshot) -> int:
    """The number of nodes in the largest component, direction ignored.

    It costs about O(n + m).

    Parameters
    ----------
    {graph}

    Returns
    -------
    int
        A number of nodes, and not their share.

    See Also
    --------
    observables.components

    Examples
    --------
    >>> import graphens as ge
    >>> ge.observables.giant_component(ge.Graph(4, [(0, 1), (1, 2)]))
    3
    """
    size = 0
    for link in _forest(graph):
        size = max(size, -link)
    return size


@helper
def _outwards(graph: Snapshot, starts: Array, nodes: Array) -> tuple[Array, Array]:
    """The nodes by their distance from the largest hub of their component, and those distances."""
    links, hubs = _forest(graph), zeros(graph.arena, graph.n, np.int64)
    hubs[:] = -1
    for u in range(graph.n):
        root = root_of(links, u)
        if hubs[root] < 0 or graph.degrees[u] > graph.degrees[hubs[root]]:
            hubs[root] = u
    order, depth = zeros(graph.arena, graph.n, np.int64), zeros(graph.arena, graph.n, np.int64)
    depth[:] = -1
    size = 0
    for hub in hubs:
        if hub >= 0:
            order[size], depth[hub] = hub, 0
            size += 1
    for u in order:
        for v in nodes[starts[u] : starts[u + 1]]:
            if depth[v] < 0:
                order[size], depth[v] = v, depth[u] + 1
                size += 1
    return order, depth


@helper
def _search(out: Lists, into: Lists, sources: Array, work: Array, pairs: Array) -> int:
    """Up to 64 searches at once, in the bits of a word. Adds to `pairs`; returns the farthest."""
    n, size, bit, distance = len(out[0]) - 1, len(sources), 1, 0
    seen, fresh, arriving = work[:n], work[n : 2 * n], work[2 * n : 3 * n]
    front, following = work[3 * n : 4 * n + 1], work[4 * n + 1 :]
    work[: 2 * n] = 0
    for i in range(size):
        front[i], seen[sources[i]], fresh[sources[i]] = sources[i], bit, bit
        bit = wrap_add(bit, bit)
    while size:
        reached = 0
        is_wide = 8 * size > n  # such a front is read by its neighbours, which writes less
        starts, nodes = into if is_wide else out
        if is_wide:
            for w in range(n):
                news = 0
                for i in range(starts[w], starts[w + 1] if seen[w] != -1 else 0):
                    news |= fresh[at(nodes[at(i)])]
                arriving[w], following[at(reached)] = news & ~seen[w], w
                reached += int(arriving[w] != 0)
        else:
            for u in front[:size]:
                for i in range(starts[u], starts[u + 1]):
                    v = at(nodes[at(i)])
                    news = fresh[u] & ~seen[v]
                    following[at(reached)] = v
                    reached += int((news != 0) & (arriving[v] == 0))
                    arriving[v] |= news
        distance += 1
        for v in following[:reached]:
            seen[v] |= arriving[v]
            fresh[v], arriving[v] = arriving[v], 0
            pairs[distance] += count_bits(fresh[v])
        front, following, size = following, front, reached
    return distance - 1


@helper
def _distances(graph: Snapshot) -> Array:
    """How many ordered pairs lie at each distance."""
    out = arcs(graph, not graph.directed)
    into = arcs_into(graph) if graph.directed else out
    work, sources = zeros(graph.arena, 5 * graph.n + 2, np.int64), zeros(graph.arena, 64, np.int64)
    pairs, longest = zeros(graph.arena, graph.n + 1, np.int64), 0
    for first in range(0, graph.n, 64):
        size = min(64, graph.n - first)
        for i in range(size):
            sources[i] = first + i
        longest = max(longest, _search(out, into, sources[:size], work, pairs))
    return pairs[: longest + 1]


@built_in("the distribution of geodesic distances", ARCS, fill=0)
def distances(graph: Snapshot) -> Array:
    """The number of pairs at each distance, indexed by it; ordered pairs if edges have direction.

    Pairs without a path are left out. It costs O(nm).

    Parameters
    ----------
    {graph}

    Returns
    -------
    ndarray
        It starts with 0 at distance 0.

    See Also
    --------
    observables.mean_distance, observables.diameter

    Examples
    --------
    >>> import graphens as ge
    >>> ge.observables.distances([(0, 1), (1, 2)]).tolist()
    [0, 2, 1]
    """
    pairs = _distances(graph)
    for distance in range(len(pairs)):
        pairs[distance] //= 1 if graph.directed else 2
    return pairs


@built_in("the mean shortest-path length", ARCS)
def mean_distance(graph: Snapshot) -> float:
    """The mean length of shortest paths, along the direction, over the pairs that have one.

    It costs O(nm).

    Parameters
    ----------
    {graph}

    Returns
    -------
    float
        In edges; NaN if no pair has a path.

    See Also
    --------
    observables.distances, observables.efficiency, observables.weighted_mean_distance

    Examples
    --------
    >>> import graphens as ge
    >>> round(ge.observables.mean_distance([(0, 1), (1, 2)]), 3)
    1.333
    """
    pairs = total = 0.0
    for distance, count in enumerate(_distances(graph)):
        pairs, total = pairs + count, total + distance * float(count)
    return total / pairs if pairs else math.nan


@built_in("the global efficiency", ARCS, "efficiency")
def efficiency(graph: Snapshot) -> float:
    r"""The global efficiency: the mean of 1 / distance over all ordered pairs, along the direction.

    A pair without a path adds 0, so it suits graphs that fall apart. It costs O(nm).

    Parameters
    ----------
    {graph}

    Returns
    -------
    float
        From 0 to 1.

    See Also
    --------
    observables.weighted_efficiency, observables.mean_distance

    Notes
    -----
    With the distances d,

    .. math::

        E = \frac{1}{n (n - 1)} \sum_{u \ne v} \frac{1}{d_{uv}}.

    References
    ----------
    {efficiency}

    Examples
    --------
    >>> import graphens as ge
    >>> round(ge.observables.efficiency([(0, 1), (1, 2)]), 4)
    0.8333
    """
    pairs, total = _distances(graph), 0.0
    for distance in range(1, len(pairs)):
        total += pairs[distance] / distance
    return total / max(graph.n * (graph.n - 1), 1)


@built_in("the diameter", PAIRS)
def diameter(graph: Snapshot) -> int:
    """The longest of the shortest paths, over the pairs that have one.

    Direction, loops and repeats are ignored. It costs at most O(nm), and nearer O(m) if there are
    hubs.

    Parameters
    ----------
    {graph}

    Returns
    -------
    int
        In edges.

    See Also
    --------
    observables.distances

    Examples
    --------
    >>> import graphens as ge
    >>> ge.observables.diameter([(0, 1), (1, 2)])
    2
    """
    out = arcs(graph, True)
    order, depth = _outwards(graph, out[0], out[1])
    work = zeros(graph.arena, 5 * graph.n + 2, np.int64)
    pairs, longest, left = zeros(graph.arena, graph.n + 1, np.int64), 0, graph.n
    # Two nodes within d of their hub are at most 2d apart, so only the outer ones need a search.
    while left and 2 * depth[order[left - 1]] > longest:
        size = min(64, left)
        left -= size
        longest = max(longest, _search(out, out, order[left : left + size], work, pairs))
    return longest
