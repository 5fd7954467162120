"""Files with a row for each node: tables of nodes, degrees, and blocks."""

from __future__ import annotations

import os
from collections.abc import Collection
from typing import Any

import numpy as np

from graphens.arguments import Array
from graphens.errors import warn
from graphens.graph.choice import Key, distinct_titles, find, pick
from graphens.graph.convert import as_graph
from graphens.graph.graph import Graph
from graphens.graph.node_table import Joining, NodeTable, name_column, node_table
from graphens.graph.per_node import Names, matches, some, spelled
from graphens.graph.titles import NAME_TITLES, plain_title
from graphens.hints import GraphLike
from graphens.io.binary.workbook import holds_graph, sheets_of
from graphens.io.options import Options
from graphens.io.packing import ending_of
from graphens.io.plain.graphgen import graphs_or_degrees
from graphens.io.recognition import format_of_bytes, is_graphgen
from graphens.io.source import BrokenFile, Path, decoded, naming, read_bytes
from graphens.io.tabular.cells import (
    SPACES,
    Row,
    rows_of,
    without_empty_columns,
    without_groups,
    without_titles,
)
from graphens.io.tabular.delimiters import guess_delimiter
from graphens.io.tabular.layout import split_header, without_total
from graphens.io.values import Absent, column_of, entry, is_number, node_names, number, without_na

_DEGREE_TITLES = ("degree", "degrees", "deg", "q", "k")
_BLOCK_TITLES = ("block", "group", "community", "cluster", "class", "department", "label", "value")


def _rows(path: Path, delimiter: str | None, encoding: str | None, names: Names) -> list[Row]:
    data, texts = read_bytes(path), set(map(spelled, names))
    if format_of_bytes(data, ending_of(path)) == "xlsx":
        sheets = sheets_of(data)
        tables = {title: rows for title, rows in sheets.items() if not holds_graph(title, rows)}
        return _best_sheet(tables or sheets, texts)
    return _text_rows(decoded(data, encoding), delimiter, ending_of(path), texts)


def _best_sheet(sheets: dict[str, list[Row]], texts: set[str]) -> list[Row]:
    """The first of those that name the most nodes, and least often, unlike a sheet of edges."""

    def merits(rows: list[Row]) -> tuple[int, int]:
        mentions = [cell for row in rows for cell in row.cells if cell in texts]
        return len(set(mentions)), -sum(not is_number(cell) for cell in mentions)

    counts = {title: merits(rows) for title, rows in sheets.items()}
    best, *others = (title for title in sheets if counts[title] == max(counts.values()))
    if others and counts[best][0]:
        warn(
            f"the nodes were read from the sheet {best!r}, though {some(others)} names them too; "
            "to choose, pass nodes= a data frame of that sheet, or a file with that sheet alone"
        )
    return sheets[best]


def _text_rows(
    text: str, delimiter: str | None, ending: str = "", texts: Collection[str] = ()
) -> list[Row]:
    delimiter = Options(delimiter=delimiter).delimiter or guess_delimiter(text, ending)
    if delimiter == SPACES and any(" " in line and line in texts for line in text.splitlines()):
        delimiter = "\t"  # one column of names
    if rows := rows_of(text, delimiter, comments=not any(t.startswith(("#", "%")) for t in texts)):
        return rows
    raise BrokenFile("this file is empty, or all comments")


def _header(rows: list[Row], known: set[str]) -> int | None:
    """Its place. Above the first known node stand titles, the header, and nodes without edges."""
    columns = range(max(len(row.cells) for row in rows))
    key = max(columns, key=lambda i: len(known.intersection(row.cell(i) for row in rows)))
    start = next((i for i, row in enumerate(rows) if row.cell(key) in known), len(rows) - 1)
    width = max(len(row.cells) for row in rows[start:])
    numeric = [i for i in columns if all(is_number(row.cell(i)) for row in rows[start:][:1000])]
    found = []
    for i, row in enumerate(rows[: min(start, 20)]):
        recurs = (c and c == x.cell(j) for j, c in enumerate(row.cells) for x in rows[i + 1 : 1000])
        is_wide = len(row.cells) >= max(width - 1, min(width, 2))
        if is_wide and not (is_number(row.cell(key)) or any(recurs)):
            is_titled = any(plain_title(cell) in NAME_TITLES for cell in row.cells)
            is_over_numbers = row.cell(key) and any(entry(row.cell(j)) is None for j in numeric)
            is_apart = i > 0 and rows[i - 1].line + 1 < row.line
            found.append((is_titled, i if is_over_numbers else -1, is_apart, -i))
    if not found:
        return None
    is_titled, _, is_apart, rank = best = max(found)
    is_second = best != found[0] and not is_apart
    if not is_titled and (width == 1 or is_second or any(map(is_number, rows[-rank].cells))):
        warn(f"line {rows[-rank].line} was read as the header; title the names 'id' to be sure")
    return -rank


def _by_node(
    rows: list[Row], names: Names, key: Key | None = None
) -> tuple[list[str], int, list[Row]]:
    """The titles, the column of names, and the rows of nodes."""
    rows = without_total(without_empty_columns(rows))
    top = _header(rows, set(map(spelled, names)))
    titles, rows = ([], without_titles(rows)) if top is None else (rows[top].cells, rows[top + 1 :])
    if all(len(row.cells) == len(titles) + 1 > 1 for row in rows):  # R gives row names no title
        titles = ["", *titles]
    for row in (row for row in rows if titles and len(row.cells) > len(titles)):
        raise BrokenFile("this row has more cells than titles; put quotes round names", row.line)
    titles = distinct_titles(titles)
    titles += [f"column{i + 1}" for i in range(len(titles), max(len(row.cells) for row in rows))]
    cells = [node_names([row.cell(i) for row in rows]) for i in range(len(titles))]
    return titles, name_column(titles, cells, names, key), rows


