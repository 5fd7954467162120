"""A progress bar that appears only once a run has proved long."""

import importlib.util
import sys
import time
from contextlib import ExitStack
from typing import Any

from graphens.arguments import flag
from graphens.compiler.notice import shown_by
from graphens.errors import is_watched

_PATIENCE_SECONDS = 2.0
_WITH_BAR = "{l_bar}{bar}| {elapsed}<{remaining}{postfix}"
_WITHOUT_BAR = "{desc}: {elapsed}{postfix}"


def _bar_class() -> Any:
    """`tqdm.auto` would warn in a notebook without widgets, which can show a text bar."""
    shell = "IPython" in sys.modules and sys.modules["IPython"].get_ipython()
    has_widgets = hasattr(shell, "kernel") and importlib.util.find_spec("ipywidgets")
    return importlib.import_module("tqdm.notebook" if has_widgets else "tqdm.std").tqdm


class Progress:
    """`wanted` is True (at once), False (never), or None (late, in a terminal or a notebook).

    The bar never goes back. A run that begins another stage after its bar has moved, or that is
    `open_ended`, has no known length. It shows the number of its stage in place of a bar.
    """

    def __init__(self, wanted: bool | None, label: str, open_ended: bool = False) -> None:
        self._shows = is_watched() if wanted is None else flag(wanted, "progress")
        self._due = time.monotonic() + (_PATIENCE_SECONDS if wanted is None else 0)
        self._label, self._is_open_ended = label, open_ended
        self._bar: Any = None
        self._cleanup = ExitStack()
        self._stage, self._stage_started, self._is_trial = 0, time.monotonic(), False
        self._status = self._notice = ""

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_: Any) -> None:
        self._cleanup.close()
        self._bar = None

    def begin_stage(self, is_trial: bool = False) -> None:
        """Trial runs prepare the run, and do not move the bar."""
        self._stage, self._stage_started = self._stage + 1, time.monotonic()
        self._is_trial = is_trial
        if self._bar is not None and self._bar.n > 0:
            self._is_open_ended, self._bar.bar_format = True, _WITHOUT_BAR

    def show(self, fraction: float) -> None:
        """`fraction` is the share of the present stage that is done."""
        if self._bar is None and self._shows and time.monotonic() >= self._due:
            self._open(0.0 if self._is_trial or self._is_open_ended else fraction)
        if self._bar is None:
            return
        if self._is_open_ended:
            self._status = f"stage {self._stage}{self._time_left(fraction)}"
        elif self._is_trial:
            self._status = "trial runs"
        else:
            self._status = ""
            self._bar.update(max(min(fraction, 1.0) - self._bar.n, 0))
        self._describe()

    def _open(self, done: float) -> None:
        layout = _WITHOUT_BAR if self._is_open_ended else _WITH_BAR
        self._bar = _bar_class()(total=1.0, initial=done, desc=self._label, bar_format=layout)
        self._cleanup.callback(self._bar.close)
        self._cleanup.enter_context(shown_by(self._show_notice))

    def _time_left(self, fraction: float) -> str:
        spent = time.monotonic() - self._stage_started
        if spent < _PATIENCE_SECONDS or not 0 < fraction < 1:
            return ""
        return f", which needs about {spent * (1 - fraction) / fraction:.0f} s more"

    def _show_notice(self, notice: str) -> None:
        self._notice = notice
        self._describe()

    def _describe(self) -> None:
        text = self._notice or self._status
        if text or self._bar.postfix:  # the clock goes on, so that nothing looks stuck
            self._bar.set_postfix_str(text)
