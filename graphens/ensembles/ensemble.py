"""What all ensembles share."""

from __future__ import annotations

import copy
import math
from abc import abstractmethod
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from graphens.arguments import Array
from graphens.direct.independent_edges.uniform_edges import empty_graph
from graphens.engine.setting import Setting
from graphens.graph.graph import Graph, with_edges
from graphens.graph.node_order import NodeOrder
from graphens.graph.unobserved import as_observed
from graphens.hints import GraphLike
from graphens.io.source import Path
from graphens.laws.law import Law
from graphens.laws.membership import why_outside
from graphens.laws.words import in_words, kept_by_moves
from graphens.moves.mixture import checked_shares
from graphens.moves.move import Move
from graphens.rng.seeds import Seed, child, seed_sequence
from graphens.samplers.chain import Chain, resumed
from graphens.samplers.model import Model, Start, chain_from
from graphens.weights.weight import Weight, as_weight


class Ensemble(Model):
    r"""A space of graphs, a constraint and a weight, which together give each graph a probability.

    See Also
    --------
    Microcanonical, Canonical, GrandCanonical

    Notes
    -----
    Over the graphs G on labelled nodes that meet the constraint,

    .. math::

        P(G) = W(G) c(G) / Z,

    where W is the weight and Z makes the sum 1. `GrandCanonical` has a further factor for the
    number of edges, and ensembles of independent edges one for each pair.

    The factor c is 1 for a simple graph, and for any graph under ``labeling="vertex"``. Under
    ``labeling="stub"`` it is in proportion to the ways of pairing the ends of the edges:

    .. math::

        1 / c(G) = \prod_{u<v} A_{uv}! \prod_u A_{uu}!!,

    where A is the adjacency matrix, with twice the loops on its diagonal. In a directed or
    bipartite graph, 1/c is the product of the factorials of all entries.

    References
    ----------
    {edge_swaps}

    Examples
    --------
    >>> import math
    >>> import graphens as ge
    >>> ensemble = ge.Canonical(3, 2, multi=True)
    >>> round(math.exp(ensemble.log_weight(ge.Graph(3, [(0, 1), (0, 1)]))), 9)
    0.5
    """

    law: Law

    def __init__(self, setting: Setting, weight: Any, moves: Any, **more: Any) -> None:
        self._order.bipartite = setting.space.bipartite
        weight, moves = joined_plugins(self._order, weight, moves)
        moves = None if moves is None else checked_shares(moves, setting)
        template = self._order.named(empty_graph(setting.space))
        self.law = Law(setting, template, weight, moves, **more)
        _ = self.law.forbids  # a weight that does not fit is an error at once

    @cached_property
    def _order(self) -> NodeOrder:
        """For the constructor, whose first argument with names gives them to the nodes."""
        return NodeOrder()

    @property
    def template(self) -> Graph:  # type: ignore[override]
        return self.law.template

    @property
    def n(self) -> int:
        """The number of nodes, of both sides if there are two."""
        return self.law.space.n

    @property
    def directed(self) -> bool:
        """Whether the edges have a direction."""
        return self.law.space.directed

    @property
    def loops(self) -> bool:
        """Whether an edge may join a node to itself."""
        return self.law.space.loops

    @property
    def multi(self) -> bool:
        """Whether a pair of nodes may have several edges."""
        return self.law.space.multi

    @property
    def labeling(self) -> str:
        """How graphs with loops or repeated edges are counted: "stub" or "vertex"."""
        return self.law.space.labeling

    @property
    def weight(self) -> Weight | None:
        """The factor W of the law, or None if there is none."""
        return self.law.weight

    def log_weight(self, graph: GraphLike) -> float:
        """The log of a graph's term in the partition function Z.

        Parameters
        ----------
        {graph}

        Returns
        -------
        float
            That is ln P(graph) + ln Z, with the factor of the labelling. It is -inf for a graph
            outside the ensemble.

        See Also
        --------
        log_partition

        Examples
        --------
        >>> import graphens as ge
        >>> ge.GrandCanonical(3, mu=0.5).log_weight([(0, 1), (1, 2)])
        -1.0
        """
        law = self.law.for_graph(graph := as_observed(graph))
        return -math.inf if (rows := law.configuration_of(graph)) is None else law.log_weight(rows)

    def chain(
        self, *, seed: Seed = None, start: Start | None = None, resume: Path | None = None
    ) -> Chain:
        """Make a Markov chain to step by hand. It has had no burn-in.

        Parameters
        ----------
        {seed}
        start : GraphLike or model, optional
            A graph of the ensemble, or a model to draw one from. By default the graph that was
            given to ``like``, or else one that is built for the purpose.
        resume : str or path, optional
            A file from `Chain.save`. It takes the place of both `seed` and `start`.

        Returns
        -------
        Chain
            At its step 0, or where the saved one was.

        Examples
        --------
        >>> import graphens as ge
        >>> ge.Canonical(10, 15).chain(seed=1).sweep(10).steps
        150
        """
        if resume is None:
            root = seed_sequence(seed)
            return Chain(self, chain_from(self, start, 1, root), child(root, 0))
        if seed is not None or start is not None:
            raise ValueError(
                "a resumed chain has its own graph and random state; leave out seed= and start="
            )
        return resumed(self, resume)

    def __repr__(self) -> str:
        law = self.law
        weight = f", weight {law.weight}" if law.weight else ""
        pins = f", {len(law.pinned)} edges pinned" if len(law.pinned) else ""
        keeping = f", keeping {kept}" if (kept := kept_by_moves(law)) else ""
        return f"{type(self).__name__}({self._summary()}{weight}{pins}) on {law.space}{keeping}"

    def in_words(self) -> str:
        return in_words(self.law)

    @abstractmethod
    def _summary(self) -> str: ...

    def _fitted_to(self, graph: Graph, pinned: Any) -> Self:
        """Take the names of a graph, start from it if it fits, and pin some of its edges."""
        setting, edges = self.law.setting, graph.edges
        fault, pins = why_outside(setting, graph), edges[:0]
        if pinned is not None:
            mask = checked_mask(pinned, graph.m)
            if fault:
                raise ValueError(
                    f"to pin its edges the graph must lie in the ensemble, but {fault}"
                )
            pins, edges = edges[mask], np.concatenate([edges[mask], edges[~mask]])
        self.law = replace(
            self.law,
            setting=replace(setting, pinned=len(pins)),
            template=with_edges(graph, edges[:0].copy()),
            pinned=pins.copy(),
            origin=None if fault else edges,
            has_edge_data=bool(graph.edge_data),
        )
        return self


