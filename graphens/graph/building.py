"""Steps that every source of graphs shares, be it an object or a file."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from graphens.arguments import MAX_NODES, Array
from graphens.graph import labelled_matrix
from graphens.graph.columns import as_column, is_missing_value
from graphens.graph.graph import Graph
from graphens.graph.per_node import Names


def named(names: Sequence[Hashable]) -> Sequence[Hashable] | None:
    """None if the names only repeat the nodes' numbers."""
    return None if all(type(x) is int and x == i for i, x in enumerate(names)) else names


def with_sides(graph: Graph, key: str) -> Graph:
    """Bipartite, first side first, if `node_data[key]` is 0 or 1 and every edge joins the two."""
    column = graph.node_data.get(key)
    if column is None or graph.directed or column.ndim != 1 or column.dtype.kind not in "biuf":
        return graph
    second = column == 1
    if not (second | (column == 0)).all() or np.equal(*second[graph.edges.T]).any():
        return graph
    order = np.argsort(second, kind="stable")
    names = graph.names or range(graph.n)
    return Graph(
        graph.n,
        np.argsort(order)[graph.edges],
        bipartite=int((~second).sum()),
        names=named([names[i] for i in order]),
        node_data={name: c[order] for name, c in graph.node_data.items() if name != key},
        edge_data=graph.edge_data,
    )


def numbered(ids: Array, extra: Sequence[int] | Array = ()) -> tuple[Array, Array]:
    """The distinct ids in order, with the `extra` ones, and each id's place among them."""
    extra = np.asarray(extra, np.int64)
    top = max(ids.max(initial=0), extra.max(initial=0))
    if min(ids.min(initial=0), extra.min(initial=0)) >= 0 and top < 4 * ids.size + 2**20:
        present = np.zeros(top + 1, bool)
        present[ids], present[extra] = True, True
        return np.flatnonzero(present), (np.cumsum(present, dtype=np.int32) - 1)[ids]
    ordered = np.sort(np.concatenate([ids.ravel(), extra]))
    distinct = ordered[np.append(True, ordered[1:] != ordered[:-1])]
    del ordered
    places, flat = np.empty(ids.size, np.int32), ids.ravel()
    for start in range(0, ids.size, 2**20):  # sorted queries stay in the processor's cache
        part = flat[start : start + 2**20]
        order = np.argsort(part)
        places[start + order] = np.searchsorted(distinct, part[order])
    return distinct, places.reshape(ids.shape)


def refuse_missing_nodes(nodes: set[Any]) -> None:
    if any(map(is_missing_value, nodes)):
        raise ValueError("the table has an edge with a missing node; drop or correct that row")


def from_ends(
    sources: list[Any], targets: list[Any], directed: bool, data: Mapping[str, Array], gaps: bool
) -> Graph:
    """With `gaps`, whole numbers are the nodes themselves, and those skipped are nodes too."""
    ends = as_column(node for pair in zip(sources, targets) for node in pair)
    if ends.dtype.kind in "fO":
        refuse_missing_nodes(set(ends.tolist()))
    if ends.dtype.kind == "i" and ends.min() >= 0:
        if gaps and ends.max() < MAX_NODES:
            n = int(ends.max()) + 1
            return Graph(n, ends.reshape(-1, 2), directed=directed, edge_data=data)
        ids, edges = numbered(ends.reshape(-1, 2))
        return Graph(len(ids), edges, directed=directed, names=named(ids.tolist()), edge_data=data)
    number: dict[Hashable, int] = {}
    codes = np.array([number.setdefault(node, len(number)) for node in ends.tolist()])
    names = named(list(number))
    return Graph(len(number), codes.reshape(-1, 2), directed=directed, names=names, edge_data=data)


def from_groups(names: Names, members: Array, sizes: Sequence[int]) -> Graph:
    """Members by groups. `members` has each group's places in `names`, one group after another."""
    edges = np.column_stack([members, len(names) + np.repeat(np.arange(len(sizes)), sizes)])
    graph = Graph(len(names) + len(sizes), edges, bipartite=len(names)).simplified()
    return labelled_sides(graph, names, [f"group {i + 1}" for i in range(len(sizes))])


def from_labelled(
    values: Array,
    rows: Names | None,
    columns: Names | None,
    bipartite: bool | None,
    directed: bool | None,
    entries: str | None,
    missing: bool,
) -> Graph:
    """From a matrix and its names. `bipartite` is None where they and the shape must tell."""
    if rows and columns:
        values, rows, columns = labelled_matrix.without_margins(values, rows, columns)
        columns = columns if bipartite else labelled_matrix.respelled(rows, columns)
        bipartite = labelled_matrix.has_two_sides(rows, columns) if bipartite is None else bipartite
        if not bipartite and not set(map(str, rows)).isdisjoint(map(str, columns)):
            values, rows = labelled_matrix.aligned(values, rows, columns)
    height, width = values.shape
    if not (height != width if bipartite is None else bipartite):
        names = rows or columns
        return Graph.from_adjacency(
            values,
            directed=directed,
            names=names and named(names),
            entries=entries,
            missing=missing,
        )
    table = Graph.from_biadjacency(values, entries=entries, missing=missing)
    return labelled_sides(table, rows, columns)


def labelled_sides(graph: Graph, rows: Names | None, columns: Names | None) -> Graph:
    """A bipartite graph with names. Where the sides share some, they go to `node_data`."""
    if not (rows or columns):
        return graph
    height = graph.bipartite or 0
    width = graph.n - height
    labels = [
        *(rows or (f"row {i + 1}" for i in range(height))),
        *(columns or (f"column {i + 1}" for i in range(width))),
    ]
    distinct = len(set(map(str, labels))) == len(labels)
    return Graph(
        graph.n,
        graph.edges,
        bipartite=height,
        names=named(labels) if distinct else None,
        node_data=None if distinct else {"label": labels},
        edge_data=graph.edge_data,
    )
