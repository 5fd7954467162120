"""Statistics of the neighbours that two nodes share, with diminishing returns."""

from __future__ import annotations

import math
from collections.abc import Collection

import numpy as np

from graphens.arguments import Array, one_of, real_number
from graphens.compiler.intrinsics import at, lowest_bit
from graphens.compiler.jit import helper
from graphens.compiler.vectors import LANES
from graphens.engine.state import State
from graphens.engine.traits import Traits
from graphens.graph.graph import Graph
from graphens.observables.closure import upward_arcs
from graphens.observables.common_neighbors import maybe_common
from graphens.observables.degree import histogram
from graphens.observables.degree_sums import OverDegrees, degree_in_words
from graphens.observables.description import (
    ARCS,
    EDGES,
    PAIRS,
    Description,
)
from graphens.observables.pairs import require_direction
from graphens.observables.sides import SIDE_WORDS, checked_side, nodes_of_side, require_sides
from graphens.observables.snapshot import Snapshot, grouped, starts_of, without_repeats, zeros
from graphens.observables.statistic import Statistic, built_in

# For a partner k of the pair (i, j): whether its arc with i leaves i, and that with j leaves j.
_PATH_WORDS = {
    "otp": "outgoing two-paths",
    "itp": "incoming two-paths",
    "osp": "outgoing ties",
    "isp": "incoming ties",
}
PATHS = {"otp": (True, False), "itp": (False, True), "osp": (True, True), "isp": (False, False)}


@helper
def partners_of_arcs(graph: Snapshot, tails: Array, heads: Array, starts: Array) -> Array:
    """For each of the `upward_arcs`, the triangles that it lies in."""
    partners = zeros(graph.arena, len(tails), np.int64)
    arc_to = zeros(graph.arena, graph.n, np.int64)  # 1 + the last arc that pointed at a node
    for u in range(graph.n):
        first, end = starts[u], starts[u + 1]
        for i in range(first, end):
            arc_to[at(heads[at(i)])] = i + 1
        for i in range(first, end):
            v = heads[at(i)]
            for j in range(starts[at(v)], starts[at(v + 1)]):
                closing = arc_to[at(heads[at(j)])]
                if closing > first:
                    partners[at(i)] += 1
                    partners[at(j)] += 1
                    partners[at(closing - 1)] += 1
    return partners


@helper
def _edges_by_partners(graph: Snapshot) -> Array:
    tails, heads = upward_arcs(graph)
    return histogram(graph, partners_of_arcs(graph, tails, heads, starts_of(graph, tails)))


@built_in("the distribution of edgewise shared partners", PAIRS, "geometric_terms", fill=0)
def shared_partners(graph: Snapshot) -> Array:
    """The number of edges whose ends have k common neighbours, indexed by k from 0.

    Direction, loops and repeats are ignored. It costs O(m^1.5) at worst.

    Parameters
    ----------
    {graph}

    Returns
    -------
    ndarray
        The counts.

    See Also
    --------
    Gwesp, observables.triangles

    References
    ----------
    {geometric_terms}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.observables.shared_partners([(0, 1), (1, 2), (2, 0), (2, 3)]).tolist()
    [1, 3]
    """
    return _edges_by_partners(graph)


@helper
def _listed(graph: Snapshot, leaving: bool) -> tuple[Array, Array]:
    """As `graph.adjacency()`, but along the arcs that leave each node, or that enter it."""
    own = 0 if leaving else 1
    starts, nodes = grouped(graph, graph.edges[:, own], graph.edges[:, 1 - own])
    return starts, without_repeats(graph, starts, nodes)


