"""Bonds, fields, pair interactions and replicas, against sums over all spins."""

import itertools
import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import graphens as ge
from graphens.chains import ising_ladder, spin_ladder
from graphens.models import RandomBonds
from graphens.observables import BondEnergy, PottsOrder
from graphens.weights import Interaction, Ising, Potts
from tests.laws import SIGMAS

RNG = np.random.default_rng(1)
EDGES = [(0, 1), (1, 2), (2, 0), (2, 3), (3, 3), (1, 0)]  # with a loop and a repeat
BONDS, FIELD = RNG.normal(size=len(EDGES)), RNG.normal(size=4)
MATRIX = RNG.normal(size=(3, 3))
GRAPH = ge.Graph(4, EDGES, edge_data={"J": BONDS})
ARCS = ge.Graph(4, EDGES, directed=True, edge_data={"J": BONDS})
SQUARE = ge.Graph(4, [(0, 1), (1, 2), (2, 3), (3, 0)], edge_data={"weight": [-2.0] * 4})
HARD_CORE = [[0, 0], [0, -np.inf]]


def summed(graph, values, pair, bonds, field=0):
    """All states, and their probabilities. `pair` is ln W of an edge with the bond 1."""
    states = np.array(list(itertools.product(values, repeat=graph.n)))
    logs = (states * field).sum(axis=1) + [
        sum(bond * pair(s[u], s[v]) for (u, v), bond in zip(graph.edges, bonds)) for s in states
    ]
    return states, np.exp(logs) / np.exp(logs).sum()


def assert_near(estimate, exact):
    assert abs(estimate.mean - exact) < SIGMAS * estimate.error


class Bonded(ge.weights.Weight):
    def spin_change(self, graph, u, s):
        around = 0.0
        for w in range(graph.n):
            around += graph.bond(u, w) * graph.spin(w) * (w != u)
        return 0.7 * (s - graph.spin(u)) * around

    def log_weight(self, graph):
        return 0.7 * float(graph.edge_data["weight"] @ graph.spins[graph.edges].prod(axis=1))


PLACE = {5: 0, -1: 1, 2: 2}
CASES = {
    "Ising": (GRAPH, Ising(0.7, FIELD, bonds="J"), (-1, 1), lambda a, b: 0.7 * a * b, FIELD),
    "spin one": (GRAPH, Ising(0.7, bonds=BONDS), (-1, 0, 1), lambda a, b: 0.7 * a * b, 0),
    "Potts": (ARCS, Potts(0.7, bonds="J"), (0, 1, 2), lambda a, b: 0.7 * (a == b), 0),
    "asymmetric": (
        *(ARCS, Interaction(MATRIX, 0.7, bonds="J"), tuple(PLACE)),
        *(lambda a, b: 0.7 * MATRIX[PLACE[a], PLACE[b]], 0),
    ),
    "a user's": (
        *(ge.Graph(4, EDGES, edge_data={"weight": BONDS}), Bonded(), (-1, 1)),
        *(lambda a, b: 0.7 * a * b, 0),
    ),
}


@pytest.mark.parametrize(
    "name", ["Ising", *(pytest.param(x, marks=pytest.mark.slow) for x in list(CASES)[1:])]
)
def test_the_moves_keep_the_law(name):
    graph, weight, values, pair, field = CASES[name]
    matrix = ge.transition_matrix(ensemble := ge.Spins(graph, weight, values=values))
    assert matrix.irreducible and matrix.balance_error < 1e-12
    exact = ge.enumerate_graphs(ensemble)
    states, probabilities = summed(graph, values, pair, BONDS, field)
    law = dict(zip(map(tuple, states), probabilities))
    assert exact.probabilities == pytest.approx([law[tuple(x.spins)] for x in exact.graphs])


