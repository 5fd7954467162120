"""Telling the compiler what will not change during a run, so that it drops the other branches."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from numba import types
from numba.extending import (
    NativeValue,
    lower_builtin,
    models,
    register_model,
    type_callable,
    typeof_impl,
    unbox,
)

from graphens.compiler.reference import Reference, T, field_address


@dataclass(frozen=True)
class Facts:
    """Fields and the values that they are known to have. Each set compiles its own loop."""

    values: tuple[tuple[str, int], ...] = ()


class _FactsType(types.Dummy):
    def __init__(self, facts: Facts) -> None:
        self.facts = facts
        super().__init__(repr(facts))


_type_of = cache(_FactsType)  # asked at every call of the loop
typeof_impl.register(Facts)(lambda facts, _context: _type_of(facts))
register_model(_FactsType)(models.OpaqueModel)
unbox(_FactsType)(lambda _kind, _value, c: NativeValue(c.context.get_dummy_value()))


def assume(record: T, facts: Facts) -> T:
    """The same `reference`, with constants in place of the fields that equal them."""
    return record


@type_callable(assume)
def _typing(_context: Any) -> Any:
    def typer(record: Any, facts: Any) -> Any:
        is_pointer = isinstance(record, Reference)
        return Reference(record.target, facts.facts.values) if is_pointer else record

    return typer


@lower_builtin(assume, types.Any, _FactsType)
def _store_constants(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    record = signature.return_type
    for name, value in getattr(record, "known", ()):
        constant = context.get_constant(record.field_type(name), value)
        builder.store(constant, field_address(context, builder, record, values[0], name))
    context.nrt.incref(builder, record, values[0])  # a result is owned, and may be a whole tuple
    return values[0]
