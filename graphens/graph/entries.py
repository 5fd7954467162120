"""What the weights in a table of edges stand for, as the entries of a matrix would."""

import numpy as np

from graphens.arguments import Array, read_only
from graphens.errors import warn
from graphens.graph.columns import UNOBSERVED
from graphens.graph.edge_weights import WEIGHT, as_floats, refuse_edges, unobserved_rows
from graphens.graph.graph import Graph, first_of_each_pair, with_edges, with_rows
from graphens.graph.matrices import edges_of
from graphens.graph.per_node import some

_NEARLY_ALL = 0.9  # of the pairs, in a list of them all that lacks a few


def with_gaps_marked(graph: Graph) -> Graph:
    """An edge whose weight is missing becomes the mark of an unobserved pair."""
    data = graph.edge_data
    if WEIGHT not in data:
        numbers = {key: np.isnan(as_floats(column)) for key, column in data.items()}
        keys = [key for key, gaps in numbers.items() if gaps.any() and not gaps.all()]
        if keys and UNOBSERVED not in data:
            warn(f"missing=True found no weights; to use the gaps in {some(keys)}, give weight=")
        return graph
    if not (is_gap := np.isnan(as_floats(data[WEIGHT]))).any():
        return graph
    marks = {UNOBSERVED: read_only(is_gap | unobserved_rows(graph))}
    return with_edges(graph, graph.edges, edge_data=data | marks)


def with_entries(graph: Graph, entries: str) -> Graph:
    """A weight of 0 is no edge. The graph of a matrix stays as it is."""
    data = dict(graph.edge_data)
    if WEIGHT in data:
        is_kept = entries == "weights"  # and may then lack a few
        is_unobserved, values = unobserved_rows(graph), as_floats(data[WEIGHT])
        if not is_kept:
            why = ", which is not a finite number; give it one, remove it, or give missing=True"
            refuse_edges(graph, WEIGHT, ~(np.isfinite(values) | is_unobserved), why)
            del data[WEIGHT]
        values[is_unobserved] = 1
        rows = np.flatnonzero(values != 0)
        if entries == "counts":
            rows = edges_of(rows, values[rows], entries)[0]
        graph = with_rows(with_edges(graph, graph.edges, edge_data=data), rows)
    elif numeric := [k for k, x in data.items() if x.dtype.kind in "biuf" and k != UNOBSERVED]:
        warn(f"entries={entries!r} found no weights; to use {some(numeric)}, name it as weight=")
    return with_rows(graph, first_of_each_pair(graph)) if entries == "binary" else graph


def notice_absent_pairs(graph: Graph) -> None:
    """Where rows with a 0 seem to stand for the pairs that have no edge."""
    for key in [WEIGHT] if WEIGHT in graph.edge_data else graph.edge_data:
        column = graph.edge_data[key]
        if (
            key == UNOBSERVED
            or column.ndim != 1
            or (key != WEIGHT and column.dtype.kind not in "biuf")
        ):
            continue
        values = as_floats(column)
        if not (zeros := np.count_nonzero(values == 0)):
            continue
        is_binary = zeros < graph.m and np.isin(values[~unobserved_rows(graph)], (0, 1)).all()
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
