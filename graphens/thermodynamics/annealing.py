"""Weights for the path from an ensemble whose partition function is known to any other."""

import math

from graphens.arguments import Array
from graphens.engine.edit import Edit
from graphens.engine.indexes.edge_set import pair_key
from graphens.engine.rules import gain
from graphens.engine.state import State
from graphens.graph.batch import Batch
from graphens.graph.labeling import log_labeling
from graphens.observables.pairs import loops, multi_edges
from graphens.space import Space
from graphens.weights.weight import Weight


class LoopsAndRepeats(Weight):
    """ln W is minus the number of loops and of repeated edges, for each kind that counts."""

    loop_cost: float
    repeat_cost: float

    def before_edit(self, graph: State, edit: Edit) -> float:
        total, removed = 0.0, edit.n_removed()
        for k in range(removed + edit.n_added()):
            u, v = edit.removed(k) if k < removed else edit.added(k - removed)
            key = pair_key(u, v, graph.directed)
            others = graph.multiplicity(u, v) + gain(
                edit, key, graph.directed, min(k + 1, removed), k - removed
            )
            cost = self.loop_cost * (u == v) + self.repeat_cost * (others > 0)
            total += cost if k < removed else -cost
        return total

    def batch_log_weights(self, batch: Batch) -> Array:
        logs = -self.repeat_cost * multi_edges.on_batch(batch)
        return logs - self.loop_cost * loops.on_batch(batch) if self.loop_cost else logs


class VertexLabels(Weight):
    """1/c(G), which turns the stub-labelled law into the vertex-labelled one."""

    def change(self, graph: State, u: int, v: int) -> float:
        return math.log(
            (graph.multiplicity(u, v) + 1) * (2.0 if u == v and not graph.directed else 1.0)
        )

    def batch_log_weights(self, batch: Batch) -> Array:
        graph = batch.template
        return -log_labeling(Space(graph.n, graph.directed, loops=True, multi=True), batch)
