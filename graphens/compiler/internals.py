"""Which of Numba's internals may be used.

Four modules of this folder build on them: `cache`, `fragment` (with `lean`), `calls` and
`handles`. Each is used only if it imports and its `check` runs a small kernel rightly. Otherwise
the public interface does the job, more slowly and with the same graphs, and a notice says so.
`GRAPHENS_PUBLIC_NUMBA=1` forces that.
"""

import importlib
import os
from functools import cache
from typing import Any

import numba

from graphens.compiler import store
from graphens.compiler.digest import code_text
from graphens.compiler.notice import compiling
from graphens.compiler.stamp import entry_name
from graphens.errors import warn

TESTED_NUMBA = "numba>=0.61,<0.69"

_IS_FORCED_OFF = os.environ.get("GRAPHENS_PUBLIC_NUMBA", "0") not in ("", "0")
_modules: dict[str, Any] = {}
_failures: list[str] = []


def usable(name: str) -> Any:
    """That module, or None."""
    if _IS_FORCED_OFF or numba.config.DISABLE_JIT:
        return None
    if name not in _modules:
        try:
            # Listed before its check, which uses it.
            _modules[name] = importlib.import_module(f"graphens.compiler.{name}")
            _check_once(name, _modules[name])
        except Exception as error:  # whatever another Numba may raise
            _modules[name] = None
            _notice_failure(error)
    return _modules[name]


def _check_once(name: str, module: Any) -> None:
    """A check takes up to a second, so a pass is kept on disk until Numba's code changes."""
    code = [code_text(function.__code__) for function in module.RELIES_ON]
    entry = entry_name(f"checked-{name}", code)
    if store.read(entry) is None:
        with compiling("a test of Numba"):
            module.check()
        store.write(entry, b"")


def _notice_failure(error: Exception) -> None:
    _failures.append(f"{type(error).__name__}: {error}".splitlines()[0])
    if len(_failures) == 1:
        warn(
            f"graphens cannot use the internals of Numba {numba.__version__} ({_failures[0]}). "
            "Results are the same, but compiling may take minutes in each process. To get a "
            f"tested version, run: pip install --force-reinstall '{TESTED_NUMBA}'"
        )


@cache
def _options_of_jit() -> Any:
    return getattr(getattr(numba.jit(lambda: 0), "targetdescr", None), "options", None)


def known_options(**options: bool) -> dict[str, bool]:
    """Those that this Numba has. They are not documented, and only save time."""
    if _IS_FORCED_OFF:
        return {}
    return {name: value for name, value in options.items() if hasattr(_options_of_jit(), name)}
