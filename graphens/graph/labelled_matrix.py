"""Matrices whose rows and columns have names, which tell what the nodes are."""

import unicodedata
from collections.abc import Hashable, Iterable
from difflib import SequenceMatcher

import numpy as np

from graphens.arguments import Array, require_memory
from graphens.errors import warn
from graphens.graph.columns import as_column
from graphens.graph.frame import Frame, holds_numbers
from graphens.graph.per_node import Names, NodeValues, matches, per_node, refuse_repeats, some
from graphens.graph.titles import is_total


def square_part(rows: Names, columns: Names) -> int:
    """How many rows and columns name the same nodes, if totals come next; or else 0."""

    def is_sum(name: Hashable) -> bool:
        return any(map(is_total, [name, *str(name).split()]))

    for n in range(2, min(len(rows), len(columns)) + 1):
        is_next = any(map(is_sum, [*rows[n : n + 1], *columns[n : n + 1]]))
        if is_next and set(map(_folded, rows[:n])) == set(map(_folded, columns[:n])):
            # A last node that both axes have may just be called so; its numbers will tell.
            return 0 if len(rows) == len(columns) == n + 1 and rows[n] == columns[n] else n
    return 0


def without_margins(values: Array, rows: Names, columns: Names) -> tuple[Array, Names, Names]:
    """Leave out a last row or column of sums, and all that follows the sums of a square."""
    if n := square_part(rows, columns):
        warn(f"the sums and what follows were left out: {some([*rows[n:], *columns[n:]])}")
        return values[:n, :n], rows[:n], columns[:n]

    def is_margin(table: Array, names: Names) -> bool:
        titled = len(names) > 2 and (is_total(names[-1]) or names[-1] == "All")
        return titled and np.allclose(np.nansum(table[:-1], axis=0), np.nan_to_num(table[-1]))

    last_row, last_column = is_margin(values, rows), is_margin(values.T, columns)
    if last_row or last_column:
        warn(f"{(rows if last_row else columns)[-1]!r} was left out of the matrix, as its sums")
    height, width = values.shape[0] - last_row, values.shape[1] - last_column
    return values[:height, :width], rows[:height], columns[:width]


def _folded(name: Hashable) -> str:
    return " ".join(unicodedata.normalize("NFC", str(name)).casefold().split())


def _as_r_spells(name: Hashable) -> str:
    text = "".join(c if c.isalnum() or c in "._" else "." for c in str(name))
    return text if text[:1].isalpha() else f"X{text}"


def respelled(rows: Names, columns: Names) -> Names:
    """The columns' names as the rows spell them, where both mean the same nodes."""
    if len(rows) != len(columns):
        return columns
    for key in (str, _folded):
        spelling = {key(name): name for name in rows}
        if len(spelling) == len(rows) and spelling.keys() == set(map(key, columns)):
            return [spelling[key(name)] for name in columns]
    by_r = list(map(_as_r_spells, rows)), [f"V{i + 1}" for i in range(len(rows))]
    if list(columns) in by_r:
        return rows
    row_texts, column_texts = set(map(str, rows)), set(map(str, columns))
    odd_rows = [name for name in rows if str(name) not in column_texts]
    odd_columns = [name for name in columns if str(name) not in row_texts]
    if not odd_rows or len(odd_rows) != len(odd_columns) or 2 * len(odd_rows) >= len(rows):
        return columns
    in_step = sum(str(a) != str(b) for a, b in zip(rows, columns)) == len(odd_rows)
    alike = (SequenceMatcher(None, str(a), str(b)).ratio() for a, b in zip(odd_rows, odd_columns))
    if not (in_step or min(alike) > 0.7):
        return columns
    more = f", and {len(odd_rows) - 1} more likewise" if len(odd_rows) > 1 else ""
    warn(
        f"the row {odd_rows[0]!r:.40} and the column {odd_columns[0]!r:.40} were taken for one "
        f"node{more}; correct the spelling, or for two sides give format='biadjacency' or use "
        "Graph.from_biadjacency"
    )
    spelling = {str(name): name for name in rows} | dict(zip(map(str, odd_columns), odd_rows))
    return [spelling[str(name)] for name in columns]


def has_two_sides(rows: Names, columns: Names) -> bool:
    """A name that a row and a column share is one node, but numbers may just count each side."""
    row_texts, column_texts = set(map(str, rows)), set(map(str, columns))
    shared = row_texts & column_texts
    if row_texts == column_texts or not shared:
        return not shared
    numbered = all(text.isdigit() for text in shared)
    reading, form = ("two sides", "adjacency") if numbered else ("one set of nodes", "biadjacency")
    warn(
        f"the rows and the columns share some names, but not {min(row_texts ^ column_texts)!r:.40}"
        f", and were read as {reading}; otherwise give format='{form}' or use Graph.from_{form}"
    )
    return numbered


def aligned(values: Array, rows: Names, columns: Names) -> tuple[Array, Names]:
    """A square matrix with a row and a column for each name, in the same order."""
    refuse_repeats(rows, "the first column of the matrix")
    refuse_repeats(columns, "the header of the matrix")
    if list(rows) == list(columns):
        return values, rows
    found = matches(rows, columns).tolist()
    columns = [name if row < 0 else rows[row] for name, row in zip(columns, found)]
    place = {name: i for i, name in enumerate(dict.fromkeys([*rows, *columns]))}
    require_memory(8 * len(place) ** 2, f"a full matrix of {len(place)} nodes")
    square = np.zeros((len(place), len(place)), values.dtype)
    square[: len(rows), [place[name] for name in columns]] = values
    return square, list(place)


def frame_adjacency(table: Frame, given: Iterable[Hashable] | None) -> tuple[Array, Names | None]:
    """By position, unless the index and the columns name the same nodes."""
    if table.titles and not holds_numbers(table.columns[0]):
        table = table.indexed_by_first()
    values, rows = table.values(), table.index
    names = None if given is None else as_column(given).tolist()
    columns = respelled(rows, table.titles)
    if set(map(str, rows)).isdisjoint(map(str, columns)):
        return values, names
    values, labels = aligned(values, rows, columns)
    if list(labels) == list(range(len(labels))):
        return values, names
    if names is not None and len(names) == len(labels) and (matches(labels, names) >= 0).all():
        for _ in ("rows", "columns"):
            values = per_node(NodeValues(values, tuple(labels)), names, "the matrix").T
    return values, labels if names is None else names
