"""Statistics of the neighbours that two nodes share, with diminishing returns."""

from __future__ import annotations

import math
from collections.abc import Collection

import numpy as np

from graphens.arguments import Array, one_of, real_number
from graphens.compiler.intrinsics import at
from graphens.compiler.jit import helper
from graphens.engine.state import State
from graphens.engine.traits import Traits
from graphens.graph.graph import Graph
from graphens.observables.closure import upward_arcs
from graphens.observables.degree import histogram
from graphens.observables.description import (
    ARCS,
    EDGES,
    PAIRS,
    Description,
)
from graphens.observables.pairs import require_direction
from graphens.observables.snapshot import Snapshot, grouped, starts_of, without_repeats, zeros
from graphens.observables.statistic import Statistic, built_in

# For a partner k of the pair (i, j): whether its arc with i leaves i, and that with j leaves j.
_PATH_WORDS = {
    "otp": "outgoing two-paths",
    "itp": "incoming two-paths",
    "osp": "outgoing ties",
    "isp": "incoming ties",
}
_PATHS = {"otp": (True, False), "itp": (False, True), "osp": (True, True), "isp": (False, False)}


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
) -> Array:
    """How many ordered pairs, or `joined` ones, have k paths of a `first` and a `second` step."""
    counts, paths = zeros(graph.arena, graph.n + 1, np.int64), zeros(graph.arena, graph.n, np.int64)
    reached, most = zeros(graph.arena, graph.n + 1, np.int64), 0
    for i in range(graph.n):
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


class _Geometric(Statistic):
    """A sum over things, to which the k-th partner of each adds `ratio` to the power k - 1."""

    _argument = "paths"

    def __init__(self, decay: float, way: str | None = None, ways: Collection[str] = ()) -> None:
        self.decay = real_number(decay, "decay", minimum=0)
        self.ratio = -math.expm1(-self.decay)
        self._way = None if way is None else one_of(str(way).lower(), self._argument, ways)

    def __repr__(self) -> str:
        way = f", {self._argument}={self._way!r}" if self._way else ""
        return f"{type(self).__name__}({self.decay!r}{way})"

    def _of_partners(self, kind: str, short: str) -> Description:
        along = f" along {_PATH_WORDS[self._way]}" if self._way else ""
        words = f"the geometrically weighted {kind} shared partners{along}"
        words += f" ({short}, decay {self.decay:.4g})"
        label = f"{short} {self._way.upper()}" if self._way else short
        label += f" (decay {self.decay:.4g})"
        return Description(words, ARCS if self._way else PAIRS, "geometric_terms", label)

    def check_graph_kind(self, directed: bool, bipartite: int | None) -> None:
        require_direction(self, directed, self._argument, self._way)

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
        (self.leaves_first, self.leaves_second), self.edgewise = _PATHS[paths], edgewise

    def value(self, graph: Snapshot) -> float:
        steps = _listed(graph, self.leaves_first), _listed(graph, not self.leaves_second)
        joined = steps[0] if self.leaves_first else _listed(graph, True)
        return self.weighted(_pairs_by_partners(graph, steps[0], steps[1], joined, self.edgewise))

    def change(self, graph: State, u: int, v: int) -> float:
        if u == v or (graph.multi and graph.has_edge(u, v)):
            return 0.0
        total = 0.0
        for _ in range(self.shared(graph, u, v) if self.edgewise else 0):
            total = 1 + self.ratio * total
        for leg in range(
            2
        ):  # the new arc joins a partner to the first node of a pair, or the second
            leaves, other_leaves = self.leaves_first, self.leaves_second
            leaves, other_leaves = (other_leaves, leaves) if leg else (leaves, other_leaves)
            node, partner = (u, v) if leaves else (v, u)
            for w in graph.neighbors(partner):
                other = int(w)
                i, j = (other, node) if leg else (node, other)
                is_counted = i != j and (not self.edgewise or graph.has_edge(i, j))
                if is_counted and self.has_arc(graph, other, partner, other_leaves):
                    total += self.ratio ** self.shared(graph, i, j)
        return total

    def has_arc(self, graph: State, node: int, partner: int, leaves: bool) -> bool:
        return graph.has_edge(node if leaves else partner, partner if leaves else node)

    def shared(self, graph: State, i: int, j: int) -> int:
        count = 0
        for w in graph.neighbors(i if len(graph.neighbors(i)) <= len(graph.neighbors(j)) else j):
            k = int(w)
            if k != i and k != j and self.has_arc(graph, i, k, self.leaves_first):
                count += self.has_arc(graph, j, k, self.leaves_second)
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
        super().__init__(decay, paths, _PATHS)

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


class Gwdsp(_Geometric):
    r"""Geometrically weighted dyadwise shared partners: two-paths with diminishing returns.

    Parameters
    ----------
    decay : float
        At 0 only a pair's first partner counts; as it grows, all count alike.
    paths : {"otp", "itp", "osp", "isp"}, optional
        As in `Gwesp`; pairs are then ordered. By default direction is ignored.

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

    def __init__(self, decay: float, paths: str | None = None) -> None:
        super().__init__(decay, paths, _PATHS)

    def on_nodes(self, nodes: Graph) -> Statistic:
        return _AlongArcs(self.decay, self._way, edgewise=False) if self._way else self

    def value(self, graph: Snapshot) -> float:
        lists = graph.adjacency()
        return self.weighted(_pairs_by_partners(graph, lists, lists, lists, False)) / 2

    def change(self, graph: State, u: int, v: int) -> float:
        total = 0.0
        for leg in range(2 if graph.would_join(u, v) else 0):
            node, partner = (u, v) if leg else (v, u)
            for w in graph.neighbors(partner):
                total += self.ratio ** graph.common_neighbors(node, w)
        return total

    @property
    def description(self) -> Description:
        return self._of_partners("dyadwise", "GWDSP")


class _OneWayDegrees(_Geometric):
    def __init__(self, decay: float, leaving: bool) -> None:
        super().__init__(decay)
        self.leaving = leaving

    def value(self, graph: Snapshot) -> float:
        degrees = graph.out_degrees if self.leaving else graph.in_degrees
        return self.weighted(histogram(graph, degrees))

    def change(self, graph: State, u: int, v: int) -> float:
        return self.ratio ** (graph.out_degree(u) if self.leaving else graph.in_degree(v))


class Gwdegree(_Geometric):
    r"""Geometrically weighted degrees: edges at a node, with diminishing returns.

    Parameters
    ----------
    decay : float
        At 0 only a node's first edge counts; as it grows, all count alike.
    direction : {"in", "out"}, optional
        In a directed graph, the degree to take. By default it counts all edge ends: arcs in and
        out, each repeat, and a loop twice.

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

    def __init__(self, decay: float, direction: str | None = None) -> None:
        super().__init__(decay, direction, ("in", "out"))

    def on_nodes(self, nodes: Graph) -> Statistic:
        return _OneWayDegrees(self.decay, self._way == "out") if self._way else self

    @property
    def is_sum_over_degrees(self) -> bool:
        return not self._way and super().is_sum_over_degrees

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
        degree = f"{self._way}-degree" if self._way else "degree"
        words = f"the geometrically weighted {degree} (decay {self.decay:.4g})"
        return Description(words, EDGES, "geometric_terms", f"GW {degree} (decay {self.decay:.4g})")
