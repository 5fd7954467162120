"""Random models beyond the ensembles. Each has `sample` and `samples`, and draws exactly."""

from graphens.models.aging import Aging, LastCitation, RecentDegree
from graphens.models.closure import TriadicClosure
from graphens.models.forest_fire import ForestFire
from graphens.models.random_growth import CallawayTraits, CitedType, Establishment, GrowingRandom
from graphens.models.rewiring import RewiredEnds, WattsStrogatz
from graphens.models.spatial import RandomGeometric
from graphens.models.trees import RandomTree

__all__ = [
    "Aging",
    "CallawayTraits",
    "CitedType",
    "Establishment",
    "ForestFire",
    "GrowingRandom",
    "LastCitation",
    "RandomGeometric",
    "RandomTree",
    "RecentDegree",
    "RewiredEnds",
    "TriadicClosure",
    "WattsStrogatz",
]
