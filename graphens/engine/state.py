"""The graph as a running chain holds it, and as moves and weights see it."""

from typing import Any, NamedTuple

from graphens.arguments import Array
from graphens.compiler.intrinsics import (
    at,
    greater,
    shift_right,
    unlikely,
    unsigned_less,
    wide,
    window,
)
from graphens.compiler.jit import ALLOCATING, INLINE, attach_method, inline, with_methods
from graphens.engine.indexes.edge_set import EdgeSet
from graphens.engine.indexes.neighbors import SIZE, START, Neighbors, count_in_both
from graphens.engine.spins import BONDS, SIGNS, bond_between, sign_between
from graphens.rng.generator import Rng

# What a chain keeps up to date beside its edges. It keeps only what its plug-ins ask for.
DEGREES, PAIRS, ROWS, NEIGHBORS = 1, 2, 4, 8
# Some weight must see the edit made in order to evaluate it.
TRIAL = 16
# Some weight is not constant.
WEIGHTED = 32
# Some move picks from the neighbour lists, so their order is part of the chain.
ORDER = 64
# Some plug-in counts common neighbours.
COMMON = 128

# Naming one of these in a plug-in's code is what asks for the structure behind it.
NEEDS_OF_NAME = {
    "degree": DEGREES,
    "in_degree": DEGREES,
    "out_degree": DEGREES,
    "has_edge": PAIRS,
    "multiplicity": PAIRS,
    "adjacent": PAIRS,
    "would_join": PAIRS,
    "find_edge": PAIRS | ROWS,
    "neighbors": PAIRS | NEIGHBORS,
    "common_neighbors": PAIRS | COMMON,
    "bond": BONDS,
}

# The `counters`: rows in use, edges gained so far by the edit on trial, steps tried and accepted.
EDGES, ON_TRIAL, STEPS, ACCEPTED = range(4)


