"""The weight that lets a chain cross forbidden graphs at a finite penalty. See `engine.detour`."""

import math

import numpy as np

from graphens.arguments import Array
from graphens.chains.powers import Power, Zeros
from graphens.compiler.intrinsics import at
from graphens.engine.detour import AWAY, HIDDEN, HOME_SIZE, LIMIT, PENALTY, SLOTS, VETO
from graphens.engine.setting import Setting
from graphens.engine.spins import copy_variables
from graphens.engine.state import EDGES, State
from graphens.graph.batch import Batch
from graphens.graph.configuration import Microstate
from graphens.weights.changes.running import NOW, PROPOSED, Running
from graphens.weights.weight import Weight

_ROUNDING = 1e-7
_EDGES_COPIED_PER_STEP = 128


class Crossing(Running):
    """ln W is minus `penalty` times the violations of `crossed`. It remembers the way home."""

    def __init__(self, crossed: Weight, setting: Setting, penalty: float, limit: int) -> None:
        super().__init__(Power(Zeros(crossed), -1.0), setting, SLOTS)
        self.running[[PENALTY, LIMIT]] = penalty, limit
        self.home = np.zeros(2 * min(setting.max_edges, 1024), np.int32)
        self.home_variables = np.zeros(sum(setting.variable_counts), np.int8)
        self._n_spins = setting.variable_counts[0]

    def log_change(self, graph: State) -> float:
        if self.running[VETO]:  # the step that stands for a detour which was taken back
            return -math.inf
        if self.running[PROPOSED] < _ROUNDING:
            self.running[PROPOSED] = 0
        elif 2 * graph.counters[EDGES] > len(self.home):
            return math.nan
        return self.running[PENALTY] * (self.running[NOW] - self.running[PROPOSED])

    def after_accept(self, graph: State) -> None:
        if self.running[NOW] == 0 and self.running[PROPOSED] > 0:
            m = graph.counters[EDGES]
            for i in range(2 * m):
                self.home[at(i)] = graph.ends[at(i)]
            copy_variables(graph.variables, graph.spins, self.home_variables, 0)
            self.running[HOME_SIZE] = m
            self.running[HIDDEN] += m // _EDGES_COPIED_PER_STEP
        self.meter.after_accept(graph)
        self.running[NOW] = self.running[PROPOSED]

    def start_from(self, graph: Batch) -> None:
        super().start_from(graph)
        self.running[AWAY] = 0

    def supply_missing(self, edges: Array) -> bool:
        is_short = edges.size > len(self.home)
        if is_short:
            self.home = np.pad(self.home, (0, edges.size))
        return super().supply_missing(edges) or is_short

    @property
    def is_away(self) -> bool:
        return bool(self.running[NOW] > 0)

    def give_up(self) -> Microstate:
        """The configuration with which the detour set out. The next step stays there."""
        self.running[VETO] = 1
        edges = self.home[: 2 * int(self.running[HOME_SIZE])].reshape(-1, 2).copy()
        return Microstate(edges, *np.split(self.home_variables, [self._n_spins]))
