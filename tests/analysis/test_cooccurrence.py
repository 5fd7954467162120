"""Shared neighbours against the enumeration of small tables."""

import itertools
import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

import graphens as ge
from graphens.analysis import shared_counts
from tests import laws

TABLE = np.array([[1, 1, 0, 1], [1, 1, 0, 0], [0, 1, 1, 0]])
GRAPH = ge.Graph.from_biadjacency(TABLE, names="abcwxyz")
ALL = np.array(list(itertools.product((0, 1), repeat=12))).reshape(-1, 3, 4)
ROWS, COLUMNS = ((ALL.sum(axis) == TABLE.sum(axis - 1)).all(axis=1) for axis in (2, 1))


def shared(tables, side):
    tables = tables.swapaxes(-1, -2) if side else tables
    u, v = np.triu_indices(tables.shape[-2], 1)
    return (tables @ tables.swapaxes(-1, -2))[..., u, v]


def enumerated(weights, side):
    counts, observed, chances = shared(ALL, side), shared(TABLE, side), weights / weights.sum()
    return [chances @ x for x in (counts, counts >= observed, counts <= observed)]


def independent(p):
    return np.where(ALL, p, 1 - p).prod(axis=(1, 2))


def by_chances(model):
    return model, independent(model.probability(np.arange(3)[:, None], np.arange(3, 7)))


EXACT = {
    "rows": lambda: (ge.Microcanonical.like(GRAPH, keep="rows"), ROWS),
    "columns": lambda: (ge.Microcanonical.like(GRAPH, keep="columns"), COLUMNS),
    "gnp": lambda: (ge.Gnp((3, 4), 0.3), independent(0.3)),
    "geometric": lambda: (ge.Gnp((3, 4), 0.5, multi=True), independent(1 / 3)),
    "poisson": lambda: (ge.GrandCanonical((3, 4), 0, multi=True), independent(1 - np.exp(-1))),
    "maxent": lambda: by_chances(ge.MaxEntSBM.like(GRAPH)),
    "chung-lu": lambda: by_chances(ge.ChungLu.like(GRAPH)),
}


@pytest.mark.filterwarnings("ignore:.* is clipped")
@pytest.mark.parametrize("side", [0, 1])
@pytest.mark.parametrize("name", EXACT)
def test_exact_tails(name, side):
    model, weights = EXACT[name]()
    found = ge.cooccurrence(GRAPH, model, side=side)
    assert found.run is None and found.observed.tolist() == shared(TABLE, side).tolist()
    assert np.allclose([found.mean, found.p_greater, found.p_less], enumerated(weights, side))


def test_far_tails_keep_their_digits():
    table = np.zeros((2, 3000), int)
    table[:, :60] = 1
    found = ge.cooccurrence(ge.Graph.from_biadjacency(table), ge.Gnp((2, 3000), 0.02))
    assert found.p_greater[0] == pytest.approx(stats.binom.sf(59, 3000, 0.02**2), rel=1e-9, abs=0)


@pytest.mark.parametrize("side", [0, 1])
@pytest.mark.parametrize(
    ("null", "weights"), [(None, ROWS & COLUMNS), (ge.Gnm, ALL.sum((1, 2)) == 7)]
)
def test_drawn_tails(null, weights, side):
    found, draws = ge.cooccurrence(GRAPH, null, side=side, draws=20_000, seed=1), 20_000
    # No count has a spread above 1, and a chain's draws are worth at least half as many.
    gaps = np.subtract([found.mean, found.p_greater, found.p_less], enumerated(weights, side))
    assert (abs(gaps) < laws.SIGMAS * np.array([[1], [0.5], [0.5]]) * np.sqrt(2 / draws)).all()


@given(st.lists(st.tuples(st.integers(0, 4), st.integers(5, 10)), max_size=30), st.integers(0, 1))
def test_the_counts_of_one_graph(edges, side):
    graph = ge.Graph(11, edges, bipartite=5)
    table = 1 * (graph.biadjacency() > 0)
    counts, (own, other) = shared(table, side), (table.sum(1 - side), table.sum(side))
    u, v = np.triu_indices(len(own), 1)
    places = np.r_[0:5, 0:6].astype(np.int32)
    starts, sums = np.searchsorted(u, np.arange(len(own) + 1)), np.zeros((len(u), 3), np.int64)
    listed = v.astype(np.int32), counts.astype(np.int32)
    pairs = shared_counts.Pairs(side, len(other), places, starts, *listed)
    found = shared_counts._accumulate(pairs, graph.edges.copy(), np.array([0, graph.m]), sums)
    expected = own[u] * own[v] * (other @ (other - 1)) / max(table.sum(), 1) ** 2
    scores = np.sign(counts - expected) * special.kl_div(counts, expected)
    assert sums.tolist() == [[count, 1, 1] for count in counts]
    assert np.allclose(found, [[counts @ counts, max([0, *scores]), min([0, *scores])]])
    assert np.allclose(shared_counts.deviances(pairs, graph.edges.copy()), scores)


