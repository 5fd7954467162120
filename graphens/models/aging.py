"""Growth in which the past fades: old nodes, or old edges, count for less."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from graphens.arguments import MAX_NODES, Array, non_negative, real_number, whole_number
from graphens.direct.growth.attraction import AgeFactor, ByLastCitation, age_factor
from graphens.direct.growth.loop import Plan, grow
from graphens.models.growth import EdgesPerNode, PlannedGrowth, scaled
from graphens.models.preferential import LOG_RANGE, PreferentialGrowth
from graphens.rng.generator import Rng


class _AgingGrowth(PreferentialGrowth):
    def _age_factor(self, age_power: Any, age_attractiveness: Any, bin_width: Any) -> AgeFactor:
        power = real_number(age_power, "age_power")
        constant = real_number(age_attractiveness, "age_attractiveness", minimum=0)
        width = whole_number(bin_width, "bin_width", minimum=1, maximum=MAX_NODES)
        self._shown.update(age_power=power, age_attractiveness=constant, bin_width=width)
        oldest = 1 + max(self.template.n - 2, 0) // width if power else 1
        if abs(power) * math.log(oldest) > LOG_RANGE:
            raise ValueError(
                f"with ages up to {oldest}, the weights would leave the range of a float; "
                "choose an age_power nearer to 0, or a larger bin_width"
            )
        return age_factor(np.arange(1.0, oldest + 1) ** power + constant, width)


class Aging(_AgingGrowth):
    r"""Preferential attachment in which a node's pull changes with its age.

    The graph grows from node 0 as in `BarabasiAlbert`. The newest node has age 1.

    Parameters
    ----------
    {n, growth.m, age_power, age_attractiveness, bin_width, power, attractiveness, degree}
    {directed, growth.multi}

    See Also
    --------
    BarabasiAlbert, RecentDegree, LastCitation

    Notes
    -----
    Node t draws an older node v of degree q with

    .. math::

        P(v) \propto (q_v^\text{power} + A) (a_v^\gamma + B),

    where A is `attractiveness`, γ is `age_power`, B is `age_attractiveness`, and the age a is
    ``1 + (t - 1 - v) // bin_width``.

    The sampler is exact. It costs O(log n) an edge, and O(|age_power| log² n) a node at worst,
    however narrow the bins are.

    References
    ----------
    {aging}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.models.Aging(100, 2, age_power=-1, directed=True).sample(seed=1)
    Graph(n=100, m=197, directed=True)
    """

    _family = "the model of preferential attachment with ageing"
    law_sources = ("aging",)

    def __init__(
        self,
        n: int,
        m: EdgesPerNode,
        age_power: float,
        *,
        age_attractiveness: float = 0,
        bin_width: int = 1,
        power: float = 1,
        attractiveness: float | None = None,
        degree: str | None = None,
        directed: bool = False,
        multi: bool = False,
    ) -> None:
        super().__init__(n, m, directed, multi)
        age = self._age_factor(age_power, age_attractiveness, bin_width)
        self._prefer(power, attractiveness, degree, age=age)


class RecentDegree(_AgingGrowth):
    """Preferential attachment in which only recent edges count.

    The distribution is that of `Aging`, except that when node t arrives, q(v) counts only the edges
    sent by the nodes t - window to t - 1. Nodes do not age unless `age_power` is given.

    The sampler is exact, and costs as much as that of `Aging`.

    Parameters
    ----------
    {n, growth.m}
    window : int
        How many of the latest arrivals have their edges counted.
    {age_power, age_attractiveness, bin_width, power, attractiveness, degree, directed}
    {growth.multi}

    See Also
    --------
    Aging, LastCitation

    Notes
    -----
    It is the counterpart of igraph's ``recent_degree_game``.

    References
    ----------
    {igraph}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.models.RecentDegree(100, 2, window=10, directed=True).sample(seed=1)
    Graph(n=100, m=197, directed=True)
    """

    _family = "the model of attachment by recent degree"
    law_sources = ("igraph",)

    def __init__(
        self,
        n: int,
        m: EdgesPerNode,
        window: int,
        *,
        age_power: float = 0,
        age_attractiveness: float = 0,
        bin_width: int = 1,
        power: float = 1,
        attractiveness: float | None = None,
        degree: str | None = None,
        directed: bool = False,
        multi: bool = False,
    ) -> None:
        super().__init__(n, m, directed, multi)
        window = self._shown["window"] = whole_number(window, "window")
        age = self._age_factor(age_power, age_attractiveness, bin_width)
        self._prefer(power, attractiveness, degree, window=window, age=age)


class LastCitation(PlannedGrowth):
    """A citation network in which a node's pull depends on when it was last cited.

    The graph grows from node 0 as in `BarabasiAlbert`.

    Parameters
    ----------
    {n, growth.m}
    attractiveness : sequence of float
        A node's pull for each lag since it was last cited. The last entry also serves for all
        longer lags.
    uncited : float, default 1
        The pull of a node that nobody has cited.
    {bin_width, directed, growth.multi}

    See Also
    --------
    Aging, CitedType

    Notes
    -----
    Node t draws an older node in proportion to its pull, which is
    ``attractiveness[(t - 1 - s) // bin_width]`` if node s was the last to cite it. A citation
    counts at once: with `multi`, a node that t has just drawn has the first entry in t's further
    draws. Where all the nodes on offer have weight 0, the draw is uniform.

    The sampler is exact. An edge costs O(log n), and as much again for each bin at which
    `attractiveness` rises.

    It is the counterpart of igraph's ``lastcit_game``.

    References
    ----------
    {igraph}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.models.LastCitation(4, 1, [0], uncited=1, directed=True).sample().edges.tolist()
    [[1, 0], [2, 1], [3, 2]]
    """

    _family = "the last-citation model"
    law_sources = ("igraph",)

    def __init__(
        self,
        n: int,
        m: EdgesPerNode,
        attractiveness: Sequence[float] | Array,
        *,
        uncited: float = 1,
        bin_width: int = 1,
        directed: bool = False,
        multi: bool = False,
    ) -> None:
        super().__init__(n, m, directed, multi)
        by_lag = non_negative(attractiveness, "attractiveness")
        if by_lag.ndim != 1 or len(by_lag) == 0:
            raise ValueError("attractiveness must be a flat sequence, with a number for each bin")
        uncited = real_number(uncited, "uncited", minimum=0)
        width = whole_number(bin_width, "bin_width", minimum=1, maximum=MAX_NODES)
        self._shown.update(attractiveness=by_lag, uncited=uncited, bin_width=width)
        weights = scaled(np.append(by_lag, uncited))
        self._lag, self._uncited = age_factor(weights[:-1], width), float(weights[-1])

    def _place(self, words: Rng, plan: Plan) -> None:
        rule = ByLastCitation(np.empty(plan.n, np.int32), self._uncited, self._lag)
        grow(words, plan, rule, self._multi)
