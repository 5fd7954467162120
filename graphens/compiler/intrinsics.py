"""Machine operations that Numba does not spell. Each body is the plain Python equivalent.

A "word" is 64 bits held in a signed integer, so that it mixes with indices without turning
into a float.
"""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.cgutils import create_struct_proxy
from numba.extending import lower_builtin, type_callable

from graphens.arguments import Array
from graphens.compiler.jit import F
from graphens.compiler.reference import on_stack

_MASK = 2**64 - 1
_I8, _I32, _I64, _I128 = (ir.IntType(bits) for bits in (8, 32, 64, 128))
_FALSE = ir.IntType(1)(0)


def lowered(result: Any, emit: Callable[..., Any], literal: bool = False) -> Callable[[F], F]:
    """Compile calls as `emit(context, builder, signature, values)`, integers widened to words."""

    def register(function: F) -> F:
        @functools.wraps(function)  # Numba reads the names of the arguments
        def typer(*arguments: Any) -> Any:
            if not literal:
                return result(*(types.int64 if a in _INTEGERS else a for a in arguments))
            return result(*arguments) if isinstance(arguments[0], types.Literal) else None

        type_callable(function)(lambda _context: typer)
        lower_builtin(function, types.VarArg(types.Any))(emit)
        return function

    return register


