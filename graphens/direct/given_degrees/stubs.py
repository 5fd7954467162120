"""Matching the ends of edges, the stubs, at random."""

import numpy as np

from graphens.arguments import Array
from graphens.compiler.intrinsics import at, prefetch
from graphens.compiler.jit import compiled_if_worthwhile, inline, kernel
from graphens.direct.integers import below

_CHUNK = 256  # stubs that are drawn and checked together, so that their cache misses overlap


@inline
def _shuffle(
    stubs: Array,
    start: int,
    stop: int,
    end: int,
    stride: int,
    others: Array,
    rng: np.random.Generator,
) -> None:
    """The steps from `start` to `stop` of a Fisher-Yates shuffle that goes on until `end`.

    It takes every stub, or with a stride of 2 every second one.
    """
    for place in range(start, stop, stride):
        other = place + stride * below(rng, end - place if stride == 1 else (end - place + 1) // 2)
        others[at(place - start)] = other
        prefetch(stubs, other)
    for place in range(start, stop, stride):
        other = others[at(place - start)]
        stubs[at(place)], stubs[at(other)] = stubs[at(other)], stubs[at(place)]


def shuffle_segments(stubs: Array, starts: Array, rng: np.random.Generator) -> None:
    compiled_if_worthwhile(_shuffle_segments, 5 * len(stubs) + len(starts))(stubs, starts, rng)


@kernel
def _shuffle_segments(stubs: Array, starts: Array, rng: np.random.Generator) -> None:
    others = np.empty(_CHUNK, np.int64)
    for k in range(len(starts) - 1):
        end = starts[k + 1]
        for start in range(starts[k], end, _CHUNK):
            _shuffle(stubs, start, min(start + _CHUNK, end), end, 1, others, rng)


@inline
def _record(
    ends: Array, start: int, stop: int, oriented: bool, starts: Array, neighbors: Array
) -> bool:
    """Enter each edge in the first free slot of one of its nodes; False if it is there already."""
    for place in range(start, stop):
        prefetch(starts, ends[at(place)])
    for place in range(start, stop, 2):
        u, v = ends[at(place)], ends[at(place + 1)]
        prefetch(neighbors, starts[at(u if oriented else min(u, v))])
    for place in range(start, stop, 2):
        u, v = ends[at(place)], ends[at(place + 1)]
        u, v = (u, v) if oriented else (min(u, v), max(u, v))
        slot = starts[at(u)]
        while neighbors[at(slot)] >= 0:
            if neighbors[at(slot)] == v:
                return False
            slot += 1
        neighbors[at(slot)] = v
    return True


@kernel
def match_stubs(
    ends: Array,
    starts: Array,
    oriented: bool,
    loops: bool,
    multi: bool,
    rng: np.random.Generator,
    graphs: Array,
    attempts: int,
) -> int:
    """Fill the rows of `graphs` with matchings of `ends`, and return how many are done.

    A matching is given up soon after a forbidden edge, and the whole work after `attempts` failures
    in a row. If `oriented`, first ends stay first. `starts` sums up the nodes' degrees.
    """
    neighbors, others = np.empty(0 if multi else len(ends), np.int32), np.empty(_CHUNK, np.int64)
    done = failures = 0
    while done < len(graphs) and failures < attempts:
        neighbors.fill(-1)
        allowed = True
        for start in range(0, len(ends), _CHUNK):
            stop = min(start + _CHUNK, len(ends))
            # First ends are shuffled too: in their first order, a fault might always come late.
            for side in range(1 + oriented):
                _shuffle(ends, start + side, stop, len(ends), 1 + oriented, others, rng)
            for place in range(start, stop, 2):
                allowed &= loops or ends[at(place)] != ends[at(place + 1)]
            allowed = allowed and (multi or _record(ends, start, stop, oriented, starts, neighbors))
            if not allowed:
                break
        failures += 1
        if allowed:
            for place in range(len(ends)):
                graphs[done, place] = ends[place]
            done, failures = done + 1, 0
    return done
