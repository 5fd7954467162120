"""Block models whose nodes get their types at random."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from graphens.arguments import (
    Array,
    counts,
    flag,
    non_negative,
    read_only,
    require_edges,
    whole_number,
)
from graphens.direct.independent_edges.block_matrix import cells_of, entries_of
from graphens.direct.independent_edges.pair_law import Cells
from graphens.direct.independent_edges.skipping import PairSampler
from graphens.direct.independent_edges.uniform_edges import empty_graph
from graphens.ensembles.independent import vertex_space
from graphens.ensembles.sbm import block_law, check_probabilities
from graphens.graph.batch import Batch
from graphens.graph.graph import Graph, with_edges
from graphens.hints import MatrixLike
from graphens.samplers.model import DirectModel
from graphens.space import Space


class _RandomTypes(DirectModel):
    def __init__(self, space: Space, cells: Cells, sources: Array, targets: Array) -> None:
        """`sources` and `targets` are the shares of the types at the two ends of an edge."""
        self._space, self.template = space, empty_graph(space)
        self._cells = check_probabilities(cells)
        density = (cells.values * sources[cells.rows] * targets[cells.columns]).sum()
        self.typical_edges = density * space.n_pairs
        require_edges(self.typical_edges)

    def _graph(self, rng: np.random.Generator, **types: Array) -> Graph:
        """Given each node's type, or its types as a source and as a target."""
        sources, *targets = map(read_only, types.values())
        law = block_law(self._space, sources, self._cells, *targets)
        edges = PairSampler(law.layout, law.link).draw(rng, 1)[0]
        return with_edges(self.template, edges, node_data=types)

    def __repr__(self) -> str:
        return f"{type(self).__name__}(n={self._space.n}) on {self._space}"


class Preference(_RandomTypes):
    """Nodes get independent types, and types r and s are then joined with `probabilities[r, s]`.

    Samples have the types in ``node_data["type"]``.

    Parameters
    ----------
    {n}
    shares : sequence of float, or None
        The odds of each type; None for equal odds.
    probabilities : array_like or sparse matrix
        The probability of an edge between each two types.
    fixed_sizes : bool, default False
        Whether `shares` are the exact numbers of nodes of each type, or if None, as equal as can
        be. Nodes are then numbered type by type.
    {directed, loops}

    See Also
    --------
    SBM, AsymmetricPreference

    Notes
    -----
    The draws are exact, and cost O(n + m) and the matrix's entries above 0.

    It is the counterpart of igraph's ``preference_game``.

    References
    ----------
    {sbm, igraph}

    Examples
    --------
    >>> import graphens as ge
    >>> model = ge.models.Preference(4, None, [[1, 0], [0, 1]], fixed_sizes=True)
    >>> model.sample(seed=1).node_data["type"].tolist()
    [0, 0, 1, 1]
    """

    law_sources = ("igraph",)

    def __init__(
        self,
        n: int,
        shares: ArrayLike | None,
        probabilities: MatrixLike,
        *,
        fixed_sizes: bool = False,
        directed: bool = False,
        loops: bool = False,
    ) -> None:
        space = vertex_space(whole_number(n, "n"), directed, loops)
        types = entries_of(probabilities, "probabilities").shape[0]
        cells = cells_of(probabilities, types, space.directed, "probabilities")
        self._shares, self._fixed_types = _normalized(shares, (types,)), None
        if flag(fixed_sizes, "fixed_sizes"):
            equal = (space.n + np.arange(types)[::-1]) // types
            sizes = equal if shares is None else counts(shares, "with fixed_sizes, shares")
            if sizes.sum() != space.n:
                raise ValueError(f"with fixed_sizes, shares must sum to n={n}, not {sizes.sum()}")
            self._fixed_types = np.repeat(np.arange(types), sizes)
        super().__init__(space, cells, self._shares, self._shares)

    def draw(self, rng: np.random.Generator, count: int) -> Batch:
        return Batch.of(*(self._graph(rng, type=self._types(rng)) for _ in range(count)))

    def _types(self, rng: np.random.Generator) -> Array:
        if self._fixed_types is not None:
            return self._fixed_types
        return _independent(self._shares, self._space.n, rng)

    def in_words(self) -> str:
        return self.named(
            "the stochastic block model with random types",
            "given edge probabilities between the types",
        )


class AsymmetricPreference(_RandomTypes):
    """An arc runs from a node of out-type r to one of in-type s with `probabilities[r, s]`.

    Each node gets its two types (r, s) independently of the other nodes. Samples have them in
    `node_data`, as "out_type" and "in_type".

    Parameters
    ----------
    {n}
    shares : array_like or None
        The odds of each pair of an out-type and an in-type; None for equal odds.
    probabilities : array_like or sparse matrix
        The probability of an arc, with a row for each out-type and a column for each in-type.
    {loops}

    See Also
    --------
    Preference, SBM

    Notes
    -----
    The draws are exact, and cost O(n + m) and the matrices' entries.

    It is the counterpart of igraph's ``asymmetric_preference_game``.

    References
    ----------
    {igraph}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.models.AsymmetricPreference(3, [[0, 1]], [[0, 1]]).sample(seed=1)
    Graph(n=3, m=6, directed=True)
    """

    law_sources = ("igraph",)

    def __init__(
        self, n: int, shares: ArrayLike | None, probabilities: MatrixLike, *, loops: bool = False
    ) -> None:
        cells = entries_of(probabilities, "probabilities")
        self._shares = shares = _normalized(shares, cells.shape)
        space = vertex_space(whole_number(n, "n"), True, loops)
        super().__init__(space, cells, shares.sum(axis=1), shares.sum(axis=0))

    def draw(self, rng: np.random.Generator, count: int) -> Batch:
        graphs = []
        for _ in range(count):
            both = _independent(self._shares.ravel(), self._space.n, rng)
            out, into = np.divmod(both, self._shares.shape[1])
            graphs.append(self._graph(rng, out_type=out, in_type=into))
        return Batch.of(*graphs)

    def in_words(self) -> str:
        return self.named(
            "the stochastic block model with random out- and in-types",
            "given edge probabilities between the types",
        )


def _normalized(shares: Any, shape: tuple[int, ...]) -> Array:
    weights = np.ones(shape) if shares is None else non_negative(shares, "shares")
    if weights.shape != shape:
        raise ValueError(f"shares must have the shape {shape} of the types, not {weights.shape}")
    if not weights.any():
        raise ValueError("there must be a type whose share is above 0")
    weights /= weights.max()
    return weights / weights.sum()


def _independent(shares: Array, n: int, rng: np.random.Generator) -> Array:
    return rng.permutation(np.repeat(np.arange(len(shares)), rng.multinomial(n, shares)))
