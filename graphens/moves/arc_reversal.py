"""A move for tournaments, where taking an arc away costs far more than turning it."""

from graphens.engine.edit import Edit
from graphens.engine.state import State
from graphens.engine.traits import EDGE_COUNT, Traits
from graphens.moves.move import Move
from graphens.rng.generator import Rng


class ArcReversal(Move):
    """A uniform arc changes its direction. It is its own reverse, so its Hastings ratio is 1."""

    traits = Traits(keeps=EDGE_COUNT)
    edge_words = 0b001

    def propose(self, graph: State, rng: Rng, edit: Edit) -> float:
        row = graph.random_end(rng)[0]
        u, v = graph.edge(row)
        edit.remove(row)
        edit.add(v, u)
        return 0.0 if u == v else 1.0
