"""Triadic closure: nodes introduce their neighbours to each other."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from graphens.arguments import Array, non_negative, one_of, require_edges, whole_numbers
from graphens.construct.assembly import Columns, assembled, overlaid
from graphens.direct.growth.open_triads import closed_triads, triads_of
from graphens.formatting import rounded
from graphens.graph.batch import Batch
from graphens.graph.graph import Graph, with_edges
from graphens.graph.unobserved import as_observed
from graphens.hints import GraphLike
from graphens.rng.generator import Rng, new_rng
from graphens.rng.seeds import seed_sequence
from graphens.samplers.model import DirectModel

_BYTES_PER_EDGE = 64


class TriadicClosure(DirectModel):
    """`graph`, after each node (the ego) has joined some pairs of its neighbours.

    A pair of distinct neighbours is open if `graph` does not join them. Each ego closes its open
    pairs independently of the others, so two may close the same pair, which repeats the edge. Give
    either `p` or `pairs`.

    Parameters
    ----------
    graph : GraphLike
        It must have no direction.
    p : float, sequence of float or str, optional
        The probability that an ego closes each open pair: one for all, one for each node, or a key
        of `node_data`.
    pairs : int, sequence of int or str, optional
        In the same forms, how many uniform open pairs an ego closes; all, if it has fewer.
    recent : bool, sequence of bool or str, default True
        A flag for each edge, or a key of `edge_data`. A pair counts only if a flagged edge joins
        the ego to one of the two.

    See Also
    --------
    weights.Triangles

    Notes
    -----
    The new edges follow the old. ``edge_data["ego"]`` has the node that made each, and -1 for old
    edges that had no ego; other data is None on new edges.

    The draws are exact. After O(m log m) to set up, each takes O(n + m) plus a step for each pair
    drawn, open or not: p Σ q²/2 on average.

    References
    ----------
    {triadic_closure}

    Examples
    --------
    >>> import graphens as ge
    >>> closed = ge.models.TriadicClosure([(0, 1), (0, 2)], 1.0).sample()
    >>> closed.edges.tolist(), closed.edge_data["ego"].tolist()
    ([[0, 1], [0, 2], [1, 2]], [-1, -1, 0])
    """

    law_sources = ("triadic_closure",)

    def __init__(
        self,
        graph: GraphLike,
        p: ArrayLike | None = None,
        *,
        pairs: ArrayLike | None = None,
        recent: ArrayLike = True,
    ) -> None:
        self._graph = graph = as_observed(graph)
        if graph.directed:
            raise ValueError("triadic closure needs a graph without direction; call .undirected()")
        if (p is None) == (pairs is None):
            raise TypeError(
                "give either p, a probability, or pairs, a number of pairs for each ego"
            )
        self._counted = p is None
        if self._counted:
            amounts = whole_numbers(_each(pairs, "pairs", graph.n, graph.node_data), "pairs")
        else:
            amounts = non_negative(_each(p, "p", graph.n, graph.node_data), "p")
            if (amounts > 1).any():
                raise ValueError(f"p must be at most 1, not {amounts.max()}; for counts use pairs=")
        flags = whole_numbers(
            _each(recent, "recent", graph.m, graph.edge_data), "recent", maximum=1
        )
        self._amounts = amounts.astype(np.float64)
        self._triads = triads_of(graph, flags.astype(bool))
        self.template = with_edges(graph, graph.edges[:0], bipartite=None)
        combine = np.minimum if self._counted else np.multiply
        self.typical_edges = graph.m + combine(self._amounts, self._triads.pairs).sum()
        require_edges(self.typical_edges, "closing these triads", _BYTES_PER_EDGE)

    def draw(self, rng: np.random.Generator, count: int) -> Batch:
        fast = new_rng(seed_sequence(rng))
        return Batch.of(*(self._closed(fast) for _ in range(count)))

    def _closed(self, rng: Rng) -> Graph:
        graph = self._graph
        expected = self.typical_edges - graph.m
        new, egos = closed_triads(rng, self._triads, self._amounts, self._counted, expected)
        edges = np.concatenate([graph.edges, new])
        data = {"ego": np.concatenate([np.full(graph.m, -1), egos])}
        if graph.edge_data:
            rows = np.arange(len(edges))
            data = overlaid(len(edges), [(rows, data), (rows[: graph.m], graph.edge_data)])
        return assembled(self.template, edges, edge_data=data)

    def __repr__(self) -> str:
        distinct = np.unique(self._amounts)
        amount = f"{distinct[0]:g}" if len(distinct) == 1 else "..."
        return f"TriadicClosure({self._graph}, {'pairs' if self._counted else 'p'}={amount})"

    def in_words(self) -> str:
        return self.named(
            "the triadic closure model",
            f"a given initial graph of {self._graph.m} edges",
            self._closing(),
        )

    def _closing(self) -> str:
        distinct = np.unique(self._amounts)
        amount = rounded(distinct[0]) if len(distinct) == 1 else "given for each node"
        return (
            f"the {'number of closed pairs' if self._counted else 'closing probability'} {amount}"
        )


def _each(values: Any, name: str, length: int, columns: Columns) -> Array:
    """A value for each node or edge, from one value, a sequence, or the key of a column."""
    if isinstance(values, str):
        values = columns[one_of(values, f"key of data for {name}", columns)]
    if np.shape(values) not in ((), (length,)):
        raise ValueError(f"{name} must be one value or {length}, not of shape {np.shape(values)}")
    return np.broadcast_to(values, length)
