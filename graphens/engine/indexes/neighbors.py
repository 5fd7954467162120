"""Each node's distinct neighbours, in either direction, as unordered lists in one pool.

A list that outgrows its place moves to the end of the pool. Python compacts a full pool.
"""

from typing import NamedTuple

import numpy as np

from graphens.arguments import Array
from graphens.compiler.intrinsics import at, count_bits, greater, lesser, lowest_bit, unlikely
from graphens.compiler.jit import inline, rare
from graphens.compiler.vectors import LANES, matches, matches_any

START, SIZE, CAPACITY = range(3)
USED, LARGEST = range(2)


class Neighbors(NamedTuple):
    lists: Array  # a row per node: START in the pool, SIZE, CAPACITY
    pool: Array
    totals: Array  # how much of the pool is USED, and the LARGEST capacity


def new_neighbors(sizes: Array, edit_size: int) -> Neighbors:
    """Empty lists with room for `sizes` neighbours and some more."""
    capacities = sizes + sizes // 4 + 4
    lists = np.zeros((len(sizes), 3), np.int64)
    lists[:, START] = np.cumsum(capacities) - capacities
    lists[:, CAPACITY] = capacities
    totals = np.array([capacities.sum(), capacities.max(initial=0)], np.int64)
    size = 2 * totals[USED] + 2 * _worst_growth(totals, edit_size)
    return Neighbors(lists, np.zeros(size, np.int32), totals)


def compacted(old: Neighbors, edit_size: int) -> Neighbors:
    """The same lists in the same order, so that the chain goes on as it would have."""
    new = new_neighbors(old.lists[:, SIZE], edit_size)
    sizes = new.lists[:, SIZE] = old.lists[:, SIZE]
    within = np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    places, new_places = (np.repeat(x.lists[:, START], sizes) + within for x in (old, new))
    new.pool[new_places] = old.pool[places]
    return new


@inline
def _worst_growth(totals: Array, added: int) -> int:
    # Every end of every new edge may move the largest list; a search reads a whole line.
    return 2 * added * 2 * (totals[LARGEST] + 2 * added) + LANES


@inline
def pool_has_room(neighbors: Neighbors, added: int) -> bool:
    return neighbors.totals[USED] + _worst_growth(neighbors.totals, added) <= len(neighbors.pool)


@inline
def holds(neighbors: Neighbors, u: int, v: int) -> bool:
    start, left = neighbors.lists[at(u), START], neighbors.lists[at(u), SIZE]
    while unlikely(left > LANES) and matches(neighbors.pool, start, v) == 0:
        start, left = start + LANES, left - LANES
    return matches(neighbors.pool, start, v) & (1 << lesser(left, LANES)) - 1 != 0


@inline
def count_in_both(pool: Array, start: int, size: int, first: int, count: int) -> int:
    """Of two lists, the second of which is no longer."""
    if size <= LANES:  # one vector, and the shorter mostly half of one
        shared = matches_any(pool, start, first, count)
        if unlikely(count > LANES // 2):
            shared |= matches_any(pool, start, first + LANES // 2, count - LANES // 2)
        return count_bits(shared & (1 << size) - 1)
    common = 0
    for done in range(0, size, LANES):
        shared = 0
        for seen in range(0, count, LANES // 2):
            shared |= matches_any(pool, start + done, first + seen, count - seen)
        common += count_bits(shared & (1 << lesser(size - done, LANES)) - 1)
    return common


@inline
def append(neighbors: Neighbors, u: int, v: int, place: int) -> None:
    """Add v to the list of u: at the end, or at the `place` from which `drop` took it."""
    lists, pool = neighbors.lists, neighbors.pool
    size = lists[at(u), SIZE]
    if unlikely(size == lists[at(u), CAPACITY]):
        _move_to_end(lists, pool, neighbors.totals, u)
    start = lists[at(u), START]
    lists[at(u), SIZE] = size + 1
    if place >= 0:
        pool[at(start + size)] = pool[at(start + place)]
    pool[at(start + (place if place >= 0 else size))] = v


@inline
def drop(neighbors: Neighbors, u: int, v: int) -> int:
    """Take v from the list of u, and return the place that it had."""
    lists, pool = neighbors.lists, neighbors.pool
    start, last = lists[at(u), START], lists[at(u), SIZE] - 1
    line = start
    while matches(pool, line, v) == 0:
        line += LANES
    found = line + lowest_bit(matches(pool, line, v))
    pool[at(found)] = pool[at(start + last)]
    lists[at(u), SIZE] = last
    return found - start


@rare
def _move_to_end(lists: Array, pool: Array, totals: Array, u: int) -> None:
    for i in range(lists[u, SIZE]):
        pool[totals[USED] + i] = pool[lists[u, START] + i]
    lists[u, START] = totals[USED]
    lists[u, CAPACITY] *= 2
    totals[USED] += lists[u, CAPACITY]
    totals[LARGEST] = greater(totals[LARGEST], lists[u, CAPACITY])
