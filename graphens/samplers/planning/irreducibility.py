"""Whether the default moves reach every graph that a weight allows, and the remedy if not."""

import math
import operator
from collections.abc import Collection
from dataclasses import replace
from enum import Enum, auto
from functools import reduce

import numpy as np

from graphens.chains.dynamics import Detours, Dynamics
from graphens.engine.edit import MAX_EDIT
from graphens.engine.setting import Setting
from graphens.engine.traits import CONNECTION, traits_of
from graphens.graph.batch import Batch
from graphens.graph.configuration import Microstate
from graphens.graph.graph import pair_keys
from graphens.graph.labeling import copy_numbers
from graphens.moves import Rotation
from graphens.samplers.planning.detours import tuned_detours
from graphens.samplers.running.trials import trial_chain
from graphens.weights.base import Forbids
from graphens.weights.changes.remembered import Remembered
from graphens.weights.questions import (
    bars_few,
    batch_violations,
    guides_search,
    most_edges_in,
    runs_users_change,
)
from graphens.weights.weight import Weight

# Python can weigh every graph of a space this small.
_LOG_REMEMBERED = math.log(2**17)
# Up to this many nodes times edges, even mild obstacles get detours.
_SMALL = 2**9
# Graphs grown to test that a bound is monotone: the mean degree of the sparse one, half the nodes
# of the complete one, and how often each is looked at.
_GROWN_DEGREE, _GROWN_NODES, _GROWN_STAGES = 16, 24, 32
# The trial run that looks for zeros in a user's weight: its sweeps, and bounds on its steps.
_TRIAL_SWEEPS, _TRIAL_STEPS = 32, (2**14, 2**21)


class Obstacle(Enum):
    BOUNDS = auto()  # on the degrees, with no gap between
    CONNECTION = auto()
    FEW_PAIRS = auto()  # barred or pinned, but most of each node's are free
    MANY_PAIRS = auto()
    OTHER = auto()


_PAIRS = {Obstacle.FEW_PAIRS, Obstacle.MANY_PAIRS}
_MILD = {Obstacle.BOUNDS, Obstacle.CONNECTION, Obstacle.FEW_PAIRS}


def barring(dynamics: Dynamics, start: Microstate) -> list[Weight]:
    """Of users' weights that do not say whether they can be 0, those that bar a short chain."""
    unknown = [f for f in dynamics.factors if traits_of(f).can_be_zero is None]
    if not any(runs_users_change(factor) for factor in unknown):
        return []
    chain = trial_chain(dynamics, start)
    chain.advance(int(np.clip(_TRIAL_SWEEPS * chain.sweep, *_TRIAL_STEPS)))
    return chain.audit()


def obstacles_of(dynamics: Dynamics, barring: Collection[Weight]) -> dict[Weight, Obstacle]:
    """For each factor of the weight that has zeros."""
    setting = replace(dynamics.setting, nodes=dynamics.template)
    found: dict[Weight, Obstacle] = {}
    for factor in dynamics.factors:
        if not ((forbids := factor.check_setting(setting)) or factor in barring):
            continue
        found[factor] = Obstacle.OTHER
        if CONNECTION in traits_of(factor).keeps:
            found[factor] = Obstacle.CONNECTION
        elif forbids == Forbids.DEGREES:
            found[factor] = Obstacle.BOUNDS
        elif (table := factor.for_chain(setting)) and traits_of(table).depends_on == "pairs":
            roomy = bars_few(table, setting.space)
            found[factor] = Obstacle.FEW_PAIRS if roomy else Obstacle.MANY_PAIRS
    return found


class Irreducibility(Enum):
    PROVED = auto()
    LIKELY = auto()
    DOUBTFUL = auto()


def made_irreducible(
    dynamics: Dynamics, obstacles: dict[Weight, Obstacle], start: Microstate
) -> tuple[Dynamics, Irreducibility]:
    setting = dynamics.setting
    kinds = {*obstacles.values(), *_pins_as_obstacle(setting, start)}
    if _is_harmless(setting, kinds, len(obstacles)):
        return dynamics, Irreducibility.PROVED
    is_mild = kinds <= _MILD
    if is_mild and setting.space.n * start.size > _SMALL:
        return dynamics, Irreducibility.LIKELY
    first = Batch.of_states(dynamics.template, start)
    is_small = _log_size(setting) <= _LOG_REMEMBERED
    if not is_small and _allow_removals(dynamics, obstacles):
        return dynamics, Irreducibility.LIKELY
    usual = {
        i: float(factor.batch_log_weights(first)[0])
        for i, factor in enumerate(dynamics.factors)
        if factor in obstacles and (is_small or _counts_violations(factor))
    }
    crossed = [dynamics.factors[i] for i in usual]
    stay_hard = {kind for factor, kind in obstacles.items() if factor not in crossed}
    is_likely = Obstacle.OTHER not in stay_hard
    if not usual:
        is_likely &= is_mild or len(start.edges) - setting.pinned <= MAX_EDIT
    else:
        moves = tuple(  # detours do the work of long rings
            (move, share)
            for move, share in dynamics.moves
            if setting.pinned or stay_hard or not (type(move) is Rotation and move.longest > 3)
        )
        relaxed = with_detours(replace(dynamics, moves=moves), usual, 0, 0)
        if detours := tuned_detours(relaxed, start):
            dynamics = replace(relaxed, detours=detours)
        else:
            is_likely = is_mild
    return dynamics, Irreducibility.LIKELY if is_likely else Irreducibility.DOUBTFUL


