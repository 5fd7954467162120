"""A graph as a statistic sees it, and its plain totals there."""

from collections.abc import Iterator, Sequence

import numpy as np

from graphens.arguments import Array
from graphens.graph.configuration import SIGN
from graphens.graph.edge_weights import WEIGHT, as_floats
from graphens.graph.graph import Graph, pair_keys, with_edges
from graphens.observables.description import View
from graphens.observables.edge_columns import only, tells_apart, with_columns
from graphens.observables.lookup import AnyObservable, description_of

FEATURES = ("loops", "repeats", "direction")  # in the order in which a view drops them


def view_of(observable: AnyObservable, graphs: Sequence[Graph]) -> View:
    """As it is declared. A user's statistic sees whatever changes it on one of these graphs."""
    if description := description_of(observable):
        return description.view

    def sees(feature: str) -> bool:
        changed = ((graph, _without(graph, feature)) for graph in graphs)
        return any(tells_apart(observable, graph, other) for graph, other in changed)

    return View(*map(sees, View._fields))


def _without(graph: Graph, feature: str) -> Graph:
    edges, data = graph.edges, graph.edge_data
    if feature == "direction":
        return with_edges(graph, np.sort(edges, axis=1), edge_data=data)
    if feature in ("weights", "signs"):
        keys = data.keys() & ((WEIGHT,) if feature == "weights" else (WEIGHT, SIGN))
        level = np.sign if feature == "weights" else np.abs
        return with_columns(graph, data | {key: level(as_floats(data[key])) for key in keys})
    kept = np.flatnonzero(edges[:, 0] != edges[:, 1])
    if feature == "repeats":
        kept = np.sort(np.unique(pair_keys(edges, graph.directed), return_index=True)[1])
    return with_edges(graph, edges[kept], edge_data={key: x[kept] for key, x in data.items()})


def values_in(graph: Graph, view: View) -> Array:
    """What the view reads on each edge: its sign, the size of its weight, or 1."""
    key = SIGN if view.signs and SIGN in graph.edge_data else WEIGHT
    if not (view.signs or view.weights) or key not in graph.edge_data:
        return np.ones(graph.m)
    values = np.nan_to_num(as_floats(graph.edge_data[key]))
    if not view.signs:
        return abs(values)
    return values if view.weights else np.sign(values)


def _stages(graph: Graph, view: View) -> Iterator[Array]:
    """The values on all edges, and on those that are left after each of the `FEATURES`."""
    edges, values = graph.edges, values_in(graph, view)
    yield values
    if not view.loops:
        is_link = edges[:, 0] != edges[:, 1]
        edges, values = edges[is_link], values[is_link]
    yield values
    for directed in (graph.directed, graph.directed and view.direction):
        if view.repeats:
            yield values
        else:
            sums = np.bincount(
                np.unique(pair_keys(edges, directed), return_inverse=True)[1], values
            )
            yield sums[sums != 0] if view.signs else sums  # opposite signs cancel


def totals(graph: Graph, view: View) -> Array:
    """The edges, negative edges and weight: in all, and after each of the `FEATURES`."""
    return np.array(
        [
            (len(x), np.count_nonzero(x < 0), abs(x).sum() if view.weights else 0)
            for x in _stages(graph, view)
        ]
    )


def as_seen(graph: Graph, view: View) -> Graph:
    """Bare edges, without the `FEATURES` that the view ignores."""
    seen = only(graph, ()) if view.direction else only(graph, ()).undirected()
    for feature in ("loops", "repeats"):
        seen = seen if getattr(view, feature) else _without(seen, feature)
    return seen
