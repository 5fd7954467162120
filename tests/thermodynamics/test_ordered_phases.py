"""Dense phases beyond cliques and hubs, their copies, and the error bars within them."""

import math
import warnings

import numpy as np
import pytest

import graphens as ge
from graphens import weights as w
from graphens.moves.arc_reversal import ArcReversal
from graphens.observables import Gwesp, Triad
from tests.samplers.test_stages import complete
from validation.random_weights import random_case

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(
    ("n", "weight", "name"),
    [
        (448, w.Tilt("squares", 0.002) * w.Triangles(-1), "a complete bipartite graph"),
        (1000, w.Tilt("squares", 0.0005) * w.TwoStars(-0.1), "the complete graph"),
    ],
)
def test_a_large_phase_is_a_warning(n, weight, name):
    with pytest.warns(ge.ConvergenceWarning, match=f"only metastable: {name}"):
        ge.GrandCanonical(n, 6, weight=weight).sample(seed=1)


def feed_forward(n, theta):
    return ge.GrandCanonical(n, 5, directed=True, weight=w.Tilt(Triad("030T"), theta))


def test_a_tournament_counts_in_z():
    with pytest.warns(ge.ConvergenceWarning, match="a transitive tournament of 100 nodes"):
        found = ge.log_partition(feed_forward(100, 0.2), seed=1)
    assert found.mean - found.error > 7953.7 and found.error < 100


def test_the_arcs_of_a_tournament_turn():
    sampler = feed_forward(30, 1.0).sampler
    assert "ArcReversal" in sampler.moves and "tournament" in sampler.start


def test_a_cycle_of_groups_is_sampled():
    sampler = ge.GrandCanonical(99, 5, directed=True, weight=w.Tilt(Triad("030C"), 0.6)).sampler
    assert "A→B, B→C, C→A" in sampler.start and len(sampler.starts[0].edges) > 3200


def test_a_fit_in_a_metastable_phase_returns_with_a_warning():
    arcs = {*map(tuple, ge.Gnm(100, 250, directed=True).sample(seed=1).edges.tolist())}
    arcs |= {(u + a, u + b) for u in range(0, 12, 3) for a, b in ((0, 1), (1, 2), (0, 2))}
    with pytest.warns(ge.ConvergenceWarning, match="describes a metastable phase.*tournament"):
        fit = ge.fit(ge.Graph(100, sorted(arcs), directed=True), ["edges", Triad("030T")], seed=1)
    tournament = fit.theta @ [4950, math.comb(100, 3)]
    with warnings.catch_warnings(action="ignore"):  # its ln Z is known only within bounds
        assert fit.log_likelihood.mean < -tournament < -5000


def test_balanced_states_count_in_z():
    ensemble = ge.Signs(complete(30), w.Tilt("signed_triangles", 0.1))
    (only,) = ge.phases(ensemble, "balance", draws=50, error=0.05, seed=1)
    wrong = math.exp(-0.2 * 28)  # one sign; and two that share a triangle cost less together
    pairs = 3 * math.comb(30, 3) * wrong**2 * math.expm1(0.4)
    exact = 406 + 29 * math.log(2) + 435 * math.log1p(wrong) + pairs
    assert abs(only.log_partition.mean - exact) < 5 * only.log_partition.error < 0.5


def test_a_copy_is_no_other_phase():
    for moves in (None, ge.moves.SignFlip()):
        ensemble = ge.Signs(complete(20), w.Tilt("signed_triangles", 0.2), moves=moves)
        assert not ensemble.sampler.diagnostics


def test_switching_and_reversal_keep_the_law():
    graph = ge.Graph(4, [(0, 1), (1, 2), (2, 0), (2, 3), (3, 3), (0, 1)])
    signs = ge.Signs(graph, w.Tilt("signed_triangles", 0.4))
    assert "NodeSwitch" in signs.sampler.moves
    moves = [ge.moves.AddRemove(), ArcReversal()]
    arcs = ge.GrandCanonical(3, 0.3, directed=True, weight=w.Tilt(Triad("030T"), 0.7), moves=moves)
    for ensemble in (signs, arcs):
        found = ge.transition_matrix(ensemble)
        flows = found.probabilities[:, None] * found.matrix
        assert np.allclose(flows, flows.T)


def test_errors_allow_for_excitations_that_were_not_seen():
    ensemble = ge.Canonical(100, 200, weight=w.Triangles(1.0))
    for seed in range(1, 9):
        with warnings.catch_warnings(record=True, action="always") as caught:
            run = ge.measure(ensemble, "triangles", seed=seed)
        found, variance = run["triangles"], run["triangles"].susceptibility
        assert caught or abs(found.mean - 1140.199) < 4 * found.error
        assert caught or abs(variance.mean - 1.64) < 4 * variance.error
    assert "started at a clique of 20" in run.methods()


def test_ln_z_of_the_complete_graph_has_its_holes():
    (found,) = ge.phases(ge.GrandCanonical(30, 2, weight=w.Triangles(0.4)), "edges", seed=0)
    assert abs(found.log_partition.mean - 754.04401) < 4 * found.log_partition.error < 0.04


def test_the_binder_cumulant_of_a_skewed_count():
    exact = ge.enumerate_graphs(ensemble := ge.GrandCanonical(6, 1))
    gaps = ge.observables.triangles.on_batch(exact.graphs) - exact.mean("triangles")
    binder = 1 - exact.probabilities @ gaps**4 / (3 * (exact.probabilities @ gaps**2) ** 2)
    found = [ge.measure(ensemble, "triangles", seed=k)["triangles"].binder for k in range(200)]
    assert 0.7 < np.std([(x.mean - binder) / x.error for x in found]) < 1.55


def test_an_ordered_phase_is_announced():
    ensemble = ge.Canonical(1000, 3000, weight=w.Triangles(0.5))
    with pytest.warns(UserWarning, match="ordered phase: chains started at a clique of 7"):
        assert ensemble.sample(seed=1).degrees.max() > 70
    assert ensemble.sampler.start.startswith("a clique of 7")


def test_a_bound_that_removals_keep_is_no_obstacle():
    ensemble = ge.GrandCanonical(200, 3, weight=w.Within("max_degree", high=9))
    assert ensemble.sample(seed=1).degrees.max() <= 9


def test_an_extrapolation_is_mentioned():
    ensemble = ge.GrandCanonical(2000, 7, weight=w.Tilt(Gwesp(0.5), 0.8))
    assert "extrapolated" in str(ensemble.sampler) and not ensemble.sampler.diagnostics


def test_a_first_order_transition_gets_advice_that_needs_no_weight():
    from graphens.thermodynamics.critical import _warn_if_first_order

    two_peaks = np.array([[0, 1, 0, 3], [0, 1, 0, 1.1]], float).T[:, :, None]
    with pytest.warns(ge.ConvergenceWarning, match="susceptibility peaks"):
        _warn_if_first_order("core", np.array([100, 200]), two_peaks)


@pytest.mark.parametrize("seed", range(6))
def test_no_annealed_graph_outweighs_the_phase_without_a_warning(seed):
    outcome = random_case(seed)
    assert outcome.has_warned or not outcome.is_outweighed
