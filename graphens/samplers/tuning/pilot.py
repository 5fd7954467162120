"""Measuring on a pilot chain how fast a sampler's autocorrelation decays.

The pilot starts where the real chains do, and records probes at ever wider spacings until their
correlation is short. Its seed is fixed, so an ensemble always gets the same schedule.
"""

import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from graphens.arguments import Array
from graphens.autocorrelation import integrated_time
from graphens.chains.markov import MarkovChain
from graphens.control import Control, Variables
from graphens.graph.batch import Batch
from graphens.graph.configuration import Microstate
from graphens.graph.labeling import common_count, edge_marks
from graphens.rng.seeds import PILOT_SEED
from graphens.samplers.running.probes import SCALARS, SKETCH, order_parameters, probes
from graphens.samplers.running.streams import trace

# A round records as many probes as this many steps allow, but few for a short job.
_ROUND_STEPS, FEW_DRAWS, MOST_DRAWS = 2**21, 64, 256
# In spacings. Neighbouring draws then have the correlation 0.5, which a short round can measure.
_SHORT_ENOUGH = 3.0
# An ordered phase is one in which all but the sketch has mixed in so many rounds, and steps.
_ORDERED_ROUNDS, _ORDERED_STEPS = 3, 2**21
_LEAST_DRAWS = 32  # in a round; fewer give no correlation time
# A pilot gives up after the first (sweeps, steps), whichever is more; but on a large graph after
# the second. Both are judgements of how long a user will wait for a warning.
_PATIENCE, _MOST_PATIENCE = (20_000, 3 * 10**7), (200, 10**8)
# An average needs draws no further apart than (sweeps, correlation times in the whole chain), as
# 400 times give its error to 5%. A chain with costly steps settles for the second.
_ENOUGH, _ENOUGH_IF_COSTLY = (10, 400), (1, 150)
SURE = 10  # minus the log of the probability that some edge of the start has never moved
# From this sweep on, one look at the edges gives their correlation to a per cent. It is taken after
# so many sweeps, and the first spacing is where it falls to e^-1.2, up to a limit in sweeps.
LARGE_SWEEP, _SETTLING_SWEEPS, _EDGE_TIMES, _WIDEST_GUESS = 10**4, 4, 1.2, 8
_COARSE_SPACING = 2**9  # the first one, where some moves are rare
# Correlation falls to e^-2 between the draws of an average, and to e^-6 between samples.
TIMES_PER_DRAW, TIMES_PER_SAMPLE = 2, 6


class Mixing(NamedTuple):
    steps: int  # that the pilot took
    time: float  # in steps, over which the slowest probe's correlation falls by a factor e
    sweep: int
    mixed: bool
    moved: bool
    is_ordered: bool = False  # whether only what ignores the nodes' names has mixed
    ends: tuple[Microstate, ...] = ()  # the pilots' last graphs, where chains may go on from them
    spacing: int = 0  # the widest that was tried, if it did not mix

    def schedule(self, draws: int | None, settling: float, is_costly: bool) -> tuple[int, int]:
        """The one rule for burn-in and thinning: of `draws` for an average, or of samples.

        A start is forgotten within `settling` times, and surely within the pilot's length.
        """
        burn_in = math.ceil(min(self.steps, settling * self.time)) if self.mixed else self.steps
        if draws is None:
            return burn_in, math.ceil(TIMES_PER_SAMPLE * self.time)
        # Error bars allow for correlation, so a slow chain need only last a few hundred times.
        sweeps, times = _ENOUGH_IF_COSTLY if is_costly else _ENOUGH
        enough = max(sweeps * self.sweep, times * self.time / draws)
        return burn_in, math.ceil(min(TIMES_PER_DRAW * self.time, enough))


def renewal(mixing: Mixing) -> int:
    """The steps after which the first sample has none of its start's edges, but once in e^10."""
    return math.ceil((math.log(mixing.sweep) + SURE - TIMES_PER_SAMPLE) * mixing.time)


