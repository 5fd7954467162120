"""From a law to its Metropolis sampler: the moves, the detours and the starts."""

import math
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any

import numpy as np

from graphens.chains.dynamics import ONLY_ZEROS, Dynamics
from graphens.chains.markov import NEVER
from graphens.engine.plugin import methods_and_names
from graphens.engine.traits import CONNECTION, KEPT, PARTNERS, is_users, traits_of
from graphens.graph.configuration import Microstate
from graphens.laws.coupling import couples_edges
from graphens.laws.disorder import is_glass
from graphens.laws.law import Law
from graphens.laws.weak_coupling import weak_coupling
from graphens.laws.words import kept_by_moves
from graphens.moves import Handover, TriadToggle, TriangleReversal, XMove
from graphens.moves.clusters import GlobalFlip
from graphens.moves.dyad_swap import DyadSwap, swaps_turn_triangles
from graphens.moves.mixture import Shares, is_confined
from graphens.moves.node_switch import NodeSwitch
from graphens.moves.regraft import Regraft
from graphens.moves.spins import moved_by
from graphens.observables.closure import triangles
from graphens.observables.statistic import Statistic
from graphens.samplers.kinds.metropolis_sampler import MetropolisSampler
from graphens.samplers.kinds.quenched import QuenchedSampler
from graphens.samplers.planning.default_moves import default_moves
from graphens.samplers.planning.detours import far_starts
from graphens.samplers.planning.hubs import for_hubs
from graphens.samplers.planning.irreducibility import (
    Irreducibility,
    barring,
    made_irreducible,
    obstacles_of,
)
from graphens.samplers.planning.spin_moves import with_spin_moves, with_tuned_clusters
from graphens.samplers.running.trials import trial_chain
from graphens.samplers.starts.first_graph import find_start
from graphens.weights.base import Forbids
from graphens.weights.questions import as_tilts, runs_users_change
from graphens.weights.tilt import Tilt
from graphens.weights.weight import Weight

# On fewer nodes a uniform pair closes a triangle often enough.
_MIN_NODES_FOR_TRIADS = 24
# From this size on, a triad's reads of main memory cost more than all other moves. It is then left
# out below a reward of ln 3, at which a triangle lasts as long as a single edge.
_NODES_WITH_COSTLY_TRIADS, _WEAK_REWARD = 10**5, math.log(3)
_MIN_NODES_FOR_DENSE = 100  # on fewer, lists of neighbours are short at any density
# Up to this many edges, a chain that keeps two-way partners tries detours.
_FEW_EDGES = 64
# Each swap moves two edges, so an edge stays put for so many sweeps with the probability e^-24.
_SHUFFLING_SWEEPS = 12
# In correlation times. Hubs start near equilibrium; with detours the pilot is far too long.
_HUBS_SETTLING, _DETOURS_SETTLING = 40, 200

_CROWDED = 1 / 4  # a density at which half of all pairs may have an arc, and so bar a swap

_REGRAFTS: Shares = ((Regraft(), 1.0),)
_DYAD_SWAPS: Shares = ((DyadSwap(), 1.0), (TriangleReversal(), 0.05))
_BUILT = "a graph built for the purpose"

ZeroFinder = Callable[[Dynamics, Microstate], Collection[Weight]]


def dynamics_for(law: Law, moves: Shares) -> Dynamics:
    """A constraint that every move keeps need not be evaluated."""
    kept = set(KEPT).intersection(*(traits_of(move).keeps for move, _ in moves))
    factors = tuple(f for f in law.factors if kept.isdisjoint(traits_of(f).keeps))
    # A weight can move m far from its unweighted mean, unless there is little room for that.
    is_known = not (law.weight and law.own_factors) or law.setting.max_edges <= 1000
    is_known &= not (law.weight and law.pairs)
    edges = min(law.unweighted_edges, law.setting.max_edges)
    sweep = max(math.ceil(edges) if law.pairs else round(edges), 1) if is_known else None
    if variables := law.setting.variables:
        n, m = law.setting.variable_counts
        flips = n + m if variables.flips_signs else n
        sweep = sweep and max(flips if variables.is_fixed else sweep + flips, 1)
    dynamics = Dynamics(law.setting, law.template, moves, factors, sweep, law.runaway or NEVER)
    return with_spin_moves(law, dynamics)


