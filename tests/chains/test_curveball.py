import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphens as ge
from graphens.graph.configuration import Microstate
from graphens.samplers.kinds.trades import TradeSampler, best_side
from tests import laws


def by_trades(ensemble, side=None):
    """Whether or not they are the fastest route."""
    law = ensemble.law
    side = best_side(law)[1] if side is None else side
    ensemble.sampler = TradeSampler(
        law=law, side=side, starts=(Microstate(law.member.edges),), start=""
    )
    return ensemble


@pytest.mark.parametrize(
    ("n", "degrees", "side"),
    [
        (6, (4, 3, 3, 2, 1, 1), None),
        (5, (2, 2, 2, 2, 2), None),
        (6, (2, 2, 0, 1, 2, 1), None),
        *((5, ((2, 2, 1, 1, 0), (1, 1, 2, 1, 1)), side) for side in (0, 1)),
        *(((3, 5), (4, 2, 1, 2, 2, 1, 1, 1), side) for side in (0, 1)),
    ],
)
def test_the_law_is_uniform(n, degrees, side):
    directed = isinstance(degrees[0], tuple)
    m = np.sum(degrees) // 2
    graphs = [
        edges
        for edges in laws.edge_lists(n, m, directed)
        if laws.degrees_of(edges, n, directed) == degrees
    ]
    size = {"n": sum(n), "bipartite": n[0]} if isinstance(n, tuple) else {"n": n}
    model = by_trades(
        ge.Microcanonical.like(ge.Graph(edges=graphs[0], directed=directed, **size)), side
    )
    law = dict.fromkeys(graphs, 1 / len(graphs))
    laws.assert_law(model.samples(20_000, seed=1, burn_in=500, thin=201), law)


@given(st.integers(4, 40), st.floats(0.1, 0.9), st.sampled_from(["plain", "directed", "sides"]))
def test_trades_keep_the_degrees_and_the_graph_simple(n, density, kind):
    size = (n, 9) if kind == "sides" else n
    graph = ge.Gnp(size, density, directed=kind == "directed").sample(seed=n)
    ensemble = ge.Microcanonical.like(graph)
    if not ensemble.law.is_single_graph:
        for drawn in by_trades(ensemble).samples(3, seed=1, burn_in=0, thin=3 * graph.m):
            assert ensemble.log_weight(drawn) == 0


@pytest.mark.parametrize(
    ("ensemble", "route"),
    [
        (ge.Microcanonical([10] * 30), "trades"),
        (ge.Microcanonical([20] * 30), "trades"),
        (ge.Microcanonical([10] * 30, [10] * 30), "trades"),
        (ge.Microcanonical.bipartite([16] * 1200, [16] * 1200), "trades"),
        (ge.Microcanonical([300] + [8] * 900), "chain"),
        (ge.Microcanonical([10] * 30, loops=True), "chain"),
        (ge.Microcanonical([10] * 30, moves=ge.moves.XMove()), "chain"),
        # Three nodes form a cycle that no trade can turn, and point to all the others.
        (ge.Microcanonical([31] * 3 + [10] * 30, [1] * 3 + [13] * 30), "chain"),
    ],
)
def test_where_trades_are_the_default(ensemble, route):
    assert ensemble.sampler.route == route


def test_automatic_thinning_waits_for_the_one_hub():
    ensemble = ge.Microcanonical([60] + [20] * 199)
    assert ensemble.sampler.route == "trades"
    graphs = ensemble.samples(800, seed=1)
    rows = np.array([np.isin(range(200), g.edges[g.edges.min(axis=1) == 0]) for g in graphs])[:, 1:]
    kept = (rows[1:] * rows[:-1]).sum(axis=1)
    assert abs(kept.mean() - 60**2 / 199) < laws.SIGMAS * kept.std() / len(kept) ** 0.5


def test_splitting_and_restoring_change_nothing():
    model = by_trades(ge.Microcanonical([10] * 31))
    whole, first, second = (model.sampler.chain(np.random.SeedSequence(seed)) for seed in (1, 1, 2))
    whole.advance(1000)
    for steps in (1, 0, 7, 392):
        first.advance(steps)
    second.restore(first.saved())
    second.advance(600)
    assert np.array_equal(second.record(3, 99).edges, whole.record(3, 99).edges)
    assert second.counts == whole.counts
    with pytest.raises(ValueError, match="does not match"):
        second.restore(first.saved() | {"held": first.saved()["held"][::-1]})
