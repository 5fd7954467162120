"""Reading a table with a row for each edge."""

import ast
import re
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from graphens.arguments import MAX_NODES, Array, require_memory, whole_number
from graphens.errors import warn
from graphens.graph.building import named, numbered
from graphens.graph.choice import (
    distinct_titles,
    next_column,
    notice_ends,
    weight_title,
    with_weights,
)
from graphens.graph.columns import Coded, from_records
from graphens.graph.graph import Graph
from graphens.graph.per_node import matches, spelled
from graphens.graph.sides import by_columns
from graphens.graph.titles import arcs_in, end_columns, is_total, plain_title
from graphens.io import description
from graphens.io.direction import mixed_as_arcs, with_direction
from graphens.io.options import Options
from graphens.io.source import BrokenFile
from graphens.io.tabular import notices
from graphens.io.tabular.cells import HEAD, Row, quotes_all_text
from graphens.io.tabular.long_table import scanned
from graphens.io.values import (
    Absent,
    column_of,
    is_flag,
    is_missing,
    is_quantity,
    node_names,
    without_na,
)

Cells = Coded | Array
Columns = dict[str, Array]
KONECT = re.compile(r"%\s*(sym|asym|bip)\b").match
_NUMPY_SCALAR = re.compile(r"(?<=: )np\.(?:float|u?int)\d+\(([^()]*)\)")
_EMPTY_CELL = "fill in the empty cell, or if it is merged with another, split them"
_MISSING = "a missing value"
_ONE_CELL = "correct it, or give delimiter=, format='adjlist' or format='hyperedges'"


