"""Graphs in tables: choosing between edges, a matrix, and lists of neighbours."""

import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import NoReturn

from graphens.errors import warn
from graphens.graph.graph import Graph
from graphens.graph.titles import end_columns, is_name_title
from graphens.io import description
from graphens.io.direction import with_direction
from graphens.io.options import LISTS, Options
from graphens.io.source import BrokenFile
from graphens.io.tabular.cells import (
    HEAD,
    SPACES,
    Row,
    Table,
    top_comments,
    without_empty_columns,
    without_groups,
)
from graphens.io.tabular.delimiters import guess_delimiter
from graphens.io.tabular.edge_list import KONECT, EdgeTable
from graphens.io.tabular.layout import is_matrix, split_header, without_subtitles
from graphens.io.tabular.marked import table_rows
from graphens.io.tabular.matrix import read_matrix
from graphens.io.tabular.neighbours import (
    adjlist_edges,
    has_titles,
    list_layout,
    read_groups,
    sif_edges,
)
from graphens.io.tabular.notices import notice_columns, notice_edges, notice_matrix
from graphens.io.tabular.squares import displaced_names, flag_matrix, labelled_matrix, square_matrix
from graphens.io.values import is_number


def read_tables(text: str, options: Options, layout: str | None = None) -> Iterator[Graph]:
    """Several, if graphens wrote them one after the other."""
    options = replace(options, layout=layout or options.layout)
    found = re.finditer(r"# graphens \{", text) if description.find(text) else ()
    starts = [match.start() for match in found if text[match.start() - 1] in "\r\n"]
    skipped = 0
    for start, stop in pairwise(sorted({0, *starts, len(text)})):
        part = text[start:stop] if starts else text
        if start or (part and not part.isspace()):
            try:
                yield _read_table(part, options)
            except BrokenFile as error:
                raise (
                    BrokenFile(f"in the graph from line {skipped + 1} on, {error}")
                    if skipped
                    else error
                ) from None
        skipped += part.count("\n") if starts else 0


def _read_table(text: str, options: Options) -> Graph:
    record = description.find(text)
    notes = [text.partition("\n")[0].strip()] if record else top_comments(text)
    by_networkx = len(notes) > 1 and notes[1].startswith("# GMT ")
    delimiter = options.delimiter
    if record:
        options = replace(options, layout=record.get("matrix", "edgelist"), header=False)
        options = replace(options, comments=True)
        delimiter = delimiter if "matrix" in record else "\t"
    elif notes and KONECT(notes[0]):
        options = replace(options, layout=options.layout or "edgelist", comments=True)
    elif options.layout == "sif":
        is_spaced = re.search(r"\S +\S+ +\S", text)
        delimiter = delimiter or ("\t" if "\t" in text else is_spaced and SPACES)
    elif by_networkx and options.layout == "adjlist":  # three comments, and then none
        text = re.sub(r"\A(?:#.*\n){3}", "\n\n\n", text)
        options = replace(options, comments=bool(options.comments))
        delimiter = delimiter or (" " if " " in text or "," not in text else None)
    delimiter = delimiter or guess_delimiter(text, options.ending, options.choice)
    options = replace(options, delimiter=delimiter)
    is_long = len(text) > 4 * HEAD and options.layout in (None, "edgelist")
    if is_long and (graph := _read_long(text, delimiter, notes, options)):
        return graph
    rows = table_rows(text, delimiter, options)
    if record and options.layout != "edgelist":
        counting = replace(options, directed=record.get("directed"))
        counting = replace(counting, entries=options.entries or "counts")
        graph = read_matrix(None, rows, options.layout == "biadjacency", counting)
        graph = options.choice.applied(description.graph_from(record, graph.edges, graph.edge_data))
        return with_direction(graph, options.directed, graph.directed)
    if record:
        return _edge_table((None, rows), options, notes)[0].from_rows(rows)
    return read_rows(rows, options, notes)


def _read_long(text: str, delimiter: str, notes: list[str], options: Options) -> Graph | None:
    """Lay out the table by its first rows; None unless they are edges, and the rest like them."""
    head, graph = text[: text.rfind("\n", 0, len("".join(notes[:1])) + HEAD) + 1], None
    # The slow way would repeat the notices, and it finds the first fault of the whole file.
    with warnings.catch_warnings(record=True) as notices, suppress(BrokenFile):
        warnings.simplefilter("always")
        layout, table = _laid_out(table_rows(head, delimiter, options), options)
        width = max((row.size for row in table[1]), default=0)
        if layout == "edgelist" and len(table[1]) > 20 + 2 * width:  # so it is no square
            edge_table, rows = _edge_table(table, options, notes)
            graph = edge_table.from_text(text, rows)
    for notice in notices if graph else ():
        warn(str(notice.message))
    return graph


