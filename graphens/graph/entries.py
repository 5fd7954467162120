"""What the weights in a table of edges stand for, as the entries of a matrix would."""

import numpy as np

from graphens.arguments import Array, read_only
from graphens.errors import warn
from graphens.graph.edge_weights import WEIGHT, as_floats, real_weights
from graphens.graph.graph import Graph, pair_keys, with_edges
from graphens.graph.matrices import edges_of
from graphens.graph.per_node import some

_NEARLY_ALL = 0.9  # of the pairs, in a list of them all that lacks a few


def with_entries(graph: Graph, entries: str) -> Graph:
    """A weight of 0 is no edge. The graph of a matrix stays as it is."""
    rows, data = np.arange(graph.m), dict(graph.edge_data)
    if WEIGHT in data:
        is_kept = entries == "weights"  # and may then lack a few
        values = as_floats(data[WEIGHT]) if is_kept else real_weights(graph, WEIGHT)
        rows = np.flatnonzero(values != 0)
        if entries == "counts":
            rows = edges_of(rows, values[rows], entries)[0]
        if not is_kept:
            del data[WEIGHT]
    elif numeric := [key for key, column in data.items() if column.dtype.kind in "biuf"]:
        warn(f"entries={entries!r} found no weights; to use {some(numeric)}, name it as weight=")
    if entries == "binary":
        keys = pair_keys(graph.edges[rows], graph.directed)
        rows = rows[np.sort(np.unique(keys, return_index=True)[1])]
    columns = {key: read_only(column[rows]) for key, column in data.items()}
    return with_edges(graph, graph.edges[rows], edge_data=columns)


def notice_absent_pairs(graph: Graph) -> None:
    """Where rows with a 0 seem to stand for the pairs that have no edge."""
    for key in [WEIGHT] if WEIGHT in graph.edge_data else graph.edge_data:
        column = graph.edge_data[key]
        if column.ndim != 1 or (key != WEIGHT and column.dtype.kind not in "biuf"):
            continue
        values = as_floats(column)
        if not (zeros := np.count_nonzero(values == 0)):
            continue
        is_binary = zeros < graph.m and np.isin(values, (0, 1)).all()
        are_absent = (
            is_binary or _has_all_pairs(graph)
            if key == WEIGHT
            else is_binary and _has_all_pairs(graph)
        )
        if are_absent:
            choice = "" if key == WEIGHT else f"weight={key!r} and "
            warn(
                f"{zeros} of the {graph.m} edges have 0 in the column {key!r}, and count as edges "
                f"all the same; if 0 means no edge, read the graph with {choice}entries='weights' "
                "or entries='binary'"
            )
            return


def _has_all_pairs(graph: Graph) -> bool:
    """Of all nodes, or of the first ends with the second."""
    first, second = (_count_nodes(ends) for ends in graph.edges.T)
    n = _count_nodes(graph.edges)
    pairs = first * second if first + second == n else n * (n - 1) / 2
    return graph.m >= _NEARLY_ALL * pairs >= 5


def _count_nodes(ends: Array) -> int:
    return int(np.count_nonzero(np.bincount(ends.ravel())))
