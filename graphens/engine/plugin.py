"""How a move, weight or observable written as a Python class gets into compiled code.

`pack` turns an instance into a named tuple of the attributes that its methods read. Numba picks
the methods by the tuple's type and inlines them, so a plug-in costs nothing at run time.
"""

import dataclasses
import inspect
import numbers
import operator
import threading
from collections.abc import Callable, Hashable, Iterator
from difflib import get_close_matches
from functools import partial, reduce
from types import FunctionType
from typing import Any, ClassVar, dataclass_transform

import numpy as np
from numba import types

from graphens.compiler import user_code
from graphens.compiler.frozen import Freezer
from graphens.compiler.interface import HandleType
from graphens.compiler.jit import ALLOCATING, INLINE, attach_method, by_types
from graphens.compiler.public_calls import Resolver
from graphens.compiler.reading import is_ours, names_in, uses_global_randomness
from graphens.compiler.reference import Reference
from graphens.engine.state import NEEDS_OF_NAME
from graphens.errors import PluginError

_ANY_NEEDS = -1  # all bits, for a plug-in that is not known while compiling


@dataclass_transform(eq_default=False)
class Plugin:
    """Annotated class attributes become the arguments of the constructor, as in a dataclass."""

    compiled_hooks: ClassVar[tuple[str, ...]] = ()  # the methods that the engine calls
    allocating_hooks: ClassVar[tuple[str, ...]] = ()  # others, which may allocate and return arrays
    edge_words: ClassVar[int] = 0b011  # see `look_ahead`
    random_words: ClassVar[int] = 4  # that it uses in a step, at most and as a rule
    waived_needs: ClassVar[int] = 0  # of the plug-ins that it holds
    # Attributes that hold plug-ins of its own kind, of which it calls only the engine's hooks.
    forwards_to: ClassVar[tuple[str, ...]] = ()

    def __init_subclass__(cls) -> None:
        owner = next(base for base in cls.__mro__ if "__init__" in vars(base))
        if owner is object or "__dataclass_fields__" in vars(owner):  # no constructor by hand
            dataclasses.dataclass(eq=False, repr=False)(cls)

    def __repr__(self) -> str:
        shown = (
            f"{name}={value!r}"
            for name, value in vars(self).items()
            if isinstance(value, numbers.Number | str) and not name.startswith("_")
        )
        return f"{type(self).__name__}({', '.join(shown)})"

    @classmethod
    def extra_needs(cls) -> int:
        return 0


def pack(plugin: Plugin) -> Any:
    packed = _packed_class(plugin)
    return packed(_field(plugin, name) for name in packed._fields)


def _field(plugin: Plugin, name: str) -> Any:
    value = getattr(plugin, name)
    if isinstance(value, Plugin):
        return pack(value)
    if isinstance(value, numbers.Number | np.generic) or value is None:
        return value
    if isinstance(value, tuple) and all(isinstance(item, np.ndarray) for item in value):
        return value
    array = np.ascontiguousarray(value)
    if array.dtype.kind not in "biufc":
        raise TypeError(
            f"{type(plugin).__name__}.{name} is a {type(value).__name__}, but compiled code can "
            "read only numbers and arrays of numbers; turn it into an array"
        )
    return array


_classes: dict[Hashable, Any] = {}
_lock = threading.RLock()


def _packed_class(plugin: Plugin) -> Any:
    cls: Any = type(plugin)
    with _lock:
        if cls in _classes:
            return _classes[cls]
        methods, names = methods_and_names(cls, cls.compiled_hooks + cls.allocating_hooks)
        fields = tuple(sorted(n for n in names - set(methods) if _is_data(plugin, n)))
        fields = fields or ("edge_words",)  # Numba cannot call a method of an empty tuple
        needs = _needs_of_class(cls)
        facts = needs, cls.edge_words, cls.random_words, cls.waived_needs
        if all(map(is_ours, methods.values())) and cls.__module__.startswith("graphens."):
            name = f"{cls.__module__.replace('.', '_')}_{cls.__name__}"
            _classes[cls] = _new_class(cls, name, fields, methods, facts)
            return _classes[cls]
        # Numba tells tuples apart by name, so code that is redefined needs a new one. The same
        # code in a new class, from a cell that ran again or in another process, compiles only once.
        _refuse_mistakes(cls, methods, names)
        in_order = sorted(methods.items())
        roles = [(_is_static(cls, n), n in cls.compiled_hooks) for n, _ in in_order]
        digest = user_code.digest_of_plugin(cls.__name__, fields, facts, in_order, roles)
        if digest.text not in _classes:
            freezer = Freezer(digest.names)
            frozen = {n: x if is_ours(x) else freezer.function(x) for n, x in in_order}
            name = f"{cls.__name__}__user{digest.text}"
            _classes[digest.text] = _new_class(cls, name, fields, frozen, digest)
        return _classes[digest.text]


