"""One step of a chain, for people to read."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from graphens.arguments import Array
from graphens.engine.edit import FLIP, MAX_EDIT
from graphens.engine.recording import Recording
from graphens.graph.configuration import Microstate
from graphens.graph.graph import Graph

Edge = tuple[int, int]
_SHOWN = 8


@dataclass(frozen=True, repr=False)
class Step:
    """What one step of a chain proposed, and what came of it.

    Attributes
    ----------
    number : int
        The place of the step in its chain, from 1.
    removed, added : tuple of (int, int)
        The edges to take out, and to put in. After a detour through forbidden graphs, the net
        change.
    probability : float
        The probability that it would be accepted. It is 0 for a proposal that leaves the space or
        changes nothing, and NaN after a detour.
    accepted : bool
        Whether it was.
    spins : tuple of (int, int)
        A (node, new spin) for each spin that it sets.
    signs : tuple of (int, int)
        The edges whose sign it flips.

    See Also
    --------
    Chain.explain

    Examples
    --------
    >>> import graphens as ge
    >>> step = ge.Canonical(10, 15).chain(seed=1).explain()
    >>> len(step.removed), len(step.added)
    (1, 1)
    """

    number: int
    removed: tuple[Edge, ...]
    added: tuple[Edge, ...]
    probability: float
    accepted: bool
    spins: tuple[tuple[int, int], ...] = ()
    signs: tuple[Edge, ...] = ()

    @property
    def edit(self) -> str:
        """The proposal in words."""
        spins = [f"{u} to {s}" for u, s in self.spins[:_SHOWN]] + (
            ["..."] if len(self.spins) > _SHOWN else []
        )
        lists = {"remove": self.removed, "add": self.added, "flip the sign of": self.signs}
        words = [f"{verb} {' '.join(map(str, e))}" for verb, e in lists.items() if e]
        return ", ".join(words + ([f"set the spin of {', '.join(spins)}"] if spins else []))

    def __repr__(self) -> str:
        fate = f"probability {self.probability:.4g}, {'accepted' if self.accepted else 'rejected'}"
        return f"step {self.number}: {self.edit or 'nothing'}; {fate}"


def told_on(
    recording: Recording, changes: Array | None, before: Array, number: int, accepted: bool
) -> Step:
    """See `note_proposal`. `before` is the edge array as it was."""
    removed, added, *words, count = recording.marks.tolist()
    rows = dict.fromkeys(row for row in words[:removed] if row >= 0)
    ends = words[MAX_EDIT : MAX_EDIT + 2 * added] if len(before) or not removed else []
    made = [] if changes is None else changes[: 2 * count].reshape(-1, 2).tolist()
    return Step(
        number,
        _pairs(before[list(rows)]),
        tuple(zip(ends[::2], ends[1::2])),
        float(recording.probabilities[0]),
        accepted,
        tuple((u, s) for u, s in made if s != FLIP),
        _pairs(before[[row for row, s in made if s == FLIP and row >= 0]]),
    )


def _pairs(rows: Array) -> tuple[Edge, ...]:
    return tuple((a, b) for a, b in rows.tolist())


def detour_between(template: Graph, before: Microstate, after: Microstate, number: int) -> Step:
    old, new = (
        Counter(_pairs(rows if template.directed else np.sort(rows, axis=1)))
        for rows in (before.edges, after.edges)
    )
    removed, added = tuple((old - new).elements()), tuple((new - old).elements())
    turned = tuple(
        (int(u), int(after.spins[u])) for u in np.flatnonzero(before.spins != after.spins)
    )
    flipped = _pairs(before.edges[np.flatnonzero(before.signs != after.signs)])
    is_moved = bool(removed or added or turned or flipped)
    return Step(number, removed, added, math.nan, is_moved, turned, flipped)
