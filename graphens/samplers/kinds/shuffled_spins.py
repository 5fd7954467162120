"""Spins and signs without a weight on a fixed graph, which need no chain."""

import numpy as np

from graphens.chains.replicas import as_replicas
from graphens.direct.exact import Exact
from graphens.graph.batch import Batch
from graphens.laws.law import Law
from graphens.laws.state_variables import arranged_at_random


class ShuffledSpins(Exact):
    method = "by setting the spins or signs of a fixed graph uniformly at random"

    def __init__(self, law: Law) -> None:
        assert law.setting.variables
        self._variables, self._first = law.setting.variables, law.first_variables
        self._replicas = law.replicas
        self.template, self.typical_edges = law.template, law.template.m

    def draw(self, rng: np.random.Generator, count: int) -> Batch:
        spins, signs = self._first
        batch = Batch.of_edges(self.template, *[self.template.edges] * count)
        drawn = (
            arranged_at_random(self._variables, spins, signs, rng, count)
            for _ in range(self._replicas)
        )
        return as_replicas([batch.with_variables(*own) for own in drawn])
