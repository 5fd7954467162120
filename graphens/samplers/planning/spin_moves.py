"""The moves of spins and signs that a law gets by default."""

from dataclasses import replace

from graphens.chains.dynamics import Dynamics
from graphens.graph.configuration import Microstate
from graphens.laws.disorder import is_glass
from graphens.laws.law import Law
from graphens.laws.state_symmetry import state_symmetry
from graphens.moves import SignExchange, SignFlip, SpinExchange, SpinFlip
from graphens.moves.clusters import GlobalFlip, Wolff
from graphens.moves.mixture import Shares
from graphens.moves.node_switch import NodeSwitch
from graphens.moves.spins import moved_by
from graphens.samplers.running.trials import trial_chain

# Tuning clusters: rounds of a few sweeps, in each of which their share may grow by a factor. Six
# rounds of 8 lead from 1/n to 1 for a quarter of a million nodes. Single flips stay the commoner.
_ROUNDS, _SWEEPS, _GROWTH, _MAX_SHARE = 6, 4, 8, 0.5
# A switch costs as many flips as its node has edges. All switches add this share to a chain's work.
_SWITCHING_COST = 0.05
# Between global flips, each of which costs about a sweep. All else in a glass is slower still.
_GLASS_SWEEPS = 16


def with_spin_moves(law: Law, dynamics: Dynamics) -> Dynamics:
    if not (variables := law.setting.variables) or law.spin_moves == ():
        return dynamics
    given = (*(law.spin_moves or ()), *(law.moves or ()))
    moved = {kind for move, _ in given for kind in moved_by(move)}
    total = sum(share for _, share in law.spin_moves or ())
    moves: Shares = tuple((move, share / total) for move, share in law.spin_moves or ())
    if variables.flips_signs and "signs" not in moved:
        moves += ((SignExchange() if variables.keeps_signs else SignFlip(), 1.0),)
        if state_symmetry(law).has_switching:
            mean_degree = max(2 * law.template.m / law.space.n, 1)
            moves += ((NodeSwitch(), _SWITCHING_COST / mean_degree),)
    if not variables.values or "spins" in moved:
        return replace(dynamics, spin_moves=moves)
    if variables.keeps_spins:
        return replace(dynamics, spin_moves=(*moves, (SpinExchange(), 1.0)))
    rarely = 1 / max(law.space.n, 4)  # as a step may turn all nodes
    moves += (SpinFlip(), 1.0), (GlobalFlip(), rarely / (_GLASS_SWEEPS if is_glass(law) else 2))
    return replace(
        dynamics, spin_moves=moves, cluster_share=rarely if dynamics.couplings.any() else 0.0
    )


def with_tuned_clusters(dynamics: Dynamics, start: Microstate) -> Dynamics:
    """Clusters are to turn about as many spins as single flips try to.

    From an aligned start they shrink, so their cost is not set too low.
    """
    least = dynamics.cluster_share
    for k in range(_ROUNDS if least else 0):
        chain = trial_chain(dynamics, start, 200 + k)
        chain.advance(_SWEEPS * max(chain.sweep, 64))
        count, nodes = next(move for move, _ in chain.moves if isinstance(move, Wolff)).totals
        share = min(count / max(nodes, 1), _GROWTH * dynamics.cluster_share, _MAX_SHARE)
        dynamics, start = (
            replace(dynamics, cluster_share=max(float(share), least)),
            chain.configuration,
        )
    return dynamics
