"""Weights that are a function of a running value, such as the current count of triangles."""

import math

import numpy as np

from graphens.arguments import Array
from graphens.engine.edit import Edit
from graphens.engine.plugin import needs_of
from graphens.engine.setting import Setting
from graphens.engine.state import TRIAL, WEIGHTED, State
from graphens.graph.batch import Batch
from graphens.weights.changes.audited import product_for_chain
from graphens.weights.weight import Weight

NOW, PROPOSED, REMOVALS = range(3)  # the first slots of `running`


class Running(Weight):
    """The value is ln W of the weight `source`. A subclass gives `log_change`."""

    def __init__(self, source: Weight, setting: Setting, slots: int = 3) -> None:
        self._source = source
        self.meter = product_for_chain(source.as_factors(), setting)
        self.running = np.zeros(slots)

    def log_change(self, graph: State) -> float:
        """The change of ln W from the value NOW to the PROPOSED one, which is finite."""
        raise NotImplementedError

    def before_edit(self, graph: State, edit: Edit) -> float:
        self.running[PROPOSED] = self.running[NOW] + self.meter.before_edit(graph, edit)
        self.running[REMOVALS] = edit.n_removed()
        return 0.0 if needs_of(self.meter) & TRIAL else self.settle(graph)

    def change(self, graph: State, u: int, v: int) -> float:
        if needs_of(self.meter) & TRIAL:
            sign = -1.0 if self.running[REMOVALS] > 0 else 1.0  # the removed edges come first
            self.running[REMOVALS] -= 1
            self.running[PROPOSED] += sign * self.meter.change(graph, u, v)
        return 0.0

    def after_edit(self, graph: State, edit: Edit) -> float:
        if not needs_of(self.meter) & TRIAL:
            return 0.0
        self.running[PROPOSED] += self.meter.after_edit(graph, edit)
        return self.settle(graph)

    def settle(self, graph: State) -> float:
        """Where the meter forbids the edit or lacks a value, so does this weight."""
        return (
            self.log_change(graph)
            if math.isfinite(self.running[PROPOSED])
            else -abs(self.running[PROPOSED])
        )

    def after_accept(self, graph: State) -> None:
        self.meter.after_accept(graph)
        self.running[NOW] = self.running[PROPOSED]

    def start_from(self, graph: Batch) -> None:
        self.meter.start_from(graph)
        value = self._source.batch_log_weights(graph)[0]
        self.running[[NOW, PROPOSED]] = value if math.isfinite(value) else 0  # see `ByValue`

    def running_values(self) -> list[Array]:
        return [self.running, *self.meter.running_values()]

    def supply_missing(self, edges: Array) -> bool:
        return self.meter.supply_missing(edges)

    @classmethod
    def extra_needs(cls) -> int:
        return WEIGHTED
