"""Graphs whose edges have independent random bonds."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from graphens.arguments import Array, numeric_array, one_of, read_only
from graphens.graph.batch import Batch
from graphens.graph.edge_weights import WEIGHT
from graphens.graph.graph import Graph, with_edges
from graphens.graph.unobserved import as_observed
from graphens.samplers.model import DirectModel, Model, Start

Distribution = Callable[[np.random.Generator, int], ArrayLike]
_NAMED: dict[str, tuple[str, Distribution]] = {
    "bimodal": ("of plus or minus one", lambda rng, m: rng.choice((-1.0, 1.0), m)),
    "gaussian": ("from a standard normal distribution", lambda rng, m: rng.standard_normal(m)),
}


class RandomBonds(DirectModel):
    """A graph, or the graphs of a model, with an independent random bond on each edge.

    Samples carry the bonds in ``edge_data["weight"]``. With `Spins` and ``quenched=True`` it is the
    disorder of a spin glass.

    Parameters
    ----------
    base : GraphLike or model
        The graph, or the model from which each sample takes its graph.
    distribution : {"bimodal", "gaussian"} or function
        Bonds of +1 and -1 with equal probability, or normal ones with mean 0 and variance 1. A
        function gets a NumPy generator and the number of edges, and returns so many numbers.

    See Also
    --------
    Spins, weights.Ising, observables.BondEnergy

    Examples
    --------
    >>> import graphens as ge
    >>> disorder = ge.models.RandomBonds(ge.construct.lattice((4, 4)), "bimodal")
    >>> sorted(set(disorder.sample(seed=1).edge_data["weight"].tolist()))
    [-1.0, 1.0]
    """

    method = "by giving independent bonds to the edges of the base model"

    def __init__(self, base: Start, distribution: str | Distribution) -> None:
        self._base = base if isinstance(base, Model) else as_observed(base)
        if callable(distribution):
            self._name, self._words = getattr(distribution, "__name__", "function"), ""
            self._distribution = distribution
        else:
            self._name = one_of(distribution, "distribution", _NAMED)
            self._words, self._distribution = _NAMED[self._name]
        if isinstance(self._base, Graph):
            self.template = with_edges(self._base, self._base.edges[:0])
            self.typical_edges = self._base.m
        else:
            self.template, self.typical_edges = self._base.template, self._base.template.n

    @property
    def has_gaussian_bonds(self) -> bool:
        """Whether the bonds are standard normal, which allows a test of equilibrium."""
        return self._distribution is _NAMED["gaussian"][1]

    def draw(self, rng: np.random.Generator, count: int) -> Batch:
        base = self._base
        graphs = [base] * count if isinstance(base, Graph) else base.samples(count, seed=rng)
        return Batch.of(*(self._with_bonds(graph, rng) for graph in graphs))

    def _with_bonds(self, graph: Graph, rng: np.random.Generator) -> Graph:
        data = graph.edge_data | {WEIGHT: read_only(self._bonds(rng, graph.m))}
        return with_edges(graph, graph.edges, edge_data=data)

    def _bonds(self, rng: np.random.Generator, m: int) -> Array:
        bonds = np.array(numeric_array(self._distribution(rng, m), "the bonds"), np.float64)
        if bonds.shape != (m,) or not np.isfinite(bonds).all():
            raise ValueError(
                f"distribution(generator, {m}) must return {m} finite numbers, not {bonds!r:.60}"
            )
        return bonds

    def __repr__(self) -> str:
        return f"RandomBonds({self._base}, {self._name})"

    def in_words(self) -> str:
        base = self._base
        graphs = base.in_words() if isinstance(base, Model) else f"a graph with {base.n} nodes"
        return f"{graphs}, with independent bonds {self._words or 'from a given distribution'}"
