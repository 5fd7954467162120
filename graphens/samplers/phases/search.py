"""Looking for other phases than the one that a chain falls into.

Chains run side by side from the usual start and from ordered rivals, in stages that double. Those
that meet are one phase. Those that settle apart are weighed by bounds on their ln Z.
"""

import contextlib
import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from graphens.arguments import Array
from graphens.chains.dynamics import ONLY_ZEROS, Dynamics
from graphens.control import Control
from graphens.errors import AuditError
from graphens.graph.batch import Batch
from graphens.graph.configuration import edges_in
from graphens.laws.law import Law
from graphens.laws.symmetry import node_classes
from graphens.samplers.phases import bounds
from graphens.samplers.phases.trial_states import (
    COMPLETE,
    OUT_OF_RANGE,
    price_of_complete,
    priced,
    rivals,
)
from graphens.samplers.running.probes import SCALARS, order_parameters, probes
from graphens.samplers.running.trials import trial_chain, trial_draws

FIRST = "the disordered phase"
NEGLIGIBLE = 10.0  # in ln Z
# Chains move to a heavier phase unasked only if it has at most so many edges: dense steps are slow.
WITHIN_REACH = 20_000
_DRAWS, _FIRST_SWEEPS = 8, 4  # of a stage
# Runs are weighed from the first of these on, and given up at the second: (sweeps, steps).
_PATIENCE, _BUDGET = (16, 2**14), (256, 2**22)
_SLOW_SWEEPS = 64  # a run that takes longer to meet another shows a slow mode
_MOST_EDGES, _MOST_EDGES_THOROUGHLY = 10**5, 10**6
_LONGEST_STAGE = 2**25  # in steps, for a run that has settled
_COOLING, _POWERS = 4.0, 8


class Phase(NamedTuple):
    name: str
    edges: Array | None  # a member; None if it is too large to hold, or grows without end
    low: float  # of its ln Z. That of a sole phase is not worked out
    high: float
    center: Array  # its mean `signature`
    known: float = -math.inf  # ln w of one of its graphs, with all labellings


class PhaseSearch(NamedTuple):
    phases: list[Phase]  # the first is that of the usual start
    slow: list[Array]  # graphs that took long to reach a phase, and were not shown negligible
    slow_steps: int
    is_symmetric: bool  # whether the weight ignores the nodes' names
    has_agreement: bool  # whether another start led to the first phase
    defects: Any = None  # of the phase in which chains start

    @classmethod
    def of(cls, saved: Any) -> "PhaseSearch":
        return cls([*map(Phase._make, saved[0])], *saved[1:])

    @property
    def contenders(self) -> list[Phase]:
        """The phases that are not shown to be negligible."""
        floor = max(phase.low for phase in self.phases) - NEGLIGIBLE
        return [phase for phase in self.phases if phase.high >= floor]


def signature(law: Law, graphs: Batch) -> Array:
    """For each graph, numbers that ignore the nodes' names. The last is ln w."""
    alike = order_parameters(graphs)[1::2]  # which no exchange of values alters
    return np.column_stack([probes(graphs)[:, :SCALARS], *alike, law.batch_log_weights(graphs)])


def nearest(rows: Array, phases: list[Phase]) -> Array:
    """For each signature, the number of the phase that it resembles most."""
    centers = np.array([phase.center for phase in phases])
    gaps = abs(rows[:, None] - centers) / (np.ptp(centers, axis=0) + 1e-3 * abs(centers).max(0) + 1)
    return gaps.sum(axis=2).argmin(axis=1)


@dataclass(eq=False)
class _Run:
    name: str
    anchor: Array  # where it started
    edges: Array
    log: float = -math.inf  # ln w of `edges`
    draws: list[Array] = field(default_factory=list)
    rows: Array = field(default_factory=lambda: np.zeros((0, 0)))
    is_settled: bool = False
    weighed: Phase | None = None

    def take(self, draws: list[Array], rows: Array) -> None:
        if len(self.rows):
            drift = abs(rows.mean(axis=0) - self.rows.mean(axis=0))
            spread = np.maximum(rows.std(axis=0), self.rows.std(axis=0))
            self.is_settled = bool((drift <= 1.5 * spread + 1e-9 * abs(rows[0])).all())
        self.draws, self.rows, self.edges, self.log = draws, rows, draws[-1], float(rows[-1, -1])

    def meets(self, other: "_Run") -> bool:
        """Whether two draws are as close as those that follow each other."""
        noise = np.maximum(
            *(np.median(abs(np.diff(r.rows, axis=0)), axis=0) for r in (self, other))
        )
        gaps = abs(self.rows[:, None] - other.rows)
        return bool((gaps <= 2 * noise + 1e-9 * (1 + abs(self.rows[0]))).all(axis=2).any())


