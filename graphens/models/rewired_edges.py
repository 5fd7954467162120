"""Models that move the ends of a given graph's edges."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from graphens.arguments import one_of, real_number
from graphens.construct.assembly import assembled
from graphens.construct.regular import lattice
from graphens.direct.growth.rewired_ends import rewired
from graphens.formatting import rounded
from graphens.graph.batch import Batch
from graphens.graph.graph import with_edges
from graphens.graph.unobserved import as_observed
from graphens.hints import GraphLike
from graphens.rng.generator import new_rng
from graphens.rng.seeds import seed_sequence
from graphens.samplers.model import DirectModel
from graphens.space import Space


class RewiredEnds(DirectModel):
    """`graph`, after each end of each edge has moved with probability `p` to a uniform node.

    Names and node data are kept, and each edge keeps its row and its data.

    Parameters
    ----------
    {graph}
    p : float
        The probability that an end moves.
    ends : {"both", "source", "target"}, default "both"
        Which ends may move. Moving only targets keeps the out-degrees. Without direction, the
        source is the first node in the edge's row.
    {like.loops, like.multi}

    See Also
    --------
    WattsStrogatz, rewire

    Notes
    -----
    The edges take their turns in order, the first end before the second. An end chooses among the
    nodes where it makes no forbidden loop or repeated edge, which include the one it comes from; in
    a bipartite graph it stays on its side. Since edges that have not moved yet block places, p = 1
    gives a uniform simple graph only in the sparse limit.

    The draws are exact, and cost O(n + m).

    It is the counterpart of igraph's ``rewire_edges``.

    References
    ----------
    {igraph}

    Examples
    --------
    >>> import graphens as ge
    >>> cycle = ge.as_graph([(0, 1), (1, 2), (2, 0)], directed=True)
    >>> ge.models.RewiredEnds(cycle, 0.5, ends="target").sample(seed=1).out_degrees.tolist()
    [1, 1, 1]
    """

    law_sources = ("igraph",)

    def __init__(
        self,
        graph: GraphLike,
        p: float,
        *,
        ends: str = "both",
        loops: bool | None = None,
        multi: bool | None = None,
    ) -> None:
        self._p = real_number(p, "p", minimum=0, maximum=1)
        self._ends = one_of(ends, "ends", ("both", "source", "target"))
        self._graph = graph = as_observed(graph)
        self._space = Space.checked(
            graph.n if graph.bipartite is None else (graph.bipartite, graph.n - graph.bipartite),
            directed=graph.directed,
            loops=graph.has_loops if loops is None else loops,
            multi=graph.has_multi_edges if multi is None else multi,
        )
        if not self._space.loops and graph.has_loops:
            raise ValueError("the graph has loops; pass loops=True, or graph.simplified()")
        if not self._space.multi and graph.has_multi_edges:
            raise ValueError("the graph has repeated edges; pass multi=True, or graph.simplified()")
        self.template = with_edges(graph, graph.edges[:0])
        self.typical_edges = graph.m

    def draw(self, rng: np.random.Generator, count: int) -> Batch:
        graph = self._graph
        probabilities = self._p * (self._ends != "target"), self._p * (self._ends != "source")
        copies = rewired(new_rng(seed_sequence(rng)), graph, self._space, probabilities, count)
        if graph.edge_data:
            return Batch.of(*(assembled(graph, x.copy(), None, graph.edge_data) for x in copies))
        return Batch(self.template, copies.reshape(-1, 2), graph.m * np.arange(count + 1))

    def _options(self) -> str:
        options = f"p={self._p:g}" + (f", ends={self._ends!r}" if self._ends != "both" else "")
        return (
            options
            + (", loops=True" if self._space.loops else "")
            + (", multi=True" if self._space.multi else "")
        )

    def __repr__(self) -> str:
        return f"RewiredEnds({self._graph}, {self._options()})"

    def in_words(self) -> str:
        end = "edge end" if self._ends == "both" else self._ends
        return self.named(
            "the random rewiring model",
            f"a given initial graph of {self._graph.m} edges",
            f"a rewiring probability of {rounded(self._p)} for each {end}",
        )


class WattsStrogatz(RewiredEnds):
    """A small world: a periodic lattice whose edge ends have each moved with probability `p`.

    Samples have the places on the lattice in ``node_data["position"]``.

    Parameters
    ----------
    shape : int or sequence of int
        The number of nodes on a ring, or along each axis of a torus.
    reach : int
        Nodes at most so many steps apart start joined, so a ring has twice this degree.
    p : float
        The probability that an end moves.
    ends : {"both", "source", "target"}, default "both"
        Which ends may move. With "target" each edge keeps one end, as in the model that Watts and
        Strogatz first described.
    {loops, multi}

    See Also
    --------
    RewiredEnds, construct.lattice

    Notes
    -----
    The ends move as in `RewiredEnds`, those of the shortest edges first. The draws are exact, and
    cost O(n + m).

    References
    ----------
    {watts_strogatz}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.models.WattsStrogatz(100, 2, 0.05).sample(seed=1)
    Graph(n=100, m=200)
    >>> ge.models.WattsStrogatz((10, 10), 2, 0.05).sample(seed=1).m
    600
    """

    law_sources = ("watts_strogatz",)

    def __init__(
        self,
        shape: ArrayLike,
        reach: int,
        p: float,
        *,
        ends: str = "both",
        loops: bool = False,
        multi: bool = False,
    ) -> None:
        start = lattice(shape, reach, periodic=True)
        super().__init__(start, p, ends=ends, loops=loops, multi=multi)
        self._lattice = f"shape={np.array(shape, int).tolist()}, reach={int(reach)}"

    def __repr__(self) -> str:
        return f"WattsStrogatz({self._lattice}, {self._options()})"

    def in_words(self) -> str:
        return self.named(
            "the small-world model",
            f"a periodic lattice of {self._graph.m} edges",
            f"a rewiring probability of {rounded(self._p)} for each edge end",
        )
