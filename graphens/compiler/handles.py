"""Calling a named tuple's methods through pointers, so that the caller is compiled only once.

A `Handle` stands for any named tuple that has the methods of its `Interface`. Compiled code sees
only the address of a table: a pointer to each method's machine code, and then the tuple's fields.
Those methods are compiled and cached apart from every caller. Inlining is faster at run time, but
compiles the caller again for each tuple.
"""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.callconv import CPUCallConv
from numba.core.errors import TypingError
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, Signature
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_builtin,
    models,
    register_model,
    type_callable,
    unbox,
)

from graphens.arguments import Array
from graphens.compiler import calls
from graphens.compiler.interface import Handle, HandleType, Interface, handle_at
from graphens.compiler.jit import kernel
from graphens.compiler.reference import Reference, plain

RELIES_ON = CPUCallConv.call_function, CPUCallConv.return_value, CPUCallConv.get_function_type

_WORD = ir.IntType(64)
_FIRST_SIZE = 64  # words of a table; `_fill_table` says if it needs more

register_model(HandleType)(models.OpaqueModel)


@unbox(HandleType)
def _unbox(_kind: Any, handle: Any, c: Any) -> Any:
    return NativeValue(c.pyapi.long_as_voidptr(c.pyapi.tuple_getitem(handle, 0)))


@type_callable(handle_at)
def _type_of_handle(_context: Any) -> Any:
    return lambda kind, address: kind


@lower_builtin(handle_at, HandleType, types.int64)
def _lower_handle_at(_context: Any, builder: Any, _signature: Any, values: Any) -> Any:
    return builder.inttoptr(values[1], values[0].type)


def new_table(value: Any, kind: Handle) -> Array:
    table = np.empty(_FIRST_SIZE, np.int64)
    while (size := _fill_table(value, kind, table)) > len(table):
        table = np.empty(size, np.int64)
    return table


@infer_getattr
class _Methods(AttributeTemplate):
    key = HandleType

    def generic_resolve(self, owner: HandleType, name: str) -> Any:
        if name not in owner.methods:
            return None
        if name not in _templates:
            _templates[name] = _teach_call(name)
        return types.BoundFunction(_templates[name], owner)


_templates: dict[str, type] = {}


