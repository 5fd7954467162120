"""The edges at each node, loops and repeats too, for moves that change spins or signs.

End 2e is the first of row e, and end 2e + 1 its second. To walk round u, start at `first(u)` and go
to the `following` place until `stop(u)`.
"""

from typing import NamedTuple

import numpy as np

from graphens.arguments import Array
from graphens.compiler.intrinsics import at, lesser, opaque, prefetch, wide
from graphens.compiler.jit import compiled_if_worthwhile, kernel, with_methods
from graphens.graph.scans import count_nodes


@with_methods
class Lists(NamedTuple):
    """Of a fixed graph. Where there are signs, each node's list is sorted by neighbour."""

    starts: Array
    nodes: Array  # at the other end
    own_ends: Array

    def first(self, u: int) -> int:
        return wide(self.starts[at(u)])

    def stop(self, u: int) -> int:
        return wide(self.starts[at(u + 1)])

    def following(self, place: int) -> int:
        return opaque(place + 1)

    def neighbor(self, place: int, ends: Array) -> int:
        return wide(self.nodes[at(place)])

    def end(self, place: int) -> int:
        return wide(self.own_ends[at(place)])

    def seek(self, place: int, stop: int, v: int) -> int:
        """The first place from this one on whose neighbour is at least v."""
        if place < stop and self.nodes[at(place)] >= v:
            return place
        while place < stop:
            middle = place + stop >> 1
            is_below = self.nodes[at(middle)] < v
            place, stop = (middle + 1, stop) if is_below else (place, middle)
        return place

    def unlink(self, end: int) -> None:
        pass

    def link(self, end: int, u: int) -> None:
        pass

    def swap_rows(self, row: int, other: int) -> None:
        pass

    def exchange(self, a: int, c: int) -> None:
        pass

    def fetch(self, far: int, near: int) -> None:
        prefetch(self.starts, far)
        prefetch(self.nodes, self.starts[at(near)])

    def fetch_around(self, u: int, hops: int, ends: Array) -> None:
        pass

    def fetch_end(self, end: int) -> None:
        pass

    def fetch_links(self, end: int) -> None:
        pass

    def fetch_node(self, u: int) -> None:
        pass


@with_methods
class Rings(NamedTuple):
    """Of a graph that moves. Each end has a stub, and a node's stubs are linked in a ring.

    Their order depends on the past, so nothing that is drawn may depend on it.
    """

    links: Array  # the next and the previous place of each stub, and then of each node
    stubs: Array  # of each end
    own_ends: Array  # of each stub

    def first(self, u: int) -> int:
        return self.following(self.stop(u))

    def stop(self, u: int) -> int:
        return len(self.stubs) + u

    def following(self, place: int) -> int:
        return wide(self.links[at(2 * place)])

    def neighbor(self, place: int, ends: Array) -> int:
        return wide(ends[at(self.end(place) ^ 1)])

    def end(self, place: int) -> int:
        return wide(self.own_ends[at(place)])

    def seek(self, place: int, stop: int, v: int) -> int:
        return stop

    def unlink(self, end: int) -> None:
        links, stub = self.links, wide(self.stubs[at(end)])
        after, before = wide(links[at(2 * stub)]), wide(links[at(2 * stub + 1)])
        links[at(2 * before)], links[at(2 * after + 1)] = after, before

    def link(self, end: int, u: int) -> None:
        links, stub, before = self.links, wide(self.stubs[at(end)]), self.stop(u)
        after = wide(links[at(2 * before)])
        links[at(2 * before)] = links[at(2 * after + 1)] = stub
        links[at(2 * stub)], links[at(2 * stub + 1)] = after, before

    def swap_rows(self, row: int, other: int) -> None:
        stubs, ends = self.stubs, self.own_ends
        for side in range(2):
            a, b = 2 * row + side, 2 * other + side
            of_a, of_b = stubs[at(a)], stubs[at(b)]
            stubs[at(a)], stubs[at(b)], ends[at(of_a)], ends[at(of_b)] = of_b, of_a, b, a

    def exchange(self, a: int, c: int) -> None:
        """These ends come first in their rows, and trade partners. Every stub stays at its node."""
        stubs, ends = self.stubs, self.own_ends
        of_a, of_b, of_c, of_d = stubs[at(a)], stubs[at(a ^ 1)], stubs[at(c)], stubs[at(c ^ 1)]
        a, c = a & -2, c & -2
        stubs[at(a)], stubs[at(a + 1)], stubs[at(c)], stubs[at(c + 1)] = of_a, of_d, of_c, of_b
        ends[at(of_a)], ends[at(of_d)], ends[at(of_c)], ends[at(of_b)] = a, a + 1, c, c + 1

    def fetch(self, far: int, near: int) -> None:
        pass

    def fetch_around(self, u: int, hops: int, ends: Array) -> None:
        """The places so many hops from u either way. Those before them should be in the cache."""
        for way in range(2):
            place = passed = self.stop(u)
            for _ in range(hops):
                place, passed = wide(self.links[at(2 * place + way)]), place
            prefetch(self.links, 2 * place)
            prefetch(self.own_ends, place)
            prefetch(ends, self.end(lesser(passed, len(self.stubs) - 1)))

    def fetch_end(self, end: int) -> None:
        prefetch(self.stubs, end)

    def fetch_links(self, end: int) -> None:
        prefetch(self.links, 2 * wide(self.stubs[at(end)]))

    def fetch_node(self, u: int) -> None:
        prefetch(self.links, 2 * self.stop(u))


@kernel
def _place_ends(ends: Array, order: Array, places: Array, listed: Array) -> None:
    for end in order:
        listed[places[ends[end]]] = end
        places[ends[end]] += 1


def new_lists(n: int, ends: Array, is_sorted: bool) -> Lists:
    starts = np.concatenate([[0], np.cumsum(count_nodes(ends, n))])
    listed = np.arange(len(ends), dtype=np.int32)
    for _ in range(1 + is_sorted):  # the second pass takes them in the order of their other node
        order, listed = listed ^ 1, np.empty_like(listed)
        compiled_if_worthwhile(_place_ends, len(ends))(ends, order, starts.copy(), listed)
    return Lists(starts.astype(np.uint32), ends[listed ^ 1], listed)


def new_rings(n: int, ends: Array, capacity: int) -> Rings:
    lists = new_lists(n, ends, False)
    starts, listed = lists.starts.astype(np.int64), lists.own_ends
    places = np.insert(listed, starts[:-1], 2 * capacity + np.arange(n))  # each node, then its ends
    following = np.roll(places, -1)
    following[starts[1:] + np.arange(n)] = 2 * capacity + np.arange(n)
    links = np.repeat(np.arange(2 * capacity + n, dtype=np.uint32), 2)
    links[2 * places.astype(np.int64)], links[2 * following.astype(np.int64) + 1] = (
        following,
        places,
    )
    return Rings(links, *np.tile(np.arange(2 * capacity, dtype=np.uint32), (2, 1)))
