"""Files from each released version of each format still open, whole."""

import shutil
from pathlib import Path

import numpy as np
import pytest

import graphens as ge
from tests.graph.test_graph import labelled

VERSION_1 = Path(__file__).parent / "version_1"
GRAPH = ge.Graph(
    4,
    [(0, 1), (1, 0), (2, 2)],
    directed=True,
    names=["a", "=b", "é", "d"],
    node_data={"size": [1, 2, 3, 4]},
    edge_data={"weight": [0.5, 1.5, 2.5], "kind": ["x", "y", "z"]},
)


def ensemble(theta=0.2):
    return ge.GrandCanonical(6, 1.0, weight=ge.weights.Triangles(theta))


def measured(**options):
    return ge.measure(
        ensemble(),
        ["edges", "degrees"],
        draws=40,
        chains=2,
        burn_in=500,
        thin=200,
        seed=1,
        **options,
    )


@pytest.mark.parametrize("name", ["graphs.npz", "graphs.txt"])
def test_graphs(name):
    first, second = ge.read_all(VERSION_1 / name)
    assert labelled(first) == labelled(GRAPH)
    assert second.biadjacency().tolist() == [[1, 0, 2]]


@pytest.mark.parametrize("name", ["graph.mtx", "graph.adj"])
def test_matrices(name):
    assert ge.read(VERSION_1 / name) == GRAPH


def test_chain():
    resumed = ensemble().chain(resume=VERSION_1 / "chain.npz")
    assert resumed.steps == 500
    assert resumed.step(500).graph == ensemble().chain(seed=1).step(1000).graph


@pytest.mark.parametrize("name", ["checkpoint.npz", "unfinished.npz"])
def test_checkpoint(name, tmp_path):
    resumed = measured(checkpoint=shutil.copy(VERSION_1 / name, tmp_path))
    assert np.array_equal(resumed["degrees"].trace, ge.load(VERSION_1 / "run.npz")["degrees"].trace)


@pytest.mark.parametrize("name", ["estimate", "run", "null_test", "scan", "tempering", "density"])
def test_results(name, tmp_path):
    result = ge.load(VERSION_1 / f"{name}.npz")
    assert f"{result}\n" == (VERSION_1 / f"{name}.printed").read_text("utf-8")
    result.save(tmp_path / "again")
    assert str(ge.load(tmp_path / "again")) == str(result)


def test_loaded_results_still_compute():
    assert ge.load(VERSION_1 / "density.npz").reweight(0).mean == pytest.approx(2.5, abs=0.2)
    assert ge.load(VERSION_1 / "tempering.npz").reweight(0.1, "edges").error > 0
    assert ge.load(VERSION_1 / "scan.npz")["edges"].mean.shape == (2,)