def _teach_call(name: str) -> type:
    class Call(AbstractTemplate):
        key = HandleType, name

        def generic(self, arguments: Any, _keywords: Any) -> Any:
            wanted = self.this.methods[name]
            for given, kind in zip(arguments, wanted.args, strict=True):
                if isinstance(kind, Reference) and plain(given) != kind:  # a cast would not check
                    raise TypingError(f"{name} takes {kind.target}, not {given}")
            return Signature(wanted.return_type, wanted.args, self.this)

    @lower_builtin(Call.key, HandleType, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _call_through_table(context, builder, signature, values, name)

    return Call


def _call_through_table(context: Any, builder: Any, signature: Any, values: Any, name: str) -> Any:
    """A method that does nothing has no code, and its result is zero."""
    names, returned = list(signature.args[0].methods), signature.return_type
    table = builder.bitcast(values[0], _WORD.as_pointer())
    address = builder.load(builder.gep(table, [_WORD(names.index(name))]))
    result = cgutils.alloca_once(builder, context.get_value_type(returned))
    builder.store(context.get_value_type(returned)(None), result)
    with builder.if_then(builder.icmp_unsigned("!=", address, _WORD(0))):
        shape = context.call_conv.get_function_type(returned, signature.args)
        method = builder.inttoptr(address, shape.as_pointer())
        status, value = context.call_conv.call_function(
            builder, method, returned, signature.args, values
        )
        with cgutils.if_unlikely(builder, status.is_error):
            context.call_conv.return_status_propagate(builder, status)
        builder.store(value, result)
    return builder.load(result)


def _write_table(value: Any, kind: Handle, table: Any) -> int:
    raise NotImplementedError("only for compiled code")


@type_callable(_write_table)
def _typing(_context: Any) -> Any:
    def typer(value: Any, kind: Any, table: Any) -> Any:
        for name in kind.methods:  # here, so that a user's mistake is reported as usual
            _compiled_method(value, kind, name)
        return types.int64

    return typer


def _compiled_method(value: Any, kind: HandleType, name: str) -> Any:
    if _does_nothing(getattr(value.instance_class, name)):
        return None
    arguments = Reference(value), *kind.methods[name].args
    return calls.compiled_method(value.instance_class, name, arguments)


def _does_nothing(method: Any) -> bool:
    """Whether its whole body returns None or zero."""
    code = method.__code__
    constants = [x for x in code.co_consts if not isinstance(x, str)]  # but for the docstring
    return len(code.co_code) <= _EMPTY_BODY and len(constants) == 1 and not constants[0]


_EMPTY_BODY = len((lambda: 0.0).__code__.co_code)


@lower_builtin(_write_table, types.BaseNamedTuple, HandleType, types.Array)
def _lower_write_table(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    value, kind, array = signature.args
    table = cgutils.create_struct_proxy(array)(context, builder, values[2])
    names = list(kind.methods)
    size = _WORD(len(names) + -(-context.get_abi_sizeof(values[0].type) // 8))
    with builder.if_then(builder.icmp_signed("<=", size, table.nitems)):
        for place, name in enumerate(names):
            address = _WORD(0)
            if compiled := _compiled_method(value, kind, name):
                entry = _entry_point(context, builder.module, compiled, kind, name)
                address = builder.ptrtoint(entry, _WORD)
            builder.store(address, builder.gep(table.data, [_WORD(place)]))
        fields = _after_methods(builder, table.data, kind, values[0].type.as_pointer())
        builder.store(_borrowed(context, builder, value, values[0]), fields)
    return size


def _after_methods(builder: Any, table: Any, kind: HandleType, pointer_type: Any) -> Any:
    words = builder.bitcast(table, _WORD.as_pointer())
    return builder.bitcast(builder.gep(words, [_WORD(len(kind.methods))]), pointer_type)


def _entry_point(context: Any, module: Any, compiled: Any, kind: HandleType, name: str) -> Any:
    """A function with the types of the interface, whatever kind of number the method returns."""
    wanted = kind.methods[name]
    arguments = kind, *wanted.args
    shape = context.call_conv.get_function_type(wanted.return_type, arguments)
    entry = ir.Function(module, shape, module.get_unique_name(f"entry.{name}"))
    entry.linkage = "private"
    builder = ir.IRBuilder(entry.append_basic_block())
    table, *values = context.call_conv.decode_arguments(builder, arguments, entry)
    owner = _after_methods(builder, table, kind, context.get_value_type(compiled.signature.args[0]))
    result = calls.call(compiled, context, builder, [owner, *values])
    if wanted.return_type == types.none:
        context.call_conv.return_native_none(builder)
    else:
        result = context.cast(builder, result, compiled.signature.return_type, wanted.return_type)
        result = context.get_return_value(builder, wanted.return_type, result)
        context.call_conv.return_value(builder, result)
    return entry


def _borrowed(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    """Its arrays lose their reference counts, which end with this call. The handle owns them."""
    if isinstance(kind, types.Array):
        array = cgutils.create_struct_proxy(kind)(context, builder, value)
        array.meminfo, array.parent = array.meminfo.type(None), array.parent.type(None)
        return array._getvalue()
    if isinstance(kind, types.BaseTuple):
        for place, item_type in enumerate(kind):
            item = _borrowed(context, builder, item_type, builder.extract_value(value, place))
            value = builder.insert_value(value, item, place)
    return value


def _describe(value: Any, kind: HandleType, _table: Any) -> str:
    """The innermost plug-in has the name that a user knows."""
    while inner := [x for x in value if hasattr(getattr(x, "instance_class", None), "_plugin")]:
        value = inner[0]
    cls = getattr(value.instance_class, "_plugin", value.instance_class)
    return f"the {kind.role} {cls.__name__.lstrip('_')}"


def _bind(value: Any, kind: Handle, table: Any) -> int:
    """The number of words that the table needs. If it has fewer, nothing is written."""
    return _write_table(value, kind, table)


_fill_table: Callable[..., int] = kernel(_bind, describe=_describe)


def check() -> None:
    interface = Interface("test", {"item": types.float64(types.int64)})
    handle = interface.handle(calls.Example(np.arange(3)))
    if numba.njit(no_cfunc_wrapper=True)(lambda handle: handle.item(2))(handle) != 2:
        raise RuntimeError("a call through a pointer gave a wrong result")
