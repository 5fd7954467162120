"""Motif tests, the null that keeps two-way partners, and several statistics at once."""

import itertools
import json
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure

import graphens as ge
from graphens.cli.main import main
from graphens.moves.dyad_swap import DyadSwap
from tests import laws

# Swaps alone cannot exchange the two-way pairs of this square with its one-way arcs.
STUCK = [(0, 1), (1, 0), (2, 3), (3, 2), (0, 3), (2, 1)]
ROOMY = [(0, 1), (1, 0), (2, 3), (3, 2), (1, 2), (4, 0), (3, 4)]


def signature(edges):
    return sorted((u, (v, u) in edges) for u, v in edges), sorted(v for _, v in edges)


def brute_force(n, edges):
    pairs = list(itertools.permutations(range(n), 2))
    wanted = signature(edges)
    found = (arcs for arcs in itertools.combinations(pairs, len(edges)))
    return [ge.Graph(n, arcs, directed=True) for arcs in found if signature(arcs) == wanted]


@pytest.mark.slow
@pytest.mark.parametrize(("n", "edges"), [(4, STUCK), (5, ROOMY)])
def test_small_graphs_reach_all_with_their_partners(n, edges):
    graphs = brute_force(n, edges)
    ensemble = ge.Microcanonical.like(ge.Graph(n, edges, directed=True), mutual=True)
    seen = Counter(ensemble.samples(3000, seed=1))
    assert set(seen) == set(graphs) and len(graphs) > 1
    expected = 3000 / len(graphs)
    assert all(abs(count - expected) < 1.5 * laws.SIGMAS * expected**0.5 for count in seen.values())


@pytest.mark.slow
@pytest.mark.parametrize("loops", [False, True])
def test_the_swaps_of_large_graphs_are_exact(loops, monkeypatch):
    monkeypatch.setattr("graphens.samplers.planning.chain_plan._FEW_EDGES", 0)
    ensemble = ge.Microcanonical.like(ge.Graph(5, ROOMY, directed=True), mutual=True, loops=loops)
    assert isinstance(ensemble.metropolis_sampler.dynamics.moves[0][0], DyadSwap)
    proof = ge.transition_matrix(ensemble)
    assert proof.balance_error < 1e-14
    assert loops or set(proof.graphs) == set(brute_force(5, ROOMY))
    with pytest.warns(ge.ConvergenceWarning, match="may not reach every graph"):
        ensemble.chain()


@pytest.mark.slow
def test_three_spare_arcs_let_swaps_reverse_a_triangle():
    cycle, spare = [(0, 1), (1, 2), (2, 0)], [(3, 4), (5, 6), (7, 8)]
    graph = ge.Graph(9, cycle + spare, directed=True)
    proof = ge.transition_matrix(ge.Microcanonical.like(graph, mutual=True, moves=DyadSwap()))
    assert proof.irreducible
    assert ge.Graph(9, [(v, u) for u, v in cycle] + spare, directed=True) in proof.graphs


@pytest.mark.slow
@pytest.mark.parametrize(("n", "m"), [(3000, 12_000), (30_000, 90_000)])
def test_large_sparse_graphs_need_no_reversals(n, m):
    arcs = ge.Gnm(n, m).sample(seed=1).edges
    graph = ge.Graph(n, np.vstack([arcs, arcs[::5, ::-1]]), directed=True)
    ensemble = ge.Microcanonical.like(graph, mutual=True)
    assert list(ensemble.sampler.moves) == ["DyadSwap"] and ensemble.sampler.may_share_pilot
    drawn = ensemble.sample(seed=1)
    before, after = graph.to_scipy(), drawn.to_scipy()
    assert after.max() == 1 and before.multiply(after).sum() < 0.01 * m
    for matrix in (lambda a: a, lambda a: a.T, lambda a: a.multiply(a.T)):
        assert (matrix(before).sum(axis=0) == matrix(after).sum(axis=0)).all()
    small = ge.Gnm(40, 100, directed=True).sample(seed=1)
    assert "TriangleReversal" in ge.Microcanonical.like(small, mutual=True).sampler.moves


