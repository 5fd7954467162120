"""Timing contestants in turns, so that a change in the machine's speed hits them all."""

import statistics
import time
from collections.abc import Callable, Mapping, Sequence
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
class Outcome:
    work: str
    ours: float
    peers: Mapping[str, float]

    @property
    def ratio(self) -> float:
        return min(self.peers.values(), default=1) / self.ours


@dataclass(frozen=True)
class Race:
    work: str
    ours: Contestant
    peers: Mapping[str, Contestant] = field(default_factory=dict)
    rounds: int = 5

    def run(self) -> Outcome:
        """Median times."""
        self.ours()  # compiles, or loads from the cache
        everyone = [self.ours, *self.peers.values()]
        times = [[contestant() for contestant in everyone] for _ in range(self.rounds)]
        ours, *theirs = map(statistics.median, zip(*times))
        return Outcome(self.work, ours, dict(zip(self.peers, theirs)))


def row(passes: Sequence[Outcome]) -> list[str]:
    """The pass with the median ratio to the fastest peer, and the range of the ratios."""
    ranked = sorted(passes, key=lambda outcome: outcome.ratio)
    middle = ranked[(len(ranked) - 1) // 2]
    peers = ", ".join(f"{name} {duration(t)}" for name, t in middle.peers.items())
    spread = f" ({ranked[0].ratio:.1f}–{ranked[-1].ratio:.1f})" if len(ranked) > 1 else ""
    return [middle.work, duration(middle.ours), peers, peers and f"{middle.ratio:.1f}×{spread}"]


def duration(seconds: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3), ("µs", 1e-6)):
        if seconds >= 0.9995 * size * (10 if unit == "µs" else 1):
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds * 1e9:.0f} ns"
