"""A Metropolis-Hastings chain: the Python side of the compiled loop."""

import time
from dataclasses import replace

import numpy as np

from graphens.arguments import Array
from graphens.chains import saved_state as saved_state
from graphens.chains.audit import Audit
from graphens.chains.dynamics import Dynamics
from graphens.chains.loop_choice import Arguments, Loop
from graphens.chains.markov import NEVER, MarkovChain
from graphens.chains.step import Step, detour_between, told_on
from graphens.control import Saved
from graphens.engine import build, loop
from graphens.engine.detour import HIDDEN
from graphens.engine.plugin import needs_of, pack, stride_of
from graphens.engine.recording import Recording, narration_recording, with_room
from graphens.engine.spins import BONDS, INCIDENCE
from graphens.engine.state import ACCEPTED, EDGES, NEIGHBORS, ORDER, STEPS, State
from graphens.graph.batch import Batch
from graphens.graph.bonds import weights_as_bonds
from graphens.graph.configuration import Microstate
from graphens.laws.membership import checked_state
from graphens.moves.mixture import mixed
from graphens.moves.spins import moved_by
from graphens.rng.generator import Rng, skip_ahead
from graphens.weights.changes.audited import Audited, parts_of
from graphens.weights.changes.log_table import TooLarge
from graphens.weights.weight import Weight


