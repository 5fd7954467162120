"""The sixteen classes of three nodes in a directed graph. Loops and repeats are ignored."""

from __future__ import annotations

import itertools
import math

import numpy as np

from graphens.arguments import Array, one_of
from graphens.compiler.intrinsics import at, lesser, prefetch, wide
from graphens.compiler.jit import helper
from graphens.engine.state import State
from graphens.engine.traits import Traits
from graphens.graph.unobserved import as_observed
from graphens.hints import GraphLike
from graphens.observables.description import (
    ARCS,
    Description,
)
from graphens.observables.snapshot import Snapshot, grouped, zeros
from graphens.observables.statistic import Statistic

# A name counts the mutual, one-way and empty pairs. Each class has the arcs of one example.
TRIADS = {
    "003": "",
    "012": "01",
    "102": "01 10",
    "021D": "01 02",
    "021U": "10 20",
    "021C": "10 02",
    "111D": "01 10 20",
    "111U": "01 10 02",
    "030T": "01 02 12",
    "030C": "01 12 20",
    "201": "01 10 02 20",
    "120D": "01 02 12 21",
    "120U": "10 20 12 21",
    "120C": "10 02 12 21",
    "210": "01 10 02 20 12",
    "300": "01 10 02 20 12 21",
}
FIRST_CONNECTED = 3
_AHEAD = 8
# The code of three nodes has a bit for each of these arcs, so two bits for each pair.
_BITS = ("01", "10", "02", "20", "12", "21")


def _classes_of_codes() -> Array:
    classes = np.zeros(64, np.int64)
    for number, example in enumerate(TRIADS.values()):
        for order in itertools.permutations("012"):
            arcs = example.translate(str.maketrans("012", "".join(order))).split()
            classes[sum(1 << _BITS.index(arc) for arc in arcs)] = number
    return classes


_CLASS = _classes_of_codes()


@helper
def _coded_pairs(graph: Snapshot) -> tuple[Array, Array, Array]:
    """Each adjacent pair under its poorer node, as (starts, heads, codes).

    A code is 1 if the graph has the arc to the head, plus 2 if it has the reverse.
    """
    poorer, others = zeros(graph.arena, graph.m, np.int32), zeros(graph.arena, graph.m, np.int32)
    for e in range(graph.m):
        u, v = graph.edges[e, 0], graph.edges[e, 1]
        is_down = graph.degrees[at(u)] << 31 | u > graph.degrees[at(v)] << 31 | v
        poorer[e], others[e] = (v, ~u) if is_down else (u, v)
    starts, heads = grouped(graph, poorer, others)
    codes, code_to = zeros(graph.arena, graph.m, np.int8), zeros(graph.arena, graph.n, np.int8)
    kept = first = 0
    for u in range(graph.n):
        for i in range(first, starts[u + 1]):
            other = heads[at(i)]
            heads[at(i)] = max(other, ~other)
            code_to[at(heads[at(i)])] |= 1 + (other < 0)
        code_to[u] = 0
        for i in range(first, starts[u + 1]):
            v = heads[at(i)]
            code, code_to[at(v)] = code_to[at(v)], 0
            heads[at(kept)], codes[at(kept)] = v, code
            kept += code != 0
        first, starts[u + 1] = starts[u + 1], kept
    return starts, heads, codes


@helper
def _triangles_by_code(graph: Snapshot, heads: Array, starts: Array, codes: Array) -> Array:
    found, code_to = zeros(graph.arena, 64, np.int64), zeros(graph.arena, graph.n, np.int8)
    last = starts[graph.n] - 1
    for u in range(graph.n):
        for i in range(starts[u], starts[u + 1]):
            code_to[at(heads[at(i)])] = codes[at(i)]
        for i in range(starts[u], starts[u + 1]):
            v, first = heads[at(i)], codes[at(i)]
            prefetch(starts, heads[at(lesser(i + 2 * _AHEAD, last))])
            prefetch(heads, starts[at(heads[at(lesser(i + _AHEAD, last))])])
            prefetch(codes, starts[at(heads[at(lesser(i + _AHEAD, last))])])
            for j in range(starts[at(v)], starts[at(v + 1)]):
                # Open paths are counted too, and never read: that is faster than a branch.
                found[at(first | code_to[at(heads[at(j)])] << 2 | codes[at(j)] << 4)] += 1
        for i in range(starts[u], starts[u + 1]):
            code_to[at(heads[at(i)])] = 0
    return found


