"""The warnings and errors of graphens."""

import os
import sys
import warnings
from types import FrameType

PACKAGE_FOLDER = os.path.dirname(__file__) + os.sep


class ConvergenceWarning(UserWarning):
    """A chain may not have sampled its whole ensemble.

    Its message says what was seen, and what to change. Errors and averages may be wrong until then.

    See Also
    --------
    measure, phases, temper

    Examples
    --------
    >>> import graphens as ge
    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", ge.ConvergenceWarning)  # stop at the first
    ...     run = ge.measure(ge.Gnm(5, 4), "edges", seed=1)
    """


class PluginError(TypeError):
    """A user's move, weight or observable does not compile."""


class AuditError(ValueError):
    """A user's `change` disagrees with its `value` or `log_weight`."""


def is_watched() -> bool:
    """Whether a person sees standard error as it is written: in a terminal or a notebook."""
    return "ipykernel" in sys.modules or getattr(sys.stderr, "isatty", bool)()


def is_called_from_graphens() -> bool:
    """Whether our own code has called the function that asks this."""
    return sys._getframe(2).f_code.co_filename.startswith(PACKAGE_FOLDER)


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the first line outside graphens, which is the one the user can change."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame is not None and frame.f_code.co_filename.startswith(PACKAGE_FOLDER):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, category, stacklevel=level)
