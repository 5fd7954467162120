"""Each kind of job at a usual size and at ten times that, with its time and its peak of memory.

The graphs have the mean degree 6 unless a row says otherwise, so the work grows tenfold.
"""

import math
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import graphens as ge
from benchmarks.timing import duration
from graphens.weights import Connected, Ising, Triangles

ONE: dict[str, Any] = {"seed": 1, "workers": 1, "progress": False}
FEW: dict[str, Any] = {"draws": 100, "chains": 2, **ONE}


def network(n: int) -> ge.Graph:
    return ge.models.WattsStrogatz(n, 3, 0.5).sample(seed=1)


def weighted(n: int) -> ge.Graph:
    weights = np.random.default_rng(1).exponential(size=3 * n)
    return ge.Graph(n, network(n).edges, edge_data={"weight": weights})


def degree_model(n: int, coupling: float = 0.05) -> ge.Canonical:
    return ge.Canonical(n, 3 * n, weight=ge.weights.TwoStars(-coupling))


def magnet(n: int, coupling: float) -> ge.Spins:
    return ge.Spins(network(n), Ising(coupling))


def glass(n: int) -> ge.Spins:
    disorder = ge.models.RandomBonds(ge.Microcanonical([4] * n), "bimodal")
    return ge.Spins(disorder, Ising(0.3, bonds="weight"), quenched=True, replicas=2)


def written_and_read(n: int) -> ge.Graph:
    with tempfile.TemporaryDirectory() as folder:
        ge.write(weighted(n), path := Path(folder, "graph.graphml"))
        return ge.read(path)


def sparse_strauss(n: int) -> ge.GrandCanonical:
    return ge.GrandCanonical(n, math.log(n / 6), weight=Triangles(-0.2))


JOBS: dict[str, tuple[int, Callable[[int], object]]] = {
    "`sample`, a weight of degrees": (1000, lambda n: degree_model(n).sample(seed=1)),
    "`sample`, `Connected()` with leaves": (
        1000,
        lambda n: ge.Microcanonical([1, 5] * (n // 2), weight=Connected()).sample(seed=1),
    ),
    "`measure`, a weight of triangles": (
        300,
        lambda n: ge.measure(sparse_strauss(n), "edges", **FEW),
    ),
    "`measure`, a glass": (300, lambda n: ge.measure(glass(n), "spin_overlap", **FEW)),
    "`null_test`": (1000, lambda n: ge.null_test(network(n), "clustering", **FEW)),
    "`motifs` of four nodes": (1000, lambda n: ge.motifs(network(n), 4, **FEW)),
    "`cooccurrence`, 100 rows": (
        500,
        lambda n: ge.cooccurrence(ge.Gnm((100, n), 6 * n).sample(seed=1), draws=200, **ONE),
    ),
    "`fit` of edges and `Gwesp`": (
        200,
        lambda n: ge.fit(network(n), ["edges", ge.observables.Gwesp(0.25)], **ONE),
    ),
    "`scan` of three points": (
        300,
        lambda n: ge.scan(
            lambda c: degree_model(n, c), {"c": [0.05, 0.1, 0.2]}, "two_stars", **FEW
        ),
    ),
    "`temper` of three rungs": (
        300,
        lambda n: ge.temper([magnet(n, k) for k in (0.1, 0.105, 0.11)], "alignment", **FEW),
    ),
    "`evolve` for ten sweeps": (
        1000,
        lambda n: ge.evolve(degree_model(n), "two_stars", [0, 30 * n], replicas=10, **ONE),
    ),
    "`log_partition` to ± 0.05": (
        300,
        lambda n: ge.log_partition(sparse_strauss(n), error=0.05, **ONE),
    ),
    "`phases`": (100, lambda n: ge.phases(sparse_strauss(n), "edges", error=0.05, **ONE)),
    "`density_of_states` of up to 20 triangles": (
        100,
        lambda n: ge.density_of_states(
            ge.Gnm(n, 2 * n), "triangles", bounds=(0, 20), steps=10**4 * n, **ONE
        ),
    ),
    "`FixedStrengths`": (1000, lambda n: ge.FixedStrengths.like(weighted(n)).sample(seed=1)),
    "`MaxEntWeighted`": (300, lambda n: ge.MaxEntWeighted.like(weighted(n)).sample(seed=1)),
    "`MaxEntSBM`": (10_000, lambda n: ge.MaxEntSBM.like(network(n)).sample(seed=1)),
    "`write` and `read` of GraphML": (1000, written_and_read),
}


def cost(job: Callable[[int], object], n: int) -> tuple[float, float]:
    """Processor seconds, and by how many MB the process grew at its peak. It needs Linux."""
    Path("/proc/self/clear_refs").write_text("5")  # which resets the peak
    before, times = _peak(), []
    for _ in range(2):  # the first may compile
        started = time.process_time()
        job(n)
        times.append(time.process_time() - started)
    return min(times), _peak() - before


def _peak() -> float:
    status = Path("/proc/self/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) / 1000


def main() -> None:
    warnings.simplefilter("ignore")  # runs so short are worth few independent draws
    print("| job | n | time | at 10 n | ratio | memory | at 10 n |\n|---|---|---|---|---|---|---|")
    for name, (n, job) in JOBS.items():
        if not all(word in name for word in sys.argv[1:]):
            continue
        (small, few), (large, many) = cost(job, n), cost(job, 10 * n)
        times = f"{duration(small)} | {duration(large)} | {large / small:.1f}"
        print(f"| {name} | {n} | {times} | {few:.0f} MB | {many:.0f} MB |", flush=True)


if __name__ == "__main__":
    main()