def _probed(chain: MarkovChain, batch: Batch) -> Array:
    """A row for each graph, with the log of each factor of the weight last."""
    logs = [factor.batch_log_weights(batch).round(6) for factor in chain.factors]
    rows = np.column_stack([probes(batch), *order_parameters(batch), *logs])
    if not np.isfinite(rows).all():
        raise ValueError(
            "the chain reached a graph whose log_weight is -inf: "
            "a weight's change and its log_weight disagree"
        )
    return rows


def _slowest_coordinates(
    chain: MarkovChain, schedule: tuple[int, int, int], control: Control, key: str
) -> float:
    """As `_slowest`, from a sketch of each of the chain's own vectors, and from its square."""
    (count, burn_in, spacing), rng = schedule, np.random.default_rng(PILOT_SEED)
    kept = control.keep(key, Variables(first=[], rows=[]))
    chain.advance_to(burn_in, control.poll)
    kept.first = kept.first or chain.coordinates()
    folds = [(rng.integers(SKETCH, size=len(x)), rng.standard_normal(len(x))) for x in kept.first]
    while len(kept.rows) < count:
        chain.advance_to(burn_in + spacing * (len(kept.rows) + 1), control.poll)
        rows = np.zeros((len(folds), SCALARS + SKETCH))
        for row, x, x0, (places, factors) in zip(rows, chain.coordinates(), kept.first, folds):
            row[0] = np.float32(np.square(x).sum())  # without the noise of its rounding
            row[SCALARS:] = np.bincount(places, (x - x0) * factors, SKETCH)
        kept.rows = [*kept.rows, rows]
    taus = map(_slowest, np.stack(kept.rows, axis=1)[:, None])
    return max((tau for tau in taus if tau < math.inf), default=math.inf)


def _slowest(series: Array) -> float:
    """The longest integrated time among the probes, in spacings."""
    series = series - series[0, 0]  # so that a constant is exactly 0
    sketch = np.arange(SCALARS, SCALARS + SKETCH)
    if not series[..., sketch].any():
        return math.inf
    scalars = integrated_time(np.delete(series, sketch, axis=2))
    return float(max(*scalars, *integrated_time(series[..., sketch], pooled=True)))


def _round(pilots: Sequence[MarkovChain], count: int, at: Variables, control: Control) -> float:
    """The time in steps over which the slowest correlation falls by e; infinite if it is long."""
    schedule = count, at.steps + count * at.spacing // 2, at.spacing
    named = [(pilot, f"round {at.steps}.{i}") for i, pilot in enumerate(pilots)]
    if pilots[0].coordinates():
        tau = max(_slowest_coordinates(pilot, schedule, control, key) for pilot, key in named)
    else:
        series = [trace(p, partial(_probed, p), schedule, control, key) for p, key in named]
        tau = _slowest(np.array(series))
        scalars = np.delete(series - series[0][0], np.s_[SCALARS : SCALARS + SKETCH], axis=2)
        at.scalars = _time(float(integrated_time(scalars).max()), at.spacing)
    at.steps = pilots[0].steps
    return _time(tau, at.spacing)


def _in_steps(limit: tuple[int, int], sweep: int) -> int:
    return max(limit[0] * sweep, limit[1])


def _time(tau: float, spacing: int) -> float:
    if tau > _SHORT_ENOUGH:
        return math.inf
    return -spacing / math.log(max((tau - 1) / (tau + 1), math.exp(-2)))


def _guessed_spacing(pilot: MarkovChain, finest: int, control: Control) -> int:
    """On a large graph, from how many edges last. Narrower rounds would fail, and cost as much."""
    pilot.advance_to(2 * _SETTLING_SWEEPS * finest, control.poll)
    looks = pilot.record(2, finest)
    old, new = (edge_marks(graph.edges, graph.directed) for graph in looks)
    if not len(old) or looks.spins is not None:
        return finest
    kept = common_count(old, new) / len(old)
    time = -finest / math.log(min(max(kept, 1e-9), 1 - 1e-9))
    return min(max(round(_EDGE_TIMES * time), finest), _WIDEST_GUESS * pilot.sweep)


