"""Reweighting against enumeration, closed forms and pymbar."""

import dataclasses
import pickle

import numpy as np
import pytest

import graphens as ge
from tests.laws import assert_near

W = ge.weights


def strauss(theta, mu=1.0):
    return ge.GrandCanonical(5, mu, weight=W.Triangles(theta))


def exact(ensemble, name):
    """The mean, the variance and the Binder cumulant."""
    graphs, function = ge.enumerate_graphs(ensemble), getattr(ge.observables, name)
    mean = graphs.mean(name)
    second, fourth = (graphs.mean(lambda g, k=k: (function(g) - mean) ** k) for k in (2, 4))
    return mean, second, 1 - fourth / (3 * second**2)


def assert_moments(found, wanted):
    for estimate, values in zip((found, found.susceptibility, found.binder), np.transpose(wanted)):
        assert (abs(estimate.mean - values) < 5 * estimate.error).all()
        assert np.all(estimate.error < 0.25 * (abs(values) + 0.1))


def test_a_scan_in_any_parameter_also_when_saved(tmp_path):
    def build(mu, t):
        return strauss(np.sin(1 / t), mu * t**2 / (1 + t**2))

    scan = ge.scan(build, {"mu": [0.5, 1], "t": [0.8, 1.5, 3]}, ["edges", "degrees"], seed=1)
    found = scan.reweight([1.0, 2.2], "edges")
    assert found.mean.shape == (2, 2) and scan.reweight(1, "degrees").mean.shape == (2, 5)
    assert_moments(found[1], [exact(build(1, t), "edges") for t in (1.0, 2.2)])
    scan.save(tmp_path / "scan")
    found.save(tmp_path / "found")
    saved = ge.load(tmp_path / "scan").reweight([1.0, 2.2], "edges")
    assert (abs(saved.mean - found.mean) < found.error / 100).all()
    assert (ge.load(tmp_path / "found").binder.mean == found.binder.mean).all()
    assert "Shirts and Chodera" in found.methods() and "nan" not in str(found)
    with pytest.raises(ValueError, match="do not tell how ln W depends"):
        pickle.loads(pickle.dumps(scan)).reweight(1.1, "edges")


@pytest.mark.slow
def test_a_ladder_in_temperature(tmp_path):
    temperatures, between = [0.7, 1, 2, 4], [0.85, 1.5, 3]
    ladder = ge.temper(
        [strauss(1 / t) for t in temperatures],
        "triangles",
        parameters=temperatures,
        draws=400,
        seed=1,
    )
    ladder.save(tmp_path / "ladder")
    found = ge.load(tmp_path / "ladder").reweight(between, "triangles")
    assert_moments(found, [exact(strauss(1 / t), "triangles") for t in between])
    with pytest.raises(ValueError, match=r"far outside the simulated range, 0\.7 to 4"):
        ladder.reweight(-20, "triangles")
    assert len(ge.plot.landscape(ladder, [1.0, 2.0]).lines) == 2
    line = ge.plot.landscape(ladder, "triangles", [2.0]).lines[0]
    chances = [
        ge.enumerate_graphs(strauss(0.5)).mean(lambda g, k=k: ge.observables.triangles(g) == k)
        for k in (0, 1)
    ]
    assert line.get_ydata()[1] == pytest.approx(np.log(chances[0] / chances[1]), abs=0.3)

    older = dataclasses.replace(ladder, _line=None)
    with pytest.raises(ValueError, match="saved without its terms"):
        older.reweight(1.5, "triangles")
    labelled = dataclasses.replace(older, parameters=1 / np.array(temperatures))
    assert_near(labelled.reweight(0.7, "triangles"), exact(strauss(0.7), "triangles")[0])


@pytest.mark.slow
def test_two_rungs_cannot_show_the_parametrisation():
    ladder = ge.temper([strauss(0.3), strauss(0.5)], "edges", parameters=[5, 9], draws=100, seed=1)
    with pytest.warns(UserWarning, match="taken to be linear"):
        ladder.reweight(7, "edges")


def test_a_weight_that_is_no_tilt_is_run_again(tmp_path):
    def build(a):
        return ge.Canonical(4, 4, loops=True, multi=True, weight=lambda q: (q + a) ** 2)

    scan = ge.scan(build, {"a": [0.2, 3]}, "max_degree", seed=1)
    assert_moments(scan.reweight([0.7], "max_degree"), [exact(build(0.7), "max_degree")])
    scan.save(tmp_path / "scan")
    with pytest.raises(ValueError, match="reweight before saving"):
        ge.load(tmp_path / "scan").reweight(0.7, "max_degree")


def binomial(*chances, n=20, **options):
    return ge.scan(lambda p: ge.Gnp(n, p), {"p": chances}, "edges", **{"seed": 1} | options)


def test_it_equals_pymbar():
    from pymbar import MBAR

    scan = binomial(0.1, 0.13, 0.17, 0.22)
    edges = np.array([run["edges"].trace for run in scan.runs]).ravel()
    chances = np.array([*scan.grid["p"], 0.15])
    energies = -np.log(chances / (1 - chances))[:, None] * edges
    theirs = MBAR(energies[:4], [4000] * 4).compute_expectations(edges, energies[4:])
    ours = scan.reweight(0.15, "edges")
    assert ours.mean == pytest.approx(theirs["mu"][0], rel=1e-7)
    assert 0.5 < ours.error / theirs["sigma"][0] < 1.7


@pytest.mark.slow
def test_errors_cover_the_truth():
    found = [
        binomial(0.1, 0.15, draws=64, seed=seed).reweight(0.12, "edges") for seed in range(100)
    ]
    for estimates, truth in ((found, 22.8), ([x.susceptibility for x in found], 22.8 * 0.88)):
        assert 0.7 < np.sqrt(np.mean([((x.mean - truth) / x.error) ** 2 for x in estimates])) < 1.45


def test_too_little_overlap_is_a_warning():
    scan = binomial(0.1, 0.5, n=60)
    with pytest.warns(ge.ConvergenceWarning, match="overlap too little"):
        scan.reweight(0.3, "edges")
    assert scan.reweight(0.1, "edges").mean == pytest.approx(scan["edges"].mean[0])


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda x: ge.Canonical(6, round(x)), "changes the constraint"),
        (lambda x: ge.BarabasiAlbert(9, round(x)), "no weight that could be changed"),
        (lambda x: ge.GrandCanonical(4, 0, weight=W.Within("edges", high=x)), "forbid different"),
    ],
)
def test_refusals(build, words):
    with pytest.raises(ValueError, match=words):
        ge.scan(build, {"x": [2, 4]}, "edges", draws=100, seed=1).reweight(3, "edges")
