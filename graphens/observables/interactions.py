"""Sums over the edges of a function of their two spins, each times the bond of its edge."""

from __future__ import annotations

import copy
from typing import Any, Self

import numpy as np

from graphens.arguments import Array
from graphens.compiler.intrinsics import at, wide
from graphens.engine.state import State
from graphens.engine.traits import Traits
from graphens.graph.batch import Batch
from graphens.graph.bonds import checked_bonds, notice_ignored_signs
from graphens.graph.configuration import HIGHEST, LOWEST
from graphens.graph.graph import Graph
from graphens.hints import BondsLike
from graphens.observables.description import EDGES, Description
from graphens.observables.snapshot import Snapshot
from graphens.observables.statistic import Statistic


class OverBonds(Statistic):
    """`value` finds the bonds in `graph.weights`, and a chain in `row_bonds`.

    Where all bonds are equal, `row_bonds` is empty and they are in `scale`.
    """

    traits = Traits(can_be_zero=False)

    def __init__(self, bonds: BondsLike | None = None) -> None:
        self.scale, self.bonds = checked_bonds(bonds)
        self.is_unset = bonds is None
        self.row_bonds = np.zeros(0)

    def on_nodes(self, nodes: Graph) -> Self:
        if self.bonds is None or not nodes.m:
            return self
        bound = copy.copy(self)
        bound.row_bonds = self.bonds.of(nodes)
        return bound

    def _checked(self, batch: Batch) -> Batch:
        """Unlike weights, bonds may be negative."""
        return batch

    def edge_values(self, batch: Batch) -> Array:
        return np.ones(batch.sizes.max()) if self.bonds is None else self.bonds.of_batch(batch)

    def bond_of(self, end: int) -> float:
        return self.row_bonds[at(end >> 1)] if len(self.row_bonds) else 1.0


class BondEnergy(OverBonds):
    r"""The energy of Ising spins with a bond on each edge, as in a spin glass.

    Parameters
    ----------
    {bonds}

    See Also
    --------
    weights.Ising, observables.alignment, models.RandomBonds

    Notes
    -----
    .. math::

        E = -\sum_{(u, v)} J_{uv} s_u s_v.

    The sum is over the edges, loops and repeated edges included.

    Examples
    --------
    >>> import graphens as ge
    >>> path = ge.Graph(3, [(0, 1), (1, 2)], node_data={"spin": [1, 1, -1]})
    >>> ge.observables.BondEnergy([2.0, -0.5])(path)
    -2.5
    """

    description = Description("the energy of the bonds", EDGES, label="bond energy")

    def __repr__(self) -> str:
        return "BondEnergy()" if self.is_unset else f"BondEnergy({self.bonds or self.scale!r})"

    def _checked(self, batch: Batch) -> Batch:
        if self.is_unset:
            notice_ignored_signs(batch.whole[0] if batch.whole else batch.template, self)
        return batch

    def value(self, graph: Snapshot) -> float:
        total = 0.0
        for e in range(graph.m):
            product = graph.spins[at(graph.edges[e, 0])] * graph.spins[at(graph.edges[e, 1])]
            total -= graph.weights[e] * product
        return self.scale * total

    def change(self, graph: State, u: int, v: int) -> float:
        return -self.scale * (wide(graph.spins[at(u)]) * wide(graph.spins[at(v)]))

    def spin_change(self, graph: State, u: int, s: int) -> float:
        lists, own, local_field = graph.variables.incidence, wide(graph.spins[at(u)]), 0.0
        place, stop = lists.first(u), lists.stop(u)
        while place != stop:
            w = lists.neighbor(place, graph.ends)
            # Each end of a loop carries half of its change, from own² to s².
            other = 0.5 * (s + own) if graph.loops and w == u else 1.0 * graph.spins[at(w)]
            local_field += self.bond_of(lists.end(place)) * other
            place = lists.following(place)
        return self.scale * (own - s) * local_field


class PairTable(OverBonds):
    """The sum over the edges of the bond times an entry of `table`.

    Its row and its column are the places of the spins of the source and the target in `values`.
    """

    description = Description("the sum of a pair interaction over the edges", EDGES)

    def __init__(self, table: Array, values: tuple[int, ...], bonds: BondsLike | None) -> None:
        super().__init__(bonds)
        self.table, self._values = np.array(table, np.float64, order="C"), values
        self.places = np.zeros(HIGHEST - LOWEST + 1, np.int64)
        self.places[np.subtract(values, LOWEST)] = np.arange(len(values))

    def check_graph_kind(self, directed: bool, bipartite: int | None) -> None:
        if not (directed or np.array_equal(self.table, self.table.T)):
            raise ValueError("matrix must be symmetric, because the edges have no direction")

    def evaluate_batch(self, batch: Batch) -> tuple[Array, Any]:
        if batch.spins is None:  # a user's graphs, and not a chain's
            for spin in np.setdiff1d(batch.all_spins(), self._values)[:1]:
                raise ValueError(
                    f"a node has the spin {spin}, but the matrix is for the values {self._values}; "
                    "give the weight to ge.Spins with values=, and use its log_weight"
                )
        return super().evaluate_batch(batch)

    def entry(self, a: int, b: int) -> float:
        return self.table[at(self.places[at(a - LOWEST)]), at(self.places[at(b - LOWEST)])]

    def value(self, graph: Snapshot) -> float:
        total = 0.0
        for e in range(graph.m):
            a, b = graph.spins[at(graph.edges[e, 0])], graph.spins[at(graph.edges[e, 1])]
            total += graph.weights[e] * self.entry(a, b)
        return self.scale * total

    def change(self, graph: State, u: int, v: int) -> float:
        return self.scale * self.entry(graph.spins[at(u)], graph.spins[at(v)])

    def spin_change(self, graph: State, u: int, s: int) -> float:
        lists, own, total = graph.variables.incidence, wide(graph.spins[at(u)]), 0.0
        place, stop = lists.first(u), lists.stop(u)
        while place != stop:
            w, end = lists.neighbor(place, graph.ends), lists.end(place)
            other = wide(graph.spins[at(w)])
            if w == u:  # a loop is met at both of its ends
                gain = 0.5 * (self.entry(s, s) - self.entry(own, own))
            elif end & 1:
                gain = self.entry(other, s) - self.entry(other, own)
            else:
                gain = self.entry(s, other) - self.entry(own, other)
            total += self.bond_of(end) * gain
            place = lists.following(place)
        return self.scale * total


class BondAgreement(OverBonds):
    """The sum of the bonds between equal spins."""

    description = Description("the sum of the bonds between equal spins", EDGES)

    def value(self, graph: Snapshot) -> float:
        total = 0.0
        for e in range(graph.m):
            a, b = graph.spins[at(graph.edges[e, 0])], graph.spins[at(graph.edges[e, 1])]
            total += graph.weights[e] * (a == b)
        return total

    def spin_change(self, graph: State, u: int, s: int) -> float:
        lists, own, total = graph.variables.incidence, graph.spins[at(u)], 0.0
        place, stop = lists.first(u), lists.stop(u)
        while place != stop:
            w = lists.neighbor(place, graph.ends)
            if w != u:
                gain = wide(graph.spins[at(w)] == s) - wide(graph.spins[at(w)] == own)
                total += self.bond_of(lists.end(place)) * gain
            place = lists.following(place)
        return total
