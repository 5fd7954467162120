"""Every graph of a small ensemble, with its probability. It shares no code with the moves."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from graphens.analysis.estimate import plain
from graphens.arguments import MAX_EDGES, Array, flag, read_only
from graphens.ensembles.ensemble import Ensemble, checked_ensemble
from graphens.exact.by_degrees import graphs_by_degrees
from graphens.exact.by_edges import graphs_by_edges
from graphens.exact.identity import Index, fingerprints, shapes
from graphens.exact.size import MAX_GRAPHS, check_size
from graphens.exact.spin_states import dressed_in_all_ways
from graphens.formatting import Rows, shown_rows
from graphens.graph.batch import Batch
from graphens.graph.configuration import SIGN, SPIN
from graphens.graph.graph import Graph
from graphens.hints import FloatOrArray
from graphens.laws.law import Law
from graphens.observables.lookup import ObservableLike, look_up
from graphens.results.provenance import Result
from graphens.samplers.kinds.quenched import in_order
from graphens.samplers.model import provenance_of
from graphens.weights.questions import most_edges_in

_SHOWN_EDGES = 12
_SIGNS = {1: "(+)", -1: "(-)"}


@dataclass(frozen=True, eq=False, repr=False)
class Enumeration(Result):
    """Every graph of a small ensemble, with its exact probability.

    Attributes
    ----------
    graphs : sequence of Graph
        All labelled graphs; or by shape, one of each, the likeliest first.
    probabilities : ndarray
        Of each graph, or of each whole shape.
    multiplicities : ndarray
        The number of labelled graphs that each stands for.
    log_z : float
        The log of the partition function.
    labelled : sequence of Graph
        All labelled graphs, in either case.

    See Also
    --------
    enumerate_graphs

    Examples
    --------
    >>> import graphens as ge
    >>> len(ge.enumerate_graphs(ge.Canonical(4, 3)))
    20
    """

    graphs: Sequence[Graph]
    probabilities: Array
    multiplicities: Array
    log_z: float
    labelled: Batch
    _labelled_probabilities: Array  # of the labelled graphs
    _row_of: Array  # for each labelled graph, its place in `graphs`

    def __len__(self) -> int:
        return len(self.graphs)

    def mean(self, observable: ObservableLike) -> FloatOrArray:
        """The exact average of an observable, over the graphs on which it is not NaN.

        Parameters
        ----------
        observable : str or observable
            One, as in `measure`.

        Returns
        -------
        float or ndarray
            It has no error.
        """
        function = look_up(observable)
        parts, start = [], 0
        for batch in self.labelled.pieces():
            values, probabilities = (
                function.on_batch(batch),
                self._labelled_probabilities[start : start + len(batch)],
            )
            start += len(batch)
            sums = np.tensordot(
                probabilities, np.nan_to_num(values, nan=0, posinf=np.inf, neginf=-np.inf), 1
            )
            parts.append(
                (sums, np.tensordot(probabilities, ~np.isnan(values), 1), probabilities.sum())
            )
        shape = max(sums.shape for sums, _, _ in parts)
        total, weight = np.zeros(shape), np.zeros(shape)
        for sums, defined, whole in parts:
            missing = [(0, full - size) for full, size in zip(shape, sums.shape)]
            if any(gap for _, gap in missing):
                whole *= not np.isnan(function.fill)
                sums = np.pad(sums, missing, constant_values=whole and whole * function.fill)
                defined = np.pad(defined, missing, constant_values=whole)
            total, weight = total + sums, weight + defined
        return plain(total / np.where(weight > 0, weight, np.nan))

    def table_columns(self) -> dict[str, Any]:
        edges = [edge_text(graph, None) for graph in self.graphs]
        return {
            "edges": edges,
            "probability": self.probabilities,
            "labellings": self.multiplicities,
        }

    def table_rows(self) -> Rows:
        lines = (
            ("...",)
            if i is None
            else (
                edge_text(self.graphs[i]),
                f"{self.probabilities[i]:.6g}",
                f"{self.multiplicities[i]}",
            )
            for i in shown_rows(len(self))
        )
        return [("edges", "probability", "labellings"), *lines]

    def table_caption(self) -> str:
        return f"{len(self.labelled)} labelled graphs, ln Z = {self.log_z:.10g}"


def edge_text(graph: Graph, most: int | None = _SHOWN_EDGES) -> str:
    pairs = graph.edges if graph.directed else np.sort(graph.edges, axis=1)
    signs = graph.edge_data.get(SIGN, np.zeros(graph.m))
    link = ">" if graph.directed else "-"
    words = [
        f"{u}{link}{v}" + _SIGNS.get(s, "") for (u, v), s in sorted(zip(pairs.tolist(), signs))
    ]
    spins = f", spins {graph.node_data[SPIN].tolist()}" if SPIN in graph.node_data else ""
    return (
        " ".join(words[:most] + (["..."] if graph.m > (most or graph.m) else [])) or "(none)"
    ) + spins


def enumerate_graphs(ensemble: Ensemble, *, up_to_isomorphism: bool = False) -> Enumeration:
    """List every graph of a small ensemble, with its exact probability.

    Parameters
    ----------
    ensemble : ensemble
        Graphs whose weight is 0 are left out.
    up_to_isomorphism : bool, default False
        Whether to list each shape once, and not each labelled graph.

    Returns
    -------
    Enumeration
        The graphs, their probabilities and ln Z. Its ``mean`` gives exact averages.

    See Also
    --------
    validate, transition_matrix, log_partition

    Notes
    -----
    It takes about a second for each million graphs. More than five million are refused.

    Examples
    --------
    >>> import graphens as ge
    >>> exact = ge.enumerate_graphs(ge.Microcanonical([2] * 6), up_to_isomorphism=True)
    >>> exact.multiplicities.tolist(), round(7 * exact.mean("triangles"), 9)
    ([60, 10], 2.0)
    """
    ensemble = checked_ensemble(ensemble)
    exact = enumerated(ensemble.law, flag(up_to_isomorphism, "up_to_isomorphism"), MAX_GRAPHS)
    states = "labelled graphs" if not ensemble.law.setting.variables else "configurations"
    how = f"All {len(exact.labelled)} {states} were listed, so averages are exact."
    return replace(exact, provenance=provenance_of(ensemble, None, None).saying(how))


def enumerated(law: Law, by_shape: bool, limit: int) -> Enumeration:
    if law.disorder:
        return _quenched(law, limit)
    everything = _meeting_constraint(law, law.pinned, limit)
    logs = np.concatenate([law.batch_log_weights(piece) for piece in everything.pieces()])
    kept = np.flatnonzero(logs > -np.inf)
    if not len(kept):
        raise ValueError("every graph of this ensemble has weight 0; loosen the weight")
    labelled = everything if len(kept) == len(logs) else everything.take(kept)
    probabilities = np.exp(logs[kept] - logs.max())
    log_z = float(logs.max() + np.log(probabilities.sum()))
    probabilities /= probabilities.sum()
    if not by_shape or law.setting.is_fixed:
        rows = np.arange(len(kept))
        return Enumeration(
            labelled,
            read_only(probabilities),
            np.ones_like(rows),
            log_z,
            labelled,
            probabilities,
            rows,
        )

    if len(law.pinned):  # relabelling moves the pins, so it needs the graphs without them
        everything = _meeting_constraint(law, law.pinned[:0], limit)
        kept = Index(everything).find(fingerprints(labelled))
    shape_of = shapes(everything, law.setting)[kept]
    _, first, shape_of, counts = np.unique(shape_of, True, True, True)
    sums = np.bincount(shape_of, probabilities)
    order = np.argsort(-sums.round(14), kind="stable")
    graphs, rows = labelled.take(first[order]), np.argsort(order)[shape_of]
    return Enumeration(graphs, sums[order], counts[order], log_z, labelled, probabilities, rows)


def _quenched(law: Law, limit: int) -> Enumeration:
    """Each graph keeps its own probability. ln Z is the mean of theirs."""
    graphs = enumerated(checked_ensemble(law.disorder).law, False, limit)
    own = [law.on_graph(in_order(graph)) for graph in graphs.graphs]
    count = round(sum(math.exp(min(x.log_arrangements, 100)) for x in own))
    check_size(count, 0, limit)
    each = [enumerated(replace(x, disorder=None), False, limit) for x in own]
    probabilities = np.concatenate(
        [p * x.probabilities for p, x in zip(graphs.probabilities, each)]
    )
    states = [state for x in each for state in x.labelled.configurations()]
    labelled, places = Batch.of_states(law.disorder.template, *states), np.arange(len(states))
    log_z = float(graphs.probabilities @ [x.log_z for x in each])
    return Enumeration(
        labelled, probabilities, np.ones_like(places), log_z, labelled, probabilities, places
    )


def _meeting_constraint(law: Law, pinned: Array, limit: int) -> Batch:
    if law.setting.is_fixed:
        return dressed_in_all_ways(law, Batch.of_edges(law.template, law.template.edges), limit)
    setting = law.setting
    if setting.degrees:
        groups = [graphs_by_degrees(setting.space, setting.degrees, pinned, limit)]
    else:
        most = min([setting.max_edges, *(most_edges_in(f, setting) for f in law.factors)])
        if most == MAX_EDGES and setting.space.multi:
            raise ValueError(
                "this ensemble has infinitely many graphs, because edges can repeat without end; "
                "set max_edges"
            )
        sizes = range(setting.min_edges, max(most, setting.min_edges, len(pinned)) + 1)
        groups = list(graphs_by_edges(setting.space, sizes, pinned, limit))
    if len(pinned):
        groups = [np.hstack([np.tile(pinned, (len(group), 1, 1)), group]) for group in groups]
    counts = np.concatenate([[0], *(np.full(len(group), group.shape[1]) for group in groups)])
    edges = np.concatenate([group.reshape(-1, 2) for group in groups])
    return dressed_in_all_ways(law, Batch(law.template, edges, np.cumsum(counts)), limit)
