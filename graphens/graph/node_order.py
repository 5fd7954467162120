"""One order of the nodes for all the arguments of a call, with or without a graph."""

from collections import Counter
from typing import Any

import numpy as np

from graphens.arguments import Array, one_of
from graphens.errors import warn
from graphens.graph.frame import as_frame
from graphens.graph.graph import Graph, with_edges
from graphens.graph.per_node import (
    Names,
    NodeValues,
    axes_of,
    counts_rows,
    is_by_name,
    matches,
    per_node,
    per_pair,
    refuse_repeats,
    some,
)


class NodeOrder:
    """That of a graph; or without one, that of the first argument that names the nodes.

    What has no names comes back as it is, for the caller to check and take by position.

    >>> order = NodeOrder()
    >>> order({"b": 2, "a": 1}, "degrees").tolist(), order({"a": 3, "b": 0}, "in_degrees").tolist()
    ([2, 1], [0, 3])
    """

    def __init__(self, graph: Graph | None = None) -> None:
        self.names: Names | None = None if graph is None else graph.names or range(graph.n)
        self.bipartite = None if graph is None else graph.bipartite
        self.node_data = {} if graph is None else graph.node_data

    def __call__(self, values: Any, name: str) -> Any:
        if not is_by_name(values):
            return values
        kept = NodeValues.of(values, name)
        if kept.keys is not None and not kept.counted:
            self._offer(kept.keys, name)
        if kept.keys is None or self.names is None:
            column = kept.values
        else:
            column = per_node(kept, self.names, name)
        return column.tolist() if column.dtype == object else column  # rows, or boxed numbers

    def labels(self, labels: Any, name: str) -> Any:
        """The same, where a text is a key of `node_data`."""
        if not isinstance(labels, str):
            return self(labels, name)
        if not self.node_data:
            raise ValueError(f"the graph has no node data {labels!r}; give a label for each node")
        return self.node_data[one_of(labels, "key of node_data", self.node_data)]

    def sides(self, row_degrees: Any, column_degrees: Any) -> tuple[Any, Any]:
        """For a bipartite model. Its nodes have names if both sides give different ones."""
        rows, columns = NodeOrder(), NodeOrder()
        both = rows(row_degrees, "row_degrees"), columns(column_degrees, "column_degrees")
        if rows.names or columns.names:
            names, n = (*(rows.names or ()), *(columns.names or ())), sum(map(np.size, both))
            self.names = names if len(set(names)) == n else range(n)
        return both

    def pairs(self, table: Any, name: str) -> Array:
        """A data frame of nodes by nodes, or of one side by the other."""
        frame = as_frame(table)
        assert frame
        first = self.bipartite if self.bipartite == len(frame.index) else None
        rows, columns = axes_of(frame)
        axes = [axis.keys or () for axis in (rows, columns) if not axis.counted]
        if axes and (first is None or len(axes) == 2):
            self._offer(axes[0] if first is None else axes[0] + axes[1], name)
        if self.names is None:
            return frame.values()
        if first is None:
            return per_pair(frame, self.names, name)
        by_row = per_node(rows._replace(values=frame.values()), self.names[:first], name)
        return per_node(columns._replace(values=by_row.T), self.names[first:], name).T

    def named(self, graph: Graph) -> Graph:
        """The graph with the names that the arguments gave, if they gave any."""
        if not isinstance(self.names, tuple):
            return graph
        if len(self.names) != graph.n:
            raise ValueError(
                f"there are {graph.n} nodes, but values by name for {len(self.names)}: "
                f"{some(self.names)}; give one for each node"
            )
        return with_edges(graph, graph.edges, names=self.names, edge_data=graph.edge_data)

    def _offer(self, keys: Names, name: str) -> None:
        """Keys that are 0 to n - 1, in any order, are the nodes' own numbers."""
        if self.names is not None:
            return
        numbers, twice = range(len(keys)), [key for key, n in Counter(keys).items() if n > 1]
        if twice:
            warn(
                f"{name} has more than one entry for {some(twice)}, so it was taken by position "
                "and the nodes have no names; give each node a name of its own, or pass a list"
            )
        else:
            self.names = tuple(numbers if set(keys) == set(numbers) else keys)


def renumbering(nodes: Graph, graph: Graph) -> Array | None:
    """Each node's number in `graph`, if both name the same nodes in different orders."""
    if not (nodes.names and graph.names) or nodes.names == graph.names:
        return None
    numbers = matches(graph.names, nodes.names)
    is_other = (numbers >= 0).all() and (numbers != np.arange(nodes.n)).any()
    return numbers.astype(np.int32) if is_other else None


def between_blocks(matrix: Any, labels: list[Any], name: str) -> Any:
    """Of a labelled data frame, the rows and columns of these blocks. Others come back as given."""
    axes = [axis.tolist() for axis in getattr(matrix, "axes", ()) if not counts_rows(axis)]
    if not axes or matrix.ndim != 2 or (len(axes) == 1 and len(matrix) != matrix.shape[1]):
        return matrix
    found = [matches(axis, labels) for axis in (axes[0], axes[-1])]
    if all(type(label) is int for label in labels) and (np.array(found) < 0).all():
        return matrix  # numbers of blocks are places in it
    for axis in axes:
        refuse_repeats(axis, name)
    if missing := [label for label, *at in zip(labels, *found) if min(at) < 0]:
        raise ValueError(
            f"{name} is joined to the blocks by label, but lacks a row or column for "
            f"{some(missing)}; add them, or pass its .to_numpy() to take it by position"
        )
    return matrix.to_numpy()[np.ix_(*found)]
