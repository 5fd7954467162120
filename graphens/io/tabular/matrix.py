"""Adjacency and biadjacency matrices as tables, with or without names."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from graphens.arguments import Array, require_memory
from graphens.errors import warn
from graphens.graph.building import from_labelled
from graphens.graph.columns import Coded
from graphens.graph.graph import Graph
from graphens.graph.labelled_matrix import square_part, without_margins
from graphens.io import description
from graphens.io.options import Options
from graphens.io.source import BrokenFile
from graphens.io.tabular.cells import Row, row_text
from graphens.io.tabular.notices import refuse_failed
from graphens.io.values import entry, is_missing, node_names, without_thousands


def read_matrix(
    titles: list[str] | None, rows: list[Row], bipartite: bool | None, options: Options
) -> Graph:
    """`bipartite` is None where the shape and the names must tell."""
    labels = [row.cells[0] for row in rows]
    is_named = any(entry(label) is None for label in labels)
    is_named |= bool(titles and (titles[0] == "" or set(titles[1:]) == set(labels)))
    width = (len(titles) if titles else _width(rows)) - is_named
    require_memory(8 * len(rows) * width, f"a matrix of {len(rows)} by {width}")
    values = np.full((len(rows), width), np.nan)
    refuse_failed(Coded.of(labels * is_named), np.array([row.line for row in rows]))
    if n := square_part(labels * is_named, (titles or [])[1:]):  # what follows is not read
        rows = [
            row._replace(cells=row.cells[: n + 1 if i < n else 1]) for i, row in enumerate(rows)
        ]
    given = {cell for row in rows for cell in row.cells[is_named:] if not is_missing(cell)}
    delimiter = options.open_delimiter
    plain = without_thousands(given, delimiter, by_commas=delimiter == ",") or {}
    for i, (line, cells, size) in enumerate(rows):
        cells = [plain.get(cell, cell) for cell in cells[is_named:]]
        if len(cells) > width or (size - is_named < width and not titles):
            raise BrokenFile(f"this row of the matrix has {len(cells)} entries, not {width}", line)
        numbers = list(map(entry, cells))
        if None in numbers:
            stray = cells[numbers.index(None)]
            advice = "use 0 for no edge, and remove what is no part of the matrix"
            raise BrokenFile(f"{stray!r:.40} is not a number; {advice}", line)
        values[i, : len(cells)] = numbers

    down: Sequence[Any] = labels * is_named
    across: Sequence[Any] = (titles or [])[is_named:]
    if down and across:
        values, down, across = without_margins(values, down, across)
    if len(set(names := node_names([*down, *across]))) == len({*down, *across}):
        down, across = names[: len(down)], names[len(down) :]
    is_square = len(values) == values.shape[1] and not bipartite
    is_square &= not (down and across and set(down).isdisjoint(across)) or bipartite is False
    values = _without_gaps(values, rows, is_named, is_square, options)
    return from_labelled(
        values,
        down or None,
        across or None,
        bipartite,
        options.directed or None,
        options.entries,
        options.missing,
    )


def _width(rows: list[Row]) -> int:
    """Empty cells at the end count only as far as they make the matrix square."""
    if not rows:
        return 0
    square = len(rows) + (entry(rows[0].cells[0]) is None)
    longest = max(len(row.cells) for row in rows)
    return square if longest < square <= rows[0].size else min(longest, rows[0].size)


def _without_gaps(
    values: Array, rows: list[Row], is_named: bool, is_square: bool, options: Options
) -> Array:
    """An empty cell is no edge. A triangle that is left open mirrors the other.

    With `missing`, NA stays NaN. So does an empty cell, if the matrix writes 0 for no edge.
    """
    gaps, directed = np.isnan(values), options.directed
    if not gaps.any():
        return values
    expected = np.zeros_like(gaps)
    if is_square:
        np.fill_diagonal(expected, True)
        upper = ~np.tri(len(values), dtype=bool)
        for half in (upper, upper.T):
            if gaps[half].all() and not gaps[half.T].all() and not (directed and options.missing):
                expected |= half
                values[half] = 0 if directed else values.T[half]
                if directed is None and (gaps[half.T].any() and not (values[half] == 0).any()):
                    warn("an empty triangle was read as the other's mirror; give directed=")
    is_unobserved = gaps & ~expected
    if not (options.missing and (values[~expected] == 0).any()):
        for i, j in np.argwhere(is_unobserved).tolist():
            cell = rows[i].cell(j + is_named)
            is_unobserved[i, j] = any(map(str.isalpha, cell))
            if is_unobserved[i, j] and not options.missing:
                advice = "give missing=True if the pair was not observed, or use 0 for no edge"
                raise BrokenFile(f"{cell!r} leaves an entry unknown; {advice}", rows[i].line)
    if is_square:
        is_unobserved |= is_unobserved.T & expected
    return np.where(np.isnan(values) & ~is_unobserved, 0, values)


def dense_rows(graph: Graph, bipartite: bool = False) -> Iterator[list[int]]:
    """One at a time, so that memory stays O(n + m)."""
    require_memory(2.0 * graph.n**2, f"a full matrix of {graph.n} nodes, as text,")
    first = (graph.bipartite or 0) if bipartite else 0
    arcs = graph.edges
    if not (graph.directed or bipartite):
        arcs = np.concatenate([arcs, arcs[:, ::-1]])
    arcs = arcs[np.argsort(arcs[:, 0])]
    starts = np.searchsorted(arcs[:, 0], np.arange(graph.n + 1))
    for u in range(first if bipartite else graph.n):
        yield np.bincount(arcs[starts[u] : starts[u + 1], 1], minlength=graph.n)[first:].tolist()


def write_matrix(graph: Graph, bipartite: bool, delimiter: str) -> Iterator[str]:
    """With names it is a table for spreadsheets; without, one for `numpy.loadtxt`."""
    if bipartite and graph.bipartite is None:
        raise ValueError("this graph is not bipartite; use format='adjacency'")
    rows = dense_rows(graph, bipartite)
    if graph.names is None:
        form = "biadjacency" if bipartite else "adjacency"
        yield f"# graphens {description.describe(graph, matrix=form)}\n"
        yield from (delimiter.join(map(str, row)) + "\n" for row in rows)
        return
    delimiter = delimiter.replace(" ", ",")
    yield row_text(["", *graph.names[graph.bipartite if bipartite else 0 :]], delimiter)
    yield from (row_text([name, *row], delimiter) for name, row in zip(graph.names, rows))
