"""One fixed margin: its constraint, the move that keeps it, and its exact sampler."""

import numpy as np

from graphens.arguments import Array
from graphens.direct.exact import Exact
from graphens.direct.independent_edges.patches import rectangles
from graphens.direct.independent_edges.subsets import choose_pairs
from graphens.engine.edit import Edit
from graphens.engine.state import State
from graphens.engine.traits import EDGE_COUNT, Traits
from graphens.graph.batch import Batch
from graphens.laws.law import Law
from graphens.moves.move import Move
from graphens.observables.snapshot import Snapshot
from graphens.observables.statistic import Statistic
from graphens.rng.generator import Rng
from graphens.space import Space
from graphens.weights.within import Within

# For each, which end of an edge stays at its node, and the name of those degrees.
MARGINS = {
    "rows": (0, "the rows' degrees"),
    "columns": (1, "the columns' degrees"),
    "out": (0, "the out-degrees"),
    "in": (1, "the in-degrees"),
}


class _MarginGap(Statistic):
    """How far the nodes are from their numbers of first ends, or of second ends, summed."""

    side: int
    wanted: Array

    def value(self, graph: Snapshot) -> int:
        gaps = self.wanted.copy()
        for e in range(graph.m):
            gaps[graph.edges[e, self.side]] -= 1
        return np.abs(gaps).sum()

    def change(self, graph: State, u: int, v: int) -> float:
        node, degree = (v, graph.in_degree(v)) if self.side else (u, graph.out_degree(u))
        return 1 if degree >= self.wanted[node] else -1


class Margin(Within):
    """The weight that is 1 where each node has so many edge ends of one kind, and else 0."""

    def __init__(self, keep: str, edges: Array, n: int) -> None:
        self.side, self.words = MARGINS[keep]
        self.degrees = np.bincount(edges[:, self.side], minlength=n)
        super().__init__(_MarginGap(self.side, self.degrees), high=0)

    def __repr__(self) -> str:
        return f"({self.words} fixed)"

    def nodes(self, space: Space) -> range:
        """Those whose degrees are fixed."""
        return _ends(space)[self.side]

    def choices(self, space: Space) -> int:
        """How many nodes each of them can be joined to."""
        return len(_ends(space)[1 - self.side]) - (space.directed and not space.loops)


def _ends(space: Space) -> tuple[range, range]:
    return range(space.n_sources), range(space.first_target, space.n)


class FreeEndMove(Move):
    """The end of an edge that the margin leaves free moves to a uniform node."""

    traits = Traits(keeps=EDGE_COUNT)
    edge_words = 0b001
    free: int

    def propose(self, graph: State, rng: Rng, edit: Edit) -> float:
        row = graph.random_end(rng)[0]
        (u, v), w = graph.edge(row), graph.random_node(rng, self.free)
        edit.remove(row)
        edit.add(u if self.free else w, w if self.free else v)
        return 0.0 if w == (v if self.free else u) else 1.0


def lone_margin(law: Law) -> Margin | None:
    """If the law has nothing else to it."""
    is_plain = all(isinstance(move, FreeEndMove) for move, _ in law.moves or ())
    is_plain &= not (law.setting.pinned or law.setting.degrees or law.own_factors)
    return law.weight if is_plain and isinstance(law.weight, Margin) else None


class FreeEnds(Exact):
    method = "by letting each node of a fixed degree choose its neighbours uniformly"

    def __init__(self, space: Space, margin: Margin) -> None:
        self._space, self._margin, self.typical_edges = space, margin, margin.degrees.sum()

    def draw(self, rng: np.random.Generator, count: int) -> Batch:
        space, margin = self._space, self._margin
        nodes, choices = np.flatnonzero(margin.degrees), margin.choices(space)
        counts = np.tile(margin.degrees[nodes], (count, 1))
        if space.multi and space.labeling == "stub":
            own = np.repeat(np.tile(nodes, count), counts.ravel())
            other = rng.integers(max(choices, 1), size=len(own))
        else:
            own, other = choose_pairs(rectangles(nodes, 1, 0, choices), counts, space.multi, rng)[
                0
            ].T
        other += _ends(space)[1 - margin.side].start
        other += (space.directed and not space.loops) & (other >= own)
        edges = np.column_stack([other, own] if margin.side else [own, other]).astype(np.int32)
        return Batch(self.template, edges, counts[0].sum() * np.arange(count + 1))
