"""Spins that influence each other so little that theory can stand in for trial runs.

The influence of one spin on a neighbour is the most that it can shift the neighbour's conditional
distribution. If influences shrink on the way from neighbour to neighbour, by a factor below 1, then
there is one phase, and relaxation is slower than that of free spins by at most 1 / (1 - factor).

On a fixed graph this is Dobrushin's condition, with the spectral radius of the matrix of
influences as the factor. On a graph that moves, the factor bounds the slope of the mean-field
equation for the shares of the values, which is exact as n grows.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from graphens.arguments import Array
from graphens.engine.traits import is_users
from graphens.laws.law import Law
from graphens.observables.interactions import BondAgreement, BondEnergy, OverBonds, PairTable
from graphens.observables.spins import FieldSum, SpinSum
from graphens.observables.statistic import Statistic
from graphens.weights.tilt import Tilt
from graphens.weights.weight import Weight

# On fewer nodes trial runs take a fraction of a second, and find a shorter schedule.
_MIN_NODES = 1000
# Beyond this the bound on the time, 1 / (1 - factor), costs more steps than a pilot run.
_MAX_INFLUENCE = 0.85
# The mean-field bounds are those of small couplings: ln W of one edge varies by at most this.
_MAX_RANGE = 1.0
_POWER_ITERATIONS = 20  # each gives a valid bound, and later ones hardly improve it


class WeakCoupling(NamedTuple):
    influence: float  # the factor
    edge_range: float = 0.0  # of ln W of one edge that moves, over all values of its spins
    edges: float = 0.0  # at most, on average, where they move


def weak_coupling(law: Law, factors: Iterable[Weight]) -> WeakCoupling | None:
    """None unless the factors are weak pair interactions and fields, of spins that flip freely."""
    variables = law.setting.variables
    if not (variables and variables.values) or variables.flips_signs or variables.keeps_spins:
        return None
    if law.space.n < _MIN_NODES or law.disorder or law.pairs or law.moves or law.spin_moves:
        return None
    tables = [_pair_table(f, variables.values, law) for f in factors if f not in law.own_factors]
    if any(table is None for table in tables):
        return None
    on_graph = _on_fixed_graph if variables.is_fixed else _on_moving_graph
    found = on_graph(law, [table for table in tables if table])
    return found if found and found.influence <= _MAX_INFLUENCE else None


class _PairTable(NamedTuple):
    logs: Array  # of the weight of an edge, for each two values
    bonds: Array | float = 1.0  # by which each edge multiplies them


def _pair_table(factor: Weight, values: tuple[int, ...], law: Law) -> _PairTable | None:
    if not isinstance(factor, Tilt) or is_users(factor):
        return None
    term = factor.statistic
    if not isinstance(term, Statistic) or is_users(term):
        return None
    products, equal = np.outer(values, values), np.eye(len(values))
    if isinstance(term, SpinSum | FieldSum):
        return _PairTable(0 * equal)
    if any(couplings := term.couplings()) and not isinstance(term, OverBonds):
        return _PairTable(factor.theta * (couplings[0] * products + couplings[1] * equal))
    if isinstance(term, PairTable | BondEnergy | BondAgreement):
        own = equal if isinstance(term, BondAgreement) else -products
        logs = term.table if isinstance(term, PairTable) else own
        bonds = 1.0 if term.bonds is None else term.bonds.of(law.template)
        return _PairTable(factor.theta * term.scale * logs, bonds)
    return None


def _cross_ratio(logs: Array) -> float:
    """The largest log odds ratio. An influence is at most tanh of a quarter of it."""
    return max(float(np.ptp(logs - row, axis=1).max()) for row in logs)


def _on_fixed_graph(law: Law, tables: list[_PairTable]) -> WeakCoupling | None:
    (u, v), n = law.template.edges.T, law.space.n
    ratios = sum((np.abs(x.bonds) * _cross_ratio(x.logs) for x in tables), np.zeros(len(u)))
    influences = np.tanh(ratios / 4)
    if 2 * influences.sum() > _MAX_INFLUENCE * n:  # the radius is at least the mean row sum
        return None
    # For any positive x, the spectral radius of C is at most the largest (Cx)_u / x_u.
    x, radius = np.ones(n), math.inf
    for _ in range(_POWER_ITERATIONS):
        image = np.bincount(u, influences * x[v], n) + np.bincount(v, influences * x[u], n)
        radius = min(radius, float((image / x).max()))
        x = image + x / 4
    return WeakCoupling(radius)


def _on_moving_graph(law: Law, tables: list[_PairTable]) -> WeakCoupling | None:
    space, degrees = law.space, law.setting.degrees
    if not tables or law.setting.pinned or law.max_edges is not None:
        return None
    logs = sum((x.logs for x in tables[1:]), tables[0].logs)
    spread = float(np.ptp(logs))
    if spread > _MAX_RANGE or abs(logs).max() > _MAX_RANGE:
        return None
    edges = law.unweighted_edges * (math.exp(logs.max()) if law.own_factors else 1)
    if degrees:  # the further neighbours of a node that an edge leads to
        branching = float(np.square(degrees.total, dtype=float).sum()) / max(2 * edges, 1) - 1
    elif space.bipartite is None:
        branching = 2 * edges / space.n
    else:
        branching = edges / min(space.bipartite, space.n - space.bipartite)
    is_ising = len(logs) == 2 and np.array_equal(logs, logs[::-1, ::-1])
    each = math.tanh(spread / 2) if is_ising else math.expm1(spread)
    return WeakCoupling(branching * each, spread, edges)
