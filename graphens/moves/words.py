"""Moves as a paper names them."""

from graphens.engine.traits import is_users
from graphens.moves.move import Move
from graphens.results.provenance import cited

# By class: the words, and their sources.
_MOVES = {
    "AddRemove": ("additions and removals of single edges", "graphgen"),
    "BlockJump": ("moves of an edge within its pair of blocks",),
    "BlockSwap": ("double-edge swaps within blocks", "joint_degrees"),
    "DyadSwap": ("double-edge swaps that keep reciprocated pairs together", "motifs"),
    "EdgeJump": ("moves of an edge to a random pair of nodes",),
    "FreeEndMove": ("rewirings of the unconstrained end of an edge",),
    "GlobalFlip": ("global exchanges of two spin values",),
    "GuidedAddRemove": ("additions and removals of single edges, guided to likely pairs",),
    "Handover": ("transfers of several edges between hubs",),
    "PreferentialTMove": ("rewirings of an edge end to a node chosen by its degree",),
    "Regraft": ("prune-and-regraft moves",),
    "Rotation": ("cyclic exchanges of the ends of three or more edges",),
    "SignExchange": ("exchanges of the signs of two edges",),
    "SignFlip": ("single sign flips",),
    "SpinExchange": ("spin exchanges", "kawasaki"),
    "SpinFlip": ("single spin flips",),
    "TMove": ("rewirings of one edge end", "graphgen"),
    "TriadToggle": ("closings and openings of triangles",),
    "TriangleLoops": ("exchanges of a triangle with three loops", "triangle_loops"),
    "TriangleReversal": ("reversals of directed triangles", "triangle_reversal"),
    "Wolff": ("single-cluster updates", "wolff"),
    "XMove": ("double-edge swaps", "edge_swaps"),
}


def move_in_words(move: Move) -> str:
    names = (cls.__name__.lstrip("_") for cls in type(move).__mro__)
    if is_users(move) or not (name := next(filter(_MOVES.__contains__, names), None)):
        return f"our own move “{type(move).__name__}”"
    words, *sources = _MOVES[name]
    return words + cited(*sources)
