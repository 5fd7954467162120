"""Walking all of a move's random choices, like an odometer, in place of drawing them.

A script is one array of floats: how deep the current walk is, how many digits are set, the
probability of the choices so far, and then a (digit, base) pair for each choice.
"""

import numpy as np

from graphens.arguments import Array
from graphens.compiler.intrinsics import wide
from graphens.compiler.jit import rare

MAX_CHOICES = 64
_DEPTH, _DIGITS, PROBABILITY, _FIRST = range(4)


def new_script() -> Array:
    script = np.zeros(_FIRST + 2 * MAX_CHOICES)
    script[PROBABILITY] = 1.0
    return script


@rare
def _digit(script: Array, base: int) -> int:
    depth = wide(script[_DEPTH])
    if depth == MAX_CHOICES:
        raise ValueError(
            "a move made more than 64 random choices in one proposal, too many to walk through. "
            "If it redraws until it succeeds, return 0 on failure instead"
        )
    place = _FIRST + 2 * depth
    if depth == script[_DIGITS]:
        script[place], script[place + 1] = 0, base
        script[_DIGITS] += 1
    script[_DEPTH] += 1
    return wide(script[place])


@rare
def scripted_below(script: Array, k: int) -> int:
    if k <= 1:
        return 0
    script[PROBABILITY] /= k
    return _digit(script, k)


@rare
def scripted_bernoulli(script: Array, p: float) -> bool:
    if not 0 < p < 1:
        return p >= 1
    happens = _digit(script, 2) == 0
    script[PROBABILITY] *= p if happens else 1 - p
    return happens


@rare
def repeat_walk(script: Array) -> None:
    script[_DEPTH], script[PROBABILITY] = 0, 1.0


@rare
def next_walk(script: Array) -> bool:
    """Turn to the next sequence of choices; False after the last."""
    repeat_walk(script)
    while script[_DIGITS] > 0:
        place = _FIRST + 2 * (wide(script[_DIGITS]) - 1)
        script[place] += 1
        if script[place] < script[place + 1]:
            return True
        script[_DIGITS] -= 1
    return False


def is_finished(script: Array) -> bool:
    """Whether a walk that has taken at least one step has come to its end."""
    return bool(script[_DIGITS] == 0)