@with_methods
class State(NamedTuple):
    """The current graph. Plug-ins only read it; docs/extending.md lists what they may use."""

    n: int
    directed: bool
    oriented: bool  # directed or bipartite: the two ends of an edge differ in kind
    loops: bool
    multi: bool
    n_sources: int  # edges start at nodes below this
    first_target: int  # and end at nodes from this on
    pinned: int  # this many rows at the top never move
    max_edges: int
    vertex_labeled: bool
    fixed_degrees: bool
    relabels: bool  # whether the law differs from that of labelled free edges
    never_empty: bool  # whether all rows are in use, always, and one of them can move
    fetches_nodes: bool
    fetches_edges: bool
    prefetching: bool
    enumerating: bool  # walking all choices of a step instead of taking it
    narrating: bool  # writing down what a step proposes
    stride: int  # random words that are set aside for each step
    needs: int
    keeps: int  # the needs, and NEIGHBORS where only they can serve COMMON
    has_index: bool  # of pairs, which the space may need even if no plug-in does
    power: float  # to which the weight is raised
    counters: Array
    ends: Array  # row e of the edge array is (ends[2e], ends[2e + 1])
    degrees: Array
    in_degrees: Array
    pairs: Any  # an `EdgeSet`, or another index with its methods
    pinned_pairs: EdgeSet
    adjacency: Neighbors
    spins: Array  # empty if there are none
    variables: Any  # a `VariableArrays`, or None without spins and signs
    changes: Any  # for `Edit`; None likewise

    def n_movable(self) -> int:
        """The number of edges that are not pinned."""
        return (len(self.ends) >> 1 if self.never_empty else self.counters[EDGES]) - self.pinned

    def random_end(self, rng: Rng) -> tuple[int, int]:
        """A uniform (row, side) of a movable edge. The row is -1 if there is none."""
        movable = self.n_movable()
        end = rng.below(2 * movable)
        return (self.pinned + shift_right(end, 1) if self.never_empty or movable else -1), end & 1

    def random_edge(self, rng: Rng) -> tuple[int, int, int]:
        """A uniform (row, u, v). An edge that has no direction comes either way round."""
        row, side = self.random_end(rng)
        return self.turned_edge(row, side)

    def turned_edge(self, row: int, side: int) -> tuple[int, int, int]:
        """(row, u, v), with that side first if the edge has no direction."""
        first = 2 * greater(row, 0) + (0 if self.oriented else side)
        return row, wide(self.ends[at(first)]), wide(self.ends[at(first ^ 1)])

    def random_node(self, rng: Rng, side: int) -> int:
        """A uniform node that can be the first (side 0) or second (side 1) end of an edge."""
        first = self.first_target if side else 0
        return first + rng.below((self.n if side else self.n_sources) - first)

    def edge(self, row: int) -> tuple[int, int]:
        """The ends of an edge. Row -1, which stands for no edge, gives an arbitrary pair."""
        if unlikely(row >= self.counters[EDGES]):
            raise IndexError("graph.edge(row) was asked for a row beyond the last edge")
        first = 2 * greater(row, 0)
        return wide(self.ends[at(first)]), wide(self.ends[at(first + 1)])

    def degree(self, u: int) -> int:
        _require(self.keeps & DEGREES, u, self.n)
        return wide(self.degrees[at(u)])

    def in_degree(self, u: int) -> int:
        return wide(self.in_degrees[at(u)]) if self.degree(u) and self.directed else self.degree(u)

    def out_degree(self, u: int) -> int:
        return self.degree(u) - (self.in_degree(u) if self.directed else 0)

    def multiplicity(self, u: int, v: int) -> int:
        """The number of edges from u to v."""
        _require(self.has_index, 0, 1)
        if not (unsigned_less(u, self.n) & unsigned_less(v, self.n)):
            _require(1, u | v, 1 << 31)
            return 0
        return self.pairs.copies(u, v, self.directed, self.multi)

    def has_edge(self, u: int, v: int) -> bool:
        return self.multiplicity(u, v) > 0

    def adjacent(self, u: int, v: int) -> bool:
        """Whether an edge joins u and v in either direction."""
        return self.has_edge(u, v) or (self.directed and self.has_edge(v, u))

    def would_join(self, u: int, v: int) -> bool:
        """Whether the edge that `change` is asked about makes two distinct nodes adjacent."""
        return u != v and not ((self.multi or self.directed) and self.adjacent(u, v))

    def find_edge(self, u: int, v: int) -> int:
        """The row of the edge from u to v, or -1. Not for spaces with multi-edges."""
        _require(self.keeps & ROWS, u | v, 1 << 31)
        return self.pairs.row(u, v, self.directed)

    def neighbors(self, u: int) -> Array:
        """The other nodes adjacent to u, each once, in no order."""
        _require(self.keeps & NEIGHBORS, u, self.n)
        start = self.adjacency.lists[at(u), START]
        return window(self.adjacency.pool, start, self.adjacency.lists[at(u), SIZE])

    def common_neighbors(self, u: int, v: int) -> int:
        """The number of other nodes adjacent to both u and v."""
        _require(self.keeps & (COMMON | NEIGHBORS), u, self.n)
        _require(1, v, self.n)
        if not self.keeps & NEIGHBORS:
            return self.pairs.common(u, v)
        lists, pool = self.adjacency.lists, self.adjacency.pool
        swap = lists[at(u), SIZE] > lists[at(v), SIZE]
        few, many = (v, u) if swap else (u, v)
        start, size = lists[at(many), START], lists[at(many), SIZE]
        first, count = lists[at(few), START], lists[at(few), SIZE]
        if size <= self.pairs.longest_scan():
            return count_in_both(pool, start, size, first, count)
        common = 0
        for i in range(first, first + count):
            w = wide(pool[at(i)])
            joined = self.pairs.copies(w, many, self.directed, self.multi)
            if self.directed:
                joined |= self.pairs.copies(many, w, self.directed, self.multi)
            common += (joined > 0) & (w != many)
        return common

    def spin(self, u: int) -> int:
        if unlikely(not unsigned_less(u, len(self.spins))):
            raise IndexError(
                "graph.spin(u) was asked about a node that does not exist, or that has no spin; "
                "for spins, use ge.Spins(base, weight)"
            )
        return wide(self.spins[at(u)])

    def sign(self, u: int, v: int) -> int:
        """Of the edge from u to v; 0 if there is none, and a sum if there are several."""
        if unlikely(self.keeps & SIGNS == 0):
            raise ValueError("graph.sign(u, v) needs signs; use ge.Signs(base, weight)")
        _require(1, u, self.n)
        return sign_between(self.variables, self.ends, u, v, self.directed)

    def bond(self, u: int, v: int) -> float:
        """As `sign`, from `edge_data["weight"]`."""
        if unlikely(self.keeps & BONDS == 0):
            raise ValueError(
                "graph.bond(u, v) needs ge.Spins on a fixed or quenched graph, with a finite "
                "number for each edge in edge_data['weight']"
            )
        _require(1, u, self.n)
        return bond_between(self.variables, self.ends, u, v, self.directed)

    @property
    def m(self) -> int:
        return self.counters[EDGES] + self.counters[ON_TRIAL]


# Numba lets a function return an array only if it may allocate.
attach_method(State, "neighbors", options=INLINE | ALLOCATING)


@inline
def _require(kept: int, node: int, n: int) -> None:
    if unlikely(kept == 0):
        raise TypeError(
            "a plug-in reads a part of the graph that the chain does not keep: "
            "call the graph's method in the plug-in's own code or in a function that it names"
        )
    if unlikely(not unsigned_less(node, n)):
        raise IndexError("a plug-in asked the graph about a node that does not exist")