@pytest.mark.slow
@settings(max_examples=15)
@given(st.integers(0, 2**32), st.booleans())
def test_the_change_of_any_interaction_agrees_with_its_value(seed, directed):
    rng = np.random.default_rng(seed)
    graph = ge.Graph(3, rng.integers(3, size=(5, 2)), directed=directed)
    matrix = rng.normal(size=(3, 3))
    weight = Interaction(matrix if directed else matrix + matrix.T, bonds=rng.normal(size=5))
    ensemble = ge.Spins(graph, weight * Potts(0.5) * Ising(0, rng.normal(size=3)), values=range(3))
    assert ge.transition_matrix(ensemble).balance_error < 1e-12  # with clusters among its moves


@pytest.mark.slow
def test_twelve_spins_with_bonds_fields_and_replicas():
    graph = RandomBonds(ge.Gnm(12, 24), "gaussian").sample(seed=1)
    bonds, field = graph.edge_data["weight"], np.linspace(-0.3, 0.5, 12)
    states, p = summed(graph, (-1, 1), lambda a, b: 0.6 * a * b, bonds, field)
    links = states[:, graph.edges].prod(axis=2)
    glass = ge.Spins(graph, Ising(0.6, field, bonds="weight"), replicas=2)
    wanted = {"E": BondEnergy("weight"), "q": "spin_overlap", "links": "link_overlap"}
    run = ge.measure(glass, wanted, draws=4000, seed=1)
    assert_near(run["E"], -p @ links @ bonds)
    assert_near(run["q"], np.mean((p @ states) ** 2))
    assert_near(run["q"].moment(2), np.mean(((states.T * p) @ states) ** 2))
    assert_near(run["links"], np.mean((p @ links) ** 2))


@pytest.mark.slow
def test_a_hard_core_gas_and_colourings():
    ring = ge.construct.lattice(10, periodic=True)
    states, p = summed(ring, (0, 1), lambda a, b: -np.inf if a and b else 0, [1] * 10, 0.5)
    gas = ge.Spins(ring, Interaction(HARD_CORE) * Ising(0, 0.5), values=(0, 1))
    assert_near(ge.measure(gas, "magnetization", seed=1)["magnetization"], p @ states.mean(axis=1))
    for colours, count in ((3, 120), (4, 12960)):
        unlike = Interaction(np.where(np.eye(colours), -np.inf, 0))
        ensemble = ge.Spins(nx.petersen_graph(), unlike, values=range(colours))
        assert_near(ge.log_partition(ensemble, error=0.03, seed=1), math.log(count))


@pytest.mark.slow
def test_any_bonds_on_a_tree():
    tree = RandomBonds(ge.Trees(30), "gaussian").sample(seed=1)
    bonds, spins = tree.edge_data["weight"], ge.Spins(tree, Ising(0.8, bonds="weight"))
    run = ge.measure(spins, {"E": BondEnergy("weight")}, seed=1)
    assert_near(run["E"], -bonds @ np.tanh(0.8 * bonds))
    exact = 30 * math.log(2) + np.log(np.cosh(0.8 * bonds)).sum()
    assert_near(ge.log_partition(spins, error=0.03, seed=1), exact)


@pytest.mark.slow
def test_a_clock_model_on_a_tree_is_the_xy_model():
    from scipy.special import i0, i1

    angles, tree = 2 * np.pi * np.arange(12) / 12, ge.Trees(40).sample(seed=1)
    clock = ge.Spins(tree, Interaction(np.cos(angles[:, None] - angles), 1.5), values=range(12))

    def cosine(graph):
        return np.cos(np.diff(angles[graph.spins[graph.edges]])).mean()

    assert_near(ge.measure(clock, cosine, draws=500, seed=1)["cosine"], i1(1.5) / i0(1.5))


def glass(coupling, distribution="bimodal", n=12):
    disorder = RandomBonds(ge.models.RandomRegular(n, 4), distribution)
    return ge.Spins(disorder, Ising(coupling, bonds="weight"), quenched=True, replicas=2)


@pytest.mark.slow
def test_a_glass_on_regular_graphs_above_its_transition():
    n, t = 400, math.tanh(0.3)
    wanted = {"E": BondEnergy("weight"), "q": "spin_overlap", "links": "link_overlap"}
    run = ge.measure(glass(0.3, n=n), wanted, chains=32, draws=200, seed=1)
    assert_near(run["E"], -2 * n * t)
    assert_near(run["links"], t**2)
    assert_near(run["q"].moment(2), (1 + t**2) / (1 - 3 * t**2) / n)
    assert ge.plot.histogram(run, "q").has_data()


