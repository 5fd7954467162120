import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from graphens import Graph
from graphens.models.preferential import BarabasiAlbert
from tests.laws import LEVEL, SIGMAS, assert_law, p_value
from tests.models.histories import (
    DRAWS,
    assert_igraph_follows,
    attachment,
    degree,
    grown,
    undirected,
)

PATH = Graph(4, [(1, 0), (2, 1)])  # and an isolated node
TANGLE = Graph(3, [(0, 0), (0, 1), (0, 1), (2, 1)], directed=True)
HUB = Graph(4, [(0, 0)] * 60 + [(2, 1), (3, 1)])


def law_of(n, m, power=1, attractiveness=None, directed=False, multi=False, start=None, **rest):
    own = rest.get("degree", "in" if directed else "total") == "total"
    constant = (0 if own else 1) if attractiveness is None else attractiveness

    def weight(edges, v, t):
        return degree(edges, v, t, own) ** power + constant

    origin = (map(tuple, start.edges.tolist()), start.n) if start else ()
    law = grown(n, attachment(m, weight, multi), *origin)
    return law if directed else undirected(law)


@pytest.mark.parametrize("multi", [False, True])
@pytest.mark.parametrize(
    ("n", "m", "options"),
    [
        (6, 1, {}),
        (5, 2, {}),
        (5, 2, {"directed": True}),
        (5, 2, {"attractiveness": 0.3}),
        (5, 2, {"directed": True, "degree": "total", "attractiveness": 2.5}),
        (5, 2, {"degree": "in"}),
        (5, 2, {"power": 0}),
        (5, 2, {"power": 0.5, "directed": True, "attractiveness": 0.2}),
        (5, 2, {"power": 2.5}),
        (5, 2, {"power": -1.5}),
        (5, 2, {"attractiveness": -1.7}),
        (5, 2, {"attractiveness": -2}),
        (5, [0, 0, 1, 3, 2], {}),
        (6, [9, 1, 1, 1, 2, 3], {"directed": True, "attractiveness": 0}),
        (6, [9, 1, 1, 1, 2, 3], {"directed": True, "attractiveness": 1e-200}),
        (5, [9, 1, 1, 2, 3], {"directed": True, "attractiveness": 0, "power": 2}),
        (4, {0: 1, 1: 2, 3: 1}, {}),
        (4, {1: 0.5, 2: 0.5}, {"power": 2, "directed": True}),
        (6, 2, {"start": PATH}),
        (6, 2, {"start": PATH, "power": 1.5, "attractiveness": 1}),
        (5, 2, {"start": TANGLE, "directed": True}),
        (5, 2, {"start": Graph(3, [])}),
        (6, 2, {"start": HUB}),  # redrawing often gives up halfway through a node
    ],
)
def test_follows_the_enumerated_histories(n, m, options, multi):
    model = BarabasiAlbert(n, m, multi=multi, **options)
    assert_law(model.samples(DRAWS, seed=1), law_of(n, m, multi=multi, **options))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("implementation", "power", "constant"),
    [("psumtree", 1, 1), ("psumtree", 2, 0.5), ("psumtree_multiple", 0.5, 2), ("bag", 1, 1)],
)
@pytest.mark.parametrize(("directed", "own"), [(True, False), (True, True), (False, True)])
def test_igraph_follows_the_same_law(implementation, power, constant, directed, own):
    multi, counted = implementation != "psumtree", "total" if own else "in"
    law = law_of(5, 2, power, constant, directed, multi, degree=counted)
    assert_igraph_follows(law, "Barabasi", 5, 2, own, directed, power, constant, implementation)


@pytest.mark.parametrize("power", [1, 1 + 1e-12])  # the second goes through the tree
@pytest.mark.parametrize(("m", "constant"), [(1, 0), (3, 0), (3, 2.5), (3, -1.5)])
def test_degrees_of_a_large_graph_solve_the_rate_equation(m, constant, power):
    n = 100_000
    graph = BarabasiAlbert(n, m, power=power, attractiveness=constant).sample(seed=2)
    inflow = 1
    for q in range(m, m + 8):
        rate = m * (q + constant) / (2 * m + constant)
        share = inflow / (1 + rate)
        assert abs((graph.degrees == q).sum() - n * share) < SIGMAS * math.sqrt(n * share)
        inflow = share * rate


def test_many_edges_a_node_follow_the_law_too():
    # The new node leaves out one of 30: the last of a race of exponential clocks.
    start = Graph(30, [(v, v) for v in range(30)] + [(v, v) for v in range(15)])
    law = {(15, 15): 1.0}
    for _ in range(29):
        later = {}
        for (heavy, light), p in law.items():
            for left, w in (((heavy - 1, light), 2 * heavy), ((heavy, light - 1), light)):
                if w > 0:
                    later[left] = later.get(left, 0) + p * w / (2 * heavy + light)
        law = later
    graphs = BarabasiAlbert(31, 29, start=start).samples(DRAWS, seed=3)
    heavy_left = [15 - int((graph.edges[45:, 1] < 15).sum()) for graph in graphs]
    assert p_value(heavy_left, {1: law[1, 0], 0: law[0, 1]}) > LEVEL


