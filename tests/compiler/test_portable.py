"""A short set of laws, which CI also runs on the oldest libraries and without Numba's internals."""

import math
import os
from pathlib import Path

import graphens as ge
from graphens.compiler.internals import usable
from tests import laws


def test_the_internals_are_used_unless_turned_off():
    found = {bool(usable(name)) for name in ("cache", "calls", "fragment")}
    assert found == {"GRAPHENS_PUBLIC_NUMBA" not in os.environ}


def test_a_direct_sampler():
    law = {graph: 0.3 ** len(graph) for m in range(4) for graph in laws.edge_lists(3, m)}
    laws.assert_law(
        ge.GrandCanonical(3, -math.log(0.3)).samples(3000, seed=1), laws.normalized(law)
    )


def triangle_ensemble():
    return ge.GrandCanonical(6, 1.0, weight=ge.weights.Triangles(0.2))


def test_a_weighted_chain():
    ensemble = ge.GrandCanonical(3, 1.0, weight=ge.weights.Triangles(2.0))
    law = {g: math.exp(2 * (m == 3) - m) for m in range(4) for g in laws.edge_lists(3, m)}
    laws.assert_law(ensemble.samples(2000, burn_in=200, thin=200, seed=1), laws.normalized(law))


def test_the_same_graphs_for_a_seed():
    saved = triangle_ensemble().chain(
        resume=Path(__file__).parents[1] / "formats/version_1/chain.npz"
    )
    assert saved.graph == triangle_ensemble().chain(seed=1).step(500).graph


def test_a_users_plugin():
    class Ends(ge.observables.Statistic):
        def value(self, graph):
            return graph.edges.sum()

    assert Ends()([(0, 1), (1, 2)]) == 4


def test_figures_and_frames():
    graph = ge.Graph(3, [(0, 1), (1, 2)])
    assert ge.as_graph(graph.to_pandas()) == graph
    assert ge.plot.degree_distribution(graph).has_data()
