"""The path to an ensemble from one without a weight, whose ln Z has a closed form."""

from dataclasses import replace
from typing import Any

import numpy as np

from graphens.arguments import Array
from graphens.chains.powers import Zeros
from graphens.engine.traits import CONNECTION, traits_of
from graphens.graph.batch import Batch
from graphens.jobs.workers import Runner
from graphens.moves import XMove
from graphens.rng.seeds import child
from graphens.samplers.kinds.metropolis_sampler import MetropolisSampler
from graphens.samplers.planning.chain_plan import dynamics_for
from graphens.samplers.planning.default_moves import default_moves
from graphens.thermodynamics.annealing import LoopsAndRepeats, VertexLabels
from graphens.thermodynamics.stepping_stones import Path
from graphens.weights.questions import guides_search
from graphens.weights.weight import Weight, product_of


class _Allowed(Weight):
    """1 on graphs that bear no penalty and have a weight above 0."""

    def __init__(self, penalty: Weight, weight: Weight | None) -> None:
        self._penalty, self._weight = penalty, weight

    def batch_log_weights(self, batch: Batch) -> Array:
        allowed = self._penalty.batch_log_weights(batch) == 0
        if self._weight and allowed.any():
            allowed[allowed] = (
                self._weight.batch_log_weights(batch.take(np.flatnonzero(allowed))) > -np.inf
            )
        return np.where(allowed, 0.0, -np.inf)


def path_from_disorder(sampler: MetropolisSampler, runner: Runner, budget: int) -> Path:
    law, planned = sampler.law, sampler.dynamics
    setting, space, own = law.setting, law.space, law.own_factors
    users, extra = law.factors[len(own) :], []
    target = replace(dynamics_for(law, default_moves(law)), factors=own)
    relaxed = target
    penalties: list[Weight] = [
        Zeros(f)
        for f in users
        if guides_search(f) and CONNECTION not in traits_of(f).keeps and f.check_setting(setting)
    ]
    if setting.degrees:
        free = replace(space, loops=space.bipartite is None, multi=True, labeling="stub")
        relaxed = replace(target, setting=replace(setting, space=free), moves=((XMove(), 1.0),))
        target = replace(target, setting=replace(setting, space=replace(space, labeling="stub")))
        if target.setting.space != free:
            penalties.append(
                LoopsAndRepeats(float(free.loops > space.loops), float(not space.multi))
            )
        if space.labeling == "vertex" and (space.loops or space.multi):
            extra = [VertexLabels()]

    path = Path(sampler.starts[0], child(runner.seed, 2), runner, budget)
    penalty = product_of(penalties) or _NoPenalty()
    path.impose(relaxed, penalty, _Allowed(penalty, product_of([*users, *extra])))
    if weight := product_of([*planned.factors[len(own) :], *extra]):
        path.raise_power(replace(target, moves=planned.moves, detours=planned.detours), weight)
    return path


class _NoPenalty(Weight):
    def batch_log_weights(self, batch: Batch) -> Array:
        return np.zeros(len(batch))

    def for_chain(self, setting: Any) -> None:
        return None
