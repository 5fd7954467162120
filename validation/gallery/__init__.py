"""Known results, redrawn. Run one as `python -m validation.gallery.kesten_mckay`."""

from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from validation.checks import Row


def panels(count: int = 1) -> tuple[Figure, Any]:
    figure = Figure(figsize=(2 + 3.5 * count, 3.6), layout="constrained")
    return figure, figure.subplots(1, count)


def finish(script: str, figure: Figure, rows: list[Row]) -> None:
    """Write the figure beside its script, print the comparisons, and assert that all agree."""
    for ax in figure.axes:
        if ax.get_legend_handles_labels()[0]:  # a colour bar has none
            ax.legend(frameon=False)
    figure.savefig(Path(script).with_suffix(".png"), dpi=100, metadata={"Software": None})
    for row in rows:
        print(f"{row.check}: {row.result} (theory: {row.exact})")
    assert all(row.passed for row in rows), [row.check for row in rows if not row.passed]