def _array(context: Any, builder: Any, kind: Any, data: Any, size: Any) -> Any:
    """A one-dimensional array over memory that something else owns."""
    array, width = create_struct_proxy(kind)(context, builder), _I64(kind.dtype.bitwidth // 8)
    array.data, array.nitems, array.itemsize = builder.bitcast(data, array.data.type), size, width
    array.shape = builder.insert_value(array.shape, size, 0)
    array.strides = builder.insert_value(array.strides, width, 0)
    return array._getvalue()


_INTEGERS = types.integer_domain


def _on_words(result: Any, emit: Callable[..., Any]) -> Callable[[F], F]:
    return lowered(result, lambda _context, builder, _signature, words: emit(builder, *words))


def _signed(value: int) -> int:
    return (value + 2**63 & _MASK) - 2**63


@_on_words(types.int64, lambda builder, a, b: builder.add(a, b))
def wrap_add(a: int, b: int) -> int:
    return _signed(int(a) + int(b))


@_on_words(types.int64, lambda builder, a, b: builder.mul(a, b))
def wrap_multiply(a: int, b: int) -> int:
    return _signed(int(a) * int(b))


@_on_words(types.int64, lambda builder, a, bits: builder.lshr(a, bits))
def shift_right(a: int, bits: int) -> int:
    return _signed((int(a) & _MASK) >> int(bits))


@_on_words(types.int64, lambda builder, a, b: builder.urem(a, b))
def unsigned_remainder(a: int, b: int) -> int:
    return (int(a) & _MASK) % int(b)


@_on_words(types.boolean, lambda builder, a, b: builder.icmp_unsigned("<", a, b))
def unsigned_less(a: int, b: int) -> bool:
    return int(a) & _MASK < int(b) & _MASK


def _emit_multiply_high(builder: Any, a: Any, b: Any) -> Any:
    product = builder.mul(builder.zext(a, _I128), builder.zext(b, _I128))
    return builder.trunc(builder.lshr(product, _I128(64)), _I64)


@_on_words(types.int64, _emit_multiply_high)
def multiply_high(a: int, b: int) -> int:
    """The upper word of the unsigned 128-bit product."""
    return _signed((int(a) & _MASK) * (int(b) & _MASK) >> 64)


@_on_words(types.int64, lambda builder, a: builder.cttz(a, _FALSE))
def lowest_bit(a: int) -> int:
    """The position of the lowest set bit; 64 if there is none."""
    return (int(a) & -int(a)).bit_length() - 1 if a else 64


@_on_words(types.int64, lambda builder, a: builder.ctpop(a))
def count_bits(a: int) -> int:
    return (int(a) & _MASK).bit_count()


@_on_words(lambda _: types.int64(types.int64), lambda _builder, a: a)
def wide(value: float) -> int:
    """Any number as a word. Compiled, `int()` would leave a 32-bit one as it is."""
    return int(value)


def _emit_choice(comparison: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.icmp_signed(comparison, a, b), a, b)


@_on_words(types.int64, _emit_choice("<"))
def lesser(a: int, b: int) -> int:
    """Like `wide` and `greater`, it spares compiling a built-in, which delays a first sample."""
    return int(min(a, b))


@_on_words(types.int64, _emit_choice(">"))
def greater(a: int, b: int) -> int:
    return int(max(a, b))


@_on_words(types.uint64, lambda _builder, a: a)
def at(index: int) -> int:
    """An index known not to be negative, which spares the test for counting from the end."""
    return int(index)


def _emit_opaque(builder: Any, a: Any) -> Any:
    return builder.asm(ir.FunctionType(_I64, [_I64]), "", "=r,0", [a], side_effect=False)


@_on_words(types.int64, _emit_opaque)
def opaque(index: int) -> int:
    """The same number, hidden from the optimiser, so that a short loop is not vectorised."""
    return int(index)


def _emit_least(builder: Any, a: Any, b: Any) -> Any:
    is_less = builder.icmp_signed("<", a, _emit_opaque(builder, b))
    chosen = builder.select(is_less, a, b)
    chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
    return chosen


@_on_words(types.int64, _emit_least)
def unpredictable_min(a: int, b: int) -> int:
    """In a loop LLVM turns a plain `min` into a branch, which random numbers would mispredict."""
    return int(min(a, b))


def _emit_unlikely(builder: Any, condition: Any) -> Any:
    bit = condition.type
    expect = builder.module.declare_intrinsic("llvm.expect", [bit], ir.FunctionType(bit, [bit] * 2))
    return builder.call(expect, [condition, _FALSE])


@_on_words(types.boolean, _emit_unlikely)
def unlikely(condition: bool) -> bool:
    """Tell the compiler to keep this branch, and its registers, out of the way."""
    return condition


@_on_words(types.int64, lambda builder, x: builder.bitcast(x, _I64))
def float_bits(x: float) -> int:
    return int(np.float64(x).view(np.int64))


def item_address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    array = create_struct_proxy(signature.args[0])(context, builder, values[0])
    return builder.gep(array.data, [values[1]])


def _emit_prefetch(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    address = builder.bitcast(item_address(context, builder, signature, values), _I8.as_pointer())
    shape = ir.FunctionType(ir.VoidType(), [address.type, _I32, _I32, _I32])
    function = builder.module.declare_intrinsic("llvm.prefetch.p0", (), shape)
    builder.call(function, [address, _I32(0), _I32(3), _I32(1)])
    return context.get_dummy_value()


@lowered(types.none, _emit_prefetch)
def prefetch(array: Array, index: int) -> None:
    """Start loading `array.flat[index]` into the cache. Safe for any index."""


def _emit_window(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    data = item_address(context, builder, signature, values)
    return _array(context, builder, signature.return_type, data, values[2])


@lowered(types.Array(types.int32, 1, "C", readonly=True), _emit_window)
def window(array: Array, start: int, size: int) -> Array:
    """A read-only slice of 32-bit integers. Unlike a real one, it needs no reference count."""
    return array[start : start + size]


def _view_type(array: Any, _start: Any, _size: Any, kind: Any) -> Any:
    return kind.dtype[::1](array, types.int64, types.int64, kind)


@lowered(_view_type, _emit_window)
def view_as(array: Array, start: int, size: int, kind: Any) -> Array:
    """`size` items of another type from `array[start]` on. It must not outlive the array."""
    return array[start:].view(kind)[:size]


def _emit_scratch(context: Any, builder: Any, signature: Any, _values: Any) -> Any:
    size = signature.args[0].literal_value
    data = on_stack(builder, ir.ArrayType(_I64, size))
    return _array(context, builder, signature.return_type, data, _I64(size))


@lowered(types.int64[::1], _emit_scratch, literal=True)
def scratch(size: int) -> Array:
    """Words on the caller's stack, which the compiler can keep in registers. Never return it."""
    return np.zeros(size, np.int64)
