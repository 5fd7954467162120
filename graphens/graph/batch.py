"""Many graphs on the same nodes in one array, so that compiled code can go through them all."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from graphens.arguments import Array
from graphens.graph.graph import Graph

# A batch aims at this many edges or nodes in all: enough to hide the cost of a Python call.
BATCH_ITEMS = 2**18


@dataclass(frozen=True, eq=False)
class Batch:
    template: Graph  # gives the nodes, their names and the direction
    edges: Array
    offsets: Array  # graph i has the rows from offsets[i] to offsets[i + 1]
    whole: Sequence[Graph] = ()  # the graphs themselves, where each has data of its own

    @classmethod
    def of(cls, *graphs: Graph) -> "Batch":
        edges = np.concatenate([graph.edges for graph in graphs])
        return cls(graphs[0], edges, np.cumsum([0, *(graph.m for graph in graphs)]), graphs)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, i: int) -> Graph:
        if self.whole:
            return self.whole[i]
        rows = self.edges[self.offsets[i] : self.offsets[i + 1]]
        return self.template._with_edges(rows if len(self) == 1 else rows.copy())

    def __iter__(self) -> Iterator[Graph]:
        return map(self.__getitem__, range(len(self)))

    @cached_property
    def sizes(self) -> Array:
        return np.diff(self.offsets)

    @cached_property
    def owners(self) -> Array:
        """For each edge, the graph that it belongs to."""
        return np.repeat(np.arange(len(self)), self.sizes)

    def total(self, per_edge: Array) -> Array:
        """For each graph, the sum of a value over its edges."""
        return np.bincount(self.owners, per_edge, len(self)).astype(np.float64)

    def ends_at_nodes(self, side: int) -> Array:
        """A row for each graph: how many edges have each node as first (0) or second (1) end."""
        n = self.template.n
        cells = self.owners * n + self.edges[:, side]
        return np.bincount(cells, minlength=len(self) * n).reshape(len(self), n)


def batch_sizes(count: int, items: int) -> Iterator[int]:
    """Split `count` graphs of about `items` nodes or edges. Early batches are small, for haste."""
    size, largest = 1, max(BATCH_ITEMS // max(items, 1), 1)
    while count > 0:
        yield min(size, count)
        count -= size
        size = min(2 * size, largest)
