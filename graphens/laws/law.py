"""A space, a constraint and a weight."""

import math
import operator
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import Any

import numpy as np

from graphens.arguments import Array
from graphens.construct.feasibility import is_surely_unique
from graphens.construct.realization import realize, scattered
from graphens.direct.balls_in_boxes.free_degrees import free_pseudographs
from graphens.direct.balls_in_boxes.weighted_degrees import Summed, weighted_pseudographs
from graphens.direct.balls_in_boxes.weighted_trees import weighted_trees
from graphens.direct.independent_edges.pair_law import PairLaw
from graphens.direct.independent_edges.pair_odds import PairOdds
from graphens.engine.setting import Setting
from graphens.graph.batch import Batch
from graphens.graph.bonds import weights_as_bonds
from graphens.graph.configuration import SIGN, Microstate, as_microstate
from graphens.graph.convert import as_graph
from graphens.graph.edge_weights import WEIGHT
from graphens.graph.graph import Graph, pair_keys, with_edges
from graphens.graph.labeling import log_labeling
from graphens.laws.membership import checked_state, on_nodes_of, pinned_first, why_outside
from graphens.laws.state_variables import aligned, fixed_setting, log_arrangements, variables_of
from graphens.moves.mixture import Shares
from graphens.space import Space
from graphens.weights.base import Forbids
from graphens.weights.counts import Edges
from graphens.weights.weight import Weight, log_weights

# A weighted multigraph has run away once it has this many edges, and far more than it should.
_RUNAWAY_EDGES = 300_000


