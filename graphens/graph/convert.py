"""From whatever holds a graph to a Graph."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence, Set, ValuesView
from dataclasses import replace
from typing import Any

import numpy as np

from graphens.arguments import flag, numeric_array
from graphens.graph.building import from_ends, named, with_sides
from graphens.graph.choice import Choice, weight_title, with_weights
from graphens.graph.columns import as_column, from_records
from graphens.graph.edge_weights import WEIGHT
from graphens.graph.entries import notice_absent_pairs, with_entries, with_gaps_marked
from graphens.graph.frame import Frame, as_frame
from graphens.graph.from_frame import from_data_frame
from graphens.graph.graph import Graph
from graphens.graph.matrices import checked_entries
from graphens.graph.node_table import Joining, with_nodes
from graphens.graph.sides import as_asked, checked_sides
from graphens.graph.thousands import checked_thousands, ungrouped_column
from graphens.hints import GraphLike


def as_graph(
    x: GraphLike,
    *,
    directed: bool | None = None,
    entries: str | None = None,
    columns: Sequence[str | int] | None = None,
    weight: str | int | None = None,
    nodes: str | os.PathLike[str] | Iterable[Hashable] | None = None,
    node_key: str | int | None = None,
    bipartite: bool | None = None,
    thousands: str | None = None,
    missing: bool = False,
) -> Graph:
    """Turn a graph of another library, a matrix, a table of edges or pairs into a `Graph`.

    Takes NetworkX, igraph, graph-tool and NetworKit graphs, SciPy and square NumPy adjacency
    matrices, data frames of pandas, polars and Arrow, and pairs of nodes. Direction, repeated
    edges, isolated nodes, names and attributes are kept. Nodes marked with NetworkX's "bipartite"
    or igraph's "type" give a bipartite graph. Pairs have no direction unless `directed` says so.
    Pairs of whole numbers are the nodes themselves; anything else is a name.

    A data frame holds a row for each edge, or a matrix with names.

    Parameters
    ----------
    x : GraphLike
        Whatever holds the graph.
    directed : bool, optional
        Whether the edges are arcs, where `x` does not tell.
    {entries, columns, column.weight, nodes, node_key, sides.bipartite, thousands, missing}

    Returns
    -------
    Graph
        With the nodes numbered from 0.

    See Also
    --------
    read, Graph.from_adjacency, Graph.from_biadjacency

    Examples
    --------
    >>> import graphens as ge
    >>> ge.as_graph([("a", "b"), ("b", "c")]).names
    ('a', 'b', 'c')
    """
    entries, gaps = checked_entries(entries), nodes is None
    choice = Choice.of(columns, weight, missing)
    thousands = checked_thousands(thousands)
    bipartite = checked_sides(bipartite, directed)
    is_matrix = hasattr(x, "tocoo") or (isinstance(x, np.ndarray) and x.shape[1:] != (2,))
    if (graph := _from_library(x, directed)) is not None:
        graph = choice.applied(graph)
    elif frame := _frame_of(x):
        frame = replace(frame, columns=[ungrouped_column(c, thousands) for c in frame.columns])
        graph = from_data_frame(frame, directed, bipartite, entries, choice, gaps)
    elif bipartite and is_matrix and not choice.is_made:
        graph = Graph.from_biadjacency(x, entries=entries, missing=missing)
    elif hasattr(x, "tocoo"):
        graph = Graph.from_adjacency(x, directed=directed, entries=entries, missing=missing)
        graph = choice.applied(graph)
    else:
        # As arcs, the rows (1, 2) and (2, 1) of a table with two sides stay apart.
        as_arcs, gaps = bipartite or directed, gaps and not bipartite
        if choice.columns or isinstance(choice.weight, int):
            graph = _from_wide_rows(x, bool(as_arcs), choice, gaps)
        else:
            graph = choice.applied(_from_rows(x, as_arcs, entries, gaps, missing))
    graph = as_asked(with_gaps_marked(graph) if missing else graph, bipartite)
    if entries:
        graph = with_entries(graph, entries)
    elif graph is not x:
        notice_absent_pairs(graph)
    if directed is not None and flag(directed, "directed") != graph.directed:
        raise ValueError(
            f"directed={directed} contradicts this graph; leave it out"
            + (", and call .undirected() on the result" if graph.directed else "")
        )
    return with_nodes(graph, nodes, Joining(node_key, None, thousands))


def _frame_of(x: Any) -> Frame | None:
    """A Series with an index of two levels, as from `groupby`, holds the weights of edges."""
    if hasattr(type(x), "iat") and x.ndim == 1 and x.index.nlevels > 1:
        x = x.to_frame(WEIGHT)
    return as_frame(x)


def _from_library(x: Any, directed: bool | None) -> Graph | None:
    if isinstance(x, Graph):
        return x
    libraries = {cls.__module__.partition(".")[0] for cls in type(x).__mro__}
    if "networkx" in libraries and hasattr(x, "is_directed"):
        return _from_networkx(x)
    if "networkx" in libraries and "Edge" in type(x).__name__:
        return _from_edge_view(x, directed)
    if "igraph" in libraries and hasattr(x, "is_directed"):
        return _from_igraph(x)
    if hasattr(x, "edge_properties"):
        return _from_graph_tool(x)
    return _from_networkit(x) if hasattr(x, "iterEdges") else None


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


def _from_edge_view(view: Any, directed: bool | None) -> Graph:
    """NetworkX's `G.edges`, whose class tells whether they are arcs."""
    is_directed = type(view).__name__.startswith(("Out", "In"))
    rows = list(view() if callable(view) else view)  # the call leaves out a multigraph's keys
    return _from_rows(rows, is_directed if directed is None else directed, None, gaps=True)


