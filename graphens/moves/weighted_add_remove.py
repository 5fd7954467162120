"""Adding and removing edges where some nodes have far more of them than others."""

import numpy as np

from graphens.arguments import Array
from graphens.compiler.intrinsics import at, wide
from graphens.direct.picker import new_picker
from graphens.engine.edit import Edit
from graphens.engine.state import State
from graphens.graph.graph import Graph
from graphens.moves.add_remove import AddRemove
from graphens.rng.generator import Rng
from graphens.space import Space


class WeightedAddRemove(AddRemove):
    """As `AddRemove`, but nodes are picked by 1 + their degree in a fixed, typical graph.

    Uniform picks would offer a hub an edge so seldom that its degree took n² steps to settle.
    """

    edge_words = 0b010

    def __init__(self, space: Space, typical: Graph) -> None:
        nodes = np.arange(space.n)
        sources = (typical.out_degrees + 1.0) * (nodes < space.n_sources)
        targets = (typical.in_degrees + 1.0) * (nodes >= space.first_target)
        self.shares: Array = np.concatenate([sources / sources.sum(), targets / targets.sum()])
        picker = new_picker(np.repeat([0, 1], space.n), 2, self.shares)
        self.keep, self.slots = picker.keep, picker.nodes % space.n

    def propose(self, graph: State, rng: Rng, edit: Edit) -> float:
        if rng.below(2):
            u, v = self.pick(graph, rng, 0), self.pick(graph, rng, 1)
            edit.add(u, v)
            return 1 / (self.offer(graph, u, v) * (graph.n_movable() + 1))
        row = graph.random_end(rng)[0]
        edit.remove(row)
        if graph.n_movable() == 0:
            return 0.0
        first, second = graph.edge(row)
        return graph.n_movable() * self.offer(graph, first, second)

    def pick(self, graph: State, rng: Rng, side: int) -> int:
        slot = at(side * graph.n + rng.below(graph.n))
        return wide(self.slots[slot, 0] if rng.chance(self.keep[slot]) else self.slots[slot, 1])

    def offer(self, graph: State, u: int, v: int) -> float:
        """The probability to pick this pair. A loop's half comes from the engine's labelling."""
        return self.shares[at(u)] * self.shares[at(graph.n + v)] * (1 if graph.oriented else 2)
