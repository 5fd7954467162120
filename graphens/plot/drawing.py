"""Small graphs, with their loops, repeated edges and arrows."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from graphens.arguments import Array, numeric_array
from graphens.graph.configuration import SIGN, SPIN
from graphens.graph.edge_weights import as_floats
from graphens.graph.graph import Graph
from graphens.graph.node_order import NodeOrder
from graphens.graph.unobserved import as_observed
from graphens.hints import GraphLike, PerNode
from graphens.plot.node_looks import NodeAreas, NodeColors, add_legend
from graphens.plot.style import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, SKY, axes, label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MAX_NODES, MAX_EDGES = 500, 3000
_ON_A_CIRCLE, _LABELLED, _FEW_EDGES = 12, 40, 30
_RADIUS = 8.5  # of a node, in points
_COOLING = np.linspace(0.3, 0.002, 250)
_SIGNS: dict[float, dict[str, Any]] = {
    1: {"edgecolor": BLUE},
    -1: {"edgecolor": RED, "linestyle": "--"},
}


def graph(
    graph: GraphLike,
    *,
    positions: PerNode | None = None,
    labels: bool | None = None,
    color: PerNode | None = None,
    size: PerNode | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a graph of up to 500 nodes and 3000 edges.

    Spins colour the nodes, +1 red and -1 blue. Edges of sign +1 are blue, and of -1 red and dashed.

    Parameters
    ----------
    {graph}
    positions : array_like, dict or DataFrame, optional
        A point (x, y) for each node, in order or by name. By default ``node_data["position"]`` if
        that has such points; else a layout is made.
    labels : bool, optional
        Whether to write each node's name or number. By default, for up to 40 nodes.
    color : str, sequence, dict or Series, optional
        A key of `node_data`, or a value for each node. Labels, and up to eight distinct whole
        numbers, each get a colour and an entry in the legend. Other numbers get a colour bar.
    size : str, sequence, dict or Series, optional
        A key of `node_data`, or a number of at least 0 for each node. A node's area grows with it.
    {ax}

    Returns
    -------
    matplotlib.axes.Axes
        Where it was drawn.

    See Also
    --------
    Graph, plot.animate

    Examples
    --------
    >>> import graphens as ge
    >>> lattice = ge.construct.lattice((3, 3))
    >>> ax = ge.plot.graph(lattice, color=list("aaabbbccc"), size=lattice.degrees)
    """
    graph = as_observed(graph)
    if graph.n > MAX_NODES or graph.m > MAX_EDGES:
        raise ValueError(f"this draws up to {MAX_NODES} nodes and {MAX_EDGES} edges, not {graph}")
    positions = NodeOrder(graph)(positions, "positions")
    if positions is not None and numeric_array(positions, "positions").shape != (graph.n, 2):
        raise ValueError(f"positions must have the shape ({graph.n}, 2)")
    colors = None if color is None else NodeColors(graph, color)
    areas = None if size is None else NodeAreas(graph, size)
    ax = axes(ax, (5.4 if colors or areas else 4.2, 4.2))
    labels = graph.n <= _LABELLED if labels is None else labels
    scale = min(1.0, (_LABELLED / max(graph.n, 1)) ** 0.5) * (1 if labels else 0.6)
    faces, factors = colors and colors.faces(labels), areas and areas.factors
    draw(ax, graph, size=scale, labels=labels, positions=positions, faces=faces, areas=factors)
    add_legend(ax, colors, areas, labels, _node_area(scale, labels))
    return ax


def _node_area(size: float, labels: bool) -> float:
    """In square points."""
    return (2 * _RADIUS * size * (1 if labels else 0.55)) ** 2


def _spin_colors(spins: Array, is_pale: bool) -> Array:
    """Up is red and down is blue. A value has the same colour in every picture."""
    from matplotlib.colors import to_rgba_array

    palette = to_rgba_array([GREEN, RED, ORANGE, PURPLE, SKY, "#F0E442", GREY, INK, "white", BLUE])
    colors = palette[np.nan_to_num(spins).astype(int) % len(palette)]
    return (colors + 1) / 2 if is_pale else colors


def _has_positions(graph: Graph) -> bool:
    return "position" in graph.node_data and graph.node_data["position"].shape == (graph.n, 2)


def has_springs(graph: Graph) -> bool:
    """Whether its layout depends on its edges."""
    return graph.n > _ON_A_CIRCLE and graph.bipartite is None and not _has_positions(graph)


def layout(graph: Graph) -> Array:
    if _has_positions(graph):
        return graph.node_data["position"]
    if graph.bipartite is not None:
        sizes = graph.bipartite, graph.n - graph.bipartite
        heights = np.concatenate([np.linspace(1, -1, size + 2)[1:-1] for size in sizes])
        return np.column_stack([np.repeat([-0.6, 0.6], sizes), heights])
    angles = 2 * np.pi * np.arange(graph.n) / max(graph.n, 1)
    points = np.column_stack([np.sin(angles), np.cos(angles)])
    return springs(points, graph.edges) if has_springs(graph) else points


