"""The degree-corrected block model of multigraphs, and its two microcanonical forms."""

from __future__ import annotations

from typing import Self

import numpy as np

from graphens.arguments import Array, flag, require_edges, require_memory, whole_numbers
from graphens.direct.given_degrees.stubs import shuffle_segments
from graphens.direct.independent_edges.block_matrix import (
    Partition,
    as_edges,
    both_degrees,
    cells_of,
    check_sums,
    edges_between,
    open_ends,
    partition_for,
    partition_of,
)
from graphens.direct.independent_edges.pair_law import Cells
from graphens.direct.picker import new_picker, pick_edges, stable_order, starts_of
from graphens.ensembles.ensemble import size_of
from graphens.graph.batch import Batch
from graphens.graph.graph import Graph
from graphens.graph.node_order import NodeOrder
from graphens.graph.unobserved import as_observed
from graphens.hints import GraphLike, MatrixLike, PerNode
from graphens.samplers.model import DirectModel
from graphens.space import Space


class PoissonSBM(DirectModel):
    r"""A Poisson number of edges, of mean `edge_counts[r, s]`, runs between blocks r and s.

    Each end picks a node of its block independently, so there are loops and multi-edges. This is
    the degree-corrected block model.

    Parameters
    ----------
    {blocks, edge_counts}
    degrees : sequence, dict or Series of float, optional
        An end picks its node in proportion to these. By default the nodes of a block are alike.
    {in_degrees, directed}
    fixed_counts : bool, default False
        Whether every graph has exactly `edge_counts`.
    fixed_degrees : bool, default False
        Whether it also has exactly the degrees. All matchings of the ends of edges that meet both
        are then equally likely.

    See Also
    --------
    SBM, MaxEntSBM

    Notes
    -----
    Unless something is fixed, the edges from u in block r to another node v in block s are Poisson,
    with the mean

    .. math::

        \langle A_{uv} \rangle = e_{rs} \theta_u \theta_v,

    where e is `edge_counts`, and θ is a node's share of the degrees in its block.

    The draws are exact, and cost O(n + m) and the matrix's entries above 0.

    References
    ----------
    {degree_corrected_sbm}

    Examples
    --------
    >>> import graphens as ge
    >>> model = ge.PoissonSBM("aab", [[2, 1], [1, 0]], [2, 1, 1], fixed_degrees=True)
    >>> model.sample(seed=1).degrees.tolist()
    [2, 1, 1]
    """

    law_sources = ("degree_corrected_sbm",)

    def __init__(
        self,
        blocks: PerNode,
        edge_counts: MatrixLike,
        degrees: PerNode | None = None,
        in_degrees: PerNode | None = None,
        *,
        directed: bool = False,
        fixed_counts: bool = False,
        fixed_degrees: bool = False,
    ) -> None:
        order = NodeOrder()
        partition = partition_of(order(blocks, "blocks"))
        directed = flag(directed, "directed") or in_degrees is not None
        space = Space.checked(len(partition.block_of), directed=directed, loops=True, multi=True)
        cells = cells_of(edge_counts, partition.labels, directed, "edge_counts")
        both = None
        if degrees is not None or in_degrees is not None:
            both = both_degrees(order, degrees, in_degrees, directed, space.n)
        self._define(space, partition, cells, both, fixed_counts, fixed_degrees)
        self.template = order.named(self.template)

    @classmethod
    def like(
        cls,
        graph: GraphLike,
        blocks: PerNode | None = None,
        *,
        degree_corrected: bool = True,
        fixed_counts: bool = False,
        fixed_degrees: bool = False,
    ) -> Self:
        """Make the model with a graph's degrees, and its edge counts between blocks.

        Parameters
        ----------
        {graph, like.blocks, degree_corrected}
        fixed_counts : bool, default False
            Whether every graph has exactly those counts.
        fixed_degrees : bool, default False
            Whether it also has exactly those degrees.

        Returns
        -------
        PoissonSBM
            With the graph's names and node data.

        Examples
        --------
        >>> import graphens as ge
        >>> ge.PoissonSBM.like([(0, 1), (1, 2)], [0, 0, 1], fixed_counts=True).sample(seed=1).m
        2
        """
        graph = as_observed(graph)
        loops = graph.bipartite is None
        space = Space.checked(size_of(graph), directed=graph.directed, loops=loops, multi=True)
        partition, model = partition_for(graph, blocks), cls.__new__(cls)
        both = degrees_of(graph, space) if flag(degree_corrected, "degree_corrected") else None
        cells = edges_between(graph, partition)
        model._define(space, partition, cells, both, fixed_counts, fixed_degrees)
        model.template = partition.template(space, graph)
        return model

    def _define(
        self,
        space: Space,
        partition: Partition,
        cells: Cells,
        degrees: tuple[Array, Array] | None,
        fixed_counts: bool,
        fixed_degrees: bool,
    ) -> None:
        self._space, self.template = space, partition.template(space)
        self._blocks, once = len(partition.labels), cells.once(space.oriented)
        self._cells = np.column_stack([once.rows, once.columns])
        self._means = as_edges(once, space.oriented)
        require_edges(self._means.sum())
        self.typical_edges = self._means.sum() + len(self._means)
        self._fixed_degrees = flag(fixed_degrees, "fixed_degrees")
        self._fixed_counts = flag(fixed_counts, "fixed_counts") or self._fixed_degrees
        if self._fixed_counts:
            name = "fixed edge_counts" + ("" if space.oriented else ", with the diagonal halved,")
            self._means = whole_numbers(self._means, name).astype(np.int64)
        if self._fixed_degrees:
            if degrees is None:
                raise ValueError("fixed_degrees=True needs degrees")
            check_sums(partition, cells, *degrees)
            self._lay_out_stubs(partition, degrees[: 1 + space.oriented])
            return
        weights = degrees or (open_ends(space) if space.bipartite is not None else (None, None))
        for ends, side in zip((cells.rows, cells.columns), weights):
            for r in ends[partition.totals(side)[ends] == 0][:1]:
                raise ValueError(
                    f"block {partition.labels[r]!r} has edges, but the degrees of its nodes are "
                    "all 0; raise one, or set its edge_counts to 0"
                )
        sides = weights[: 1 + space.oriented]
        self._pickers = [new_picker(partition.block_of, self._blocks, side) for side in sides]

    def _lay_out_stubs(self, partition: Partition, sides: tuple[Array, ...]) -> None:
        """A bag of stubs for each block and side, and for each end of an edge its place in one."""
        m = int(self._means.sum())
        require_memory(64 * m, f"a graph with {m} edges")
        order = stable_order(partition.block_of)
        degrees = [whole_numbers(q, "fixed degrees").astype(np.int64) for q in sides]
        self._stubs = np.concatenate([np.repeat(order.astype(np.int32), q[order]) for q in degrees])
        self._bag_sizes = np.concatenate([partition.totals(q) for q in degrees]).astype(np.int64)
        bags = np.repeat(
            self._cells + np.array([0, self._blocks * (len(sides) - 1)]), self._means, 0
        )
        self._places = np.empty(2 * m, np.int64)
        self._places[stable_order(bags.ravel())] = np.arange(2 * m)

    def draw(self, rng: np.random.Generator, count: int) -> Batch:
        if self._fixed_degrees:
            stubs = np.tile(self._stubs, (count, 1))
            shuffle_segments(stubs.reshape(-1), starts_of(np.tile(self._bag_sizes, count)), rng)
            edges = np.take(stubs, self._places, axis=1).reshape(-1, 2)
            return Batch(self.template, edges, np.arange(count + 1) * (len(self._stubs) // 2))
        counts = np.tile(self._means, (count, 1))
        counts = counts if self._fixed_counts else rng.poisson(counts)
        sources, targets = self._pickers[0], self._pickers[-1]
        return Batch(self.template, *pick_edges(sources, targets, self._cells, counts, True, rng))

    def __repr__(self) -> str:
        fixed = (
            ", fixed degrees"
            if self._fixed_degrees
            else (", fixed counts" if self._fixed_counts else "")
        )
        return f"PoissonSBM(n={self._space.n}, {self._blocks} blocks{fixed}) on {self._space}"

    def in_words(self) -> str:
        kept = "fixed" if self._fixed_counts or self._fixed_degrees else "Poisson"
        return self.named(
            "the stochastic block model for multigraphs",
            f"{self._blocks} blocks",
            f"{kept} numbers of edges between them",
            "fixed degrees" if self._fixed_degrees else "",
        )


def degrees_of(graph: Graph, space: Space) -> tuple[Array, Array]:
    """Out and in, where the edges of a bipartite graph run from its rows to its columns."""
    sources, targets = open_ends(space)
    return graph.out_degrees * sources, graph.in_degrees * targets
