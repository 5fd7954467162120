"""Growth that takes no notice of degrees: by chance alone, or by the types of the nodes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from graphens.arguments import Array, counts, flag, non_negative, read_only
from graphens.direct.growth.attraction import UNIFORM
from graphens.direct.growth.loop import Plan, attach, join_anywhere
from graphens.direct.growth.typed_growth import cite_by_type, keep_by_type
from graphens.graph.batch import Batch
from graphens.graph.graph import Graph, with_edges
from graphens.graph.node_order import NodeOrder
from graphens.models.growth import EdgesPerNode, PlannedGrowth, distribution, scaled
from graphens.rng.generator import Rng

Numbers = Sequence[float] | Array
Matrix = Sequence[Sequence[float]] | Array


class GrowingRandom(PlannedGrowth):
    """A randomly grown graph: each new node is followed by m uniform edges.

    The graph begins as node 0. After node t arrives, m edges are added whose two ends are
    independent and uniform among the nodes 0 to t, so loops and repeated edges occur.

    Parameters
    ----------
    {n, growth.m}
    citation : bool, default False
        Whether each edge goes instead from t to a uniform older node. It may still repeat.
    {directed}

    See Also
    --------
    CallawayTraits, BarabasiAlbert

    Notes
    -----
    The sampler is exact, and costs O(1) an edge.

    References
    ----------
    {callaway}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.models.GrowingRandom(10, 2).sample(seed=1)
    Graph(n=10, m=18)
    """

    _family = "the randomly grown model"
    law_sources = ("callaway",)

    def __init__(
        self, n: int, m: EdgesPerNode, *, citation: bool = False, directed: bool = False
    ) -> None:
        super().__init__(n, m, directed, multi=True)
        self._citation = self._shown["citation"] = flag(citation, "citation")

    def _place(self, words: Rng, plan: Plan) -> None:
        if self._citation:
            attach(words, plan, UNIFORM, multi=True)
        else:
            join_anywhere(words, plan)


class _TypedTrials(PlannedGrowth):
    """Nodes have random types, and each edge placed is only a trial, which the types decide."""

    def _decide_by(self, probabilities: Any, type_distribution: Any) -> None:
        matrix = np.ascontiguousarray(non_negative(probabilities, "probabilities"))
        if matrix.ndim != 2 or not 0 < len(matrix) == matrix.shape[1]:
            raise ValueError(
                "probabilities must be a square matrix with a row for each type, "
                f"not of shape {matrix.shape}"
            )
        if matrix.max() > 1:
            raise ValueError(f"probabilities must be at most 1, but one is {matrix.max()}")
        if not (self.template.directed or np.allclose(matrix, matrix.T, rtol=1e-12, atol=0)):
            raise ValueError("probabilities must be symmetric, unless directed=True")
        odds = np.ones(len(matrix)) if type_distribution is None else type_distribution
        self._probabilities, self._shares = matrix, distribution(odds, "type_distribution")
        if len(self._shares) != len(matrix):
            raise ValueError(
                f"type_distribution must have a number for each of the {len(matrix)} types, "
                f"not {len(self._shares)}"
            )
        self._shown.update(probabilities=matrix)
        if type_distribution is not None:
            self._shown.update(type_distribution=self._shares)
        if self.template.n == 0:
            self.template = _with_types(self.template, self.template.edges, np.zeros(0, int))

    def _finish(self, rng: np.random.Generator, words: Rng, plan: Plan) -> Batch:
        types = rng.choice(len(self._shares), (len(plan.filled), plan.n), p=self._shares)
        offsets = keep_by_type(words, plan, types, self._probabilities)
        graphs = [
            _with_types(self.template, plan.edges[first:end].copy(), row.copy())
            for first, end, row in zip(offsets, offsets[1:], types)
        ]
        return Batch(self.template, plan.edges[: offsets[-1]], offsets, graphs)


class CallawayTraits(_TypedTrials):
    """A randomly grown graph whose edges form more readily between some types than others.

    After each node t from 1 on arrives, m pairs (u, v) are tried, with u and v independent and
    uniform among the nodes 0 to t. Their types decide the probability of an edge. Loops and
    repeated edges occur, and samples have the types in ``node_data["type"]``.

    Parameters
    ----------
    {n}
    m : int, sequence of int or dict
        The number of trials for each new node, in the forms that `BarabasiAlbert` takes.
    {types.probabilities, type_distribution, directed}

    See Also
    --------
    GrowingRandom, Establishment

    Notes
    -----
    The sampler is exact, and costs O(1) a trial.

    References
    ----------
    {callaway}

    Examples
    --------
    >>> import graphens as ge
    >>> graph = ge.models.CallawayTraits(50, 2, [[1, 0], [0, 1]]).sample(seed=1)
    >>> all(a == b for a, b in graph.node_data["type"][graph.edges])
    True
    """

    _family = "the randomly grown model with node types"
    law_sources = ("callaway",)

    def __init__(
        self,
        n: int,
        m: EdgesPerNode,
        probabilities: Matrix,
        *,
        type_distribution: Numbers | None = None,
        directed: bool = False,
    ) -> None:
        super().__init__(n, m, directed, multi=True)
        self._decide_by(probabilities, type_distribution)

    def _place(self, words: Rng, plan: Plan) -> None:
        join_anywhere(words, plan)


class Establishment(_TypedTrials):
    """Each new node tries to link to m older ones, and succeeds according to their types.

    Node t picks m distinct older nodes uniformly, or none if there are fewer than m. Each pick v
    becomes an edge (t, v) with the probability that their types decide. The graph is simple, and
    samples have the types in ``node_data["type"]``.

    Parameters
    ----------
    {n}
    m : int, sequence of int or dict
        The number of trials for each new node, in the forms that `BarabasiAlbert` takes.
    {types.probabilities, type_distribution, directed}

    See Also
    --------
    CallawayTraits, CitedType

    Notes
    -----
    The sampler is exact, and costs O(1) a trial.

    It is the counterpart of igraph's ``establishment_game``.

    References
    ----------
    {igraph}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.models.Establishment(10, 2, [[1]]).sample(seed=1)
    Graph(n=10, m=16)
    """

    _family = "the establishment model with node types"
    law_sources = ("igraph",)

    def __init__(
        self,
        n: int,
        m: EdgesPerNode,
        probabilities: Matrix,
        *,
        type_distribution: Numbers | None = None,
        directed: bool = False,
    ) -> None:
        super().__init__(n, m, directed, multi=False)
        self._decide_by(probabilities, type_distribution)

    def _limit(self, sizes: Array, older: Array) -> None:
        sizes[sizes > older] = 0

    def _place(self, words: Rng, plan: Plan) -> None:
        attach(words, plan, UNIFORM, multi=False)


class CitedType(PlannedGrowth):
    """A citation network in which the given types of the nodes decide who is cited.

    The graph grows from node 0 as in `BarabasiAlbert`. Node t draws each older node in proportion
    to its pull, or uniformly where all on offer have none.

    Parameters
    ----------
    types : sequence or dict of int
        A type 0, 1, ... for each node. Samples have them in ``node_data["type"]``.
    {growth.m}
    attractiveness : array_like
        The pull of each type; or a matrix, with a row for each citing type and a column for each
        cited one.
    {directed, growth.multi}

    See Also
    --------
    LastCitation, Establishment

    Notes
    -----
    The sampler is exact. With k types an edge costs O(log k); a matrix adds O(k log k) a node.

    It is the counterpart of igraph's ``cited_type_game``.

    References
    ----------
    {igraph}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.models.CitedType([0, 1, 1, 1], 1, [1, 0], directed=True).sample().in_degrees.tolist()
    [3, 0, 0, 0]
    """

    _family = "the citation model with node types"
    law_sources = ("igraph",)

    def __init__(
        self,
        types: Sequence[int] | Array | Mapping[Any, int],
        m: EdgesPerNode,
        attractiveness: Numbers | Matrix,
        *,
        directed: bool = False,
        multi: bool = False,
    ) -> None:
        order = NodeOrder()
        kinds = counts(order(types, "types"), "types")
        super().__init__(len(kinds), m, directed, multi)
        weights = non_negative(attractiveness, "attractiveness")
        if weights.ndim not in (1, 2) or len(weights) != weights.shape[-1]:
            raise ValueError(
                "attractiveness must have a number for each type, or be a square matrix, "
                f"not of shape {weights.shape}"
            )
        if kinds.max(initial=-1) >= len(weights):
            raise ValueError(
                f"a node has type {kinds.max()}, but attractiveness covers {len(weights)} types; "
                "they are numbered from 0"
            )
        self.template = _with_types(order.named(self.template), self.template.edges, kinds)
        self._weights = np.ascontiguousarray(np.atleast_2d(scaled(weights)))
        self._shown.update(types=kinds, attractiveness=weights)

    def _place(self, words: Rng, plan: Plan) -> None:
        cite_by_type(words, plan, self.template.node_data["type"], self._weights, self._multi)


def _with_types(template: Graph, edges: Array, types: Array) -> Graph:
    return with_edges(template, edges, node_data={"type": read_only(types)})
