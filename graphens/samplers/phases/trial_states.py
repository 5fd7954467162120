"""Trial states: ordered states of a law, which may outweigh all the disordered ones together."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from graphens.arguments import Array
from graphens.graph.configuration import Microstate
from graphens.laws.law import Law
from graphens.laws.state_symmetry import state_symmetry
from graphens.laws.words import kept_by_moves
from graphens.samplers.phases import bounds
from graphens.samplers.phases.candidates import Candidate, Candidates
from graphens.samplers.phases.fixed_degrees import ordered_with_degrees
from graphens.samplers.phases.naming import resemble
from graphens.samplers.phases.patterns import JOINED, ORDERED
from graphens.samplers.phases.planting import Planter, log_weight_or_nan
from graphens.samplers.phases.sizes import Baseline, best_sizes

# Of the patterns in play, so many of the best are weighed on their graphs, and so many that differ
# are run. Those further down are nearly always the best ones with a few nodes changed.
_MOST_WEIGHED, _MOST_RUN = 24, 4
# A graph with up to so many edges costs less to run than to rule out.
_FEW_EDGES = 2000


class TrialStates(NamedTuple):
    to_run: list[Candidate]
    too_large: list[tuple[Candidate, float]]  # each with an upper bound on the ln Z of its phase
    is_settled: bool = False  # whether bounds have ruled out every pattern, so that none is run
    is_extrapolated: bool = False  # whether some ln w is only an estimate


def trial_states(law: Law, typical: Microstate, most: int, is_thorough: bool) -> TrialStates:
    """`typical` is a state from the usual phase. None of those to run has over `most` edges.

    A search that `is_thorough` also wants the phases that are negligible.
    """
    edges = typical.edges
    others = list(_without_patterns(law, edges))
    if not _has_patterns(law):
        return TrialStates(others, [])
    planter = Planter(law, edges)
    candidates, weights = Candidates(planter, most), planter.weights
    log_typical = law.log_weight(typical)
    log_z = max(bounds.lower_by_jensen(law, len(edges)), log_typical)
    baseline = Baseline(law, log_z, log_typical, log_weight_or_nan(law, planter.bare))

    found = list(_optimised(candidates, baseline))
    is_polynomial = not weights.other_terms and not (law.setting.pinned or law.setting.variables)
    simplest = list(candidates.simplest()) if is_thorough or not is_polynomial else []
    if not is_polynomial:
        found += [*simplest, *candidates.coarse()]
    is_extrapolated = not is_polynomial and any(x.state is None for x in found)
    to_run, too_large = _best_in_play(found, candidates, baseline)
    if is_polynomial and not (is_thorough or to_run or too_large or others):
        return TrialStates([], [], is_settled=True)

    # Bounds on a bare pattern miss what it gains beside disordered edges, as under shared partners.
    few = 4 * max(len(edges), law.space.n) + _FEW_EDGES
    for candidate in simplest:
        if candidate.state is not None and candidate.m <= few and _is_new(law, candidate, to_run):
            to_run.append(candidate)
    if law.own_factors and planter.bare is law.pinned:
        others.append(_candidate(law, "the empty graph", law.pinned))
    return TrialStates(to_run + others, too_large, False, is_extrapolated)


def extreme_states(law: Law, typical: Microstate, most: int) -> Iterator[tuple[str, Microstate]]:
    """By name, states at which statistics tend to have their extremes, whatever their weight."""
    edges = typical.edges
    found = list(_without_patterns(law, edges))
    if _has_patterns(law):
        candidates = Candidates(Planter(law, edges), most)
        found += [_built(x, candidates) for x in candidates.simplest()]
        if law.own_factors:
            found.append(_candidate(law, "the empty graph", law.pinned))
    return ((x.name, x.state) for x in found if x.state is not None and x.log > -math.inf)


def _has_patterns(law: Law) -> bool:
    setting = law.setting
    return not (setting.is_fixed or setting.degrees or kept_by_moves(law) or law.space.n < 3)


def _candidate(law: Law, name: str, edges: Array) -> Candidate:
    return Candidate(name, law.aligned(edges), log_weight_or_nan(law, edges))


def _built(candidate: Candidate, candidates: Candidates) -> Candidate:
    if candidate.state is not None or candidate.m > candidates.most:
        return candidate
    return candidates.of(*candidate.blocks, name=candidate.name, build=True)


def _optimised(candidates: Candidates, baseline: Baseline) -> Iterator[Candidate]:
    planter = candidates.planter
    if not planter.weights.count_couplings:
        return
    for best in best_sizes(planter.weights, baseline)[:_MOST_WEIGHED]:
        yield candidates.of(planter.block(best.pattern, best.sizes, best.copies))


def _best_in_play(
    found: list[Candidate], candidates: Candidates, baseline: Baseline
) -> tuple[list[Candidate], list[tuple[Candidate, float]]]:
    """A few that differ and can be run, and the best of those that are too large."""
    law = baseline.law

    def is_in_play(x: Candidate) -> bool:
        copies = sum(block.copies for block in x.blocks)
        numbers = map(np.array, (x.log, x.labellings, x.m, copies))
        return x.log > -math.inf and bool(baseline.leaves_in_play(*numbers))

    def score(x: Candidate) -> float:
        return x.log + x.labellings + float(baseline.log_fillings(x.m))

    def highest(x: Candidate) -> float:
        beside = max(baseline.log_z - baseline.log_empty, 0) if law.own_factors else 0
        return x.log + x.labellings + float(baseline.log_thinned(x.m)) + beside

    ranked = sorted(filter(is_in_play, found), key=score, reverse=True)
    if not law.own_factors:
        topped_up = filter(is_in_play, map(candidates.topped_up, ranked[:_MOST_RUN]))
        ranked = sorted([*ranked, *topped_up], key=score, reverse=True)
    # A pattern is also out of play if it is negligible beside another.
    floor = max((x.log for x in ranked), default=0) - bounds.NEGLIGIBLE
    ranked = [x for x in ranked if highest(x) > floor]
    to_run: list[Candidate] = []
    for candidate in [x for x in ranked if x.m <= candidates.most][:_MOST_WEIGHED]:
        if len(to_run) < _MOST_RUN and _is_new(law, candidate, to_run):
            candidate = _built(candidate, candidates)
            if is_in_play(candidate):
                to_run.append(candidate)
    too_large = [x for x in ranked if x.state is None and x.m > candidates.most]
    best = max(too_large, key=lambda x: x.log, default=None)
    return to_run, [(best, highest(best))] if best else []


def _is_new(law: Law, candidate: Candidate, chosen: list[Candidate]) -> bool:
    return not any(resemble(_degrees(law, candidate), _degrees(law, x)) for x in chosen)


def _degrees(law: Law, candidate: Candidate) -> Array:
    """The sorted out-degrees, and then in-degrees, of its pattern."""
    degrees = np.zeros((2, law.space.n))
    for block in candidate.blocks:
        links = np.array(block.pattern)
        for way, own in zip((links == JOINED, links.T == JOINED), degrees):
            for a, group in enumerate(block.groups):
                within = np.arange(block.sizes[a]) if links[a, a] == ORDERED else 0
                own[group] = way[a] @ np.array(block.sizes) - way[a, a] + within
    return np.sort(degrees).ravel()


def _without_patterns(law: Law, edges: Array) -> Iterator[Candidate]:
    """The ordered states that are no block patterns."""
    space, setting = law.space, law.setting
    yield from _aligned_states(law, edges)
    found: list[tuple[str, Array]] = []
    if setting.degrees and not (setting.is_fixed or kept_by_moves(law) or space.n < 3):
        found += ordered_with_degrees(law, setting.degrees)
    if _has_patterns(law) and law.as_balls_in_boxes:
        exact = law.as_balls_in_boxes.draw(np.random.default_rng(0), 1)
        found.append(("an exact draw", exact.edges))
    candidates = (_candidate(law, name, state) for name, state in found)
    yield from (x for x in candidates if x.log > -math.inf)
    if _has_patterns(law) and space.multi:
        yield from _pile(Planter(law, edges))


def _pile(planter: Planter) -> Iterator[Candidate]:
    """As many edges on one pair as the weight allows."""
    law, space = planter.law, planter.law.space
    is_first = planter.nodes < space.n_sources
    u = planter.nodes[is_first][0]
    is_second = (planter.nodes >= space.first_target) & ((planter.nodes != u) | space.loops)
    pair = [[u, planter.nodes[is_second][0]]]
    count = min(max(2 * len(planter.typical), space.n), law.setting.max_edges)
    while count > 2:
        for ground in planter.grounds:
            state = planter.planted(np.repeat(pair, count, axis=0), ground)
            if (found := _candidate(law, "a pile of repeated edges", state)).log > -math.inf:
                yield found
                return
        count //= 4 if math.isnan(found.log) else 2


def _aligned_states(law: Law, edges: Array) -> Iterator[Candidate]:
    """The extreme values, and of the others one for each weight."""
    if not (variables := law.setting.variables):
        return
    seen = []
    spins = (
        [None] if variables.keeps_spins or not variables.values else sorted(variables.values)[::-1]
    )
    for spin, sign in itertools.product(spins, (1, -1) if variables.flips_signs else (1,)):
        log = log_weight_or_nan(law, state := law.aligned(edges, spin, sign))
        if log > -math.inf and (log not in seen or spin == spins[-1]):
            seen.append(log)
            yield Candidate(_aligned_name(law, spin, sign), state, log)


def _aligned_name(law: Law, spin: int | None, sign: int) -> str:
    variables, parts = law.setting.variables, []
    assert variables
    if state_symmetry(law).has_switching and not variables.values:
        return "the balanced phase" if sign > 0 else "the antibalanced phase"
    if variables.values:
        parts.append("spins apart" if spin is None else f"all spins {spin}")
    if variables.flips_signs:
        parts.append("signs apart" if variables.keeps_signs else f"all signs {sign:+}")
    return "the state with " + " and ".join(parts)
