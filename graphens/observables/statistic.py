"""The protocol of a statistic, and how a plain function becomes one."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from typing import Any, ClassVar, Self

import numpy as np

from graphens.arguments import Array
from graphens.compiler.interrupts import interruptible
from graphens.compiler.jit import helper
from graphens.compiler.reading import is_ours
from graphens.engine.plugin import Plugin, methods_and_names, pack
from graphens.engine.setting import Setting, StateVariables
from graphens.engine.state import NEEDS_OF_NAME, State
from graphens.engine.traits import is_users, traits_of
from graphens.errors import PluginError
from graphens.graph.batch import Batch
from graphens.graph.configuration import MissingVariables
from graphens.graph.graph import Graph
from graphens.graph.node_order import NodeOrder
from graphens.graph.unobserved import as_observed
from graphens.hints import AnyResult, FloatOrArray, GraphLike
from graphens.observables.description import Description, View
from graphens.observables.edge_columns import notice_unit_weights, refuse_broken_weights
from graphens.observables.evaluation import values_on
from graphens.observables.snapshot import Snapshot

# What `change` may read of a graph and still not depend on its edges.
_FIXED = {"n", "directed", "oriented", "loops", "multi", "n_sources", "first_target"}
_FIXED |= {"spin", "spins"}
_VARYING = (set(dir(State)) - set(dir(tuple)) | set(NEEDS_OF_NAME)) - _FIXED


class Statistic(Plugin):
    """The base class of statistics. Subclass it and write `value`, and perhaps `change`.

    Both are compiled. With `change`, a step of a chain need not count the whole graph again.

    Annotated attributes become the constructor's arguments. An instance is a function of a graph,
    and serves in `measure`, `Tilt`, `Within` and `density_of_states`.

    See Also
    --------
    observables.observable, observables.check, Traits

    Examples
    --------
    >>> import graphens as ge
    >>> class Hubs(ge.observables.Statistic):
    ...     least: int
    ...     def value(self, graph):
    ...         return (graph.degrees >= self.least).sum()
    >>> Hubs(2)([(0, 1), (1, 2)])
    1
    """

    compiled_hooks = ("change", "spin_change", "sign_change")
    allocating_hooks = ("value",)
    random_words = edge_words = 0
    fill: ClassVar[float] = math.nan  # pads the shorter ones among arrays of values

    def value(self, graph: Snapshot) -> FloatOrArray:
        """Work out the statistic from scratch.

        Parameters
        ----------
        graph : object
            What a function under `observable` gets.

        Returns
        -------
        float or ndarray
            A number, or a one-dimensional array.
        """
        raise NotImplementedError

    def change(self, graph: State, u: int, v: int) -> float:
        """Work out what one more edge does to the value.

        Parameters
        ----------
        {chain.graph, ends.u, ends.v}

        Returns
        -------
        float
            By how much the value grows if the edge is added.
        """
        raise NotImplementedError

    def spin_change(self, graph: State, u: int, s: int) -> float:
        """Work out what a new spin on one node does to the value.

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
            By how much the value grows.
        """
        return 0.0

    def sign_change(self, graph: State, u: int, v: int) -> float:
        """Work out what a flip of the sign of one edge does to the value.

        Parameters
        ----------
        {chain.graph, ends.u, ends.v}

        Returns
        -------
        float
            By how much the value grows.
        """
        return 0.0

    def __call__(self, graph: GraphLike) -> FloatOrArray:
        value = self._run(self._checked(Batch.of(as_observed(graph))))[1]
        return value.item() if isinstance(value, np.generic) else value

    @functools.cached_property
    def __name__(self) -> str:
        return repr(self).removesuffix("()")

    def on_batch(self, batch: Batch) -> Array:
        return self.unchecked(self._checked(batch))

    def _checked(self, batch: Batch) -> Batch:
        if batch.whole and self._may_read_weights:
            for graph in batch.whole:
                refuse_broken_weights(self, graph)
            notice_unit_weights(self, batch.template)
        return batch

    def unchecked(self, batch: Batch) -> Array:
        table, last = self._run(batch)
        return table if np.ndim(last) else table[:, 0]

    def _run(self, batch: Batch) -> tuple[Array, Any]:
        graph = batch.template
        self.check_graph_kind(graph.directed, graph.bipartite)
        items = graph.n + len(batch.edges) / len(batch)
        return interruptible(lambda: self.on_nodes(graph).evaluate_batch(batch), items)

    def evaluate_batch(self, batch: Batch) -> tuple[Array, Any]:
        packed = pack(self)
        # Spins that it does not read are empty, so that one kernel serves. Missing ones are None.
        variables: list[Array | None] = [
            None if self.reads_variables[0] else np.zeros(0, np.int64),
            None,
        ]
        lack = None
        for k, column in enumerate((batch.all_spins, batch.all_signs)):
            try:
                if self.reads_variables[k]:
                    variables[k] = np.array(column(), np.int64).ravel()
            except MissingVariables as error:
                lack = MissingVariables(f"{self.__name__} cannot be found: {error}")
        if lack and not is_users(self):
            raise lack
        try:
            return values_on(batch, self.edge_values(batch), packed, self.fill, *variables)
        except PluginError as error:  # only now is it clear that the name meant the graph's
            raise lack or error from None

    def edge_values(self, batch: Batch) -> Array:
        """What `value` gets as `graph.weights`."""
        return batch.weights()

    def check_graph_kind(self, directed: bool, bipartite: int | None) -> None:
        """Refuse a kind of graph on which this means nothing."""
        if type(self).value is Statistic.value:
            raise TypeError(f"{type(self).__name__} needs a method value(self, graph)")

    def joined_to(self, order: NodeOrder) -> Self:
        """With whatever it was given by name put in the order of these nodes."""
        return self

    def on_nodes(self, nodes: Graph) -> Statistic:
        """As compiled code runs it on these nodes: with their data, and scratch of its own."""
        return self

    def of_degree(self, q: int) -> float:
        """For a sum over the nodes of a function of the degree: that function, in plain Python."""
        raise NotImplementedError

    def _named(self, name: str) -> Self:
        vars(self)["__name__"] = name
        return self

    @functools.cached_property
    def _may_read_weights(self) -> bool:
        """It only spares our own statistics a second evaluation."""
        return is_users(self) or "weights" in methods_and_names(type(self), ("value",))[1]

    @functools.cached_property
    def reads_variables(self) -> tuple[bool, bool]:
        """Whether `value` names the spins, and the signs. If not, it does not get them."""
        names = methods_and_names(type(self), ("value",))[1]
        return bool(names & {"spin", "spins"}), bool(names & {"sign", "signs"})

    def has_every_change(self, setting: Setting) -> bool:
        """Whether it has a change for all that can happen there to its value."""
        variables, cls = setting.variables or StateVariables(), type(self)
        has_spin_change = cls.spin_change is not Statistic.spin_change
        # Two nodes do not tell which of several edges is meant.
        has_sign_change = cls.sign_change is not Statistic.sign_change and not setting.space.multi
        return (
            (self.has_change or variables.is_fixed)
            and (has_spin_change or not (variables.values and self.reads_variables[0]))
            and (has_sign_change or not (variables.flips_signs and self.reads_variables[1]))
        )

    def couplings(self) -> tuple[float, float]:
        """Its parts of `alignment` and of `agreement`, from which clusters are built."""
        return 0.0, 0.0

    @property
    def has_change(self) -> bool:
        return type(self).change is not Statistic.change

    @property
    def is_sum_over_degrees(self) -> bool:
        has_term = type(self).of_degree is not Statistic.of_degree
        return has_term and traits_of(self).depends_on == "degrees"

    @property
    def reads_no_edges(self) -> bool:
        """Whether `change` names no part of the graph that varies, which makes it faster."""
        return not methods_and_names(type(self), ("change",))[1] & _VARYING


class Observable(Statistic):
    """Each function has a subclass of its own, whose `value` it is."""

    def __repr__(self) -> str:
        return f"<observable {self.__name__}>"

    def __reduce__(self) -> Any:
        """For workers in other processes, which compile it themselves."""
        ours = is_ours(self.value)
        return self.__name__ if ours else (_as_observable, (self.value, self.fill))


def observable(function: Callable[..., Any] | None = None, *, fill: float = math.nan) -> AnyResult:
    """Compile a function of a graph. Use it as a decorator.

    Parameters
    ----------
    function : function, optional
        It returns a number or a one-dimensional array. Its argument has `n`, `m`, `directed`,
        `edges`, `degrees`, `out_degrees`, `in_degrees`, ``adjacency()``, and `weights`, which are
        ``edge_data["weight"]`` or else 1.
    fill : float, default NaN
        Where arrays differ in length, the shorter ones count as padded with this. NaN means "not
        defined on this graph".

    Returns
    -------
    Statistic
        Without `function`, a decorator that makes one.

    See Also
    --------
    Statistic, measure

    Examples
    --------
    >>> import graphens as ge
    >>> @ge.observables.observable
    ... def leaves(graph):
    ...     return (graph.degrees == 1).sum()
    >>> leaves([(0, 1), (1, 2)])
    2
    """
    if function is None:
        return functools.partial(observable, fill=fill)
    function = getattr(function, "py_func", function)
    if not hasattr(function, "__code__"):
        raise TypeError(f"observable compiles a plain function, not a {type(function).__name__}")
    return _as_observable(helper(function) if is_ours(function) else function, float(fill))


def built_in(
    words: str, view: View, source: str = "", *, fill: float = math.nan
) -> Callable[[Callable[..., Any]], AnyResult]:
    """`observable` for our own functions, which describe themselves."""

    def described(function: Callable[..., Any]) -> Any:
        statistic = observable(function, fill=fill)
        type(statistic).description = Description(words, view, source)
        return statistic

    return described


def _as_observable(function: Any, fill: float) -> Any:
    members = {"value": staticmethod(function), "fill": fill, "__module__": function.__module__}
    name = function.__name__ if function.__name__.isidentifier() else "function"
    return functools.update_wrapper(type(name, (Observable,), members)(), function)