@node_table.register(str | os.PathLike)
def _read_nodes(path: Path, names: Names, how: Joining) -> NodeTable:
    with naming(path):
        rows = without_groups(_rows(path, None, how.encoding, names), how.thousands)
        titles, key, rows = _by_node(rows, names, how.key)
        keys = node_names([row.cell(key) for row in rows])
        for row in (rows[i] for i in np.setdiff1d(range(len(rows)), matches(keys, names))):
            if not row.cell(key) or isinstance(row.cell(key), Absent):
                raise BrokenFile(f"this row has no {titles[key]!r}; correct or remove it", row.line)
            if len(row.cells) == 1 < len(titles) and " " in row.cells[0]:
                warn(f"line {row.line} was read as a node; if it is a note, remove it")
        others = (i for i, title in enumerate(titles) if title and i != key)
        cells = {titles[i]: without_na([row.cell(i) for row in rows], "missing") for i in others}
        delimiter = " " if how.thousands is None else None
        return keys, {title: column_of(texts, delimiter) for title, texts in cells.items()}


def _pick(titles: list[str], column: str | int | None, usual: tuple[str, ...]) -> int | None:
    if column is not None:
        return pick(titles, column, "column")
    return next((place for title in usual if (place := find(titles, title)) is not None), None)


def read_degrees(
    path: Path,
    *,
    column: str | int | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
) -> Array:
    """Read a degree sequence: one row, one column, a column of a table, or a GraphGen file.

    Parameters
    ----------
    {path}
    column : str or int, optional
        A title, or a position from 0. It is needed where a table has several columns and none is
        called "degree".
    {delimiter, encoding}

    Returns
    -------
    ndarray
        A number for each node; integers if all are whole.

    See Also
    --------
    read_blocks, Microcanonical

    Examples
    --------
    >>> import graphens as ge
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "degrees.txt")
    ...     _ = path.write_text("3 2 2 1")
    ...     print(ge.read_degrees(path))
    [3 2 2 1]
    """
    with naming(path):
        text = decoded(read_bytes(path), encoding)
        if is_graphgen(text):
            first = graphs_or_degrees(text, None)[0]
            return first.degrees if isinstance(first, Graph) else first
        titles, rows = split_header(_text_rows(text, delimiter), None)
        width = max(len(row.cells) for row in rows) if rows else 1
        chosen = _pick(titles or [""] * width, column, _DEGREE_TITLES)
        if chosen is None and len(rows) == 1 and not titles:
            rows = [Row(rows[0].line, [cell]) for cell in rows[0].cells]
        elif chosen is None and width > 1:
            raise BrokenFile(f"this table has {width} columns; say which has the degrees: column=")
        cells = [(row.line, row.cell(chosen or 0)) for row in rows]
        for line, cell in cells:
            if not is_number(cell) or not 0 <= number(cell) < 2**31:
                raise BrokenFile(f"{cell!r:.40} is not a degree", line)
        values = np.array([number(cell) for _, cell in cells])
        return values if (values % 1).any() else values.astype(np.int64)


def read_blocks(
    path: Path,
    graph: GraphLike,
    *,
    column: str | int | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
) -> Array:
    r"""Read each node's block from a table.

    The table has a column of nodes and one of blocks. A table of one column lists the blocks in the
    order of the nodes.

    Parameters
    ----------
    {path, graph}
    column : str or int, optional
        The column of blocks, by title or by position from 0. By default one with a title such as
        "block" or "group", or else the first that does not name the nodes.
    {delimiter, encoding}

    Returns
    -------
    ndarray
        A label for each node, in the order of the graph.

    See Also
    --------
    read_degrees, SBM.like

    Examples
    --------
    >>> import graphens as ge
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "blocks.csv")
    ...     _ = path.write_text("id,block\nBob,2\nAnn,1\n")
    ...     print(ge.read_blocks(path, [("Ann", "Bob")]))
    [1 2]
    """
    graph = as_graph(graph)
    names = graph.names or range(graph.n)
    with naming(path):
        rows = without_titles(_rows(path, delimiter, encoding, names))
        if all(len(row.cells) == 1 for row in rows):
            if len(rows) - graph.n not in (0, 1):
                raise BrokenFile(f"there are {len(rows)} blocks for the {graph.n} nodes")
            return column_of([row.cells[0] for row in rows[len(rows) - graph.n :]])
        titles, key, rows = _by_node(rows, names)
        chosen = _pick(titles, column, _BLOCK_TITLES if len(titles) > 2 else ())
        if chosen in (None, key):
            chosen = next(i for i in range(titles[0] == "", len(titles) + 1) if i != key)
        blocks: dict[Any, str] = {}
        for name, row in zip(node_names([row.cell(key) for row in rows]), rows):
            block = "" if isinstance(row.cell(chosen), Absent) else row.cell(chosen)
            if not block or blocks.setdefault(name, block) != block:
                raise BrokenFile(f"the node {name!r:.40} has no block, or a second", row.line)
        found = matches(list(blocks), names)
        if missing := [names[u] for u in np.flatnonzero(found < 0)]:
            raise BrokenFile(f"there is no block for the nodes {some(missing)}; add them")
        if (surplus := len(rows) - graph.n) > 0:
            warn(f"{surplus} rows of the blocks repeat a node or name none of the graph")
        return column_of(np.array(list(blocks.values()), object)[found].tolist())
