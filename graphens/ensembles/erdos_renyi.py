"""The two random graphs of Erdős and Rényi."""

from __future__ import annotations

import math
from typing import Any

from graphens.arguments import real_number
from graphens.direct.independent_edges.links import log_of
from graphens.direct.independent_edges.uniform_edges import FreeEdges, empty_graph, uniform_sampler
from graphens.ensembles.canonical import Canonical
from graphens.ensembles.ensemble import Ensemble, size_of
from graphens.ensembles.grand_canonical import GrandCanonical
from graphens.formatting import rounded
from graphens.laws.words import space_in_words
from graphens.moves.move import Moves
from graphens.results.provenance import cited
from graphens.samplers.model import DirectModel
from graphens.space import Space
from graphens.weights.weight import WeightLike


class Gnp(FreeEdges, DirectModel):
    """Each pair of nodes is joined with probability p, independently of all others.

    Parameters
    ----------
    {sides.n}
    p : float
        The probability of an edge. With `multi` it is a pair's mean number of edges, and may exceed
        1.
    {directed, loops, multi}
    labeling : {"vertex", "stub"}, default "vertex"
        With `multi`, "vertex" gives a pair a geometric number of edges, so that graphs with as many
        edges are equally likely, and "stub" a Poisson number. "stub" also halves the mean of an
        undirected loop, or without `multi` its odds.

    See Also
    --------
    Gnm, GrandCanonical

    Notes
    -----
    Among N pairs of nodes, a simple graph with m edges has

    .. math::

        P(G) = p^m (1 - p)^{N - m}.

    The draws are exact, and cost O(m). `GrandCanonical` is the same distribution with a chain.

    References
    ----------
    {gnp, skipping}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.Gnp(4, 1.0).sample(seed=1)
    Graph(n=4, m=6)
    """

    law_sources = ("gnp",)

    def __init__(
        self,
        n: int | tuple[int, int],
        p: float,
        *,
        directed: bool = False,
        loops: bool = False,
        multi: bool = False,
        labeling: str = "vertex",
    ) -> None:
        space = Space.checked(n, directed=directed, loops=loops, multi=multi, labeling=labeling)
        self._space = space
        self._p = p = real_number(p, "p", minimum=0, maximum=math.inf if space.multi else 1)
        if not space.multi:
            log_x = log_of(p) - log_of(1 - p)
        else:
            log_x = log_of(p if space.labeling == "stub" else p / (1 + p))
        self._mu = -float(log_x)
        super().__init__(empty_graph(space), uniform_sampler(space, float(log_x)))

    def with_chain(self) -> Ensemble:
        space = self._space
        kind = {k: getattr(space, k) for k in ("directed", "loops", "multi", "labeling")}
        if math.isinf(self._mu):
            return Canonical(size_of(self.template), space.n_pairs * (self._mu < 0), **kind)
        return GrandCanonical(size_of(self.template), self._mu, **kind)

    @property
    def n(self) -> int:
        """The number of nodes, of both sides if there are two."""
        return self._space.n

    @property
    def p(self) -> float:
        """The probability of an edge; with multi-edges, a pair's mean number of them."""
        return self._p

    def __repr__(self) -> str:
        return f"Gnp(n={self.n}, p={self.p:g}) on {self._space}"

    def in_words(self) -> str:
        graphs = space_in_words(self._space)
        density = f"an edge probability of {rounded(self.p)}"
        return f"the Erdős–Rényi model{cited(*self.law_sources)} of {graphs}, with {density}"


class Gnm(Canonical):
    r"""All graphs with n nodes and m edges are equally likely, also with loops or multi-edges.

    It is `Canonical` with vertex labelling. With `multi=True, labeling="stub"` it is independent
    edge assignment: each edge picks a uniform ordered pair of nodes, whatever the others did.

    Parameters
    ----------
    {sides.n, m, directed, loops, multi, labeling, weight, moves}

    See Also
    --------
    Gnp, Canonical

    Notes
    -----
    Among N pairs of nodes, and without a weight, each simple graph has

    .. math::

        P(G) = 1 \Big/ \binom{N}{m}.

    The draws are then exact, and cost O(m) at any density.

    References
    ----------
    {erdos_renyi}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.Gnm((3, 4), 5).sample(seed=1)
    Graph(n=7, m=5, bipartite=3)
    """

    def __init__(
        self,
        n: int | tuple[int, int],
        m: int,
        *,
        directed: bool = False,
        loops: bool = False,
        multi: bool = False,
        labeling: str = "vertex",
        weight: WeightLike | None = None,
        moves: Moves | None = None,
    ) -> None:
        space: dict[str, Any] = {"loops": loops, "multi": multi, "labeling": labeling}
        super().__init__(n, m, directed=directed, weight=weight, moves=moves, **space)
