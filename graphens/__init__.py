"""graphens: the statistical mechanics of graphs.

Only the names in `__all__`, here and in the modules that it lists, are public.
"""

from graphens import construct, models, moves, observables, plot, weights
from graphens.analysis.cooccurrence import cooccurrence
from graphens.analysis.measurement import measure
from graphens.analysis.motif_tests import motifs
from graphens.analysis.null_tests import null_test
from graphens.analysis.rewire import rewire
from graphens.docstrings import fill_in as _fill_in
from graphens.engine.traits import Traits
from graphens.ensembles.canonical import Canonical
from graphens.ensembles.chung_lu import ChungLu
from graphens.ensembles.erdos_renyi import Gnm, Gnp
from graphens.ensembles.grand_canonical import GrandCanonical
from graphens.ensembles.maxent_sbm import MaxEntSBM
from graphens.ensembles.maxent_weighted import MaxEntWeighted
from graphens.ensembles.microcanonical import Microcanonical
from graphens.ensembles.poisson_sbm import PoissonSBM
from graphens.ensembles.sbm import SBM
from graphens.ensembles.spins import Signs, Spins
from graphens.ensembles.trees import Trees
from graphens.ensembles.weighted import FixedStrengths, ShuffledWeights
from graphens.errors import ConvergenceWarning
from graphens.exact.enumeration import enumerate_graphs
from graphens.exact.transitions import transition_matrix
from graphens.exact.validation import validate
from graphens.fitting.comparison import compare
from graphens.fitting.fit import fit
from graphens.graph.convert import as_graph
from graphens.graph.graph import Graph
from graphens.io.files import read, read_all, write
from graphens.io.node_tables import read_blocks, read_degrees
from graphens.models.preferential import BarabasiAlbert
from graphens.results.provenance import Result as _Result
from graphens.results.saving import load
from graphens.samplers.chain import Chain
from graphens.thermodynamics.critical import critical_point
from graphens.thermodynamics.density import density_of_states
from graphens.thermodynamics.evolution import evolve
from graphens.thermodynamics.partition import log_partition
from graphens.thermodynamics.phase_table import phases
from graphens.thermodynamics.scanning import scan
from graphens.thermodynamics.tempering import temper
from graphens.version import __version__ as __version__

__all__ = [
    "SBM",
    "BarabasiAlbert",
    "Canonical",
    "Chain",
    "ChungLu",
    "ConvergenceWarning",
    "FixedStrengths",
    "Gnm",
    "Gnp",
    "GrandCanonical",
    "Graph",
    "MaxEntSBM",
    "MaxEntWeighted",
    "Microcanonical",
    "PoissonSBM",
    "ShuffledWeights",
    "Signs",
    "Spins",
    "Traits",
    "Trees",
    "as_graph",
    "compare",
    "construct",
    "cooccurrence",
    "critical_point",
    "density_of_states",
    "enumerate_graphs",
    "evolve",
    "fit",
    "load",
    "log_partition",
    "measure",
    "models",
    "motifs",
    "moves",
    "null_test",
    "observables",
    "phases",
    "plot",
    "read",
    "read_all",
    "read_blocks",
    "read_degrees",
    "rewire",
    "scan",
    "temper",
    "transition_matrix",
    "validate",
    "weights",
    "write",
]

_MODULES = construct, models, moves, observables, plot, weights
_fill_in(
    [globals()[name] for name in __all__]
    + [getattr(module, name) for module in _MODULES for name in module.__all__]
    + _Result.__subclasses__()
)
