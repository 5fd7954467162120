"""Law, balance and reach of spins and signs, against brute force."""

import itertools
import math

import numpy as np
import pytest

import graphens as ge
from tests import laws, spin_laws
from tests.spin_laws import graphs_of, ising, potts, sign_weights, spin_weights

W, M, slow = ge.weights, ge.moves, pytest.mark.slow

PAW = ((0, 1), (0, 2), (1, 2), (2, 3))
TANGLE = ((0, 0), (0, 1), (0, 1), (1, 2), (2, 1), (2, 3))  # with direction
FEUD = ((0, 1), (0, 2), (1, 0), (1, 2), (1, 3), (2, 3), (3, 3))
K4 = tuple(itertools.combinations(range(4), 2))
PSEUDO = {"loops": True, "multi": True}


class Frustration(ge.observables.Statistic):
    """Edges whose ends agree at an even spin. It has no change, so it is recounted."""

    def value(self, graph):
        total = 0
        for u, v in graph.edges:
            total += graph.spin(u) == graph.spins[v] == 0
        return total


class Glass(W.Weight):
    traits = ge.Traits(can_be_zero=False)

    def spin_change(self, graph, u, s):
        around = 0
        for w in graph.neighbors(u):
            around += graph.sign(u, w) * graph.spin(w)
        return 0.4 * (s - graph.spin(u)) * around

    def sign_change(self, graph, u, v):
        return -0.8 * graph.sign(u, v) * graph.spin(u) * graph.spin(v)

    def log_weight(self, graph):
        return 0.4 * (graph.signs * graph.spins[graph.edges].prod(axis=1)).sum()


class PlainIsing(W.Weight):
    def log_weight(self, graph):
        return 0.3 * sum(graph.spin(u) * graph.spin(v) for u, v in graph.edges)


class Drag(M.Move):
    """An end jumps to a uniform node, and a uniform node's spin goes up or down by 1."""

    def propose(self, graph, rng, edit):
        row, u, _ = graph.random_edge(rng)
        w = rng.below(graph.n)
        if rng.chance(0.5):
            edit.remove(row)
            edit.add(u, rng.below(graph.n))
        edit.set_spin(w, graph.spin(w) + rng.below(3) - 1)
        return 1.0


def triangles(edges):
    return len(spin_laws.triangle_products(4, edges, [1] * len(edges)))


def case(name, build, weights, *marks):
    return pytest.param(build, weights, id=name, marks=marks)


def spins_on(edges, *arguments, directed=False, **options):
    return lambda: ge.Spins(ge.Graph(4, edges, directed=directed), *arguments, **options)


def signs_on(edges, directed=False, **options):
    heider = W.Tilt("signed_triangles", 0.5)
    return lambda: ge.Signs(ge.Graph(4, edges, directed=directed), heider, **options)


def glass_weights():
    return {
        (PAW, s, signs): math.exp(0.4 * sum(j * s[u] * s[v] for j, (u, v) in zip(signs, PAW)))
        for s in itertools.product((-1, 1), repeat=4)
        for signs in itertools.product((-1, 1), repeat=4)
    }


