"""One compiled pass over a long table of even rows. It gives up at anything unusual."""

import re
import warnings
from itertools import islice
from typing import NamedTuple

import numpy as np

from graphens.arguments import Array
from graphens.compiler.intrinsics import at, wide, wrap_multiply
from graphens.compiler.jit import inline, kernel
from graphens.graph.building import numbered
from graphens.graph.columns import Coded
from graphens.io.options import Options
from graphens.io.source import LINE_END
from graphens.io.tabular.cells import Row, rows_of, unguarded, with_plain_minus
from graphens.io.values import is_number

_ZERO, _NINE, _NEWLINE, _RETURN, _SPACE, _TAB, _QUOTE, _HASH, _PERCENT = b'09\n\r \t"#%'
_UNUSUAL, _FULL = -1, -2
_MAX_DIGITS = 18
_ODD = 0x9E3779B97F4A7C15 - 2**64
_MAY_BE_REMARK = re.compile(r"\0[#%][#% \0]").search
_ODD_SPACE = re.compile(r"[\x85\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000]").search


@inline
def _copy(data: Array, i: int, mark: int, pool: Array, end: int) -> tuple[int, int]:
    """Copy the cell at `i` to `pool[end:]`, without its quotes. Returns where both stop."""
    if data[at(i)] == _QUOTE:
        i += 1
        while data[at(i)] >= _SPACE and (data[at(i)] != _QUOTE or data[at(i + 1)] == _QUOTE):
            pool[at(end)] = data[at(i)]
            i, end = i + 1 + (data[at(i)] == _QUOTE), end + 1
        return (i + 1, end) if data[at(i)] == _QUOTE else (len(data) - 1, end)
    start = end
    while data[at(i)] != mark and data[at(i)] >= _SPACE:
        pool[at(end)] = data[at(i)]
        i, end = i + 1, end + 1
    while end > start and pool[at(end - 1)] == _SPACE:
        end -= 1
    return i, end


@inline
def _slot(slots: Array, pool: Array, start: int, end: int) -> int:
    """Where the word `pool[start:end]` is or belongs. A slot has a word's start and its code."""
    code, pool[at(end)] = 0, 0
    for i in range(start, end):
        code = wrap_multiply(code ^ wide(pool[at(i)]), _ODD)
    slot = (code >> 32) & (len(slots) - 2)
    while slots[at(slot)]:
        i, shift = start, slots[at(slot)] - start
        while i <= end and pool[at(i)] == pool[at(i + shift)]:
            i += 1
        if i > end:
            break
        slot = (slot + 2) & (len(slots) - 2)
    return slot


@kernel
def _scan(
    data: Array, mark: int, is_real: Array, table: Array, slots: Array, pool: Array, reals: Array
) -> tuple[int, int, int]:
    """Fill `table` with whole numbers, ~code for words, and last each row's line.

    Each word goes to `pool` once, and each cell of a real column to `reals`, followed by a NUL
    as `data` is. Returns how much of the three is used.
    """
    width, used = len(is_real), 1
    i = row = line = column = given = words = filled = row_start = 0
    while i < len(data) - 1:
        while data[at(i)] == _SPACE or (data[at(i)] == _TAB and mark != _TAB):
            i += 1
        if column == 0 and data[at(i)] in (_HASH, _PERCENT) and data[at(i + 1)] == _SPACE:
            while data[at(i)] != _NEWLINE and data[at(i)] != _RETURN:
                i += 1
        start, value = i, 0
        while _ZERO <= data[at(i)] <= _NINE and i - start < _MAX_DIGITS:
            value, i = 10 * value + wide(data[at(i)]) - _ZERO, i + 1
        is_whole = i - start == 1 or (i > start and data[at(start)] != _ZERO)
        if column < width and is_real[at(column)]:
            i, end = _copy(data, start, mark, reals, filled)
            reals[at(end)], filled = 0, end + 1
        elif not (is_whole and (data[at(i)] == mark or data[at(i)] < _SPACE)):
            i, end = _copy(data, start, mark, pool, used)
            slot = _slot(slots, pool, used, end)
            if not slots[at(slot)]:
                slots[at(slot)], slots[at(slot + 1)], used, words = used, ~words, end + 1, words + 1
                if 4 * words > len(slots):
                    return _FULL, 0, 0
            value = slots[at(slot + 1)]
        if i > start and column >= width:
            return _UNUSUAL, 0, 0
        if column < width and (i > start or mark != _SPACE):
            table[at(row), at(column)], column, given = value, column + 1, given + i - start
        byte, i = data[at(i)], i + 1
        if byte in (_NEWLINE, _RETURN):
            if given and column < width:
                return _UNUSUAL, 0, 0
            table[at(row), at(width)], filled = line, filled if given else row_start
            line += byte == _NEWLINE or data[at(i)] != _NEWLINE
            row, column, given, row_start = row + (given > 0), 0, 0, filled
        elif byte != mark and not (byte == _TAB and mark == _SPACE):
            return _UNUSUAL, 0, 0
    return row, used, filled


