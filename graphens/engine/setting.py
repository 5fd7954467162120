"""What a move or a weight may know of its ensemble before a chain starts."""

import math
from dataclasses import dataclass, field

import numpy as np

from graphens.arguments import Array
from graphens.graph.graph import Graph
from graphens.space import FixedDegrees, Space


@dataclass(frozen=True)
class StateVariables:
    """What a state holds beside its edges."""

    values: tuple[int, ...] = ()  # of a spin; empty if there are no spins
    has_signs: bool = False
    flips_signs: bool = False  # else they belong to the graph
    is_fixed: bool = False  # the graph
    keeps_spins: bool = False  # the number of nodes with each value
    keeps_signs: bool = False


@dataclass(frozen=True)
class Setting:
    space: Space
    min_edges: int
    max_edges: int
    degrees: FixedDegrees | None = None
    pinned: int = 0  # rows at the top of the edge array
    penalty: float = math.inf  # if finite, a weight is only this penalty for each of its zeros
    filled: bool = False  # whether a weight is to put ordinary values in place of its zeros
    nodes: Graph | None = field(default=None, compare=False)  # their data, once a chain starts
    variables: StateVariables | None = None

    @property
    def is_fixed(self) -> bool:
        """Whether only spins or signs move."""
        return bool(self.variables and self.variables.is_fixed)

    @property
    def variable_counts(self) -> tuple[int, int]:
        """How many spins and how many signs a state has."""
        variables = self.variables or StateVariables()
        return self.space.n * bool(variables.values), self.max_edges * variables.has_signs

    @property
    def is_search(self) -> bool:
        return self.penalty < math.inf

    def softened(self, logs: Array) -> Array:
        """The logs of a weight as a chain uses them. A search sees only what is forbidden."""
        zero = logs == -np.inf
        if self.is_search:
            return np.where(zero, -self.penalty, 0.0)
        if self.filled:
            return np.where(zero, 0.0 if zero.all() else logs[~zero].mean(), logs)
        return logs
