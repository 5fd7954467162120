"""A Markov chain on graphs: the Python side of the compiled loop."""

import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

from graphens.arguments import Array, whole_number
from graphens.engine import build, loop
from graphens.engine.plugin import needs_of, pack
from graphens.engine.random import Rng, skip_ahead
from graphens.engine.setting import Setting
from graphens.engine.state import ACCEPTED, EDGES, STEPS, State
from graphens.engine.tape import ENTRIES, Tape, graph_tape, narration_tape, with_room
from graphens.ensembles import saved_chain
from graphens.ensembles.model import Identity, Schedule, Stream
from graphens.ensembles.step import Step, told_on
from graphens.graph.batch import Batch
from graphens.graph.graph import Graph
from graphens.io.source import Path
from graphens.moves.mixture import Shares, mixed
from graphens.weights.prices import TooLarge
from graphens.weights.weight import Weight, product_for_chain

# Compiled code ignores Ctrl-C, so it runs in slices of about this many seconds.
_SLICE_SECONDS = 0.05
_MAX_SLICE = 2**20
_NEVER = 2**62
# In sizing a batch, this many steps count as one edge: it keeps `samples` lazy.
_STEPS_PER_ITEM = 16


@dataclass(frozen=True)
class Dynamics:
    """All that defines a chain but its start and its seed."""

    setting: Setting
    template: Graph
    moves: Shares
    factors: tuple[Weight, ...]
    sweep: int | None  # None where only the current graph tells how many edges are typical
    runaway: int = _NEVER  # so many edges show that the ensemble has no finite Z


