"""Which sampler a law gets, what it says of itself, and where the user may start it."""

import math

import numpy as np
import pytest

import graphens as ge
from graphens.engine.traits import traits_of
from tests import laws
from tests.formats import cases
from tests.laws import SIGMAS

W = ge.weights
PATH, STAR = ge.Graph(4, [(0, 1), (1, 2), (2, 3)]), ge.Graph(4, [(0, 1), (0, 2), (0, 3)])


@pytest.mark.parametrize(
    ("model", "route", "rule", "moves"),
    [
        (ge.BarabasiAlbert(9, 2), "direct", "own process", []),
        (ge.ChungLu([1, 2, 2, 1]), "direct", "independent edges", []),
        (ge.Canonical(5, 4), "direct", "uniform edges", []),
        (ge.Trees(6, weight=lambda q: q), "direct", "balls in boxes", []),
        (ge.Microcanonical([2] * 9), "direct", "stub matching", []),
        (ge.Microcanonical([10] * 30), "trades", "curveball trades", ["Curveball"]),
        (ge.Microcanonical([20] * 30), "trades", "then complement", ["Curveball"]),
        (ge.Canonical(5, 4, weight=lambda q: 1 + q), "chain", "metropolis", ["TMove"]),
        (ge.Canonical(5, 4, moves=ge.moves.TMove()), "chain", "given moves", ["TMove"]),
        (ge.ShuffledWeights(cases.flows(0)), "direct", "then permutation", []),
        (ge.FixedStrengths(cases.flows(0)), "chain", "moving weights", ["CycleShift"]),
    ],
)
def test_each_rule(model, route, rule, moves):
    sampler = model.sampler
    assert (sampler.route, list(sampler.moves), sampler.reach) == (route, moves, "proved")
    assert sum(sampler.moves.values()) == bool(moves)
    assert rule in str(sampler) and sampler.to_pandas()["route"].tolist() == [route]


def test_reach_is_proved_only_by_a_theorem():
    unproved = [
        ge.Microcanonical.like(cases.two_way(0), mutual=True),
        ge.Canonical(6, 5, weight=lambda q: q in (1, 3)),
        ge.Canonical(6, 5, moves=ge.moves.XMove()),
    ]
    assert {ensemble.sampler.reach for ensemble in unproved} == {"unproved"}


def test_chains_take_their_starts_in_turn():
    ensemble = ge.Canonical(4, 3, weight=W.Degree(log_p=lambda q: 40.0 * (q == 3)))
    starts = [ge.Graph(4, [(hub, v) for v in range(4) if v != hub]) for hub in (1, 3)]
    with pytest.warns(ge.ConvergenceWarning):
        run = ge.measure(ensemble, "degrees", start=starts, draws=9, burn_in=0, thin=1, seed=1)
    assert run["degrees"].trace[:, 0].argmax(axis=1).tolist() == [1, 3, 1, 3]
    assert "user's start" in str(run) and "user's start" in run.methods()


@pytest.mark.parametrize(
    "start", [STAR, [STAR], STAR.edges, STAR.edges.tolist(), [(0, 1), (0, 2), (0, 3)]]
)
def test_a_start_turns_an_exact_sampler_into_a_chain_with_the_same_law(start):
    ensemble = ge.Canonical(4, 3)
    first = next(ensemble.samples(1, start=start, seed=2))
    assert first == next(ensemble.samples(1, seed=2, start=STAR))
    law = dict.fromkeys(laws.edge_lists(4, 3), 1 / 20)
    laws.assert_law(ensemble.samples(2000, start=start, seed=1), law)


@pytest.mark.filterwarnings("ignore::graphens.ConvergenceWarning")
def test_each_chain_draws_its_own_start_from_a_model():
    how = {"draws": 4, "chains": 6, "burn_in": 0, "thin": 1, "seed": 1}
    run = ge.measure(ge.Gnp(40, 0.01), "edges", start=ge.Gnp(40, 0.5), **how)
    firsts = run["edges"].trace[:, 0]
    assert firsts.min() > 300 and np.ptp(firsts) > 2


@pytest.mark.slow
@pytest.mark.parametrize(
    "null",
    [
        ge.ShuffledWeights(cases.flows(0), tolerance=3),
        ge.ShuffledWeights(cases.flows(0), rewire=True, tolerance=3),
        ge.FixedStrengths(cases.flows(0)),
    ],
)
def test_a_weighted_null_has_one_law_from_any_start(null):
    def gap(graph):
        return ((ge.observables.strengths(graph) - data) ** 2).sum() + graph.edge_data[
            "weight"
        ].std()

    data, start = ge.observables.strengths(cases.flows(0)), null.sample(seed=5)
    plain, started = (ge.measure(null, gap, start=s, seed=1)["gap"] for s in (None, start))
    assert abs(plain.mean - started.mean) < laws.SIGMAS * math.hypot(plain.error, started.error)
    with pytest.raises(ValueError, match=r"start must be .* other (weights|strengths)"):
        null.samples(1, start=cases.flows(1))


