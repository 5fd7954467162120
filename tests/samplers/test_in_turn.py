import itertools
import math
from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest

import graphens as ge
from graphens.engine.edit import MAX_ENDS, Edit
from graphens.graph.graph import pair_keys
from graphens.moves.in_turn import XMoveInTurn
from tests import laws


@pytest.fixture(scope="module")
def large():
    return ge.Gnm(1200, 6000).sample(seed=1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("n", "degrees"),
    [
        (6, (4, 3, 3, 2, 1, 1)),
        (6, (3, 3, 2, 2, 1, 1)),
        (5, ((2, 2, 1, 1, 0), (1, 1, 2, 1, 1))),
        ((3, 5), (4, 2, 1, 2, 2, 1, 1, 1)),
    ],
)
@pytest.mark.parametrize("past_a_sweep", [0, 1])
def test_the_law_is_uniform_wherever_the_turn_stands(n, degrees, past_a_sweep):
    directed = isinstance(degrees[0], tuple)
    m = int(np.sum(degrees)) // 2
    graphs = [
        edges
        for edges in laws.edge_lists(n, m, directed)
        if laws.degrees_of(edges, n, directed) == degrees
    ]
    size = {"n": sum(n), "bipartite": n[0]} if isinstance(n, tuple) else {"n": n}
    start = ge.Graph(edges=graphs[0], directed=directed, **size)
    ensemble = ge.Microcanonical.like(start, moves=XMoveInTurn(m))
    drawn = ensemble.samples(30_000, seed=1, burn_in=500, thin=40 * m + past_a_sweep)
    laws.assert_law(drawn, dict.fromkeys(graphs, 1 / len(graphs)))


@pytest.mark.parametrize("turn", [0, 1, 2, 3, 4, 10**6 + 1])
def test_each_turn_is_as_likely_as_its_reverse(turn):
    """On arrays of undirected edges, which the law of the graphs alone would hardly show."""
    ensemble = ge.Microcanonical([2, 2, 2, 1, 1])
    graphs = [g for g in laws.edge_lists(5, 4) if laws.degrees_of(g, 5) == (2, 2, 2, 1, 1)]
    arrays = {rows for graph in graphs for rows in itertools.permutations(graph)}
    state, move, ways = ensemble.chain()._kernel.state, XMoveInTurn(4), Counter()
    for rows, side, end in itertools.product(arrays, range(2), range(8)):
        rng = SimpleNamespace(cursor=[2 * turn], below={2: side, 8: end}.get)
        edit = Edit(*np.zeros((5, MAX_ENDS), np.int64))
        move.propose(state._replace(ends=np.ravel(rows)), rng, edit)
        assert edit.rows[0] == turn % 4
        after = list(rows)
        for k in range(2):
            after[edit.rows[k]] = tuple(sorted(edit.added(k)))
        ways[rows, tuple(after)] += tuple(after) in arrays
    assert ways.total() > len(arrays)
    assert all(count == ways[after, rows] for (rows, after), count in ways.items())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sweeps", "left"), [(0.25, math.exp(-0.5)), (0.5, 0.5 * math.exp(-0.5)), (1, 0)]
)
def test_draws_half_a_sweep_apart_or_more_take_the_edges_in_turn(large, sweeps, left):
    first = pair_keys(large.edges, False)

    def kept(graph):
        return np.isin(pair_keys(graph.edges, False), first).mean()

    how = {"draws": 1, "chains": 1, "burn_in": 0, "thin": int(sweeps * large.m), "seed": 1}
    run = ge.measure(ge.Microcanonical.like(large), kept, **how)
    # One move in fifty fails, and one pair in a hundred is joined by chance.
    assert run["kept"].mean == pytest.approx(left + 0.015, abs=0.025)


@pytest.mark.slow
def test_large_regular_graphs_have_their_number_of_triangles():
    """Poisson's law with mean (d - 1)³/6, up to terms of the order d/n."""
    ensemble = ge.Microcanonical([8] * 5000)
    assert "XMoveInTurn" in str(ensemble.sampler.for_job(None, 2000))
    run = ge.measure(ensemble, "triangles", draws=500, seed=1)
    laws.assert_near(run["triangles"], 7**3 / 6)
    assert run["triangles"].std ** 2 == pytest.approx(7**3 / 6, rel=0.15)
    assert run.thin < 0.8 * ensemble.m and run["triangles"].ess > 1000


@pytest.mark.slow
def test_a_checkpoint_of_random_picks_goes_on_with_those(large, tmp_path, monkeypatch):
    ensemble, how = ge.Microcanonical.like(large), {"draws": 100, "seed": 1}
    with monkeypatch.context() as earlier:
        earlier.setattr("graphens.samplers.planning.routes._MIN_EDGES_IN_TURN", math.inf)
        old = ge.measure(
            ge.Microcanonical.like(large), "triangles", checkpoint=tmp_path / "run", **how
        )
    again = ge.measure(ensemble, "triangles", checkpoint=tmp_path / "run", **how)
    assert again.thin == old.thin > ge.measure(ensemble, "triangles", **how).thin
    assert np.array_equal(again["triangles"].trace, old["triangles"].trace)


@pytest.mark.parametrize(
    "options",
    [{"loops": True}, {"multi": True, "labeling": "vertex"}, {"weight": ge.weights.Triangles(0.1)}],
)
def test_no_turns_where_the_graph_decides_how_many_words_a_step_draws(large, options):
    assert not getattr(ge.Microcanonical.like(large, **options).sampler, "takes_turns", False)
