"""From a data frame, which holds either a matrix or a row for each edge."""

from typing import Any

import numpy as np

from graphens.errors import warn
from graphens.graph.both_ways import NEVER, listed_both_ways
from graphens.graph.building import from_ends, from_labelled, named, refuse_missing_nodes
from graphens.graph.choice import (
    Choice,
    distinct_titles,
    next_column,
    notice_ends,
    weight_title,
    with_weights,
)
from graphens.graph.columns import as_column
from graphens.graph.frame import Frame, are_counted, holds_numbers
from graphens.graph.graph import Graph, with_edges
from graphens.graph.labelled_matrix import square_part
from graphens.graph.per_node import matches, spelled
from graphens.graph.sides import by_columns, with_second_side
from graphens.graph.titles import arcs_in, end_columns, plain_title


def from_data_frame(
    table: Frame,
    directed: bool | None,
    bipartite: bool | None,
    entries: str | None,
    choice: Choice,
    gaps: bool,
) -> Graph:
    if _is_indexed_by_ends(table):
        table = table.with_index_as_columns()
        choice = choice._replace(columns=choice.columns or end_columns(table.titles) or (0, 1))
    table = table if choice.is_made else _with_row_names(table)
    if choice.is_made or not _is_matrix(table, entries):
        return _from_edge_rows(table, directed, bool(bipartite), choice, gaps)
    rows: Any = table.index
    columns: Any = table.titles
    if table.counts_rows and set(map(str, columns)) != set(map(str, rows)):
        columns = None if are_counted(columns) else columns
        rows = None if columns is None or len(rows) == len(columns) else rows
    return from_labelled(
        table.values(), rows, columns, bipartite, directed, entries, choice.missing
    )


def _is_indexed_by_ends(table: Frame) -> bool:
    """As after `groupby`. The rows of a wide matrix may have two levels too."""
    if len(table.index_titles) < 2 or end_columns(table.titles):
        return False
    if end_columns(table.index_titles):
        return True
    first, second = ({row[level] for row in table.index} for level in (0, 1))
    is_square = set(table.titles) in (set(table.index), second)
    return not (is_square or table.has_titled_header) and (
        len(table.titles) < 4 or not first.isdisjoint(second)
    )


def _with_row_names(table: Frame) -> Frame:
    """`read_csv` leaves the rows' names in the first column, unless told otherwise."""
    if len(table.titles) < 3 or len(set(table.titles)) < len(table.titles):
        return table
    rest = table.indexed_by_first()
    names = set(map(str, rest.index))
    square = len(rest.index) == len(rest.titles) and names == set(map(str, rest.titles))
    incidence = (
        not end_columns(table.titles)
        and not holds_numbers(table.columns[0])
        and rest.is_numeric
        and len(names) == len(rest.index)
        and np.isin(np.nan_to_num(rest.values()), (0, 1)).all()
    )
    is_untitled = table.titles[0] in ("Unnamed: 0", "")
    if square or incidence or is_untitled or square_part(rest.index, rest.titles):
        return rest
    return table


def _is_matrix(table: Frame, entries: str | None) -> bool:
    height, width = len(table.index), len(table.titles)
    if not (height and table.is_numeric):
        return False
    counted = set(map(type, table.index)) == {int}
    same = height == width and set(map(str, table.index)) == set(map(str, table.titles))
    if (same and not (width == 2 and counted)) or (
        all(table.index_titles) and table.has_titled_header
    ):
        return True
    if end_columns(table.titles) or "weight" in map(plain_title, table.titles):
        return False
    values = np.nan_to_num(table.values())
    binary, fractions = np.isin(values, (0, 1)).all(), (values[:, :2] % 1).any()
    square = height == width
    if not counted and (width != 2 or binary or fractions or entries):
        return True
    if square and entries:
        return True
    if width > 2 and (binary or fractions or (square and np.array_equal(values, values.T))):
        return True
    if square and width > 3 and not values.diagonal().any():
        return True
    loops = width > 2 and np.mean(values[:, 0] == values[:, 1]) > 0.25
    if not counted or loops or (square and (same or not values.diagonal().any())):
        warn(
            "the first two columns of this table were read as edges; if it is a matrix, give "
            "entries=, or use Graph.from_adjacency or Graph.from_biadjacency"
        )
    return False


