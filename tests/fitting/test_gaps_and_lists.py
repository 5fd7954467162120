"""Unobserved pairs, several graphs and bases with offsets, against sums over all graphs."""

import itertools
import json
import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, sparse, special

import graphens as ge
from graphens.cli.main import main
from graphens.fitting import fitted, listing
from graphens.fitting.partner_rows import with_partner_rows
from graphens.fitting.proposals import ClosingAddRemove, GuidedAddRemove
from graphens.fitting.scores import Scores
from graphens.jobs import workers
from graphens.observables import Factor, Gwdsp, Gwesp, Match, Mixing, NodeSum, PairSum
from graphens.observables.lookup import look_up
from graphens.space import Space
from graphens.weights import Blocks, Pairs, Tilt, Within
from tests import laws

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
slow = pytest.mark.slow
KITE = ge.Graph(6, [(0, 1), (1, 2), (2, 0), (2, 3), (3, 4), (1, 3), (4, 5)])
HOUSE = ge.Graph(5, [(0, 1), (1, 2), (2, 0), (2, 3), (3, 4)])
PATH = ge.Graph(4, [(0, 1), (1, 2), (2, 3)])
ARCS = ge.Graph(4, [(0, 1), (1, 0), (1, 2), (0, 2), (2, 3)], directed=True)
GAPS = [(0, 3), (0, 5), (2, 5), (1, 4)]


class Truth:
    """The likelihood of graphs with their unobserved pairs, from all graphs of their bases."""

    def __init__(self, graphs, terms, gaps=None, bases=None):
        self.tables = []
        for i, graph in enumerate(graphs):
            listed = ge.enumerate_graphs(bases[i] if bases else ge.GrandCanonical.like(graph, 0.0))
            values = np.column_stack([look_up(x).on_batch(listed.graphs) for x in terms])
            bit = 1 << np.arange(graph.n**2).reshape(graph.n, -1)
            bit = bit if graph.directed else np.minimum(bit, bit.T)
            codes = np.add.reduceat(
                np.append(bit[*listed.graphs.edges.T], 0), listed.graphs.offsets[:-1]
            ) * (listed.graphs.sizes > 0)
            hidden = sum(int(bit[pair]) for pair in (gaps[i] if gaps else ()))
            differs = (codes ^ bit[*graph.edges.T].sum()) & ~hidden
            self.tables.append((values, np.log(listed.probabilities), differs, codes, bit))
        start = np.zeros(len(terms))
        self.theta = optimize.minimize(lambda x: -self(x), start, tol=1e-10).x
        steps = 1e-3 * np.eye(len(terms))
        hessian = [
            [
                sum(r * s * self(self.theta + r * a + s * b) for r in (1, -1) for s in (1, -1))
                for a in steps
            ]
            for b in steps
        ]
        self.errors = np.sqrt(np.linalg.inv(-np.array(hessian) / 4e-6).diagonal())

    def __call__(self, theta):
        total = 0
        for values, logs, differs, _, _ in self.tables:
            logs = logs + values @ theta
            total += special.logsumexp(logs[differs == 0]) - special.logsumexp(logs)
        return total

    def probability(self, theta, pair):
        values, logs, differs, codes, bit = self.tables[0]
        weights = np.exp(logs + values @ theta) * (differs & ~bit[pair] == 0)
        return weights @ (codes & bit[pair] > 0) / weights.sum()


def assert_exact(fit, truth):
    assert fit.method == "exact" and fit.log_likelihood.error == 0
    assert np.allclose([*fit.theta, *fit.errors], [*truth.theta, *truth.errors], atol=2e-4)
    assert fit.log_likelihood.mean == pytest.approx(truth(fit.theta), abs=1e-8)


def assert_within_noise(fit, truth):
    assert (abs(fit.theta - truth.theta) < laws.SIGMAS * fit.monte_carlo_errors).all()
    assert fit.method == "mle" and np.allclose(fit.errors, truth.errors, rtol=0.12)
    found = fit.log_likelihood
    assert abs(found.mean - truth(fit.theta)) < laws.SIGMAS * found.error < 0.3


@pytest.fixture
def no_listing(monkeypatch):
    monkeypatch.setattr(listing, "_MAX_ITEMS", 0)
    monkeypatch.setattr(fitted, "_LOG_Z_ERROR", 0.01)


