"""The random dot product graph."""

from __future__ import annotations

import numpy as np

from graphens.arguments import numeric_array
from graphens.direct.independent_edges.links import CLIPPED, log_of
from graphens.direct.independent_edges.pair_law import PairLaw, single_cell
from graphens.direct.independent_edges.skipping import PairSampler
from graphens.direct.independent_edges.uniform_edges import FreeEdges
from graphens.direct.space.dot_products import thin_by_dots
from graphens.ensembles.independent import vertex_space
from graphens.errors import warn
from graphens.graph.batch import Batch
from graphens.graph.graph import Graph
from graphens.graph.node_order import NodeOrder
from graphens.hints import PerNode
from graphens.models.edge_lists import thinned
from graphens.samplers.model import DirectModel


class DotProduct(FreeEdges, DirectModel):
    r"""Two nodes are joined, independently, with the dot product of their rows of `positions`.

    Products are clipped to [0, 1], with a warning when a draw meets one outside. There are no
    loops. Samples have the vectors in ``node_data["position"]``.

    Parameters
    ----------
    positions : array_like, dict or DataFrame
        A vector x for each node. A dict or a data frame names the nodes.
    {directed}

    See Also
    --------
    ChungLu, RandomGeometric

    Notes
    -----
    .. math::

        p_{uv} = x_u \cdot x_v.

    The draws are exact. They cost O(n + Σ |x| |y|) dot products, summed over the pairs, which is
    O(n + m) unless most vectors are nearly orthogonal.

    References
    ----------
    {dot_product}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.models.DotProduct([[1, 0], [1, 0], [0, 1]]).sample(seed=1).degrees.tolist()
    [1, 1, 0]
    """

    law_sources = ("dot_product",)

    def __init__(self, positions: PerNode, *, directed: bool = False) -> None:
        order = NodeOrder()
        positions = order(positions, "positions")
        vectors = np.array(numeric_array(positions, "positions"), np.float64, order="C")
        if vectors.ndim != 2 or not (abs(vectors) < 1e100).all():
            raise ValueError("positions must have a row of finite numbers for each node")
        space = vertex_space(len(vectors), directed, False)
        self._vectors, self._norms = vectors, np.linalg.norm(vectors, axis=1)
        logs = log_of(self._norms)
        bound = PairLaw(space, CLIPPED, single_cell(0), np.zeros(space.n, np.int64), logs, logs)
        template = Graph(space.n, (), directed=directed, node_data={"position": vectors})
        super().__init__(order.named(template), PairSampler(bound.layout, CLIPPED))

    def draw(self, rng: np.random.Generator, count: int) -> Batch:
        candidates = super().draw(rng, count)
        kept = np.empty(len(candidates.edges), bool)
        if thin_by_dots(candidates.edges, self._vectors, self._norms, rng, kept):
            warn("some dot products of positions lie outside [0, 1], and are clipped")
        return thinned(candidates, kept)

    def __repr__(self) -> str:
        return f"DotProduct(n={self.template.n}, {self._vectors.shape[1]} dimensions)"

    def in_words(self) -> str:
        return self.named(
            "the random dot product model",
            f"given positions in {self._vectors.shape[1]} dimensions",
        )
