"""How well given groups of nodes hold their edges."""

from __future__ import annotations

import math
from typing import Self

import numpy as np

from graphens.arguments import Array, flag
from graphens.compiler.intrinsics import at, greater, lesser
from graphens.compiler.jit import inline
from graphens.engine.state import State
from graphens.engine.traits import Traits
from graphens.errors import warn
from graphens.graph.batch import Batch
from graphens.graph.graph import Graph
from graphens.graph.node_order import NodeOrder
from graphens.graph.unobserved import as_observed
from graphens.hints import GraphLike, PerNode
from graphens.observables.attributes import OfNodeData
from graphens.observables.description import (
    EDGES,
    WEIGHTED_EDGES,
    Description,
)
from graphens.observables.snapshot import Snapshot
from graphens.observables.weighted import refuse_weights

# The slots of `sums`: edges, edges within a group, and out- times in-degree summed over the
# groups. The out- and in-degree of each group follow. An undirected edge counts as two arcs.
_ARCS, _INSIDE, _PRODUCTS, _GROUPS = range(4)


@inline
def count_edges(sums: Array, directed: bool, first: int, second: int, copies: float) -> None:
    """Add edges from one group to another, or take them away if `copies` is negative."""
    for _ in range(1 if directed else 2):
        leaving, arriving = _GROUPS + 2 * first, _GROUPS + 2 * second + 1
        sums[_ARCS] += copies
        sums[_INSIDE] += copies * (first == second)
        sums[_PRODUCTS] += copies * sums[at(leaving + 1)]
        sums[at(leaving)] += copies
        sums[_PRODUCTS] += copies * sums[at(arriving - 1)]
        sums[at(arriving)] += copies
        first, second = second, first


@inline
def modularity_of(sums: Array) -> float:
    arcs = sums[_ARCS] if sums[_ARCS] else 1
    return (sums[_INSIDE] - sums[_PRODUCTS] / arcs) / arcs


class _OfGroups(OfNodeData):
    def __init__(self, labels: PerNode) -> None:
        super().__init__(labels)
        self.sums: Array = np.zeros(0, np.int64)
        self.totals: Array = np.zeros(0)  # the same, of weights

    def on_nodes(self, nodes: Graph) -> Self:
        bound = super().on_nodes(nodes)
        bound.sums = np.zeros(_GROUPS + 2 * (bound.column.max(initial=0) + 1), np.int64)
        bound.totals = np.zeros(len(bound.sums))
        return bound

    def count_all(self, graph: Snapshot) -> None:
        self.clear()
        for e in range(graph.m):
            self.enter(graph.directed, graph.edges[e, 0], graph.edges[e, 1], 1)

    def clear(self) -> None:
        for i in range(len(self.sums)):
            self.sums[i] = 0

    def enter(self, directed: bool, u: int, v: int, copies: int) -> None:
        count_edges(self.sums, directed, self.column[at(u)], self.column[at(v)], copies)


class Assortativity(_OfGroups):
    r"""Newman's assortativity by a label: 1 if edges join only like nodes, and 0 if at random.

    Parameters
    ----------
    labels : sequence, dict, Series or str
        One for each node, in order or by name; or a key of `node_data`. Numbers are mere labels.

    See Also
    --------
    observables.assortativity, Modularity, Match

    Notes
    -----
    Of all edges, let e be the share within a label, a that which leaves it, and b that which enters
    it; an undirected edge goes both ways. Then

    .. math::

        r = \frac{\sum_i e_i - \sum_i a_i b_i}{1 - \sum_i a_i b_i}.

    Loops and repeats count. It is NaN unless edges touch two labels, and costs O(m).

    References
    ----------
    {mixing}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.observables.Assortativity(["a", "b", "a"])([(0, 1), (1, 2)])
    -1.0
    """

    def value(self, graph: Snapshot) -> float:
        self.count_all(graph)
        return self.from_sums()

    def from_sums(self) -> float:
        arcs, products = self.sums[_ARCS], self.sums[_PRODUCTS]
        most = arcs * arcs - products
        return (arcs * self.sums[_INSIDE] - products) / most if most else math.nan

    @property
    def description(self) -> Description:
        words = f"the assortativity coefficient of {self._attribute}"
        return Description(words, EDGES, "mixing", f"assortativity by {self._title}")


