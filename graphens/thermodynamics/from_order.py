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
from graphens.chains.powers import Power
from graphens.control import Control
from graphens.graph.batch import Batch
from graphens.graph.graph import pair_keys
from graphens.graph.labeling import log_labeling
from graphens.jobs.workers import Runner
from graphens.laws.law import Law
from graphens.laws.symmetry import Shape, node_classes, relabelled, shape_of
from graphens.rng.generator import new_rng
from graphens.rng.seeds import child
from graphens.samplers.running.streams import trace
from graphens.thermodynamics.stepping_stones import (
    SPREAD,
    Stone,
    integrated,
    is_continuous,
    stone_spread,
)
from graphens.weights.weight import Weight, product_of

_TRIAL_DRAWS, _MAX_STONES, _MAX_POWER = 256, 400, 64
_COMMON, _RARE = 0.5, 0.05  # shares of one shape: that ends the path, and that can still serve
_JOBS, _BLOCKS, _DRAWS = 4, 8, (256, 8192)  # in counting it; the draws are each job's


class _Shapes:
    """Tells which graphs have the shape of a given one."""

    def __init__(self, law: Law, weight: Weight, edges: Array) -> None:
        self._weight, self._classes = weight, node_classes(law)
        self._known: dict[bytes, Shape] = {}
        self.seen = 0  # draws
        graph = Batch.of_edges(law.template, edges)
        self.log, self.shape = float(weight.batch_log_weights(graph)[0]), self._of(graph, 0)

    def _of(self, graph: Batch, number: int) -> Shape:
        """Where nodes had to be singled out, a random labelling makes up for the choice."""
        directed = graph.template.directed
        matter = graph.configuration(0)[len(graph.edges) :]
        key = np.sort(pair_keys(graph.edges, directed)).tobytes() + matter.tobytes()
        if key in self._known:
            return self._known[key]
        rng = np.random.default_rng([zlib.crc32(graph.edges.tobytes()), number])
        shape = shape_of(
            relabelled(graph, self._classes, rng).configuration(0), self._classes, directed
        )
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
    law: Law, stone: Stone, seed: np.random.SeedSequence, control: Control
) -> tuple[Array, Array, float]:
    """ln W of some draws; one with the commonest ln W; and the share that its shape has."""
    chain = Metropolis(stone.dynamics, stone.edges, new_rng(seed))
    chain.advance(_TRIAL_DRAWS // 4 * stone.thin, control.heed_stop)
    graphs = []
    for _ in range(_TRIAL_DRAWS):
        chain.advance(stone.thin, control.heed_stop)
        graphs.append(chain.configuration)
    draws = Batch.of_edges(law.template, *graphs)
    logs = stone.ratio.batch_log_weights(draws)
    commonest, count = Counter(logs.round(7).tolist()).most_common(1)[0]
    edges = graphs[int(np.flatnonzero(logs.round(7) == commonest)[-1])]
    if count < _COMMON * _TRIAL_DRAWS:
        return logs, graphs[-1], 0.0
    return logs, edges, float(_Shapes(law, stone.ratio, edges).rows(draws)[:, 1].mean())


def _shares(
    law: Law, stone: Stone, draws: int, seed: np.random.SeedSequence, control: Control
) -> Array:
    """Of the stone's own shape, in each block of draws."""
    chain = control.keep("chain", Metropolis(stone.dynamics, stone.edges, new_rng(seed)))
    shapes = _Shapes(law, stone.ratio, stone.edges)
    shapes.seen = max(chain.steps // stone.thin - 32, 0)
    rows = trace(chain, shapes.rows, (draws, 32 * stone.thin, stone.thin), control)
    return rows[:, 1].reshape(_BLOCKS, -1).mean(axis=1)


def _choices(law: Law, m: int) -> int:
    """How many different moves there are. A defect heals once the right one comes."""
    if matter := law.setting.matter:
        flips = law.space.n * len(matter.values) + 2 * law.template.m * matter.flips_signs
        flips = flips**2 // 4 if matter.keeps_spins or matter.keeps_signs else flips
        return flips + (2 * _choices(law.bare, m) if law.bare else 0)
    if law.setting.degrees:
        return m * m
    return 2 * (law.space.n_pairs if law.own_factors else m * law.space.n)


def log_z_from_order(
    law: Law,
    dynamics: Dynamics,
    edges: Array,
    is_symmetric: bool,
    goal: tuple[float, int],
    runner: Runner,
    path: int,
) -> tuple[float, float] | None:
    """And its variance; None if the phase does not turn smoothly into one shape as it cools.

    `goal` is the error to aim at and the most steps to take. `path` tells paths apart.
    """
    (error, budget), weight, choices = goal, product_of(law.factors), _choices(law, len(edges))
    assert weight
    thin = max(min(choices // 16, budget // 20_000), len(edges), 16)
    stones, power, last, seed = list[Stone](), 1.0, None, child(runner.seed, 1000 + path)
    while True:
        stone = Stone(replace(dynamics, power=power), weight, edges, thin, 0.0)
        job = partial(_trial, law, stone, child(seed, len(stones)))
        ((logs, edges, share),) = runner.run({f"cooling {path}.{len(stones)}": job})
        if last and not is_continuous(*last, logs):
            return None
        if share >= _COMMON or power >= _MAX_POWER or len(stones) == _MAX_STONES:
            break
        step = min(SPREAD / max(logs.std(), 1e-9), power)
        spread = stone_spread(step * logs)
        stones.append(replace(stone, ratio=Power(weight, step), edges=edges, spread=spread))
        power, last = power + step, (logs, step)
    shapes = _Shapes(law, weight, edges)
    if share < _RARE or not (is_symmetric or shapes.shape.log_labellings < 1e-9):
        return None
    # Defects too rare to be seen add up to one for each time that the run could have healed one.
    wanted = max(2 * (1 - share) / share / error**2, choices / error / thin)
    draws = int(np.clip(min(wanted, budget / thin) / _JOBS, *_DRAWS)) // _BLOCKS * _BLOCKS
    count = partial(_shares, law, replace(stone, edges=edges), draws)
    counts = {f"shape {path}.{i}": partial(count, child(seed, 10**6 + i)) for i in range(_JOBS)}
    shares = np.concatenate(runner.run(counts))
    if not shares.any():
        return None
    unseen = max(choices / thin, 1) / (_JOBS * draws)
    variance = shares.var(ddof=1) / len(shares) / shares.mean() ** 2 + unseen**2
    labeling = float(log_labeling(law.space, Batch.of_edges(law.template, edges))[0])
    cold = power * shapes.log + labeling + shapes.shape.log_labellings - math.log(shares.mean())
    ratio, more = integrated(stones, error, budget, runner, path)
    return cold - ratio, variance + more
