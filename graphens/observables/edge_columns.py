"""Which data on the edges a statistic uses: found by changing them, whatever its code is."""

from collections.abc import Collection
from typing import Protocol

import numpy as np

from graphens.arguments import Array
from graphens.engine.plugin import Plugin
from graphens.errors import warn
from graphens.graph.batch import Batch
from graphens.graph.edge_weights import WEIGHT, as_floats, real_weights
from graphens.graph.graph import Graph, with_edges
from graphens.graph.per_node import some

# Two sets of so many random values lie apart by chance less than once in a million times.
_REPEATS = 12


class Measurable(Protocol):
    @property
    def __name__(self) -> str: ...

    def unchecked(self, batch: Batch) -> Array:
        """A row for each graph, with no check of the weights."""


def with_columns(graph: Graph, columns: dict[str, Array]) -> Graph:
    return with_edges(graph, graph.edges, edge_data=columns)


def tells_apart(
    statistic: Measurable, graph: Graph, other: Graph, *, is_steady: bool = False
) -> bool:
    """Whether it has another value on `other`, or none.

    A plain function may be random, so it is asked again unless it is known to be steady.
    """
    ours: list[Array] = []
    theirs: list[Array] = []
    for _ in range(1 if is_steady or isinstance(statistic, Plugin) else _REPEATS):
        ours.append(statistic.unchecked(Batch.of(graph))[0])
        try:
            theirs.append(statistic.unchecked(Batch.of(other))[0])
        except Exception:  # a user's function may fail in any way on a graph that is not theirs
            return True
        if not _lie_apart(ours, theirs):
            return False
    return True


def _lie_apart(ours: list[Array], theirs: list[Array]) -> bool:
    if ours[0].shape != theirs[0].shape:
        return True
    a, b = np.array(ours), np.array(theirs)
    with np.errstate(invalid="ignore"):
        gaps = np.maximum(a.min(0) - b.max(0), b.min(0) - a.max(0))
    rounding = 1e-9 * np.minimum(abs(a), abs(b)).max(0)
    is_undefined = np.isnan(a).all(0) & ~np.isnan(b).any(0) | np.isnan(b).all(0) & ~np.isnan(a).any(
        0
    )
    return bool((is_undefined | (gaps > rounding)).any())


def only(graph: Graph, keys: Collection[str]) -> Graph:
    """With no other columns of `edge_data`."""
    return with_columns(graph, {key: x for key, x in graph.edge_data.items() if key in keys})


def columns_used(statistic: Measurable, graph: Graph, besides: Collection[str] = ()) -> list[str]:
    """The keys of `edge_data` without which it has another value."""
    keys = [key for key in graph.edge_data if key not in besides]
    if not keys or not tells_apart(statistic, graph, only(graph, besides)):
        return []
    if len(keys) == 1:
        return keys
    every = set(graph.edge_data)
    return [
        key for key in keys if tells_apart(statistic, graph, only(graph, every - {key}))
    ] or keys


def refuse_broken_weights(statistic: Measurable, graph: Graph) -> None:
    """One that is no number troubles only the statistics that use it."""
    if WEIGHT not in graph.edge_data or np.isfinite(as_floats(graph.edge_data[WEIGHT])).all():
        return
    if tells_apart(statistic, only(graph, ()), graph):
        real_weights(graph, WEIGHT)


def notice_unit_weights(statistic: Measurable, graph: Graph) -> None:
    """If the graph has no weights, but a column that would change the statistic as its weights."""
    if WEIGHT in graph.edge_data:
        return
    keys = []
    for key, column in graph.edge_data.items():
        values = as_floats(column)
        if column.dtype.kind != "b" and (is_number := np.isfinite(values)).any():
            weighted = with_columns(
                graph, graph.edge_data | {WEIGHT: np.where(is_number, values, 1)}
            )
            keys += [key] if tells_apart(statistic, graph, weighted) else []
    if keys:
        warn(
            f"{statistic.__name__} takes every weight as 1, since the edges have no column "
            f"{WEIGHT!r}, though they have {some(keys)}; to use one, read the graph with "
            f"weight={keys[0]!r}"
        )
