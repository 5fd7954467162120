"""The move that changes the number of edges."""

from graphens.engine.edit import Edit
from graphens.engine.state import State
from graphens.engine.traits import NOTHING, Traits
from graphens.moves.move import Move
from graphens.rng.generator import Rng


class AddRemove(Move):
    """With equal probability, join two uniform nodes or remove a uniform edge.

    See Also
    --------
    GrandCanonical, TriadToggle

    Notes
    -----
    To add an edge to m others that can move has the Hastings ratio

    .. math::

        r = N / (m + 1),

    where N is n²/2; or n² if directed, and rows × columns if bipartite. It costs O(1).

    References
    ----------
    {graphgen}

    Examples
    --------
    >>> import graphens as ge
    >>> chain = ge.GrandCanonical(10, mu=0, moves=ge.moves.AddRemove()).chain(seed=1)
    >>> chain.step(1000).graph.m > 0
    True
    """

    traits = Traits(keeps=NOTHING)
    edge_words = 0b010

    def propose(self, graph: State, rng: Rng, edit: Edit) -> float:
        pairs = float(graph.n_sources) * (graph.n - graph.first_target)
        pairs *= 1.0 if graph.oriented else 0.5
        if rng.below(2):
            edit.add(graph.random_node(rng, 0), graph.random_node(rng, 1))
            return pairs / (graph.n_movable() + 1)
        edit.remove(graph.random_end(rng)[0])
        return graph.n_movable() / max(pairs, 0.5)
