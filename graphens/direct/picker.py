"""The weighted picker: a node of a block in O(1), by Walker's alias method."""

from typing import NamedTuple

import numpy as np

from graphens.arguments import Array, require_edges
from graphens.compiler.intrinsics import at, wide
from graphens.compiler.jit import inline, kernel
from graphens.direct.independent_edges.subsets import offsets_of
from graphens.direct.integers import below


class Picker(NamedTuple):
    """Pick a uniform slot of the block; then its node with probability `keep`, else its alias."""

    starts: Array  # the first slot of each block, and the end of the last
    keep: Array = np.zeros(0)  # empty if all are 1
    nodes: Array = np.zeros((0, 2), np.int32)  # own and alias; empty if slots are nodes


def stable_order(keys: Array) -> Array:
    """Small keys get NumPy's radix sort."""
    small = keys.max(initial=0) < 2**16
    return np.argsort(keys.astype(np.uint16) if small else keys, kind="stable")


def starts_of(sizes: Array) -> Array:
    return np.concatenate([[0], np.cumsum(sizes)]).astype(np.int64)


def new_picker(block_of: Array, blocks: int, weights: Array | None) -> Picker:
    """A block whose weights are all 0 must never be picked from."""
    order, sizes = stable_order(block_of), np.bincount(block_of, minlength=blocks)
    picker = Picker(starts_of(sizes), nodes=np.repeat(order.astype(np.int32), 2).reshape(-1, 2))
    if weights is None:
        return picker
    weights = weights / (weights.max(initial=0) or 1)
    means = np.bincount(block_of, weights, blocks) / np.maximum(sizes, 1)
    keep = (weights / np.where(means > 0, means, 1)[block_of])[order]
    _pair_slots(picker.starts, keep, picker.nodes)
    return picker._replace(keep=keep)


@kernel
def _pair_slots(starts: Array, keep: Array, nodes: Array) -> None:
    """Fill each slot that is below 1 from one that is above."""
    stack = np.empty(len(keep), np.int64)  # the poor grow from its bottom, the rich from its top
    for block in range(len(starts) - 1):
        poor, rich, richest = 0, len(stack), starts[block]
        for slot in range(starts[block], starts[block + 1]):
            richest = slot if keep[slot] > keep[richest] else richest
            if keep[slot] < 1:
                stack[poor], poor = slot, poor + 1
            else:
                stack[rich - 1], rich = slot, rich - 1
        while poor:
            poor -= 1
            taker = stack[poor]
            giver = stack[rich] if rich < len(stack) else richest  # rounding can use up the rich
            nodes[taker, 1] = nodes[giver, 0]
            if rich < len(stack):
                keep[giver] -= 1 - keep[taker]
                if keep[giver] < 1:
                    stack[poor], poor, rich = giver, poor + 1, rich + 1


def pick_edges(
    sources: Picker,
    targets: Picker,
    cells: Array,
    counts: Array,
    loops: bool,
    rng: np.random.Generator,
) -> tuple[Array, Array]:
    """Graph g gets `counts[g, k]` independent edges between the two blocks `cells[k]`."""
    offsets = offsets_of(counts)
    require_edges(int(offsets[-1]))
    ends = np.empty(2 * offsets[-1], np.int32)
    _pick_edges(*sources, *targets, cells, counts, loops, rng, ends)
    return ends.reshape(-1, 2), offsets


@inline
def _pick(start: int, size: int, keep: Array, nodes: Array, rng: np.random.Generator) -> int:
    slot = start + below(rng, size)
    if len(nodes) == 0:
        return slot
    aliased = len(keep) > 0 and rng.random() >= keep[at(slot)]
    return wide(nodes[at(slot), at(int(aliased))])


@kernel
def _pick_edges(
    source_starts: Array,
    source_keep: Array,
    sources: Array,
    target_starts: Array,
    target_keep: Array,
    targets: Array,
    cells: Array,
    counts: Array,
    loops: bool,
    rng: np.random.Generator,
    ends: Array,
) -> None:
    filled = 0
    for graph in range(len(counts)):
        for k in range(len(cells)):
            r, s = cells[k, 0], cells[k, 1]
            row, rows = source_starts[r], source_starts[r + 1] - source_starts[r]
            column, columns = target_starts[s], target_starts[s + 1] - target_starts[s]
            stop = filled + 2 * counts[graph, k]
            while filled < stop:
                u = _pick(row, rows, source_keep, sources, rng)
                v = _pick(column, columns, target_keep, targets, rng)
                ends[at(filled)], ends[at(filled + 1)] = u, v
                if loops or u != v:
                    filled += 2
