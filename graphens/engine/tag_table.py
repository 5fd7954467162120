"""Which pairs are joined, in 32 bits an edge: for large sparse graphs without multi-edges.

The bucket of u-v is a hash of u plus the low bits of v. It stores a tag of u and the high bits of
v, so the two together tell the pair exactly. The few edges that find their bucket full go to a
small `EdgeSet`, and the bucket's last lane counts them.
"""

from typing import NamedTuple

import numpy as np

from graphens.arguments import Array
from graphens.compiler.intrinsics import (
    at,
    lowest_bit,
    prefetch,
    shift_right,
    unlikely,
    wrap_multiply,
)
from graphens.compiler.jit import inline, rare
from graphens.compiler.vectors import LINE_BYTES, aligned, matches, replace
from graphens.engine import edge_set
from graphens.engine.edge_set import EdgeSet, new_edge_set, pair_key
from graphens.engine.pair_index import pair_index

_WIDTH = LINE_BYTES // 4
_SPILLED = _WIDTH - 1  # the lane that counts, downwards from _NONE so that it is never a tag
_EMPTY, _NONE = -1, -3
# At most. One edge in two thousand then finds its bucket full.
_KEYS_PER_BUCKET = 6
_ODD = 0x9E3779B97F4A7C15 - 2**64


@pair_index
class TagTable(NamedTuple):
    """Has the methods of `EdgeSet`."""

    tags: Array
    stride: int
    shift: int
    factor: int
    spill: EdgeSet

    def copies(self, u: int, v: int, directed: bool, multi: bool) -> int:
        tag, bucket = _place(self, u, v, directed)
        has_spilled = self.tags[at(bucket + _SPILLED)] != _NONE
        if unlikely(has_spilled) and _is_spilled(self.spill.keys, pair_key(u, v, directed)):
            return 1
        return int(matches(self.tags, bucket, tag) != 0)

    def add(self, u: int, v: int, directed: bool, multi: bool) -> bool:
        tag, bucket = _place(self, u, v, directed)
        free = matches(self.tags, bucket, _EMPTY)
        if unlikely(free == 0):
            _spill(self.spill.keys, self.spill.values, pair_key(u, v, directed), True)
            self.tags[at(bucket + _SPILLED)] -= 2
        else:
            self.tags[at(bucket + lowest_bit(free))] = tag
        return True

    def remove(self, u: int, v: int, directed: bool, multi: bool) -> bool:
        tag, bucket = _place(self, u, v, directed)
        if unlikely(self.tags[at(bucket + _SPILLED)] != _NONE) and not matches(
            self.tags, bucket, tag
        ):
            _spill(self.spill.keys, self.spill.values, pair_key(u, v, directed), False)
            self.tags[at(bucket + _SPILLED)] += 2
        else:
            replace(self.tags, bucket, tag, _EMPTY)
        return True

    def fetch(self, u: int, v: int, directed: bool) -> None:
        prefetch(self.tags, _place(self, u, v, directed)[1])


def _bits(capacity: int) -> int:
    return (capacity // _KEYS_PER_BUCKET).bit_length()


def _key_bits(n: int) -> int:
    return max((2 * n * (n | 1)).bit_length(), 32)


def suits(n: int, capacity: int) -> bool:
    """Whether a tag fits in 32 bits. It does unless nearly all of very many nodes are isolated."""
    return _key_bits(n) - _bits(capacity) <= 32


def new_tag_table(n: int, capacity: int) -> TagTable:
    tags = aligned(_WIDTH << _bits(capacity), np.int32, _EMPTY)
    tags[_SPILLED::_WIDTH] = _NONE
    # The spill has four slots for each of these: over a hundred times what it holds.
    spill = new_edge_set(min(capacity, capacity // 64 + 256), with_values=False)
    return TagTable(
        tags,
        n | 1,
        _key_bits(n) - _bits(capacity) - 4,
        shift_right(_ODD, 64 - _key_bits(n)) & -4 | 2,
        spill,
    )


@inline
def _place(table: TagTable, u: int, v: int, directed: bool) -> tuple[int, int]:
    key = u * table.stride + v if directed else min(u, v) * table.stride + (u + v)
    mixed = wrap_multiply(key, table.factor)
    return mixed, shift_right(mixed, table.shift) & len(table.tags) - _WIDTH


@rare
def _is_spilled(keys: Array, key: int) -> bool:
    return edge_set.contains(keys, key)


@rare
def _spill(keys: Array, values: Array, key: int, comes: bool) -> None:
    if comes:
        edge_set.insert(keys, key)
    else:
        edge_set.delete(EdgeSet(keys, values), key)