def metropolis(law: Law) -> MetropolisSampler:
    """With fixed degrees and no graph to start from, it starts where they have been shuffled."""
    sampler = planned(law)
    is_unhindered = sampler.dynamics.moves == _DYAD_SWAPS and not sampler.diagnostics
    if is_unhindered and swaps_turn_triangles(law.space, sampler.starts[0].edges):
        # Reversals need each arc's row in the index, which slows every step.
        # `planned` keeps them, since files of format 1 are recognised by its chain.
        sampler = replace(sampler, dynamics=replace(sampler.dynamics, moves=_DYAD_SWAPS[:1]))
    if _has_many_open_triads(law):  # their move needs lists of neighbours, which slow every step
        moves = tuple(x for x in sampler.dynamics.moves if not isinstance(x[0], TriadToggle))
        sampler = replace(sampler, dynamics=replace(sampler.dynamics, moves=moves))
    if not law.setting.degrees or _is_observed(law, sampler.starts[0]) or sampler.is_single_graph:
        return sampler
    dynamics = replace(sampler.dynamics, power=ONLY_ZEROS)
    if law.moves and not kept_by_moves(law):  # the user's may be slow
        dynamics = replace(dynamics_for(law, default_moves(law)), power=ONLY_ZEROS)
    chain = trial_chain(dynamics, sampler.starts[0], 98)
    density = min(law.setting.max_edges / law.space.n_pairs, 0.9)
    chain.advance(math.ceil(_SHUFFLING_SWEEPS * chain.sweep / (1 - density) ** 2))
    words = sampler.start.replace(_BUILT, "a shuffled graph")
    return replace(sampler, starts=(chain.configuration, *sampler.starts[1:]), start=words)


def _has_many_open_triads(law: Law) -> bool:
    """Whether a uniform pair has a common neighbour on average, so that it closes triangles."""
    if law.mu is None or law.moves or law.space.n < _MIN_NODES_FOR_DENSE or not law.weight:
        return False
    if any(isinstance(term, Weight) or theta < 0 for term, theta in as_tilts(law.weight)):
        return False  # it may thin the graph out
    density = min(law.unweighted_edges, law.setting.max_edges) / law.space.n_pairs
    return law.space.n * density**2 >= 1


def _is_observed(law: Law, start: Microstate) -> bool:
    if not law.setting.variables or law.origin is None:
        return start.edges is law.origin
    return np.array_equal(start.edges, law.origin)


def planned(law: Law, find_zeros: ZeroFinder = barring) -> MetropolisSampler:
    """Its start is any graph with some weight. `find_zeros` tries users' weights for zeros."""
    plain = dynamics_for(law, default_moves(law))
    start = find_start(law, plain)
    if law.moves:
        return _with_given_moves(law, plain.moves, start)
    if not (law.weight or law.setting.pinned) or law.is_single_graph:
        is_free = law.setting.degrees and not (law.factors or law.setting.variables)
        give_up = 2000 * law.setting.max_edges**2 if is_free else None
        return _sampler(law, plain, start, give_up=give_up)
    if not _keeps_partners(law):
        return _with_default_moves(law, plain, start, find_zeros)
    if (
        len(start.edges) <= _FEW_EDGES
        and (small := _with_default_moves(law, plain, start, find_zeros)).dynamics.detours
    ):
        return small
    return _keeping_partners(law, start, find_zeros)


def _demands(law: Law, word: str) -> bool:
    return any(word in traits_of(factor).keeps for factor in law.factors)


