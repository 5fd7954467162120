"""On noise, a null test gives a notice or uniform p-values, however the data were written."""

import contextlib
import itertools
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import graphens as ge
from graphens.analysis.comparison import drawn_columns, observed_value
from graphens.analysis.totals import view_of
from graphens.cli.main import main
from graphens.observables import Gwesp, Match, Modularity, Triad
from graphens.observables.lookup import BUILT_IN, NAMES, PlainFunction, look_up
from tests.io.conftest import with_notices

pytestmark = [
    pytest.mark.slow,
    pytest.mark.filterwarnings("error::UserWarning"),
    pytest.mark.usefixtures("shared_loop"),
]
N = 40


def noise(seed, n=N, p=0.2):
    return ge.Gnp(n, p).sample(seed=seed).edges, np.random.default_rng(seed)


def both_arcs(seed, n=N, p=0.2):
    edges, rng = noise(seed, n, p)
    signs = np.tile(rng.choice([1, -1], len(edges), p=[0.9, 0.1]), 2)
    return ge.Graph(n, np.vstack([edges, edges[:, ::-1]]), directed=True, edge_data={"sign": signs})


def with_diagonal(seed):
    edges, rng = noise(seed)
    graph = ge.Graph(N, edges, edge_data={"weight": rng.uniform(0.05, 0.4, len(edges))})
    return ge.as_graph(graph.to_scipy("weight").toarray() + np.eye(N))


def abundances(seed, entries="counts"):
    rng = np.random.default_rng(seed)
    table = (rng.random((15, 20)) < 0.3) * rng.geometric(0.3, (15, 20))
    return ge.Graph.from_biadjacency(table, entries=entries)


def all_pairs(seed):
    pairs, rng = np.argwhere(np.tri(25, k=-1)), np.random.default_rng(seed)
    weights = (rng.random(len(pairs)) < 0.25) * rng.exponential(size=len(pairs))
    return ge.Graph(25, pairs, edge_data={"weight": weights})


def two_modes(seed):
    pairs = np.argwhere(np.random.default_rng(seed).random((20, 25)) < 0.25)
    return [(f"plant {u}", f"bee {v}") for u, v in pairs]


def signs_beside_weights(seed):
    edges, rng = noise(seed)
    data = {"weight": rng.uniform(1, 5, len(edges)), "sign": rng.choice([1, -1], len(edges))}
    return ge.Graph(N, edges, edge_data=data)


def mutual_signs(graph):
    return ge.Signs.like(graph, mutual=True)


NULLS = [ge.Microcanonical, ge.Canonical, ge.ShuffledWeights, ge.Signs]
# How the noise is written; what its notice names; and what following that gives.
FORMS = {
    both_arcs: ("directed=False", lambda seed: both_arcs(seed).undirected().simplified()),
    with_diagonal: ("simplified", lambda seed: with_diagonal(seed).simplified()),
    abundances: ("entries=", lambda seed: abundances(seed, "binary")),
    all_pairs: ("entries=", lambda seed: ge.as_graph(all_pairs(seed), entries="weights")),
    two_modes: ("bipartite=True", lambda seed: ge.as_graph(two_modes(seed), bipartite=True)),
    signs_beside_weights: (None, signs_beside_weights),
}


def accepted(graph, null):
    """The scalar statistics that can be tested so."""
    graph = ge.as_graph(graph)
    try:
        model = with_notices(null.like, graph)[0]
        graph = model.comparable(graph)
    except ValueError:
        return
    drawn = drawn_columns(model, graph)
    for name in NAMES:
        with contextlib.suppress(ValueError):
            if not np.ndim(with_notices(observed_value, name, look_up(name), graph, drawn)[0]):
                yield name


def randomized_p(test, rng):
    """Ties are broken at random, which makes a p-value exactly uniform."""
    ties = test.p_greater + test.p_less - 1
    return test.p_greater - rng.random() * ties


def assert_uniform_or_noticed(write, null, advice):
    names, rng = list(accepted(write(0), null)), np.random.default_rng(0)
    unnoticed = {name: [] for name in names}
    for seed in range(1, 9) if names else ():
        options = {"draws": 60, "chains": 1, "seed": seed, "workers": 1}
        tests, notices = with_notices(ge.null_test, write(seed), names, null, **options)
        unfair = [x for x in notices if "not a fair" in x or "have 0 in" in x]
        assert all(advice and advice in notice for notice in unfair), unfair
        for name in names:
            if not any(
                "have 0 in" in x or name in x.replace(",", " ").replace(":", " ").split()
                for x in unfair
            ):
                unnoticed[name].append(randomized_p(tests[name], rng))
    for name, p in unnoticed.items():
        if write is abundances and view_of(look_up(name), []).repeats:
            continue  # that the counts are clumped is what such a statistic tests
        assert not p or stats.kstest(p, "uniform").pvalue > 1e-6, (name, null, p)
    return names


