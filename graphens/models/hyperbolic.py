"""The geometric ensemble on a circle, whose edges are fermions."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from graphens.arguments import (
    MAX_NODES,
    Array,
    numeric_array,
    read_only,
    real_number,
    require_edges,
    require_memory,
    whole_number,
)
from graphens.construct.assembly import assembled
from graphens.direct.space.circle import Circle
from graphens.direct.space.circle_means import Spectrum, degrees_at, rough_edges_at
from graphens.formatting import rounded
from graphens.graph.batch import Batch
from graphens.graph.graph import Graph
from graphens.graph.node_order import NodeOrder
from graphens.hints import PerNode
from graphens.rng.seeds import seed_sequence
from graphens.samplers.model import DirectModel

_BYTES_PER_NODE = 100
# Products of two such numbers, and a distance, still fit a float.
_MAX_SCALE = 1e140
# Of the grids of ln k: for `expected_degrees`, and for the number of edges.
_FINE, _COARSE = 0.001, 0.02
_MAX_NODES_FOR_PAIRS = 200_000


class Hyperbolic(DirectModel):
    r"""The geometric model S¹: near nodes, and those with large hidden degrees, are likely joined.

    The n nodes lie on a circle of length n, and each has a hidden degree. With a power law of
    those, these are the random hyperbolic graphs. Samples carry ``node_data["angle"]`` and
    ``node_data["hidden_degree"]``.

    Parameters
    ----------
    hidden_degrees : array_like, dict or Series
        A number above 0 for each node. A dict or Series names the nodes.
    beta : float
        The inverse temperature, above 0. Clustering grows with it, and vanishes in large graphs for
        beta ≤ 1. At `math.inf` the pairs with d < mu k k' are joined.
    angles : array_like, dict or Series, optional
        In radians. By default they are uniform, and drawn anew for each graph.
    mu : float, optional
        Sets the density. The default, beta sin(π/beta) / (2π <k>), needs beta > 1. It makes a
        node's mean degree tend to its k as n grows.

    Attributes
    ----------
    hidden_degrees : ndarray
        In the order of the nodes.
    beta, mu : float
        As given, or the default.

    See Also
    --------
    ChungLu, RandomGeometric

    Notes
    -----
    Two nodes at the distance d along the circle, with the hidden degrees k and k', are joined
    independently of all other pairs with the probability

    .. math::

        p = \frac{1}{1 + \big(d / (\mu k k')\big)^\beta}.

    The draws are exact. After sorting the angles they cost O(n + m), if fewer and fewer nodes have
    larger hidden degrees; at worst, n is multiplied by ln(max k / min k).

    References
    ----------
    {hyperbolic, hyperbolic_plane}

    Examples
    --------
    >>> import math
    >>> import graphens as ge
    >>> model = ge.models.Hyperbolic([1, 1, 1, 1], math.inf, angles=[0, 1, 3, 6], mu=1)
    >>> model.sample(seed=1).degrees.tolist(), model.expected_degrees.tolist()
    ([2, 2, 0, 2], [2.0, 2.0, 0.0, 2.0])
    """

    law_sources = ("hyperbolic",)
    method = "by skipping over the pairs of nodes under a bound on their probabilities"
    method_sources = ("skipping",)

    def __init__(
        self,
        hidden_degrees: PerNode,
        beta: float,
        *,
        angles: PerNode | None = None,
        mu: float | None = None,
    ) -> None:
        order = NodeOrder()
        hidden_degrees, angles = order(hidden_degrees, "hidden_degrees"), order(angles, "angles")
        self.hidden_degrees = k = _finite_values(hidden_degrees, "hidden_degrees")
        if (k <= 0).any():
            raise ValueError(
                f"hidden_degrees must be above 0, but that of node {k.argmin()} is {k.min():g}; "
                "leave such nodes out, or give them a small one"
            )
        n, self.beta = len(k), _positive(beta, "beta", may_be_infinite=True)
        require_memory(_BYTES_PER_NODE * n, f"placing {n} nodes")
        self.mu = _usual_mu(k, self.beta) if mu is None else _positive(mu, "mu")
        self._r, self._positions, data = _scales(k, self.mu), None, {"hidden_degree": k}
        self.typical_edges = Spectrum(self._r, _COARSE).edges(self.beta) if n > 1 else 0
        if angles is not None:
            data["angle"] = _finite_values(angles, "angles")
            if len(data["angle"]) != n:
                raise ValueError(f"angles must have {n} entries, not {len(data['angle'])}")
            self._positions = data["angle"] / math.tau % 1
            if n > 1:  # angles that crowd together give more edges
                crowded = rough_edges_at(self._positions, self._r, self.beta)
                self.typical_edges = max(self.typical_edges, crowded)
        require_edges(self.typical_edges, "this hyperbolic graph")
        nodes = order.named(Graph(n, []))
        self.template, self._circle = (
            assembled(nodes, nodes.edges, data),
            Circle(self._r, self.beta),
        )

    @classmethod
    def power_law(cls, n: int, mean_degree: float, exponent: float, beta: float) -> Self:
        """With hidden degrees that follow a power law, and uniform angles.

        Node i has k ∝ (i + 1/2)^(-1 / (exponent - 1)): these are the quantiles of the distribution
        k^-exponent. `mu` is set so that the expected mean degree is `mean_degree` at this very n.

        Parameters
        ----------
        n : int
            The number of nodes, at least 2.
        mean_degree : float
            Above 0 and below n - 1. It is also the mean of the hidden degrees.
        exponent : float
            At least 2. At `math.inf` all nodes are alike.
        beta : float
            Above 0, or `math.inf`.

        Returns
        -------
        Hyperbolic
            With those hidden degrees and that mu.

        Examples
        --------
        >>> import graphens as ge
        >>> model = ge.models.Hyperbolic.power_law(1000, 10, 2.5, 2)
        >>> print(f"{model.expected_degrees.mean():.2f}")
        10.00
        """
        n = whole_number(n, "n", minimum=2, maximum=MAX_NODES)
        mean, beta = _positive(mean_degree, "mean_degree"), _positive(beta, "beta", True)
        if mean >= n - 1:
            raise ValueError(f"mean_degree must be below n - 1 = {n - 1}, not {mean_degree}")
        require_edges(n * mean / 2, "this hyperbolic graph")
        require_memory(_BYTES_PER_NODE * n, f"placing {n} nodes")
        power = (
            0 if exponent == math.inf else 1 / (real_number(exponent, "exponent", minimum=2) - 1)
        )
        k = (np.arange(n) + 0.5) ** -power
        k *= mean / k.mean()
        spectrum, low, high = Spectrum(_scales(k, 1), _COARSE), -700.0, 700.0
        while high - low > 1e-6:
            middle = (low + high) / 2
            is_enough = 2 * spectrum.edges(beta, -middle) >= n * mean
            low, high = (low, middle) if is_enough else (middle, high)
        return cls(k, beta, mu=math.exp(high))

    @cached_property
    def expected_degrees(self) -> Array:
        """Each node's mean degree.

        Over uniform angles it costs O(n), and has about six digits; at a very large `beta`, nodes
        that reach just half way round the circle have three. Given angles cost O(n²).
        """
        n = self.template.n
        if self._positions is None:
            return read_only(Spectrum(self._r, _FINE).degrees(self.beta) if n > 1 else np.zeros(n))
        if n > _MAX_NODES_FOR_PAIRS:
            raise ValueError(
                f"with given angles this sums over all pairs, so it takes up to "
                f"{_MAX_NODES_FOR_PAIRS} nodes; estimate it by measure(model, 'degrees')"
            )
        return read_only(degrees_at(self._positions, self._r, self.beta))

    def draw(self, rng: np.random.Generator, count: int) -> Batch:
        graphs = [self._graph(rng) for _ in range(count)]
        return replace(Batch.of_edges(graphs[0], *(g.edges for g in graphs)), whole=graphs)

    def _graph(self, rng: np.random.Generator) -> Graph:
        positions, data = self._positions, {}
        if positions is None:
            positions = rng.random(self.template.n)
            data["angle"] = math.tau * positions
        edges = self._circle.edges(positions, self.typical_edges, seed_sequence(rng))
        return assembled(self.template, edges, data)

    def __repr__(self) -> str:
        given = ", given angles" if self._positions is not None else ""
        return f"Hyperbolic(n={self.template.n}, beta={self.beta:g}, mu={self.mu:.6g}{given})"

    def in_words(self) -> str:
        return self.named(
            "the hyperbolic (S¹) model",
            "given hidden degrees",
            "" if self._positions is None else "given angles",
            f"an inverse temperature of {rounded(self.beta)}",
            f"a density parameter of {rounded(self.mu)}",
        )


def _finite_values(values: Any, name: str) -> Array:
    array = numeric_array(values, name).astype(np.float64)
    if array.ndim != 1 or not np.isfinite(array).all():
        raise ValueError(f"{name} must be a flat sequence with a finite number for each node")
    return read_only(array)


def _positive(value: Any, name: str, may_be_infinite: bool = False) -> float:
    is_infinite = may_be_infinite and isinstance(value, float | np.floating) and value == math.inf
    number = math.inf if is_infinite else real_number(value, name)
    if number <= 0:
        raise ValueError(f"{name} must be above 0, not {value}")
    return number


def _usual_mu(k: Array, beta: float) -> float:
    if beta <= 1:
        raise ValueError(
            f"at beta={beta:g}, which is not above 1, degrees grow with n and mu has no default; "
            "give mu=, or let Hyperbolic.power_law find it"
        )
    return float(np.sinc(1 / beta) / 2 / (k / len(k)).sum()) if len(k) else 1.0


def _scales(k: Array, mu: float) -> Array:
    """The r for which d / (mu k k') is r r' times the distance on a circle of length 1."""
    with np.errstate(over="ignore"):
        r = math.sqrt(len(k)) / math.sqrt(mu) / k if mu else k * math.inf
    if not ((r > 1 / _MAX_SCALE) & (r < _MAX_SCALE)).all():
        raise ValueError(
            "mu times the square of a hidden degree is too large or too small for a float; "
            "make them less extreme, or raise beta"
        )
    return r
