"""Every long job can be paused, killed, stopped or sent away, and gives the same bits."""

import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from distributed import Client, LocalCluster

import graphens as ge
from graphens.jobs import checkpoint, workers
from tests.conftest import ROOT
from tests.formats import cases

pytestmark = pytest.mark.slow


@pytest.fixture
def client():
    local = {"host": "127.0.0.1", "dashboard_address": None}
    local["worker_dashboard_address"] = "127.0.0.1:0"
    local["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **local) as cluster,
        Client(cluster) as client,
    ):
        yield client


def joint_density(**how):
    return ge.density_of_states(ge.Gnp(6, 0.5), ["edges", "triangles"], steps=1e6, seed=1, **how)


def glass_ladder(**how):
    disorder = ge.models.RandomBonds(ge.Gnm(20, 40), "gaussian")
    weights = [ge.weights.Ising(x, 0.1, bonds="weight") for x in (0.2, 0.3, 0.4)]
    rungs = [ge.Spins(disorder, weight, quenched=True, replicas=2) for weight in weights]
    return ge.temper(rungs, "spin_overlap", chains=2, draws=3000, thin=200, seed=1, **how)


JOBS = cases.JOBS | {"joint density": joint_density, "glass ladder": glass_ladder}


@pytest.mark.parametrize("name", JOBS)
def test_pausing_often_and_failing_now_and_then(name, tmp_path, monkeypatch):
    call, path, saves = JOBS[name], tmp_path / "job", 0
    expected, update = call().to_pandas(), checkpoint.Checkpoint.update

    def failing(self, key, entry):
        nonlocal saves
        update(self, key, entry)
        saves += 1
        if saves in (1, 3, 9, 27, 81, 243):
            raise KeyboardInterrupt

    monkeypatch.setattr(checkpoint, "_MIN_SECONDS", 0)
    monkeypatch.setattr(checkpoint.Checkpoint, "interval", 0.002, raising=False)
    monkeypatch.setattr(checkpoint.Checkpoint, "__setattr__", _without_interval)
    monkeypatch.setattr(checkpoint.Checkpoint, "update", failing)
    for _ in range(7):
        try:
            result = call(checkpoint=path)
        except KeyboardInterrupt:
            continue
    assert saves > 3 and result.to_pandas().equals(expected)
    saves = 0
    assert call(checkpoint=path).to_pandas().equals(expected) and saves == 0
    with pytest.raises(ValueError, match=r"differs in its .*job"):
        cases.measured(ge.Gnm(5, 4), checkpoint=path)


def _without_interval(self, name, value):
    if name != "interval":
        object.__setattr__(self, name, value)


SCRIPT = """
import os, signal, sys
from graphens.jobs import checkpoint
from tests.formats import cases

flush, left = checkpoint.Checkpoint.flush, [int(sys.argv[3])]
def deadly(self):
    flush(self)
    self.interval, left[0] = 0, left[0] - 1
    if not left[0]:
        os.kill(os.getpid(), signal.SIGKILL)
checkpoint.Checkpoint.flush, checkpoint._MAX_SHARE = deadly, 1e9
cases.JOBS[sys.argv[1]](checkpoint=sys.argv[2])
"""


@pytest.mark.parametrize("name", cases.JOBS)
def test_after_kill_9(name, tmp_path):
    expected, path = cases.JOBS[name]().to_pandas(), tmp_path / "job"
    killed = subprocess.run([sys.executable, "-c", SCRIPT, name, str(path), "8"], cwd=ROOT)
    assert killed.returncode == -signal.SIGKILL
    assert cases.JOBS[name](checkpoint=path).to_pandas().equals(expected)


def test_dask_gives_the_bits_of_threads_though_a_worker_dies(client, monkeypatch):
    ensemble = ge.GrandCanonical(10, 0.5)
    calls = [
        lambda **o: ge.density_of_states(ensemble, "triangles", steps=4e6, seed=1, **o),
        lambda **o: ge.density_of_states(
            ensemble, "clustering", steps=1e5, bin_width=0.1, seed=1, min_probability=1e-3, **o
        ),
        lambda **o: ge.measure(cases.strauss(), "triangles", thin=5000, seed=1, **o),
    ]
    monkeypatch.setattr(workers, "_LEG_SECONDS", 0.01)
    for call in calls:
        expected = call().to_pandas()
        client.wait_for_workers(2)
        with monkeypatch.context() as patch:
            patch.setattr(workers, "wait", _counting(workers.wait, legs := [], client))
            assert call(executor=client).to_pandas().equals(expected)
        assert len(legs) > 6


def _counting(wait, legs, client):
    def waiting(*arguments):
        found = wait(*arguments)
        if len(legs) < 3 <= len(legs) + len(found.done):
            os.kill(min(client.run(os.getpid).values()), signal.SIGKILL)
        legs.extend(found.done)
        return found

    return waiting


def test_ctrl_c_stops_the_workers(client, tmp_path, request):
    beat = tmp_path / "beat"
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # background jobs ignore it
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))

    def slow(graph):
        beat.write_text(str(time.time()))
        time.sleep(0.02)
        return 0

    def interrupt():
        while not beat.exists():
            time.sleep(0.1)
        time.sleep(3)
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        ge.measure(ge.Gnm(9, 9), slow, draws=5000, executor=client)
    time.sleep(6)
    assert time.time() - beat.stat().st_mtime > 2


def compiled_plugins():
    from graphens.engine import plugin

    return sum("leaves" in name for name in vars(plugin))


def test_a_worker_compiles_an_observable_once(tmp_path, monkeypatch):
    @ge.observables.observable
    def leaves(graph):
        return (graph.degrees == 1).sum()

    monkeypatch.setattr(workers, "_LEG_SECONDS", 0.01)
    ensemble = ge.Canonical(8, 8, weight=ge.weights.Tilt(leaves, 0.3))
    expected = ge.measure(ensemble, leaves, thin=500, seed=1)["leaves"].trace
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        run = ge.measure(
            ensemble, leaves, thin=500, seed=1, executor=pool, checkpoint=tmp_path / "c"
        )
        assert pool.submit(compiled_plugins).result() == 1
    assert np.array_equal(run["leaves"].trace, expected)


def test_a_class_defined_again_is_compiled_once():
    kinds = set()
    for _ in range(3):

        class Cheap(ge.weights.Weight):
            def change(self, graph, u, v):
                return -0.1

            def log_weight(self, graph):
                return -0.1 * graph.m

        kinds.add(
            type(ge.GrandCanonical(5, 0, weight=Cheap()).chain()._kernel.rules.weight.right.base)
        )
    assert len(kinds) == 1
