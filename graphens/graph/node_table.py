"""Joining a table with a row for each node to a graph."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import singledispatch
from typing import Any, NamedTuple

import numpy as np

from graphens.arguments import Array
from graphens.errors import warn
from graphens.graph.building import named
from graphens.graph.choice import Key, checked_key, distinct_titles, pick
from graphens.graph.columns import as_column, is_missing_value
from graphens.graph.frame import as_frame
from graphens.graph.graph import Graph
from graphens.graph.per_node import Names, matches, refuse_repeats, some
from graphens.graph.thousands import ungrouped_column
from graphens.graph.titles import NAME_TITLES, is_name_title, plain_title

NodeTable = tuple[Names, dict[Any, Array]]  # the names, and the other columns


class Joining(NamedTuple):
    """What the caller has said of a node table."""

    key: Key | None = None  # the column of names
    encoding: str | None = None
    thousands: str | None = None


def name_column(
    titles: Sequence[Any], columns: Sequence[Names], names: Names, key: Key | None = None
) -> int:
    """The column that names the most nodes; of those that name most, one titled like "id"."""
    if key is not None:
        return pick(titles, checked_key(key, "node_key"), "node_key")
    found = [matches(column, names) for column in columns]
    counts = [int((places >= 0).sum()) for places in found]

    def merits(i: int) -> tuple[bool, int, bool]:
        is_titled = plain_title(titles[i]) in NAME_TITLES and 2 * counts[i] > max(counts)
        return is_titled, counts[i], titles[i] not in ("", "Unnamed: 0")

    best, *others = sorted(range(len(columns)), key=merits, reverse=True)
    for other in others[:1]:
        is_tie = merits(other) == merits(best) and counts[best] == len(names) > 3
        if is_tie and (found[other] != found[best]).any():
            warn(
                f"the nodes were joined by the column {titles[best]!r}, though {titles[other]!r} "
                "names them too; give node_key=, or title only the right one 'id'"
            )
    return best


@singledispatch
def node_table(given: Any, names: Names, how: Joining) -> NodeTable:
    """From a data frame, or from names alone. `graphens.io` registers files."""
    if (
        frame := as_frame(
            given.to_frame() if hasattr(type(given), "iat") and given.ndim == 1 else given
        )
    ) is None:
        if isinstance(given, Mapping | bytes) or not isinstance(given, Iterable):
            raise TypeError(
                f"nodes must be a file, a data frame or a list of names, not {given!r:.40}"
            )
        return as_column(given).tolist(), {}
    titles = distinct_titles(frame.titles)
    columns = [ungrouped_column(column, how.thousands) for column in frame.columns]
    keys = [[x if isinstance(x, Hashable) else None for x in c.tolist()] for c in columns]
    index, index_title = (
        frame.index,
        frame.index_titles[0] if len(frame.index_titles) == 1 else None,
    )
    if how.key == "index" and "index" not in titles:
        return index, dict(zip(titles, columns))
    if not frame.counts_rows or not columns:
        titles, keys = [*titles, index_title or ""], [*keys, index]
        columns += [as_column(index)] if index_title else []
    key = name_column(titles, keys, names, how.key)
    if how.key is None and names == range(len(index)) and frame.counts_rows:
        could_name = plain_title(titles[key]) in NAME_TITLES or len(set(keys[key])) == len(index)
        if not (could_name and 2 * (matches(keys[key], names) >= 0).sum() > len(names)):
            return index, dict(zip(titles, columns))  # numbered nodes need no column of names
        if keys[key] != index and not is_name_title(titles[key]):
            warn(
                f"the nodes were joined by the column {titles[key]!r}, though the rows may be in "
                f"the order of the nodes; give node_key={titles[key]!r}, or node_key='index'"
            )
    if any(map(is_missing_value, keys[key])):
        raise ValueError(f"the node table has a row without its {titles[key]!r}; fill or drop it")
    return keys[key], {titles[i]: column for i, column in enumerate(columns) if i != key}


def with_nodes(graph: Graph, nodes: Any, how: Joining) -> Graph:
    """With the table's columns as node data, and its further rows as isolated nodes."""
    if nodes is None:
        if how.key is not None:
            raise ValueError("node_key= names a column of the node table; give that as nodes=")
        return graph
    names: Names = graph.names or range(graph.n)
    first = graph.bipartite
    if first is not None and not graph.names and graph.node_data.keys() & {"id", "label"}:
        raise ValueError("the two sides of this graph share names, so nodes= cannot be joined")
    keys, data = node_table(nodes, names, how)
    rows = matches(keys, names)
    sides = (np.arange(graph.n) >= (graph.n if first is None else first)).astype(int)
    # A table may describe just one of two sides.
    described = np.unique(sides[rows >= 0] if (rows >= 0).any() else sides)
    further = np.setdiff1d(np.arange(len(keys)), rows).tolist()
    lacking = np.flatnonzero((rows < 0) & np.isin(sides, described)).tolist()
    if missing := [names[u] for u in lacking]:
        instead = f", though it has {some([keys[row] for row in further])}" if further else ""
        raise ValueError(
            f"the node table has no row for {some(missing)}{instead}; add the rows, or correct the "
            "spelling"
        )
    refuse_repeats(keys, "the node table")
    further.sort(key=lambda row: (type(keys[row]).__name__, _sortable(keys[row])))
    if len(described) < 2:
        new_sides = [int(described.sum())] * len(further)
    else:
        new_sides = _sides(further, rows, sides, data, keys)
    sides, rows = np.append(sides, new_sides), np.append(rows, further).astype(np.int64)
    names = [*names, *(keys[row] for row in further)]
    is_sorted = {*map(type, names)} == {int} and (np.diff(np.array(names[: graph.n])) > 0).all()
    order = np.lexsort((np.array(names), sides) if is_sorted else (sides,))
    own = np.where(order < graph.n, order, -1)
    return Graph(
        len(names),
        np.argsort(order)[graph.edges],
        directed=graph.directed,
        bipartite=None if first is None else int((sides == 0).sum()),
        names=named([names[u] for u in order.tolist()]),
        node_data={key: _taken(column, own) for key, column in graph.node_data.items()}
        | {key: _taken(column, rows[order]) for key, column in data.items()},
        edge_data=graph.edge_data,
    )


def _sortable(name: Hashable) -> Any:
    return name if isinstance(name, int | float) else str(name)


def _taken(column: Array, rows: Array) -> Array:
    """With None where a row is -1."""
    if (rows >= 0).all():
        return column[rows]
    values = [*column.tolist(), None]
    return as_column(values[row] for row in rows.tolist())


def _sides(
    further: list[int], rows: Array, sides: Array, data: dict[Any, Array], keys: Names
) -> list[int]:
    """Of the nodes without edges, by a column that has one value on each side."""
    for column in data.values():
        texts = list(map(str, column.tolist()))
        pairs = {(texts[row], side) for row, side in zip(rows.tolist(), sides.tolist())}
        if len(pairs) == len(side := dict(pairs)) == 2 and all(texts[r] in side for r in further):
            return [side[texts[row]] for row in further]
    if further:
        raise ValueError(
            f"nothing tells the side of {some([keys[row] for row in further])}, without edges; "
            "give the node table a column with one value for each side"
        )
    return []
