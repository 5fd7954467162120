"""Change statistics: by how much an edge on a pair raises each term, given all other pairs."""

from collections.abc import Callable, Sequence
from functools import reduce
from operator import or_
from typing import Any

import numpy as np

from graphens.arguments import Array
from graphens.compiler.jit import kernel
from graphens.compiler.reference import reference
from graphens.engine.build import new_state
from graphens.engine.plugin import needs_of, pack
from graphens.engine.shared import statistic_on
from graphens.engine.state import PAIRS, TRIAL, State
from graphens.engine.update import link, unlink
from graphens.graph.batch import Batch
from graphens.graph.configuration import Microstate
from graphens.graph.graph import Graph, pair_keys, with_edges
from graphens.observables.lookup import AnyObservable
from graphens.observables.statistic import Statistic
from graphens.space import Space


def has_change(statistic: AnyObservable) -> bool:
    return isinstance(statistic, Statistic) and statistic.has_change


def changes_of(statistics: Sequence[Any], graph: Graph, space: Space, pairs: Array) -> Array:
    """A row for each pair, and a column for each statistic. `graph` has no multi-edges."""
    found = np.zeros((len(statistics), len(pairs)))
    ends = np.require(pairs, np.int32, ["C", "W"])
    packed = {i: pack(x.on_nodes(graph)) for i, x in enumerate(statistics) if has_change(x)}
    if packed:
        needs = reduce(or_, map(needs_of, packed.values()), PAIRS | TRIAL)
        start = Microstate(graph.edges)
        state = new_state(space, start, needs, pinned=0, max_edges=graph.m, grows=False)
    for i, (statistic, column) in enumerate(zip(statistics, found)):
        if i not in packed:
            changes = from_scratch(statistic.on_batch, graph, pairs)
            column[:] = np.nan_to_num(changes, nan=0, posinf=0, neginf=0)
            continue
        _toggle_each(*statistic_on(state, packed[i], "change"), ends, column)
        if not np.isfinite(column).all():
            row = np.isfinite(column).argmin()
            raise ValueError(
                f"{statistic.__name__}.change is {column[row]} for the pair "
                f"{tuple(pairs[row].tolist())}; a term needs a finite change on every pair"
            )
    return found.T


@kernel
def _toggle_each(statistic: Any, state: State, pairs: Array, found: Array) -> None:
    graph, packed = reference(state), reference(statistic)
    for i in range(len(pairs)):
        u, v = int(pairs[i, 0]), int(pairs[i, 1])
        is_edge = graph.has_edge(u, v)
        if is_edge:
            unlink(graph, u, v)
        found[i] = packed.change(graph, u, v)
        if is_edge:
            link(graph, u, v, -1, -1)


def from_scratch(measure: Callable[[Batch], Array], graph: Graph, pairs: Array) -> Array:
    """The same for any function of graphs, at the cost of a whole graph for each pair."""
    row_of = {key: row for row, key in enumerate(pair_keys(graph.edges, graph.directed).tolist())}
    rows = np.array([row_of.get(key, -1) for key in pair_keys(pairs, graph.directed).tolist()])

    def toggled(row: int, pair: Array) -> Graph:
        edges = np.vstack([graph.edges, pair]) if row < 0 else np.delete(graph.edges, row, axis=0)
        return with_edges(graph, edges)

    values, size = [np.zeros(0)], max(2**20 // (graph.m + graph.n), 1)
    for start in range(0, len(pairs), size):
        own = slice(start, start + size)
        values.append(measure(Batch.of(*map(toggled, rows[own], pairs[own]))))
    as_it_is = measure(Batch.of(with_edges(graph, graph.edges)))[0]
    return (np.concatenate(values) - as_it_is) * np.where(rows < 0, 1, -1)
