"""Files from each released version of each format still open, whole."""

import itertools
import shutil
from decimal import Decimal
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import graphens as ge
from tests.formats import cases
from tests.graph.test_graph import labelled

VERSION_1 = Path(__file__).parent / "version_1"
JOBS_2 = VERSION_1.parent / "version_2" / "jobs"
GRAPH = ge.Graph(
    4,
    [(0, 1), (1, 0), (2, 2)],
    directed=True,
    names=["a", "=b", "é", "d"],
    node_data={"size": [1, 2, 3, 4]},
    edge_data={"weight": [0.5, 1.5, 2.5], "kind": ["x", "y", "z"]},
)


def ensemble(theta=0.2):
    return ge.GrandCanonical(6, 1.0, weight=ge.weights.Triangles(theta))


def measured(**options):
    return ge.measure(
        ensemble(),
        ["edges", "degrees"],
        draws=40,
        chains=2,
        burn_in=500,
        thin=200,
        seed=1,
        **options,
    )


@pytest.mark.parametrize("name", ["graphs.npz", "graphs.txt"])
def test_graphs(name):
    first, second = ge.read_all(VERSION_1 / name)
    assert labelled(first) == labelled(GRAPH)
    assert second.biadjacency().tolist() == [[1, 0, 2]]


@pytest.mark.parametrize("name", ["graph.mtx", "graph.adj"])
def test_matrices(name):
    assert ge.read(VERSION_1 / name) == GRAPH


def test_chain():
    resumed = ensemble().chain(resume=VERSION_1 / "chain.npz")
    assert resumed.steps == 500
    assert resumed.step(500).graph == ensemble().chain(seed=1).step(1000).graph


@pytest.mark.parametrize("name", ["checkpoint.npz", "unfinished.npz"])
def test_checkpoint(name, tmp_path):
    resumed = measured(checkpoint=shutil.copy(VERSION_1 / name, tmp_path))
    assert np.array_equal(resumed["degrees"].trace, ge.load(VERSION_1 / "run.npz")["degrees"].trace)


def tail(q):
    return 4 / (q * (q + 1) * (q + 2))


def revised_ensembles():
    """By now the first is drawn exactly, the second has moves for hubs, and the third detours."""
    weight = ge.weights.DegreeDistribution(tail, q_min=1)
    return {
        "exact": ge.Canonical(12, 12, loops=True, multi=True, weight=weight),
        "hubs": ge.Canonical(40, 60, weight=weight),
        "detours": ge.Canonical(6, 5, weight=lambda q: q in (1, 3)),
    }


def measured_degrees(ensemble, **options):
    return ge.measure(
        ensemble, "degrees", draws=40, chains=2, burn_in=500, thin=900, seed=1, **options
    )


@pytest.mark.filterwarnings("ignore::graphens.ConvergenceWarning")
@pytest.mark.parametrize("kind", ["exact", "hubs", "detours"])
def test_states_go_on_with_the_sampler_that_began_them(kind, tmp_path):
    ensemble, folder = revised_ensembles()[kind], VERSION_1 / kind
    whole = ge.load(folder / "run.npz")["degrees"].trace
    for name in ("checkpoint.npz", "unfinished.npz"):
        resumed = measured_degrees(ensemble, checkpoint=shutil.copy(folder / name, tmp_path))
        assert np.array_equal(resumed["degrees"].trace, whole)
    chain = ensemble.chain(resume=folder / "chain.npz")
    assert chain.step(500).graph == ge.read(folder / "later.npz")

    fresh = [measured_degrees(ensemble, checkpoint=tmp_path / "new")["degrees"] for _ in range(2)]
    assert np.array_equal(fresh[0].trace, fresh[1].trace)
    assert not np.array_equal(fresh[0].trace, whole)


