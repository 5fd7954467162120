import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csgraph

from graphens import Graph, as_graph
from graphens.construct import circular, condensation, line_graph, predecessor_tree, union

N = 5
edge_lists = st.lists(st.tuples(st.integers(0, N - 1), st.integers(0, N - 1)), max_size=9)
PATH = [(0, 1), (1, 2)]


@given(edge_lists, st.booleans())
def test_line_graph_equals_networkx(edges, directed):
    theirs = (nx.MultiDiGraph if directed else nx.MultiGraph)()
    theirs.add_edges_from((u, v, row) for row, (u, v) in enumerate(edges))
    pairs = [(a[2], b[2]) for a, b in nx.line_graph(theirs).edges()]
    ours = line_graph(Graph(N, edges, directed=directed))
    assert ours == Graph(len(edges), pairs, directed=directed)


def test_line_graph_equals_igraph_and_keeps_data():
    graph = as_graph(nx.les_miserables_graph())
    line = line_graph(graph)
    assert line == as_graph(graph.to_igraph().linegraph())
    assert line.names == tuple(nx.les_miserables_graph().edges)
    np.testing.assert_equal(line.node_data, {"ends": graph.edges, **graph.edge_data})


@given(st.lists(edge_lists, min_size=1, max_size=3), st.booleans())
def test_disjoint_union_equals_igraph(lists, directed):
    graphs = [Graph(N, edges, directed=directed).to_igraph() for edges in lists]
    assert union(*graphs) == as_graph(graphs[0].disjoint_union(graphs[1:]))


def test_union_by_names_equals_networkx():
    first, second = nx.path_graph("abc"), nx.path_graph("dcea")
    nx.set_node_attributes(first, 1, "age")
    nx.set_node_attributes(second, {"c": 2, "d": 2, "e": 2, "a": 2}, "age")
    nx.set_edge_attributes(second, 0.5, "weight")
    ours = union(first, second, shared="names").to_networkx()
    assert nx.utils.graphs_equal(ours, nx.compose(first, second))


@pytest.mark.parametrize("shared", [{1: 0, 2: 1}, [-1, 0, 1], [None, 0, 1], np.array([-5, 0, 1])])
def test_union_with_shared_nodes_repeats_common_edges(shared):
    joined = union(Graph(3, PATH, names="abc"), Graph(3, PATH, names="xyz"), shared=shared)
    assert joined.edges.tolist() == [[0, 1], [1, 2], [3, 0], [0, 1]]
    assert joined.names == tuple("abcx")


def test_union_tells_equal_names_apart_and_changes_no_value():
    first = Graph(1, [], names="a", node_data={"at": np.ones((1, 2)), "x": [1], "y": [1]})
    second = Graph(1, [], names="a", node_data={"at": np.zeros((1, 2)), "x": np.array(["one"])})
    joined = union(first, second)
    assert joined.names == ((0, "a"), (1, "a"))
    columns = {key: column.tolist() for key, column in joined.node_data.items()}
    assert columns == {"at": [[1, 1], [0, 0]], "x": [1, "one"], "y": [1, None]}


@given(edge_lists, st.permutations([0, 0, 1, 2, 2]), st.booleans(), st.booleans(), st.booleans())
def test_condensation_equals_igraph(edges, blocks, directed, loops, multi):
    data = {"weight": np.arange(len(edges)) / 2, "count": np.ones(len(edges), int)}
    theirs = Graph(N, edges, directed=directed, edge_data=data).to_igraph()
    theirs.contract_vertices(blocks)
    theirs.simplify(multiple=not multi, loops=not loops, combine_edges=None if multi else "sum")
    graph = Graph(N, edges, directed=directed, edge_data={"weight": data["weight"]})
    ours = condensation(graph, blocks, loops=loops, multi=multi)
    assert ours == as_graph(theirs)
    assert ours.node_data["count"].tolist() == [2, 1, 2]
    for key in data if ours.m and not multi else ():
        assert ours.to_igraph().get_adjacency(attribute=key) == theirs.get_adjacency(attribute=key)


def test_condensation_sums_numbers_and_composes():
    data = {"club": list("bbaa"), "at": np.eye(4, dtype=np.int8) * 100, "note": list("wxyz")}
    once = condensation(Graph(4, circular(4).edges, node_data=data), "club", loops=True)
    assert (once.names, set(once.node_data)) == (("a", "b"), {"count", "at"})
    assert once.node_data["at"].tolist() == [[0, 0, 100, 100], [100, 100, 0, 0]]
    twice = condensation(once, [0, 0], loops=True)
    assert twice.node_data["count"].tolist() == twice.edge_data["count"].tolist() == [4]


def test_predecessor_tree_equals_scipy():
    graph = union(nx.les_miserables_graph(), [("x", "y")])
    _, predecessors = csgraph.breadth_first_order(graph.to_scipy(), 0)
    tree = predecessor_tree(predecessors, graph)
    assert tree == as_graph(csgraph.breadth_first_tree(graph.to_scipy(), 0))
    assert tree.names == graph.names


def test_ways_to_give_predecessors():
    graph = Graph(3, PATH, node_data={"parent": [0, 0, 1]})
    trees = [predecessor_tree(x, graph) for x in ("parent", {1: 0, 2: 1}, [None, 0, 1])]
    assert trees == [Graph(3, PATH, directed=True)] * 3
    assert predecessor_tree([]).n == 0


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: line_graph([(0, v) for v in range(70_000)]), "edges"),
        (union, "at least one"),
        (lambda: union(PATH, circular(3, directed=True)), "directed"),
        (lambda: union(PATH, PATH, shared=[0, 1]), "each of the 3"),
        (lambda: union(PATH, PATH, shared=[0, 1, 3]), "at most 2"),
        (lambda: union(PATH, PATH, shared={3: 0}), "keys of shared"),
        (lambda: union(PATH, PATH, PATH, shared={0: 0}), "two graphs"),
        (lambda: condensation(PATH, [0, 1]), "each of 3"),
        (lambda: condensation(PATH, "club"), "unknown key"),
        (lambda: predecessor_tree([1, 0, 1]), "cycle"),
        (lambda: predecessor_tree([0, float("nan")]), "whole"),
        (lambda: predecessor_tree({1: 0}), "sequence"),
    ],
)
def test_bad_arguments_are_refused(build, message):
    with pytest.raises((TypeError, ValueError), match=message):
        build()
