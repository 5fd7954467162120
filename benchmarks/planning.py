"""Jobs whose time could go outside the moves: on searching, piloting, recounting and Python.

They use only what every release has, so that `benchmarks.against` can run them on an earlier one.
"""

import importlib
import math
import sys
import warnings
from collections.abc import Callable, Iterator
from functools import cache

import numpy as np

import graphens as ge
from benchmarks.chains import power_law
from benchmarks.timing import Race, timed
from graphens.arguments import Array
from graphens.observables import Gwesp, Match
from graphens.weights import Connected, Ising, Tilt, Triangles
from validation.checks import power_law_degrees
from validation.fits import network


def spins(n: int) -> object:
    return ge.Spins(ge.Canonical(n, 2 * n), Ising(0.2)).sample(seed=1)


def triangles(n: int) -> object:
    with warnings.catch_warnings(action="ignore"):  # the sparse phase is metastable
        return ge.GrandCanonical(n, math.log(n / 4), weight=Triangles(0.5)).sample(seed=1)


def phases(n: int) -> object:
    strauss = ge.GrandCanonical(n, 3, weight=Triangles(9.8 / n))
    return ge.phases(strauss, "edges", seed=1, workers=1)


def tiny_ensembles(count: int) -> object:
    if shared := sys.modules.get("graphens.samplers.families"):
        importlib.reload(shared)  # which forgets the trial runs of earlier rounds
    couplings = np.linspace(0, 0.5, count + 1)[1:]
    return [ge.Canonical(12, 20, weight=Triangles(theta)).sample(seed=1) for theta in couplings]


def connected(n: int) -> object:
    return ge.Microcanonical([3] * n, weight=Connected()).sample(seed=1)


def tilted_hub(n: int) -> object:
    return ge.Canonical(n, n, weight=Tilt("max_degree", 0.5)).chain(seed=1).step(100 * n)


@cache  # so that making the input is not timed
def _degrees(n: int) -> Array:
    return power_law_degrees(n, 2.5, 2)


def fat_tail(n: int) -> object:
    return ge.Microcanonical(_degrees(n)).sample(seed=1)


@cache
def _weighted(m: int) -> ge.Graph:
    graph, weights = power_law(m), np.random.default_rng(1).exponential(size=m)
    return ge.Graph(graph.n, graph.edges, edge_data={"weight": weights})


def strengths(m: int) -> object:
    return ge.FixedStrengths.like(_weighted(m)).sample(seed=1)


def tempering(swaps: int) -> object:
    graph, flip = ge.Microcanonical([4] * 128).sample(seed=1), ge.moves.SpinFlip()
    ladder = [ge.Spins(graph, Ising(x), moves=flip) for x in np.linspace(0.1, 0.4, 10)]
    return ge.temper(
        ladder, "magnetization", chains=2, draws=swaps, thin=640, burn_in=0, seed=1, workers=1
    )


def directed_terms() -> list[str | ge.observables.Statistic]:
    return ["edges", "mutual", Gwesp(0.25, "otp"), *map(Match, ("grade", "race", "sex"))]


def directed_fit(seed: int) -> object:
    return ge.fit(network("faux.dixon.high"), directed_terms(), seed=seed, workers=1)


JOBS: list[tuple[str, Callable[[int], object], int]] = [
    ("one sample of an Ising model on a moving graph, n = 3e4", spins, 30_000),
    ("one sample under a weight of triangles, n = 4e4", triangles, 40_000),
    ("`phases` of the Strauss model, n = 70", phases, 70),
    ("200 ensembles on 12 nodes under a weight of triangles, a sample each", tiny_ensembles, 200),
    ("one connected cubic graph, n = 2e4", connected, 20_000),
    ("1e6 steps under a tilt of `max_degree`, n = m = 1e4", tilted_hub, 10_000),
    ("one graph with 1e6 given degrees, exponent 2.5 from 2", fat_tail, 10**6),
    ("one draw of `FixedStrengths`, a power law with 3e5 edges", strengths, 300_000),
    ("tempering of 128 spins on 10 rungs, 2.6e7 flips", tempering, 2000),
    ("a fit of six terms to the directed faux.dixon.high", directed_fit, 1),
]


def races() -> Iterator[Race]:
    for work, job, size in JOBS:
        yield Race(work, timed(lambda job=job, size=size: job(size)), rounds=1)  # type: ignore[misc]
