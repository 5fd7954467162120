"""Trial runs: the short chains that the stages use to decide how to sample.

Their seeds are fixed, so a law always gets the same sampler, whatever the user's seed.
"""

import numpy as np

from graphens.chains.dynamics import Dynamics
from graphens.chains.metropolis import Metropolis
from graphens.control import Control, Variables
from graphens.graph.configuration import Microstate
from graphens.rng.generator import new_rng
from graphens.rng.seeds import PILOT_SEED, child


def trial_seed(number: int | None = None) -> np.random.SeedSequence:
    """Trial runs that must be independent of each other have different numbers."""
    return PILOT_SEED if number is None else child(PILOT_SEED, number)


def trial_chain(dynamics: Dynamics, start: Microstate, number: int | None = None) -> Metropolis:
    return Metropolis(dynamics, start, new_rng(trial_seed(number)))


def trial_draws(
    chain: Metropolis, count: int, burn_in: int, thin: int, control: Control
) -> list[Microstate]:
    """`count` configurations of a new chain. The job may pause anywhere on the way."""
    control.keep("chain", chain)
    kept = control.keep("draws", Variables(states=[]))
    while len(kept.states) < count:
        chain.advance_to(burn_in + (len(kept.states) + 1) * thin, control.poll)
        kept.states = [*kept.states, chain.configuration]
    return kept.states
