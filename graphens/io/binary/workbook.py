"""Excel's .xlsx, which openpyxl reads. A sheet is a table like any other."""

import io
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from graphens.arguments import require_memory
from graphens.errors import warn
from graphens.graph.choice import pick
from graphens.graph.export import optional_module
from graphens.graph.graph import Graph
from graphens.graph.per_node import some
from graphens.graph.titles import end_columns, plain_title
from graphens.io.binary.arrays import damage_named
from graphens.io.markup.xml import NO_ENTITIES
from graphens.io.options import Options
from graphens.io.packing import member_bytes, opened_zip
from graphens.io.source import BYTES_PER_BYTE, BrokenFile
from graphens.io.tabular.cells import Row, rows_from_values
from graphens.io.tabular.reading import read_rows, read_tables
from graphens.io.tabular.squares import square_matrix

_NEVER_COMPUTED = re.compile(
    rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f\b[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
# XlsxWriter stores 0 for each formula, and asks the spreadsheet program to compute them all.
_TO_BE_COMPUTED = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
_ZERO_FORMULA = re.compile(rb'<c r="(\w+)"[^>]*><f\b[^>]*(?:/>|>[^<]*</f>)<v>0</v></c>')
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_IS_DATE = re.compile(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d").match
_BYTES_PER_CELL, _MAX_MERGED, _HEAD_ROWS = 100, 10**6, 20
_EDGE_SHEETS = ("edges", "edgelist", "links", "ties", "matrix", "adjacency", "network")


def _inspect(data: bytes) -> bool:
    """Refuse what cannot be read safely or rightly. Returns whether some cells are merged."""
    zero, is_stale, merged = None, False, []
    with opened_zip(data) as box:
        size = sum(member.file_size for member in box.infolist())
        require_memory(BYTES_PER_BYTE * size, "unpacking this file")
        for name in box.namelist():
            content = member_bytes(box, name)
            if b"<!ENTITY" in content.replace(b"\0", b""):  # also in UTF-16
                raise BrokenFile(NO_ENTITIES)
            zero = zero or _ZERO_FORMULA.search(content)
            is_stale = is_stale or bool(_TO_BE_COMPUTED.search(content))
            if cell := _NEVER_COMPUTED.search(content) or (is_stale and zero):
                raise BrokenFile(
                    f"the formula in cell {cell[1].decode()} was never computed; open the "
                    "workbook in a spreadsheet program and save it"
                )
            merged += _MERGED.findall(content)
    bounds = map(optional_module("openpyxl.utils").range_boundaries, map(bytes.decode, merged))
    cells = sum((right - left + 1) * (bottom - top + 1) for left, top, right, bottom in bounds)
    if cells > _MAX_MERGED:
        raise BrokenFile(f"{cells} cells of this workbook are merged; split them")
    return bool(merged)


def _values(sheet: Any) -> Iterator[tuple[Any, ...]]:
    if sheet.parent.read_only:
        sheet.reset_dimensions()  # some programs state them wrongly
    else:
        require_memory(_BYTES_PER_CELL * sheet.max_row * sheet.max_column, "reading this sheet")
        _split_merged(sheet)
    cells = 0
    for row in sheet.iter_rows(values_only=True):
        cells += len(row) + 1
        require_memory(_BYTES_PER_CELL * cells, "reading this sheet")
        yield row


def _split_merged(sheet: Any) -> None:
    """Each cell gets the value. Titles, and headers that group columns, stay in one column."""
    spans = list(sheet.merged_cells.ranges)
    wide = {span.min_row for span in spans if span.max_col > span.min_col}
    rows = enumerate(sheet.iter_rows(max_row=_HEAD_ROWS, values_only=True), 1)
    filled = (i for i, row in rows if i not in wide and len(row) - row.count(None) > 1)
    header = next(filled, _HEAD_ROWS)
    for span in spans:
        value = sheet.cell(span.min_row, span.min_col).value
        is_alone = sum(cell.value is not None for cell in sheet[span.min_row]) == 1
        is_title = span.min_row < header or (is_alone and span.min_row in wide)
        sheet.unmerge_cells(span.coord)
        for row, column in span.cells:
            if column == span.min_col or not is_title:
                sheet.cell(row, column).value = value


def holds_graph(title: str, rows: list[Row]) -> bool:
    titled = any(end_columns(row.cells) for row in rows[:10])
    return titled or plain_title(title) in _EDGE_SHEETS or square_matrix(rows, None) is not None


def sheets_of(data: bytes, sheet: str | int | None = None) -> dict[str, list[Row]]:
    """The one asked for, or all that are not empty, the hidden ones last."""
    openpyxl = optional_module("openpyxl")
    is_merged = _inspect(data)  # which openpyxl shows only if it loads the whole workbook
    with damage_named("workbook"):
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=not is_merged, data_only=True)
    shown = sorted(book.worksheets, key=lambda page: page.sheet_state != "visible")
    if sheet is not None:
        shown = [book.worksheets[pick([p.title for p in book.worksheets], sheet, "sheet", "sheet")]]
    with damage_named("workbook"):
        sheets = {page.title: rows for page in shown if (rows := rows_from_values(_values(page)))}
    if not sheets:
        raise BrokenFile(f"{'each' if sheet is None else 'this'} sheet of the workbook is empty")
    return sheets


def read_workbook(data: bytes, options: Options) -> Iterator[Graph]:
    sheets = sheets_of(data, options.sheet)
    sure = [
        title for title in sheets if any(options.choice.is_in(r.cells) for r in sheets[title][:50])
    ]
    sure = sure or [title for title, rows in sheets.items() if holds_graph(title, rows)]
    chosen = (sure or list(sheets))[: 1 if options.only_first else None]
    advice = f"give sheet= one of {', '.join(map(repr, sheets))}"
    has_both = options.has_nodes and len(sure) == 1 and len(sheets) == 2
    others = [title for title in sheets if title not in chosen and not has_both]
    if others or (len(chosen) > 1 and not sure):
        rest = f" and {some(others)} was not" if others else ", though none has a header of edges"
        warn(f"the sheet {some(chosen)} was read{rest}; {advice}, and a table of nodes as nodes=")
    for title in chosen:
        try:
            graphs = _graphs(sheets[title], replace(options, ending="xlsx"))
        except ValueError as error:
            cause = _by_cell(str(error), sheets[title]) + (
                f"; or {advice}" if len(sheets) > 1 else ""
            )
            raise BrokenFile(f"sheet {title!r}, {cause}") from None
        if dated := list(filter(_IS_DATE, map(str, graphs[0].names or ()))):
            warn(f"the node {min(dated)!r} is a date; the spreadsheet may have changed a name")
        yield from graphs


def _by_cell(message: str, rows: list[Row]) -> str:
    """Name the cell in place of the line, where a message starts with its value."""
    if found := re.match(r"line (\d+): '([^']*)'", message):
        for row in (row for row in rows if row.line == int(found[1]) and found[2] in row.cells):
            letter = optional_module("openpyxl.utils").get_column_letter(
                row.cells.index(found[2]) + 1
            )
            return message.replace("line ", f"cell {letter}", 1)
    return re.sub(r"^line\b", "row", message)


def _graphs(rows: list[Row], options: Options) -> list[Graph]:
    if all(len(row.cells) == 1 for row in rows):  # a CSV file that was opened and not split
        return list(read_tables("\n".join(row.cells[0] for row in rows), options))
    return [read_rows(rows, options)]
