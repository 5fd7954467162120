"""Moves: each proposes a small edit. Pass one, or a list of (move, share), as `moves=`."""

from graphens.moves.add_remove import AddRemove
from graphens.moves.block import BlockJump, BlockSwap
from graphens.moves.move import Move
from graphens.moves.preferential import Handover, PreferentialTMove
from graphens.moves.spins import SignExchange, SignFlip, SpinExchange, SpinFlip
from graphens.moves.t_move import EdgeJump, TMove
from graphens.moves.triad import TriadToggle
from graphens.moves.triangle import TriangleLoops, TriangleReversal
from graphens.moves.x_move import Rotation, XMove

__all__ = [
    "AddRemove",
    "BlockJump",
    "BlockSwap",
    "EdgeJump",
    "Handover",
    "Move",
    "PreferentialTMove",
    "Rotation",
    "SignExchange",
    "SignFlip",
    "SpinExchange",
    "SpinFlip",
    "TMove",
    "TriadToggle",
    "TriangleLoops",
    "TriangleReversal",
    "XMove",
]