def positions(result):
    return np.array([run["position"].trace for run in getattr(result, "runs", [result])])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("version", "kind"),
    [
        *itertools.product(["version_1/second_release", "version_2"], [*cases.CASES, "sweep"]),
        *itertools.product(["version_2"], cases.WITH_SPINS),
    ],
)
def test_states_of_every_sampler(version, kind, tmp_path):
    build = (cases.CASES | cases.WITH_SPINS).get(kind, bool)
    folder, model = VERSION_1.parent / version / kind, build(0)
    call = cases.swept if kind == "sweep" else partial(cases.measured, model)
    whole = positions(ge.load(folder / "run.npz"))
    for name in ("checkpoint.npz", "unfinished.npz"):
        path = shutil.copy(folder / name, tmp_path)
        if kind != "sweep":
            with pytest.raises(ValueError, match="differs in its model"):
                cases.measured(build(1), checkpoint=path)
        with pytest.raises(ValueError, match="differs in its observables"):
            call(observable=lambda graph: 1 + cases.position(graph), checkpoint=path)
        for _ in range(2):  # the second time from what the first has written
            resumed = positions(call(checkpoint=path))
            if (version, kind, name) == ("version_1/second_release", "shuffled", "unfinished.npz"):
                # Its weights were dealt from other random numbers, so the 63 it holds are all.
                assert np.array_equal(resumed[..., :63], whole[..., :63])
                assert stats.ks_2samp(resumed.ravel(), whole.ravel()).pvalue > 1e-6
            else:
                assert np.array_equal(resumed, whole)
    if (folder / "chain.npz").exists():
        model.chain(resume=folder / "chain.npz").save(tmp_path / "again")
        for path in (folder / "chain.npz", tmp_path / "again"):
            graph, later = model.chain(resume=path).step(500).graph, ge.read(folder / "later.npz")
            assert graph == later and cases.position(graph) == cases.position(later)
            with pytest.raises(ValueError, match="another ensemble"):
                build(1).chain(resume=path)


def assert_holds(result, printed, text):
    """Tests and fits now print fewer digits, so their stored tables are checked by the numbers."""
    if not hasattr(result, "observed"):
        assert text == printed
        return
    frame, lines = result.to_pandas(), printed.splitlines()
    for line, (_, row) in zip(lines[1:], frame.iterrows()):
        values = row[frame.select_dtypes("number").columns].to_numpy(float)
        for shown in map(Decimal, line.replace("±", " ").split()[1:]):
            assert abs(values - float(shown)).min() <= 0.51 * 10.0 ** shown.as_tuple().exponent
    for line in lines[1 + len(frame) :]:
        assert all(part in text for part in line.removeprefix("law: ").split(". "))


@pytest.mark.parametrize("name", ["estimate", "run", "null_test", "scan", "tempering", "density"])
def test_results(name, tmp_path):
    result = ge.load(VERSION_1 / f"{name}.npz")
    assert_holds(result, (VERSION_1 / f"{name}.printed").read_text("utf-8"), f"{result}\n")
    result.save(tmp_path / "again")
    assert str(ge.load(tmp_path / "again")) == str(result)


@pytest.mark.parametrize("name", cases.JOBS)
def test_results_of_version_2(name):
    result = ge.load(JOBS_2 / name / "result.npz")
    printed = (JOBS_2 / name / "printed").read_text("utf-8")
    assert_holds(result, printed, f"{result}\n{result.methods()}\n")


@pytest.mark.slow
@pytest.mark.parametrize("name", cases.JOBS)
@pytest.mark.parametrize("file", ["checkpoint.npz", "unfinished.npz"])
def test_checkpoints_of_every_job(name, file, tmp_path):
    resumed = cases.JOBS[name](checkpoint=shutil.copy(JOBS_2 / name / file, tmp_path))
    stored = ge.load(JOBS_2 / name / "result.npz")
    stored = str(stored).replace(stored.provenance.law, resumed.provenance.law)  # in today's words
    # What an unfinished job had not begun is planned as it is now.
    assert str(resumed) == stored or (
        file == "unfinished.npz" and str(resumed) == str(cases.JOBS[name]())
    )


def test_loaded_results_still_compute():
    assert ge.load(VERSION_1 / "density.npz").reweight(0).mean == pytest.approx(2.5, abs=0.2)
    assert ge.load(VERSION_1 / "tempering.npz").reweight(0.1, "edges").error > 0
    assert ge.load(VERSION_1 / "scan.npz")["edges"].mean.shape == (2,)