class EdgeTable:
    """The layout of an edge list, as its first rows and the comments above them show it."""

    def __init__(
        self, titles: list[str] | None, width: int, notes: Sequence[str], options: Options
    ) -> None:
        self.notes, self.options, choice = notes, options, options.choice
        self.record = description.find("\n".join(notes))
        if self.record:
            titles = ["source", "target", *map(str, self.record.get("columns", []))]
        self.header = titles or []
        plain = [f"column{i + 1}" for i in range(max(width, len(self.header), 2))]
        self.titles = self.header + plain[len(self.header) :]
        self.ends = choice.ends(self.titles)
        if self.record and self.ends != (0, 1):
            raise BrokenFile("graphens wrote this file, with the ends first; leave out columns=")
        self._next = next_column(self.titles, self.ends, choice)
        # pandas and R number the rows in an untitled first column
        titled = [title or (plain[i] if i else "") for i, title in enumerate(self.titles)]
        self.titles = distinct_titles(titled, choice.weight)
        is_usual = not titles and self.ends == (0, 1) and choice.weight in (None, 2, "weight")
        if is_usual and width > 2:
            self.titles[2] = "weight"
        self.others = [i for i, title in enumerate(self.titles) if title and i not in self.ends]
        self.konect = (found := KONECT("".join(notes[:1]))) and found[1]
        self.stated = {"sym": False, "asym": True}.get(self.konect or "")
        self._arcs: list[bool] = []  # for each row, where a column gives both directions

    def from_rows(self, rows: list[Row], has_loners: bool = False) -> Graph:
        """With `has_loners`, a row without a target stands for a node."""
        texts: list[str] = []
        edge_rows, loners = [], []
        sources, targets = ([row.cell(i) for row in rows] for i in self.ends)
        # NA is a name if it is a source too, or if no row can stand for a node alone.
        if has_loners and not any(type(u) is str and u == "NA" for u in sources):
            targets = without_na(targets, "a missing target, which gives no edge")
        for row, u, v in zip(rows, sources, targets):
            u = "" if isinstance(u, Absent) else u
            if u and v:
                texts += u, v
                edge_rows.append(row)
            elif u and has_loners:
                loners.append(u)
                if self.options.layout not in ("sif", "adjlist"):
                    notices.notice_loner(row, u, max(self.ends))
            else:
                raise BrokenFile(
                    f"an edge needs two nodes, but this row has {' '.join(row.cells)!r:.60}; "
                    + (_EMPTY_CELL if len(row.cells) > 1 else _ONE_CELL),
                    row.line,
                )
        for row in edge_rows if self.header else ():
            if len(row.cells) > max(len(self.header), len(edge_rows[0].cells)):
                raise BrokenFile(
                    f"this row has {len(row.cells)} cells under {len(self.header)} titles; put "
                    "quotes round a name that holds the delimiter",
                    row.line,
                )
        if loners and not edge_rows and self.options.layout is None:
            warn("no row has a target, so there are no edges; if so meant, give format='edgelist'")
        names, codes = Coded.of(texts + loners)
        ends = Coded(names, codes[: len(texts)].reshape(-1, 2))
        lines = np.array([row.line for row in edge_rows])
        if not self.header and edge_rows and all(map(_ends_in_dict, edge_rows)):
            data = from_records([_networkx_record(row) for row in edge_rows])
            weight = self.options.choice.weight
            return self._from_ends(ends, with_weights(data, weight, None), lines)
        cells = {i: [row.cell(i) for row in edge_rows] for i in self.others}
        columns = {i: Coded.of(without_na(x, _MISSING)) for i, x in cells.items()}
        is_even = bool(self.header) or len({row.size for row in edge_rows}) == 1
        return self._from_cells(ends, columns, lines, is_even)

    def from_text(self, text: str, rows: list[Row]) -> Graph | None:
        """The fast way for a long file that starts with `rows`; None if the rest is unlike them."""
        is_even = all(len(row.cells) <= len(self.titles) <= row.size for row in rows)
        if not is_even or _ends_in_dict(rows[0]) or self.options.thousands is not None:
            return None
        table = scanned(text, rows, len(self.titles), self.ends, self.options)
        if not table or (table.cells[-1, 0] < 0 and is_total(table.words[~table.cells[-1, 0]])):
            return None
        ends = table.column(*self.ends)
        strays = ["", "NA", *self.header[self.ends[0] :][:1]]  # a missing node, or the header again
        if isinstance(ends, Coded) and any(stray in ends.texts for stray in strays):
            return None
        columns = {i: table.column(i) for i in self.others}
        kind = Absent if quotes_all_text(text[:HEAD]) else str
        for cells in columns.values():
            if isinstance(cells, Coded) and "NA" in cells.texts:
                cells.texts[cells.texts.index("NA")] = kind("NA")
                cells.texts[:] = without_na(cells.texts, _MISSING)
        return self._from_cells(ends, columns, table.cells[:, -1])

    def _from_cells(
        self, ends: Cells, columns: Mapping[int, Cells], lines: Array, is_even: bool = True
    ) -> Graph:
        choice, data = self.options.choice, {}
        is_told = self.options.layout or self.options.bipartite or choice.columns
        if not (is_told or end_columns(self.header)):
            notice_ends(self.header[self.ends[0] :], [ends, *(columns[i] for i in self._next)])
        weight = weight_title(self.titles, choice.weight)
        for i, cells in columns.items():
            title = self.titles[i]
            if not isinstance(cells, Coded):
                data[title] = cells
            elif not self.record and (arcs := _directions(title, cells.texts, self.options)):
                self.stated = arcs[0]
                self._arcs = np.array(arcs)[cells.codes].tolist() if len({*arcs}) > 1 else []
            else:
                is_weight = title == weight and not self.record
                texts = self._weights(cells, lines) if is_weight else cells.texts
                data[title] = column_of(texts, self.options.open_delimiter)[cells.codes]
        if not self.record or choice.weight is not None:
            asked = None if choice.weight is None else weight
            where = (lambda i: f"line {lines[i]}") if is_even else None
            data = with_weights(data, asked, where, choice.missing)
        return self._from_ends(ends, data, lines)

    def _weights(self, cells: Coded, lines: Array) -> list[str]:
        """A few words among the numbers stand for missing ones."""
        if self.options.ending == "xlsx":
            notices.refuse_failed(cells, lines)
        is_given = np.array(list(map(is_quantity, cells.texts)), bool)
        if self.options.missing:  # TRUE, FALSE and NA
            is_given |= np.array(list(map(is_flag, cells.texts)), bool)
        is_gap = np.array([self.options.missing and is_missing(x) for x in cells.texts], bool)
        if 2 * (is_given | is_gap)[cells.codes].sum() < len(lines):
            return cells.texts
        if self.options.missing:
            for row in np.flatnonzero(~(is_given | is_gap)[cells.codes])[:1]:
                word = cells.texts[cells.codes[row]]
                warn(f"{word!r:.40} in line {lines[row]} was read as NA; correct it, or write NA")
        return [text if given else "" for text, given in zip(cells.texts, is_given)]

    def _from_ends(self, ends: Cells, data: Columns, lines: Array) -> Graph:
        if self.record and self.record.get("named_rows"):
            if not isinstance(ends, Coded):
                ids, codes = numbered(ends)
                ends = Coded(list(map(str, ids.tolist())), codes)
            found = matches(list(map(str, self.record.get("names", []))), ends.texts)
            for row, side in np.argwhere(found[ends.codes] < 0)[:1]:
                name = ends.texts[ends.codes[row, side]]
                raise BrokenFile(f"{name!r} is not among the names above", lines[row])
            return self.from_numbers(found[ends.codes], data)
        if not isinstance(ends, Coded):
            return self.from_numbers(ends, data)
        names = node_names(ends.texts)
        if all(isinstance(name, int) for name in names):
            ids = np.array(names, np.int64)
            return self.from_numbers(ids[ends.codes], data, ids)
        notices.refuse_failed(ends, lines)
        if self.options.header is None:
            if not (self.header or self.notes) and len(lines):
                notices.notice_first_row(ends, 2, lines[0])
            notices.refuse_stray_word(ends, lines)
        ends = ends if "".join(ends.texts).isascii() else ends.merged(spelled)
        if self.options.layout is None:
            notices.notice_spelling(ends.texts)
        return self._graph(list(map(str, ends.texts)), ends.codes, data)

    def from_numbers(self, ids: Array, data: Columns, loners: Any = ()) -> Graph:
        if self.record:
            graph = description.graph_from(self.record, ids, data)
            return with_direction(graph, self.options.directed, graph.directed)
        is_told = self.header or self.options.layout or self.options.choice.columns
        if not is_told and self.options.header is None:
            notices.notice_counts(ids, data.get("weight"))
        sizes = re.fullmatch(r"%\s*\d+\s+(\d+)\s+(\d+)", "".join(self.notes[1:2]))
        rows, columns = map(int, sizes.groups()) if self.konect and sizes else (0, 0)
        require_memory(100 * (rows + columns), f"a graph with {max(rows, columns)} nodes")
        if self.konect == "bip":
            first, u = numbered(ids[:, 0], np.arange(1, rows + 1))
            second, v = numbered(ids[:, 1], np.arange(1, columns + 1))
            n, edges = len(first) + len(second), np.column_stack([u, v + len(first)])
            labels = {"id": np.concatenate([first, second])}
            graph = Graph(n, edges, bipartite=len(first), node_data=labels, edge_data=data)
            return with_direction(graph, self.options.directed, False)
        whole_number(rows, "the number of nodes", maximum=MAX_NODES)
        names, edges = numbered(ids, np.append(np.array(loners, np.int64), np.arange(1, rows + 1)))
        return self._graph(names.tolist(), edges, data)

    def _graph(self, names: Sequence[Hashable], edges: Array, data: Columns) -> Graph:
        if self._arcs:
            pairs, places = edges.tolist(), list(range(len(edges)))
            self.stated = mixed_as_arcs(pairs, places, self._arcs)
            edges, data = np.array(pairs), {key: column[places] for key, column in data.items()}
        graph = Graph(len(names), edges, directed=True, names=named(names), edge_data=data)
        if self.options.bipartite:
            return by_columns(graph)
        hint = re.search(r"^\W*(un)?directed (graph|network)", "\n".join(self.notes), re.I | re.M)
        return with_direction(graph, self.options.directed, self.stated, hint and not hint[1])


