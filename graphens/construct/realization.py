"""One graph with given feasible degrees, in O(m log n)."""

from dataclasses import replace

import numpy as np

from graphens.arguments import Array, require_memory
from graphens.compiler.intrinsics import at
from graphens.compiler.jit import compiled_if_worthwhile, inline, kernel
from graphens.construct.feasibility import sides, why_infeasible
from graphens.space import FixedDegrees, Space

_ONE = 1 << 31  # a heap key is a node's free ends times this, plus its rank


def realize(space: Space, degrees: FixedDegrees) -> Array:
    """The edges. They are simple if they can be: piled-up edges are slow to spread out."""
    require_memory(24 * degrees.total.sum(), f"a graph with {degrees.total.sum() // 2} edges")
    for smaller in (replace(space, loops=False, multi=False), replace(space, multi=False)):
        if why_infeasible(smaller, degrees) is None:
            return _without_repeats(smaller, degrees)
    return _with_repeats(space, degrees)


def _with_repeats(space: Space, degrees: FixedDegrees) -> Array:
    nodes = np.arange(space.n, dtype=np.int32)
    if not space.oriented:  # no node has more than half the ends, unless it may have loops
        return np.repeat(nodes, degrees.total).reshape(2, -1).T.copy()
    out, into = sides(space, degrees)
    sources = np.repeat(nodes[: space.n_sources], out)
    targets = np.repeat(nodes[space.first_target :], into)
    if space.directed:  # turn the targets until each node's lie just past its own sources
        targets = np.roll(targets, (np.cumsum(out) - np.cumsum(into) + into).max())
    return np.column_stack([sources, targets])


def _without_repeats(space: Space, degrees: FixedDegrees) -> Array:
    nodes = np.arange(space.n)
    giving = degrees.outgoing * (nodes < space.n_sources) * space.oriented
    taking = degrees.incoming * (nodes >= space.first_target)
    # Kleitman and Wang break ties by the out-degree that is left. With the givers in this order,
    # that is the same as breaking them by rank.
    order = np.argsort(giving, kind="stable")
    heap = np.sort(taking[order] * _ONE + nodes)[::-1].copy()
    edges = np.empty((degrees.total.sum() // 2, 2), np.int32)
    connect = compiled_if_worthwhile(
        _connect_greedily, (len(edges) + space.n) * space.n.bit_length()
    )
    connect(heap, giving[order], space.oriented, space.loops, edges)
    return order.astype(np.int32)[edges]


@kernel
def _connect_greedily(
    heap: Array, giving: Array, oriented: bool, loops: bool, edges: Array
) -> None:
    """Each node in turn takes the nodes with the most free ends (Havel-Hakimi, Ryser)."""
    size, m = len(heap), 0
    for turn in range(len(giving)):
        u, wanted = turn, giving[turn]
        if not oriented:
            size = _pop(heap, size)
            u, wanted = heap[size] % _ONE, heap[size] // _ONE
            if loops and wanted >= 2:
                edges[m, 0], edges[m, 1] = u, u
                m, wanted = m + 1, wanted - 2
        full = size
        while wanted:
            size = _pop(heap, size)
            if heap[size] % _ONE != u or loops:
                edges[m, 0], edges[m, 1] = u, heap[size] % _ONE
                heap[size] -= _ONE
                m, wanted = m + 1, wanted - 1
        for place in range(size, full):
            _sift_up(heap, place, heap[place])
        size = full


@inline
def _pop(heap: Array, size: int) -> int:
    """Move the largest key to just behind the heap, and return the heap's new size."""
    size -= 1
    last, heap[at(size)] = heap[at(size)], heap[0]
    place, child = 0, 1
    while child < size:
        child += int(child + 1 < size and heap[at(child + 1)] > heap[at(child)])
        heap[at(place)] = heap[at(child)]
        place, child = child, 2 * child + 1
    _sift_up(heap, place, last)
    return size


@inline
def _sift_up(heap: Array, place: int, key: int) -> None:
    while place > 0 and heap[at((place - 1) >> 1)] < key:
        heap[at(place)] = heap[at((place - 1) >> 1)]
        place = (place - 1) >> 1
    heap[at(place)] = key


def scattered(space: Space, m: int) -> Array:
    """m edges on random pairs, always the same ones, with as few repeats as there can be."""
    require_memory(48 * m, f"a graph with {m} edges")
    if m == 0:
        return np.zeros((0, 2), np.int32)
    rounds, rest = divmod(m, space.n_pairs)
    ranks = np.random.default_rng(0).choice(space.n_pairs, rest, replace=False)
    if rounds:
        ranks = np.concatenate([np.tile(np.arange(space.n_pairs), rounds), ranks])
    return space.pairs(ranks)