@pytest.mark.parametrize("write", FORMS, ids=lambda write: write.__name__)
def test_noise_gives_a_notice_or_uniform_p_values(write):
    advice, corrected = FORMS[write]
    assert sum(len(assert_uniform_or_noticed(write, null, advice)) for null in NULLS) > 30
    for null in NULLS:
        assert_uniform_or_noticed(corrected, null, None)


def test_signs_of_opposite_arcs_stay_together():
    graph = both_arcs(1, 100)
    with pytest.warns(UserWarning, match=r"Signs.like\(graph, mutual=True\)"):
        assert ge.null_test(graph, "balance", ge.Signs, seed=1).z < -6
    assert abs(ge.null_test(graph, "balance", mutual_signs(graph), seed=1).z) < 4


def test_also_if_only_most_arcs_are_returned():
    whole = both_arcs(2, 100)
    kept = np.random.default_rng(2).random(whole.m) < 0.8
    graph = ge.Graph(100, whole.edges[kept], directed=True, edge_data={"sign": whole.signs[kept]})
    for name, null in (("balance", ge.Signs), ("triangles", None)):
        with pytest.warns(UserWarning, match="two opposite arcs.*mutual=True"):
            ge.null_test(graph, name, null, seed=1)
    assert abs(ge.null_test(graph, "balance", mutual_signs(graph), seed=1).z) < 4


def test_mutual_signs_are_uniform():
    arcs = [(0, 1), (1, 0), (1, 2), (2, 1), (2, 3), (3, 0), (0, 2), (3, 3)]
    graph = ge.Graph(4, arcs, directed=True, edge_data={"sign": [1, -1, 1, 1, -1, 1, 1, -1]})
    counts = Counter(tuple(x.signs) for x in mutual_signs(graph).samples(6000, seed=1))
    parts = (set(itertools.permutations(x)) for x in ((-1, 1, 1, 1), (-1, 1, 1)))
    assert set(counts) == {(*a, *b, -1) for a, b in itertools.product(*parts)}
    assert stats.chisquare(list(counts.values())).pvalue > 1e-4
    with pytest.raises(ValueError, match="needs a directed graph"):
        mutual_signs(graph.undirected())


@pytest.mark.parametrize("name", ["c_score", "nestedness"])
def test_abundances_are_not_spread_in_silence(name):
    with pytest.warns(UserWarning, match="counts a repeated edge once.*entries='binary'"):
        ge.null_test(abundances(1), name, seed=1)
    with pytest.warns(UserWarning, match="shared neighbours.*entries="):
        ge.cooccurrence(abundances(1), draws=100, seed=1)
    ge.null_test(abundances(1), ["assortativity", "multi_edges"], seed=1)


def test_the_diagonal_of_a_correlation_matrix():
    matrix = abs(np.corrcoef(np.random.default_rng(1).normal(size=(30, 50))))
    graph = ge.as_graph(matrix)
    with pytest.warns(UserWarning, match="diagonal of a matrix.*simplified"):
        ge.null_test(graph, "weighted_efficiency", ge.ShuffledWeights, seed=1)


def test_every_analysis_notices_two_sides(tmp_path, capsys):
    pairs = two_modes(1)
    for analyse in (
        lambda: ge.null_test(pairs, lambda g: ge.observables.squares(g), seed=1),
        lambda: ge.motifs(pairs, 4, seed=1),
        lambda: ge.fit(pairs, ["edges"]),
    ):
        with pytest.warns(UserWarning, match="bipartite=True"):
            analyse()
    shuffled = [pair[:: (-1) ** i] for i, pair in enumerate(pairs)]
    with pytest.warns(UserWarning, match="bipartite=True"):
        ge.null_test(shuffled, "squares", seed=1)
    ge.write(pairs, path := str(tmp_path / "visits.csv"))
    for flags in ([], ["--bipartite"]):
        assert main(["test", path, "--statistic", "squares", "--seed", "1", *flags]) == 0
        assert ("with --bipartite" in capsys.readouterr().err) == (not flags)


def test_the_command_has_a_null_of_signs(tmp_path, capsys):
    ge.write(both_arcs(1), path := str(tmp_path / "trust.gml"))
    words = ["test", path, "--statistic", "balance", "--seed", "1"]
    assert main(words) == 2 and "--null signs" in capsys.readouterr().err
    assert main([*words, "--null", "signs"]) == 0 and "--mutual" in capsys.readouterr().err
    assert main([*words, "--null", "signs", "--mutual", "--json"]) == 0
    assert not capsys.readouterr().err


