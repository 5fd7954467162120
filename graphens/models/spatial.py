"""Random graphs whose nodes lie in space."""

from __future__ import annotations

import math

import numpy as np

from graphens.arguments import flag, real_number, require_edges, require_memory, whole_number
from graphens.construct.assembly import assembled
from graphens.construct.proximity import geometric
from graphens.direct.space.close_pairs import MAX_AXES, close_pairs
from graphens.formatting import rounded
from graphens.graph.batch import Batch
from graphens.graph.graph import Graph
from graphens.samplers.model import DirectModel


class RandomGeometric(DirectModel):
    """`n` independent uniform points in the unit square, joined if less than `radius` apart.

    Samples have the points in ``node_data["position"]``.

    Parameters
    ----------
    {n}
    radius : float
        The distance below which two points are joined.
    dimension : int, default 2
        The number of axes: 1 gives the unit line, and 3 the cube.
    periodic : bool, default False
        Whether opposite faces are joined, to a torus.

    See Also
    --------
    construct.geometric, Hyperbolic

    Notes
    -----
    The draws are exact. They cost O(n + m) in up to three dimensions, and use a k-d tree in more.

    References
    ----------
    {geometric}

    Examples
    --------
    >>> import graphens as ge
    >>> graph = ge.models.RandomGeometric(100, 0.1, periodic=True).sample(seed=1)
    >>> graph.node_data["position"].shape
    (100, 2)
    """

    law_sources = ("geometric",)

    def __init__(
        self, n: int, radius: float, *, dimension: int = 2, periodic: bool = False
    ) -> None:
        self.template = Graph(n, [])
        self._radius = real_number(radius, "radius", minimum=0)
        self._dimension = whole_number(dimension, "dimension", minimum=1)
        self._periodic = flag(periodic, "periodic")
        n = self.template.n
        require_memory(n * (16 * self._dimension + 32), f"placing {n} points")
        self.typical_edges = n * (n - 1) / 2 * _ball_share(self._radius, self._dimension)
        if self._dimension <= MAX_AXES:  # in more, most of a ball may lie outside the cube
            require_edges(self.typical_edges, "this geometric graph")

    def draw(self, rng: np.random.Generator, count: int) -> Batch:
        return Batch.of(*(self._graph(rng) for _ in range(count)))

    def _graph(self, rng: np.random.Generator) -> Graph:
        points = rng.random((self.template.n, self._dimension))
        if self._dimension <= MAX_AXES:
            edges = close_pairs(points, self._radius, self._periodic, self.typical_edges)
        else:
            edges = geometric(points, self._radius, box=(0, 1) if self._periodic else None).edges
        return assembled(self.template, edges, {"position": points})

    def __repr__(self) -> str:
        options = f", dimension={self._dimension}" if self._dimension != 2 else ""
        options += ", periodic=True" if self._periodic else ""
        return f"RandomGeometric(n={self.template.n}, radius={self._radius:g}{options})"

    def in_words(self) -> str:
        return self.named(
            "the random geometric model",
            f"uniform points in the unit {'torus' if self._periodic else 'cube'} "
            f"of dimension {self._dimension}",
            f"a radius of {rounded(self._radius)}",
        )


def _ball_share(radius: float, dimension: int) -> float:
    """The volume of a ball, up to 1: a bound on the probability that two points are joined."""
    if radius == 0:
        return 0.0
    log_volume = dimension * math.log(radius * math.sqrt(math.pi)) - math.lgamma(dimension / 2 + 1)
    return math.exp(min(log_volume, 0))
