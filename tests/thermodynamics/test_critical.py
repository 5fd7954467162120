"""Finite-size scaling on transitions whose exponents are known."""

import contextlib
import math

import numpy as np
import pytest

import graphens as ge

SIZES, MEANS = [200, 800, 3200], np.linspace(0.7, 1.3, 9)


def percolation(n, c):
    return ge.Gnp(n, c / n)


def scanned(build=percolation, draws=250, **grid):
    return ge.scan(build, grid or {"n": SIZES, "c": MEANS}, "giant_component", draws=draws, seed=1)


def assert_exponents(found, *exact):
    for estimate, value in zip((found.value, found.nu, found.exponent), exact):
        assert abs(estimate.mean - value) < 4 * estimate.error < 1.6 * abs(value)


@pytest.mark.slow
def test_percolation(tmp_path):
    found = ge.critical_point(scanned(), "giant_component")
    assert_exponents(found, 1, 3, 2 / 3)
    assert found.value.error < 0.04 and "Harada" in found.methods()
    found.save(tmp_path / "found")
    assert len(ge.plot.collapse(ge.load(tmp_path / "found")).containers) == 3


def test_a_constraint_as_the_parameter_in_any_order():
    scan = scanned(lambda c, n: ge.Gnm(n, round(c * n / 2)), c=MEANS[::-1], n=SIZES[::-1])
    assert_exponents(ge.critical_point(scan, "giant_component"), 1, 3, 2 / 3)


@pytest.mark.slow
def test_the_square_lattice():
    def ising(side, coupling):
        return ge.Spins(
            ge.construct.lattice((side, side), periodic=True), ge.weights.Ising(coupling)
        )

    grid = {"side": [6, 12, 24], "coupling": np.linspace(0.41, 0.47, 5)}
    found = ge.critical_point(
        ge.scan(ising, grid, "magnetization", seed=1), "magnetization", size="side"
    )
    assert_exponents(found, math.log(1 + 2**0.5) / 2, 1, -1 / 8)


def drawn(function):
    """A scan whose observable is `function(n, c, rng)`, with no graph behind it."""

    def observable(graph):
        return function(graph.n, graph.m / 10, np.random.default_rng(graph.edges.ravel()))

    grid = {"n": [50, 200, 800], "c": np.arange(6, 15) / 10}
    return ge.scan(
        lambda n, c: ge.Gnm(n, round(10 * c)), grid, {"x": observable}, draws=100, seed=1
    )


@pytest.mark.slow
def test_two_peaks_that_part_are_first_order():
    def jumping(n, c, rng):
        return 1 + (rng.logistic() < n * (c - 1) / 20) + 2 * rng.normal() / math.sqrt(n)

    scan = drawn(jumping)
    with pytest.warns(ge.ConvergenceWarning, match="first order"), contextlib.suppress(ValueError):
        ge.critical_point(scan, "x")


@pytest.mark.slow
def test_curves_that_do_not_scale_are_doubted():
    with pytest.warns(ge.ConvergenceWarning, match="jumps between c = "):
        ge.critical_point(
            drawn(
                lambda n, c, rng: (1 + np.logaddexp(0, (c - 1.03) * n / 9)) * rng.lognormal(0, 0.1)
            ),
            "x",
        )
    with pytest.warns(ge.ConvergenceWarning, match="do not collapse"):
        ge.critical_point(
            drawn(
                lambda n, c, rng: (
                    (1 + np.logaddexp(0, (c - 1) * n**0.4))
                    * rng.lognormal(0, 0.3 if n == 200 else 0.1)
                )
            ),
            "x",
        )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("grid", "words"),
    [
        ({"n": SIZES[:2], "c": MEANS}, "at least three different sizes"),
        ({"n": SIZES, "c": [0.9, 1.1]}, "at least three different values"),
        ({"n": SIZES, "c": [1]}, "exactly one other parameter"),
        ({"n": SIZES, "c": [0.3, 0.4, 0.5, 0.6]}, "do not cross between c = 0.3 and 0.6"),
        ({"n": SIZES, "c": [1.5, 1.6, 1.7, 1.8]}, "do not cross"),
    ],
)
def test_bad_scans(grid, words):
    with pytest.raises(ValueError, match=words):
        ge.critical_point(scanned(draws=50, **grid), "giant_component")
