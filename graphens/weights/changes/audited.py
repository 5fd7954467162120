"""The wrapper in which a chain runs a user's weight, to learn what it really does."""

import math
import zlib
from collections.abc import Iterator

import numpy as np

from graphens.arguments import Array
from graphens.compiler.intrinsics import unlikely
from graphens.engine.edit import Edit
from graphens.engine.plugin import Plugin
from graphens.engine.setting import Setting
from graphens.engine.state import State
from graphens.graph.batch import Batch
from graphens.weights.changes.of_spins import SpinChanges
from graphens.weights.questions import runs_users_change
from graphens.weights.weight import Unit, Weight, product_of, written_hooks

_TOTAL, _SIZES, _PENDING, _REMOVALS = range(4)
_ROUNDING = 2e-6  # a user may well sum in single precision


class Audited(Weight):
    """Sums the accepted changes of `base`, which is `factor` as the chain runs it."""

    random_words, forwards_to = 0, ("base",)

    def __init__(self, factor: Weight, base: Weight) -> None:
        self.factor, self.base = factor, base
        self.sums, self.barred = np.zeros(4), np.zeros(1)

    def before_edit(self, graph: State, edit: Edit) -> float:
        self.sums[_PENDING], self.sums[_REMOVALS] = 0, edit.n_removed()
        return self.noted(self.base.before_edit(graph, edit), 1.0)

    def change(self, graph: State, u: int, v: int) -> float:
        self.sums[_REMOVALS] -= 1  # the removed edges come first
        return self.noted(self.base.change(graph, u, v), -1.0 if self.sums[_REMOVALS] >= 0 else 1.0)

    def after_edit(self, graph: State, edit: Edit) -> float:
        return self.noted(self.base.after_edit(graph, edit), 1.0)

    def noted(self, change: float, sign: float) -> float:
        self.sums[_PENDING] += sign * change
        if unlikely(abs(change) == math.inf):
            self.barred[0] = 1
        return 1.0 * change  # in double precision, as in the shared loop

    def after_accept(self, graph: State) -> None:
        self.sums[_TOTAL] += self.sums[_PENDING]
        self.sums[_SIZES] += abs(self.sums[_PENDING])
        self.base.after_accept(graph)

    def start_from(self, graph: Batch) -> None:
        self.sums[:] = 0
        self.base.start_from(graph)

    def supply_missing(self, edges: Array) -> bool:
        return self.base.supply_missing(edges)

    def running_values(self) -> list[Array]:
        return [self.barred, *self.base.running_values()]

    @classmethod
    def extra_needs(cls) -> int:
        return 0

    def disagreement(self, then_and_now: Batch) -> tuple[float, float, float] | None:
        """The sum of its changes since it started, and ln W then and now; None if those agree."""
        before, after = self.factor.batch_log_weights(then_and_now).tolist()
        total, sizes = self.sums[[_TOTAL, _SIZES]].tolist()
        if before == -math.inf:  # a search may start where the weight is 0
            return None
        slack = _ROUNDING * (abs(before) + abs(total)) + 1e-9 * (1 + sizes)
        return None if abs(after - before - total) <= slack else (total, before, after)

    def checksums(self) -> dict[str, int]:
        """Of the user's arrays, by name."""
        return {
            name: zlib.crc32(np.ascontiguousarray(value).data)
            for part in parts_of(self.base)
            for name, value in vars(part).items()
            if isinstance(value, np.ndarray) and value.dtype.kind in "biufc"
        }


def parts_of(plugin: Plugin) -> Iterator[Plugin]:
    """Itself, and the plug-ins that its compiled code holds."""
    yield plugin
    for name, value in vars(plugin).items():
        if isinstance(value, Plugin) and not name.startswith("_") and name != "factor":
            yield from parts_of(value)


def _for_chain(factor: Weight, setting: Setting) -> Weight | None:
    part = factor.for_chain(setting)
    if part is None or not setting.variables:
        return part
    writes = written_hooks(part)
    return SpinChanges(part, 1.0, part) if writes.spins or writes.signs else part


def product_for_chain(factors: tuple[Weight, ...], setting: Setting) -> Weight:
    parts = ((factor, _for_chain(factor, setting)) for factor in factors)
    audited = (Audited(f, p) if runs_users_change(f) else p for f, p in parts if p is not None)
    return product_of(audited) or Unit()
