"""Block patterns, their weights without building them, and the trial states made of them."""

import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphens as ge
from graphens import weights as w
from graphens.graph.configuration import Microstate
from graphens.observables import Gwesp, Match, Triad
from graphens.samplers.phases.patterns import BICLIQUE, CLIQUE, Block, block_patterns
from graphens.samplers.phases.planting import Planter
from graphens.samplers.phases.polynomials import PatternWeights
from graphens.samplers.phases.trial_states import trial_states
from validation import annealer


def planter(ensemble):
    """With a graph that is typical without the weight, so that no chain has to run."""
    law = ensemble.law
    n = (
        (law.space.bipartite, law.space.n - law.space.bipartite)
        if law.space.bipartite
        else law.space.n
    )
    plain = ge.Canonical(n, round(law.unweighted_edges), directed=law.space.directed)
    return Planter(law, plain.sample(seed=1).edges)


def best(ensemble):
    found = trial_states(ensemble.law, Microstate(planter(ensemble).typical), 10**5, False)
    return max([*found.to_run, *(x for x, _ in found.too_large)], key=lambda x: x.log)


def test_no_two_patterns_are_alike():
    assert [len(block_patterns(k, False)) for k in (1, 2)] == [1, 2]
    for directed in (False, True):
        graphs = []
        for pattern in block_patterns(2 if directed else 3, directed):
            groups = np.arange(3 * len(pattern)).reshape(-1, 1, 3)
            edges = Block(pattern, tuple(groups)).edges(directed).tolist()
            graphs.append(nx.DiGraph(edges) if directed else nx.Graph(edges))
        assert not any(nx.is_isomorphic(a, b) for i, a in enumerate(graphs) for b in graphs[:i])


PLAIN = planter(ge.GrandCanonical(60, 3, weight=w.Triangles(-0.3) * w.Tilt("squares", 0.01)))
ARCS = planter(
    ge.GrandCanonical(
        60, 3, directed=True, weight=w.Tilt(Triad("030T"), 0.2) * w.Tilt(Triad("012"), -0.1)
    )
)


@pytest.mark.slow
@given(
    st.sampled_from([PLAIN, ARCS]), st.lists(st.integers(1, 20), min_size=1, max_size=3), st.data()
)
def test_the_polynomial_is_the_weight_of_the_graph(own, sizes, data):
    pattern = data.draw(st.sampled_from(block_patterns(len(sizes), own.law.space.directed)))
    block = own.block(pattern, sizes)
    edges = own.edges([block])
    assert not own.weights.other_terms and len(edges) == own.edge_count([block])
    assert own.weights.polynomial([block]) == pytest.approx(own.law.log_weight(edges))


