"""Random models beyond the ensembles. Each has `sample` and `samples`."""

from graphens.models.aging import Aging, LastCitation, RecentDegree
from graphens.models.closure import TriadicClosure
from graphens.models.configuration import Configuration, RandomRegular
from graphens.models.correlated import Correlated, correlated_pair
from graphens.models.dot_product import DotProduct
from graphens.models.forest_fire import ForestFire
from graphens.models.hyperbolic import Hyperbolic
from graphens.models.nested_blocks import HierarchicalSBM, Islands
from graphens.models.preference import AsymmetricPreference, Preference
from graphens.models.random_bonds import RandomBonds
from graphens.models.random_growth import CallawayTraits, CitedType, Establishment, GrowingRandom
from graphens.models.rewired_edges import RewiredEnds, WattsStrogatz
from graphens.models.spatial import RandomGeometric
from graphens.models.static_fitness import StaticFitness, StaticPowerLaw
from graphens.models.trees import RandomTree

__all__ = [
    "Aging",
    "AsymmetricPreference",
    "CallawayTraits",
    "CitedType",
    "Configuration",
    "Correlated",
    "DotProduct",
    "Establishment",
    "ForestFire",
    "GrowingRandom",
    "HierarchicalSBM",
    "Hyperbolic",
    "Islands",
    "LastCitation",
    "Preference",
    "RandomBonds",
    "RandomGeometric",
    "RandomRegular",
    "RandomTree",
    "RecentDegree",
    "RewiredEnds",
    "StaticFitness",
    "StaticPowerLaw",
    "TriadicClosure",
    "WattsStrogatz",
    "correlated_pair",
]