class Modularity(_OfGroups):
    r"""The fraction of edges within groups, minus the fraction that the degrees would suggest.

    Parameters
    ----------
    {labels}
    weighted : bool, default False
        Count each edge by its ``edge_data["weight"]``, which must not be negative.
    bipartite : bool, optional
        True gives Barber's modularity of a bipartite graph, which expects no edge within a side.
        False gives Newman's. So does the default, with a notice if the graph is bipartite.

    See Also
    --------
    Assortativity

    Notes
    -----
    If group g holds L of the m edges, and its degrees add up to D, then

    .. math::

        Q = \sum_g \Big(\frac{L_g}{m} - \frac{D_g^2}{4 m^2}\Big).

    In a directed graph the second term is the group's out-degree times its in-degree, over m².
    In Barber's it is the product of the group's degrees on the two sides, over m².
    Loops and repeats count, and no edges give 0. It costs O(m), and a step of a chain O(1).

    References
    ----------
    {modularity, bipartite_modularity}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.observables.Modularity([0, 0, 1, 1])([(0, 1), (2, 3)])
    0.5
    """

    traits = Traits(can_be_zero=False)

    def __init__(
        self, labels: PerNode, weighted: bool = False, bipartite: bool | None = None
    ) -> None:
        super().__init__(labels)
        self.weighted = flag(weighted, "weighted")
        self._is_kind_given = bipartite is not None
        self.bipartite = self._is_kind_given and flag(bipartite, "bipartite")

    def __call__(self, graph: GraphLike) -> float:
        graph = as_observed(graph)
        self._notice_sides(graph.bipartite)
        return super().__call__(graph)

    def joined_to(self, order: NodeOrder) -> Self:
        self._notice_sides(order.bipartite)
        return super().joined_to(order)

    def _notice_sides(self, bipartite: int | None) -> None:
        if bipartite is not None and not self._is_kind_given:
            warn(
                "the graph is bipartite, but this is Newman's modularity, which expects edges "
                "within the sides too; give Modularity bipartite=True for Barber's, or "
                "bipartite=False to keep Newman's"
            )

    def check_graph_kind(self, directed: bool, bipartite: int | None) -> None:
        if self.bipartite and bipartite is None:
            raise ValueError(
                "Barber's modularity needs a bipartite graph; read the graph with bipartite=True"
            )

    def from_sums(self) -> float:
        return modularity_of(self.sums)

    def _options(self) -> dict[str, object]:
        return {"weighted": self.weighted, "bipartite": self.bipartite}

    def enter(self, directed: bool, u: int, v: int, copies: int) -> None:
        """Barber's modularity is that of the arcs from the first side to the second."""
        if self.bipartite:
            r, s = self.column[at(lesser(u, v))], self.column[at(greater(u, v))]
            count_edges(self.sums, True, r, s, copies)
        else:
            count_edges(self.sums, directed, self.column[at(u)], self.column[at(v)], copies)

    def _checked(self, batch: Batch) -> Batch:
        why = ", but modularity takes no negative weights; remove such edges, or take their sizes"
        if self.weighted:
            refuse_weights(batch, lambda weights: weights < 0, why)
        return super()._checked(batch)

    def value(self, graph: Snapshot) -> float:
        self.count_all(graph)  # in any case, since a chain goes on from these sums
        if not self.weighted:
            return self.from_sums()
        for i in range(len(self.totals)):
            self.totals[i] = 0
        for e in range(graph.m):
            r, s = self.column[at(graph.edges[e, 0])], self.column[at(graph.edges[e, 1])]
            count_edges(self.totals, graph.directed or self.bipartite, r, s, graph.weights[e])
        return modularity_of(self.totals)

    def change(self, graph: State, u: int, v: int) -> float:
        """It depends on every edge. A `Tilt` keeps the sums instead, and pays O(1)."""
        self.clear()
        for a in range(graph.n):
            self.enter(graph.directed, a, a, graph.multiplicity(a, a))
            for b in graph.neighbors(a):
                if graph.directed or a < b:
                    self.enter(graph.directed, a, b, graph.multiplicity(a, b))
        before = modularity_of(self.sums)
        self.enter(graph.directed, u, v, 1)
        return modularity_of(self.sums) - before

    @property
    def description(self) -> Description:
        kind = "weighted " if self.weighted else ""
        kind += "bipartite " if self.bipartite else ""
        return Description(
            f"the {kind}modularity of the partition by {self._attribute}",
            WEIGHTED_EDGES if self.weighted else EDGES,
            "bipartite_modularity" if self.bipartite else "modularity",
            f"modularity by {self._title}",
        )
