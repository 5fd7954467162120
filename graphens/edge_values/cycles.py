"""The directions in which weights can move while every strength stays.

Split each node in two, a source and a target, and let an undirected edge stand both ways. That
cover is bipartite, and adding +t and -t in turn round a cycle of it keeps all strengths. Its cycles
are the graph's even cycles and its pairs of odd ones joined by a path. The cycles that the other
edges close with a spanning forest span all directions.

Weights are counted in whole quanta, so that no step rounds anything.
"""

from typing import NamedTuple

import numpy as np

from graphens.arguments import Array
from graphens.compiler.intrinsics import (
    at,
    multiply_high,
    prefetch,
    unlikely,
    unpredictable_min,
    wide,
)
from graphens.compiler.jit import inline, kernel, rare
from graphens.compiler.reference import reference
from graphens.rng.generator import Rng, new_rng, next_word, uniform
from graphens.rng.seeds import PILOT_SEED

# The columns of `amounts`: above the lower bound, below the upper one, and a step's coefficient.
BELOW, ABOVE, TIMES = range(3)
# A longer cycle is tried less often in proportion, which bounds the mean cost of a step.
_SHORT = 32
_AHEAD = 64  # edges of a list that are fetched early


class Forest(NamedTuple):
    """Nodes are numbered so that each comes after its parent."""

    upward: Array  # for each node: its parent, and the edge to it
    chords: Array  # for each edge of the cover outside the forest: its two nodes, and the edge


class Cycles(NamedTuple):
    """Short ones that pass no edge twice, written out. Their edges gain and lose in turn."""

    edges: Array
    starts: Array


@inline
def _trace(forest: Forest, k: int, amounts: Array, path: Array, rng: Rng) -> int:
    """The cycle of chord k, as 2 × edge + (whether it loses). Returns its length; 0 for none."""
    # The two climbers are 2 × node + (whether the edge above it loses), which spares all branches.
    a, b = 2 * wide(forest.chords[k, 0]) + 1, 2 * wide(forest.chords[k, 1]) + 1
    path[0], size, longest = 2 * wide(forest.chords[k, 2]), 1, _SHORT
    while a ^ b > 1:
        if unlikely(size >= _SHORT):
            longest = int(_SHORT / (1 - uniform(rng))) if size == _SHORT else longest
            if size > longest:
                return 0
        lower, b = max(a, b), min(a, b)
        node, loses = at(lower >> 1), lower & 1
        path[at(size)] = 2 * wide(forest.upward[node, 1]) + loses
        prefetch(amounts, 3 * wide(forest.upward[node, 1]))
        a, size = 2 * wide(forest.upward[node, 0]) + 1 - loses, size + 1
    return size


@inline
def _new_point(forward: int, back: int, reflects: bool, rng: Rng) -> int:
    """A uniform one on the segment that the bounds leave, or the mirror image of 0."""
    mirrors = reflects and rng.below(8) > 0
    return forward - back if mirrors else rng.below(forward + back + 1) - back


@inline
def _shift(amounts: Array, path: Array, size: int, reflects: bool, rng: Rng) -> bool:
    for i in range(size):  # a cycle can pass an edge both ways
        amounts[at(path[i] >> 1), TIMES] += 1 - 2 * (path[i] & 1)
    forward = back = 2**62
    for i in range(size):
        edge = at(path[i] >> 1)
        times = amounts[edge, TIMES]
        if times:
            halved, loses = abs(times) - 1, int(times < 0)
            forward = min(forward, amounts[edge, at(ABOVE - loses)] >> halved)
            back = min(back, amounts[edge, at(BELOW + loses)] >> halved)
    shift = _new_point(forward, back, reflects and size > 4, rng) if forward < 2**62 else 0
    for i in range(size):
        edge, change = at(path[i] >> 1), shift * (1 - 2 * (path[i] & 1))
        amounts[edge, BELOW] += change
        amounts[edge, ABOVE] -= change
        amounts[edge, TIMES] = 0
    return shift != 0


