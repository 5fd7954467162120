"""Ensembles whose equilibrium is not the phase that a chain from a random start falls into."""

import math

import numpy as np
import pytest
from scipy.special import gammaln, logsumexp

import graphens as ge
from graphens import weights as w
from tests.laws import assert_near

pytestmark = pytest.mark.usefixtures("shared_loop")
CLIQUES = gammaln(201) - 20 * gammaln(11) - gammaln(21)  # ways to put 200 nodes in 20 tens


def strauss(mu, theta, n=30):
    return ge.GrandCanonical(n, mu, weight=w.Triangles(theta))


def near_complete(mu, theta, n=30):
    """ln Z, with the holes as an ideal gas."""
    pairs = math.comb(n, 2)
    return theta * math.comb(n, 3) - mu * pairs + pairs * math.log1p(math.exp(mu - theta * (n - 2)))


def star_model():
    return ge.Canonical(1000, 250, weight=w.Degree(log_p=lambda q: q * q / 15))


STAR = math.log(1000 * math.comb(999, 250)) + 250 * 251 / 15


def regular(theta):
    graph = ge.Microcanonical([9] * 200).sample(seed=1)
    return ge.Microcanonical.like(graph, weight=w.Triangles(theta))


@pytest.mark.slow
@pytest.mark.parametrize(("mu", "theta"), [(2, 0.5), (3, 0.45)])
def test_the_complete_graph_dominates(mu, theta):
    log = ge.log_partition(strauss(mu, theta), seed=1)
    assert log.error < 0.03 and log.mean == pytest.approx(
        near_complete(mu, theta), abs=4 * log.error + 1e-3
    )
    assert ge.measure(strauss(mu, theta), "edges", seed=1)["edges"].mean > 434.8


@pytest.mark.slow
def test_a_star_dominates():
    log = ge.log_partition(star_model(), seed=1)
    assert log.error < 0.03 and abs(log.mean - STAR) < 4 * log.error + 1e-3
    with pytest.warns(UserWarning, match="ordered phase: chains started at a hub of degree 250"):
        graphs = list(star_model().samples(20, seed=1))
    assert all(graph.degrees.max() == 250 for graph in graphs)
    assert len({graph.degrees.argmax() for graph in graphs}) > 15, "any node may be the hub"


@pytest.mark.slow
def test_cliques_dominate_regular_graphs():
    log = ge.log_partition(regular(1.3), seed=1)
    assert log.error < 0.03 and abs(log.mean - CLIQUES - 1.3 * 2400) < 4 * log.error + 0.005
    run = ge.measure(regular(1.3), ["triangles"], seed=1)
    assert run["triangles"].mean > 2399 and "only metastable" in str(run)


@pytest.mark.slow
def test_fixed_degrees_start_from_a_typical_graph():
    found = ge.measure(ge.Microcanonical([9] * 200, weight=w.Triangles(1.0)), "triangles", seed=1)
    assert abs(found["triangles"].mean - 208.0) < 4 * found["triangles"].error + 0.2


@pytest.mark.slow
@pytest.mark.parametrize("n", [300, 1000, 10**4])
def test_a_metastable_phase_is_named_at_any_size(n):
    with pytest.warns(ge.ConvergenceWarning, match="only metastable: the complete graph outweighs"):
        graphs = list(strauss(math.log(n / 3), 0.5, n).samples(4, seed=1))
    assert all(graph.m < 3 * n for graph in graphs)


@pytest.mark.slow
def test_a_start_chooses_the_phase():
    ensemble = strauss(3, 0.45)
    run = ge.measure(ensemble, ["edges"], start=ge.Gnp(30, 0.05), seed=1)
    assert run["edges"].mean < 30 and "the user's start" in run.methods()


def test_a_null_test_uses_the_equilibrium():
    graph = ge.Gnm(30, 22).sample(seed=1)
    assert ge.null_test(graph, "edges", strauss(3, 0.45), seed=1).run["edges"].mean > 434


@pytest.mark.slow
def test_a_scan_jumps_where_the_equilibrium_does():
    scan = ge.scan(lambda theta: strauss(3, theta), {"theta": [0.3, 0.35]}, "edges", seed=1)
    assert near_complete(3, 0.3) < 0 < 22 < near_complete(3, 0.35)
    assert scan["edges"].mean[0] < 30 and scan["edges"].mean[1] > 430


@pytest.mark.slow
def test_phases_are_weighed_and_measured(tmp_path):
    found = ge.phases(strauss(3, 0.327), ["edges"], seed=1)
    dense, sparse = found
    assert [dense.name, sparse.name] == ["the complete graph", "the disordered phase"]
    assert abs(dense.log_partition.mean - near_complete(3, 0.327)) < 0.08
    assert 21.135 < sparse.log_partition.mean + 0.08 < 21.5  # above that without the weight
    assert dense.share + sparse.share == pytest.approx(1) and 0.6 < dense.share < 0.95
    assert dense.graph.m > 425 and dense["edges"].mean > 433 and 20 < sparse["edges"].mean < 22
    whole = ge.log_partition(strauss(3, 0.327), seed=2)
    assert abs(whole.mean - logsumexp([p.log_partition.mean for p in found])) < 0.1
    assert list(found.to_pandas()["phase"]) == [dense.name, sparse.name]
    found.save(tmp_path / "phases.npz")
    assert str(ge.load(tmp_path / "phases.npz")) == str(found)
    with pytest.warns(ge.ConvergenceWarning, match="several phases.*may outweigh"):
        ge.measure(strauss(3, 0.327), "edges", seed=1)


@pytest.mark.slow
def test_phases_where_the_usual_start_is_a_condensate():
    weight = w.Degree(log_p=lambda q: 1.03 * 130 * math.log(494) * (q / 130) ** 2.8)
    ensemble = ge.Canonical(494, 65, loops=True, multi=True, weight=weight)
    hub, gas = ge.phases(ensemble, "max_degree", draws=50, seed=1)
    assert gas.name == "the disordered phase" and gas["max_degree"].mean < 5
    assert hub["max_degree"].mean > 129 and gas.log_partition.error < 0.3
    assert abs(hub.log_partition.mean - ge.log_partition(ensemble).mean) < 0.1


def test_one_phase_is_the_whole_ensemble():
    ensemble = strauss(0.5, 0.3, 5)
    (only,), exact = ge.phases(ensemble, "triangles", seed=1), ge.enumerate_graphs(ensemble)
    assert only.share == 1
    assert_near(only["triangles"], exact.mean("triangles"))
    assert abs(only.log_partition.mean - exact.log_z) < 4 * only.log_partition.error < 0.1


@pytest.mark.slow
def test_a_plot_marks_where_free_energies_cross():
    thetas = [0.31, 0.34]
    found = {theta: ge.phases(strauss(3, theta), "edges", seed=1) for theta in thetas}
    scan = ge.scan(
        lambda theta: strauss(3, theta), {"theta": thetas}, "edges", seed=1, start=ge.Gnm(30, 20)
    )
    axes = np.ravel(ge.plot.scan(scan, phases=found))[0]
    marks = [line.get_xdata()[0] for line in axes.lines if len(set(line.get_xdata())) == 1]
    assert any(abs(mark - (1305 + 21.3 - 0.9) / 4060) < 0.001 for mark in marks)


@pytest.mark.slow
def test_tempering_is_right_or_warns_at_a_jump():
    thetas = np.linspace(0.8, 1.3, 6)
    with pytest.warns(ge.ConvergenceWarning):
        found = ge.temper(map(regular, thetas), "triangles", parameters=thetas, draws=100, seed=1)
    assert found[-1]["triangles"].mean > 2390