def _from_edge_rows(
    table: Frame, directed: bool | None, bipartite: bool, choice: Choice, gaps: bool
) -> Graph:
    if len(table.titles) < 2:
        raise ValueError("a table of edges needs two columns of nodes, such as source and target")
    ends = choice.ends(["" if title == "Unnamed: 0" else title for title in table.titles])
    titles = distinct_titles(table.titles, choice.weight)
    source, target = (table.columns[i].tolist() for i in ends)
    if any(table.columns[i].dtype.kind not in "iu" for i in ends):
        refuse_missing_nodes({*source, *target})
    data = {title: table.columns[i] for i, title in enumerate(titles) if i not in ends}
    if "directed" not in table.attrs or choice.weight is not None:
        title = weight_title(titles, choice.weight) if choice.weight is not None else None
        data = with_weights(data, title, lambda row: f"row {table.index[row]}", choice.missing)
    if not (choice.columns or bipartite or end_columns(titles)):
        places = [*ends, *next_column(titles, ends, choice)]
        words = [title for title in titles[ends[0] :] if isinstance(title, str)]
        notice_ends(words, [table.columns[i] for i in places])
    directed = table.attrs.get("directed") if directed is None else directed
    for title, column in data.items():
        if directed is None and len(ways := set(arcs_in(title, column) or ())) == 1:
            directed = ways.pop()
    names, others = (table.categories.get(titles[i]) for i in ends)
    if names is not None and set(names) == set(others or ()):
        number = {name: i for i, name in enumerate(names)}
        edges = np.array([list(map(number.get, side)) for side in (source, target)]).T
        graph = Graph(
            len(names), edges, directed=bool(directed), names=named(names), edge_data=data
        )
    else:
        graph = from_ends(source, target, bool(directed), data, gaps and not bipartite)
        _notice_names(graph)
    graph = _with_exported_nodes(graph, table.attrs)
    if bipartite and graph.bipartite is None:
        return by_columns(graph)
    if directed is None and listed_both_ways(graph) != NEVER:
        warn(
            "some pairs are listed both ways, and were read as parallel undirected edges; "
            "give directed= to settle it"
        )
    return graph


def _with_exported_nodes(graph: Graph, attrs: Any) -> Graph:
    """With the node data and the sides that `to_pandas` kept, which are joined by name."""
    data, first = attrs.get("node_data", {}), attrs.get("bipartite")
    if not data and first is None:
        return graph
    names = graph.names or range(graph.n)
    exported = attrs.get("nodes", {}).get("names", names)  # earlier releases kept none
    rows = matches(exported, names)
    if (rows < 0).any():  # renamed
        if len(exported) != graph.n or (rows != np.arange(graph.n))[rows >= 0].any():
            warn("the table's nodes have changed since to_pandas, so their data were left out")
            return graph
        rows = np.arange(graph.n)
    columns = {key: as_column(values)[rows] for key, values in data.items()}
    graph = with_edges(graph, graph.edges, node_data=columns, edge_data=graph.edge_data)
    return graph if first is None or graph.directed else with_second_side(graph, rows >= first)


def _notice_names(graph: Graph) -> None:
    """Where the nodes are not those that `read` would find in the same table."""
    if graph.names is None and (skipped := graph.n - len(np.unique(graph.edges))):
        warn(
            f"whole numbers are the nodes themselves, so the {skipped} that no row has became "
            "isolated nodes; to close the gaps give nodes= with the ids that exist, or to keep "
            f"them nodes=range({graph.n})"
        )
    elif graph.names and len({*map(type, graph.names)}) > 1:
        seen: dict[str, Any] = {}
        for name in graph.names:
            if seen.setdefault(spelled(name), name) != name:
                warn(
                    f"{seen[spelled(name)]!r} and {name!r} were read as two nodes; give both "
                    "columns one type"
                )
                return