def test_signs_come_before_weights():
    graph = signs_beside_weights(1)
    assert ge.null_test(graph, "balance", ge.Signs, seed=1).observed == ge.observables.balance(
        graph
    )
    assert (ge.Signs.like(graph, key="weight").sample(seed=1).signs == 1).all()


def test_barbers_modularity():
    graph, labels = abundances(1, "weights"), np.arange(35) % 3
    table = graph.to_scipy("weight").toarray()[:15, 15:]
    for weighted, a in ((True, table), (False, table > 0)):
        excess = a - np.outer(a.sum(1), a.sum(0)) / a.sum()
        expected = excess[labels[:15, None] == labels[15:]].sum() / a.sum()
        assert Modularity(labels, weighted, bipartite=True)(graph) == pytest.approx(expected)
    with pytest.warns(UserWarning, match="bipartite=True"):
        assert Modularity(labels)(graph) == Modularity(labels, bipartite=False)(graph)
    with pytest.raises(ValueError, match="needs a bipartite graph"):
        Modularity(labels, bipartite=True)(ge.as_graph(graph, bipartite=False))
    tilt = ge.weights.Tilt(Modularity([0, 1, 0, 1, 1], bipartite=True), 3.0)
    assert ge.validate(ge.Canonical((2, 3), 3, weight=tilt), seed=1).p_value > 1e-4


def test_a_fit_on_a_base_with_forbidden_pairs():
    blocks = np.arange(12) // 4
    pairs = [(u, v) for u, v in itertools.combinations(range(12), 2) if blocks[u] == blocks[v]]
    graph, weight = ge.Graph(12, pairs[::3]), ge.weights.Blocks(blocks, np.eye(3))
    with pytest.warns(UserWarning, match="mu=0"):
        ge.fit(graph, ["edges"], ge.GrandCanonical.like(graph, weight=weight), seed=1)
    fit = ge.fit(graph, ["edges"], ge.GrandCanonical.like(graph, 0, weight=weight), seed=1)
    assert fit.theta[0] == pytest.approx(np.log(6 / 12), abs=0.25)
    assert fit.bic - fit.aic == pytest.approx(np.log(18) - 2)


def summed(statistic):
    return lambda graph: np.nansum(np.sqrt(2 + np.atleast_1d(statistic(graph))))


def test_declared_views_are_those_that_a_trial_finds():
    rng = np.random.default_rng(1)
    graphs = []
    for m in (8, 15, 30, 60, 90):
        data = {"weight": rng.uniform(1, 2, m), "sign": rng.choice([1, -1], m)}
        graphs.append(ge.Graph(12, rng.integers(12, size=(m, 2)), directed=True, edge_data=data))
    others = [Gwesp(0.5), Gwesp(0.5, "otp"), Triad("030T"), Match(np.arange(12) % 2)]
    for statistic in [*BUILT_IN.values(), *others]:
        if any(statistic.reads_variables) or statistic.__name__ in ("c_score", "nestedness"):
            continue
        declared, found = (
            statistic.description.view,
            view_of(PlainFunction(summed(statistic)), graphs),
        )
        adds_up = declared.weights and not declared.repeats
        assert found.loops <= declared.loops and found.weights <= declared.weights, statistic
        assert adds_up or found.repeats <= declared.repeats, statistic
        assert found.direction <= declared.direction, statistic


def test_true_effects_get_no_notice():
    for graph in (nx.karate_club_graph(), nx.grid_2d_graph(8, 8), nx.balanced_tree(3, 4)):
        ge.null_test(graph, ["mean_distance", "assortativity"], seed=1)
    whole = both_arcs(1)
    arcs = ge.Graph(N, whole.edges[: 3 * whole.m // 4], directed=True)
    assert ge.null_test(arcs, "reciprocity", seed=1).z > 5


@pytest.mark.parametrize(
    "name",
    [
        "CA-GrQc.txt",
        "email-Eu-core.txt",
        "polblogs.gml",
        "football.gml",
        "soc-dolphins.mtx",
        "lopho_network.csv",
    ],
)
def test_nor_do_real_networks(networks, name):
    graph = with_notices(ge.read, networks / name)[0]
    ge.null_test(graph, ["clustering", "transitivity", "assortativity"], seed=1)
    if name == "email-Eu-core.txt":  # whose many two-way pairs do reverse the conclusion
        with pytest.warns(UserWarning, match="sees 16064 edges in the data"):
            assert ge.null_test(graph, "triangles", draws=100, seed=1).z < 0
        graph = ge.as_graph(graph.undirected().simplified())
    assert ge.null_test(graph, "triangles", seed=1).z > 0


def test_nor_darwins_finches(networks):
    finches = ge.read(networks / "Darwin.dat")
    ge.null_test(finches, ["c_score", "nestedness", "squares"], seed=1)
    ge.cooccurrence(finches, seed=1)
