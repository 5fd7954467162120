"""Calls from compiled code to our functions and methods, by Numba's typing templates.

The public `overload` compiles anew for each kind of caller and each literal argument, adds a
wrapper to each function, and keys methods by their name alone.
"""

import inspect
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numba
import numpy as np
from numba import types
from numba.core.base import BaseContext
from numba.core.errors import TypingError
from numba.core.imputils import impl_ret_borrowed
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, Signature, infer_global
from numba.extending import infer_getattr, is_jitted, lower_builtin, lower_getattr_generic

from graphens.arguments import Array
from graphens.compiler.internals import usable
from graphens.compiler.public_calls import Resolver, common_types
from graphens.compiler.reference import Reference, field_address, plain, reference

# From the types of the arguments to the compiled function that serves them.
Compiler = Callable[[tuple[Any, ...]], Any]

_methods: dict[tuple[type, str], type] = {}
_compilers: dict[tuple[type, str], Compiler] = {}
_properties: dict[tuple[type, str], Compiler] = {}


RELIES_ON = (
    *(BaseContext.call_internal, BaseContext.add_linking_libs),
    *(Signature.replace, Signature.as_method),
)


class Example(NamedTuple):
    """For the checks."""

    items: Array

    def item(self, place: int) -> int:
        return self.items[place]


def check() -> None:
    read = numba.njit(no_cfunc_wrapper=True)(lambda example: reference(example).item(2))
    if read(Example(np.arange(3))) != 2:
        raise RuntimeError("a call of a method gave a wrong result")


def _compiler(resolve: Resolver, options: dict[str, Any]) -> Compiler:
    @cache
    def compiled(arguments: tuple[Any, ...]) -> Any:
        function = resolve(arguments)
        if not is_jitted(function):
            if fragment := usable("fragment"):
                return fragment.compile_fragment(function, options, arguments)
            function = numba.jit([arguments], **options)(function)
        return function.overloads[arguments]

    return compiled


def call(compiled: Any, context: Any, builder: Any, values: Any) -> Any:
    context.add_linking_libs([compiled.library])
    entry = builder.function.entry_basic_block
    is_entry, known = builder.block is entry, set(map(id, entry.instructions))
    result = context.call_internal(builder, compiled.fndesc, compiled.signature, values)
    if not is_entry:  # Numba zeroes the call's result slots there, and so on the hot path
        entry.instructions[:] = (
            i for i in entry.instructions if id(i) in known or i.opname != "store"
        )
    return result


def _template(key: Any, function: Callable[..., Any], compiler: Compiler) -> type:
    """Teach Numba to call `compiler(argument types)` wherever it meets `key`."""
    parameters = inspect.signature(function)

    class Call(AbstractTemplate):
        def generic(self, arguments: Any, keywords: Any) -> Any:
            owner = (self.this,) if hasattr(self, "this") else ()
            try:
                given = parameters.bind(*owner, *arguments, **keywords).args
            except TypeError as error:
                raise TypingError(f"{function.__name__}(): {error}") from None
            if owner:  # which may be a user's: one compiling serves all loops
                given = tuple(map(plain, given))
            found = compiler(common_types(given)).signature.replace(pysig=parameters)
            return found.as_method() if owner else found

    @lower_builtin(key, types.VarArg(types.Any))
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return call(compiler(signature.args), context, builder, values)

    Call.key = staticmethod(key) if callable(key) else key
    return Call


def teach_function(function: Any, options: dict[str, Any]) -> None:
    template = _template(function, function, _compiler(lambda _: function, options))
    infer_global(function, types.Function(template))


def teach_method(cls: type, name: str, resolve: Resolver, options: dict[str, Any]) -> None:
    _compilers[cls, name] = _compiler(resolve, options)
    _methods[cls, name] = _template((cls, name), getattr(cls, name), _compilers[cls, name])


def compiled_method(cls: type, name: str, arguments: tuple[Any, ...]) -> Any:
    return _compilers[cls, name](arguments)


def teach_property(cls: type, name: str, options: dict[str, Any]) -> None:
    _properties[cls, name] = _compiler(lambda _: getattr(cls, name).fget, options)


@infer_getattr
class _TupleMembers(AttributeTemplate):
    key = types.BaseNamedTuple

    def generic_resolve(self, owner: Any, name: str) -> Any:
        template = _methods.get((owner.instance_class, name))
        return template and types.BoundFunction(template, plain(owner))


@infer_getattr
class _ReferenceMembers(_TupleMembers):
    key = Reference

    def generic_resolve(self, owner: Any, name: str) -> Any:
        if getter := _properties.get((owner.instance_class, name)):
            return getter((plain(owner),)).signature.return_type
        return owner.field_type(name) or super().generic_resolve(owner, name)


@lower_getattr_generic(Reference)
def _read_member(context: Any, builder: Any, owner: Any, pointer: Any, name: str) -> Any:
    if getter := _properties.get((owner.instance_class, name)):
        return call(getter((plain(owner),)), context, builder, [pointer])
    address, field = field_address(context, builder, owner, pointer, name), owner.field_type(name)
    if isinstance(field, Reference):
        return address
    return impl_ret_borrowed(context, builder, field, builder.load(address))


teach_method(Example, "item", lambda _: Example.item, {"nopython": True, "_nrt": False})
