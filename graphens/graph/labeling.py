"""The factor c(G): in how many ways, relatively, labelled edge ends give a graph."""

import numpy as np

from graphens.arguments import Array
from graphens.graph.batch import Batch
from graphens.graph.graph import pair_keys
from graphens.space import Space


def copy_numbers(keys: Array, owners: Array | int = 0) -> Array:
    """For each edge, how many earlier ones of the same graph lie on its pair."""
    owners = np.broadcast_to(owners, keys.shape)
    order = np.lexsort((keys, owners))
    is_new = np.ones(len(keys), bool)
    is_new[1:] = (np.diff(keys[order]) != 0) | (np.diff(owners[order]) != 0)
    places = np.arange(len(keys))
    numbers = np.empty_like(places)
    numbers[order] = places - np.maximum.accumulate(places * is_new)
    return numbers


def log_labeling(space: Space, batch: Batch) -> Array:
    """ln c(G) for each graph."""
    logs = np.zeros(len(batch))
    if space.labeling == "stub" and space.multi:
        keys = pair_keys(batch.edges, space.directed)
        logs -= batch.total(np.log1p(copy_numbers(keys, batch.owners)))
    if space.labeling == "stub" and space.loops and not space.directed:
        logs -= np.log(2) * batch.total(batch.edges[:, 0] == batch.edges[:, 1])
    return logs


def edge_marks(edges: Array, directed: bool) -> Array:
    """One for each edge, also among repeated ones."""
    keys = pair_keys(edges, directed)
    return keys ^ copy_numbers(keys) * 0x5851F42D4C957F2D


def common_count(marks: Array, others: Array) -> int:
    """Of two arrays without repeats. One sort is ten times as fast as `np.isin`."""
    both = np.sort(np.concatenate([marks, others]))
    return int(np.count_nonzero(both[1:] == both[:-1]))
