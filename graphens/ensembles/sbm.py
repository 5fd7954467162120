"""The stochastic block model."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, Self

import numpy as np

from graphens.arguments import Array, counts
from graphens.direct.independent_edges.block_matrix import (
    Partition,
    as_edges,
    cells_of,
    edges_between,
    open_ends,
    pairs_between,
    partition_for,
    partition_of,
)
from graphens.direct.independent_edges.links import CLIPPED, GEOMETRIC, log_of
from graphens.direct.independent_edges.pair_law import Cells, PairLaw
from graphens.ensembles.ensemble import joined_options, size_of, space_of
from graphens.ensembles.independent import IndependentEdges, vertex_space
from graphens.graph.unobserved import as_observed
from graphens.hints import GraphLike, MatrixLike, Option, PerNode
from graphens.moves.move import Moves
from graphens.results.provenance import cited
from graphens.space import Space
from graphens.weights.weight import WeightLike


class SBM(IndependentEdges):
    r"""The stochastic block model: independent edges, whose probabilities the nodes' blocks decide.

    Parameters
    ----------
    sizes : sequence of int, or dict
        The number of nodes in each block, or a dict from labels to sizes, in the order of the
        matrix. Nodes are numbered block by block, and ``node_data["block"]`` has their labels.
    probabilities : array_like, sparse matrix or dict
        The probability of an edge between each two blocks, or a dict {(r, s): p}. With `multi` they
        are mean numbers of edges, which are geometric.
    {directed, loops, multi, weight, moves}

    See Also
    --------
    PoissonSBM, MaxEntSBM, weights.Blocks

    Notes
    -----
    With the block b of each node, a simple graph with the adjacency matrix A has

    .. math::

        P(G) = \prod_{u<v} p_{b_u b_v}^{A_{uv}} (1 - p_{b_u b_v})^{1 - A_{uv}}.

    The draws are exact, and cost O(n + m) and the matrix's entries above 0. With `weight`, which
    multiplies the distribution, or `moves`, a chain samples it.

    References
    ----------
    {sbm, skipping}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.SBM([2, 3], [[1, 0], [0, 1]]).sample(seed=1).degrees.tolist()
    [1, 1, 2, 2, 2]
    """

    _family = f"the stochastic block model{cited('sbm')}"

    def __init__(
        self,
        sizes: Iterable[int] | Mapping[Any, int],
        probabilities: MatrixLike,
        *,
        directed: bool = False,
        loops: bool = False,
        multi: bool = False,
        weight: WeightLike | None = None,
        moves: Moves | None = None,
    ) -> None:
        named = isinstance(sizes, Mapping)
        members = counts(sizes.values() if isinstance(sizes, Mapping) else sizes, "sizes")
        space = vertex_space(int(members.sum()), directed, loops, multi)
        labels = list(sizes if named else range(len(members)))
        blocks = labels if named else len(labels)
        cells = cells_of(probabilities, blocks, space.directed, "probabilities")
        partition = Partition(labels, np.repeat(np.arange(len(labels)), members))
        self._define(block_law(space, partition.block_of, cells), weight, moves, partition)

    @classmethod
    def from_blocks(
        cls,
        blocks: PerNode,
        probabilities: MatrixLike,
        *,
        directed: bool = False,
        loops: bool = False,
        multi: bool = False,
        **options: Option,
    ) -> Self:
        """Make the model from a label for each node, in any order.

        Parameters
        ----------
        {blocks}
        probabilities : array_like, sparse matrix, DataFrame or dict
            As for `SBM`. A matrix takes the labels in sorted order, and a data frame is joined to
            them.
        {directed, loops, multi}
        **options
            `weight` and `moves`, as for `SBM`.

        Returns
        -------
        SBM
            With the nodes in the order given.

        Examples
        --------
        >>> import graphens as ge
        >>> ge.SBM.from_blocks(["a", "b", "a"], [[1, 0], [0, 1]]).sample(seed=1).degrees.tolist()
        [1, 0, 1]
        """
        ensemble = cls.__new__(cls)
        partition = partition_of(ensemble._order(blocks, "blocks"))
        space = vertex_space(len(partition.block_of), directed, loops, multi)
        cells = cells_of(probabilities, partition.labels, space.directed, "probabilities")
        return ensemble._of(space, partition, cells, **options)

    @classmethod
    def like(
        cls,
        graph: GraphLike,
        blocks: PerNode | None = None,
        *,
        loops: bool | None = None,
        multi: bool | None = None,
        **options: Option,
    ) -> Self:
        """Make the model with the densities that a graph has between blocks.

        Parameters
        ----------
        {graph, like.blocks, like.loops, like.multi}
        **options
            `weight` and `moves`, as for `SBM`.

        Returns
        -------
        SBM
            With the graph's names and node data.

        Examples
        --------
        >>> import graphens as ge
        >>> round(ge.SBM.like([(0, 1), (1, 2)], ["a", "a", "b"]).probability(0, 2), 9)
        0.5
        """
        graph = as_observed(graph)
        space = vertex_space(size_of(graph), graph.directed, **space_of(graph, loops, multi))
        partition = partition_for(graph, blocks)
        cells = densities(space, partition, edges_between(graph, partition))
        options = joined_options(graph, options)
        return cls.__new__(cls)._of(space, partition, cells, **options)._named_after(graph)

    def _of(
        self,
        space: Space,
        partition: Partition,
        cells: Cells,
        weight: Any = None,
        moves: Any = None,
    ) -> Self:
        self._define(block_law(space, partition.block_of, cells), weight, moves, partition)
        return self

    def _summary(self) -> str:
        return f"n={self.n}, {self._law.cells.shape[0]} blocks"

    def in_words(self) -> str:
        return f"{super().in_words()}, with {self._law.cells.shape[0]} blocks"


def check_probabilities(cells: Cells, name: str = "probabilities") -> Cells:
    if cells.values.max(initial=0) > 1:
        raise ValueError(f"{name} must not exceed 1, but one is {cells.values.max():g}")
    return cells


def block_law(
    space: Space, block_of: Array, means: Cells, target_block_of: Array | None = None
) -> PairLaw:
    """Given the mean number of edges of a pair in each cell."""
    x = means.values / (1 + means.values) if space.multi else check_probabilities(means).values
    link = GEOMETRIC if space.multi else CLIPPED
    log_out, log_in = map(log_of, open_ends(space))
    cells = means.with_values(np.log(x))
    return PairLaw(space, link, cells, block_of, log_out, log_in, target_block_of)


def densities(space: Space, partition: Partition, edge_counts: Cells) -> Cells:
    edges = as_edges(edge_counts, space.oriented)
    pairs = pairs_between(space, partition, edge_counts)
    for k in np.flatnonzero(pairs == 0 if space.multi else edges > pairs)[:1]:
        r, s = (partition.labels[i[k]] for i in (edge_counts.rows, edge_counts.columns))
        raise ValueError(
            f"{edges[k]:g} edges do not fit on the {pairs[k]:.0f} pairs of nodes between blocks "
            f"{r!r} and {s!r}; lower the count, or allow loops or multi-edges"
        )
    return edge_counts.with_values(edges / pairs)