NO_HUB = ge.Canonical(4, 3, weight=[1, 1, 1])


@pytest.mark.parametrize(
    "call",
    [
        lambda start: NO_HUB.samples(1, start=start),
        lambda start: ge.measure(NO_HUB, "edges", start=start),
        lambda start: ge.scan(lambda x: NO_HUB, {"x": [0]}, "edges", start=start),
        lambda start: ge.scan(lambda x: NO_HUB, {"x": [0]}, "edges", start=start, sweep="both"),
        lambda start: ge.temper([NO_HUB] * 2, "edges", start=start),
        lambda start: ge.density_of_states(NO_HUB, "triangles", start=start),
    ],
)
@pytest.mark.parametrize(
    ("start", "why"),
    [
        (STAR, "its weight is 0"),
        ([PATH] * 9 + [STAR], "its weight is 0"),
        (ge.Gnm(4, 2), "it has 2 edges"),
        (ge.Graph(4, [(0, 0), (0, 1), (2, 3)]), "it has loops"),
        (ge.Graph(5, PATH.edges), "differs in size"),
    ],
)
def test_a_start_outside_the_ensemble_says_why(call, start, why):
    with pytest.raises(ValueError, match=why):
        call(start)


def test_a_process_takes_no_start():
    with pytest.raises(ValueError, match="has no chain"):
        ge.BarabasiAlbert(4, 1).samples(1, start=PATH)


def test_traits_are_unknown_unless_stated_for_that_very_code():
    class Stated(cases.NoLongEdges):
        traits = ge.Traits(can_be_zero=True, depends_on="pairs")

    class Renamed(Stated):
        pass

    class Rewritten(Stated):
        def change(self, graph, u, v):
            return 0.0

    class OfSpecies(W.Weight):
        traits: np.ndarray
        scale: float

    assert traits_of(Renamed(1)) == traits_of(Stated(1)) != ge.Traits()
    assert traits_of(Rewritten(1)) == traits_of(OfSpecies(np.ones(3), 1.0)) == ge.Traits()
    with pytest.raises(ValueError, match="Did you mean 'pairs'"):
        ge.Traits(depends_on="pair")


class Hidden(W.Weight):
    """Its code and its data name no infinity."""

    allowed: np.ndarray

    def change(self, graph, u, v):
        return np.log(self.allowed[u, v])

    def log_weight(self, graph):
        with np.errstate(divide="ignore"):
            return np.log(self.allowed[tuple(graph.edges.T)]).sum()


@pytest.mark.slow
def test_zeros_are_found_by_what_a_weight_does_at_any_size():
    ring, allowed = cases.ring(100, 1), np.ones((100, 100))
    assert ge.Microcanonical.like(ring, weight=Hidden(allowed)).sample(seed=1).m == 100
    allowed[:50, 52:98] = allowed[52:98, :50] = 0
    with pytest.warns(ge.ConvergenceWarning, match="may not reach every graph"):
        ge.Microcanonical.like(ring, weight=Hidden(allowed)).sample(seed=1)

    class Untrue(Hidden):
        traits = ge.Traits(can_be_zero=False)

    with pytest.warns(ge.ConvergenceWarning, match="was 0 for some proposals"):
        ge.Microcanonical.like(ring, weight=Untrue(allowed)).sample(seed=1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("n", "weight", "has_triads"),
    [
        (10**5, ge.weights.Triangles(1.0), False),
        (10**5, ge.weights.Triangles(0.6) * ge.weights.Triangles(0.6), True),
        (10**4, ge.weights.Triangles(1.0), True),
    ],
)
def test_triads_are_left_out_only_on_large_graphs_under_a_weak_reward(n, weight, has_triads):
    ensemble = ge.GrandCanonical(n, np.log(n / 4), weight=weight)
    assert ("TriadToggle" in ensemble.planned_sampler.moves) == has_triads


@pytest.mark.slow
def test_triangles_reach_their_mean_without_triads():
    n, theta = 10**5, 1.0  # in a sparse graph they are Poisson, with the mean e^theta c³/6
    ensemble = ge.GrandCanonical(n, np.log(n / 4), weight=ge.weights.Triangles(theta))
    chain = ensemble.chain(seed=1).step(100 * n)
    counts = [ge.observables.triangles(chain.step(20 * n).graph) for _ in range(25)]
    mean = np.exp(theta) * 4**3 / 6
    assert abs(np.mean(counts) - mean) < SIGMAS * np.sqrt(2 * mean / len(counts))
