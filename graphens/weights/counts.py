"""Weights exp(theta × count) for counts of small subgraphs."""

from __future__ import annotations

from typing import Any

from graphens.arguments import Array, real_number
from graphens.engine.edit import Edit
from graphens.engine.state import State
from graphens.engine.traits import Traits
from graphens.formatting import rounded
from graphens.graph.batch import Batch
from graphens.observables.pairs import edges
from graphens.weights.tilt import Tilt
from graphens.weights.weight import Weight


class Edges(Weight):
    """W = exp(theta × m), which is how mu enters a grand-canonical chain."""

    traits = Traits(can_be_zero=False, depends_on="pairs")

    def __init__(self, theta: float) -> None:
        self.theta = real_number(theta, "theta")

    def before_edit(self, graph: State, edit: Edit) -> float:
        return self.theta * (edit.n_added() - edit.n_removed())

    def as_tilts(self) -> list[tuple[Any, float]]:
        return [(edges, self.theta)]

    def batch_log_weights(self, batch: Batch) -> Array:
        return self.theta * batch.sizes

    def in_words(self) -> str:
        return f"a coefficient of {rounded(self.theta)} for the number of edges"


class Triangles(Tilt):
    r"""A factor exp(theta) for each triangle: Strauss's model.

    Direction, loops and repeated edges are ignored in the count.

    Parameters
    ----------
    theta : float
        The coupling. Above 0 it favours triangles, and may give a second, dense phase.

    See Also
    --------
    Tilt, observables.Gwesp, phases

    Notes
    -----
    With T triangles,

    .. math::

        W = e^{\theta T}.

    An edge costs the smaller of its two degrees to evaluate, or n/64 in a small or dense graph.

    References
    ----------
    {strauss}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.weights.Triangles(0.5).log_weight([(0, 1), (1, 2), (2, 0)])
    0.5
    """

    def __init__(self, theta: float) -> None:
        super().__init__("triangles", theta)


class TwoStars(Tilt):
    r"""A factor exp(theta) for each pair of edge ends that share a node.

    Parameters
    ----------
    theta : float
        The coupling. Above 0 it favours hubs.

    See Also
    --------
    Tilt, Degree, observables.two_stars

    Notes
    -----
    With the degrees q,

    .. math::

        W = \exp\Big(\theta \sum_u q_u (q_u - 1) / 2\Big).

    An edge costs O(1) to evaluate.

    References
    ----------
    {maxent}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.weights.TwoStars(0.5).log_weight([(0, 1), (0, 2), (0, 3)])
    1.5
    """

    def __init__(self, theta: float) -> None:
        super().__init__("two_stars", theta)


class Reciprocity(Tilt):
    r"""A factor exp(theta) for each pair of distinct nodes that are joined in both directions.

    Parameters
    ----------
    theta : float
        The coupling. Above 0 it favours two-way ties.

    See Also
    --------
    Tilt, observables.mutual

    Notes
    -----
    With M such pairs,

    .. math::

        W = e^{\theta M}.

    An arc costs O(1) to evaluate.

    References
    ----------
    {maxent}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.weights.Reciprocity(0.5).log_weight(ge.Graph(2, [(0, 1), (1, 0)], directed=True))
    0.5
    """

    def __init__(self, theta: float) -> None:
        super().__init__("mutual", theta)
