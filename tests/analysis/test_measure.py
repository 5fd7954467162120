import math

import networkx as nx
import numpy as np
import pytest
from arviz_stats.base import array_stats

import graphens as ge
from graphens.analysis import accumulator
from graphens.analysis.estimate import estimate
from graphens.formatting import with_error
from tests import laws


def estimate_of(series, fill=math.nan):
    accumulators = [accumulator.Accumulator(series.shape[1], fill) for _ in series]
    for one, chain in zip(accumulators, series):
        for part in np.array_split(chain, 7):
            one.add(part)
    return estimate(accumulators, independent=False)


def autoregressive(shape, rho, seed=0):
    series = np.random.default_rng(seed).normal(size=shape)
    for i in range(1, shape[1]):
        series[:, i] = rho * series[:, i - 1] + math.sqrt(1 - rho**2) * series[:, i]
    return series


@pytest.mark.parametrize("rho", [0, 0.5, 0.9])
def test_diagnostics_agree_with_arviz_and_with_theory(rho):
    series = autoregressive((4, 20_000), rho)
    result = estimate_of(series)
    assert result.ess == pytest.approx(array_stats.ess(series, method="mean"), rel=0.02)
    assert result.error == pytest.approx(array_stats.mcse(series, method="mean"), rel=0.02)
    assert result.rhat == pytest.approx(array_stats.rhat(series), abs=1e-9)
    assert result.tau == pytest.approx((1 + rho) / (1 - rho), rel=0.25)


def test_binning_a_wide_vector_keeps_its_mean_and_errors(monkeypatch):
    series = autoregressive((4, 4001, 30), 0.7)
    whole = estimate_of(series)
    monkeypatch.setattr(accumulator, "_MAX_VALUES", 4000)
    binned = estimate_of(series)
    assert binned.trace.size <= 4 * 4100 < whole.trace.size
    assert binned.mean == pytest.approx(series.mean(axis=(0, 1)))
    assert binned.std == pytest.approx(series.std(axis=(0, 1), ddof=1))
    assert binned.error.mean() == pytest.approx(whole.error.mean(), rel=0.1)


@pytest.mark.slow
def test_vectors_of_changing_length_and_undefined_values():
    ensemble = ge.Canonical(6, 5, weight=lambda q: 1 + q)
    exact = ge.enumerate_graphs(ensemble)
    run = ge.measure(ensemble, ["degree_distribution", "neighbor_degree"], draws=3000, seed=1)
    laws.assert_near(run["degree_distribution"], exact.mean("degree_distribution"))
    laws.assert_near(run["neighbor_degree"][1:5], exact.mean("neighbor_degree")[1:5])
    assert math.isnan(run["neighbor_degree"].mean[0])


def test_constants_and_nan_cause_no_false_alarm():
    run = ge.measure(
        ge.Microcanonical([3] * 10), ["degree_distribution", "assortativity", "edges"], seed=1
    )
    assert (run["edges"].mean, run["edges"].error, run["edges"].rhat) == (15, 0, 1)
    assert run["degree_distribution"].mean.tolist() == [0, 0, 0, 1]
    assert math.isnan(run["assortativity"].mean)


def test_workers_do_not_change_the_result_and_functions_see_the_same_graphs():
    observables = {
        "ours": "triangles",
        "theirs": lambda g: sum(nx.triangles(g.to_networkx()).values()) / 3,
    }
    one, three = (
        ge.measure(ge.Microcanonical([3] * 12), observables, draws=100, seed=4, workers=w)
        for w in (1, 3)
    )
    assert one["ours"].trace.shape == (4, 100)
    assert np.array_equal(one["ours"].trace, three["theirs"].trace)
    assert not np.array_equal(*one["ours"].trace[:2])


def test_a_run_prints_and_converts(capsys):
    run = ge.measure(
        ge.Microcanonical([3] * 12), {"<b>": "triangles", "q": "degrees"}, seed=1, progress=True
    )
    assert "100%" in capsys.readouterr().err
    assert with_error(run["<b>"].mean, run["<b>"].error) in str(run)
    assert "&lt;b&gt;" in run._repr_html_()
    assert run.to_pandas()["mean"].tolist() == [run["<b>"].mean] + [3] * 12
    assert run.to_arviz()["posterior"]["q"].shape == (4, 1000, 12)


def test_moments_of_a_binomial():
    edges = ge.measure(ge.GrandCanonical(4, 0), "edges", draws=5000, seed=1)["edges"]
    for moment, exact in [(edges.susceptibility, 1.5), (edges.binder, 1 / 9)]:
        assert abs(moment.mean - exact) < laws.SIGMAS * moment.error < 0.1 * max(exact, 1)


def test_null_test_counts_ties_and_is_never_zero():
    test = ge.null_test(
        [(0, 1), (1, 2), (2, 0), (3, 4), (4, 5), (5, 3)], "triangles", draws=5000, seed=1
    )
    assert test.p_less == 1
    assert abs(test.p_greater - 1 / 7) < laws.SIGMAS * test.error / 2
    assert test.z == pytest.approx((2 - test.mean) / test.std)
    cliques = ge.null_test(nx.caveman_graph(10, 5), "clustering", ge.Canonical, seed=1)
    assert cliques.p_greater == 1 / 1001


def test_null_test_of_a_vector_and_of_a_constant():
    karate = nx.karate_club_graph()
    test = ge.null_test(karate, "rich_club", seed=1)
    assert test.p_greater[0] == test.p_less[0] == 1
    assert (test.z[0], test.ratio[0]) == (0, pytest.approx(1))
    below = (test.null.trace[..., 4] <= test.observed[4] + 1e-12).sum()
    assert test.p_less[4] == (1 + below) / 1001
    assert "rich_club[4]" in str(test)


@pytest.mark.parametrize(
    ("observable", "message"),
    [
        ("triangle", "Did you mean 'triangles'"),
        ([], "at least one"),
        ([lambda g: 1, lambda g: 2], "name them in a dict"),
        (lambda g: "many", "real number"),
        (lambda g: np.zeros(g.degrees.max()), "one length"),
        (lambda g: math.inf, "infinite"),
    ],
)
def test_bad_observables(observable, message):
    with pytest.raises((ValueError, TypeError), match=message):
        ge.measure(ge.Canonical(8, 8), observable, seed=1)