@kernel
def run(
    forest: Forest, amounts: Array, path: Array, coming: Array, reflects: bool, rng: Rng, steps: int
) -> int:
    """Returns the number of steps that changed the weights.

    `coming` has random words that pick the next two chords, so that those can be fetched early.
    """
    trees, source, changed, count = reference(forest), reference(rng), 0, len(forest.chords)
    for _ in range(steps):
        k, following = multiply_high(coming[0], count), multiply_high(coming[1], count)
        coming[0], coming[1] = coming[1], next_word(source)
        prefetch(forest.chords, 3 * multiply_high(coming[1], count))
        prefetch(forest.upward, 2 * forest.chords[at(following), 0])
        prefetch(forest.upward, 2 * forest.chords[at(following), 1])
        prefetch(amounts, 3 * forest.chords[at(following), 2])
        size = _trace(trees, k, amounts, path, source)
        changed += _shift(amounts, path, size, reflects, source)
    return changed


def written_out(forest: Forest, m: int) -> tuple[Cycles, Forest]:
    """The cycles that a list can hold, and the forest with the chords of the others."""
    edges, sizes = (
        np.empty(_SHORT * len(forest.chords), np.int32),
        np.zeros(len(forest.chords), int),
    )
    path, seen = np.zeros(len(forest.upward) + 1, np.int64), np.full(m, -1, np.int32)
    _write(forest, path, seen, new_rng(PILOT_SEED), edges, sizes)
    edges.resize(sizes.sum() + _AHEAD, refcheck=False)
    starts = np.append(0, np.cumsum(sizes[sizes > 0]))
    return Cycles(edges, starts), forest._replace(chords=forest.chords[sizes == 0])


@kernel
def _write(forest: Forest, path: Array, seen: Array, rng: Rng, edges: Array, sizes: Array) -> None:
    trees, source, start = reference(forest), reference(rng), 0
    for k in range(len(sizes)):
        size = _trace(trees, k, seen, path, source)
        is_plain, gain, loss = size <= _SHORT, start, start + 1
        for i in range(size * is_plain):
            edge, loses = path[i] >> 1, path[i] & 1
            is_plain &= seen[at(edge)] != k
            seen[at(edge)], edges[at(loss if loses else gain)] = k, edge
            gain, loss = gain + 2 - 2 * loses, loss + 2 * loses
        sizes[k] = size * is_plain
        start += sizes[k]


@rare
def _run_in_turn(cycles: Cycles, amounts: Array, rng: Rng, first: int, steps: int) -> int:
    edges, changed = cycles.edges, 0
    for k in range(first, first + steps):
        start, stop = cycles.starts[at(k)], cycles.starts[at(k + 1)]
        forward = back = 2**62
        for i in range(start, stop, 2):
            prefetch(amounts, 3 * wide(edges[at(i + _AHEAD)]))
            prefetch(amounts, 3 * wide(edges[at(i + _AHEAD + 1)]))
            gains, loses = at(edges[at(i)]), at(edges[at(i + 1)])
            ahead = unpredictable_min(amounts[gains, ABOVE], amounts[loses, BELOW])
            behind = unpredictable_min(amounts[gains, BELOW], amounts[loses, ABOVE])
            forward, back = unpredictable_min(forward, ahead), unpredictable_min(back, behind)
        shift = _new_point(forward, back, stop - start > 4, rng)
        for i in range(start, stop, 2):
            gains, loses = at(edges[at(i)]), at(edges[at(i + 1)])
            amounts[gains, BELOW] += shift
            amounts[gains, ABOVE] -= shift
            amounts[loses, BELOW] -= shift
            amounts[loses, ABOVE] += shift
        changed += shift != 0
    return changed


@kernel
def run_in_turn(cycles: Cycles, amounts: Array, rng: Rng, first: int, steps: int) -> int:
    """As `run`, with mirror images, along the list. Nothing need be traced, so it is faster."""
    return _run_in_turn(reference(cycles), amounts, reference(rng), first, steps)