@pytest.mark.slow
def test_a_planted_motif_stands_out(tmp_path):
    rng = np.random.default_rng(1)
    triples = [rng.choice(150, 3, replace=False) for _ in range(60)]
    edges = [arc for a, b, c in triples for arc in ((a, b), (b, c), (a, c))]
    edges += [(u, u ^ 1) for u in range(40)] + [(0, 0)]
    graph = ge.Graph(150, edges, directed=True)
    found = ge.motifs(graph, seed=1)
    census = nx.triadic_census(graph.simplified().to_networkx())
    assert found.observed.tolist() == [census[name] for name in found.names]
    assert [nx.triad_type(shape.to_networkx()) for shape in found.shapes] == list(found.names)
    assert found.names[found.z.argmax()] == "030T" and found.p.min() == pytest.approx(26 / 1001)
    assert np.linalg.norm(found.profile) == pytest.approx(1)
    found.save(tmp_path / "motifs.npz")
    assert repr(ge.load(tmp_path / "motifs.npz")) == repr(found)

    simple = graph.simplified()
    drawn = ge.Microcanonical.like(simple, mutual=True).sample(seed=1)
    before, after = (signature(set(map(tuple, g.edges.tolist()))) for g in (simple, drawn))
    assert before == after and drawn != simple


def test_several_statistics_share_their_draws(tmp_path):
    club, match = ge.as_graph(nx.karate_club_graph()), ge.observables.Match("club")
    null = ge.Gnm(34, 78)
    tests = ge.null_test(club, ["triangles", match, "spectral_radius"], null, seed=1)
    alone = ge.null_test(club, "triangles", null, seed=1)
    assert (tests["triangles"].null.trace == alone.null.trace).all()
    laws.assert_near(tests[match].null, 78 * 16 / 33)
    tests.save(tmp_path / "tests.npz")
    assert repr(ge.load(tmp_path / "tests.npz")) == repr(tests)


def test_from_the_shell(tmp_path, capsys):
    path, picture = tmp_path / "club.txt", tmp_path / "profile.svg"
    ge.write(ge.Graph(34, list(nx.karate_club_graph().edges)), path)
    common = [str(path), "--json", "--seed", "1", "--null", "gnm"]
    assert main(["motifs", *common, "--size", "4", "--plot", str(picture)]) == 0
    record = json.loads(capsys.readouterr().out)
    assert record["observed"][record["names"].index("clique")] == 11
    assert picture.stat().st_size > 1000
    assert main(["test", *common, "--statistic", "triangles,squares"]) == 0
    assert [test["observed"] for test in json.loads(capsys.readouterr().out)] == [45, 154]


@pytest.mark.slow
def test_the_plotted_density_of_cubic_graphs_follows_kesten_and_mckay():
    run = ge.measure(ge.Microcanonical([3] * 300), "spectrum", draws=10, seed=1)
    ax = ge.plot.spectrum(run, bins=np.linspace(-2.4, 2.4, 13), ax=Figure().subplots())
    x, density = ax.containers[0].lines[0].get_data()
    assert density == pytest.approx(3 * np.sqrt(8 - x**2) / (2 * np.pi * (9 - x**2)), abs=0.01)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: ge.motifs(STUCK, 5), "at most 4"),
        (lambda: ge.motifs(ge.Graph(4, STUCK, directed=True), 4), "undirected"),
        (lambda: ge.Microcanonical.like([(0, 1)], mutual=True), "needs a directed graph"),
        (
            lambda: ge.log_partition(
                ge.Microcanonical.like(ge.Graph(4, STUCK, directed=True), mutual=True)
            ),
            "enumerate_graphs",
        ),
    ],
)
def test_bad_input(build, message):
    with pytest.raises(ValueError, match=message):
        build()
