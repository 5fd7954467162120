"""One seed gives one chain, however it is compiled or called."""

import signal
import threading

import numpy as np
import pytest

import graphens as ge
from graphens.engine import build

SCRIPT = """
import graphens as ge

weight = ge.weights.Triangles(0.3) * ge.weights.Degree(lambda q: 1 + q, q_max=9, direction="total")
space = {"directed": True, "loops": True, "multi": True, "labeling": "vertex"}
graph = ge.GrandCanonical(9, 0.5, weight=weight, **space).chain(seed=1).step(1500).graph
print(graph.edges.tolist(), ge.observables.triangles(graph), ge.observables.mean_distance(graph))
print(next(ge.Microcanonical([10] * 25).samples(1, seed=1, burn_in=0, thin=500)).edges.tolist())
"""


@pytest.mark.slow
def test_plain_python_gives_the_same_graphs(python, capsys):
    exec(SCRIPT, {})
    assert python(SCRIPT, NUMBA_DISABLE_JIT="1") == capsys.readouterr().out.strip()


def ensembles():
    yield ge.Microcanonical([4] * 60)
    yield ge.Canonical(60, 120, weight=lambda q: 1 + q)
    yield ge.GrandCanonical(60, 2.0, weight=lambda q: 1 + q)


@pytest.mark.slow
@pytest.mark.parametrize("ensemble", list(ensembles()), ids=lambda e: type(e).__name__)
def test_prefetching_specialising_and_splitting_change_nothing(ensemble, monkeypatch):
    whole = ensemble.chain(seed=3).step(20_000)
    pieces = ensemble.chain(seed=3)
    for k in (1, 0, 7, 9_991):
        pieces.step(k)
    pieces.explain()
    monkeypatch.setattr(build, "_MIN_EDGES_TO_SPECIALISE", 10**9)
    monkeypatch.setattr(build, "MIN_BYTES", 0)
    prefetching = ensemble.chain(seed=3).step(20_000)
    assert prefetching._kernel.state.prefetching
    for other in (pieces.step(10_000), prefetching):
        assert np.array_equal(other.graph.edges, whole.graph.edges)
        assert (other.steps, other.acceptance) == (20_000, whole.acceptance)


@pytest.mark.slow
@pytest.mark.parametrize("base", [ge.Canonical(50, 100), ge.GrandCanonical(50, 3)], ids=repr)
def test_fetching_round_a_node_leaves_the_chain_as_it_is(base, monkeypatch):
    ensemble = ge.Spins(base, ge.weights.Ising(0.2))
    plain = ensemble.chain(seed=1).step(20_000).graph
    monkeypatch.setattr(build, "MIN_BYTES", 0)
    monkeypatch.setattr("graphens.chains.loop_choice.STEPS_TO_INLINE", 0)
    chain = ensemble.chain(seed=1).step(20_000)
    assert chain._kernel.state.fetches_nodes
    assert np.array_equal(chain.graph.edges, plain.edges)
    assert np.array_equal(chain.graph.spins, plain.spins)


@pytest.mark.slow
@pytest.mark.parametrize("n", [60, 10_000])
def test_a_chain_that_starts_empty_keeps_its_loop_as_it_grows(n):
    chain = ge.GrandCanonical(n, np.log(n / 12), weight=lambda q: 1 + q).chain(seed=1)
    first = chain._kernel.facts, type(chain._kernel.state.pairs)
    assert chain.graph.m == 0
    assert chain.step(100 * n).graph.m > 4 * n
    assert (chain._kernel.facts, type(chain._kernel.state.pairs)) == first


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer signal")
def test_an_interrupt_leaves_the_chain_valid():
    ensemble = ge.Microcanonical([4] * 60)
    chain = ensemble.chain(seed=1).step(10)
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        signal.setitimer(signal.ITIMER_REAL, 0.05)
        with pytest.raises(KeyboardInterrupt):
            chain.step(10**15)
    finally:
        signal.signal(signal.SIGALRM, previous)
    assert chain.step(100).graph == ensemble.chain(seed=1).step(chain.steps).graph


def test_a_chain_in_two_threads_is_an_error():
    chain = ge.Microcanonical([4] * 60).chain(seed=1)
    running, tried = threading.Event(), threading.Event()

    def wait():
        with chain._exclusive():
            chain._kernel.advance(10)
            running.set()
            tried.wait()

    thread = threading.Thread(target=wait)
    thread.start()
    running.wait()
    with pytest.raises(RuntimeError, match="another thread"):
        chain.step()
    tried.set()
    thread.join()
    assert chain.steps == 10


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer signal")
def test_an_observable_answers_an_interrupt_before_it_ends():
    ge.observables.mean_distance([(0, 1)])
    ring, threads = ge.construct.lattice([20_000]), set(threading.enumerate())

    def interrupt_once_it_runs(*_):
        if set(threading.enumerate()) - threads:
            signal.setitimer(signal.ITIMER_REAL, 0)
            raise KeyboardInterrupt

    previous = signal.signal(signal.SIGALRM, interrupt_once_it_runs)
    try:
        signal.setitimer(signal.ITIMER_REAL, 0.02, 0.02)
        with pytest.raises(KeyboardInterrupt):
            ge.observables.mean_distance(ring)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
    assert set(threading.enumerate()) - threads


class Stubborn(ge.moves.Move):
    """It draws until a rare event, which takes more words than are ever buffered."""

    def propose(self, graph, rng, edit):
        while rng.below(5000):
            pass
        return 0.0


@pytest.mark.slow
def test_looking_ahead_ends_for_a_move_that_draws_without_bound(monkeypatch):
    monkeypatch.setattr(build, "MIN_BYTES", 0)
    assert ge.Microcanonical([4] * 60, moves=Stubborn()).chain(seed=1).step(200).steps == 200
