"""Where chains start: at a graph whose weight is above 0, or at one that is nearly typical."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from graphens.arguments import Array
from graphens.chains.dynamics import Dynamics
from graphens.chains.metropolis import Metropolis
from graphens.construct.feasibility import why_infeasible
from graphens.construct.realization import realize
from graphens.direct.given_degrees.matching import stubs_of, suspect_rows
from graphens.engine.traits import CONNECTION, traits_of
from graphens.graph.configuration import Microstate
from graphens.graph.graph import pair_keys
from graphens.laws.law import Law
from graphens.rng.generator import new_rng
from graphens.rng.seeds import PILOT_SEED
from graphens.samplers.starts.allowed_degrees import allowed_degrees
from graphens.samplers.starts.joining import joined
from graphens.weights.questions import guides_search
from graphens.weights.weight import Weight, log_weights
from graphens.weights.within import Within

# Annealing: a step that adds a violation is accepted once in about 7, 150 and 160,000 tries.
_PENALTIES = (2.0, 5.0, 12.0)
# The violation of a bound is its distance, which may change by very little in a step.
_STEEP_PENALTIES = (1e2, 1e3, 1e4, 1e6)
# Judgements of patience, here and below: a longer search finds harder starts, and fails later.
_LOOKS_PER_PENALTY = 200
# On up to so many nodes, so many batches of random graphs are tried one by one.
_SIFTED_NODES, _SIFTED_BATCHES = 12, 64
# So that on a large graph the search ends soon after it has succeeded.
_MAX_STEPS_PER_LOOK = 10**5
# A repair is given up unless the faults are halved in so many rounds.
_PATIENCE = 40


class NoStart(ValueError):
    """The search failed, though an allowed graph may exist."""


def find_start(law: Law, dynamics: Dynamics) -> Microstate:
    """The law's `member` if it has any weight, and else a graph that a search finds."""
    for state in map(law.dressed, _candidates(law, dynamics, law.member.edges)):
        if not law.factors or law.allows(state):
            return state
    raise NoStart(
        "found no graph of this ensemble whose weight is above 0. Loosen the weight or the "
        "constraint; or if you know such a graph, build the ensemble with .like(graph)"
    )


def _candidates(law: Law, dynamics: Dynamics, edges: Array) -> Iterator[Microstate | Array]:
    yield edges
    setting, space = dynamics.setting, dynamics.setting.space
    connected = any(CONNECTION in traits_of(factor).keeps for factor in dynamics.factors)
    has_bounds = any(isinstance(factor, Within) for factor in dynamics.factors)
    if not (setting.degrees or setting.pinned or setting.is_fixed):
        m = max(setting.min_edges, (space.n - 1) * connected)
        degrees = allowed_degrees(setting, dynamics.factors, m)
        if degrees is None:
            raise ValueError(
                f"the weight is 0 for every degree sequence of {space.n} nodes with "
                + (f"{m} edges" if setting.max_edges == m else "any number of edges")
                + ": the degrees that it allows cannot add up. Change m, q_min or q_max"
            )
        if why_infeasible(space, degrees) is None:
            edges = realize(space, degrees)
            yield edges
    if connected and len(edges) > setting.pinned and not setting.is_fixed:
        edges = joined(space.n, edges, setting.pinned)
        yield edges
    if setting.variables:
        yield from (law.aligned(edges, spin) for spin in setting.variables.values or [0])
    start = law.dressed(edges)
    guiding = tuple(factor for factor in dynamics.factors if guides_search(factor))
    if has_bounds:  # without mu the graph fills up, and most statistics then have a plateau
        yield from _search(
            dynamics, law.own_factors + guiding, start, _PENALTIES + _STEEP_PENALTIES
        )
    if not (has_bounds and guiding == dynamics.factors):
        yield from _search(dynamics, guiding, start, _PENALTIES)
    yield from _sift(dynamics, guiding, start)


def _search(
    dynamics: Dynamics,
    factors: tuple[Weight, ...],
    start: Microstate,
    penalties: tuple[float, ...],
) -> Iterator[Microstate]:
    """Anneal, with a finite penalty in place of each zero. Users' weights have no such form."""
    for penalty in penalties:
        softened = replace(
            dynamics, setting=replace(dynamics.setting, penalty=penalty), factors=factors
        )
        chain = Metropolis(softened, start, new_rng(np.random.SeedSequence(0)))
        for look in range(_LOOKS_PER_PENALTY):
            chain.advance(min(chain.sweep * (1 + look // 8), _MAX_STEPS_PER_LOOK))
            yield (start := chain.configuration)


def _sift(
    dynamics: Dynamics, guiding: tuple[Weight, ...], start: Microstate
) -> Iterator[Microstate]:
    """On few nodes, try many graphs against the weights that cannot guide a search."""
    if dynamics.setting.space.n > _SIFTED_NODES or guiding == dynamics.factors:
        return
    softened = replace(dynamics, setting=replace(dynamics.setting, penalty=5.0), factors=guiding)
    chain = Metropolis(softened, start, new_rng(np.random.SeedSequence(1)))
    for _ in range(_SIFTED_BATCHES):
        batch = chain.record(1024, 8)
        logs = log_weights(dynamics.factors, batch)
        yield batch.configuration(int(np.argmax(logs)))


def repaired_matching(law: Law) -> Array | None:
    """A simple graph with the law's degrees. It is biased, so it serves only as a start.

    In each round, every loop and repeat of a random matching exchanges an end with a sound edge,
    if that one stays sound. None if this does not get on, as where degrees leave little room.
    """
    space, rng = law.space, np.random.default_rng(PILOT_SEED)
    assert law.setting.degrees
    edges = stubs_of(space, law.setting.degrees).reshape(-1, 2)
    rng.shuffle(edges[:, 1] if space.oriented else edges.ravel())
    keys = pair_keys(edges, space.oriented)
    is_sound, rows = np.ones(len(edges), bool), suspect_rows(edges, np.sort(keys), space.n)[0]
    is_sound[rows] = _are_new(edges[rows], keys[rows], keys[:0])
    goal, waited = len(edges), 0
    while len(rows := np.flatnonzero(~is_sound)):
        goal, waited = (len(rows) // 2, 0) if len(rows) <= goal else (goal, waited + 1)
        if waited > _PATIENCE:
            return None
        others = rng.choice(len(edges), len(rows), replace=False)
        rows, others = rows[is_sound[others]], others[is_sound[others]]
        ends = np.stack([edges[others], edges[rows]])
        if not space.oriented:
            ends = rng.permuted(ends, axis=2)
        side = rng.integers(2)
        ends[..., side] = ends[::-1, :, side].copy()
        new = ends.reshape(-1, 2)
        new_keys = pair_keys(new, space.oriented)
        is_new = _are_new(new, new_keys, np.sort(keys[is_sound]))
        is_made, places = np.tile(is_new[: len(rows)], 2), np.append(others, rows)
        for old, values in ((edges, new), (keys, new_keys), (is_sound, is_new)):
            old[places[is_made]] = values[is_made]
    return edges


def _are_new(edges: Array, keys: Array, taken: Array) -> Array:
    """Which are no loops, and have a key that is neither among the sorted `taken` nor repeated."""
    distinct, firsts = np.unique(keys, return_index=True)
    is_new = np.zeros(len(keys), bool)
    is_new[firsts] = taken.searchsorted(distinct) == taken.searchsorted(distinct, "right")
    return is_new & (edges[:, 0] != edges[:, 1])
