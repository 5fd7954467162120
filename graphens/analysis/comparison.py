"""Putting the data and the draws of a null model on an equal footing."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from graphens.analysis.accumulator import AT_LEAST, AT_MOST, COUNT, Accumulator
from graphens.analysis.estimate import combined_totals
from graphens.arguments import Array
from graphens.edge_values.law import EdgeValues
from graphens.ensembles.microcanonical import Microcanonical
from graphens.ensembles.weighted import WeightedModel
from graphens.errors import warn
from graphens.formatting import counted, listed
from graphens.graph.batch import Batch
from graphens.graph.edge_weights import WEIGHT
from graphens.graph.graph import Graph, pair_keys, with_edges
from graphens.graph.node_order import NodeOrder, renumbering
from graphens.graph.per_node import some
from graphens.laws.law import Law
from graphens.observables.attributes import OfNodeData
from graphens.observables.edge_columns import (
    columns_used,
    notice_unit_weights,
    only,
    tells_apart,
    with_columns,
)
from graphens.observables.lookup import AnyObservable, PlainFunction
from graphens.observables.statistic import Statistic
from graphens.samplers.model import Model, checked_model

CANNOT_VARY = "cannot vary under this null"
_MIN_DRAWS, _PROBES = 40, 16  # fewer draws can agree by chance


def described(graph: Graph) -> str:
    """So that a misread graph shows in the result."""
    kind = "directed" if graph.directed else "undirected"
    if graph.bipartite is not None:
        kind += f", bipartite ({graph.bipartite} + {graph.n - graph.bipartite})"
    loops, repeats = _loops_and_repeats(graph)
    size = f"{counted(graph.n, 'node')}, {counted(graph.m, 'edge')}"
    return f"{size}, {kind}, {counted(loops, 'loop')}, {counted(repeats, 'multi-edge')}"


def graph_in_words(graph: Graph) -> str:
    kind = "a directed" if graph.directed else "an undirected"
    parts = [counted(graph.n, "node"), counted(graph.m, "edge")]
    if graph.bipartite is not None:
        kind, parts[0] = "a bipartite", f"{graph.bipartite} + {graph.n - graph.bipartite} nodes"
    words = f"{kind} network of {listed(parts)}"
    loops, repeats = _loops_and_repeats(graph)
    odd = [counted(k, thing) for k, thing in ((loops, "loop"), (repeats, "repeated edge")) if k]
    return f"{words} (including {listed(odd)})" if odd else words


def _loops_and_repeats(graph: Graph) -> tuple[int, int]:
    keys = np.sort(pair_keys(graph.edges, graph.directed))
    return int(np.equal(*graph.edges.T).sum()), int((keys[1:] == keys[:-1]).sum())


def null_for(graph: Graph, ensemble: Any) -> Model:
    """From a user's argument: a model, a class to fit to the graph, or None to keep the degrees."""
    ensemble = Microcanonical if ensemble is None else ensemble
    if isinstance(ensemble, type) and hasattr(ensemble, "like"):
        ensemble = ensemble.like(graph)
    nodes = checked_model(ensemble, "ensemble").template
    if (nodes.n, nodes.directed) != (graph.n, graph.directed):
        raise ValueError(
            f"the null has n={nodes.n}, directed={nodes.directed}, but the graph has n={graph.n}, "
            f"directed={graph.directed}; fit the ensemble with .like(graph)"
        )
    return ensemble


def drawn_columns(model: Model, graph: Graph) -> Collection[str]:
    """The keys of the draws' `edge_data`, as far as they concern the graph's own."""
    if isinstance(model, WeightedModel):
        return WEIGHT, model.values.key
    if not graph.edge_data or (isinstance(model.law, Law) and not model.law.setting.is_fixed):
        return ()
    return tuple(model.sample(seed=0).edge_data)


def on_data(observable: AnyObservable, graph: Graph) -> AnyObservable:
    """With the graph's names and node data, which the null's graphs need not carry."""
    joined = observable.joined_to(NodeOrder(graph))
    return joined.on_nodes(graph) if isinstance(joined, OfNodeData) else joined