def _laid_out(rows: list[Row], options: Options) -> tuple[str | None, Table]:
    """One of `LAYOUTS`, or None for a matrix whose shape and names must tell its kind."""
    if not rows:
        raise BrokenFile("there is no graph in this file: it is empty, or all comments")
    layout, header, choice = options.layout, options.header, options.choice
    if choice.is_made and layout in (None, "edgelist"):
        titles, body = split_header(narrowed := without_empty_columns(rows), header, choice)
        if narrowed is not rows and body and any(isinstance(key, int) for key in choice.keys):
            warn("the table has an empty column, which positions count too; or give titles")
            top = narrowed.index(body[0])
            titles, body = titles and rows[top - 1].cells, rows[top : top + len(body)]
        return "edgelist", (titles, body)
    may_be_matrix = layout in (None, "adjacency", "biadjacency")
    table = square_matrix(rows, header) if may_be_matrix else None
    if table is None and may_be_matrix and header is not False:
        table = displaced_names(rows, is_told=bool(layout or header))
    if table is None and (narrowed := without_empty_columns(rows)) is not rows:
        is_bare_matrix = may_be_matrix and (
            layout or all(map(is_number, filter(None, rows[0].cells)))
        )
        rows = rows if is_bare_matrix and len(rows) == rows[0].size else narrowed
        table = square_matrix(rows, header) if may_be_matrix else None
    if table is None and may_be_matrix:
        table = flag_matrix(rows, header) or labelled_matrix(rows, header)
    if table:
        return layout, table
    if layout is None and not header and not any(end_columns(row.cells) for row in rows[:20]):
        layout = list_layout(rows)
    if layout in LISTS:
        header = layout == "adjlist" and has_titles(rows) if header is None else header
        return layout, (None, rows[header:])
    table = split_header(rows, header)
    is_told = options.entries is not None and _is_square(*table)
    if layout is None and not (is_told or is_matrix(*table)):
        return "edgelist", table
    if layout is None and options.entries is None:
        notice_edges(*table)
    return layout, table


def read_rows(rows: list[Row], options: Options, notes: Sequence[str] = ()) -> Graph:
    """From any table of cells. `notes` are the comments above it."""
    layout, (titles, rows) = _laid_out(without_groups(rows, options.thousands), options)
    if layout == "edgelist":
        table, rows = _edge_table((titles, rows), options, notes)
        return table.from_rows(rows, has_loners=bool(titles) and options.delimiter != SPACES)
    if layout in LISTS:
        return options.choice.applied(_read_lists(rows, layout, options, notes))
    if titles and "" in titles[1:]:
        _refuse_untitled(titles)
    if titles and len(rows) > 1 and titles[0] == rows[0].cells[0] == "":
        rows = _without_units(rows)
    sides = options.bipartite if layout is None else layout == "biadjacency"
    graph = read_matrix(titles, rows, sides, options)
    has_values = graph.edge_data or graph.has_multi_edges
    is_open = graph.bipartite and has_values and not (sides or options.entries)
    if is_open and titles and is_name_title(titles[0]):
        warn("this was read as a matrix; give format='biadjacency', or a table of nodes as nodes=")
    return options.choice.applied(with_direction(graph, options.directed, graph.directed))


def _is_square(titles: list[str] | None, rows: list[Row]) -> bool:
    numeric = (len(row.cells) == len(rows) and all(map(is_number, row.cells)) for row in rows)
    return bool(rows) and all(numeric) and not (titles and end_columns(titles))


def _without_units(rows: list[Row]) -> list[Row]:
    if any(map(is_number, rows[0].cells)):
        raise BrokenFile("this row of the matrix has no name", rows[0].line)
    warn(f"line {rows[0].line} has no name and no numbers, and was left out")
    return rows[1:]


def _refuse_untitled(titles: list[str]) -> NoReturn:
    raise BrokenFile(
        f"column {titles.index('', 1) + 1} has no title; give it one, or if it holds the names "
        "of a matrix's rows, put it first"
    )


def _read_lists(rows: list[Row], layout: str, options: Options, notes: Sequence[str]) -> Graph:
    if layout == "hyperedges":
        return with_direction(read_groups(rows, options.header), options.directed, False)
    if layout == "sif":
        (titles, rows), stated = sif_edges(rows), None
    else:
        by_networkx = any(note.startswith("# GMT ") for note in notes)
        titles, (rows, stated) = ["source", "target"], adjlist_edges(rows, by_networkx)
    table = EdgeTable(titles, 2, [], Options(options.directed, header=True, layout=layout))
    table.stated = stated
    return table.from_rows(rows, has_loners=True)


def _edge_table(
    table: Table, options: Options, notes: Sequence[str]
) -> tuple[EdgeTable, list[Row]]:
    """And the rows that are edges."""
    (titles, rows), choice, spaced = table, options.choice, options.delimiter == SPACES
    is_told = bool(choice.columns or (titles and end_columns(titles)))
    if titles and "" in titles[1:] and titles[0] and not is_told:
        _refuse_untitled(titles)
    edges = EdgeTable(titles, max((len(row.cells) for row in rows), default=0), notes, options)
    if titles:
        rows = without_subtitles(titles, rows, edges.ends, options.header)
    if options.layout is None and not (is_told or choice.is_made):
        notice_matrix(titles, rows)
    if options.layout is None and (not titles or spaced):
        notice_columns(rows, spaced, bool(choice.columns))
    return edges, rows
