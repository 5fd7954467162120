"""Whether a graph meets the constraint of an ensemble."""

from dataclasses import replace

import numpy as np

from graphens.arguments import Array
from graphens.engine.setting import Setting
from graphens.graph.configuration import SPIN, Microstate
from graphens.graph.graph import Graph, pair_keys, with_edges
from graphens.graph.labeling import copy_numbers
from graphens.laws.state_variables import are_valid


def on_nodes_of(template: Graph, graph: Graph) -> Graph:
    """The graph with the template's numbering. If both have the same names, those decide."""
    if graph.n != template.n or graph.directed != template.directed:
        raise ValueError(
            f"{graph} differs in size or direction from the ensemble's {template.n} "
            f"nodes with directed={template.directed}"
        )
    edges, order = graph.edges, np.arange(graph.n)
    if graph.names and template.names and graph.names != template.names:
        number = {name: i for i, name in enumerate(template.names)}
        if all(name in number for name in graph.names):
            numbers = np.array([number[name] for name in graph.names], np.int32)
            edges, order = numbers[edges], numbers.argsort()
    edges = edges if template.bipartite is None else np.sort(edges, axis=1)
    spins = {SPIN: graph.node_data[SPIN][order]} if SPIN in graph.node_data else {}
    return with_edges(
        template, edges, node_data=template.node_data | spins, edge_data=graph.edge_data
    )


def why_outside(setting: Setting, graph: Graph) -> str | None:
    space = setting.space
    if graph.has_loops and not space.loops:
        return "it has loops"
    if not space.multi and graph.has_multi_edges:
        return "it has repeated edges"
    u, v = graph.edges.T
    if space.bipartite is not None and ((u >= space.n_sources) | (v < space.first_target)).any():
        return "it has an edge within one side"
    if not setting.min_edges <= graph.m <= setting.max_edges:
        return f"it has {graph.m} edges"
    if setting.degrees and not (
        np.array_equal(graph.out_degrees, setting.degrees.outgoing)
        and np.array_equal(graph.in_degrees, setting.degrees.incoming)
    ):
        return "it has other degrees"
    return None


def checked_state(saved: Microstate, template: Graph, setting: Setting) -> Microstate:
    graph = Graph(template.n, saved.edges, directed=template.directed)
    if not are_valid(setting, saved):
        raise ValueError("the saved spins or signs are not those of this ensemble")
    if fault := why_outside(setting, graph):
        raise ValueError(f"the saved graph is not in this ensemble: {fault}")
    return replace(saved, edges=graph.edges)


def pinned_first(graph: Graph, pinned: Array) -> Array | None:
    """The graph's edges with the pinned ones on top; None if it lacks one."""
    if not len(pinned):
        return graph.edges
    keys = pair_keys(graph.edges, graph.directed)
    wanted = np.sort(pair_keys(pinned, graph.directed))
    copies = np.searchsorted(wanted, keys, "right") - np.searchsorted(wanted, keys, "left")
    is_pinned = copy_numbers(keys) < copies
    if is_pinned.sum() < len(pinned):
        return None
    return np.concatenate([pinned, graph.edges[~is_pinned]])