def _refuse_other(x: Any) -> None:
    if isinstance(x, str | bytes | os.PathLike):
        raise TypeError(f"{x!r} is text, not a graph; to open a file use graphens.read(path)")
    is_column = hasattr(x, "tolist") and getattr(x, "ndim", None) == 1  # such as a Series of pairs
    if not (is_column or isinstance(x, Sequence | Set | ValuesView | Iterator | np.ndarray)):
        raise TypeError(
            f"cannot make a graph from a {type(x).__name__}; pass pairs of nodes, a matrix, "
            "a data frame that is in memory, or a graph of NetworkX, igraph, graph-tool or "
            "NetworKit"
        )


def _from_wide_rows(x: Any, directed: bool, choice: Choice, gaps: bool) -> Graph:
    """Rows without titles, whose columns are chosen by position."""
    _refuse_other(x)
    rows = x.tolist() if isinstance(x, np.ndarray) else list(x)
    widths = {len(row) if isinstance(row, tuple | list) else 0 for row in rows}
    if len(widths) != 1 or not all(widths):
        raise ValueError("columns= and weight= choose from rows that are all equally long")
    table = {f"column{i + 1}": as_column(column) for i, column in enumerate(zip(*rows))}
    titles = list(table)
    ends = [table.pop(titles[i]) for i in choice.ends(titles)]
    if all(end.dtype.kind == "f" and (np.abs(end) < 2**53).all() for end in ends):
        ends = ends if (np.array(ends) % 1).any() else [end.astype(np.int64) for end in ends]
    data = with_weights(table, weight_title(titles, choice.weight), "row {}".format, choice.missing)
    return from_ends(ends[0].tolist(), ends[1].tolist(), directed, data, gaps)


def _from_rows(
    x: Any, directed: bool | None, entries: str | None, gaps: bool, missing: bool = False
) -> Graph:
    _refuse_other(x)
    if isinstance(x, np.ndarray):
        x = numeric_array(x, "a masked array") if np.ma.is_masked(x) else x
        is_two_by_two = x.shape == (2, 2) and x.dtype.kind in "iuf"
        if is_two_by_two and not entries:
            raise ValueError(
                "a 2 by 2 array could be two edges or an adjacency matrix; "
                "use Graph(n, edges) or Graph.from_adjacency(matrix)"
            )
        if is_two_by_two or x.shape[1:] != (2,) or x.dtype == bool:
            return Graph.from_adjacency(x, directed=directed, entries=entries, missing=missing)
        if x.dtype.kind in "iuf" and gaps:
            return Graph(int(np.nanmax(x, initial=0)) + bool(x.size), x, directed=bool(directed))
    rows = list(x)
    if any(isinstance(row, str) or not hasattr(row, "__len__") for row in rows):
        raise TypeError("each edge must be a pair of nodes, such as (0, 1) or ('a', 'b')")
    square = all(len(row) == len(rows) and not isinstance(row, tuple) for row in rows)
    with_data = all(len(row) == 3 and isinstance(list(row)[2], Mapping) for row in rows)
    if with_data or (all(len(row) == 2 for row in rows) and not (square and entries)):
        data = from_records([row[2] for row in rows]) if with_data else {}
        sources, targets = [u for u, *_ in rows], [v for _, v, *_ in rows]
        return from_ends(sources, targets, bool(directed), data, gaps)
    if square:
        return Graph.from_adjacency(rows, directed=directed, entries=entries, missing=missing)
    raise ValueError("each edge must be a pair of nodes; for longer rows give columns= or weight=")
