"""Every JIT option of the package, as decorators.

Under `NUMBA_DISABLE_JIT=1` they all leave plain Python, which gives the same graphs for a seed.
"""

from collections.abc import Callable
from functools import cache
from types import FunctionType
from typing import Any, TypeVar

import numba
from numba import types
from numba.core.typing.templates import (
    AbstractTemplate,
    AttributeTemplate,
    infer_getattr,
    infer_global,
)
from numba.extending import lower_builtin

from graphens.engine.cache import KernelCache

F = TypeVar("F", bound=Callable[..., Any])
C = TypeVar("C", bound=type)
# From the types of the arguments to the Numba dispatcher that serves them.
Compiler = Callable[[tuple[Any, ...]], Any]

_COMMON = {"error_model": "numpy", "no_cfunc_wrapper": True}

# Without Numba's runtime there is no allocation, and so no atomic reference count on each array
# that a function is handed. Those counts would cost more than the moves themselves.
INLINE = {**_COMMON, "forceinline": True, "_nrt": False}
ALLOCATING = {**_COMMON, "_nrt": True}


def kernel(function: F) -> F:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    if numba.config.DISABLE_JIT:
        return function
    dispatcher = numba.njit(nogil=True, **_COMMON)(function)
    dispatcher._cache = KernelCache(function)
    return dispatcher


def _dispatcher_for(function: Callable[..., Any], options: dict[str, Any]) -> Compiler:
    dispatcher = cache(lambda: numba.njit(no_cpython_wrapper=True, **options)(function))
    return lambda _arguments: dispatcher()


def _template(key: Any, compiler: Compiler) -> type:
    """Teach Numba to call `compiler(argument types)` wherever it meets `key`.

    `numba.extending.overload` does this too, but compiles anew for each kind of caller and each
    literal argument, and keys methods by their name alone.
    """

    class Call(AbstractTemplate):
        def generic(self, arguments: Any, keywords: Any) -> Any:
            owner = (self.this,) if hasattr(self, "this") else ()
            given = (*owner, *map(types.unliteral, arguments))
            found = types.Dispatcher(compiler(given)).get_call_type(self.context, given, keywords)
            return found.as_method() if owner else found

    @lower_builtin(key, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        compiled = compiler(signature.args).overloads[signature.args]
        context.add_linking_libs([compiled.library])
        return context.call_internal(builder, compiled.fndesc, compiled.signature, values)

    Call.key = staticmethod(key) if callable(key) else key
    return Call


def _callable_from_kernels(options: dict[str, Any]) -> Callable[[F], F]:
    def register(function: F) -> F:
        template = _template(function, _dispatcher_for(function, options))
        infer_global(function, types.Function(template))
        return function

    return register


# Three kinds of function for kernels to call. Called from Python, each is plain Python.
inline = _callable_from_kernels(INLINE)  # on the hot path; cannot allocate
rare = _callable_from_kernels({**INLINE, "forceinline": False})  # beside the hot path
helper = _callable_from_kernels(ALLOCATING)

_methods: dict[tuple[type, str], type] = {}


def attach_method(cls: type, name: str, compiler: Compiler | None = None) -> None:
    """Let compiled code call a method of a named tuple; by default it is inlined."""
    compiler = compiler or _dispatcher_for(getattr(cls, name), INLINE)
    _methods[cls, name] = _template((cls, name), compiler)


def with_methods(cls: C) -> C:
    """`attach_method` for each public method of a `NamedTuple`."""
    for name, member in vars(cls).items():
        if isinstance(member, FunctionType) and not name.startswith("_"):
            attach_method(cls, name)
    return cls


@infer_getattr
class _Methods(AttributeTemplate):
    key = types.BaseNamedTuple

    def generic_resolve(self, owner: Any, name: str) -> Any:
        template = _methods.get((owner.instance_class, name))
        return template and types.BoundFunction(template, owner)
