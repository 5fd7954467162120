"""An error names the true cause."""

import pytest

import graphens as ge

SMALL = ge.Canonical(5, 4)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ge.measure(SMALL, "edges", start=[]), "start is an empty list"),
        (lambda: ge.evolve(SMALL, "edges", [1], start=[]), "start is an empty list"),
        (lambda: ge.evolve(SMALL, None, [1]), "nothing to record; give until="),
        (lambda: ge.weights.Triangles(1e308), "too large to compute with"),
        (lambda: ge.weights.Ising(-1e308), "too large to compute with"),
        (lambda: ge.Spins(SMALL, values=range(10**10)), "from -128 to 127"),
    ],
)
def test_mistakes(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("far", [1e3, 1e6, -5])
def test_reweighting_far_outside_the_range(far):
    scan = ge.scan(lambda p: ge.Gnp(8, p), {"p": [0.2, 0.3]}, "edges", draws=50, seed=1)
    with pytest.raises(ValueError, match="far outside the simulated range"):
        scan.reweight(far, "edges")
