"""The moves that reach every graph of each ensemble."""

from graphens.graph.graph import Graph
from graphens.laws.law import Law
from graphens.moves import AddRemove, EdgeJump, Rotation, TMove, TriangleLoops, XMove
from graphens.moves.mixture import Shares
from graphens.moves.triangle import reversal_of_stuck_triangles
from graphens.moves.weighted_add_remove import WeightedAddRemove
from graphens.samplers.starts.allowed_degrees import has_slack
from graphens.space import Space
from graphens.weights.base import Forbids


def _has_stuck_triangles(space: Space) -> bool:
    """Whether X-moves alone can miss graphs of this space."""
    return not space.loops if space.directed else space.loops and not space.multi


def triangle_moves(space: Space, graph: Graph) -> Shares:
    """What X-moves need beside them to reach all graphs with the degrees of this one."""
    if not _has_stuck_triangles(space):
        return ()
    if not space.directed:
        return ((TriangleLoops(), 0.05),)
    if space.multi:
        return ((Rotation(3), 0.05),)
    reversal = reversal_of_stuck_triangles(graph)
    return ((reversal, 0.1),) if reversal else ()


def default_moves(law: Law, also_forbidden: Forbids = Forbids.NOTHING) -> Shares:
    if law.setting.is_fixed:
        return ()
    forbids = law.forbids | also_forbidden
    if not law.pairs:
        return _moves(law, forbids)
    # Alone, independent edges come and go freely. Beside other zeros, their own are obstacles.
    return tuple(
        (WeightedAddRemove(law.space, law.member) if type(move) is AddRemove else move, share)
        for move, share in _moves(law, forbids and forbids | Forbids.EDGES)
    )


def _moves(law: Law, forbids: Forbids) -> Shares:
    setting, space = law.setting, law.space
    obstacles = bool(setting.pinned or forbids & Forbids.EDGES)
    rings: Shares = ((Rotation(), 0.1),) if obstacles else ()
    if setting.degrees:
        return ((XMove(), 1.0), *triangle_moves(space, law.member), *rings)

    moves: Shares = ((TMove(), 1.0),)
    is_open = space.loops and space.multi and forbids == Forbids.DEGREES and not obstacles
    if is_open and has_slack(setting, law.factors):
        forbids = Forbids.NOTHING  # any end can then go to any node, in some order
    if obstacles or forbids or (space.directed and space.n == 2 and not space.loops):
        moves += ((EdgeJump(), 0.1),)
    if forbids:  # zeros can freeze every move that changes a degree
        moves += ((XMove(), 0.1), *rings)
        if _has_stuck_triangles(space) and not rings:
            moves += ((Rotation(3), 0.05),)
    if setting.min_edges == setting.max_edges:
        return moves
    return ((AddRemove(), 1.0), *(moves if forbids else ()))
