"""Showing the user that graphens is compiling, for as long as it does."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from graphens.errors import is_watched

# A progress bar that is on the screen puts a function here, and shows the text in its own line.
_displays: list[Callable[[str], None]] = []

_lock = threading.RLock()
_active: list[str] = []


def current_notice() -> str:
    """Empty while nothing compiles."""
    with _lock:
        return f"compiling {_active[0]}" if _active else ""


@contextmanager
def compiling(what: str) -> Iterator[None]:
    with _lock:
        _active.append(what)
        _show()
    try:
        yield
    finally:
        with _lock:
            _active.remove(what)
            _show()


class _Line:
    """A line of standard error that each text overwrites, and that an empty text clears."""

    def __init__(self) -> None:
        self._text = ""

    def show(self, notice: str) -> None:
        text = f"graphens: {notice} (first use only) ..." if notice else ""
        if text != self._text:
            print(f"\r{' ' * len(self._text)}\r{text}", end="", file=sys.stderr, flush=True)
            self._text = text


_line = _Line()


def _show() -> None:
    _line.show(current_notice() if is_watched() and not _displays else "")
    for display in _displays:
        display(current_notice())


@contextmanager
def shown_by(display: Callable[[str], None]) -> Iterator[None]:
    """Hand the notice to `display`, in place of a line of its own."""
    with _lock:
        _displays.append(display)
        _show()
    try:
        yield
    finally:
        with _lock:
            _displays.remove(display)
            _show()
