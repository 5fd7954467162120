"""A phase that is nearly G(n, p): its ln Z by importance sampling, and draws from it.

Under weak couplings of subgraph counts, ln w is almost linear in the edges within a phase. What is
left over has a spread that does not grow with n, so a few hundred independent graphs do the work
of a long path. This covers the disordered phase, and the complete graph with its excitations.
"""

import math
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from graphens.arguments import Array
from graphens.chains.independent import IndependenceChain, MeanField
from graphens.control import Control
from graphens.graph.batch import Batch, batch_size
from graphens.graph.configuration import Microstate
from graphens.jobs.workers import Runner
from graphens.laws.law import Law
from graphens.results.provenance import cited
from graphens.rng.seeds import child
from graphens.samplers.kinds.sampler import Sampler
from graphens.samplers.phases.polynomials import PatternWeights
from graphens.samplers.running.streams import ChainStream, Stream
from graphens.samplers.running.trials import trial_seed

# With fewer pairs a path takes only seconds, and phases may overlap.
_MIN_PAIRS = 2000
# Under stronger couplings, a subgraph that is too rare to be drawn could carry much of Z.
_MAX_COUPLING = 0.5
_FITTING_DRAWS, _FITTING_ROUNDS = 48, 2  # the error of the fit then adds 2% to the variance
# Of the log ratio. The draws needed grow as exp(spread²), which is 13 at the first limit. At the
# second, an independence chain still accepts over half of its proposals.
_MAX_SPREAD, _MAX_SPREAD_FOR_DRAWS = 1.6, 0.8
# How far the best log odds follow those of the draws. From 1/2 on, the ratio has no variance.
_MAX_FEEDBACK = 0.3
_TYPICAL = 5  # standard deviations, within which a graph of the phase must lie
_JOBS, _LEAST_DRAWS = 8, 32  # and the draws of each
_BURN_IN = 16  # proposals, of which at least every second is accepted


class Approximation(NamedTuple):
    log_odds: float
    spread: float  # of the log ratio


def _sizes_and_ratios(
    field: MeanField, count: int, rng: np.random.Generator, control: Control
) -> Array:
    rows, most = [], batch_size(max(field.mean_edges, field.law.space.n))
    for done in range(0, count, most):
        graphs = field.draw(rng, min(most, count - done))
        rows.append(np.array([graphs.sizes, field.log_ratios(graphs)]))
        control.heed_stop()
    return np.hstack(rows)


def _is_weakly_coupled(law: Law) -> bool:
    space = law.space
    if law.mu is None or law.max_edges is not None or law.setting.variables or law.setting.pinned:
        return False
    if space.loops or space.multi or space.n_pairs < _MIN_PAIRS:
        return False
    weights = PatternWeights(law)
    return not weights.other_terms and sum(map(abs, weights.count_couplings)) <= _MAX_COUPLING


def approximation(law: Law, state: Microstate, control: Control) -> Approximation | None:
    """To the phase of this state. None unless it is close."""
    if not _is_weakly_coupled(law):
        return None
    rng, m, pairs = np.random.default_rng(trial_seed()), len(state.edges), law.space.n_pairs

    def fitted(log_odds: float) -> tuple[float, Array, Array]:
        """Better log odds, by a regression of ln w on the number of edges; and its data."""
        sizes, logs = _sizes_and_ratios(MeanField(law, log_odds), _FITTING_DRAWS, rng, control)
        slope = np.cov(sizes, logs)[0, 1] / sizes.var(ddof=1) if np.ptp(sizes) else math.nan
        return log_odds + slope, sizes, logs

    log_odds = math.log((m + 1) / (pairs - m + 1))
    for _ in range(_FITTING_ROUNDS + 1):
        tried, (log_odds, sizes, logs) = log_odds, fitted(log_odds)
        if not abs(log_odds - tried) < _TYPICAL:
            return None
    field, spread, shift = MeanField(law, tried), float(logs.std()), min(4 / sizes.std(), 1)
    own = field.log_ratios(Batch.of_states(law.template, state))[0]
    is_typical = abs(m - sizes.mean()) <= _TYPICAL * (sizes.std() + 1)
    is_typical &= abs(own - logs.mean() - spread**2) <= _TYPICAL * spread + 1
    if not (is_typical and spread <= _MAX_SPREAD):
        return None
    feedback = (fitted(tried + shift)[0] - fitted(tried - shift)[0]) / (2 * shift)
    return Approximation(tried, spread) if feedback <= _MAX_FEEDBACK else None


def _log_ratios(
    field: MeanField, count: int, seed: np.random.SeedSequence, control: Control
) -> Array:
    return _sizes_and_ratios(field, count, np.random.default_rng(seed), control)[1]


def log_z_by_mean_field(
    law: Law, found: Approximation, goal: tuple[float, int], runner: Runner, number: int
) -> tuple[float, float]:
    """And its variance. `goal` is the error to aim at and the most steps; an edge is a step."""
    field, (error, budget) = MeanField(law, found.log_odds), goal
    wanted = min(2 * math.expm1(found.spread**2) / error**2, budget / (field.mean_edges + 1))
    job = partial(_log_ratios, field, max(math.ceil(wanted / _JOBS), _LEAST_DRAWS))
    seed = child(runner.seed, 3000 + number)
    jobs = {f"mean field {number}.{i}": partial(job, child(seed, i)) for i in range(_JOBS)}
    logs = np.concatenate(runner.run(jobs))
    ratios = np.exp(logs - logs.max())
    # A sample that lacks the rare large ratios shows too little variance. That of ln w does not.
    variance = max(ratios.var() / ratios.mean() ** 2, math.expm1(logs.var())) / len(logs)
    return float(logs.max() + np.log(ratios.mean()) + variance / 2), float(variance)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class MeanFieldSampler(Sampler):
    field: MeanField
    start: Microstate
    route = "chain"

    def plain_stream(self, count: int, seed: np.random.SeedSequence, index: int) -> Stream:
        chain = IndependenceChain(self.field, self.start, seed)
        stream = ChainStream(chain, count, self.burn_in, self.thin)
        stream.items = max(stream.items, len(self.start.edges))
        return stream

    def sentences(self) -> list[str]:
        return [
            f"Graphs were drawn by a Metropolis-Hastings chain{cited('metropolis', 'hastings')} "
            "that proposed whole graphs with independent edges, at the density of the phase."
        ]


def mean_field_sampler(law: Law, found: Approximation, start: Microstate) -> Sampler | None:
    """None if too many of its proposals would fail."""
    if found.spread > _MAX_SPREAD_FOR_DRAWS:
        return None
    how: dict[str, Any] = {"rule": "mean_field", "burn_in": _BURN_IN, "thin": 1}
    return MeanFieldSampler(field=MeanField(law, found.log_odds), start=start, **how)
