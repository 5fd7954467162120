"""The terms of an Ising model in one form: a sum of bond × spin × spin over pairs of nodes.

A field is a bond to a *ghost*: one more node, with the number n, whose spin is +1.
"""

from typing import NamedTuple

import numpy as np

from graphens.arguments import Array
from graphens.graph.graph import Graph
from graphens.observables.interactions import BondEnergy
from graphens.observables.spins import FieldSum, SpinSum, alignment


class IsingTerm(NamedTuple):
    pairs: Array
    bonds: Array


def is_ising_term(term: object) -> bool:
    """A subclass may compute anything else, so it is none."""
    return type(term) in (BondEnergy, type(alignment), FieldSum, SpinSum)


def as_ising_term(term: object, graph: Graph) -> IsingTerm:
    """For spins of ±1."""
    if isinstance(term, BondEnergy):
        bonds = term.bonds.of(graph) if term.bonds and graph.m else np.ones(graph.m)
        return IsingTerm(graph.edges, -term.scale * bonds)
    if isinstance(term, FieldSum | SpinSum):
        fields = term.on_nodes(graph).column if isinstance(term, FieldSum) else np.ones(graph.n)
        return IsingTerm(np.column_stack([np.arange(graph.n), np.full(graph.n, graph.n)]), fields)
    return IsingTerm(graph.edges, np.ones(graph.m))