def exact_squared_overlap(ensemble, coupling, graphs=400):
    """The mean over graphs, and its error."""
    states, found = np.array(list(itertools.product((-1, 1), repeat=8))), []
    for graph in ensemble.law.disorder.samples(graphs, seed=2):
        weights = np.exp(coupling * states[:, graph.edges].prod(axis=2) @ graph.edge_data["weight"])
        found.append(np.mean(((states.T * weights / weights.sum()) @ states) ** 2))
    return np.mean(found), np.std(found) / math.sqrt(graphs)


@pytest.mark.slow
@pytest.mark.parametrize("how", ["scan", "sweep", "temper"])
def test_reweighting_within_each_sample(how, tmp_path):
    couplings, wanted = [0.3, 0.5, 0.7], {"q2": lambda g: ge.observables.spin_overlap(g) ** 2}
    sizes = {"chains": 24, "draws": 150, "thin": 160, "burn_in": 2000, "seed": 1}
    sizes["checkpoint"] = tmp_path / "checkpoint"
    if how == "temper":
        rungs = [glass(x, "gaussian", 8) for x in couplings]
        found = ge.temper(rungs, wanted, parameters=couplings, **sizes)
    else:
        sweep = "forward" if how == "sweep" else None
        build = lambda K: glass(K, "gaussian", 8)  # noqa: E731
        found = ge.scan(build, {"K": couplings}, wanted, sweep=sweep, **sizes)
    found.save(tmp_path / "result")
    exact, error = exact_squared_overlap(glass(0.6, "gaussian", 8), 0.6)
    for result in (found, ge.load(tmp_path / "result")):
        estimate = result.reweight(0.6, "q2")
        assert abs(estimate.mean - exact) < SIGMAS * math.hypot(error, estimate.error) < 0.15


@pytest.mark.slow
def test_the_points_of_a_scan_share_their_samples():
    def mark(graph):
        return graph.edge_data["weight"].sum()

    found = ge.scan(lambda K: glass(K, "gaussian"), {"K": [0.1, 0.2]}, mark, draws=20, seed=1)
    marks = found["mark"].trace[:, 0]
    assert np.array_equal(marks[:, 0], marks[:, 1]) and len(set(marks[:, 0])) == 4


@pytest.mark.slow
@pytest.mark.parametrize("burn_in", [None, 500])
def test_the_compiled_ladder_gives_the_draws_of_the_plain_one(burn_in, monkeypatch):
    def draws():
        rungs = [glass(x, "gaussian") for x in (0.2, 0.4, 0.6)]
        sizes = {"chains": 2, "draws": 300, "thin": 100, "burn_in": burn_in, "seed": 1}
        found = ge.temper(rungs, "spin_overlap", **sizes)
        return found.round_trips, [run["spin_overlap"].trace.tolist() for run in found]

    monkeypatch.setattr(ising_ladder, "suits", lambda *_: False)
    compiled = draws()
    monkeypatch.setattr(spin_ladder, "suits", lambda *_: False)
    assert draws() == compiled


@pytest.mark.slow
def test_replicas_that_have_not_met_are_noticed():
    sizes = {"chains": 16, "draws": 100, "thin": 200, "burn_in": 0, "seed": 1}
    with pytest.warns(ge.ConvergenceWarning) as caught:
        ge.measure(glass(3.0, "gaussian", n=200), "link_overlap", **sizes)
    messages = " ".join(str(x.message) for x in caught)
    assert "the replicas do not agree" in messages and "with Gaussian bonds" in messages
    assert "phase" not in messages


def test_samples_carry_their_replicas_and_bonds():
    for ensemble in (glass(0.2), ge.Spins(GRAPH, replicas=2)):
        graph = ensemble.sample(seed=1)
        product = graph.node_data["spin"] * graph.node_data["spin_2"]
        assert ge.observables.spin_overlap(graph) == pytest.approx(product.mean())
    assert set(glass(0.2).sample(seed=1).edge_data["weight"]) == {-1, 1}


