"""How much of an earlier state is left."""

from __future__ import annotations

from typing import Any

import numpy as np

from graphens.arguments import Array, one_of, whole_number
from graphens.engine.setting import StateVariables
from graphens.graph.batch import Batch
from graphens.graph.configuration import Microstate
from graphens.graph.graph import pair_keys
from graphens.graph.labeling import edge_marks


class Overlap:
    """A two-time correlation, for `evolve`: how much of the state after `since` steps is left.

    For edges it is the share of those edges that are still there. For spins of two values, and for
    signs, it is the mean of s(t) s(since) with s = ±1. For q values it is (q a - 1)/(q - 1), where
    a is the share of nodes that have their earlier spin. Before `since` it is NaN.

    Parameters
    ----------
    since : int, default 0
        The waiting time, in attempted moves.
    of : {"edges", "spins", "signs"}, optional
        By default the spins if there are any, else signs that move, else the edges.

    See Also
    --------
    evolve, plot.evolution

    Examples
    --------
    >>> import graphens as ge
    >>> left = {"left": ge.observables.Overlap()}
    >>> run = ge.evolve(ge.Canonical(100, 50), left, [0, 1], replicas=2, seed=1)
    >>> run["left"].mean.tolist()
    [1.0, 0.98]
    """

    def __init__(self, since: int = 0, of: str | None = None) -> None:
        self.since = whole_number(since, "since")
        self.of = None if of is None else one_of(of, "of", ("edges", "spins", "signs"))
        self.__name__ = repr(self)

    def __repr__(self) -> str:
        return f"Overlap(since={self.since}" + (f", of={self.of!r}" if self.of else "") + ")"

    def __call__(self, graph: Any) -> float:
        raise ValueError("Overlap compares two times of one chain; give it to ge.evolve")


def overlap_kind(overlap: Overlap, variables: StateVariables | None) -> str:
    has = {
        "spins": variables and variables.values,
        "signs": variables and variables.flips_signs,
        "edges": True,
    }
    kind = overlap.of or next(kind for kind in has if has[kind])
    if not has[kind]:
        raise ValueError(f"{overlap} needs {kind}; evolve ge.{kind.title()}(base, weight)")
    return kind


def overlaps(
    kind: str, variables: StateVariables | None, earlier: Microstate, batch: Batch
) -> Array:
    """Of each graph with that configuration."""
    edges, spins, signs = earlier.edges, earlier.spins, earlier.signs
    if kind == "edges":
        directed = batch.template.directed
        marks = edge_marks if len(np.unique(pair_keys(edges, directed))) < len(edges) else pair_keys
        then, left = marks(edges, directed), []
        for graph in batch:
            now = np.sort(marks(graph.edges, directed))
            left.append(np.count_nonzero(now.searchsorted(then, "right") - now.searchsorted(then)))
        return np.array(left) / (len(edges) or np.nan)
    assert variables
    q = len(variables.values) if kind == "spins" else 2
    then, later = (spins, batch.all_spins()) if kind == "spins" else (signs, batch.all_signs())
    return (q * (later.reshape(len(batch), -1) == then).mean(axis=1) - 1) / (q - 1)
