"""What all the growing models have in common."""

import doctest
import os
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from graphens import measure
from graphens.models import aging, forest_fire, preferential, random_growth

MIXING = [[0.9, 0.4], [0.4, 0.7]]
BUILDERS = [
    lambda n: preferential.BarabasiAlbert(n, 2),
    lambda n: preferential.BarabasiAlbert(n, {1: 2, 30: 1}, attractiveness=0, directed=True),
    lambda n: preferential.BarabasiAlbert(n, 3, power=1.5, multi=True),
    lambda n: aging.Aging(n, 2, 1.5),
    lambda n: aging.RecentDegree(n, 2, 3, age_power=-1),
    lambda n: aging.LastCitation(n, 2, [1, 3, 0], bin_width=2),
    lambda n: random_growth.GrowingRandom(n, 2),
    lambda n: random_growth.CallawayTraits(n, 2, MIXING),
    lambda n: random_growth.Establishment(n, 2, MIXING),
    lambda n: random_growth.CitedType(np.arange(n) % 2, 2, MIXING),
    lambda n: forest_fire.ForestFire(n, 0.4, 0.3),
]
each_model = pytest.mark.parametrize("build", BUILDERS)


def edge_lists(model):
    return [graph.edges.tolist() for graph in model.samples(4, seed=7)]


@pytest.mark.slow
@each_model
def test_a_seed_gives_one_result_in_any_thread_and_after_pickling(build):
    model = build(70)
    expected = edge_lists(model)
    assert model.sample(seed=7).edges.tolist() == expected[0] != expected[1]
    with ThreadPoolExecutor(2) as pool:
        copies = [model, model, pickle.loads(pickle.dumps(model))]
        assert list(pool.map(edge_lists, copies)) == [expected] * 3


@each_model
@pytest.mark.parametrize("n", [0, 1])
def test_the_smallest_graphs_have_no_edges(build, n):
    graphs = list(build(n).samples(3))
    assert [(graph.n, graph.m) for graph in graphs] == [(n, 0)] * 3
    assert graphs[0].node_data.keys() == build(5).sample().node_data.keys()


@each_model
def test_sizes_can_be_floats_or_numpy_integers(build):
    assert edge_lists(build(2e1)) == edge_lists(build(np.int32(20))) == edge_lists(build(20))


@pytest.mark.slow
def test_plain_python_gives_the_same_graphs():
    code = f"from {__name__} import *; print([edge_lists(build(70)) for build in BUILDERS])"
    output = subprocess.check_output(
        [sys.executable, "-W", "error::RuntimeWarning", "-c", code],
        env={**os.environ, "NUMBA_DISABLE_JIT": "1", "PYTHONPATH": os.pathsep.join(sys.path)},
        text=True,
    )
    assert output.strip() == str([edge_lists(build(70)) for build in BUILDERS])


def test_measure_sees_the_types_of_each_graph():
    def mixed_edges(graph):
        return np.ptp(graph.node_data["type"][graph.edges], axis=1).sum()

    model = random_growth.Establishment(12, 2, [[0, 1], [1, 0]])
    run = measure(model, {"mixed": mixed_edges, "all": "edges"}, draws=100, seed=1)
    assert run["mixed"].mean == run["all"].mean > 0


def test_repr_shows_what_differs_from_the_defaults():
    model = preferential.BarabasiAlbert(3, [1, 2], power=0.5, directed=True)
    assert repr(model) == "BarabasiAlbert(n=3, m=..., power=0.5, directed=True)"


@pytest.mark.parametrize("module", [aging, forest_fire, preferential, random_growth])
def test_the_examples_run(module):
    failed, attempted = doctest.testmod(module)
    assert attempted > failed == 0
