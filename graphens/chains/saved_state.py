"""A chain's state as arrays."""

from collections.abc import Mapping

import numpy as np

from graphens.arguments import Array
from graphens.engine.indexes.neighbors import SIZE, START
from graphens.engine.state import ACCEPTED, NEIGHBORS, ORDER, STEPS, State
from graphens.rng.generator import GENERATED, LIMIT, POSITION, Rng


def _neighbor_places(state: State) -> Array:
    """Where in the pool each node's neighbours lie. Their order is part of a move's choice."""
    starts, sizes = state.adjacency.lists[:, START], state.adjacency.lists[:, SIZE]
    return np.arange(sizes.sum()) + np.repeat(starts - np.cumsum(sizes) + sizes, sizes)


def random_state(rng: Rng) -> dict[str, Array]:
    return {
        "random_words": rng.words.copy(),
        "random_core": rng.core.copy(),
        "random_position": rng.cursor[[POSITION]],
    }


def restore_random_state(saved: Mapping[str, Array], rng: Rng) -> None:
    rng.words[:], rng.core[:] = saved["random_words"], saved["random_core"]
    rng.cursor[POSITION], rng.cursor[LIMIT] = saved["random_position"][0], rng.core[GENERATED]


def state_of(state: State, rng: Rng) -> dict[str, Array]:
    """All but the microstate."""
    return {
        **random_state(rng),
        "moves": state.counters[[ACCEPTED, STEPS]],
        "neighbors": state.adjacency.pool[_neighbor_places(state)],
    }


def restore(saved: Mapping[str, Array], state: State, rng: Rng) -> None:
    """`state` has just been built from the saved edges."""
    state.counters[[ACCEPTED, STEPS]] = saved["moves"]
    restore_random_state(saved, rng)
    was_listed = len(saved["neighbors"]) or state.keeps & ORDER  # some indexes need no lists
    if state.keeps & NEIGHBORS and was_listed:
        places = _neighbor_places(state)
        owners = np.repeat(np.arange(state.n), state.adjacency.lists[:, SIZE]) << 32
        built, stored = owners | state.adjacency.pool[places], owners | saved["neighbors"]
        if not np.array_equal(np.sort(built), np.sort(stored)):
            raise ValueError("the saved neighbours do not match the saved edges")
        state.adjacency.pool[places] = saved["neighbors"]
