"""From whatever holds a graph to a Graph."""

import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from graphens.arguments import Array, flag
from graphens.graph.columns import as_column, from_records
from graphens.graph.graph import Graph


def as_graph(x: Any, *, directed: bool | None = None) -> Graph:
    """Turn a graph of another library, a matrix, a table of edges or pairs into a `Graph`.

    Takes NetworkX, igraph, graph-tool and NetworKit graphs, SciPy and square NumPy adjacency
    matrices, pandas data frames, and pairs of nodes. Direction, repeated edges, isolated nodes,
    names and attributes are kept. Nodes marked with NetworkX's "bipartite" or igraph's "type"
    give a bipartite graph. Pairs have no direction unless `directed` says so. Pairs of whole
    numbers are the nodes themselves; anything else is a name.

    >>> as_graph([("a", "b"), ("b", "c")]).names
    ('a', 'b', 'c')
    """
    libraries = {cls.__module__.partition(".")[0] for cls in type(x).__mro__}
    if isinstance(x, Graph):
        graph = x
    elif "networkx" in libraries and hasattr(x, "is_directed"):
        graph = _from_networkx(x)
    elif "igraph" in libraries and hasattr(x, "is_directed"):
        graph = _from_igraph(x)
    elif hasattr(x, "edge_properties"):
        graph = _from_graph_tool(x)
    elif hasattr(x, "iterEdges"):
        graph = _from_networkit(x)
    elif hasattr(x, "columns") and hasattr(x, "iloc"):
        graph = _from_data_frame(x, directed)
    elif hasattr(x, "tocoo"):
        graph = Graph.from_adjacency(x, directed=directed)
    else:
        graph = _from_rows(x, directed)
    if directed is not None and flag(directed, "directed") != graph.directed:
        raise ValueError(
            f"directed={directed} contradicts this graph; leave it out"
            + (", and call .undirected() on the result" if graph.directed else "")
        )
    return graph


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


def _from_networkx(x: Any) -> Graph:
    nodes = list(x)
    if set(nodes) == set(range(len(nodes))):
        nodes = list(range(len(nodes)))
    number = {node: i for i, node in enumerate(nodes)}
    edges = list(x.edges(data=True))
    graph = Graph(
        len(nodes),
        [(number[u], number[v]) for u, v, _ in edges],
        directed=x.is_directed(),
        names=named(nodes),
        node_data=from_records([x.nodes[node] for node in nodes]),
        edge_data=from_records([data for _, _, data in edges]),
    )
    return with_sides(graph, "bipartite")


def _from_igraph(x: Any) -> Graph:
    node_data = {key: x.vs[key] for key in x.vs.attributes()}
    distinct = "name" in node_data and len(set(node_data["name"])) == x.vcount()
    graph = Graph(
        x.vcount(),
        x.get_edgelist(),
        directed=x.is_directed(),
        names=node_data.pop("name") if distinct else None,
        node_data=node_data,
        edge_data={key: x.es[key] for key in x.es.attributes()},
    )
    is_flag = "type" in node_data and graph.node_data["type"].dtype == bool
    return with_sides(graph, "type") if is_flag else graph


def _plain(value: Any) -> Any:
    return list(value) if type(value).__name__.startswith("Vector_") else value


def _renumbered(nodes: list[int], edges: Any, **rest: Any) -> Graph:
    """For libraries whose node numbers have gaps once nodes are hidden or deleted."""
    return Graph(len(nodes), np.searchsorted(nodes, edges), names=named(nodes), **rest)


def _from_graph_tool(x: Any) -> Graph:
    nodes, edges = list(x.vertices()), list(x.edges())
    return _renumbered(
        [int(node) for node in nodes],
        [(int(edge.source()), int(edge.target())) for edge in edges],
        directed=x.is_directed(),
        node_data={k: [_plain(p[v]) for v in nodes] for k, p in x.vertex_properties.items()},
        edge_data={k: [_plain(p[e]) for e in edges] for k, p in x.edge_properties.items()},
    )


