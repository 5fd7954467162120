"""Fits against the exact likelihood of a small ensemble, and the truth about bad models."""

import json
import math

import networkx as nx
import numpy as np
import pytest
from scipy import optimize, special

import graphens as ge
from graphens.cli.main import main
from graphens.observables import Gwesp, Match, NodeSum, PairSum
from tests import laws
from tests.formats.test_stored import VERSION_1
from tests.observables.test_statistic import Leaves

KITE = ge.Graph(6, [(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (1, 3), (4, 5)])
ARCS = ge.Graph(4, [(0, 1), (1, 0), (1, 2), (2, 3), (0, 3)], directed=True)
TABLE = ge.Graph(7, [(0, 3), (0, 4), (1, 3), (1, 4), (1, 5), (1, 6), (2, 3)], bipartite=3)
KARATE = ge.Graph(34, list(nx.karate_club_graph().edges))


def exact_fit(graph, terms, ensemble):
    """By listing the base ensemble: theta, its errors, and ln L as a function."""
    listed = ge.enumerate_graphs(ensemble)
    statistics = list(map(ge.observables.lookup.look_up, terms))
    gaps = np.column_stack([s.on_batch(listed.graphs) - s(graph) for s in statistics])
    logs = np.log(listed.probabilities)
    own = ensemble.log_weight(graph) - listed.log_z

    def likelihood(theta):
        return own - special.logsumexp(logs + gaps @ theta)

    theta = optimize.minimize(lambda x: -likelihood(x), np.zeros(len(terms)), tol=1e-9).x
    covariance = np.cov(gaps.T, aweights=special.softmax(logs + gaps @ theta), bias=True)
    return theta, np.sqrt(np.linalg.inv(np.atleast_2d(covariance)).diagonal()), likelihood


@pytest.mark.slow
@pytest.mark.parametrize(
    ("graph", "terms", "base"),
    [
        (KITE, ["edges", "triangles"], None),
        (KITE, [Leaves()], ge.Canonical),
        (ge.Graph(7, [*KITE.edges[:-1], (5, 6), (0, 5), (4, 6)]), ["triangles"], ge.Microcanonical),
        (ARCS, ["edges", "mutual"], None),
        (TABLE, ["edges", "two_stars"], None),
    ],
)
def test_against_the_exact_likelihood(graph, terms, base):
    ensemble = base.like(graph) if base else ge.GrandCanonical.like(graph, 0.0)
    theta, errors, likelihood = exact_fit(graph, terms, ensemble)
    fit = ge.fit(graph, terms, base, seed=1)
    assert (abs(fit.theta - theta) < laws.SIGMAS * fit.monte_carlo_errors).all()
    assert (fit.monte_carlo_errors < 0.03 * errors).all()
    assert np.allclose(fit.errors, errors, rtol=0.08)
    if terms == ["edges", "triangles"]:
        gap = fit.log_likelihood.mean - likelihood(fit.theta)
        assert abs(gap) < laws.SIGMAS * fit.log_likelihood.error


@pytest.mark.parametrize("graph", [KITE, ARCS, TABLE])
@pytest.mark.parametrize("kind", ["classes", "pairs"])
def test_independent_edges_are_fitted_exactly(graph, kind):
    values = np.arange(graph.n) % 3 * 1.5
    second = NodeSum(values) if kind == "classes" else PairSum(np.add.outer(values, values))
    ensemble = ge.GrandCanonical.like(graph, 0.7)
    theta, errors, likelihood = exact_fit(graph, ["edges", second], ensemble)
    fit = ge.fit(graph, ["edges", second], ensemble)
    assert np.allclose([*fit.theta, *fit.errors], [*theta, *errors], atol=1e-5)
    assert fit.log_likelihood.mean == pytest.approx(likelihood(theta), abs=1e-8)
    assert fit.method == "exact" and not fit.monte_carlo_errors.any()


def test_many_nodes_need_no_table_of_pairs():
    n, labels = 10**5, np.arange(10**5) % 2
    graph = ge.Gnm(n, 3 * n).sample(seed=1)
    alike, pairs = Match(labels)(graph), (n // 2) ** 2
    between = special.logit((graph.m - alike) / pairs)
    within = special.logit(alike / (pairs - n // 2))
    assert np.allclose(ge.fit(graph, ["edges", Match(labels)]).theta, [between, within - between])


@pytest.mark.slow
def test_the_karate_club_as_ergm_fits_it():
    terms = ["edges", Gwesp(0.5)]
    assert np.allclose(ge.fit(KARATE, terms, method="pseudo").theta, [-2.653632, 0.474608])
    fit = ge.fit(KARATE, terms, seed=1, workers=1)
    assert (abs(fit.theta - [-3.12, 0.83]) < [0.07, 0.043]).all()
    assert np.array_equal(fit.theta, ge.fit(KARATE, terms, seed=1, workers=2).theta)
    panels = ge.plot.fit(fit, seed=1)
    assert [ax.get_xlabel() for ax in panels] == ["degree", "shared partners", "distance"]


def test_the_scale_of_a_term_changes_only_its_coupling():
    small, large = (ge.fit(KITE, ["edges", NodeSum(np.arange(6) * scale)]) for scale in (1e-3, 1e9))
    assert np.allclose(small.theta, large.theta * [1, 1e12])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("graph", "terms", "base", "message"),
    [
        (ge.construct.lattice([2, 3]), ["edges", "triangles"], None, "boundary: triangles = 0"),
        (KITE, ["edges", Match([0, 1, 2, 3, 4, 0])], None, "boundary: Match"),
        (KITE, ["edges"], ge.Canonical, "edges is constant"),
        (KITE, ["edges", NodeSum(np.ones(6))], None, "edges and NodeSum are collinear"),
        (KITE, ["edges"], ge.Canonical(6, 3), "does not lie in"),
        (ge.Graph(2, [(0, 0)]), ["edges"], None, "simplified"),
        (KITE, [], None, "at least one term"),
        (
            ge.models.WattsStrogatz(100, 3, 0.1).sample(seed=1),
            ["edges", "triangles"],
            None,
            "Gwesp",
        ),
    ],
)
def test_bad_models_are_named(graph, terms, base, message):
    with pytest.raises(ValueError, match=message):
        ge.fit(graph, terms, base, seed=1)


def test_saved_and_from_the_shell(tmp_path, capsys):
    fit = ge.fit(KITE, ["edges"])
    fit.save(tmp_path / "fit")
    for loaded in map(ge.load, (tmp_path / "fit", VERSION_1 / "fit.npz")):
        # The first release did not store the number of pairs, which the BIC needs.
        assert str(loaded) in (str(fit), str(fit).replace(f", BIC {fit.bic:.1f}", ""))
        assert loaded.log_likelihood.mean == pytest.approx(
            7 * math.log(7 / 15) + 8 * math.log(8 / 15)
        )
    ge.write(KITE, tmp_path / "kite.txt")
    main(["fit", str(tmp_path / "kite.txt"), "--term", "edges", "--json"])
    assert json.loads(capsys.readouterr().out)["theta"] == pytest.approx([math.log(7 / 8)])


@pytest.mark.slow
@pytest.mark.parametrize("space", [{"n": 4}, {"n": 3, "directed": True}, {"n": 3, "loops": True}])
def test_the_move_for_triangles_keeps_the_balance(space):
    proof = ge.transition_matrix(ge.GrandCanonical(mu=0.4, moves=ge.moves.TriadToggle(), **space))
    assert proof.balance_error < 1e-15 and proof.matrix.diagonal().min() < 1
