"""The Chung-Lu model of expected degrees."""

from __future__ import annotations

import math
from functools import cached_property, partial
from typing import Any, Self

import numpy as np

from graphens.arguments import Array, one_of, read_only
from graphens.direct.independent_edges.block_matrix import both_degrees, node_values
from graphens.direct.independent_edges.links import CLIPPED, ODDS, SATURATING, log_of, probabilities
from graphens.direct.independent_edges.pair_law import PairLaw, single_cell
from graphens.ensembles.ensemble import joined_options
from graphens.ensembles.independent import IndependentEdges, vertex_space
from graphens.errors import warn
from graphens.graph.unobserved import as_observed
from graphens.hints import GraphLike, Option, PerNode
from graphens.moves.move import Moves
from graphens.results.provenance import cited
from graphens.space import Space
from graphens.weights.weight import WeightLike

_LINKS = {"original": CLIPPED, "maxent": ODDS, "nr": SATURATING}
_FAMILIES = {
    "original": f"the Chung–Lu model{cited('chung_lu')}",
    "maxent": f"the logistic variant{cited('maxent')} of the Chung–Lu model",
    "nr": f"the Norros–Reittu model{cited('norros_reittu')}",
}
# A sum of smooth probabilities, over a unit range of ln w, is close to a polynomial of this degree.
_DEGREE = 20


class ChungLu(IndependentEdges):
    r"""Independent edges, whose probabilities grow with the product of two given degrees.

    Mean degrees approach the given ones only where all probabilities are small: `expected_degrees`
    has the true ones, and `MaxEntSBM` meets given ones exactly.

    Parameters
    ----------
    degrees : sequence, dict or Series of float
        The weight w of each node; with `in_degrees`, as a source. A dict or Series names the nodes.
    in_degrees : sequence, dict or Series of float, optional
        The weight of each node as a target, with the same sum. They make the graphs directed.
    variant : {"original", "maxent", "nr"}, default "original"
        The probability of an edge is min(x, 1), with a warning if that clips; or x / (1 + x); or
        Norros and Reittu's 1 - exp(-x).
    {loops, weight, moves}

    See Also
    --------
    MaxEntSBM, Microcanonical

    Notes
    -----
    The probability of an edge between u and v, also of a loop, is the `variant`'s function of

    .. math::

        x_{uv} = w_u w_v \Big/ \sum_k w_k.

    The draws are exact, and cost O(n + m). With `weight`, which multiplies the distribution, or
    with `moves`, a chain samples it.

    References
    ----------
    {chung_lu, maxent, norros_reittu}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.ChungLu([1, 3, 2, 2]).expected_degrees.round(9).tolist()
    [0.875, 1.875, 1.5, 1.5]
    """

    def __init__(
        self,
        degrees: PerNode,
        in_degrees: PerNode | None = None,
        *,
        variant: str = "original",
        loops: bool = False,
        weight: WeightLike | None = None,
        moves: Moves | None = None,
    ) -> None:
        out, into = both_degrees(self._order, degrees, in_degrees, in_degrees is not None)
        space = vertex_space(len(out), in_degrees is not None, loops)
        self._build(space, out, into, variant, weight, moves)

    def _build(
        self, space: Space, out: Array, into: Array, variant: str, weight: Any, moves: Any
    ) -> None:
        self._variant = one_of(variant, "variant", _LINKS)
        self._family = _FAMILIES[variant]
        total = equal_sum(out, into)
        log_out = log_of(out)
        log_in = log_out if into is out else log_of(into)
        cell, blocks = single_cell(-math.log(total or 1)), np.zeros(space.n, np.int64)
        self._define(PairLaw(space, _LINKS[variant], cell, blocks, log_out, log_in), weight, moves)
        if clipped := int((self._law.log_strengths(*self.law.pinned.T) > 1e-12).sum()):
            warn(
                f"the probability of {clipped} of the pairs exceeds 1 and is clipped, so their "
                "nodes get fewer edges than asked for; see expected_degrees, or use MaxEntSBM"
            )

    @classmethod
    def bipartite(
        cls,
        row_degrees: PerNode,
        column_degrees: PerNode,
        *,
        variant: str = "original",
        weight: WeightLike | None = None,
        moves: Moves | None = None,
    ) -> Self:
        """Make the model with edges between two sides.

        Parameters
        ----------
        {row_degrees, column_degrees}
        variant : {"original", "maxent", "nr"}, default "original"
            As for `ChungLu`.
        {weight, moves}

        Returns
        -------
        ChungLu
            Of bipartite graphs, whose rows come first.

        Examples
        --------
        >>> import graphens as ge
        >>> round(ge.ChungLu.bipartite([1, 1], [1, 1]).probability(0, 2), 9)
        0.5
        """
        ensemble = cls.__new__(cls)
        sizes, out, into = two_sides(*ensemble._order.sides(row_degrees, column_degrees))
        ensemble._build(vertex_space(sizes, False, False), out, into, variant, weight, moves)
        return ensemble

    @classmethod
    def like(cls, graph: GraphLike, *, loops: bool | None = None, **options: Option) -> Self:
        """Make the model with the degrees of a graph as weights, and with its names.

        Parameters
        ----------
        {graph, like.loops}
        **options
            `variant`, `weight` and `moves`, as for `ChungLu`.

        Returns
        -------
        ChungLu
            Directed or bipartite if the graph is.

        Examples
        --------
        >>> import graphens as ge
        >>> round(ge.ChungLu.like([(0, 1), (1, 2)]).probability(0, 1), 9)
        0.5
        """
        graph = as_observed(graph)
        options = joined_options(graph, options)
        if graph.bipartite is not None:
            vertex_space((0, 0), False, loops or False)
            ensemble = cls.bipartite(*np.split(graph.degrees, [graph.bipartite]), **options)
        else:
            options["loops"] = graph.has_loops if loops is None else loops
            in_degrees = graph.in_degrees if graph.directed else None
            ensemble = cls(graph.out_degrees, in_degrees, **options)
        return ensemble._named_after(graph)

    @cached_property
    def expected_degrees(self) -> Array:
        """The true mean degrees, before any `weight`; the out-degrees if directed."""
        out = self._means(self._law.log_out, self._law.log_in)
        if self.law.space.bipartite is not None:
            out += self._means(self._law.log_in, self._law.log_out)
        return read_only(out)

    @cached_property
    def expected_in_degrees(self) -> Array | None:
        """The true mean in-degrees, before any `weight`; None if the edges have no direction."""
        law = self._law
        return read_only(self._means(law.log_in, law.log_out)) if self.directed else None

    def _means(self, own: Array, others: Array) -> Array:
        link, own = self._law.link, own + self._law.cells.values[0]
        distinct, place = np.unique(own, return_inverse=True)
        sums = _clipped_sums if link == CLIPPED else partial(_smooth_sums, link)
        loop_ends = self.loops * (1 if self.directed else 2)
        return sums(distinct, others)[place] + (loop_ends - 1) * probabilities(link, own + others)

    def _summary(self) -> str:
        return f"n={self.n}, variant={self._variant!r}"

    def in_words(self) -> str:
        return f"{super().in_words()}, with a given target degree for each node"


