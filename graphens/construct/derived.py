"""Graphs made from other graphs."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from graphens.arguments import Array, flag, one_of, whole_numbers
from graphens.construct.assembly import (
    Columns,
    assembled,
    distinct_pairs,
    fans,
    overlaid,
    pairs_of,
)
from graphens.graph.building import named
from graphens.graph.columns import classes_of
from graphens.graph.convert import as_graph
from graphens.graph.graph import Graph, pair_keys, with_edges
from graphens.graph.node_order import NodeOrder
from graphens.graph.unobserved import as_observed
from graphens.hints import GraphLike, MatrixLike, PerNode


def line_graph(graph: GraphLike) -> Graph:
    """The graph whose node i is edge i of `graph`.

    Two different edges are joined, once, if they share an end. An arc leads to each arc that starts
    where it ends. It costs O(m log m) plus the size of the result.

    Parameters
    ----------
    {graph}

    Returns
    -------
    Graph
        The old `edge_data` is its `node_data`, where "ends" has the two old nodes. If those have
        names and no edge is repeated, the pairs of names are the new names.

    See Also
    --------
    construct.condensation

    Examples
    --------
    >>> import graphens as ge
    >>> ge.construct.line_graph([("a", "b"), ("b", "c")]).names
    (('a', 'b'), ('b', 'c'))
    """
    graph = as_observed(graph)
    rows = np.arange(graph.m)
    u, v = graph.edges.T
    stubs = np.column_stack([u, rows])
    if not graph.directed:
        stubs = np.concatenate([stubs, np.column_stack([v, rows])[u != v]])
    owners, incident = pairs_of(np.sort(pair_keys(stubs, True))).T
    bounds = np.concatenate([[0], np.bincount(owners, minlength=graph.n).cumsum()])
    if graph.directed:
        edges = fans(rows, bounds[v], bounds[v + 1], incident, "this line graph")
    else:
        following = np.arange(1, len(incident) + 1)
        edges = fans(incident, following, bounds[owners + 1], incident, "this line graph")
        if graph.has_multi_edges:
            edges = distinct_pairs(edges)
    names = None
    if graph.names is not None and not graph.has_multi_edges:
        names = [(graph.names[a], graph.names[b]) for a, b in graph.edges.tolist()]
    nodes = Graph(graph.m, [], directed=graph.directed, names=names)
    return assembled(nodes, edges, {"ends": graph.edges} | graph.edge_data)


def union(*graphs: GraphLike, shared: str | Iterable[int | None] | None = None) -> Graph:
    """All the nodes and edges of the graphs, in order; an edge that two have comes twice.

    It costs O(n + m).

    Parameters
    ----------
    *graphs : GraphLike
        All directed, or all not.
    shared : "names", dict or sequence, optional
        Which nodes they have in common; by default none. With "names", nodes of one name are one
        node, and a node without a name goes by its number. For two graphs it can also map the node
        numbers of the second to those of the first, negative for no partner.

    Returns
    -------
    Graph
        It has no sides, since those would change the order of the nodes.

    See Also
    --------
    construct.condensation

    Notes
    -----
    Data is kept: the later graph's on a shared node, and None where a graph lacks a key. If
    different nodes have one name, all names become (number of the graph, name).

    Examples
    --------
    >>> import graphens as ge
    >>> path = [(0, 1), (1, 2)]
    >>> ge.construct.union(path, path).n
    6
    >>> ge.construct.union(path, path, shared={0: 2}).edges.tolist()
    [[0, 1], [1, 2], [2, 3], [3, 4]]
    """
    parts = [as_graph(graph) for graph in graphs]
    if not parts:
        raise TypeError("union needs at least one graph, as in union(first, second)")
    if len({part.directed for part in parts}) > 1:
        raise ValueError("some of the graphs are directed and some not; call .undirected() on them")
    places = _places(parts, shared)
    n = max(int(place.max(initial=-1)) for place in places) + 1
    nodes = Graph(n, [], directed=parts[0].directed, names=_united_names(parts, places, n))
    edges = np.concatenate([p.astype(np.int32).take(g.edges) for p, g in zip(places, parts)])
    rows = _consecutive([part.m for part in parts])
    return assembled(
        nodes,
        edges,
        overlaid(n, [(place, part.node_data) for place, part in zip(places, parts)]),
        overlaid(len(edges), [(row, part.edge_data) for row, part in zip(rows, parts)]),
    )


def _consecutive(sizes: list[int]) -> list[Array]:
    return np.split(np.arange(sum(sizes)), np.cumsum(sizes[:-1], dtype=np.int64))


def _places(parts: list[Graph], shared: Any) -> list[Array]:
    """For each graph, the numbers that its nodes have in the union."""
    if shared is None:
        return _consecutive([part.n for part in parts])
    if isinstance(shared, str):
        one_of(shared, "shared", ["names"])
        number: dict[Hashable, int] = {}
        return [
            np.array([number.setdefault(x, len(number)) for x in part.names or range(part.n)], int)
            for part in parts
        ]
    if len(parts) != 2:
        raise ValueError(f'shared pairs the nodes of two graphs, not {len(parts)}; use "names"')
    first, second = parts
    partners = _node_map(shared, "shared", second.n, first.n)
    alone = partners < 0
    partners[alone] = first.n + np.arange(alone.sum())
    return [np.arange(first.n), partners]


def _node_map(given: Any, name: str, length: int, n: int) -> Array:
    """For each of `length` nodes one of `n`, or -1 where none is given."""
    if isinstance(given, Mapping):
        whole_numbers(list(given), f"the keys of {name}", maximum=length - 1)
        given = [given.get(node) for node in range(length)]
    if np.ndim(given) != 1 or len(given) != length:
        raise ValueError(f"{name} must have one node number for each of the {length} nodes")
    values = np.asarray(given)
    if values.dtype == object:
        values = np.array([-1 if node is None else node for node in given])
    absent = values < 0 if values.dtype.kind in "if" else np.zeros(length, bool)
    nodes = np.full(length, -1)
    nodes[~absent] = whole_numbers(values[~absent], f"the nodes in {name}", maximum=n - 1)
    return nodes


def _united_names(parts: list[Graph], places: list[Array], n: int) -> Sequence[Hashable] | None:
    if all(part.names is None for part in parts):
        return None
    first_seen: dict[int, tuple[int, Hashable]] = {}
    for index, (part, place) in enumerate(zip(parts, places)):
        for node, name in zip(place.tolist(), part.names or range(part.n)):
            first_seen.setdefault(node, (index, name))
    qualified = [first_seen[node] for node in range(n)]
    plain = [name for _, name in qualified]
    return plain if len(set(plain)) == n else qualified


def condensation(
    graph: GraphLike, blocks: PerNode, *, loops: bool = False, multi: bool = False
) -> Graph:
    """The graph in which each block of nodes has become one node, named by the block's label.

    It costs O(n + m log m).

    Parameters
    ----------
    {graph, like.blocks}
    loops : bool, default False
        Whether edges within a block become loops. If not, they are dropped.
    multi : bool, default False
        Whether edges between the same blocks stay apart. If not, they merge.

    Returns
    -------
    Graph
        In `node_data` and `edge_data`, "count" says how many merged, and each column of numbers,
        such as weights or an earlier count, is summed over them.

    See Also
    --------
    construct.union, SBM.like

    Examples
    --------
    >>> import graphens as ge
    >>> small = ge.construct.condensation([(0, 1), (0, 2), (1, 2)], ["a", "a", "b"])
    >>> small.names, small.node_data["count"].tolist(), small.edge_data["count"].tolist()
    (('a', 'b'), [2, 1], [2])
    """
    graph = as_observed(graph)
    node_data = dict(graph.node_data)
    if isinstance(blocks, str):
        blocks = node_data.pop(one_of(blocks, "key of node_data", node_data))
    labels, block = classes_of(NodeOrder(graph)(blocks, "blocks"), "blocks")
    if len(block) != graph.n:
        raise ValueError(f"blocks must have a label for each of {graph.n} nodes, not {len(block)}")
    edges = block.astype(np.int32).take(graph.edges)
    kept = flag(loops, "loops") | (edges[:, 0] != edges[:, 1])
    edges = edges.compress(kept, axis=0)
    edge_data = {key: column[kept] for key, column in graph.edge_data.items()}
    if flag(multi, "multi"):
        edge_data.setdefault("count", np.ones(len(edges), np.int64))
    else:
        keys, merged = np.unique(pair_keys(edges, graph.directed), return_inverse=True)
        edges, edge_data = pairs_of(keys), _sums(edge_data, merged, len(keys))
    nodes = Graph(len(labels), [], directed=graph.directed, names=named(labels))
    return assembled(nodes, edges, _sums(node_data, block, nodes.n), edge_data)


def _sums(columns: Columns, groups: Array, size: int) -> dict[str, Array]:
    sums = {"count": np.bincount(groups, minlength=size)}
    for key, column in columns.items():
        if column.dtype.kind in "biufc":
            sums[key] = np.zeros((size, *column.shape[1:]), column[:0].sum().dtype)
            np.add.at(sums[key], groups, column)
    return sums


def predecessor_tree(predecessors: MatrixLike, graph: GraphLike | None = None) -> Graph:
    """The directed forest with an arc to each node from its predecessor, as a search gives them.

    It costs O(n).

    Parameters
    ----------
    predecessors : sequence, dict, Series or str
        The number of each node's predecessor. A root has itself, None or a negative number. With
        `graph` it can also be a key of its `node_data`, or a dict between node numbers.
    graph : GraphLike, optional
        It gives the nodes their names and data.

    Returns
    -------
    Graph
        A directed forest.

    See Also
    --------
    models.RandomTree

    Examples
    --------
    >>> import graphens as ge
    >>> ge.construct.predecessor_tree([-1, 0, 0, 2]).edges.tolist()
    [[0, 1], [0, 2], [2, 3]]
    """
    from scipy.sparse.csgraph import connected_components

    if graph is None and np.ndim(predecessors) != 1:
        raise TypeError(
            "without a graph, predecessors must be a sequence with a node for each node"
        )
    graph = Graph(len(predecessors), []) if graph is None else as_observed(graph)
    if isinstance(predecessors, str):
        predecessors = graph.node_data[one_of(predecessors, "key of node_data", graph.node_data)]
    if hasattr(predecessors, "iloc"):
        predecessors = NodeOrder(graph)(predecessors, "predecessors")
    parents = _node_map(predecessors, "predecessors", graph.n, graph.n)
    children = np.flatnonzero((parents >= 0) & (parents != np.arange(graph.n)))
    edges = np.column_stack([parents[children], children]).astype(np.int32)
    forest = with_edges(graph, edges, directed=True, bipartite=None)
    if forest.m and connected_components(forest.to_scipy())[0] != forest.n - forest.m:
        raise ValueError("the predecessors go round in a cycle; mark a root in it with -1")
    return forest