CASES = [
    case("ising", spins_on(PAW, W.Ising(0.6)), spin_weights({PAW: 1}, 4, ising(0.6))),
    case("antiferro", spins_on(PAW, W.Ising(-0.6)), spin_weights({PAW: 1}, 4, ising(-0.6))),
    case(
        "three values, loops, repeats, arcs",
        spins_on(TANGLE, W.Ising(0.3), directed=True, values=(-1, 0, 2)),
        spin_weights({TANGLE: 1}, 4, ising(0.3), (-1, 0, 2)),
    ),
    case("signs", signs_on(K4), sign_weights(4, K4, 0.5)),
    case("opposite arcs", signs_on(FEUD, True), sign_weights(4, FEUD, 0.5)),
    case(
        "field",
        spins_on(PAW, W.Ising(0.4, -0.3)),
        spin_weights({PAW: 1}, 4, ising(0.4, -0.3)),
        slow,
    ),
    *(
        case(
            f"potts {k}",
            spins_on(TANGLE, W.Potts(k), directed=True, values=range(3)),
            spin_weights({TANGLE: 1}, 4, potts(k), range(3)),
            slow,
        )
        for k in (0.7, -0.7)
    ),
    case(
        "free flips", spins_on(PAW, moves=M.SpinFlip()), spin_weights({PAW: 1}, 4, ising(0)), slow
    ),
    case(
        "exchange",
        spins_on(PAW, W.Ising(0.6), moves=M.SpinExchange()),
        spin_weights({PAW: 1}, 4, ising(0.6), total=0),
        slow,
    ),
    case("sign exchange", signs_on(K4, moves=M.SignExchange()), sign_weights(4, K4, 0.5, 0), slow),
    case(
        "a gap in the magnetization",
        spins_on(PAW, W.Ising(0.2) * W.Within("abs_magnetization", low=0.9)),
        spin_weights({PAW: 1}, 4, lambda e, s: 0.8 if abs(sum(s)) == 4 else -math.inf),
        slow,
    ),
    case(
        "a user's glass, both moving",
        lambda: ge.Spins(ge.Signs(ge.Graph(4, PAW)), Glass()),
        glass_weights(),
        slow,
    ),
    case(
        "canonical",
        lambda: ge.Spins(ge.Canonical(4, 3), W.Ising(0.5)),
        spin_weights(graphs_of(4, [3]), 4, ising(0.5)),
        slow,
    ),
    case(
        "directed pseudographs",
        lambda: ge.Spins(ge.Canonical(3, 2, directed=True, **PSEUDO), W.Ising(0.5)),
        spin_weights(graphs_of(3, [2], directed=True, **PSEUDO), 3, ising(0.5)),
        slow,
    ),
    case(
        "bipartite",
        lambda: ge.Spins(ge.Canonical((2, 2), 2), W.Ising(0.5)),
        spin_weights(graphs_of((2, 2), [2]), 4, ising(0.5)),
        slow,
    ),
    case(
        "degrees",
        lambda: ge.Spins(ge.Microcanonical([3, 2, 2, 1], **PSEUDO), W.Ising(0.5)),
        spin_weights(graphs_of(4, [4], degrees=(3, 2, 2, 1), **PSEUDO), 4, ising(0.5)),
        slow,
    ),
    case(
        "grand-canonical, with its own weight",
        lambda: ge.Spins(ge.GrandCanonical(4, 0.5, weight=W.Triangles(0.4)), W.Ising(0.5)),
        spin_weights(
            graphs_of(4, range(7), 0.5), 4, lambda e, s: ising(0.5)(e, s) + 0.4 * triangles(e)
        ),
        slow,
    ),
    case(
        "trees, exchanging",
        lambda: ge.Spins(ge.Trees(4), W.Potts(0.8), moves=M.SpinExchange()),
        spin_weights({e: 1 for e in graphs_of(4, [3]) if not triangles(e)}, 4, potts(0.8), total=0),
        slow,
    ),
    case(
        "a user's move and statistic",
        lambda: ge.Spins(
            ge.Canonical(3, 2), W.Tilt(Frustration(), 0.7), values=range(3), moves=Drag()
        ),
        spin_weights(
            graphs_of(3, [2]), 3, lambda e, s: 0.7 * sum(s[u] == s[v] == 0 for u, v in e), range(3)
        ),
        slow,
    ),
    case(
        "a user's weight without changes",
        lambda: ge.Spins(ge.Canonical(3, 2), PlainIsing()),
        spin_weights(graphs_of(3, [2]), 3, ising(0.3)),
        slow,
    ),
]


@pytest.mark.parametrize(("build", "weights"), CASES)
def test_law_balance_and_reach(build, weights):
    ensemble, law = build(), laws.normalized(weights)
    assert ge.enumerate_graphs(ensemble).log_z == pytest.approx(math.log(sum(weights.values())))
    chain = ge.transition_matrix(ensemble)
    chances = np.array([law[spin_laws.key(graph)] for graph in chain.graphs])
    flow = chances[:, None] * chain.matrix
    assert len(chances) == len(law) and abs(flow - flow.T).max() < 1e-12
    assert chain.irreducible and chain.period == 1
    # A rehearsal builds its lists afresh, so only a real run tests their upkeep.
    graphs = ensemble.samples(10_000, seed=1, thin=math.ceil(8 / chain.spectral_gap), burn_in=1000)
    assert laws.p_value(map(spin_laws.key, graphs), law) > laws.LEVEL