@pytest.mark.parametrize("keep", [None, "rows"])
def test_a_null_is_joined_by_name(keep):
    turned = ge.Graph.from_biadjacency(TABLE[[1, 2, 0], ::-1], names="bcazyxw")
    found = ge.cooccurrence(GRAPH, ge.Microcanonical.like(turned, keep), draws=8000, seed=1)
    exact = enumerated(ROWS if keep else ROWS & COLUMNS, 0)[0]
    assert abs(found.mean - exact).max() < laws.SIGMAS * np.sqrt(2 / 8000)


@pytest.fixture(scope="module")
def planted():
    table = 1 * (np.random.default_rng(1).random((40, 300)) < 0.03)
    table[[3, 7], :25] = 1
    return ge.Graph.from_biadjacency(table)


def test_a_planted_pair_is_the_backbone(planted, tmp_path):
    found = ge.cooccurrence(planted, seed=1, workers=1)
    assert found.backbone(0.001, "max").edges.tolist() == [[3, 7]]
    with pytest.warns(UserWarning, match="1000 draws are too few .* 780 .* at least 15599 draws"):
        assert found.backbone(method="holm").m == 0
    with ThreadPoolExecutor(2) as executor:
        options = {"all_pairs": False, "executor": executor, "checkpoint": tmp_path / "job"}
        for _ in range(2):
            few = ge.cooccurrence(planted, seed=1, **options)
            assert np.array_equal(few.adjusted("max"), found.adjusted("max")[found.observed > 0])
    found.save(tmp_path / "found")
    loaded = ge.load(tmp_path / "found")
    assert str(loaded) == str(found) and "seed 1" in loaded.methods()
    assert loaded.to_pandas().shape == (780, 6)

    exact = ge.cooccurrence(planted, ge.MaxEntSBM, all_pairs=False)
    assert exact.backbone(0.001).edges.tolist() == [[3, 7]] and "exact tails" in exact.methods()
    assert exact.backbone(method=None).m > 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ge.cooccurrence([(0, 1), (1, 2)]), "needs a bipartite graph"),
        (lambda: ge.cooccurrence(GRAPH, side=2), "side must be at most 1"),
        (lambda: ge.cooccurrence(GRAPH, draws=0), "draws"),
        (lambda: ge.cooccurrence(ge.Graph(3, [(0, 1)], bipartite=1)), "no pair"),
        (lambda: ge.cooccurrence(GRAPH, ge.Gnm((4, 3), 7)), "other sides"),
        (lambda: ge.cooccurrence(GRAPH, ge.Gnm(7, 7)), "other sides"),
        (lambda: ge.cooccurrence(GRAPH, ge.MaxEntSBM).adjusted("max"), "no draws"),
        (lambda: ge.cooccurrence(ge.Graph(10**6, [], bipartite=10**6 - 1)), "all_pairs=False"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_pairs_that_avoid_each_other(tmp_path):
    table = np.random.default_rng(1).random((6, 40)) < 0.5
    table[0], table[1], table[2] = (np.arange(40) % 2 == k for k in (0, 1, 1))
    graph = ge.Graph.from_biadjacency(table)
    null = ge.Microcanonical.like(graph, keep="rows")
    exact, drawn = ge.cooccurrence(graph, null), ge.cooccurrence(graph, seed=1)
    assert np.allclose(exact.adjusted("fdr", "less"), stats.false_discovery_control(exact.p_less))
    assert exact.adjusted("holm", "less")[0] == pytest.approx(15 / math.comb(40, 20))
    drawn.save(tmp_path / "drawn")
    for found, method in ((exact, "holm"), (ge.load(tmp_path / "drawn"), "max")):
        assert found.backbone(0.01, method, "less").edges.tolist() == [[0, 1], [0, 2]]
        assert found.backbone(0.01, method, "both").edge_data["sign"].tolist() == [-1, -1, 1]
        assert "two-sided p-values were corrected" in found.methods()
    with pytest.raises(ValueError, match="all_pairs=True"):
        ge.cooccurrence(graph, null, all_pairs=False).adjusted(tail="less")
