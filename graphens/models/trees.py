"""Uniform random trees."""

from __future__ import annotations

import numpy as np

from graphens.direct.given_degrees.trees import fill_trees
from graphens.graph.batch import Batch
from graphens.graph.graph import Graph
from graphens.rng.generator import new_rng
from graphens.rng.seeds import seed_sequence
from graphens.samplers.model import DirectModel


class RandomTree(DirectModel):
    """Each of the n^(n-2) trees on `n` labelled nodes, with equal probability.

    Parameters
    ----------
    n : int
        The number of nodes. 0 gives the graph without any.
    directed : bool, default False
        Whether the arcs point away from a uniform root, which makes n^(n-1) equally likely trees.

    See Also
    --------
    Trees

    Notes
    -----
    The tree is that of the first visits of a random walk. The draws are exact, and cost O(n).

    References
    ----------
    {random_walk_trees}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.models.RandomTree(10).sample(seed=1)
    Graph(n=10, m=9)
    """

    law_sources = ("random_walk_trees",)

    def __init__(self, n: int, *, directed: bool = False) -> None:
        self.template = Graph(n, [], directed=directed)
        self.typical_edges = self.template.n

    def draw(self, rng: np.random.Generator, count: int) -> Batch:
        m = max(self.template.n - 1, 0)
        trees = np.empty((count, m, 2), np.int32)
        fill_trees(new_rng(seed_sequence(rng)), trees)
        return Batch(self.template, trees.reshape(-1, 2), m * np.arange(count + 1))

    def __repr__(self) -> str:
        directed = ", directed=True" if self.template.directed else ""
        return f"RandomTree(n={self.template.n}{directed})"

    def in_words(self) -> str:
        return self.named("the uniform random tree model")
