"""Moves that change one or two spins or signs, and no edge."""

from graphens.compiler.intrinsics import at, wide
from graphens.compiler.jit import inline
from graphens.engine.edit import Edit
from graphens.engine.plugin import methods_and_names
from graphens.engine.setting import Setting
from graphens.engine.state import State
from graphens.engine.traits import KEPT, Traits, is_users
from graphens.moves.move import Move
from graphens.rng.generator import Rng


@inline
def other_value(graph: State, rng: Rng, spin: int) -> int:
    """Uniform among the values but this one."""
    values = graph.variables.values
    last = len(values) - 1
    if last == 1:
        return wide(values[0]) + wide(values[1]) - spin
    value = wide(values[at(rng.below(last))])
    return wide(values[at(last)]) if value == spin else value


class OfSpins(Move):
    traits = Traits(keeps=KEPT)
    edge_words = 0

    def check_setting(self, setting: Setting) -> None:
        if not (setting.variables and setting.variables.values):
            raise ValueError(f"{self} needs spins; give it as ge.Spins(base, weight, moves=...)")


class OfSigns(Move):
    traits = Traits(keeps=KEPT)
    edge_words = 0

    def check_setting(self, setting: Setting) -> None:
        if not (setting.variables and setting.variables.flips_signs):
            raise ValueError(f"{self} needs signs; give it as ge.Signs(base, weight, moves=...)")


def moved_by(move: Move) -> set[str]:
    """Of "edges", "spins" and "signs". For a user's move, those that its code names."""
    if not is_users(move):
        return {
            "spins"
            if isinstance(move, OfSpins)
            else "signs"
            if isinstance(move, OfSigns)
            else "edges"
        }
    names = methods_and_names(type(move), move.compiled_hooks)[1]
    kinds = {"add": "edges", "remove": "edges", "set_spin": "spins", "flip_sign": "signs"}
    return {kind for name, kind in kinds.items() if name in names}


class SpinFlip(OfSpins):
    """A uniform node takes another of the values, uniformly.

    See Also
    --------
    Spins, SpinExchange

    Notes
    -----
    Its Hastings ratio is 1. Under `Ising` or `Potts` it costs the degree of the node.

    One step in n + 1 proposes nothing. Without that, a chain that accepts every flip would
    alternate between even and odd numbers of spins up.

    References
    ----------
    {metropolis}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.Spins(ge.construct.circular(4), moves=ge.moves.SpinFlip()).sampler.moves
    {'SpinFlip': 1.0}
    """

    random_words = 1

    def propose(self, graph: State, rng: Rng, edit: Edit) -> float:
        u = rng.below(graph.n + 1)
        if u == graph.n:
            return 0.0
        edit.set_spin(u, other_value(graph, rng, wide(graph.spins[at(u)])))
        return 1.0


class SpinExchange(OfSpins):
    """Two uniform nodes exchange their spins. It keeps the number of nodes with each value.

    See Also
    --------
    Spins, SpinFlip

    Notes
    -----
    Its Hastings ratio is 1. Under `Ising` or `Potts` it costs the degrees of the two nodes.

    References
    ----------
    {kawasaki}

    Examples
    --------
    >>> import graphens as ge
    >>> spins = ge.Spins(ge.construct.circular(4), moves=ge.moves.SpinExchange())
    >>> len(ge.enumerate_graphs(spins))  # two of four spins are up
    6
    """

    def propose(self, graph: State, rng: Rng, edit: Edit) -> float:
        u, v = rng.below(graph.n), rng.below(graph.n)
        edit.set_spin(u, graph.spin(v))
        edit.set_spin(v, graph.spin(u))
        return 1.0 if graph.spin(u) != graph.spin(v) else 0.0


class SignFlip(OfSigns):
    """A uniform edge changes its sign. As in `SpinFlip`, one step in m + 1 proposes nothing.

    See Also
    --------
    Signs, SignExchange

    Notes
    -----
    Its Hastings ratio is 1, and it costs O(1) plus the cost of the weight.

    Examples
    --------
    >>> import graphens as ge
    >>> len(ge.enumerate_graphs(ge.Signs(ge.construct.circular(4), moves=ge.moves.SignFlip())))
    16
    """

    random_words = 1

    def propose(self, graph: State, rng: Rng, edit: Edit) -> float:
        row = rng.below(graph.m + 1)
        if row == graph.m:
            return 0.0
        edit.flip_sign(row)
        return 1.0


class SignExchange(OfSigns):
    """Two uniform edges exchange their signs. It keeps the number of negative edges.

    See Also
    --------
    Signs, SignFlip

    Notes
    -----
    Its Hastings ratio is 1, and it costs O(1) plus the cost of the weight.

    Examples
    --------
    >>> import graphens as ge
    >>> signs = ge.Signs(ge.construct.circular(4), moves=ge.moves.SignExchange())
    >>> len(ge.enumerate_graphs(signs))  # two of four edges are negative
    6
    """

    def propose(self, graph: State, rng: Rng, edit: Edit) -> float:
        if graph.m == 0:
            return 0.0
        first, second = rng.below(graph.m), rng.below(graph.m)
        edit.flip_sign(first)
        edit.flip_sign(second)
        return 1.0 if graph.variables.signs[at(first)] != graph.variables.signs[at(second)] else 0.0
