"""Statistics that add up, over some of the nodes, a function of one kind of degree."""

from __future__ import annotations

from graphens.arguments import Array, one_of, whole_number
from graphens.engine.state import State
from graphens.engine.traits import Traits
from graphens.graph.graph import Graph
from graphens.observables.degree import histogram
from graphens.observables.description import EDGES, Description
from graphens.observables.pairs import require_direction
from graphens.observables.sides import SIDE_WORDS, checked_side, nodes_of_side, require_sides
from graphens.observables.snapshot import Snapshot
from graphens.observables.statistic import Statistic


def degree_in_words(direction: str | None) -> str:
    return f"{direction}-degree" if direction else "degree"


class OverDegrees(Statistic):
    """A subclass calls `choose`, and writes `gain` and `value`."""

    def choose(self, direction: str | None, nodes: range) -> None:
        self.counts_out, self.counts_in = direction != "in", direction != "out"
        self.start, self.stop = nodes.start, nodes.stop

    def gain(self, q: int) -> float:
        """By how much the term of a node grows when its degree goes from q to q + 1."""
        raise NotImplementedError

    def nodes_by_degree(self, graph: Snapshot) -> Array:
        one_way = graph.out_degrees if self.counts_out else graph.in_degrees
        degrees = graph.degrees if self.counts_out and self.counts_in else one_way
        return histogram(graph, degrees[self.start : self.stop])

    def change(self, graph: State, u: int, v: int) -> float:
        total = 0.0
        if self.counts_out and self.start <= u < self.stop:
            total += self.gain(graph.degree(u) if self.counts_in else graph.out_degree(u))
        if self.counts_in and self.start <= v < self.stop:
            # The first end of a loop has raised the degree already.
            q = graph.degree(v) + (u == v) if self.counts_out else graph.in_degree(v)
            total += self.gain(q)
        return total


class DegreeCount(OverDegrees):
    """The number of nodes that have one given degree.

    It is ergm's ``degree``, ``idegree``, ``odegree``, ``b1degree`` or ``b2degree``. A step of a
    chain costs O(1).

    Parameters
    ----------
    k : int
        The degree.
    direction : {"in", "out"}, optional
        In a directed graph, the degree to take. By default it counts all edge ends: arcs in and
        out, each repeat, and a loop twice.
    side : {0, 1}, optional
        In a bipartite graph, count only the rows, or the columns.

    See Also
    --------
    Gwdegree, observables.degree_distribution, observables.isolates

    References
    ----------
    {ergm_terms}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.observables.DegreeCount(1)([(0, 1), (1, 2)])
    2
    """

    traits = Traits(can_be_zero=False, depends_on="degrees")

    def __init__(self, k: int, direction: str | None = None, side: int | None = None) -> None:
        self.k = whole_number(k, "k")
        self._direction = direction and one_of(direction, "direction", ("in", "out"))
        self._side = checked_side(side, "direction", direction)

    def __repr__(self) -> str:
        options = {"direction": self._direction, "side": self._side}
        given = (f", {name}={value!r}" for name, value in options.items() if value is not None)
        return f"DegreeCount({self.k}{''.join(given)})"

    def check_graph_kind(self, directed: bool, bipartite: int | None) -> None:
        require_direction(self, directed, "direction", self._direction)
        require_sides(self, bipartite, self._side)

    def on_nodes(self, nodes: Graph) -> Statistic:
        bound = DegreeCount(self.k, self._direction, self._side)
        bound.choose(self._direction, nodes_of_side(nodes, self._side))
        return bound

    def value(self, graph: Snapshot) -> int:
        counts = self.nodes_by_degree(graph)
        return counts[self.k] if self.k < len(counts) else 0

    def gain(self, q: int) -> float:
        return 1.0 * (q + 1 == self.k) - 1.0 * (q == self.k)

    @property
    def is_sum_over_degrees(self) -> bool:
        return not self._direction and self._side is None and super().is_sum_over_degrees

    def of_degree(self, q: int) -> float:
        return float(q == self.k)

    @property
    def description(self) -> Description:
        nodes = SIDE_WORDS[self._side].removeprefix(" of ") or "nodes"
        which = f"{nodes} of {degree_in_words(self._direction)} {self.k}"
        return Description(f"the number of {which}", EDGES, "ergm_terms", which)