def test_degrees_beyond_the_table_have_their_weight():
    start = Graph(2, [(0, 0)] * 400 + [(1, 1)] * 1600)
    graph = BarabasiAlbert(3, DRAWS, power=0.5, multi=True, start=start).sample(seed=4)
    assert p_value(graph.edges[2000:, 1].tolist(), {0: 1 / 3, 1: 2 / 3}) > LEVEL


def test_tiny_weights_keep_their_ratios_beside_a_huge_one():
    graphs = BarabasiAlbert(5, 2, power=20, start=Graph(4, [(0, 0)] * 500 + [(1, 2)]))
    seconds = [int(graph.edges[-2:, 1].max()) for graph in graphs.samples(2000, seed=5)]
    assert p_value(seconds, {1: 0.5, 2: 0.5}) > LEVEL


@given(
    st.integers(0, 90),
    st.integers(0, 40),
    st.sampled_from([0, 0.5, 1, 8]),
    st.sampled_from([0, 1e-9, 1]),
    st.booleans(),
)
def test_each_node_sends_its_edges_to_distinct_older_nodes(n, m, power, constant, directed):
    model = BarabasiAlbert(n, m, power=power, attractiveness=constant, directed=directed)
    for graph in model.samples(3, seed=n):
        sources, targets = graph.edges.T
        assert np.bincount(sources, minlength=n).tolist() == [min(m, t) for t in range(n)]
        assert (targets < sources).all() and (targets >= 0).all()
        assert graph.simplified().m == graph.m


@given(
    st.lists(st.integers(0, 3), min_size=2, max_size=4),
    st.sampled_from([-0.5, -1, -1.5, -2.5]),
    st.booleans(),
)
def test_a_negative_attractiveness_is_refused_only_if_a_weight_can_be_negative(m, constant, multi):
    m = [0, *m[:-1], 1]
    options = {"attractiveness": constant, "multi": multi}
    try:
        BarabasiAlbert(len(m), m, **options)
    except ValueError:
        if 0 not in m[2:]:  # a node that sends nothing meets no weights
            with pytest.raises(AssertionError):
                law_of(len(m), m, **options)
    else:
        assert math.isclose(sum(law_of(len(m), m, **options).values()), 1)


def test_the_start_can_be_anything_that_holds_a_graph():
    graph = BarabasiAlbert(5, [0, 1], directed=True, start=[(0, 1), (1, 2)]).sample(seed=1)
    assert graph.edges[:2].tolist() == [[0, 1], [1, 2]]
    assert graph.out_degrees.tolist() == [1, 1, 0, 0, 1]
    assert BarabasiAlbert(4, 2, start=PATH).sample() == PATH


@pytest.mark.parametrize(
    ("n", "m", "options", "message"),
    [
        (-1, 1, {}, "n must be at least 0"),
        (5, 1.5, {}, "m must be a whole number"),
        (5, "2", {}, "m must be a whole number"),
        (5, [1, 2], {}, "each of the 4 new nodes"),
        (5, {1: 0}, {}, "at least one positive"),
        (5, {}, {}, "at least one positive"),
        (5, {-1: 1}, {}, "keys of m"),
        (1e6, 1e4, {}, "more than a graph holds"),
        (5, 1, {"power": math.nan}, "power must be a finite"),
        (50, 1, {"power": 500}, "range of a float"),
        (5, 1, {"attractiveness": 1e308}, "range of a float"),
        (5, 1, {"power": -1, "directed": True}, "infinite weight"),
        (6, 1, {"power": -1, "start": PATH}, "infinite weight"),
        (9, 2, {"attractiveness": -2.1}, "at least -2"),
        (9, 2, {"attractiveness": -0.1, "directed": True}, "at least 0"),
        (99, 2, {"attractiveness": -0.1, "power": -1}, "negative weight"),
        (5, 1, {"degree": "out"}, "unknown degree"),
        (5, 1, {"degree": "in", "start": PATH}, "who sent them"),
        (5, 1, {"multi": "no"}, "True or False"),
        (3, 1, {"start": PATH}, "from 1 to n=3"),
        (3, 1, {"start": Graph(0, [])}, "from 1 to n=3"),
        (5, 1, {"start": TANGLE}, "pass directed=True"),
    ],
)
def test_bad_arguments_name_their_cause(n, m, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        BarabasiAlbert(n, m, **options)
