"""Schedules that come from theory, or that small ensembles share, in place of trial runs."""

import math

import numpy as np
import pytest
from scipy.special import gammaln, logsumexp

import graphens as ge
from graphens.control import Control
from graphens.laws.weak_coupling import weak_coupling
from graphens.samplers import families
from graphens.samplers.stages import prepared
from graphens.samplers.tuning.schedule import run_pilot
from graphens.samplers.tuning.theory import known_mixing
from graphens.weights import Interaction, Ising, Potts, Triangles
from tests import laws
from validation.checks import power_law_degrees

SQUARE = ge.construct.lattice([40, 40], periodic=True)


def influence(*arguments, **more):
    law = ge.Spins(*arguments, **more).law
    found = weak_coupling(law, law.factors)
    return found and found.influence


def test_the_influence_of_known_models():
    assert influence(SQUARE, Ising(0.2, 3.0)) == pytest.approx(4 * math.tanh(0.2))
    assert influence(SQUARE, Potts(0.3), values=range(3)) == pytest.approx(4 * math.tanh(0.15))
    assert influence(ge.Canonical(2000, 4000), Ising(0.2)) == pytest.approx(4 * math.tanh(0.2))
    glass = ge.models.RandomBonds(SQUARE, "bimodal").sample(seed=1)
    assert influence(glass, Ising(0.1, bonds="weight")) == pytest.approx(4 * math.tanh(0.1))


def test_no_theory_near_order_or_beside_other_weights():
    assert not influence(SQUARE, Ising(0.3))
    assert not influence(ge.Canonical(2000, 4000), Ising(0.26))
    assert not influence(ge.Canonical(2000, 4000, weight=Triangles(0.1)), Ising(0.01))
    assert not influence(SQUARE, Interaction([[0, 0], [0, -np.inf]]))
    star = ge.Graph(2000, [(0, v) for v in range(1, 2000)])
    assert not influence(star, Ising(0.1))  # its mean degree is only 2


@pytest.mark.slow
@pytest.mark.parametrize(
    "ensemble",
    [
        ge.Spins(SQUARE, Ising(0.2)),
        ge.Spins(ge.Canonical(1000, 2000), Ising(0.2)),
        ge.Spins(ge.Canonical(1000, 500), Potts(0.4), values=range(5)),
        ge.Spins(ge.GrandCanonical(1000, math.log(500)), Ising(0.25, 0.1)),
        ge.Spins(ge.Microcanonical([3] * 1000), Ising(-0.4)),
        ge.Microcanonical(power_law_degrees(20_000, 2.5, 2)),
    ],
    ids=range(6),
)
def test_a_pilot_finds_no_longer_time(ensemble):
    """A pilot's time is that of its slowest probe, which noise raises by up to a half."""
    sampler = ensemble.planned_sampler
    assert run_pilot(sampler, Control()).time < 1.5 * known_mixing(sampler, False).time


@pytest.mark.slow
def test_first_samples_of_weakly_coupled_spins():
    """On G(n, p) the sum over the edges is closed for each number k of spins up."""
    n, z, coupling, field = 1000, 2 / 1000, 0.25, 0.1
    k = np.arange(n + 1)
    unlike = k * (n - k)
    logs = -gammaln(k + 1) - gammaln(n - k + 1) + field * (2 * k - n)
    logs += (math.comb(n, 2) - unlike) * math.log1p(z * math.exp(coupling))
    logs += unlike * math.log1p(z * math.exp(-coupling))
    p = np.exp(logs - logsumexp(logs))
    ensemble = ge.Spins(ge.GrandCanonical(n, -math.log(z)), Ising(coupling, field))
    ups = np.array([(ensemble.sample(seed=i).node_data["spin"] > 0).sum() for i in range(60)])
    assert abs(ups.mean() - p @ k) < 4.5 * math.sqrt((p @ k**2 - (p @ k) ** 2) / len(ups))


def test_close_couplings_share_their_trial_runs():
    families._schedule.cache_clear()
    ensembles = [ge.Canonical(12, 20, weight=Triangles(0.2 + k / 1000)) for k in range(8)]
    first = [ensemble.sample(seed=1) for ensemble in ensembles]
    assert families._schedule.cache_info().misses <= 2
    families._schedule.cache_clear()
    assert ge.Canonical(12, 20, weight=Triangles(0.207)).sample(seed=1) == first[-1]
    assert prepared(ensembles[3].planned_sampler).law is ensembles[3].law


@pytest.mark.slow
def test_shared_trial_runs_leave_the_exact_coupling():
    ensemble = ge.Canonical(5, 5, weight=Triangles(1.3))
    weights = {
        edges: math.exp(1.3 * ge.observables.triangles(ge.Graph(5, edges)))
        for edges in laws.edge_lists(5, 5)
    }
    laws.assert_law(ensemble.samples(20_000, seed=1), laws.normalized(weights))


@pytest.mark.slow
def test_one_sample_of_a_large_graph_goes_on_from_its_pilot():
    """In the sparse phase the triangles are Poisson, with the mean e^θ c³ / 6."""
    n = 10_000
    ensemble = ge.GrandCanonical(n, math.log(n / 4), weight=Triangles(0.5))
    assert "the end of a pilot run" in prepared(ensemble.planned_sampler).start
    with pytest.warns(ge.ConvergenceWarning, match="metastable"):
        counts = [ge.observables.triangles(ensemble.sample(seed=i)) for i in range(8)]
    mean = math.exp(0.5) * 4**3 / 6
    assert abs(np.mean(counts) - mean) < 4.5 * math.sqrt(mean / len(counts))
