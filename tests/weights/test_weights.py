import math

import numpy as np
import pytest

import graphens as ge
from graphens import weights
from tests import laws

N = 25
_TABLE = np.random.default_rng(0).uniform(0.5, 2, (N, N))
WEIGHTS = {
    "degree": weights.Degree(lambda q: (q + 1) ** 1.5, direction="total"),
    "subgraphs": weights.Triangles(0.2) * weights.TwoStars(-0.1),
    "correlation": weights.DegreeCorrelation(lambda a, b: 1 / (1 + abs(a - b))),
    "pairs": weights.Pairs(_TABLE + _TABLE.T),
    "listed pairs": weights.Pairs({(u, (3 * u + 1) % N): 2.5 for u in range(N)}),
    "connected": weights.Connected(),
}


@pytest.mark.slow
@pytest.mark.parametrize("space", [{}, {"directed": True, "loops": True, "multi": True}])
@pytest.mark.parametrize("name", WEIGHTS)
def test_the_change_equals_the_value_from_scratch(name, space):
    weight = WEIGHTS[name]
    chain = ge.Canonical(N, 30 if name == "connected" else 70, weight=weight, **space).chain(seed=1)
    changed = 0
    for _ in range(150):
        before, step = chain.step(7).graph, chain.explain()
        edges = list(map(tuple, before.edges.tolist()))
        for edge in step.removed:
            edges.remove(edge)
        proposed = ge.Graph(N, edges + list(step.added), directed=before.directed)
        is_step = proposed.m == before.m and proposed != before and len(step.added) < 3
        if is_step and (space or proposed == proposed.simplified()):
            expected = min(math.exp(weight.log_weight(proposed) - weight.log_weight(before)), 1)
            assert step.probability == pytest.approx(expected, rel=1e-9)
            changed += expected < 1
    assert changed


def test_all_forms_of_p_agree():
    forms = [
        weights.Degree(math.factorial),
        weights.Degree([1, 1, 2, 6]),
        weights.Degree(log_p=lambda q: math.lgamma(q + 1)),
        weights.Degree(ratio=lambda q: q + 1),
        weights.Degree(ratio=(1, 2, 3)),
        weights.DegreeDistribution(lambda q: 1),
    ]
    star = ge.Graph(5, [(0, 1), (0, 2), (0, 3), (1, 2)])
    assert [form.log_weight(star) for form in forms] == pytest.approx([math.log(24)] * 6)


@pytest.mark.slow
def test_one_function_for_each_direction_is_their_product():
    pair = ge.Canonical(3, 3, directed=True, weight=(lambda q: q + 1, lambda q: 3.0 ** -(q * q)))
    joint = ge.Canonical(3, 3, directed=True, weight=lambda i, o: (i + 1) * 3.0 ** -(o * o))
    assert ge.transition_matrix(pair).matrix == pytest.approx(ge.transition_matrix(joint).matrix)


@pytest.mark.parametrize(
    ("p", "message"),
    [
        (lambda q: math.nan if q == 3 else 1, "q=3 is nan"),
        (lambda q: 2 - q, "q=3 is -1"),
        (lambda q: 1 / q, "q=0 raised ZeroDivisionError"),
        (lambda q: None, "q=0 is None"),
        (lambda q: math.inf, "q=. is infinite"),
    ],
)
def test_a_fault_in_p_is_reported_with_its_degree(p, message):
    with pytest.raises(ValueError, match=message):
        ge.Canonical(6, 6, weight=p).sample(seed=1)


def test_p_is_called_only_for_degrees_in_reach():
    asked = set()
    ge.Canonical(5, 8, weight=lambda q: asked.add(q) or 1).sample(seed=1)
    assert asked == {2, 3, 4}


@pytest.mark.slow
def test_overflow_matters_only_if_the_chain_gets_there():
    def p(q):
        return float(math.factorial(q))

    assert ge.Canonical(1000, 500, weight=p).chain(seed=1).sweep(20).graph.m == 500
    with pytest.raises(ValueError, match="q=171 is infinite or overflows; give its logarithm"):
        ge.Canonical(10, 500, loops=True, multi=True, weight=p).chain(seed=1).step(10**7)


def test_the_table_grows_with_a_hub():
    ensemble = ge.Canonical(
        3,
        3000,
        loops=True,
        multi=True,
        weight=weights.DegreeDistribution(lambda q: 1.0001 ** (q * q / 9)),
    )
    assert ensemble.chain(seed=1).step(10**6).graph.degrees.max() > 5000


@pytest.mark.slow
def test_forbidden_pairs_and_blocks_are_avoided_and_all_else_is_reached():
    # Only the edges of a hexagon are allowed, and its two matchings share none.
    ring = {(u, v): float((v - u) % 6 in (1, 5)) for u, v in laws.node_pairs(6)}
    for weight, count in [
        (weights.Pairs(ring), 2),
        (weights.Blocks("aaabbb", lambda r, s: r != s), 6),
    ]:
        ensemble = ge.Microcanonical([1] * 6, weight=weight)
        chain = ge.transition_matrix(ensemble)
        assert (len(chain.graphs), chain.irreducible) == (count, True)
        assert chain.balance_error < 1e-12
        assert weight.log_weight(ensemble.sample(seed=1)) == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    "ensemble",
    [
        ge.Microcanonical([2] * 300, weight=weights.Connected()),
        ge.Microcanonical([1] * 200 + [4] * 100, weight=weights.Connected()),
        ge.Canonical(300, 299, weight=weights.Connected()),
        ge.Canonical((100, 200), 299, weight=weights.Connected()),
        ge.Canonical(300, 299, directed=True, weight=weights.Connected()),
        ge.GrandCanonical(300, 8.0, weight=weights.Connected()),
    ],
)
@pytest.mark.usefixtures("shared_loop")
def test_barely_connected_ensembles_get_a_start_and_stay_connected(ensemble):
    chain = ensemble.chain(seed=1)
    start, later = chain.graph, chain.step(20_000).graph
    assert start != later
    assert ge.observables.components(start) == ge.observables.components(later) == 1


@pytest.mark.parametrize(
    ("weight", "options", "message"),
    [
        (lambda q: 1, {"directed": True}, "direction="),
        (lambda i, o: 1, {}, "directed=True"),
        (weights.Reciprocity(1), {}, "directed"),
        (weights.DegreeCorrelation(lambda a, b: a), {}, "symmetric"),
        (weights.Blocks([0, 1, 0, 1, 1], [[1, 2], [3, 1]]), {}, "symmetric"),
        (weights.Blocks([0, 1], [[1, 2], [2, 1]]), {}, "each of 5 nodes"),
        (weights.Pairs({(0, 5): 1}), {}, "node 5"),
        (weights.Connected(), {}, "at least 4 edges"),
    ],
)
def test_a_weight_that_does_not_fit_is_refused(weight, options, message):
    with pytest.raises(ValueError, match=message):
        ge.Canonical(5, 3, weight=weight, **options)
