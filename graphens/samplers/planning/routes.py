"""Which sampler draws a law: the first of `RULES` that has one for it."""

import copy
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial
from typing import Any

from graphens.direct.exact import Exact
from graphens.direct.given_degrees.matching import StubMatching
from graphens.direct.given_degrees.switchings import Switchings
from graphens.direct.independent_edges import uniform_edges as uniform
from graphens.edge_values.law import ValuedLaw
from graphens.edge_values.shuffling import Shuffling
from graphens.engine.traits import traits_of
from graphens.graph.configuration import Microstate
from graphens.laws.law import Law
from graphens.samplers.kinds.complement import Complement
from graphens.samplers.kinds.edge_values import Permutation, ValueSampler
from graphens.samplers.kinds.margins import FreeEnds, lone_margin
from graphens.samplers.kinds.sampler import DirectSampler, Map, Sampler
from graphens.samplers.kinds.shuffled_spins import ShuffledSpins
from graphens.samplers.kinds.switching import SwitchingSampler
from graphens.samplers.kinds.trades import TradeSampler, beat_x_moves, best_side
from graphens.samplers.planning.chain_plan import metropolis, planned
from graphens.samplers.planning.constraints import rejection_for
from graphens.samplers.planning.default_moves import triangle_moves
from graphens.samplers.starts.first_graph import repaired_matching

AnyLaw = Law | ValuedLaw | Exact
Rule = Callable[[Any], Sampler | None]

# The complement is sparser from 0.5 on. The margin is a judgement, since mapping back costs too.
_DENSE = 0.6
# Below this a whole run takes less time than compiling a second loop.
_MIN_EDGES_IN_TURN = 5000
# The data is near equilibrium, and is forgotten in so many correlation times.
_SETTLING_FROM_DATA = 30
# In matchings for each graph. A chain takes about 35 for its first, and 2 to 7 for the next.
_MAX_SWITCHING_COST = 16
# Smaller graphs forget any start in a moment.
_MIN_EDGES_TO_REPAIR = 5000
REPAIRED = "a random matching whose loops and repeats had been switched away"


def sampler_for(law: AnyLaw, without: Collection[Rule] = ()) -> Sampler:
    rules = (rule for kind, rule in RULES if isinstance(law, kind) and rule not in without)
    rule, sampler = next((rule, sampler) for rule in rules if (sampler := rule(law)))
    return replace(sampler, rule=sampler.rule or rule.__name__)


def own_process(law: Exact) -> Sampler:
    """A model that is defined by how its graphs are made."""
    return DirectSampler(exact=law)


def permuted_weights(law: Shuffling) -> Sampler | None:
    """Where the edges do not depend on the weights, they are drawn first."""
    if law.tolerance is not None or (law.shapes and len(law.signs) > 1):
        return None
    return mapped(Permutation(law), sampler_for)


def moving_weights(law: ValuedLaw) -> ValueSampler:
    how: dict[str, Any] = {"is_proved": law.is_connected, "is_single_graph": not law.freedom}
    start = "the observed graph"
    return ValueSampler(law=law, starts=(None,), start=start, settling=_SETTLING_FROM_DATA, **how)


def one_margin(law: Law) -> Sampler | None:
    return direct(FreeEnds(law.space, margin), law) if (margin := lone_margin(law)) else None


def given_moves(law: Law) -> Sampler | None:
    """The user's `moves` are run, whatever else could be."""
    return metropolis(law) if law.moves else None


def spins_and_signs(law: Law) -> Sampler | None:
    """Only on a fixed graph, and without a weight, are they drawn exactly."""
    if not law.setting.variables:
        return None
    is_free = law.setting.is_fixed and not (law.weight or law.spin_moves or law.disorder)
    return DirectSampler(exact=ShuffledSpins(law)) if is_free else metropolis(law)


def independent_edges(law: Law) -> Sampler | None:
    if law.weight or not law.pairs:
        return None
    return direct(uniform.FreeEdges(law.template, law.pairs.skipping), law)


def uniform_edges(law: Law) -> Sampler | None:
    """No weight, and all pairs of nodes alike."""
    space, most = law.space, law.setting.max_edges
    if law.weight or law.setting.degrees or law.setting.pinned:
        return None
    if law.mu is None:
        kind = uniform.ShuffledEdges if law.has_edge_data else uniform.FixedEdges
        return direct(kind(space, most), law)
    is_capped = law.max_edges is not None and (space.multi or most < space.n_pairs)
    cap = most if is_capped else None
    return direct(uniform.with_potential(space, law.mu, cap, law.unweighted_edges), law)


def balls_in_boxes(law: Law) -> Sampler | None:
    """A weight p(q), on trees or on stub-labelled pseudographs."""
    return direct(law.as_balls_in_boxes, law) if law.as_balls_in_boxes else None


