"""Handing a named tuple to compiled functions as one pointer.

Numba passes a tuple field by field, and an array as seven words. For the state of a chain that
is over a hundred arguments a call, which is slow to compile.
"""

from functools import cache
from typing import Any, TypeVar

import numba
from llvmlite import ir
from numba import types
from numba.extending import (
    lower_builtin,
    lower_cast,
    models,
    overload,
    register_model,
    type_callable,
)

from graphens.compiler.interface import HandleType
from graphens.compiler.internals import usable

T = TypeVar("T")

# A typed pointer would spell out the whole tuple in each instruction, which is slow to parse.
_BYTES = ir.IntType(8).as_pointer()


class Reference(types.Type):
    """The Numba type of a pointer to a named tuple, of which some fields may be `known`."""

    def __init__(self, target: Any, known: tuple[tuple[str, int], ...] = ()) -> None:
        self.target, self.instance_class, self.known = target, target.instance_class, known
        self.inner = target, known  # for `digest`
        super().__init__(self.instance_class.__name__)

    @property
    def key(self) -> Any:
        return self.target, self.known

    def field_type(self, name: str) -> Any:
        if name not in self.target.fields:
            return None
        field = self.target[self.target.fields.index(name)]
        return Reference(field) if isinstance(field, types.BaseNamedTuple) else field


@register_model(Reference)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Reference) -> None:
        super().__init__(manager, kind, _BYTES)


def plain(kind: Any) -> Any:
    return Reference(kind.target) if isinstance(kind, Reference) else kind


@lower_cast(Reference, Reference)
def _same_pointer(_context: Any, _builder: Any, _old: Any, _new: Any, pointer: Any) -> Any:
    return pointer


def reference(value: T) -> T:
    """A pointer to a copy of `value` on the caller's stack. Never return it."""
    return value


@type_callable(reference)
def _typing(_context: Any) -> Any:
    def typer(value: Any) -> Any:
        if isinstance(value, HandleType):  # which is a pointer already
            return value
        return Reference(value) if usable("calls") else None

    return typer


@overload(reference)
def _whole(value):  # type: ignore[no-untyped-def]
    return None if usable("calls") else lambda value: value


@lower_builtin(reference, types.BaseNamedTuple)
def _copy_to_stack(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
    pointer = on_stack(builder, values[0].type)
    builder.store(values[0], pointer)
    return builder.bitcast(pointer, _BYTES)


@lower_builtin(reference, HandleType)
def _same_handle(_context: Any, _builder: Any, _signature: Any, values: Any) -> Any:
    return values[0]


def on_stack(builder: Any, kind: Any) -> Any:
    """One place for the whole call, also if this is in a loop."""
    with builder.goto_entry_block():
        return builder.alloca(kind)


def field_address(context: Any, builder: Any, kind: Reference, pointer: Any, name: str) -> Any:
    field = kind.field_type(name)
    offset = _offsets(kind.target)[kind.target.fields.index(name)]
    address = builder.gep(pointer, [ir.IntType(64)(offset)], inbounds=True)
    if isinstance(field, Reference):
        return address
    return builder.bitcast(address, context.get_value_type(field).as_pointer())


@cache
def _offsets(target: Any) -> list[int]:
    """Of the fields in bytes. LLVM puts each at the next multiple of its alignment."""
    offsets, end = [], 0
    for field in target:
        size, alignment = _layout(field)
        offsets.append(end + -end % alignment)
        end = offsets[-1] + size
    return offsets


@cache
def _layout(kind: Any) -> tuple[int, int]:
    context = numba.jit(lambda: 0).targetctx
    value = context.get_value_type(kind)
    return context.get_abi_sizeof(value), context.get_abi_alignment(value)
