"""NumPy's SFC64 generator, buffered so that the engine can read its words ahead of time."""

from typing import NamedTuple

import numpy as np

from graphens.arguments import Array
from graphens.compiler.intrinsics import (
    at,
    multiply_high,
    shift_right,
    unlikely,
    unsigned_less,
    unsigned_remainder,
    wrap_add,
    wrap_multiply,
)
from graphens.compiler.jit import inline, rare, with_methods
from graphens.rng.script import scripted_below, scripted_bernoulli

RING = 512
BLOCK = 128

# `core` holds the four words of SFC64, the same four as they were seeded, and a count of output.
_SEEDED, GENERATED = 4, 8
# `cursor` holds the next word to read, the first that cannot be read yet, and the mode.
POSITION, LIMIT, MODE = range(3)
LIVE, PEEKING, SCRIPTED = range(3)

_GOLDEN = 0x9E3779B97F4A7C15 - 2**64


@with_methods
class Rng(NamedTuple):
    """The source of all randomness in a move: `below(k)`, `chance(p)` and `uniform()`."""

    words: Array
    core: Array
    cursor: Array
    script: Array

    def below(self, k: int) -> int:
        """A uniform integer from 0 to k - 1, with no modulo bias (Lemire's method)."""
        if unlikely(self.cursor[POSITION] >= self.cursor[LIMIT]) and is_scripted(self):
            return scripted_below(self.script, k)
        word = next_word(self)
        drawn = multiply_high(word, k)  # here, so that one product gives both halves
        while unlikely(unsigned_less(wrap_multiply(word, k), k)) and self.cursor[MODE] != PEEKING:
            if wrap_multiply(word, k) >= unsigned_remainder(-k, k):
                break
            word = next_word(self)
            drawn = multiply_high(word, k)
        return drawn

    def chance(self, p: float) -> bool:
        """True with probability p."""
        if unlikely(self.cursor[POSITION] >= self.cursor[LIMIT]) and is_scripted(self):
            return scripted_bernoulli(self.script, p)
        return uniform(self) < p

    def uniform(self) -> float:
        """A real number in [0, 1)."""
        if unlikely(self.cursor[POSITION] >= self.cursor[LIMIT]) and is_scripted(self):
            raise ValueError(
                "a move draws rng.uniform(), whose values are too many to walk through; write "
                "rng.chance(p) for rng.uniform() < p, or check the move with validate"
            )
        return uniform(self)


def new_rng(seed: np.random.SeedSequence) -> Rng:
    state = np.random.SFC64(seed).state["state"]["state"].view(np.int64)
    core = np.concatenate([state, state, [0]])
    return Rng(np.zeros(RING, np.int64), core, np.zeros(3, np.int64), np.zeros(0))


def scripted_rng(script: Array) -> Rng:
    """A generator that walks through every sequence of choices in turn."""
    words = np.zeros(RING, np.int64)
    return Rng(words, words[: GENERATED + 1], np.array([0, 0, SCRIPTED]), script)


@inline
def is_scripted(rng: Rng) -> bool:
    return rng.cursor[MODE] == SCRIPTED


@inline
def scramble(word: int) -> int:
    """A fast hash: the two halves of a 128-bit product, folded."""
    return multiply_high(word, _GOLDEN) ^ wrap_multiply(word, _GOLDEN)


@inline
def mix(word: int) -> int:
    """A thorough hash, SplitMix64's. Sums of `scramble` collide on patterned words."""
    word = wrap_add(word, _GOLDEN)
    word = wrap_multiply(word ^ shift_right(word, 30), 0xBF58476D1CE4E5B9 - 2**64)
    word = wrap_multiply(word ^ shift_right(word, 27), 0x94D049BB133111EB - 2**64)
    return word ^ shift_right(word, 31)


@inline
def next_word(rng: Rng) -> int:
    position = rng.cursor[POSITION]
    rng.cursor[POSITION] = position + 1
    if unlikely(position >= rng.cursor[LIMIT]):
        if rng.cursor[MODE] == PEEKING:  # from LIMIT on: the ring's words, then made-up ones
            beyond = position - rng.cursor[LIMIT] >> 4
            return rng.words[at(position & (RING - 1))] ^ scramble(beyond)
        rng.cursor[LIMIT] = generate(rng.words, rng.core, position)
    return rng.words[at(position & (RING - 1))]


@inline
def as_uniform(word: int) -> float:
    """A float in [0, 1), as NumPy makes it."""
    return shift_right(word, 11) * 2.0**-53


@inline
def uniform(rng: Rng) -> float:
    return as_uniform(next_word(rng))


@rare
def generate(words: Array, core: Array, position: int) -> int:
    """Fill the ring to beyond `position`, and return how many words exist."""
    a, b, c, counter = core[0], core[1], core[2], core[3]
    while core[GENERATED] <= position:
        start = core[GENERATED] & (RING - 1)
        for offset in range(BLOCK):
            word = wrap_add(wrap_add(a, b), counter)
            words[at(start + offset)] = word
            counter = wrap_add(counter, 1)
            a = b ^ shift_right(b, 11)
            b = wrap_multiply(c, 9)
            c = wrap_add(wrap_multiply(c, 1 << 24) | shift_right(c, 40), word)
        core[GENERATED] += BLOCK
    core[0], core[1], core[2], core[3] = a, b, c, counter
    return core[GENERATED]


@inline
def rewind(rng: Rng, position: int) -> None:
    """Go back, so that an interrupted step is proposed again exactly as it was."""
    rng.cursor[POSITION] = position
    if rng.core[GENERATED] - position > RING:  # those words are overwritten: replay from the seed
        for i in range(4):
            rng.core[i] = rng.core[_SEEDED + i]
        rng.core[GENERATED] = rng.cursor[LIMIT] = 0


def skip_ahead(rng: Rng) -> None:
    """Go on from fresh words, after an exception has lost the place in the stream."""
    rng.cursor[POSITION] = rng.cursor[LIMIT] = rng.core[GENERATED]