def quenched_law(graphs, weights_on):
    return {
        state: chance * p
        for edges, chance in laws.normalized(graphs).items()
        for state, p in laws.normalized(weights_on(edges)).items()
    }


@pytest.mark.slow
def test_quenched_graphs_keep_their_own_law():
    law = quenched_law(graphs_of(3, range(4)), lambda e: spin_weights({e: 1}, 3, ising(0.9)))
    ensemble = ge.Spins(ge.GrandCanonical(3, 0), W.Ising(0.9), quenched=True)
    assert laws.p_value(map(spin_laws.key, ensemble.samples(1500, seed=1)), law) > laws.LEVEL
    exact = ge.enumerate_graphs(ensemble)
    assert dict(zip(map(spin_laws.key, exact.graphs), exact.probabilities)) == pytest.approx(law)

    run = ge.measure(ensemble, ["alignment", "edges"], chains=100, draws=200, seed=1)
    edges, alignment = run["edges"], run["alignment"]
    assert not np.ptp(edges.trace, axis=1).any() and edges.susceptibility.mean == 0
    assert alignment.error == pytest.approx(alignment.trace.mean(axis=1).std(ddof=1) / 10)
    assert abs(alignment.mean - exact.mean("alignment")) < 5 * alignment.error
    with pytest.warns(UserWarning, match="gives no error"):
        ge.measure(ensemble, "alignment", chains=1, seed=1)


def test_few_quenched_graphs_cannot_undercut_the_thermal_error():
    """Every draw of this base is a triangle, so the chains differ by thermal noise alone."""
    ensemble = ge.Spins(ge.Microcanonical([2] * 3), W.Ising(0.3), quenched=True)
    thermal = ge.measure(ge.Spins(ensemble.sample(seed=0), W.Ising(0.3)), "alignment", seed=0)
    errors = [ge.measure(ensemble, "alignment", seed=k)["alignment"].error for k in range(20)]
    assert min(errors) > 0.7 * thermal["alignment"].error


@pytest.mark.slow
def test_quenched_signs():
    ensemble = ge.Signs(ge.Canonical(4, 5), W.Tilt("signed_triangles", 0.5), quenched=True)
    law = quenched_law(graphs_of(4, [5]), lambda edges: sign_weights(4, edges, 0.5))
    assert laws.p_value(map(spin_laws.key, ensemble.samples(1500, seed=1)), law) > laws.LEVEL


def test_the_null_permutes_the_signs_exactly():
    graph = ge.Graph(4, K4, edge_data={"weight": [2, -1, 0.5, 1, -3, 1]})
    null, law = ge.Signs.like(graph), laws.normalized(sign_weights(4, K4, 0, total=2))
    assert null.sampler.route == "direct"
    assert laws.p_value(map(spin_laws.key, null.samples(5000, seed=1)), law) > laws.LEVEL
    free = laws.normalized(spin_weights({K4: 1}, 4, ising(0), range(3)))
    drawn = ge.Spins(graph, values=range(3)).samples(5000, seed=1)
    assert laws.p_value(map(spin_laws.key, drawn), free) > laws.LEVEL


def test_published_values():
    annealed = ge.enumerate_graphs(ge.Spins(ge.GrandCanonical(5, 1), W.Ising(0.5)))
    found = annealed.log_z, annealed.mean("abs_magnetization"), annealed.mean("edges")
    assert found == pytest.approx((6.965954, 0.518090, 2.999364), abs=1e-6)
    assert found == pytest.approx(spin_laws.annealed_ising(5, math.exp(-1), 0.5))
    heider = ge.enumerate_graphs(ge.Signs(ge.Gnm(5, 10).sample(), W.Tilt("signed_triangles", 0.3)))
    assert (heider.mean("signed_triangles"), heider.log_z) == pytest.approx((3.457852, 7.416137))
