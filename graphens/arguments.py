"""Checks of users' arguments. Compiled code checks nothing, so everything passes through here."""

import contextlib
import math
import numbers
import os
from collections.abc import Collection, Mapping
from difflib import get_close_matches
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

# Nodes and rows of the edge array are 32-bit integers.
MAX_NODES = 2**31 - 1
MAX_EDGES = 2**31 - 1
_NEGLIGIBLE_BYTES = 10**7


def whole_number(value: Any, name: str, *, minimum: int = 0, maximum: int = 2**62) -> int:
    """Return `value` as an int; `1e6` and NumPy integers count, `2.5` and `True` do not."""
    if isinstance(value, bool | np.bool_) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    number: Any = value
    if not isinstance(value, numbers.Integral) and not float(number).is_integer():
        raise ValueError(f"{name} must be a whole number, not {value}")
    if number < minimum:
        raise ValueError(f"{name} must be at least {minimum}, not {value}")
    if number > maximum:
        raise ValueError(f"{name} must be at most {maximum}, not {value}")
    return int(number)


def real_number(
    value: Any, name: str, *, minimum: float = -math.inf, maximum: float = math.inf
) -> float:
    """Return `value` as a finite float within the bounds."""
    if isinstance(value, bool | np.bool_) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    number = float(value)
    if not math.isfinite(number):
        raise ValueError(f"{name} must be a finite number, not {value}")
    if not minimum <= number <= maximum:
        raise ValueError(f"{name} must lie between {minimum:g} and {maximum:g}, not {value}")
    return number


def flag(value: Any, name: str) -> bool:
    """Return `value` as a bool. A string is refused, because "no" would count as true."""
    if not isinstance(value, bool | np.bool_ | numbers.Integral) or value not in (0, 1):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def one_of(value: Any, name: str, options: Collection[str]) -> str:
    """Return `value` if it is among `options`, or name the nearest one."""
    if isinstance(value, str) and value in options:
        return value
    near = get_close_matches(str(value), list(options), n=1)
    hint = f" Did you mean {near[0]!r}?" if near else ""
    raise ValueError(f"unknown {name} {value!r}.{hint} Choose from: {', '.join(options)}")


def numeric_array(values: Any, name: str) -> Array:
    """Return `values` as an array of numbers of any shape, without a copy where it is one."""
    if isinstance(values, Mapping | str | bytes):
        raise TypeError(f"{name} must be a sequence of numbers, not a {type(values).__name__}")
    if np.ma.is_masked(values):  # what is masked is missing
        values = values.astype(float).filled(np.nan)
    try:
        array = np.asarray(values if hasattr(values, "__array__") else list(values))
    except (TypeError, ValueError) as error:
        raise TypeError(f"{name} must be a regular array of numbers: {error}") from None
    if array.size and array.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold numbers, not values such as {array.flat[0]!r}")
    return array


def whole_numbers(values: Any, name: str, *, maximum: int = MAX_EDGES) -> Array:
    """Return `values` as an array of whole numbers from 0 to `maximum`, in its own dtype."""
    array = numeric_array(values, name)
    if array.size == 0:
        return array.astype(np.int64)
    if array.dtype.kind == "f":
        broken = ~np.isfinite(array) | (array != np.floor(array))
        if broken.any():
            raise ValueError(f"{name} must be whole numbers, but one is {array[broken][0]}")
    if array.min() < 0:
        raise ValueError(f"{name} must not be negative, but one is {array.min()}")
    if int(array.max()) > maximum:
        raise ValueError(f"{name} must be at most {maximum}, but one is {array.max()}")
    return array


def counts(values: Any, name: str) -> Array:
    """Return a read-only copy of a flat sequence of counts, such as degrees."""
    array = whole_numbers(values, name)
    if array.ndim != 1:
        raise ValueError(f"{name} must be a flat sequence, not of shape {array.shape}")
    return read_only(array.astype(np.int64))


def non_negative(values: Any, name: str) -> Array:
    """Return a copy of `values` as finite floats of at least 0."""
    array = numeric_array(values, name).astype(np.float64)
    broken = ~np.isfinite(array) | (array < 0)
    if broken.any():
        place = ", ".join(map(str, np.argwhere(broken)[0]))
        raise ValueError(
            f"{name} must be finite and not negative, but {name}[{place}] is {array[broken][0]}"
        )
    return array


def read_only(array: Array) -> Array:
    array.flags.writeable = False
    return array


@cache
def _installed_memory() -> float:
    """In bytes: the machine's, or less in a container."""
    sizes = [math.inf]
    with contextlib.suppress(AttributeError, ValueError, OSError):
        sizes.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    with contextlib.suppress(ValueError, OSError), open("/sys/fs/cgroup/memory.max") as file:
        sizes.append(int(file.read()))
    return min(sizes)


def require_memory(size: float, purpose: str) -> None:
    """Refuse an allocation of `size` bytes that this process cannot hold."""
    if size < _NEGLIGIBLE_BYTES:
        return
    available = _installed_memory()
    with contextlib.suppress(ImportError):
        import resource

        caps = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
        available = min([available, *(cap for cap in caps if cap != resource.RLIM_INFINITY)])
    if size > available:
        raise ValueError(
            f"{purpose} needs about {size / 1e9:.3g} GB, and this process may use "
            f"{available / 1e9:.3g} GB; choose a smaller size"
        )


def require_edges(m: float, purpose: str = "a graph of this model", bytes_each: int = 8) -> None:
    """Refuse more edges than a graph, or this machine, can hold."""
    if not m <= MAX_EDGES:
        raise ValueError(
            f"{purpose} would have about {m:.3g} edges, too many: a graph holds at most "
            f"{MAX_EDGES}. Make it smaller or sparser"
        )
    require_memory(bytes_each * m, f"{purpose}, with {m:.3g} edges,")
