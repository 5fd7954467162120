"""Sampling dense simple graphs through their complements, on which far more moves succeed."""

from dataclasses import replace

import numpy as np

from graphens.arguments import read_only
from graphens.graph.batch import Batch
from graphens.graph.graph import pair_keys
from graphens.laws.law import Law
from graphens.samplers.running.streams import MappedStream, Stream
from graphens.space import FixedDegrees


class Complement:
    name = "complement"
    sentence = "These were the complements of the graphs wanted, which are sparser."

    def __init__(self, law: Law) -> None:
        space, degrees = law.space, law.setting.degrees
        assert degrees
        pairs = space.pairs(np.arange(space.n_pairs))
        self._law, self._pairs = law, pairs[np.argsort(pair_keys(pairs, space.directed))]
        full = np.full(space.n, space.n - 1)
        if space.bipartite is not None:
            is_row = np.arange(space.n) < space.bipartite
            full = np.where(is_row, space.n - space.bipartite, space.bipartite)
        out, into = read_only(full - degrees.outgoing), read_only(full - degrees.incoming)
        holes = FixedDegrees(read_only(out + into) if space.directed else out, out, into)
        m = space.n_pairs - law.setting.max_edges
        self.inner = Law(
            replace(law.setting, min_edges=m, max_edges=m, degrees=holes), law.template
        )

    def stream(self, source: Stream, seed: np.random.SeedSequence) -> Stream:
        return _ComplementStream(self, source)


class _ComplementStream(MappedStream):
    def __init__(self, complement: Complement, sparse: Stream) -> None:
        super().__init__(sparse, len(complement._pairs))
        self._pairs, self._template = complement._pairs, complement._law.template
        self._keys = pair_keys(self._pairs, self._template.directed)

    def mapped(self, holes: Batch) -> Batch:
        size, keys = len(holes), pair_keys(holes.edges, self._template.directed)
        present = np.ones((size, len(self._keys)), bool)
        present[holes.owners, np.searchsorted(self._keys, keys)] = False
        edges = np.concatenate([self._pairs.compress(row, axis=0) for row in present])
        return Batch(self._template, edges, np.arange(size + 1) * len(self._keys) - holes.offsets)
