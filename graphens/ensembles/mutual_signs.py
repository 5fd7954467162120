"""The null model of a signed directed graph in which the two signs of a pair stay together."""

import numpy as np

from graphens.arguments import read_only
from graphens.graph.batch import Batch
from graphens.graph.configuration import SIGN, signs_of
from graphens.graph.graph import Graph, pair_keys, with_edges
from graphens.samplers.model import DirectModel


def with_signs(graph: Graph, key: str) -> Graph:
    """With the signs of that column, if it has it, under "sign"."""
    signs = signs_of(graph, key if key in graph.edge_data else None)
    return with_edges(graph, graph.edges, edge_data=graph.edge_data | {SIGN: read_only(signs)})


class MutualSigns(DirectModel):
    """What `Signs.like` gives with `mutual`."""

    method = "by random permutations"

    def __init__(self, graph: Graph, key: str) -> None:
        if not graph.directed:
            raise ValueError(
                "mutual=True needs a directed graph; if each edge is listed both ways, read the "
                "graph with directed=True, and otherwise leave out mutual="
            )
        if graph.has_multi_edges:
            raise ValueError(
                "mutual=True takes no repeated arcs; drop them with graph.simplified()"
            )
        self.template, self.typical_edges = with_edges(graph, graph.edges[:0].copy()), graph.m
        self._key, self._edges = key, graph.edges
        self._signs = signs_of(graph, key).astype(np.int8)
        keys = pair_keys(graph.edges, False)
        order = np.argsort(keys, kind="stable")
        first = np.flatnonzero(np.diff(keys[order]) == 0)
        self._two_way = np.column_stack([order[first], order[first + 1]])
        single = np.setdiff1d(order, self._two_way)
        is_loop = np.equal(*graph.edges[single].T)
        self._one_way, self._loops = single[~is_loop], single[is_loop]

    def draw(self, rng: np.random.Generator, count: int) -> Batch:
        signs = np.tile(self._signs, (count, 1))
        for rows in (self._one_way, self._loops):
            signs[:, rows] = rng.permuted(signs[:, rows], axis=1)
        places = np.tile(np.arange(len(self._two_way)), (count, 1))
        pairs = self._signs[self._two_way][rng.permuted(places, axis=1)]
        signs[:, self._two_way] = rng.permuted(pairs, axis=2)
        edges, offsets = np.tile(self._edges, (count, 1)), np.arange(count + 1) * len(self._edges)
        return Batch(self.template, edges, offsets, edge_data={SIGN: signs.ravel()})

    def comparable(self, graph: Graph) -> Graph:
        return with_signs(graph, self._key)

    def in_words(self) -> str:
        return (
            f"a random permutation of the signs on a fixed directed graph with {self.template.n} "
            f"nodes and {len(self._edges)} arcs, in which reciprocated pairs exchange their two "
            "signs as wholes, and one-way arcs exchange theirs among themselves"
        )

    def __repr__(self) -> str:
        negative = np.count_nonzero(self._signs < 0)
        return f"Signs(n={self.template.n}, m={len(self._edges)}, {negative} negative, mutual=True)"
