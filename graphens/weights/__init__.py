"""Weights of graphs. Pass one as `weight=`, and combine them with `*`."""

from graphens.weights.connected import Connected
from graphens.weights.correlation import DegreeCorrelation
from graphens.weights.counts import Reciprocity, Triangles, TwoStars
from graphens.weights.degree import Degree, DegreeDistribution
from graphens.weights.interaction import Interaction
from graphens.weights.pairs import Blocks, Pairs
from graphens.weights.spins import Ising, Potts
from graphens.weights.tilt import Tilt
from graphens.weights.weight import Weight
from graphens.weights.within import Within

__all__ = [
    "Blocks",
    "Connected",
    "Degree",
    "DegreeCorrelation",
    "DegreeDistribution",
    "Interaction",
    "Ising",
    "Pairs",
    "Potts",
    "Reciprocity",
    "Tilt",
    "Triangles",
    "TwoStars",
    "Weight",
    "Within",
]
