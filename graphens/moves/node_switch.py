"""Switching: the move between the copies of a balanced state."""

from graphens.engine.edit import Edit
from graphens.engine.state import State
from graphens.moves.spins import OfSigns
from graphens.rng.generator import Rng


class NodeSwitch(OfSigns):
    """All edges at a uniform node change their signs, which keeps the product around every cycle.

    It is its own reverse, so its Hastings ratio is 1.
    """

    def propose(self, graph: State, rng: Rng, edit: Edit) -> float:
        lists, u = graph.variables.incidence, rng.below(graph.n)
        place, stop = lists.first(u), lists.stop(u)
        while place != stop:
            if lists.neighbor(place, graph.ends) != u:  # a loop would flip twice
                edit.flip_sign(lists.end(place) >> 1)
            place = lists.following(place)
        return 1.0 if edit.n_changes() else 0.0
