"""Spins and signs without a weight on a fixed graph, which need no chain."""

import numpy as np

from graphens.chains.replicas import as_replicas
from graphens.direct.exact import Exact
from graphens.graph.batch import Batch
from graphens.laws.law import Law
from graphens.laws.matter import arranged_at_random


class ShuffledMatter(Exact):
    method = "by setting the spins or signs of a fixed graph uniformly at random"

    def __init__(self, law: Law) -> None:
        assert law.setting.matter
        self._matter, self._first = law.setting.matter, law.first_matter
        self._replicas = law.replicas
        self.template, self.typical_edges = law.template, law.template.m

    def draw(self, rng: np.random.Generator, count: int) -> Batch:
        spins, signs = self._first
        batch = Batch.of_edges(self.template, *[self.template.edges] * count)
        drawn = (
            arranged_at_random(self._matter, spins, signs, rng, count)
            for _ in range(self._replicas)
        )
        return as_replicas([batch.with_matter(*own) for own in drawn])
