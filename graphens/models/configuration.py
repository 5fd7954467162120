"""Graphs with given degrees, by their usual names."""

from __future__ import annotations

import numpy as np

from graphens.arguments import MAX_EDGES, flag, whole_number
from graphens.direct.given_degrees.matching import StubMatching
from graphens.ensembles.microcanonical import Microcanonical, feasible_edge_count, fixed_degrees
from graphens.graph.node_order import NodeOrder
from graphens.hints import Option, PerNode
from graphens.laws.words import space_in_words
from graphens.results.provenance import cited
from graphens.samplers.model import DirectModel
from graphens.space import Space

# Rejection gets this much work to find one graph, counted in stubs, before it is called hopeless.
_PATIENCE = 2 * 10**8
_MAX_ATTEMPTS = 10**6


class Configuration(StubMatching, DirectModel):
    r"""The configuration model: the ends of the edges, the stubs, are matched uniformly at random.

    If `loops` or `multi` is False, a matching with such an edge is drawn again, so simple graphs
    are exactly uniform. The distribution is always that of `Microcanonical` with stub labelling.

    Parameters
    ----------
    {degrees, in_degrees, loops, multi}

    See Also
    --------
    Microcanonical, RandomRegular, ChungLu

    Notes
    -----
    An undirected graph with the degrees q, m edges and the adjacency matrix A has

    .. math::

        P(G) \propto 1 \Big/ \Big(\prod_{u<v} A_{uv}! \prod_u A_{uu}!!\Big).

    The draws are exact, and an attempt costs O(n + m). A simple graph takes about exp(ν/2 + ν²/4)
    attempts, where ν = Σq(q - 1) / Σq. Degrees for which that is hopeless are refused.

    References
    ----------
    {stub_matching, edge_swaps}

    Examples
    --------
    >>> import graphens as ge
    >>> model = ge.models.Configuration([3, 2, 2, 2, 3], loops=False, multi=False)
    >>> model.sample(seed=1).degrees.tolist()
    [3, 2, 2, 2, 3]
    """

    def __init__(
        self,
        degrees: PerNode,
        in_degrees: PerNode | None = None,
        *,
        loops: bool = True,
        multi: bool = True,
    ) -> None:
        order, directed = NodeOrder(), in_degrees is not None
        fixed = fixed_degrees(order(degrees, "degrees"), order(in_degrees, "in_degrees"))
        space = Space.checked(len(fixed.total), directed=directed, loops=loops, multi=multi)
        m = feasible_edge_count(space, fixed)
        super().__init__(space, fixed)
        self.template = order.named(self.template)
        attempts = min(max(_PATIENCE // (2 * m + 1), 1000), _MAX_ATTEMPTS)
        if not self.is_practical(np.log(attempts), attempts):
            raise ValueError(
                f"almost no matching of these degrees lies among the {space}; "
                "Microcanonical samples the same distribution with a chain"
            )

    def __repr__(self) -> str:
        return f"Configuration(n={self._space.n}, m={self.typical_edges}) on {self._space}"

    def in_words(self) -> str:
        graphs = space_in_words(self._space)
        return f"the configuration model{cited('stub_matching')} of {graphs}, with given degrees"


class RandomRegular(Microcanonical):
    """All simple graphs on n nodes of degree k are equally likely; if directed, k in and k out.

    Parameters
    ----------
    {n}
    k : int
        The degree of every node.
    {directed}
    **options
        `loops`, `multi`, `labeling`, `weight` and `moves`, as for `Microcanonical`.

    See Also
    --------
    Microcanonical, Configuration

    Notes
    -----
    It is `Microcanonical` with these degrees, and takes its `options`. So the draws are exact, in
    O(n k), up to k = 4 (directed: 3), and in large graphs up to about k = n^(1/3). Beyond that a
    chain of X-moves gives them; `sampler` says which.

    References
    ----------
    {stub_matching, switchings}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.models.RandomRegular(6, 3).sample(seed=1).degrees.tolist()
    [3, 3, 3, 3, 3, 3]
    """

    def __init__(self, n: int, k: int, *, directed: bool = False, **options: Option) -> None:
        n = Space.checked(whole_number(n, "n"), directed=directed, loops=False, multi=False).n
        degrees = np.full(n, whole_number(k, "k", maximum=MAX_EDGES))
        super().__init__(degrees, degrees if flag(directed, "directed") else None, **options)
