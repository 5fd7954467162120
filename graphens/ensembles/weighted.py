"""The ensembles of weighted graphs that keep the weights, or the strengths, exactly."""

from __future__ import annotations

import math
from abc import abstractmethod
from typing import Self

from numpy.typing import ArrayLike

from graphens.arguments import read_only
from graphens.edge_values.law import EdgeValues
from graphens.edge_values.shuffling import Dealing, Shuffling
from graphens.edge_values.strengths import Strengths
from graphens.errors import warn
from graphens.graph.edge_weights import WEIGHT, real_weights
from graphens.graph.graph import Graph, with_edges
from graphens.hints import GraphLike, Option
from graphens.laws.words import space_in_words
from graphens.results.provenance import cited
from graphens.samplers.model import Model


class WeightedModel(Model):
    def __init__(self, values: EdgeValues) -> None:
        self.values, self.template = values, values.template

    @classmethod
    def like(cls, graph: GraphLike, **options: Option) -> Self:
        """Make the ensemble around a graph, just as the constructor does.

        Parameters
        ----------
        {graph}
        **options
            Those of the constructor.

        Returns
        -------
        model
            Of this class, with the graph's names and node data.

        Examples
        --------
        >>> import graphens as ge
        >>> path = ge.Graph(3, [(0, 1), (1, 2)], edge_data={"weight": [1, 2]})
        >>> ge.ShuffledWeights.like(path).sample(seed=1)
        Graph(n=3, m=2)
        """
        return cls(graph, **options)  # type: ignore[arg-type]

    def __repr__(self) -> str:
        graph, key = self.values.graph, self.values.key
        column = "" if key == WEIGHT else f", key={key!r}"
        return f"{type(self).__name__}(n={graph.n}, m={graph.m}{column}{self._options()})"

    @abstractmethod
    def _options(self) -> str:
        """For the repr, each after a comma."""

    @abstractmethod
    def _kept(self) -> str: ...

    def in_words(self) -> str:
        graphs = f"weighted {space_in_words(self.values.space)}"
        return f"the ensemble of {graphs} that keep {self._kept()}{cited(*self.law_sources)}"

    def comparable(self, graph: Graph) -> Graph:
        weights = read_only(real_weights(graph, self.values.key))
        return with_edges(graph, graph.edges, edge_data=graph.edge_data | {WEIGHT: weights})


class ShuffledWeights(WeightedModel):
    r"""The weights of a graph, in a uniformly random order on its edges.

    Negative weights are kept apart from the others: each node keeps its degree of either sign.

    Parameters
    ----------
    {graph, key}
    rewire : bool, model or class, default False
        If True the edges are drawn too, as by `Microcanonical.like(graph)`. Or they come from this
        model, or from this class's `.like`, and signs are then dealt out with the weights. A graph
        with more or fewer edges than the data gets all weights equally often, as nearly as can be.
    tolerance : float, optional
        Keeps each node's strength, the sum of its weights, within about this much of the data's. It
        does not go with a model as `rewire`.

    See Also
    --------
    FixedStrengths, MaxEntWeighted

    Notes
    -----
    A `tolerance` δ multiplies the uniform distribution by

    .. math::

        \exp\Big(-\sum_u (s_u - s_u^0)^2 / 2 \delta^2\Big),

    where s⁰ are the graph's strengths: out and in if it is directed, and of either sign.

    A permutation is drawn exactly, in O(m). A tolerance, or ``rewire=True`` with both signs, takes
    a chain of O(1) a move, which slows down as the tolerance falls below the gaps between the
    weights.

    References
    ----------
    {signed_weights}

    Examples
    --------
    >>> import graphens as ge
    >>> path = ge.Graph(4, [(0, 1), (1, 2), (2, 3)], edge_data={"weight": [1, 2, 4]})
    >>> sorted(ge.ShuffledWeights.like(path).sample(seed=1).edge_data["weight"].tolist())
    [1.0, 2.0, 4.0]
    """

    def __init__(
        self,
        graph: GraphLike,
        *,
        key: str = "weight",
        rewire: bool | Model | type[Model] = False,
        tolerance: float | None = None,
    ) -> None:
        if isinstance(rewire, type) and hasattr(rewire, "like"):
            rewire = rewire.like(graph)
        self._shapes = rewire if isinstance(rewire, Model) else None
        if self._shapes is None:
            self.law = Shuffling(graph, key, rewire, tolerance)
        elif isinstance(self._shapes, WeightedModel):
            raise TypeError(f"rewire= takes a model of the edges alone, not {self._shapes}")
        elif tolerance is not None:
            raise ValueError("a tolerance needs rewire=True or False; with a model, leave it out")
        else:
            self.law = Dealing(graph, key, self._shapes.law)
        super().__init__(self.law)
        if not self.law.freedom:
            warn("no order of these weights gives another graph, so every sample is the graph")

    def _options(self) -> str:
        tolerance = "" if self.law.tolerance is None else f", tolerance={self.law.tolerance!r}"
        return (f", rewire={self._shapes or True}" if self.law.rewire else "") + tolerance

    def in_words(self) -> str:
        if self._shapes is None:
            return super().in_words()
        return (
            f"{self._shapes.in_words()}, with the data's weights dealt out to the edges at random"
        )

    def _kept(self) -> str:
        kept = f"every {'degree' if self.law.rewire else 'edge'} and the set of weights"
        tolerance = self.law.tolerance
        return kept + (f", and each strength to about {tolerance:g}" if tolerance else "")


class FixedStrengths(WeightedModel):
    r"""The edges of a graph, with real weights that are uniform among all that have its strengths.

    A node's strength is the sum of the weights on its edges, out and in if they have a direction.
    An undirected loop counts twice.

    Parameters
    ----------
    {graph, key}
    bounds : (float or array_like, float or array_like), default (0, inf)
        The lowest and the highest weight, each for all edges or for each. One of the two must be
        finite. For correlations, give (-1, 1).

    See Also
    --------
    ShuffledWeights, MaxEntWeighted

    Notes
    -----
    Within the bounds, and with the graph's strengths s, the weights have the density

    .. math::

        P(w) \propto \prod_u \delta\Big(s_u - \sum_v w_{uv}\Big).

    A chain shifts weight round even cycles, and pairs of odd ones, by heat bath. It counts in
    whole units of about 2^-59 of the largest strength, so rounding does not accumulate. If there
    is only one solution, as on a tree, a notice says so.

    Examples
    --------
    >>> import numpy as np
    >>> import graphens as ge
    >>> weights = {"weight": [1, 2, 3, 4]}
    >>> square = ge.Graph(4, [(0, 1), (1, 2), (2, 3), (3, 0)], edge_data=weights)
    >>> drawn = ge.FixedStrengths(square).sample(seed=1).edge_data["weight"]
    >>> (drawn + np.roll(drawn, 1)).round(12).tolist()
    [5.0, 3.0, 5.0, 7.0]
    """

    def __init__(
        self,
        graph: GraphLike,
        *,
        key: str = "weight",
        bounds: tuple[ArrayLike, ArrayLike] = (0, math.inf),
    ) -> None:
        self.law = Strengths(graph, key, bounds)
        super().__init__(self.law)
        if not self.law.freedom:
            warn(
                "these edges, strengths and bounds allow only the graph's own weights, so every "
                "sample is the graph; ShuffledWeights and MaxEntWeighted keep less"
            )

    def _options(self) -> str:
        return f", bounds={self.law.bounds}"

    def _kept(self) -> str:
        bounds = str(self.law.bounds).replace("inf", "∞")
        return f"every edge and every node's strength, with uniform weights in {bounds}"
