"""A chain of Curveball trades, on simple graphs with fixed degrees."""

import numpy as np

from graphens.arguments import Array, require_memory
from graphens.chains import saved_state
from graphens.chains.markov import MarkovChain
from graphens.control import Saved
from graphens.direct.picker import stable_order, starts_of
from graphens.engine import trades
from graphens.engine.recording import Recording
from graphens.graph.configuration import Microstate
from graphens.laws.law import Law
from graphens.laws.membership import checked_state
from graphens.rng.generator import Rng


class Curveball(MarkovChain):
    """A trade counts as several steps, so that a round of trades is a sweep.

    `side` says whose ends are traded: the first ones, the second ones, or all.
    """

    def __init__(self, law: Law, side: int | None, start: Microstate, rng: Rng) -> None:
        super().__init__(law.template)
        edges = start.edges
        require_memory(48 * len(edges), f"a chain on {len(edges)} edges")
        self._setting, self._side, self._rng = law.setting, side, rng
        self._lists = self._dealt(edges)

    def _dealt(self, edges: Array) -> trades.Adjacency:
        ends, side, n = edges.flatten(), self._side, self.template.n
        traded = np.arange(len(ends), dtype=np.uint32)[slice(side, None, 1 if side is None else 2)]
        sizes = np.bincount(ends[traded], minlength=n)
        traders = np.flatnonzero(sizes).astype(np.int32)
        return trades.Adjacency(
            ends,
            traded[stable_order(ends[traded])],
            starts_of(sizes),
            traders,
            worth=round(len(edges) / (len(traders) // 2)),
            counters=np.zeros(2, np.int64),
            marks=np.zeros(n, np.uint8),
            pool=np.zeros(2 * sizes.max(), np.uint32),
            picks=np.zeros(2 * sizes.max(), np.uint32),
        )

    @property
    def counts(self) -> tuple[int, int]:
        counters = self._lists.counters
        return int(counters[trades.CHANGED]), int(counters[trades.ELAPSED])

    @property
    def sweep(self) -> int:
        return self._lists.worth * (len(self._lists.traders) // 2)

    @property
    def capacity(self) -> int:
        return len(self._lists.ends) // 2

    def take(self, steps: int, recording: Recording) -> Recording:
        trades.run(self._lists, self._rng, recording, steps)
        return recording

    def saved(self) -> Saved:
        lists = self._lists
        return {
            **saved_state.random_state(self._rng),
            "edges": Microstate(lists.ends.reshape(-1, 2).copy()),
            "moves": lists.counters.copy(),
            "held": lists.held.copy(),
            "traders": lists.traders.copy(),
        }

    def restore(self, saved: Saved) -> None:
        lists = self._dealt(checked_state(saved["edges"], self.template, self._setting).edges)
        held, traders = saved["held"], saved["traders"]
        if not (
            np.array_equal(np.sort(traders), lists.traders)
            and np.array_equal(np.sort(held), np.sort(lists.held))
            and np.array_equal(lists.ends[held], lists.ends[lists.held])
        ):
            raise ValueError("the saved state of the trades does not match the saved edges")
        lists.held[:], lists.traders[:], lists.counters[:] = held, traders, saved["moves"]
        saved_state.restore_random_state(saved, self._rng)
        self._lists = lists
