"""Small jobs that together compile what the README, the manual and the lessons use."""

import math
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import graphens as ge
from graphens import moves, observables, weights
from graphens.chains.loop_choice import STEPS_TO_INLINE
from graphens.observables.lookup import BUILT_IN

_BRIEF: dict[str, Any] = {"seed": 1, "workers": 1, "progress": False}
_PSEUDOGRAPHS: dict[str, Any] = {"loops": True, "multi": True}


def _network(directed: bool = False) -> ge.Graph:
    """Of the size of a small real network, with all kinds of data."""
    graph, rng = ge.Gnm(40, 100, directed=directed).sample(seed=1), np.random.default_rng(1)
    nodes = {"group": np.arange(graph.n) % 2, "spin": rng.choice((-1, 1), graph.n)}
    edges = {"weight": rng.integers(1, 9, graph.m), "sign": rng.choice((-1, 1), graph.m)}
    return ge.Graph(graph.n, graph.edges, directed=directed, node_data=nodes, edge_data=edges)


def _table() -> ge.Graph:
    return ge.Gnp((15, 20), 0.3).sample(seed=1)


def _fat_tail() -> weights.Weight:
    return weights.DegreeDistribution(lambda q: q**-3.0, q_min=1)


def _gentle(q: int) -> float:
    return 1 / (1 + q)


def _statistics(names: list[str]) -> None:
    """Each on the first kind of graph that it is defined on."""
    graphs = _network(), _network(directed=True), _table()
    for statistic in map(BUILT_IN.__getitem__, names):
        for graph in graphs:
            try:
                statistic(graph)
            except ValueError:
                continue
            break


def _each_move() -> None:
    graph, arcs = _network(), _network(directed=True)
    for ensemble in (
        ge.Canonical(12, 20, moves=[moves.TMove(), moves.EdgeJump()]),
        ge.GrandCanonical(30, 2, moves=[moves.AddRemove(), moves.TriadToggle()]),
        ge.Microcanonical.like(graph, moves=[moves.XMove(), moves.Rotation()]),
        ge.Microcanonical.like(graph, moves=moves.BlockSwap("group")),
        ge.Microcanonical.like(arcs, moves=[moves.XMove(), moves.TriangleReversal()]),
        ge.Microcanonical([3] * 4000, moves=moves.XMove()),
        ge.Canonical(20_000, 40_000),
    ):
        ensemble.chain(seed=1).step(10)


def _each_weight() -> None:
    for ensemble in (
        ge.Canonical(100, 200, weight=_gentle),
        ge.Canonical(300, 300, weight=_fat_tail()),
        ge.Canonical(12, 20, weight=weights.Triangles(0.3)),
        ge.Canonical(12, 20, weight=weights.Connected()),
        ge.Canonical(12, 20, weight=weights.Within("triangles", low=2)),
        ge.GrandCanonical(50, 3, weight=weights.Tilt("two_stars", -0.05)),
        ge.GrandCanonical(30, 3, weight=weights.Triangles(0.1)),
        ge.GrandCanonical(30, 2.6, directed=True, weight=weights.Reciprocity(2.0)),
    ):
        ge.measure(ensemble, "edges", draws=20, **_BRIEF)


def _wrappers_of_plugins() -> None:
    """The code that checks a user's move and a user's weight, whatever those are."""

    class OwnMove(moves.Move):
        def propose(self, graph: Any, rng: Any, edit: Any) -> float:
            return 0.0

    class OwnWeight(weights.Weight):
        def change(self, graph: Any, u: int, v: int) -> float:
            return 0.0

        def log_weight(self, graph: ge.Graph) -> float:
            return 0.0

    ge.Canonical(12, 12, weight=OwnWeight(), moves=OwnMove()).chain(seed=1).step(10)
    observables.check("triangles")


def _glass() -> ge.Spins:
    disorder = ge.models.RandomBonds(ge.Microcanonical([4] * 40), "bimodal")
    return ge.Spins(disorder, weights.Ising(0.3, bonds="weight"), quenched=True, replicas=2)


def _spins() -> None:
    for base in (ge.construct.lattice([8, 8], periodic=True), ge.GrandCanonical(30, 2.5)):
        ge.measure(ge.Spins(base, weights.Ising(0.3)), "abs_magnetization", draws=20, **_BRIEF)
    ge.measure(_glass(), ["magnetization", "spin_overlap"], draws=20, **_BRIEF)
    ge.null_test(_network(), "balance", ge.Signs, draws=20, **_BRIEF)