def _is_static(cls: type, name: str) -> bool:
    return isinstance(inspect.getattr_static(cls, name), staticmethod)


def _needs_of_class(cls: type[Plugin]) -> int:
    names = methods_and_names(cls, cls.compiled_hooks)[1]
    return reduce(operator.or_, (NEEDS_OF_NAME.get(n, 0) for n in names), cls.extra_needs())


def _refuse_mistakes(cls: Any, methods: dict[str, Any], names: set[str]) -> None:
    for hook in cls.compiled_hooks + cls.allocating_hooks:
        method = methods[hook]
        if not is_ours(method):
            continue
        unused = [
            name
            for name in set(dir(cls)) - names
            if isinstance(other := getattr(cls, name), FunctionType)
            and not is_ours(other)
            and other.__code__.co_argcount == method.__code__.co_argcount
        ]
        for name in get_close_matches(hook, unused, n=1, cutoff=0.8):
            raise PluginError(
                f"{cls.__name__} has a method {name}, which nothing calls, and no {hook}. "
                f"Did you mean {hook}? If not, give it a less similar name"
            )
    for method in methods_and_names(cls, cls.compiled_hooks)[0].values():
        if not is_ours(method) and uses_global_randomness(method):
            raise PluginError(
                f"{method.__qualname__} draws from np.random or random, which no seed controls. "
                "A move draws from its rng, by rng.below(k) and rng.chance(p), and a weight or a "
                "statistic draws nothing"
            )


def _is_data(plugin: Plugin, name: str) -> bool:
    value = getattr(plugin, name, len)
    return isinstance(value, Plugin) or not callable(value)


def methods_and_names(cls: type[Plugin], hooks: tuple[str, ...]) -> tuple[dict[str, Any], set[str]]:
    """The hooks, the methods that those call, and every name that any of them mentions."""
    methods: dict[str, Any] = {}
    names = set(hooks)
    while new := [n for n in names - set(methods) if isinstance(getattr(cls, n, 0), FunctionType)]:
        for name in new:
            methods[name] = getattr(cls, name)
            names |= names_in(methods[name])
    return methods, names


def _new_class(
    cls: Any, name: str, fields: tuple[str, ...], methods: dict[str, Any], identity: object
) -> type:
    hot = methods_and_names(cls, cls.compiled_hooks)[0]
    members = {field: property(operator.itemgetter(i)) for i, field in enumerate(fields)}
    facts = {"_fields": fields, "_asdict": None, "_needs": _needs_of_class(cls), "_plugin": cls}
    facts["__digest__"] = identity  # what the disk cache must know of it
    packed = type(name, (tuple,), {**members, **facts, "__module__": __name__})
    globals()[name] = packed  # where the disk cache finds it by name
    for method_name, method in methods.items():
        resolve: Resolver | None = None
        if _is_static(cls, method_name):
            resolve = partial(user_code.compile_function_of_graph, method)
            method = user_code.as_method(method)
        elif not is_ours(method):
            kinds = method_name in cls.compiled_hooks, method_name not in hot
            resolve = partial(user_code.compile_method, method, *kinds)
        setattr(packed, method_name, method)
        attach_method(packed, method_name, resolve, INLINE if method_name in hot else ALLOCATING)
    return packed


def _class_and_fields(packed: Any) -> tuple[Any, Any]:
    """Of a packed plug-in, or of its Numba type."""
    packed = packed.target if isinstance(packed, Reference) else packed
    cls = packed.instance_class if isinstance(packed, types.BaseNamedTuple) else type(packed)
    return cls, packed if hasattr(cls, "_fields") else ()


def classes_in(packed: Any) -> Iterator[Any]:
    """Its own, and those of the plug-ins nested in it."""
    cls, fields = _class_and_fields(packed)
    if hasattr(cls, "_plugin"):
        yield cls
    for field in fields:
        yield from classes_in(field)


def _constant(function: Callable[[Any], int]) -> Callable[[Any], int]:
    """In compiled code the result is worked out from the argument's type, while compiling."""

    def choose(packed: Any) -> Any:
        value = function(packed)
        return lambda packed: value

    return by_types(choose)(function)


def _needs_in(packed: Any) -> int:
    if isinstance(packed, HandleType):
        return _ANY_NEEDS
    cls, fields = _class_and_fields(packed)
    needs = reduce(operator.or_, map(_needs_in, fields), getattr(cls, "_needs", 0))
    return needs & ~getattr(cls, "_plugin", Plugin).waived_needs


@_constant
def needs_of(packed: Any) -> int:
    return _needs_in(packed)


@_constant
def edge_words_of(move: Any) -> int:
    """A bit for each of a move's random words that is likely to pick an edge."""
    return next(filter(None, (cls._plugin.edge_words for cls in classes_in(move))), 0)


def stride_of(rules: Any) -> int:
    """How many random words to set aside for each step."""
    return 2 if sum(cls._plugin.random_words for cls in classes_in(rules)) <= 2 else 4
