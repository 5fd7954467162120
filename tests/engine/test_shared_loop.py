"""The shared loop and the inlined one give the same chain."""

import math
from collections import Counter

import numpy as np
import pytest

import graphens as ge
from graphens.chains import loop_choice
from graphens.engine import loop

W = ge.weights
SHIFT = 1


class Leaves(ge.observables.Statistic):
    def value(self, graph):
        return (graph.degrees == SHIFT).sum()

    def change(self, graph, u, v):
        a, b = graph.degree(u), graph.degree(v)
        return (a + 1 == SHIFT) + (b + 1 == SHIFT) - (a == SHIFT) - (b == SHIFT)


def signed_clique():
    return ge.Signs(ge.Gnp(8, 1.0).sample(seed=1), W.Tilt("signed_triangles", 0.1))


ENSEMBLES = {
    "a product of weights and a mixture of moves": lambda: ge.GrandCanonical(
        40, 2.5, weight=W.Triangles(0.2) * W.Degree(lambda q: 1 + q)
    ),
    "a user's statistic": lambda: ge.Canonical(100, 120, weight=W.Tilt(Leaves(), 0.5)),
    "detours": lambda: ge.Canonical(12, 12, weight=lambda q: q != 2),
    "spins on a moving graph": lambda: ge.Spins(ge.Canonical(50, 100), W.Ising(0.3)),
    "signs": signed_clique,
}


def use_loop(monkeypatch, steps_to_inline):
    monkeypatch.setattr(loop_choice, "STEPS_TO_INLINE", steps_to_inline)
    monkeypatch.setattr(loop_choice, "is_compiled", lambda *_: False)
    monkeypatch.setattr(loop_choice, "_is_ready", {})
    monkeypatch.setattr(loop_choice, "_steps_taken", Counter())


@pytest.mark.slow
@pytest.mark.parametrize("name", ENSEMBLES)
def test_a_chain_is_the_same_wherever_it_changes_its_loop(name, monkeypatch):
    ensemble, ends = ENSEMBLES[name](), []
    for steps_to_inline in (math.inf, 0, 10_000):
        chain = ensemble.chain(seed=1)
        use_loop(monkeypatch, steps_to_inline)
        for _ in range(20):
            chain.step(1000)
        assert any(loop_choice._is_ready.values()) == (steps_to_inline < math.inf)
        ends.append((chain.graph, chain.graph.edges.tolist(), chain.acceptance))
    assert ends[0] == ends[1] == ends[2]


@pytest.mark.slow
def test_a_running_chain_keeps_the_globals_that_it_started_with(monkeypatch):
    ensemble = ENSEMBLES["a user's statistic"]()
    use_loop(monkeypatch, math.inf)
    expected = ensemble.chain(seed=1).step(200).graph
    chain = ensemble.chain(seed=1).step(100)
    monkeypatch.setitem(globals(), "SHIFT", 3)
    use_loop(monkeypatch, 0)
    assert chain.step(100).graph == expected
    assert Leaves()([(0, 1), (0, 2), (0, 3)]) == 1  # a new call sees the new value


def test_short_jobs_of_any_kind_share_one_loop(monkeypatch):
    use_loop(monkeypatch, math.inf)
    ge.Microcanonical([4] * 60).chain(seed=1).step(10)
    before = len(loop.run.signatures)
    ge.Canonical(np.int32(10), 15, directed=True, weight=W.Triangles(1)).chain(seed=1).step(10)
    ge.Spins(ge.construct.lattice([4, 4]), W.Ising(0.3)).chain(seed=1).step(10)
    assert len(loop.run.signatures) == before


@pytest.mark.parametrize(
    "function",
    [
        lambda graph: 2**62 + graph.m,
        lambda graph: graph.m > 0,
        lambda graph: graph.degrees.astype(np.float32)[::2],
    ],
    ids=["a large integer", "a boolean", "an array with gaps"],
)
def test_a_value_keeps_its_type_through_the_shared_kernel(function):
    graph = ge.Graph(3, [(0, 1), (1, 2)])
    value, expected = ge.observables.observable(function)(graph), function(graph)
    assert np.array_equal(value, expected)
    assert np.asarray(value).dtype == np.asarray(expected).dtype
