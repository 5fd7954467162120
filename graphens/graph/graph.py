"""The immutable graph that every part of graphens takes and returns."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from graphens.arguments import (
    MAX_NODES,
    Array,
    flag,
    read_only,
    require_memory,
    whole_number,
    whole_numbers,
)
from graphens.graph import export, matrices
from graphens.graph.columns import checked_columns
from graphens.graph.configuration import SPIN, signs_of, spins_of
from graphens.graph.edge_weights import real_weights, unobserved_rows
from graphens.graph.frame import as_frame
from graphens.graph.labelled_matrix import frame_adjacency
from graphens.graph.per_node import node_columns
from graphens.graph.scans import count_nodes, maybe_repeated
from graphens.hints import MatrixLike

if TYPE_CHECKING:
    import igraph
    import networkx
    from pandas import DataFrame
    from scipy.sparse import csr_array


class Graph:
    """A graph on the nodes 0 to n - 1. Loops and repeated edges are allowed.

    It cannot be changed. Two graphs are equal if they have the same nodes and the same edges in any
    order; names and data do not count.

    Parameters
    ----------
    {n}
    edges : array_like
        A row (u, v) of node numbers for each edge. It is kept as an array of shape (m, 2).
    {directed}
    bipartite : int, optional
        The size of the first side, whose nodes come first, in the numbering and in each row.
    {names}
    node_data : dict, optional
        For each key, a value for each node. A dict or a Series is joined to the nodes by name.
    edge_data : dict, optional
        For each key, a value for each edge. Weights go under "weight".

    See Also
    --------
    as_graph, read, plot.graph

    Examples
    --------
    >>> import graphens as ge
    >>> path = ge.Graph(3, [(0, 1), (1, 2)], names="abc")
    >>> path.degrees.tolist(), path == ge.Graph(3, [(2, 1), (0, 1)])
    ([1, 2, 1], True)
    """

    n: int
    edges: Array
    directed: bool
    bipartite: int | None
    names: tuple[Hashable, ...] | None
    node_data: dict[str, Array]
    edge_data: dict[str, Array]

    def __init__(
        self,
        n: int,
        edges: MatrixLike,
        *,
        directed: bool = False,
        bipartite: int | None = None,
        names: Iterable[Hashable] | None = None,
        node_data: Mapping[str, Any] | None = None,
        edge_data: Mapping[str, Any] | None = None,
    ) -> None:
        n = whole_number(n, "n", maximum=MAX_NODES)
        require_memory(16 * n, f"a graph with {n} nodes")
        rows = _checked_edges(edges, n)
        if bipartite is not None:
            bipartite = whole_number(bipartite, "bipartite, the size of the first side,", maximum=n)
            rows = _first_side_first(rows, bipartite, flag(directed, "directed"))
        labels = _checked_names(names, n)
        vars(self).update(
            n=n,
            edges=read_only(rows),
            directed=flag(directed, "directed"),
            bipartite=bipartite,
            names=labels,
            node_data=node_columns(node_data, labels or range(n), names),
            edge_data=checked_columns(edge_data, len(rows), "edge_data"),
        )

    @classmethod
    def from_adjacency(
        cls,
        matrix: MatrixLike,
        *,
        directed: bool | None = None,
        names: Iterable[Hashable] | None = None,
        entries: str | None = None,
        missing: bool = False,
    ) -> Graph:
        """Make a graph from a square matrix.

        An undirected diagonal of counts is twice the loops, unless an odd entry shows that it
        counts them once. The diagonal, or one triangle, may be NaN.

        Parameters
        ----------
        matrix : array_like, sparse matrix or DataFrame
            A data frame's rows and columns are joined by name, and to `names` if these are the
            same.
        directed : bool, optional
            Whether the edges have a direction. By default they have if the matrix is not symmetric.
        {names, entries, missing}

        Returns
        -------
        Graph
            With a node for each row.

        Examples
        --------
        >>> import graphens as ge
        >>> ge.Graph.from_adjacency([[0, 1], [0, 0]])
        Graph(n=2, m=1, directed=True)
        """
        if frame := as_frame(matrix):
            matrix, names = frame_adjacency(frame, names)
        n, edges, directed, data = matrices.read_adjacency(matrix, directed, entries, missing)
        return cls(n, edges, directed=directed, names=names, edge_data=data)

    @classmethod
    def from_biadjacency(
        cls,
        matrix: MatrixLike,
        *,
        names: Iterable[Hashable] | None = None,
        entries: str | None = None,
        missing: bool = False,
    ) -> Graph:
        """Make a bipartite graph from a table.

        Parameters
        ----------
        matrix : array_like or sparse matrix
            Its rows are the first side, and its columns the second.
        {names, entries, missing}

        Returns
        -------
        Graph
            With the rows as its first nodes.

        Examples
        --------
        >>> import graphens as ge
        >>> ge.Graph.from_biadjacency([[1, 1, 0], [0, 0, 1]])
        Graph(n=5, m=3, bipartite=2)
        """
        (rows, columns), edges, data = matrices.read_biadjacency(matrix, entries, missing)
        return cls(rows + columns, edges, bipartite=rows, names=names, edge_data=data)

    @property
    def m(self) -> int:
        """The number of edges."""
        return len(self.edges)

    @cached_property
    def degrees(self) -> Array:
        """The number of edge ends at each node, so a loop adds 2."""
        return self._count(self.edges.ravel())

    @cached_property
    def out_degrees(self) -> Array:
        """The number of arcs that leave each node; without direction, the degrees."""
        return self._count(self.edges[:, 0]) if self.directed else self.degrees

    @cached_property
    def in_degrees(self) -> Array:
        """The number of arcs that enter each node; without direction, the degrees."""
        return self._count(self.edges[:, 1]) if self.directed else self.degrees

    def _count(self, ends: Array) -> Array:
        return read_only(count_nodes(ends, self.n))

    @cached_property
    def has_loops(self) -> bool:
        """Whether some edge joins a node to itself."""
        return bool((self.edges[:, 0] == self.edges[:, 1]).any())

    @cached_property
    def has_multi_edges(self) -> bool:
        """Whether some pair of nodes, in order if directed, has more than one edge."""
        edges = maybe_repeated(self.edges, self.directed)
        keys = np.empty(len(edges), np.int64)
        for start in range(0, len(edges), 2**16):  # in pieces that stay in the cache
            rows = slice(start, start + 2**16)
            keys[rows] = pair_keys(edges[rows], self.directed)
        keys.sort()
        return bool((keys[1:] == keys[:-1]).any())

    @property
    def spins(self) -> Array:
        """The column "spin" of `node_data`, as whole numbers."""
        return spins_of(self)

    @property
    def signs(self) -> Array:
        """The sign of each edge, +1 or -1: that of ``edge_data["sign"]``, or else of its weight."""
        return signs_of(self)

    def spin(self, u: int) -> int:
        """The spin of one node.

        Parameters
        ----------
        u : int
            The node's number.

        Returns
        -------
        int
            Its entry in ``node_data["spin"]``.

        Examples
        --------
        >>> import graphens as ge
        >>> ge.Graph(2, [(0, 1)], node_data={"spin": [1, -1]}).spin(1)
        -1
        """
        return int(self.node_data[SPIN][u] if SPIN in self.node_data else self.spins[u])

    def sign(self, u: int, v: int) -> int:
        """The sign of the edge from one node to another.

        Parameters
        ----------
        {ends.u, ends.v}

        Returns
        -------
        int
            +1 or -1; 0 if there is no edge, and a sum if there are several.

        Examples
        --------
        >>> import graphens as ge
        >>> ge.Graph(2, [(0, 1)], edge_data={"sign": [-1]}).sign(1, 0)
        -1
        """
        wanted = pair_keys(np.array([[u, v]]), self.directed)
        return int(self.signs[pair_keys(self.edges, self.directed) == wanted].sum())

    def simplified(self) -> Graph:
        """Drop the loops, and all but the first of repeated edges.

        Returns
        -------
        Graph
            A simple graph, whose edges keep their data.

        Examples
        --------
        >>> import graphens as ge
        >>> ge.Graph(2, [(0, 0), (0, 1), (1, 0)]).simplified().edges.tolist()
        [[0, 1]]
        """
        kept = first_of_each_pair(self)
        return with_rows(self, kept[self.edges[kept, 0] != self.edges[kept, 1]])

    def undirected(self) -> Graph:
        """Forget the direction of the edges.

        Returns
        -------
        Graph
            With the same edges, so two opposite arcs become a double edge.

        Examples
        --------
        >>> import graphens as ge
        >>> ge.Graph(2, [(0, 1), (1, 0)], directed=True).undirected().has_multi_edges
        True
        """
        return with_edges(self, self.edges, directed=False, edge_data=dict(self.edge_data))

    def to_networkx(self) -> networkx.Graph:
        """Convert to a graph of NetworkX.

        Returns
        -------
        networkx.Graph
            With the names as nodes; a multigraph only if edges repeat.

        Examples
        --------
        >>> import graphens as ge
        >>> list(ge.Graph(2, [(0, 1)], names="ab").to_networkx().edges)
        [('a', 'b')]
        """
        return export.to_networkx(self)

    def to_igraph(self) -> igraph.Graph:
        """Convert to a graph of igraph.

        Returns
        -------
        igraph.Graph
            With the names in the vertex attribute "name".

        Examples
        --------
        >>> import graphens as ge
        >>> ge.Graph(2, [(0, 1)], names="ab").to_igraph().vs["name"]
        ['a', 'b']
        """
        return export.to_igraph(self)

    def to_pandas(self) -> DataFrame:
        """Convert to a table of edges.

        Returns
        -------
        pandas.DataFrame
            With the columns "source", "target" and those of `edge_data`.

        Examples
        --------
        >>> import graphens as ge
        >>> ge.Graph(2, [(0, 1)], edge_data={"weight": [3]}).to_pandas().columns.tolist()
        ['source', 'target', 'weight']
        """
        return export.to_pandas(self)

    def to_scipy(self, weight: str | None = None) -> csr_array:
        """Convert to a sparse adjacency matrix.

        Parameters
        ----------
        weight : str, optional
            A key of `edge_data`, whose values are summed in place of the counts.

        Returns
        -------
        scipy.sparse.csr_array
            The number of edges from each node to each other. An undirected loop counts twice.

        Examples
        --------
        >>> import graphens as ge
        >>> ge.Graph(2, [(0, 0), (0, 1)]).to_scipy().toarray().tolist()
        [[2, 1], [1, 0]]
        """
        values = None if weight is None else real_weights(self, weight, "weight")
        return matrices.adjacency(self.n, self.edges, self.directed, values)

    def biadjacency(self) -> Array:
        """Convert a bipartite graph to a dense table.

        Returns
        -------
        ndarray
            The number of edges between each node of the first side (rows) and of the second.

        Examples
        --------
        >>> import graphens as ge
        >>> ge.Graph(3, [(0, 2)], bipartite=1).biadjacency().tolist()
        [[0, 1]]
        """
        if self.bipartite is None:
            raise ValueError("this graph is not bipartite; to_scipy() gives its adjacency matrix")
        return matrices.biadjacency(self.bipartite, self.n - self.bipartite, self.edges)

    def _identity(self) -> tuple[Any, ...]:
        keys = np.sort(pair_keys(self.edges, self.directed))
        return self.n, self.directed, self.bipartite, keys.tobytes()

    def __eq__(self, other: object) -> bool:
        return self._identity() == other._identity() if isinstance(other, Graph) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._identity())

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"a Graph is immutable; build a new one to change its {name}")

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, edges=read_only(state["edges"]))

    def __repr__(self) -> str:
        kind = ", directed=True" if self.directed else ""
        kind += "" if self.bipartite is None else f", bipartite={self.bipartite}"
        return f"Graph(n={self.n}, m={self.m}{kind})"


def with_edges(graph: Graph, edges: Array, **changes: Any) -> Graph:
    """The same nodes with other edges: 32-bit, unchecked, and not copied."""
    other = object.__new__(Graph)
    vars(other).update(
        n=graph.n,
        edges=read_only(edges),
        directed=graph.directed,
        bipartite=graph.bipartite,
        names=graph.names,
        node_data=dict(graph.node_data),
        edge_data={},
    )
    vars(other).update(changes)
    return other


def with_rows(graph: Graph, rows: Array) -> Graph:
    """With only these of its edges, and their data."""
    data = {key: read_only(column[rows]) for key, column in graph.edge_data.items()}
    return with_edges(graph, graph.edges[rows], edge_data=data)


def first_of_each_pair(graph: Graph) -> Array:
    """The rows, in order. An edge that was observed comes before a mark that none was."""
    keys = pair_keys(graph.edges, graph.directed)
    if not (is_unobserved := unobserved_rows(graph)).any():
        return np.sort(np.unique(keys, return_index=True)[1])
    order = np.argsort(is_unobserved, kind="stable")
    return np.sort(order[np.unique(keys[order], return_index=True)[1]])


def pair_keys(edges: Array, directed: bool) -> Array:
    """A number for each edge that is the same for edges on the same pair of nodes."""
    u, v = edges[:, 0], edges[:, 1]
    if not directed:
        u, v = np.minimum(u, v), np.maximum(u, v)
    return u.astype(np.int64) << 32 | v


def _checked_edges(edges: Any, n: int) -> Array:
    rows = whole_numbers(edges, "the nodes in edges", maximum=2**63)
    if rows.size == 0:
        return np.zeros((0, 2), np.int32)
    if rows.ndim != 2 or rows.shape[1] != 2:
        raise ValueError(f"edges must have a row (u, v) for each edge, not the shape {rows.shape}")
    if rows.max() >= n:
        raise ValueError(
            f"an edge names node {rows.max():.0f}, but the nodes of a graph with n={n} are "
            "numbered from 0 to n - 1; raise n, or let as_graph number the nodes"
        )
    return np.array(rows, np.int32, order="C")


def _first_side_first(edges: Array, size: int, directed: bool) -> Array:
    if directed:
        raise ValueError("a bipartite graph has no direction; leave out directed= or bipartite=")
    within = (edges[:, 0] < size) == (edges[:, 1] < size)
    if within.any():
        raise ValueError(
            f"edge {tuple(edges[within][0].tolist())} lies within one side: with "
            f"bipartite={size}, each edge must join a node below {size} to one from {size} on"
        )
    return np.sort(edges, axis=1)


def _checked_names(names: Any, n: int) -> tuple[Hashable, ...] | None:
    if names is None:
        return None
    given = tuple(names.tolist() if hasattr(names, "tolist") else names)
    if len(given) != n:
        raise ValueError(f"names must have one entry for each of the {n} nodes, not {len(given)}")
    if len(set(given)) != n:
        seen: set[Hashable] = set()
        for name in given:
            if name in seen:
                raise ValueError(f"two nodes are named {name!r}; put such labels in node_data")
            seen.add(name)
    return given
