"""Defects of an ordered phase, which may come so rarely that a pilot sees none, but stay long."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from graphens.chains.dynamics import ONLY_ZEROS, Dynamics
from graphens.chains.metropolis import Metropolis
from graphens.control import Control
from graphens.graph.batch import Batch
from graphens.graph.configuration import Microstate
from graphens.samplers.running.trials import trial_chain
from graphens.weights.weight import log_weights

# So many random edits are made, in at most so many tries: enough for the median of their costs.
_KICKS, _TRIES = 8, 64
_COSTLY = 5.0  # in ln W: the pilot sees cheaper defects for itself
_FEW = 0.01  # defects in a graph, on average
_LONGEST = 2**22  # steps


class Defects(NamedTuple):
    number: float  # in a graph at equilibrium, roughly
    lifetime: int  # in steps
    is_known: bool  # else they outlived the trial, and `number` is a bound


def defects(dynamics: Dynamics, state: Microstate, control: Control) -> Defects | None:
    """None if they are too few to matter. Their number is their birth rate times their lifetime."""

    def log(chain: Metropolis) -> float:
        graph = Batch.of_states(dynamics.template, chain.configuration)
        return float(log_weights(dynamics.factors, graph)[0])

    kicked = trial_chain(replace(dynamics, power=ONLY_ZEROS), state, 98)
    logs = [log(kicked)]
    for _ in range(_TRIES):
        kicked.advance(1)
        if len(logs) <= kicked.counts[0]:
            logs.append(log(kicked))
        costs = -np.diff(logs)
        if len(costs) == _KICKS or np.count_nonzero(costs < _COSTLY) > _KICKS // 2:
            break
    if not len(costs) or np.median(costs) < _COSTLY:
        return None
    rate = float(np.exp(-costs[costs >= _COSTLY][0])) * len(costs) / kicked.steps
    longest = 2 * kicked.sweep * max(kicked.sweep, dynamics.template.n)  # to hit on one edit
    if rate * longest < _FEW:
        return None
    chain = trial_chain(dynamics, kicked.configuration, 97)
    while log(chain) < logs[0] - costs.sum() / np.e:
        if chain.steps >= min(_LONGEST, 4 * longest):  # longer, and it is in some other state
            return Defects(rate * longest, chain.steps, False) if longest > _LONGEST else None
        chain.advance(max(chain.steps // 2, chain.sweep), control.heed_stop)
    return Defects(rate * chain.steps, chain.steps, True) if rate * chain.steps > _FEW else None
