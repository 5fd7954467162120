"""Moves and a start for weights that give the degrees a fat tail."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from graphens.arguments import Array
from graphens.chains.dynamics import Dynamics
from graphens.direct.balls_in_boxes.weighted_degrees import weighted_pseudographs
from graphens.engine.plugin import needs_of, pack
from graphens.engine.state import DEGREES
from graphens.graph.configuration import Microstate
from graphens.graph.graph import pair_keys
from graphens.graph.labeling import copy_numbers
from graphens.moves import Handover, PreferentialTMove, TMove
from graphens.rng.seeds import PILOT_SEED
from graphens.samplers.running.trials import trial_chain
from graphens.space import Space

# A judgement: on fewer nodes, hubs are too small to repay the compiling of moves for them.
_MIN_NODES, _MIN_NODES_FOR_HANDOVER = 32, 256
# Degrees are fat if their variance is this many times their mean. For Poisson's law it is once.
_DISPERSION = 1.5
# A trial run in which hubs can grow. A longer one finds slower hubs, and delays every first sample.
_SWEEPS, _MAX_STEPS = 40, 2 * 10**7
_REPAIR_ROUNDS = 200  # after which a trial run has to find the start instead


def for_hubs(
    dynamics: Dynamics, start: Microstate, is_allowed: Callable[[Microstate], bool]
) -> tuple[Dynamics, Microstate]:
    """The chain and a start near equilibrium if there are hubs, and else both as they came."""
    setting, space = dynamics.setting, dynamics.setting.space
    if setting.degrees or space.n < _MIN_NODES or not setting.max_edges or setting.is_fixed:
        return dynamics, start
    if not needs_of(pack(dynamics.new_weight()[0])) & DEGREES:
        return dynamics, start
    edges = _repaired_pseudograph(dynamics)
    typical = None if edges is None else replace(start, edges=edges)
    if typical is None or not is_allowed(typical):
        chain = trial_chain(dynamics, start)
        chain.advance(min(_SWEEPS * max(chain.sweep, space.n), _MAX_STEPS))
        typical = chain.configuration
    if not _has_hubs(space, typical.edges):
        return dynamics, start

    # A uniform T-move adds nothing, since a node without edges is picked too.
    moves = [(move, share) for move, share in dynamics.moves if type(move) is not TMove]
    moves.append((PreferentialTMove(), 1.0))
    if not (space.directed or space.multi) and space.n >= _MIN_NODES_FOR_HANDOVER:
        moves.append((Handover(), 0.5))
    return replace(dynamics, moves=tuple(moves)), typical


def _has_hubs(space: Space, edges: Array) -> bool:
    firsts = np.bincount(edges[:, 0], minlength=space.n)
    seconds = np.bincount(edges[:, 1], minlength=space.n)
    sides = [firsts[: space.n_sources], seconds[space.first_target :]]
    return any(
        len(q) and q.var() > _DISPERSION * q.mean()
        for q in (sides if space.oriented else [firsts + seconds])
    )


def _repaired_pseudograph(dynamics: Dynamics) -> Array | None:
    """An exact draw with loops and repeats, which then swap their ends with random edges."""
    setting, space = dynamics.setting, dynamics.setting.space
    if setting.pinned or setting.min_edges < setting.max_edges:
        return None
    if (sampler := weighted_pseudographs(space, setting.max_edges, dynamics.factors)) is None:
        return None
    rng = np.random.default_rng(PILOT_SEED)
    edges = sampler.draw(rng, 1).edges.copy()
    for _ in range(min(_REPAIR_ROUNDS, 10 + _MAX_STEPS // len(edges))):
        is_bad = (edges[:, 0] == edges[:, 1]) & (not space.loops)
        if not space.multi:
            is_bad |= copy_numbers(pair_keys(edges, space.directed)) > 0
        if not len(bad := np.flatnonzero(is_bad)):
            return edges
        rows = np.union1d(bad, rng.integers(len(edges), size=2 * len(bad)))
        if not space.oriented:
            edges[rows] = rng.permuted(edges[rows], axis=1)
        edges[rows, 1] = rng.permutation(edges[rows, 1])
    return None
