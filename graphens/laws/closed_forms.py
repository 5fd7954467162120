"""Partition functions without a weight that have a closed form."""

import math

import numpy as np

from graphens.arguments import MAX_EDGES, Array, require_memory
from graphens.direct.independent_edges.links import probabilities
from graphens.direct.independent_edges.uniform_edges import FixedEdges
from graphens.graph.batch import BATCH_ITEMS, Batch
from graphens.graph.graph import pair_keys
from graphens.laws.law import Law
from graphens.space import FixedDegrees, Space

# The sum over all pairs then has 2e8 terms, which take some seconds.
_MAX_NODES = 20_000


def _log_factorial(x: Array | int) -> Array:
    from scipy.special import gammaln

    return gammaln(np.add(x, 1.0))


def _log_choose(n: Array | int, k: Array | int) -> Array:
    from scipy.special import betaln

    n, k = np.broadcast_arrays(np.asarray(n, float), np.asarray(k, float))
    possible = (k >= 0) & (k <= n)
    n, k = n * possible, k * possible
    return np.where(possible, -np.log1p(n) - betaln(n - k + 1, k + 1), -np.inf)


def _halved_pairs(space: Space) -> int:
    """Loops whose two ends can be swapped, which halves their stub-labelled weight."""
    return space.n * (space.loops and not space.directed and space.labeling == "stub")


def log_matchings(space: Space, degrees: FixedDegrees) -> float:
    """Stub-labelled, with loops and multi-edges: the ways to pair the ends, over ∏ q!."""
    m = int(degrees.total.sum()) // 2
    log = _log_factorial(m)
    if not space.oriented:
        log = _log_factorial(2 * m) - log - m * math.log(2)
    log -= _log_factorial(degrees.outgoing).sum()
    return float(log - space.directed * _log_factorial(degrees.incoming).sum())


def log_with_edges(space: Space, m: int) -> float:
    halved = _halved_pairs(space)
    if m == 0:
        return 0.0
    if not space.multi:
        loops = np.arange(min(halved, m) + 1)
        terms = _log_choose(halved, loops) + _log_choose(space.n_pairs - halved, m - loops)
        return float(np.logaddexp.reduce(terms - loops * math.log(2)))
    if space.labeling == "vertex":
        return float(_log_choose(space.n_pairs + m - 1, m))
    return float(m * math.log(space.n_pairs - halved / 2) - _log_factorial(m))


def uniform_graphs(law: Law, m: int, count: int, rng: np.random.Generator) -> Batch:
    """With m edges, as `log_with_edges` counts them. Simple graphs need no compiled kernel."""
    space = law.space
    if space.multi or space.loops:
        drawn = FixedEdges(space, m).draw(rng, count)
        return Batch(law.template, drawn.edges, drawn.offsets)
    ranks = (rng.choice(space.n_pairs, m, replace=False, shuffle=False) for _ in range(count))
    return Batch.of_edges(law.template, *map(space.pairs, ranks))


def log_of_independent_edges(law: Law) -> float:
    """Z is the weight of the graph of certain edges, over its probability."""
    space, pairs = law.space, law.pairs
    assert pairs
    if space.n > _MAX_NODES:
        raise ValueError(f"ln Z sums over all pairs, so it takes up to {_MAX_NODES} nodes")
    log = float(law.own_factors[0].batch_log_weights(Batch.of_edges(law.template, law.pinned))[0])
    for start in range(0, space.n_pairs, BATCH_ITEMS):
        some = space.pairs(np.arange(start, min(start + BATCH_ITEMS, space.n_pairs)))
        is_free = ~np.isin(pair_keys(some, space.directed), pair_keys(law.pinned, space.directed))
        log -= np.log1p(-probabilities(pairs.link, pairs.log_strengths(*some[is_free].T))).sum()
    return log


def log_unweighted(law: Law) -> float:
    """Without the user's weight; for fixed degrees, also with all loops and multi-edges."""
    return law.log_arrangements + (0.0 if law.setting.is_fixed else _log_of_edges(law))


def _log_of_edges(law: Law) -> float:
    setting = law.setting
    if setting.degrees:
        return log_matchings(law.space, setting.degrees)
    if law.pairs:
        return log_of_independent_edges(law)
    if law.mu is None:
        return log_with_edges(law.space, setting.max_edges)
    if math.isinf(log := log_with_potential(law.space, law.mu, setting.max_edges)):
        raise ValueError("without its weight this ensemble has no finite Z; set max_edges")
    return log


def log_with_potential(space: Space, mu: float, max_edges: int) -> float:
    """Infinite where the sum diverges."""
    if max_edges < (MAX_EDGES if space.multi else min(space.n_pairs, MAX_EDGES)):
        require_memory(10**4 * max_edges, f"a sum over {max_edges} edge counts")
        terms = [log_with_edges(space, m) - mu * m for m in range(max_edges + 1)]
        return float(np.logaddexp.reduce(terms))
    halved, total = _halved_pairs(space), 0.0
    for pairs, cost in ((space.n_pairs - halved, mu), (halved, mu + math.log(2))):
        if not space.multi:
            total += pairs * float(np.logaddexp(0, -cost))
        elif space.labeling == "stub":
            total += pairs * math.exp(-max(cost, -700))
        elif pairs:
            total += -pairs * math.log(-math.expm1(-cost)) if cost > 0 else math.inf
    return total
