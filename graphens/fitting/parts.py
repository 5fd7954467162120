"""The partition functions in a likelihood, and a chain for each one that cannot be listed.

Each network has the sum over its whole ensemble, by which its likelihood is divided. One with
unobserved pairs also has the sum over the graphs that agree with what was observed. In those the
unobserved pairs are *imputed*.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from graphens.arguments import Array
from graphens.engine.traits import traits_of
from graphens.fitting.base_odds import candidates, has_independent_edges, log_odds
from graphens.fitting.design import grid_of
from graphens.fitting.listing import Listing, is_small
from graphens.fitting.networks import Network, pooled_terms
from graphens.fitting.partner_rows import with_partner_rows
from graphens.fitting.proposals import ClosingAddRemove, GuidedAddRemove
from graphens.fitting.terms import Terms
from graphens.graph.configuration import Microstate
from graphens.moves import AddRemove, TriadToggle
from graphens.samplers.kinds.metropolis_sampler import MetropolisSampler
from graphens.samplers.planning.chain_plan import dynamics_for, for_terms
from graphens.weights.base import Forbids
from graphens.weights.pairs import ClassTable
from graphens.weights.weight import Weight

_MOST_LISTED = 10**6  # of the pairs that a base allows, if a move is to offer only those
_MOST_GRAPHS = 10**7  # that are listed in all, the smallest sums first. Further ones get chains
_GAPS_IN_DEGREES = (
    "the base forbids degrees between allowed ones, and the unobserved pairs are filled in one at "
    "a time. So that chain may not reach every graph; give those degrees a small weight"
)


def planned_for(network: Network) -> MetropolisSampler:
    """The base's own sampler, with the planner's moves for these terms."""
    terms = network.terms
    return for_terms(network.base.metropolis_sampler, terms.tilts(0 * terms.observed))


class ChainPart:
    """All that its chains share between couplings.

    `guess` has couplings of the pairwise terms that suit the data, and `edges` is a typical number.
    """

    def __init__(
        self,
        network: Network,
        planned: MetropolisSampler,
        guess: Array,
        edges: float,
        imputed: bool,
    ) -> None:
        self.network, self.terms, self.is_imputed = network, network.terms, imputed
        graph, law = network.graph, network.base.law
        self._grid = grid_of(graph, network.base, self.terms)
        self.sweep = max(round(edges), graph.n, 8)
        self.limit = 3 * edges + 2 * graph.n + 20  # a chain with so many edges has exploded
        self.start = Microstate(law.member.edges)
        self.is_guided = imputed or self._may_guide(planned)
        if imputed:
            self.sweep = max(round(self.sweep * len(network.unobserved) / law.space.n_pairs), 8)
            planned = self._imputing(planned, guess)
        elif self.is_guided:
            planned = self._guided(planned, guess, self._allowed_pairs())
        if self.limit >= law.setting.max_edges or imputed:
            self.limit = np.inf
        self.sampler = replace(planned, dynamics=replace(planned.dynamics, sweep=self.sweep))

    def _may_guide(self, planned: MetropolisSampler) -> bool:
        """Whether to add and remove single edges is enough, and the moves are ours to choose."""
        law, dynamics = self.network.base.law, planned.dynamics
        if law.moves or law.mu is None or law.space.loops or law.space.multi:
            return False
        is_plain = {type(move) for move, _ in dynamics.moves} <= {AddRemove, TriadToggle}
        return has_independent_edges(law) or (is_plain and not dynamics.detours)

    def _allowed_pairs(self) -> Array | None:
        """If the base forbids most pairs, and the classes of the nodes do not tell which."""
        base = self.network.base
        if self._grid or not base.law.forbids:
            return None
        pairs, share = candidates(base.law, _MOST_LISTED)
        pairs = pairs[log_odds(base, pairs) > -np.inf]
        return pairs if share == 1 and 2 * len(pairs) < base.law.space.n_pairs else None

    def _guided(
        self, planned: MetropolisSampler, guess: Array, pairs: Array | None
    ) -> MetropolisSampler:
        law = planned.law
        classes = 1 * (np.arange(law.space.n) >= law.space.n_sources)
        probabilities = np.ones((classes.max() + 1,) * 2)
        if grid := self._grid:
            logits = (grid.changes @ guess[self.terms.are_pairwise]).clip(-50, 50) + grid.offsets
            classes, probabilities = grid.classes, np.exp(-np.logaddexp(0, -logits))
            probabilities = np.where(logits > -np.inf, probabilities.clip(min=1e-100), 0)
        closes = any(type(move) is TriadToggle for move, _ in planned.dynamics.moves)
        kind = ClosingAddRemove if closes and not law.space.loops else GuidedAddRemove
        moves = ((kind(law.space, classes, probabilities, pairs), 1.0),)
        planned = replace(planned, dynamics=dynamics_for(law, moves))
        is_sure = has_independent_edges(law)
        return replace(planned, diagnostics=(), is_proved=True) if is_sure else planned

    def _imputing(self, planned: MetropolisSampler, guess: Array) -> MetropolisSampler:
        """The observed edges are pinned, and the move adds only unobserved pairs."""
        law, edges = self.network.base.law, self.start.edges
        diagnostics = (_GAPS_IN_DEGREES,) if law.forbids & Forbids.DEGREES_BETWEEN else ()
        law = replace(law, setting=replace(law.setting, pinned=len(edges)), pinned=edges)
        planned = replace(planned, law=law, diagnostics=diagnostics, is_proved=not law.forbids)
        return self._guided(planned, guess, self.network.unobserved)

    def sampler_at(self, theta: Array) -> MetropolisSampler:
        """Terms of node data share one table, which makes a step faster."""
        tilts: Sequence[Weight] = self.terms.tilts(theta)
        if (grid := self._grid) and grid.changes.shape[2] > 1:
            logs = grid.changes @ theta[self.terms.are_pairwise]
            table = ClassTable(grid.classes, grid.classes, logs)
            tilts = [table, *(tilt for tilt in tilts if traits_of(tilt).depends_on != "pairs")]
        if self.is_guided:
            tilts = with_partner_rows(tilts, self.network.base.law.space)
        return self.sampler.times(*(part for tilt in tilts for part in tilt.as_factors()))

    def bounded_at(self, theta: Array, thin: int) -> MetropolisSampler:
        """It cannot grow beyond the `limit`."""
        sampler = self.sampler_at(theta)
        setting = sampler.dynamics.setting
        setting = replace(setting, max_edges=int(min(self.limit, setting.max_edges)))
        return replace(sampler, dynamics=replace(sampler.dynamics, setting=setting), thin=thin)


@dataclass(frozen=True, eq=False)
class Plan:
    """Which sums are listed, and which need chains: each as a network and whether it is imputed."""

    listed: list[tuple[Network, bool]]
    chained: list[tuple[Network, bool]]

    @classmethod
    def of(cls, networks: Sequence[Network]) -> "Plan":
        sums = [(x, False) for x in networks] + [(x, True) for x in networks if len(x.unobserved)]
        if len(sums) == 1:  # one chain costs no more than a listing
            return cls([], sums)
        small = [own for own in sums if is_small(own[0], imputed=own[1])]
        small.sort(key=_listed_graphs)
        count = np.searchsorted(np.cumsum(list(map(_listed_graphs, small))), _MOST_GRAPHS)
        listed = set(small[:count])
        return cls([x for x in sums if x in listed], [x for x in sums if x not in listed])

    @cached_property
    def listings(self) -> list[Listing]:
        """That of the whole ensembles comes first."""
        groups = {x: [own for own, imputed in self.listed if imputed == x] for x in (False, True)}
        return [Listing(group, imputed=imputed) for imputed, group in groups.items() if group]


def _listed_graphs(own: tuple[Network, bool]) -> int:
    network, imputed = own
    return 2 ** (len(network.unobserved) + (0 if imputed else network.observed_pairs))


@dataclass(frozen=True, eq=False)
class Parts:
    networks: Sequence[Network]
    chains: Sequence[ChainPart]
    listings: Sequence[Listing] = ()

    @classmethod
    def of(
        cls,
        networks: Sequence[Network],
        plan: Plan,
        planned: dict[Network, MetropolisSampler],
        guess: Array,
    ) -> "Parts":
        edges = dict(zip(networks, _typical_edges(networks)))
        chains = [ChainPart(x, planned[x], guess, edges[x], imputed) for x, imputed in plan.chained]
        return cls(networks, chains, plan.listings)

    @cached_property
    def terms(self) -> Terms:
        return pooled_terms([network.terms for network in self.networks])

    @property
    def are_imputed(self) -> Array:
        """For the chains, and then the listings."""
        return np.array([x.is_imputed for x in self.chains] + [x.is_imputed for x in self.listings])


def _typical_edges(networks: Sequence[Network]) -> Array:
    """With unobserved pairs like the others. Shared couplings may make a graph like the others."""
    rows = [(x.graph.n, x.graph.m, x.base.law.space.n_pairs, len(x.unobserved)) for x in networks]
    n, m, pairs, unobserved = np.array(rows, float).T
    own = m * pairs / np.maximum(pairs - unobserved, 1)
    like_others = np.maximum(pairs * own.sum() / pairs.sum(), n * own.sum() / n.sum())
    return np.maximum(own, np.minimum(like_others, pairs)).round()
