"""A fixed number of edges, whose ends are picked by fitness."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from graphens.arguments import MAX_EDGES, Array, flag, real_number, require_edges, whole_number
from graphens.direct.independent_edges.block_matrix import node_values
from graphens.direct.independent_edges.links import MAX_LOG, POISSON, SATURATING, log_of
from graphens.direct.independent_edges.pair_law import PairLaw, single_cell
from graphens.direct.independent_edges.skipping import PairSampler, expected_edges
from graphens.direct.independent_edges.uniform_edges import empty_graph
from graphens.direct.picker import new_picker, pick_edges
from graphens.ensembles.canonical import checked_edge_count
from graphens.formatting import rounded
from graphens.graph.batch import Batch
from graphens.graph.graph import pair_keys
from graphens.graph.node_order import NodeOrder
from graphens.hints import PerNode
from graphens.samplers.model import DirectModel
from graphens.space import Space


class StaticFitness(DirectModel):
    """Edges are added until there are m, each with its two ends picked in proportion to `fitness`.

    A loop or a repeated edge is drawn again, unless `loops` or `multi` allows it.

    Parameters
    ----------
    fitness : sequence, dict or Series of float
        A number of at least 0 for each node. A dict or Series names the nodes.
    {m}
    in_fitness : sequence, dict or Series of float, optional
        It picks the targets, and makes the graphs directed.
    {loops, multi}

    See Also
    --------
    StaticPowerLaw, ChungLu

    Notes
    -----
    The draws are exact, and cost O(n + m) however unequal the fitnesses or dense the graph.

    References
    ----------
    {static_fitness}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.models.StaticFitness([1, 1, 1, 0], 3).sample(seed=1).degrees.tolist()
    [2, 2, 2, 0]
    """

    law_sources = ("static_fitness",)

    def __init__(
        self,
        fitness: PerNode,
        m: int,
        in_fitness: PerNode | None = None,
        *,
        loops: bool = False,
        multi: bool = False,
    ) -> None:
        order = NodeOrder()
        fitness, in_fitness = order(fitness, "fitness"), order(in_fitness, "in_fitness")
        out, directed = node_values(fitness, "fitness"), in_fitness is not None
        into = node_values(in_fitness, "in_fitness", len(out)) if directed else out
        self._space = space = Space.checked(len(out), directed=directed, loops=loops, multi=multi)
        self.typical_edges = self._m = m = whole_number(m, "m", maximum=MAX_EDGES)
        self.template = order.named(empty_graph(space))
        require_edges(m)
        pairs = _open_pairs(space, out > 0, into > 0)
        if m > pairs and not (space.multi and pairs):
            raise ValueError(
                f"m={m} edges do not fit on the {pairs} pairs of nodes whose fitness is above 0; "
                "lower m, or allow loops or multi-edges"
            )
        blocks = np.zeros(space.n, np.int64)
        self._race = None
        if m and not (space.multi and (space.loops or _loop_probability(out, into) < 0.5)):
            link = POISSON if space.multi else SATURATING
            law = PairLaw(space, link, single_cell(0), blocks, log_of(out), log_of(into))
            self._race = _Race(law, m, pairs)
        else:
            self._pickers = [new_picker(blocks, 1, side) for side in (out, into)[: 1 + directed]]

    def draw(self, rng: np.random.Generator, count: int) -> Batch:
        if self._race:
            edges = np.concatenate([self._race.run(rng) for _ in range(count)])
            return Batch(self.template, edges, self._m * np.arange(count + 1))
        cell, counts = np.zeros((1, 2), np.int64), np.full((count, 1), self._m)
        ends = self._pickers[0], self._pickers[-1]
        return Batch(self.template, *pick_edges(*ends, cell, counts, self._space.loops, rng))

    def __repr__(self) -> str:
        return f"StaticFitness(n={self._space.n}, m={self._m}) on {self._space}"

    def in_words(self) -> str:
        return self.named("the static fitness model", f"{self._m} edges", "given fitnesses")


def _open_pairs(space: Space, sources: Array, targets: Array) -> int:
    own = int((sources & targets).sum())
    others = int(sources.sum()) * int(targets.sum()) - own
    return others // (1 if space.directed else 2) + own * space.loops


def _loop_probability(out: Array, into: Array) -> float:
    return float((out / out.sum()) @ (into / into.sum()))


class _Race:
    """Each pair rings at the rate at which it would be picked, and the first m rings win.

    That is the same law, but no time goes into picks that are refused.
    """

    def __init__(self, law: PairLaw, m: int, pairs: int) -> None:
        self._law, self._m = law, m
        goal = m + 3 * math.sqrt(m)
        goal = goal if law.link == POISSON else min(goal, pairs - 0.25)
        logs = law.layout.logs
        low = math.log(goal / pairs) - logs.max()
        high = math.log(goal) + 60 - logs.min()
        while high - low > 0.004:
            middle = (low + high) / 2
            enough = expected_edges(law.layout, law.link, middle) >= goal
            low, high = (low, middle) if enough else (middle, high)
        self._log_time, self._first_lap = high, PairSampler(law.layout, law.link, high)

    def run(self, rng: np.random.Generator) -> Array:
        """A lap with too few rings is followed by a longer one. To start again would be a bias."""
        law, lap, log_time = self._law, self._first_lap, self._log_time
        won = np.zeros((0, 2), np.int32)
        while True:
            edges = lap.draw(rng, 1)[0]
            if len(won) and not law.space.multi:
                new, old = (pair_keys(part, law.space.directed) for part in (edges, won))
                edges = edges[~np.isin(new, old)]
            if (needed := self._m - len(won)) <= len(edges):
                first = np.argpartition(self._times(edges, log_time, rng), needed - 1)[:needed]
                return np.concatenate([won, np.take(edges, first, axis=0)])
            won, log_time = np.concatenate([won, edges]), log_time + 0.5
            lap = PairSampler(law.layout, law.link, log_time)

    def _times(self, edges: Array, log_time: float, rng: np.random.Generator) -> Array:
        """In order, when in the lap each edge first rang, given that it did."""
        law, (u, v), uniform = self._law, edges.T, rng.random(len(edges))
        if law.space.multi:
            return uniform
        logs = law.log_out[u] + law.log_in[v] + log_time
        if law.space.loops and not law.space.directed:
            logs -= math.log(2) * (u == v)
        return log_of(-np.log1p(uniform * np.expm1(-np.exp(np.minimum(logs, MAX_LOG))))) - logs


class StaticPowerLaw(DirectModel):
    r"""`StaticFitness` with the fitness (i + i₀)^(-α) for node i, where α = 1 / (exponent - 1).

    Mean degrees then follow a power law with this exponent.

    Parameters
    ----------
    {n, m}
    exponent : float
        At least 2. Infinity makes all nodes alike.
    in_exponent : float, optional
        That of the in-degrees. It makes the graphs directed, and the in-fitnesses are shuffled anew
        for each graph.
    {loops, multi}
    finite_size_correction : bool, default True
        Whether to keep the largest degrees near √n, if the exponent is below 3.

    See Also
    --------
    StaticFitness, BarabasiAlbert, weights.DegreeDistribution

    Notes
    -----
    The offset i₀ is 1, or with the correction

    .. math::

        i_0 = \max\Big(1,\; n^{1 - 1/(2\alpha)} \big(10 \sqrt{2} (1 - \alpha)\big)^{1/\alpha}\Big).

    The draws are exact, and cost O(n + m).

    References
    ----------
    {static_fitness}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.models.StaticPowerLaw(100, 200, 2.5).sample(seed=1)
    Graph(n=100, m=200)
    """

    law_sources = ("static_fitness",)

    def __init__(
        self,
        n: int,
        m: int,
        exponent: float,
        in_exponent: float | None = None,
        *,
        loops: bool = False,
        multi: bool = False,
        finite_size_correction: bool = True,
    ) -> None:
        directed = in_exponent is not None
        self._space = Space.checked(
            whole_number(n, "n"), directed=directed, loops=loops, multi=multi
        )
        self.typical_edges = self._m = checked_edge_count(self._space, m)
        self.template, self._exponent = empty_graph(self._space), exponent
        corrected = flag(finite_size_correction, "finite_size_correction")
        self._out = _power_law(self._space.n, exponent, "exponent", corrected)
        if in_exponent is None:
            self._undirected = self._with(None)
        else:
            self._in = _power_law(self._space.n, in_exponent, "in_exponent", corrected)

    def _with(self, in_fitness: Array | None) -> StaticFitness:
        space = self._space
        return StaticFitness(self._out, self._m, in_fitness, loops=space.loops, multi=space.multi)

    def draw(self, rng: np.random.Generator, count: int) -> Batch:
        if not self._space.directed:
            return self._undirected.draw(rng, count)
        return Batch.of(
            *(self._with(rng.permutation(self._in)).draw(rng, 1)[0] for _ in range(count))
        )

    def __repr__(self) -> str:
        size = f"n={self._space.n}, m={self._m}"
        return f"StaticPowerLaw({size}, exponent={self._exponent:g}) on {self._space}"

    def in_words(self) -> str:
        return self.named(
            "the static scale-free model",
            f"{self._m} edges",
            f"a degree exponent of {rounded(self._exponent)}",
        )


def _power_law(n: int, exponent: Any, name: str, corrected: bool) -> Array:
    alpha = 0.0 if exponent == math.inf else 1 / (real_number(exponent, name, minimum=2) - 1)
    offset = 1.0
    if corrected and alpha > 0.5:
        offset = max(n ** (1 - 0.5 / alpha) * (10 * math.sqrt(2) * (1 - alpha)) ** (1 / alpha), 1)
    return (np.arange(n) + offset) ** -alpha
