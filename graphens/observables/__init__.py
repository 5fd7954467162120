"""Functions of a graph. Call one on a graph, or give its name to `measure` and `null_test`."""

from graphens.observables.attributes import Difference, Factor, Match, NodeSum, PairSum
from graphens.observables.checking import check
from graphens.observables.closure import clustering, transitivity, triangles
from graphens.observables.connectivity import (
    components,
    diameter,
    distances,
    efficiency,
    giant_component,
    mean_distance,
)
from graphens.observables.cores import core_numbers, degeneracy
from graphens.observables.degree import (
    assortativity,
    degree_distribution,
    degrees,
    in_degree_distribution,
    isolates,
    max_degree,
    neighbor_degree,
    out_degree_distribution,
    rich_club,
    two_stars,
)
from graphens.observables.degree_sums import DegreeCount
from graphens.observables.interactions import BondEnergy
from graphens.observables.mixing import Correlation, Mixing
from graphens.observables.modularity import Assortativity, Modularity
from graphens.observables.overlap import Overlap
from graphens.observables.pairs import edges, loops, multi_edges, mutual, reciprocity
from graphens.observables.partners import Gwdegree, Gwdsp, Gwesp, shared_partners
from graphens.observables.paths import weighted_efficiency, weighted_mean_distance
from graphens.observables.replicas import link_overlap, spin_overlap
from graphens.observables.signs import balance, signed_triangle_census, signed_triangles
from graphens.observables.spectra import algebraic_connectivity, spectral_radius, spectrum
from graphens.observables.spins import (
    PottsOrder,
    abs_magnetization,
    agreement,
    alignment,
    magnetization,
)
from graphens.observables.statistic import Statistic, observable
from graphens.observables.tables import c_score, nestedness
from graphens.observables.tetrads import squares, tetrad_census
from graphens.observables.triads import Triad, triad_census
from graphens.observables.weighted import (
    disparity,
    onnela_clustering,
    strengths,
    weighted_clustering,
    weighted_rich_club,
)

__all__ = [
    "Assortativity",
    "BondEnergy",
    "Correlation",
    "DegreeCount",
    "Difference",
    "Factor",
    "Gwdegree",
    "Gwdsp",
    "Gwesp",
    "Match",
    "Mixing",
    "Modularity",
    "NodeSum",
    "Overlap",
    "PairSum",
    "PottsOrder",
    "Statistic",
    "Triad",
    "abs_magnetization",
    "agreement",
    "algebraic_connectivity",
    "alignment",
    "assortativity",
    "balance",
    "c_score",
    "check",
    "clustering",
    "components",
    "core_numbers",
    "degeneracy",
    "degree_distribution",
    "degrees",
    "diameter",
    "disparity",
    "distances",
    "edges",
    "efficiency",
    "giant_component",
    "in_degree_distribution",
    "isolates",
    "link_overlap",
    "loops",
    "magnetization",
    "max_degree",
    "mean_distance",
    "multi_edges",
    "mutual",
    "neighbor_degree",
    "nestedness",
    "observable",
    "onnela_clustering",
    "out_degree_distribution",
    "reciprocity",
    "rich_club",
    "shared_partners",
    "signed_triangle_census",
    "signed_triangles",
    "spectral_radius",
    "spectrum",
    "spin_overlap",
    "squares",
    "strengths",
    "tetrad_census",
    "transitivity",
    "triad_census",
    "triangles",
    "two_stars",
    "weighted_clustering",
    "weighted_efficiency",
    "weighted_mean_distance",
    "weighted_rich_club",
]
