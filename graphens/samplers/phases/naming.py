"""Naming a phase for what its graphs are, wherever its trial chain started."""

from collections.abc import Sequence

import numpy as np

from graphens.arguments import Array
from graphens.graph.configuration import Microstate
from graphens.graph.graph import pair_keys
from graphens.laws.law import Law
from graphens.samplers.phases.candidates import Candidate
from graphens.samplers.phases.patterns import clique_name

DISORDERED = "the disordered phase"
# A graph counts as a pattern with defects if they differ by less than this share. It decides only
# names, and which trial states are too alike to run both.
_DEFECTS = 0.2


def resemble(ours: Array, theirs: Array) -> bool:
    """Whether two sorted lists of degrees nearly agree."""
    return bool(abs(ours - theirs).sum() <= _DEFECTS * max(ours.sum(), theirs.sum()))


def is_rigid(law: Law, earlier: Microstate, later: Microstate) -> bool:
    """Whether a chain has kept nearly all its edges, as it does in an ordered phase."""
    old, new = (pair_keys(state.edges, law.space.directed) for state in (earlier, later))
    return len(old) > 0 and bool(np.isin(old, new).mean() > 1 - _DEFECTS)


def name_of(law: Law, state: Microstate, trials: Sequence[Candidate]) -> str | None:
    """`trials` has the best first. None if the state is like nothing that has a name."""
    edges, log = state.edges, law.log_weight(state)
    built = [(x.name, x.state, x.log) for x in trials if x.state is not None]
    if law.setting.degrees or law.setting.variables:  # degrees cannot tell these states apart
        gaps = [(abs(log - own), name) for name, _, own in built if _is_close(log, own)]
        return min(gaps)[1] if gaps else None
    if name := _clique_or_hub(law, edges):
        return name
    ours = _degrees(law, edges)
    alike = (name for name, own, _ in built if resemble(ours, _degrees(law, own.edges)))
    return next(alike, None)


def _is_close(log: float, other: float) -> bool:
    return abs(log - other) <= _DEFECTS * abs(other)


def _degrees(law: Law, edges: Array) -> Array:
    ends = edges.T if law.space.directed else [edges.ravel()]
    return np.concatenate([np.sort(np.bincount(side, minlength=law.space.n)) for side in ends])


def _clique_or_hub(law: Law, edges: Array) -> str | None:
    """These are read off the graph, since a chain may have changed their size."""
    space = law.space
    degrees = np.bincount(edges.ravel(), minlength=space.n)
    if space.multi or not len(edges):
        return None
    in_core = degrees >= degrees.max() * (1 - 2 * _DEFECTS)
    size, inside = int(in_core.sum()), int(in_core[edges].all(axis=1).sum())
    pairs = size * (size - 1) // (1 if space.directed else 2)
    if size > 2 and inside >= max((1 - _DEFECTS) * pairs, len(edges) / 2):
        return clique_name(size, space)
    if size == 1 and degrees.max() >= (1 - _DEFECTS) * len(edges):
        return f"a hub of degree {degrees.max()}"
    return None
