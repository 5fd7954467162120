"""The ratio of two partition functions, as a product of averages over ensembles between them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from graphens.arguments import Array
from graphens.autocorrelation import integrated_time
from graphens.chains.dynamics import ONLY_ZEROS, Dynamics
from graphens.chains.metropolis import Metropolis
from graphens.chains.powers import Power
from graphens.control import Control, Variables
from graphens.errors import warn
from graphens.graph.configuration import Microstate
from graphens.jobs.workers import Runner
from graphens.rng.generator import new_rng
from graphens.rng.seeds import child
from graphens.samplers.running.streams import ChainStream, trace
from graphens.samplers.tuning.pilot import Mixing, measure_mixing
from graphens.weights.weight import Weight

_PILOT_DRAWS = 400  # at each intermediate, which give the spread of ln W to about a tenth
# The spread of the log of the ratio of weights between intermediates. The total work hardly
# depends on it while it is below 1, and beyond that rare heavy draws dominate the mean.
SPREAD = 0.5
# A penalty has risen far enough once this share of graphs is free of it. The relative variance of
# that share is then 1.5, like that of a few more intermediates.
_CLEAN_ENOUGH = 0.4
_SIFTED = 50  # allowed graphs, which give their share to a seventh: enough to plan the draws
_MAX_INTERMEDIATES = 2000  # each costs a pilot run
# An intermediate's draws are averaged in bins, which are enough to show their autocorrelation.
_BINS, _MIN_DRAWS = 256, 1024
# The user is told of a path that exceeds the budget so many times, and also takes minutes.
_OVERRUN, _LONG_PATH, _STEPS_PER_MINUTE = 2, 2 * 10**9, 10**9
_DRAW_COST = 20  # in steps: about what evaluating a small graph costs


@dataclass(frozen=True)
class Intermediate:
    """An ensemble, and a weight whose average over it is the ratio of the next Z to its own."""

    dynamics: Dynamics
    ratio: Weight
    state: Microstate  # in equilibrium
    thin: int
    spread: float  # of the ratio, relative to its mean


def _look(
    dynamics: Dynamics,
    state: Microstate,
    weight: Weight,
    seed: np.random.SeedSequence,
    control: Control,
) -> tuple[Mixing, Array, Microstate]:
    """How the chain mixes, the log of `weight` on some draws, and the last of them."""
    chain = control.keep("chain", Metropolis(dynamics, state, new_rng(seed)))
    give_up = 2000 * dynamics.setting.max_edges**2 + 1
    mixing = measure_mixing([chain], give_up, control, may_order=True)
    at = control.keep("survey", Variables(burn_in=chain.steps))
    schedule = _PILOT_DRAWS, at.burn_in, math.ceil(mixing.time)
    return mixing, trace(chain, weight.batch_log_weights, schedule, control), chain.configuration


def _sift(
    intermediate: Intermediate, is_allowed: Weight, seed: np.random.SeedSequence, control: Control
) -> tuple[Array, Microstate | None]:
    """The log of `is_allowed` on draws, until enough are allowed; and the last of those."""
    chain = Metropolis(intermediate.dynamics, intermediate.state, new_rng(seed))
    stream = control.keep("stream", ChainStream(chain, 20 * _PILOT_DRAWS, 0, intermediate.thin))
    at = control.keep("found", Variables(logs=np.zeros(0), edges=None))
    for batch in stream.batches(control):
        for state, log in zip(batch.configurations(), is_allowed.batch_log_weights(batch)):
            at.logs, at.edges = np.append(at.logs, log), state if log == 0 else at.edges
            if (at.logs == 0).sum() == _SIFTED:
                return at.logs, at.edges
    return at.logs, at.edges


def is_continuous(before: Array, step: float, after: Array) -> bool:
    """Whether the logs of a weight follow from those at a power lower by `step`, with no jump."""
    expected = np.average(before, weights=np.exp(step * (before - before.max())))
    return bool(
        step * abs(after.mean() - expected) <= 3 * step * max(before.std(), after.std()) + 1
    )


def even_step(logs: Array) -> float:
    """The rise in the power of a weight that gives the next ratio the spread `SPREAD`."""
    return float(SPREAD / max(logs.std(), 1e-9))


def _spread_of_ratio(logs: Array) -> float:
    ratios = np.exp(logs - logs.max())
    return max(float(ratios.std() / ratios.mean()), 0.02)


class Path:
    """Places intermediate distributions in turn, each by a short run on the one before."""

    def __init__(
        self, state: Microstate, seed: np.random.SeedSequence, runner: Runner, budget: int
    ) -> None:
        self._patience = max(_OVERRUN * budget, _LONG_PATH)
        self.intermediates: list[Intermediate] = []
        self.state, self._seed, self._runner = state, seed, runner
        self.is_sound = True  # until a chain fails to mix, or jumps to another phase

    def climb(
        self,
        weight: Weight,
        visit: Callable[[float], tuple[Intermediate, Array]],
        step_from: Callable[[float, Array], float],
        power: float = 0.0,
        end: float = math.inf,
    ) -> tuple[Intermediate, Array, float]:
        """Place intermediates at rising powers of `weight`, until `end` or until the step is 0.

        `visit` runs a chain at a power, and gives ln `weight` of its draws. Returns the last visit
        and the power that was reached.
        """
        last = None
        while True:
            intermediate, logs = visit(power)
            self.is_sound &= last is None or is_continuous(*last, logs)
            step = min(step_from(power, logs), end - power)
            if not (step and self.is_sound):
                return intermediate, logs, power
            if last is None:  # towards an ordered end, the power has at least to double
                self._announce_cost((end - power if end < math.inf else power) / step, intermediate)
            self._add(intermediate, Power(weight, step), logs * step)
            if step == end - power:
                return intermediate, logs, end
            power, last = power + step, (logs, step)

    def _announce_cost(self, count: float, first: Intermediate) -> None:
        steps = count * (_PILOT_DRAWS + _MIN_DRAWS) * first.thin
        if steps > self._patience:
            warn(
                f"the path to ln Z needs about {count:.0f} intermediate distributions and "
                f"{steps:.0e} moves, whatever the error. That takes at least "
                f"{steps / _STEPS_PER_MINUTE:.0f} minutes on one core. Use a smaller ensemble, or "
                "give checkpoint= so that the run can be resumed"
            )

    def raise_power(self, dynamics: Dynamics, weight: Weight) -> None:
        """From `weight` to the power 0, which has only its zeros, to the power 1."""

        def step_from(power: float, logs: Array) -> float:
            # A weight that hardly varies here may still do so further on.
            return min(even_step(logs), max(2 * power, 1 / 4))

        if self.is_sound:
            self.climb(weight, partial(self._visit, dynamics, weight), step_from, end=1.0)

    def impose(self, dynamics: Dynamics, penalty: Weight, is_allowed: Weight) -> None:
        """Raise a penalty until many graphs are free of it, then keep those that are allowed."""

        def step_from(power: float, logs: Array) -> float:
            return 0.0 if np.mean(logs == 0) >= _CLEAN_ENOUGH else min(even_step(logs), 1.0)

        intermediate = self.climb(penalty, partial(self._visit, dynamics, penalty), step_from)[0]
        if not self.is_sound:
            return
        sifting = partial(_sift, intermediate, is_allowed, child(self._seed, _MAX_INTERMEDIATES))
        ((logs, allowed),) = self._runner.run({"sifting": sifting})
        if allowed is None:
            raise ValueError(
                "the weight is 0 on all graphs of a long unweighted run, so there is no path to "
                "this ensemble; give the forbidden graphs a small weight instead"
            )
        self._add(intermediate, is_allowed, logs)
        self.state = allowed

    def _visit(
        self, dynamics: Dynamics, weight: Weight, power: float
    ) -> tuple[Intermediate, Array]:
        if len(self.intermediates) == _MAX_INTERMEDIATES:
            raise ValueError(
                f"the path needs more than {_MAX_INTERMEDIATES} steps; use a smaller ensemble"
            )
        dynamics = replace(
            dynamics, factors=(*dynamics.factors, Power(weight, max(power, ONLY_ZEROS)))
        )
        seed, key = child(self._seed, len(self.intermediates)), f"survey {len(self.intermediates)}"
        job = partial(_look, dynamics, self.state, weight, seed)
        ((mixing, logs, self.state),) = self._runner.run({key: job})
        mixing = Mixing(*mixing)
        self.is_sound &= mixing.mixed or not mixing.moved
        return Intermediate(dynamics, weight, self.state, math.ceil(mixing.time), 0.0), logs

    def _add(self, intermediate: Intermediate, ratio: Weight, logs: Array) -> None:
        self.intermediates.append(replace(intermediate, ratio=ratio, spread=_spread_of_ratio(logs)))


def _log_ratio(
    intermediate: Intermediate, draws: int, seed: np.random.SeedSequence, control: Control
) -> tuple[float, float]:
    """And its variance."""
    chain = control.keep(
        "chain", Metropolis(intermediate.dynamics, intermediate.state, new_rng(seed))
    )
    schedule = -(-draws // _BINS) * _BINS, 0, intermediate.thin
    logs = trace(chain, intermediate.ratio.batch_log_weights, schedule, control)
    if logs.max() == -np.inf:
        raise ValueError("too few graphs on the path have any weight; raise max_steps")
    bins = np.exp(logs - logs.max()).reshape(1, _BINS, -1).mean(axis=2, keepdims=True)
    variance = float(bins.var(ddof=1) * integrated_time(bins)[0] / _BINS / bins.mean() ** 2)
    # The log of a mean is biased by minus half its variance.
    return float(np.log(bins.mean()) + logs.max()) + variance / 2, variance


def integrated(
    intermediates: list[Intermediate], error: float, budget: int, runner: Runner, path: int
) -> tuple[float, float]:
    """The log of the product of their ratios, and its variance. `path` tells paths apart."""
    if not intermediates:
        return 0.0, 0.0
    # The least work for a given error puts draws in proportion to spread / sqrt(cost).
    spreads, costs = np.array([[s.spread, s.thin + _DRAW_COST] for s in intermediates]).T
    length, seed = spreads @ np.sqrt(costs), child(runner.seed, 3 + path)
    draws = spreads / np.sqrt(costs) * min(2 * length / error**2, budget / length)
    jobs = {
        f"stone {path}.{k}": partial(
            _log_ratio, intermediate, max(int(x), _MIN_DRAWS), child(seed, k)
        )
        for k, (intermediate, x) in enumerate(zip(intermediates, draws))
    }
    log, variance = np.sum(runner.run(jobs), axis=0).tolist()
    return log, variance
