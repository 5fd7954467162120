"""The exponential weight of any statistic."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from graphens.arguments import Array, real_number
from graphens.engine.edit import Edit
from graphens.engine.setting import Setting, StateVariables
from graphens.engine.state import State
from graphens.engine.traits import Traits, is_users, traits_of
from graphens.formatting import rounded
from graphens.graph.batch import Batch
from graphens.graph.node_order import NodeOrder
from graphens.observables.connectivity import components, giant_component
from graphens.observables.lookup import ObservableLike, look_up
from graphens.observables.modularity import Assortativity, Modularity
from graphens.observables.statistic import Statistic
from graphens.observables.words import statistic_in_words
from graphens.weights.base import Forbids
from graphens.weights.changes.by_components import COUNT, LARGEST, ByComponents
from graphens.weights.changes.by_counts import by_running_counts
from graphens.weights.changes.by_modularity import ByModularity
from graphens.weights.changes.by_value import ByValue
from graphens.weights.changes.of_spins import SpinChanges
from graphens.weights.changes.remembered import Remembered
from graphens.weights.degree import Degree
from graphens.weights.pairs import EdgeProduct
from graphens.weights.weight import Weight

_LARGEST = 1e100  # of a coupling: the square of ln W must not overflow


class Tilt(Weight):
    r"""The exponential weight of any statistic.

    Parameters
    ----------
    {statistic}
    theta : float
        The coupling. Above 0 it favours large values.

    See Also
    --------
    Within, fit, observables.Statistic

    Notes
    -----
    For the statistic t,

    .. math::

        W(G) = e^{\theta t(G)},

    and W is 0 where t is NaN. A step costs the statistic's ``change`` if it has one. The
    largest degree, transitivity, clustering, assortativity, reciprocity, modularity and components
    follow from running counts. For any other statistic a step costs its whole ``value``.

    References
    ----------
    {maxent}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.weights.Tilt("triangles", 0.5).log_weight([(0, 1), (1, 2), (2, 0)])
    0.5
    """

    def __init__(self, statistic: ObservableLike, theta: float) -> None:
        self.statistic, self.theta = look_up(statistic), real_number(theta, "theta")
        if abs(self.theta) > _LARGEST:
            raise ValueError(
                f"a coupling of {theta:g} is too large to compute with; to forbid graphs use Within"
            )

    def __repr__(self) -> str:
        if type(self) is not Tilt:
            return super().__repr__()
        return f"Tilt({self.statistic.__name__}, theta={self.theta!r})"

    @property
    def traits(self) -> Traits:
        return traits_of(self.statistic)

    def runs_users_change(self) -> bool:
        statistic = self.statistic
        if not (isinstance(statistic, Statistic) and is_users(statistic)):
            return False
        return statistic.has_change or any(statistic.reads_variables)

    def as_tilts(self) -> list[tuple[Any, float]]:
        return [(self, 1.0)] if is_users(self) else [(self.statistic, self.theta)]

    def spin_couplings(self) -> Array:
        is_known = isinstance(self.statistic, Statistic) and not is_users(self.statistic)
        return self.theta * np.array(self.statistic.couplings() if is_known else (0, 0))  # type: ignore[union-attr]

    def batch_values(self, batch: Batch) -> Array:
        values = self.statistic.on_batch(batch)
        if values.ndim != 1:
            raise ValueError(
                f"the statistic {self.statistic.__name__} must be one finite number, not an "
                "array; write a Statistic that returns one of its components"
            )
        return values

    def batch_log_weights(self, batch: Batch) -> Array:
        values = self.batch_values(batch)
        is_defined = np.isfinite(values)
        return np.where(is_defined, self.theta * np.where(is_defined, values, 0), -np.inf)

    def as_factors(self) -> tuple[Weight, ...]:
        return self._degree_factors or (self,)

    @cached_property
    def _degree_factors(self) -> tuple[Weight, ...]:
        """A weight p(q) is faster, has exact samplers, and drops out where degrees are fixed."""
        if not (isinstance(self.statistic, Statistic) and self.statistic.is_sum_over_degrees):
            return ()
        return Degree(log_p=self._log_p, direction="total").as_factors()

    def _log_p(self, q: int) -> float:
        assert isinstance(self.statistic, Statistic)
        return self.theta * self.statistic.of_degree(q)

    def joined_to(self, order: NodeOrder) -> Self:
        return self._with_joined("statistic", order)

    def check_setting(self, setting: Setting) -> Forbids:
        if isinstance(self.statistic, Statistic):
            self.statistic.check_graph_kind(setting.space.directed, setting.space.bipartite)
            variables, reads = setting.variables or StateVariables(), self.statistic.reads_variables
            for kind, is_read, has in zip(
                ("Spins", "Signs"), reads, (variables.values, variables.has_signs)
            ):
                if is_read and not has and not is_users(self.statistic):
                    raise ValueError(
                        f"{self.statistic.__name__} needs {kind.lower()}, which this ensemble "
                        f"lacks; give the weight to ge.{kind}(base, weight)"
                    )
        return Forbids.NOTHING

    @cached_property
    def _remembered(self) -> Remembered:
        return Remembered(self)

    def for_chain(self, setting: Setting) -> Weight:
        if not isinstance(self.statistic, Statistic):
            return self._remembered.for_chain(replace(setting, penalty=math.inf, filled=False))
        assert setting.nodes is not None
        statistic = self.statistic.on_nodes(setting.nodes)
        if statistic is components or statistic is giant_component:
            slot = COUNT if statistic is components else LARGEST
            return ByComponents(setting.space.n, slot, self.theta)
        if isinstance(statistic, Modularity | Assortativity) and not is_users(statistic):
            return ByModularity(statistic, self.theta)
        if not statistic.has_every_change(setting):
            counted = by_running_counts(statistic, self.theta, setting)
            return counted or ByValue(statistic, self.theta, self.batch_values, setting)
        by_edge = _ByPair if statistic.reads_no_edges else _ByChange
        edges = _NoEdges() if setting.is_fixed else by_edge(statistic, self.theta)
        is_read = setting.variables and any(statistic.reads_variables)
        return SpinChanges(statistic, self.theta, edges) if is_read else edges

    def in_words(self) -> str:
        return f"a coefficient of {rounded(self.theta)} for {statistic_in_words(self.statistic)}"


class _NoEdges(Weight):
    """On a fixed graph. Unlike `Unit`, it counts the random word that decides."""

    def before_edit(self, graph: State, edit: Edit) -> float:
        return -0.0  # which, unlike 0.0, the compiler need not add


class _ByChange(Weight):
    statistic: Statistic
    theta: float

    def change(self, graph: State, u: int, v: int) -> float:
        return self.theta * self.statistic.change(graph, u, v)


class _ByPair(EdgeProduct):
    statistic: Statistic
    theta: float

    def before_edit(self, graph: State, edit: Edit) -> float:
        return self.theta * self.net_log(graph, edit)

    def edge_log(self, graph: State, u: int, v: int) -> float:
        return self.statistic.change(graph, u, v)
