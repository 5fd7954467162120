"""The joint density of two statistics, against sums over all graphs."""

import itertools
import math

import numpy as np
import pytest

import graphens as ge

BOTH = ["edges", "triangles"]


def all_counts(n):
    """The edges and the triangles of every graph on n nodes."""
    bit = {pair: k for k, pair in enumerate(itertools.combinations(range(n), 2))}
    graphs = np.arange(2 ** len(bit))
    masks = [
        sum(1 << bit[pair] for pair in itertools.combinations(nodes, 2))
        for nodes in itertools.combinations(range(n), 3)
    ]
    return np.bitwise_count(graphs).astype(int), sum((graphs & x) == x for x in masks)


def assert_table(joint, first, second, weights=None):
    keys, cell = np.unique(first * 1000 + second, return_inverse=True)
    exact = np.bincount(cell, weights)
    assert joint.values.tolist() == np.column_stack(np.divmod(keys, 1000)).tolist()
    z = (joint.log_probability - np.log(exact / exact.sum())) / joint.error
    assert abs(z).max() < 5.5 and joint.error.max() < 0.2


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
def test_edges_and_triangles_on_seven_nodes(tmp_path):
    joint = ge.density_of_states(ge.Gnp(7, 0.5), BOTH, steps=10**7, seed=1)
    joint.save(tmp_path / "joint")
    joint, (edges, triangles) = ge.load(tmp_path / "joint"), all_counts(7)
    assert_table(joint, edges, triangles)
    weights, found = np.exp(-edges + 0.6 * triangles), joint.reweight((-1, 0.6))
    exact = [np.average(x, weights=weights) for x in (edges, triangles)]
    assert (abs(found.mean - exact) < 5 * found.error).all()
    marginal = joint.marginal(0)
    binomial = [math.log(math.comb(21, k) / 2**21) for k in range(22)]
    assert (abs(marginal.log_probability - binomial) < 5 * marginal.error).all()
    assert ge.plot.landscape(joint, couplings=(-1, 0.6)).images
    assert ge.plot.density_of_states(joint).images
    assert "joint histogram" in joint.methods() and "ln probability" in repr(joint)
    assert list(joint.to_pandas()) == [*BOTH, "log_probability", "error"]


@pytest.mark.slow
def test_a_weighted_ensemble_within_bounds():
    ensemble = ge.GrandCanonical(6, 0.5, weight=ge.weights.Triangles(0.2))
    joint = ge.density_of_states(ensemble, BOTH, bounds=[None, (0, 9)], steps=2e6, seed=1)
    edges, triangles = all_counts(6)
    edges, triangles = edges[triangles <= 9], triangles[triangles <= 9]
    assert_table(joint, edges, triangles, np.exp(-0.5 * edges + 0.2 * triangles))
    with pytest.warns(ge.ConvergenceWarning, match="edge of the range"):
        joint.reweight((0, 2))
    with pytest.raises(ValueError, match="two finite couplings"):
        joint.reweight(1)


@pytest.mark.slow
def test_spins_and_real_values():
    ring = ge.Spins(ge.construct.circular(8, 1))
    joint = ge.density_of_states(
        ring, ["alignment", "magnetization"], bin_width=[None, 0.25], steps=1e6, seed=1
    )
    found = joint.reweight((0.5, 0), lambda values: values[:, 0])
    t = math.tanh(0.5)
    assert abs(found.mean - 8 * (t + t**7) / (1 + t**8)) < 5 * found.error
    assert joint.marginal(1).values == pytest.approx(np.linspace(-1, 1, 9))


@pytest.mark.slow
def test_workers_and_checkpoints_change_nothing(tmp_path):
    def run(**how):
        found = ge.density_of_states(ge.Gnp(6, 0.5), BOTH, steps=3e5, seed=1, **how)
        return found.log_probability.tolist()

    path = tmp_path / "checkpoint"
    assert run(workers=1) == run(workers=2, checkpoint=path) == run(checkpoint=path)


@pytest.mark.slow
def test_a_short_walk_says_so():
    with pytest.warns(ge.ConvergenceWarning, match="cannot be trusted"):
        ge.density_of_states(ge.Gnp(7, 0.5), BOTH, steps=1000, seed=1)


@pytest.mark.parametrize(
    ("statistics", "options", "cause"),
    [
        (["edges"] * 3, {}, "one statistic or two"),
        (BOTH, {"bin_width": 2}, "an entry or None for each"),
        (BOTH, {"bounds": (0, 5)}, r"a pair \(low, high\)"),
        (BOTH, {"bin_width": [1, -1]}, "above 0"),
    ],
)
def test_bad_input(statistics, options, cause):
    with pytest.raises(ValueError, match=cause):
        ge.density_of_states(ge.Gnp(7, 0.5), statistics, **options)
