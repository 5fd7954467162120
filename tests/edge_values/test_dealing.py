"""Weights on the edges of any ensemble."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest

import graphens as ge
from graphens.observables import PairSum
from graphens.samplers.stages import prepared
from tests import laws
from tests.edge_values.graphs import weighted
from tests.edge_values.test_shuffled import key

PATH = weighted([(0, 1), (1, 2), (2, 3)], [1, -2, 3], names="abcd")


def assert_dealt(null, law, **options):
    """`law` is that of the edges. Each weight comes as often as the others, or once more."""
    joint = Counter()
    for edges, chance in laws.normalized(law).items():
        orders = itertools.product([1.0, -2.0, 3.0], repeat=len(edges))
        even = [x for x in orders if np.ptp([x.count(w) for w in (1, -2, 3)]) <= 1]
        joint.update({key(edges, order, False): chance / len(even) for order in even})
    drawn = null.samples(20_000, seed=1, **options)
    keys = (key(g.edges.tolist(), g.edge_data["weight"].tolist(), False) for g in drawn)
    assert laws.p_value(keys, joint) > laws.LEVEL


def test_a_fixed_number_of_edges():
    null = ge.ShuffledWeights.like(PATH, rewire=ge.Canonical)
    assert_dealt(null, dict.fromkeys(laws.edge_lists(4, 3), 1))


def test_any_number_of_edges():
    null = ge.ShuffledWeights.like(PATH, rewire=ge.Gnp(4, 0.5))
    assert_dealt(null, {edges: 1 for m in range(7) for edges in laws.edge_lists(4, m)})


def test_the_ensemble_is_joined_by_name():
    null = ge.ShuffledWeights.like(PATH, rewire=ge.Microcanonical(dict(zip("bcad", [2, 2, 1, 1]))))
    assert all(g.degrees.tolist() == [1, 2, 2, 1] for g in null.samples(5, seed=1))


def test_batches_and_checkpoints_change_nothing(tmp_path):
    null = ge.ShuffledWeights.like(PATH, rewire=ge.Gnp(4, 0.5))
    runs = [ge.measure(null, "strengths", seed=1, checkpoint=tmp_path / "job") for _ in range(2)]
    assert str(runs[0]) == str(runs[1]) and "dealt out" in runs[0].methods()
    streams = [null.sampler.stream(40, np.random.SeedSequence(1)) for _ in range(2)]
    whole = np.concatenate([batch.weights() for batch in streams[0].batches()])
    single = []
    for streams[1].drawn in range(40):
        single += streams[1].next(1, lambda: None).weights().tolist()
    assert whole.tolist() == single


@pytest.mark.slow
def test_a_cost_of_wiring():
    distances = abs(np.subtract.outer(np.arange(4), np.arange(4)))
    base = ge.Microcanonical.like(PATH, weight=ge.weights.Tilt(PairSum(distances), -0.3))
    law = {
        edges: math.exp(-0.3 * sum(v - u for u, v in edges))
        for edges in laws.edge_lists(4, 3)
        if laws.degrees_of(edges, 4) == (1, 2, 2, 1)
    }
    assert_dealt(ge.ShuffledWeights.like(PATH, rewire=base), law, thin=100)


@pytest.mark.slow
def test_an_ordered_phase_keeps_its_weights():
    graph = weighted(ge.Gnm(30, 45).sample(seed=1).edges, np.arange(45) + 2.0, 30)
    cliques = ge.Canonical.like(graph, weight=ge.weights.Triangles(3.0))
    null = ge.ShuffledWeights.like(graph, rewire=cliques)
    sampler = prepared(null.planned_sampler)
    assert [step.name for step in sampler.maps] == ["relabelling", "permutation"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ge.ShuffledWeights(PATH, rewire=ge.Gnm(5, 3)), "nodes, direction and sides"),
        (lambda: ge.ShuffledWeights(PATH, rewire=ge.Gnm, tolerance=1), "tolerance needs"),
        (lambda: ge.ShuffledWeights(PATH, rewire=ge.ShuffledWeights), "edges alone"),
        (lambda: ge.ShuffledWeights(PATH, rewire=ge.Gnm).samples(1, start=PATH), "start="),
    ],
)
def test_bad_input(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
