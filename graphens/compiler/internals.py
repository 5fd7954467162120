"""Which of Numba's internals may be used.

Three modules of this folder build on them: `cache`, `fragment` (with `lean`) and `calls`. Each
is used only if it imports and passes its own `check`. Otherwise the public interface does the job,
more slowly and with the same graphs. `GRAPHENS_PUBLIC_NUMBA=1` forces that.
"""

import importlib
import os
from functools import cache
from typing import Any

import numba

# In the type name of every plug-in from outside the package. Such kernels stay off the disk.
USER_MARK = "__user"

_IS_FORCED_OFF = os.environ.get("GRAPHENS_PUBLIC_NUMBA", "0") not in ("", "0")


@cache
def usable(name: str) -> Any:
    """That module, or None."""
    if _IS_FORCED_OFF or numba.config.DISABLE_JIT:
        return None
    try:
        module = importlib.import_module(f"graphens.compiler.{name}")
        module.check()
    except Exception:  # whatever a later Numba may raise
        return None
    return module


def known_options(**options: bool) -> dict[str, bool]:
    """Those that this Numba has. They are not documented, and only save time."""
    targets = getattr(numba.jit(lambda: 0), "targetdescr", None)
    return {
        name: value
        for name, value in options.items()
        if not _IS_FORCED_OFF and hasattr(getattr(targets, "options", None), name)
    }