def observed_value(
    name: str, observable: AnyObservable, graph: Graph, drawn: Collection[str]
) -> Array:
    """On the graph with only the columns that the draws have; an error if it needs others."""
    value = observable.on_batch(Batch.of(graph))[0]
    is_plain = isinstance(observable, PlainFunction)
    if keys := columns_used(observable, graph, drawn):
        what = "the weights" if keys == [WEIGHT] else f"the edges' {some(keys)}"
        key = "" if WEIGHT in keys else f", with key={keys[0]!r}"
        if isinstance(observable, Statistic) and observable.reads_variables[1]:
            raise ValueError(f"{name} reads signs, which this null lacks; test against ge.Signs")
        raise ValueError(
            f"{name} reads {what}, but the graphs of this null have none; "
            f"test against ShuffledWeights, FixedStrengths or MaxEntWeighted{key}"
        )
    if is_plain:  # a compiled one has seen to it
        notice_unit_weights(observable, graph)
    if is_plain and graph.edge_data.keys() - drawn:  # a random function can hide what it reads
        value = observable.on_batch(Batch.of(only(graph, drawn)))[0]
    if not np.ndim(value) and not np.isfinite(value):
        raise ValueError(f"{name} is {value} on this graph, so it cannot be tested; use another")
    return value


class _Renumbered(PlainFunction):
    """It sees each draw in the data's order of the nodes."""

    def __init__(self, observable: AnyObservable, graph: Graph, numbers: Array) -> None:
        super().__init__(observable)  # type: ignore[arg-type]
        self.fill = observable.fill
        self._observable, self._numbers = observable, numbers
        self._nodes = with_edges(graph, graph.edges[:0].copy())

    def on_batch(self, batch: Batch) -> Array:
        edges = self._numbers[batch.edges]
        edges = edges if self._nodes.bipartite is None else np.sort(edges, axis=1)
        rows = np.split(edges, batch.offsets[1:-1]) if batch.whole else []
        whole = [
            with_edges(self._nodes, x, edge_data=g.edge_data) for g, x in zip(batch.whole, rows)
        ]
        spins = None if batch.spins is None else batch.spins[:, self._numbers.argsort()]
        renumbered = replace(batch, template=self._nodes, edges=edges, whole=whole, spins=spins)
        return self._observable.on_batch(renumbered)


def on_draws(observable: AnyObservable, graph: Graph, model: Model) -> AnyObservable:
    numbers = renumbering(model.template, graph)
    return observable if numbers is None else _Renumbered(observable, graph, numbers)


def notice_if_kept(
    name: str,
    observable: AnyObservable,
    graph: Graph,
    model: Model,
    accumulators: list[Accumulator],
) -> None:
    """Equal draws alone do not show it: a rare motif is 0 in all, and a dense graph connected."""
    totals = combined_totals(accumulators)
    draws = totals[COUNT].max(initial=0)
    if draws < _MIN_DRAWS or (totals[[AT_LEAST, AT_MOST]] < totals[COUNT]).any():
        return
    values = model.law if isinstance(model.law, EdgeValues) else None
    if values and not getattr(values, "rewire", False):
        is_kept = observable.on_batch(Batch.of(graph)).any() or not _feels_sizes(
            observable, graph, values.key
        )
    else:
        is_kept = _feels_one_edge(observable, graph)
    if is_kept:
        warn(
            f"{name} {CANNOT_VARY}, as far as {draws:.0f} draws show: each has the data's value, "
            "so the test says nothing; choose a null that keeps less"
        )


def _feels_sizes(observable: AnyObservable, graph: Graph, key: str) -> bool:
    """If not, a null that only changes the sizes of weights cannot move it."""
    rng = np.random.default_rng(0)
    weights = (graph.edge_data[WEIGHT] * np.exp(rng.normal(0, 3, graph.m)) for _ in range(_PROBES))
    others = (graph.edge_data | dict.fromkeys((WEIGHT, key), column) for column in weights)
    return graph.m > 0 and any(
        tells_apart(observable, graph, with_columns(graph, x), is_steady=True) for x in others
    )


def _feels_one_edge(observable: AnyObservable, graph: Graph) -> bool:
    """What one edge often changes, and all the changes of a draw never do, the null keeps."""

    def felt(rows: Array) -> float:
        chosen = np.random.default_rng(0).permutation(rows)[:_PROBES]
        others = (_without(graph, row) for row in chosen)
        return sum(tells_apart(observable, graph, x, is_steady=True) for x in others) / len(chosen)

    if not graph.m:
        return False
    at_hub = np.flatnonzero((graph.edges == graph.degrees.argmax()).any(axis=1))
    return felt(np.arange(graph.m)) >= 1 / 4 or felt(at_hub) == 1


def _without(graph: Graph, row: int) -> Graph:
    data = {key: np.delete(column, row, axis=0) for key, column in graph.edge_data.items()}
    return with_edges(graph, np.delete(graph.edges, row, axis=0), edge_data=data)