def measure_mixing(
    pilots: Sequence[MarkovChain],
    give_up: int | None,
    control: Control,
    *,
    has_rare_moves: bool = False,
    may_order: bool = False,
    draws: int = MOST_DRAWS,
    may_guess: bool = False,
) -> Mixing:
    """The caller keeps the pilots. `give_up` steps without a move show that none is possible.

    A short round could miss rare moves altogether. So with those the spacing starts wide, and
    narrows for as long as correlation is too short to be seen.
    """
    finest = max(pilots[0].sweep // 2, 1)
    spacing = max(finest, _COARSE_SPACING) if has_rare_moves else finest
    at = control.keep(
        "pilot", Variables(finest=finest, spacing=spacing, steps=0, found=None, calm=0, count=0)
    )
    if may_guess and 2 * at.finest >= LARGE_SWEEP and not at.count:
        at.spacing = _guessed_spacing(pilots[0], at.finest, control)
    draws = max(draws, at.count)  # a resumed round keeps its length
    while at.found is None:
        at.count = min(max(_ROUND_STEPS // at.spacing, _LEAST_DRAWS), draws)
        time = _round(pilots, at.count, at, control)
        steps, sweep = at.steps, max(pilot.sweep for pilot in pilots)
        budget = min(_in_steps(_PATIENCE, sweep), _in_steps(_MOST_PATIENCE, sweep))
        at.calm = at.calm + 1 if may_order and at.scalars < math.inf else 0
        if time < math.inf:
            at.found, at.is_narrowing = (steps, time, sweep, True, True), has_rare_moves
        elif at.calm >= _ORDERED_ROUNDS and steps >= _ORDERED_STEPS:
            at.found, at.is_narrowing = (steps, at.scalars, sweep, True, True, True), False
        elif not any(p.counts[0] for p in pilots) and steps >= min(give_up or budget, budget):
            at.found, at.is_narrowing = (steps, sweep, sweep, False, False), False
        elif steps * len(pilots) >= budget:
            time = min(at.spacing, _ENOUGH[0] * sweep)
            at.found = Mixing(steps // 2, time, sweep, False, True, spacing=at.spacing)
            at.is_narrowing = False
        at.spacing = at.spacing // 4 if at.found else at.spacing * 2
    while at.is_narrowing and at.finest <= at.spacing > at.found[1] / 4:
        time = _round(pilots, 2 * at.count, at, control)
        at.is_narrowing, at.spacing = time < math.inf, at.spacing // 4
        at.found = (at.found[0], time, *at.found[2:]) if at.is_narrowing else at.found
    return Mixing(*at.found)


def measure_drift(pilot: MarkovChain, control: Control) -> Mixing:
    """For a chain with so many coordinates that a single state averages over them.

    The squared distance from an earlier state grows as 1 - rho(t). So it grows by the factor
    1 + rho(t) from t to 2t, and a few correlation times suffice where a series needs a hundred.
    """
    sweep = pilot.sweep
    at = control.keep("pilot", Variables(steps=sweep, states=[]))
    while True:
        pilot.advance_to(at.steps, control.poll)
        at.states = states = [*at.states[-5:], pilot.coordinates()]
        if len(states) == 6:  # the first, the fourth and the last are about evenly spaced
            half, full = (
                np.array([np.square(x - x0).sum() for x, x0 in zip(states[k], states[0])])
                for k in (3, 5)
            )
            if full.any() and (full <= (1 + math.exp(-2)) * half).all():
                return Mixing(at.steps, at.steps / 6, sweep, True, True)
        if at.steps >= _in_steps(_MOST_PATIENCE, sweep):
            return Mixing(at.steps // 2, _ENOUGH[0] * sweep, sweep, False, pilot.counts[0] > 0)
        at.steps += math.ceil((2 ** (1 / 3) - 1) * at.steps)
