"""The models of blocks, types and degrees, against their exact laws and against igraph."""

import itertools
import math
import random
from collections import Counter

import numpy as np
import pytest

import graphens as ge
from graphens.ensembles.chung_lu import ChungLu
from graphens.ensembles.erdos_renyi import Gnm, Gnp
from graphens.ensembles.sbm import SBM
from graphens.models.configuration import Configuration, RandomRegular
from graphens.models.correlated import Correlated, correlated_pair
from graphens.models.dot_product import DotProduct
from graphens.models.nested_blocks import HierarchicalSBM, Islands
from graphens.models.preference import AsymmetricPreference, Preference
from graphens.models.static_fitness import StaticFitness, StaticPowerLaw
from tests import laws
from tests.pair_laws import assert_draws, assert_same_law, bernoulli

pytestmark = pytest.mark.slow

P = [[0.7, 0.2], [0.2, 0.4]]
ARCS = [[0.7, 0.1, 0.9], [0.3, 0.5, 0]]
JOINT = [[1, 0, 2], [3, 1, 0]]


def mixture(parts):
    law = Counter()
    for share, part in parts:
        for edges, chance in part.items():
            law[edges] += share * chance
    return laws.normalized(law)


def test_hierarchical_sbm():
    block = [0, 1, 1, 2, 2]
    table = [[0, 0.8, 0.1], [0.8, 0.3, 0.1], [0.1, 0.1, 1]]
    model = HierarchicalSBM([[1, 2], [2]], [[[0, 0.8], [0.8, 0.3]], [[1]]], 0.1)
    assert_draws(model, bernoulli(laws.node_pairs(5), lambda u, v: table[block[u]][block[v]]))
    alike = HierarchicalSBM([1, 1], P, 0.6, groups=2)
    assert_draws(
        alike, bernoulli(laws.node_pairs(4), lambda u, v: 0.2 if u // 2 == v // 2 else 0.6)
    )
    assert alike.sample(seed=1).node_data["group"].tolist() == [0, 0, 1, 1]


def test_islands():
    law = bernoulli(laws.node_pairs(4), lambda u, v: 0.3 if u // 2 == v // 2 else 0.5)
    law = {edges: p for edges, p in law.items() if sum(u < 2 <= v for u, v in edges) == 2}
    assert_draws(Islands(2, 2, 0.3, 2), laws.normalized(law))
    ends = np.sort(Islands(4, 5, 0, 3).sample(seed=1).edges // 5).tolist()
    assert Counter(map(tuple, ends)) == dict.fromkeys(laws.node_pairs(4), 3)


def test_preference():
    def given(t):
        law = bernoulli(laws.node_pairs(3, loops=True), lambda u, v: P[t[u]][t[v]])
        return 3 ** sum(t), {(t, edges): p for edges, p in law.items()}

    graphs = Preference(3, [1, 3], P, loops=True).samples(3000, seed=1)
    outcomes = ((tuple(graph.node_data["type"]), laws.key(graph)) for graph in graphs)
    law = mixture(map(given, itertools.product(range(2), repeat=3)))
    assert laws.p_value(outcomes, law) > laws.LEVEL
    fixed = Preference(5, [2, 3], np.eye(2), fixed_sizes=True).sample(seed=1)
    assert fixed.degrees.tolist() == [1, 1, 2, 2, 2]


def test_asymmetric_preference():
    def given(types):
        law = bernoulli(laws.node_pairs(3, True), lambda u, v: ARCS[types[u][0]][types[v][1]])
        return math.prod(JOINT[r][s] for r, s in types), law

    law = mixture(map(given, itertools.product(np.ndindex(2, 3), repeat=3)))
    assert_draws(AsymmetricPreference(3, JOINT, ARCS), law, 3000)


@pytest.mark.parametrize("directed", [False, True])
def test_correlated(directed):
    graph = ge.Graph(3, [(0, 1), (2, 1)], directed=directed, names="abc")
    moved = {(2, 0), (1, 0)} if directed else {(0, 2), (0, 1)}
    law = bernoulli(laws.node_pairs(3, directed), lambda *pair: 0.4 * (pair in moved) + 0.6 * 0.3)
    model = Correlated(graph, 0.4, 0.3, permutation=[1, 2, 0])
    assert_draws(model, law)
    assert model.sample(seed=1).names == tuple("bca")


def test_correlated_pair():
    first, second = (set(laws.key(graph)) for graph in correlated_pair(200, 0.6, 0.2, seed=1))
    both = 0.2**2 + 0.6 * 0.2 * 0.8
    law = {2: both, 1: 2 * (0.2 - both), 0: 0.6 + both}
    outcomes = ((pair in first) + (pair in second) for pair in laws.node_pairs(200))
    assert laws.p_value(outcomes, law) > laws.LEVEL


@pytest.mark.parametrize("directed", [False, True])
def test_dot_product(directed):
    x = np.array([[0.9, 0.3], [0.2, 0.7], [1.1, -0.4], [-0.1, 0.3]])[: 4 - directed]
    law = bernoulli(laws.node_pairs(len(x), directed), lambda u, v: np.clip(x[u] @ x[v], 0, 1))
    with pytest.warns(UserWarning, match="clipped"):
        assert_draws(DotProduct(x, directed=directed), law)


def test_configuration_and_regular_graphs():
    terms = {
        edges: laws.stub_factor(edges)
        for edges in laws.edge_lists(3, 3, loops=True, multi=True)
        if laws.degrees_of(edges, 3) == (2, 2, 2)
    }
    assert_draws(Configuration([2, 2, 2]), laws.normalized(terms))
    cubic = [edges for edges in laws.edge_lists(6, 9) if laws.degrees_of(edges, 6) == (3,) * 6]
    for model in (RandomRegular(6, 3), Configuration([3] * 6, loops=False, multi=False)):
        assert_draws(model, dict.fromkeys(cubic, 1 / len(cubic)))


def one_by_one(out, into, m, directed, loops, multi):
    """The law of adding edges in turn, each drawn again until it is allowed."""
    law = {(): 1.0}
    for _ in range(m):
        steps = []
        for edges, chance in law.items():
            picks = Counter()
            for u, v in laws.node_pairs(len(out), True, loops):
                pair = (u, v) if directed else (min(u, v), max(u, v))
                picks[tuple(sorted((*edges, pair)))] += (
                    out[u] * into[v] * (multi or pair not in edges)
                )
            steps.append((chance, laws.normalized(picks)))
        law = mixture(steps)
    return law


@pytest.mark.parametrize("fitness", [(1, 2.1, 2, 0.3), (1e30, 1, 2, 0)])
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("loops", [False, True])
@pytest.mark.parametrize("multi", [False, True])
def test_static_fitness(fitness, directed, loops, multi):
    into = (fitness[0], 3, 0, 1) if directed else None
    law = one_by_one(fitness, into or fitness, 2, directed, loops, multi)
    assert_draws(StaticFitness(fitness, 2, into, loops=loops, multi=multi), law, 4000)


def test_static_fitness_fills_the_rarest_pairs_too():
    assert StaticFitness(10.0 ** -np.arange(0, 300, 10), 435).sample(seed=1).simplified().m == 435


def test_static_power_law():
    out, into = np.arange(1, 4) ** -0.5, 1 / np.arange(1, 4)
    parts = ((1, one_by_one(out, p, 2, True, False, False)) for p in itertools.permutations(into))
    assert_draws(StaticPowerLaw(3, 2, 3, 2, finite_size_correction=False), mixture(parts), 1500)


W = [1, 2, 2]  # igraph's Python package cuts the fractions off Chung-Lu weights
TRIAL_STATES = {
    "gnp": (lambda: Gnp(3, 0.3, loops=True), lambda g: g.Erdos_Renyi(3, p=0.3, loops=True)),
    "gnm": (lambda: Gnm(3, 2, loops=True), lambda g: g.Erdos_Renyi(3, m=2, loops=True)),
    "chung_lu": (lambda: ChungLu(W, loops=True), lambda g: g.Chung_Lu(W)),
    "sbm": (
        lambda: SBM([2, 1], P, loops=True, multi=True),
        lambda g: g.SBM(P, [2, 1], allowed_edge_types="all"),
    ),
    "preference": (lambda: Preference(4, [1, 2], P), lambda g: g.Preference(4, [1, 2], P)),
    "asymmetric": (
        lambda: AsymmetricPreference(3, JOINT, ARCS),
        lambda g: g.Asymmetric_Preference(3, JOINT, ARCS),
    ),
    "configuration": (
        lambda: Configuration([3, 2, 1, 2]),
        lambda g: g.Degree_Sequence([3, 2, 1, 2]),
    ),
    "fitness": (
        lambda: StaticFitness(W, 3, loops=True),
        lambda g: g.Static_Fitness(3, W, allowed_edge_types="loops"),
    ),
}


@pytest.fixture
def igraph():
    module = pytest.importorskip("igraph")
    module.set_random_number_generator(random.Random(1))
    yield module.Graph
    module.set_random_number_generator(random)


@pytest.mark.parametrize("name", TRIAL_STATES)
def test_same_law_as_igraph(name, igraph):
    ours, theirs = TRIAL_STATES[name]
    peers = (laws.key(ge.as_graph(theirs(igraph))) for _ in range(3000))
    assert_same_law(map(laws.key, ours().samples(3000, seed=1)), peers)


@pytest.mark.parametrize("corrected", [False, True])
def test_power_law_has_igraphs_fitnesses_in_reverse(corrected, igraph):
    ours = StaticPowerLaw(30, 10**5, 2.2, loops=True, multi=True, finite_size_correction=corrected)
    theirs = igraph.Static_Power_Law(30, 10**5, 2.2, -1, "all", corrected).get_edgelist()
    assert_same_law(ours.sample(seed=1).edges.ravel().tolist(), (29 - np.ravel(theirs)).tolist())


@pytest.mark.parametrize("n", [0, 1])
def test_no_pairs(n):
    for model in (
        HierarchicalSBM([1], [[1]], 1, groups=n),
        Islands(n, 1, 1, 1),
        Preference(n, None, P),
        AsymmetricPreference(n, None, ARCS),
        Correlated(ge.Graph(n, []), 0.5),
        DotProduct(np.ones((n, 2))),
        Configuration([0] * n),
        RandomRegular(n, 0),
        StaticFitness([1] * n, 0),
        StaticPowerLaw(n, 0, 2.5, math.inf),
    ):
        assert [(graph.n, graph.m) for graph in model.samples(3, seed=1)] == [(n, 0)] * 3
        assert repr(model).startswith(type(model).__name__)


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: HierarchicalSBM([1, 2], P, 0.1), "groups="),
        (lambda: Islands(2, 2, 0.5, 5), "at most 4"),
        (lambda: Preference(4, [1, 2, 3], P), "shape"),
        (lambda: Preference(4, [0, 0], P), "above 0"),
        (lambda: Preference(4, [1, 2], P, fixed_sizes=True), "sum to n=4"),
        (lambda: Correlated([(0, 1), (0, 1)], 0.5), "simplified"),
        (lambda: Correlated([(0, 1)], 0.5, permutation=[0, 0]), "once"),
        (lambda: DotProduct([[math.nan]]), "finite"),
        (lambda: Configuration([20] * 100, multi=False), "Microcanonical"),
        (lambda: RandomRegular(5, 3), "odd"),
        (lambda: StaticFitness([1, 1, 0], 2), "1 pairs"),
        (lambda: StaticPowerLaw(10, 5, 1.5), "exponent"),
    ],
)
def test_bad_input(build, cause):
    with pytest.raises(ValueError, match=cause):
        build()
