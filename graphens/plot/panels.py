"""The picture of a live run: its graph, a trace and a histogram, side by side."""

import io
from typing import TYPE_CHECKING

import numpy as np

from graphens.arguments import Array
from graphens.graph.graph import Graph, with_edges
from graphens.plot import drawing
from graphens.plot.live_run import LiveRun
from graphens.plot.sliders import value_in_words
from graphens.plot.style import BLUE, GREY, axes, label

if TYPE_CHECKING:
    from PIL.Image import Image

_BINS, _GIF_COLORS = 30, 32
_SMALL_MOVES = np.linspace(0.08, 0.005, 20)


class Panels:
    """Its figure is not pyplot's, so a notebook does not show it a second time."""

    def __init__(self) -> None:
        from matplotlib.backends.backend_agg import FigureCanvasAgg
        from matplotlib.figure import Figure

        figure = Figure(figsize=(9, 3.2), dpi=80, facecolor="white")
        self._canvas, self._heading = FigureCanvasAgg(figure), figure.suptitle("", y=0.97)
        self._graph = figure.add_axes((0, 0, 0.34, 0.92))
        self._trace = axes(figure.add_axes((0.42, 0.16, 0.39, 0.7)))
        self._histogram = axes(figure.add_axes((0.83, 0.16, 0.15, 0.7), sharey=self._trace))
        self._histogram.tick_params(labelleft=False)
        self._histogram.set(xticks=[], xlabel="share of draws\nat this setting")
        self._trace.locator_params(nbins=4)
        self._shown: Graph | None = None
        self._positions = np.zeros((0, 2))

    def picture(self, run: LiveRun) -> "Image":
        from PIL import Image

        setting = ", ".join(f"{name} = {value_in_words(x)}" for name, x in run.point.items())
        self._heading.set_text(label(setting))
        # Clearing the axes would build their ticks anew, which takes longer than all the rest.
        for ax in self._graph, self._trace, self._histogram:
            for artist in [*ax.lines, *ax.collections, *ax.patches, *ax.texts]:
                artist.remove()
        self._draw_graph(run.graph)
        self._draw_values(run)
        self._canvas.draw()
        return Image.fromarray(np.asarray(self._canvas.buffer_rgba())).convert("RGB")

    def _draw_graph(self, graph: Graph) -> None:
        is_crowded = graph.m > drawing.MAX_EDGES
        self._graph.set_title(
            (f"{graph.m} edges, too many to draw" if is_crowded else ""), y=0, fontsize=9
        )
        graph = with_edges(graph, graph.edges[:0]) if is_crowded else graph
        if self._shown is None or self._shown.n != graph.n or not drawing.has_springs(graph):
            self._positions = drawing.layout(graph)
        elif self._shown != graph:  # the nodes drift, so that the eye can follow them
            self._positions = drawing.springs(self._positions, graph.edges, _SMALL_MOVES)
        self._shown = graph
        size = min(1.0, (25 / max(graph.n, 1)) ** 0.5)
        drawing.draw(self._graph, graph, size=size, labels=False, positions=self._positions)
        if not graph.has_loops:
            self._graph.set(xlim=(-1.1, 1.1), ylim=(-1.1, 1.1))

    def _draw_values(self, run: LiveRun) -> None:
        trace, first = self._trace, run.times[0]
        trace.plot(run.times, run.values, color=BLUE, linewidth=1)
        changes = [time for time in run.changes if time >= first]
        marks = {"color": GREY, "linewidth": 0.6, "alpha": 0.5, "zorder": 0}
        trace.vlines(changes, 0, 1, transform=trace.get_xaxis_transform(), **marks)
        recent, kept = (np.array(x)[np.isfinite(x)] for x in (run.values, run.since_change))
        both = np.r_[recent, kept] if len(recent) else np.zeros(1)
        margin = 0.05 * np.ptp(both) or 0.5
        trace.set(xlim=(first, run.time), ylim=(both.min() - margin, both.max() + margin))
        trace.set_xlabel("attempted moves" if run.has_chain else "draws")
        trace.set_ylabel(label(run.observable.__name__))
        if len(kept):
            counts, borders = np.histogram(kept, _borders(kept, np.ptp(both) or 1))
            shape = {"orientation": "horizontal", "fill": True, "color": BLUE}
            self._histogram.stairs(counts / len(kept), borders, **shape)
            self._histogram.set_xlim(0, 1.05 * counts.max() / len(kept))


def _borders(values: Array, span: float) -> Array:
    """Values on a lattice get equally many in each bin, or the bars would form a comb."""
    gaps = np.diff(np.unique(values))
    step = gaps[gaps > 1e-9 * span].min(initial=span) if len(gaps) else span / _BINS
    width = step * np.ceil(span / _BINS / step - 1e-9)
    count = int((np.ptp(values) + step / 2) // width) + 1
    return values.min() - step / 2 + width * np.arange(count + 1)


def png(picture: "Image") -> bytes:
    picture.save(buffer := io.BytesIO(), "png", compress_level=1)
    return buffer.getvalue()


def gif(pictures: list["Image"], seconds: float) -> bytes:
    """With one small palette, so that only what changes between frames is stored."""
    from PIL import Image

    samples = Image.fromarray(np.concatenate([np.asarray(x) for x in pictures[::4]]))
    palette = samples.quantize(_GIF_COLORS, Image.Quantize.MAXCOVERAGE)
    first, *rest = (x.quantize(palette=palette, dither=Image.Dither.NONE) for x in pictures)
    buffer = io.BytesIO()
    first.save(buffer, "gif", save_all=True, append_images=rest, duration=1000 * seconds, loop=0)
    return buffer.getvalue()
