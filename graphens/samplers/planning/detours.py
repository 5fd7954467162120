"""Tuning the penalty on forbidden graphs, and finding starts that lie far apart."""

from dataclasses import replace

from graphens.chains.dynamics import Detours, Dynamics
from graphens.chains.markov import NEVER
from graphens.engine import loop
from graphens.engine.detour import AWAY, HIDDEN, LIMIT, PENALTY, RETURNS
from graphens.engine.recording import graph_recording
from graphens.graph.configuration import Microstate
from graphens.samplers.running.trials import trial_chain

# From the top: a statistic that changes by 1e-4 a step needs the highest.
_PENALTIES = [2.0**k for k in range(18, 4, -1)] + [24, *(2 ** (k / 3) for k in range(12, -7, -1))]
# Detours may cost this many steps for each that counts.
_MAX_OVERHEAD = 6
# A penalty serves if so many detours came back, which gives their rate to about a fifth.
_MIN_RETURNS = 20
# For each penalty: enough for rare detours on a tiny graph, and under a second on a large one.
_MIN_STEPS, _MAX_STEPS = 2**15, 2**21
# With the first they make one start for each of the default four chains. Each is scrambled first.
_OTHER_STARTS, _SCRAMBLING_SWEEPS = 3, 20


class _DetourTrial:
    """A chain with detours, run for so many attempts whether they count as steps or not."""

    def __init__(self, dynamics: Dynamics, start: Microstate, number: int | None = None) -> None:
        self.chain = trial_chain(dynamics, start, number)
        assert self.chain.crossing
        self.crossing, self.running = self.chain.crossing, self.chain.crossing.running
        self._recording = graph_recording(NEVER, 0, 0)

    @property
    def attempts(self) -> float:
        return self.chain.steps + self.running[HIDDEN]

    def run(self, attempts: int, *, until_back: bool = False) -> None:
        end = self.attempts + attempts
        while (left := end - self.attempts) > 0 and (self.crossing.is_away or not until_back):
            self.running[[AWAY, LIMIT]] = 1 * self.crossing.is_away, left
            if self.chain.run(1 if until_back else 1024, self._recording) == loop.NEEDS_RESCUE:
                return


def tuned_detours(dynamics: Dynamics, start: Microstate) -> Detours | None:
    """With the lowest penalty at which they stay cheap; None if too few come back at any.

    Two violations that cancel each other take about n × m steps to meet.
    """
    n = dynamics.setting.space.n
    steps = min(max(16 * n * (start.size + n), _MIN_STEPS), _MAX_STEPS)
    trial = _DetourTrial(dynamics, start)
    best = None
    assert dynamics.detours
    for penalty in _PENALTIES:
        trial.running[[PENALTY, HIDDEN, RETURNS]] = penalty, 0, 0
        counted = trial.chain.steps
        trial.run(steps // 16)
        if trial.running[HIDDEN]:
            trial.run(steps)
        if trial.running[HIDDEN] > _MAX_OVERHEAD * (trial.chain.steps - counted):
            break
        if trial.running[RETURNS] >= _MIN_RETURNS or not trial.running[HIDDEN] + (penalty > 1):
            best = replace(dynamics.detours, penalty=penalty, limit=2 * steps)
    return best


def far_starts(dynamics: Dynamics, start: Microstate) -> list[Microstate]:
    """Allowed graphs found by annealing from ones that have forgotten the start.

    If detours seldom lead from one family of graphs to another, chains from these disagree.
    """
    assert dynamics.detours
    penalty, steps = dynamics.detours.penalty, dynamics.detours.limit // 16
    found = []
    for i in range(_OTHER_STARTS):
        trial = _DetourTrial(dynamics, start, 100 + i)
        trial.running[PENALTY] = 0
        trial.run(min(_SCRAMBLING_SWEEPS * max(trial.chain.sweep, 50), steps))
        for share in (0.25, 0.5, 0.7, 1, 1, 1.2, 1.5, 2, 4):
            trial.running[PENALTY] = share * penalty
            trial.run(steps, until_back=True)
        if not trial.crossing.is_away:
            found.append(trial.chain.configuration)
    return found
