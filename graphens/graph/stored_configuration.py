"""How saved chains and checkpoints hold a configuration: as one array of 32-bit rows.

The rows (u, v) of the edges come first, then a row (-1, spin) for each spin, and then a row
(-2, sign) for each sign.
"""

from typing import Any

import numpy as np

from graphens.arguments import Array
from graphens.graph.configuration import Microstate

_TAGS = -1, -2


def to_rows(state: Microstate) -> Array:
    tagged = (
        np.column_stack([np.full(len(values), tag), values])
        for tag, values in zip(_TAGS, (state.spins, state.signs))
    )
    return np.concatenate([state.edges, *tagged], dtype=np.int32, casting="unsafe")


def from_rows(rows: Array) -> Microstate:
    m, stop = (np.count_nonzero(rows[:, 0] > tag) for tag in _TAGS)
    return Microstate(rows[:m], rows[m:stop, 1], rows[stop:, 1])


def with_microstates(saved: Any) -> Any:
    """The state of a job as it was read from a file, with each such array turned back."""
    if isinstance(saved, np.ndarray):
        return from_rows(saved) if saved.dtype == np.int32 and saved.shape[1:] == (2,) else saved
    if isinstance(saved, dict):
        return {key: with_microstates(value) for key, value in saved.items()}
    if isinstance(saved, list | tuple):
        return type(saved)(map(with_microstates, saved))
    return saved