@settings(max_examples=20)
@given(st.lists(st.sampled_from("01?"), min_size=10, max_size=10), st.integers(1, 3))
def test_the_density_of_the_observed_pairs(states, copies):
    pairs, states = np.array(list(itertools.combinations(range(5), 2))), np.array(states)
    joined, apart = (states == "1").sum(), (states == "0").sum()
    marks = {"na": states[states != "0"] == "?"}
    graphs = [ge.Graph(5, pairs[states != "0"], edge_data=marks)] * copies
    if not (joined and apart):
        with pytest.raises(ValueError, match="boundary" if joined or apart else "every pair"):
            ge.fit(graphs, ["edges"])
        return
    fit, p = ge.fit(graphs, ["edges"]), joined / (joined + apart)
    deviance = -2 * copies * (joined * math.log(p) + apart * math.log(1 - p))
    assert fit.theta[0] == pytest.approx(special.logit(p), abs=1e-9)
    assert fit.errors[0] ** -2 == pytest.approx(copies * joined * (1 - p))
    assert fit.bic == pytest.approx(math.log(copies * (joined + apart)) + deviance)


def test_every_way_to_give_the_gaps():
    named = ge.Graph(6, KITE.edges, names="abcdef")
    matrix = np.zeros((6, 6), bool)
    matrix[*np.transpose(GAPS)] = True
    by_name = [("abcdef"[u], "abcdef"[v]) for v, u in GAPS]
    table = pd.DataFrame(matrix, [*"abcdef"], [*"abcdef"]).iloc[::-1]
    forms = GAPS, np.array(GAPS), by_name, pd.DataFrame(by_name), table, matrix.tolist()
    for missing in (*forms, matrix, 1 * (matrix | matrix.T), sparse.csr_array(matrix)):
        assert ge.fit(named, ["edges"], missing=missing).theta == pytest.approx([math.log(7 / 4)])
    marked = ge.Graph(6, [*KITE.edges, *GAPS], edge_data={"lost": np.arange(11) > 6})
    assert ge.fit(marked, ["edges"], missing="lost").theta == pytest.approx([math.log(7 / 4)])
    marked = ge.Graph(6, marked.edges, edge_data={"na": marked.edge_data["lost"]})
    assert ge.fit(marked, ["edges"], missing=False).theta == pytest.approx([math.log(11 / 4)])
    assert ge.fit(marked, ["edges"], missing=[(1, 0)]).theta == pytest.approx([math.log(6 / 4)])


def test_the_table_and_the_methods_tell(tmp_path):
    fit = ge.fit([KITE, PATH], ["edges"], missing=[GAPS, None])
    fit.save(tmp_path / "fit")
    loaded = ge.load(tmp_path / "fit")
    assert (str(loaded), loaded.methods()) == (str(fit), fit.methods())
    assert "2 graphs share" in str(fit) and "4 of 21 pairs are unobserved" in str(fit)
    for words in ("2 undirected networks of 4 to 6 nodes", "missing at random", "M. S. Handcock"):
        assert words in fit.methods()
    assert [x.n for x in fit.ensembles] == [6, 4] and fit.predict(
        [(0, 3)], graph=1
    ) == pytest.approx(10 / 17)
    with pytest.warns(UserWarning, match="different graphs"):
        ge.compare([ge.fit(KITE, ["edges"], missing=x) for x in (None, GAPS)])