@helper
def _pairs_by_partners(
    graph: Snapshot,
    first: tuple[Array, Array],
    second: tuple[Array, Array],
    joined: tuple[Array, Array],
    edgewise: bool,
    start: int,
    stop: int,
) -> Array:
    """How many ordered pairs, or `joined` ones, have k paths of a `first` and a `second` step.

    Only the pairs count whose first node lies from `start` to `stop`.
    """
    counts, paths = zeros(graph.arena, graph.n + 1, np.int64), zeros(graph.arena, graph.n, np.int64)
    reached, most = zeros(graph.arena, graph.n + 1, np.int64), 0
    for i in range(start, stop):
        size = 0
        for a in range(first[0][i], first[0][i + 1]):
            k = first[1][at(a)]
            for b in range(second[0][at(k)], second[0][at(k + 1)]):
                j = second[1][at(b)]
                reached[at(size)] = j
                size += int(paths[at(j)] == 0)
                paths[at(j)] += 1
        paths[i] = 0
        for a in range(joined[0][i], joined[0][i + 1] if edgewise else 0):
            counts[at(paths[at(joined[1][at(a)])])] += 1
        for a in range(size):
            shared, paths[at(reached[a])] = paths[at(reached[a])], 0
            counts[at(shared)] += not edgewise
            most = max(most, shared)
    return counts[: most + 1]


@helper
def _pairs_along(graph: Snapshot, first: bool, second: bool, edgewise: bool) -> Array:
    """`_pairs_by_partners` for one kind of path, as `PATHS` gives it."""
    steps = _listed(graph, first), _listed(graph, not second)
    joined = steps[0] if first else _listed(graph, True)
    return _pairs_by_partners(graph, steps[0], steps[1], joined, edgewise, 0, graph.n)


class PartnersAlongArcs(Statistic):
    """`shared_partners` of the arcs, with the partners that `Gwesp` counts for these `paths`."""

    fill = 0.0

    def __init__(self, paths: str) -> None:
        self.leaves_first, self.leaves_second = PATHS[paths]
        words = f"the distribution of edgewise shared partners along {_PATH_WORDS[paths]}"
        self.description = Description(words, ARCS, "geometric_terms")
        self._named(f"shared_partners_{paths}")

    def value(self, graph: Snapshot) -> Array:
        counts = _pairs_along(graph, self.leaves_first, self.leaves_second, True)
        size = len(counts)
        while size > 1 and counts[size - 1] == 0:
            size -= 1
        return counts[:size]


class _Geometric(Statistic):
    """A sum over things, to which the k-th partner of each adds `ratio` to the power k - 1."""

    _argument = "paths"

    def __init__(
        self,
        decay: float,
        way: str | None = None,
        ways: Collection[str] = (),
        side: int | None = None,
    ) -> None:
        self.decay = real_number(decay, "decay", minimum=0)
        self.ratio = -math.expm1(-self.decay)
        self._way = None if way is None else one_of(str(way).lower(), self._argument, ways)
        self._side = checked_side(side, self._argument, way)

    def __repr__(self) -> str:
        way = f", {self._argument}={self._way!r}" if self._way else ""
        side = "" if self._side is None else f", side={self._side}"
        return f"{type(self).__name__}({self.decay!r}{way}{side})"

    @property
    def has_side(self) -> bool:
        return self._side is not None

    @property
    def counted_paths(self) -> str | None:
        """Along which it finds partners in a directed graph."""
        return self._way if self._way in PATHS else None

    def _of_partners(self, kind: str, short: str) -> Description:
        along = f" along {_PATH_WORDS[self._way]}" if self._way else ""
        words = f"the geometrically weighted {kind} shared partners{along}{SIDE_WORDS[self._side]}"
        words += f" ({short}, decay {self.decay:.4g})"
        label = f"{short} {self._way.upper()}" if self._way else short
        label += f"{SIDE_WORDS[self._side]} (decay {self.decay:.4g})"
        return Description(words, ARCS if self._way else PAIRS, "geometric_terms", label)

    def check_graph_kind(self, directed: bool, bipartite: int | None) -> None:
        require_direction(self, directed, self._argument, self._way)
        require_sides(self, bipartite, self._side)

    def weighted(self, counts: Array) -> float:
        total = worth = 0.0
        for k in range(1, len(counts)):
            worth = 1 + self.ratio * worth
            total += worth * counts[k]
        return total


