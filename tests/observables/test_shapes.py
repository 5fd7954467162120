"""Triads, tables, spectra and components, against peers and definitions."""

import itertools
import math
import os
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphens as ge
from graphens import observables as obs
from graphens.observables.triads import TRIADS
from graphens.weights import Tilt
from tests.strategies import graphs

pytestmark = pytest.mark.slow


@given(graph=graphs(directed=True))
def test_triad_census(graph):
    expected = nx.triadic_census(graph.simplified().to_networkx())
    assert obs.triad_census(graph).tolist() == [expected[name] for name in TRIADS]


@pytest.mark.parametrize("name", TRIADS)
def test_the_change_of_each_triad(name):
    obs.check(obs.triad_census[name], ge.Graph(4, [], directed=True), loops=True, multi=True)


def test_a_hub_and_a_large_clique():
    n = 10**5
    star = ge.Graph(n + 1, [(0, v + 1) for v in range(n)], directed=True)
    assert obs.triad_census(star)[:4].tolist() == [math.comb(n, 3), 0, 0, math.comb(n, 2)]
    assert obs.tetrad_census(star).tolist() == [math.comb(n, 3), 0, 0, 0, 0, 0]
    assert obs.tetrad_census(nx.complete_graph(140)).tolist() == [0] * 5 + [math.comb(140, 4)]


@pytest.mark.skipif("GRAPHENS_TEST_DATA" not in os.environ, reason="needs real networks")
@pytest.mark.filterwarnings("ignore")
def test_real_networks():
    folder = Path(os.environ["GRAPHENS_TEST_DATA"])
    email = ge.read(folder / "email-Eu-core.txt", directed=True)
    assert obs.triad_census(email).tolist() == [
        *(153640073, 6345756, 7716387, 81896, 38347, 58745, 145903, 262008),
        *(5639, 419, 279934, 6984, 11123, 7455, 39656, 34185),
    ]
    authors = ge.read(folder / "CA-GrQc.txt")
    assert obs.tetrad_census(authors).tolist() == [405750, 553322, 628366, 1115, 65717, 329297]
    assert obs.degeneracy(authors) == 43


@given(st.integers(2, 6), st.integers(1, 6), st.integers(0, 10**6))
def test_tables(rows, columns, seed):
    counts = np.random.default_rng(seed).poisson(0.8, (rows, columns))
    graph, table = ge.Graph.from_biadjacency(counts, entries="counts"), 1 * (counts > 0)
    pairs = [pair for side in (table, table.T) for pair in itertools.combinations(side, 2)]
    overlaps = [a @ b / max(min(sum(a), sum(b)), 1) * (sum(a) != sum(b)) for a, b in pairs]
    units = [sum(a > b) * sum(b > a) for a, b in itertools.combinations(table, 2)]
    assert obs.nestedness(graph) == pytest.approx(100 * np.mean(overlaps))
    assert obs.c_score(graph) == pytest.approx(np.mean(units))


def assert_spectra(graph):
    matrix = nx.to_numpy_array(graph.undirected().simplified().to_networkx(), weight=None)
    values, laplacian = np.linalg.eigvalsh(matrix), np.diag(matrix.sum(axis=0)) - matrix
    assert obs.spectrum(graph) == pytest.approx(values, abs=1e-9)
    assert obs.spectral_radius(graph) == pytest.approx(values[-1], abs=1e-9)
    second = np.linalg.eigvalsh(laplacian)[min(1, graph.n - 1)]
    assert obs.algebraic_connectivity(graph) == pytest.approx(second, abs=1e-9)


@given(graph=graphs())
def test_small_spectra(graph):
    assert_spectra(graph)


def test_sparse_spectra():
    for graph in (
        nx.cycle_graph(300),
        nx.star_graph(200),
        nx.complete_graph(160),
        nx.random_regular_graph(3, 300, seed=1),
        nx.barabasi_albert_graph(300, 1, seed=1),
    ):
        assert_spectra(ge.as_graph(graph))


def test_components_follow_edits_of_many_edges():
    """A chain that evaluates by local search takes the very steps of one that recounts."""

    @obs.observable
    def recounted(graph):
        labels = np.arange(graph.n)
        for _ in range(graph.n):
            for u, v in graph.edges:
                labels[u] = labels[v] = min(labels[u], labels[v])
        return (labels == np.arange(graph.n)).sum()

    def graph_after(statistic):
        options = {"loops": True, "multi": True, "moves": ge.moves.Rotation()}
        start = ge.Canonical(20, 17, loops=True, multi=True, directed=True).sample(seed=1)
        ensemble = ge.Microcanonical.like(start, weight=Tilt(statistic, 0.8), **options)
        return list(ensemble.samples(20, seed=2, burn_in=0, thin=1000))

    assert graph_after("components") == graph_after(recounted)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: obs.triad_census([(0, 1)]), "directed=True, or count triangles"),
        (lambda: obs.Triad("030"), "Did you mean"),
        (lambda: obs.nestedness([(0, 1)]), "from_biadjacency"),
        (lambda: obs.spectrum(ge.Graph(10**6, [])), "spectral_radius"),
    ],
)
def test_bad_input(build, message):
    with pytest.raises(ValueError, match=message):
        build()
