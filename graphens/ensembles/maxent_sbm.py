"""The block model of maximum entropy."""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from graphens.arguments import Array, flag, read_only, require_edges
from graphens.direct.independent_edges.block_matrix import (
    Partition,
    as_edges,
    both_degrees,
    cells_of,
    check_length,
    check_sums,
    edges_between,
    node_values,
    one_block,
    open_ends,
    partition_for,
    partition_of,
)
from graphens.direct.independent_edges.links import GEOMETRIC, ODDS, log_of
from graphens.direct.independent_edges.pair_law import Cells, PairLaw, single_cell
from graphens.ensembles.chung_lu import equal_sum, two_sides
from graphens.ensembles.ensemble import joined_options, size_of, space_of
from graphens.ensembles.independent import IndependentEdges, vertex_space
from graphens.ensembles.poisson_sbm import degrees_of
from graphens.ensembles.sbm import densities
from graphens.formatting import listed
from graphens.graph.unobserved import as_observed
from graphens.hints import GraphLike, MatrixLike, Option, PerNode
from graphens.laws.membership import on_nodes_of, why_outside
from graphens.laws.words import in_words
from graphens.maxent.class_sums import Classes, classes_by, log_z_and_entropy, moments
from graphens.maxent.fugacities import Solver
from graphens.moves.move import Moves
from graphens.results.provenance import cited
from graphens.space import Space
from graphens.weights.weight import WeightLike

_SURE_LOG_ODDS = 40.0  # the probability then rounds to 1


class Fugacities(NamedTuple):
    blocks: Any  # a sparse matrix
    nodes: Array
    in_nodes: Array | None