def labelled(graph, **data):
    return ge.Graph(graph.n, graph.edges, node_data={key: list(x) for key, x in data.items()})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ge.fit(PATH, ["edges"], missing=np.ones((4, 4), bool)), "every pair is unobs"),
        (lambda: ge.fit(PATH, ["edges"], missing=np.ones((3, 3), bool)), "each of the 4 nodes"),
        (lambda: ge.fit(PATH, ["edges"], missing=[(0, 9)]), "nodes in missing"),
        (lambda: ge.fit(PATH, ["edges"], missing=True), "no edge that is marked"),
        (lambda: ge.fit(PATH, ["two_stars"], ge.Canonical, missing=[(0, 2)]), "base fixes the num"),
        (
            lambda: ge.fit(PATH, ["edges", Match([0, 1, 2, 0])], missing=[(0, 3)]),
            "no observed pair informs Match",
        ),
        (
            lambda: ge.fit(PATH, ["edges", Factor([*"aaab"])], missing=[(0, 3), (1, 3), (2, 3)]),
            "among the observed pairs, no edge touches the level 'b'",
        ),
        (lambda: ge.fit([PATH, ARCS], ["edges"]), "graph 0 is undirected and graph 1 is directed"),
        (lambda: ge.fit([labelled(PATH, x="aabb"), KITE], [Match("x")]), "in graph 1 .* node_data"),
        (
            lambda: ge.fit([labelled(PATH, x="aabb"), labelled(PATH, y="aabb")], [Factor("x")]),
            "in graph 1 .*'x'",
        ),
        (lambda: ge.fit([PATH, KITE], ["edges"], missing=GAPS), "a list with one for each"),
        (lambda: ge.fit([], ["edges"]), "at least one graph"),
        (lambda: ge.fit([PATH, KITE], ["edges"]).ensemble, ".ensembles"),
        (lambda: ge.fit([PATH, KITE], ["edges"]).predict([(0, 1)]), "graph=0"),
        (lambda: ge.fit(PATH, ["edges"]).predict([(1, 1)]), "no loops"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@slow
def test_a_level_that_only_some_graphs_have():
    graphs = [labelled(KITE, x="bbccbc"), labelled(HOUSE, x="abbac"), labelled(PATH, x="aaab")]
    union = ge.construct.union(*graphs)
    base = ge.GrandCanonical.like(union, 0, weight=Blocks([0] * 6 + [1] * 5 + [2] * 4, np.eye(3)))
    for term in (Factor("x"), Mixing("x", ["b", "a"])):
        apart, together = ge.fit(graphs, ["edges", term]), ge.fit(union, ["edges", term], base)
        assert apart.names == together.names and together.method == "exact"
        assert np.allclose([*apart.theta, apart.bic], [*together.theta, together.bic])


@slow
def test_mixing_has_no_term_for_pairs_that_cannot_occur():
    graphs = [labelled(graph, x="a" + "b" * (graph.n - 1)) for graph in (KITE, PATH)]
    fit = ge.fit(graphs, ["edges", Mixing("x")])
    assert fit.names == ["edges", "Mixing('x')[b-b]"]
    assert np.allclose(special.expit(np.cumsum(fit.theta)), [3 / 8, 7 / 13])


@slow
@pytest.mark.parametrize(
    "options",
    [
        {"weight": Blocks("aabbab", [[2, 0.5], [0.5, 1]])},
        {"weight": Pairs({(0, 4): 0, (0, 5): 0, (1, 2): 3})},
        {"weight": Tilt(PairSum(np.add.outer(range(6), range(6)) % 3), 0.7)},
        {"pinned": np.arange(7) < 2, "weight": Tilt(NodeSum(np.arange(6)), -0.2)},
    ],
)
def test_offsets_and_pins_are_fitted_exactly(options):
    base, terms = ge.GrandCanonical.like(KITE, 0.3, **options), ["edges", Match([0, 0, 0, 1, 1, 1])]
    truth, fit = (
        Truth([KITE], terms, [GAPS[:2]], [base]),
        ge.fit(KITE, terms, base, missing=GAPS[:2]),
    )
    assert_exact(fit, truth)
    pairs = [(0, 1), (0, 3), (0, 5), (2, 4), (4, 5)]
    assert np.allclose(fit.predict(pairs), [truth.probability(fit.theta, x) for x in pairs])


@slow
@pytest.mark.parametrize(("blocks", "size"), [(2, 20_000), (2000, 4)])
def test_blocks_need_no_list_of_all_pairs(blocks, size):
    n, block = blocks * size, np.arange(blocks * size) // size
    edges = np.arange(n).reshape(-1, 2)
    graph = ge.Graph(n, edges, edge_data={"na": np.arange(len(edges)) < 10})
    base = ge.GrandCanonical.like(graph, 0, weight=Blocks(block, np.eye(blocks)))
    fit, pairs = ge.fit(graph, ["edges"], base), blocks * math.comb(size, 2) - 10
    assert special.expit(fit.theta[0]) == pytest.approx((n / 2 - 10) / pairs)
    assert fit.bic - fit.aic == pytest.approx(math.log(pairs) - 2)


CASES = [
    ([KITE], ["edges", "triangles"], [GAPS]),
    ([ARCS], ["edges", "mutual", Gwesp(0.5, "otp")], [[(3, 0), (3, 2)]]),
    ([KITE, HOUSE, PATH], ["edges", Gwesp(0.5)], [[], [(0, 4), (1, 3)], []]),
]


@slow
@pytest.mark.parametrize(("graphs", "terms", "gaps"), CASES)
def test_small_graphs_are_listed(graphs, terms, gaps):
    truth, fit = Truth(graphs, terms, gaps), ge.fit(graphs, terms, missing=gaps)
    assert_exact(fit, truth)
    pairs = [(0, 1), (3, 0), (3, 1), (3, 2)]
    expected = [truth.probability(fit.theta, pair) for pair in pairs]
    assert np.allclose(fit.predict(pairs, graph=0), expected)


@slow
@pytest.mark.parametrize(("graphs", "terms", "gaps"), CASES)
def test_chains_find_the_same(graphs, terms, gaps, no_listing):
    truth, fit = Truth(graphs, terms, gaps), ge.fit(graphs, terms, missing=gaps, seed=1)
    assert_within_noise(fit, truth)
    pairs = [(0, 1), (3, 0), (3, 1), (3, 2)]
    expected = [truth.probability(fit.theta, pair) for pair in pairs]
    assert np.allclose(fit.predict(pairs, graph=0, seed=1), expected, atol=0.04)


@slow
def test_chains_and_listings_together(monkeypatch, tmp_path):
    graphs, terms, gaps = CASES[2]
    monkeypatch.setattr(listing, "_MAX_ITEMS", 2**10)
    fit = ge.fit(graphs, terms, missing=gaps, seed=1, workers=2)
    assert_within_noise(fit, Truth(graphs, terms, gaps))
    for _ in range(2):
        again = ge.fit(
            graphs, terms, missing=gaps, seed=1, workers=1, checkpoint=tmp_path / "saved"
        )
        assert np.array_equal(again.theta, fit.theta)


@slow
def test_a_fit_of_several_chains_can_pause(no_listing, monkeypatch):
    graphs, terms, gaps = CASES[2]
    fit = ge.fit(graphs, terms, missing=gaps, seed=1)
    monkeypatch.setattr(workers, "_LEG_SECONDS", 0.005)
    with ThreadPoolExecutor(1) as executor:
        again = ge.fit(graphs, terms, missing=gaps, seed=1, executor=executor)
    assert np.array_equal(again.theta, fit.theta)


@slow
def test_graphs_with_fixed_edges():
    graphs, terms = [KITE, HOUSE, PATH, ge.Graph(3, [])], ["triangles"]
    truth = Truth(graphs, terms, bases=list(map(ge.Canonical.like, graphs)))
    assert_exact(ge.fit(graphs, terms, ge.Canonical), truth)
    assert np.isfinite(ge.fit(graphs, terms, ge.Canonical, method="pseudo").errors).all()


@slow
def test_the_likelihood_on_a_base_with_dependent_edges(no_listing):
    base = ge.GrandCanonical.like(KITE, 0, weight=Within("max_degree", high=4))
    truth = Truth([KITE], ["edges"], [GAPS], [base])
    fit = ge.fit(KITE, ["edges"], base, missing=GAPS, seed=1)
    assert_within_noise(fit, truth)
    assert fit.predict(GAPS, seed=1) == pytest.approx(
        [truth.probability(fit.theta, pair) for pair in GAPS], abs=0.05
    )


@slow
def test_gaps_between_degrees_get_a_warning(no_listing):
    base = ge.GrandCanonical.like(HOUSE, 0, weight=lambda q: q != 3)
    fit = ge.fit(ge.Graph(5, PATH.edges), ["edges"], base, method="pseudo", missing=[(0, 4)])
    with pytest.warns(ge.ConvergenceWarning, match="filled in one at a time"):
        fit.predict([(0, 4)], seed=1)


@slow
@pytest.mark.parametrize("is_listed", [True, False])
def test_half_of_each_pair_tells_nothing_of_mutual_ties(is_listed, monkeypatch):
    monkeypatch.setattr(listing, "_MAX_ITEMS", 2**20 if is_listed else 0)
    graph = ge.Graph(4, [(0, 1), (1, 2), (0, 3)], directed=True)
    with pytest.raises(ValueError, match=r"observed pairs say next to nothing of .*mutual"):
        ge.fit(graph, ["edges", "mutual"], missing=np.tri(4, dtype=bool), seed=1)


@slow
def test_a_check_leaves_out_what_was_not_observed():
    fit = ge.fit([KITE, ge.Graph(9, KITE.edges)], ["edges"], missing=[GAPS, GAPS[:1]])
    edges = fit.check("edges", seed=1)
    assert edges.observed == 14 and abs(edges.mean - 14) < laws.SIGMAS * edges.error
    assert edges.std == pytest.approx(math.sqrt(14 * (1 - 14 / 46)), rel=0.12)
    assert "unobserved pairs left out" in str(fit.check(seed=1))


@slow
@pytest.mark.parametrize(
    ("kind", "space"),
    [
        *itertools.product([GuidedAddRemove, ClosingAddRemove], [Space(4), Space(3, True)]),
        (GuidedAddRemove, Space(4, bipartite=2)),
    ],
)
def test_the_guided_move_keeps_the_balance(kind, space):
    classes = np.array([0, 0, 1, 2])[: space.n]
    probabilities = np.array([[0.1, 0.5, 0.2], [0.3, 0.9, 0.01], [0.2, 0.4, 0.6]])
    probabilities = probabilities[: classes.max() + 1, : classes.max() + 1]
    size = (2, 2) if space.bipartite else space.n
    for pairs in (None, space.pairs(np.arange(space.n_pairs))):
        move = kind(space, classes, probabilities, pairs)
        proof = ge.transition_matrix(
            ge.GrandCanonical(size, 0.4, directed=space.directed, moves=move)
        )
        assert proof.balance_error < 1e-15 and proof.matrix.diagonal().max() < 1


@slow
@pytest.mark.parametrize("paths", [None, "otp", "itp", "osp", "isp"])
def test_rows_of_bits_give_the_chain_of_the_statistics(paths):
    tilts = [Tilt(Gwesp(0.6, paths), 0.5), Tilt(Gwdsp(0.3, paths), -0.1)]
    tilts += [Tilt("mutual", 1.0)] if paths else []
    (merged,) = with_partner_rows(tilts, Space(70, directed=bool(paths)))
    base = ge.GrandCanonical(
        70, 2.0, directed=bool(paths), moves=[ge.moves.AddRemove(), ge.moves.TMove()]
    )
    ends = []
    for factors in (tilts, [merged]):
        chain = base.metropolis_sampler.times(*factors).chain(np.random.SeedSequence(1))
        chain.advance(20_000)
        ends.append(chain.edges)
    assert np.array_equal(*ends)


def test_from_the_shell(tmp_path, capsys):
    files = [str(tmp_path / name) for name in ("first.csv", "second.txt")]
    (tmp_path / "first.csv").write_text(",a,b,c\na,0,1,NA\nb,1,0,0\nc,NA,0,0\n")
    ge.write([KITE, PATH], files[1])
    main(["fit", *files, "--missing", "--term", "edges", "--json"])
    assert json.loads(capsys.readouterr().out)["theta"] == pytest.approx([math.log(11 / 12)])


@slow
@pytest.mark.parametrize(("graphs", "terms", "gaps"), CASES[:2])
def test_scores_of_unobserved_pairs_have_the_mean_zero(graphs, terms, gaps):
    (network,) = ge.fit(graphs, terms, missing=gaps)._model.networks
    batch, logs = listing.every_graph(network, imputed=True)
    theta = np.linspace(-0.6, 0.5, len(terms))
    scores = Scores.of(network.graph, network.base, network.terms, network.unobserved)
    sums = scores.on_batch(theta, theta[::-1].copy(), batch)
    probabilities = special.softmax(logs + network.terms.excess(batch) @ theta)
    assert sums[:, :5].any(axis=0).all() and abs(probabilities @ sums).max() < 1e-10
