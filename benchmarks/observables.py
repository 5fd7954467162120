"""Counting shapes and shared neighbours, and weighting steps by statistics."""

import math
import os
from collections.abc import Iterator
from pathlib import Path

import graphens as ge
from benchmarks.chains import real, stepping
from benchmarks.timing import Race, timed
from graphens.observables import Gwesp, Modularity, tetrad_census, triad_census
from graphens.weights import Tilt


def races() -> Iterator[Race]:
    if folder := os.environ.get("GRAPHENS_TEST_DATA"):
        yield from _triads(ge.read(Path(folder, "email-Eu-core.txt"), directed=True).simplified())
    if authors := real("CA-GrQc.txt"):
        graph = authors.undirected().simplified()
        peer = graph.to_igraph()
        yield Race(
            "the tetrads of CA-GrQc",
            timed(lambda: tetrad_census(graph)),
            {"igraph": timed(lambda: peer.motifs_randesu(4))},
        )
    table = ge.Gnm((1000, 5000), 50_000).sample(seed=1)
    yield Race(
        "co-occurrence in a 1000 by 5000 table of 5e4 ones, both margins fixed, 1000 draws",
        timed(lambda: ge.cooccurrence(table, seed=1, workers=1, progress=False)),
        rounds=1,
    )
    exact = timed(lambda: ge.cooccurrence(table, ge.MaxEntSBM))
    yield Race("the same with margins fixed on average, by exact tails", exact, rounds=3)
    for n in (30, 100, 10**4):
        ensemble = ge.GrandCanonical(n, math.log(n - 1), weight=Tilt("giant_component", 1e-9))
        yield Race(f"a step weighted by giant_component, G({n}, 1/{n})", stepping(ensemble, 10**6))
    for statistic in (Gwesp(0.5), Modularity([u % 4 for u in range(1000)])):
        tilted = ge.Canonical(1000, 3000, weight=Tilt(statistic, 0.5))
        name = type(statistic).__name__
        yield Race(f"a step weighted by {name}, n=1000, m=3000", stepping(tilted, 10**6))


def _triads(graph: ge.Graph) -> Iterator[Race]:
    peer = graph.to_igraph()

    def one_draw() -> None:
        shuffled.rewire(10 * graph.m)
        shuffled.motifs_randesu(3)

    shuffled = peer.copy()
    yield Race(
        "the triads of email-Eu-core",
        timed(lambda: triad_census(graph)),
        {"igraph": timed(lambda: peer.motifs_randesu(3))},
    )
    yield Race(
        "its motif test with 1000 draws and the pilot, for each draw",
        timed(lambda: ge.motifs(graph, seed=1, workers=1, progress=False), 1000),
        {"igraph": timed(one_draw)},
        rounds=3,
    )
