"""How saved chains and checkpoints hold a configuration: as one array of 32-bit rows.

The rows (u, v) of the edges come first, then a row (-1, spin) for each spin, and then a row
(-2, sign) for each sign. Last, each bond has two rows (-3, word), which hold its 64 bits.
"""

from typing import Any

import numpy as np

from graphens.arguments import Array
from graphens.graph.configuration import Microstate

_TAGS = -1, -2, -3


def to_rows(state: Microstate) -> Array:
    words = np.ascontiguousarray(state.bonds, "<f8").view("<i4")
    tagged = (
        np.column_stack([np.full(len(values), tag), values])
        for tag, values in zip(_TAGS, (state.spins, state.signs, words))
    )
    return np.concatenate([state.edges, *tagged], dtype=np.int32, casting="unsafe")


def from_rows(rows: Array) -> Microstate:
    edges, *parts = np.split(rows, [np.count_nonzero(rows[:, 0] > tag) for tag in _TAGS])
    spins, signs, words = (part[:, 1] for part in parts)
    return Microstate(edges, spins, signs, words.astype("<i4").view("<f8"))


def with_microstates(saved: Any) -> Any:
    """The state of a job as it was read from a file, with each such array turned back."""
    if isinstance(saved, np.ndarray):
        return from_rows(saved) if saved.dtype == np.int32 and saved.shape[1:] == (2,) else saved
    if isinstance(saved, dict):
        return {key: with_microstates(value) for key, value in saved.items()}
    if isinstance(saved, list | tuple):
        return type(saved)(map(with_microstates, saved))
    return saved
