"""Burn-in and thinning come from the chain, and a chain that cannot be trusted says so."""

import itertools

import numpy as np
import pytest

import graphens as ge
from graphens import moves, weights
from tests import laws
from validation import references


def test_a_slower_chain_gets_a_longer_schedule():
    sparse, dense = (
        ge.measure(ge.Microcanonical([q] * n, moves=moves.XMove()), "triangles", draws=100, seed=1)
        for q, n in ((3, 120), (18, 20))
    )
    assert dense.thin > 10 * sparse.thin > 0
    assert dense.burn_in > sparse.burn_in > 0
    assert f"thin {dense.thin}" in str(dense)


def test_samples_forget_a_structured_start_and_each_other():
    cliques = ge.Graph(600, [(u, v) for u in range(600) for v in range(u - u % 6, u)])
    first, second = ge.Microcanonical.like(cliques).samples(2, seed=1)
    assert ge.observables.triangles(first) < 40
    assert len(set(laws.key(first)) & set(laws.key(second))) < 0.05 * cliques.m


def test_samples_are_lazy():
    assert next(ge.Microcanonical([6] * 10).samples(10**15, seed=1)).m == 30


@pytest.mark.slow
def test_error_bars_cover_the_exact_mean_two_times_in_three():
    ensemble, seeds = ge.Microcanonical([2] * 6, moves=moves.XMove()), 400
    results = (
        ge.measure(
            ensemble, "triangles", draws=1500, chains=2, burn_in=100, thin=1, seed=seed, workers=1
        )["triangles"]
        for seed in range(seeds)
    )
    covered = np.mean([abs(result.mean - 2 / 7) < result.error for result in results])
    assert abs(covered - 0.683) < laws.SIGMAS * np.sqrt(0.683 * 0.317 / seeds)


def test_x_moves_alone_never_leave_a_directed_triangle():
    ensemble = ge.Microcanonical([1, 1, 1], [1, 1, 1], moves=moves.XMove())
    assert not ge.transition_matrix(ensemble).irreducible
    with pytest.warns(ge.ConvergenceWarning):
        assert not ge.validate(ensemble, draws=5000, burn_in=10, thin=10, seed=1).passed


@pytest.mark.slow
def test_a_frozen_chain_says_so():
    ensemble = ge.Microcanonical([2, 2, 2], loops=True, moves=moves.XMove())
    with pytest.warns(ge.ConvergenceWarning, match="did not move"):
        ensemble.sample(seed=1)


def test_moves_that_cannot_reach_everything_are_doubted():
    with pytest.warns(ge.ConvergenceWarning, match="cannot reach"):
        ge.Canonical(8, 8, moves=moves.XMove()).sample(seed=1)


def test_a_gap_in_the_degrees_is_doubted_under_given_moves():
    ensemble = ge.Canonical(8, 8, weight=lambda q: q % 2, moves=moves.TMove())
    with pytest.warns(ge.ConvergenceWarning, match="between"):
        assert (ensemble.chain(seed=1).step(999).graph.degrees % 2).all()


def test_a_short_run_is_called_short():
    with pytest.warns(ge.ConvergenceWarning, match="triangles"):
        ge.measure(ge.Microcanonical([6] * 100), "triangles", draws=100, burn_in=0, thin=1, seed=1)


@pytest.mark.slow
def test_chains_in_two_phases_disagree():
    with pytest.warns(ge.ConvergenceWarning, match="disagree"):
        ge.measure(
            references.two_star(30, 1.5), "edges", draws=100, burn_in=10**4, thin=500, seed=1
        )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("ensemble", "degrees"),
    [
        (ge.Canonical(2000, 3000, weight=lambda q: q == 3), {3}),
        (ge.Canonical(2000, 1001, weight=weights.Degree(lambda q: 1, q_min=1)), {1, 2, 3}),
        (ge.Canonical(300, 600, directed=True, weight=(lambda q: q == 2, lambda q: q == 2)), {4}),
        (
            ge.Canonical(
                (100, 200),
                400,
                weight=weights.Degree([0, 0, 1], direction="columns")
                * weights.Degree(lambda q: q == 4, direction="rows"),
            ),
            {2, 4},
        ),
        (ge.GrandCanonical(50, 0.0, weight=lambda q: q == 3), {3}),
    ],
)
@pytest.mark.usefixtures("shared_loop")
def test_zeros_of_a_weight_get_a_start_and_moves(ensemble, degrees):
    chain = ensemble.chain(seed=1)
    start, later = chain.graph, chain.step(20_000).graph
    assert later != start
    assert {*start.degrees, *later.degrees} <= degrees


@pytest.mark.slow
def test_no_start_is_a_clear_error():
    with pytest.raises(ValueError, match="cannot add up"):
        ge.Canonical(10, 10, weight=lambda q: q == 3).sample()
    with pytest.raises(ValueError, match="weight is above 0"):
        ge.Microcanonical([1, 1, 1, 3], weight=weights.Pairs({(0, 3): 0})).sample()


@pytest.mark.slow
def test_sparse_degrees_need_no_pilot_and_forget_their_start():
    cliques = ge.Graph(3000, [(u, v) for u in range(3000) for v in range(u - u % 6, u)])
    ensemble = ge.Microcanonical.like(cliques)
    graphs = list(itertools.chain(*(ensemble.samples(1, seed=seed) for seed in range(100))))
    assert not vars(ensemble.sampler).get("memo"), "no trial run was made"
    # In a large random 5-regular graph the triangles are Poisson, with mean 4³/6.
    mean = np.mean([ge.observables.triangles(graph) for graph in graphs])
    assert abs(mean - 64 / 6) < laws.SIGMAS * np.sqrt(64 / 6 / 100)
    kept = np.mean([len(set(laws.key(g)) & set(laws.key(cliques))) for g in graphs[:30]])
    assert abs(kept - 12.5) < laws.SIGMAS * np.sqrt(12.5 / 30)  # m × density, by chance
