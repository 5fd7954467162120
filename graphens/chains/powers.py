"""Weights made from another: a power of it, and the count of its zeros."""

from dataclasses import replace

import numpy as np

from graphens.arguments import Array
from graphens.engine.edit import Edit
from graphens.engine.setting import Setting
from graphens.engine.state import State
from graphens.graph.batch import Batch
from graphens.weights.changes.audited import product_for_chain
from graphens.weights.questions import batch_violations, spin_couplings
from graphens.weights.weight import Weight


class Power(Weight):
    """W to a power above 0, which keeps its zeros."""

    forwards_to = ("base",)

    base: Weight
    power: float

    def change(self, graph: State, u: int, v: int) -> float:
        return self.power * self.base.change(graph, u, v)

    def before_edit(self, graph: State, edit: Edit) -> float:
        return self.power * self.base.before_edit(graph, edit)

    def after_edit(self, graph: State, edit: Edit) -> float:
        return self.power * self.base.after_edit(graph, edit)

    def after_accept(self, graph: State) -> None:
        self.base.after_accept(graph)

    def start_from(self, graph: Batch) -> None:
        self.base.start_from(graph)

    def batch_log_weights(self, batch: Batch) -> Array:
        return self.power * self.base.batch_log_weights(batch)

    def for_chain(self, setting: Setting) -> Weight:
        return Power(product_for_chain(self.base.as_factors(), setting), self.power)

    def spin_couplings(self) -> Array:
        return self.power * sum((spin_couplings(f) for f in self.base.as_factors()), np.zeros(2))

    def running_values(self) -> list[Array]:
        return self.base.running_values()

    def supply_missing(self, edges: Array) -> bool:
        return self.base.supply_missing(edges)

    @classmethod
    def extra_needs(cls) -> int:
        return 0


class Zeros(Weight):
    """ln W is minus the number of zero terms in another weight."""

    base: Weight

    def batch_log_weights(self, batch: Batch) -> Array:
        return -sum(
            (batch_violations(f, batch) for f in self.base.as_factors()), np.zeros(len(batch))
        )

    def for_chain(self, setting: Setting) -> Weight | None:
        return product_for_chain(self.base.as_factors(), replace(setting, penalty=1.0))
