"""MATLAB's .mat, which SciPy reads once its structure is checked: damage would crash SciPy."""

import io
import math
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from graphens.arguments import require_memory
from graphens.errors import warn
from graphens.graph.graph import Graph
from graphens.io.binary.arrays import checked_sparse, damage_named, graphs_in
from graphens.io.options import Options
from graphens.io.source import BYTES_PER_BYTE, BrokenFile

_HEADER_BYTES, _STEP = 128, 2**16
# The types of elements, and the classes of arrays.
_MATRIX, _COMPRESSED, _NUMBERS = 14, 15, {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _CHAR, _SPARSE, _LAST_NUMERIC = 1, 2, 4, 5, 15
_IS_COMPLEX = 0x800


def read_matlab(data: bytes, options: Options) -> Iterator[Graph]:
    from scipy.io import loadmat

    has_objects = False
    with damage_named("MATLAB file"):
        if 0 not in data[:4]:  # version 4 has no header, and no elements
            data, has_objects = _without_objects(data)
        variables = loadmat(io.BytesIO(data))
        arrays = dict(item for k, x in variables.items() if k[:2] != "__" for item in _inside(k, x))
    if has_objects:
        message = "a MATLAB object, such as a graph or a table, is not read; save adjacency(G)"
        if not arrays:
            raise BrokenFile(message)
        warn(message)
    yield from graphs_in(arrays, options, stacked_along=2)


def _inside(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """The numeric arrays in a variable, which may be a structure or a cell array."""
    if hasattr(value, "tocoo") or value.dtype.kind in "biufc":
        yield name, checked_sparse(value)
    elif value.dtype.names or value.dtype == object:
        for i, item in enumerate(value.flat):
            for field in value.dtype.names or [None]:
                title = (
                    name + (f"({i + 1})" if value.size > 1 else "") + (f".{field}" if field else "")
                )
                if (inner := item[field] if field else item) is not None:
                    yield from _inside(title, inner)


def _without_objects(data: bytes) -> tuple[bytes, bool]:
    """The same file, unpacked, with only plain arrays; and whether it had others."""
    order = "<" if data[126:128] == b"IM" else ">"
    kept: list[Any] = [data[:_HEADER_BYTES]]
    has_objects = False
    for kind, body in _elements(memoryview(data)[_HEADER_BYTES:], order):
        if kind == _COMPRESSED:
            ((kind, body),) = _elements(_inflated(body, sum(map(len, kept))), order)
        if _is_plain(kind, body, order):
            kept += struct.pack(f"{order}II", kind, len(body)), body
        else:
            has_objects = True
    return b"".join(kept), has_objects


def _inflated(body: memoryview, held: int) -> memoryview:
    inflater, whole = zlib.decompressobj(), bytearray()
    for start in range(0, len(body), _STEP):
        whole += inflater.decompress(body[start : start + _STEP])
        require_memory(BYTES_PER_BYTE * (held + len(whole)), "unpacking this file")
    return memoryview(whole)


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    position = 0
    while position < len(data):
        kind, size = struct.unpack_from(f"{order}II", data, position)
        start, room = position + 8, size if kind == _COMPRESSED else size + -size % 8
        if kind >> 16:  # up to four bytes fit in the tag
            kind, size, start, room = kind & 0xFFFF, kind >> 16, position + 4, 4
        if size > min(room, len(data) - start):
            raise ValueError("an element runs past its end")
        yield kind, data[start : start + size]
        position = start + room


def _is_plain(kind: int, body: memoryview, order: str) -> bool:
    """False for an object. An array must have just the parts that its class calls for."""
    if kind != _MATRIX:
        raise ValueError("an element is no array")
    if not body:
        return True
    parts = list(_elements(body, order))
    flags, _ = struct.unpack(f"{order}II", parts[0][1])
    form, rest = flags & 0xFF, parts[3:]
    if form not in (_CELL, _STRUCT, *range(_CHAR, _LAST_NUMERIC + 1)):
        return False
    shape = np.frombuffer(parts[1][1], f"{order}i4").tolist()
    count = math.prod(shape)
    if len(shape) < 2 or min(shape) < 0 or (form != _SPARSE and count > len(body)):
        raise ValueError("an array is larger than its data")
    if form == _STRUCT:
        (_, length), (_, names), *rest = rest
        count *= len(names) // max(struct.unpack(f"{order}i", length)[0], 1)
    elif form != _CELL:
        count = (3 if form == _SPARSE else 1) + bool(flags & _IS_COMPLEX)
    is_nested = form in (_CELL, _STRUCT)
    if len(rest) != count or not (is_nested or all(kind in _NUMBERS for kind, _ in rest)):
        raise ValueError("an array lacks some of its parts")
    return not is_nested or all(_is_plain(*part, order) for part in rest)
