"""Phases that are weighed without a path."""

import math

import numpy as np
import pytest
from scipy.special import gammaln, logsumexp

import graphens as ge
from graphens.control import Control
from graphens.graph.configuration import Microstate
from graphens.thermodynamics import mean_field, stepping_stones
from graphens.weights import Triangles, TwoStars


def near_the_complete_graph(n, mu, theta):
    """ln Z and the mean holes, if the holes interact only where two share a node.

    Each such pair gives a triangle back. The first cumulants of their number, at a given number k
    of holes, are those of a Poisson count.
    """
    pairs, k = math.comb(n, 2), np.arange(60)
    adjacent = k * (k - 1) / 2 * 2 * (n - 2) / (pairs - 1)
    logs = gammaln(pairs + 1) - gammaln(k + 1) - gammaln(pairs - k + 1)
    logs += -k * (theta * (n - 2) - mu) + adjacent * math.expm1(theta)
    total = logsumexp(logs)
    return theta * math.comb(n, 3) - mu * pairs + total, np.exp(logs - total) @ k


@pytest.mark.slow
def test_both_phases_of_the_strauss_model():
    strauss = ge.GrandCanonical(70, 3, weight=Triangles(0.14))
    dense, sparse = ge.phases(strauss, "edges", error=0.005, seed=1)
    log_z, holes = near_the_complete_graph(70, 3, 0.14)
    assert abs(dense.log_partition.mean - log_z) < 4.5 * dense.log_partition.error < 0.03
    assert abs(math.comb(70, 2) - dense["edges"].mean - holes) < 4.5 * dense["edges"].error < 0.5
    assert "importance sampling" in dense.log_partition.methods()
    # To second order, the sparse phase has independent edges and Poisson triangles.
    p = 1 / (1 + math.exp(3))
    triangles = math.comb(70, 3) * p**3 * math.expm1(0.14)
    feedback = (3 * triangles) ** 2 / (2 * math.comb(70, 2) * p)
    expected = math.comb(70, 2) * math.log1p(math.exp(-3)) + triangles + feedback
    assert abs(sparse.log_partition.mean - expected) < 0.02 + 4.5 * sparse.log_partition.error


@pytest.mark.slow
def test_it_agrees_with_a_path(monkeypatch):
    ensemble = ge.GrandCanonical(64, 2, weight=Triangles(-0.1))
    direct = ge.log_partition(ensemble, error=0.01, seed=1)
    monkeypatch.setattr(mean_field, "_MIN_PAIRS", math.inf)
    path = ge.log_partition(ensemble, error=0.02, seed=2)
    assert "importance sampling" in direct.methods() and "stepping stones" in path.methods()
    assert abs(direct.mean - path.mean) < 4.5 * math.hypot(direct.error, path.error)


@pytest.mark.slow
def test_it_is_refused_where_it_would_mislead():
    def found(weight, mu, edges):
        law = ge.GrandCanonical(70, mu, weight=weight).law
        return mean_field.approximation(law, Microstate(edges), Control())

    half = ge.Gnp(70, 0.5).sample(seed=1).edges
    assert found(Triangles(0.001), 0, half)
    assert not found(TwoStars(2 / 69), 2, half)  # at its critical point
    assert not found(Triangles(3.0), 6, ge.Gnm(70, 6).sample(seed=1).edges)
    bipartite = np.array([(u, v) for u in range(35) for v in range(35, 70)], np.int32)
    assert not found(Triangles(-0.4), -4, bipartite)


@pytest.mark.slow
def test_a_frozen_phase_is_one_graph_and_its_excitations():
    log_z = ge.log_partition(ge.GrandCanonical(40, 3, weight=Triangles(0.6)), seed=1)
    assert "excitations" in log_z.methods()
    assert abs(log_z.mean - near_the_complete_graph(40, 3, 0.6)[0]) < log_z.error / 10 < 1e-6


@pytest.mark.slow
def test_a_long_path_says_what_it_will_cost(monkeypatch):
    monkeypatch.setattr(stepping_stones, "_LONG_PATH", 0)
    with pytest.warns(UserWarning, match="intermediate distributions and .* moves"):
        ge.log_partition(ge.Canonical(12, 20, weight=Triangles(0.3)), max_steps=1000, seed=1)
