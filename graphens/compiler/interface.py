"""The Python side of `handles`: the methods that a handle offers, and the handle itself."""

import itertools
import zlib
from collections.abc import Mapping
from typing import Any, ClassVar

from numba import types
from numba.extending import typeof_impl

from graphens.arguments import Array
from graphens.compiler.internals import usable

_serial = itertools.count()


class HandleType(types.Type):
    """`methods` has the Numba signature of each method, apart from `self`."""

    def __init__(self, role: str, methods: Mapping[str, Any], has_long_loops: bool) -> None:
        self.role, self.methods, self.has_long_loops = role, dict(methods), has_long_loops
        self.inner = tuple((name, kind.return_type, *kind.args) for name, kind in methods.items())
        # Symbols are named after types, so those of two interfaces must differ.
        mark = zlib.crc32(str((self.inner, has_long_loops)).encode())
        super().__init__(f"Handle({role}, {mark})")

    @property
    def key(self) -> Any:
        return self.name, self.inner


class Handle(tuple[int]):
    """The address of a table. It keeps the table alive, and the arrays that the table points to.

    It looks like a named tuple, whose type Numba finds without a call into Python.
    """

    numba_type: ClassVar[HandleType]
    table: Array
    value: Any


typeof_impl.register(Handle)(lambda handle, _context: handle.numba_type)


class Interface:
    """The methods that compiled code may call on any of several named tuples.

    Methods with long loops, such as those over a whole graph, are optimised more thoroughly.
    """

    def __init__(self, role: str, methods: Mapping[str, Any], has_long_loops: bool = False) -> None:
        kind = HandleType(role, methods, has_long_loops)
        members = {"numba_type": kind, "_fields": ("address",), "_asdict": None}
        self._class: type[Handle] = type(f"Handle{next(_serial)}", (Handle,), members)
        self.null = self._class((0,))  # which only stands for the type

    @property
    def numba_type(self) -> HandleType:
        return self._class.numba_type

    def handle(self, value: Any) -> Any:
        """Numbers in `value` are copied, and arrays are shared."""
        if not has_handles():
            return value
        table = usable("handles").new_table(value, self.null)
        handle = self._class((table.ctypes.data,))
        handle.table, handle.value = table, value
        return handle


def handle_at(kind: Handle, address: int) -> Any:
    """In compiled code: the handle with this address, and the interface of `kind`."""
    raise NotImplementedError("only for compiled code")


def has_handles() -> bool:
    """If not, a named tuple stands for itself, and its callers are compiled for each type."""
    return bool(usable("calls") and usable("handles"))
