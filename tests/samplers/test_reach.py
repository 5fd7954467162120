"""Default sampling reaches every graph of positive weight, or says that it may not."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import graphens as ge
from graphens import weights
from tests import laws


def is_even(q):
    return q % 2 == 0


class EvenDegrees(weights.Weight):
    def after_edit(self, graph, edit):
        for u in range(graph.n):
            if graph.degree(u) % 2:
                return -math.inf
        return 0.0

    def log_weight(self, graph):
        return -math.inf if (graph.degrees % 2).any() else 0.0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("ensemble", "count"),
    [
        (ge.Canonical(6, 6, weight=weights.DegreeCorrelation(lambda a, b: a == b)), 85),
        (ge.Canonical(5, 4, weight=is_even), 15),
        (ge.GrandCanonical(5, 0.3, weight=is_even), 64),
        (ge.Canonical(6, 5, weight=lambda q: q in (1, 3)), 90),
        (ge.GrandCanonical(5, 0.3, weight=EvenDegrees()), 64),
    ],
)
def test_spaces_that_plain_moves_split(ensemble, count):
    result = ge.validate(ensemble, draws=12_000, up_to_isomorphism=False, seed=1)
    assert result.passed
    assert (result.sampled > 0).sum() == count


@pytest.mark.slow
def test_the_matrix_sums_over_detours():
    proof = ge.transition_matrix(ge.Canonical(5, 4, weight=lambda q: is_even(q) * (q + 1e-3)))
    assert proof.irreducible and proof.period == 1 and proof.balance_error < 1e-14
    assert np.allclose(proof.matrix.sum(axis=1), 1)


@st.composite
def constraints(draw):
    """Zeros in p(q), barred pairs and pins, laid round a graph so that one at least is allowed."""
    n = draw(st.integers(4, 6))
    pairs = laws.node_pairs(n)
    edges = sorted(draw(st.sets(st.sampled_from(pairs), min_size=2, max_size=7)))
    degrees = laws.degrees_of(edges, n)
    p = [draw(st.sampled_from([1, 2] if q in degrees else [0, 0, 1])) for q in range(n)]
    barred = draw(st.sets(st.sampled_from(pairs), max_size=4)) - set(edges)
    pins = draw(st.sets(st.sampled_from(edges), max_size=1))
    return n, edges, p, barred, pins


@pytest.mark.slow
@settings(max_examples=10)
@given(constraints())
def test_random_hard_constraints_against_brute_force(case):
    n, edges, p, barred, pins = case
    law = laws.normalized(
        {
            graph: math.prod(p[q] for q in laws.degrees_of(graph, n))
            for graph in laws.edge_lists(n, len(edges))
            if pins <= set(graph) and not barred & set(graph)
        }
    )
    assume(1 < len(law) <= 60)
    weight = weights.Degree(p) * weights.Pairs(dict.fromkeys([*barred, (0, 0)], 0))
    pinned = np.array([edge in pins for edge in edges])
    ensemble = ge.Canonical.like(ge.Graph(n, edges), weight=weight, pinned=pinned)
    graphs = list(ensemble.samples(math.ceil(25 / min(law.values())), seed=1))
    assert set(map(laws.key, graphs)) == set(law)
    laws.assert_law(graphs, law)


@pytest.mark.slow
def test_even_graphs_beyond_enumeration_follow_the_ising_model():
    """Σ x^m over even graphs is, but for a factor, Σ ∏ (1 + x s_u s_v) over spins."""
    n, x = 14, math.exp(-1.5)
    unlike = np.array([k * (n - k) for k in range(n + 1)])
    like = math.comb(n, 2) - unlike
    terms = [math.comb(n, k) for k in range(n + 1)] * (1 + x) ** like * (1 - x) ** unlike
    mean = terms @ (like * x / (1 + x) - unlike * x / (1 - x)) / terms.sum()
    run = ge.measure(ge.GrandCanonical(n, 1.5, weight=is_even), "edges", draws=400, seed=1)
    laws.assert_near(run["edges"], mean)


@pytest.mark.slow
def test_detours_that_are_taken_back_keep_the_law():
    ensemble = ge.GrandCanonical(4, 0.3, weight=is_even)
    chain = ensemble.chain(seed=1)
    chain._kernel.crossing.running[ge.engine.detour.LIMIT] = 6
    graphs = itertools.chain.from_iterable(chain._kernel.record(1, 60) for _ in range(600))
    law = {
        graph: math.exp(-0.3 * m)
        for m in range(7)
        for graph in laws.edge_lists(4, m)
        if all(map(is_even, laws.degrees_of(graph, 4)))
    }
    laws.assert_law(graphs, laws.normalized(law))


def test_a_chain_with_detours_is_split_saved_and_explained_like_any(tmp_path):
    ensemble = ge.Canonical(6, 5, weight=lambda q: q in (1, 3))
    chain = ensemble.chain(seed=1)
    steps = [chain.explain() for _ in range(200)]
    assert any(math.isnan(step.probability) and step.accepted for step in steps)
    chain.save(tmp_path / "chain")
    resumed = ensemble.chain(resume=tmp_path / "chain")
    assert resumed.step(300).graph == ensemble.chain(seed=1).step(500).graph


@pytest.mark.slow
def test_zeros_that_cannot_be_crossed_are_doubted():
    with pytest.warns(ge.ConvergenceWarning, match="may not reach every graph"):
        ge.GrandCanonical(9, 1.0, weight=EvenDegrees()).chain(seed=1)


@pytest.mark.slow
def test_ln_z_of_a_split_space():
    exact = ge.enumerate_graphs(ensemble := ge.GrandCanonical(5, 0.3, weight=[1, 0, 3, 0, 1]))
    estimate = ge.log_partition(ensemble, error=0.03, seed=1)
    assert abs(estimate.mean - exact.log_z) < laws.SIGMAS * estimate.error
