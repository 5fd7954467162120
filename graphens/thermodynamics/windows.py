"""Cutting a wide range of values into windows that overlap by half, and putting them together.

A walk crosses a range in a time that grows as its square, so windows save much of it.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from graphens.arguments import Array
from graphens.thermodynamics.flat_histogram import Table

SLACK = 0.02  # of the depth: a rough table may be off by so much
_CELL, _MOST_CELLS = 128, 64  # a window is two cells of values


def cut(rough: Table, depth: float) -> list[Table]:
    """Each has a stored state. The outer two are open, as more values may yet be found."""
    wanted = rough.inner[rough.logs[rough.inner - rough.first] > -depth]
    count = max(min(len(wanted) // _CELL, _MOST_CELLS), 1)
    stored_bins = np.array([number for number, _ in rough.stored_states])
    walls = [-math.inf]
    for cell in np.array_split(wanted, count)[1:]:
        if (stored_bins >= cell[0]).any() and (
            (walls[-1] <= stored_bins) & (stored_bins < cell[0])
        ).any():
            walls.append(int(cell[0]))
    walls.append(math.inf)
    spans = list(zip(walls, walls[2:])) or [(-math.inf, math.inf)]
    return [_part(rough, low, high - 1) for low, high in spans]


def _part(table: Table, low: float, high: float) -> Table:
    first = int(max(low, table.first))
    logs = table.logs[first - table.first : int(min(high + 1 - table.first, len(table.logs)))]
    inner = table.inner[(low <= table.inner) & (table.inner <= high)]
    stored_states = [x for x in table.stored_states if low <= x[0] <= high]
    return Table(first, logs, inner, stored_states, window=(low, high))


def _laid_out(tables: Sequence[Table], rows: Sequence[Array]) -> Array:
    """(windows, ..., bins), with 0 outside each window."""
    first, end = tables[0].first, max(table.first + len(table.logs) for table in tables)
    whole = np.zeros((len(rows), *rows[0].shape[:-1], end - first))
    for table, row, own in zip(tables, rows, whole):
        own[..., table.first - first : table.first - first + len(table.logs)] = row
    return whole


def added(tables: Sequence[Table], rows: Sequence[Array]) -> Array:
    return _laid_out(tables, rows).sum(axis=0)


def _covers(tables: Sequence[Table]) -> Array:
    return _laid_out(tables, [np.ones(len(table.logs)) for table in tables]) > 0


def joined(tables: list[Table]) -> list[Table]:
    """The same windows, with tables that are parts of one. Its slopes are the means of theirs."""
    slopes = [np.append(np.diff(table.logs), 0) for table in tables]
    counts = added(tables, [np.arange(len(own)) < len(own) - 1 for own in slopes])
    logs = np.append(0, np.cumsum(added(tables, slopes) / np.maximum(counts, 1))[:-1])
    return [t._replace(logs=logs[own]) for t, own in zip(tables, _covers(tables))]


def started_among(table: Table, stored_states: list[Any]) -> Table:
    """At one of these, if it holds any."""
    return table._replace(
        stored_states=table.stored_states + [x for x in stored_states if table.holds(x[0])]
    )


def is_flat(table: Table, histograms: Sequence[Array]) -> bool:
    """As it was learnt, or else as it proved to be."""
    visits = np.sum(histograms, axis=(0, 1))[table.inner - table.first]
    return bool(table.is_flat or visits.min() > 0.3 * visits.mean())


def stitched(tables: list[Table], histograms: list[Array]) -> tuple[Array, Array, Array]:
    """The bins that were seen, ln P but for a constant, and its scatter by the jackknife.

    Under one bias, the windows' histograms differ only by factors, which their overlaps give.
    """
    covers, blocks = _covers(tables), len(histograms[0])
    totals = [own.sum(axis=0) for own in histograms]

    def density(rows: list[Array]) -> Array:
        counts, factors = _laid_out(tables, rows), [1.0]
        for (lower, upper), both in zip(pairwise(counts), covers[:-1] & covers[1:]):
            factors.append(factors[-1] * (upper[both].sum() + 1e-9) / (lower[both].sum() + 1e-9))
        shares = counts.sum(axis=0) / np.maximum(factors @ covers, 1e-300)
        return shares / shares.sum()

    whole = density(totals)
    seen = np.flatnonzero(whole)
    others = [density([t - own[b] for t, own in zip(totals, histograms)]) for b in range(blocks)]
    scatter = blocks - (blocks - 1) * np.array(others)[:, seen] / whole[seen]
    bias = added(tables, [table.logs for table in tables])[seen] / covers.sum(axis=0)[seen]
    return seen + tables[0].first, np.log(whole[seen]) + bias, scatter
