"""A model to play with: sliders in a notebook, and an animation anywhere else."""

import base64
import html
import importlib.util
import itertools
import pathlib
from collections.abc import Callable, Mapping
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from graphens.arguments import whole_number
from graphens.graph.graph import Graph
from graphens.io.source import Path
from graphens.observables.lookup import look_up
from graphens.observables.statistic import Statistic
from graphens.plot.live_run import LiveRun
from graphens.plot.panels import Panels, gif
from graphens.plot.sliders import Range, Slider, sliders_for
from graphens.rng.seeds import Seed, child, seed_sequence
from graphens.samplers.model import Model

if TYPE_CHECKING:
    from graphens.plot.controls import Controls

_FRAMES, _SECONDS = 21, 0.4
_WIDGET = "application/vnd.jupyter.widget-view+json"


def explore(
    build: Callable[..., Model],
    /,
    observable: str | Statistic | Callable[[Graph], float] | None = None,
    *,
    start: Graph | Model | None = None,
    thin: int | None = None,
    seed: Seed = None,
    **ranges: Range,
) -> "Explorer":
    """Watch a model while you change its parameters: the graph, a trace and a histogram.

    End a notebook's cell with it, and there is a slider for each range and a play button. The
    stop button begins again. That needs ipywidgets, which is in the extra ``widgets``. Without
    widgets it shows an animation, in which the first slider goes up and down again.

    Parameters
    ----------
    build : callable
        Takes the parameters by name, and returns an ensemble or a model of up to 500 nodes.
    observable : str, Statistic or callable, optional
        One number to follow. By default the magnetization of spins, the balance of signs, the
        number of edges if a chain changes it, or else the number of triangles.
    start : graph or model, optional
        By default a draw from the ensemble without its weight.
    thin : int, optional
        The attempted moves between draws; by default about one for each edge or node. A frame
        has ten draws.
    {seed}
    **ranges : tuple or list
        For each parameter ``(low, high)``, ``(low, high, step)`` or a list of values. Whole
        numbers give whole values, so write ``(0.0, 1.0)`` for those between. A slider starts at
        the default of its argument in `build`, or else at its first value.

    Returns
    -------
    Explorer
        It shows itself in a notebook, and ``.save("name.gif")`` stores the animation.

    See Also
    --------
    plot.animate : Single steps of a chain.
    evolve, scan : The same experiments, with errors.

    Notes
    -----
    The chain has the local moves of `graphens.evolve`, and no burn-in. When a slider moves, the
    graph stays if the new ensemble holds it, so you can see relaxation and hysteresis. The
    histogram is of the draws since then, and need not be the equilibrium. Models without such a
    chain show independent draws.

    Examples
    --------
    >>> import graphens as ge
    >>> def magnet(coupling):
    ...     return ge.Spins(ge.construct.lattice(10, periodic=True), ge.weights.Ising(coupling))
    >>> ge.plot.explore(magnet, coupling=(0.0, 2.0))
    <Explorer of magnetization, with sliders for coupling>
    """
    sliders = sliders_for(build, ranges)
    followed = None if observable is None else look_up(observable)
    thin = None if thin is None else whole_number(thin, "thin", minimum=1)
    return Explorer(partial(LiveRun, build, followed, start, thin), sliders, seed_sequence(seed))


class Explorer:
    """The result of `explore`."""

    def __init__(
        self,
        begin: Callable[[np.random.SeedSequence, Mapping[str, object]], LiveRun],
        sliders: Mapping[str, Slider],
        seed: np.random.SeedSequence,
    ) -> None:
        self._begin, self._sliders, self._seed = begin, sliders, seed
        self._numbers = itertools.count(1)  # of the runs; 0 is that of the animation
        self._point = {name: slider.values[slider.first] for name, slider in sliders.items()}
        self._run = self._new_run(self._point)  # so that bad input fails at the call

    def save(self, path: Path) -> None:
        """Store the animation, in a file whose name ends in ``.gif``."""
        file = pathlib.Path(path)
        if file.suffix.lower() != ".gif":
            raise ValueError(f"the animation is a GIF; end the name {file.name!r} in .gif")
        file.write_bytes(self._animation)

    def __repr__(self) -> str:
        sliders = f", with sliders for {', '.join(self._sliders)}" if self._sliders else ""
        return f"<Explorer of {self._run.observable.__name__}{sliders}>"

    def _repr_mimebundle_(
        self, include: object = None, exclude: object = None
    ) -> dict[str, object]:
        """Both forms, because Python cannot know whether the reader's page has widgets."""
        bundle: dict[str, object] = {"text/plain": repr(self)}
        if importlib.util.find_spec("ipywidgets"):
            bundle[_WIDGET] = self._controls.box._repr_mimebundle_()[_WIDGET]
        try:
            source = "data:image/gif;base64," + base64.b64encode(self._animation).decode()
        except Exception:
            if _WIDGET in bundle:  # the sliders report a bad value if the user goes there
                return bundle
            raise
        words = html.escape(
            f"A graph, and a trace and histogram of {self._run.observable.__name__}"
        )
        return bundle | {"text/html": f'<img src="{source}" alt="{words}" style="max-width:100%">'}

    def _new_run(self, point: Mapping[str, object]) -> LiveRun:
        return self._begin(child(self._seed, next(self._numbers)), point)

    @cached_property
    def _controls(self) -> "Controls":
        from graphens.plot.controls import Controls

        return Controls(self._run, self._new_run, self._sliders)

    @cached_property
    def _animation(self) -> bytes:
        points = [self._point] * _FRAMES
        for name, slider in list(self._sliders.items())[:1]:
            places = (1 - abs(np.linspace(-1, 1, _FRAMES))) * (len(slider.values) - 1)
            points = [self._point | {name: slider.values[round(k)]} for k in places]
        run, panels, pictures = self._begin(child(self._seed, 0), points[0]), Panels(), []
        for point in points:
            run.move_to(point)
            run.advance()
            pictures.append(panels.picture(run))
        return gif(pictures, _SECONDS)
