"""Matching the ends of edges, the stubs, at random."""

import numpy as np

from graphens.arguments import Array
from graphens.direct.integers import below
from graphens.engine.intrinsics import at
from graphens.engine.jit import inline, kernel


@inline
def _draw_into(
    stubs: Array, place: int, choices: int, stride: int, rng: np.random.Generator
) -> int:
    """One step of a Fisher-Yates shuffle."""
    other = at(place + stride * below(rng, choices))
    stubs[at(place)], stubs[other] = stubs[other], stubs[at(place)]
    return stubs[at(place)]


@kernel
def shuffle_segments(stubs: Array, starts: Array, rng: np.random.Generator) -> None:
    for k in range(len(starts) - 1):
        stop = starts[k + 1]
        for place in range(starts[k], stop - 1):
            _draw_into(stubs, place, stop - place, 1, rng)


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

    A matching is given up at its first forbidden edge, and so is the whole work after `attempts`
    failures in a row. If `oriented`, first ends stay first. `starts` sums up the nodes' degrees.
    """
    neighbors = np.empty(0 if multi else len(ends), np.int32)
    filled = starts[:-1].copy()
    done = failures = 0
    while done < len(graphs) and failures < attempts:
        place = 0
        while place < len(ends):
            left = len(ends) - place
            if oriented:
                u = _draw_into(ends, place, left // 2, 2, rng)
                v = _draw_into(ends, place + 1, left // 2, 2, rng)
            else:
                u = ends[at(place)]
                v = _draw_into(ends, place + 1, left - 1, 1, rng)
            if u == v and not loops:
                break
            if not multi:
                if not oriented and v < u:
                    u, v = v, u
                slot = starts[at(u)]
                while slot < filled[at(u)] and neighbors[at(slot)] != v:
                    slot += 1
                if slot < filled[at(u)]:
                    break
                neighbors[at(slot)], filled[at(u)] = v, slot + 1
            place += 2
        failures += 1
        if place == len(ends):
            for i in range(place):
                graphs[done, i] = ends[i]
            done, failures = done + 1, 0
        if not multi and done < len(graphs):
            for i in range(place):
                filled[at(ends[i])] = starts[at(ends[i])]
    return done
