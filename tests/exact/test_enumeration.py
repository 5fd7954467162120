import math

import networkx as nx
import numpy as np
import pytest

import graphens as ge
from graphens.exact.goodness import BLOCKS, block_test
from graphens.exact.identity import fingerprints
from tests import laws


@pytest.mark.parametrize(
    ("degrees", "count"),
    [
        ((3,) * 6, 70),
        ((3,) * 8, 19355),
        ((3, 2, 2, 2, 3), 7),
        ((3, 2, 1, 2, 2), 6),
        ((29,) * 30, 1),
    ],
)
def test_counts_of_graphs_with_given_degrees(degrees, count):
    exact = ge.enumerate_graphs(ge.Microcanonical(degrees))
    assert len(exact.graphs) == count
    assert exact.log_z == pytest.approx(math.log(count))


def test_shapes_on_six_nodes():
    found = [ge.enumerate_graphs(ge.Canonical(6, m), up_to_isomorphism=True) for m in range(8)]
    assert list(map(len, found)) == [1, 1, 2, 5, 9, 15, 21, 24]
    shapes = [graph.to_networkx() for graph in found[5].graphs]
    assert not any(nx.is_isomorphic(a, b) for i, a in enumerate(shapes) for b in shapes[:i])


def test_exact_means_of_vectors_and_functions():
    exact = ge.enumerate_graphs(ge.GrandCanonical(6, 0))
    assert exact.mean("degree_distribution") == pytest.approx(
        [math.comb(5, q) / 32 for q in range(6)]
    )
    assert exact.mean("triangles") == pytest.approx(2.5)
    small = ge.enumerate_graphs(ge.Canonical(4, 2), up_to_isomorphism=True)
    assert small.mean(lambda graph: graph.degrees[0]) == pytest.approx(1)


def test_a_bound_on_the_degrees_makes_multigraphs_finite():
    ensemble = ge.GrandCanonical(2, 0, multi=True, weight=[1, 1, 1])
    assert ge.enumerate_graphs(ensemble).log_z == pytest.approx(math.log(2.5))


@pytest.mark.parametrize(
    ("ensemble", "size"),
    [
        (ge.Microcanonical([3] * 10), "11,180,820"),
        (ge.Microcanonical([3] * 1000), r"10\^\d+"),
        (ge.GrandCanonical(8, 0), "268,435,456"),
        (ge.GrandCanonical(1000, 5), r"10\^150364"),
        (ge.Canonical(10**5, 10**5), r"10\^\d+"),
        (ge.GrandCanonical(2, 1, multi=True), "infinitely many"),
    ],
)
def test_a_large_ensemble_is_refused_with_its_size(ensemble, size):
    with pytest.raises(ValueError, match=size):
        ge.enumerate_graphs(ensemble)


def test_transition_matrix_worked_out_by_hand():
    # One edge on three nodes: 2 ends × 3 nodes, of which one choice gives each other graph.
    chain = ge.transition_matrix(ge.Canonical(3, 1))
    assert chain.matrix == pytest.approx(np.full((3, 3), 1 / 6) + np.eye(3) / 2)
    assert chain.spectral_gap == pytest.approx(0.5)


def test_p_values_are_uniform_for_correlated_draws():
    rng, law = np.random.default_rng(1), np.array([0.5, 0.3, 0.1, 0.06, 0.04])
    # Each draw is repeated 7 times, which a plain chi-square test would take for a bias.
    values = [block_test(7 * rng.multinomial(200, law, BLOCKS), law)[0] for _ in range(2000)]
    tenths = (np.array(values) * 10).astype(int).tolist()
    assert laws.p_value(tenths, dict.fromkeys(range(10), 0.1)) > laws.LEVEL


def test_fingerprints_of_patterned_graphs_do_not_collide():
    graphs = ge.enumerate_graphs(ge.Canonical(6, 4, directed=True, loops=True, multi=True)).graphs
    assert len(set(fingerprints(graphs).tolist())) == len(graphs)
