"""Each figure shows the numbers that it was given, on labelled axes."""

import networkx as nx
import numpy as np
import pytest
from matplotlib import pyplot

import graphens as ge
from graphens import plot


@pytest.fixture
def ax():
    figure, ax = pyplot.subplots()
    yield ax
    figure.canvas.draw()
    pyplot.close("all")


@pytest.fixture(scope="module")
def run():
    return ge.measure(
        ge.Microcanonical([1, 2, 3, 6] * 5),
        {"$x^$": "triangles", "degree_distribution": "degree_distribution"},
        seed=1,
    )


def test_trace(run, ax):
    assert plot.trace(run, "$x^$", ax=ax) is ax
    assert np.array_equal(ax.lines[1].get_ydata(), run["$x^$"].trace[1])
    with pytest.raises(ValueError, match="say which"):
        plot.trace(run)


def test_autocorrelation(run, ax):
    rho = plot.autocorrelation(run["$x^$"], ax=ax).lines[0].get_ydata()
    assert rho[0] == 1
    assert abs(rho[10:]).max() < 0.1


def test_degree_distribution(run, ax):
    plot.degree_distribution(run, theory=lambda q: 1 / q, ax=ax)
    assert ax.lines[0].get_xydata().tolist() == [[1, 0.25], [2, 0.25], [3, 0.25], [6, 0.25]]
    binned = plot.degree_distribution(nx.star_graph(9), log_bins=True).lines[0].get_xydata()
    assert binned == pytest.approx(np.array([[1, 0.9], [np.sqrt(8 * 9), 0.05]]))


def test_null_distribution(ax):
    plot.null_distribution(ge.null_test(nx.karate_club_graph(), "triangles", seed=1), ax=ax)
    assert sum(bar.get_height() for bar in ax.patches) == pytest.approx(1)
    assert (ax.lines[0].get_xdata()[0], ax.get_xlabel()) == (45, "triangles")


def test_frequencies_and_state_graph(ax):
    ensemble = ge.Microcanonical([1, 1, 1, 1])
    plot.frequencies(ge.validate(ensemble, draws=1000, up_to_isomorphism=False, seed=1), ax=ax)
    assert [bar.get_height() for bar in ax.patches] == pytest.approx([1 / 3] * 3)
    states = plot.state_graph(ge.transition_matrix(ensemble))
    assert len(ax.child_axes) == len(states.child_axes) == len(states.lines) == 3


def test_scan_and_density(ax):
    result = ge.scan(
        lambda n, m: ge.Canonical(n, m), {"n": [5, 6], "m": [2, 4]}, "edges", draws=10, seed=1
    )
    plot.scan(result, ax=ax)
    assert [line.get_label() for line in ax.lines] == ["n = 5", "n = 6"]
    density = ge.density_of_states(ge.GrandCanonical(6, 0), "triangles", steps=10**6, seed=1)
    assert plot.density_of_states(density).lines[0].get_ydata()[-1] == pytest.approx(
        -15 * np.log10(2), abs=0.2
    )


def test_graph_and_animation(ax):
    graph = ge.Graph(3, [(0, 0), (0, 1), (0, 1), (1, 2)], directed=True)
    assert len(plot.graph(graph, ax=ax).patches) == 4
    chain = ge.Microcanonical([2] * 6).chain(seed=1)
    assert plot.animate(chain, 3)._repr_html_().count("data:image/png") == chain.steps == 3
