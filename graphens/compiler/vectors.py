"""Operations on a line of an array at once: 16 items, or 8 integers of 64 bits.

They use LLVM's vectors, which exist on any processor. Each body is the plain Python equivalent.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.cgutils import create_struct_proxy

from graphens.arguments import Array
from graphens.compiler.intrinsics import item_address, lowered

LINE_BYTES, LANES = 64, 16
_HUGE_PAGE = 2**21
_I32, _I64 = ir.IntType(32), ir.IntType(64)
_FLOATS = ir.VectorType(ir.DoubleType(), LANES)


def _lanes(item_bytes: int) -> int:
    return min(LANES, LINE_BYTES // item_bytes)


def _line_pointer(context: Any, builder: Any, signature: Any, array: Any, start: Any) -> Any:
    bits = signature.args[0].dtype.bitwidth
    address = item_address(context, builder, signature, (array, start))
    return builder.bitcast(address, ir.VectorType(ir.IntType(bits), _lanes(bits // 8)).as_pointer())


def _line(context: Any, builder: Any, signature: Any, array: Any, start: Any) -> Any:
    return builder.load(_line_pointer(context, builder, signature, array, start), align=1)


def _spread(builder: Any, word: Any, kind: Any) -> Any:
    first = builder.insert_element(kind(None), builder.trunc(word, kind.element), _I32(0))
    return _shuffled(builder, first, [0] * kind.count)


def _shuffled(builder: Any, vector: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_I32, len(lanes))(lanes))


def _as_bits(builder: Any, truths: Any) -> Any:
    return builder.zext(builder.bitcast(truths, ir.IntType(truths.type.count)), _I64)


def _emit_matches(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    line = _line(context, builder, signature, *values[:2])
    return _as_bits(
        builder, builder.icmp_signed("==", line, _spread(builder, values[2], line.type))
    )


@lowered(types.int64, _emit_matches)
def matches(array: Array, start: int, value: int) -> int:
    """A bit for each item of the line from `array[start]` on that equals `value`."""
    line = array[start : start + _lanes(array.itemsize)]
    return sum(1 << int(lane) for lane in np.flatnonzero(line == value))


def _emit_replace(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    pointer = _line_pointer(context, builder, signature, *values[:2])
    line = builder.load(pointer, align=1)
    old, new = (_spread(builder, word, line.type) for word in values[2:])
    # Not a `select`, which would become a masked store: those are slow on many processors.
    hits = builder.sext(builder.icmp_signed("==", line, old), line.type)
    flips = builder.and_(hits, builder.xor(old, new))
    builder.store(builder.xor(line, flips), pointer, align=1)
    return context.get_dummy_value()


@lowered(types.none, _emit_replace)
def replace(array: Array, start: int, old: int, new: int) -> None:
    """Put `new` wherever the line holds `old`."""
    line = array[start : start + _lanes(array.itemsize)]
    line[line == old] = new


def _sum_of_hits(builder: Any, line: Any, others: Any) -> Any:
    """Negative in each lane that equals one in the same half of `others`."""
    hits = line.type(None)
    for turn in range(8):  # summed, since LLVM would narrow each comparison before an `or`
        turned = _shuffled(
            builder, others, [(i & 8 | (i + turn) & 7) % others.type.count for i in range(LANES)]
        )
        hits = builder.add(hits, builder.sext(builder.icmp_signed("==", line, turned), line.type))
    return hits


def _emit_matches_any(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array, start, others, count = values
    line = _line(context, builder, signature, array, start)
    wanted = _shuffled(builder, _line(context, builder, signature, array, others), list(range(8)))
    in_use = builder.icmp_signed(
        "<", wanted.type(list(range(8))), _spread(builder, count, wanted.type)
    )
    hits = _sum_of_hits(builder, line, builder.select(in_use, wanted, wanted.type([-1] * 8)))
    return _as_bits(builder, builder.icmp_signed("<", hits, line.type(None)))


@lowered(types.int64, _emit_matches_any)
def matches_any(array: Array, start: int, others: int, count: int) -> int:
    """As `matches`, for any of up to 8 values from `array[others]` on. None may be negative."""
    found = np.isin(array[start : start + LANES], array[others : others + min(count, 8)])
    return sum(1 << int(lane) for lane in np.flatnonzero(found))


def _emit_count_shared(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    line, other = (_line(context, builder, signature, values[0], start) for start in values[1:])
    halves_swapped = [lane ^ 8 for lane in range(LANES)]
    across = _sum_of_hits(builder, _shuffled(builder, line, halves_swapped), other)
    hits = builder.add(
        _sum_of_hits(builder, line, other), _shuffled(builder, across, halves_swapped)
    )
    shared = builder.icmp_signed("<", builder.and_(hits, builder.not_(line)), line.type(None))
    return builder.ctpop(_as_bits(builder, shared))


@lowered(types.int64, _emit_count_shared)
def count_shared(array: Array, first: int, second: int) -> int:
    """How many items of the first line are in the second too, negative ones aside."""
    line = array[first : first + LANES]
    return int(np.isin(line[line >= 0], array[second : second + LANES]).sum())


def _floats(context: Any, builder: Any, kind: Any, array: Any, start: Any) -> tuple[Any, Any]:
    """A pointer to 16 items, and their values as floats."""
    address = builder.gep(create_struct_proxy(kind)(context, builder, array).data, [start])
    items = ir.VectorType(context.get_data_type(kind.dtype), LANES)
    pointer = builder.bitcast(address, items.as_pointer())
    line = builder.load(pointer, align=1)
    return pointer, line if items == _FLOATS else builder.sitofp(line, _FLOATS)


def _emit_add_products(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kinds = signature.args
    pointer, sums = _floats(context, builder, kinds[0], values[0], _I64(0))
    first, second = (_floats(context, builder, kinds[i], *values[i : i + 2])[1] for i in (2, 4))
    factor = _shuffled(
        builder, builder.insert_element(_FLOATS(None), values[1], _I32(0)), [0] * LANES
    )
    products = builder.fmul(builder.fmul(factor, first), second)
    builder.store(builder.fadd(sums, products), pointer, align=1)
    return context.get_dummy_value()


@lowered(types.none, _emit_add_products)
def add_products(sums: Array, factor: float, first: Array, i: int, second: Array, j: int) -> None:
    """To 16 floats, add `factor` times the products of `first.flat[i:]` and `second.flat[j:]`."""
    sums[:LANES] += factor * first.flat[i : i + LANES] * second.flat[j : j + LANES]


def aligned(size: int, kind: Any, fill: int) -> Array:
    """For Python: a new array that starts on a cache line, or on a huge page if it gets those."""
    item = np.dtype(kind).itemsize
    boundary = _HUGE_PAGE if size * item >= 2 * _HUGE_PAGE else LINE_BYTES
    memory = np.empty(size + 2 * boundary // item, kind)
    start = -memory.ctypes.data % boundary // item
    memory[start : start + size] = fill
    return memory[start : start + size]