def joined_options(graph: Graph, options: dict[str, Any]) -> dict[str, Any]:
    """The options of `like`, with the weight and the moves joined to the graph's nodes."""
    joined = joined_plugins(NodeOrder(graph), options.get("weight"), options.get("moves"))
    return options | {key: x for key, x in zip(("weight", "moves"), joined) if x is not None}


def joined_plugins(order: NodeOrder, weight: Any, moves: Any) -> tuple[Weight | None, Any]:
    def each(entry: Any) -> Any:
        if isinstance(entry, list | tuple):
            return list(map(each, entry)) if isinstance(entry, list) else tuple(map(each, entry))
        return entry.joined_to(order) if isinstance(entry, Move) else entry

    return None if weight is None else as_weight(weight).joined_to(order), each(moves)


def with_law(ensemble: Ensemble, **changes: Any) -> Ensemble:
    """Another of the same class, whose law differs in these fields."""
    other = copy.copy(ensemble)
    for planned in ("planned_sampler", "metropolis_sampler"):
        vars(other).pop(planned, None)
    other.law = replace(ensemble.law, **changes)
    return other


def checked_ensemble(model: Any) -> Ensemble:
    ensemble = model.with_chain() if isinstance(model, Model) else model
    if not isinstance(ensemble, Ensemble):
        raise TypeError(f"this needs an ensemble, such as Canonical(3, 2), not {model!r:.60}")
    return ensemble


def refuse_disorder(ensemble: Ensemble, caller: str) -> Ensemble:
    if ensemble.law.disorder:
        raise ValueError(
            f"{caller} is of one graph at a time, but this ensemble is quenched; fix a graph, as "
            f"in {type(ensemble).__name__}(base.sample(seed=1), weight)"
        )
    return ensemble


def checked_mask(pinned: Any, m: int) -> Array:
    mask = np.asarray(pinned)
    if mask.shape != (m,) or (m and mask.dtype != bool):
        raise ValueError(
            f"pinned must be {m} values True or False, one for each row of graph.edges"
        )
    return mask.astype(bool)


def size_of(graph: Graph) -> int | tuple[int, int]:
    return graph.n if graph.bipartite is None else (graph.bipartite, graph.n - graph.bipartite)


def space_of(graph: Graph, loops: bool | None, multi: bool | None) -> dict[str, Any]:
    """The smallest space that holds the graph, except where the user has chosen."""
    return {
        "loops": graph.has_loops if loops is None else loops,
        "multi": graph.has_multi_edges if multi is None else multi,
    }
