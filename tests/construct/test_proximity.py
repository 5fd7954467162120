import math

import networkx as nx
import numpy as np
import pytest

from graphens import Graph, as_graph
from graphens.construct import geometric, nearest_neighbors

POINTS = np.random.default_rng(1).uniform(-1, 2, (300, 3))
BOX = np.array([(-1, 2), (0, 2), (-1, 4)])
SPACES = pytest.mark.parametrize(
    ("distance", "power", "box"),
    [
        ("euclidean", 2, None),
        ("euclidean", 2, BOX),
        ("manhattan", 1, (-1, 2)),
        ("chebyshev", math.inf, None),
        (3, 3, BOX),
        (math.dist, 2, None),
    ],
)


def distances(points, power=2, box=None):
    gaps = points[:, None] - points
    if box is not None:
        sides = np.diff(box).ravel()
        gaps -= sides * np.round(gaps / sides)
    return np.linalg.norm(gaps, power, axis=2) + np.diag([np.inf] * len(points))


@SPACES
def test_geometric_equals_brute_force(distance, power, box):
    graph, table = geometric(POINTS, 0.6, box=box, distance=distance), distances(POINTS, power, box)
    assert graph == Graph.from_adjacency(table <= 0.6)
    np.testing.assert_allclose(graph.edge_data["distance"], table[*graph.edges.T])
    np.testing.assert_equal(graph.node_data["position"], POINTS)


def test_geometric_equals_networkx_even_at_the_radius():
    points = [(x, y) for x in range(7) for y in range(7)]
    theirs = nx.random_geometric_graph(49, 5, pos=dict(enumerate(points)))
    assert geometric(points, 5) == as_graph(theirs)


@SPACES
@pytest.mark.parametrize("directed", [False, True])
def test_nearest_neighbors_equal_brute_force(distance, power, box, directed):
    graph = nearest_neighbors(POINTS, 4, directed=directed, box=box, distance=distance)
    table = distances(POINTS, power, box)
    near = table <= np.sort(table)[:, 3:4]
    assert graph == Graph.from_adjacency(near if directed else near | near.T, directed=directed)
    np.testing.assert_allclose(graph.edge_data["distance"], table[*graph.edges.T])


def test_approximate_search_keeps_its_promise():
    points = np.random.default_rng(2).random((500, 8))
    graph = nearest_neighbors(points, 3, directed=True, tolerance=2)
    ratios = graph.edge_data["distance"][2::3] / np.sort(distances(points))[:, 2]
    assert 1.001 < ratios.max() <= 3
    assert graph.simplified().m == 1500


def test_coinciding_points_are_not_their_own_neighbors():
    graph = nearest_neighbors([0] * 40 + [1] * 2, 3, directed=True).simplified()
    assert (graph.out_degrees == 3).all()
    assert graph.edge_data["distance"].sum() == 4


def test_points_can_be_any_objects():
    def hamming(a, b):
        return sum(x != y for x, y in zip(a, b))

    graph = geometric(["cat", "cot", "dog", "cog"], 1, distance=hamming)
    assert graph == Graph(4, [(0, 1), (1, 3), (2, 3)])
    assert graph.node_data["position"][2] == "dog"


@pytest.mark.parametrize("distance", ["euclidean", math.dist])
def test_too_few_points_for_an_edge(distance):
    for points in ([], [(1, 2)]):
        assert geometric(points, 1, distance=distance) == Graph(len(points), [])
        assert nearest_neighbors(points, 0, distance=distance) == Graph(len(points), [])


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: geometric([(0, math.nan)], 1), "point 0"),
        (lambda: geometric(POINTS, -1), "radius"),
        (lambda: geometric(POINTS, 1, box=(1, 1)), "low < high"),
        (lambda: geometric(POINTS, 1, box=[1, 1, 1]), "box must be"),
        (lambda: geometric(POINTS, 1, distance=0.5), "Minkowski"),
        (lambda: geometric(POINTS, 1, distance=math.dist, box=BOX), "your own distance"),
        (lambda: geometric(range(3), 1, distance=lambda a, b: math.nan), "NaN"),
        (lambda: geometric(3, 1, distance=max), "range"),
        (lambda: geometric(np.arange(1e5), 1e6), "edges"),
        (lambda: nearest_neighbors(POINTS, 300), "299 others"),
    ],
)
def test_bad_arguments_are_refused(build, message):
    with pytest.raises((TypeError, ValueError), match=message):
        build()
