"""Matrices that prove themselves by their shape: by flags, gaps, or names on both axes."""

from itertools import chain

import numpy as np

from graphens.arguments import Array
from graphens.errors import warn
from graphens.graph.labelled_matrix import square_part
from graphens.graph.titles import end_columns
from graphens.io.tabular.cells import Row, Table
from graphens.io.tabular.layout import without_total
from graphens.io.values import entry, is_flag, is_missing, is_number, is_quantity

_TITLE_LINES = 4


def flag_matrix(rows: list[Row], header: bool | None) -> Table | None:
    """A table of TRUE and FALSE, of any shape."""
    if not rows or not any(map(is_flag, rows[-1].cells[1:] + rows[len(rows) // 2].cells[1:])):
        return None

    def are_flags(cells: list[str]) -> bool:
        return all(is_flag(cell) or is_missing(cell) for cell in cells)

    top = next((i for i, row in enumerate(rows) if row.cells[1:] and are_flags(row.cells[1:])), 0)
    top = max(top, bool(header))
    above = rows[:top]
    if top > _TITLE_LINES or any(len(row.cells) > 2 for row in above[:-1]):
        return None
    if not all(are_flags(row.cells[1:]) for row in rows[top:]):
        return None
    titles, rows = rows[top - 1].cells if top and len(rows[top - 1].cells) > 1 else None, rows[top:]
    width, named = max(row.size for row in rows), not are_flags([row.cells[0] for row in rows])
    if width - named < 2 or any(end_columns(row.cells) for row in above):
        return None
    if titles and named:
        titles = ["", *titles[len(titles) >= width :]]
    return titles, rows


def square_matrix(rows: list[Row], header: bool | None) -> Table | None:
    """The titles, which start with "" above names, and the rows. None without good evidence."""
    if len(rows) < 2 or len(rows) > max(row.size for row in rows[:9] + rows[-2:]) + _TITLE_LINES:
        return None
    for top, row in enumerate(rows[:_TITLE_LINES]):
        if end_columns(row.cells):
            return None
        below = rows[top + 1 :]
        found = header is not False and (_named(row, below, header) or _titled(row, below, header))
        if found := found or (not header and _bare(rows[top:])):
            return found
        if len(row.cells) > 2 or any(map(is_number, row.cells[:1])):
            return None
    return None


def labelled_matrix(rows: list[Row], header: bool | None) -> Table | None:
    """Of any shape: names above three or more columns of numbers, and a new name in each row."""
    names = [row.cells[0] for row in rows]
    for top, (_, titles, _) in enumerate(rows[:20] if header is not False else ()):
        if end_columns(titles) or (top and sum(map(is_number, rows[top - 1].cells)) > 2):
            return None
        if len(titles) < 4 or not all(titles[1:]) or (titles[0] and _is_entry(titles[0])):
            continue
        body, down, across = rows[top + 1 :], names[top + 1 :], titles[1:]
        is_square = square_part(down, across) or (len(down) == len(across) and {*down} == {*across})
        if not is_square and any(map(_is_entry, chain(across, down))):
            continue
        if not is_square and any(set(down) <= set(row.cells) for row in rows[:top]):
            return None  # the names stand higher, and this row groups them
        # Where the names prove a matrix, a stray word is left for its reader to point out.
        entries = (_is_entry(cell) for row in body for cell in row.cells[1:])
        is_numeric = np.mean([True, *entries]) > 0.6 if is_square else all(entries)
        fits = len(body) > 1 and 3 < max(len(row.cells) for row in body) <= len(titles)
        if is_numeric and fits and (is_square or len(set(down)) == len(down)):
            if wide := [row for row in rows[:top] if len(row.cells) > 2]:
                warn(f"line {wide[-1].line}, above the names of the columns, was left out")
            return (["", *across], body) if is_square else (titles, without_total(body))
    return None


def displaced_names(rows: list[Row], is_told: bool) -> Table | None:
    """A matrix whose header does not stand over the names of its rows, or starts after them.

    R leaves out the corner cell. The names may also come last, or after the labels of groups.
    `is_told` is whether the caller has said that there is a matrix or a header.
    """
    if len(rows) < 3 or end_columns(rows[0].cells) or len(rows[0].cells) < 2:
        return None
    top, body = rows[0].cells, rows[1:]
    width = max(len(row.cells) for row in body)
    words = [i for i in range(width) if not all(_is_entry(row.cell(i)) for row in body[:200])]
    key = words[-1] if words else 0
    names, is_last = [row.cell(key) for row in body], key == width - 1
    titles = top if is_last or len(top) == width - key - 1 else top[key + 1 :]
    if len(titles) != (width - 1 if is_last else width - key - 1) or len(titles) < 2:
        return None
    if not (all(titles) and all(names)) or len({*names}) < len(names) or (is_last and words[1:]):
        return None
    is_untitled = len(titles) == len(top) or (key > 0 and not any(top[: key + 1]))
    is_wide = len(titles) > (2 if words else 4) and not any(map(is_number, titles))
    is_full, is_square = all(row.size >= width for row in body), key and {*names} == {*titles}
    if not (is_full and (is_square or (is_untitled and (is_told or is_wide)))):
        return None
    if not is_last and any(any(row.cells[:key]) for row in body):
        warn(f"the names of the matrix's rows are in column {key + 1}; what is before was left out")
    entries = slice(key) if is_last else slice(key + 1, None)
    named = [Row(row.line, [row.cell(key), *row.cells[entries]], len(titles) + 1) for row in body]
    return ["", *titles], named


def _is_entry(cell: str) -> bool:
    return entry(cell) is not None or is_quantity(cell)


def _values(rows: list[Row], named: bool) -> Array | None:
    n = len(rows)
    values = np.full((n, n), np.nan)
    for i, row in enumerate(rows):
        numbers = list(map(entry, row.cells[named:]))
        if len(numbers) > n or None in numbers:
            return None
        values[i, : len(numbers)] = numbers
    return values


def _has_gaps(values: Array, rows: list[Row], named: bool) -> bool:
    """Just where an adjacency matrix may have them: all of the diagonal, or of a triangle."""
    n, gaps = len(values), np.isnan(values)
    upper = ~np.tri(n, dtype=bool)
    is_full = all(row.size - named >= n for row in rows)
    even_diagonal = len(set(np.nan_to_num(values.diagonal()))) == 1
    half = n > 2 and (gaps[upper].all() or gaps[upper.T].all()) and (is_full or even_diagonal)
    return bool(half or gaps.diagonal().all())


def _is_telling(values: Array, rows: list[Row], named: bool) -> bool:
    plain = np.nan_to_num(values)
    is_full = all(row.size - named >= len(values) for row in rows)
    typical = np.allclose(plain, plain.T) or not plain.diagonal().any() or _is_binary(plain)
    return (is_full and typical) or _has_gaps(values, rows, named)


def _is_binary(values: Array) -> bool:
    return bool(np.isin(values, (0, 1)).all())


def _named(top: Row, rows: list[Row], header: bool | None) -> Table | None:
    """Names above the columns, and (nearly) the same before the rows."""
    n, names = len(rows), {row.cells[0] for row in rows}
    titles, has_corner = top.cells[-n:], len(top.cells) > n
    if n < 2 or len(top.cells) not in (n, n + 1) or len(names) < n or not all(titles):
        return None
    if 2 * len(names.intersection(titles)) <= n or _values(rows, True) is None:
        return None
    if not has_corner and names != set(titles) and max(row.size for row in rows) <= n:
        return None
    # The first row and column of any symmetric matrix agree.
    if all(map(is_number, names)) and not header:
        in_step = titles == [row.cells[0] for row in rows]
        if is_number(top.cells[0]) if has_corner else not (in_step and n > 2):
            return None
    return ["", *titles], rows


def _titled(top: Row, rows: list[Row], header: bool | None) -> Table | None:
    """Names above the columns alone, as pandas saves with index=False."""
    n = len(top.cells)
    if not (len(rows) == n == len(set(top.cells)) and all(top.cells)):
        return None
    stands_out = all(map(str.isdigit, top.cells)) and all("." in c for c in rows[0].cells)
    if n < 3 and not (stands_out and n == 2):
        return None
    values = _values(rows, False)
    if values is None or not _is_telling(values, rows, False):
        return None
    counted = sorted(top.cells) == sorted(map(str, range(n)))
    plain = np.nan_to_num(values)
    is_sure = counted or stands_out or n > 3 or np.allclose(plain, plain.T) or _is_binary(plain)
    return (top.cells, rows) if header or is_sure or not all(map(is_number, top.cells)) else None


def _bare(rows: list[Row]) -> Table | None:
    """Without titles only gaps are evidence here; `is_matrix` judges the rest."""
    blank = Row(rows[0].line, [""], len(rows) + 1)  # such a row was dropped with the blank lines
    named = all(entry(row.cells[0]) is None for row in rows)
    n = len(rows)
    shapes = [rows]
    if not named and n > 1 and all(row.size == n + 1 for row in rows):
        shapes = [[*rows, blank], [blank, *rows]]
    elif n > 2 and _start_at_diagonal(rows):
        shapes = [[Row(row.line, [""] * i + row.cells, n) for i, row in enumerate(rows)]]
    for shape in shapes:
        is_wide = max(row.size for row in shape) >= len(shape) > 1
        values = _values(shape, named) if is_wide else None
        if values is not None and _has_gaps(values, shape, named):
            return None, [row._replace(size=len(shape) + named) for row in shape]
    return None


def _start_at_diagonal(rows: list[Row]) -> bool:
    shrinking = [row.size for row in rows] == list(range(len(rows), 0, -1))
    return shrinking and len({row.cells[0] for row in rows}) == 1
