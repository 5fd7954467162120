"""Text as rows of cells, as spreadsheets, R, pandas and people write them."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from graphens.graph.columns import as_text
from graphens.graph.thousands import ungrouped
from graphens.io.source import LINE_END, BrokenFile
from graphens.io.values import NUMBER, Absent, Literal, is_number

SPACES = " "  # as a delimiter: any run of spaces and tabs
HEAD = 2**16  # characters that are looked at to tell how a file is laid out
QUOTED = r'"[^"]*(?:""[^"]*)*"'
_FORMULA = re.compile(r"'*[=+\-@\t\r]").match
NUMBERS_APART = re.compile(rf"\s*{NUMBER}(?:\s+{NUMBER})+\s*").fullmatch
LOOKS_MISSING = re.compile(r"NA|#[A-Z/0]{3,5}[!?]?").fullmatch
_MINUS = re.compile(r"(?:(?<![^\s,;|\"])|(?<=\d[eE]))−(?=[.,]?\d)")
_NO_BREAK = "\xa0\u202f\u2007"  # spaces that come with text from the web, and cannot be seen
_NO_ROW = ("sep=", "```")
_REMARK = re.compile(r"\s#\s.*")


class Row(NamedTuple):
    line: int
    cells: list[str]
    size: int = 0  # with the empty cells at its end

    def cell(self, i: int) -> str:
        return self.cells[i] if i < len(self.cells) else ""


Table = tuple[list[str] | None, list[Row]]  # the titles, and the rows below them


def is_comment(line: str) -> bool:
    return line.lstrip().startswith(("#", "%", *_NO_ROW))


def top_comments(text: str) -> list[str]:
    """Those above the first row."""
    lines = (line.strip() for line in LINE_END.split(text[:HEAD]))
    found = []
    for line in filter(None, lines):
        if not is_comment(line):
            break
        found.append(line)
    return found


def rows_of(
    text: str, delimiter: str, comments: bool = True, skipped: list[tuple[int, str]] | None = None
) -> list[Row]:
    """Without blank rows, and empty cells at the end. Quotes keep their content whole.

    Comments are left out, and added to `skipped` with their line numbers.
    """
    skipped = [] if skipped is None else skipped
    starts = _NO_ROW + (("#", "%") if comments else ())
    # NetworkX's attributes have quotes of their own, and its names have none.
    is_quoted = '"' in text and not (delimiter == SPACES and text[-9:].rstrip().endswith("}"))
    split = _quoted_rows if is_quoted else _plain_rows
    kept = _trimmed(split(with_plain_minus(text), delimiter, starts, skipped))
    if is_quoted and "NA" in text and quotes_all_text(text):
        for row in kept:
            row.cells[:] = (Absent(x) if type(x) is str and x == "NA" else x for x in row.cells)
    if "'" in text:
        for row in kept:
            row.cells[:] = map(unguarded, row.cells)
    return kept


def with_plain_minus(text: str) -> str:
    return text if text.isascii() else _MINUS.sub("-", text)


def quotes_all_text(text: str) -> bool:
    bare = re.sub(QUOTED, "", text[:HEAD].rpartition("\n")[0])
    return '"' in text and not re.search(r"[^\W\d_]", re.sub(r"NA|TRUE|FALSE|\d[eE]", "", bare))


def without_groups(rows: list[Row], thousands: str | None) -> list[Row]:
    """With plain numbers, if the caller has named their separator of thousands."""
    for row in rows if thousands is not None else ():
        try:
            row.cells[:] = (ungrouped(cell, thousands or "") for cell in row.cells)
        except ValueError as error:
            raise BrokenFile(str(error), row.line) from None
    return rows


def _unquoted(cell: str) -> str:
    text = cell[1:-1].replace('""', '"').strip(_NO_BREAK)
    return Literal(text) if LOOKS_MISSING(text) else text


def unguarded(cell: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running it."""
    return cell[1:] if cell[:1] == "'" and _FORMULA(cell) else cell


def rows_from_values(table: Iterable[Iterable[Any]]) -> list[Row]:
    """From the cells of a sheet or an array."""

    def text(value: Any) -> str:
        is_whole = isinstance(value, float) and value.is_integer() and abs(value) < 1e16
        cell = "" if value is None else str(int(value) if is_whole else value).strip()
        return Literal(cell) if cell == "NA" else with_plain_minus(cell)  # a sheet has no quotes

    rows = _trimmed((line, list(map(text, row))) for line, row in enumerate(table, 1))
    size = max((len(row.cells) for row in rows), default=0)
    return [row._replace(size=size) for row in rows]


