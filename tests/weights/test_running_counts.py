"""Tilts of statistics that follow from running counts, against a recount of each graph."""

from functools import partial

import numpy as np
import pytest

import graphens as ge
from graphens.weights import Tilt

NAMES = "max_degree", "transitivity", "clustering", "reciprocity", "assortativity"
WHOLE = {"loops": True, "multi": True}
T, X, TOGGLE = ge.moves.TMove(), ge.moves.XMove(), ge.moves.AddRemove()
FRAMES = {
    "simple": partial(ge.Canonical, 5, 5, moves=T),
    "pseudographs": partial(ge.Canonical, 3, 4, moves=T, **WHOLE),
    "arcs": partial(ge.GrandCanonical, 3, 0.5, directed=True, loops=True, moves=TOGGLE),
    "repeated arcs": partial(ge.Canonical, 3, 3, directed=True, moves=T, **WHOLE),
    "degrees": partial(ge.Microcanonical, [3, 2, 2, 2, 1], moves=X, **WHOLE),
}


@pytest.mark.slow
@pytest.mark.parametrize("frame", FRAMES)
@pytest.mark.parametrize("name", NAMES)
def test_detailed_balance_with_the_recounted_weight(name, frame):
    assert ge.transition_matrix(FRAMES[frame](weight=Tilt(name, 0.7))).balance_error < 1e-12


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_the_counts_follow_a_long_run(name):
    """Narrow bounds hold only if the running value is the true one."""
    start = ge.Gnm(30, 90, directed=True).sample(seed=1)
    statistic = getattr(ge.observables, name)
    value, width = statistic(start), 1 if name == "max_degree" else 0.03
    bounds = ge.weights.Within(name, value - width, value + width)
    chain = ge.Canonical.like(start, weight=bounds, moves=ge.moves.TMove()).chain(seed=1)
    values = np.array([statistic(chain.step(500).graph) for _ in range(100)])
    assert abs(values - value).max() <= width + 1e-9
    assert np.ptp(values) > width / 2


@pytest.mark.slow
def test_a_hub_outgrows_the_table_of_degrees():
    ensemble = ge.Canonical(300, 250, weight=Tilt("max_degree", 12.0), moves=ge.moves.TMove())
    assert ensemble.chain(seed=1).step(2 * 10**6).graph.degrees.max() > 240


@pytest.mark.slow
@pytest.mark.parametrize("frame", ["pseudographs", "arcs"])
def test_assortativity_by_a_label(frame):
    weight = Tilt(ge.observables.Assortativity(["a", "b", "a"]), 0.7)
    assert ge.transition_matrix(FRAMES[frame](weight=weight)).balance_error < 1e-12