def _directions(title: str, cells: list[str], options: Options) -> list[bool] | None:
    """Gephi's column "Type" gives them. Any other column is data, whatever it seems to say."""
    arcs, is_type = arcs_in(title, cells), plain_title(title) == "type"
    if arcs and is_type:
        return arcs
    if options.directed is None and arcs and any(arcs):
        warn(f"the column {title!r} was kept as data, and gave no direction; give directed=")
    elif options.directed is None and is_type:
        words = set(cells) - {""}
        known = {word for word in words if arcs_in(title, [word])}
        if known or (title == "Type" and len(words) == 1):  # in a language that we do not know
            odd = min(set(cells) - known)
            warn(f"the {title} {odd!r:.30} was not understood as a direction; give directed=")
    return None


def _ends_in_dict(row: Row) -> bool:
    return row.cells[-1][-1] == "}" and any(cell[:1] == "{" for cell in row.cells[2:])


def _networkx_record(row: Row) -> dict[str, Any]:
    """NetworkX ends each line with a dict of constants, which is parsed and never run."""
    if row.cells[2][:1] != "{":
        raise BrokenFile(
            "more than two words stand before the attributes; if names have spaces, save the "
            "list with another delimiter, or as GraphML",
            row.line,
        )
    text = _NUMPY_SCALAR.sub(r"\1", " ".join(row.cells[2:])[:100_000])
    try:
        return dict(ast.literal_eval(text))
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        raise BrokenFile("the attributes after the two nodes are not constants", row.line) from None
