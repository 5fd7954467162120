"""The disk cache, across processes: it serves all that is unchanged, and nothing that is stale."""

import json
import os
import shutil
from concurrent.futures import ThreadPoolExecutor

import pytest

from graphens.compiler import store
from tests.conftest import ROOT

# Ends each script: it prints `result`, and the names of the kernels that had to be compiled.
START = """
import json
from numba.core import event

import graphens as ge

compiled = event.RecordingListener()
event.register("numba:compile", compiled)
"""
END = """
functions = [e.data["dispatcher"].py_func for _, e in compiled.buffer if e.is_start]
print(json.dumps([result, [f.__name__ for f in functions if f.__module__.startswith("graphens")]]))
"""
TWO_STARS = START + "result = ge.observables.two_stars([(0, 1), (1, 2)])" + END


@pytest.fixture
def package(tmp_path):
    copy = tmp_path / "copy"
    shutil.copytree(
        ROOT / "graphens", copy / "graphens", ignore=shutil.ignore_patterns("__pycache__")
    )
    return copy


@pytest.fixture
def run(python, tmp_path):
    """With a cache of its own. It starts with the checks of Numba, which need no second run."""
    home = tmp_path / "cache"
    (home / "graphens").mkdir(parents=True)
    for entry in store.folder().glob("checked-*"):
        shutil.copy(entry, home / "graphens")

    def run(script, path=ROOT):
        return json.loads(python(script, path, NUMBA_CACHE_DIR=str(home)))

    run.folder = home / "graphens"
    return run


def edit(file, old, new):
    text = file.read_text("utf-8")
    assert old in text
    file.write_text(text.replace(old, new), "utf-8")


@pytest.mark.slow
def test_only_a_change_of_compiled_code_compiles_again(run, package):
    with ThreadPoolExecutor() as pool:  # two processes fill the cache at once
        jobs = [pool.submit(run, TWO_STARS, package) for _ in range(2)]
        assert [job.result()[0] for job in jobs] == [1, 1]
    assert not list(package.rglob("*.bin"))

    snapshot = package / "graphens/observables/snapshot.py"
    edit(package / "graphens/plot/style.py", "\nfrom typing ", "\nUNUSED = 1\nfrom typing ")
    edit(package / "graphens/moves/t_move.py", "new_u + new_v", "new_v + new_u")
    edit(snapshot, "\nimport numpy", "\n# A comment, which moves every line.\nimport numpy")
    assert run(TWO_STARS, package) == [1, []]

    # A function in another file than the kernel's, which Numba's own cache would not notice.
    edit(snapshot, "counts[at(u)] += 1", "counts[at(u)] += 2")
    assert run(TWO_STARS, package)[0] == 4


@pytest.mark.slow
def test_damaged_entries_are_compiled_again(run):
    run(TWO_STARS)
    first, second = (next(run.folder.glob(f"*{name}*")) for name in ("evaluate", "_bind-*TwoStars"))
    second.write_bytes(first.read_bytes())  # sound, but under another name
    first.write_bytes(first.read_bytes()[:-100])
    result, compiled = run(TWO_STARS)
    assert result == 1 and {"evaluate", "_bind"} <= set(compiled)
    assert run(TWO_STARS) == [1, []]


@pytest.mark.slow
def test_versions_in_zip_files_are_told_apart(run, package, tmp_path):
    old = shutil.make_archive(tmp_path / "old", "zip", package)
    edit(package / "graphens/observables/snapshot.py", "counts[at(u)] += 1", "counts[at(u)] += 2")
    new = shutil.make_archive(tmp_path / "new", "zip", package)
    assert [run(TWO_STARS, archive)[0] for archive in (old, new)] == [1, 4]
    assert run(TWO_STARS, old) == [1, []]


# Each statistic reads the number k in another way, and returns it.
PLUGINS = """
import numba
import numpy as np

import settings

GLOBAL, TABLE = {k}, np.array([0, {k}])
degrees = object()  # which `graph.degrees` does not read


def helper():
    return {k}


def with_default(value={k}):
    return value


def reads_module(module):
    return module.passed_on


@numba.njit
def jitted():
    return GLOBAL


def closure(value):
    return lambda graph: value


class Method(ge.observables.Statistic):
    def value(self, graph):
        return self.other() + 0 * graph.degrees[0]

    def other(self):
        return {k}


functions = [
    lambda graph: helper(),
    lambda graph: GLOBAL,
    lambda graph: TABLE[1],
    closure({k}),
    lambda graph: with_default(),
    lambda graph: settings.attribute,
    lambda graph: reads_module(settings),
    lambda graph: settings.jitted(),
    lambda graph: jitted(),
]
result = [x([(0, 1)]) for x in (Method(), *map(ge.observables.observable, functions))]
"""
SETTINGS = """
import numba

attribute = passed_on = {k}
jitted = numba.njit(lambda: {k})
"""


@pytest.mark.slow
def test_a_plugin_is_cached_with_all_that_it_reads(run, tmp_path):
    def version(k):
        (tmp_path / "settings.py").write_text(SETTINGS.format(k=k) + "#" * k)  # a new size
        return run(START + PLUGINS.format(k=k) + END)

    assert version(1)[0] == [1] * 10
    assert version(2)[0] == [2] * 10
    assert version(1) == [[1] * 10, []]


UNSEEN = """
import numba
import numpy as np
from numba.extending import overload

import outside


@overload(np.einsum_path)
def _(x):
    return lambda x: {k}


functions = [
    lambda graph: outside.stub(),
    lambda graph: outside.scaled(1.0),
    lambda graph: np.einsum_path(0),
]
result = [ge.observables.observable(f)([(0, 1)]) for f in functions]
"""
OUTSIDE = """
import numba

def stub():
    pass

numba.extending.overload(stub)(lambda: lambda: {k})
scaled = numba.vectorize(lambda x: {k} * x)
"""


@pytest.mark.slow
def test_a_plugin_whose_code_cannot_be_seen_is_not_cached(run, tmp_path):
    for k in (1, 2):
        (tmp_path / "outside.py").write_text(OUTSIDE.format(k=k) + "#" * k)
        assert run(START + UNSEEN.format(k=k) + END)[0] == [k] * 3
    assert not list(run.folder.glob("*_bind-*function*"))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "_candidates", lambda: [tmp_path])
    monkeypatch.setattr(store, "folder", lambda: tmp_path)
    return tmp_path


def test_the_entries_that_were_used_last_are_kept(folder, monkeypatch):
    monkeypatch.setenv("GRAPHENS_CACHE_MB", "0.0045")
    for age, name in enumerate("abcd"):
        store.write(f"{name}.bin", bytes(1000))
        os.utime(folder / f"{name}.bin", (age, age))
    assert store.read("a.bin") == bytes(1000)
    store.write("e.bin", bytes(1000))
    assert sorted(entry.stem for entry in folder.iterdir()) == ["a", "d", "e"]


def test_a_limit_that_is_no_number_is_refused(folder, monkeypatch):
    monkeypatch.setenv("GRAPHENS_CACHE_MB", "1 GB")
    with pytest.raises(ValueError, match="GRAPHENS_CACHE_MB must be a number"):
        store.write("a.bin", b"")


def test_a_cache_that_cannot_be_written_gives_a_notice(folder):
    folder.rmdir()
    with pytest.warns(UserWarning, match="cannot write to .* NUMBA_CACHE_DIR"):
        store.write("a.bin", b"")
