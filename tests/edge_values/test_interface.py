import itertools
import math
import pickle
from functools import partial

import numpy as np
import pytest

import graphens as ge
from graphens.control import Control, Paused
from graphens.samplers.stages import prepared
from graphens.samplers.tuning.schedule import Request
from tests.edge_values.graphs import weighted, weights_of

EDGES = [*itertools.combinations(range(5), 2), (4, 5), (5, 6), (0, 6), (6, 7)]
FLOWS = np.arange(len(EDGES)) % 4 + 1
GRAPH = ge.Graph(9, EDGES, names="abcdefghi", node_data={"x": range(9)}, edge_data={"flow": FLOWS})
CLASSES = [ge.ShuffledWeights, ge.FixedStrengths, ge.MaxEntWeighted]
NULLS = [
    *(kind.like for kind in CLASSES),
    partial(ge.ShuffledWeights.like, rewire=True),
    partial(ge.ShuffledWeights.like, tolerance=2),
    partial(ge.ShuffledWeights.like, rewire=True, tolerance=2),
]


@ge.observables.observable
def heaviest(graph):
    return graph.weights.max()


@pytest.mark.slow
@pytest.mark.parametrize("like", NULLS)
@pytest.mark.filterwarnings("ignore:.* cannot vary")  # a shuffle keeps the heaviest
def test_a_null_test_reads_the_chosen_column_whatever_the_workers(like):
    null = like(GRAPH, key="flow")
    sample = null.sample(seed=1)
    assert sample.names == GRAPH.names and sample.node_data["x"].tolist() == list(range(9))
    assert (sample.edge_data["weight"] == sample.edge_data["flow"]).all()
    compiled = ge.null_test(GRAPH, heaviest, null, seed=1, workers=2)
    copy = pickle.loads(pickle.dumps(null))
    plain = ge.null_test(GRAPH, lambda g: g.edge_data["weight"].max(), copy, seed=1, workers=1)
    assert compiled.observed == plain.observed == 4
    assert (compiled.null.trace == plain.null.trace).all()


@pytest.mark.parametrize("like", NULLS)
def test_a_stream_goes_on_from_its_saved_state(like):
    edges = ge.Gnm(40, 150).sample(seed=1).edges
    null = like(weighted(edges, np.arange(150) % 5 + 1))
    new = partial(
        prepared(null.planned_sampler, Request(1001, 103, 20)).stream, 20, np.random.SeedSequence(1)
    )
    whole, pieces, state = [g for batch in new().batches() for g in batch], [], None
    while len(pieces) < 20:
        stream = new()
        if state:
            stream.restore(state)
        try:
            for batch in stream.batches(Control(seconds=0)):
                pieces += batch
        except Paused:
            state = stream.saved()
    assert pieces == whole
    assert all(not np.ptp(weights_of(pair), axis=0).any() for pair in zip(pieces, whole))


@pytest.mark.parametrize("kind", CLASSES)
def test_a_checkpoint_knows_its_weights(kind, tmp_path):
    run = partial(ge.measure, observables=heaviest, checkpoint=tmp_path / "run.npz")
    first = run(kind.like(weighted(EDGES, FLOWS)), seed=1)
    assert run(kind.like(weighted(EDGES, FLOWS)))["heaviest"].mean == first["heaviest"].mean
    with pytest.raises(ValueError, match="differs in its model"):
        run(kind.like(weighted(EDGES, FLOWS[::-1])))


def test_weights_are_not_tested_against_a_null_that_has_none():
    with pytest.raises(ValueError, match="test against ShuffledWeights"):
        ge.null_test(weighted(EDGES, FLOWS), heaviest)


@pytest.mark.filterwarnings("ignore:.*every sample is the graph")
@pytest.mark.parametrize("like", NULLS)
@pytest.mark.parametrize("graph", [ge.Graph(0, []), ge.Graph(3, []), weighted([(0, 1)], [0])])
def test_graphs_without_any_weight(like, graph):
    sample = like(graph).sample(seed=1)
    assert sample.n == graph.n and not sample.edge_data["weight"].any()


@pytest.mark.parametrize(
    ("kinds", "weight", "options", "message"),
    [
        (CLASSES, 1, {"key": "flow"}, "no column 'flow'; choose key= from: 'weight'"),
        (CLASSES, math.nan, {}, r"edge 1, \('b', 'c'\), has the weight nan"),
        (CLASSES, None, {}, r"\('b', 'c'\), has the weight None"),
        (CLASSES[1:], -2, {}, r"\('b', 'c'\), has the weight -2"),
        (CLASSES[2:], 0.5, {"integer": True}, r"\('b', 'c'\).* not whole"),
        (CLASSES[:1], 2, {"tolerance": 0}, "tolerance must be above 0"),
        (CLASSES[1:2], 2, {"bounds": (-math.inf, math.inf)}, "finite bound"),
        (CLASSES[1:2], 2, {"bounds": (0, math.nan)}, "in that order"),
    ],
)
def test_bad_input(kinds, weight, options, message):
    graph = weighted([(0, 1), (1, 2)], [1, weight], names="abc")
    for kind in kinds:
        with pytest.raises(ValueError, match=message):
            kind.like(graph, **options)
