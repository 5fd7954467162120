"""The compiled side of weights of degrees.

An edit may touch a node several times, and pass through a forbidden degree on the way. So each
node is counted once, at its first end, for its net change.
"""

from graphens.arguments import Array
from graphens.engine.edit import Edit
from graphens.engine.state import State
from graphens.weights.changes.log_table import LogFactors
from graphens.weights.weight import Weight


class TabulatedWeight(Weight):
    log_factors: LogFactors

    def supply_missing(self, edges: Array) -> bool:
        return self.log_factors.supply()


class TotalDegreeChange(TabulatedWeight):
    def before_edit(self, graph: State, edit: Edit) -> float:
        if edit.n_removed() == edit.n_added() == 1:  # a shortcut for an edge that keeps one end
            (a, b), (c, d) = edit.removed(0), edit.added(0)
            side = int(a == c)
            if side != int(b == d):
                loser, gainer = a + (b - a) * side, c + (d - c) * side
                lost = self.node_change(graph, loser, (side - 1, -side), True)
                return lost + self.node_change(graph, gainer, (1 - side, side), True)
        total = 0.0
        for k in range(edit.n_ends()):
            u = edit.end(k)
            outgoing, incoming = edit.degree_change(u)
            total += self.node_change(graph, u, (outgoing, incoming), edit.first_end(u) == k)
        return total

    def node_change(self, graph: State, u: int, gains: tuple[int, int], counts: bool) -> float:
        q = graph.degree(u)
        return self.log_factors.log(0, q + (gains[0] + gains[1]) * counts) - self.log_factors.log(
            0, q
        )


class SidedDegreeChange(TotalDegreeChange):
    outgoing: bool

    def node_change(self, graph: State, u: int, gains: tuple[int, int], counts: bool) -> float:
        q, gain = (
            (graph.out_degree(u), gains[0]) if self.outgoing else (graph.in_degree(u), gains[1])
        )
        return (
            self.log_factors.log(0, q + gain) - self.log_factors.log(0, q)
            if counts and gain
            else 0.0
        )


class JointDegreeChange(TotalDegreeChange):
    def node_change(self, graph: State, u: int, gains: tuple[int, int], counts: bool) -> float:
        q_in, q_out = graph.in_degree(u), graph.out_degree(u)
        after = self.log_factors.log(q_in + gains[1] * counts, q_out + gains[0] * counts)
        return after - self.log_factors.log(q_in, q_out)
