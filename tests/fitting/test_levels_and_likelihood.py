"""Terms that expand, directed fits, and what follows a fit."""

import math

import networkx as nx
import numpy as np
import pytest
from matplotlib import pyplot

import graphens as ge
from graphens.fitting import fitted, likelihood
from graphens.fitting.scores import Scores
from graphens.fitting.terms import Terms
from graphens.observables import Factor, Gwdegree, Gwesp, Match, NodeSum
from graphens.observables.partners import PartnersAlongArcs
from tests import laws
from tests.fitting.test_fit import KITE, exact_fit
from tests.formats.test_stored import VERSION_1

KINDS = np.array(list("abcabc"))
ARCS = ge.Graph(4, [(0, 1), (1, 0), (1, 2), (0, 2), (2, 3), (3, 1)], directed=True)


def test_levels_are_named_terms():
    fit = ge.fit(KITE, {"edges": "edges", "kind": Factor(KINDS)})
    by_hand = ge.fit(KITE, ["edges", NodeSum(1 * (KINDS == "b")), NodeSum(1 * (KINDS == "c"))])
    assert fit.names == ["edges", "kind[b]", "kind[c]"] and np.allclose(fit.theta, by_hand.theta)
    assert fit.ensemble.log_weight(KITE) == pytest.approx(fit.theta @ fit.observed)
    club = ge.fit(nx.karate_club_graph(), [Match("club", each=True), "edges"])
    assert club.names[1] == "Match('club', each=True)[Officer]"
    odds = np.array([35 / (136 - 35), 32 / (136 - 32), 1]) / (11 / (289 - 11))
    assert np.allclose(club.theta, np.log(odds) * [1, 1, -1])


def test_an_offset_of_one_end_goes_to_the_edges():
    small, large = (ge.fit(ARCS, ["edges", NodeSum(np.arange(4) + x, "source")]) for x in (0, 1e4))
    assert np.allclose(large.theta, small.theta - [1e4 * small.theta[1], 0])


@pytest.mark.parametrize(
    ("term", "message"),
    [
        (Factor(list("aabbz")), "no edge touches the level 'z' of Factor"),
        (Factor(list("bbcca")), "no edge touches the level 'a'"),
        (Factor(list("aabza"), "source"), "no edge leaves the level 'z'"),
        (Match(list("aabcb"), each=True), "no edge lies within the level 'b', 'c'"),
    ],
)
def test_a_level_without_edges_is_named(term, message):
    with pytest.raises(ValueError, match=message):
        ge.fit(ge.Graph(5, [(0, 1), (1, 2), (2, 3)], directed=True), ["edges", term])


def test_aic_and_bic(tmp_path):
    ge.fit(KITE, ["edges"]).save(tmp_path / "fit")
    fit, deviance = ge.load(tmp_path / "fit"), -2 * (7 * math.log(7 / 15) + 8 * math.log(8 / 15))
    assert (fit.aic, fit.bic) == pytest.approx((2 + deviance, math.log(15) + deviance))
    with pytest.raises(ValueError, match="fit the graph again"):
        _ = ge.load(VERSION_1 / "fit.npz").bic


@pytest.mark.slow
@pytest.mark.parametrize(
    ("graph", "dependent", "width"),
    [
        (KITE, [Gwesp(0.5)], 9),
        (ARCS, ["mutual", Gwesp(0.5, "otp")], 9),
        (KITE, [Gwdegree(0.5)], 5),
    ],
)
def test_scores_have_the_mean_zero(graph, dependent, width):
    terms = Terms.of(
        [
            "edges",
            NodeSum(np.arange(graph.n) % 3, "source" if graph.directed else None),
            *dependent,
        ],
        graph,
    )
    base, theta = ge.GrandCanonical.like(graph, 0.3), np.linspace(-0.6, 0.5, len(terms.names))
    listed = ge.enumerate_graphs(base)
    chances = listed.probabilities * np.exp(terms.excess(listed.graphs) @ theta)
    sums = Scores.of(graph, base, terms).on_batch(theta, theta[::-1].copy(), listed.graphs)
    assert sums.shape[1] == width and sums.std(axis=0).min() > 0.01
    assert abs(chances @ sums / chances.sum()).max() < 1e-10


@pytest.mark.slow
def test_a_directed_fit_and_its_likelihood(monkeypatch):
    terms = ["edges", Factor(list("abab"), "target"), "mutual", Gwesp(0.5, "otp")]
    by_hand = [terms[0], NodeSum([0, 1, 0, 1], "target"), *terms[2:]]
    theta, _, exact = exact_fit(ARCS, by_hand, ge.GrandCanonical.like(ARCS, 0.0))
    fit = ge.fit(ARCS, terms, seed=1)
    assert (abs(fit.theta - theta) < laws.SIGMAS * fit.monte_carlo_errors).all()
    monkeypatch.setattr(fitted, "log_partition", None)
    monkeypatch.setattr(fitted, "_LOG_Z_ERROR", 0.003)
    found = fit.log_likelihood
    assert abs(found.mean - exact(fit.theta)) < laws.SIGMAS * found.error < 0.02

    check = fit.check(seed=1, draws=1000)
    listed, a = ge.enumerate_graphs(fit.ensemble), ARCS.to_scipy().toarray()
    for name in ("in_degree_distribution", "out_degree_distribution"):
        laws.assert_near(check[name].null, listed.mean(name))
    partners = check["shared_partners"]
    laws.assert_near(partners.null, listed.mean(PartnersAlongArcs("otp")))
    assert np.trim_zeros(partners.observed, "b").tolist() == np.bincount((a @ a)[a > 0]).tolist()
    assert "along the paths 'otp'" in str(check)
    panels = ge.plot.fit(check)
    assert [ax.get_xlabel() for ax in panels[:2]] == ["in-degree", "out-degree"]
    panels[0].figure.draw_without_rendering()
    legend = panels[0].figure.legends[0].get_window_extent()
    assert not any(legend.overlaps(ax.get_window_extent()) for ax in panels)
    pyplot.close("all")


def test_a_jump_between_stones_is_seen():
    rows = list(np.random.default_rng(1).normal(size=(2, 500, 1)))
    thetas, sides = np.array([[0.0], [1.0]]), np.tile([-0.5, 0.5], (2, 1, 1))
    assert likelihood._is_smooth(thetas, [rows[0], rows[1] + 1], sides)
    assert not likelihood._is_smooth(thetas, [rows[0], rows[1] + 20], sides)
    assert not likelihood._is_smooth(thetas, [10 * rows[0], 10 * rows[1]], sides)
