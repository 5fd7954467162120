"""The block sampler: independent edges, found by skipping over the ranks of empty pairs."""

import math
from typing import NamedTuple

import numpy as np

from graphens.arguments import Array, require_edges
from graphens.compiler.intrinsics import at, unlikely
from graphens.compiler.jit import compiled_if_worthwhile, kernel
from graphens.direct.independent_edges.links import (
    GEOMETRIC,
    MAX_LOG,
    POISSON,
    probabilities,
    probability,
)
from graphens.direct.independent_edges.patches import (
    COLUMN,
    FIRST,
    ROW,
    ROWS,
    STOP,
    WRAPS,
    pair_at,
    sizes_of,
)


class Side(NamedTuple):
    """What lies at each row, or at each column, of the patches."""

    nodes: Array = np.zeros(0, np.int32)  # empty if each node lies at its own number
    shares: Array = np.zeros(0)  # the factors, at most 1, on a patch's strength; empty if all 1


class Layout(NamedTuple):
    patches: Array
    logs: Array  # of the largest strength in each patch
    rows: Side = Side()
    columns: Side = Side()
    drops_loops: bool = False
    worth: Array | float = 1.0  # the mean share of a patch's strength that its pairs have
    least: Array | float = 1.0  # and the smallest
    dropped: Array | int = 0  # how many of its pairs are loops that are dropped

    @property
    def sizes(self) -> Array:
        return sizes_of(self.patches) - self.dropped


def expected_edges(layout: Layout, link: int, shift: float = 0.0) -> float:
    """The mean number; only roughly where the pairs of a patch differ."""
    means, sizes = probabilities(link, layout.logs + shift + np.log(layout.worth)), layout.sizes
    with np.errstate(divide="ignore", over="ignore"):
        if link == GEOMETRIC:  # a mean x can reach 1 although that of no pair does
            means = np.where(layout.worth < 1, np.minimum(means, 0.99), means)
            means /= 1 - means
        return float((means[sizes > 0] * sizes[sizes > 0]).sum())


class PairSampler:
    """Every pair of the layout gets its edges by the link, independently of all others."""

    def __init__(self, layout: Layout, link: int, shift: float = 0.0) -> None:
        """`shift` is added to the log of every strength."""
        logs = np.minimum(layout.logs + shift, MAX_LOG)
        bounds = probabilities(link, logs)
        used = (bounds > 0) & (layout.sizes > 0)
        floors = probabilities(link, logs + np.log(layout.least))[used]
        logs, bounds = logs[used], bounds[used]
        self.mean = expected_edges(layout, link, shift)
        self.is_certain = not len(floors) or (link < GEOMETRIC and floors.min() == 1)
        with np.errstate(divide="ignore"):
            hazards = bounds if link == POISSON else -np.log1p(-bounds)
        self._arguments = (
            *(layout.patches[used], np.exp(logs), floors, bounds, hazards, link),
            *(*layout.rows, *layout.columns, layout.drops_loops),
        )

    def draw(self, rng: np.random.Generator, count: int) -> tuple[Array, Array]:
        """The edges of `count` graphs, and the row at which each starts."""
        require_edges(self.mean)
        total = count * self.mean
        room = int(1.03 * total + 6 * math.sqrt(total)) + 64
        offsets, state = np.zeros(count + 1, np.int64), rng.bit_generator.state
        walk = compiled_if_worthwhile(_walk, 6 * room + count * len(self._arguments[0]))
        while not walk(*self._arguments, rng, ends := np.empty(2 * room, np.int32), offsets):
            # The same numbers again: fresh ones would favour graphs with few edges.
            rng.bit_generator.state = state
            room *= 2
            require_edges(room)
        return ends[: 2 * offsets[-1]].reshape(-1, 2), offsets


@kernel
def _walk(
    patches: Array,
    strengths: Array,
    floors: Array,
    bounds: Array,
    hazards: Array,
    link: int,
    row_nodes: Array,
    row_shares: Array,
    column_nodes: Array,
    column_shares: Array,
    drops_loops: bool,
    rng: np.random.Generator,
    ends: Array,
    offsets: Array,
) -> bool:
    """Visit pairs at the rate of their patch's bound, and keep each at its own. False if full."""
    renumbers, filled = len(row_nodes) > 0, 0
    for graph in range(1, len(offsets)):
        wait = rng.standard_exponential()
        for k in range(len(patches)):
            rank, stop = patches[k, FIRST], patches[k, STOP]
            if wait >= hazards[k] * (stop - rank):  # a wait has no memory, so it carries over
                wait -= hazards[k] * (stop - rank)
                continue
            row, rows, column = patches[k, ROW], patches[k, ROWS], patches[k, COLUMN]
            wraps, scale = patches[k, WRAPS], 1 / hazards[k]
            gap, thins = wait * scale, floors[k] < bounds[k]
            while gap < stop - rank:
                if filled == len(ends):
                    return False
                skipped = int(gap)
                rank += skipped
                u, v = pair_at(rank, row, rows, column, wraps)
                kept = True
                if thins:
                    level = rng.random() * bounds[k]
                    if level >= floors[k]:  # seldom, which spares most reads of the shares
                        share = row_shares[at(u)] * column_shares[at(v)]
                        kept = level < probability(link, strengths[k] * share)
                ends[at(filled)], ends[at(filled + 1)] = u, v
                allowed = True
                if drops_loops:
                    allowed = row_nodes[at(u)] != column_nodes[at(v)] if renumbers else u != v
                filled += 2 * kept
                if unlikely(not allowed):  # a branch, so that nothing waits for the nodes
                    filled -= 2 * kept
                if link == POISSON and allowed:
                    gap += rng.standard_exponential() * scale - skipped
                else:  # a geometric pair that got an edge has the same probability of another
                    rank += 0 if link == GEOMETRIC and kept and allowed else 1
                    gap = rng.standard_exponential() * scale
            wait = rng.standard_exponential()
        offsets[graph] = filled // 2
    if renumbers:  # in a loop of their own, the cache misses overlap
        for i in range(0, filled, 2):
            ends[i], ends[i + 1] = row_nodes[at(ends[i])], column_nodes[at(ends[i + 1])]
    return True
