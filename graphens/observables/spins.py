"""Statistics of the spins on the nodes. Sums over edges count loops and repeated edges too."""

from __future__ import annotations

from typing import Any

import numpy as np

from graphens.arguments import Array, whole_number
from graphens.compiler.intrinsics import at, greater, wide
from graphens.engine.state import State
from graphens.engine.traits import Traits
from graphens.graph.configuration import HIGHEST, LOWEST
from graphens.observables.attributes import OfNodeData, finite_per_node
from graphens.observables.description import (
    EDGES,
    Description,
)
from graphens.observables.snapshot import Snapshot, zeros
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


class FieldSum(OfNodeData):
    """The sum over the nodes of the spin times the field."""

    description = Description("the energy of the spins in their fields", EDGES)
    traits = Traits(can_be_zero=False)
    _argument = "field"

    def _encoded(self, given: Any, name: str) -> Array:
        return finite_per_node(given, name)

    def value(self, graph: Snapshot) -> float:
        total = 0.0
        for u in range(graph.n):
            total += self.column[u] * graph.spins[u]
        return total

    def change(self, graph: State, u: int, v: int) -> float:
        return 0.0

    def spin_change(self, graph: State, u: int, s: int) -> float:
        return self.column[at(u)] * (s - graph.spin(u))


class PottsOrder(Statistic):
    r"""The order parameter of the Potts model: 0 if all values are equally common, 1 if one rules.

    Parameters
    ----------
    k : int
        The number of values that a spin can take.

    See Also
    --------
    weights.Potts, observables.abs_magnetization

    Notes
    -----
    .. math::

        M = \frac{k f - 1}{k - 1},

    where f is the share of the nodes that have the commonest value.

    Examples
    --------
    >>> import graphens as ge
    >>> ge.observables.PottsOrder(3)(ge.Graph(4, [], node_data={"spin": [2, 2, 2, 0]}))
    0.625
    """

    description = Description("the order parameter of the Potts model", EDGES, "potts")

    def __init__(self, k: int) -> None:
        self.k = whole_number(k, "k", minimum=2)

    def value(self, graph: Snapshot) -> float:
        counts, most, used = zeros(graph.arena, HIGHEST - LOWEST + 1, np.int64), 0, 0
        for spin in graph.spins:
            used += counts[spin - LOWEST] == 0
            counts[spin - LOWEST] += 1
            most = greater(most, counts[spin - LOWEST])
        if used > self.k:
            raise ValueError("the spins have more than k values; give PottsOrder their number")
        return (self.k * most / graph.n - 1) / (self.k - 1)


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
        lists, own, around, loop_ends = graph.variables.incidence, wide(graph.spins[at(u)]), 0, 0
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
        lists, own, gain = graph.variables.incidence, graph.spins[at(u)], 0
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
