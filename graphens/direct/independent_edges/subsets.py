"""A fixed number of edges in each patch, uniformly."""

import math

import numpy as np

from graphens.arguments import Array, require_memory
from graphens.compiler.intrinsics import at
from graphens.compiler.jit import compiled_if_worthwhile, inline, kernel
from graphens.direct.independent_edges.patches import COLUMN, FIRST, ROW, ROWS, STOP, WRAPS, pair_at
from graphens.direct.integers import below


def offsets_of(counts: Array) -> Array:
    """Where each graph starts, if row g of `counts` adds up to the edges of graph g."""
    return np.concatenate([[0], np.cumsum(counts.sum(axis=1))])


def choose_pairs(
    patches: Array, counts: Array, repeats: bool, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Graph g gets a set of `counts[g, k]` pairs from patch k, or with `repeats` a multiset."""
    offsets, most = offsets_of(counts), int(counts.max(initial=0))
    require_memory(8 * (int(offsets[-1]) + most), f"a graph with {offsets[1]} edges")
    ends = np.empty(2 * offsets[-1], np.int32)
    choose = compiled_if_worthwhile(_choose, 4 * len(ends) + counts.size)
    choose(patches, counts, repeats, rng, np.empty(most + 8 * math.isqrt(most) + 16, int), ends)
    return ends.reshape(-1, 2), offsets


@kernel
def _choose(
    patches: Array,
    counts: Array,
    repeats: bool,
    rng: np.random.Generator,
    ranks: Array,
    ends: Array,
) -> None:
    filled = 0
    for graph in range(len(counts)):
        for k in range(len(patches)):
            wanted, first = counts[graph, k], patches[k, FIRST]
            if wanted == 0:
                continue
            row, rows, column = patches[k, ROW], patches[k, ROWS], patches[k, COLUMN]
            # Stars and bars: a sorted set, less 0, 1, 2, ..., is a sorted multiset.
            size = patches[k, STOP] - first + (wanted - 1) * repeats
            for i in range(_subset(size, wanted, rng, ranks)):
                if ranks[i] >= 0:
                    u, v = pair_at(first + ranks[i], row, rows, column, patches[k, WRAPS])
                    ends[at(filled)], ends[at(filled + 1)] = u, v
                    filled += 2
                    first -= int(repeats)


@inline
def _subset(size: int, wanted: int, rng: np.random.Generator, ranks: Array) -> int:
    """Take a few too many numbers below `size` by coin flips, then strike the surplus out as -1."""
    p = (wanted + 2 * math.sqrt(wanted)) / size
    scale = -1 / math.log1p(-p) if p < 1 else 0.0
    found = 0
    while not wanted <= found < len(ranks):
        found = rank = 0
        while found < len(ranks):
            gap = rng.standard_exponential() * scale
            if gap >= size - rank:
                break
            ranks[at(found)] = rank + int(gap)
            rank += int(gap) + 1
            found += 1
    surplus = found - wanted
    while surplus:
        i = below(rng, found)
        surplus -= int(ranks[i] >= 0)
        ranks[i] = -1
    return found
