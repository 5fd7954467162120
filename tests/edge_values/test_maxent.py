import itertools
import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

import graphens as ge
from graphens.cli.main import main
from tests.edge_values.graphs import KINDS, random_graph, strengths, weighted
from tests.laws import LEVEL, SIGMAS, node_pairs

pytestmark = pytest.mark.slow

RING = weighted([(u, (u + 1) % 5) for u in range(5)], [3] * 5)


@pytest.mark.parametrize(
    ("keep_degrees", "integer", "tail"),
    [
        (True, True, lambda w: 0.5 * (2 / 3) ** (w - 1)),
        (True, False, lambda w: 0.5 * math.exp(-w / 3)),
        (False, True, lambda w: 0.6**w),
        (False, False, lambda w: math.exp(-w / 1.5)),
    ],
)
def test_on_a_ring_all_pairs_have_the_closed_form(keep_degrees, integer, tail):
    null = ge.MaxEntWeighted.like(RING, keep_degrees=keep_degrees, integer=integer)
    assert np.allclose(null.p_values, tail(3), rtol=1e-9)
    assert np.allclose(null.expected_degrees, 4 * tail(integer), rtol=1e-9)
    weights = np.concatenate([g.edge_data["weight"] for g in null.samples(3000, seed=1)])
    for w in (1, 2, 5, 12):
        assert stats.binomtest(int((weights >= w).sum()), 30_000, tail(w)).pvalue > LEVEL


def most_entropy(graph, pairs, top=120):
    """P(weight) for each pair, from the dual problem with whole weights summed up to `top`."""
    w = np.arange(top)

    def features(u, v):
        ends = np.bincount([u, v + graph.n * graph.directed], minlength=2 * graph.n)
        return np.hstack([np.outer(w > 0, ends), np.outer(w, ends)])

    table = np.array([features(*pair) for pair in pairs])
    data = zip(graph.edges.tolist(), graph.edge_data["weight"])
    wanted = sum(features(*edge)[weight] for edge, weight in data)

    def dual(theta):
        logs = table @ theta
        log_z = np.logaddexp.reduce(logs, axis=1)
        dual.law = np.exp(logs - log_z[:, None])
        return log_z.sum() - theta @ wanted, np.tensordot(dual.law, table) - wanted

    start = np.repeat([0, -0.3], 2 * graph.n)
    dual(optimize.minimize(dual, start, jac=True, method="BFGS", tol=1e-9).x)
    return dual.law


EDGES = [(0, 3), (0, 4), (1, 4), (1, 5), (2, 5), (2, 3)]


@pytest.mark.parametrize(
    "graph",
    [
        weighted([*EDGES, (0, 1)], [1, 5, 2, 1, 3, 2, 7]),
        weighted([*EDGES, (0, 0)], [1, 5, 2, 1, 3, 2, 4]),
        weighted([*EDGES, (3, 0), (4, 2)], [1, 5, 2, 1, 3, 2, 4, 2], directed=True),
        weighted(EDGES, [1, 5, 2, 1, 3, 2], bipartite=3),
    ],
)
def test_p_values_and_draws_follow_a_direct_maximisation(graph):
    pairs = node_pairs((3, 3) if graph.bipartite else 6, graph.directed, graph.has_loops)
    tails = dict(zip(pairs, most_entropy(graph, pairs)[:, ::-1].cumsum(axis=1)[:, ::-1]))
    null = ge.MaxEntWeighted.like(graph)
    data = zip(graph.edges.tolist(), graph.edge_data["weight"])
    assert np.allclose(null.p_values, [tails[u, v][w] for (u, v), w in data], atol=1e-5)
    draws = 4000
    tables = np.zeros((draws, 6, 6))
    for table, sample in zip(tables, null.samples(draws, seed=1)):
        edges = sample.edges if graph.directed else np.sort(sample.edges)
        table[tuple(edges.T)] = sample.edge_data["weight"]
    for (u, v), w in itertools.product(pairs, (1, 3)):
        p, seen = tails[u, v][w], (tables[:, u, v] >= w).mean()
        assert abs(seen - p) <= SIGMAS * math.sqrt(abs(p * (1 - p)) / draws) + 1 / draws


@pytest.mark.filterwarnings("ignore:in this law")
@given(st.integers(0, 10**6), st.sampled_from(KINDS), st.booleans())
def test_the_means_are_the_data(seed, kind, integer):
    graph = random_graph(seed, kind)
    null = ge.MaxEntWeighted.like(graph, integer=integer)
    present = weighted(graph.edges, graph.edge_data["weight"] > 0, graph.n, directed=graph.directed)
    means = [null.expected_strengths, null.expected_in_strengths][: 1 + graph.directed]
    assert np.allclose(means, strengths(graph), rtol=0, atol=1e-8)
    assert np.allclose(null.expected_degrees, strengths(present)[0], rtol=0, atol=1e-8)
    assert null.sample(seed=1).n == graph.n


