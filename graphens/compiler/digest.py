"""A hash of all that compiling puts into machine code.

It follows a function to the globals, closures and defaults that it reads, and from those to other
functions and to the methods of named tuples. Comments, line numbers and file names do not count.
"""

import enum
import hashlib
import numbers
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba import types
from numba.extending import is_jitted

from graphens.compiler.reading import (
    is_helper,
    is_ours,
    mentioned_names,
    outside_values,
    with_inner,
)

# How each of our functions and methods is compiled: its options, or what stands in for it.
COMPILED_AS: dict[Any, Any] = {}
# Numba supplies the code for these, so the versions of the libraries say what it is.
_LIBRARIES = {"numba", "numpy", *sys.stdlib_module_names}


@dataclass(frozen=True)
class Digest:
    text: str
    is_portable: bool  # whether it means the same code in any process
    names: frozenset[str]  # that users' code mentions, and those of the library code that it calls


@dataclass(frozen=True)
class _Node:
    """One value: what it says by itself, and the values that it refers to."""

    text: str
    parts: tuple[Any, ...] = ()


_our_nodes: dict[Any, _Node] = {}  # our code does not change while a process runs


def is_library(module: str | None) -> bool:
    return str(module).partition(".")[0] in _LIBRARIES


def code_text(code: CodeType) -> str:
    shape = code.co_argcount, code.co_posonlyargcount, code.co_kwonlyargcount, code.co_flags
    names = code.co_name, code.co_names, code.co_varnames, code.co_freevars, code.co_cellvars
    constants = [_constant_text(constant) for constant in code.co_consts]
    whole = repr((shape, names, constants)).encode() + code.co_code + code.co_exceptiontable
    return hashlib.sha256(whole).hexdigest()


def _constant_text(constant: Any) -> str:
    if isinstance(constant, CodeType):
        return code_text(constant)
    if isinstance(constant, frozenset):  # whose order differs between processes
        return repr(sorted(map(_constant_text, constant)))
    return repr(constant)


def is_plain_module(module: ModuleType) -> bool:
    """Whether its dictionary holds all of its attributes."""
    return type(module) is ModuleType and "__getattr__" not in vars(module)


def digest_of(*values: Any) -> Digest:
    return _Walk(values).digest()


class _Walk:
    def __init__(self, values: Iterable[Any]) -> None:
        self._queue: list[tuple[Any, bool]] = []  # each value, and whether a user's code reads it
        self._places: dict[tuple[int, bool], int] = {}
        self._helpers: set[Any] = set()  # plain functions of users that we compile from their body
        self._names: set[str] = set()
        self._modules: list[ModuleType] = []
        self._is_portable = True
        self._roots = [self._place(value, by_user=False) for value in values]

    def digest(self) -> Digest:
        lines, done = [repr(self._roots)], 0
        while done < len(self._queue):
            value, by_user = self._queue[done]
            node = self._node(value, by_user)
            by_user = not is_ours(value) if isinstance(value, FunctionType) else by_user
            lines.append(f"{node.text} {[self._reference(x, by_user) for x in node.parts]}")
            done += 1
            if done == len(self._queue):  # only now are all names known
                lines += self._module_members()
        text = hashlib.sha256("\n".join(lines).encode()).hexdigest()[:32]
        return Digest(text, self._is_portable, frozenset(self._names))

    def _reference(self, value: Any, by_user: bool) -> str | int:
        if value is None or type(value) in (bool, int, float, complex, str, bytes):
            return repr(value)
        return self._place(value, by_user)

    def _place(self, value: Any, by_user: bool) -> int:
        if (id(value), by_user) not in self._places:
            self._places[id(value), by_user] = len(self._queue)
            self._queue.append((value, by_user))
        return self._places[id(value), by_user]

    def _module_members(self) -> Iterator[str]:
        """Any name in the code may be taken from any module, as a module can be passed on."""
        for module in self._modules:
            is_known = is_library(module.__name__)
            for name in sorted(self._names & vars(module).keys()):
                member = vars(module)[name]
                if not is_known or isinstance(member, numbers.Number | np.ndarray | tuple):
                    yield f"{module.__name__}.{name} {self._reference(member, True)}"

    def _node(self, value: Any, by_user: bool) -> _Node:
        if isinstance(value, FunctionType):
            return self._function(value, by_user)
        if is_jitted(value):
            fixed = [] if value._can_compile else list(map(str, value.nopython_signatures))
            options = sorted(value.targetoptions.items()), sorted(value.locals.items())
            self._helpers.add(value.py_func)
            return _Node(f"jitted {options} {fixed}", (value.py_func,))
        if isinstance(value, ModuleType):
            if by_user:
                self._modules.append(value)
                self._is_portable &= is_library(value.__name__) or is_plain_module(value)
            return _Node(f"module {value.__name__}")
        if isinstance(value, Digest):
            self._is_portable &= value.is_portable
            return _Node(value.text)
        if isinstance(value, type) and issubclass(value, tuple) and hasattr(value, "_fields"):
            return _named_tuple_class(value)
        return _data(value) or self._other(value, by_user)

    def _function(self, function: FunctionType, by_user: bool) -> _Node:
        if is_ours(function):
            if function not in _our_nodes:
                _our_nodes[function] = _function_node(function)
            return _our_nodes[function]
        if is_library(function.__module__):
            self._names.add(function.__name__)
            return _Node(f"{function.__module__}.{function.__qualname__}")
        # Numba runs any other function through an overload, whose code we cannot see.
        self._is_portable &= not by_user or function in self._helpers
        self._helpers |= {x for x in outside_values(function).values() if is_helper(x, function)}
        self._names |= set(mentioned_names(function.__code__))
        for code in with_inner(function.__code__):  # for `getattr(module, "name")`
            self._names |= {x for x in code.co_consts if isinstance(x, str) and x.isidentifier()}
        return _function_node(function)

    def _other(self, value: Any, by_user: bool) -> _Node:
        owner = value if hasattr(value, "__qualname__") else type(value)
        home = getattr(owner, "__module__", None) or type(value).__module__
        name = f"{home}.{getattr(value, '__name__', owner.__qualname__)}"
        is_named = isinstance(value, type | np.ufunc) or hasattr(value, "__qualname__")
        if not by_user or (is_named and is_library(home) and _is_stateless(value)):
            self._names.add(name.rpartition(".")[2])
            return _Node(name)
        self._is_portable = False
        return _Node(f"{name} {id(value)}")


