"""Relaxation against powers of the transition matrix and closed forms."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import graphens as ge
from graphens.control import Control, Paused
from graphens.jobs import checkpoint
from graphens.observables import Overlap

W, M, slow = ge.weights, ge.moves, pytest.mark.slow
STRAUSS = ge.GrandCanonical(4, 0.5, weight=W.Triangles(0.6))
RING = ge.construct.lattice(5, periodic=True)
STEPS = [0, 1, 2, 5, 12, 40]


def laws_in_time(chain, first, steps=STEPS):
    return np.array([first @ np.linalg.matrix_power(chain.matrix, t) for t in steps])


def assert_course(estimate, exact):
    assert (abs(estimate.mean - exact) <= 5 * estimate.error + 1e-9).all()


@pytest.mark.slow
def test_a_quench_follows_the_matrix():
    chain = ge.transition_matrix(STRAUSS)
    first = np.exp([-0.5 * graph.m for graph in chain.graphs])
    run = ge.evolve(STRAUSS, ["triangles", "degrees"], STEPS, replicas=1500, seed=1)
    laws = laws_in_time(chain, first / first.sum())
    assert_course(run["triangles"], laws @ list(map(ge.observables.triangles, chain.graphs)))
    assert_course(run["degrees"], laws @ [graph.degrees for graph in chain.graphs])
    assert run["degrees"].trace.shape == (1500, 6, 4) and run["degrees"][
        :, 0
    ].binder.mean.shape == (6,)
    assert "AddRemove" in str(run) and "without the weight" in run.methods()


@pytest.mark.slow
def test_passage_times_follow_the_matrix():
    chain, until = ge.transition_matrix(STRAUSS), W.Within("triangles", low=2)
    is_outside = np.array([ge.observables.triangles(graph) < 2 for graph in chain.graphs])
    first = np.array([graph.m == 0 for graph in chain.graphs])
    how = {"start": ge.Graph(4, []), "until": until, "replicas": 1500, "seed": 1}
    run = ge.evolve(STRAUSS, None, [100], **how)
    for t in (4, 5, 12, 40, 100):
        left = (first @ np.linalg.matrix_power(chain.matrix * is_outside, t)).sum()
        assert (
            abs((run.passage > t).mean() - left)
            <= 5 * np.sqrt(abs(left * (1 - left)) / 1500) + 1e-9
        )
    assert run.passage.max() == np.inf and ge.plot.evolution(run).get_ylabel().startswith("share")

    seen = ge.evolve(STRAUSS, "triangles", range(101), **how | {"replicas": 50})
    is_inside = seen["triangles"].trace >= 2
    assert (np.where(is_inside.any(1), is_inside.argmax(1), np.inf) == seen.passage).all()
    assert (seen.passage == run.passage[:50]).all()
    assert ge.evolve(STRAUSS, None, 10**15, **how | {"replicas": 3}).passage.max() < 10**4


@pytest.mark.slow
def test_spins_and_their_overlap():
    ensemble = ge.Spins(RING, W.Ising(0.6))
    chain = ge.transition_matrix(ge.Spins(RING, W.Ising(0.6), moves=M.SpinFlip()))
    run = ge.evolve(ensemble, {"a": "alignment", "c": Overlap(3)}, STEPS, replicas=1500, seed=1)
    assert run.moves == {"SpinFlip": 1}
    laws = laws_in_time(chain, np.full(32, 1 / 32), [*STEPS, 3])
    assert_course(run["a"], laws[:-1] @ list(map(ge.observables.alignment, chain.graphs)))
    spins = np.array([graph.spins for graph in chain.graphs])
    both = [laws[-1][:, None] * np.linalg.matrix_power(chain.matrix, t - 3) for t in STEPS[3:]]
    assert_course(run["c"][3:], [(x * (spins @ spins.T) / 5).sum() for x in both])
    assert np.isnan(run["c"].mean[:3]).all()


@slow
def test_a_hub_dissolves_as_the_closed_form_says():
    n, m, steps = 10**4, 10**4, np.geomspace(10, 10**5, 9)
    star = ge.Graph(n, [(0, 1 + e % (n - 1)) for e in range(m)])
    ensemble = ge.Canonical(n, m, loops=True, multi=True)
    run = ge.evolve(ensemble, {"hub": lambda graph: graph.degrees[0]}, steps, start=star, seed=1)
    assert_course(run["hub"][1:], 2 + (m - 2) * (1 - 1 / (2 * m)) ** run.steps[1:])
    left = ge.evolve(ensemble, Overlap(), steps, seed=1)[Overlap()]
    assert abs(left.mean - (1 - 1 / m) ** run.steps).max() < 0.003  # a pair may be hit again
    assert ge.plot.evolution(run, "hub").get_xscale() == "log"


@slow
def test_starts():
    graphs = [ge.Graph(4, []), ge.Graph(4, [(0, 1)])]
    assert ge.evolve(STRAUSS, "edges", [0], start=graphs, replicas=3)[
        "edges"
    ].trace.ravel().tolist() == [0, 1, 0]
    assert ge.evolve(STRAUSS, "edges", [0], start=ge.Gnm(4, 5))["edges"].mean == 5
    assert ge.evolve(ge.Trees(9), "components", [0, 50], replicas=9)[
        "components"
    ].mean.tolist() == [1, 1]
    even = ge.Canonical(12, 12, weight=lambda q: (q >= 2) / (q + 1))
    assert ge.evolve(even, "max_degree", [0], replicas=5)["max_degree"].mean == 2
    quenched = ge.Signs(ge.Gnp(8, 0.6), W.Tilt("signed_triangles", 1), quenched=True)
    run = ge.evolve(quenched, ["edges", "signed_triangles", Overlap()], [0, 500], seed=1)
    assert run["edges"].std[0] > 0 == np.ptp(run["edges"].trace, axis=1).max()
    assert run["signed_triangles"].mean[1] > 5 and run[Overlap()].mean[0] == 1


@pytest.mark.slow
def test_crashes_and_workers_change_nothing(tmp_path, monkeypatch):
    def call(**options):
        watched, until = {"m": "edges", "c": Overlap(10**5)}, W.Within("triangles", low=4)
        steps = [0, 10, 3 * 10**6, 3 * 10**6 + 5]
        run = ge.evolve(STRAUSS, watched, steps, until=until, replicas=3, seed=1, **options)
        return run, np.concatenate([run.passage, *(x.trace.ravel() for x in run.values())])

    def failing(self, key, entry):
        update(self, key, entry)
        saves.append(key)
        if len(saves) in (3, 6, 10):
            raise KeyboardInterrupt

    def poll(self):
        """A leg ends at its second poll and not by the clock, so a fast machine saves as often."""
        self.heed_stop()
        self.polls = getattr(self, "polls", 0) + 1
        if self.polls > 1 and len(saves) < 20 and np.isfinite(self._seconds):
            raise Paused

    (run, expected), update, saves = call(), checkpoint.Checkpoint.update, []
    monkeypatch.setattr(Control, "poll", poll)
    monkeypatch.setattr(checkpoint.Checkpoint, "update", failing)
    for _ in range(3):
        with pytest.raises(KeyboardInterrupt):
            call(checkpoint=tmp_path / "job")
    np.testing.assert_equal(call(checkpoint=tmp_path / "job")[1], expected)
    with ThreadPoolExecutor(1) as pool:
        np.testing.assert_equal(call(executor=pool)[1], expected)
    run.save(tmp_path / "run")
    assert ge.load(tmp_path / "run").to_pandas().equals(run.to_pandas())


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ge.evolve(STRAUSS, "edges", [5, 5]), "that rise"),
        (lambda: ge.evolve(STRAUSS, "edges", []), "that rise"),
        (lambda: ge.evolve(STRAUSS, "edges", [-1, 5]), "steps"),
        (lambda: ge.evolve(STRAUSS, [], [5]), "at least one observable"),
        (lambda: ge.evolve(STRAUSS, Overlap(9), [5]), "after the last look"),
        (lambda: ge.evolve(STRAUSS, Overlap(of="spins"), [5]), "needs spins"),
        (lambda: ge.evolve(STRAUSS, "edges", [5], until="edges"), "must be a Within"),
        (lambda: ge.measure(ge.Gnm(4, 3), Overlap()), "give it to ge.evolve"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises((ValueError, TypeError), match=words):
        call()
