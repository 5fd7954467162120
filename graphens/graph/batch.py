"""Many graphs on the same nodes in one array, so that compiled code can go through them all."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from graphens.arguments import Array, read_only
from graphens.graph.configuration import SIGN, SPIN, Microstate, replica_key, spins_of
from graphens.graph.edge_weights import WEIGHT, as_floats
from graphens.graph.graph import Graph, with_edges

# A batch aims at this many edges or nodes in all: enough to hide the cost of a Python call.
BATCH_ITEMS = 2**18


@dataclass(frozen=True, eq=False, repr=False)
class Batch(Sequence[Graph]):
    template: Graph  # gives the nodes, their names and the direction
    edges: Array
    offsets: Array  # graph i has the rows from offsets[i] to offsets[i + 1]
    whole: Sequence[Graph] = ()  # the graphs themselves, where each has data of its own
    log_zero: float = -np.inf  # what the sums below count a term of minus infinity as
    edge_data: Mapping[str, Array] = field(default_factory=dict)  # a value for each row of `edges`
    spins: Array | None = None  # (graphs, nodes), where they are not the template's
    other_replicas: Array | None = None  # (graphs, replicas - 1, nodes), beside those spins

    @classmethod
    def of(cls, *graphs: Graph) -> "Batch":
        edges = np.concatenate([graph.edges for graph in graphs])
        return cls(graphs[0], edges, np.cumsum([0, *(graph.m for graph in graphs)]), graphs)

    @classmethod
    def of_edges(cls, template: Graph, *graphs: Array) -> "Batch":
        """A single array of edges is not copied."""
        joined = graphs[0] if len(graphs) == 1 else np.concatenate(graphs)
        return cls(template, joined, np.cumsum([0, *map(len, graphs)]))

    @classmethod
    def of_states(cls, template: Graph, *states: Microstate) -> "Batch":
        batch = cls.of_edges(template, *(state.edges for state in states))
        if all(state.is_bare for state in states):
            return batch
        spins, signs = [state.spins for state in states], [state.signs for state in states]
        return batch.with_variables(np.array(spins), np.hstack(signs))

    def with_variables(self, spins: Array, signs: Array) -> "Batch":
        """Either may be empty. Where the graph is fixed, the template is that graph."""
        shared = self.template.edge_data.items()
        data = {key: np.concatenate([column] * len(self)) for key, column in shared}
        data |= {SIGN: signs.ravel()} if signs.size else {}
        return replace(self, spins=spins if spins.size else None, edge_data=data)

    def configuration(self, i: int) -> Microstate:
        """Of one graph that a chain has recorded."""
        one = self.between(i := range(len(self))[i], i + 1)
        nothing = np.zeros(0, np.int32)
        spins = nothing if one.spins is None else one.spins[0]
        return Microstate(one.edges.copy(), spins, one.edge_data.get(SIGN, nothing))

    def configurations(self) -> list[Microstate]:
        return [self.configuration(i) for i in range(len(self))]

    def all_spins(self) -> Array:
        """(graphs, nodes). `MissingVariables` if there are none."""
        if self.spins is not None:
            return self.spins
        if self.whole:
            return np.array([graph.spins for graph in self.whole])
        return np.tile(self.template.spins, (len(self), 1))

    def all_other_replicas(self) -> Array | None:
        """(graphs, replicas - 1, nodes). Of whole graphs, only the second replica."""
        if self.other_replicas is not None:
            return self.other_replicas
        if self.whole and all(replica_key(2) in graph.node_data for graph in self.whole):
            return np.array([[spins_of(graph, replica_key(2))] for graph in self.whole])
        return None

    def each_replica(self) -> list["Batch"]:
        if self.other_replicas is None:
            return [self]
        others = self.other_replicas.swapaxes(0, 1)
        return [self, *(replace(self, spins=spins, other_replicas=None) for spins in others)]

    def all_signs(self) -> Array:
        """For each row of `edges`. `MissingVariables` if there are none."""
        if SIGN in self.edge_data and self.edge_data[SIGN].dtype == np.int8:  # a chain's
            return self.edge_data[SIGN]
        return np.concatenate([graph.signs for graph in self])

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, i: Any) -> Any:
        if isinstance(i, slice):
            return [self[k] for k in range(len(self))[i]]
        i = range(len(self))[i]
        return self.whole[i] if self.whole else self._graph(i, slice(*self.offsets[i : i + 2]))

    def __iter__(self) -> Iterator[Graph]:
        offsets = self.offsets.tolist()
        rows = map(slice, offsets, offsets[1:])
        return iter(self.whole or map(self._graph, range(len(self)), rows))

    def _graph(self, i: int, rows: slice) -> Graph:
        edges = self.edges[rows]
        graph = with_edges(self.template, edges if len(self.offsets) == 2 else edges.copy())
        for key, column in self.edge_data.items():
            kind = (
                np.int64 if key == SIGN and column.dtype.kind == "i" else column.dtype
            )  # for sums
            graph.edge_data[key] = read_only(column[rows].astype(kind))
        if self.spins is not None:
            graph.node_data[SPIN] = read_only(self.spins[i].astype(np.int64))
        if self.other_replicas is not None:
            for number, spins in enumerate(self.other_replicas[i], 2):
                graph.node_data[replica_key(number)] = read_only(spins.astype(np.int64))
        return graph

    def __repr__(self) -> str:
        return f"<{len(self)} graphs on {self.template.n} nodes>"

    def take(self, indices: Array) -> "Batch":
        sizes = self.sizes[indices]
        offsets = np.concatenate([[0], np.cumsum(sizes)])
        rows = np.arange(offsets[-1]) + np.repeat(self.offsets[indices] - offsets[:-1], sizes)
        return self._part(indices, rows, offsets)

    def pieces(self) -> Iterator["Batch"]:
        """The same graphs in batches of the usual size."""
        size = batch_size(max(self.sizes.max(initial=1), self.template.n))
        return (self.between(start, start + size) for start in range(0, len(self), size))

    def between(self, start: int, stop: int) -> "Batch":
        offsets = self.offsets[start : stop + 1]
        part = self._part(slice(start, stop), slice(offsets[0], offsets[-1]), offsets - offsets[0])
        return replace(part, whole=self.whole[start:stop])

    def _part(self, graphs: Array | slice, rows: Array | slice, offsets: Array) -> "Batch":
        data = {key: column[rows] for key, column in self.edge_data.items()}
        spins = None if self.spins is None else self.spins[graphs]
        others = None if self.other_replicas is None else self.other_replicas[graphs]
        part = Batch(self.template, self.edges[rows], offsets, edge_data=data, spins=spins)
        return part if others is None else replace(part, other_replicas=others)

    def weights(self) -> Array:
        """For each edge; 1 where there are none. One that is no number is NaN.

        Where no graph has any, there are only as many as the largest graph needs.
        """
        if WEIGHT in self.edge_data:
            given = self.edge_data[WEIGHT]
            return given if given.dtype == np.float64 else as_floats(given)
        if not self.whole:
            return np.ones(self.sizes.max(initial=0))
        weights = np.ones(len(self.edges))
        for graph, start in zip(self.whole, self.offsets):
            if (column := graph.edge_data.get(WEIGHT)) is not None:
                weights[start : start + graph.m] = as_floats(column)
        return weights

    @cached_property
    def sizes(self) -> Array:
        return np.diff(self.offsets)

    @cached_property
    def owners(self) -> Array:
        """For each edge, the graph that it belongs to."""
        return np.repeat(np.arange(len(self)), self.sizes)

    def total(self, per_edge: Array) -> Array:
        """For each graph, the sum of a value over its edges."""
        return np.bincount(self.owners, self._floored(per_edge), len(self)).astype(np.float64)

    def total_over_nodes(self, per_node: Array) -> Array:
        return self._floored(per_node).sum(axis=1)

    def _floored(self, terms: Array) -> Array:
        return (
            terms if self.log_zero == -np.inf else np.where(terms == -np.inf, self.log_zero, terms)
        )

    @cached_property
    def ends_at_nodes(self) -> Array:
        """(2, graphs, nodes): how many edges have each node as their first or second end."""
        n = self.template.n
        cells = (self.owners * n + ends for ends in self.edges.T)
        counts = [np.bincount(side, minlength=len(self) * n) for side in cells]
        return np.reshape(counts, (2, len(self), n))


def batch_size(items: float) -> int:
    """For graphs of about `items` nodes or edges."""
    return max(BATCH_ITEMS // max(int(items), 1), 1)