def _sampler(
    law: Law,
    dynamics: Dynamics,
    start: Microstate,
    diagnostics: list[str] | None = None,
    **more: Any,
) -> MetropolisSampler:
    is_weak = bool(weak_coupling(law, law.factors))  # then there is one phase, and no large cluster
    if dynamics.cluster_share and not is_weak:
        aligned = law.aligned(start.edges)
        dynamics = with_tuned_clusters(dynamics, aligned if law.allows(aligned) else start)
    starts = [start, *(far_starts(dynamics, start) if dynamics.detours else [])]
    is_hemmed = law.weight or law.setting.pinned
    may_freeze = is_hemmed and (law.setting.degrees or not more.get("is_proved", True))
    words = "the observed graph" if _is_observed(law, start) else _BUILT
    if law.setting.is_fixed:
        words, may_freeze = "a drawn graph" if law.disorder else "the given graph", False
    if any(is_users(move) for move, _ in law.spin_moves or ()):
        more["is_proved"] = False
    return (QuenchedSampler if law.disorder else MetropolisSampler)(
        rule="given_moves" if law.moves else "metropolis",
        law=law,
        dynamics=dynamics,
        starts=tuple(starts),
        start=f"{words} and at graphs far from it" if len(starts) > 1 else words,
        is_single_graph=law.is_single_graph,
        seeks_phases=couples_edges(law) and not (is_glass(law) or is_weak),
        may_freeze=bool(may_freeze),
        diagnostics=() if law.is_single_graph else tuple(diagnostics or ()),
        **more,
    )


def _are_trees(law: Law) -> bool:
    setting, space = law.setting, law.space
    is_plain = not (space.directed or setting.degrees or setting.pinned or setting.is_fixed)
    is_sparsest = setting.min_edges == setting.max_edges == space.n - 1 > 1
    return _demands(law, CONNECTION) and is_plain and is_sparsest


def _keeps_partners(law: Law) -> bool:
    return _demands(law, PARTNERS) and not (law.setting.pinned or law.setting.is_fixed)


def plain_sampler(law: Law) -> MetropolisSampler:
    """The user's moves or the local ones, with no shortcut that changes time. It has no start."""
    moves = _REGRAFTS if _are_trees(law) else _DYAD_SWAPS if _keeps_partners(law) else None
    dynamics = dynamics_for(law, law.moves or moves or default_moves(law))
    local = tuple(x for x in dynamics.spin_moves if not isinstance(x[0], GlobalFlip | NodeSwitch))
    dynamics = replace(dynamics, spin_moves=local, cluster_share=0.0)
    how: dict[str, Any] = {"starts": (), "start": "", "is_proved": False}
    kind = QuenchedSampler if law.disorder else MetropolisSampler
    return kind(
        rule="given_moves" if law.moves else "plain_moves", law=law, dynamics=dynamics, **how
    )


def _with_default_moves(
    law: Law, plain: Dynamics, start: Microstate, find_zeros: ZeroFinder
) -> MetropolisSampler:
    are_trees = _are_trees(law)
    dynamics, typical = dynamics_for(law, _REGRAFTS) if are_trees else plain, start
    barred = find_zeros(dynamics, start)
    obstacles = obstacles_of(dynamics, barred)
    if not are_trees:
        if barred:
            dynamics = replace(plain, moves=default_moves(law, Forbids.EDGES))
        dynamics = dynamics if _are_triads_wasted(dynamics) else with_triads(dynamics)
        dynamics, typical = for_hubs(dynamics, start, law.allows)
    dynamics, irreducibility = made_irreducible(dynamics, obstacles, typical)
    is_known = all(traits_of(factor).can_be_zero is not None for factor in law.factors)
    is_warm = typical is not start and not (start.is_bare and start.edges is law.origin)
    is_costly = (
        is_warm and not dynamics.detours and Handover in [type(m) for m, _ in dynamics.moves]
    )
    settling = _DETOURS_SETTLING if dynamics.detours else math.inf
    diagnostic = (
        "the zeros of the weight, or the pinned edges, forbid some graphs, and at this size the "
        "chain cannot pass through those. So it may not reach every graph, and averages may be "
        "biased. Give the forbidden graphs a small weight, or pass moves= that reach all others"
    )
    return _sampler(
        law,
        dynamics,
        typical if is_warm else start,
        [diagnostic] if irreducibility is Irreducibility.DOUBTFUL else [],
        is_proved=irreducibility is Irreducibility.PROVED and is_known,
        expects_zeros=any(runs_users_change(factor) for factor in obstacles),
        is_costly=is_costly,
        settling=_HUBS_SETTLING if is_costly else settling,
    )


