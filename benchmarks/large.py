"""The jobs of `planning` that take minutes at their largest size, each in a process of its own."""

import resource
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor

from benchmarks import planning
from benchmarks.timing import duration

# The work, the job, a small size that compiles it, and the size that is timed.
JOBS: list[tuple[str, Callable[[int], object], int, int]] = [
    ("`phases` of the Strauss model, n = 1000", planning.phases, 70, 1000),
    ("one sample of an Ising model on a moving graph, n = 1e6", planning.spins, 30_000, 10**6),
    ("one sample under a weight of triangles, n = 1e6", planning.triangles, 40_000, 10**6),
]


def _cost(job: Callable[[int], object], small: int, large: int) -> tuple[float, float]:
    """Elapsed seconds, and the peak of the process in GB, as Linux counts it."""
    job(small)
    started = time.perf_counter()
    job(large)
    return time.perf_counter() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def main() -> None:
    print("| work | time | memory |\n|---|---|---|")
    for work, job, small, large in JOBS:
        with ProcessPoolExecutor(1) as process:
            seconds, peak = process.submit(_cost, job, small, large).result()
        print(f"| {work} | {duration(seconds)} | {peak:.1f} GB |", flush=True)


if __name__ == "__main__":
    main()
