"""A weight that only Python can work out, once for each graph that a chain proposes."""

import math
import threading

import numpy as np

from graphens.arguments import Array
from graphens.compiler.intrinsics import wrap_add
from graphens.engine.edit import MAX_EDIT, Edit
from graphens.engine.recording import edge_fingerprint, edit_fingerprint, variable_fingerprint
from graphens.engine.setting import Setting
from graphens.engine.spins import copy_edited
from graphens.engine.state import State
from graphens.graph.batch import Batch
from graphens.graph.configuration import Microstate
from graphens.weights.base import Forbids
from graphens.weights.questions import spin_couplings
from graphens.weights.weight import Weight

_SLOTS, _PROBES = 2**19, 8
_NOW, _PROPOSED, _ANSWER = range(3)
_ASKED, _ANSWERED, _N_REMOVED, _N_ADDED, _ROWS = range(5)
_lock = threading.Lock()


class Remembered(Weight):
    """The same as `base`. `usual` is the ln W that stands in for its zeros on a detour."""

    guides_search = True

    def __init__(self, base: Weight, usual: float = 0.0) -> None:
        self._base, self._usual = base, usual
        # By fingerprint, for all chains. An entry never changes, so threads may read as one writes.
        self._marks, self._logs = np.zeros(_SLOTS, np.int64), np.zeros(_SLOTS)

    def check_setting(self, setting: Setting) -> Forbids:
        return self._base.check_setting(setting)

    def batch_log_weights(self, batch: Batch) -> Array:
        return self._base.batch_log_weights(batch)

    def spin_couplings(self) -> Array:
        return spin_couplings(self._base)

    def batch_violations(self, batch: Batch) -> Array:
        return 1.0 * (self.batch_log_weights(batch) == -np.inf)

    def for_chain(self, setting: Setting) -> Weight:
        if setting.is_search:
            return _Recall(self, 0.0, -setting.penalty, setting)
        return _Recall(self, 1.0, self._usual if setting.filled else -math.inf, setting)

    def _remember(self, mark: int, log: float) -> None:
        with _lock:
            for slot in np.arange(mark % _SLOTS, mark % _SLOTS + _PROBES) % _SLOTS:
                if self._marks[slot] in (0, mark):
                    self._logs[slot], self._marks[slot] = log, mark
                    return


class _Recall(Weight):
    def __init__(self, memory: Remembered, scale: float, zero: float, setting: Setting) -> None:
        self._memory, self.scale, self.zero = memory, scale, zero
        self.marks, self.logs = memory._marks, memory._logs
        self.values = np.zeros(3)
        self.wanted = np.zeros(_ROWS + 3 * MAX_EDIT, np.int64)
        self.edited, self._n_spins = (
            np.zeros(sum(setting.variable_counts), np.int64),
            setting.variable_counts[0],
        )

    def before_edit(self, graph: State, edit: Edit) -> float:
        mark = edit_fingerprint(edit, graph.directed)
        for row in range(graph.m):
            u, v = graph.edge(row)
            mark = wrap_add(mark, edge_fingerprint(u, v, graph.directed))
        copy_edited(graph.variables, graph.spins, edit, self.edited)
        for place in range(len(self.edited)):
            mark = wrap_add(mark, variable_fingerprint(place, self.edited[place]))
        mark = mark if mark else 1  # 0 is an empty slot
        log = self.recall(mark)
        if math.isnan(log):
            self.ask(mark, edit)
        self.values[_PROPOSED] = self.softened(log)
        return self.values[_PROPOSED] - self.values[_NOW]

    def recall(self, mark: int) -> float:
        for probe in range(_PROBES):
            slot = ((mark & _SLOTS - 1) + probe) & _SLOTS - 1
            if self.marks[slot] == mark:
                return self.logs[slot]
        return self.values[_ANSWER] if self.wanted[_ANSWERED] == mark else math.nan

    def softened(self, log: float) -> float:
        return self.zero if log == -math.inf else self.scale * log

    def ask(self, mark: int, edit: Edit) -> None:
        self.wanted[_ASKED] = mark
        self.wanted[_N_REMOVED], self.wanted[_N_ADDED] = edit.n_removed(), edit.n_added()
        for k in range(edit.n_removed()):
            self.wanted[_ROWS + k] = edit.rows[k]
        for k in range(2 * edit.n_added()):
            self.wanted[_ROWS + MAX_EDIT + k] = edit.new[k]

    def after_accept(self, graph: State) -> None:
        self.values[_NOW] = self.values[_PROPOSED]

    def start_from(self, graph: Batch) -> None:
        self._template = graph.template
        self.values[_NOW] = self.softened(float(self._memory.batch_log_weights(graph)[0]))

    def supply_missing(self, edges: Array) -> bool:
        mark, _, removed, added = self.wanted[:_ROWS].tolist()
        if not mark:
            return False
        self.wanted[_ASKED] = 0
        if math.isnan(self.recall(mark)):
            new = self.wanted[_ROWS + MAX_EDIT :][: 2 * added].reshape(-1, 2).astype(np.int32)
            kept = np.delete(edges, self.wanted[_ROWS : _ROWS + removed], axis=0)
            variables = np.split(self.edited, [self._n_spins])
            edited = Batch.of_states(self._template, Microstate(np.vstack([kept, new]), *variables))
            log = float(self._memory.batch_log_weights(edited)[0])
            self.wanted[_ANSWERED], self.values[_ANSWER] = mark, log
            self._memory._remember(mark, log)
        return True
