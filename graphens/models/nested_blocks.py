"""Groups of nodes with one law within each group, and another between groups."""

from __future__ import annotations

from typing import Any

import numpy as np

from graphens.arguments import (
    counts,
    real_number,
    require_edges,
    require_memory,
    whole_number,
)
from graphens.direct.independent_edges.block_matrix import cells_of
from graphens.direct.independent_edges.links import CLIPPED, log_of
from graphens.direct.independent_edges.pair_law import Cells
from graphens.direct.independent_edges.patches import rectangles, triangles
from graphens.direct.independent_edges.skipping import Layout, PairSampler
from graphens.direct.independent_edges.subsets import choose_pairs
from graphens.direct.independent_edges.uniform_edges import FreeEdges
from graphens.direct.picker import starts_of
from graphens.ensembles.independent import vertex_space
from graphens.ensembles.sbm import block_law
from graphens.formatting import rounded
from graphens.graph.batch import Batch
from graphens.graph.graph import Graph
from graphens.hints import MatrixLike
from graphens.models.edge_lists import merged
from graphens.samplers.model import DirectModel


class HierarchicalSBM(FreeEdges, DirectModel):
    """Each group is a block model, and nodes of different groups are joined with probability p.

    Nodes are numbered block by block, and `node_data` has their "group" and their "block", counted
    over all groups.

    Parameters
    ----------
    sizes : sequence of sequences of int
        For each group, the sizes of its blocks.
    probabilities : sequence of array_like
        For each group, the symmetric matrix of the probabilities of an edge between its blocks.
    p : float
        The probability of an edge between nodes of different groups.
    groups : int, optional
        With this, give one list of sizes and one matrix, and there are so many groups alike.

    See Also
    --------
    SBM, Islands

    Notes
    -----
    The draws are exact, and cost O(n + m) and the matrices' entries.

    It is the counterpart of igraph's ``hsbm_game``.

    References
    ----------
    {sbm, igraph}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.models.HierarchicalSBM([1, 2], [[0, 1], [1, 0]], p=0, groups=2).sample().degrees.tolist()
    [2, 1, 1, 2, 1, 1]
    """

    law_sources = ("igraph",)

    def __init__(
        self,
        sizes: MatrixLike,
        probabilities: MatrixLike,
        p: float,
        *,
        groups: int | None = None,
    ):
        self._p = real_number(p, "p", minimum=0, maximum=1)
        copies = 1 if groups is None else whole_number(groups, "groups")
        if groups is not None:
            sizes, probabilities = [sizes], [probabilities]
        elif any(np.ndim(blocks) != 1 for blocks in sizes) or len(sizes) != len(probabilities):
            raise ValueError(
                "give a list of sizes and a matrix for each group, or one of each and groups="
            )
        kinds = [counts(blocks, "sizes") for blocks in sizes]
        space = vertex_space(copies * sum(int(blocks.sum()) for blocks in kinds), False, False)
        require_memory(16 * copies * sum(len(b) ** 2 + 1 for b in kinds), f"{copies} groups")
        members = np.tile(np.concatenate([np.zeros(0, int), *kinds]), copies)
        block_of = np.repeat(np.arange(len(members)), members)
        within = block_law(space, block_of, _along_diagonal(kinds, probabilities, copies)).layout

        totals = np.tile(np.array([blocks.sum() for blocks in kinds], int), copies)
        starts, self._groups = starts_of(totals), len(totals)
        between = rectangles(starts[:-1], totals, starts[1:], space.n - starts[1:])
        logs = np.append(within.logs, np.full(len(between), log_of(self._p)))
        layout = Layout(np.concatenate([within.patches, between]), logs)
        data = {"group": np.repeat(np.arange(len(totals)), totals), "block": block_of}
        super().__init__(Graph(space.n, (), node_data=data), PairSampler(layout, CLIPPED))

    def __repr__(self) -> str:
        return f"HierarchicalSBM(n={self.template.n}, {self._groups} groups, p={self._p:g})"

    def in_words(self) -> str:
        return self.named(
            "the hierarchical stochastic block model",
            f"{self._groups} groups",
            f"an edge probability of {rounded(self._p)} between groups",
        )


def _along_diagonal(kinds: list[Any], matrices: Any, copies: int) -> Cells:
    """The matrices one after the other along a diagonal, and all that `copies` times."""
    size, places, values = 0, [np.zeros((2, 0), int)], [np.zeros(0)]
    for blocks, matrix in zip(kinds, matrices):
        cells = cells_of(matrix, len(blocks), False, "probabilities")
        places.append(size + np.array([cells.rows, cells.columns]))
        values.append(cells.values)
        size += len(blocks)
    rows, columns = np.hstack(places)[:, None] + size * np.arange(copies)[:, None]
    shape = size * copies, size * copies
    return Cells(shape, rows.ravel(), columns.ravel(), np.tile(np.concatenate(values), copies))


class Islands(DirectModel):
    """Islands of `size` nodes, each a G(size, p), with exactly `bridges` edges between each two.

    The bridges are a uniform set of distinct pairs. `node_data["block"]` is each node's island.

    Parameters
    ----------
    islands : int
        Their number.
    size : int
        The number of nodes in each.
    p : float
        The probability of an edge within an island.
    bridges : int
        The number of edges between each two islands.

    See Also
    --------
    SBM, HierarchicalSBM

    Notes
    -----
    The draws are exact, and cost O(n + m).

    It is the counterpart of igraph's ``simple_interconnected_islands_game``.

    References
    ----------
    {igraph}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.models.Islands(3, 4, p=1, bridges=2).sample(seed=1).m
    24
    """

    law_sources = ("igraph",)

    def __init__(self, islands: int, size: int, p: float, bridges: int) -> None:
        islands, size = whole_number(islands, "islands"), whole_number(size, "size")
        n, p = (
            vertex_space(islands * size, False, False).n,
            real_number(p, "p", minimum=0, maximum=1),
        )
        self._bridges = bridges = whole_number(bridges, "bridges", maximum=size * size)
        self._details = (
            f"{islands} islands",
            f"an edge probability of {rounded(p)} within each",
            f"{bridges} edges between each two",
        )
        self._text = f"Islands({islands}, {size}, p={p:g}, bridges={bridges})"
        starts = np.arange(0, n, max(size, 1))
        layout = Layout(triangles(starts, size), np.full(len(starts), log_of(p)))
        self._within = PairSampler(layout, CLIPPED)
        self.typical_edges = self._within.mean + bridges * islands * (islands - 1) / 2
        require_edges(self.typical_edges)
        joined = islands if bridges else 0
        require_memory(64 * joined**2, f"joining {islands} islands")
        first, second = np.triu_indices(joined, 1)
        self._between = rectangles(first * size, size, second * size, size)
        self.template = Graph(n, (), node_data={"block": np.arange(n) // max(size, 1)})

    def draw(self, rng: np.random.Generator, count: int) -> Batch:
        within = Batch(self.template, *self._within.draw(rng, count))
        bridges = np.full((count, len(self._between)), self._bridges)
        return merged(
            within, Batch(self.template, *choose_pairs(self._between, bridges, False, rng))
        )

    def __repr__(self) -> str:
        return self._text

    def in_words(self) -> str:
        return self.named("the islands model", *self._details)
