"""Weights exp(theta × count) for counts of small subgraphs."""

from graphens.arguments import Array, real_number
from graphens.engine.edit import Edit
from graphens.engine.setting import Setting
from graphens.engine.state import State
from graphens.graph.batch import Batch
from graphens.observables.closure import triangles
from graphens.observables.pairs import mutual_pairs
from graphens.weights.weight import Forbids, Weight


class CountWeight(Weight):
    def __init__(self, theta: float) -> None:
        self.theta = real_number(theta, "theta")


class Edges(CountWeight):
    """W = exp(theta × m), which is how mu enters a grand-canonical chain."""

    def before_edit(self, graph: State, edit: Edit) -> float:
        return self.theta * (edit.n_added() - edit.n_removed())

    def _log_weights(self, batch: Batch) -> Array:
        return self.theta * batch.sizes


class Triangles(CountWeight):
    """W = exp(theta × triangles). Direction, loops and repeated edges are ignored in the count.

    An edge costs the smaller of its two degrees to price.
    """

    def change(self, graph: State, u: int, v: int) -> float:
        if u == v or ((graph.multi or graph.directed) and graph.adjacent(u, v)):
            return 0.0
        return self.theta * graph.common_neighbors(u, v)

    def _log_weights(self, batch: Batch) -> Array:
        return self.theta * triangles.on_batch(batch)


class Reciprocity(CountWeight):
    """W = exp(theta × the number of pairs of distinct nodes joined in both directions)."""

    def change(self, graph: State, u: int, v: int) -> float:
        return self.theta * (u != v and graph.has_edge(v, u) and not graph.has_edge(u, v))

    def _check(self, setting: Setting) -> Forbids:
        if not setting.space.directed:
            raise ValueError("Reciprocity needs a directed ensemble; pass directed=True")
        return Forbids.NOTHING

    def _log_weights(self, batch: Batch) -> Array:
        return self.theta * mutual_pairs.on_batch(batch)
