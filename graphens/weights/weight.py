"""The protocol of a weight, and products of weights."""

from __future__ import annotations

from collections.abc import Iterable
from functools import singledispatch
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from graphens.arguments import Array
from graphens.engine.edit import Edit
from graphens.engine.setting import Setting
from graphens.engine.state import TRIAL, WEIGHTED, State
from graphens.engine.traits import traits_of
from graphens.graph.batch import Batch
from graphens.graph.graph import Graph
from graphens.graph.node_order import NodeOrder
from graphens.graph.unobserved import as_observed
from graphens.hints import Curve
from graphens.weights.base import Forbids, WeightBase
from graphens.weights.questions import as_tilts, spin_couplings


class Weight(WeightBase["Weight"]):
    """The base class of weights. Subclass it and write `change` and `log_weight`.

    Annotated attributes become the constructor's arguments, and weights combine with ``*``. The
    manual's page on extending graphens has the whole protocol.

    See Also
    --------
    Tilt, observables.Statistic, Traits

    Notes
    -----
    A weight W(G) multiplies the probability of each graph. A chain needs only how ln W changes
    under an edit, which is the sum of `change` over its edges, `before_edit` and `after_edit`. Each
    is compiled, and 0 unless you write it. Minus infinity forbids the edit.

    Examples
    --------
    >>> import numpy as np
    >>> import graphens as ge
    >>> class Short(ge.weights.Weight):
    ...     cost: float
    ...     def change(self, graph, u, v):
    ...         return -self.cost * abs(u - v)
    ...     def log_weight(self, graph):
    ...         return -self.cost * float(abs(np.diff(graph.edges)).sum())
    >>> ge.Canonical(4, 1, weight=Short(0.5)).log_weight(ge.Graph(4, [(0, 3)]))
    -1.5
    """

    compiled_hooks = (
        *("change", "before_edit", "after_edit", "after_accept", "after_step"),
        *("spin_change", "sign_change"),
    )
    random_words = 1

    def change(self, graph: State, u: int, v: int) -> float:
        """Give the change in ln W when one edge is added. A removal counts as the reverse.

        Parameters
        ----------
        {chain.graph, ends.u, ends.v}

        Returns
        -------
        float
            By how much ln W grows if the edge is added to `graph`.
        """
        return 0.0

    def before_edit(self, graph: State, edit: Edit) -> float:
        """Give an edit's change in ln W, from the graph as it is. Alone, this is fastest.

        Parameters
        ----------
        {chain.graph}
        edit : object
            The proposal: ``n_removed()`` and ``n_added()`` count its edges, and ``removed(k)`` and
            ``added(k)`` give them.

        Returns
        -------
        float
            A term in the change of ln W.
        """
        return 0.0

    def after_edit(self, graph: State, edit: Edit) -> float:
        """Give an edit's change in ln W, from the graph as it would be.

        Parameters
        ----------
        {chain.graph}
        edit : object
            The proposal, as in `before_edit`.

        Returns
        -------
        float
            A term in the change of ln W.
        """
        return 0.0

    def spin_change(self, graph: State, u: int, s: int) -> float:
        """Give the change in ln W for a new spin on one node.

        Parameters
        ----------
        {chain.graph}
        u : int
            The node.
        s : int
            Its new spin.

        Returns
        -------
        float
            By how much ln W grows.
        """
        return 0.0

    def sign_change(self, graph: State, u: int, v: int) -> float:
        """Give the change in ln W when the sign of one edge flips.

        Parameters
        ----------
        {chain.graph, ends.u, ends.v}

        Returns
        -------
        float
            By how much ln W grows.
        """
        return 0.0

    def log_weight(self, graph: Graph) -> float:
        """The log of the weight of a whole graph, from scratch. It is plain Python.

        Parameters
        ----------
        graph : Graph
            A method that you write gets a `Graph`. Built-in weights take whatever `as_graph` does.

        Returns
        -------
        float
            That is ln W; -inf for a graph that is forbidden.
        """
        return float(self.batch_log_weights(Batch.of(as_observed(graph)))[0])

    def __mul__(self, other: Any) -> Weight:
        return Product(self, as_weight(other))

    def __rmul__(self, other: Any) -> Weight:
        return self * other

    def check_setting(self, setting: Setting) -> Forbids:
        """Refuse an ensemble that this weight does not fit, and say what it rules out there."""
        cls = type(self)
        writes = written_hooks(self)
        if not (writes.edges or (setting.variables and (writes.spins or writes.signs))):
            raise TypeError(f"{cls.__name__} needs a method change(self, graph, u, v)")
        if (
            cls.log_weight is Weight.log_weight
            and cls.batch_log_weights is Weight.batch_log_weights
        ):
            raise TypeError(
                f"{cls.__name__} needs a method log_weight(self, graph) that returns ln W of a "
                "whole graph: start graphs are checked against it"
            )
        return Forbids.EDGES if traits_of(self).can_be_zero else Forbids.NOTHING

    @classmethod
    def extra_needs(cls) -> int:
        on_trial = cls.change is not Weight.change or cls.after_edit is not Weight.after_edit
        return TRIAL * on_trial | WEIGHTED


