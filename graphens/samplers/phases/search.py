"""The phase search: looking for other phases than the one that a chain falls into.

Chains run side by side from the usual start and from trial states, in stages that double. Those
that meet are in one phase. Those that settle apart are weighed by bounds on their ln Z.

The lengths below are judgements, not calibrations. A longer run finds more merges and costs more.
Where a run is too short, two phases stay apart and the result is a warning, not a wrong number.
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
from graphens.graph.configuration import Microstate
from graphens.laws.law import Law
from graphens.laws.state_symmetry import state_symmetry
from graphens.laws.symmetry import log_relabellings, node_classes
from graphens.moves.arc_reversal import ArcReversal
from graphens.samplers.phases import bounds
from graphens.samplers.phases.bounds import NEGLIGIBLE
from graphens.samplers.phases.candidates import Candidate
from graphens.samplers.phases.naming import DISORDERED, is_rigid, name_of
from graphens.samplers.phases.polynomials import OUT_OF_RANGE
from graphens.samplers.phases.trial_states import trial_states
from graphens.samplers.running.probes import SCALARS, order_parameters, probes
from graphens.samplers.running.trials import trial_chain, trial_draws

# Chains switch to a heavier phase only if it has at most so many edges: dense steps are slow.
WITHIN_REACH = 20_000
# A stage ends in so many draws, enough for a rough spread. The first lasts so many sweeps.
_DRAWS, _FIRST_SWEEPS = 8, 4
# Runs are weighed from the first of these on, and given up at the second: (sweeps, steps).
_PATIENCE, _BUDGET = (16, 2**14), (256, 2**22)
_BRIEF_SHARE = 1 / 32  # of the budget's steps, where tempering will cross the barrier anyway
# A ratio and a difference of edges. The barrier between such phases grows with that difference, so
# runs that have not crossed it at once will hardly ever do so.
_FAR_APART = 4, 2000
_SLOW_SWEEPS = 64  # a run that takes longer to meet another shows a slow mode
# Graphs that are held and run. A stage on the smaller takes about a second, on the larger a minute.
_MOST_EDGES, _MOST_EDGES_THOROUGHLY = 10**5, 10**6
_LONGEST_STAGE = 2**25  # in steps, for a run that has settled: some seconds
_COOLING = 4.0  # the power of the weight in a greedy ascent, which looks beyond block patterns
# Bounds that lie further apart than the first are narrowed by sums over so many powers and sweeps.
_LOOSE, _POWERS, _SWEEPS_PER_POWER = 5, 8, 32
_HEATING = 64, 1, 25  # from this power to that in so many, each a sixth below the last
# In counting the labellings of a draw. A sparse graph has thousands of small parts that look alike,
# and telling them all apart takes far longer than its chain. Beyond so many edges none is made,
# and labellings are counted only if they could raise the lower bound.
_FEW_CHOICES, _FEW_EDGES = 32, 5000
# In standard deviations: a mean that moves less between stages has settled. Eight draws give the
# difference of two means an error of 0.5.
_SETTLED_DRIFT = 1.5


class Phase(NamedTuple):
    name: str
    state: Microstate | None  # a member; None if it is too large to hold, or grows without end
    low: float  # of its ln Z. That of a sole phase is not worked out
    high: float
    center: Array  # its mean `signature`
    known: float = -math.inf  # ln w of one of its graphs, with all labellings


class PhaseSearch(NamedTuple):
    phases: list[Phase]  # the first is that of the usual start
    slow: list[Microstate]  # graphs that took long to reach a phase, and were not shown negligible
    slow_steps: int
    is_symmetric: bool  # whether the weight ignores the nodes' names
    has_agreement: bool  # whether another start led to the first phase
    defects: Any = None  # of the phase in which chains start
    is_extrapolated: bool = False  # whether ln w of some large pattern is only an estimate
    has_reversals: bool = False  # whether its chains were `with_reversals`

    @classmethod
    def of(cls, saved: Any) -> "PhaseSearch":
        return cls([*map(Phase._make, saved[0])], *saved[1:])

    @property
    def contenders(self) -> list[Phase]:
        """The phases that are not shown to be negligible."""
        floor = max(phase.low for phase in self.phases) - NEGLIGIBLE
        return [phase for phase in self.phases if phase.high >= floor]


def with_reversals(dynamics: Dynamics) -> Dynamics:
    """In an ordered group, arcs between nodes of like rank turn cheaply, but no other move can."""
    return replace(dynamics, moves=(*dynamics.moves, (ArcReversal(), 1.0)))


def signature(law: Law, graphs: Batch) -> Array:
    """For each graph, numbers that ignore the nodes' names. The last is ln w."""
    alike = order_parameters(graphs)[1::2]  # which no exchange of values alters
    if state_symmetry(law).has_switching:  # switching alters that of the signs
        alike[-1] = np.zeros(len(graphs))
    return np.column_stack([probes(graphs)[:, :SCALARS], *alike, law.batch_log_weights(graphs)])


