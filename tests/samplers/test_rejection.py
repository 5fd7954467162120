"""Constraints that are met by leaving out draws."""

import math

import numpy as np
import pytest

import graphens as ge
from graphens.samplers.kinds.rejection import Rejection
from graphens.samplers.planning.chain_plan import metropolis
from graphens.samplers.planning.constraints import rejection_for
from graphens.samplers.planning.routes import mapped, sampler_for
from graphens.samplers.storage.records import rebuilt, record_of
from graphens.weights import Connected, Within
from graphens.weights.connected import NoSmallComponent
from tests import laws


def test_a_bound_that_many_graphs_meet_is_drawn_exactly():
    """The edges of G(n, p) are binomial, here cut off at both ends."""
    ensemble = ge.GrandCanonical(30, 0, weight=Within("edges", 210, 230))
    assert ensemble.sampler.route == "direct"
    law = laws.normalized({m: math.comb(435, m) for m in range(210, 231)})
    assert laws.p_value([graph.m for graph in ensemble.samples(3000, seed=1)], law) > 1e-4
    assert "kept only if they met them" in ge.measure(ensemble, "edges", draws=5).methods()


def test_a_bound_that_few_graphs_meet_is_left_to_a_chain():
    assert ge.GrandCanonical(30, 0, weight=Within("edges", 0, 150)).sampler.route == "chain"


def test_a_bound_may_keep_a_huge_graph_small():
    ensemble = ge.GrandCanonical(100_000, 0, weight=Within("edges", high=200))
    assert rejection_for(ensemble.law, sampler_for) is None


def test_connected_cubic_graphs_are_drawn_exactly():
    ensemble = ge.Microcanonical([3] * 2000, weight=Connected())
    assert ensemble.sampler.route == "direct"
    assert ge.observables.components(ensemble.sample(seed=1)) == 1


def test_a_stream_goes_on_from_its_saved_state():
    law = (ensemble := ge.GrandCanonical(30, 0, weight=Within("edges", 217, 435))).law
    sampler, seed = rebuilt(law, record_of(ensemble.sampler)), np.random.SeedSequence(1)
    whole = [graph for batch in ensemble.sampler.stream(40, seed).batches() for graph in batch]
    first, second = sampler.stream(40, seed), sampler.stream(40, seed)
    batches = first.batches()
    begun = [graph for _ in range(3) for graph in next(batches)]
    second.restore(first.saved())
    assert begun + [graph for batch in second.batches() for graph in batch] == whole


@pytest.mark.slow
@pytest.mark.parametrize("least", [2, 3])
def test_the_short_search_has_detailed_balance(least):
    weight = NoSmallComponent(least)
    for ensemble in (
        ge.Canonical(6, 5, weight=weight, moves=ge.moves.TMove()),
        ge.Microcanonical([1, 1, 2, 2, 2, 2, 2], weight=weight, moves=ge.moves.XMove()),
    ):
        chain = ge.transition_matrix(ensemble)
        assert chain.balance_error < 1e-12
        assert any(ge.observables.components(g) > 1 for g in chain.graphs)


@pytest.mark.slow
def test_the_draws_that_are_kept_are_uniform():
    """Six nodes of degree 2 form 60 rings, and 10 pairs of triangles that must be left out."""
    ensemble = ge.Microcanonical([2] * 6, weight=Connected())
    ensemble.sampler = mapped(Rejection(ensemble.law, 3), metropolis)
    rings = ge.Microcanonical([2] * 6).samples(2000, seed=2)
    law = {laws.key(g): 1 for g in rings if ge.observables.components(g) == 1}
    assert len(law) == 60
    laws.assert_law(ensemble.samples(3000, seed=1), laws.normalized(law))


@pytest.mark.slow
def test_a_large_graph_with_leaves_is_checked_once_a_draw():
    ensemble = ge.Microcanonical([1, 4] * 1000, weight=Connected())
    assert "rejection beyond" in ensemble.sampler.summary()["rule"]
    assert rebuilt(ensemble.law, record_of(ensemble.sampler)).maps[0].inner.weight.least_size
    assert all(ge.observables.components(g) == 1 for g in ensemble.samples(5, seed=1))


def test_a_constraint_that_is_never_met_ends_in_an_error():
    ensemble = ge.GrandCanonical(30, 0, weight=Within("edges", 0, 100))
    ensemble.sampler = mapped(Rejection(ensemble.law), sampler_for)
    with pytest.raises(ValueError, match="in a row broke the constraints"):
        ensemble.sample(seed=1)
