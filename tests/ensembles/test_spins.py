"""Spins and signs in every tool, and what is refused."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphens as ge
from graphens.errors import AuditError
from tests import spin_laws
from tests.laws import assert_near

pytestmark = pytest.mark.slow

W, M, X, slow = ge.weights, ge.moves, ge.observables, pytest.mark.slow
RING = ge.construct.lattice(10, periodic=True)


def ring(coupling):
    return ge.Spins(RING, W.Ising(coupling))


def log_z(coupling):
    return math.log((2 * math.cosh(coupling)) ** 10 + (2 * math.sinh(coupling)) ** 10)


def alignment(coupling):
    return (log_z(coupling + 1e-5) - log_z(coupling - 1e-5)) / 2e-5


def annealed(n=30):
    return ge.Spins(ge.GrandCanonical(n, math.log(n / 2)), W.Ising(0.6))


def with_spins(graph, spins):
    return ge.Graph(graph.n, graph.edges, node_data={"spin": spins})


@given(
    st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5), st.sampled_from([-2.5, 1]))), st.data()
)
def test_statistics_equal_their_definitions(rows, data):
    spins = data.draw(st.lists(st.integers(-128, 127), min_size=6, max_size=6))
    edges, weights = [row[:2] for row in rows], [row[2] for row in rows]
    columns = {"node_data": {"spin": spins}, "edge_data": {"weight": weights}}
    graph = ge.Graph(6, edges, directed=data.draw(st.booleans()), **columns)
    products = spin_laws.triangle_products(6, edges, np.sign(weights).astype(int).tolist())
    assert X.magnetization(graph) == pytest.approx(np.mean(spins))
    assert X.abs_magnetization(graph) == pytest.approx(abs(np.mean(spins)))
    assert X.alignment(graph) == spin_laws.ising(1)(edges, spins)
    assert X.agreement(graph) == spin_laws.potts(1)(edges, spins)
    assert X.signed_triangles(graph) == sum(products)
    share = products.count(1) / len(products) if products else math.nan
    assert X.balance(graph) == pytest.approx(share, nan_ok=True)


def test_scans_and_ladders():
    couplings = [0.2, 0.5, 0.8]
    exact = [alignment(k) for k in couplings]
    scan = ge.scan(ring, {"coupling": couplings}, "alignment", sweep="both", seed=1)
    assert_near(scan["alignment"], [exact, exact])
    ladder = ge.temper(map(ring, couplings), "alignment", draws=300, seed=1)
    for run, mean in zip(ladder, exact):
        assert_near(run["alignment"], mean)


def test_a_quenched_ladder_and_sweep_keep_each_graph():
    def quenched(coupling):
        return ge.Spins(ge.Gnp(8, 0.5), W.Ising(coupling), quenched=True)

    ladder = ge.temper(map(quenched, [0.1, 0.2]), "edges", draws=50, chains=8, seed=1)
    scan = ge.scan(quenched, {"coupling": [0.1, 0.2]}, "edges", sweep="forward", chains=8, seed=1)
    for low, high in (ladder, scan.runs):
        edges = low["edges"].trace
        assert (edges == high["edges"].trace).all() and edges[:, 0].std() > 0 == np.ptp(
            edges, 1
        ).max()


def test_a_saved_chain_goes_on_with_its_spins(tmp_path):
    for ensemble in (ring(0.5), ge.Spins(ge.Gnp(8, 0.5), W.Ising(0.3), quenched=True)):
        chain = ensemble.chain(seed=1).step(500)
        chain.save(tmp_path / "chain")
        again = ensemble.chain(resume=tmp_path / "chain")
        assert spin_laws.key(again.step(700).graph) == spin_laws.key(chain.step(700).graph)
    with pytest.raises(ValueError, match="another ensemble"):
        ring(0.6).chain(resume=tmp_path / "chain")


def test_explained_steps_tell_the_spins():
    chain = ring(0.3).chain(seed=1)
    for _ in range(50):
        spins, step = chain.graph.spins, chain.explain()
        for u, s in step.spins if step.accepted else ():
            spins[u] = s
        assert (spins == chain.graph.spins).all() and ("spin" in step.edit) == bool(step.spins)


def test_samples_of_a_fixed_graph_keep_its_data():
    graph = ge.Graph(3, [(0, 1), (2, 1)], names="abc", edge_data={"weight": [2, 3]})
    start = ge.Graph(3, [(0, 1), (2, 1)], names="cba", node_data={"spin": [1, 1, -1]})
    ensemble = ge.Spins(graph, W.Ising(0.2))
    assert ensemble.chain(start=start).graph.spins.tolist() == [-1, 1, 1]
    sample = ensemble.sample(seed=1)
    assert sample.names == graph.names and sample.edge_data["weight"].tolist() == [2, 3]
    assert ge.measure(ensemble, "strengths", seed=1)["strengths"].mean.tolist() == [2, 5, 3]


def test_a_signed_network_is_tested_for_balance():
    edges = ge.Gnm(8, 28).sample().edges
    camps = ge.Graph(8, edges, edge_data={"weight": np.where((edges < 4).sum(1) == 1, -2.0, 1)})
    test = ge.null_test(camps, "balance", ge.Signs, seed=1)
    odd = [math.comb(16, k) * math.comb(12, 3 - k) / math.comb(28, 3) for k in (1, 3)]
    assert test.observed == 1 and test.p_greater < 0.003
    assert_near(test.null, 1 - sum(odd))
    arcs = ge.Graph(3, [(0, 1), (1, 0), (1, 2)], directed=True, edge_data={"sign": [1, -1, 1]})
    assert "cancel" in ge.Signs.like(arcs).in_words()


def test_figures_colour_spins_and_signs():
    graph = ge.Graph(
        3, [(0, 1), (1, 2)], node_data={"spin": [1, -1, 1]}, edge_data={"sign": [1, -1]}
    )
    ax = ge.plot.graph(graph)
    faces = ax.collections[0].get_facecolors()
    assert (faces[0] == faces[2]).all() and (faces[0] != faces[1]).any()
    assert ax.patches[0].get_edgecolor() != ax.patches[1].get_edgecolor()
    assert "data:image/png" in ge.plot.animate(ring(0.3).chain(seed=1), 2)._repr_html_()


@slow
def test_annealed_spins_in_every_tool(tmp_path):
    log, size, edges = spin_laws.annealed_ising(30, 2 / 30, 0.6)
    with ThreadPoolExecutor(2) as pool:
        how = {"seed": 1, "executor": pool, "checkpoint": tmp_path / "job"}
        run = ge.measure(annealed(), ["abs_magnetization", "edges"], **how)
    assert_near(run["abs_magnetization"], size)
    assert_near(run["edges"], edges)
    assert ge.measure(annealed(), "edges", seed=1)["edges"].mean == run["edges"].mean
    (phase,) = ge.phases(annealed(), "edges", seed=1)
    assert phase.name == "the only phase"
    assert abs(phase.log_partition.mean - log) < 5 * phase.log_partition.error < 0.2
    phase.save(tmp_path / "phase")
    assert (ge.load(tmp_path / "phase").graph.spins == phase.graph.spins).all()
    assert ge.validate(annealed(4), seed=1).passed

    chain = annealed().chain(seed=1).step(5000)
    chain.save(tmp_path / "chain")
    again = annealed().chain(resume=tmp_path / "chain")
    assert spin_laws.key(again.step(5000).graph) == spin_laws.key(chain.step(5000).graph)


@slow
def test_density_of_states_and_free_energies():
    density = ge.density_of_states(ge.Spins(RING), "alignment", steps=10**6, seed=1)
    exact = np.log([2 * math.comb(10, k) / 2**10 for k in range(0, 11, 2)])
    assert (abs(density.log_probability - exact) < 5 * density.error).all()
    found = ge.log_partition(ring(0.7), seed=1)
    assert abs(found.mean - log_z(0.7)) < 5 * found.error < 0.03
    assert ge.log_partition(ge.Spins(RING, values=range(3))).mean == pytest.approx(10 * math.log(3))
    quenched = ge.Spins(ge.GrandCanonical(4, 0), W.Ising(0.7), quenched=True)
    found = ge.log_partition(quenched, error=0.02, seed=1)
    assert abs(found.mean - ge.enumerate_graphs(quenched).log_z) < 5 * found.error < 1


@slow
def test_an_aligned_phase_that_the_start_does_not_find():
    """The mean-field Potts model, past its jump but where disorder is still metastable."""
    n, q = 100, 8
    ensemble = ge.Spins(ge.Gnm(n, n * (n - 1) // 2).sample(), W.Potts(5.4 / n), values=range(q))
    terms = [math.exp(5.4 / n * k * (k - 1) / 2 - math.lgamma(k + 1)) for k in range(n + 1)]
    others = np.polynomial.polynomial.polypow(terms, q - 1, maxpower=q)[: n + 1]
    chances = np.array(terms) * others[::-1]
    exact = q * chances @ [k * (k - 1) / 2 for k in range(n + 1)] / chances.sum()
    assert_near(ge.measure(ensemble, "agreement", seed=1)["agreement"], exact)


@slow
def test_clusters_do_not_slow_down_at_the_critical_point():
    sweeps = []
    for size in (8, 32):
        lattice = ge.construct.lattice((size, size), periodic=True)
        run = ge.measure(
            ge.Spins(lattice, W.Ising(math.log(1 + 2**0.5) / 2)), "magnetization", seed=1
        )
        binder = run["magnetization"].binder
        assert abs(binder.mean - 0.6107) < 5 * binder.error + 0.15 / size**1.75
        sweeps.append(run.thin / size**2)
    assert sweeps[1] < 4 * sweeps[0]  # single flips alone need 20 times as many


class Wrong(X.Statistic):
    def value(self, graph):
        return (graph.spins * graph.degrees).sum()

    def spin_change(self, graph, u, s):
        return s * graph.degree(u)


@slow
def test_a_wrong_spin_change_is_shown():
    with pytest.raises(AuditError, match=r"Wrong.spin_change and its value.*set the spin of"):
        ge.measure(ge.Spins(RING, W.Tilt(Wrong(), 0.1)), "alignment", seed=1)
    with pytest.raises(ValueError, match=r"Wrong.spin_change gives .* with the spins"):
        X.check(Wrong())
    with pytest.raises(ValueError, match=r"Wrong cannot be found: there are no spins.*ge.Spins"):
        Wrong()(RING)
    X.check("alignment", loops=True, multi=True, values=(-3, 0, 1))
    X.check("signed_triangles", directed=True, loops=True)


class Guess(M.Move):
    def propose(self, graph, rng, edit):
        edit.set_spin(rng.below(graph.n), 1 if rng.uniform() < 0.5 else -1)
        return 1.0


@slow
def test_a_users_move_of_spins():
    ensemble = ge.Spins(RING, W.Ising(0.4), moves=Guess())
    assert_near(ge.measure(ensemble, "alignment", seed=1)["alignment"], alignment(0.4))
    with pytest.raises(ValueError, match=r"too many to walk through; write rng.chance"):
        ge.transition_matrix(ensemble)
    with pytest.raises(ValueError, match=r"there are none; use ge.Spins"):
        ge.Canonical(4, 3, moves=Guess()).chain().step()
    with pytest.warns(ge.ConvergenceWarning, match="none of these moves changes a spin"):
        ge.Spins(ge.Canonical(4, 3), moves=M.TMove()).chain()


QUENCHED = ge.Spins(ge.Gnm(4, 3), W.Ising(0.1), quenched=True)
FOES = ge.Graph(3, [(0, 1), (1, 2), (0, 2)], edge_data={"weight": [1, -1, -1]})
UNSIGNED = ge.Graph(3, [(0, 1), (1, 2)], edge_data={"weight": [1, 0]})


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ge.measure(ge.Gnm(5, 4), "magnetization"), "no spins here: sample ge.Spins"),
        (lambda: ge.measure(ge.Gnm(5, 4), "balance"), "no signs here: sample ge.Signs"),
        (lambda: ge.Canonical(5, 4, weight=W.Ising(1)), r"give the weight to ge.Spins\("),
        (lambda: ge.Spins(RING, W.Tilt("signed_triangles", 1)), r"give the weight to ge.Signs\("),
        (lambda: ge.Canonical(5, 4, moves=M.SpinFlip()), "needs spins"),
        (lambda: ge.Spins(RING, moves=M.SignFlip()), "needs signs"),
        (lambda: ge.Spins(RING, moves=M.XMove()), "this graph is fixed"),
        (lambda: ring(1).chain(start=with_spins(RING, [0] * 10)), r"spin 0, which is not among"),
        (lambda: ring(1).chain(start=with_spins(RING, [0.5] * 10)), "a whole number"),
        (lambda: ring(1).chain(start=ge.Gnm(10, 10).sample(seed=1)), "not the fixed graph's"),
        (lambda: ge.Signs.like(UNSIGNED), r"edge 1, \(1, 2\), has the weight 0.*remove the edge"),
        (lambda: ring(1).log_weight(RING), "no spins here"),
        (lambda: ge.fit(RING, ["triangles"], ring(1)), "without spins or signs"),
        (lambda: ge.null_test(FOES, "balance"), "test against ge.Signs"),
        (lambda: ge.Signs.like(RING), "have no signs"),
        (lambda: ge.Signs(ge.Gnm(4, 3)), "pass quenched=True"),
        (lambda: ge.Spins(ge.BarabasiAlbert(9, 2)), "pass quenched=True"),
        (lambda: ge.Spins(RING, quenched=True), "base must be a model"),
        (lambda: ge.Spins(RING, values=[1, 1]), "at least two different whole numbers"),
        (lambda: ge.Spins(RING, values=[0, 200]), "from -128 to 127"),
        (lambda: ge.transition_matrix(QUENCHED), "fix a graph"),
        (lambda: ge.density_of_states(QUENCHED, "alignment"), "fix a graph"),
        (lambda: ge.enumerate_graphs(ge.Spins(ge.construct.lattice(500))), "too many to list"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(ValueError, match=words):
        call()
