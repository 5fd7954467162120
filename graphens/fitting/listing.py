"""Sums over all graphs of small networks, or over all ways to fill a few unobserved pairs."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from graphens.arguments import Array
from graphens.fitting.networks import Network
from graphens.fitting.newton import maximized, observed_information
from graphens.fitting.pair_lists import are_among
from graphens.fitting.pseudo import Solution
from graphens.fitting.terms import Terms
from graphens.graph.batch import Batch
from graphens.laws.law import Law
from graphens.space import Space

# The nodes and edges that one listing may read. All 32768 graphs on six nodes pass.
_MAX_ITEMS = 2**20
_ALL_LOST = 0.999  # of the information, but for rounding
_FAR_OUT = 10  # a change of ln W over the range of a term, beyond which a search is running off


def is_small(network: Network, *, imputed: bool) -> bool:
    """Whether `every_graph` is cheap."""
    law, graph = network.base.law, network.graph
    free = len(network.unobserved) if imputed else law.space.n_pairs - len(law.pinned)
    fixed = graph.m if imputed else len(law.pinned)
    is_cheap = free < 20 and 2**free * (graph.n + fixed + free) <= _MAX_ITEMS
    return is_cheap and not (law.space.multi or law.moves)


def every_graph(network: Network, *, imputed: bool) -> tuple[Batch, Array]:
    """Of the base, or only those that agree with the observed pairs; and the log weight of each.

    The weights are relative to that of the graph of the observed edges.
    """
    law, graph = network.base.law, network.graph
    if imputed:
        batch = Batch(law.template, *_subsets(graph.edges, network.unobserved))
    elif len(law.pinned):
        pairs = law.space.pairs(np.arange(law.space.n_pairs))
        is_pinned = are_among(pairs, law.pinned, graph.directed)
        batch = Batch(law.template, *_subsets(law.pinned, pairs[~is_pinned]))
    else:
        batch = Batch(law.template, *_whole_space(law.space))
    batch = _within_constraint(batch, law)
    if law.mu is not None and not (law.weight or law.space.loops):
        return batch, -law.mu * (batch.sizes - graph.m)
    logs = law.batch_log_weights(batch) - law.batch_log_weights(Batch.of(graph))[0]
    return batch.take(np.flatnonzero(logs > -np.inf)), logs[logs > -np.inf]


@lru_cache(maxsize=16)
def _whole_space(space: Space) -> tuple[Array, Array]:
    pairs = space.pairs(np.arange(space.n_pairs))
    return _subsets(pairs[:0], pairs)


def _subsets(fixed: Array, free: Array) -> tuple[Array, Array]:
    """The edges and offsets of a batch."""
    is_in = np.ones((2 ** len(free), len(fixed) + len(free)), bool)
    is_in[:, len(fixed) :] = np.arange(len(is_in))[:, None] >> np.arange(len(free)) & 1
    edges = np.concatenate([fixed, free]).astype(np.int32)[is_in.nonzero()[1]]
    return edges, np.concatenate([[0], np.cumsum(is_in.sum(axis=1))])


def _within_constraint(batch: Batch, law: Law) -> Batch:
    setting = law.setting
    kept = (setting.min_edges <= batch.sizes) & (batch.sizes <= setting.max_edges)
    if degrees := setting.degrees:
        first, second = batch.ends_at_nodes
        kept &= (first + second == degrees.total).all(axis=1)
        if law.space.directed:
            kept &= (first == degrees.outgoing).all(axis=1)
    return batch if kept.all() else batch.take(np.flatnonzero(kept))


class Listing:
    """The terms on `every_graph` of several networks. It stands for the product of their sums."""

    def __init__(self, networks: Sequence[Network], *, imputed: bool) -> None:
        self.is_imputed, width = imputed, len(networks[0].terms.names)
        tables = [_table(network, imputed) for network in networks]
        self.rows = np.concatenate([rows for rows, _ in tables]).reshape(-1, width)
        self._logs = np.concatenate([logs for _, logs in tables])
        self._sizes = np.array([len(logs) for _, logs in tables])
        self._starts = np.cumsum(self._sizes) - self._sizes

    def _tilted(self, theta: Array) -> tuple[float, Array]:
        """ln Z, and the probability of each row within its network."""
        logs = self._logs + self.rows @ theta
        tops = np.maximum.reduceat(logs, self._starts)
        weights = np.exp(logs - np.repeat(tops, self._sizes))
        totals = np.add.reduceat(weights, self._starts)
        return float((tops + np.log(totals)).sum()), weights / np.repeat(totals, self._sizes)

    def log_z(self, theta: Array) -> float:
        return self._tilted(theta)[0]

    def moments(self, theta: Array) -> tuple[float, Array, Array]:
        """ln Z, and the mean and covariance of the excess of the terms."""
        log_z, probabilities = self._tilted(theta)
        means = np.add.reduceat(self.rows * probabilities[:, None], self._starts)
        gaps = self.rows - np.repeat(means, self._sizes, axis=0)
        return log_z, means.sum(axis=0), (gaps.T * probabilities) @ gaps

    def draw(self, theta: Array, rng: np.random.Generator, shape: tuple[int, int]) -> Array:
        """Independent draws of the excess, summed over the networks."""
        total = np.zeros((*shape, len(theta)))
        for start, own in zip(self._starts, np.split(self._tilted(theta)[1], self._starts[1:])):
            total += self.rows[start + rng.choice(len(own), shape, p=own)]
        return total


def _table(network: Network, imputed: bool) -> tuple[Array, Array]:
    """Graphs with the same terms share one row, and add their weights."""
    batch, logs = every_graph(network, imputed=imputed)
    rows = network.terms.excess(batch)
    if not (is_defined := np.isfinite(rows).all(axis=1)).all():  # such a graph has the weight 0
        rows, logs = rows[is_defined], logs[is_defined]
    # Sorting one mixture of the terms puts equal rows side by side, far faster than sorting rows.
    order = np.argsort(rows @ np.sqrt(np.arange(rows.shape[1]) + np.pi))
    rows, logs = rows[order], logs[order]
    firsts = np.flatnonzero(np.append(True, (rows[1:] != rows[:-1]).any(axis=1)))
    return rows[firsts], np.logaddexp.reduceat(logs, firsts)


def solved_exactly(terms: Terms, listings: Sequence[Listing]) -> Solution:
    """Where every network is listed. The first listing is of the whole ensembles."""
    terms.require_variation(listings[0].rows)
    scales = abs(listings[0].rows).max(axis=0)

    def moments(scaled: Array) -> tuple[float, Array, Array, Array]:
        log_z, mean, whole = listings[0].moments(scaled / scales)
        given = listings[1].moments(scaled / scales) if listings[1:] else (0, 0, 0 * whole)
        units = np.outer(scales, scales)
        return given[0] - log_z, (given[1] - mean) / scales, whole / units, given[2] / units

    def likelihood(scaled: Array) -> tuple[float, Array, Array]:
        value, gradient, whole, given = moments(scaled)
        return value, gradient, observed_information(whole, given, _ALL_LOST).matrix

    optimum = maximized(likelihood, np.zeros(len(scales)))
    information = observed_information(*moments(optimum.theta)[2:], _ALL_LOST)
    if optimum.escape is not None and abs(optimum.theta).max() > _FAR_OUT:
        terms.refuse_boundary(optimum.escape)
    if optimum.escape is not None or information.lost >= _ALL_LOST:
        terms.refuse_uninformed(information.direction)
    covariance = np.linalg.inv(optimum.information) / np.outer(scales, scales)
    return Solution(optimum.theta / scales, covariance, np.zeros(len(scales)), optimum.value)
