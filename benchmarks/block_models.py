"""The models of blocks, types and degrees at about 1e6 edges, against igraph where it has them."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from benchmarks.direct import drawing, fat_tailed
from benchmarks.timing import Race, timed
from graphens.ensembles.erdos_renyi import Gnp
from graphens.models.configuration import Configuration, RandomRegular
from graphens.models.correlated import Correlated
from graphens.models.dot_product import DotProduct
from graphens.models.nested_blocks import HierarchicalSBM, Islands
from graphens.models.preference import AsymmetricPreference, Preference
from graphens.models.static_fitness import StaticFitness, StaticPowerLaw

N, M = 200_000, 10**6


def races() -> Iterator[Race]:
    from igraph import Graph

    chances, shares = ((5 + 20 * np.eye(4)) / N).tolist(), [1, 2, 3, 4]
    arcs, joint = (np.array(chances) / 2).tolist(), np.outer(shares, shares).tolist()
    fitness = fat_tailed(N)
    degrees = (2 * (fitness // 2)).astype(int)
    cubic = np.full(2 * (M // 3), 3)
    contests = {
        "preference": (
            drawing(Preference, N, shares, chances),
            partial(Graph.Preference, N, shares, chances),
        ),
        "asymmetric preference": (
            drawing(AsymmetricPreference, N, joint, arcs),
            partial(Graph.Asymmetric_Preference, N, joint, arcs),
        ),
        "configuration model": (
            drawing(Configuration, degrees),
            partial(Graph.Degree_Sequence, degrees.tolist()),
        ),
        "simple cubic graph, by rejection": (
            drawing(Configuration, cubic, loops=False, multi=False),
            partial(Graph.Degree_Sequence, cubic.tolist(), method="configuration_simple"),
        ),
        "3-regular graph (igraph's is not uniform)": (
            drawing(RandomRegular, len(cubic), 3),
            partial(Graph.K_Regular, len(cubic), 3),
        ),
        "10-regular graph, 1e5 edges, by a chain (igraph's is not uniform)": (
            drawing(RandomRegular, N // 10, 10),
            partial(Graph.K_Regular, N // 10, 10),
        ),
        "static fitness": (
            drawing(StaticFitness, fitness, M),
            partial(Graph.Static_Fitness, M, fitness.tolist()),
        ),
        "static power law": (
            drawing(StaticPowerLaw, N, M, 2.5),
            partial(Graph.Static_Power_Law, N, M, 2.5),
        ),
    }
    for name, (ours, theirs) in contests.items():
        yield Race(name, ours, {"igraph": timed(theirs)}, 3)

    # igraph's Python package lacks these.
    within = [[0.08, 0.02], [0.02, 0.08]]
    yield Race("hierarchical SBM", drawing(HierarchicalSBM, [50, 50], within, 5 / N, groups=2000))
    yield Race("islands", drawing(Islands, 200, 1000, 0.008, 10))
    yield Race("correlated graph", drawing(Correlated, Gnp(N, 10 / N).sample(seed=1), 0.5))
    positions = np.random.default_rng(1).random((N, 4)) * (10 / N) ** 0.5
    yield Race("dot product", drawing(DotProduct, positions))