class _AlongArcs(_Geometric):
    """`Gwesp` or `Gwdsp` with `paths`, apart from them so that theirs stay short loops."""

    def __init__(self, decay: float, paths: str, edgewise: bool) -> None:
        super().__init__(decay)
        (self.leaves_first, self.leaves_second), self.edgewise = PATHS[paths], edgewise

    def value(self, graph: Snapshot) -> float:
        return self.weighted(
            _pairs_along(graph, self.leaves_first, self.leaves_second, self.edgewise)
        )

    def change(self, graph: State, u: int, v: int) -> float:
        if u == v or (graph.multi and graph.has_edge(u, v)):
            return 0.0
        if self.edgewise:
            return self.edgewise_change(graph, u, v)
        total = 0.0
        for leg in range(2):
            leaves = self.leaves_second if leg else self.leaves_first
            for w in graph.neighbors(v if leaves else u):
                total += self.gain(graph, u, v, int(w), leg)
        return total

    def edgewise_change(self, graph: State, u: int, v: int) -> float:
        """Only the common neighbours of u and v matter."""
        few, many = (u, v) if len(graph.neighbors(u)) <= len(graph.neighbors(v)) else (v, u)
        around, own, others = graph.neighbors(few), 0.0, 0.0
        for done in range(0, len(around), LANES):
            bits = maybe_common(graph, few, many, done)
            while bits:
                w, bits = int(around[at(done + lowest_bit(bits))]), bits & bits - 1
                if w != many:
                    own = 1 + self.ratio * own if self.is_partner(graph, u, v, w) else own
                    for leg in range(2):
                        others += self.gain(graph, u, v, w, leg)
        return own + others

    def gain(self, graph: State, u: int, v: int, other: int, leg: int) -> float:
        """Of the pair of `other` and one end of the new arc, which gets the other end as a partner.

        With `leg` 0 that end is the first node of the pair, and with 1 the second.
        """
        leaves, other_leaves = self.leaves_first, self.leaves_second
        leaves, other_leaves = (other_leaves, leaves) if leg else (leaves, other_leaves)
        node, partner = (u, v) if leaves else (v, u)
        i, j = (other, node) if leg else (node, other)
        is_counted = i != j and (not self.edgewise or graph.has_edge(i, j))
        if is_counted and self.has_arc(graph, other, partner, other_leaves):
            return self.ratio ** self.shared(graph, i, j)
        return 0.0

    def has_arc(self, graph: State, node: int, partner: int, leaves: bool) -> bool:
        return graph.has_edge(node if leaves else partner, partner if leaves else node)

    def is_partner(self, graph: State, i: int, j: int, k: int) -> bool:
        first = self.has_arc(graph, i, k, self.leaves_first)
        return first & self.has_arc(graph, j, k, self.leaves_second)

    def shared(self, graph: State, i: int, j: int) -> int:
        few, many = (i, j) if len(graph.neighbors(i)) <= len(graph.neighbors(j)) else (j, i)
        around, count = graph.neighbors(few), 0
        for done in range(0, len(around), LANES):
            bits = maybe_common(graph, few, many, done)
            while bits:
                k, bits = int(around[at(done + lowest_bit(bits))]), bits & bits - 1
                count += (k != many) & self.is_partner(graph, i, j, k)
        return count


