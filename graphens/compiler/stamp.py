"""What goes into every kernel: the libraries, Numba's settings, and this folder's own code."""

import hashlib
import importlib.util
import sys
from typing import Any

import llvmlite
import numba
import numpy as np

from graphens.compiler.digest import code_text

# The modules that make code, or decide what an entry of the cache holds.
_MODULES = (
    *("cache", "calls", "digest", "facts", "fragment", "frozen", "handles", "interface"),
    *("intrinsics", "jit", "lean", "public_calls", "reading", "reference", "user_code", "vectors"),
)
_SETTINGS = (
    *("BOUNDSCHECK", "OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "ENABLE_AVX", "USING_SVML"),
    *("DEBUGINFO_DEFAULT", "DEBUG_NRT", "FULL_TRACEBACKS"),
)


def _module_text(name: str) -> str:
    """From its loader, which also reads a zip file or bare bytecode."""
    spec: Any = importlib.util.find_spec(f"graphens.compiler.{name}")
    return code_text(spec.loader.get_code(spec.name))


def _stamp() -> str:
    versions = sys.version, numba.__version__, llvmlite.__version__, np.__version__
    settings = [repr(getattr(numba.config, name, None)) for name in _SETTINGS]
    code = [_module_text(name) for name in _MODULES]
    return hashlib.sha256(repr((versions, settings, code)).encode()).hexdigest()


# Taken at import, so that it describes the code in memory even if the files change later.
STAMP = _stamp()


def entry_name(label: str, *key: object) -> str:
    """The name of a file in the cache. The label only tells a reader what it holds."""
    return f"{label}-{hashlib.sha256(repr((STAMP, key)).encode()).hexdigest()[:32]}.bin"
