"""Fitted models as they would have been observed, so that the data can be tested against them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from graphens.arguments import Array
from graphens.fitting.listing import every_graph
from graphens.fitting.networks import Network
from graphens.fitting.pair_lists import are_among
from graphens.graph.batch import Batch
from graphens.graph.columns import as_column
from graphens.graph.graph import Graph, with_edges
from graphens.samplers.diagnostics import warn_of
from graphens.samplers.kinds.sampler import DirectSampler, Sampler
from graphens.samplers.model import DirectModel, Model
from graphens.samplers.stages import prepared

Source = Callable[[np.random.Generator, int], list[Batch]]  # of so many graphs in all


def from_listing(network: Network, theta: Array) -> Source:
    batch, logs = every_graph(network, imputed=False)
    logs = np.nan_to_num(logs + network.terms.excess(batch) @ theta, nan=-np.inf)
    probabilities = np.exp(logs - np.logaddexp.reduce(logs))
    return lambda rng, count: [batch.take(rng.choice(len(batch), count, p=probabilities))]


def from_model(model: Model) -> Source:
    sampler = prepared(model.planned_sampler).renewing()
    warn_of(sampler.diagnostics)

    def draw(rng: np.random.Generator, count: int) -> list[Batch]:
        seed = np.random.SeedSequence(rng.integers(2**63))
        return list(sampler.stream(count, seed, int(rng.integers(2**16))).batches())

    return draw


class AsObserved(DirectModel):
    """A graph for each network, side by side, with no edge on the unobserved pairs."""

    def __init__(self, networks: Sequence[Network], sources: Sequence[Source]) -> None:
        self._networks, self._sources = networks, sources
        graphs = [network.graph for network in networks]
        self._numbers, nodes = _side_by_side(graphs)
        edges = np.concatenate([own[graph.edges] for own, graph in zip(self._numbers, graphs)])
        self.template, self.data = nodes, with_edges(nodes, edges)
        self.typical_edges = len(edges)

    @cached_property
    def planned_sampler(self) -> Sampler:
        return _FromEach(**vars(super().planned_sampler))

    def draw(self, rng: np.random.Generator, count: int) -> Batch:
        directed, edges, owners = self.template.directed, [], []
        for network, source, numbers in zip(self._networks, self._sources, self._numbers):
            batches = source(rng, count)
            own = np.concatenate([batch.edges for batch in batches])
            sizes = np.concatenate([batch.sizes for batch in batches])
            is_seen = ~are_among(own, network.unobserved, directed)
            edges.append(numbers[own[is_seen]])
            owners.append(np.repeat(np.arange(count), sizes)[is_seen])
        order = np.argsort(every := np.concatenate(owners), kind="stable")
        offsets = np.searchsorted(every[order], np.arange(count + 1))
        return Batch(self.template, np.concatenate(edges)[order], offsets)

    def in_words(self) -> str:
        words = "the fitted model"
        if len(self._networks) > 1:
            words += f" of each of the {len(self._networks)} networks, all taken as one graph"
        if any(len(network.unobserved) for network in self._networks):
            words += ", with the unobserved pairs left out of its graphs as they are of the data"
        return words

    def __repr__(self) -> str:
        return self.in_words()


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _FromEach(DirectSampler):
    def sentences(self) -> list[str]:
        return [
            "Graphs were drawn exactly where that was possible, and otherwise by Markov chains, so "
            "far apart that pilot runs found them nearly independent."
        ]


def _side_by_side(graphs: Sequence[Graph]) -> tuple[list[Array], Graph]:
    """Each node's number in the union, and the union without edges. First sides come first."""
    first = graphs[0]
    if len(graphs) == 1:
        return [np.arange(first.n, dtype=np.int32)], with_edges(first, first.edges[:0])
    is_second = np.concatenate([np.arange(x.n) >= (x.bipartite or 0) for x in graphs])
    order = np.argsort(is_second, kind="stable")
    data = {
        key: as_column(np.concatenate([x.node_data[key].astype(object) for x in graphs]).tolist())
        for key in first.node_data
        if all(key in x.node_data and x.node_data[key].ndim == 1 for x in graphs)
    }
    nodes = Graph(
        len(order),
        (),
        directed=first.directed,
        bipartite=None if first.bipartite is None else int((~is_second).sum()),
        node_data={key: column[order] for key, column in data.items()},
    )
    numbers = np.argsort(order).astype(np.int32)
    return np.split(numbers, np.cumsum([x.n for x in graphs[:-1]])), nodes
