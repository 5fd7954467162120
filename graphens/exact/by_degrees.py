"""Listing all graphs with given degrees.

The pairs are decided one by one. Partial graphs that leave the same free ends have the same
future, so they share a state. That counts the graphs before any is built.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from graphens.arguments import Array
from graphens.exact.size import about, check_size, too_large
from graphens.space import FixedDegrees, Space

# The work allowed for counting, in cells of state arrays, and the fixed cost of one pair.
_BUDGET, _COST_OF_PAIR = 10**8, 2000


class _Layer(NamedTuple):
    pair: tuple[int, int]
    following: Array  # for each state and number of edges on the pair: the next state, or -1


def graphs_by_degrees(space: Space, degrees: FixedDegrees, pinned: Array, limit: int) -> Array:
    """The edges beside the pinned ones, as an array (graphs, edges, 2)."""
    # The free ends of a directed graph are those that go out, then those that come in.
    shift = space.n * space.directed
    ends = np.concatenate([degrees.outgoing, degrees.incoming[:shift]])
    ends = ends - np.bincount((pinned + np.array([0, shift])).ravel(), minlength=len(ends))
    taken = set() if space.multi else set(map(tuple, pinned.tolist()))
    states = ends[None].astype(np.int32)
    marks = np.random.default_rng(0).integers(2**63, size=len(ends), dtype=np.uint64)
    layers, work = [], 0
    for u, partners in _rows(space, ends, taken):
        for done, v in enumerate(partners, 1):
            if not states[:, u].any():
                break
            most = int(np.minimum(states[:, u], states[:, v]).max()) if space.multi else 1
            work += states.size * (most + 1) + _COST_OF_PAIR
            if work > _BUDGET:
                raise too_large(_estimate(space, degrees), limit)
            following, states = _decide(states, u, v, most, partners[done:], space.multi, marks)
            layers.append(_Layer((u, int(v) - shift), following))
    return _decode(layers, ~states.any(axis=1), int(ends.sum()) // 2, limit)


def _rows(space: Space, ends: Array, taken: set[tuple[int, ...]]) -> Iterator[tuple[int, Array]]:
    """Each node, richest first, and the places in `ends` that it may still be joined to."""
    order = np.argsort(-ends, kind="stable")[: np.count_nonzero(ends)]
    shift = space.n * space.directed
    for turn, u in enumerate(order.tolist()):
        if u >= space.n_sources:
            continue
        partners = order[order >= space.n_sources] if space.oriented else order[turn:]
        partners = partners[(partners != u + shift) | space.loops]
        if taken:
            pairs = ((u, v - shift) for v in partners.tolist())
            free = [p not in taken and (space.directed or p[::-1] not in taken) for p in pairs]
            partners = partners[np.array(free, bool)]
        yield u, partners


def _decide(
    states: Array, u: int, v: int, most: int, later: Array, multi: bool, marks: Array
) -> tuple[Array, Array]:
    options = np.repeat(states, most + 1, axis=0)
    copies = np.tile(np.arange(most + 1, dtype=np.int32), len(states))
    options[:, u] -= copies
    options[:, v] -= copies
    room = (options[:, later] if multi else options[:, later] > 0).sum(axis=1)
    alive = np.flatnonzero((options[:, v] >= 0) & (options[:, u] >= 0) & (options[:, u] <= room))
    hashes = options[alive].astype(np.uint64) @ marks
    _, first, state_of = np.unique(hashes, return_index=True, return_inverse=True)
    following = np.full(len(options), -1, np.int32)
    following[alive] = state_of
    return following.reshape(len(states), most + 1), options[alive[first]]


def _decode(layers: list[_Layer], complete: Array, m: int, limit: int) -> Array:
    ways, bounds = complete.astype(np.float64), []
    for layer in reversed(layers):
        bounds.append(np.cumsum(np.append(ways, 0)[layer.following], axis=1))
        ways = bounds[-1][:, -1]
    count = int(ways[0])
    check_size(count, count * m, limit)

    edges = np.zeros((count, m, 2), np.int32)
    ranks, states, filled = (
        np.arange(count, dtype=float),
        np.zeros(count, int),
        np.zeros(count, int),
    )
    for layer, bound in zip(layers, reversed(bounds)):
        copies = (bound[states] <= ranks[:, None]).sum(axis=1)
        ranks -= bound[states, copies - 1] * (copies > 0)
        states = layer.following[states, copies]
        for copy in range(copies.max(initial=0)):
            graphs = np.flatnonzero(copies > copy)
            edges[graphs, filled[graphs] + copy] = layer.pair
        filled += copies
    return edges


def _estimate(space: Space, degrees: FixedDegrees) -> str:
    """From the matchings of stubs and the share of them that is simple, as for sparse graphs."""
    from scipy.special import gammaln

    q = np.concatenate([degrees.outgoing, degrees.incoming[: space.n * space.directed]])
    m = int(q.sum()) // 2
    log = (
        math.lgamma(m + 1)
        if space.oriented
        else math.lgamma(2 * m + 1) - math.lgamma(m + 1) - m * math.log(2)
    )
    log -= gammaln(q + 1).sum()
    if not space.multi:
        log -= ((q * (q - 1.0)).sum() / (4 * m)) ** 2 * (2 if space.oriented else 1)
    return f"(by a rough estimate) {about(log)}" if log > 15 else "a great many"