@helper
def count_triads(graph: Snapshot) -> Array:
    """All classes but 003. Only triangles are visited, in O(m^1.5); degrees give the rest."""
    starts, heads, codes = _coded_pairs(graph)
    census = zeros(graph.arena, 16, np.int64)
    kinds = zeros(graph.arena, 4 * graph.n, np.int32)  # a node's neighbours, by code
    for u in range(graph.n):
        for i in range(starts[u], starts[u + 1]):
            code = wide(codes[at(i)])
            kinds[at(4 * u + code)] += 1
            kinds[at(4 * wide(heads[at(i)]) + (code >> 1 | (code & 1) << 1))] += 1
            census[_CLASS[at(code)]] += graph.n

    # First as if there were no triangles.
    for u in range(graph.n):
        neighbors = wide(kinds[4 * u + 1]) + kinds[4 * u + 2] + kinds[4 * u + 3]
        for a in range(1, 4):
            count = wide(kinds[4 * u + a])
            census[_CLASS[a]] -= count * neighbors
            census[_CLASS[a | a << 2]] += count * (count - 1) // 2
            for b in range(1, a):
                census[_CLASS[a | b << 2]] += count * kinds[4 * u + b]

    triangles = _triangles_by_code(graph, heads, starts, codes)
    for code in range(64):
        if code & 12:
            census[_CLASS[code]] += triangles[code]
            for pair in (3, 12, 48):
                census[_CLASS[code & ~pair]] -= triangles[code]
                census[_CLASS[code & pair]] += triangles[code]
    return census


@helper
def _empty_triads(n: int, census: Array) -> float:
    return n * (n - 1.0) * (n - 2.0) / 6 - census.sum()


class _OfTriads(Statistic):
    def check_graph_kind(self, directed: bool, bipartite: int | None) -> None:
        if not directed:
            raise ValueError(
                "classes of triads need a directed graph or ensemble; pass directed=True, or "
                "count triangles, two_stars or the tetrad_census"
            )


class Triad(_OfTriads):
    """The number of sets of three nodes in one class of the `triad_census`, such as "030T".

    For directed graphs. Loops and repeats are ignored. An arc costs its two degrees to evaluate.

    Parameters
    ----------
    name : str
        The class, as in `triad_census`.

    See Also
    --------
    observables.triad_census, motifs

    References
    ----------
    {triad_census}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.observables.Triad("030C")(ge.Graph(3, [(0, 1), (1, 2), (2, 0)], directed=True))
    1
    """

    traits = Traits(can_be_zero=False)

    def __init__(self, name: str) -> None:
        self.number = list(TRIADS).index(one_of(name, "class of triad", TRIADS))
        is_mine = np.equal(_CLASS, self.number).astype(np.int64)
        self.gains = is_mine[np.arange(64) | 1] - is_mine

    def __repr__(self) -> str:
        return f"Triad({list(TRIADS)[self.number]!r})"

    def __call__(self, graph: GraphLike) -> int:
        return int(triad_census(graph)[self.number])

    def value(self, graph: Snapshot) -> float:
        census = count_triads(graph)
        return census[self.number] if self.number else _empty_triads(graph.n, census)

    def change(self, graph: State, u: int, v: int) -> float:
        if u == v or graph.has_edge(u, v):
            return 0
        pair, gain, apart = self.code(graph, u, v), 0, graph.n - 2
        for w in graph.neighbors(u):
            if w != v:
                gain += self.gains[pair | self.code(graph, u, w) << 2 | self.code(graph, v, w) << 4]
                apart -= 1
        for w in graph.neighbors(v):
            if w != u and not graph.adjacent(u, w):
                gain += self.gains[pair | self.code(graph, v, w) << 4]
                apart -= 1
        return gain + apart * self.gains[pair]

    def code(self, graph: State, u: int, v: int) -> int:
        return (1 if graph.has_edge(u, v) else 0) + (2 if graph.has_edge(v, u) else 0)

    @property
    def description(self) -> Description:
        name = list(TRIADS)[self.number]
        words = f"the number of triads of class {name}"
        return Description(words, ARCS, "triad_census", f"triads {name}")


class _TriadCensus(_OfTriads):
    """The number of sets of three nodes in each of the 16 classes of a directed graph.

    In order: 003 012 102 021D 021U 021C 111D 111U 030T 030C 201 120D 120U 120C 210 300. The digits
    of a name count the two-way, one-way and empty pairs. ``triad_census["030T"]`` is the statistic
    ``Triad("030T")``.

    Loops and repeats are ignored. It costs O(m^1.5) at worst.

    Parameters
    ----------
    {graph}

    Returns
    -------
    ndarray
        The 16 counts.

    See Also
    --------
    Triad, observables.tetrad_census, motifs

    References
    ----------
    {triad_census}

    Examples
    --------
    >>> import graphens as ge
    >>> cycle = ge.Graph(3, [(0, 1), (1, 2), (2, 0)], directed=True)
    >>> int(ge.observables.triad_census(cycle).argmax())  # 030C
    9
    """

    description = Description("the triad census", ARCS, "triad_census")

    def __call__(self, graph: GraphLike) -> Array:
        graph = as_observed(graph)
        counts = [int(count) for count in super().__call__(graph)[1:]]
        return np.array([math.comb(graph.n, 3) - sum(counts), *counts])  # beyond a float's digits

    def __getitem__(self, name: str) -> Triad:
        return Triad(name)

    __iter__ = None

    def value(self, graph: Snapshot) -> Array:
        census, counts = count_triads(graph), np.zeros(16)
        for k in range(16):
            counts[k] = census[k] if k else _empty_triads(graph.n, census)
        return counts


triad_census = _TriadCensus()._named("triad_census")
