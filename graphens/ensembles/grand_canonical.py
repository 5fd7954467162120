"""The ensemble in which the number of edges varies."""

from __future__ import annotations

import math
from typing import Any, Self

from numpy.typing import ArrayLike

from graphens.arguments import MAX_EDGES, real_number, require_edges, whole_number
from graphens.engine.setting import Setting
from graphens.ensembles.ensemble import Ensemble, joined_options, size_of, space_of
from graphens.graph.unobserved import observed_with_pins
from graphens.hints import GraphLike, Option
from graphens.laws.law import mean_edges
from graphens.moves.move import Moves
from graphens.space import Space
from graphens.weights.weight import WeightLike


class GrandCanonical(Ensemble):
    r"""All graphs on n nodes, with a chemical potential that sets the number of edges.

    Parameters
    ----------
    {sides.n}
    mu : float
        The cost of an edge: the larger it is, the sparser the graphs.
    {directed}
    max_edges : int, optional
        The most edges that a graph may have.
    {loops, multi, labeling, weight, moves}

    See Also
    --------
    Canonical, Gnp, weights.Triangles, fit

    Notes
    -----
    With the weight W, and the factor c of the labelling, which is 1 for a simple graph, a graph
    with m edges has

    .. math::

        P(G) \propto W(G) c(G) e^{-\mu m}.

    Without a weight, simple graphs give G(n, p) with p/(1 - p) = exp(-mu).

    Without `moves` or pinned edges the draws are exact, and cost O(n + m), if there is no weight,
    or if it is a p(q) of the degrees and the graphs are stub-labelled with both loops and
    multi-edges. Otherwise a chain adds and removes edges, at O(1) a move plus the cost of the
    weight. With multi-edges Z can be infinite; a chain that then runs away ends in an error.

    References
    ----------
    {graphgen, maxent}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.GrandCanonical(10, mu=1.0, weight=lambda q: 1 / (q + 1)).sample(seed=1).n
    10
    """

    def __init__(
        self,
        n: int | tuple[int, int],
        mu: float,
        *,
        directed: bool = False,
        max_edges: int | None = None,
        loops: bool = False,
        multi: bool = False,
        labeling: str = "stub",
        weight: WeightLike | None = None,
        moves: Moves | None = None,
    ) -> None:
        space = Space.checked(n, directed=directed, loops=loops, multi=multi, labeling=labeling)
        mu, self.has_fitted_mu = real_number(mu, "mu"), False
        most = MAX_EDGES if space.multi and space.n_pairs else min(space.n_pairs, MAX_EDGES)
        if max_edges is not None:
            most = min(most, max_edges := whole_number(max_edges, "max_edges"))
        elif weight is None:
            _refuse_boundless(mean_edges(space, mu), mu)
        super().__init__(Setting(space, 0, most), weight, moves, mu=mu, max_edges=max_edges)

    @classmethod
    def like(
        cls,
        graph: GraphLike,
        mu: float | None = None,
        *,
        loops: bool | None = None,
        multi: bool | None = None,
        pinned: ArrayLike | None = None,
        **options: Option,
    ) -> Self:
        """Make the ensemble on the nodes of a graph, with their names.

        Parameters
        ----------
        {graph}
        mu : float, optional
            By default the one at which the mean number of edges is the graph's, if there were no
            weight, no pinned edge and no `max_edges`.
        {like.loops, like.multi, pinned}
        **options
            `max_edges`, `labeling`, `weight` and `moves`, as for `GrandCanonical`.

        Returns
        -------
        GrandCanonical
            Its chains start at the graph, if that lies in it.

        Examples
        --------
        >>> import graphens as ge
        >>> round(ge.GrandCanonical.like([(0, 1), (1, 2)]).mu, 3)  # 2 of 3 pairs: -ln 2
        -0.693
        """
        # With mu, only the nodes matter. So the base of a fit gives no notice of unobserved pairs.
        graph, pinned = observed_with_pins(graph, pinned, is_quiet=mu is not None)
        kind: dict[str, Any] = space_of(graph, loops, multi) | {"directed": graph.directed}
        is_fitted = mu is None
        if mu is None:
            labeling = options.get("labeling", "stub")
            mu = _fitted_mu(Space.checked(size_of(graph), labeling=labeling, **kind), graph.m)
        options = joined_options(graph, options)
        ensemble = cls(size_of(graph), mu, **kind, **options)
        ensemble.has_fitted_mu = is_fitted
        return ensemble._fitted_to(graph, pinned)

    @property
    def mu(self) -> float:
        """The chemical potential: each edge multiplies a graph's probability by exp(-mu)."""
        assert self.law.mu is not None
        return self.law.mu

    @property
    def max_edges(self) -> int | None:
        """The most edges that a graph may have, or None if no bound was given."""
        return self.law.max_edges

    def _summary(self) -> str:
        cap = "" if self.max_edges is None else f", max_edges={self.max_edges}"
        return f"n={self.n}, mu={self.mu:g}{cap}"


def _refuse_boundless(edges: float, mu: float) -> None:
    if math.isinf(edges):
        raise ValueError(
            f"with multi-edges and mu={mu:g} the partition function is infinite; "
            "raise mu above 0, or set max_edges"
        )
    require_edges(edges, f"a graph at mu={mu:g}")


def _fitted_mu(space: Space, m: int) -> float:
    if m == 0 or (m >= space.n_pairs and not (space.multi and space.n_pairs)):
        raise ValueError(
            f"no finite mu gives {m} edges on average among the {space} on {space.n} nodes; "
            "give mu, or use Canonical.like"
        )
    low, high = -100.0, 100.0
    for _ in range(100):
        middle = (low + high) / 2
        low, high = (middle, high) if mean_edges(space, middle) > m else (low, middle)
    return high