@dataclass
class _Search:
    law: Law
    dynamics: Dynamics
    control: Control
    is_thorough: bool
    first: _Run
    running: list[_Run] = field(default_factory=list)
    ended: list[Phase] = field(default_factory=list)
    slow: tuple[list[Array], int] = ([], 0)
    has_agreement: bool = False
    sweep: int = 1
    graphs: list[Array] = field(default_factory=list)  # that test the symmetry
    chance: float | None = None  # a bound on the mean ln W over unweighted graphs
    stages: int = 0

    @cached_property
    def classes(self) -> Array:
        return node_classes(self.law)

    @cached_property
    def is_symmetric(self) -> bool:
        return bounds.is_symmetric(self.law, self.classes, self.graphs)

    def batch(self, graphs: list[Array]) -> Batch:
        return Batch.of_edges(self.law.template, *graphs)

    def draws(self, edges: Array, sweeps: int, power: float = 1.0) -> list[Array]:
        self.stages += 1
        steps = sweeps * max(self.sweep, len(edges))

        def work(control: Control) -> list[Array]:
            chain = trial_chain(replace(self.dynamics, power=power), edges, 1000 + self.stages)
            return trial_draws(chain, _DRAWS, steps // 2, max(steps // (2 * _DRAWS), 1), control)

        return self.control.once(f"trial {self.stages}", work)

    def advance(self, run: _Run, sweeps: int) -> None:
        if run.is_settled and sweeps * len(run.edges) > _LONGEST_STAGE:
            return
        draws = self.draws(run.edges, sweeps)
        run.take(draws, signature(self.law, self.batch(draws)))

    def tilts(self, edges: Array, powers: Array, sweeps: int) -> list[Array]:
        """`log_tilts` at each power of the weight in turn."""
        found = []
        for power in powers.tolist():
            draws = self.draws(edges, sweeps, max(power, ONLY_ZEROS))
            found.append(bounds.log_tilts(self.law, self.batch(draws)))
            edges = draws[-1]
        return found

    @property
    def has_path(self) -> bool:
        """Whether the power 0 of the weight gives the graphs that `log_count` counts."""
        law, space = self.law, self.law.space
        is_stub = space.labeling == "stub" or not (
            law.setting.degrees and (space.loops or space.multi)
        )
        return is_stub and not (law.own_factors or law.forbids or self.dynamics.detours)

    def weigh(self, run: _Run) -> Phase:
        law, draws, is_first = self.law, self.batch(run.draws), run is self.first
        m, best = round(draws.sizes.mean()), run.draws[int(run.rows[:, -1].argmax())]
        known = [best] if is_first else [best, run.anchor][: 1 + run.is_settled]
        low = max(bounds.lower_by_graph(law, self.classes, x, self.is_symmetric) for x in known)
        sure = low if self.is_symmetric else float(run.rows[:, -1].max())
        if not (law.setting.degrees or law.setting.is_fixed) and (is_first or law.own_factors):
            low = max(low, bounds.lower_by_chance(law, m))
        elif is_first and self.has_path:
            if self.chance is None:
                self.chance = bounds.at_least(self.tilts(run.edges, np.zeros(1), 16)[0])
            low = max(low, bounds.log_count(law, m)[0] + self.chance)
        by_count = bounds.upper_by_count(law, draws)
        by_defects = bounds.upper_by_defects(law, self.classes, run.draws[0], draws)
        # Where the usual start froze, other seeds may freeze in many other ways.
        high = by_count if is_first else min(by_count, by_defects)
        return Phase(run.name, run.edges, low, high, run.rows.mean(axis=0), sure)

    def narrowed(self, phase: Phase) -> Phase:
        """ln Z is convex in the power of the weight, so Riemann sums bound it."""
        assert phase.edges is not None
        powers, sweeps = np.arange(_POWERS + 1) / _POWERS, 32
        low, high = bounds.log_count(self.law, len(edges_in(phase.edges)))
        falling = self.tilts(phase.edges, powers[:0:-1], sweeps)
        high -= sum(bounds.at_least(-logs) for logs in falling) / _POWERS
        rising = self.tilts(phase.edges, powers[:-1], sweeps) if phase.name == FIRST else []
        low += sum(map(bounds.at_least, rising)) / _POWERS if rising else -math.inf
        return phase._replace(low=max(phase.low, low), high=min(phase.high, high))

    @property
    def most(self) -> int:
        """Edges, of a graph that is held."""
        return max(_MOST_EDGES_THOROUGHLY if self.is_thorough else _MOST_EDGES, 16 * self.sweep)

    def begin(self) -> None:
        law, first = self.law, self.first
        self.sweep = max(len(first.edges), law.space.n, 16)
        self.advance(first, 2 * _FIRST_SWEEPS)
        typical, self.sweep = first.edges, max(self.sweep, len(first.edges))
        found = list(rivals(law, typical, self.most))
        with contextlib.suppress(*OUT_OF_RANGE):
            found.append(("what a greedy ascent reaches", self.draws(typical, 8, _COOLING)[-1]))
        self.graphs = [typical, *(edges for _, edges in found if len(edges) <= 16 * self.sweep)]
        is_boundless = law.own_factors and law.max_edges is None and law.space.n_pairs > self.most
        if is_boundless and (log := price_of_complete(law, typical)) is not None:
            high = log + law.space.n_pairs * math.log(2)
            self.ended.append(Phase(COMPLETE, None, log, high, np.zeros(0)))
        floor, self.running = first.rows[:, -1].max() - NEGLIGIBLE, [first]
        for name, edges in found:  # a large one is run only if its subgraphs could matter
            log = priced(law, edges)
            subgraphs = (len(edges) + law.space.n) * math.log(2)
            if len(edges) <= 4 * self.sweep + 2000 or log + subgraphs > floor:
                self.running.append(_Run(name, edges, edges, log))
        self.ended = [phase for phase in self.ended if phase.high > floor]

    def is_done(self) -> bool:
        if not self.is_thorough and self._is_outweighed_from_afar():
            return True
        return len(self.running) <= 1 and (not self.ended or all(r.weighed for r in self.running))

    def _is_outweighed_from_afar(self) -> bool:
        """By a graph too large to move to, which is then not worth running."""
        first = self.first
        far = [
            Phase(run.name, run.edges, run.log, math.inf, np.zeros(0))
            for run in self.running
            if len(run.edges) > WITHIN_REACH and run is not first
        ]
        rival = max(
            far + [p for p in self.ended if p.edges is None],
            key=lambda phase: phase.low,
            default=None,
        )
        if not rival or rival.low < first.log or first not in self.running:
            return False
        first.is_settled |= rival.edges is None  # a chain that grew into that could not be held
        for sweeps in (8, 16, 32, 64):
            if not first.is_settled:
                self.advance(first, sweeps)
        first.weighed = self.weigh(first)
        if not (first.is_settled and rival.low > first.weighed.high + NEGLIGIBLE):
            return False
        self.running, self.ended = [first], [rival]
        return True

    def stage(self, sweeps: int) -> None:
        before = {run: run.edges for run in self.running}
        for run in before:
            try:
                self.advance(run, sweeps)
                is_lost = run is not self.first and len(run.edges) > 2 * self.most
            except OUT_OF_RANGE as error:  # it has grown to where the weight fails, or has no end
                if run is self.first or isinstance(error, AuditError):
                    raise
                is_lost = True
            if is_lost:
                self.running.remove(run)
                self.ended.append(Phase(run.name, None, run.log, math.inf, np.zeros(0)))
        for k, run in reversed(list(enumerate(self.running))):
            if met := next((other for other in self.running[:k] if run.meets(other)), None):
                self.running.remove(run)
                self.has_agreement |= met is self.first
                if sweeps > _SLOW_SWEEPS:
                    self.slow = [met.edges, before[run]], sweeps * self.sweep

    def drop_negligible(self, is_last: bool) -> None:
        for run in self.running:
            run.weighed = self.weigh(run) if run.is_settled or is_last else None
        known = self.ended + [run.weighed for run in self.running if run.weighed]
        floor = max((phase.low for phase in known), default=-math.inf) - NEGLIGIBLE
        for run in list(self.running):
            if run.weighed and run.weighed.high < floor:
                self.running.remove(run)
                self.ended.append(run.weighed)

    def result(self) -> PhaseSearch:
        first = self.first
        phases = self.ended + [run.weighed for run in self.running if run.weighed]
        if not self.ended and len(self.running) == 1:
            unweighed = Phase(FIRST, first.edges, -math.inf, math.inf, first.rows.mean(axis=0))
            phases = [self.weigh(first) if self.is_thorough else unweighed]
        if self.is_thorough and not self.law.own_factors:  # the usual start may itself be ordered
            least = min((p for p in phases if len(p.center)), key=lambda phase: phase.center[-1])
            names = {FIRST: "an ordered phase", least.name: FIRST}
            phases = [p._replace(name=names.get(p.name, p.name)) for p in phases]
        phases.sort(key=lambda phase: phase.name != FIRST)
        found = PhaseSearch(phases, *self.slow, self.is_symmetric, self.has_agreement)
        if len(found.contenders) < 2 or not self.has_path:
            return found
        loose = [p.name for p in found.contenders if p.edges is not None and p.high > p.low + 5]
        return found._replace(phases=[self.narrowed(p) if p.name in loose else p for p in phases])


def search_phases(
    law: Law,
    dynamics: Dynamics,
    start: Array,
    control: Control,
    is_thorough: bool = False,
    is_brief: bool = False,
) -> PhaseSearch:
    """Unless it `is_thorough`, it ends as soon as it is clear which phase to sample.

    One that `is_brief` leaves the barrier between just two phases for a ladder to cross.
    """
    search = _Search(law, dynamics, control, is_thorough, _Run(FIRST, start, start))
    search.begin()
    sweeps = _FIRST_SWEEPS
    while not search.is_done():
        search.stage(sweeps)
        steps = sweeps * search.sweep
        is_left = is_brief and len(search.running) + len(search.ended) <= 2
        is_last = sweeps >= _BUDGET[0] and steps >= _BUDGET[1] / (32 if is_left else 1)
        is_due = sweeps >= _PATIENCE[0] and steps >= _PATIENCE[1] and not is_thorough
        if len(search.running) + len(search.ended) > 1 and (
            is_last or is_due or len(search.running) == 1
        ):
            search.drop_negligible(is_last)
        if is_last:
            break
        sweeps *= 2
    return search.result()
