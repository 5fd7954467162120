"""Several moves as one, each tried with its share of the steps."""

from typing import Any

from graphens.arguments import Array, real_number
from graphens.engine.edit import Edit
from graphens.engine.setting import Setting
from graphens.engine.state import State
from graphens.engine.traits import (
    BLOCK_COUNTS,
    KEPT,
    is_users,
    traits_of,
)
from graphens.moves.block import BlockSwap
from graphens.moves.guard import Guard
from graphens.moves.move import Move
from graphens.rng.generator import Rng

Shares = tuple[tuple[Move, float], ...]


class Mixture(Move):
    forwards_to = "first", "rest"

    first: Move
    rest: Move
    share: float

    def propose(self, graph: State, rng: Rng, edit: Edit) -> float:
        if rng.chance(self.share):
            return self.first.propose(graph, rng, edit)
        return self.rest.propose(graph, rng, edit)


def _demanded(setting: Setting) -> int:
    """As a place in `KEPT`."""
    return 2 if setting.degrees else int(setting.min_edges == setting.max_edges > 0)


def _kept(move: Move) -> int | None:
    return max((i for i in range(3) if KEPT[i] in traits_of(move).keeps), default=None)


def checked_shares(moves: Any, setting: Setting) -> Shares:
    """From a user's `moves`: one move, or a list of moves or of (move, share)."""
    shares = []
    for entry in moves if isinstance(moves, list | tuple) else [moves]:
        move, share = entry if isinstance(entry, list | tuple) and len(entry) == 2 else (entry, 1)
        _check_move(move, setting)
        if real_number(share, f"the share of {move}", minimum=0) > 0:
            shares.append((move, float(share)))
    if not shares:
        raise ValueError("moves must hold at least one move with a share above 0")
    if len(shares) > 1 and any(isinstance(move, BlockSwap) for move, _ in shares):
        raise ValueError("BlockSwap cannot be mixed with other moves; give it alone")
    return tuple(shares)


def _check_move(move: Any, setting: Setting) -> None:
    if not isinstance(move, Move):
        hint = f"; write {move.__name__}()" if isinstance(move, type) else ""
        raise TypeError(f"moves must be a move or a list of (move, share), not {move!r}{hint}")
    if type(move).propose is Move.propose and type(move).for_chain is Move.for_chain:
        raise TypeError(f"{type(move).__name__} needs a method propose(self, graph, rng, edit)")
    if (kept := _kept(move)) is not None and kept < _demanded(setting):
        what, other = ("degrees", "Canonical") if kept else ("edge count", "GrandCanonical")
        raise ValueError(f"{move} changes the {what}, which this ensemble fixes; use {other}")
    move.check_setting(setting)


def is_confined(shares: Shares, setting: Setting) -> bool:
    """Whether the moves are all known to keep something that the ensemble leaves free."""
    if all(BLOCK_COUNTS in traits_of(move).keeps for move, _ in shares):
        return False  # these are part of the law
    return all((_kept(move) or 0) > _demanded(setting) for move, _ in shares)


def mixed(shares: Shares, setting: Setting, edges: Array) -> tuple[Move, float, Move | None]:
    """As a chain runs them: the commonest move, its share, and the others as one."""
    parts = [(move.for_chain(setting, edges), share) for move, share in shares]
    parts = [(Guard(m, _demanded(setting)) if is_users(m) else m, share) for m, share in parts]
    (commonest, its_share), *rest = sorted(parts, key=lambda part: -part[1])
    others, total = None, 0.0
    for move, share in reversed(rest):
        total += share
        others = move if others is None else Mixture(move, others, share / total)
    return commonest, its_share / (its_share + total), others
