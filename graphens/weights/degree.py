"""Weights that are a product over nodes of a function of the degree."""

from __future__ import annotations

import copy
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from graphens.arguments import Array, one_of, whole_number
from graphens.formatting import rounded
from graphens.graph.batch import Batch
from graphens.hints import Curve
from graphens.weights.degree_factor import COUNTED, OneDegree, TwoDegrees
from graphens.weights.degree_function import DegreeFunction
from graphens.weights.weight import Weight, as_weight, log_weights


class Degree(Weight):
    r"""A factor p(q) for each node of degree q. Give exactly one of `p`, `log_p` and `ratio`.

    This p is a weight, and not the degree distribution that results: for that see
    `DegreeDistribution`.

    Parameters
    ----------
    p : function or array_like, optional
        Plain Python, or an array indexed by q, beyond whose end p is 0. A zero forbids that degree.
        In a directed ensemble it may take (q_in, q_out), or be a pair (p_in, p_out).
    log_p : function or array_like, optional
        The log of p, in the same forms.
    ratio : function or array_like, optional
        The ratio p(q + 1) / p(q), with p(q_min) = 1.
    q_min : int, default 0
        The lowest degree allowed.
    q_max : int, optional
        The highest.
    direction : {"in", "out", "total", "rows", "columns"}, optional
        In a directed ensemble, which degree a p(q) weighs. In a bipartite one, the side whose nodes
        it weighs; by default both.

    See Also
    --------
    DegreeDistribution, DegreeCorrelation

    Notes
    -----
    .. math::

        W = \prod_u p(q_u).

    The values are kept in a table, so a step costs O(1) however slow the function is.

    References
    ----------
    {graphgen}

    Examples
    --------
    >>> import math
    >>> import graphens as ge
    >>> weight = ge.weights.Degree(lambda q: q + 1)
    >>> round(math.exp(weight.log_weight([(0, 1), (1, 2)])))  # 2 × 3 × 2
    12
    """

    def __init__(
        self,
        p: Curve | tuple[Curve, Curve] | None = None,
        *,
        log_p: Curve | tuple[Curve, Curve] | None = None,
        ratio: Curve | tuple[Curve, Curve] | None = None,
        q_min: int = 0,
        q_max: int | None = None,
        direction: str | None = None,
    ) -> None:
        given = {k: v for k, v in {"p": p, "log_p": log_p, "ratio": ratio}.items() if v is not None}
        if len(given) != 1:
            raise TypeError("Degree takes exactly one of p, log_p and ratio")
        self._define(*given.popitem(), q_min, q_max, direction)

    def _define(self, form: str, source: Any, q_min: Any, q_max: Any, direction: Any) -> None:
        self.q_min = whole_number(q_min, "q_min")
        self.q_max = None if q_max is None else whole_number(q_max, "q_max", minimum=self.q_min)
        self.direction = None if direction is None else one_of(direction, "direction", COUNTED)
        parts = [(source, self.direction)]
        if isinstance(source, tuple) and len(source) == 2 and not any(map(np.isscalar, source)):
            parts = list(zip(source, ("in", "out")))
        limits = self.q_min, 2**62 if self.q_max is None else self.q_max
        functions = [(DegreeFunction(form, part, *limits), way) for part, way in parts]
        if direction and (len(parts) > 1 or functions[0][0].arguments > 1):
            raise ValueError(f"direction= is for one {form} of one degree; leave it out")
        self._parts = tuple(
            OneDegree(function, way) if function.arguments == 1 else TwoDegrees(function)
            for function, way in functions
        )

    def without_degree_zero(self) -> Self:
        """The same on graphs without isolated nodes, but never asking for p(0)."""
        weight = copy.copy(self)
        weight._parts = tuple(
            OneDegree(replace(part.function, q_min=1), part.told)
            if isinstance(part, OneDegree)
            and part.function.q_min == 0
            and part.function.form != "ratio"
            else part
            for part in self._parts
        )
        return weight

    def as_factors(self) -> tuple[Weight, ...]:
        return self._parts

    def batch_log_weights(self, batch: Batch) -> Array:
        return log_weights(self._parts, batch)

    def in_words(self) -> str:
        degree = f"{self.direction}-degree" if self.direction in ("in", "out") else "degree"
        if len(self._parts) > 1 or isinstance(self._parts[0], TwoDegrees):
            degree = "in- and out-degree"
        limits = f"from {self.q_min} to {self.q_max}" if self.q_max else f"of at least {self.q_min}"
        allowed = f", allowing only degrees {limits}" if self.q_min or self.q_max else ""
        return f"a factor for each node that is a given function of its {degree}{allowed}"

    def __repr__(self) -> str:
        return f"{super().__repr__()[:-1]}{self._samples})"

    @cached_property
    def _samples(self) -> str:
        """A few values, which tell apart the weights at the points of a scan."""
        degrees, logs = [self.q_min + q for q in (1, 2, 3, 10)], []
        try:
            for function in (part.function for part in self._parts):
                log_p = function.log_of_one if function.arguments == 1 else function.log_of_two
                logs.append(", ".join(rounded(log_p(self.q_min + 1, q) + 0) for q in degrees))
        except Exception:  # a user's function may fail in any way, and a repr must not
            return ""
        return f"; ln p at {degrees}: {' and '.join(logs)}"


class DegreeDistribution(Degree):
    r"""The weight under which the degrees of a large sparse graph have a given distribution.

    They do so only if 2m/n is its mean. Below it the tail gains an exponential cut-off;
    above it a fat tail condenses on one hub.

    Parameters
    ----------
    pi : function or array_like
        The distribution π(q), in the forms that `Degree` takes for p.
    q_min : int, default 0
        The lowest degree allowed.
    q_max : int, optional
        The highest.
    direction : {"in", "out", "total", "rows", "columns"}, optional
        As for `Degree`.

    See Also
    --------
    Degree, plot.degree_distribution

    Notes
    -----
    .. math::

        W = \prod_u q_u! \, \pi(q_u).

    With two degrees, both factorials enter. It is worked out in logs, so it cannot overflow, and a
    step costs O(1).

    References
    ----------
    {graphgen}

    Examples
    --------
    >>> import math
    >>> import graphens as ge
    >>> weight = ge.weights.DegreeDistribution([0, 0.5, 0.5])
    >>> round(math.exp(weight.log_weight([(0, 1), (1, 2)])), 9)
    0.25
    """

    def __init__(
        self,
        pi: Curve | tuple[Curve, Curve],
        *,
        q_min: int = 0,
        q_max: int | None = None,
        direction: str | None = None,
    ) -> None:
        self._define("pi", pi, q_min, q_max, direction)

    def in_words(self) -> str:
        return f"{super().in_words()}, chosen so that large graphs have a given degree distribution"


@as_weight.register(Callable)  # type: ignore[call-overload]
@as_weight.register(list | tuple | np.ndarray)
def _as_degree_weight(p: Any) -> Weight:
    """A bare function or array stands for p(q)."""
    return as_weight.dispatch(object)(p) if isinstance(p, type | Weight) else Degree(p)
