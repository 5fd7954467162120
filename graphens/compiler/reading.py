"""What a function reads from outside its own body: globals, closures and other functions."""

import contextlib
import dis
import itertools
import sys
from collections.abc import Iterator
from functools import lru_cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

_OUTSIDE_LOADS = "LOAD_GLOBAL", "LOAD_DEREF"


def is_ours(function: Any) -> bool:
    """Whether graphens defines it. An example in a docstring runs in a copy of the globals."""
    name = str(function.__globals__.get("__name__"))
    module = sys.modules.get(name) if name.startswith("graphens.") else None
    return module is not None and vars(module) is function.__globals__


def with_inner(code: CodeType) -> Iterator[CodeType]:
    """The code, and that of the functions and comprehensions inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from with_inner(constant)


def mentioned_names(code: CodeType) -> list[str]:
    """Those of globals and of attributes alike."""
    return [name for part in with_inner(code) for name in part.co_names]


@lru_cache(maxsize=1024)
def _global_names(code: CodeType) -> list[str]:
    instructions = (line for part in with_inner(code) for line in dis.get_instructions(part))
    return [line.argval for line in instructions if line.opname == "LOAD_GLOBAL"]


def outside_values(function: Any) -> dict[str, Any]:
    """The globals and closure variables that a function reads."""
    code, scope = function.__code__, function.__globals__
    # A notebook may well have a global `degrees`, which `graph.degrees` does not read. Telling
    # the two apart takes the disassembler, which is too slow for all of our own functions.
    names = mentioned_names(code) if is_ours(function) else _global_names(code)
    values = {name: scope[name] for name in names if name in scope}
    for name, cell in zip(code.co_freevars, function.__closure__ or ()):
        with contextlib.suppress(ValueError):  # the variable has no value yet
            values[name] = cell.cell_contents
    return values


def is_helper(value: Any, caller: Any) -> bool:
    """Whether `value` is a plain function from the caller's own file or notebook."""
    return isinstance(value, FunctionType) and value.__globals__ is caller.__globals__


def with_helpers(function: Any) -> list[Any]:
    """The function and all those of its author's that it calls, however indirectly."""
    found = [function]
    for caller in found:
        for value in outside_values(caller).values():
            callee = getattr(value, "py_func", value)
            if (callee is not value or is_helper(value, caller)) and callee not in found:
                found.append(callee)
    return found


def names_in(function: Any) -> set[str]:
    return {name for part in with_helpers(function) for name in mentioned_names(part.__code__)}


def uses_global_randomness(function: Any) -> bool:
    """Whether it, or a helper, takes the module `random` or NumPy's, or a function of those."""
    for part in with_helpers(function):
        values = outside_values(part)
        for before, after in itertools.pairwise(dis.get_instructions(part)):
            value = values.get(before.argval) if before.opname in _OUTSIDE_LOADS else None
            if isinstance(value, ModuleType) and after.opname in ("LOAD_ATTR", "LOAD_METHOD"):
                home = f"{value.__name__}.{after.argval}"
            else:
                home = type(getattr(value, "__self__", None)).__module__
            if home.startswith(("random", "_random", "numpy.random")):
                return True
    return False
