"""The ln Z of an ordered phase, by a path that starts at its own end.

The weight is raised to a higher and higher power, until one shape is common. The weight of that
shape is known, so its share of the draws gives Z there, and stepping stones lead back.
"""

import math
import zlib
from collections import Counter
from dataclasses import replace
from functools import partial

import numpy as np

from graphens.arguments import Array
from graphens.chains.dynamics import Dynamics
from graphens.chains.metropolis import Metropolis
from graphens.control import Control
from graphens.graph.batch import Batch
from graphens.graph.configuration import Microstate
from graphens.graph.graph import pair_keys
from graphens.graph.labeling import log_labeling
from graphens.jobs.workers import Runner
from graphens.laws.law import Law
from graphens.laws.state_symmetry import state_symmetry
from graphens.laws.symmetry import Shape, node_classes, relabelled, shape_of
from graphens.rng.generator import new_rng
from graphens.rng.seeds import child
from graphens.samplers.phases.excitations import ENOUGH_EVENTS, healing_time, single_excitations
from graphens.samplers.running.streams import trace
from graphens.samplers.running.trials import trial_draws
from graphens.thermodynamics.stepping_stones import Intermediate, Path, even_step, integrated
from graphens.weights.weight import Weight, product_of

_TRIAL_DRAWS = 256  # at each power, which give a share of one half to 3%
_MAX_INTERMEDIATES, _MAX_POWER = (
    400,
    64,
)  # a phase that is not one shape by then has degenerate states
_COMMON, _RARE = 0.5, 0.05  # shares of one shape: that ends the path, and that can still serve
# In counting it: jobs, blocks of each for the error, and the least and the most draws of each.
_JOBS, _BLOCKS, _DRAWS = 4, 8, (256, 8192)
_CHEAP_STEPS = 2**22  # about a second, which is spent on rare defects whatever the error wanted
# With fewer edges a path takes only seconds, and a few edits may lead to another shape.
_MIN_EDGES = 200
_ROUNDING = 1e-12  # the relative error of a sum in ln w
_BURN_IN = 32  # draws, which span two healing times unless the budget is short


class _Shapes:
    """Tells which states are a given one, but for a relabelling or another symmetry."""

    def __init__(self, law: Law, weight: Weight, state: Microstate) -> None:
        self._weight, self._classes = weight, node_classes(law)
        self._symmetry = state_symmetry(law)
        self._known: dict[bytes, Shape] = {}
        self.seen = 0  # draws
        graph = Batch.of_states(law.template, state)
        self.log, self.shape = float(weight.batch_log_weights(graph)[0]), self._of(graph, 0)

    def _of(self, graph: Batch, number: int) -> Shape:
        """Where nodes had to be singled out, a random labelling makes up for the choice."""
        directed = graph.template.directed
        state = graph.configuration(0)
        parts = np.sort(pair_keys(state.edges, directed)), state.spins, state.signs
        key = b"".join(part.tobytes() for part in parts)
        if key in self._known:
            return self._known[key]
        rng = np.random.default_rng([zlib.crc32(graph.edges.tobytes()), number])
        state = relabelled(graph, self._classes, rng).configuration(0)
        state, log_copies = self._symmetry.canonical(state)
        shape = shape_of(state, self._classes, directed)
        shape = shape._replace(log_labellings=shape.log_labellings + log_copies)
        if shape.is_certain and len(key) * len(self._known) < 10**7:
            self._known[key] = shape
        return shape

    def rows(self, batch: Batch) -> Array:
        """For each graph: ln W, and whether it has that shape."""
        logs = self._weight.batch_log_weights(batch)
        is_same = np.isclose(logs, self.log, rtol=1e-10, atol=1e-9)
        for i in np.flatnonzero(is_same).tolist():
            is_same[i] = (
                self._of(batch.between(i, i + 1), self.seen + i).mark == self.shape.mark is not None
            )
        self.seen += len(batch)
        return np.column_stack([logs, is_same])


def _trial(
    law: Law, intermediate: Intermediate, seed: np.random.SeedSequence, control: Control
) -> tuple[Array, Microstate, float]:
    """ln W of some draws; one with the commonest ln W; and the share that its shape has."""
    chain = Metropolis(intermediate.dynamics, intermediate.state, new_rng(seed))
    graphs = trial_draws(
        chain, _TRIAL_DRAWS, _TRIAL_DRAWS // 4 * intermediate.thin, intermediate.thin, control
    )
    draws = Batch.of_states(law.template, *graphs)
    logs = intermediate.ratio.batch_log_weights(draws)
    commonest, count = Counter(logs.round(7).tolist()).most_common(1)[0]
    state = graphs[int(np.flatnonzero(logs.round(7) == commonest)[-1])]
    if count < _COMMON * _TRIAL_DRAWS:
        return logs, graphs[-1], 0.0
    return logs, state, float(_Shapes(law, intermediate.ratio, state).rows(draws)[:, 1].mean())


