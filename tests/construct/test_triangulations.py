import itertools
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import ConvexHull, Delaunay

from graphens import Graph
from graphens.construct import circular, complete, lattice, triangulation
from tests.laws import key


def graph_of(n, cells):
    return Graph(n, [x for cell in cells for x in itertools.combinations(cell, 2)]).simplified()


def scattered(n, axes):
    return np.random.default_rng(n).random((n, axes))


def determinant(rows):
    if len(rows) == 1:
        return rows[0][0]
    minors = ([row[:i] + row[i + 1 :] for row in rows[1:]] for i in range(len(rows)))
    return sum((-1) ** i * rows[0][i] * determinant(minor) for i, minor in enumerate(minors))


def inserted(points):
    """Insertion as it is defined, in exact integers, from a first cell that is not flat."""

    def side(face, corner, point):
        a, b = ([[1, *points[i]] for i in (*face, last)] for last in (corner, point))
        return determinant(a) * determinant(b)

    width = len(points[0]) + 1
    cells = {frozenset(range(width))}
    for point in range(width, len(points)):
        sides = {(cell, x): side(list(cell - {x}), x, point) for cell in cells for x in cell}
        holders = {cell for cell in cells if all(sides[cell, x] >= 0 for x in cell)}
        uses = Counter(cell - {x} for cell, x in sides)
        if holders:
            bases = [cell - {x} for cell in holders for x in cell if sides[cell, x] > 0]
        else:
            bases = [c - {x} for (c, x), sign in sides.items() if sign < 0 and uses[c - {x}] == 1]
        cells = cells - holders | {base | {point} for base in bases}
    return graph_of(len(points), cells)


@pytest.mark.slow
@pytest.mark.parametrize(("n", "axes"), [(60, 2), (25, 3)])
@pytest.mark.parametrize("in_order", [False, True])
def test_simple_equals_its_definition(n, axes, in_order):
    points = (scattered(n, axes) * 2**35).astype(int).tolist()
    points = sorted(points) if in_order else points
    assert triangulation(points, method="simple") == inserted(points)


@pytest.mark.slow
@pytest.mark.parametrize("axes", [2, 3])
@pytest.mark.parametrize("seed", range(8))
def test_simple_with_points_on_edges_and_faces(axes, seed):
    first = [[0] * axes, *(2 * np.eye(axes, dtype=int)).tolist()]
    rest = [list(x) for x in itertools.product(range(-1, 7 - axes), repeat=axes)]
    rest = [x for x in np.random.default_rng(seed).permutation(rest).tolist() if x not in first]
    points = first + rest[:14]
    assert triangulation(points, method="simple") == inserted(points)


def test_simple_tells_a_hair_from_a_line():
    points = [[0, 0], [2**50, 2**50 + 2], [0, 2**50], [2**49 + 1, 2**49 + 2], [2**48, 2**48 + 1]]
    assert triangulation(points, method="simple") == inserted(points)


@pytest.mark.parametrize("method", ["simple", "delaunay"])
@given(st.permutations(list(itertools.product(range(4), range(5)))))
def test_a_grid_in_any_order_obeys_euler(method, points):
    assert triangulation(points, method=method).m == 3 * 20 - 3 - 14


def test_many_points_obey_euler():
    points = scattered(20_000, 2)
    on_hull = len(ConvexHull(points).vertices)
    assert triangulation(points, method="simple").m == 3 * len(points) - 3 - on_hull


@pytest.mark.parametrize("axes", [2, 3, 4])
def test_delaunay_equals_scipy_wherever_the_points_are(axes):
    points = np.round(scattered(80, axes) * 2**20)
    theirs = graph_of(80, Delaunay(points).simplices)
    assert triangulation(points) == triangulation(points + 2.0**45) == theirs
    np.testing.assert_equal(triangulation(points).node_data["position"], points)


@pytest.mark.parametrize(
    ("n", "sides", "spread"),
    [(3, [1, 1], 1), (200, [1, 3], 1), (200, [1, 1], 0.1), (40, [1, 1, 1.5], 1)],
)
def test_periodic_equals_the_middle_of_a_tiling(n, sides, spread):
    points = scattered(n, len(sides)) * sides * spread
    shifts = itertools.product([0, 1, -1, 2, -2], repeat=len(sides))
    cells = Delaunay(np.concatenate([points + np.multiply(x, sides) for x in shifts])).simplices
    graph = triangulation(points - 0.3, box=[(5, 5 + side) for side in sides])
    assert graph == graph_of(n, cells[(cells < n).any(axis=1)] % n)


@pytest.mark.parametrize("size", [5, 12, 40])
def test_a_periodic_grid_gets_one_diagonal_in_each_square(size):
    grid = lattice((size, size), periodic=True)
    graph = triangulation(grid.node_data["position"], box=(0, size))
    assert graph.m == 3 * grid.n
    assert set(key(grid)) < set(key(graph))


@pytest.mark.parametrize("method", ["simple", "delaunay"])
def test_flat_and_few_points(method):
    assert triangulation([(0, 0), (2, 4), (1, 2)], method=method) == Graph(3, [(0, 2), (1, 2)])
    plane = np.round(scattered(30, 2) * 1000)
    tilted = plane @ [[3, 0, 4], [0, 5, 0]]
    assert triangulation(tilted, method=method) == triangulation(plane, method=method)
    for n in range(5):
        assert triangulation(scattered(n, 3), method=method) == complete(n)


def test_a_periodic_line_is_a_ring():
    assert triangulation(range(6), box=(0, 6)) == circular(6)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: triangulation([(0, 0), (1, 0), (0, 1), (1, 0)]), "1 and 3 coincide"),
        (lambda: triangulation([(0, 0), (0, 0)], method="simple"), "coincide"),
        (lambda: triangulation([(0, 0), (1, 0), (0.5, 0.5)], box=(0, 1)), "coincide"),
        (lambda: triangulation([(0, 0), (1, 0), (0, 1), (1e-17, 1e-17)]), "too close"),
        (lambda: triangulation(scattered(9, 4), method="simple"), "up to 3"),
        (lambda: triangulation(scattered(9, 2), method="simple", box=(0, 1)), "periodic"),
    ],
)
def test_bad_arguments_are_refused(build, message):
    with pytest.raises(ValueError, match=message):
        build()
