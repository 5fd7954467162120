"""At random couplings, strong ones too, a result is right or comes with a warning."""

import math
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import gammaln, logsumexp

import graphens as ge
from graphens import weights as w

NAMES = ["edges", "triangles", "two_stars"]
SHAPES = [
    lambda mu, weight: ge.GrandCanonical(6, mu, weight=weight),
    lambda mu, weight: ge.Canonical(7, 6, weight=weight),
    lambda mu, weight: ge.Microcanonical([3] * 8, weight=weight),
]


def measured(ensemble, names):
    """None if there was a warning."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        run = ge.measure(ensemble, names, draws=250, seed=1)
    assert all(issubclass(warning.category, ge.ConvergenceWarning) for warning in caught)
    return None if caught else run


def assert_right(estimate, exact, spread):
    """The draws cannot see what has a chance of a few in a thousand."""
    assert abs(estimate.mean - exact) <= 5 * estimate.error + 0.1 * spread + 1e-9


def small_case(shape, mu, triangles, two_stars, cubes):
    """Whether it warned."""
    degrees = w.Degree(log_p=lambda q: cubes * q**3)
    weight = w.Triangles(triangles) * w.Tilt("two_stars", two_stars) * degrees
    ensemble = SHAPES[shape](mu, weight)
    if run := measured(ensemble, NAMES):
        exact = ge.enumerate_graphs(ensemble)
        for name in NAMES:
            values = getattr(ge.observables, name).on_batch(exact.graphs)
            mean = exact.probabilities @ values
            assert_right(run[name], mean, math.sqrt(exact.probabilities @ (values - mean) ** 2))
    return not run


def log_power(logs, n):
    """The coefficients of a series to the power n, as logs."""
    if n == 1:
        return logs
    half = log_power(logs, n // 2)
    return log_product(log_product(half, half), logs) if n % 2 else log_product(half, half)


def log_product(a, b):
    return np.array([np.logaddexp.reduce(a[: k + 1] + b[k::-1]) for k in range(len(a))])


def large_case(n, m, strength, power):
    """A hub of all 2m stubs gains `strength` times the entropy that it costs."""

    def log_p(q):
        return strength * 2 * m * math.log(n) * (q / (2 * m)) ** power

    space = {"loops": True, "multi": True, "moves": ge.moves.TMove()}
    if run := measured(ge.Canonical(n, m, weight=w.Degree(log_p=log_p), **space), squares):
        q = np.arange(2 * m + 1)
        logs = log_p(q) - gammaln(q + 1)
        logs = logs + log_power(logs, n - 1)[::-1]
        chances = np.exp(logs - logsumexp(logs))
        # A stub that leaves a hub costs up to 4m, and one in thirty graphs may have one unseen.
        spread = run["squares"].std + 1 + 4 * m / 3 * (n * chances[m:].sum() > 0.5)
        assert_right(run["squares"], n * chances @ q**2, spread)
    return not run


@pytest.mark.slow
def test_rare_defects_that_last_long():
    assert not large_case(799, 290, 1.045, 2.312)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:these graphs come from an ordered phase")
def test_defects_that_outlast_any_run():
    weight = w.Degree(log_p=lambda q: q * q / 500)
    ensemble = ge.Canonical(20_000, 5000, weight=weight)
    with pytest.warns(ge.ConvergenceWarning, match=r"may hold up to .* defects"):
        ensemble.sample(seed=1)


def squares(graph):
    return float(graph.degrees @ graph.degrees)


@pytest.mark.usefixtures("shared_loop")
@pytest.mark.slow
@settings(max_examples=30)
@given(
    st.integers(0, 2), st.floats(-6, 10), st.floats(-6, 6), st.floats(-3, 3), st.floats(-0.2, 0.2)
)
def test_against_enumeration(shape, mu, triangles, two_stars, cubes):
    small_case(shape, mu, triangles, two_stars, cubes)


@pytest.mark.slow
@settings(max_examples=12)
@given(st.integers(200, 1000), st.integers(50, 300), st.floats(-1, 3), st.floats(1.5, 3))
def test_against_the_exact_sums_for_pseudographs(n, m, strength, power):
    large_case(n, m, strength, power)
