"""Choosing a chain's index of pairs, and filling it. The choice changes the speed alone."""

from collections.abc import Iterator
from typing import Any

from graphens.arguments import Array
from graphens.compiler.intrinsics import at, lesser, wide
from graphens.compiler.jit import kernel
from graphens.compiler.reference import reference
from graphens.engine.edit import MAX_EDIT
from graphens.engine.indexes import node_lines, tag_table
from graphens.engine.indexes.bit_matrix import new_bit_matrix, new_bit_rows
from graphens.engine.indexes.edge_set import new_edge_set
from graphens.engine.indexes.listed_pairs import ListedPairs
from graphens.engine.indexes.neighbors import LARGEST
from graphens.engine.indexes.node_lines import NodeLines
from graphens.engine.shared import INDEX
from graphens.engine.state import COMMON, EDGES, NEIGHBORS, ORDER, ROWS, TRIAL, State
from graphens.graph.scans import count_nodes

BYTES_PER_EDGE, MOST_BYTES_PER_EDGE = 24, 60
_AHEAD, _ROWS_AT_ONCE = 32, 2**22
# Up to these sizes in bytes a bit matrix beats any other index, beats hashing, and beats
# neighbour lists in counting common neighbours.
_TINY_MATRIX, _SMALL_MATRIX, _LARGE_MATRIX = 250_000, 2_000_000, 13_000_000
_SHORT_LIST = 64
# Smaller graphs share one loop for all spaces, which saves compiling.
_MIN_EDGES_FOR_OWN_INDEX = 80
_FACTORS_TO_TRY = 8


def index_without_lists(state: State) -> Any:
    """One that needs no `Neighbors` to count common ones, or `NodeLines` for exchanges; or None."""
    m = int(state.counters[EDGES])
    if _needs_edge_set(state) or state.loops or state.keeps & NEIGHBORS:
        return None
    if not state.keeps & COMMON:
        is_plain = state.fixed_degrees and not state.keeps & TRIAL
        return _lines(state, m) if is_plain and _matrix_bytes(state) > _TINY_MATRIX else None
    if state.directed:
        return None
    if _rows_bytes(state) > _TINY_MATRIX and (lines := _lines(state, m)) is not None:
        return lines
    return filled(new_bit_rows(state.n), state, m) if _suits_rows(state) else None


def _lines(state: State, m: int) -> NodeLines | None:
    owners = state.ends[: 2 * m : 2 if state.directed else 1]
    if not node_lines.may_suit(state.n, len(owners), _capacity(state)):
        return None
    sizes = count_nodes(owners, state.n)
    return filled(node_lines.new_node_lines(sizes), state, m) if node_lines.suits(sizes) else None


def index_for(state: State) -> Any:
    """The fastest of the others that can do what this chain needs."""
    tries = (filled(index, state, state.counters[EDGES]) for index in _candidates(state))
    margin = tag_table.spill_capacity(_capacity(state)) // 2
    return next(index for index in tries if index is not None and index.has_room(margin))


def _candidates(state: State) -> Iterator[Any]:
    n, capacity = state.n, _capacity(state)
    if not _needs_edge_set(state):
        if _suits_matrix(state):
            yield new_bit_matrix(state.n_sources, n)
        lists_tell_all = state.keeps & NEIGHBORS and not (state.directed or state.loops)
        if lists_tell_all and state.adjacency.totals[LARGEST] <= _SHORT_LIST:
            yield ListedPairs(state.adjacency)
        for attempt in range(_FACTORS_TO_TRY * tag_table.suits(n, capacity)):
            yield tag_table.new_tag_table(n, capacity, attempt)
    yield new_edge_set(capacity, with_values=state.multi or bool(state.keeps & ROWS))


def _capacity(state: State) -> int:
    return len(state.ends) // 2


def _needs_edge_set(state: State) -> bool:
    is_small = _capacity(state) < _MIN_EDGES_FOR_OWN_INDEX
    return bool(state.multi or state.keeps & (ROWS | ORDER) or is_small)


def _matrix_bytes(state: State) -> int:
    """Without direction, half of a bit matrix is never touched."""
    return state.n_sources * state.n // (8 if state.oriented else 16)


def _suits_matrix(state: State) -> bool:
    return _matrix_bytes(state) <= max(_SMALL_MATRIX, BYTES_PER_EDGE * _capacity(state))


def _rows_bytes(state: State) -> int:
    return state.n**2 // 8


def _suits_rows(state: State) -> bool:
    return _rows_bytes(state) <= max(_LARGE_MATRIX, MOST_BYTES_PER_EDGE * _capacity(state))


def filled(index: Any, state: State, rows: int) -> Any:
    """The index with the first `rows` edges; None if that leaves it without room for an edit."""
    flags = state.directed, state.multi, bool(state.keeps & ROWS)
    table = INDEX.handle(index)
    for start in range(0, rows, _ROWS_AT_ONCE):
        _fill(table, state.ends, start, int(min(start + _ROWS_AT_ONCE, rows)), *flags)
    return index if index.has_room(MAX_EDIT) else None


@kernel
def _fill(
    index: Any, ends: Array, start: int, stop: int, directed: bool, multi: bool, keeps_rows: bool
) -> None:
    table = reference(index)
    for row in range(start, stop):
        if not table.has_room(MAX_EDIT):
            return
        later = lesser(row + _AHEAD, stop - 1)
        table.fetch(wide(ends[at(2 * later)]), wide(ends[at(2 * later + 1)]), directed)
        u, v = wide(ends[at(2 * row)]), wide(ends[at(2 * row + 1)])
        table.add(u, v, directed, multi)
        if keeps_rows:
            table.set_row(u, v, directed, row)