class Gwesp(_Geometric):
    r"""Geometrically weighted edgewise shared partners: triangles with diminishing returns.

    Parameters
    ----------
    decay : float
        At 0 only an edge's first partner counts; as it grows, all count alike.
    paths : {"otp", "itp", "osp", "isp"}, optional
        In a directed graph, what makes w a partner of the arc from u to v, as in ergm: u → w → v; v
        → w → u; u → w ← v; or u ← w → v. By default direction is ignored.

    See Also
    --------
    Gwdsp, observables.shared_partners

    Notes
    -----
    With the `decay` α, an edge whose ends have k common neighbours, or partners, adds

    .. math::

        e^\alpha \big(1 - (1 - e^{-\alpha})^k\big).

    Loops and repeats are ignored. A step of a chain costs the degrees of the neighbours that the
    edge's ends share.

    References
    ----------
    {geometric_terms}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.observables.Gwesp(0.5)([(0, 1), (1, 2), (2, 0)])
    3.0
    >>> ge.observables.Gwesp(0.5, "otp")(ge.Graph(3, [(0, 1), (1, 2), (0, 2)], directed=True))
    1.0
    """

    traits = Traits(can_be_zero=False)

    def __init__(self, decay: float, paths: str | None = None) -> None:
        super().__init__(decay, paths, PATHS)

    def on_nodes(self, nodes: Graph) -> Statistic:
        return _AlongArcs(self.decay, self._way, edgewise=True) if self._way else self

    def value(self, graph: Snapshot) -> float:
        return self.weighted(_edges_by_partners(graph))

    def change(self, graph: State, u: int, v: int) -> float:
        left = graph.common_neighbors(u, v) if graph.would_join(u, v) else 0
        if left == 0:
            return 0.0
        few, many = (u, v) if len(graph.neighbors(u)) <= len(graph.neighbors(v)) else (v, u)
        own = others = 0.0
        for w in graph.neighbors(few):
            if graph.adjacent(w, many):
                own = 1 + self.ratio * own
                for end in (few, many):
                    others += self.ratio ** graph.common_neighbors(end, w)
                left -= 1
                if left == 0:
                    break
        return own + others

    @property
    def description(self) -> Description:
        return self._of_partners("edgewise", "GWESP")


class _Dyadwise(_Geometric):
    def gain_at(self, graph: State, node: int, partner: int) -> float:
        """Of the pairs of `node`, once an edge joins it to `partner`."""
        total = 0.0
        for w in graph.neighbors(partner):
            total += self.ratio ** graph.common_neighbors(node, w)
        return total


class _OnOneSide(_Dyadwise):
    """`Gwdsp` of the pairs on one side of a bipartite graph."""

    def __init__(self, decay: float, nodes: range) -> None:
        super().__init__(decay)
        self.start, self.stop = nodes.start, nodes.stop

    def value(self, graph: Snapshot) -> float:
        lists = graph.adjacency()
        counts = _pairs_by_partners(graph, lists, lists, lists, False, self.start, self.stop)
        return self.weighted(counts) / 2

    def change(self, graph: State, u: int, v: int) -> float:
        node, partner = (u, v) if self.start <= u < self.stop else (v, u)
        return self.gain_at(graph, node, partner) if graph.would_join(u, v) else 0.0


