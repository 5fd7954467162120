"""What the laws of weighted graphs share."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from graphens.arguments import Array
from graphens.chains.markov import MarkovChain
from graphens.graph.batch import Batch
from graphens.graph.convert import as_graph
from graphens.graph.edge_weights import WEIGHT, real_weights, refuse_edges
from graphens.graph.graph import Graph, pair_keys, with_edges
from graphens.graph.unobserved import as_observed
from graphens.laws.membership import on_nodes_of
from graphens.rng.generator import Rng
from graphens.space import Space

_LARGEST = 1e100  # squares of sums must not overflow

Weighted = tuple[Array, Array]  # edges, and their weights


class EdgeValues:
    """A graph, and the column of its `edge_data` that holds the weights."""

    def __init__(self, graph: Any, key: str, labeling: str = "stub") -> None:
        if not isinstance(key, str):
            raise TypeError(f"key must be the name of a column of edge_data, not {key!r:.60}")
        self.graph, self.key, self._labeling = as_observed(graph), key, labeling
        self.weights = real_weights(self.graph, key)
        self.template = with_edges(self.graph, np.zeros((0, 2), np.int32))
        sizes = abs(self.weights)
        self.refuse(sizes > _LARGEST, ", too large to compute with; rescale the weights")

    @cached_property
    def space(self) -> Space:
        graph = self.graph
        kinds = graph.has_loops, graph.has_multi_edges
        return Space(graph.n, graph.directed, graph.bipartite, *kinds, self._labeling)

    def refuse(self, broken: Array, why: str) -> None:
        refuse_edges(self.graph, self.key, broken, why)

    def batch(self, edges: Array, offsets: Array, weights: Array) -> Batch:
        data = dict.fromkeys((WEIGHT, self.key), weights)
        return Batch(self.template, edges, offsets, edge_data=data)

    def facts(self) -> list[Array]:
        """What defines the law, beside its options."""
        return [self.graph.edges, self.weights.view(np.int64)]


class ValuedLaw(EdgeValues, ABC):
    """One that a chain draws, which moves the weights."""

    freedom: int  # roughly, how many numbers can vary; 0 only if it is certain that none can
    is_connected = True  # whether it is proved that the chain reaches every graph
    advice = "keep less of the data"  # for a chain that does not move
    move: ClassVar[str]
    move_words: ClassVar[str]

    @abstractmethod
    def chain(self, start: Weighted | None, rng: Rng) -> MarkovChain:
        """None is the data."""

    @abstractmethod
    def why_outside(self, edges: Array, weights: Array) -> str | None: ...

    def checked_start(self, start: Any) -> Weighted:
        """Where it has the data's edges, they come in the data's order."""
        start = as_graph(start)
        edges, weights = on_nodes_of(self.template, start).edges, real_weights(start, self.key)
        ours, theirs = (pair_keys(rows, start.directed) for rows in (self.graph.edges, edges))
        if np.array_equal(np.sort(ours), np.sort(theirs)):
            places = np.argsort(np.argsort(ours, kind="stable"))
            edges, weights = self.graph.edges, weights[np.argsort(theirs, kind="stable")][places]
        if fault := self.why_outside(edges, weights):
            raise ValueError(f"start must be a graph of the ensemble, but {fault}")
        return edges, weights

    def check_saved_start(self, start: Weighted | None) -> None:
        if start and (fault := self.why_outside(*start)):
            raise ValueError(f"the saved graph is not in this ensemble: {fault}")


def end_slots(graph: Graph) -> Array:
    """The strength that each end adds to: its node's, but n + v for the target v of an arc."""
    return graph.edges + np.array([0, graph.n * graph.directed])


def slot_sums(slots: Array, values: Array, size: int) -> Array:
    return np.bincount(slots.ravel(), np.repeat(values, 2), size).astype(np.float64)
