"""Pairs of nodes that were not observed: how a graph marks them, and how a user lists them."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from graphens.arguments import Array, one_of, whole_numbers
from graphens.errors import warn
from graphens.graph.columns import UNOBSERVED
from graphens.graph.convert import as_graph
from graphens.graph.edge_weights import as_flags, unobserved_rows
from graphens.graph.frame import as_frame
from graphens.graph.graph import Graph, pair_keys, with_edges, with_rows
from graphens.graph.node_order import NodeOrder
from graphens.graph.per_node import matches, some


def as_observed(x: Any) -> Graph:
    """`as_graph` for an analysis that knows only edges and their absence."""
    return observed_with_pins(x, None)[0]


def observed_with_pins(x: Any, pinned: Any, *, is_quiet: bool = False) -> tuple[Graph, Any]:
    """`as_observed`, and of a flag for each row of the edges, those for the rows that stay."""
    graph = as_graph(x)
    if UNOBSERVED not in graph.edge_data or not (is_mark := unobserved_rows(graph)).any():
        return graph, pinned
    if not is_quiet:
        warn(
            f"the graph has unobserved pairs ({is_mark.sum()}, marked by {UNOBSERVED!r}), and they "
            "are taken to have no edge here; only fit allows for them"
        )
    if np.shape(pinned) == (graph.m,):
        pinned = np.asarray(pinned)[~is_mark]
    return _without(graph, is_mark, UNOBSERVED), pinned


def _without(graph: Graph, is_dropped: Array, *keys: str) -> Graph:
    data = {key: column for key, column in graph.edge_data.items() if key not in keys}
    return with_rows(with_edges(graph, graph.edges, edge_data=data), np.flatnonzero(~is_dropped))


def split_unobserved(graph: Graph, missing: Any) -> tuple[Graph, Array]:
    """The graph of the observed edges, and each unobserved pair once.

    Those are the pairs that the graph marks, and those that `missing` gives, as `fit` takes it.
    """
    is_mark, keys, listed = unobserved_rows(graph), [UNOBSERVED], graph.edges[:0]
    if missing is False:
        return _without(graph, np.zeros(graph.m, bool), UNOBSERVED), listed
    if isinstance(missing, str):
        if not graph.edge_data:
            raise ValueError(f"missing={missing!r} names a column, but the edges have no data")
        keys.append(one_of(missing, "key of edge_data", graph.edge_data))
        if (flags := as_flags(graph.edge_data[missing])) is None:
            raise ValueError(f"the column {missing!r} must hold True for each unobserved pair")
        is_mark = is_mark | flags
    elif missing is True and not is_mark.any():
        raise ValueError(
            f"the graph has no edge that is marked by {UNOBSERVED!r}; give missing=True to read or "
            "as_graph, and here the unobserved pairs"
        )
    elif missing is not None and missing is not True:
        flagged = _from_matrix(graph, missing)
        listed = pairs_of(graph, missing, "missing") if flagged is None else flagged
    if not (len(listed) or is_mark.any()):
        return graph, listed
    own, given = pair_keys(graph.edges, graph.directed), pair_keys(listed, graph.directed)
    # Where two answers became one pair, the one that was given counts.
    unknown = np.union1d(np.setdiff1d(own[is_mark], own[~is_mark]), given)
    observed = _without(graph, is_mark | np.isin(own, given), *keys)
    return observed, np.column_stack(np.divmod(unknown, 2**32)).astype(np.int32)


def _from_matrix(graph: Graph, given: Any) -> Array | None:
    """The pairs that a matrix flags; None if this is no matrix."""
    n, rows = graph.n, graph.bipartite
    shapes = [(n, n)] if rows is None else [(n, n), (rows, n - rows)]
    if frame := as_frame(given):
        if not frame.is_numeric or (len(frame.index), len(frame.titles)) not in shapes:
            return None
        given = NodeOrder(graph).pairs(frame, "missing")
    elif not hasattr(given, "tocoo"):
        if not isinstance(given, np.ndarray | list) or not len(given) or type(given[0]) is tuple:
            return None
        given = np.asarray(given, object if isinstance(given, list) else None)
        is_flags = given.dtype == bool or isinstance(given.flat[0], bool | np.bool_)
        if given.ndim != 2 or (given.shape[1] == 2 and not is_flags):
            return None
    if given.shape not in shapes:
        raise ValueError(
            f"missing must have a row and a column for each of the {n} nodes, not the shape "
            f"{given.shape}; or give a list of pairs"
        )
    values = given.tocoo().data if hasattr(given, "tocoo") else given
    if not ((values == 0) | (values == 1)).all():
        raise ValueError(
            "missing must hold True for each unobserved pair, and else False; for a matrix with "
            "NaN, give np.isnan(matrix)"
        )
    u, v = given.nonzero()
    pairs = np.column_stack([u, v + n - given.shape[1]]).astype(np.int32)
    return pairs if rows is None else np.sort(pairs[np.not_equal(*(pairs < rows).T)])


def pairs_of(graph: Graph, given: Any, name: str) -> Array:
    """Rows of node numbers, from pairs of the nodes' names or else of their numbers."""
    if frame := as_frame(given):
        given = list(zip(*(column.tolist() for column in frame.columns[:2])))
    is_array = isinstance(given, np.ndarray)
    if is_array and given.dtype.kind in "iu" and given.shape[1:] == (2,) and not graph.names:
        ends: Any = given.ravel()
    else:
        rows = given.tolist() if is_array else given
        rows = list(rows) if isinstance(rows, Iterable) else [rows]
        if not all(hasattr(x, "__len__") and not isinstance(x, str) and len(x) == 2 for x in rows):
            raise TypeError(f"{name} must be a list of pairs of nodes, such as [(0, 1), (2, 3)]")
        ends = [end for row in rows for end in row]
    if graph.names:
        ends = _by_name(graph, ends, name, is_array)
    elif any(isinstance(end, str) for end in ends[:2]):
        raise ValueError(f"{name} names nodes, but those of the graph have only numbers")
    pairs = whole_numbers(ends, f"the nodes in {name}", maximum=graph.n - 1).astype(np.int32)
    pairs = pairs.reshape(-1, 2)
    if graph.bipartite is None:
        return pairs
    if within := np.count_nonzero(np.equal(*(pairs < graph.bipartite).T)):
        raise ValueError(
            f"{name} has pairs within one side ({within}), where no edge can lie; each pair must "
            "join the two sides"
        )
    return np.sort(pairs)


def _by_name(graph: Graph, ends: list[Any], name: str, is_array: bool) -> list[Any]:
    assert graph.names
    distinct = list(dict.fromkeys(ends))
    found = dict(zip(distinct, matches(graph.names, distinct).tolist()))
    are_numbers = all(isinstance(end, int | np.integer) and 0 <= end < graph.n for end in found)
    if unknown := [end for end, number in found.items() if number < 0]:
        if are_numbers and not any(isinstance(x, int) for x in graph.names):
            return ends
        raise ValueError(f"{name} names {some(unknown)}, which the graph lacks; correct the names")
    if is_array and are_numbers and any(end != number for end, number in found.items()):
        warn(
            f"the whole numbers in {name} were taken as the nodes' names, and not as their places "
            "from 0; if that is right, give a list of pairs, and else look up graph.names"
        )
    return [found[end] for end in ends]
