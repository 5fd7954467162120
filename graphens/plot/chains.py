"""Figures of a Markov chain itself: all of its states, and its steps one by one."""

from __future__ import annotations

import re
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from graphens.arguments import whole_number
from graphens.chains.step import Step
from graphens.exact.transitions import Transitions
from graphens.graph.graph import Graph, with_edges
from graphens.plot import drawing
from graphens.plot.style import BLUE, GREY, INK, RED, axes
from graphens.samplers.chain import Chain

if TYPE_CHECKING:
    from matplotlib.animation import FuncAnimation
    from matplotlib.axes import Axes

_MAX_STATES, _PICTURED_STATES = 200, 24
_BUTTONS = {
    "minus": "−",
    "fast-backward": "|«",
    "step-backward": "‹",
    "play fa-flip-horizontal": "◄",
    "pause": "||",
    "play": "►",
    "step-forward": "›",
    "fast-forward": "»|",
    "plus": "+",
}


def state_graph(transitions: Transitions, *, ax: Axes | None = None) -> Axes:
    """Each state of a chain as a small picture, joined by lines as thick as the flow between.

    Parameters
    ----------
    transitions : Transitions
        From `transition_matrix`, for up to 200 graphs. Beyond 24, each is a dot.
    {ax}

    Returns
    -------
    matplotlib.axes.Axes
        Where it was drawn.

    See Also
    --------
    transition_matrix, plot.animate

    Examples
    --------
    >>> import graphens as ge
    >>> chain = ge.transition_matrix(ge.Microcanonical([1, 1, 1], [1, 1, 1]))
    >>> ax = ge.plot.state_graph(chain)
    """
    from matplotlib.patches import Circle

    if not isinstance(transitions, Transitions) or len(transitions.graphs) > _MAX_STATES:
        raise ValueError(
            f"this needs the result of transition_matrix, for up to {_MAX_STATES} graphs"
        )
    ax, count = axes(ax, (6.2, 6.2)), len(transitions.graphs)
    angles = 2 * np.pi * np.arange(count) / count
    points = np.column_stack([np.sin(angles), np.cos(angles)])
    flow = transitions.probabilities[:, None] * transitions.matrix
    flow = np.triu(flow + flow.T, 1)
    radius = min(0.8 * np.sin(np.pi / max(count, 2)), 0.3)
    # Links leave each picture on its inner side and bend inwards, so none passes under another.
    ends, t = points * (1 - radius * (count <= _PICTURED_STATES)), np.linspace(0, 1, 24)[:, None]
    for i, j in np.argwhere(flow):
        curve = (1 - t) ** 2 * ends[i] + t**2 * ends[j] + 0.55 * t * (1 - t) * (ends[i] + ends[j])
        ax.plot(*curve.T, color=GREY, linewidth=0.4 + 2.2 * flow[i, j] / flow.max(), zorder=0)
    if count > _PICTURED_STATES:
        ax.scatter(
            *points.T, 60 * transitions.probabilities / transitions.probabilities.max(), BLUE
        )
    for point, graph, probability in zip(points, transitions.graphs, transitions.probabilities):
        if count <= _PICTURED_STATES:
            ax.add_patch(Circle(point, radius, facecolor="white", edgecolor=GREY, linewidth=0.8))
            box = [*(point - 0.9 * radius), 1.8 * radius, 1.8 * radius]
            inset = ax.inset_axes(box, transform=ax.transData)
            drawing.draw(inset, graph, size=min(0.3 + 1.2 * radius, 0.8), labels=False)
            ax.text(
                *point * (1.12 + radius),
                f"{probability:.3f}",
                ha="center",
                va="center",
                fontsize=8,
                color=INK,
            )
    reach = 1.25 + radius
    ax.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    ax.set_title("states, their probabilities, and the flow between them", fontsize=10)
    ax.set_axis_off()
    return ax


def animate(
    chain: Chain, steps: int = 20, *, seconds: float = 1.0, ax: Axes | None = None
) -> FuncAnimation:
    """Step a chain, and show each proposal and its fate.

    Dotted edges would go, and dashed ones would come.

    Parameters
    ----------
    chain : Chain
        From ``ensemble.chain()``, on up to 500 nodes. It is advanced.
    steps : int, default 20
        How many to take, up to 1000.
    seconds : float, default 1.0
        How long each is shown.
    {ax}

    Returns
    -------
    matplotlib.animation.FuncAnimation
        It plays in a notebook, and its ``save`` stores it.

    See Also
    --------
    Chain.explain, plot.state_graph

    Examples
    --------
    >>> import graphens as ge
    >>> chain = ge.Canonical(5, 4).chain(seed=1)
    >>> page = ge.plot.animate(chain, 2).to_jshtml()
    >>> chain.steps
    2
    """
    if not isinstance(chain, Chain) or chain.graph.n > drawing.MAX_NODES:
        raise ValueError(f"this needs ensemble.chain(), on up to {drawing.MAX_NODES} nodes")
    frames = [
        (chain.graph, chain.explain())
        for _ in range(whole_number(steps, "steps", minimum=1, maximum=1000))
    ]
    own_figure, ax = ax is None, axes(ax, (4.2, 4.4))
    positions = drawing.layout(frames[0][0])

    def show(i: int) -> None:
        ax.clear()
        _draw_proposal(ax, *frames[i], positions)

    animation = _animation_class()(ax.figure, show, len(frames), interval=1000 * seconds)
    if own_figure:  # or a notebook would show the first frame a second time
        from matplotlib import pyplot

        pyplot.close(ax.figure)
    return animation


def _draw_proposal(ax: Any, graph: Graph, step: Step, positions: Any) -> None:
    edges = [*map(tuple, graph.edges.tolist())]
    styles: list[dict[str, Any]] = [{} for _ in edges]
    for removed in step.removed:
        row = next(i for i, edge in enumerate(edges) if edge == removed and not styles[i])
        styles[row] = {"edgecolor": RED, "linestyle": ":", "linewidth": 2.5}
    styles += [{"edgecolor": BLUE, "linestyle": "--", "linewidth": 2.5} for _ in step.added]
    both = with_edges(graph, np.array([*edges, *step.added], np.int32).reshape(-1, 2))
    if not step.added:
        both.edge_data.update(graph.edge_data)
    for flipped in step.signs:
        styles[edges.index(flipped)] = {"linewidth": 4}
    drawing.draw(
        ax, both, size=1.0, labels=graph.n <= 40, positions=positions, edge_styles=styles or [{}]
    )
    verdict = "accepted" if step.accepted else "rejected"
    title = f"step {step.number}: probability {step.probability:.2g}, {verdict}"
    ax.set_title(title + (f"\n{step.edit:.44}" if step.spins or step.signs else ""), fontsize=11)


@cache
def _animation_class() -> type:
    from matplotlib.animation import FuncAnimation

    class Animation(FuncAnimation):
        def _repr_html_(self) -> str:
            # Matplotlib's player fetches its icons from the web, so offline its buttons are blank.
            page = re.sub(r"<link[^>]*font-awesome[^>]*>", "", self.to_jshtml())
            for icon, text in _BUTTONS.items():
                page = page.replace(f'<i class="fa fa-{icon}"></i>', text)
            return page

        def __repr__(self) -> str:
            return "<Animation of a chain>"

    return Animation
