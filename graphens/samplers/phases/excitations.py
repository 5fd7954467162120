"""Single excitations of an ordered state: the states that one move leads to, and their weights.

Far into an ordered phase they are so rare that a run may see none, and its draws then look more
certain than they are. Their expected number follows from the weight, without any sampling.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from graphens.arguments import Array
from graphens.graph.batch import Batch
from graphens.graph.configuration import Microstate
from graphens.graph.graph import pair_keys
from graphens.laws.law import Law
from graphens.samplers.phases.planting import log_weight_or_nan

# Places for an edit stand for others of their kind. So many are taken of each sort: 8 × 8 where an
# edit has two. A block pattern has at most 16 kinds of pair, and most have under 8.
_PLACES = 8
_LISTED_PAIRS = 10**5  # beyond this many, the free pairs are a random sample
# In ln w. Cheaper edits are the ordinary fluctuations of the phase, and are far from independent.
_LEAST_COST = 2.0
# An event that a run sees N times has its variance measured to 1/√N, so from here on to a tenth.
ENOUGH_EVENTS = 100


class Excitations(NamedTuple):
    states: Batch  # the ground state, and then one of each kind
    costs: Array  # in ln w
    numbers: Array  # of each kind, in a state at equilibrium
    lifetime: float  # in steps
    has_cheap_edits: bool = False  # which are left out here

    def looks(self, draws: int, thin: int) -> float:
        """How many of these draws are independent, for something that lasts `lifetime`."""
        return max(draws * math.tanh(thin / (2 * self.lifetime)), 1)


def healing_time(law: Law, m: int) -> int:
    """The steps until the one move comes that undoes a defect: about the number of moves."""
    if variables := law.setting.variables:
        flips = law.space.n * max(len(variables.values) - 1, 0)
        flips += law.template.m if variables.flips_signs else 0
        if variables.keeps_spins or variables.keeps_signs:
            flips = flips**2 // 2
        return 2 * (flips + healing_time(law.bare, m)) if law.bare else flips
    if law.setting.degrees:
        return m * m
    return 2 * (law.space.n_pairs if law.own_factors else m * law.space.n)


def single_excitations(law: Law, state: Microstate, power: float = 1.0) -> Excitations:
    """Under this power of the weight."""
    rng, ground = np.random.default_rng(0), law.log_weight(state)
    edits = [*_edge_edits(law, state, rng), *_state_edits(law, state, rng)]
    costs = power * (ground - np.array([log_weight_or_nan(law, edit) for edit, _ in edits]))
    counts = np.array([count for _, count in edits])
    if edits and not (law.own_factors or law.setting.degrees or law.setting.variables):
        # With k loose edges, any of k + 1 may be the one that has come out of the pattern.
        counts = counts / (1 + state.size * counts[costs < _LEAST_COST].sum() / counts.sum())
    kept = np.flatnonzero((costs >= _LEAST_COST) & (costs < np.inf))
    states = Batch.of_states(law.template, state, *(edits[k][0] for k in kept))
    numbers = counts[kept] * np.exp(-np.logaddexp(0, costs[kept]))
    lifetime = max(healing_time(law, state.size), 1)
    return Excitations(states, costs[kept], numbers, lifetime, not (costs >= _LEAST_COST).all())


def _typical(kinds: Array, most: int, rng: np.random.Generator) -> list[tuple[int, float]]:
    """Some places, each with the number that it stands for. Every kind has one if there is room."""
    order = np.lexsort((rng.random(len(kinds)), kinds))
    groups = np.split(order, np.flatnonzero(np.diff(kinds[order])) + 1)
    if len(groups) > most:
        groups = np.array_split(order, most)
    pieces = (x for group in groups for x in np.array_split(group, most // len(groups)))
    return [(int(piece[len(piece) // 2]), len(piece)) for piece in pieces if len(piece)]


def _node_kinds(law: Law, edges: Array) -> Array:
    """By the order of magnitude of their degrees, in base 4."""
    ends = edges.T if law.space.directed else [edges.ravel()] * 2
    out, into = (np.log2(1 + np.bincount(side, minlength=law.space.n)) // 2 for side in ends)
    return (16 * out + into).astype(np.int32)


def _edge_edits(
    law: Law, state: Microstate, rng: np.random.Generator
) -> Iterator[tuple[Microstate, float]]:
    """Each with the number of edits that it stands for."""
    space, edges = law.space, state.edges
    if law.setting.is_fixed:
        return
    if law.setting.degrees:
        count, m = _PLACES**2 if len(edges) > 1 else 0, len(edges)
        for _ in range(count):
            swapped, rows = edges.copy(), rng.choice(m, 2, replace=False)
            if not space.oriented:
                swapped[rows] = rng.permuted(swapped[rows], axis=1)
            swapped[rows, 1] = swapped[rows[::-1], 1]
            yield replace(state, edges=swapped), m * (m - 1) / (2 if space.oriented else 1) / count
        return
    is_sampled = space.n_pairs > _LISTED_PAIRS
    ranks = rng.integers(space.n_pairs, size=_LISTED_PAIRS) if is_sampled else None
    pairs = space.pairs(np.arange(space.n_pairs) if ranks is None else ranks)
    scale, taken = space.n_pairs / max(len(pairs), 1), pair_keys(edges, space.directed)
    if not space.multi:
        pairs = pairs[~np.isin(pair_keys(pairs, space.directed), taken)]
    distinct, kinds = np.unique(taken, return_index=True)[1], _node_kinds(law, edges)
    most = _PLACES**2 // 2 if law.own_factors else _PLACES
    going = _typical(pair_keys(kinds[edges[distinct]], space.directed), most, rng)
    coming = _typical(pair_keys(kinds[pairs], space.directed), most, rng)
    if law.own_factors:
        for row, removals in going:
            yield replace(state, edges=np.delete(edges, distinct[row], axis=0)), removals
        for k, additions in coming:
            yield replace(state, edges=np.vstack([edges, pairs[k]])), additions * scale
        return
    for row, removals in going:
        for k, additions in coming:
            moved = edges.copy()
            moved[distinct[row]] = pairs[k]
            yield replace(state, edges=moved), removals * additions * scale


def _state_edits(
    law: Law, state: Microstate, rng: np.random.Generator
) -> Iterator[tuple[Microstate, float]]:
    """Flips of one spin or sign; or exchanges of two, where their numbers are kept."""
    if not (variables := law.setting.variables):
        return
    edges, spins, signs = state.edges, state.spins, state.signs
    degrees = np.bincount(edges.ravel(), minlength=law.space.n)
    if variables.values:
        for other, count in _flips(spins, variables.values, degrees, variables.keeps_spins, rng):
            yield Microstate(edges, other, signs), count
    if variables.flips_signs:
        kinds = degrees[edges].min(axis=1)
        for other, count in _flips(signs, (1, -1), kinds, variables.keeps_signs, rng):
            yield Microstate(edges, spins, other), count


def _flips(
    now: Array, values: tuple[int, ...], kinds: Array, is_kept: bool, rng: np.random.Generator
) -> Iterator[tuple[Array, float]]:
    for place, count in _typical(kinds, _PLACES**2, rng):
        choices = np.flatnonzero(now != now[place]) if is_kept else np.setdiff1d(values, now[place])
        if len(choices):
            flipped, choice = now.copy(), rng.choice(choices)
            if is_kept:
                flipped[[place, choice]] = now[[choice, place]]
            else:
                flipped[place] = choice
            yield flipped, count * len(choices) / (2 if is_kept else 1)
