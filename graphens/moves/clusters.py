"""Moves that turn many spins at once. The weight evaluates them like any other edit."""

import math

import numpy as np

from graphens.compiler.intrinsics import at, shift_right, wide, wrap_add
from graphens.engine.edit import Edit
from graphens.engine.spins import LOG_RATIO
from graphens.engine.state import State
from graphens.moves.spins import OfSpins, other_value
from graphens.rng.generator import Rng, is_scripted, mix, next_word

_OUTSIDE, _WAITING, _TURNED = range(3)


class GlobalFlip(OfSpins):
    """Two of the values change places on all nodes. Without a field that costs no weight."""

    def propose(self, graph: State, rng: Rng, edit: Edit) -> float:
        values = graph.variables.values
        a = wide(values[at(rng.below(len(values)))])
        b = other_value(graph, rng, a)
        for u in range(graph.n):
            if graph.spin(u) == a or graph.spin(u) == b:
                edit.set_spin(u, a + b - graph.spin(u))
        return 1.0 if edit.n_changes() else 0.0


class Wolff(OfSpins):
    """A cluster grows over satisfied edges between two values, which then change places on it.

    With the couplings of the weight, the Hastings ratio cancels the change in ln W, and nothing is
    rejected. A field, or any other factor, is left for the Metropolis test.
    """

    def __init__(self, n: int, ising: float, potts: float) -> None:
        self.ising, self.potts = ising, potts
        self.marks = np.zeros(n, np.int8)
        self.totals = np.zeros(2)  # clusters, and their nodes

    def propose(self, graph: State, rng: Rng, edit: Edit) -> float:
        lists, spins, marks, found = (
            graph.variables.incidence,
            graph.spins,
            self.marks,
            edit.changes,
        )
        root = rng.below(graph.n)
        a = graph.spin(root)
        b = other_value(graph, rng, a)
        edit.set_spin(root, b)
        bond = self.potts + self.ising * ((a - b) * (a - b)) / 2  # gained where the ends agree
        probability = -math.expm1(-abs(bond))
        # Each end has a random number of its own, so the order of the lists does not matter.
        key, below = 0 if is_scripted(rng) else next_word(rng), wide(probability * 2.0**62)
        marks[at(root)], size, done, lost = _WAITING, 1, 0, 0
        while done < size:
            u = found[at(2 * done)]
            turned = found[at(2 * done + 1)] = a + b - spins[at(u)]
            wanted = a + b - turned if bond > 0 else turned
            place, stop = lists.first(u), lists.stop(u)
            while place != stop:
                w = lists.neighbor(place, graph.ends)
                mark, spin = marks[at(w)], wide(spins[at(w)])
                gap = wide(spin == wanted) - wide(spin == a + b - wanted)
                lost += gap * (1 - 2 * wide(mark == _TURNED)) * wide(w != u)
                joins = (mark == _OUTSIDE) & (spin == wanted)
                if is_scripted(rng):
                    joins = joins and rng.chance(probability)
                else:
                    joins &= shift_right(mix(wrap_add(key, lists.end(place))), 2) < below
                found[at(2 * size)], marks[at(w)] = w, mark + joins
                size, place = size + joins, lists.following(place)
            marks[at(u)], done = _TURNED, done + 1
        for k in range(size):
            marks[at(found[at(2 * k)])] = _OUTSIDE
        edit.sizes[3], graph.variables.log_ratio[0] = size, abs(bond) * lost
        self.totals[0] += 1
        self.totals[1] += size
        return 1.0

    @classmethod
    def extra_needs(cls) -> int:
        return LOG_RATIO
