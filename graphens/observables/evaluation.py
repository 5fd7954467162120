"""Running a statistic, compiled, over a whole batch of graphs. One kernel serves all statistics."""

from functools import cache
from typing import Any, NamedTuple

import numba
import numpy as np
from numba import types
from numba.np.numpy_support import as_dtype

from graphens.arguments import Array
from graphens.compiler.interface import Interface
from graphens.compiler.intrinsics import at, float_bits, view_as
from graphens.compiler.jit import ALLOCATING, attach_method, by_types, helper, kernel
from graphens.compiler.reference import reference
from graphens.graph.batch import Batch
from graphens.observables.snapshot import Snapshot, new_arena, new_snapshot, part, zeros

# On so few nodes and edges, allocating costs more than clearing an arena.
_FEW_ITEMS = 200
_IS_ARRAY = 256  # beside the letter of a NumPy type


class _Encoder(NamedTuple):
    """Gives the values of all statistics one type."""

    statistic: Any

    def words(self, graph: Snapshot) -> Array:
        """The value's type; the bits of its items as floats; and its items as integers."""
        value = self.statistic.value(graph)
        size = _length(value)
        words = zeros(graph.arena, 1 + 2 * size, np.int64)
        words[0] = _type_code(value)
        for j in range(size):
            item = _item(value, j)
            words[at(1 + j)], words[at(1 + size + j)] = float_bits(1.0 * item), _exact(item)
        return words


attach_method(_Encoder, "words", options=ALLOCATING)


def _decoded(words: Array) -> Any:
    kind, size = np.dtype(chr(words[0] % _IS_ARRAY)), len(words) // 2
    items = words[1 : 1 + size].view(np.float64) if kind.kind == "f" else words[1 + size :]
    return items.astype(kind) if words[0] & _IS_ARRAY else items.astype(kind)[0]


@cache
def _interface(has_spins: bool, has_signs: bool) -> Interface:
    words, edges = np.zeros(1, np.int64), np.zeros((0, 2), np.int32)
    spins, signs = words if has_spins else None, words if has_signs else None
    example = new_snapshot(1, False, edges, np.zeros(0), words, spins, signs)
    words_of = types.int64[::1](numba.typeof(example))
    return Interface("statistic", {"words": words_of}, has_long_loops=True)


def values_on(
    batch: Batch, weights: Array, packed: Any, fill: float, spins: Array | None, signs: Array | None
) -> tuple[Array, Any]:
    """A row of floats for each graph, padded with `fill`; and the last value in its own type."""
    graph = batch.template
    items = graph.n + int(batch.sizes.max())
    arena = new_arena(items if items <= _FEW_ITEMS and len(batch) > 1 else 0)
    edges, weights, offsets = (
        np.require(batch.edges, np.int32, ["C", "W"]),
        np.require(weights, np.float64, ["C", "W"]),
        np.require(batch.offsets, np.int64, ["C", "W"]),
    )
    encoder = _interface(spins is not None, signs is not None).handle(_Encoder(packed))
    shape = int(graph.n), bool(graph.directed), edges, weights, offsets
    table, words = evaluate(encoder, *shape, float(fill), arena, spins, signs)
    return table, _decoded(words)


@kernel
def evaluate(
    encoder: Any,
    n: int,
    directed: bool,
    edges: Array,
    weights: Array,
    offsets: Array,
    fill: float,
    arena: Array,
    spins: Any,
    signs: Any,
) -> tuple[Array, Array]:
    """If `weights` are fewer than `edges`, all graphs share them. The words may lie in `arena`."""
    table, statistic = np.empty((len(offsets) - 1, 0)), reference(encoder)
    for i in range(len(table)):
        start, stop = offsets[at(i)], offsets[at(i + 1)]
        skipped = start if len(weights) < len(edges) else 0
        rows = edges[start:stop], weights[start - skipped : stop - skipped]
        variables = part(spins, i * n, (i + 1) * n), part(signs, start, stop)
        graph = new_snapshot(n, directed, rows[0], rows[1], arena, variables[0], variables[1])
        words = statistic.words(graph)
        values = view_as(words, 1, len(words) >> 1, np.float64)
        if len(values) > table.shape[1]:
            table = _widened(table, i, len(values), fill)
        for j in range(table.shape[1]):
            table[at(i), at(j)] = values[at(j)] if j < len(values) else fill
    return table, words


@helper
def _widened(table: Array, rows: int, width: int, fill: float) -> Array:
    wider = np.empty((len(table), width))
    for i in range(rows):
        for j in range(width):
            wider[at(i), at(j)] = table[at(i), at(j)] if j < table.shape[1] else fill
    return wider


def _compiled_length(value: Any) -> Any:
    return (lambda value: len(value)) if isinstance(value, types.Array) else (lambda value: 1)


@by_types(_compiled_length)
def _length(value: Any) -> int:
    return np.size(value)


def _compiled_item(value: Any, j: Any) -> Any:
    if isinstance(value, types.Array):
        return lambda value, j: value[j]
    return lambda value, j: value


@by_types(_compiled_item)
def _item(value: Any, j: int) -> Any:
    return np.ravel(value)[j]


def _compiled_exact(item: Any) -> Any:
    return (lambda item: 0) if isinstance(item, types.Float) else (lambda item: item)


@by_types(_compiled_exact)
def _exact(item: Any) -> int:
    """A float holds only 53 bits of an integer."""
    return 0 if item.dtype.kind == "f" else item.astype(np.int64)


def _compiled_type_code(value: Any) -> Any:
    is_array = isinstance(value, types.Array)
    kind = as_dtype(types.unliteral(value.dtype if is_array else value))
    code = ord(kind.char) + (_IS_ARRAY if is_array else 0)
    return lambda value: code


@by_types(_compiled_type_code)
def _type_code(value: Any) -> int:
    return ord(np.asarray(value).dtype.char) + (_IS_ARRAY if np.ndim(value) else 0)