class WrittenHooks(NamedTuple):
    """For which changes of a state a weight has a method of its own."""

    edges: bool
    spins: bool
    signs: bool


def written_hooks(weight: Weight) -> WrittenHooks:
    def has(*names: str) -> bool:
        return any(getattr(type(weight), name) is not getattr(Weight, name) for name in names)

    edges = has("change", "before_edit", "after_edit")
    return WrittenHooks(edges, has("spin_change"), has("sign_change"))


@singledispatch
def as_weight(weight: Any) -> Weight:
    """A weight itself, or what a kind of weight has registered as short for it."""
    if isinstance(weight, Weight):
        return weight
    raise TypeError(
        f"weight must be a function p(q) or an instance from graphens.weights, not {weight!r}"
    )


class Product(Weight):
    forwards_to = "left", "right"

    left: Weight
    right: Weight

    def change(self, graph: State, u: int, v: int) -> float:
        return self.left.change(graph, u, v) + self.right.change(graph, u, v)

    def before_edit(self, graph: State, edit: Edit) -> float:
        return self.left.before_edit(graph, edit) + self.right.before_edit(graph, edit)

    def after_edit(self, graph: State, edit: Edit) -> float:
        return self.left.after_edit(graph, edit) + self.right.after_edit(graph, edit)

    def after_accept(self, graph: State) -> None:
        self.left.after_accept(graph)
        self.right.after_accept(graph)

    def after_step(self) -> None:
        self.left.after_step()
        self.right.after_step()

    def start_from(self, graph: Batch) -> None:
        self.left.start_from(graph)
        self.right.start_from(graph)

    def running_values(self) -> list[Array]:
        return self.left.running_values() + self.right.running_values()

    def __repr__(self) -> str:
        return f"{self.left} * {self.right}"

    def batch_log_weights(self, batch: Batch) -> Array:
        return self.left.batch_log_weights(batch) + self.right.batch_log_weights(batch)

    def as_factors(self) -> tuple[Weight, ...]:
        return self.left.as_factors() + self.right.as_factors()

    def as_tilts(self) -> list[tuple[Any, float]]:
        return as_tilts(self.left) + as_tilts(self.right)

    def spin_couplings(self) -> Array:
        return spin_couplings(self.left) + spin_couplings(self.right)

    def joined_to(self, order: NodeOrder) -> Weight:
        parts = self.left.joined_to(order), self.right.joined_to(order)
        return self if parts == (self.left, self.right) else Product(*parts)

    def supply_missing(self, edges: Array) -> bool:
        return self.left.supply_missing(edges) | self.right.supply_missing(edges)

    @classmethod
    def extra_needs(cls) -> int:
        return 0


class Unit(Weight):
    """The weight of a chain that has none."""

    random_words = 0

    @classmethod
    def extra_needs(cls) -> int:
        return 0


def product_of(factors: Iterable[Weight]) -> Weight | None:
    whole = None
    for factor in factors:
        whole = factor if whole is None else Product(whole, factor)
    return whole


def log_weights(factors: Iterable[Weight], batch: Batch) -> Array:
    """The sum of ln W over the factors, for each graph."""
    return sum((factor.batch_log_weights(batch) for factor in factors), np.zeros(len(batch)))


WeightLike: TypeAlias = Weight | Curve | tuple[Curve, Curve]
