"""The protocol of a weight, and products of weights."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import replace
from enum import Flag, auto
from functools import singledispatch
from typing import Any, ClassVar, TypeAlias

import numpy as np

from graphens.arguments import Array
from graphens.engine.edit import Edit
from graphens.engine.plugin import Plugin
from graphens.engine.setting import Setting
from graphens.engine.state import PRICED, TRIAL, State
from graphens.engine.traits import is_users, traits_of
from graphens.graph.batch import Batch
from graphens.graph.convert import as_graph
from graphens.graph.graph import Graph
from graphens.graph.node_order import NodeOrder
from graphens.hints import Curve
from graphens.space import Space


class Forbids(Flag):
    """What the zeros of a weight rule out, which decides the moves that a chain needs."""

    NOTHING = 0
    DEGREES = auto()
    DEGREES_BETWEEN = auto()  # the degrees that are left have a gap
    EDGES = auto()


class Weight(Plugin):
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
    is_constraint: ClassVar[bool] = False  # whether it is only ever 0 or 1
    guides_search: ClassVar[bool] = False  # whether `for_chain` heeds `penalty` and `filled`

    def change(self, graph: State, u: int, v: int) -> float:
        """Price the addition of one edge. A removal is priced as the reverse.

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
        """Price a whole edit, from the graph as it is. Alone, this is the fastest way.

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
        """Price a whole edit, from the graph as it would be.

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
        """Price a new spin on one node.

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
        """Price a flip of the sign of one edge.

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
        return float(self.batch_log_weights(Batch.of(as_graph(graph)))[0])

    def __mul__(self, other: Any) -> Weight:
        return Product(self, as_weight(other))

    def __rmul__(self, other: Any) -> Weight:
        return self * other

    def after_accept(self, graph: State) -> None:
        """Compiled, for weights that keep a running value. The edge array is still the old one."""

    def after_step(self) -> None:
        """Compiled, for weights that count visits."""

    def start_from(self, graph: Batch) -> None:
        """Bring running values to this one graph, in place."""

    def batch_log_weights(self, batch: Batch) -> Array:
        logs = np.array([self.log_weight(graph) for graph in batch], np.float64)
        if not (logs < math.inf).all():
            raise ValueError(
                f"{type(self).__name__}.log_weight returned {logs[~(logs < math.inf)][0]}; "
                "it must be finite, or -inf to forbid a graph"
            )
        return logs

    def batch_violations(self, batch: Batch) -> Array:
        """What a search with a penalty of 1 charges each graph: by default, for each zero term."""
        without, charged = (self.batch_log_weights(replace(batch, log_zero=x)) for x in (0, -1))
        return np.round(without - charged)

    def as_factors(self) -> tuple[Weight, ...]:
        return (self,)

    def joined_to(self, order: NodeOrder) -> Weight:
        """With whatever it was given by name put in the order of these nodes."""
        return self

    def check_setting(self, setting: Setting) -> Forbids:
        """Refuse an ensemble that this weight does not fit, and say what it rules out there."""
        cls = type(self)
        if not (self.prices_edges or (setting.matter and any(self.prices_matter))):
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

    @property
    def prices_edges(self) -> bool:
        return any(
            getattr(type(self), x) is not getattr(Weight, x) for x in self.compiled_hooks[:3]
        )

    @property
    def prices_matter(self) -> tuple[bool, bool]:
        """Whether it has a `spin_change`, and a `sign_change`."""
        cls = type(self)
        return cls.spin_change is not Weight.spin_change, cls.sign_change is not Weight.sign_change

    def couplings(self) -> Array:
        """Of `alignment` and of `agreement` in ln W, from which clusters are built."""
        return np.zeros(2)

    def as_tilts(self) -> list[tuple[Any, float]]:
        """Terms (statistic, theta) whose sum is ln W. A weight that is no tilt is its own term."""
        return [(self, 1.0)]

    def runs_users_change(self) -> bool:
        """Whether a user's code prices its edits, so that chains must audit it."""
        return is_users(self)

    def bars_few(self, space: Space) -> bool:
        """For a weight of pairs: whether short rings of edges get round its zeros."""
        return False

    def running_values(self) -> list[Array]:
        """Sums whose rounding a resumed chain must take over. They are not copied."""
        return []

    def allows_degrees(
        self, setting: Setting, side: int, outgoing: Array, incoming: Array
    ) -> Array:
        """Whether a node may have these degrees. Undirected ends may count as either."""
        return np.ones(len(outgoing), bool)

    def most_edges_in(self, setting: Setting) -> int:
        """No graph with more edges has any weight."""
        return setting.max_edges

    def for_chain(self, setting: Setting) -> Weight | None:
        """The weight as one chain runs it; None if it is the same for all of its graphs."""
        return self

    def supply_prices(self, edges: Array) -> bool:
        """After the compiled weight answered NaN: work out what it lacked, if that was why."""
        return False

    @classmethod
    def extra_needs(cls) -> int:
        on_trial = cls.change is not Weight.change or cls.after_edit is not Weight.after_edit
        return TRIAL * on_trial | PRICED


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
        return self.left.as_tilts() + self.right.as_tilts()

    def couplings(self) -> Array:
        return self.left.couplings() + self.right.couplings()

    def joined_to(self, order: NodeOrder) -> Weight:
        parts = self.left.joined_to(order), self.right.joined_to(order)
        return self if parts == (self.left, self.right) else Product(*parts)

    def supply_prices(self, edges: Array) -> bool:
        return self.left.supply_prices(edges) | self.right.supply_prices(edges)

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


WeightLike: TypeAlias = Weight | Curve | tuple[Curve, Curve]
