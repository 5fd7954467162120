"""Deterministic graphs: regular ones, those of points, and those made from others."""

from graphens.construct.derived import condensation, line_graph, predecessor_tree, union
from graphens.construct.proximity import geometric, nearest_neighbors
from graphens.construct.regular import circular, complete, lattice
from graphens.construct.triangulations import triangulation

__all__ = [
    "circular",
    "complete",
    "condensation",
    "geometric",
    "lattice",
    "line_graph",
    "nearest_neighbors",
    "predecessor_tree",
    "triangulation",
    "union",
]
