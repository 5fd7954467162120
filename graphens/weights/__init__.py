"""Weights: each prices an edit. Pass one as `weight=`, and combine them with `*`."""

from graphens.weights.connected import Connected
from graphens.weights.correlation import DegreeCorrelation
from graphens.weights.counts import Reciprocity, Triangles
from graphens.weights.degree import Degree, DegreeDistribution, TwoStars
from graphens.weights.pairs import Blocks, Pairs
from graphens.weights.weight import Weight

__all__ = [
    "Blocks",
    "Connected",
    "Degree",
    "DegreeCorrelation",
    "DegreeDistribution",
    "Pairs",
    "Reciprocity",
    "Triangles",
    "TwoStars",
    "Weight",
]