def _is_stateless(value: Any) -> bool:
    """A class or function that its library defines, unlike a wrapper of a user's function."""
    module = sys.modules.get(getattr(value, "__module__", None) or "numpy")
    return getattr(module, getattr(value, "__name__", ""), None) is value


def _function_node(function: FunctionType) -> _Node:
    values = outside_values(function)
    defaults = function.__defaults__, function.__kwdefaults__
    parts = *values.values(), *defaults, COMPILED_AS.get(function)
    return _Node(f"{code_text(function.__code__)} {list(values)}", parts)


def _named_tuple_class(cls: Any) -> _Node:
    """A packed plug-in adds its `__digest__`. For a user's, that is the digest of all its code."""
    if isinstance(identity := getattr(cls, "__digest__", None), Digest):
        return _Node(cls.__name__, (identity,))
    members = {name: getattr(x, "fget", x) for name, x in sorted(vars(cls).items())}
    methods = {name: x for name, x in members.items() if (cls, name) in COMPILED_AS}
    options = [COMPILED_AS[cls, name] for name in methods]
    defaults = getattr(cls, "_field_defaults", None)
    parts = *methods.values(), *options, defaults, identity
    return _Node(f"{cls.__name__} {cls._fields} {list(methods)}", parts)


def _data(value: Any) -> _Node | None:
    if isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
        content = hashlib.sha256(value.tobytes()).hexdigest()
        return _Node(f"{type(value).__name__} {value.dtype!r} {value.shape} {content}")
    if isinstance(value, enum.Enum):
        return _Node(value.name, (type(value),))
    if isinstance(value, enum.EnumMeta):
        members: Any = value.__members__
        bases = [base.__name__ for base in value.__mro__]
        return _Node(f"{bases} {list(members)}", tuple(x.value for x in members.values()))
    if value is None or isinstance(value, numbers.Number | str | bytes | np.dtype | range | slice):
        return _Node(repr(value))
    if isinstance(value, tuple | list):
        return _Node(f"{type(value).__name__} {getattr(value, '_fields', '')}", tuple(value))
    if isinstance(value, dict):
        return _Node("dict", (*value, *value.values()))
    if isinstance(value, types.Type):
        return _Node(str(value), _inner_types(value))
    return None


def _inner_types(kind: Any) -> tuple[Any, ...]:
    """Ours list theirs in `inner`."""
    if isinstance(kind, types.BaseTuple):
        return *kind.types, getattr(kind, "instance_class", None)
    return getattr(kind, "inner", ())
