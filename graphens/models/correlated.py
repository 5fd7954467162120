"""Random graphs that are correlated with another."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from graphens.arguments import Array, counts, real_number
from graphens.ensembles.ensemble import size_of
from graphens.ensembles.erdos_renyi import Gnp
from graphens.formatting import rounded
from graphens.graph.batch import Batch
from graphens.graph.graph import Graph, pair_keys, with_edges
from graphens.graph.unobserved import as_observed
from graphens.hints import GraphLike
from graphens.models.edge_lists import merged, thinned
from graphens.rng.seeds import Seed, child, seed_sequence
from graphens.samplers.model import DirectModel
from graphens.space import Space


class Correlated(DirectModel):
    r"""Each pair of nodes is as in a given graph with probability `correlation`, or else redrawn.

    If the graph is a G(n, p), the result is one too, and their adjacency matrices have this
    correlation.

    Parameters
    ----------
    graph : GraphLike
        A simple graph.
    correlation : float
        From 0 to 1.
    p : float, optional
        The probability that a pair which is redrawn gets an edge. By default the graph's density.
    permutation : sequence of int, optional
        Node i of the result is node ``permutation[i]`` of the graph. Names and node data move
        along.

    See Also
    --------
    models.correlated_pair, RewiredEnds

    Notes
    -----
    With the `correlation` ρ and the graph's adjacency matrix A, pairs are joined independently with

    .. math::

        p_{uv} = \rho A_{uv} + (1 - \rho) p.

    The draws are exact, and cost O(m log m).

    References
    ----------
    {correlated}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.models.Correlated([(0, 1), (1, 2)], correlation=1).sample(seed=1).degrees.tolist()
    [1, 2, 1]
    """

    law_sources = ("correlated",)

    def __init__(
        self,
        graph: GraphLike,
        correlation: float,
        p: float | None = None,
        *,
        permutation: ArrayLike | None = None,
    ) -> None:
        graph = as_observed(graph)
        if permutation is not None:
            graph = _renumbered(graph, counts(permutation, "permutation"))
        self._keys = np.sort(pair_keys(graph.edges, graph.directed))
        if graph.has_loops or (self._keys[1:] == self._keys[:-1]).any():
            raise ValueError("the graph has loops or repeated edges; pass graph.simplified()")
        self._correlation = real_number(correlation, "correlation", minimum=0, maximum=1)
        if p is None:
            p = graph.m / max(Space(graph.n, graph.directed, graph.bipartite).n_pairs, 1)
        self._p = real_number(p, "p", minimum=0, maximum=1)
        self._fresh = Gnp(
            size_of(graph), self._p * (1 - self._correlation), directed=graph.directed
        )
        self._edges, self.template = graph.edges, with_edges(graph, graph.edges[:0])
        self.typical_edges = graph.m + self._fresh.typical_edges

    def draw(self, rng: np.random.Generator, count: int) -> Batch:
        m = len(self._edges)
        old = Batch(self.template, np.tile(self._edges, (count, 1)), m * np.arange(count + 1))
        stays = rng.random(m * count) < self._correlation + self._fresh.p
        fresh = self._fresh.draw(rng, count)
        return merged(thinned(old, stays), thinned(fresh, self._are_new(fresh.edges)))

    def _are_new(self, edges: Array) -> Array:
        keys = pair_keys(edges, self.template.directed)
        order, new = np.argsort(keys), np.empty(len(keys), bool)  # sorted look-ups stay in cache
        new[order] = (
            np.append(self._keys, -1)[np.searchsorted(self._keys, keys[order])] != keys[order]
        )
        return new

    def __repr__(self) -> str:
        return f"Correlated(n={self.template.n}, correlation={self._correlation:g}, p={self._p:g})"

    def in_words(self) -> str:
        return self.named(
            "the correlated Erdős–Rényi model",
            f"a correlation of {rounded(self._correlation)} with a given graph",
            f"an edge probability of {rounded(self._p)}",
        )


def correlated_pair(
    n: int | tuple[int, int],
    correlation: float,
    p: float,
    *,
    directed: bool = False,
    permutation: ArrayLike | None = None,
    seed: Seed = None,
) -> tuple[Graph, Graph]:
    """Draw two graphs G(n, p) whose edges are correlated.

    The draws are exact, and cost O(m log m).

    Parameters
    ----------
    {sides.n}
    correlation : float
        Of the two adjacency matrices, from 0 to 1.
    p : float
        The probability of an edge.
    {directed}
    permutation : sequence of int, optional
        Node i of the second graph is node ``permutation[i]`` of the first.
    {seed}

    Returns
    -------
    first : Graph
        A draw of `Gnp`.
    second : Graph
        A draw of `Correlated` with it.

    See Also
    --------
    Correlated, Gnp

    References
    ----------
    {correlated}

    Examples
    --------
    >>> import graphens as ge
    >>> first, second = ge.models.correlated_pair(10, correlation=1, p=0.3, seed=1)
    >>> first == second
    True
    """
    root = seed_sequence(seed)
    first = Gnp(n, p, directed=directed).sample(seed=child(root, 0))
    second = Correlated(first, correlation, p, permutation=permutation)
    return first, second.sample(seed=child(root, 1))


def _renumbered(graph: Graph, old: Array) -> Graph:
    if not np.array_equal(np.sort(old), np.arange(graph.n)):
        raise ValueError(f"permutation must hold each of the numbers 0 to {graph.n - 1} once")
    return Graph(
        graph.n,
        np.argsort(old)[graph.edges],
        directed=graph.directed,
        bipartite=graph.bipartite,
        names=graph.names and [graph.names[i] for i in old],
        node_data={key: column[old] for key, column in graph.node_data.items()},
    )
