"""A column of edge data as real numbers, with errors that name the edge."""

import numbers

import numpy as np

from graphens.arguments import Array
from graphens.graph.columns import UNOBSERVED
from graphens.graph.export import Exportable

WEIGHT = "weight"


def edge_name(graph: Exportable, row: int) -> str:
    u, v = (graph.names[end] if graph.names else end for end in graph.edges[row].tolist())
    return f"edge {row}, from {u!r} to {v!r}," if graph.directed else f"edge {row}, ({u!r}, {v!r}),"


def refuse_edges(graph: Exportable, key: str, broken: Array, why: str) -> None:
    """Raise for the first edge in the mask, if there is one."""
    if broken.any():
        row = int(broken.argmax())
        value = graph.edge_data[key][row : row + 1].tolist()[0]
        raise ValueError(f"{edge_name(graph, row)} has the {key} {value!r:.40}{why}")


def as_floats(column: Array) -> Array:
    """A copy, with NaN for whatever is no number."""
    if column.ndim != 1 or column.dtype.kind not in "biuf":
        column = np.array([x if isinstance(x, numbers.Real) else np.nan for x in column.tolist()])
    return column.astype(np.float64)


def as_flags(column: Array) -> Array | None:
    """True and False, or 1 and 0, with False for a missing value. None if it holds more."""
    if column.dtype == object:
        items = (x.item() if isinstance(x, np.generic) else x for x in column.tolist())
        column = np.array(
            [x if isinstance(x, numbers.Real) else 2 * (x is not None) for x in items]
        )
    if column.ndim != 1 or column.dtype.kind not in "biuf":
        return None
    return column == 1 if ((column == 0) | (column == 1) | (column != column)).all() else None


def unobserved_rows(graph: Exportable) -> Array:
    """For each edge, whether it only marks a pair that was not observed."""
    column = graph.edge_data.get(UNOBSERVED)
    flags = None if column is None else as_flags(column)
    return np.zeros(len(graph.edges), bool) if flags is None else flags


def real_weights(graph: Exportable, key: str, argument: str = "key") -> Array:
    """A copy of `edge_data[key]` as finite floats."""
    if not len(graph.edges):
        return np.zeros(0)
    if key not in graph.edge_data:
        advice = (
            f"choose {argument}= from: {', '.join(map(repr, graph.edge_data))}"
            + (", or give one as weight= when reading the graph" if argument != "weight" else "")
            if graph.edge_data
            else 'if it came from a matrix, read that with entries="weights"'
        )
        raise ValueError(f"the graph's edges have no column {key!r}; {advice}")
    weights = as_floats(graph.edge_data[key])
    why = ", which is not a finite number; give it one, or remove the edge"
    refuse_edges(graph, key, ~np.isfinite(weights), why)
    return weights
