"""What all figures share. Series differ in line and marker too, so they read in grey."""

from typing import Any

from graphens.analysis.estimate import Estimate
from graphens.analysis.run import Run

# From Okabe and Ito's palette for colour-blind readers.
BLUE, RED, GREEN, ORANGE, PURPLE, SKY = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#E69F00",
    "#CC79A7",
    "#56B4E9",
)
INK, GREY = "#222222", "#999999"
_COLORS = (BLUE, RED, GREEN, PURPLE, ORANGE, SKY)
_LINES = ("-", "--", "-.", ":")
_MARKERS = "os^Dv"


def series_style(i: int) -> dict[str, Any]:
    return {"color": _COLORS[i % 6], "linestyle": _LINES[i % 4], "marker": _MARKERS[i % 5]}


def axes(ax: Any, size: tuple[float, float] = (5.5, 3.6)) -> Any:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=size, layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def chosen(result: Any, name: Any, default: str = "value") -> tuple[str, Estimate]:
    """An estimate and its label, from an `Estimate` or from a `Run` and perhaps a name."""
    if isinstance(result, Estimate):
        return str(name or default), result
    if not isinstance(result, Run):
        raise TypeError(
            f"expected the result of measure, or one estimate of it, not {result!r:.60}"
        )
    if name is None and len(result) > 1 and default not in result:
        raise ValueError(f"say which observable to plot: one of {', '.join(map(str, result))}")
    name = name or (default if default in result else next(iter(result)))
    return str(getattr(name, "__name__", name)), result[name]


def literal(text: str) -> str:
    """Users' text, which Matplotlib must not read as a formula."""
    return text.replace("$", r"\$")


def label(name: str) -> str:
    """The name of a statistic or a parameter, as words."""
    return literal(name.replace("_", " "))
