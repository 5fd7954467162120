"""The folder of the disk cache: entries by name, checked when read and limited in total size.

Each entry is one file, written atomically. With no shared index, processes cannot race.
"""

import contextlib
import hashlib
import os
import tempfile
import uuid
from functools import cache
from pathlib import Path

import numba
import platformdirs

from graphens.errors import warn

_DEFAULT_MEGABYTES = 500  # over a thousand kernels
_SHARE_KEPT = 0.8  # of the limit after pruning, so that the next entries need none


@cache
def _candidates() -> list[Path]:
    """Never inside the package: pip would leave it behind, where it hides the next installation."""
    chosen = numba.config.CACHE_DIR
    users = platformdirs.user_cache_path("graphens", appauthor=False) / "jit"
    return [Path(chosen, "graphens"), users] if chosen else [users]


@cache
def folder() -> Path | None:
    """The first place that can be written to; None if there is none."""
    for place in _candidates():
        with contextlib.suppress(OSError):
            place.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=place).close()
            return place
    return None


def _checksum(name: str, content: bytes) -> bytes:
    return hashlib.sha256(name.encode() + content).digest()


def read(name: str) -> bytes | None:
    """None if the entry is missing or damaged. A folder that is read-only serves too."""
    for place in _candidates():
        with contextlib.suppress(OSError):
            stored = (place / name).read_bytes()
            if stored[:32] == _checksum(name, stored[32:]):
                with contextlib.suppress(OSError):
                    (place / name).touch()  # which marks it as used
                return stored[32:]
        if place == folder():
            break
    return None


def write(name: str, content: bytes) -> None:
    if (place := folder()) is None:
        _warn_once(f"cannot write to {_candidates()[0]}")
        return
    partial = place / f"{uuid.uuid4().hex}.partial"
    try:
        partial.write_bytes(_checksum(name, content) + content)
        partial.replace(place / name)
    except OSError as error:
        _warn_once(f"cannot write to {place} ({error.strerror})")
        with contextlib.suppress(OSError):
            partial.unlink()
    _prune(place, limit())


@cache
def _warn_once(problem: str) -> None:
    warn(
        f"graphens {problem}, so each new process must compile its code again. Results are not "
        "affected. Set the environment variable NUMBA_CACHE_DIR to a folder that you can write to"
    )


def limit() -> float:
    """In bytes."""
    text = os.environ.get("GRAPHENS_CACHE_MB") or str(_DEFAULT_MEGABYTES)
    with contextlib.suppress(ValueError):
        if float(text) >= 0:
            return float(text) * 1e6
    raise ValueError(f"GRAPHENS_CACHE_MB must be a number of megabytes, such as 500, not {text!r}")


def entries(place: Path) -> list[tuple[float, int, str]]:
    """(time of last use, bytes, path), oldest first. Earlier releases wrote to subfolders."""
    found = []
    for parent, _, names in os.walk(place):
        for path in (os.path.join(parent, x) for x in names if x.endswith((".bin", ".partial"))):
            with contextlib.suppress(OSError):  # another process may have removed it
                status = os.stat(path)
                found.append((status.st_mtime, status.st_size, path))
    return sorted(found)


def _prune(place: Path, most: float) -> None:
    found = entries(place)
    total = sum(size for _, size, _ in found)
    if total <= most:
        return
    for _, size, path in found:
        if total <= _SHARE_KEPT * most:
            break
        total -= size
        with contextlib.suppress(OSError):
            os.unlink(path)