def equal_sum(out: Array, into: Array) -> float:
    if not math.isclose(out.sum(), into.sum(), rel_tol=1e-9):
        raise ValueError(
            f"the degrees at the two ends of the edges sum to {out.sum():.12g} and to "
            f"{into.sum():.12g}; make the sums equal"
        )
    return float(out.sum())


def two_sides(row_degrees: Any, column_degrees: Any) -> tuple[tuple[int, int], Array, Array]:
    """The sizes, and the degrees as if every edge ran from a row to a column."""
    rows = node_values(row_degrees, "row_degrees")
    columns = node_values(column_degrees, "column_degrees")
    return (len(rows), len(columns)), np.append(rows, 0 * columns), np.append(0 * rows, columns)


def _clipped_sums(own: Array, others: Array) -> Array:
    """For each of `own`, the sum over `others` of min(1, exp(own + other))."""
    others = np.sort(others)
    log_sums = np.concatenate([[-np.inf], np.logaddexp.accumulate(others)])
    unclipped = np.searchsorted(others, -own)
    return np.exp(own + log_sums[unclipped]) + (len(others) - unclipped)


def _smooth_sums(link: int, own: Array, others: Array) -> Array:
    """The same for a smooth link and sorted `own`, interpolated where they crowd."""
    others, counts = np.unique(others, return_counts=True)

    def exact(logs: Array) -> Array:
        return np.array([(probabilities(link, log + others) * counts).sum() for log in logs])

    units = np.flatnonzero(np.floor(own[1:]) != np.floor(own[:-1])) + 1
    parts = []
    for logs in np.split(own, units):
        if len(logs) <= _DEGREE + 1:
            parts.append(exact(logs))
        else:
            unit = np.floor(logs[0]) + np.arange(2)
            parts.append(np.polynomial.Chebyshev.interpolate(exact, _DEGREE, unit)(logs))
    return np.concatenate(parts)
