"""Chains whose mixing follows from theory, so that they need no pilot run."""

import math

import numpy as np

from graphens.arguments import Array
from graphens.laws.law import Law
from graphens.laws.weak_coupling import weak_coupling
from graphens.moves import AddRemove, SpinFlip, TMove, XMove
from graphens.samplers.kinds.metropolis_sampler import MetropolisSampler
from graphens.samplers.kinds.sampler import ChainSampler
from graphens.samplers.tuning.pilot import SURE, TIMES_PER_SAMPLE, Mixing

# The share of an edge's moves that may fail. The bound is then at most twice the time of free
# moves. On a graph with fewer edges a pilot is cheap, so only a tenth may fail.
_MAX_FAILING, _MAX_FAILING_IF_SMALL, _MANY_EDGES = 0.5, 0.1, 5000
# The start is forgotten when its effect on any sum is e^-5 of that sum's standard deviation.
_FORGOTTEN = 5


def known_mixing(sampler: ChainSampler, is_average: bool) -> Mixing | None:
    if not isinstance(sampler, MetropolisSampler):
        return None
    if sampler.law.setting.variables:
        return _of_weakly_coupled_spins(sampler, is_average)
    return None if is_average else _of_plain_swaps(sampler)


def _blocked_shares(law: Law) -> Array:
    """For each node: at most this share of all swaps fail because it already has the new edge.

    Its neighbours, and the node itself, hold no more ends than as many of the largest nodes do.
    """
    assert law.setting.degrees
    degrees = law.setting.degrees.total
    ends = np.cumsum(np.sort(degrees)[::-1])
    return ends[np.minimum(degrees, len(ends) - 1)] / max(ends[-1], 1) * (1 + law.space.oriented)


def _of_plain_swaps(sampler: MetropolisSampler) -> Mixing | None:
    """Where most swaps succeed, the chain shuffles the ends by transpositions.

    Each step then renews two edges. By the first sample, the probability that any edge of the start
    has never moved is e^-10.
    """
    law, m = sampler.law, sampler.law.setting.max_edges
    if law.weight or law.moves or law.space.multi or law.setting.pinned or not law.setting.degrees:
        return None
    if [type(move) for move, _ in sampler.dynamics.moves] != [XMove] or not m:
        return None
    blocked = _blocked_shares(law)
    if 2 * blocked.max() > (_MAX_FAILING if m >= _MANY_EDGES else _MAX_FAILING_IF_SMALL):
        return None
    time = m / 2 / (1 - 2 * float(blocked.max()))
    at_ends = (blocked.astype(np.float32).take(start.edges) for start in sampler.starts)
    steps = max(_until_all_moved(shares[:, 0] + shares[:, 1]) for shares in at_ends)
    return Mixing(max(math.ceil(steps - TIMES_PER_SAMPLE * time), 0), time, m, True, True)


def _until_all_moved(failing: Array) -> float:
    """The steps, for edges whose swaps fail so often. Those are rounded up to a per cent."""
    counts = np.bincount(np.ceil(100 * failing).astype(np.int64))
    rates = 1 - np.arange(len(counts)) / 100
    turns = SURE + math.log(len(failing))  # how often each edge is picked
    while (excess := math.log(counts @ np.exp(-turns * rates)) + SURE) > 0.01:
        turns += excess
    return turns * len(failing) / 2


def _of_weakly_coupled_spins(sampler: MetropolisSampler, is_average: bool) -> Mixing | None:
    """From the time in which a free spin, and a free edge, is renewed."""
    law, dynamics = sampler.law, sampler.dynamics
    weak = weak_coupling(law, dynamics.factors)
    if not weak or sampler.is_placed or dynamics.power != 1 or not law.setting.variables:
        return None
    shares, n = sampler.moves, law.space.n
    # A flip proposes each other value alike, so it relaxes at least 1 / (k - 1) as fast as a draw.
    spin_time = (len(law.setting.variables.values) - 1) * n / shares[SpinFlip.__name__]
    edge_time = 0.0
    if not law.setting.is_fixed:
        if (free_time := _free_edge_time(law, shares, weak.edges)) is None:
            return None
        edges_in_a_move = 2 if law.setting.degrees else 1
        edge_time = free_time * math.exp(edges_in_a_move * weak.edge_range)
    # A T-move renews one end of an edge, so a degree lasts twice as long as an edge.
    time = max((spin_time + edge_time) / (1 - weak.influence), 2 * edge_time)
    # A sum over N spins and edges starts at most √N standard deviations from its mean.
    times = math.log(n + weak.edges) / 2 + _FORGOTTEN - (0 if is_average else TIMES_PER_SAMPLE)
    return Mixing(
        math.ceil(times * time), time, dynamics.sweep or n + round(weak.edges), True, True
    )


def _free_edge_time(law: Law, shares: dict[str, float], m: float) -> float | None:
    """In steps. None where so many moves fail that only a pilot can tell."""
    failing = (
        2 * float(_blocked_shares(law).max()) if law.setting.degrees else m / law.space.n_pairs
    )
    if failing > _MAX_FAILING_IF_SMALL or law.space.loops or law.space.multi:
        return None
    # Out of m steps of each move, so many pick a given edge to take it away.
    for move, picks in ((XMove, 2), (TMove, 1), (AddRemove, 1 / 2)):
        if move.__name__ in shares:
            return m / picks / shares[move.__name__] / (1 - failing)
    return None