def _allow_removals(dynamics: Dynamics, obstacles: Collection[Weight]) -> bool:
    """Whether edges come and go, and taking one away never brings a graph nearer to a zero.

    Every allowed graph then leads to the empty one. It is tried by growing graphs edge by edge: a
    sparse one on all nodes, and a complete one on a few.
    """
    setting, space = dynamics.setting, dynamics.setting.space
    if setting.min_edges or setting.variables or not all(map(_counts_violations, obstacles)):
        return False
    rng = np.random.default_rng(0)
    sparse = space.pairs(rng.integers(space.n_pairs, size=_GROWN_DEGREE * space.n // 2))
    few = np.union1d(np.arange(_GROWN_NODES), space.n - 1 - np.arange(_GROWN_NODES))
    dense = np.stack(np.meshgrid(few, few), axis=-1).reshape(-1, 2)
    dense = dense[((dense >= 0) & (dense < space.n)).all(axis=1)].astype(np.int32)
    u, v = dense.T
    dense = dense[(u < space.n_sources) & (v >= space.first_target) & ((u != v) | space.loops)]
    for edges in (sparse, rng.permutation(dense)):
        edges = edges[copy_numbers(pair_keys(edges, space.directed)) == 0]
        sizes = np.unique(np.linspace(0, len(edges), _GROWN_STAGES).astype(int))
        for factor in obstacles:
            graphs = (Batch.of_edges(dynamics.template, edges[:m]) for m in sizes)
            violations = np.concatenate([batch_violations(factor, graph) for graph in graphs])
            if violations[0] > 0 or not (violations[1:] >= violations[:-1]).all():
                return False
    return True


def _pins_as_obstacle(setting: Setting, start: Microstate) -> set[Obstacle]:
    """With multi-edges a pin bars nothing."""
    if not setting.pinned or setting.space.multi:
        return set()
    most = np.bincount(start.edges[: setting.pinned].ravel()).max()
    return {Obstacle.FEW_PAIRS if 2 * most <= setting.space.n else Obstacle.MANY_PAIRS}


def _is_harmless(setting: Setting, kinds: set[Obstacle], factors: int) -> bool:
    """Whether the default moves are known to reach every graph."""
    if not kinds or (setting.is_fixed and Obstacle.OTHER not in kinds):
        return True
    if setting.degrees:  # Taylor's theorem
        return kinds == {Obstacle.CONNECTION} and not (setting.space.oriented or setting.pinned)
    if kinds == {Obstacle.BOUNDS}:
        return factors == 1
    return kinds <= _PAIRS | {Obstacle.CONNECTION}  # edges jump, as between bases of a matroid


def _counts_violations(factor: Weight) -> bool:
    return guides_search(factor) and CONNECTION not in traits_of(factor).keeps


def _log_size(setting: Setting) -> float:
    """Of a bound on the number of graphs, whatever the weight."""
    if variables := setting.variables:
        n, m = setting.variable_counts
        log = n * math.log(len(variables.values) or 1) + m * math.log(1 + variables.flips_signs)
        return log + (0 if variables.is_fixed else _log_size(replace(setting, variables=None)))
    space, m = setting.space, setting.max_edges - setting.pinned
    places = space.n_pairs + (m if space.multi else -setting.pinned)
    if setting.min_edges < setting.max_edges and not space.multi and 2 * m > places:
        return places * math.log(2)
    log = math.lgamma(places + 1) - math.lgamma(m + 1) - math.lgamma(max(places - m, 0) + 1)
    if fixed := setting.degrees:  # the matchings of stubs
        m, ends = setting.max_edges, fixed.total.tolist()
        ends = [*fixed.outgoing.tolist(), *fixed.incoming.tolist()] if space.directed else ends
        matchings = math.lgamma(2 * m + 1) - math.lgamma(m + 1) - m * math.log(2)
        matchings = math.lgamma(m + 1) if space.oriented else matchings
        log = min(log, matchings - sum(math.lgamma(q + 1) for q in ends) + 3 * space.multi)
    return log


def with_detours(
    dynamics: Dynamics, usual: dict[int, float], penalty: float, limit: int
) -> Dynamics:
    """The arguments are those of `Detours`. Without its zeros a multigraph could grow for ever."""
    setting = dynamics.setting
    most = min(most_edges_in(factor, setting) + MAX_EDIT for factor in dynamics.factors)
    setting = replace(setting, max_edges=max(min(setting.max_edges, most), setting.min_edges))
    factors = tuple(
        Remembered(factor, usual[i]) if i in usual and not _counts_violations(factor) else factor
        for i, factor in enumerate(dynamics.factors)
    )
    crossed = reduce(operator.mul, (factors[i] for i in usual))
    detours = Detours(crossed, usual, penalty, limit)
    return replace(dynamics, setting=setting, factors=factors, detours=detours)