def with_triads(dynamics: Dynamics) -> Dynamics:
    """A move for triangles, where edges come and go under a statistic of common neighbours."""
    setting, space = dynamics.setting, dynamics.setting.space
    is_free = setting.min_edges < setting.max_edges and space.n >= _MIN_NODES_FOR_TRIADS
    if not is_free or space.multi or space.bipartite is not None:
        return dynamics
    if not _closing_tilts(dynamics):
        return dynamics
    return replace(dynamics, moves=(*dynamics.moves, (TriadToggle(), 0.5)))


def _closing_tilts(dynamics: Dynamics) -> list[Tilt]:
    """Those whose change counts common neighbours."""
    return [
        factor
        for factor in dynamics.factors
        if isinstance(factor, Tilt)
        and isinstance(factor.statistic, Statistic)
        and "common_neighbors" in methods_and_names(type(factor.statistic), ("change",))[1]
    ]


def _are_triads_wasted(dynamics: Dynamics) -> bool:
    tilts = _closing_tilts(dynamics)
    return (
        dynamics.setting.space.n >= _NODES_WITH_COSTLY_TRIADS
        and all(tilt.statistic is triangles for tilt in tilts)
        and sum(tilt.theta for tilt in tilts) <= _WEAK_REWARD
    )


def for_terms(sampler: MetropolisSampler, tilts: tuple[Weight, ...]) -> MetropolisSampler:
    """With moves that suit these kinds of weight too, at whatever couplings."""
    if sampler.law.moves:
        return sampler
    moves = with_triads(replace(sampler.dynamics, factors=tilts)).moves
    return replace(sampler, dynamics=replace(sampler.dynamics, moves=moves))


def _keeping_partners(law: Law, start: Microstate, find_zeros: ZeroFinder) -> MetropolisSampler:
    dynamics = dynamics_for(law, _DYAD_SWAPS)
    obstacles = obstacles_of(dynamics, find_zeros(dynamics, start))
    diagnostics = []
    if obstacles or len(start.edges) > _CROWDED * law.space.n_pairs:
        diagnostics.append(
            "swaps that keep each node's two-way partners may not reach every graph where many "
            "pairs are taken or forbidden, as here; compare with the ensemble without mutual=True"
        )
    return _sampler(
        law, dynamics, start, diagnostics, is_proved=False, expects_zeros=bool(obstacles)
    )


def _with_given_moves(law: Law, defaults: Shares, start: Microstate) -> MetropolisSampler:
    assert law.moves
    given, needed = ({type(move) for move, _ in moves} for moves in (law.moves, defaults))
    diagnostics = []
    if law.forbids & Forbids.DEGREES_BETWEEN:
        diagnostics.append(
            "the weight is 0 at degrees that lie between allowed ones. These moves change "
            "degrees in small steps, so the chain may not reach every graph; leave out moves="
        )
    if is_confined(law.moves, law.setting):
        diagnostics.append(
            "these moves conserve something that varies in the ensemble, so the chain cannot reach "
            "all of its graphs; leave out moves= to get moves that can"
        )
    if law.spin_moves == () and not any("spins" in moved_by(move) for move, _ in law.moves):
        diagnostics.append(
            "none of these moves changes a spin; add SpinFlip(), or leave out moves="
        )
    if given == {XMove} and TriangleReversal in needed:
        diagnostics.append(
            "X-moves alone may never turn a directed triangle that these degrees hold; "
            "leave out moves= to get moves that reach every graph"
        )
    is_open = all(traits_of(factor).can_be_zero is not None for factor in law.factors)
    is_proved = is_open and needed <= given and not (law.forbids or law.setting.pinned)
    return _sampler(law, dynamics_for(law, law.moves), start, diagnostics, is_proved=is_proved)
