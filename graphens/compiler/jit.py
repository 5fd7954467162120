"""Every JIT option of the package, as decorators.

Under `NUMBA_DISABLE_JIT=1` they all leave plain Python, which gives the same graphs for a seed.
"""

import gc
import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FunctionType
from typing import Any, TypeVar

import numba
import numpy as np
from numba.extending import overload

from graphens.compiler import public_calls
from graphens.compiler.digest import COMPILED_AS
from graphens.compiler.internals import known_options, usable
from graphens.compiler.interrupts import interruptible
from graphens.compiler.notice import compiling

F = TypeVar("F", bound=Callable[..., Any])
C = TypeVar("C", bound=type)

_calls = usable("calls") or public_calls

_KERNEL = {"nopython": True, "error_model": "numpy", **known_options(no_cfunc_wrapper=True)}
ALLOCATING = _KERNEL | known_options(_nrt=True, no_cpython_wrapper=True)
# Without Numba's runtime there is no allocation, and so no atomic reference count on each array
# that a function is handed. Those counts would cost more than the moves themselves.
NO_RUNTIME = known_options(_nrt=False) if usable("calls") else {}
INLINE = ALLOCATING | NO_RUNTIME | {"forceinline": bool(usable("calls"))}

_STEPS_PER_COMPILING = 10**5  # of about a microsecond; compiling takes five times as long
_interpreted_steps: defaultdict[Any, float] = defaultdict(float)


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Compiling makes millions of objects, which the garbage collector would scan over and over."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def kernel(function: F, describe: Callable[..., str] | None = None) -> F:
    """Compile a function that Python calls, and keep it on disk. It releases the GIL.

    `describe` tells the user what is being compiled, from the types of the arguments.
    """
    describe = describe or (lambda *_: function.__module__.removeprefix("graphens."))
    fragment, cache = usable("fragment"), usable("cache")
    pipeline = {"pipeline_class": fragment.KernelCompiler} if fragment else {}
    dispatcher: Any = numba.jit(nogil=True, **pipeline, **_KERNEL)(function)
    if cache:
        dispatcher._cache = cache.KernelCache(function, describe)
    if not numba.config.DISABLE_JIT:
        compile_or_load = dispatcher.compile

        @_without_collecting()
        def compile_with_notice(signature: Any) -> Any:
            if is_compiled(dispatcher, signature):
                return compile_or_load(signature)
            with compiling(describe(*signature)):
                return compile_or_load(signature)

        dispatcher.compile = compile_with_notice
    return dispatcher


def is_compiled(dispatcher: Any, signature: tuple[Any, ...]) -> bool:
    """Whether a kernel is ready for arguments of these types, in memory or on disk."""
    if signature in dispatcher.overloads:
        return True
    return bool(usable("cache")) and dispatcher._cache.holds(signature, dispatcher.targetctx)


def compile_ahead(dispatcher: Any, signature: tuple[Any, ...]) -> None:
    """On another thread, since Ctrl-C can get lost inside the compiler."""
    interruptible(lambda: dispatcher.compile(signature), math.inf)


def compiled_if_worthwhile(dispatcher: F, steps: float) -> F:
    """A kernel's plain Python, while the `steps` of all its calls take less time than compiling."""
    _interpreted_steps[dispatcher] += steps
    if _interpreted_steps[dispatcher] >= _STEPS_PER_COMPILING:
        return dispatcher
    # Compiled code never warns of an overflow or a logarithm of 0.
    return np.errstate(all="ignore")(getattr(dispatcher, "py_func", dispatcher))


def _callable_from_kernels(options: dict[str, Any]) -> Callable[[F], F]:
    def register(function: F) -> F:
        _calls.teach_function(function, options)
        COMPILED_AS[function] = options
        return function

    return register


# Three kinds of function for kernels to call. Called from Python, each is plain Python.
inline = _callable_from_kernels(INLINE)  # on the hot path; cannot allocate
rare = _callable_from_kernels({**INLINE, "forceinline": False})  # beside the hot path
helper = _callable_from_kernels(ALLOCATING)


def by_types(choose: Callable[..., Any], options: dict[str, Any] = INLINE) -> Callable[[F], F]:
    """In compiled code, call the function that `choose` returns for the arguments' Numba types."""

    def register(function: F) -> F:
        allowed = {name: value for name, value in options.items() if name != "nopython"}
        overload(function, jit_options=allowed, strict=False)(choose)
        COMPILED_AS[function] = choose, options
        return function

    return register


def attach_method(
    cls: type,
    name: str,
    resolve: public_calls.Resolver | None = None,
    options: dict[str, Any] = INLINE,
) -> None:
    """Let compiled code call a method of a named tuple."""
    method = getattr(cls, name)
    _calls.teach_method(cls, name, resolve or (lambda _: method), options)
    COMPILED_AS[cls, name] = options


def with_methods(cls: C) -> C:
    """`attach_method` for each public method of a `NamedTuple`. Properties need a `reference`."""
    for name, member in vars(cls).items():
        if isinstance(member, FunctionType) and not name.startswith("_"):
            attach_method(cls, name)
        elif isinstance(member, property):
            _calls.teach_property(cls, name, INLINE)
            COMPILED_AS[cls, name] = INLINE
    return cls