class Metropolis(MarkovChain):
    """Ctrl-C leaves it valid."""

    def __init__(self, dynamics: Dynamics, start: Microstate, rng: Rng) -> None:
        super().__init__(dynamics.template, dynamics.factors)
        setting = dynamics.setting
        self.dynamics, self.rng, self._bonds = dynamics, rng, start.bonds
        self.moves, self.variable_counts = dynamics.all_moves(), setting.variable_counts
        move, share, others = mixed(self.moves, setting, start.edges)
        self._weight, self.crossing = dynamics.new_weight()
        self._audited = [part for part in parts_of(self._weight) if isinstance(part, Audited)]
        self._audit: Audit | None = None
        self._is_auditing = False
        detour = self.crossing and self.crossing.running
        self.rules = loop.Rules(
            pack(move), share, others and pack(others), pack(self._weight), detour
        )
        self._loop, self._stride = Loop(move, share, others), stride_of(self.rules)
        self.restart(start)

    @property
    def edges(self) -> Array:
        """A copy."""
        return build.edges_of(self.state).copy()

    @property
    def configuration(self) -> Microstate:
        """A copy."""
        return replace(build.configuration_of(self.state), bonds=self._bonds)

    @property
    def counts(self) -> tuple[int, int]:
        return int(self.state.counters[ACCEPTED]), int(self.state.counters[STEPS])

    @property
    def sweep(self) -> int:
        return self.dynamics.sweep or max(int(self.state.counters[EDGES]), self.state.n, 1)

    @property
    def capacity(self) -> int:
        return len(self.state.ends) // 2

    def audit(self) -> list[Weight]:
        if self._audit and not self._is_auditing:
            self._is_auditing = True
            try:
                self._audit.check(self)
            finally:
                self._is_auditing = False
        return [part.factor for part in self._audited if part.barred[0]]

    def explained_step(self) -> Step:
        before, recording = self.configuration, narration_recording()
        number, accepted = self.steps + 1, self.counts[0]
        hidden = self.crossing.running[HIDDEN] if self.crossing else 0
        self.install(self.state._replace(narrating=True))
        try:
            while self.steps < number:
                self.take(1, recording)
        finally:
            self.install(self.state._replace(narrating=False))
        if self.crossing and self.crossing.running[HIDDEN] > hidden:
            return detour_between(self.template, before, self.configuration, number)
        return told_on(
            recording, self.state.changes, before.edges, number, self.counts[0] > accepted
        )

    def trade_with(self, other: "Metropolis") -> None:
        """Exchange graphs. Each keeps its counts of moves."""
        pair = self, other
        states, counts = [chain.state for chain in pair], [chain.counts for chain in pair]
        kinds = {(c.state.needs, c.state.max_edges, type(c.moves[0][0])) for c in pair}
        for chain, state, own in zip(pair, states[::-1], counts):
            if len(kinds) == 1:
                chain._adopt(state)
            else:
                chain.restart(build.configuration_of(state))
            chain.state.counters[[ACCEPTED, STEPS]] = own

    def restart(self, start: Microstate) -> None:
        setting = self.dynamics.setting
        picks_neighbors = bool(needs_of(self.rules._replace(weight=None)) & NEIGHBORS)
        turns = setting.variables and any(moved_by(move) - {"edges"} for move, _ in self.moves)
        if needs_of(self.rules) & BONDS:
            start = replace(start, bonds=weights_as_bonds(self.template))
        state = build.new_state(
            setting.space,
            replace(start, edges=self.moves[0][0].arranged_edges(setting, start.edges)),
            needs_of(self.rules) | ORDER * picks_neighbors | INCIDENCE * bool(turns),
            pinned=setting.pinned,
            max_edges=setting.max_edges,
            grows=setting.min_edges < setting.max_edges,
            fixed_degrees=bool(setting.degrees),
            power=self.dynamics.power,
            variables=setting.variables,
        )
        self._adopt(state)

    def _adopt(self, state: State) -> None:
        """Go on from another graph."""
        self.install(state._replace(stride=self._stride))
        self._weight.start_from(Batch.of_states(self.template, build.view_of(state)))
        self._audit = None

    def _jump_to(self, start: Microstate) -> None:
        """The same from a configuration, keeping the counts of moves."""
        old = self.state
        self.restart(start)
        self.install(self.state._replace(narrating=old.narrating))
        self.state.counters[[ACCEPTED, STEPS]] = old.counters[[ACCEPTED, STEPS]]

    def saved(self) -> Saved:
        running = np.concatenate([[], *self._weight.running_values()])
        return {
            **saved_state.state_of(self.state, self.rng),
            "edges": self.configuration,
            "running": running,
        }

    def restore(self, saved: Saved) -> None:
        self.restart(checked_state(saved["edges"], self.template, self.dynamics.setting))
        saved_state.restore(saved, self.state, self.rng)
        arrays, running = self._weight.running_values(), saved.get("running", ())
        if len(running) == sum(map(len, arrays)):  # else those worked out afresh will do
            for array in arrays:
                array[:], running = running[: len(array)], running[len(array) :]

    def install(self, state: State) -> None:
        self.state, self.facts = build.tuned(state)

    def take(self, steps: int, recording: Recording) -> Recording:
        if self._audited and not self._audit:
            self._audit = Audit(self, self._audited)
        recording = self._take(steps, recording)
        if self._audit and self.steps >= self._audit.due:
            self.audit()
        return recording

    def _take(self, steps: int, recording: Recording) -> Recording:
        crossing, end = self.crossing, self.steps + steps
        try:
            while True:
                outcome = self.run(end - self.steps, recording)
                if crossing and outcome == loop.NEEDS_RESCUE:
                    self._jump_to(crossing.give_up())
                if outcome in (loop.NEEDS_ROOM, loop.NEEDS_RESCUE) and len(recording.ends):
                    recording = with_room(recording, self.capacity)
                if not (crossing and crossing.is_away):
                    return recording
        finally:  # not even after Ctrl-C does anybody see a forbidden graph
            if crossing and crossing.is_away:
                self._jump_to(crossing.give_up())

    def loop_arguments(self, recording: Recording, steps: int) -> Arguments:
        """For a caller that is about to take so many steps."""
        arguments = self.state, self.rules, self.rng, recording, self.facts
        return self._loop.chosen(arguments, steps, self.goal - self.steps)

    @property
    def has_running_values(self) -> bool:
        """Whether its weight must be told when the state is changed from outside."""
        leaves = (x for x in parts_of(self._weight) if isinstance(x, Weight) and not x.forwards_to)
        return any(type(x).start_from is not Weight.start_from for x in leaves)

    def note_new_spins(self) -> None:
        """After they were changed from outside. An audit then begins anew."""
        if self._audited:
            self._adopt(self.state)

    def run(self, steps: int, recording: Recording) -> int:
        """One call of the compiled loop, and whatever help it then asks for."""
        try:
            state, rules, rng, _, facts = self.loop_arguments(recording, steps)
            started = time.thread_time()
            outcome = loop.run(state, rules, rng, recording, int(steps), facts)
            self._loop.note_time(steps, time.thread_time() - started)
        except Exception:  # a plug-in raised, perhaps with an edit half made
            self._adopt(build.reindexed(self.state))
            skip_ahead(self.rng)
            raise
        if outcome == loop.NEEDS_ROOM:
            self._refuse_runaway()
            self.install(build.enlarged(self.state))
        elif outcome == loop.NEEDS_VALUE:
            self._supply_missing()
        return outcome

    def _refuse_runaway(self) -> None:
        if self.state.counters[EDGES] > self.dynamics.runaway:
            raise ValueError(
                f"the chain has grown to {self.state.counters[EDGES]} edges and seems to run "
                "away: this ensemble may have no finite partition function. Raise mu, bound the "
                "degrees with q_max, or set max_edges to truncate the ensemble"
            )

    def _supply_missing(self) -> None:
        try:
            supplied = self._weight.supply_missing(build.edges_of(self.state))
        except TooLarge as error:
            if self.dynamics.runaway == NEVER:
                raise
            raise ValueError(
                f"{error}. Or the chain runs away, because this ensemble has no finite "
                "partition function: then raise mu, or set max_edges"
            ) from None
        if not supplied:
            raise ValueError(
                f"the weight {self._weight} gave NaN for an edit; it must return a number, "
                "or -inf to forbid the edit"
            )
        self.rules = self.rules._replace(weight=pack(self._weight))
