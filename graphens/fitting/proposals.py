"""The move of a fit, which offers edges where the model is likely to accept them.

In a sparse graph most edges lie within groups, return an arc, or close a triangle. A uniform pair
is seldom one of those, so such an edge would seldom be added, and as seldom be removed.
"""

import numpy as np

from graphens.arguments import Array
from graphens.compiler.intrinsics import at, lowest_bit, wide
from graphens.compiler.vectors import LANES
from graphens.direct.picker import new_picker
from graphens.engine.edit import Edit
from graphens.engine.state import State
from graphens.fitting.pair_lists import is_among, sorted_keys
from graphens.moves.add_remove import AddRemove
from graphens.observables.common_neighbors import maybe_common
from graphens.rng.generator import MODE, PEEKING, Rng
from graphens.space import Space

_WAYS = 8  # shares of the additions are so many parts of this
_REVERSE, _CLOSING = 2, 3  # such parts, of about the share of edges that each serves best
_UNIFORM = 0.2  # of the offers by class, for the pairs that the pairwise terms underrate


class GuidedAddRemove(AddRemove):
    """With equal probability, remove a uniform edge or add one.

    The pair to add is the reverse of an arc, or comes from the classes of the nodes: two `classes`
    get offers in proportion to the `probabilities` of their edges. With `pairs`, only those are
    ever added, and each is a cell of its own.
    """

    edge_words = 0b010

    def __init__(
        self, space: Space, classes: Array, probabilities: Array, pairs: Array | None = None
    ) -> None:
        self.classes, self.keys = classes, sorted_keys(pairs, space.directed)
        self.reverse = _REVERSE if space.directed and not (space.loops or space.multi) else 0
        self.closing = 0
        if pairs is None:
            self.members = np.argsort(classes, kind="stable")
            sizes = np.bincount(classes)
            starts = np.cumsum(sizes) - sizes
            first = self.members[starts]
            is_open = np.outer(first < space.n_sources, first >= space.first_target)
            r, s = np.nonzero(is_open & (probabilities > 0))
            self.cells = np.column_stack([starts[r], sizes[r], starts[s], sizes[s]])
        else:
            self.members, (r, s) = pairs.ravel().astype(np.int64), classes[pairs].T
            self.cells = np.arange(len(pairs))[:, None] * [2, 0, 2, 0] + [0, 1, 1, 1]
        counts = 1.0 * self.cells[:, 1] * self.cells[:, 3]
        table = probabilities if space.oriented else probabilities + probabilities.T
        table = (1 - _UNIFORM) * table / (table[r, s] @ counts) + _UNIFORM / counts.sum()
        picker = new_picker(np.zeros(len(counts), np.int64), 1, table[r, s] * counts)
        self.keep, self.slots = picker.keep, picker.nodes
        # Without direction, the cells of two classes hold each pair both ways.
        self.offers = table * (1 if space.oriented or pairs is not None else 2)

    def propose(self, graph: State, rng: Rng, edit: Edit) -> float:
        word = rng.below(2 * _WAYS * len(self.keep))
        way, is_removal = word % _WAYS, word // _WAYS % 2 == 1
        if is_removal:
            row = graph.random_end(rng)[0]
            u, v = graph.edge(row)
            edit.remove(row)
            is_valid = row >= 0
        else:
            if way >= self.reverse + self.closing:
                u, v = self.from_cell(rng, word // (2 * _WAYS))
                is_valid = True
            else:
                u, v = self.near_edge(graph, rng, way < self.reverse)
                is_valid = u != v and is_among(self.keys, u, v, graph.directed)
            edit.add(u, v)
            is_valid = is_valid and (graph.multi or not graph.has_edge(u, v))
        if not is_valid or (graph.prefetching and rng.cursor[MODE] == PEEKING):
            return 1.0 * is_valid
        # Both directions are judged on the graph without the edge.
        movable = graph.n_movable() + 1 - is_removal
        reverse_ratio = movable * self.offer(graph, u, v, graph.m - is_removal)
        return reverse_ratio if is_removal else 1 / reverse_ratio

    def from_cell(self, rng: Rng, slot: int) -> tuple[int, int]:
        cell = at(self.slots[at(slot), at(wide(not rng.chance(self.keep[at(slot)])))])
        i, j = divmod(rng.below(self.cells[cell, 1] * self.cells[cell, 3]), self.cells[cell, 3])
        return self.members[at(self.cells[cell, 0] + i)], self.members[at(self.cells[cell, 2] + j)]

    def near_edge(self, graph: State, rng: Rng, is_reverse: bool) -> tuple[int, int]:
        """A pair that a uniform edge leads to; a loop if there is none."""
        if graph.m == 0:
            return 0, 0
        end = rng.below(2 * graph.m) | is_reverse
        u, w = wide(graph.ends[at(end)]), wide(graph.ends[at(end ^ 1)])
        return u, w if is_reverse else self.next_to(graph, rng, w)

    def offer(self, graph: State, u: int, v: int, m: int) -> float:
        """The probability that an addition to `m` edges picks this pair."""
        by_class = self.offers[at(self.classes[at(u)]), at(self.classes[at(v)])]
        if u == v and not graph.directed:  # the engine counts a loop half
            by_class *= 2
        near = self.closing * self.paths_between(graph, u, v)
        if graph.directed:
            near += self.reverse * graph.has_edge(v, u)
        return ((_WAYS - self.reverse - self.closing) * by_class + near / max(m, 1)) / _WAYS

    def next_to(self, graph: State, rng: Rng, w: int) -> int:
        return w

    def paths_between(self, graph: State, u: int, v: int) -> float:
        return 0.0


class ClosingAddRemove(GuidedAddRemove):
    """It also offers to join the two ends of a path of two edges. For simple graphs."""

    def __init__(
        self, space: Space, classes: Array, probabilities: Array, pairs: Array | None = None
    ) -> None:
        super().__init__(space, classes, probabilities, pairs)
        self.closing = _CLOSING

    def next_to(self, graph: State, rng: Rng, w: int) -> int:
        around = graph.neighbors(w)
        return wide(around[at(rng.below(len(around)))])

    def paths_between(self, graph: State, u: int, v: int) -> float:
        """The probability of such a path from u to v, times the number of edges."""
        few, many = (u, v) if len(graph.neighbors(u)) <= len(graph.neighbors(v)) else (v, u)
        around, total = graph.neighbors(few), 0.0
        for done in range(0, len(around), LANES):
            bits = maybe_common(graph, few, many, done)
            while bits:
                w, bits = wide(around[at(done + lowest_bit(bits))]), bits & bits - 1
                if w != many and graph.adjacent(w, many):
                    is_single = graph.directed and not graph.has_edge(u, w) & graph.has_edge(w, u)
                    total += (0.5 if is_single else 1.0) / len(graph.neighbors(w))
        return total
