"""The colours and sizes of nodes that show their data, and the legend of both."""

from typing import Any

import numpy as np

from graphens.arguments import Array, non_negative
from graphens.formatting import rounded
from graphens.graph.columns import classes_of, is_missing_value
from graphens.graph.edge_weights import as_floats
from graphens.graph.frame import holds_numbers
from graphens.graph.graph import Graph
from graphens.graph.node_order import NodeOrder
from graphens.graph.per_node import per_node, spelled
from graphens.plot.style import BLUE, GREEN, INK, ORANGE, PURPLE, RED, SKY, literal

_PALETTE = (BLUE, ORANGE, GREEN, RED, SKY, PURPLE, "#F0E442", "#666666")
_MOST_LEVELS = 20  # that can be told apart
_SMALLEST, _LARGEST = 0.25, 3.0  # as factors of the usual area


def _column(graph: Graph, given: Any, name: str) -> tuple[str, Array]:
    """Its title, and its values."""
    title = given if isinstance(given, str) else getattr(given, "name", None) or ""
    column = per_node(NodeOrder(graph).labels(given, name), range(graph.n), name)
    if column.ndim != 1:
        raise ValueError(f"{name} must have one value for each node, not the shape {column.shape}")
    return literal(str(title)), column


class NodeColors:
    """A missing value is white."""

    def __init__(self, graph: Graph, given: Any) -> None:
        self.title, column = _column(graph, given, "color")
        self._is_known = np.array([not is_missing_value(x) for x in column.tolist()], bool)
        self.levels, self._codes = classes_of(column[self._is_known], "color")
        self.numbers = None
        if holds_numbers(column):
            numbers = as_floats(column[self._is_known])
            self.numbers = (
                numbers if len(self.levels) > len(_PALETTE) or (numbers % 1).any() else None
            )
        if self.numbers is None and len(self.levels) > _MOST_LEVELS:
            raise ValueError(
                f"color has {len(self.levels)} labels, but only {_MOST_LEVELS} colours can be told "
                "apart; give the rarest ones a common label"
            )

    def palette(self, is_pale: bool) -> Any:
        """A colour map of the levels or of the numbers. It is pale if names are written on it."""
        from matplotlib import colormaps
        from matplotlib.colors import ListedColormap, to_rgba_array

        if self.numbers is not None:
            colors = colormaps["viridis"](np.arange(256))
        else:
            is_few = len(self.levels) <= len(_PALETTE)
            colors = to_rgba_array(_PALETTE) if is_few else colormaps["tab20"](np.arange(20))
        return ListedColormap(0.6 * colors + 0.4 if is_pale else colors)

    def scale(self, is_pale: bool) -> Any:
        from matplotlib.cm import ScalarMappable

        scale = ScalarMappable(cmap=self.palette(is_pale))
        scale.set_array(self.numbers)
        return scale

    def faces(self, is_pale: bool) -> Array:
        faces = np.ones((len(self._is_known), 4))
        if self.numbers is None:
            faces[self._is_known] = self.palette(is_pale)(self._codes)
        else:
            faces[self._is_known] = self.scale(is_pale).to_rgba(self.numbers)
        return faces

    def entries(self, is_pale: bool) -> list[tuple[str, Any]]:
        """The texts and colours of the legend."""
        levels, palette = self.levels if self.numbers is None else [], self.palette(is_pale)
        found = [(literal(spelled(level)), palette(i)) for i, level in enumerate(levels)]
        return found if self._is_known.all() else [*found, ("missing", "white")]


class NodeAreas:
    def __init__(self, graph: Graph, given: Any) -> None:
        self.title, column = _column(graph, given, "size")
        self.values = non_negative(as_floats(column), "size")
        self.factors = self.factor(self.values)

    def factor(self, values: Any) -> Any:
        return _SMALLEST + (_LARGEST - _SMALLEST) * values / (self.values.max(initial=0) or 1)


def add_legend(
    ax: Any, colors: NodeColors | None, areas: NodeAreas | None, is_pale: bool, area: float
) -> None:
    """`area` is that of a usual node."""
    from matplotlib.lines import Line2D

    def entry(text: str, color: Any = "white", size: float = 8) -> Any:
        marks: Any = {"marker": "o", "markersize": size, "markeredgewidth": 0.5, "linestyle": ""}
        return Line2D([], [], label=text, markerfacecolor=color, markeredgecolor=INK, **marks)

    entries = []
    if colors:
        if colors.numbers is not None:
            ax.figure.colorbar(
                colors.scale(is_pale), ax=ax, label=colors.title, shrink=0.6, location="left"
            )
        entries += [entry(*pair) for pair in colors.entries(is_pale)]
    if areas and len(areas.values):
        for value in np.unique(np.quantile(areas.values, [0, 0.5, 1], method="nearest")):
            text = f"{areas.title or 'size'} {rounded(value, 3)}"
            entries.append(entry(text, size=(area * areas.factor(value)) ** 0.5))
    if entries:
        title = colors.title if colors and colors.numbers is None else None
        place = {
            "loc": "center left",
            "bbox_to_anchor": (1, 0.5),
            "labelspacing": 1.4 if areas else 0.5,
        }
        ax.legend(handles=entries, title=title, frameon=False, **place)
