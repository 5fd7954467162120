"""Writing a file so that a failure or an interruption leaves the old one whole."""

import contextlib
import os
import secrets
import shutil
from collections.abc import Iterator
from typing import BinaryIO

from graphens.io.source import Path


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    if os.path.exists(path) and not os.path.isfile(path):  # a pipe or a device cannot be replaced
        try:
            with open(path, "wb") as stream:
                yield stream
        except OSError as error:
            raise _naming(error, path, None) from None
        return
    target = os.path.realpath(path)
    folder, name = os.path.split(target)
    if not os.path.isdir(folder):
        raise FileNotFoundError(f"cannot write {path}: its folder does not exist; create it first")
    if os.path.exists(target) and not os.access(target, os.W_OK):
        raise PermissionError(f"cannot write {path}: the file is read-only")
    partial = os.path.join(folder, f".{name[:100]}.{secrets.token_hex(4)}.partial")
    try:
        with open(partial, "xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if os.path.exists(target):
            shutil.copymode(target, partial)
        os.replace(partial, target)
    except OSError as error:
        raise _naming(error, path, partial) from None
    finally:
        with contextlib.suppress(OSError):
            os.remove(partial)


def _naming(error: OSError, path: Path, partial: str | None) -> OSError:
    """The same error with the user's path, in place of none or of the temporary one."""
    if error.errno is None or error.filename not in (None, partial):
        return error
    return OSError(error.errno, error.strerror, os.fspath(path))