@dataclass(frozen=True, eq=False)
class Law:
    """P(G) ∝ c(G) × the `factors`, among the graphs of `setting` that have the `pinned` edges.

    With spins or signs, its methods take and give configurations. If only those move, `template`
    is the whole graph; under `disorder`, one of the graphs.
    """

    setting: Setting
    template: Graph  # without edges: the nodes, names and direction that every graph has
    weight: Weight | None = None  # the user's
    moves: Shares | None = None  # the user's
    mu: float | None = None  # if it is grand-canonical
    max_edges: int | None = None  # at which the user has truncated it
    pairs: PairLaw | None = None  # if the edges are independent but for `weight`
    pinned: Array = field(default_factory=lambda: np.zeros((0, 2), np.int32))
    origin: Array | None = None  # the edges of the graph given to `like`, the pinned ones first
    has_edge_data: bool = False  # which the rows of a sample may be given
    spin_moves: Shares | None = None  # the user's; empty if `moves` has them all
    first_variables: tuple[Array, ...] = ()  # the spins and the signs of the default start
    bare: "Law | None" = None  # of the edges alone, where they move under spins
    disorder: Any = None  # the model from which each chain draws its fixed graph
    replicas: int = 1  # of the spins in each draw. All else is of one replica

    @property
    def space(self) -> Space:
        return self.setting.space

    @cached_property
    def own_factors(self) -> tuple[Weight, ...]:
        if self.pairs:
            return (PairOdds(self.pairs),)
        return () if self.mu is None else (Edges(-self.mu),)

    @cached_property
    def factors(self) -> tuple[Weight, ...]:
        return self.own_factors + (self.weight.as_factors() if self.weight else ())

    @cached_property
    def forbids(self) -> Forbids:
        """An error if a factor does not fit the setting."""
        checks = (factor.check_setting(self.setting) for factor in self.factors)
        return reduce(operator.or_, checks, Forbids.NOTHING)

    def batch_log_weights(self, batch: Batch) -> Array:
        """For graphs that meet the constraint."""
        logs = log_labeling(self.space, batch)
        return logs + log_weights(self.factors, batch)

    def log_weight(self, state: Microstate | Array) -> float:
        state = self.dressed(state)
        graph = with_edges(self.template, state.edges)
        if why_outside(self.setting, graph) or pinned_first(graph, self.pinned) is None:
            return -math.inf
        if not self.setting.variables:
            return float(self.batch_log_weights(Batch.of(graph))[0])
        if self.setting.is_fixed and not np.array_equal(state.edges, self.template.edges):
            return -math.inf
        batch = Batch.of_states(self.template, state)
        return float(self.batch_log_weights(batch)[0])

    def allows(self, state: Microstate | Array) -> bool:
        return self.log_weight(state) > -math.inf

    def dressed(self, state: Microstate | Array) -> Microstate:
        """Bare edges get the spins and signs of the default start."""
        state = as_microstate(state)
        return Microstate(state.edges, *self.first_variables) if state.is_bare else state

    def aligned(
        self, state: Microstate | Array, spin: int | None = None, sign: int = 1
    ) -> Microstate:
        """Bare edges with all spins alike, and all signs."""
        state = as_microstate(state)
        if not (state.is_bare and (variables := self.setting.variables)):
            return state
        spin = max(variables.values, default=0) if spin is None else spin
        return aligned(variables, self.dressed(state), spin, sign)

    @cached_property
    def log_arrangements(self) -> float:
        """Of the spins and signs on any one graph."""
        variables = self.setting.variables
        return log_arrangements(variables, *self.first_variables) if variables else 0.0

    def on_graph(self, graph: Graph) -> "Law":
        """The law of the same spins or signs where this graph is fixed."""
        assert self.setting.variables
        setting = fixed_setting(graph, self.setting.variables)
        assert setting.variables
        first = variables_of(graph, setting.variables)
        return replace(
            self, setting=setting, template=graph, origin=graph.edges, first_variables=first
        )

    def configuration_of(self, given: Any) -> Microstate | None:
        """Of a user's graph, in this law's order of nodes and rows; None if it cannot have it."""
        graph, variables = on_nodes_of(self.template, as_graph(given)), self.setting.variables
        if not variables:
            edges = pinned_first(graph, self.pinned)
            return None if edges is None else Microstate(edges)
        spins, signs = variables_of(graph, variables, self.first_variables[0])
        if not variables.is_fixed:
            edges = pinned_first(graph, self.pinned)
            return None if edges is None else Microstate(edges, spins)
        if graph != self.template:
            return None
        theirs, ours = map(_sorted_rows, (graph, self.template))
        if not (variables.flips_signs and SIGN in graph.edge_data):
            return Microstate(self.template.edges, spins, self.first_variables[1])
        return Microstate(self.template.edges, spins, signs[theirs[ours.argsort()]])

    def for_graph(self, given: Any) -> "Law":
        """Under disorder any graph may be the fixed one."""
        if not self.disorder:
            return self
        return self.on_graph(on_nodes_of(self.disorder.template, as_graph(given)))

    def for_state(self, state: Microstate) -> "Law":
        """The same from a configuration."""
        if not self.disorder:
            return self
        columns = {SIGN: state.signs, WEIGHT: state.bonds}
        data = {key: column for key, column in columns.items() if len(column)}
        return self.for_graph(
            Graph(self.space.n, state.edges, directed=self.space.directed, edge_data=data)
        )

    def checked_start(self, start: Any) -> Microstate:
        law = self.for_graph(start := as_graph(start))
        fault = why_outside(law.setting, on_nodes_of(law.template, start))
        if (state := law.configuration_of(start)) is None or fault or not law.allows(state):
            is_fixed = law.setting.is_fixed
            lack = "its edges are not the fixed graph's" if is_fixed else "it lacks a pinned edge"
            fault = fault or (lack if state is None else "its weight is 0")
            raise ValueError(f"start must be a graph of the ensemble, but {fault}")
        return law.with_own_bonds(state)

    def with_own_bonds(self, state: Microstate) -> Microstate:
        """So that `for_state` can build a quenched graph again."""
        return replace(state, bonds=weights_as_bonds(self.template)) if self.disorder else state

    def check_saved_start(self, state: Microstate) -> None:
        checked_state(state, self.template, self.for_state(state).setting)

    @cached_property
    def is_single_graph(self) -> bool:
        """True only if it is certain."""
        setting, space = self.setting, self.space
        if self.log_arrangements > 0:
            return False
        if setting.max_edges == setting.pinned or setting.is_fixed:
            return True
        if setting.degrees:
            return bool(is_surely_unique(space, setting.degrees))
        if self.own_factors:
            return bool(self.pairs and self.pairs.skipping.is_certain)
        return space.n_pairs == (1 if space.multi else setting.max_edges)

    @cached_property
    def unweighted_edges(self) -> float:
        """Their mean number without the user's weight, and before any truncation."""
        if self.pairs:
            return self.pairs.skipping.mean
        return self.setting.max_edges if self.mu is None else mean_edges(self.space, self.mu)

    @property
    def runaway(self) -> int | None:
        """So many edges show that Z is infinite. None where it cannot be."""
        if not (self.space.multi and self.weight and self.own_factors and self.max_edges is None):
            return None
        expected = 0 if math.isinf(self.unweighted_edges) else 4 * self.unweighted_edges
        expected = expected if self.pairs else min(expected, 30 * _RUNAWAY_EDGES)
        return int(max(_RUNAWAY_EDGES, 20 * self.space.n, expected))

    @cached_property
    def member(self) -> Graph:
        """A graph that meets the constraint, though its weight may be 0."""
        edges, setting = self.origin, self.setting
        if self.pairs and (edges is None or not self.allows(edges)):
            edges = self.pairs.skipping.draw(np.random.default_rng(0), 1)[0]
        if edges is None and setting.degrees:
            edges = realize(self.space, setting.degrees)
        elif edges is None:
            typical = round(min(self.unweighted_edges, setting.max_edges))
            edges = scattered(self.space, setting.min_edges if self.weight else typical)
        elif self.pairs:
            edges = pinned_first(with_edges(self.template, edges), self.pinned)
        assert edges is not None
        return with_edges(self.template, edges)

    @cached_property
    def as_balls_in_boxes(self) -> Summed | None:
        """Where a weight p(q) lets the degrees be summed over: on trees and on pseudographs."""
        setting, space = self.setting, self.space
        if not self.weight or self.pairs or setting.degrees or setting.pinned or setting.variables:
            return None
        factors, m = self.weight.as_factors(), setting.max_edges
        if self.mu is None and (trees := weighted_trees(space, m, factors)):
            return trees
        if not space.is_matchings:
            return None
        if self.mu is None:
            return weighted_pseudographs(space, m, factors)
        return free_pseudographs(setting, self.mu, factors, self.runaway)


def _sorted_rows(graph: Graph) -> Array:
    return pair_keys(graph.edges, graph.directed).argsort(kind="stable")


def mean_edges(space: Space, mu: float) -> float:
    """Without a weight the pairs are independent: Bernoulli, Poisson or geometric."""
    halved = space.n * (space.loops and not space.directed and space.labeling == "stub")
    total = 0.0
    for pairs, cost in ((space.n_pairs - halved, mu), (halved, mu + math.log(2))):
        if pairs:
            x = math.exp(-max(cost, -700))
            if not space.multi:
                total += pairs * (x / (1 + x))
            elif space.labeling == "stub":
                total += pairs * x
            else:
                total += pairs * x / -math.expm1(-cost) if cost > 0 else math.inf
    return total