class LongTable(NamedTuple):
    cells: Array  # as `_scan` leaves them
    words: list[str]
    reals: dict[int, Array]

    def column(self, *places: int) -> Coded | Array:
        """Numbers where all are, and else texts. Two columns share their texts."""
        if places[0] in self.reals:
            return self.reals[places[0]]
        cells = self.cells[:, :2] if places == (0, 1) else self.cells[:, places].squeeze()
        if (is_whole := cells >= 0).all():
            return cells
        numbers, ranks = numbered(cells[is_whole])
        codes = ~cells
        codes[is_whole] = len(self.words) + ranks
        texts, codes = Coded([*self.words, *map(str, numbers.tolist())], codes).in_order()
        if not (len(numbers) or "'" in "".join(texts)):
            return Coded(texts, codes)
        return Coded(list(map(unguarded, texts)), codes).merged(str)


def scanned(
    text: str, rows: list[Row], width: int, ends: tuple[int, int], options: Options
) -> LongTable | None:
    """The cells from `rows[0]` on, and in a last column their lines. None if unlike `rows`."""
    delimiter = str(options.delimiter)
    starts = [0, *(end.end() for end in islice(LINE_END.finditer(text), rows[0].line))]
    first = rows_of(text[starts[-2] : starts[-1]], delimiter, comments=False)
    data = b"".join([with_plain_minus(text[starts[-2] :]).encode(), b"\n\0"])
    # The kernel skips the lines that start with "# ", and takes those with "#x" for rows.
    unsure = b" " if options.comments is False else b"[^ ]"
    is_marked = (b"#" in data or b"%" in data) and re.search(rb"[\r\n][ \t]*[#%]" + unsure, data)
    is_marked = is_marked or (b'"' in data and re.search(rb'"(?:NA"|#)', data))
    if is_marked or first[0].cells != rows[0].cells or not delimiter.isascii():
        return None
    columns = [{row.cell(i) for row in rows} for i in range(width)]
    is_real = np.array([all(map(is_number, cells)) for cells in columns])
    mark = _SPACE if delimiter == "\t" and is_real.all() else ord(delimiter)  # files mix the two
    is_real &= [i not in ends and len(c) > 20 and "." in "".join(c) for i, c in enumerate(columns)]
    table = _read(data, mark, is_real, rows[0].line)
    return table if table or not is_real.any() else _read(data, mark, is_real & False, rows[0].line)


def _read(data: bytes, mark: int, is_real: Array, line: int) -> LongTable | None:
    breaks = data.count(b"\n") + (b"\r" in data and data.count(b"\r"))
    table = np.empty((breaks + 1, len(is_real) + 1), np.int64)
    pool, reals = np.empty((2, len(data) + 2), np.uint8)
    rows, size = _FULL, 2**15
    while rows == _FULL:
        slots, size = np.zeros(size, np.int64), 16 * size
        arrays = is_real, table, slots, pool, reals
        rows, used, filled = _scan(np.frombuffer(data, np.uint8), mark, *arrays)
    words, numbers = pool[1:used].tobytes().decode(), reals[:filled].tobytes()
    is_odd = _MAY_BE_REMARK("\0" + words) or (not words.isascii() and _ODD_SPACE(words))
    if rows <= 0 or is_odd or numbers.translate(None, b"0123456789.eE+-\0"):
        return None
    try:
        with warnings.catch_warnings(action="error"):  # older NumPy only warns of a bad number
            values = np.fromstring(numbers.replace(b"\0", b","), sep=",")
        values = values.reshape(rows, is_real.sum())
    except (ValueError, DeprecationWarning):
        return None
    table[:rows, -1] += line
    columns = dict(zip(np.flatnonzero(is_real).tolist(), values.T))
    return LongTable(table[:rows], words.split("\0")[:-1], columns)
