"""What the compiled ladders of parallel tempering share: their records, and the rule of a swap."""

import math
from typing import NamedTuple

import numpy as np

from graphens.arguments import Array
from graphens.compiler.jit import inline


class Rounds(NamedTuple):
    """For each round and each rung, before the swaps."""

    spins: Array
    terms: Array
    gaps: Array  # for each pair of rungs: ln W of the upper minus the lower, on each one's spins


class Swaps(NamedTuple):
    """All that decides the swaps of some rounds."""

    first: int  # the number of the first round
    uniforms: Array  # for each round and each pair of rungs
    differences: Array  # between the couplings of each pair
    stages: Array  # of the state on each rung; changed in place
    trips_wanted: float  # the rounds end after so many round trips


def room_for_rounds(swaps: Swaps, nodes: int) -> Rounds:
    count, (pairs, terms) = len(swaps.uniforms), swaps.differences.shape
    return Rounds(
        np.empty((count, pairs + 1, nodes), np.int8),
        np.empty((count, pairs + 1, terms)),
        np.empty((count, pairs, 2)),
    )


@inline
def try_swap(swaps: Swaps, found: Rounds, turn: int, k: int) -> bool:
    """Whether the rungs k and k + 1 exchange their spins. It notes their gaps and their stages."""
    lower = upper = 0.0
    for j in range(swaps.differences.shape[1]):
        lower += swaps.differences[k, j] * found.terms[turn, k, j]
        upper += swaps.differences[k, j] * found.terms[turn, k + 1, j]
    found.gaps[turn, k, 0], found.gaps[turn, k, 1] = lower, upper
    is_due = (swaps.first + turn + k) % 2 == 0
    if not (is_due and swaps.uniforms[turn, k] < math.exp(min(lower - upper, 0.0))):
        return False
    swaps.stages[k], swaps.stages[k + 1] = swaps.stages[k + 1], swaps.stages[k]
    return True


@inline
def count_round_trip(stages: Array) -> int:
    """A state's stage is 1 once it has been at the bottom, and 2 once at the top since."""
    is_back = stages[0] == 2
    stages[0], stages[-1] = 1, 2 if stages[-1] else 0
    return 1 if is_back else 0
