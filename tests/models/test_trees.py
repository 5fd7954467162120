import random

import igraph
import networkx as nx
import pytest

from graphens import as_graph
from graphens.models.trees import RandomTree
from tests.laws import SIGMAS, assert_law, edge_lists, normalized


def tree_law(n, directed):
    kind, is_tree = (nx.DiGraph, nx.is_arborescence) if directed else (nx.Graph, nx.is_tree)
    graphs = {edges: kind(edges) for edges in edge_lists(n, n - 1, directed)}
    law = normalized({edges: len(g) == n and is_tree(g) for edges, g in graphs.items()})
    assert len(law) == n ** (n - 2 + directed)
    return law


@pytest.mark.parametrize(("n", "directed"), [(2, True), (4, True), (5, False)])
def test_trees_are_uniform_here_and_in_igraph(n, directed):
    law = tree_law(n, directed)
    assert_law(RandomTree(n, directed=directed).samples(20_000, seed=1), law)
    igraph.set_random_number_generator(random.Random(1))
    assert_law((as_graph(igraph.Graph.Tree_Game(n, directed)) for _ in range(4000)), law)


def test_a_large_tree_is_connected_and_has_its_share_of_leaves():
    n = 100_000
    tree = RandomTree(1e5).sample(seed=2)
    assert tree.to_igraph().is_tree()
    assert abs((tree.degrees == 1).sum() - n * (1 - 1 / n) ** (n - 2)) < SIGMAS * (0.1 * n) ** 0.5
