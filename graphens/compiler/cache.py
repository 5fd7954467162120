"""A disk cache of compiled kernels that cannot run stale code.

Numba's own cache watches only the file that defines a kernel, so it keeps serving a loop after
a move inlined into it has changed. Here an entry's name is the `digest` of all that went into it.
"""

import contextlib
import pickle
import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numba
from numba.core import caching, compiler, serialize
from numba.core.runtime import rtsys
from numba.core.typing.templates import builtin_registry

from graphens.compiler import store
from graphens.compiler.digest import digest_of, is_library
from graphens.compiler.stamp import entry_name

OPERATORS = "an operator"  # stands for all of them among `extended_names`
RELIES_ON = (
    *(compiler.CompileResult._rebuild, compiler.CompileResult._reduce, rtsys.initialize),
    numba.core.dispatcher.Dispatcher.compile,
)


def check() -> None:
    """Compile a kernel, and run it again from its bytes."""
    first, second = (numba.njit(no_cfunc_wrapper=True)(lambda x: x + 1) for _ in range(2))
    first(1)
    stored = _as_bytes(first.overloads[first.signatures[0]])

    class OneEntry(caching.NullCache):
        def load_overload(self, signature: Any, context: Any) -> Any:
            return _from_bytes(stored, context)

    second._cache = OneEntry()
    if second(2) != 3 or not second.stats.cache_hits:
        raise RuntimeError("a kernel did not load from its stored form")
    extended_names()


def _as_bytes(result: Any) -> bytes:
    return serialize.dumps(result._reduce())


def _from_bytes(stored: bytes, context: Any) -> Any:
    rtsys.initialize(context)  # all that loaded code needs; Numba's own set-up takes a second
    return compiler.CompileResult._rebuild(context, *pickle.loads(stored))


def extended_names() -> set[str]:
    """Of the functions and methods that another package has taught Numba."""
    return _extended_names(len(builtin_registry.functions), len(builtin_registry.attributes))


@lru_cache(maxsize=1)
def _extended_names(functions: int, attributes: int) -> set[str]:
    found = set()
    templates = builtin_registry.functions[:functions] + builtin_registry.attributes[:attributes]
    for template in templates:
        home = getattr(template, "_overload_func", template).__module__ or ""
        if not home or is_library(home) or home.startswith("graphens."):
            continue
        if getattr(template.key, "__module__", None) == "_operator":
            found.add(OPERATORS)
        else:
            found.add(getattr(template, "_attr", None) or getattr(template.key, "__name__", ""))
    return found


class KernelCache(caching.NullCache):
    """Takes the place of a dispatcher's cache. An entry that fails to load is compiled again."""

    def __init__(self, function: Any, describe: Callable[..., str]) -> None:
        self._function, self._describe = function, describe

    def load_overload(self, signature: Any, context: Any) -> Any:
        name = self._name(signature, context.codegen())
        if name and (stored := store.read(name)):
            with contextlib.suppress(Exception):
                return _from_bytes(stored, context)
        return None

    def holds(self, signature: Any, context: Any) -> bool:
        name = self._name(signature, context.codegen())
        return bool(name and store.read(name))

    def save_overload(self, signature: Any, result: Any) -> None:
        name = self._name(signature, result.codegen)
        if name and not result.library.has_dynamic_globals:  # addresses in this process
            store.write(name, _as_bytes(result))

    def _name(self, signature: Any, codegen: Any) -> str | None:
        digest = digest_of(self._function, tuple(signature))
        if not digest.is_portable:
            return None
        words = re.findall(
            r"[A-Za-z0-9_]+", f"{self._function.__name__} {self._describe(*signature)}"
        )
        return entry_name("-".join(words)[:80], digest.text, codegen.magic_tuple())