def _from_networkit(x: Any) -> Graph:
    edges = list(x.iterEdgesWeights())
    weights = {"weight": [weight for _, _, weight in edges]} if x.isWeighted() else {}
    pairs = [(u, v) for u, v, _ in edges]
    return _renumbered(list(x.iterNodes()), pairs, directed=x.isDirected(), edge_data=weights)


def _from_data_frame(table: Any, directed: bool | None) -> Graph:
    columns = list(table.columns)
    if len(columns) != 2 and list(table.index) == columns:
        return Graph.from_adjacency(table.to_numpy(), directed=directed, names=named(columns))
    if len(columns) < 2:
        raise ValueError("a table of edges needs two columns of nodes, such as source and target")
    lowered = [str(column).lower() for column in columns]
    if list(table.index) == columns and table.index.dtype.kind not in "iu":
        return Graph.from_adjacency(table.to_numpy(), directed=directed, names=columns)
    ends = [0, 1]
    for titles in (("from", "to"), ("source", "target")):
        if set(titles) <= set(lowered):
            ends = [lowered.index(title) for title in titles]
    source, target = (table.iloc[:, i] for i in ends)
    if source.isna().any() or target.isna().any():
        raise ValueError("the table has an edge with a missing node; drop or mend that row")
    data = {c: table.iloc[:, i].to_numpy() for i, c in enumerate(columns) if i not in ends}
    directed = table.attrs.get("directed", False) if directed is None else directed
    if hasattr(source, "cat") and source.dtype == target.dtype:
        names = source.cat.categories.tolist()
        codes = source.cat.codes, target.cat.set_categories(source.cat.categories).cat.codes
        return Graph(
            len(names),
            np.column_stack(codes),
            directed=directed,
            bipartite=table.attrs.get("bipartite"),
            names=named(names),
            node_data=table.attrs.get("node_data"),
            edge_data=data,
        )
    return _from_ends(source.tolist(), target.tolist(), directed, data)


def _from_rows(x: Any, directed: bool | None) -> Graph:
    if isinstance(x, str | bytes | os.PathLike):
        raise TypeError(f"{x!r} is text, not a graph; to open a file use graphens.read(path)")
    if isinstance(x, Mapping) or not isinstance(x, Iterable):
        raise TypeError(
            f"cannot make a graph from a {type(x).__name__}; pass pairs of nodes, a matrix, "
            "a table of edges, or a graph of NetworkX, igraph, graph-tool or NetworKit"
        )
    if isinstance(x, np.ndarray):
        if x.shape == (2, 2) and x.dtype.kind in "iuf":
            raise ValueError(
                "a 2 by 2 array could be two edges or an adjacency matrix; "
                "use Graph(n, edges) or Graph.from_adjacency(matrix)"
            )
        if x.shape[1:] != (2,) or x.dtype == bool:
            return Graph.from_adjacency(x, directed=directed)
        if x.dtype.kind in "iuf":
            return Graph(int(np.nanmax(x, initial=0)) + bool(x.size), x, directed=bool(directed))
    rows = list(x)
    if any(isinstance(row, str) or not hasattr(row, "__len__") for row in rows):
        raise TypeError("each edge must be a pair of nodes, such as (0, 1) or ('a', 'b')")
    if all(len(row) == 2 for row in rows):
        return _from_ends([u for u, _ in rows], [v for _, v in rows], bool(directed), {})
    if all(len(row) == len(rows) and not isinstance(row, tuple) for row in rows):
        return Graph.from_adjacency(rows, directed=directed)
    raise ValueError("each edge must be a pair of nodes; put further columns in a data frame")


def _from_ends(
    sources: list[Any], targets: list[Any], directed: bool, data: Mapping[str, Array]
) -> Graph:
    ends = as_column(node for pair in zip(sources, targets) for node in pair)
    if ends.dtype.kind == "i" and ends.min() >= 0:
        return Graph(int(ends.max()) + 1, ends.reshape(-1, 2), directed=directed, edge_data=data)
    number: dict[Hashable, int] = {}
    codes = np.array([number.setdefault(node, len(number)) for node in ends.tolist()])
    names = named(list(number))
    return Graph(len(number), codes.reshape(-1, 2), directed=directed, names=names, edge_data=data)
