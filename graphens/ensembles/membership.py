"""Whether a graph lies in a space, and the factor c(G) that its labelling gives it."""

import numpy as np

from graphens.arguments import Array
from graphens.engine.setting import Setting
from graphens.graph.batch import Batch
from graphens.graph.graph import Graph, pair_keys
from graphens.space import Space


def on_nodes_of(template: Graph, graph: Graph) -> Graph:
    """The graph with the template's numbering. If both have the same names, those decide."""
    if graph.n != template.n or graph.directed != template.directed:
        raise ValueError(
            f"{graph} differs in size or direction from the ensemble's {template.n} "
            f"nodes with directed={template.directed}"
        )
    edges = graph.edges
    if graph.names and template.names and graph.names != template.names:
        number = {name: i for i, name in enumerate(template.names)}
        if all(name in number for name in graph.names):
            edges = np.array([number[name] for name in graph.names], np.int32)[edges]
    return template._with_edges(edges if template.bipartite is None else np.sort(edges, axis=1))


def why_outside(setting: Setting, graph: Graph) -> str | None:
    space = setting.space
    if graph._has_loops and not space.loops:
        return "it has loops"
    if not space.multi and graph._has_multi_edges:
        return "it has repeated edges"
    u, v = graph.edges.T
    if (u >= space.n_sources).any() or (v < space.first_target).any():
        return "it has an edge within one side"
    if not setting.min_edges <= graph.m <= setting.max_edges:
        return f"it has {graph.m} edges"
    if setting.degrees and not (
        np.array_equal(graph.out_degrees, setting.degrees.outgoing)
        and np.array_equal(graph.in_degrees, setting.degrees.incoming)
    ):
        return "it has other degrees"
    return None


def _copy_numbers(keys: Array, owners: Array | int = 0) -> Array:
    """For each edge, how many earlier ones of the same graph lie on its pair."""
    owners = np.broadcast_to(owners, keys.shape)
    order = np.lexsort((keys, owners))
    is_new = np.ones(len(keys), bool)
    is_new[1:] = (np.diff(keys[order]) != 0) | (np.diff(owners[order]) != 0)
    places = np.arange(len(keys))
    numbers = np.empty_like(places)
    numbers[order] = places - np.maximum.accumulate(places * is_new)
    return numbers


def pinned_first(graph: Graph, pinned: Array) -> Array | None:
    """The graph's edges with the pinned ones on top; None if it lacks one."""
    if not len(pinned):
        return graph.edges
    keys = pair_keys(graph.edges, graph.directed)
    wanted = np.sort(pair_keys(pinned, graph.directed))
    copies = np.searchsorted(wanted, keys, "right") - np.searchsorted(wanted, keys, "left")
    is_pinned = _copy_numbers(keys) < copies
    if is_pinned.sum() < len(pinned):
        return None
    return np.concatenate([pinned, graph.edges[~is_pinned]])


def log_labeling(space: Space, batch: Batch) -> Array:
    """ln c(G) for each graph."""
    logs = np.zeros(len(batch))
    if space.labeling == "stub" and space.multi:
        keys = pair_keys(batch.edges, space.directed)
        logs -= batch.total(np.log1p(_copy_numbers(keys, batch.owners)))
    if space.labeling == "stub" and space.loops and not space.directed:
        logs -= np.log(2) * batch.total(batch.edges[:, 0] == batch.edges[:, 1])
    return logs
