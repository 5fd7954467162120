"""The change in ln W from an edit's spins and signs, one by one, and then from its edges."""

from graphens.engine.edit import FLIP, Edit
from graphens.engine.plugin import Plugin
from graphens.engine.spins import SIGNS, exchange_change
from graphens.engine.state import WEIGHTED, State
from graphens.graph.batch import Batch
from graphens.weights.weight import Weight


class SpinChanges(Weight):
    """`theta` times the changes that `changes` gives, plus `base`, which sees the new spins."""

    random_words, forwards_to = 0, ("base",)

    changes: Plugin
    theta: float
    base: Weight

    def before_edit(self, graph: State, edit: Edit) -> float:
        total, count = 0.0, edit.n_changes()
        made = count if edit.n_ends() else count - 1  # nothing would look at the last
        for k in range(count):
            place, value = edit.change(k)
            if graph.keeps & SIGNS and value == FLIP:
                u, v = graph.edge(place)
                total += self.changes.sign_change(graph, u, v)  # type: ignore[attr-defined]
            else:
                total += self.changes.spin_change(graph, place, value)  # type: ignore[attr-defined]
            if k < made:
                exchange_change(graph, edit, k)
        total = self.theta * total + self.base.before_edit(graph, edit)
        for k in range(made - 1, -1, -1):
            exchange_change(graph, edit, k)
        return total

    def change(self, graph: State, u: int, v: int) -> float:
        return self.base.change(graph, u, v)

    def after_edit(self, graph: State, edit: Edit) -> float:
        return self.base.after_edit(graph, edit)

    def after_accept(self, graph: State) -> None:
        self.base.after_accept(graph)

    def start_from(self, graph: Batch) -> None:
        self.base.start_from(graph)

    @classmethod
    def extra_needs(cls) -> int:
        return WEIGHTED
