"""Finding the two sides of a graph that was not given as bipartite."""

from collections.abc import Hashable

import numpy as np

from graphens.arguments import Array, flag
from graphens.graph.building import named, with_sides
from graphens.graph.graph import Graph, with_edges

_SIDE = "\0side"  # a key of `node_data` that no user has


def two_coloring(graph: Graph) -> tuple[Array, int] | None:
    """Which nodes are on the second side, and the number of components. None for an odd cycle."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    # In the double cover, the two copies of a node are connected just if it lies on an odd walk.
    n, (u, v) = graph.n, graph.edges.T.astype(np.int64)
    ends = np.concatenate([u, v]), np.concatenate([v, u]) + n
    cover = coo_array((np.ones(2 * graph.m, bool), ends), (2 * n, 2 * n))
    count, labels = connected_components(cover, directed=False)
    return None if (labels[:n] == labels[n:]).any() else (labels[:n] > labels[n:], count // 2)


def with_second_side(graph: Graph, is_second: Array) -> Graph:
    """Bipartite, if every edge joins a node of the mask to another."""
    data = {**graph.node_data, _SIDE: is_second}
    marked = with_edges(
        graph, graph.edges, directed=False, node_data=data, edge_data=graph.edge_data
    )
    sided = with_sides(marked, _SIDE)
    return graph if sided is marked else sided


def by_columns(graph: Graph) -> Graph:
    """The first ends are one side, and the second ends the other.

    A name that stands in both gets a prime on the second side. Isolated nodes join the first.
    """
    columns, v = np.unique(graph.edges[:, 1], return_inverse=True)
    rows = np.union1d(graph.edges[:, 0], np.flatnonzero(graph.degrees == 0))
    names = graph.names or range(graph.n)
    labels: list[Hashable] = [names[u] for u in rows.tolist()]
    taken = set(names)
    for node, is_twice in zip(columns.tolist(), np.isin(columns, rows)):
        name = names[node]
        while is_twice and name in taken:
            name = f"{name}'"
        taken.add(name)
        labels.append(name)
    nodes = np.concatenate([rows, columns])
    return Graph(
        len(nodes),
        np.column_stack([np.searchsorted(rows, graph.edges[:, 0]), len(rows) + v]),
        bipartite=len(rows),
        names=named(labels),
        node_data={key: column[nodes] for key, column in graph.node_data.items()},
        edge_data=graph.edge_data,
    )


def checked_sides(bipartite: bool | None, directed: bool | None) -> bool | None:
    if bipartite and directed:
        raise ValueError("a bipartite graph has no direction; leave out directed= or bipartite=")
    return None if bipartite is None else flag(bipartite, "bipartite")


def as_asked(graph: Graph, bipartite: bool | None) -> Graph:
    """With two sides or without. Arcs lead from the first side, and other edges must show it."""
    if bipartite is None or bipartite == (graph.bipartite is not None):
        return graph
    if not bipartite:
        return with_edges(graph, graph.edges, bipartite=None, edge_data=graph.edge_data)
    if graph.directed or not np.isin(*graph.edges.T).any():
        return by_columns(graph)
    if coloring := two_coloring(graph):
        return with_second_side(graph, coloring[0])
    raise ValueError(
        "this graph has a cycle of odd length, so it has no two sides; leave out bipartite="
    )
