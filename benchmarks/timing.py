"""Timing contestants in turns, so that a change in the machine's speed hits them all."""

import statistics
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

# Does its work once, and returns the seconds that the part which counts took.
Contestant = Callable[[], float]


def timed(work: Callable[[], object], per: float = 1) -> Contestant:
    """`per` is the number of items, such as moves, that one call does."""

    def contestant() -> float:
        started = time.perf_counter()
        work()
        return (time.perf_counter() - started) / per

    return contestant


@dataclass(frozen=True)
class Race:
    work: str
    ours: Contestant
    peers: Mapping[str, Contestant] = field(default_factory=dict)
    rounds: int = 5

    def row(self) -> list[str]:
        """Median times, and the ratio to the fastest peer."""
        self.ours()  # compiles, or loads from the cache
        everyone = [self.ours, *self.peers.values()]
        times = [[contestant() for contestant in everyone] for _ in range(self.rounds)]
        ours, *theirs = map(statistics.median, zip(*times))
        peers = ", ".join(f"{name} {duration(t)}" for name, t in zip(self.peers, theirs))
        return [self.work, duration(ours), peers, f"{min(theirs) / ours:.1f}×" if theirs else ""]


def duration(seconds: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= size * (10 if unit == "µs" else 1):
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds * 1e9:.0f} ns"
