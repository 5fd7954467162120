"""The protocol of a move."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

from graphens.arguments import Array
from graphens.engine.edit import Edit
from graphens.engine.plugin import Plugin
from graphens.engine.setting import Setting
from graphens.engine.state import State
from graphens.graph.node_order import NodeOrder
from graphens.rng.generator import Rng


class Move(Plugin):
    r"""The base class of moves. Subclass it and write `propose`, which is compiled.

    Annotated attributes become the constructor's arguments. The manual's page on extending graphens
    has the whole protocol.

    See Also
    --------
    transition_matrix, Traits, weights.Weight

    Notes
    -----
    A proposal with the Hastings ratio r is accepted with the probability

    .. math::

        \min(1, r W' / W),

    where W and W' are the weights before and after. The chain corrects for the labelling.

    References
    ----------
    {metropolis, hastings}

    Examples
    --------
    >>> import graphens as ge
    >>> class Slide(ge.moves.Move):
    ...     def propose(self, graph, rng, edit):
    ...         row, u, v = graph.random_edge(rng)
    ...         edit.remove(row)
    ...         edit.add(u, (v + 2 * rng.below(2) - 1) % graph.n)
    ...         return 1.0
    >>> ensemble = ge.Canonical(10, 15, moves=Slide())
    """

    compiled_hooks = ("propose",)

    def propose(self, graph: State, rng: Rng, edit: Edit) -> float:
        """Describe one edit of the graph.

        The chain rejects an edit that leaves the space. Draw only from `rng`, and never draw again
        after a failure.

        Parameters
        ----------
        {chain.graph}
        rng : object
            The random numbers: ``rng.below(k)`` and ``rng.chance(p)``.
        edit : object
            Where to say what changes: ``edit.remove(row)`` and ``edit.add(u, v)``.

        Returns
        -------
        float
            The Hastings ratio: the probability of proposing the reverse over that of proposing this
            edit, with parallel edges, and the two ends of a loop, told apart. 0 if there is nothing
            to propose.
        """
        raise NotImplementedError

    def joined_to(self, order: NodeOrder) -> Move:
        """With whatever it was given by name put in the order of these nodes."""
        return self

    def check_setting(self, setting: Setting) -> None:
        """Refuse an ensemble in which this move makes no sense."""

    def arranged_edges(self, setting: Setting, edges: Array) -> Array:
        """The same edges, in the order of rows that this move relies on and keeps."""
        return edges

    def for_chain(self, setting: Setting, edges: Array) -> Move:
        """The move as one chain runs it, which starts from these rows."""
        return self


Moves: TypeAlias = Move | Sequence[Move | tuple[Move, float]]
