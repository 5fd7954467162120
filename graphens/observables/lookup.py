"""From what a user passes as observables to named functions of a batch."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Self, TypeAlias

import numpy as np

from graphens.arguments import Array, one_of
from graphens.engine.traits import is_users
from graphens.graph.batch import Batch
from graphens.graph.graph import Graph
from graphens.graph.node_order import NodeOrder
from graphens.observables import (
    closure,
    connectivity,
    cores,
    degree,
    pairs,
    partners,
    paths,
    replicas,
    signs,
    spectra,
    spins,
    tables,
    tetrads,
    triads,
    weighted,
)
from graphens.observables.description import Description
from graphens.observables.statistic import Statistic

_MODULES = (
    *(closure, connectivity, cores, degree, pairs, partners),
    *(paths, signs, spins, tables, tetrads, triads, weighted),
)
BUILT_IN: dict[str, Statistic] = {
    name: member
    for module in _MODULES
    for name, member in vars(module).items()
    if isinstance(member, Statistic)
}
# Those that are plain Python.
_DESCRIPTIONS: dict[Any, Description] = {**spectra.DESCRIPTIONS, **replicas.DESCRIPTIONS}
_FUNCTIONS = {function.__name__: function for function in _DESCRIPTIONS}
NAMES = sorted([*BUILT_IN, *_FUNCTIONS])

# By their names here and in ergm.
_WITH_ARGUMENTS = {
    **{name.lower(): f"{name}(decay)" for name in ("Gwesp", "Gwdsp", "Gwdegree")},
    **dict.fromkeys(("match", "nodematch"), "Match(labels)"),
    **dict.fromkeys(("factor", "nodefactor"), "Factor(labels)"),
    **dict.fromkeys(("nodesum", "nodecov"), "NodeSum(values)"),
    **dict.fromkeys(("difference", "absdiff"), "Difference(values)"),
    **dict.fromkeys(("pairsum", "edgecov"), "PairSum(matrix)"),
    **dict.fromkeys(("mixing", "nodemix"), "Mixing(labels)"),
    "degreecount": "DegreeCount(k)",
    "correlation": "Correlation(values)",
    "modularity": "Modularity(labels)",
    "triad": "Triad(name)",
}


class PlainFunction:
    """Any Python function of a `Graph`, with the interface of a compiled observable."""

    fill = np.nan

    def __init__(self, function: Callable[..., Any]) -> None:
        self.__name__ = getattr(function, "__name__", type(function).__name__)
        self.function = function
        self._shape: tuple[int, ...] | None = None

    def joined_to(self, order: NodeOrder) -> Self:
        return self

    def on_batch(self, batch: Batch) -> Array:
        for function, on_batches in replicas.ON_BATCHES.items():
            if function is self.function:
                return on_batches(batch)
        return np.array([self._checked(self.function(graph)) for graph in batch], np.float64)

    unchecked = on_batch

    def _checked(self, value: Any) -> Array:
        array = np.array(value)
        if array.dtype.kind not in "biuf":
            raise TypeError(
                f"the observable {self.__name__} must return a real number or an array of them, "
                f"not {value!r:.60}"
            )
        self._shape = array.shape if self._shape is None else self._shape
        if array.shape != self._shape:
            raise ValueError(
                f"the observable {self.__name__} returned the shapes {self._shape} and "
                f"{array.shape}; pad its arrays to one length, as np.bincount(minlength=) does"
            )
        return array


AnyObservable = Statistic | PlainFunction
ObservableLike: TypeAlias = str | AnyObservable | Callable[[Graph], Any]
Observables: TypeAlias = ObservableLike | Iterable[ObservableLike] | Mapping[Any, ObservableLike]


def look_up(observable: Any) -> AnyObservable:
    if isinstance(observable, str):
        if call := _WITH_ARGUMENTS.get(observable.lower().replace("_", "")):
            raise ValueError(f"{observable!r} needs an argument; give graphens.observables.{call}")
        name = one_of(observable, "observable", NAMES)
        return BUILT_IN[name] if name in BUILT_IN else PlainFunction(_FUNCTIONS[name])
    if isinstance(observable, Statistic | PlainFunction):
        return observable
    if isinstance(observable, type) and issubclass(observable, Statistic):
        raise TypeError(f"give an instance of the statistic, as in {observable.__name__}()")
    if not callable(observable):
        raise TypeError(f"an observable is a name or a function of a graph, not {observable!r}")
    return PlainFunction(observable)


def description_of(observable: AnyObservable) -> Description | None:
    """None for a user's own, which may have data of any name."""
    if isinstance(observable, PlainFunction):
        if isinstance(observable.function, AnyObservable):  # which it only wraps
            return description_of(observable.function)
        ours = (x for f, x in _DESCRIPTIONS.items() if f is observable.function)
        return next(ours, None)
    return None if is_users(observable) else getattr(observable, "description", None)


def look_up_all(given: Any) -> dict[str, AnyObservable]:
    """Takes one observable, a sequence of them, or a dict that names them."""
    if isinstance(given, Mapping):
        found = {name: look_up(observable) for name, observable in given.items()}
    else:
        found = {}
        several = isinstance(given, Iterable) and not isinstance(given, str)
        for observable in map(look_up, given if several else [given]):
            if found.setdefault(observable.__name__, observable) is not observable:
                raise ValueError(
                    f"two observables are called {observable.__name__}; "
                    'name them in a dict, as in {"first": f, "second": g}'
                )
    if not found:
        raise ValueError('give at least one observable, such as "triangles"')
    return found