def springs(points: Array, edges: Array, reaches: Array = _COOLING) -> Array:
    """Edges pull, all nodes push, and the centre holds loose parts near."""
    points, length = points.copy(), 1.6 / np.sqrt(len(points))
    for reach in reaches:
        gaps = points[:, None] - points
        forces = (gaps * (length**2 / ((gaps**2).sum(axis=2) + 1e-6))[..., None]).sum(
            axis=1
        ) - 2 * points
        along = gaps[edges[:, 0], edges[:, 1]]
        pulls = along * np.linalg.norm(along, axis=1, keepdims=True) / length
        np.add.at(forces, edges[:, 0], -pulls)
        np.add.at(forces, edges[:, 1], pulls)
        points += forces * reach / np.maximum(np.linalg.norm(forces, axis=1, keepdims=True), reach)
    return points


def draw(
    ax: Any,
    graph: Graph,
    *,
    size: float,
    labels: bool,
    positions: Any = None,
    edge_styles: Sequence[dict[str, Any]] = (),
    faces: Any = None,
    areas: Any = None,
) -> None:
    """`size` scales nodes and lines. `edge_styles` may have a style for each edge.

    `faces` may have a colour for each node, and `areas` a factor for its area.
    """
    from matplotlib.collections import LineCollection
    from matplotlib.patches import Circle, FancyArrowPatch

    points = np.array(layout(graph) if positions is None else positions, float).reshape(-1, 2)
    if graph.n:
        points -= points.mean(axis=0)
        points /= np.linalg.norm(points, axis=1).max() or 1
    pairs = [(min(u, v), max(u, v)) for u, v in graph.edges.tolist()]
    copies, drawn = Counter(pairs), Counter[tuple[int, int]]()
    radius, width = _RADIUS * size, 1.4 * size**0.5
    areas = np.ones(graph.n) if areas is None else areas
    loop = 0.08 if graph.n > _ON_A_CIRCLE else 0.2 if labels else 0.28
    signs = np.sign(np.nan_to_num(as_floats(graph.edge_data.get(SIGN, np.zeros(graph.m)))))
    # A patch takes a millisecond to draw, so many plain edges go into one collection.
    is_plain = np.array([u != v and copies[u, v] == 1 for u, v in pairs], bool)
    is_plain &= graph.m > _FEW_EDGES and not graph.directed and not edge_styles
    thin = width * min(1.0, (2 * graph.n / max(graph.m, 1)) ** 0.5)
    for sign in np.unique(signs[is_plain]):
        style = {"edgecolor": INK, "linewidth": thin, "zorder": 1} | _SIGNS.get(sign, {})
        ax.add_collection(
            LineCollection(list(points[graph.edges[is_plain & (signs == sign)]]), **style)
        )
    for e in np.flatnonzero(~is_plain).tolist():
        (u, v), pair = graph.edges[e].tolist(), pairs[e]
        style = {"edgecolor": INK, "linewidth": width, "zorder": 1} | _SIGNS.get(signs[e], {})
        style |= edge_styles[e] if edge_styles else {}
        copy = drawn[pair]
        drawn[pair] += 1
        if u == v:
            r = loop * (1 + 0.45 * copy)
            outward = points[u] / np.linalg.norm(points[u]) if points[u].any() else np.array([0, 1])
            ax.add_patch(Circle(points[u] + r * outward, r, fill=False, clip_on=False, **style))
            continue
        bend = 0.36 * (copy - (copies[pair] - 1) / 2) * (1 if u < v else -1)
        shape: dict[str, Any] = {
            "arrowstyle": "-|>" if graph.directed else "-",
            "connectionstyle": f"arc3,rad={bend}",
        }
        ends: dict[str, Any] = {
            "shrinkA": 0,
            "shrinkB": radius * areas[v] ** 0.5 if graph.directed else 0,
            "mutation_scale": 14 * size,
        }
        ax.add_patch(
            FancyArrowPatch(
                points[u], points[v], facecolor=style["edgecolor"], **shape, **ends, **style
            )
        )

    second = np.arange(graph.n) >= (graph.n if graph.bipartite is None else graph.bipartite)
    for side, marker, color in ((~second, "o", BLUE), (second, "s", ORANGE)):
        face: Any = "white" if labels else color
        if faces is not None:
            color, face = INK, faces[side]
        elif SPIN in graph.node_data:
            color, face = INK, _spin_colors(as_floats(graph.node_data[SPIN])[side], labels)
        ax.scatter(
            *points[side].T,
            _node_area(size, labels) * areas[side],
            facecolors=face,
            marker=marker,
            edgecolors=color,
            linewidths=width / 3 if color == INK else width,
            zorder=2,
        )
    for point, name in zip(points, graph.names or range(graph.n)) if labels else ():
        ax.text(*point, label(str(name)), ha="center", va="center", fontsize=9, color=INK, zorder=3)
    reach = 1.15 + (2.6 * loop if graph.has_loops or not labels or edge_styles else 0)
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    ax.set_axis_off()
