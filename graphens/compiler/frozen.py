"""A copy of a user's function that keeps the values which its globals had at one moment.

Numba reads globals when it compiles. We compile a plug-in's methods at different times, and again
when a chain turns out to be long. All of that must be the code that its `digest` describes.
"""

from dataclasses import dataclass
from types import CellType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.extending import is_jitted

from graphens.compiler.digest import is_library, is_plain_module
from graphens.compiler.reading import is_helper, is_ours, outside_values


@dataclass(eq=False)
class Callee:
    """A frozen function that another one calls, before it is given to Numba."""

    py_func: Any
    original: Any = None  # the user's own dispatcher, if there is one, whose options it keeps


def _copy(function: Any) -> Any:
    """Without the values of its globals and its closure."""
    cells = tuple(CellType() for _ in function.__code__.co_freevars)
    # Loading a kernel imports the modules of its functions, which must not run a user's script.
    copy = FunctionType(function.__code__, {"__name__": __name__}, None, None, cells)
    copy.__defaults__, copy.__kwdefaults__ = function.__defaults__, function.__kwdefaults__
    copy.__qualname__ = function.__qualname__
    return copy


def _assign(function: Any, name: str, value: Any) -> None:
    if name in function.__code__.co_freevars:
        function.__closure__[function.__code__.co_freevars.index(name)].cell_contents = value
    else:
        function.__globals__[name] = value


class Freezer:
    """`names` are those that the code may take from a module."""

    def __init__(self, names: frozenset[str]) -> None:
        self._names = names
        self._done: dict[Any, Any] = {}

    def function(self, function: Any) -> Any:
        return self._callee(function).py_func

    def _callee(self, value: Any) -> Callee:
        if value not in self._done:
            function = getattr(value, "py_func", value)
            copy = _copy(function)
            copy.__defaults__ = self._value(function.__defaults__)
            self._done[value] = Callee(copy, value if is_jitted(value) else None)
            for name, read in outside_values(function).items():
                # In a function that the user has jitted, a plain one is an overload.
                is_plain_helper = is_helper(read, function) and not is_jitted(value)
                _assign(copy, name, self._callee(read) if is_plain_helper else self._value(read))
        return self._done[value]

    def _value(self, value: Any) -> Any:
        if is_jitted(value) and not is_ours(value.py_func):
            return self._callee(value)
        if isinstance(value, np.ndarray):
            return value.copy(order="K")
        if isinstance(value, tuple):
            return tuple.__new__(type(value), map(self._value, value))
        if isinstance(value, ModuleType) and _is_users(value):
            if value not in self._done:
                self._done[value] = copy = ModuleType(value.__name__)
                for name in self._names & vars(value).keys():
                    setattr(copy, name, self._value(vars(value)[name]))
            return self._done[value]
        return value


def _is_users(module: ModuleType) -> bool:
    return is_plain_module(module) and not is_library(module.__name__)


def jitted(function: Any, options: dict[str, Any]) -> Any:
    """A new dispatcher for a frozen function. Its plain helpers get the same options."""
    return _Jitter(options).value(Callee(function))


class _Jitter:
    def __init__(self, options: dict[str, Any]) -> None:
        self._options = options
        self._done: dict[Any, Any] = {}

    def value(self, value: Any) -> Any:
        if isinstance(value, Callee):
            return self._done.get(value.py_func) or self._dispatcher(value)
        if isinstance(value, tuple):
            return tuple.__new__(type(value), map(self.value, value))
        if isinstance(value, ModuleType) and _is_users(value):
            if value not in self._done:
                self._done[value] = copy = ModuleType(value.__name__)
                vars(copy).update({name: self.value(x) for name, x in vars(value).items()})
            return self._done[value]
        return value

    def _dispatcher(self, callee: Callee) -> Any:
        copy, own = _copy(callee.py_func), callee.original
        options = own.targetoptions | {"locals": own.locals} if own else self._options
        dispatcher = self._done[callee.py_func] = numba.jit(**options)(copy)
        for name, read in outside_values(callee.py_func).items():
            _assign(copy, name, self.value(read))
        if own and not own._can_compile:  # the user gave its signatures
            for signature in own.nopython_signatures:
                dispatcher.compile(signature)
            dispatcher.disable_compile()
        return dispatcher
