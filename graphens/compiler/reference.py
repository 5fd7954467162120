"""Handing a named tuple to compiled functions as one pointer.

Numba passes a tuple field by field, and an array as seven words. For the state of a chain that
is over a hundred arguments a call, which is slow to compile.
"""

from typing import Any, TypeVar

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

from graphens.compiler.internals import usable

T = TypeVar("T")


class Reference(types.Type):
    """The Numba type of a pointer to a named tuple, of which some fields may be `known`."""

    def __init__(self, target: Any, known: tuple[tuple[str, int], ...] = ()) -> None:
        self.target, self.instance_class, self.known = target, target.instance_class, known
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
        super().__init__(manager, kind, manager.lookup(kind.target).get_value_type().as_pointer())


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
    return lambda value: Reference(value) if usable("calls") else None


@overload(reference)
def _whole(value):  # type: ignore[no-untyped-def]
    return None if usable("calls") else lambda value: value


@lower_builtin(reference, types.BaseNamedTuple)
def _copy_to_stack(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
    pointer = on_stack(builder, values[0].type)
    builder.store(values[0], pointer)
    return pointer


def on_stack(builder: Any, kind: Any) -> Any:
    """One place for the whole call, also if this is in a loop."""
    with builder.goto_entry_block():
        return builder.alloca(kind)


def field_address(builder: Any, kind: Reference, pointer: Any, name: str) -> Any:
    indices = [ir.IntType(32)(i) for i in (0, kind.target.fields.index(name))]
    return builder.gep(pointer, indices, inbounds=True)