def _trimmed(lines: Iterable[tuple[int, list[str]]]) -> list[Row]:
    rows = []
    for line, cells in lines:
        size = len(cells)
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            rows.append(Row(line, cells, size))
    return rows


def _plain_rows(
    text: str, delimiter: str, starts: tuple[str, ...], skipped: list[tuple[int, str]]
) -> Iterator[tuple[int, list[str]]]:
    for line, content in enumerate(LINE_END.split(text), 1):
        if content.lstrip().startswith(starts):
            skipped.append((line, content))
        # Published files of numbers have rows with spaces among those with tabs.
        elif delimiter == SPACES or (
            delimiter == "\t" and "\t" not in content and NUMBERS_APART(content)
        ):
            has_remark = "#" in starts and "# " in content and content[-1] != "}"
            yield line, (_REMARK.sub("", content) if has_remark else content).split()
        else:
            yield line, [cell.strip() for cell in content.split(delimiter)]


def _quoted_rows(
    text: str, delimiter: str, starts: tuple[str, ...], skipped: list[tuple[int, str]]
) -> Iterator[tuple[int, list[str]]]:
    mark = r" \t" if delimiter == SPACES else re.escape(delimiter)
    gap = " *" if delimiter == "\t" else r"[ \t]*"
    end = r"\r\n|\r|\n|\Z"
    cell = re.compile(rf"{gap}(?:({QUOTED})|([^{mark}\r\n]*))(?:{gap}({end})|{gap}[{mark}])")
    comment = re.compile(rf"[ \t]*(?:{'|'.join(starts)})[^\r\n]*(?:{end})")
    position, line = 0, 1
    while position < len(text):
        if found := comment.match(text, position):
            skipped.append((line, found[0]))
            position, line = found.end(), line + 1
            continue
        first, cells = line, []
        while match := cell.match(text, position):
            quoted, bare, ended = match.groups()
            if bare and bare.startswith('"') and bare.count('"') % 2:
                raise BrokenFile(
                    'a quote is opened and not closed; inside quotes write " as ""', line
                )
            cells.append(_unquoted(quoted) if quoted else bare.strip())
            position, line = match.end(), line + len(LINE_END.findall(match[0]))
            if ended is not None:
                break
        yield first, cells


def without_empty_columns(rows: list[Row]) -> list[Row]:
    """A table may start in a later column of its sheet, or have a gap between two columns."""
    empty = set(range(max((len(row.cells) for row in rows[:20]), default=0)))
    table = [row for row in rows[:10] if len(row.cells) > 1] + rows[10:]  # a title is not in it
    for row in table:
        empty -= {i for i in empty if row.cell(i)}
        if not empty:
            return rows
    if len(table) < 2:
        return rows
    return [
        Row(line, [c for i, c in enumerate(cells) if c or i not in empty], size - len(empty))
        for line, cells, size in rows
    ]


def without_titles(rows: list[Row]) -> list[Row]:
    """Drop lines of text above the table: they are narrower than it, or it is all numbers."""
    if not rows:
        return rows
    width = Counter(len(row.cells) for row in rows[:1000][::-1]).most_common(1)[0][0]
    numeric = next((i for i, row in enumerate(rows[:20]) if _all_numbers(row)), 0)
    is_text = not any(_is_like_data(row, width) for row in rows[:numeric])
    if numeric and is_text and all(map(_all_numbers, rows[numeric : numeric + 1000])):
        last = rows[numeric - 1].cells
        has_header = width - 1 <= len(last) <= width and (len(last) > 1 or width == 1)
        return rows[numeric - has_header :]
    start = 0
    while start < min(len(rows) - 1, 10) and len(rows[start].cells) == 1 < width:
        if is_number(rows[start].cells[0]):
            break
        start += 1
    return rows[start:]


def _all_numbers(row: Row) -> bool:
    return all(map(is_number, row.cells))


def _is_like_data(row: Row, width: int) -> bool:
    numbers = list(map(is_number, row.cells))
    return all(numbers[:2]) or (len(numbers) == width and any(numbers))


def cell_text(value: Any, delimiter: str) -> str:
    """A value as a cell that reads back unchanged, and that no spreadsheet takes for a formula."""
    if value is None or isinstance(value, bool | int | float):
        return "" if value is None else repr(value)
    text = as_text(value)
    text = "'" + text if _FORMULA(text) else text
    if not text or re.search(r'[",;|\t\r\n]|^[\s#%`]|^sep=|^NA$|\s$', text) or delimiter in text:
        return '"' + text.replace('"', '""') + '"'
    return text


def row_text(values: Iterable[Any], delimiter: str) -> str:
    return delimiter.join(cell_text(value, delimiter) for value in values) + "\n"
