"""Flips beside graph-tool's, and what spins, looks and watching add to a bare step."""

import math
import warnings
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

import graphens as ge
from benchmarks.chains import small, stepping
from benchmarks.direct import graph_tool
from benchmarks.timing import Race, timed

_COUPLING, _FLIPS = 0.3, 3 * 10**6
_REPLICAS, _STEPS = 100, 10**6
_ISING = f"""
import graph_tool.dynamics
graph = graph_tool.Graph(directed=False)
graph.add_edge_list(arrays[0])
state = graph_tool.dynamics.IsingMetropolisState(graph, beta={_COUPLING})
state.iterate_async(niter={_FLIPS})
"""


def _flips() -> Iterator[Race]:
    for n in (10**4, 10**6):
        graph = ge.Microcanonical([4] * n).sample(seed=1)
        ising = ge.Spins(graph, ge.weights.Ising(_COUPLING), moves=ge.moves.SpinFlip())
        peers = graph_tool((graph.edges,), f"state.iterate_async(niter={_FLIPS})", _ISING, _FLIPS)
        yield Race(f"a Metropolis flip, random 4-regular graph, n={n:.0e}", stepping(ising), peers)


def _edge_moves() -> Iterator[Race]:
    """With a rare flip the chain must keep each node's edges listed, and without it need not."""
    graph, weight = small(), ge.weights.Ising(0.1)
    bases: list[Any] = [ge.Canonical, ge.Microcanonical, ge.GrandCanonical]
    for base, move in zip(bases, (ge.moves.TMove(), ge.moves.XMove(), ge.moves.AddRemove())):
        bare = {"without spins": stepping(base.like(graph, moves=move))}
        for how, moves in (
            ("frozen", move),
            ("flipping", [(move, 1), (ge.moves.SpinFlip(), 1e-6)]),
        ):
            with warnings.catch_warnings(action="ignore"):
                ours = stepping(ge.Spins(base.like(graph), weight, moves=moves))
            yield Race(f"{move} with {how} Ising spins, 3e4 edges", ours, bare)


def _relaxation() -> Iterator[Race]:
    strauss = ge.GrandCanonical(
        100, 3, weight=ge.weights.Triangles(0.2), moves=ge.moves.AddRemove()
    )
    looks = np.geomspace(100, _STEPS, 50)
    until = ge.weights.Within("edges", low=2000)
    for name, ensemble in (
        ("Strauss, n=100", strauss),
        ("T-moves, 3e4 edges", ge.Canonical.like(small())),
    ):
        how: Any = {"replicas": _REPLICAS, "seed": 1, "workers": 1, "progress": False}
        bare = {"bare steps": stepping(ensemble, _REPLICAS * _STEPS)}
        watch = until if ensemble is strauss else ge.weights.Within("two_stars", high=0)
        for words, goal in (("50 looks", None), ("50 looks and until=", watch)):
            call = partial(ge.evolve, ensemble, "edges", looks, until=goal, **how)
            yield Race(f"evolve, {name}, {words}, a step", timed(call, _REPLICAS * _STEPS), bare, 3)


def _binder() -> None:
    lattice = ge.construct.lattice((64, 64), periodic=True)
    critical = ge.Spins(lattice, ge.weights.Ising(math.log(1 + math.sqrt(2)) / 2))
    assert ge.measure(critical, "magnetization", seed=1)["magnetization"].binder.error < 0.003


def races() -> Iterator[Race]:
    yield from _flips()
    yield from _edge_moves()
    yield Race(
        "the Binder cumulant of the critical 64 by 64 lattice, two threads", timed(_binder), {}, 1
    )
    yield from _relaxation()