class MaxEntSBM(IndependentEdges):
    r"""The model of greatest entropy with given mean degrees and edge counts between blocks.

    With degrees alone, this is the soft configuration model.

    Parameters
    ----------
    {blocks, edge_counts}
    degrees : sequence, dict or Series of float, optional
        The mean degree of each node; with `in_degrees`, its out-degree. If they are left out, the
        nodes of a block are alike.
    {in_degrees, directed, loops, multi, weight, moves}

    See Also
    --------
    ChungLu, PoissonSBM, Microcanonical

    Notes
    -----
    Pairs are independent. With a fugacity θ for each node, and μ for each two blocks r and s,

    .. math::

        p_{uv} = \frac{x_{uv}}{1 + x_{uv}}, \qquad x_{uv} = \theta_u \theta_v \mu_{rs}.

    With `multi`, a pair has k edges with the probability (1 - x) x^k. A loop follows the same rule,
    and adds 2 to an undirected degree. Give both `blocks` and `edge_counts`, or neither.

    The fugacities θ and μ are fitted, at O(K²) a step for K distinct pairs of block and degree.
    Each constraint is met to 1e-8, or to rounding if it is too large for that, or there is an
    error. Where they force a probability to be 0 or 1, it is so to that accuracy.

    The draws are exact, and cost O(n + m) and a few steps for each entry of μ above 0. With
    `weight`, which multiplies the distribution, or `moves`, a chain samples it; the means, the
    entropy and the likelihood are those before the weight.

    References
    ----------
    {maxent}

    Examples
    --------
    >>> import graphens as ge
    >>> round(ge.MaxEntSBM(None, None, [2, 2, 2, 2]).probability(0, 1), 6)
    0.666667
    """

    def __init__(
        self,
        blocks: PerNode | None = None,
        edge_counts: MatrixLike | None = None,
        degrees: PerNode | None = None,
        in_degrees: PerNode | None = None,
        *,
        directed: bool = False,
        loops: bool = False,
        multi: bool = False,
        weight: WeightLike | None = None,
        moves: Moves | None = None,
    ) -> None:
        directed = flag(directed, "directed") or in_degrees is not None
        if (blocks is None) != (edge_counts is None):
            raise ValueError("give both blocks and edge_counts, or None for both and degrees")
        partition = None if blocks is None else partition_of(self._order(blocks, "blocks"))
        both = None
        if partition is None or degrees is not None or in_degrees is not None:
            n = len(partition.block_of) if partition else None
            both = both_degrees(self._order, degrees, in_degrees, directed, n)
        if both and partition is None:
            partition, cells = one_block(len(both[0])), _one_count(*both)
        else:
            assert partition is not None
            cells = cells_of(edge_counts, partition.labels, directed, "edge_counts")
        space = vertex_space(len(partition.block_of), directed, loops, multi)
        self._fit(space, partition, cells, both, weight, moves)

    @classmethod
    def bipartite(
        cls,
        row_degrees: PerNode,
        column_degrees: PerNode,
        *,
        multi: bool = False,
        **options: Option,
    ) -> Self:
        """Make the soft configuration model between two sides. For blocks as well, use `like`.

        Parameters
        ----------
        {row_degrees, column_degrees, multi}
        **options
            `weight` and `moves`, as for `MaxEntSBM`.

        Returns
        -------
        MaxEntSBM
            Of bipartite graphs that have these degrees on average.

        Examples
        --------
        >>> import graphens as ge
        >>> round(ge.MaxEntSBM.bipartite([1, 1], [1, 1]).probability(0, 2), 6)
        0.5
        """
        ensemble = cls.__new__(cls)
        sizes, out, into = two_sides(*ensemble._order.sides(row_degrees, column_degrees))
        space = vertex_space(sizes, False, False, multi)
        ensemble._fit(space, one_block(space.n), _one_count(out, into), (out, into), **options)
        return ensemble

    @classmethod
    def like(
        cls,
        graph: GraphLike,
        blocks: PerNode | None = None,
        *,
        degree_corrected: bool = True,
        loops: bool | None = None,
        multi: bool | None = None,
        **options: Option,
    ) -> Self:
        """Make the model whose means are a graph's degrees, and its edge counts between blocks.

        Parameters
        ----------
        {graph, like.blocks, degree_corrected, like.loops, like.multi}
        **options
            `weight` and `moves`, as for `MaxEntSBM`.

        Returns
        -------
        MaxEntSBM
            With the graph's names and node data.

        Examples
        --------
        >>> import graphens as ge
        >>> ge.MaxEntSBM.like(ge.construct.circular(4)).expected_degrees.round(6).tolist()
        [2.0, 2.0, 2.0, 2.0]
        """
        graph = as_observed(graph)
        space = vertex_space(size_of(graph), graph.directed, **space_of(graph, loops, multi))
        partition, ensemble = partition_for(graph, blocks), cls.__new__(cls)
        both = degrees_of(graph, space) if flag(degree_corrected, "degree_corrected") else None
        options = joined_options(graph, options)
        ensemble._fit(space, partition, edges_between(graph, partition), both, **options)
        return ensemble._named_after(graph)

    @classmethod
    def from_fugacities(
        cls,
        blocks: PerNode | None,
        block_fugacities: MatrixLike | None,
        fugacities: PerNode,
        in_fugacities: PerNode | None = None,
        *,
        directed: bool = False,
        loops: bool = False,
        multi: bool = False,
        weight: WeightLike | None = None,
        moves: Moves | None = None,
    ) -> Self:
        """Make the model from given fugacities, without a fit.

        Parameters
        ----------
        blocks : sequence, dict, Series or None
            A label for each node; None for one block.
        block_fugacities : array_like, sparse matrix, dict or None
            The factor μ for each two blocks; None for one block with μ = 1.
        fugacities : sequence, dict or Series of float
            The factor θ of each node.
        in_fugacities : sequence, dict or Series of float, optional
            The factor of each node as a target. They make the graphs directed. By default
            `fugacities` serve both ends.
        {directed, loops, multi, weight, moves}

        Returns
        -------
        MaxEntSBM
            With a `residual` of 0.

        Examples
        --------
        >>> import graphens as ge
        >>> round(ge.MaxEntSBM.from_fugacities(None, None, [1, 3]).probability(0, 1), 9)
        0.75
        """
        ensemble = cls.__new__(cls)
        blocks = ensemble._order(blocks, "blocks")
        out = node_values(ensemble._order(fugacities, "fugacities"), "fugacities")
        in_fugacities = ensemble._order(in_fugacities, "in_fugacities")
        into = (
            out if in_fugacities is None else node_values(in_fugacities, "in_fugacities", len(out))
        )
        partition = one_block(len(out)) if blocks is None else partition_of(blocks)
        check_length(partition.block_of, len(out), "blocks")
        directed = flag(directed, "directed") or in_fugacities is not None
        space = vertex_space(len(out), directed, loops, multi)
        matrix = [[1]] if block_fugacities is None else block_fugacities
        cells = cells_of(matrix, partition.labels, directed, "block_fugacities")
        logs = cells.with_values(np.log(cells.values))
        ensemble._law = _law(space, partition, logs, log_of(out), log_of(into))
        ensemble._residual = 0.0
        if space.multi:
            require_edges(ensemble._means[0].sum() / (1 if directed else 2))
        ensemble._define(ensemble._law, weight, moves, partition)
        return ensemble

    def _fit(
        self,
        space: Space,
        partition: Partition,
        edge_counts: Cells,
        degrees: tuple[Array, Array] | None,
        weight: Any = None,
        moves: Any = None,
    ) -> None:
        require_edges(as_edges(edge_counts.once(space.oriented), space.oriented).sum())
        means = densities(space, partition, edge_counts).values
        if degrees is None:
            logs = np.log(means) - (np.log1p(means) if space.multi else log_of(1 - means))
            cells = edge_counts.with_values(np.minimum(logs, _SURE_LOG_ODDS))
            law, self._residual = _law(space, partition, cells, *map(log_of, open_ends(space))), 0.0
        else:
            law, self._residual = _solved(space, partition, edge_counts, *degrees)
        self._define(law, weight, moves, partition)

    @property
    def residual(self) -> float:
        """The largest error of a mean degree or of a mean number of edges between two blocks."""
        return self._residual

    @property
    def fugacities(self) -> Fugacities:
        """(μ, θ, θ of the targets or None), as `from_fugacities` takes them.

        Only their products are unique. Far out on the boundary they can overflow to infinity.
        """
        from scipy.sparse import csr_array

        law, cells = self._law, self._law.cells
        with np.errstate(over="ignore"):
            mu, out, into = np.exp(cells.values), np.exp(law.log_out), np.exp(law.log_in)
        matrix = csr_array((mu, (cells.rows, cells.columns)), cells.shape)
        if self.directed:
            return Fugacities(matrix, out, into)
        return Fugacities(matrix, np.maximum(out, into), None)

    @property
    def expected_degrees(self) -> Array:
        """The mean degrees; the out-degrees if directed."""
        out, into = self._means
        return read_only(out + into if self._law.space.bipartite is not None else out)

    @property
    def expected_in_degrees(self) -> Array | None:
        """The mean in-degrees, or None if the edges have no direction."""
        return read_only(self._means[1]) if self.directed else None

    @property
    def entropy(self) -> float:
        """The entropy of the law, -Σ P ln P over all graphs."""
        return self._log_z_and_entropy[1]

    def log_likelihood(self, graph: GraphLike) -> float:
        """The log of a graph's probability, before any `weight`.

        Parameters
        ----------
        {graph}

        Returns
        -------
        float
            It is -inf for a graph that cannot be drawn.

        Examples
        --------
        >>> import math
        >>> import graphens as ge
        >>> even = ge.MaxEntSBM.from_fugacities(None, None, [1, 1, 1])
        >>> round(math.exp(even.log_likelihood([(0, 1), (1, 2)])), 9)
        0.125
        """
        graph = on_nodes_of(self.template, as_observed(graph))
        if why_outside(self.law.setting, graph):
            return -np.inf
        return float(self._law.log_strengths(*graph.edges.T).sum() - self._log_z_and_entropy[0])

    @cached_property
    def _by_class(self) -> tuple[Classes, Array, Array]:
        """The classes, the vector of log-fugacities, and the class of each node."""
        law, space = self._law, self._law.space
        classes, members, class_of = classes_by(
            space, law.block_of, law.cells, law.log_out, law.log_in
        )
        sides = (law.log_out[members], law.log_in[members])[: 1 + space.oriented]
        return classes, np.concatenate([*sides, law.cells.once(space.oriented).values]), class_of

    @cached_property
    def _means(self) -> tuple[Array, Array]:
        classes, logs, class_of = self._by_class
        means, spreads = np.zeros((2, len(logs)))
        if not moments(classes, self._law.space.multi, logs, means, spreads, np.zeros(0)):
            raise ValueError(
                "with multi=True, θ[u] θ[v] μ must be below 1 for each pair; lower them"
            )
        sizes = classes.sizes[class_of]
        return means[class_of] / sizes, means[classes.targets + class_of] / sizes

    @cached_property
    def _log_z_and_entropy(self) -> tuple[float, float]:
        classes, logs, _ = self._by_class
        log_z, entropy = log_z_and_entropy(classes, self.multi, logs)
        return float(log_z), float(entropy)

    def _summary(self) -> str:
        return f"n={self.n}, {self._law.cells.shape[0]} blocks, residual={self.residual:.1g}"

    def in_words(self) -> str:
        blocks, has_degrees = self._law.cells.shape[0], bool(np.ptp(self._law.log_out.clip(-1e300)))
        family = "configuration model" if blocks == 1 else "stochastic block model"
        words = in_words(self.law, f"the maximum-entropy {family}{cited('maxent')}")
        kept = ["every node's degree"] if has_degrees else []
        kept.append(
            "the number of edges" if blocks == 1 else f"the edge counts between {blocks} blocks"
        )
        return f"{words}, with independent edges that keep {listed(kept)} on average"


def _one_count(out: Array, into: Array) -> Cells:
    cell = single_cell(equal_sum(out, into))
    return cell.where(cell.values > 0)


def _law(space: Space, partition: Partition, cells: Cells, out: Array, into: Array) -> PairLaw:
    return PairLaw(space, GEOMETRIC if space.multi else ODDS, cells, partition.block_of, out, into)


def _solved(
    space: Space, partition: Partition, edge_counts: Cells, out: Array, into: Array
) -> tuple[PairLaw, float]:
    check_sums(partition, edge_counts, out, into)
    classes, members, class_of = classes_by(space, partition.block_of, edge_counts, out, into)
    once = edge_counts.once(space.oriented)
    totals = [side[members] * classes.sizes for side in (out, into)[: 1 + space.oriented]]
    wanted = np.concatenate([*totals, as_edges(once, space.oriented)])
    logs, residual = Solver(classes, space.multi, wanted).solve()
    r, s = edge_counts.rows, edge_counts.columns
    if not space.oriented:
        r, s = np.minimum(r, s), np.maximum(r, s)
    cells = edge_counts.with_values(once.with_values(logs[classes.first_cell :]).look_up(r, s, 0))
    return _law(space, partition, cells, logs[class_of], logs[classes.targets + class_of]), residual
