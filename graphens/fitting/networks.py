"""The data of a fit: each graph with its base, its unobserved pairs and its terms."""

import math
from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from graphens.arguments import Array
from graphens.ensembles.ensemble import Ensemble, checked_ensemble, with_law
from graphens.ensembles.grand_canonical import GrandCanonical
from graphens.fitting.base_odds import free_pairs, log_odds
from graphens.fitting.terms import Terms, naming_graph
from graphens.graph.convert import as_graph
from graphens.graph.graph import Graph, with_edges
from graphens.graph.unobserved import split_unobserved
from graphens.laws.law import Law
from graphens.laws.membership import on_nodes_of
from graphens.observables.pairs import edges
from graphens.samplers.model import are_graphs
from graphens.weights.weight import product_of


class Placed(NamedTuple):
    """A graph in its base, before the terms are known."""

    given: Graph  # the observed edges, as the user numbered them
    graph: Graph  # and as the base does
    base: Ensemble
    unobserved: Array  # the pairs, each once, that the base allows


@dataclass(frozen=True, eq=False)
class Network:
    graph: Graph  # of the observed edges
    base: Ensemble
    unobserved: Array
    terms: Terms

    @cached_property
    def observed_pairs(self) -> int:
        """Of those that the base leaves free."""
        return free_pairs(self.base) - len(self.unobserved)

    @property
    def is_informative(self) -> bool:
        """If not, its likelihood is 1 at any couplings."""
        is_unseen = len(self.unobserved) > 0 and self.observed_pairs <= 0
        return not (is_unseen or self.base.law.is_single_graph)

    def with_terms(self, theta: Array) -> Law:
        law, tilts = self.base.law, self.terms.tilts(theta)
        return replace(law, weight=product_of([law.weight, *tilts] if law.weight else tilts))

    def tilted(self, theta: Array) -> Ensemble:
        """The coupling of the edges goes into mu, so that ln Z is integrated from sparse graphs."""
        base, tilts = self.base, list(self.terms.tilts(theta))
        if isinstance(base, GrandCanonical) and edges in self.terms.statistics:
            place = [tilt.statistic for tilt in tilts].index(edges)
            base = with_law(base, mu=base.mu - tilts.pop(place).theta)
        return with_law(base, weight=product_of([base.weight, *tilts] if base.weight else tilts))


def pooled_terms(each: Sequence[Terms]) -> Terms:
    """Those of all networks together, for messages and tables."""
    return replace(each[0], observed=np.sum([terms.observed for terms in each], axis=0))


def placed_graphs(given: Any, ensemble: Any, missing: Any) -> list[Placed]:
    """From the arguments of `fit`."""
    given = list(given.values()) if isinstance(given, Mapping) and _has_graphs(given) else given
    given = list(given) if isinstance(given, Iterator) else given
    if isinstance(given, list | tuple) and not given:
        raise ValueError("the list is empty; give at least one graph")
    if not _is_list_of_graphs(given):
        return [_placed(as_graph(given), ensemble, missing)]
    bases, gaps = [ensemble] * len(given), [missing] * len(given)
    if isinstance(ensemble, list | tuple):
        bases = _one_each(ensemble, "ensemble", "a class or an ensemble", len(given))
    if not isinstance(missing, str | bool | None):
        gaps = _one_each(missing, "missing", "a key of edge_data", len(given))
    placed = []
    for i, arguments in enumerate(zip(given, bases, gaps)):
        with naming_graph(i, len(given)):
            placed.append(_placed(as_graph(arguments[0]), *arguments[1:]))
    kinds = [_kind_of(own.graph) for own in placed]
    if len(set(kinds)) > 1:
        other = next(i for i, kind in enumerate(kinds) if kind != kinds[0])
        raise ValueError(
            f"graph 0 is {kinds[0]} and graph {other} is {kinds[other]}, so they cannot share "
            "coefficients; read them all with the same directed= and bipartite="
        )
    return placed


def _has_graphs(given: Mapping[Any, Any]) -> bool:
    return all(hasattr(x, "edges") or hasattr(x, "vcount") for x in given.values())


def _is_list_of_graphs(given: Any) -> bool:
    is_list = isinstance(given, list | tuple) and not isinstance(given[0], str | Set | int)
    return is_list and are_graphs(given)


def _one_each(given: Any, name: str, for_all: str, count: int) -> list[Any]:
    if not isinstance(given, list | tuple) or len(given) != count:
        raise ValueError(
            f"for {count} graphs, {name} must be a list with one for each, or {for_all} for all"
        )
    return list(given)


def _kind_of(graph: Graph) -> str:
    if graph.bipartite is not None:
        return "bipartite"
    return "directed" if graph.directed else "undirected"


def _placed(data: Graph, ensemble: Any, missing: Any) -> Placed:
    given, unobserved = split_unobserved(data, missing)
    graph, base = _in_ensemble(given, ensemble)
    if not len(unobserved):
        return Placed(given, graph, base, unobserved)
    unobserved = on_nodes_of(base.template, with_edges(given, unobserved)).edges
    unobserved = unobserved[base.loops | np.not_equal(*unobserved.T)]
    unobserved = unobserved[log_odds(base, unobserved) > -np.inf]
    if len(unobserved) and base.law.setting.min_edges == base.law.setting.max_edges:
        what = "degrees" if base.law.setting.degrees else "number of edges"
        raise ValueError(
            f"the base fixes the {what}, which unobserved pairs leave unknown; leave out the base, "
            "and add terms for the edges or the degrees"
        )
    return Placed(given, graph, base, unobserved)


def _in_ensemble(graph: Graph, ensemble: Any) -> tuple[Graph, Ensemble]:
    """The graph in the ensemble's numbering, and the ensemble with the graph's data and start."""
    if ensemble is None:
        if graph.has_loops or graph.has_multi_edges:
            raise ValueError(
                "the graph has loops or repeated edges, but by default the model is one of simple "
                "graphs; fit graph.simplified(), or give an ensemble that holds it"
            )
        # With mu = 0 the constructor would refuse a large n, as its graphs would fill the memory.
        return graph, with_law(GrandCanonical.like(graph, 100.0), mu=0.0)
    if isinstance(ensemble, type) and hasattr(ensemble, "like"):
        ensemble = ensemble.like(graph)
    base = checked_ensemble(ensemble)
    if base.law.setting.variables:
        raise ValueError(
            "fit finds the couplings of edges; give an ensemble without spins or signs"
        )
    numbered = on_nodes_of(base.template, graph)
    if not base.template.names or base.template.names == graph.names:
        data = {**numbered.node_data, **graph.node_data}
        numbered = with_edges(numbered, numbered.edges, names=graph.names, node_data=data)
    base = with_law(base, template=with_edges(numbered, numbered.edges[:0]))
    if base.log_weight(numbered) == -math.inf:
        raise ValueError(f"the graph does not lie in {base}; make the ensemble with .like(graph)")
    return numbered, with_law(base, origin=base.law.checked_start(numbered).edges)
