"""The maximum-entropy ensemble with given mean strengths."""

from __future__ import annotations

import contextlib
from functools import cached_property

import numpy as np

from graphens.arguments import Array, flag, one_of, read_only, real_number
from graphens.direct.independent_edges.links import CLIPPED, ODDS
from graphens.direct.independent_edges.pair_law import Cells, PairLaw, single_cell
from graphens.edge_values.law import EdgeValues, end_slots, slot_sums
from graphens.ensembles.weighted import WeightedModel
from graphens.errors import warn
from graphens.graph.batch import Batch
from graphens.graph.graph import Graph, pair_keys, with_edges
from graphens.graph.labeling import copy_numbers
from graphens.hints import GraphLike
from graphens.maxent.listed_pairs import MAX_SLOTS, ListedPairs
from graphens.maxent.strengths import StrengthSolver
from graphens.maxent.weighted_sums import OF_EXCESS, PairSums, Roles
from graphens.results.adjusted import corrected
from graphens.samplers.model import DirectModel

_MAX_SPREAD = 100  # of a strength, in units of its mean


class MaxEntWeighted(WeightedModel, DirectModel):
    """The model of greatest entropy whose mean strengths, and mean degrees, are those of a graph.

    Parameters
    ----------
    graph : GraphLike
        The data. A weight of 0 is no edge, and none may be negative. Samples have loops if it has.
    {key}
    keep_degrees : bool, default True
        Whether to keep the mean degrees too. If not, real weights join every pair.
    integer : bool, optional
        Whether weights are whole numbers. By default they are if all of the graph's are.

    See Also
    --------
    ShuffledWeights, FixedStrengths

    Notes
    -----
    Pairs are independent. The probability, or density, of a weight w > 0 between u and v, over the
    probability of no edge, is

    .. math::

        P(w) / P(0) = x_u x_v (y_u y_v)^w.

    The numbers x and y are fitted; without `keep_degrees` all x are 1.

    The fit meets the degrees to 1e-8, and the strengths to 1e-8 of their size, or raises an
    error. The draws are exact, and cost O(n + m). Where the means rule some pairs out, as in a
    star, a graph of up to 600 nodes (300 if directed) is fitted and drawn pair by pair.

    References
    ----------
    {maxent_weighted, enhanced_maxent}

    Examples
    --------
    >>> import graphens as ge
    >>> square = ge.Graph(4, [(0, 1), (1, 2), (2, 3), (3, 0)], edge_data={"weight": [2, 2, 2, 2]})
    >>> null = ge.MaxEntWeighted.like(square)
    >>> null.expected_strengths.round(8).tolist(), null.p_values.round(4).tolist()
    ([4.0, 4.0, 4.0, 4.0], [0.3333, 0.3333, 0.3333, 0.3333])
    """

    law_sources = ("maxent_weighted",)
    method = "pair by pair, skipping over those that get no edge"

    def __init__(
        self,
        graph: GraphLike,
        *,
        key: str = "weight",
        keep_degrees: bool = True,
        integer: bool | None = None,
    ) -> None:
        super().__init__(EdgeValues(graph, key, "vertex"))
        graph, weights = self.values.graph, self.values.weights
        self._keep_degrees = flag(keep_degrees, "keep_degrees")
        is_broken = weights != np.floor(weights)
        self._integer = not is_broken.any() if integer is None else flag(integer, "integer")
        self.values.refuse(
            weights < 0, ", but this distribution has no negative ones; use ShuffledWeights"
        )
        self.values.refuse(
            is_broken & self._integer, ", which is not whole; leave out integer=True"
        )
        if graph.has_multi_edges:
            repeats = copy_numbers(pair_keys(graph.edges, graph.directed)) > 0
            self.values.refuse(repeats, " on a pair that has an edge already; add up their weights")
        # Real weights are fitted in units of their mean.
        self._unit = 1.0 if self._integer or not weights.any() else weights[weights > 0].mean()
        self._listed: tuple[Array, Array, Array] | None = None  # pairs, probabilities and rates
        can_list = graph.n * (1 + graph.directed) <= MAX_SLOTS
        try:
            uncertain = self._fit()
        except ValueError:
            if not can_list:
                raise
            uncertain = self._fit_listed()
        else:
            if uncertain is not None and can_list:
                with contextlib.suppress(ValueError):  # then the doubted law stands
                    uncertain = self._fit_listed()
        read_only(self._means)
        if uncertain is not None:
            node = graph.names[uncertain] if graph.names else uncertain
            warn(
                f"in this distribution the mean strength of node {node!r} "
                "rests on very rare and very heavy edges, so nearly all draws fall short of it; "
                "FixedStrengths or ShuffledWeights may suit this graph better"
            )

    @property
    def expected_degrees(self) -> Array:
        """The mean degrees; the out-degrees if directed."""
        return self._means[0, : self.values.graph.n]

    @property
    def expected_strengths(self) -> Array:
        """The mean strengths; the out-strengths if directed."""
        return self._means[1, : self.values.graph.n]

    @property
    def expected_in_degrees(self) -> Array | None:
        """The mean in-degrees, or None if the edges have no direction."""
        return self._means[0, self.values.graph.n :] if self.values.graph.directed else None

    @property
    def expected_in_strengths(self) -> Array | None:
        """The mean in-strengths, or None if the edges have no direction."""
        return self._means[1, self.values.graph.n :] if self.values.graph.directed else None

    @cached_property
    def p_values(self) -> Array:
        """For each edge of the graph, the probability of at least its weight on that pair."""
        present = self.values.weights > 0
        probabilities, rates = self._law_of(self.values.graph.edges[present])
        excess, values = (
            self.values.weights[present] / self._unit - self._integer,
            np.ones(len(present)),
        )
        values[present] = probabilities * np.exp(-np.where(excess > 0, rates, 0) * excess)
        return read_only(values)

    def backbone(
        self, alpha: float = 0.05, adjust: str | None = None, *, level: float | None = None
    ) -> Graph:
        """Keep the edges that are heavier than this distribution explains.

        Parameters
        ----------
        alpha : float, default 0.05
            The largest p-value that is kept.
        adjust : {"fdr", "holm"}, optional
            How to correct the `p_values` for the number of tests. "fdr" bounds the expected share
            of false edges among those that are kept, and "holm" the probability of any. Every pair
            of nodes is a test, since any pair could have got a heavy edge. By default there is no
            correction, and `alpha` holds for each edge alone.
        level : float, optional
            Another name for `alpha`.

        Returns
        -------
        Graph
            Those edges, with their data and a column "p_value", which is corrected too.

        References
        ----------
        {fdr, holm}

        Examples
        --------
        >>> import graphens as ge
        >>> weights = {"weight": [2, 2, 2, 2]}
        >>> square = ge.Graph(4, [(0, 1), (1, 2), (2, 3), (3, 0)], edge_data=weights)
        >>> ge.MaxEntWeighted(square).backbone().m
        0
        """
        name, largest = ("alpha", alpha) if level is None else ("level", level)
        p = self.p_values
        if adjust is not None:
            p = corrected(p, one_of(adjust, "adjust", ("fdr", "holm")), self.values.space.n_pairs)
        kept = p <= real_number(largest, name, minimum=0, maximum=1)
        columns = self.values.graph.edge_data | {"p_value": p}
        data = {key: read_only(column[kept]) for key, column in columns.items()}
        return with_edges(self.values.graph, self.values.graph.edges[kept], edge_data=data)

    def _options(self) -> str:
        return f", keep_degrees={self._keep_degrees}, integer={self._integer}"

    def _kept(self) -> str:
        kept = "degree and strength" if self._keep_degrees else "strength"
        return f"every node's {kept} on average, with maximum entropy"

    def _fit(self) -> int | None:
        """Sets (a, t) and the means for each slot: each node, and again as a target if directed."""
        graph, space = self.values.graph, self.values.space
        slots, size = end_slots(graph), graph.n * (1 + graph.directed)
        strengths = slot_sums(slots, self.values.weights, size) / self._unit
        degrees = slot_sums(slots, (self.values.weights > 0) * self._keep_degrees, size)
        used = np.flatnonzero(strengths)
        self._logs, self._means = np.full((2, size), -np.inf), np.zeros((2, size))
        if len(used):
            keys = np.array([degrees, strengths]).reshape(2 * (1 + graph.directed), -1)
            keys = np.column_stack([used >= space.n_sources, keys.T[used % graph.n]])
            _, first, inverse, sizes = np.unique(keys, True, True, True, axis=0)
            class_of, members = np.full(size, -1), used[first]
            class_of[used] = inverse = inverse.ravel()
            twins = class_of[(members + graph.n) % size]
            if space.bipartite is not None:
                twins[:] = -1
            roles = Roles(
                sizes.astype(float),
                sources=int((members < space.n_sources).sum()) * space.oriented,
                twins=twins,
                own_pair=float(not space.oriented) if space.loops else -1.0,
                whole=self._integer,
                certain=not self._keep_degrees,
            )
            solver = StrengthSolver(roles, degrees[members], strengths[members])
            logs = solver.solve()[0]
            self._logs[:, used] = logs.reshape(2, -1)[:, inverse]
            sums = PairSums(roles, logs).totals / roles.sizes
            self._means[:, used] = _means(roles, logs, sums)[:, inverse] * [[1], [self._unit]]
            return self._uncertain(members, np.sqrt(sums[OF_EXCESS]) / strengths[members])
        return None

    def _fit_listed(self) -> int | None:
        """Where the means rule some pairs out, as in a star."""
        graph, space, whole = self.values.graph, self.values.space, self._integer
        pairs = space.pairs(np.arange(space.n_pairs))
        pairs = pairs[np.argsort(pair_keys(pairs, graph.directed))]
        weights, size = np.zeros(len(pairs)), self._means.shape[1]
        weights[self._places(pairs, graph.edges)] = self.values.weights / self._unit
        slots = end_slots(with_edges(self.template, pairs))
        solver = ListedPairs(slots, weights, size, whole=whole, keep_degrees=self._keep_degrees)
        probabilities, rates = solver.law()
        excess = np.exp(-rates) / -np.expm1(-rates) if whole else 1 / rates
        means = whole + excess
        strengths = solver.sums(probabilities * means)
        variances = solver.sums(probabilities * (excess * means + (1 - probabilities) * means**2))
        self._listed = pairs[solver.rows], probabilities, rates
        self._means = np.array([solver.sums(probabilities), strengths * self._unit])
        used = np.flatnonzero(strengths)
        return self._uncertain(used, np.sqrt(variances[used]) / strengths[used])

    def _places(self, listed: Array, pairs: Array) -> Array:
        directed = self.template.directed
        return np.searchsorted(pair_keys(listed, directed), pair_keys(pairs, directed))

    def _uncertain(self, slots: Array, spreads: Array) -> int | None:
        """A node whose mean strength rests on rare edges."""
        node = int(slots[spreads.argmax()] % self.values.graph.n)
        return node if spreads.max() > _MAX_SPREAD else None

    def _law_of(self, pairs: Array) -> tuple[Array, Array]:
        """The probability of an edge, and the rate at which that of its weight falls."""
        if self._listed:
            places = self._places(self._listed[0], pairs)
            return self._listed[1][places], self._listed[2][places]
        a, t = self._logs[:, end_slots(with_edges(self.template, pairs))].sum(axis=2)
        if not self._keep_degrees:
            return np.exp(t * self._integer), -t
        return _probability(a - np.log(self._gaps(-t))), -t

    def _gaps(self, rates: Array) -> Array:
        return -np.expm1(-rates) if self._integer else rates

    @cached_property
    def _proposal(self) -> PairLaw:
        """Independent edges that are at least as likely as the true ones, and seldom much more."""
        space, n = self.values.space, self.values.graph.n
        logs = np.tile(self._logs, 2 - space.directed).reshape(2, 2, n).copy()
        if space.bipartite is not None:
            logs[:, 0, space.bipartite :] = logs[:, 1, : space.bipartite] = -np.inf
        a, t = logs
        if not self._keep_degrees:
            out, into = t if self._integer else a
            return PairLaw(space, CLIPPED, single_cell(0), np.zeros(n, np.int64), out, into)
        # A pair's gap is no smaller than the least that either of its nodes has with any other.
        rates = -t - np.array([_best_partner(side, space.loops) for side in t[::-1]])
        floors = np.floor(2 * np.log2(self._gaps(rates).clip(1e-300, 1e300)))
        levels, blocks = np.unique(floors, return_inverse=True)
        blocks, count = blocks.reshape(2, n), len(levels)
        rows, columns = np.divmod(np.arange(count**2), count)
        values = -np.log(2) / 2 * levels[np.maximum(rows, columns)]
        cells = Cells((count, count), rows, columns, values)
        return PairLaw(space, ODDS, cells, blocks[0], a[0], a[1], blocks[1])

    @property
    def typical_edges(self) -> float:  # type: ignore[override]
        if self._listed:
            return len(self._listed[0])
        return self._proposal.skipping.mean if self.values.weights.any() else 0

    def draw(self, rng: np.random.Generator, count: int) -> Batch:
        if not self.values.weights.any():
            return self.values.batch(
                self.template.edges, np.zeros(count + 1, np.int64), np.zeros(0)
            )
        if self._listed:
            pairs, probabilities, _ = self._listed
            owners, rows = np.nonzero(rng.random((count, len(pairs))) < probabilities)
            edges, offsets = pairs[rows], np.searchsorted(owners, np.arange(count + 1))
        else:
            edges, offsets = self._proposal.skipping.draw(rng, count)
        probabilities, rates = self._law_of(edges)
        if self._keep_degrees and not self._listed:
            bounds = _probability(self._proposal.log_strengths(*edges.T))
            kept = np.flatnonzero(rng.random(len(edges)) * bounds < probabilities)
            edges, rates, offsets = edges[kept], rates[kept], np.searchsorted(kept, offsets)
        excess = rng.standard_exponential(len(edges)) / rates
        weights = 1 + np.floor(excess) if self._integer else excess * self._unit
        return self.values.batch(edges, offsets, weights)


def _probability(log_odds: Array) -> Array:
    return np.exp(-np.logaddexp(0, -log_odds))


def _best_partner(values: Array, loops: bool) -> Array:
    """For each node, the largest value among the nodes that it can be joined to."""
    best = np.full(len(values), values.max())
    if not loops:
        best[values.argmax()] = np.delete(values, values.argmax()).max(initial=-np.inf)
    return best


def _means(roles: Roles, logs: Array, sums: Array) -> Array:
    """The degree and the strength of a node of each class."""
    edges, excess = sums[:2]
    if not roles.certain:
        return np.array([edges, excess + roles.whole * edges])
    y = np.exp(roles.whole * logs[len(edges) :])  # an edge has the probability y y'
    is_source = np.arange(len(y)) < roles.sources
    targets, sources = np.bincount(is_source, y * roles.sizes, 2)
    partners = np.where(is_source | (roles.sources == 0), targets, sources)
    edges = y * (partners + roles.own_pair * np.append(y, 0)[roles.twins])
    return np.array([edges, excess])