def _shares(
    law: Law, intermediate: Intermediate, draws: int, seed: np.random.SeedSequence, control: Control
) -> Array:
    """Of the intermediate's own shape, in each block of draws."""
    chain = control.keep(
        "chain", Metropolis(intermediate.dynamics, intermediate.state, new_rng(seed))
    )
    shapes = _Shapes(law, intermediate.ratio, intermediate.state)
    shapes.seen = max(chain.steps // intermediate.thin - _BURN_IN, 0)
    rows = trace(
        chain, shapes.rows, (draws, _BURN_IN * intermediate.thin, intermediate.thin), control
    )
    return rows[:, 1].reshape(_BLOCKS, -1).mean(axis=1)


def log_z_by_excitations(law: Law, state: Microstate, error: float) -> tuple[float, float] | None:
    """And its error. None unless edges come and go, and nearly every graph has this one's shape.

    Each excitation adds its probability to ln Z. Their sum is also the error, because the number of
    each kind is only estimated. The weight must ignore the nodes' names.
    """
    if law.mu is None or law.setting.variables or law.space.multi or state.size < _MIN_EDGES:
        return None
    excitations = single_excitations(law, state)
    number = float(excitations.numbers.sum())
    if excitations.has_cheap_edits or number > error / 2:
        return None
    shape = shape_of(state, node_classes(law), law.space.directed, choices=0)
    log = law.log_weight(state) + shape.log_labellings + number
    return (log, number + _ROUNDING * abs(log)) if shape.is_certain else None


def log_z_from_order(
    law: Law,
    dynamics: Dynamics,
    start: Microstate,
    is_symmetric: bool,
    goal: tuple[float, int],
    runner: Runner,
    number: int,
) -> tuple[float, float] | None:
    """And its variance; None if the phase does not turn smoothly into one shape as it cools.

    `goal` is the error to aim at and the most steps to take. `number` tells paths apart.
    """
    (error, budget), weight = goal, product_of(law.factors)
    assert weight
    healing, seed = healing_time(law, start.size), child(runner.seed, 1000 + number)
    # Sixteen draws in a healing time, and at least a sweep between them.
    thin = max(min(healing // 16, budget // 20_000), start.size, 16)
    path, share = Path(start, seed, runner, budget), 0.0

    def visit(power: float) -> tuple[Intermediate, Array]:
        nonlocal share
        intermediate = Intermediate(replace(dynamics, power=power), weight, path.state, thin, 0.0)
        job = partial(_trial, law, intermediate, child(seed, len(path.intermediates)))
        ((logs, path.state, share),) = runner.run(
            {f"cooling {number}.{len(path.intermediates)}": job}
        )
        return replace(intermediate, state=path.state), logs

    def step_from(power: float, logs: Array) -> float:
        if share >= _COMMON or power >= _MAX_POWER or len(path.intermediates) == _MAX_INTERMEDIATES:
            return 0.0
        return min(even_step(logs), power)

    intermediate, _, power = path.climb(weight, visit, step_from, power=1.0)
    shapes = _Shapes(law, weight, intermediate.state)
    is_countable = is_symmetric or shapes.shape.log_labellings < 1e-9
    if not (path.is_sound and share >= _RARE and is_countable):
        return None

    excitations = single_excitations(law, intermediate.state, power)
    # The variance of ln(share) from one independent draw. The trial may have seen too few defects.
    spread = max((1 - share) / share, math.expm1(min(excitations.numbers.sum(), -math.log(_RARE))))
    wanted = max(spread / error**2 * max(2, 2 * healing / thin), healing / error / thin)
    if (number_present := excitations.numbers.sum()) > error / 4:  # they matter, so see enough
        enough = ENOUGH_EVENTS / number_present * max(1, 2 * healing / thin)
        wanted = max(wanted, min(enough, _CHEAP_STEPS / thin))
    draws = int(np.clip(min(wanted, budget / thin) / _JOBS, *_DRAWS)) // _BLOCKS * _BLOCKS
    count = partial(_shares, law, intermediate, draws)
    counts = {f"shape {number}.{i}": partial(count, child(seed, 10**6 + i)) for i in range(_JOBS)}
    shares = np.concatenate(runner.run(counts))
    if not shares.any():
        return None
    seen = shares.var(ddof=1) / len(shares) / shares.mean() ** 2
    expected = excitations.numbers.sum() / excitations.looks(_JOBS * draws, thin)
    # Other defects, too rare to be seen, add up to one for each time the run could have healed one.
    unseen = max(healing / thin, 1) / (_JOBS * draws)
    labeling = float(log_labeling(law.space, Batch.of_states(law.template, intermediate.state))[0])
    cold = power * shapes.log + labeling + shapes.shape.log_labellings - math.log(shares.mean())
    ratio, more = integrated(path.intermediates, error, budget, runner, number)
    return cold - ratio, max(seen, expected) + unseen**2 + more
