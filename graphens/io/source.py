"""From a file's bytes to text, whatever compressed or encoded it."""

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from graphens.arguments import require_memory
from graphens.errors import warn

Path = str | os.PathLike[str]

LINE_END = re.compile(r"\r\n|\r|\n")
_PACKED: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"\xfd7zXZ\x00": lzma}
_PACKED |= {b"BZh%d%b" % (n, block): bz2 for n in range(1, 10) for block in (b"1AY&", b"\x17rE8")}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CHUNK = 2**26
# Parsing takes several times the size of the text.
BYTES_PER_BYTE = 6


class BrokenFile(ValueError):
    """A fault in a file's content. `naming` adds the file's name."""

    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message if line is None else f"line {line}: {message}")


@contextmanager
def naming(path: Path) -> Iterator[None]:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be the name of a file, not {path!r:.60}")
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{os.fspath(path)}: {error}") from None
    except MemoryError:
        raise ValueError(f"{os.fspath(path)}: it needs more memory than there is") from None


def line_at(text: str, position: int) -> int:
    return len(LINE_END.findall(text, 0, position)) + 1


def read_bytes(path: Path) -> bytes:
    require_memory(os.stat(path).st_size, "reading this file")
    with open(path, "rb") as file:
        return unpacked(file.read())


def unpacked(data: bytes) -> bytes:
    module = next((module for magic, module in _PACKED.items() if data.startswith(magic)), None)
    if module is None:
        return data
    try:
        with module.open(io.BytesIO(data)) as file:
            return drained(file)
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise BrokenFile(f"the compressed data is damaged or cut short ({error})") from None


def drained(file: Any) -> bytes:
    """All that a compressed stream holds, unless that outgrows the memory."""
    chunks: list[bytes] = []
    while chunk := file.read(_CHUNK):
        require_memory(BYTES_PER_BYTE * _CHUNK * len(chunks), "unpacking this file")
        chunks.append(chunk)
    return b"".join(chunks)


def decoded(data: bytes, encoding: str | None) -> str:
    known = encoding or _marked_encoding(data)
    try:
        text = data.decode(known or "utf-8")
    except LookupError:
        raise BrokenFile(f"there is no encoding {known!r}; try 'utf-8' or 'cp1252'") from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if known:
            raise BrokenFile(f"this is not {known} text; give the right encoding=", line) from None
        readable = data.decode("utf-8", "ignore")
        if len(readable.encode()) - len(readable) > len(data) - len(readable.encode()):
            raise BrokenFile(
                "this UTF-8 file has a stray byte; correct it, or give encoding=", line
            ) from None
        text = data.decode("latin-1").translate(_WINDOWS_1252)
        if "\0" not in text:
            warn(
                f"line {line} is not UTF-8, so the file was read as Windows-1252; "
                "if names look wrong, give encoding="
            )
    if "\0" in text:
        if len(re.findall("[\0-\x08\x0e-\x1a]", text[:10_000])) < 2:
            line = line_at(text, text.index("\0"))
            raise BrokenFile("the text has a NUL character; remove it", line)
        raise BrokenFile(
            "this is not a text file, nor in a known format; save it as CSV or GraphML"
        )
    text = text.removeprefix("\ufeff").removesuffix("\x1a")
    fenced = re.fullmatch(r"\s*```\w*(\s.*[\r\n])```\s*", text, re.S)  # copied from Markdown
    return fenced[1] if fenced else text


_WINDOWS_1252 = {b: bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(0x80, 0xA0)}


def _marked_encoding(data: bytes) -> str | None:
    for mark, name in _MARKS.items():
        if data.startswith(mark):
            return name
    head = data[:400]
    for name, zeros, letters in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if head[zeros::2].count(0) > len(head) // 4 > 4 * head[letters::2].count(0):
            return name
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["']([\w.-]+)""", head)
    return declared[1].decode() if declared and b"utf" not in declared[1].lower() else None
