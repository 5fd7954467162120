"""Small ensembles that differ only a little in their couplings share their trial runs.

A chain on a few nodes takes far less time than its phase search and its pilot. So the couplings
are rounded to a grid, on which that changes no ratio of two weights by more than about e^(1/2). The
trial runs are made at the rounded couplings, and kept. Such a change slows a chain by at most the
same factor, and it lifts no negligible phase. The draws have the exact couplings, and they do not
depend on which ensembles came before.
"""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from graphens.engine.traits import is_users, traits_of
from graphens.graph.batch import Batch
from graphens.laws.law import Law
from graphens.observables.statistic import Statistic
from graphens.samplers.kinds.metropolis_sampler import MetropolisSampler
from graphens.samplers.kinds.sampler import Sampler
from graphens.samplers.phases.trial_states import extreme_states
from graphens.samplers.planning.chain_plan import metropolis
from graphens.weights.questions import as_tilts
from graphens.weights.tilt import Tilt
from graphens.weights.weight import product_of

_MAX_NODES = 32  # on more, the grid is so fine that ensembles seldom share a point
_KEPT = 1024  # results, of a few numbers each
_SLOWER = math.exp(1 / 2)
# In spacings of six correlation times. The pilot of a small graph is far longer than it need be.
_BURN_IN = 8
_PROBING_COUPLING = 1e-3  # for finding the range of the statistics, whatever the true couplings

Prepare = Callable[[Sampler], Sampler]


@dataclass(frozen=True)
class _Family:
    """Two are equal if their laws differ only in the couplings."""

    key: Hashable
    law: Law = field(compare=False)
    statistics: tuple[Statistic, ...] = field(compare=False)

    def member(self, mu: float | None, couplings: tuple[float, ...]) -> Law:
        weight = product_of(map(Tilt, self.statistics, couplings))
        return replace(self.law, mu=mu, weight=weight)


def _family_of(law: Law) -> _Family | None:
    """None unless its weight is a tilt of built-in statistics that read only the edges."""
    setting = law.setting
    if law.space.n > _MAX_NODES or not law.weight or law.origin is not None or law.space.multi:
        return None
    if law.pairs or law.moves or setting.variables or setting.pinned or is_users(law.weight):
        return None
    statistics = tuple(term for term, _ in as_tilts(law.weight))
    for term in statistics:
        if not isinstance(term, Statistic) or is_users(term):
            return None
        data = (x for x in vars(term).values() if not isinstance(x, tuple | None))
        if traits_of(term).can_be_zero is not False or not all(map(np.isscalar, data)):
            return None
    degrees = b"".join(side.tobytes() for side in setting.degrees or ())
    frame = law.space, setting.min_edges, setting.max_edges, law.max_edges, degrees
    return _Family((*frame, *map(repr, statistics)), law, statistics)


@lru_cache(_KEPT)
def _grid(family: _Family) -> list[float]:
    """The step of each coupling, from the range of its statistic. The last is that of mu."""
    law, count = family.law, len(family.statistics)
    probe = family.member(None if law.mu is None else 0.0, (_PROBING_COUPLING,) * count)
    usual = probe.dressed(probe.member.edges)
    extremes = [state for _, state in extreme_states(probe, usual, law.space.n_pairs)]
    graphs = Batch.of_states(law.template, usual, *extremes)
    ranges = [*(np.ptp(x.on_batch(graphs)) for x in family.statistics), law.space.n_pairs]
    return [1 / (max(float(x), 1) * (count + (law.mu is not None))) for x in ranges]


@lru_cache(_KEPT)
def _schedule(
    family: _Family, mu: float | None, couplings: tuple[float, ...], prepare: Prepare
) -> tuple[int, int] | None:
    """Burn-in and thinning. None unless the trial runs found nothing to note."""
    planned = metropolis(family.member(mu, couplings))
    ready = prepare(planned)
    assert isinstance(ready, MetropolisSampler)
    is_usual = ready.starts is planned.starts and ready.start == planned.start
    if not is_usual or ready.diagnostics or ready.maps or ready.least_time or ready.is_single_graph:
        return None
    thin = math.ceil(_SLOWER * ready.thin)
    return min(ready.burn_in, _BURN_IN * thin), thin


def with_shared_schedule(sampler: Sampler, prepare: Prepare) -> Sampler | None:
    """Ready for nearly independent samples. None if it needs trial runs of its own."""
    if not (isinstance(sampler, MetropolisSampler) and sampler.seeks_phases) or sampler.maps:
        return None
    if sampler.thin or not (family := _family_of(law := sampler.law)):
        return None
    assert law.weight
    *steps, mu_step = _grid(family)
    couplings = tuple(round(x / step) * step for (_, x), step in zip(as_tilts(law.weight), steps))
    mu = None if law.mu is None else round(law.mu / mu_step) * mu_step
    found = _schedule(family, mu, couplings, prepare)
    return replace(sampler, burn_in=found[0], thin=found[1]) if found else None
