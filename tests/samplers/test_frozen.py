"""A small part that cannot move, in a large graph that can. Each event has the chance 1/2."""

import warnings

import networkx as nx
import numpy as np
import pytest

import graphens as ge
from graphens import weights as w

pytestmark = pytest.mark.usefixtures("shared_loop")


def assert_half_or_warned(model, event):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = ge.measure(model, event, draws=100, seed=1)[event]
    if not any("may not reach every graph" in str(warning.message) for warning in caught):
        assert not [w.message for w in caught]
        assert abs(found.mean - 0.5) < 4 * found.error < 0.3


def has(u, v):
    def event(graph):
        edges = graph.edges if graph.directed else np.sort(graph.edges, axis=1)
        return float((edges == (u, v)).all(axis=1).any())

    return event


def hexagon(n):
    allowed = np.zeros((n, n))
    allowed[6:, 6:] = 1
    allowed[np.arange(6), np.roll(np.arange(6), 1)] = 1
    return np.maximum(allowed, allowed.T)


class Allowed(w.Weight):
    allowed: np.ndarray

    def change(self, graph, u, v):
        return np.log(self.allowed[u, v])

    def log_weight(self, graph):
        return 0.0 if self.allowed[tuple(graph.edges.T)].all() else -np.inf


def as_blocks(allowed):
    return w.Blocks(np.minimum(np.arange(len(allowed)), 6), allowed[:7, :7])


@pytest.mark.slow
@pytest.mark.parametrize("n", [50, 200])
@pytest.mark.parametrize(
    "kind", [w.Pairs, as_blocks, pytest.param(Allowed, marks=pytest.mark.slow)]
)
def test_a_hexagon_in_a_perfect_matching(kind, n):
    matching = ge.Graph(n, np.arange(n).reshape(-1, 2))
    ensemble = ge.Microcanonical.like(matching, weight=kind(hexagon(n)))
    assert kind is Allowed or ensemble.sampler.reach == "unproved"
    assert_half_or_warned(ensemble, has(0, 1))


def pointed_at(core, size, count):
    """`count` more nodes, which point at all of the core and at two of each other."""
    nodes = range(size, size + count)
    edges = [(u, v) for u in nodes for v in range(size)]
    edges += [(u, size + (u + k) % count) for u in nodes for k in (1 - size, 2 - size)]
    return ge.Microcanonical.like(ge.Graph(size + count, core + edges, directed=True), mutual=True)


@pytest.mark.slow
def test_a_cycle_that_everyone_points_at():
    assert_half_or_warned(pointed_at([(0, 1), (1, 2), (2, 0)], 3, 1500), has(0, 1))


@pytest.mark.slow
def test_a_mutual_pair_that_everyone_points_at():
    core = [(0, 1), (1, 0), (0, 2), (2, 1), (1, 3), (3, 0)]
    assert_half_or_warned(pointed_at(core, 4, 12), has(0, 2))


def test_a_heavy_square_beside_light_edges():
    light = [(4 + k, 4 + (k + step) % 20) for k in range(20) for step in (1, 2)]
    values = [30, 1, 30, 1] + [1, 2, 3, 2] * 10
    graph = ge.Graph(24, [(0, 1), (1, 2), (2, 3), (3, 0), *light], edge_data={"weight": values})
    model = ge.ShuffledWeights(graph, tolerance=1)
    assert_half_or_warned(model, lambda graph: float(graph.edge_data["weight"][0] > 20))


def test_a_part_that_is_forced_gives_no_warning():
    allowed = hexagon(50)
    allowed[0, 5] = allowed[5, 0] = 0
    ensemble = ge.Microcanonical([1] * 50, weight=w.Pairs(allowed))
    assert ge.measure(ensemble, has(0, 1), draws=20, seed=1)["event"].mean == 1


@pytest.mark.slow
def test_one_node_of_many_that_does_not_mix():
    graph = ge.as_graph(nx.les_miserables_graph())
    model = ge.ShuffledWeights(graph, rewire=True, tolerance=1)
    with pytest.warns(ge.ConvergenceWarning):
        ge.measure(model, "disparity", seed=1)
