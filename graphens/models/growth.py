"""What the growing models share: nodes arrive in order, and each brings `m` edges."""

import inspect
from abc import abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from graphens.arguments import (
    MAX_EDGES,
    MAX_NODES,
    Array,
    counts,
    flag,
    non_negative,
    require_memory,
    whole_number,
)
from graphens.direct.growth.loop import Plan, new_plan
from graphens.formatting import rounded
from graphens.graph.batch import Batch
from graphens.graph.convert import as_graph
from graphens.graph.graph import Graph
from graphens.rng.generator import Rng, new_rng
from graphens.rng.seeds import seed_sequence
from graphens.samplers.model import DirectModel

# One number for all new nodes, a number for each, or the odds of each number.
EdgesPerNode = int | Sequence[int] | Array | Mapping[int, float]

_BYTES_PER_NODE = 48

# The parameters of growing models, in words.
_PARAMETERS = {
    "m": "the number of edges per step set to {}",
    "multi": "multi-edges",
    "start": "a given initial graph",
    "degree": "attachment by {}-degree",
    "power": "an attachment exponent of {}",
    "attractiveness": "the attractiveness set to {}",
    "age_power": "an ageing exponent of {}",
    "age_attractiveness": "an offset of {} for the age",
    "bin_width": "age bins of width {}",
    "window": "a memory of {} steps",
    "uncited": "an attractiveness of {} for uncited nodes",
    "citation": "all edges starting at the new node",
    "probabilities": "{} for the connection probabilities of the types",
    "type_distribution": "{} for the frequencies of the types",
    "p_forward": "a forward burning probability of {}",
    "p_backward": "a backward burning probability of {}",
    "ambassadors": "the number of ambassadors set to {}",
}


class GrowingModel(DirectModel):
    """Nodes 0 to n - 1 arrive in that order."""

    _family: ClassVar[str]  # its name in the literature

    def __init__(self, n: Any, directed: Any) -> None:
        n = whole_number(n, "n", maximum=MAX_NODES)
        require_memory(_BYTES_PER_NODE * n, f"growing a graph of {n} nodes")
        self.template = Graph(n, [], directed=directed)
        self._shown: dict[str, Any] = {"n": n, "directed": self.template.directed}

    def __repr__(self) -> str:
        shown = (
            f"{name}={_brief(self._shown[name])}"
            for name, parameter in inspect.signature(type(self)).parameters.items()
            if name in self._shown and _brief(self._shown[name]) != _brief(parameter.default)
        )
        return f"{type(self).__name__}({', '.join(shown)})"

    def in_words(self) -> str:
        shown = self._shown.items()
        details = (_in_words(name, value) for name, value in shown if name in _PARAMETERS)
        return self.named(self._family, *details)


