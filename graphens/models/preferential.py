"""Preferential attachment: nodes that have many edges gain more."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from graphens.arguments import one_of, real_number
from graphens.direct.growth.attraction import Preference
from graphens.direct.growth.loop import Plan, attach
from graphens.hints import GraphLike
from graphens.models.growth import EdgesPerNode, PlannedGrowth
from graphens.rng.generator import Rng

# Weights stay between exp(-this) and exp(this), so that neither they nor their sum leave a float.
LOG_RANGE = 680


class PreferentialGrowth(PlannedGrowth):
    """The weight is q ** power + attractiveness. A subclass may add a window, and ageing."""

    def _prefer(self, power: Any, attractiveness: Any, degree: Any, **timing: Any) -> None:
        directed = self.template.directed
        own = not directed if degree is None else one_of(degree, "degree", ("in", "total")) != "in"
        if not (own or directed) and self._start.m:
            raise ValueError(
                'the edges of an undirected start do not say who sent them, as degree="in" needs; '
                "grow a directed graph and call .undirected() on it"
            )
        power, constant = real_number(power, "power"), 0.0 if own else 1.0
        if attractiveness is not None:
            constant = self._shown["attractiveness"] = real_number(attractiveness, "attractiveness")
        self._shown.update(power=power, degree=degree)
        self._preference = Preference(power, constant, own, **timing)
        if timing or power != 1 or constant not in (0, 1):
            self._check_weights()

    def _check_weights(self) -> None:
        power, constant, _, _, age = self._preference
        log_age_range = abs(np.log(age.values)).max()
        most = self._extreme_sizes(np.max)
        later = most[1:].sum() if self._multi else len(most) + most[1:].max(initial=0)
        highest = max(int(self._start.degrees.max(initial=0) + later), 1)
        log_constant = abs(math.log(abs(constant))) if constant else 0
        if max(abs(power) * math.log(highest), log_constant) + log_age_range > LOG_RANGE:
            raise ValueError(
                f"with degrees up to {highest}, the weights would leave the range of a float; "
                "choose powers nearer to 0, or an attractiveness nearer to 1"
            )
        if (power >= 0 and constant >= 0) or (lowest := self._lowest_degree()) is None:
            return
        if power < 0 and lowest == 0:
            raise ValueError(
                f"power={power:g} gives a node of degree 0 an infinite weight; it needs "
                'degree="total", m of at least 1, no isolated node in the start, and no window'
            )
        weakest = highest if power < 0 else lowest
        if weakest**power + constant < 0:
            raise ValueError(
                f"attractiveness={constant:g} gives a node of degree {weakest} a negative "
                f"weight; it must be at least {0 - weakest**power:g}"
            )

    def _lowest_degree(self) -> int | None:
        """The least q that can occur when a node has a choice; None if no node ever has one."""
        n, old = self.template.n, self._start.n
        fewest, nodes = self._extreme_sizes(np.min), np.arange(n)
        forced = nodes <= 1 if self._multi else (nodes <= 1) | (fewest == nodes)
        free = np.flatnonzero(~forced[old:])
        if len(free) == 0:
            return None
        if self._preference.window < n:
            return 0
        first_free = old + free[0]
        degrees = fewest * self._preference.own
        degrees[:old] = self._start.degrees if self._preference.own else self._start.in_degrees
        # Each forced step sends an equal share of its edges to every older node.
        shares = fewest[old:first_free] // nodes[old:first_free]
        degrees[:old] += shares.sum()
        degrees[old:first_free] += shares.sum() - shares.cumsum()
        return int(degrees[:-1].min())

    def _place(self, words: Rng, plan: Plan) -> None:
        attach(words, plan, self._preference, self._multi)


class BarabasiAlbert(PreferentialGrowth):
    r"""Growth by preferential attachment: Barabási and Albert's model, and Price's if directed.

    The graph begins as node 0 alone, or as `start`. Then each node t up to n - 1 arrives and sends
    m edges (t, v) to older nodes v. Without `multi` and `start`, the first m + 1 nodes form a
    clique.

    Parameters
    ----------
    {n, growth.m, power, attractiveness, degree, directed, growth.multi}
    start : GraphLike, optional
        Its nodes come first, count towards n and keep all their edges, but not their names or data.

    See Also
    --------
    Aging, StaticPowerLaw, weights.DegreeDistribution

    Notes
    -----
    Node t draws its targets one after another, and without `multi` among those that it has not
    drawn yet, with

    .. math::

        P(v) \propto q_v^\text{power} + \text{attractiveness},

    where q is the degree just before t arrived, and 0⁰ is 1. Where all the nodes on offer have
    weight 0, the draw is uniform. `power` and `attractiveness` may be negative, as long as no
    choice can meet a negative or infinite weight.

    The sampler is exact. An edge costs O(1) if `power` is 1 and `attractiveness` is not
    negative, and O(log n) at worst.

    References
    ----------
    {barabasi_albert}

    Examples
    --------
    >>> import graphens as ge
    >>> graph = ge.BarabasiAlbert(25, 2).sample(seed=1)
    >>> graph.m, graph.simplified().m
    (47, 47)
    >>> ge.BarabasiAlbert(4, [1, 0, 2], directed=True).sample(seed=1).out_degrees.tolist()
    [0, 1, 0, 2]
    """

    _family = "the preferential attachment model"
    law_sources = ("barabasi_albert",)

    def __init__(
        self,
        n: int,
        m: EdgesPerNode,
        *,
        power: float = 1,
        attractiveness: float | None = None,
        degree: str | None = None,
        directed: bool = False,
        multi: bool = False,
        start: GraphLike | None = None,
    ) -> None:
        super().__init__(n, m, directed, multi, start)
        self._prefer(power, attractiveness, degree)
