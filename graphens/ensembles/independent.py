"""What the ensembles with independent edges share: an exact sampler, and a chain for weights."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from graphens.arguments import MAX_EDGES, Array, require_edges, whole_numbers
from graphens.direct.independent_edges.block_matrix import Partition, one_block
from graphens.direct.independent_edges.links import CERTAIN, CLIPPED, probabilities
from graphens.direct.independent_edges.pair_law import PairLaw
from graphens.direct.independent_edges.skipping import PairSampler
from graphens.engine.setting import Setting
from graphens.ensembles.ensemble import Ensemble
from graphens.graph.graph import Graph
from graphens.hints import FloatOrArray
from graphens.laws.words import in_words
from graphens.space import Space


def vertex_space(n: Any, directed: Any, loops: Any, multi: Any = False) -> Space:
    return Space.checked(n, directed=directed, loops=loops, multi=multi, labeling="vertex")


class IndependentEdges(Ensemble):
    """Edges of probability 1 are pinned, so that the chain needs no infinite weight."""

    _family: str  # its name in the literature, with the source

    def _define(
        self, law: PairLaw, weight: Any, moves: Any, partition: Partition | None = None
    ) -> None:
        space, self._law = law.space, law
        require_edges(law.skipping.mean)
        certain = np.zeros((0, 2), np.int32)
        if law.link == CLIPPED and law.layout.logs.max(initial=-1) > -1e-9:
            certain = PairSampler(law.layout, CERTAIN).draw(np.random.default_rng(0), 1)[0]
        most = MAX_EDGES if space.multi and space.n_pairs else min(space.n_pairs, MAX_EDGES)
        setting = Setting(space, 0, most, pinned=len(certain))
        super().__init__(setting, weight, moves, pairs=law, pinned=certain)
        self._partition = partition or one_block(space.n)
        self.law = replace(self.law, template=self._partition.template(space, self.template))

    def in_words(self) -> str:
        return in_words(self.law, self._family)

    def probability(self, u: ArrayLike, v: ArrayLike) -> FloatOrArray:
        """The probability of at least one edge from node u to node v, before any `weight`.

        Parameters
        ----------
        u : int or array_like
            The number of a node.
        v : int or array_like
            The number of another. Arrays are broadcast against each other.

        Returns
        -------
        float or ndarray
            One probability for each pair.

        Examples
        --------
        >>> import graphens as ge
        >>> ge.SBM([2, 2], [[0.5, 0.25], [0.25, 0.5]]).probability(0, [1, 2]).round(9).tolist()
        [0.5, 0.25]
        """
        u, v = np.broadcast_arrays(self._nodes(u, "u"), self._nodes(v, "v"))
        if self.law.space.bipartite is not None:
            u, v = np.minimum(u, v), np.maximum(u, v)
        values = probabilities(self._law.link, self._law.log_strengths(u.ravel(), v.ravel()))
        values = values.reshape(u.shape) * (self.loops | (u != v))
        return values if u.ndim else float(values)

    def _nodes(self, nodes: Any, name: str) -> Array:
        return whole_numbers(np.asarray(nodes), name, maximum=self.n - 1).astype(np.int64)

    def _named_after(self, graph: Graph) -> Self:
        """Take the names and node data of a graph, and start from it if it fits."""
        template = self._partition.template(self.law.space, graph)
        self.law = replace(self.law, template=template, origin=graph.edges)
        return self
