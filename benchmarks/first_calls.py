"""A newcomer's first ten calls. Run as a script, it prints the seconds that each took, as JSON.

It uses only the public interface, so that `benchmarks.against` can run it with any release.
"""

import json
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

Calls = Iterator[tuple[str, Callable[[], object]]]


def ten_calls() -> Calls:
    import networkx

    import graphens as ge

    class Leaves(ge.observables.Statistic):
        def value(self, graph: Any) -> int:
            return (graph.degrees == 1).sum()

        def change(self, graph: Any, u: int, v: int) -> int:
            a, b = graph.degree(u), graph.degree(v)
            return (a == 0) + (b == 0) - (a == 1) - (b == 1)

    def measure(ensemble: Any, observable: Any) -> Callable[[], object]:
        return lambda: ge.measure(ensemble(), observable, seed=1)

    w, karate = ge.weights, networkx.karate_club_graph()
    stars, leaves = w.Tilt("two_stars", -0.05), w.Tilt(Leaves(), 0.5)
    lattice = ge.construct.lattice([8, 8], periodic=True)

    yield "G(n,p)", lambda: ge.Gnp(1000, 0.01).sample(seed=1)
    yield (
        "a weight p(q)",
        lambda: ge.Canonical(100, 200, weight=lambda q: 1 / (1 + q)).sample(seed=1),
    )
    yield "a null test", lambda: ge.null_test(karate, "clustering", seed=1)
    yield "triangles", measure(lambda: ge.Canonical(100, 200, weight=w.Triangles(0.5)), "triangles")
    yield "two-stars", measure(lambda: ge.GrandCanonical(50, 3, weight=stars), "edges")
    yield "a plug-in", measure(lambda: ge.Canonical(100, 200, weight=leaves), Leaves())
    yield "a fit", lambda: ge.fit(karate, ["edges", ge.observables.Gwesp(0.5)], seed=1)
    yield "Ising spins", measure(lambda: ge.Spins(lattice, w.Ising(0.3)), "abs_magnetization")
    yield "motifs", lambda: ge.motifs(karate, 4, seed=1)
    yield "ln Z", lambda: ge.log_partition(ge.Canonical(12, 20, weight=w.Triangles(0.3)), seed=1)


def new_combination() -> Calls:
    """The ten calls have used this move and this weight, but not together."""
    import graphens as ge

    triangles = ge.weights.Triangles(0.05)
    ensemble = ge.GrandCanonical(100, 3, weight=triangles, moves=ge.moves.AddRemove())
    yield "a new combination of a move and a weight", lambda: ensemble.sample(seed=1)


def main() -> None:
    started = time.perf_counter()
    __import__("graphens")
    seconds = {"import": time.perf_counter() - started}
    for name, call in new_combination() if "combination" in sys.argv else ten_calls():
        started = time.perf_counter()
        call()
        seconds[name] = time.perf_counter() - started
    print(json.dumps(seconds))


if __name__ == "__main__":
    main()
