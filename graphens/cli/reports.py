"""What the commands of analysis share: the methods, a figure, JSON, and workers."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from graphens.arguments import one_of
from graphens.cli.common import Arguments, Parser, whole
from graphens.io.atomic import replacing
from graphens.results.provenance import Result

_PICTURES = ("png", "pdf", "svg", "eps", "jpg", "jpeg")


def add_options(parser: Parser, figure: str) -> None:
    add = parser.add_argument
    add("--methods", action="store_true", help="also print a paragraph for a paper's methods")
    add("--plot", metavar="FILE", help=f"draw {figure}: {', '.join(_PICTURES)}")
    add("--json", action="store_true", help="print the result as JSON")
    add("--workers", type=whole, help="the number of threads (default: one for each core)")


def check_plot(arguments: Arguments) -> None:
    """So that mistakes show before the sampling, not after it."""
    if arguments.plot is not None:
        path = Path(arguments.plot)
        if not path.parent.is_dir():
            raise ValueError(f"--plot {path}: there is no folder {path.parent}")
        one_of(path.suffix[1:].lower(), "ending of --plot", _PICTURES)


def save_plot(
    arguments: Arguments, draw: Callable[[Any], Any], size: tuple[float, float], panels: int = 1
) -> None:
    """`draw` gets a list of axes, each of that size."""
    if arguments.plot is None:
        return
    from matplotlib.figure import Figure

    columns = min(panels, 3)
    rows = -(-panels // columns)
    figure = Figure((size[0] * columns, size[1] * rows), layout="constrained")
    draw([figure.add_subplot(rows, columns, i + 1) for i in range(panels)])
    with replacing(arguments.plot) as file:
        figure.savefig(file, format=Path(arguments.plot).suffix[1:].lower(), dpi=200)


def for_json(value: Any) -> Any:
    """It has neither NaN nor infinity."""
    return np.where(np.isfinite(value), np.asarray(value, object), np.array(None)).tolist()


def report(arguments: Arguments, result: Result, text: str, record: Callable[[], Any]) -> None:
    """A record of JSON holds the methods in any case."""
    if arguments.json:
        print(json.dumps(record()))
    else:
        print(f"{text}\n\n{result.methods()}" if arguments.methods else text)