class Chain:
    """A Metropolis-Hastings chain, as `ensemble.chain()` makes it: raw, and not thermalized.

    Every attempted move is a step, accepted or not. One seed gives one sequence of graphs,
    however the steps are split into calls. Ctrl-C leaves the chain valid.
    """

    _identity: Callable[[], Identity]  # of the ensemble that made it

    def __init__(self, dynamics: Dynamics, edges: Array, rng: Rng) -> None:
        setting = dynamics.setting
        self._dynamics, self._rng = dynamics, rng
        move, share, others = mixed(dynamics.moves, setting, edges)
        self._weight = product_for_chain(dynamics.factors, setting)
        self._rules = loop.Rules(pack(move), share, others and pack(others), pack(self._weight))
        self._in_use = threading.Lock()
        self._slice = 256
        self._restart(edges)

    @property
    def graph(self) -> Graph:
        """A copy of the current graph."""
        with self._exclusive():
            return self._dynamics.template._with_edges(build.edges_of(self._state).copy())

    @property
    def steps(self) -> int:
        """The number of moves attempted so far."""
        return int(self._state.counters[STEPS])

    @property
    def acceptance(self) -> float:
        """The fraction of them that were accepted; 0 before the first."""
        return int(self._state.counters[ACCEPTED]) / max(self.steps, 1)

    def step(self, k: int = 1) -> "Chain":
        """Attempt k moves, and return the chain."""
        self._advance(whole_number(k, "k"))
        return self

    def sweep(self, k: int = 1) -> "Chain":
        """Attempt about k moves for each edge, and return the chain."""
        k = whole_number(k, "k")
        if self._dynamics.sweep:
            return self.step(k * self._dynamics.sweep)
        for _ in range(k):
            self.step(self._sweep)
        return self

    def explain(self) -> Step:
        """Take the next step, and say what it proposed and what came of it."""
        with self._exclusive():
            before, tape = build.edges_of(self._state).copy(), narration_tape()
            self._install(self._state._replace(narrating=True))
            try:
                while (outcome := self._run(1, tape)) > loop.ACCEPT:
                    pass
            finally:
                self._install(self._state._replace(narrating=False))
        return told_on(tape, before, self.steps, outcome == loop.ACCEPT)

    def save(self, path: Path) -> None:
        """Store the chain, so that `ensemble.chain(resume=path)` goes on exactly as it would."""
        with self._exclusive():
            saved_chain.save(path, self._identity(), saved_chain.state_of(self._state, self._rng))

    def __repr__(self) -> str:
        m = self._state.counters[EDGES]
        return f"<Chain with {m} edges after {self.steps} steps, {self.acceptance:.1%} accepted>"

    @property
    def _sweep(self) -> int:
        return self._dynamics.sweep or max(int(self._state.counters[EDGES]), self._state.n, 1)

    @property
    def _capacity(self) -> int:
        return len(self._state.ends) // 2

    def _restart(self, edges: Array) -> None:
        setting = self._dynamics.setting
        state = build.new_state(
            setting.space,
            edges,
            needs_of(self._rules),
            pinned=setting.pinned,
            max_edges=setting.max_edges,
            grows=setting.min_edges < setting.max_edges,
        )
        self._install(state)

    def _restore(self, saved: Mapping[str, Array]) -> None:
        self._restart(
            saved_chain.checked_edges(saved, self._dynamics.template, self._dynamics.setting)
        )
        saved_chain.restore(saved, self._state, self._rng)

    def _install(self, state: State) -> None:
        self._state, self._facts = build.tuned(state)

    @contextmanager
    def _exclusive(self) -> Iterator[None]:
        if not self._in_use.acquire(blocking=False):
            raise RuntimeError("this Chain is running in another thread; give each its own chain")
        try:
            yield
        finally:
            self._in_use.release()

    def _record(self, count: int, thin: int, poll: Callable[[], None] | None = None) -> Batch:
        """The next `count` graphs, `thin` steps apart."""
        tape = self._advance(count * thin, poll, graph_tape(thin, count, self._capacity))
        ends = tape.ends[: tape.marks[tape.control[ENTRIES]]]
        return Batch(self._dynamics.template, ends.reshape(-1, 2), tape.marks // 2)

    def _advance(
        self, steps: int, poll: Callable[[], None] | None = None, tape: Tape | None = None
    ) -> Tape:
        tape = tape or graph_tape(_NEVER, 0, 0)
        with self._exclusive():
            end = self.steps + steps
            while (left := end - self.steps) > 0:
                started = time.perf_counter()
                if self._run(min(left, self._slice), tape) == loop.NEEDS_ROOM:
                    tape = with_room(tape, self._capacity)
                elif left >= self._slice:
                    pace = _SLICE_SECONDS / (time.perf_counter() - started + 1e-6)
                    self._slice = min(max(int(self._slice * min(pace, 8)), 1), _MAX_SLICE)
                if poll:
                    poll()
        return tape

    def _run(self, steps: int, tape: Tape) -> int:
        """One call of the compiled loop, and whatever help it then asks for."""
        try:
            outcome = loop.run(self._state, self._rules, self._rng, tape, steps, self._facts)
        except Exception:  # a plug-in raised, perhaps with an edit half made
            self._install(build.reindexed(self._state))
            skip_ahead(self._rng)
            raise
        if outcome == loop.NEEDS_ROOM:
            self._refuse_runaway()
            self._install(build.enlarged(self._state))
        elif outcome == loop.NEEDS_PRICE:
            self._reprice()
        return outcome

    def _refuse_runaway(self) -> None:
        if self._state.counters[EDGES] > self._dynamics.runaway:
            raise ValueError(
                f"the chain has grown to {self._state.counters[EDGES]} edges and seems to run "
                "away: this ensemble may have no finite partition function. Raise mu, bound the "
                "degrees with q_max, or set max_edges to truncate the ensemble"
            )

    def _reprice(self) -> None:
        try:
            supplied = self._weight._supply_prices(build.edges_of(self._state))
        except TooLarge as error:
            if self._dynamics.runaway == _NEVER:
                raise
            raise ValueError(
                f"{error}. Or the chain runs away, because this ensemble has no finite "
                "partition function: then raise mu, or set max_edges"
            ) from None
        if not supplied:
            raise ValueError(
                f"the weight {self._weight} priced an edit as NaN; it must return a number, "
                "or -inf to forbid the edit"
            )
        self._rules = self._rules._replace(weight=pack(self._weight))


class ChainStream(Stream):
    def __init__(self, chain: Chain, count: int, schedule: Schedule) -> None:
        items = max(chain._sweep, chain._state.n, schedule.thin // _STEPS_PER_ITEM)
        super().__init__(count, items)
        self.chain, self._schedule = chain, schedule

    def _next(self, size: int) -> Batch:
        self.chain._advance(
            max(self._schedule.burn_in - self.chain.steps, 0), self.control.poll_and_pause
        )
        return self.chain._record(size, self._schedule.thin, self.control.poll)

    def state(self) -> dict[str, Array]:
        return super().state() | saved_chain.state_of(self.chain._state, self.chain._rng)

    def restore(self, state: Mapping[str, Array]) -> None:
        super().restore(state)
        self.chain._restore(state)

    @property
    def progress(self) -> float:
        return self.chain.steps / (self._schedule.burn_in + self.count * self._schedule.thin)

    @property
    def moves(self) -> tuple[int, int]:
        return int(self.chain._state.counters[ACCEPTED]), self.chain.steps