@pytest.mark.parametrize("keep_degrees", [True, False])
@pytest.mark.parametrize("scale", [1e-9, 1, 1e12])
def test_weights_of_any_size_and_spread_are_fitted_and_drawn(scale, keep_degrees):
    edges = ge.Gnm(30, 150).sample(seed=1).edges
    graph = weighted(edges, scale * np.random.default_rng(1).lognormal(0, 2, 150))
    if scale > 1:
        graph = weighted(edges, np.ceil(graph.edge_data["weight"]))
    null = ge.MaxEntWeighted.like(graph, keep_degrees=keep_degrees)
    assert np.allclose(null.expected_strengths, strengths(graph)[0], rtol=1e-8, atol=0)
    run = ge.measure(null, ["strengths", "degrees"], seed=1)
    for name, means in (("strengths", null.expected_strengths), ("degrees", null.expected_degrees)):
        assert (abs(run[name].mean - means) <= SIGMAS * run[name].error + 1e-3 * means).all()


def test_the_backbone_has_the_surprising_edges():
    edges = list(itertools.combinations(range(12), 2))
    graph = weighted(edges, [9 if u % 2 == 0 and v == u + 1 else 1 for u, v in edges])
    backbone = ge.MaxEntWeighted.like(graph).backbone(0.01)
    assert backbone.edges.tolist() == [[u, u + 1] for u in range(0, 12, 2)]
    assert np.allclose(backbone.edge_data["p_value"], (8 / 19) ** 8)
    null, p = ge.MaxEntWeighted.like(graph), (8 / 19) ** 8
    assert null.backbone(level=0.01) == backbone and null.backbone(0.01, "fdr").m == 0
    for method, factor in (("fdr", 66 / 6), ("holm", 66)):
        assert np.allclose(null.backbone(0.1, method).edge_data["p_value"], [factor * p] * 6)


def test_the_backbone_from_the_shell(tmp_path, capsys):
    edges = list(itertools.combinations(range(12), 2))
    graph = weighted(edges, [9 if u % 2 == 0 and v == u + 1 else 1 for u, v in edges])
    ge.write(graph, path := str(tmp_path / "graph.gml"))
    assert main(["backbone", path, "--null", "maxent-weighted", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert len(found["edges"]) == 6 and "66 pairs by the Benjamini" in found["methods"]


@pytest.mark.parametrize("kind", ["undirected", "directed", "bipartite"])
@pytest.mark.parametrize("integer", [False, True])
def test_with_many_classes_the_means_hold_when_summed_pair_by_pair(kind, integer, monkeypatch):
    monkeypatch.setattr("graphens.maxent.proxies._MIN_CLASSES", 0)
    size, directed = ((350, 350) if kind == "bipartite" else 700), kind == "directed"
    shape = ge.Gnm(size, 20_000, directed=directed).sample(seed=1)
    weights = np.random.default_rng(1).geometric(1e-3, shape.m)
    graph = weighted(shape.edges, weights, directed=directed, bipartite=shape.bipartite)
    null = ge.MaxEntWeighted.like(graph, integer=integer)
    pairs = null.values.space.pairs(np.arange(null.values.space.n_pairs))
    chances, rates = null._law_of(pairs)
    means = chances / -np.expm1(-rates) if integer else chances / rates * weights.mean()
    ends = (pairs + np.array([0, 700 * directed])).ravel()
    assert np.allclose(np.bincount(ends, means.repeat(2)), strengths(graph).ravel(), rtol=1e-10)


@pytest.mark.parametrize("keep_degrees", [True, False])
@given(st.integers(0, 10**6), st.booleans(), st.booleans())
@settings(max_examples=25)
def test_every_small_graph_has_a_law(keep_degrees, seed, directed, integer):
    rng = np.random.default_rng(seed)
    edges = ge.Gnp(5 - directed, 0.45, directed=directed).sample(seed=seed).edges
    weights = rng.integers(1, 6, len(edges)) if integer else rng.exponential(size=len(edges))
    graph = ge.Graph(5, edges, directed=directed, edge_data={"weight": weights})
    null = ge.MaxEntWeighted.like(graph, keep_degrees=keep_degrees)
    assert null.expected_strengths == pytest.approx(graph.to_scipy("weight").sum(axis=1), rel=1e-8)
    assert not keep_degrees or null.expected_degrees == pytest.approx(graph.out_degrees, abs=1e-8)


@pytest.mark.filterwarnings("error")
def test_a_star_keeps_its_edges_and_has_exponential_weights():
    star = ge.Graph(4, [(0, 1), (0, 2), (0, 3)], edge_data={"weight": [0.77, 0.37, 1.27]})
    null = ge.MaxEntWeighted.like(star, keep_degrees=False)
    assert null.p_values == pytest.approx(np.exp(-np.ones(3))) and null.sample(seed=1) == star


@pytest.mark.parametrize(
    ("edges", "weights"),
    [
        ([(0, 1), (0, 2), (0, 3), (1, 3), (2, 3), (3, 4)], [5, 5, 1, 1, 5, 4]),
        ([(0, 2), (1, 2), (1, 3), (2, 4)], [0.67, 0.28, 2.18, 1.44]),
    ],
)
def test_draws_have_the_means_where_pairs_are_ruled_out(edges, weights):
    graph = ge.Graph(5, edges, edge_data={"weight": weights})
    run = ge.measure(ge.MaxEntWeighted.like(graph), ["degrees", "strengths"], draws=10**4, seed=1)
    for name, estimate in run.items():
        gaps = abs(estimate.mean - getattr(ge.observables, name)(graph))
        assert (gaps <= 4 * estimate.error + 1e-12).all()
