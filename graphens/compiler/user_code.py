"""Compiling the functions of users' plug-ins, and explaining why one does not compile."""

import linecache
import os
import re
from dataclasses import replace
from typing import Any

import numba
from numba import types

from graphens.compiler.digest import Digest, digest_of
from graphens.compiler.frozen import jitted
from graphens.compiler.internals import usable
from graphens.compiler.jit import ALLOCATING, INLINE
from graphens.compiler.reading import is_ours, with_helpers
from graphens.errors import PluginError

_OFFERS = {
    "Snapshot": "In value and in an observable, the graph has n, m, directed, edges, degrees, "
    "out_degrees, in_degrees, weights, spins, signs, and adjacency(), which gives "
    "(starts, nodes): the neighbours of u are nodes[starts[u]:starts[u + 1]]",
    "State": "In change and propose, the graph has n, m, degree(u), has_edge(u, v), neighbors(u), "
    "common_neighbors(u, v), edge(row), random_edge(rng), spin(u), sign(u, v), "
    "and more in docs/extending.md",
    "Rng": "rng has below(k), a uniform whole number under k; chance(p), which is True with "
    "the probability p; and uniform(), a real number in [0, 1)",
    "Edit": "edit has remove(row), add(u, v), set_spin(u, s), flip_sign(row), "
    "n_removed(), removed(k), n_added() and added(k)",
}
NUMBER = types.Number | types.Boolean
_COMPILE_ERRORS = numba.NumbaError, getattr(numba, "UnsupportedBytecodeError", numba.NumbaError)


def digest_of_plugin(*parts: Any) -> Digest:
    """Another package may have told Numba how to compile a function that the code names."""
    digest, cache = digest_of(*parts), usable("cache")
    if cache and cache.extended_names() & {*digest.names, cache.OPERATORS}:
        return replace(digest, is_portable=False)
    return digest


def dispatcher_for(
    function: Any, signature: tuple[Any, ...], allocating: tuple[bool, ...] = (False, True)
) -> Any:
    """Compile a frozen function with bounds checks, or say briefly which line is at fault."""
    takes = function.__code__.co_argcount
    defaults = function.__defaults__ or ()
    if not takes - len(defaults) <= len(signature) <= takes:
        raise explain(function, f"it must take {len(signature)} arguments")
    signature += tuple(map(types.Omitted, defaults[len(defaults) - takes + len(signature) :]))
    for allocates in allocating:  # slower, so only for code that needs it
        options = INLINE | (ALLOCATING if allocates else {}) | {"boundscheck": True}
        dispatcher = jitted(function, options)
        try:
            dispatcher.compile(signature)
        except _COMPILE_ERRORS as error:
            failure = str(error)
        else:
            return dispatcher
    raise explain(function, _reason(failure), failure) from None


def as_method(function: Any) -> Any:
    def method(self: Any, graph: Any) -> Any:
        return function(graph)

    return method


def compile_function_of_graph(function: Any, signature: tuple[Any, ...]) -> Any:
    """As a method that ignores `self`."""
    if is_ours(function):
        return as_method(function)
    dispatcher = dispatcher_for(function, signature[1:], (True,))
    _check_result(function, dispatcher, returns_number=False)
    return as_method(dispatcher)


def _check_result(function: Any, dispatcher: Any, returns_number: bool) -> None:
    result = dispatcher.nopython_signatures[0].return_type
    if returns_number and not isinstance(result, NUMBER):
        raise explain(function, "every path through it must return a number")
    if not (isinstance(result, NUMBER) or getattr(result, "ndim", 0) == 1):
        raise explain(function, "it must return a number or a one-dimensional array")


def compile_method(
    method: Any, returns_number: bool, allocates: bool, signature: tuple[Any, ...]
) -> Any:
    if len(signature) != method.__code__.co_argcount and method.__defaults__:
        raise explain(method, "pass all of its arguments; compiled methods have no defaults")
    dispatcher = dispatcher_for(method, signature, (True,) if allocates else (False, True))
    if returns_number or (allocates and method.__name__ == "value"):
        _check_result(method, dispatcher, returns_number)
    return dispatcher


def _reason(report: str) -> str:
    lines = [line.strip() for line in re.sub(r"\x1b\[[0-9;]*m", "", report).splitlines()]
    lines = [line for line in lines if line and not line.startswith("Failed in")]
    reason = " ".join(lines[:2]) if lines[0].endswith(":") else lines[0]
    reason = re.sub(r"\b(State|Rng|Edit|Snapshot|\w+__user\w+)\(.*", r"\1", reason)
    return re.sub(r"__user\w+", "", reason)[:240]


def explain(function: Any, reason: str, report: str = "") -> PluginError:
    """An error that quotes the first line of the user's that Numba's `report` mentions."""
    path, number = function.__code__.co_filename, function.__code__.co_firstlineno
    paths = {part.__code__.co_filename for part in with_helpers(function)}
    files = {os.path.basename(file): file for file in paths}
    pattern = rf"({'|'.join(map(re.escape, files))})(?: \(|\", line )(\d+)"
    if place := re.search(pattern, report):
        path, number = files[place[1]], int(place[2])
    advice = "Compiled code can use numbers, tuples, NumPy arrays and the math module"
    if lacking := re.search(r"Unknown attribute '\w+' of type (\w+)", reason):
        advice = _OFFERS.get(lacking[1], advice)
    return PluginError(
        f"{function.__qualname__} does not compile: {reason}\n"
        f'  File "{path}", line {number}\n    {linecache.getline(path, number).strip()}\n'
        f"{advice}."
    )
