"""What ensembles and chains need of every weight. A user's subclass writes none of it."""

from __future__ import annotations

import copy
import math
from enum import Flag, auto
from typing import Generic, Self, TypeVar, cast

import numpy as np

from graphens.arguments import Array
from graphens.engine.plugin import Plugin
from graphens.engine.setting import Setting
from graphens.engine.state import State
from graphens.graph.batch import Batch
from graphens.graph.graph import Graph
from graphens.graph.node_order import NodeOrder

W = TypeVar("W")  # `Weight` itself


class Forbids(Flag):
    """What the zeros of a weight rule out, which decides the moves that a chain needs."""

    NOTHING = 0
    DEGREES = auto()
    DEGREES_BETWEEN = auto()  # the degrees that are left have a gap
    EDGES = auto()


class WeightBase(Generic[W], Plugin):
    """The base class of `Weight`. Its methods follow a weight from an ensemble into a chain."""

    # An ensemble joins a weight to its nodes, splits it into factors, and evaluates those.

    def joined_to(self, order: NodeOrder) -> W:
        """With whatever it was given by name put in the order of these nodes."""
        return cast(W, self)

    def in_words(self) -> str:
        """As a factor in a graph's probability, for a paper. Each of ours has its own."""
        return f"our own weight “{type(self).__name__}”"

    def _with_joined(self, name: str, order: NodeOrder) -> Self:
        """`joined_to`, for a weight that keeps all such data in the attribute `name`."""
        part = getattr(self, name)
        if (joined := part.joined_to(order)) is part:
            return self
        bound = copy.copy(self)
        setattr(bound, name, joined)
        return bound

    def as_factors(self) -> tuple[W, ...]:
        return (cast(W, self),)

    def log_weight(self, graph: Graph) -> float:
        raise NotImplementedError

    def batch_log_weights(self, batch: Batch) -> Array:
        logs = np.array([self.log_weight(graph) for graph in batch], np.float64)
        if not (logs < math.inf).all():
            raise ValueError(
                f"{type(self).__name__}.log_weight returned {logs[~(logs < math.inf)][0]}; "
                "it must be finite, or -inf to forbid a graph"
            )
        return logs

    # A chain makes a form of its own of each factor, which may keep running values.

    def for_chain(self, setting: Setting) -> W | None:
        """The weight as one chain runs it; None if it is the same for all of its graphs."""
        return cast(W, self)

    def start_from(self, graph: Batch) -> None:
        """Bring running values to this one graph, in place."""

    def after_accept(self, graph: State) -> None:
        """Compiled, for weights that keep a running value. The edge array is still the old one."""

    def after_step(self) -> None:
        """Compiled, for weights that count visits."""

    def running_values(self) -> list[Array]:
        """Sums whose rounding a resumed chain must take over. They are not copied."""
        return []

    def supply_missing(self, edges: Array) -> bool:
        """After the compiled weight answered NaN: work out what it lacked, if that was why."""
        return False
