"""Figures. Each function draws on `ax`, or on a new one, and returns it."""

from graphens.plot.chains import animate, state_graph
from graphens.plot.distributions import (
    degree_distribution,
    frequencies,
    null_distribution,
    spectrum,
)
from graphens.plot.drawing import graph
from graphens.plot.explorer import explore
from graphens.plot.goodness import fit
from graphens.plot.null_curves import null_curve
from graphens.plot.phases import density_of_states, scan
from graphens.plot.scaling import collapse, evolution, landscape
from graphens.plot.series import autocorrelation, histogram, trace
from graphens.plot.shapes import motifs

__all__ = [
    "animate",
    "autocorrelation",
    "collapse",
    "degree_distribution",
    "density_of_states",
    "evolution",
    "explore",
    "fit",
    "frequencies",
    "graph",
    "histogram",
    "landscape",
    "motifs",
    "null_curve",
    "null_distribution",
    "scan",
    "spectrum",
    "state_graph",
    "trace",
]