def nearest(rows: Array, phases: list[Phase]) -> Array:
    """For each signature, the number of the phase that it resembles most."""
    centers = np.array([phase.center for phase in phases])
    gaps = abs(rows[:, None] - centers) / (np.ptp(centers, axis=0) + 1e-3 * abs(centers).max(0) + 1)
    return gaps.sum(axis=2).argmin(axis=1)


@dataclass(eq=False)
class _Run:
    name: str
    anchor: Microstate  # where it started
    state: Microstate
    log: float = -math.inf  # ln w of `state`
    draws: list[Microstate] = field(default_factory=list)
    rows: Array = field(default_factory=lambda: np.zeros((0, 0)))
    is_settled: bool = False
    weighed: Phase | None = None

    def take(self, draws: list[Microstate], rows: Array) -> None:
        if len(self.rows):
            drift = abs(rows.mean(axis=0) - self.rows.mean(axis=0))
            spread = np.maximum(rows.std(axis=0), self.rows.std(axis=0))
            self.is_settled = bool((drift <= _SETTLED_DRIFT * spread + 1e-9 * abs(rows[0])).all())
        self.draws, self.rows, self.state, self.log = draws, rows, draws[-1], float(rows[-1, -1])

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
    slow: tuple[list[Microstate], int] = ([], 0)
    has_agreement: bool = False
    sweep: int = 1
    graphs: list[Microstate] = field(default_factory=list)  # that test the symmetry
    unweighted_mean: float | None = None  # a bound on the mean ln W over unweighted graphs
    stages: int = 0
    trials: list[Candidate] = field(default_factory=list)
    is_extrapolated: bool = False
    has_reversals: bool = False

    @cached_property
    def classes(self) -> Array:
        return node_classes(self.law)

    @cached_property
    def is_symmetric(self) -> bool:
        return bounds.is_symmetric(self.law, self.classes, self.graphs)

    def batch(self, graphs: list[Microstate]) -> Batch:
        return Batch.of_states(self.law.template, *graphs)

    def draws(self, state: Microstate, sweeps: int, power: float = 1.0) -> list[Microstate]:
        self.stages += 1
        # Beyond the budget's sweeps, a dense run gets no more steps than a sparse one.
        steps = max(sweeps * self.sweep, min(sweeps, _BUDGET[0]) * state.size)

        def work(control: Control) -> list[Microstate]:
            chain = trial_chain(replace(self.dynamics, power=power), state, 1000 + self.stages)
            return trial_draws(chain, _DRAWS, steps // 2, max(steps // (2 * _DRAWS), 1), control)

        return self.control.once(f"trial {self.stages}", work)

    def advance(self, run: _Run, sweeps: int) -> None:
        if run.is_settled and sweeps * run.state.size > _LONGEST_STAGE:
            return
        draws = self.draws(run.state, sweeps)
        run.take(draws, signature(self.law, self.batch(draws)))

    def tilts(self, state: Microstate, powers: Array, sweeps: int) -> list[Array]:
        """`log_tilts` at each power of the weight in turn."""
        found = []
        for power in powers.tolist():
            draws = self.draws(state, sweeps, max(power, ONLY_ZEROS))
            found.append(bounds.log_tilts(self.law, self.batch(draws)))
            state = draws[-1]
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
        has_jensen = not (law.setting.degrees or law.setting.is_fixed)
        has_jensen &= is_first or bool(law.own_factors)
        jensen = bounds.lower_by_jensen(law, m) if has_jensen else -math.inf
        low = float(run.rows[:, -1].max())
        if best.size <= _FEW_EDGES or low + log_relabellings(self.classes) > jensen:
            choices = _FEW_CHOICES if best.size <= _FEW_EDGES else 0
            low = bounds.lower_by_graph(law, self.classes, best, self.is_symmetric, choices)
        if run.is_settled and not is_first:
            low = max(low, bounds.lower_by_graph(law, self.classes, run.anchor, self.is_symmetric))
        sure = low if self.is_symmetric else float(run.rows[:, -1].max())
        if has_jensen:
            low = max(low, jensen)
        elif is_first and self.has_path:
            if self.unweighted_mean is None:
                self.unweighted_mean = bounds.at_least(self.tilts(run.state, np.zeros(1), 16)[0])
            low = max(low, bounds.log_count(law, m)[0] + self.unweighted_mean)
        high = bounds.upper_by_count(law, draws)
        if not is_first:  # where the usual start froze, other seeds may freeze in many other ways
            high = min(high, bounds.upper_by_defects(law, self.classes, run.draws[0], draws))
        return Phase(run.name, run.state, low, high, run.rows.mean(axis=0), sure)

    def narrowed(self, phase: Phase) -> Phase:
        """ln Z is convex in the power of the weight, so Riemann sums bound it."""
        assert phase.state is not None
        powers, sweeps = np.arange(_POWERS + 1) / _POWERS, _SWEEPS_PER_POWER
        low, high = bounds.log_count(self.law, len(phase.state.edges))
        falling = self.tilts(phase.state, powers[:0:-1], sweeps)
        high -= sum(bounds.at_least(-logs) for logs in falling) / _POWERS
        rising = self.tilts(phase.state, powers[:-1], sweeps) if phase.name == DISORDERED else []
        low += sum(map(bounds.at_least, rising)) / _POWERS if rising else -math.inf
        return phase._replace(low=max(phase.low, low), high=min(phase.high, high))

    def narrowed_from_order(self, run: _Run) -> Phase | None:
        """The same from the other end: a power so high that only the run's start counts."""
        law, phase, state = self.law, run.weighed, run.anchor
        powers, top, deficits = np.geomspace(*_HEATING), law.log_weight(run.anchor), []
        for power in powers.tolist():
            draws = self.draws(state, _SWEEPS_PER_POWER, power)
            deficits.append(top - law.batch_log_weights(self.batch(draws)).mean())
            state = draws[-1]
            if not (phase and math.isclose(deficits[0], 0, abs_tol=1e-6)):
                return phase
        assert phase
        cold = bounds.lower_by_graph(law, self.classes, run.anchor, self.is_symmetric)
        low, high = (cold - np.diff(powers) @ own for own in (deficits[:-1], deficits[1:]))
        return phase._replace(low=max(phase.low, low - _LOOSE), high=min(phase.high, high + _LOOSE))

    @property
    def most(self) -> int:
        """Edges, of a graph that is held."""
        return max(_MOST_EDGES_THOROUGHLY if self.is_thorough else _MOST_EDGES, 16 * self.sweep)

    def begin(self) -> None:
        law, first = self.law, self.first
        self.sweep = max(first.state.size, law.space.n, 16)
        self.advance(first, 2 * _FIRST_SWEEPS)
        typical, self.sweep = first.state, max(self.sweep, first.state.size)
        trials = trial_states(law, typical, self.most, self.is_thorough)
        self.trials, self.is_extrapolated = trials.to_run, trials.is_extrapolated
        if not law.moves and any(block.is_ordered for x in self.trials for block in x.blocks):
            self.dynamics, self.has_reversals = with_reversals(self.dynamics), True
        self.running = [first]
        for trial in trials.to_run:
            assert trial.state is not None
            self.running.append(_Run(trial.name, trial.state, trial.state, trial.log))
        for trial, high in trials.too_large:
            self.ended.append(Phase(trial.name, None, trial.log, high, np.zeros(0)))
        if not trials.is_settled:
            with contextlib.suppress(*OUT_OF_RANGE):
                cooled = self.draws(typical, 2 * _FIRST_SWEEPS, _COOLING)[-1]
                log = law.log_weight(cooled)
                self.running.append(_Run("the end of a greedy ascent", cooled, cooled, log))
        self.graphs = [run.state for run in self.running if run.state.size <= 16 * self.sweep]

    def is_done(self) -> bool:
        if not self.is_thorough and self._is_outweighed_from_afar():
            return True
        return len(self.running) <= 1 and (not self.ended or all(r.weighed for r in self.running))

    def _is_outweighed_from_afar(self) -> bool:
        """By a graph too large to move to, which is then not worth running."""
        first = self.first
        far = [
            Phase(run.name, run.state, run.log, math.inf, np.zeros(0))
            for run in self.running
            if run.state.size > WITHIN_REACH and run is not first
        ]
        heaviest = max(
            far + [p for p in self.ended if p.state is None],
            key=lambda phase: phase.low,
            default=None,
        )
        if not heaviest or heaviest.low < first.log or first not in self.running:
            return False
        first.is_settled |= heaviest.state is None  # a chain that grew into that could not be held
        for sweeps in (8, 16, 32, 64):
            if not first.is_settled:
                self.advance(first, sweeps)
        first.weighed = self.weigh(first)
        if not (first.is_settled and heaviest.low > first.weighed.high + NEGLIGIBLE):
            return False
        self.running, self.ended = [first], [heaviest]
        return True

    def stage(self, sweeps: int) -> None:
        before = {run: run.state for run in self.running}
        for run in before:
            try:
                self.advance(run, sweeps)
                is_lost = run is not self.first and run.state.size > 2 * self.most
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
                    self.slow = [met.state, before[run]], sweeps * self.sweep

    def are_far_apart(self) -> bool:
        """Whether two runs are left, which have settled at very different numbers of edges."""
        if len(self.running) != 2 or not all(run.is_settled for run in self.running):
            return False
        fewer, more = sorted(run.state.size for run in self.running)
        return more >= max(_FAR_APART[0] * fewer, fewer + _FAR_APART[1])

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
        if self.is_thorough and self.has_reversals and self.is_symmetric:
            for run in self.running:  # ranks drift in a tournament, which defeats the other bounds
                if run is not first and run.state.size > first.state.size:
                    run.weighed = self.narrowed_from_order(run)
        phases = self.ended + [run.weighed for run in self.running if run.weighed]
        if not self.ended and len(self.running) == 1:
            unweighed = Phase(DISORDERED, first.state, -math.inf, math.inf, first.rows.mean(axis=0))
            phases = [self.weigh(first) if self.is_thorough else unweighed]
        if self.is_thorough and not self.law.own_factors:  # the usual start may itself be ordered
            least = min((p for p in phases if len(p.center)), key=lambda phase: phase.center[-1])
            phases = [
                p._replace(name=DISORDERED if p is least else p.name.replace("disordered", "first"))
                for p in phases
            ]
        phases.sort(key=lambda phase: phase.name != DISORDERED)
        found = PhaseSearch(phases, *self.slow, self.is_symmetric, self.has_agreement)
        found = found._replace(
            is_extrapolated=self.is_extrapolated, has_reversals=self.has_reversals
        )
        if len(found.contenders) > 1 and self.has_path:
            held = [p for p in found.contenders if p.state is not None]
            loose = [id(p) for p in held if p.high > p.low + _LOOSE]
            phases = [self.narrowed(p) if id(p) in loose else p for p in phases]
        return found._replace(phases=[p._replace(name=self._name_of(p)) for p in phases])

    def _name_of(self, phase: Phase) -> str:
        """Until now it has had the name of its start."""
        law, first = self.law, self.first
        if phase.state is None or not len(phase.center):
            return phase.name
        if phase.name == DISORDERED:
            is_own = phase.state is first.state and (
                law.setting.is_fixed or not law.setting.variables
            )
            if not (is_own and is_rigid(law, first.draws[0], first.state)):
                return DISORDERED
        if name := name_of(law, phase.state, self.trials):
            return "the sparse phase" if name == "the empty graph" else name
        if phase.name == DISORDERED:
            return DISORDERED
        if phase.state.size < first.state.size / 2:
            return "the sparse phase"
        return f"a phase with ln w near {phase.center[-1]:.4g}"


def search_phases(
    law: Law,
    dynamics: Dynamics,
    start: Microstate,
    control: Control,
    is_thorough: bool = False,
    is_brief: bool = False,
) -> PhaseSearch:
    """Unless it `is_thorough`, it ends as soon as it is clear which phase to sample.

    One that `is_brief` leaves the barrier between just two phases for a ladder to cross.
    """
    search = _Search(law, dynamics, control, is_thorough, _Run(DISORDERED, start, start))
    search.begin()
    sweeps = _FIRST_SWEEPS
    while not search.is_done():
        search.stage(sweeps)
        steps = sweeps * search.sweep
        is_left = is_brief and len(search.running) + len(search.ended) <= 2
        is_last = sweeps >= _BUDGET[0] and steps >= _BUDGET[1] * (_BRIEF_SHARE if is_left else 1)
        is_last |= is_thorough and sweeps >= _SLOW_SWEEPS and search.are_far_apart()
        is_due = sweeps >= _PATIENCE[0] and steps >= _PATIENCE[1] and not is_thorough
        if len(search.running) + len(search.ended) > 1 and (
            is_last or is_due or len(search.running) == 1
        ):
            search.drop_negligible(is_last)
        if is_last:
            break
        sweeps *= 2
    return search.result()
