"""The likelihood of a fit, by stepping stones from the best model with independent edges.

On the way the couplings of the dependent terms fall to 0, while the others keep their means near
the data's. So the slowest mode, the number of edges, hardly enters, and no other phase is near.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from graphens.arguments import Array
from graphens.autocorrelation import integrated_time
from graphens.fitting.base_odds import has_independent_edges
from graphens.fitting.draws import Chains, Draws
from graphens.fitting.parts import ChainPart
from graphens.fitting.pseudo import Regression, Solution
from graphens.fitting.scores import Scores
from graphens.thermodynamics.stepping_stones import is_continuous

# The spread of ln(W'/W) between neighbouring intermediates: as planned, and at most.
_SPREAD, _MAX_SPREAD = 1.2, 4.0
_MIN_INTERMEDIATES, _ROUNDS, _MAX_STEPS = 4, 6, 10**9
_BINS, _PARTS = 128, 8
_BURN_IN, _FIRST_RUN = 12, 64  # in correlation times of the fit's slowest term
# Of the error of a network with unobserved pairs. The chain that fills them in is the cheaper.
_SHARE_OF_WHOLE, _SHARE_OF_IMPUTED = 0.85, 0.52


class Ratio(NamedTuple):
    """Of a partition function at the two ends of a path."""

    log: float
    variance: float
    is_smooth: bool


def from_independence(
    chains: Chains, fitted: Solution, last: Draws, error: float
) -> tuple[float, float] | None:
    """ln L and its error, where `error` is that of each network which needs chains.

    None if there is no such model, or the way to it is not smooth.
    """
    parts, is_pairwise = chains.parts, chains.terms.are_pairwise
    if not (is_pairwise.any() and all(has_independent_edges(x.base.law) for x in parts.networks)):
        return None
    simple = [replace(network, terms=network.terms.pairwise()) for network in parts.networks]
    anchor = Regression(simple, is_start=False).solution()
    if anchor.log_likelihood is None:
        return None
    end = np.zeros(len(is_pairwise))
    end[is_pairwise] = anchor.theta
    logs, variance = [], 0.0
    for place, part in enumerate(parts.chains):
        own, share = last.of_part(place), 1.0
        if len(part.network.unobserved):
            share = _SHARE_OF_IMPUTED if part.is_imputed else _SHARE_OF_WHOLE
        points = _path(fitted, end, ~is_pairwise, own.rows)
        ratio = along(chains, part, points, own, share * error)
        if not (ratio and ratio.is_smooth):
            return None
        logs.append(ratio.log)
        variance += ratio.variance
    logs += [listing.log_z(end) - listing.log_z(fitted.theta) for listing in parts.listings]
    signs = np.where(parts.are_imputed, -1, 1)
    return anchor.log_likelihood + float(signs @ logs), math.sqrt(variance)


def along(
    chains: Chains, part: ChainPart, points: Array, last: Draws, error: float
) -> Ratio | None:
    """ln Z of one part at the last of the points, less that at the first. None if chains explode.

    `last` are its draws at the first.
    """
    # An intermediate distribution between two points gives the ratio of their likelihoods.
    thetas = points[1::2]
    sides = np.stack([points[:-1:2] - thetas, points[2::2] - thetas], axis=2)

    graph, base = part.network.graph, part.network.base
    scores = Scores.of(
        graph, base, part.terms, part.network.unobserved if part.is_imputed else None
    )
    directions = points[2::2] - points[:-1:2]
    extras = [partial(scores.on_batch, *own) for own in zip(thetas, directions)] if scores else []

    time, budget = chains.thin_of(part, last.thin) * last.tau, chains.steps + _MAX_STEPS
    wedges = int(graph.degrees @ graph.degrees) // 2 if scores else 0  # what those cost
    thin = max(
        5 * part.sweep + (wedges // 2 if part.is_imputed else 2 * wedges), math.ceil(time / 16)
    )
    thin = min(thin, max(_MAX_STEPS // (2 * _BINS * len(thetas)), part.sweep))
    skipped, first = math.ceil(_BURN_IN * time / thin), math.ceil(_FIRST_RUN * time / thin)
    counts = np.full(len(thetas), max(first, 2 * _BINS))
    starts = [last.lasts[k % len(last.lasts)][0] for k in range(len(thetas))]
    parts: list[list[Array]] = [[] for _ in thetas]
    for _ in range(_ROUNDS):
        if not (drawn := chains.draw_each(part, thetas, starts, counts + skipped, thin, extras)):
            return None
        parts = [[*old, new[skipped:]] for old, (new, _) in zip(parts, drawn)]
        starts, skipped = [edges for _, edges in drawn], 0
        rows, zeros = zip(*(np.hsplit(np.vstack(own), [points.shape[1]]) for own in parts))
        logs, variances = np.array(list(map(_log_ratio, rows, sides, zeros))).T
        if variances.sum() <= error**2 or chains.steps >= budget:
            break
        # The least work puts draws in proportion to the spread of one. A short run may overrate it.
        had = np.array(list(map(len, rows)))
        spreads = np.sqrt(variances * had)
        total = min(1.02 * (spreads.sum() / error) ** 2, 3 * had.sum(), _MAX_STEPS / thin)
        counts = np.ceil(total * spreads / spreads.sum() - had).clip(min=1).astype(int)
    return Ratio(float(logs.sum()), float(variances.sum()), _is_smooth(thetas, rows, sides))


def _path(fitted: Solution, end: Array, is_dependent: Array, rows: Array) -> Array:
    """A parabola, which sets out in the direction that keeps the means of the other terms.

    `rows` are draws of the part that is to follow it, and they tell how many points it needs.
    """
    theta, columns = fitted.theta, fitted.covariance[:, is_dependent]
    tangent = columns @ np.linalg.solve(columns[is_dependent], -theta[is_dependent])
    t = steps_for(float((rows @ tangent).std()))[:, None]
    return theta + t * tangent + t**2 * (end - theta - tangent)


def steps_for(length: float) -> Array:
    """From 0 to 1, for a path along which ln W has this spread in all."""
    return np.linspace(0, 1, 2 * max(math.ceil(length / _SPREAD), _MIN_INTERMEDIATES) + 1)


def _log_ratio(rows: Array, sides: Array, zeros: Array) -> tuple[float, float]:
    """ln of the ratio of the mean weights on the two sides, and its variance.

    The columns of `zeros` have the mean 0, so whatever they explain of the noise is taken off.
    Their factors for one part of the run come from the others, lest that add a bias.
    """
    logs = rows @ sides
    top = logs.max(axis=0)
    weights = np.exp(logs - top)
    means = weights.mean(axis=0)
    starts = np.arange(_BINS) * len(rows) // _BINS
    bins = np.add.reduceat(np.column_stack([weights @ ([-1, 1] / means), zeros]), starts)
    bins *= _BINS / len(rows)
    noise = bins[:, 0].copy()
    for part in np.split(np.arange(_BINS), _PARTS):
        others = np.delete(bins, part, axis=0)
        others -= others.mean(axis=0)
        noise[part] -= bins[part, 1:] @ np.linalg.lstsq(others[:, 1:], others[:, 0], 1e-9)[0]
    variance = noise.var(ddof=1) * max(integrated_time(noise[None, :, None])[0], 1) / _BINS
    return float(np.diff(np.log(means) + top)[0] + noise.mean()), float(variance)


def _is_smooth(thetas: Array, rows: Sequence[Array], sides: Array) -> bool:
    """Whether each intermediate's draws overlap with those of the next."""
    if max((x @ np.diff(side)).std() for x, side in zip(rows, sides)) > _MAX_SPREAD:
        return False
    steps = zip(np.diff(thetas, axis=0), pairwise(rows))
    return all(is_continuous(before @ step, 1, after @ step) for step, (before, after) in steps)
