"""Statistics of the spins on the nodes. Sums over edges count loops and repeated edges too."""

from __future__ import annotations

from graphens.compiler.intrinsics import at, wide
from graphens.engine.state import State
from graphens.engine.traits import Traits
from graphens.observables.description import (
    EDGES,
    Description,
)
from graphens.observables.snapshot import Snapshot
from graphens.observables.statistic import Statistic, built_in


class SpinSum(Statistic):
    """The sum of the spins."""

    description = Description("the sum of the spins", EDGES)
    traits = Traits(can_be_zero=False)

    def value(self, graph: Snapshot) -> float:
        return graph.spins.sum()

    def change(self, graph: State, u: int, v: int) -> float:
        return 0.0

    def spin_change(self, graph: State, u: int, s: int) -> float:
        return s - graph.spin(u)


class _Magnetization(SpinSum):
    """The mean spin, M = Σ s / n.

    The spins are ``node_data["spin"]``. It costs O(n), and a step of a chain O(1).

    Parameters
    ----------
    {graph}

    Returns
    -------
    float
        From -1 to 1 for Ising spins.

    See Also
    --------
    observables.abs_magnetization, Spins

    Examples
    --------
    >>> import graphens as ge
    >>> path = ge.Graph(4, [(0, 1), (1, 2), (2, 3)], node_data={"spin": [-1, -1, -1, 1]})
    >>> ge.observables.magnetization(path)
    -0.5
    """

    description = Description("the magnetisation per spin", EDGES)

    def value(self, graph: Snapshot) -> float:
        return graph.spins.sum() / max(graph.n, 1)

    def spin_change(self, graph: State, u: int, s: int) -> float:
        return (s - graph.spin(u)) / graph.n


@built_in("the absolute magnetisation per spin", EDGES)
def abs_magnetization(graph: Snapshot) -> float:
    """The size of the mean spin, whose average is not 0 where both signs are equally likely.

    It costs O(n).

    Parameters
    ----------
    {graph}

    Returns
    -------
    float
        From 0 to 1 for Ising spins.

    See Also
    --------
    observables.magnetization, Spins

    Examples
    --------
    >>> import graphens as ge
    >>> path = ge.Graph(4, [(0, 1), (1, 2), (2, 3)], node_data={"spin": [-1, -1, -1, 1]})
    >>> ge.observables.abs_magnetization(path)
    0.5
    """
    return abs(graph.spins.sum()) / max(graph.n, 1)


class _Alignment(Statistic):
    """The sum over the edges of the product of their two spins. Loops and repeats count.

    It is minus the Ising energy at J = 1. It costs O(m), and a flip in a chain the degree of its
    node.

    Parameters
    ----------
    {graph}

    Returns
    -------
    int
        The sum.

    See Also
    --------
    observables.agreement, weights.Ising

    Examples
    --------
    >>> import graphens as ge
    >>> path = ge.Graph(4, [(0, 1), (1, 2), (2, 3)], node_data={"spin": [-1, -1, -1, 1]})
    >>> ge.observables.alignment(path)
    1
    """

    description = Description("the sum of the products of neighbouring spins", EDGES)
    traits = Traits(can_be_zero=False)

    def value(self, graph: Snapshot) -> int:
        total = 0
        for e in range(graph.m):
            total += graph.spins[at(graph.edges[e, 0])] * graph.spins[at(graph.edges[e, 1])]
        return total

    def change(self, graph: State, u: int, v: int) -> float:
        return wide(graph.spins[at(u)]) * wide(graph.spins[at(v)])

    def spin_change(self, graph: State, u: int, s: int) -> float:
        lists, own, around, loop_ends = graph.matter.incidence, wide(graph.spins[at(u)]), 0, 0
        place, stop = lists.first(u), lists.stop(u)
        while place != stop:
            w = lists.neighbor(place, graph.ends)
            around += wide(graph.spins[at(w)])
            loop_ends += wide(graph.loops and w == u)
            place = lists.following(place)
        return (s - own) * (around + (loop_ends >> 1) * (s - own))

    def couplings(self) -> tuple[float, float]:
        return 1.0, 0.0


class _Agreement(Statistic):
    """The number of edges whose two ends have the same spin, loops and repeated edges included.

    It is minus the Potts energy at J = 1. It costs O(m), and a flip in a chain the degree of its
    node.

    Parameters
    ----------
    {graph}

    Returns
    -------
    int
        The count.

    See Also
    --------
    observables.alignment, weights.Potts

    Examples
    --------
    >>> import graphens as ge
    >>> path = ge.Graph(4, [(0, 1), (1, 2), (2, 3)], node_data={"spin": [-1, -1, -1, 1]})
    >>> ge.observables.agreement(path)
    2
    """

    description = Description("the number of edges between equal spins", EDGES)
    traits = Traits(can_be_zero=False)

    def value(self, graph: Snapshot) -> int:
        total = 0
        for e in range(graph.m):
            total += graph.spins[at(graph.edges[e, 0])] == graph.spins[at(graph.edges[e, 1])]
        return total

    def change(self, graph: State, u: int, v: int) -> float:
        return wide(graph.spins[at(u)] == graph.spins[at(v)])

    def spin_change(self, graph: State, u: int, s: int) -> float:
        lists, own, gain = graph.matter.incidence, graph.spins[at(u)], 0
        place, stop = lists.first(u), lists.stop(u)
        while place != stop:
            w = lists.neighbor(place, graph.ends)
            if not (graph.loops and w == u):
                gain += wide(graph.spins[at(w)] == s) - wide(graph.spins[at(w)] == own)
            place = lists.following(place)
        return gain

    def couplings(self) -> tuple[float, float]:
        return 0.0, 1.0


magnetization = _Magnetization()._named("magnetization")
alignment = _Alignment()._named("alignment")
agreement = _Agreement()._named("agreement")
