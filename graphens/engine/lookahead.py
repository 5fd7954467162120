"""Prefetching for steps that are still to come. It changes no result, only the speed.

Every step starts on a multiple of a stride, so the words of later steps are known. Far ahead,
the edges that they will pick are fetched. Nearer, the move runs on the side, and the buckets
and degrees that its edit will touch are fetched. This serves users' moves as it does ours.
"""

from typing import Any

from graphens.compiler.intrinsics import at, lesser, multiply_high, prefetch, scratch, unlikely
from graphens.compiler.jit import inline
from graphens.compiler.reference import reference
from graphens.engine.edit import MAX_EDIT, MAX_ENDS, Edit
from graphens.engine.plugin import edge_words_of
from graphens.engine.rules import look_up_removed
from graphens.engine.spins import fetch_edit, fetch_end
from graphens.engine.state import DEGREES, NEIGHBORS, State
from graphens.rng.generator import LIMIT, MODE, PEEKING, POSITION, RING, Rng, as_uniform, generate

_NEAR, _FAR = 10, 22  # steps ahead
_HOPS, _STEPS_PER_HOP = 4, 4  # round a node, within `_FAR`

# A state that fits the fastest caches gains nothing.
MIN_BYTES = 640_000


@inline
def start_step(rng: Rng, stride: int) -> int:
    position = (rng.cursor[POSITION] + stride - 1) & -stride
    rng.cursor[POSITION] = position
    return position


@inline
def fetch_edges(state: State, move: Any, spent: int, stride: int, rng: Rng) -> None:
    """`spent` is the number of words that a step uses up before it calls the move."""
    edge_words = edge_words_of(move) << spent
    position = rng.cursor[POSITION]
    if unlikely(position + (_FAR + 1) * stride > rng.cursor[LIMIT]):
        rng.cursor[LIMIT] = generate(rng.words, rng.core, position + (_FAR + 1) * stride)
    for offset in range(stride):
        if edge_words >> offset & 1:
            word = rng.words[at((position + _FAR * stride + offset) & (RING - 1))]
            end = 2 * state.pinned + multiply_high(word, 2 * state.n_movable())
            prefetch(state.ends, end)
            fetch_end(state.variables, state.keeps, end)


@inline
def fetch_nodes(state: State, spent: int, stride: int, rng: Rng) -> None:
    """On a fixed graph a move's first word is likely to pick a node, as `SpinFlip`'s does."""
    position = rng.cursor[POSITION] + spent
    if unlikely(position + (_FAR + 1) * stride > rng.cursor[LIMIT]):
        rng.cursor[LIMIT] = generate(rng.words, rng.core, position + (_FAR + 1) * stride)
    far = multiply_high(rng.words[at((position + _FAR * stride) & (RING - 1))], state.n + 1)
    near = multiply_high(rng.words[at((position + _NEAR * stride) & (RING - 1))], state.n + 1)
    state.variables.incidence.fetch(far, near)
    prefetch(state.spins, near)


@inline
def fetch_rings(state: State, share: float, stride: int, rng: Rng) -> None:
    """On a graph that moves, a flip follows links round its node. They are fetched hop by hop.

    A step whose first word is above `share` is likely to be a flip, and its third picks the node.
    """
    for hops in range(_HOPS + 1):
        position = rng.cursor[POSITION] + (_HOPS + 1 - hops) * _STEPS_PER_HOP * stride
        is_flip = as_uniform(rng.words[at(position & (RING - 1))]) >= share
        u = multiply_high(rng.words[at((position + 2) & (RING - 1))], state.n + 1)
        state.variables.incidence.fetch_around(lesser(u, state.n - 1) * is_flip, hops, state.ends)


@inline
def look_ahead(state: State, move: Any, spent: int, stride: int, rng: Rng) -> None:
    position = rng.cursor[POSITION]
    peek = reference(Rng(rng.words, rng.core, scratch(3), rng.script))
    peek.cursor[POSITION] = peek.cursor[LIMIT] = position + _NEAR * stride + spent
    peek.cursor[MODE] = PEEKING
    old, new, places = scratch(MAX_ENDS), scratch(MAX_ENDS), scratch(MAX_ENDS)
    edit = reference(Edit(scratch(6), scratch(MAX_EDIT), old, new, places, state.changes))
    edit.sizes[0] = edit.sizes[1] = edit.sizes[2] = edit.sizes[3] = 0
    ratio = move.propose(state, peek, edit)
    if edit.is_exchange() or (ratio > 0 and look_up_removed(state, edit)):
        for k in range(edit.n_removed()):
            u, v = edit.removed(k)
            _fetch_pair(state, u, v)
        for k in range(edit.n_added()):
            u, v = edit.added(k)
            _fetch_pair(state, u, v)
        fetch_edit(state.variables, state.keeps, edit)


@inline
def _fetch_pair(state: State, u: int, v: int) -> None:
    if state.has_index:
        state.pairs.fetch(u, v, state.directed)
    if state.keeps & DEGREES:
        prefetch(state.degrees, u)
        prefetch(state.degrees, v)
    if state.keeps & NEIGHBORS:
        prefetch(state.adjacency.lists, 3 * u)
        prefetch(state.adjacency.lists, 3 * v)
