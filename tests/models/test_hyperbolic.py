"""The geometric ensemble on a circle, against its formula."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

import graphens as ge
from graphens.cli.main import main
from graphens.direct.space.circle import log
from graphens.models import Hyperbolic
from tests import laws

# Hubs, nodes on both sides of the seam, two in one place, and two just opposite each other.
HIDDEN = np.array([30, 9, 1, 1.2, 1.9, 1, 2.5, 3, 1.1, 0.3, 1.5, 1.4, 12, 1.7])
ANGLES = np.array([0.02, 6.2, 6.27, 0, math.pi, 1, 1, 2.5, 3.3, 6.1, -0.4, 4.4, 3.1, 7.0])


def chances(k, angles, beta, mu):
    gaps = abs(angles[:, None] - angles) % math.tau
    z = np.minimum(gaps, math.tau - gaps) * len(k) / math.tau / (mu * np.outer(k, k))
    with np.errstate(over="ignore"):
        return (1 - np.eye(len(k))) / (1 + z**beta)


def assert_frequencies(counts, p, draws):
    tails = np.minimum(stats.binom.cdf(counts, draws, p), stats.binom.sf(counts - 1, draws, p))
    assert 2 * tails.min() > laws.LEVEL / np.size(p)


@pytest.mark.slow
@pytest.mark.parametrize(("beta", "mu"), [(0.3, 1e-3), (1, 0.05), (2.5, 0.1), (40, 0.3)])
def test_each_pair_has_its_chance_and_pairs_are_independent(beta, mu):
    model, draws = Hyperbolic(HIDDEN, beta, angles=ANGLES, mu=mu), 6000
    seen = np.zeros((draws, 14, 14))
    for matrix, graph in zip(seen, model.samples(draws, seed=1)):
        np.add.at(matrix, tuple(np.sort(graph.edges).T), 1)
    p = chances(HIDDEN, ANGLES, beta, mu)
    assert model.expected_degrees == pytest.approx(p.sum(axis=1))
    seen, p = seen[:, *np.triu_indices(14, 1)], p[np.triu_indices(14, 1)]
    assert seen.max() == 1
    assert_frequencies(seen.sum(axis=0), p, draws)
    two = np.triu_indices(len(p), 1)
    assert_frequencies((seen.T @ seen)[two], np.outer(p, p)[two], draws)


@pytest.mark.slow
@pytest.mark.parametrize("beta", [0.5, 2])
def test_long_skips_meet_each_class_of_chances(beta):
    model, bins = Hyperbolic.power_law(700, 8, 2.2, beta), np.geomspace(1e-7, 1, 30)
    gaps, variances = np.zeros((2, 29))
    for graph in model.samples(40, seed=1):
        p = chances(graph.node_data["hidden_degree"], graph.node_data["angle"], beta, model.mu)
        gaps += np.histogram(p[*graph.edges.T], bins)[0] - np.histogram(p, bins, weights=p)[0] / 2
        variances += np.histogram(p, bins, weights=p * (1 - p))[0] / 2
    assert (abs(gaps) < laws.SIGMAS * np.sqrt(variances + 1)).all()


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.integers(0, 150), st.floats(0, 3), st.sampled_from([1e-3, 1, 7]), st.integers(0, 99))
def test_infinite_beta_joins_exactly_the_near_pairs(n, spread, arc, seed):
    rng = np.random.default_rng(seed)
    k, angles = rng.lognormal(0, spread, n), arc * rng.uniform(-0.5, 0.5, n)
    model = Hyperbolic(k, math.inf, angles=angles, mu=0.7)
    model.typical_edges *= seed % 2  # too little room must not matter
    near = np.argwhere(np.triu(chances(k, angles, math.inf, 0.7)))
    assert model.sample(seed=seed) == ge.Graph(n, near)


@pytest.mark.parametrize("beta", [0.1, 1, 2, 30, math.inf])
def test_expected_degrees_over_uniform_angles(beta):
    def mean_chance(reach):
        if beta == math.inf:
            return min(reach / 7, 1.0)
        edge = [reach] if reach < 7 else None
        return integrate.quad(lambda d: 1 / (1 + (d / reach) ** beta), 0, 7, points=edge)[0] / 7

    p = np.vectorize(mean_chance)(0.1 * np.outer(HIDDEN, HIDDEN))
    model = Hyperbolic(HIDDEN, beta, mu=0.1)
    assert model.expected_degrees == pytest.approx(p.sum(axis=1) - p.diagonal(), rel=1e-5)


@pytest.mark.slow
def test_the_usual_mu_gives_the_hidden_degrees():
    k = np.tile([3.0, 9.0], 50_000)
    for beta in (2.5, math.inf):
        assert Hyperbolic(k, beta).expected_degrees == pytest.approx(k, rel=1e-3)


@pytest.mark.parametrize("beta", [0.2, 1, 3, math.inf])
def test_power_law_has_its_mean_degree(beta):
    model = Hyperbolic.power_law(200, 6, 2.3, beta)
    assert model.expected_degrees.mean() == pytest.approx(6, rel=1e-3)
    laws.assert_near(ge.measure(model, "edges", draws=250, seed=1)["edges"], 600)


def test_it_keeps_names_and_serves_as_a_null():
    graph = Hyperbolic(dict(zip("abcdefghijklmn", HIDDEN)), 3).sample(seed=1)
    assert graph.names[0] == "a" and (graph.node_data["hidden_degree"] == HIDDEN).all()
    test = ge.null_test(graph, "edges", Hyperbolic(HIDDEN, 3), draws=50, seed=1)
    assert abs(test.z) < laws.SIGMAS and "Serrano" in test.methods()


def test_the_logarithm():
    for x in (2.0**-53, 1e-9, 0.5, 0.7071, 0.7072, 1 - 2.0**-53, 1.0):
        assert log(x) == pytest.approx(math.log(x), rel=1e-15, abs=0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Hyperbolic([1, 0], 2), "must be above 0, but that of node 1"),
        (lambda: Hyperbolic([1, math.nan], 2), "a finite number for each node"),
        (lambda: Hyperbolic([1, 1], 0), "beta must be above 0"),
        (lambda: Hyperbolic([1, 1], 1), "give mu="),
        (lambda: Hyperbolic([1, 1], 2, mu=-1), "mu must be above 0"),
        (lambda: Hyperbolic([1, 1e-200], 2), "too small for a float"),
        (lambda: Hyperbolic([1, 1], 2, angles=[0]), "must have 2 entries"),
        (lambda: Hyperbolic(np.ones(10**5), 2, mu=1e5), "too many"),
        (lambda: Hyperbolic(np.ones(10**5), 2, angles=np.zeros(10**5)), "too many"),
        (lambda: Hyperbolic.power_law(2e9, 10, 2.5, 2), "too many"),
        (lambda: Hyperbolic.power_law(10, 9, 2.5, 2), "below n - 1"),
        (lambda: Hyperbolic.power_law(10, 3, 1.5, 2), "exponent"),
        (
            lambda: Hyperbolic(*[np.ones(200_001), 2], angles=range(200_001)).expected_degrees,
            "measure",
        ),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_on_the_command_line(tmp_path, capsys):
    start, path = ["sample", "hyperbolic", "--seed", "1", "--beta", "inf"], tmp_path / "g.graphml"
    law = ["-n", "50", "--mean-degree", "4", "--exponent", "2.5"]
    assert not main([*start, *law, "-o", str(path)])
    assert ge.read(path) == Hyperbolic.power_law(50, 4, 2.5, math.inf).sample(seed=1)
    assert not main([*start, "--hidden-degrees", "1,2,3", "-o", str(path)])
    assert set(ge.read(path).node_data) == {"angle", "hidden_degree"}
    assert main([*start, *law, "--mu", "1"]) and "--mu cannot go with" in capsys.readouterr().err
