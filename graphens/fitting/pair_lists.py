"""Looking pairs of nodes up in a list of pairs, in NumPy and in compiled code."""

import numpy as np

from graphens.arguments import Array
from graphens.compiler.intrinsics import at
from graphens.compiler.jit import inline
from graphens.engine.indexes.edge_set import pair_key
from graphens.graph.graph import pair_keys


def are_among(pairs: Array, others: Array, directed: bool) -> Array:
    return np.isin(pair_keys(pairs, directed), pair_keys(others, directed))


def sorted_keys(pairs: Array | None, directed: bool) -> Array:
    """For `is_among`. None stands for all pairs."""
    return np.zeros(0, np.int64) if pairs is None else np.sort(pair_keys(pairs, directed))


@inline
def is_among(keys: Array, u: int, v: int, directed: bool) -> bool:
    key, low, size = pair_key(u, v, directed), 0, len(keys)
    while size > 1:  # a binary search without a branch that could be mispredicted
        half = size >> 1
        low, size = low + half * (keys[at(low + half)] <= key), size - half
    return size == 0 or keys[at(low)] == key