class Gwdsp(_Dyadwise):
    r"""Geometrically weighted dyadwise shared partners: two-paths with diminishing returns.

    Parameters
    ----------
    decay : float
        At 0 only a pair's first partner counts; as it grows, all count alike.
    paths : {"otp", "itp", "osp", "isp"}, optional
        As in `Gwesp`; pairs are then ordered. By default direction is ignored.
    side : {0, 1}, optional
        In a bipartite graph, count only the pairs of rows, or of columns. These are ergm's
        ``gwb1dsp`` and ``gwb2dsp``.

    See Also
    --------
    Gwesp

    Notes
    -----
    With the `decay` α, a pair of nodes with k common neighbours, or partners, adds

    .. math::

        e^\alpha \big(1 - (1 - e^{-\alpha})^k\big),

    whether it is joined or not. Loops and repeats are ignored. A step of a chain costs the degrees
    of the neighbours of the edge's ends.

    References
    ----------
    {geometric_terms}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.observables.Gwdsp(0.5)([(0, 1), (1, 2), (2, 3)])
    2.0
    """

    traits = Traits(can_be_zero=False)

    def __init__(self, decay: float, paths: str | None = None, side: int | None = None) -> None:
        super().__init__(decay, paths, PATHS, side)

    def on_nodes(self, nodes: Graph) -> Statistic:
        if self._side is not None:
            return _OnOneSide(self.decay, nodes_of_side(nodes, self._side))
        return _AlongArcs(self.decay, self._way, edgewise=False) if self._way else self

    def value(self, graph: Snapshot) -> float:
        lists = graph.adjacency()
        return self.weighted(_pairs_by_partners(graph, lists, lists, lists, False, 0, graph.n)) / 2

    def change(self, graph: State, u: int, v: int) -> float:
        total = 0.0
        for leg in range(2 if graph.would_join(u, v) else 0):
            total += self.gain_at(graph, u if leg else v, v if leg else u)
        return total

    @property
    def description(self) -> Description:
        return self._of_partners("dyadwise", "GWDSP")


class _SomeDegrees(OverDegrees, _Geometric):
    """`Gwdegree` of one direction or one side."""

    def __init__(self, decay: float, direction: str | None, nodes: range) -> None:
        _Geometric.__init__(self, decay)
        self.choose(direction, nodes)

    def value(self, graph: Snapshot) -> float:
        return self.weighted(self.nodes_by_degree(graph))

    def gain(self, q: int) -> float:
        return self.ratio**q


class Gwdegree(_Geometric):
    r"""Geometrically weighted degrees: edges at a node, with diminishing returns.

    Parameters
    ----------
    decay : float
        At 0 only a node's first edge counts; as it grows, all count alike.
    direction : {"in", "out"}, optional
        In a directed graph, the degree to take. By default it counts all edge ends: arcs in and
        out, each repeat, and a loop twice.
    side : {0, 1}, optional
        In a bipartite graph, count only the rows, or the columns. These are ergm's ``gwb1degree``
        and ``gwb2degree``.

    See Also
    --------
    Gwesp, weights.Degree

    Notes
    -----
    With the `decay` α, a node of degree q adds

    .. math::

        e^\alpha \big(1 - (1 - e^{-\alpha})^q\big).

    A step of a chain costs O(1).

    References
    ----------
    {geometric_terms}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.observables.Gwdegree(0, "in")(ge.Graph(3, [(0, 2), (1, 2)], directed=True))
    1.0
    """

    traits = Traits(can_be_zero=False, depends_on="degrees")
    _argument = "direction"

    def __init__(self, decay: float, direction: str | None = None, side: int | None = None) -> None:
        super().__init__(decay, direction, ("in", "out"), side)

    def on_nodes(self, nodes: Graph) -> Statistic:
        if not self._way and self._side is None:
            return self
        return _SomeDegrees(self.decay, self._way, nodes_of_side(nodes, self._side))

    @property
    def is_sum_over_degrees(self) -> bool:
        return not self._way and self._side is None and super().is_sum_over_degrees

    def value(self, graph: Snapshot) -> float:
        return self.weighted(histogram(graph, graph.degrees))

    def change(self, graph: State, u: int, v: int) -> float:
        return self.ratio ** graph.degree(u) + self.ratio ** (graph.degree(v) + (u == v))

    def of_degree(self, q: int) -> float:
        gap = math.exp(-self.decay)
        if gap in (0, 1):
            return min(q, 1) if gap else q
        return -math.expm1(q * math.log1p(-gap)) / gap

    @property
    def description(self) -> Description:
        degree = degree_in_words(self._way) + SIDE_WORDS[self._side]
        words = f"the geometrically weighted {degree} (decay {self.decay:.4g})"
        return Description(words, EDGES, "geometric_terms", f"GW {degree} (decay {self.decay:.4g})")
