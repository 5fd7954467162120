"""The bond of each edge: the factor J by which it couples the spins at its ends."""

import numbers
from dataclasses import dataclass
from typing import Any

import numpy as np

from graphens.arguments import Array, numeric_array, real_number
from graphens.errors import warn
from graphens.graph.batch import Batch
from graphens.graph.configuration import SIGN
from graphens.graph.edge_weights import WEIGHT, as_floats, refuse_edges
from graphens.graph.graph import Graph


@dataclass(frozen=True, eq=False)
class Bonds:
    """A key of `edge_data`, or else a number for each edge."""

    key: str | None = None
    values: Array | None = None

    def __repr__(self) -> str:
        return repr(self.key) if self.values is None else f"<{len(self.values)} numbers>"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Bonds) or self.key != other.key:
            return False
        return self.values is None or np.array_equal(self.values, np.asarray(other.values))

    def of(self, graph: Graph) -> Array:
        if self.values is not None:
            if len(self.values) != graph.m:
                raise ValueError(
                    f"there are {len(self.values)} bonds, but the graph has {graph.m} edges; give "
                    "one for each edge, in the order of graph.edges"
                )
            return self.values
        assert self.key is not None
        if not graph.m:
            return np.zeros(0)
        if self.key not in graph.edge_data:
            keys = ", ".join(map(repr, graph.edge_data))
            fix = f"choose from {keys}" if keys else "give it one, or use ge.models.RandomBonds"
            raise ValueError(f"bonds={self.key!r}, but the graph has no such edge_data; {fix}")
        values = as_floats(graph.edge_data[self.key])
        refuse_edges(graph, self.key, ~np.isfinite(values), ", but a bond must be a finite number")
        return np.array(values)

    def of_batch(self, batch: Batch) -> Array:
        """For each row of `batch.edges`, or of one graph if all share them."""
        if batch.whole:
            return np.concatenate([self.of(graph) for graph in batch.whole])
        if self.key is not None and self.key in batch.edge_data:
            return np.asarray(batch.edge_data[self.key], np.float64)
        if self.values is not None and batch.spins is not None:  # a chain's, on one graph
            return self.of(batch.template)
        return np.concatenate([self.of(graph) for graph in batch])


def checked_bonds(bonds: Any) -> tuple[float, Bonds | None]:
    """A factor that all edges share, and the bonds if they can differ."""
    if bonds is None or isinstance(bonds, numbers.Number):
        return 1.0 if bonds is None else real_number(bonds, "bonds"), None
    if isinstance(bonds, str):
        return 1.0, Bonds(key=bonds)
    values = np.array(numeric_array(bonds, "bonds"), np.float64)
    if values.ndim != 1:
        raise ValueError(
            "bonds must be a key of edge_data, a number, or a number for each edge, "
            f"not an array of shape {values.shape}"
        )
    for row in np.flatnonzero(~np.isfinite(values))[:1]:
        raise ValueError(f"bonds[{row}] is {values[row]}, but a bond must be a finite number")
    return 1.0, Bonds(values=values)


def column_with_values(graph: Graph) -> str | None:
    """The key of its signs or its weights, if it has any."""
    return next((key for key in (SIGN, WEIGHT) if key in graph.edge_data), None)


def notice_ignored_signs(graph: Graph, user: object) -> None:
    if (key := column_with_values(graph)) and (as_floats(graph.edge_data[key]) < 0).any():
        warn(
            f"edge_data[{key!r}] has negative values, but {user} gives every edge the bond 1. "
            f"Pass bonds={key!r} to use them, or bonds=1 to ignore them"
        )


def weights_as_bonds(graph: Graph) -> Array:
    """Empty unless every edge has a number."""
    bonds = as_floats(graph.edge_data[WEIGHT]) if WEIGHT in graph.edge_data else np.zeros(0)
    return bonds if np.isfinite(bonds).all() else bonds[:0]
