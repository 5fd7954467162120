"""Listing all graphs whose number of edges lies in a range."""

import math
from collections.abc import Iterator

import numpy as np

from graphens.arguments import Array
from graphens.exact.size import about, check_size, too_large
from graphens.graph.graph import pair_keys
from graphens.space import Space

_SURELY_TOO_MANY = 40.0  # as a natural log


def graphs_by_edges(space: Space, sizes: range, pinned: Array, limit: int) -> Iterator[Array]:
    """For each size, the edges beside the pinned ones, as an array (graphs, edges, 2)."""
    free = space.n_pairs - (0 if space.multi else len(pinned))
    sizes = range(max(sizes.start - len(pinned), 0), sizes.stop - len(pinned))

    def choices(m: int) -> int:  # m edges are a multiset of so many values
        return free if space.multi else free - m + 1

    richest = sizes[-1] if space.multi else min(max(free // 2, sizes[0]), sizes[-1])
    if richest and (log := _log_multisets(choices(richest), richest)) > _SURELY_TOO_MANY:
        everything = len(sizes) == free + 1 and not space.multi
        raise too_large(about(free * math.log(2) if everything else log), limit)
    if len(sizes) > limit:
        raise too_large(f"at least {len(sizes):,}", limit)
    counts = {m: math.comb(choices(m) + m - 1, m) if m else 1 for m in sizes}
    check_size(sum(counts.values()), sum(m * count for m, count in counts.items()), limit)

    pairs = space.pairs(np.arange(space.n_pairs if sizes[-1] else 0))
    if not space.multi:
        taken = np.isin(pair_keys(pairs, space.directed), pair_keys(pinned, space.directed))
        pairs = pairs[~taken]
    for m, count in counts.items():
        yield pairs[_multisets(choices(m), m, count) + np.arange(m) * (not space.multi)]


def _log_multisets(values: int, size: int) -> float:
    if min(size, values - 1) < 100:  # where the difference of large log-gammas would cancel
        return math.log(math.comb(values + size - 1, size))
    return math.lgamma(values + size) - math.lgamma(values) - math.lgamma(size + 1)


def _multisets(values: int, size: int, count: int) -> Array:
    """Every sorted row of `size` numbers below `values`, decoded from its rank."""
    rows = np.zeros((count, size), np.int32)
    if count == 1:
        return rows
    below = [np.arange(values)]  # below[k][j]: how many rows of k + 1 numbers stay below j
    for _ in range(size - 1):
        below.append(np.cumsum(below[-1]))
    ranks = np.arange(count)
    for k in reversed(range(size)):
        rows[:, k] = np.searchsorted(below[k], ranks, side="right") - 1
        ranks -= below[k][rows[:, k]]
    return rows