def switchings(law: Law) -> Sampler | None:
    """Fixed degrees in a sparse graph, unless that is slow, or plain rejection is faster."""
    space = law.space
    if space.multi or (space.loops and not space.directed) or not _only_degrees_matter(law):
        return None
    sampler = by_switchings(law)
    limit = min(_MAX_SWITCHING_COST, sampler.exact.cost_of_rejection())
    return sampler if sampler.exact.cost() < limit else None


def by_switchings(law: Law) -> SwitchingSampler:
    assert law.setting.degrees
    exact = Switchings(law.space, law.setting.degrees)
    exact.template = law.template
    fallback = partial(sampler_for, without=[switchings])
    return SwitchingSampler(exact=exact, law=law, fallback=fallback)


def stub_matching(law: Law) -> Sampler | None:
    """Fixed degrees and stub labels, unless too many matchings would be rejected."""
    space, degrees = law.space, law.setting.degrees
    is_relabelled = space.multi or (space.loops and not space.directed)
    if not (degrees and _only_degrees_matter(law)) or (
        space.labeling == "vertex" and is_relabelled
    ):
        return None
    matching = StubMatching(space, degrees)
    return direct(matching, law) if matching.is_practical() else None


def complement(law: Law) -> Sampler | None:
    if not (_is_uniform_and_simple(law) and law.setting.max_edges > _DENSE * law.space.n_pairs):
        return None
    return mapped(Complement(law), sampler_for)


def mended_start(law: Law) -> Sampler | None:
    """A graph built greedily joins all its hubs to each other, and takes long to forget that."""
    is_large = law.setting.max_edges >= _MIN_EDGES_TO_REPAIR
    if law.weight or law.origin is not None or not (is_large and _is_uniform_and_simple(law)):
        return None
    if (edges := repaired_matching(law)) is None:
        return None
    chain: Any = sampler_for(replace(law, origin=edges), without=[switchings, stub_matching])
    return replace(chain, law=law, start=REPAIRED)


def curveball_trades(law: Law) -> Sampler | None:
    """Where X-moves would reach every graph, but more slowly."""
    if not (_is_uniform_and_simple(law) and beat_x_moves(law)):
        return None
    if triangle_moves(law.space, law.member):
        return None
    start = "a graph built for the purpose" if law.origin is None else "the observed graph"
    return TradeSampler(
        law=law, side=best_side(law)[1], starts=(Microstate(law.member.edges),), start=start
    )


def rejection(law: Law) -> Sampler | None:
    """Constraints that many graphs meet of their own accord."""
    if not (found := rejection_for(law, sampler_for)):
        return None
    mapping, inner = found
    return mapped(mapping, lambda _: inner)


def default_chain(law: Law) -> Sampler:
    """The Metropolis loop. Averages by X-moves alone take the edges in turn."""
    # Without a weight the burn-in is itself the shuffle that makes a start typical.
    sampler = metropolis(law) if law.weight else planned(law)
    is_large = law.setting.max_edges >= _MIN_EDGES_IN_TURN
    is_shuffle = not law.weight and _is_uniform_and_simple(law) and len(sampler.moves) == 1
    return replace(sampler, takes_turns=is_large and is_shuffle)


RULES: list[tuple[type, Rule]] = [
    (Exact, own_process),
    (Shuffling, permuted_weights),
    (ValuedLaw, moving_weights),
    (Law, spins_and_signs),
    (Law, one_margin),
    (Law, given_moves),
    (Law, independent_edges),
    (Law, uniform_edges),
    (Law, balls_in_boxes),
    (Law, switchings),
    (Law, stub_matching),
    (Law, complement),
    (Law, mended_start),
    (Law, curveball_trades),
    (Law, rejection),
    (Law, default_chain),
]


def direct(exact: Exact, law: Law) -> DirectSampler:
    named = copy.copy(exact)
    named.template = law.template
    return DirectSampler(exact=named)


def mapped(mapping: Map, inner: Callable[[Any], Sampler]) -> Sampler:
    sampler = inner(mapping.inner)
    return replace(sampler, maps=(*sampler.maps, mapping))


def _only_degrees_matter(law: Law) -> bool:
    """With fixed degrees a weight of degrees changes nothing, unless it is 0."""
    if not law.setting.degrees or law.setting.pinned:
        return False
    is_constant = all(traits_of(factor).depends_on == "degrees" for factor in law.factors)
    return is_constant and (not law.factors or law.allows(law.member.edges))


def _is_uniform_and_simple(law: Law) -> bool:
    is_simple = not (law.space.loops or law.space.multi)
    return is_simple and _only_degrees_matter(law) and not law.is_single_graph