class PlannedGrowth(GrowingModel):
    """The number of edges of each step is settled before any of them is placed."""

    def __init__(self, n: Any, m: Any, directed: Any, multi: Any, start: Any = None) -> None:
        super().__init__(n, directed)
        n = self.template.n
        self._multi = flag(multi, "multi")
        self._start = _checked_start(start, self.template)
        self._odds: Array | None = None
        if isinstance(m, Mapping):
            self._m = counts(m.keys(), "the keys of m")
            self._odds = distribution(m.values(), "the values of m")
            typical: Any = np.ceil(self._m @ self._odds)
        elif isinstance(m, Iterable) and not isinstance(m, str):
            self._m = typical = _for_new_nodes(counts(m, "m"), n, self._start.n)
        else:
            self._m = np.array(typical := whole_number(m, "m", maximum=MAX_EDGES))
        self.typical_edges = _checked_total(self._sizes(typical, 1))
        self._shown.update(m=typical if self._m.ndim == 0 else self._m, multi=self._multi)
        self._shown.update(start=None if start is None else self._start)

    def _sizes(self, m: Any, count: int) -> Array:
        """A row for each graph: how many edges each node sends. Node 0 has those of the start."""
        n, old = self.template.n, self._start.n
        sizes = np.zeros((count, n), np.int32)
        sizes[:, :1], sizes[:, old:] = self._start.m, m
        if not self._multi:
            crowded = sizes[:, old : sizes[:, old:].max(initial=0)]
            self._limit(crowded, np.arange(old, old + crowded.shape[1], dtype=np.int32))
        return sizes

    def _limit(self, sizes: Array, older: Array) -> None:
        """Change the sizes of those nodes that want more targets than there are older nodes."""
        np.minimum(sizes, older, out=sizes)

    def _extreme_sizes(self, extreme: Any) -> Array:
        """The fewest (`np.min`) or the most (`np.max`) edges that each node can send."""
        m = self._m if self._odds is None else extreme(self._m[self._odds > 0])
        return self._sizes(m, 1)[0].astype(np.int64)

    def draw(self, rng: np.random.Generator, count: int) -> Batch:
        n = self.template.n
        if n == 0:
            return Batch(self.template, self.template.edges, np.zeros(count + 1, np.int64))
        words, m = new_rng(seed_sequence(rng)), self._m
        if self._odds is not None:
            m = rng.choice(m, (count, n - self._start.n), p=self._odds)
        sizes = self._sizes(m, count)
        if self._odds is not None:
            _checked_total(sizes)
        plan = new_plan(sizes, self._start.edges)
        self._place(words, plan)
        return self._finish(rng, words, plan)

    @abstractmethod
    def _place(self, words: Rng, plan: Plan) -> None:
        """Draw the ends of the edges."""

    def _finish(self, rng: np.random.Generator, words: Rng, plan: Plan) -> Batch:
        return Batch(self.template, plan.edges, plan.offsets[:: plan.n].astype(np.int64))


def distribution(odds: Any, name: str) -> Array:
    """Probabilities in proportion to `odds`."""
    array = non_negative(odds, name)
    if array.ndim != 1 or not array.any():
        raise ValueError(f"{name} must be a flat sequence with at least one positive number")
    array = scaled(array)
    return array / array.sum()


def scaled(weights: Array) -> Array:
    """The same ratios, in numbers so small that a sum over all nodes cannot overflow."""
    return weights * 2.0**-64 if weights.max(initial=0) > 2.0**960 else weights


def _checked_start(start: Any, template: Graph) -> Graph:
    if start is None:
        return Graph(min(template.n, 1), [], directed=template.directed)
    plain = isinstance(start, list | tuple | np.ndarray)  # these may not state a direction
    graph = as_graph(start, directed=template.directed if plain else None)
    if graph.directed != template.directed:
        kind = "directed" if graph.directed else "undirected"
        raise ValueError(f"start is {kind}; pass directed={graph.directed}, or another start")
    if not 1 <= graph.n <= template.n:
        raise ValueError(
            f"start must have from 1 to n={template.n} nodes, not {graph.n}; n counts them too"
        )
    return graph


def _for_new_nodes(m: Array, n: int, old: int) -> Array:
    if len(m) not in (n, n - old):
        raise ValueError(
            f"m must have a number for each of the {n - old} new nodes, or for all {n} nodes, "
            f"not {len(m)} numbers; give a distribution as a dict, such as {{1: 0.7, 2: 0.3}}"
        )
    return m[len(m) - (n - old) :]


def _checked_total(sizes: Array) -> int:
    total = int(sizes.sum(dtype=np.int64))
    if total > MAX_EDGES:
        raise ValueError(f"{total} edges are more than a graph holds ({MAX_EDGES}); lower n or m")
    require_memory(8 * total, f"a graph with {total} edges")
    return total


def _in_words(name: str, value: Any) -> str:
    if value is None or value is False:
        return ""
    if isinstance(value, bool | str):
        return _PARAMETERS[name].format(value)
    is_number = isinstance(value, int | float | np.number)
    return _PARAMETERS[name].format(rounded(value) if is_number else "given values")


def _brief(value: Any) -> str:
    if isinstance(value, np.ndarray):
        return "..."
    return f"{value:g}" if isinstance(value, float) else repr(value)
