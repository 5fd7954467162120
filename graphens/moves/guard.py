"""The checks that stand between a user's move and the engine, which checks no bounds."""

import math

from graphens.compiler.intrinsics import unlikely, wrap_add, wrap_multiply
from graphens.compiler.jit import inline
from graphens.engine.edit import Edit
from graphens.engine.spins import INCIDENCE, are_allowed
from graphens.engine.state import State
from graphens.engine.traits import (
    DEGREES,
    EDGE_COUNT,
    KEPT,
)
from graphens.moves.move import Move
from graphens.rng.generator import Rng

_EDGE_COUNT, _DEGREES = KEPT.index(EDGE_COUNT), KEPT.index(DEGREES)
_ODD = 1_000_003


@inline
def _mark(u: int, v: int, directed: bool) -> int:
    """Summed over edges, this depends on the degrees alone, and nearly any change alters it."""
    return wrap_add(wrap_multiply(u, u + _ODD), wrap_multiply(v, v + _ODD * (1 - 2 * directed)))


@inline
def _is_exchange(graph: State, edit: Edit) -> bool:
    if edit.n_removed() != 2 or edit.n_added() != 2:
        return False
    (a, d), (c, b) = edit.added(0), edit.added(1)
    (p, q), (r, s) = graph.edge(edit.rows[0]), graph.edge(edit.rows[1])
    if graph.oriented:
        return a == p and b == q and c == r and d == s and a != c and b != d
    keeps_ends = a + b == p + q and c + d == r + s and (a - p) * (a - q) | (c - r) * (c - s) == 0
    return keeps_ends and a != c and b != d


class Guard(Move):
    edge_words, forwards_to = 0, ("move",)

    move: Move
    must_keep: int

    def propose(self, graph: State, rng: Rng, edit: Edit) -> float:
        if graph.max_edges == 0 and not len(graph.spins):
            return 0.0
        ratio = float(self.move.propose(graph, rng, edit))
        if unlikely(not 0 <= ratio < math.inf):
            raise ValueError("a move's Hastings ratio must be finite and not negative or NaN")
        edit.declare_exchange(ratio > 0 and _is_exchange(graph, edit))
        if ratio == 0 or not are_allowed(graph.variables, graph.spins, edit):
            return 0.0
        if unlikely(edit.n_changes() > 0 and not graph.keeps & INCIDENCE):
            raise TypeError(
                "call set_spin and flip_sign in propose, or in a function that it names"
            )
        marks = 0
        for k in range(edit.n_removed()):
            if edit.rows[k] < 0:
                return 0.0
            u, v = graph.edge(edit.rows[k])
            marks = wrap_add(marks, wrap_multiply(_mark(u, v, graph.directed), -1))
        for k in range(edit.n_added()):
            u, v = edit.added(k)
            if unlikely(not (0 <= u < graph.n_sources and graph.first_target <= v < graph.n)):
                raise IndexError(
                    "a move added an edge at a node that does not exist, or a bipartite edge "
                    "that does not run from the first side to the second"
                )
            marks = wrap_add(marks, _mark(u, v, graph.directed))
        if unlikely(self.must_keep >= _EDGE_COUNT and edit.n_added() != edit.n_removed()):
            raise ValueError("a move changed the number of edges, which this ensemble fixes")
        if unlikely(self.must_keep == _DEGREES and marks != 0):
            raise ValueError("a move changed a degree, which this ensemble fixes")
        return ratio