def _null_tests() -> None:
    for graph in (_network(), _network(directed=True)):
        for null in (ge.Microcanonical, ge.Canonical, ge.MaxEntSBM):
            ge.null_test(graph, "triangles", null, draws=20, **_BRIEF)
        ge.motifs(graph, draws=20, **_BRIEF)
    ge.rewire(_network(), pinned=np.arange(100) < 3, seed=1)
    for null in (ge.Microcanonical, ge.MaxEntSBM):
        ge.cooccurrence(_table(), null, draws=100, **_BRIEF)


def _weighted_nulls() -> None:
    for null in (ge.ShuffledWeights, ge.FixedStrengths, ge.MaxEntWeighted):
        ge.null_test(_network(), "weighted_clustering", null, draws=20, **_BRIEF)
    ge.ShuffledWeights.like(_network(), rewire=True, tolerance=3).sample(seed=1)


def _fits() -> None:
    graph, arcs, match = _network(), _network(directed=True), observables.Match("group")
    distances = observables.PairSum(abs(np.subtract.outer(*[np.linspace(0, 1, graph.n)] * 2)))
    ge.fit(graph, ["edges", match], **_BRIEF)
    ge.fit(graph, ["edges", observables.Gwesp(0.5)], **_BRIEF).check(draws=20, seed=1)
    ge.fit(graph, ["edges", "triangles"], **_BRIEF)
    ge.fit(graph, [distances], ge.Microcanonical, **_BRIEF)
    ge.fit(arcs, ["edges", "mutual", match], **_BRIEF)
    observables.Modularity("group")(graph)


def _small_spaces() -> None:
    ge.transition_matrix(ge.Canonical(3, 2, **_PSEUDOGRAPHS))
    ge.log_partition(ge.Microcanonical([3] * 10), **_BRIEF)
    ge.log_partition(ge.Canonical(12, 20, weight=weights.Triangles(0.3)), error=0.1, **_BRIEF)
    for statistic in ("edges", "triangles"):
        ge.density_of_states(ge.Gnp(6, 0.5), statistic, steps=10**5, **_BRIEF)


def _direct_samplers() -> None:
    """They are large enough not to run as plain Python."""
    n = 10**5
    for model in (
        ge.Gnp(n, 2 / n),
        ge.Gnm(n, n),
        ge.ChungLu(np.linspace(1, 3, n)),
        ge.BarabasiAlbert(1000, 2),
        ge.Trees(n, weight=_fat_tail()),
        ge.Canonical(n, 2 * n, weight=_fat_tail(), **_PSEUDOGRAPHS),
        ge.models.RandomRegular(20_000, 10),
        ge.models.WattsStrogatz(100, 2, 0.3),
    ):
        graph = model.sample(seed=1)
    with tempfile.TemporaryDirectory() as folder:
        ge.write(graph := ge.Gnm(n, n).sample(seed=1), path := Path(folder, "edges.txt"))
        ge.Microcanonical.like(ge.read(path)).log_weight(graph)


def _long_chain(make: Callable[[], Any]) -> None:
    make().chain(seed=1).step(STEPS_TO_INLINE)


def _long_walk(make: Callable[[], Any], statistic: str) -> None:
    ge.density_of_states(make(), statistic, steps=2 * STEPS_TO_INLINE, chains=1, **_BRIEF)


_LONG_CHAINS: tuple[Callable[[], Any], ...] = (
    lambda: ge.Microcanonical([6] * 5000),
    lambda: ge.Canonical(100, 200, weight=weights.Triangles(0.5)),
    lambda: ge.Canonical(200, 200, weight=_fat_tail()),
    lambda: ge.GrandCanonical(20, 3, weight=weights.Triangles(0.1)),
    lambda: ge.GrandCanonical(30, 3, weight=weights.Triangles(0.1)),
    lambda: ge.Spins(ge.GrandCanonical(100, math.log(50)), weights.Ising(0.3)),
    _glass,
)
_NAMES = sorted(BUILT_IN)

# With two cores, one compiles the shared loop while the other compiles statistics.
TASKS: tuple[Callable[[], None], ...] = (
    _each_move,
    *(partial(_statistics, _NAMES[first::3]) for first in range(3)),
    *(_each_weight, _wrappers_of_plugins, _null_tests, _weighted_nulls, _fits),
    *(_spins, _small_spaces, _direct_samplers),
    *(partial(_long_chain, make) for make in _LONG_CHAINS),
    partial(_long_walk, lambda: ge.Gnp(12, 0.5), "triangles"),
)
