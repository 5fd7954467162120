"""Every small degree sequence: feasibility, uniqueness, the start, and reach of the moves."""

import itertools
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphens as ge
from graphens.construct import feasibility
from graphens.samplers.planning.default_moves import default_moves
from tests import laws
from tests.chains.test_curveball import by_trades

pytestmark = pytest.mark.slow

SPACES = list(itertools.product((False, True), repeat=2))


def counts_by_degrees(n, directed, loops, multi, most_edges):
    graphs = (laws.edge_lists(n, m, directed, loops, multi) for m in range(most_edges + 1))
    return Counter(laws.degrees_of(edges, n, directed) for edges in itertools.chain(*graphs))


def check(build, count):
    if count == 0:
        with pytest.raises(ValueError, match="no graph among"):
            build()
        return
    ensemble = build()
    chain = ge.transition_matrix(ensemble)
    assert len(chain.graphs) == count
    assert chain.irreducible, ensemble.degrees
    assert chain.balance_error < 1e-12
    assert ensemble.chain().graph in list(chain.graphs)
    assert count == 1 or not ensemble.law.is_single_graph
    if count == 1 and not (ensemble.loops or ensemble.multi):
        assert ensemble.law.is_single_graph
    if (
        count > 1
        and not (ensemble.loops or ensemble.multi)
        and len(default_moves(ensemble.law)) == 1
    ):
        drawn = by_trades(ensemble).samples(30 * count, seed=1, burn_in=0, thin=200)
        assert set(map(laws.key, drawn)) == set(map(laws.key, chain.graphs))


@pytest.mark.parametrize(("loops", "multi"), SPACES)
def test_undirected(loops, multi):
    most = 5 if multi else 10 if not loops else 8
    counts = counts_by_degrees(5, False, loops, multi, most)
    for q in itertools.combinations_with_replacement(range(7), 5):
        if sum(q) <= 2 * most:
            check(lambda q=q: ge.Microcanonical(q, loops=loops, multi=multi), counts[q])


@pytest.mark.parametrize(("loops", "multi"), SPACES)
def test_directed(loops, multi):
    most = 4 if multi else 6 if loops else 12
    counts = counts_by_degrees(4, True, loops, multi, most)
    for nodes in itertools.combinations_with_replacement(itertools.product(range(4), repeat=2), 4):
        q = tuple(zip(*nodes))
        if sum(q[0]) == sum(q[1]) <= most:
            check(lambda q=q: ge.Microcanonical(*q, loops=loops, multi=multi), counts[q])


@pytest.mark.parametrize("multi", [False, True])
def test_bipartite(multi):
    counts = counts_by_degrees((2, 3), False, False, multi, 6)
    for q in itertools.product(range(4), repeat=5):
        if sum(q) <= 12 and sum(q[:2]) == sum(q[2:]):
            check(lambda q=q: ge.Microcanonical.bipartite(q[:2], q[2:], multi=multi), counts[q])


@given(
    st.integers(1, 40),
    st.floats(0, 1),
    st.booleans(),
    st.booleans(),
    st.integers(1, 3),
    st.randoms(),
)
def test_the_degrees_of_any_graph_are_realized(n, density, directed, loops, copies, random):
    pairs = laws.node_pairs(n, directed, loops) * copies
    graph = ge.Graph(
        n, [p for p in pairs if random.random() < density * (1 + p[0]) / n], directed=directed
    )
    degrees = graph.out_degrees, graph.in_degrees if directed else None
    ensemble = ge.Microcanonical(*degrees, loops=loops, multi=copies > 1)
    assert np.isfinite(ensemble.log_weight(ensemble.chain().graph))


@pytest.mark.usefixtures("shared_loop")
def test_a_stuck_triangle_is_turned_in_a_large_graph():
    # The triangle points to 300 other nodes, and they have a cycle of their own.
    rest = range(3, 303)
    edges = [(0, 1), (1, 2), (2, 0), *itertools.product(range(3), rest)]
    graph = ge.Graph(303, edges + list(zip(rest, np.roll(rest, 1))), directed=True)
    run = ge.measure(
        ge.Microcanonical.like(graph),
        {"turned": lambda g: [1, 0] in g.edges.tolist()},
        draws=200,
        seed=1,
    )
    laws.assert_near(run["turned"], 0.5)


@pytest.mark.usefixtures("shared_loop")
def test_a_large_graph_of_loops_melts():
    graph = ge.Graph(200, [(u, u) for u in range(200)])
    assert ge.observables.loops(ge.Microcanonical.like(graph).chain(seed=1).sweep(50).graph) < 10


@pytest.mark.parametrize(
    ("arguments", "options", "condition"),
    [
        ([(1, 2, 2)], {}, "odd"),
        ([(1, 2, 3)], {}, "exceed"),
        ([(3, 3, 1, 1)], {}, "Erdős–Gallai condition fails at k=2"),
        ([(5, 1)], {"multi": True}, "sum of the others"),
        ([(2, 0), (1, 1)], {}, "Fulkerson"),
        ([(1, 1), (1, 0)], {}, "sum to"),
        ([(1, -1)], {}, "negative"),
        ([(1.5, 1.5)], {}, "whole"),
    ],
)
def test_refusals_name_the_condition(arguments, options, condition):
    with pytest.raises(ValueError, match=condition):
        ge.Microcanonical(*arguments, **options)


def test_sampled_degrees_follow_the_sampler_given_that_they_are_feasible():
    def sampler(rng, n):
        return rng.integers(3, size=n)

    drawn = [tuple(ge.Microcanonical.from_sampler(3, sampler, seed=s).degrees) for s in range(800)]
    feasible = counts_by_degrees(3, False, False, False, 3)
    assert laws.p_value(drawn, dict.fromkeys(feasible, 1 / len(feasible))) > laws.LEVEL
    with pytest.raises(ValueError, match="no feasible degrees"):
        ge.Microcanonical.from_sampler(3, lambda rng, n: [1] * n)


@given(st.lists(st.integers(0, 4), min_size=3, max_size=16))
def test_the_short_cut_passes_only_what_the_full_conditions_do(degrees):
    sources = np.array(degrees)
    targets = np.random.default_rng(len(degrees)).permutation(sources)
    if feasibility._are_far_from_full(sources, targets):
        for flag in False, True:
            needed, room = feasibility._gale_ryser(sources, targets, flag)
            assert (needed <= room).all() and needed[0] < room[0]
            assert np.less_equal(*feasibility._erdos_gallai(sources, flag)).all()
