"""What a pilot watches."""

import numpy as np
import pytest

import graphens as ge
from graphens.graph.batch import Batch
from graphens.samplers.running.probes import SCALARS, probes


@pytest.mark.parametrize("directed", [False, True])
def test_each_graph_of_a_batch_gets_its_own_statistics(directed):
    rng = np.random.default_rng(1)
    graphs = [ge.Graph(9, rng.integers(9, size=(m, 2)), directed=directed) for m in (30, 0, 12)]
    for graph, row in zip(graphs, probes(Batch.of(*graphs)), strict=True):
        q, (u, v) = graph.degrees, graph.edges.T
        products = graph.out_degrees[u] @ graph.in_degrees[v]
        assert row[:SCALARS].tolist() == [graph.m, q @ q, q.max(), products, (u == v).sum()]


def test_the_sketch_sees_a_swap_but_not_the_order_of_edges():
    lists = [(0, 1), (2, 3)], [(3, 2), (0, 1)], [(0, 3), (2, 1)]
    first, same, swapped = probes(Batch.of(*(ge.Graph(4, edges) for edges in lists)))
    assert np.array_equal(first, same)
    assert np.array_equal(first[:SCALARS], swapped[:SCALARS])
    assert not np.array_equal(first, swapped)