@pytest.mark.parametrize("statistic", [Gwesp(0.5), Match(np.arange(60) // 30), "max_degree"])
def test_other_statistics_fail_the_check(statistic):
    assert PatternWeights(ge.GrandCanonical(60, 3, weight=w.Tilt(statistic, 1)).law).other_terms


@pytest.mark.parametrize("n", [447, 448, 449, 5000])
def test_a_bipartite_phase_is_found_at_any_size(n):
    found = best(ge.GrandCanonical(n, 6, weight=w.Tilt("squares", 0.002) * w.Triangles(-n / 448)))
    a, b = n // 2, n - n // 2
    assert found.name.startswith("a complete bipartite graph")
    assert found.log == pytest.approx(0.002 * math.comb(a, 2) * math.comb(b, 2) - 6 * a * b)


def test_terms_of_opposite_signs_are_exact_at_any_size():
    found = best(ge.GrandCanonical(1000, 6, weight=w.Tilt("squares", 0.0005) * w.TwoStars(-0.1)))
    log = 0.0015 * math.comb(1000, 4) - 100 * math.comb(999, 2) - 6 * math.comb(1000, 2)
    assert (found.name, found.log) == ("the complete graph", pytest.approx(log))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("n", "triad", "theta", "name", "log"),
    [
        (100, "030T", 0.2, "a transitive tournament of 100 nodes", 7590),
        (99, "030C", 0.6, "(A→B, B→C, C→A)", 0.6 * 33**3 - 15 * 33**2),
    ],
)
def test_directed_phases(n, triad, theta, name, log):
    found = best(ge.GrandCanonical(n, 5, directed=True, weight=w.Tilt(Triad(triad), theta)))
    assert name in found.name and found.log == pytest.approx(log)


def test_sizes_are_optimised():
    """Out-stars are commonest where a third of the nodes send to the rest, or in nests of that."""
    found = best(ge.GrandCanonical(3000, 8, directed=True, weight=w.Tilt(Triad("021D"), 0.05)))
    assert found.log > 0.05 * 1000 * math.comb(2000, 2) - 8 * 1000 * 2000


def test_a_fixed_number_of_edges_sets_the_size():
    assert best(ge.Canonical(100, 190, weight=w.Triangles(1))).name == "a clique of 20"
    assert best(ge.Canonical(500, 100, weight=w.TwoStars(1))).name == "a hub with 100 neighbours"


def test_small_cliques_are_repeated():
    found = best(ge.GrandCanonical(600, 5, weight=w.Triangles(12) * w.Tilt("squares", -1)))
    assert found.blocks[0].copies > 20 and found.log > 0


def test_two_sides():
    found = best(ge.GrandCanonical((300, 900), 6, weight=w.Tilt("squares", 0.001)))
    log = 0.001 * math.comb(300, 2) * math.comb(900, 2) - 6 * 300 * 900
    assert (found.name, found.log) == ("the complete graph", pytest.approx(log))


def test_groups_follow_the_labels():
    labels = np.arange(200) % 4
    weight = w.Tilt(Match(labels), 4) * w.Triangles(0.25) * w.TwoStars(-0.03)
    ensemble = ge.GrandCanonical(200, 5, weight=weight)
    edges = [(u, v) for u in range(200) for v in range(u % 4, u, 4)]
    assert best(ensemble).log >= ensemble.log_weight(ge.Graph(200, edges)) - 1e-6 > 0


def test_a_term_that_saturates_is_extrapolated():
    own = planter(ge.GrandCanonical(5000, 8, weight=w.Tilt(Gwesp(0.5), 6) * w.Triangles(-1e-4)))
    log = (6 * math.exp(0.5) - 8) * math.comb(5000, 2) - 1e-4 * math.comb(5000, 3)
    assert own.extrapolated([own.block(CLIQUE, [5000])]) == pytest.approx(log)
    assert own.extrapolated([own.block(BICLIQUE, [2500] * 2)]) == pytest.approx(-8 * 2500**2)
    assert trial_states(own.law, Microstate(own.typical), 10**5, False).is_extrapolated


@pytest.mark.parametrize(
    "ensemble",
    [
        ge.GrandCanonical(1000, 6, weight=w.Triangles(0.01)),
        ge.Canonical(1000, 3000, weight=w.Triangles(0.05)),
    ],
)
def test_a_weak_weight_needs_no_trial_chain(ensemble):
    found = trial_states(ensemble.law, Microstate(planter(ensemble).typical), 10**5, False)
    assert found.is_settled and not found.to_run


@pytest.mark.slow
@pytest.mark.parametrize("directed", [False, True])
def test_the_annealer_counts_as_graphens_does(directed):
    links = np.random.default_rng(1).integers(2, size=(10, 10))
    links = links if directed else np.triu(links) | np.triu(links).T
    matrix = np.kron(links, np.ones((3, 3), int)) * (1 - np.eye(30, dtype=int))
    graph = ge.Graph(30, np.argwhere(matrix if directed else np.triu(matrix)), directed=directed)
    terms = {
        "gwesp": Gwesp(annealer.DECAY, "otp" if directed else None),
        "edges": ge.observables.edges,
    }
    if directed:
        terms |= {name: Triad(name) for name in annealer.TRIADS}
    else:
        terms |= {x: getattr(ge.observables, x) for x in ("triangles", "squares", "two_stars")}
    for name, statistic in terms.items():
        assert annealer.count(name, links, 3, directed) == pytest.approx(statistic(graph))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_labels_are_not_extrapolated_into_a_dense_phase(seed):
    """In a dense graph an edge gains about 5/4 by labels, and at most 1.7 e^0.25 by partners."""
    labels = np.random.default_rng(seed).integers(4, size=(5, 1500))
    weight = w.Tilt(Gwesp(0.25), 1.7)
    for label in labels:
        weight *= w.Tilt(Match(label), 1.0)
    model = ge.GrandCanonical(1500, 10, weight=weight)
    own = Planter(model.law, model.law.member.edges[:0])
    for pattern in block_patterns(3, False):
        block = own.block(pattern, (500, 500, 500))
        gain = own.extrapolated([block]) / own.edge_count([block])
        assert gain < -10 + 5 / 4 + 1.7 * np.exp(0.25) + 0.3
