"""The statistic by which Darwin's finches are tested for competition."""

from typing import Any

import numpy as np

import graphens as ge

SPECIES = 13


@ge.observables.observable
def squared_overlaps(graph: Any) -> int:
    """The sum, over pairs of species, of the square of the number of islands that they share."""
    lives = np.zeros((SPECIES, graph.n), np.int8)
    for e in range(graph.m):
        lives[graph.edges[e, 0], graph.edges[e, 1]] = 1
    total = 0
    for first in range(SPECIES):
        for second in range(first):
            shared = 0
            for island in range(SPECIES, graph.n):
                shared += lives[first, island] * lives[second, island]
            total += shared * shared
    return total
