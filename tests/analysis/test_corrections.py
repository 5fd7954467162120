"""Corrected p-values against their definitions, and how often they raise a false alarm."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib import pyplot
from scipy import stats

import graphens as ge
from graphens.analysis import accumulator, corrections
from graphens.results.adjusted import corrected
from tests import laws

STAR = ge.Graph(12, [(0, leaf) for leaf in range(1, 12)])


@given(st.lists(st.floats(0, 1) | st.sampled_from([0.01, 1.0]), min_size=1, max_size=12))
def test_holm_and_fdr(values):
    p = np.array(values)
    holm = [min(max(q * (p >= q).sum() for q in p[p <= x]), 1) for x in p]
    for method, expected in [("holm", holm), ("fdr", stats.false_discovery_control(p))]:
        found = corrected(np.append(p, np.nan), method)
        assert np.allclose(found[:-1], expected) and np.isnan(found[-1])
        assert np.allclose(corrected(p[p < 1], method, len(p)), found[:-1][p < 1])


@given(st.integers(0, 10**6), st.sampled_from(corrections.TAILS))
def test_the_maximum_is_exact_among_exchangeable_rows(seed, tail):
    """Whichever of 20 rows is the data, at most k of them get a least p-value of k/20."""
    rng = np.random.default_rng(seed)
    rows = rng.poisson([0.1, 1, 5, 50, 0], (20, 5)) + rng.poisson(1, (20, 1)) * [0, 1, 1, 1, 0.0]
    rows[rng.random(rows.shape) < 0.1] = np.nan
    each = (corrections.by_maximum(x, np.delete(rows, i, 0), tail) for i, x in enumerate(rows))
    least = np.sort([np.nan_to_num(p, nan=1).min() for p in each])
    assert (least >= np.arange(1, 21) / 20 - 1e-12).all()


def test_the_maximum_steps_down():
    draws = np.random.default_rng(1).normal(size=(999, 3)) * [1, 10, 0]
    p = corrections.by_maximum(np.array([9, 15.0, 0]), draws, "greater")
    assert p.tolist() == [0.001, (1 + (draws[:, 1] >= 15).sum()) / 1000, 1]


@pytest.mark.slow
def test_false_alarms_come_at_the_level():
    null, runs = ge.Gnm(30, 90), 300
    tests = (
        ge.null_test(graph, ["rich_club", "triangles"], null, draws=99, chains=1, seed=i)
        for i, graph in enumerate(null.samples(runs, seed=runs))
    )
    alarms = sum(any(np.any(p <= 0.2) for p in test.adjusted().values()) for test in tests)
    assert stats.binomtest(alarms, runs, 0.2).pvalue > laws.LEVEL


def test_a_vector_its_tails_and_its_figure(tmp_path):
    ge.null_test(STAR, "degrees", ge.Canonical, seed=1).save(tmp_path / "test")
    test = ge.load(tmp_path / "test")
    for method in corrections.METHODS:
        p = test.adjusted(method)
        assert (p >= test.p_greater).all() and np.flatnonzero(p < 0.05).tolist() == [0]
        assert test.adjusted(method, tail="both")[0] < 0.05 < test.adjusted(method, tail="less")[0]
    for ratio, height in [(False, 11), (True, 11 / test.mean[0])]:
        marked = ge.plot.null_curve(test, ratio=ratio).lines[-1]
        assert marked.get_xydata().tolist() == [[0, height]]
    pyplot.close("all")


def test_one_number_needs_no_correction():
    test = ge.null_test(STAR, "triangles", ge.Canonical, seed=1)
    assert {test.adjusted(method, tail="less") for method in corrections.METHODS} == {test.p_less}
    with pytest.raises(TypeError, match="null_distribution"):
        ge.plot.null_curve(test)


def test_what_cannot_be_corrected(monkeypatch):
    monkeypatch.setattr(accumulator, "_MAX_TESTED_VALUES", 100)
    test = ge.null_test(STAR, "degrees", ge.Canonical, draws=50, seed=1)
    with pytest.warns(UserWarning, match="200 draws are too few .* at least 239 draws"):
        test.adjusted("holm")
    with pytest.raises(ValueError, match="fewer draws in more chains"):
        test.adjusted()
    with pytest.raises(ValueError, match="unknown method"):
        test.adjusted("bonferroni")
    with pytest.raises(ValueError, match="unknown tail"):
        test.adjusted("fdr", tail="upper")