@pytest.mark.slow
def test_a_chain_on_a_quenched_graph_resumes_with_its_bonds(tmp_path):
    chain = glass(0.5, "gaussian").chain(seed=1).step(100)
    chain.save(tmp_path / "chain")
    resumed = glass(0.5, "gaussian").chain(resume=tmp_path / "chain")
    assert np.array_equal(resumed.step(500).graph.spins, chain.step(500).graph.spins)
    assert np.array_equal(resumed.graph.edge_data["weight"], chain.graph.edge_data["weight"])


def test_unused_signs_and_weights_are_told():
    with pytest.warns(UserWarning, match="bonds='weight'"):
        ge.Spins(SQUARE, Ising(0.5))
    positive = ge.Graph(4, SQUARE.edges, edge_data={"weight": [2.0] * 4})
    assert "edge_data['weight'] unused" in repr(ge.Spins(positive, Potts(0.5)))
    with pytest.warns(UserWarning, match="BondEnergy"):
        BondEnergy()(
            ge.Graph(4, SQUARE.edges, node_data={"spin": [1] * 4}, edge_data=SQUARE.edge_data)
        )


@pytest.mark.filterwarnings("error")
def test_chosen_bonds_need_no_notice():
    for bonds in (1, "weight"):
        assert "unused" not in repr(ge.Spins(SQUARE, Ising(0.5, bonds=bonds)))


def test_the_mean_label_of_potts_spins_is_no_order():
    ensemble = ge.Spins(GRAPH, values=range(10))
    with pytest.warns(UserWarning, match=r"PottsOrder\(10\)"):
        ge.measure(ensemble, "abs_magnetization", seed=1)
    with pytest.raises(ValueError, match="more than k values"):
        ge.measure(ensemble, PottsOrder(2), seed=1)


def test_a_binned_trace_says_so_and_can_be_kept_whole():
    free, how = ge.Spins(ge.Graph(4000, [])), {"draws": 200, "chains": 1, "seed": 1}
    with pytest.warns(UserWarning, match="whole_trace=True"):
        assert ge.measure(free, {"s": lambda g: g.spins}, **how)["s"].trace.shape[1] < 200
    trace = ge.measure(free, {"s": lambda g: g.spins}, whole_trace=True, **how)["s"].trace
    assert trace.shape == (1, 200, 4000) and (trace**2 == 1).all()


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: ge.Spins(GRAPH, Ising(1, bonds=[1, 2])), "2 bonds, but the graph has 6 edges"),
        (lambda: Ising(1, bonds=[1, np.nan]), r"bonds\[1\] is nan"),
        (lambda: ge.Spins(GRAPH, Potts(1, bonds="K")), "no such edge_data; choose from 'J'"),
        (lambda: ge.Spins(GRAPH, Ising(1, [1, 2])), "has 2 field, but the graph has 4"),
        (lambda: ge.Spins(ge.Gnm(4, 6), Ising(1, bonds=BONDS)), "here the edges move"),
        (lambda: ge.Spins(ge.Gnm(4, 6), Ising(1, bonds=BONDS), quenched=True), "must be a key"),
        (lambda: ge.Spins(GRAPH, Interaction(np.eye(3))), "matrix has 3 rows"),
        (lambda: ge.Spins(GRAPH, Interaction(MATRIX), values=range(3)), "must be symmetric"),
        (lambda: Interaction([[0, np.nan], [0, 0]]), "finite numbers, or -inf"),
        (lambda: Interaction([1, 2]), "must be square"),
        (lambda: ge.measure(ge.Spins(GRAPH), "spin_overlap"), "replicas=2"),
        (lambda: ge.Spins(ge.Gnm(4, 3), replicas=2), "replicas share one graph"),
        (lambda: RandomBonds(GRAPH, "normal"), "gaussian"),
        (lambda: RandomBonds(GRAPH, lambda rng, m: [1]).sample(), "must return 6 finite"),
    ],
)
def test_bad_input(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()
