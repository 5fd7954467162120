"""A degree sequence, as even as can be, that a weight with zeros allows."""

import numpy as np

from graphens.arguments import Array
from graphens.engine.setting import Setting
from graphens.space import FixedDegrees
from graphens.weights.questions import allows_degrees
from graphens.weights.weight import Weight

# How far from the mean degrees are tried, and how many kinds of node are offered to the solver.
_RANGE, _DIRECTED_RANGE, _KINDS = 1024, 32, 400


def allowed_degrees(setting: Setting, factors: tuple[Weight, ...], m: int) -> FixedDegrees | None:
    """With `m` edges if the ensemble fixes them, else with few, and at least `m`."""
    space = setting.space
    sizes = [space.n] if space.bipartite is None else [space.bipartite, space.n - space.bipartite]
    kinds = [_kinds(setting, factors, side, m / max(size, 1)) for side, size in enumerate(sizes)]
    side_of = np.repeat(np.arange(len(sizes)), [len(distance) for _, distance in kinds])
    degrees, distance = (np.concatenate(part) for part in zip(*kinds))
    counts = _solve(setting, sizes, side_of, degrees, distance, m)
    if counts is None:
        return None
    outgoing, incoming = np.repeat(degrees, counts, axis=0).T
    total = outgoing + incoming
    return FixedDegrees(total, *((outgoing, incoming) if space.directed else (total, total)))


def has_slack(setting: Setting, factors: tuple[Weight, ...]) -> bool:
    """Whether m is fixed and the mean degree lies well inside the allowed ones."""
    space = setting.space
    if space.oriented or setting.degrees or setting.min_edges < setting.max_edges or not space.n:
        return False
    mean = 2 * setting.max_edges / space.n
    allowed = _kinds(setting, factors, 0, mean / 2)[0][:, 0]
    return bool((allowed <= mean - 0.5).any() and (allowed >= mean + 0.5).any())


def _kinds(
    setting: Setting, factors: tuple[Weight, ...], side: int, mean: float
) -> tuple[Array, Array]:
    """The allowed (out, in) of a node that lie nearest to the mean, and their distances from it."""
    space = setting.space
    mean *= 1 if space.oriented else 2
    most = space.max_degree(setting.max_edges)
    if space.directed:
        most = min(setting.max_edges, most if space.multi else space.n - 1 + space.loops)
    spread = _DIRECTED_RANGE if space.directed else _RANGE
    q = np.union1d(0, np.arange(max(int(mean) - spread, 0), min(int(mean) + spread, most) + 1))
    if space.directed:
        degrees = np.stack(np.meshgrid(q, q), axis=-1).reshape(-1, 2)
        distance = ((degrees - mean) ** 2).sum(axis=1)
    else:
        degrees, distance = np.outer(q, [1 - side, side]), (q - mean) ** 2
    for factor in factors:
        allowed = allows_degrees(factor, setting, side, *degrees.T)
        degrees, distance = degrees[allowed], distance[allowed]
    nearest = np.argsort(distance, kind="stable")[:_KINDS]
    return degrees[nearest], distance[nearest]


def _solve(
    setting: Setting, sizes: list[int], side_of: Array, degrees: Array, distance: Array, m: int
) -> Array | None:
    """How many nodes of each kind: a small integer program, whose last unknown is m."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    rows = [np.append(side_of == side, 0) for side in range(len(sizes))]
    if setting.space.oriented:
        rows += [np.append(ends, -1) for ends in degrees.T]
    else:
        rows.append(np.append(degrees[:, 0], -2))
    totals = sizes + [0] * (len(rows) - len(sizes))
    nothing = np.zeros(len(degrees))
    result = milp(
        np.append(distance, 0),
        integrality=1,
        bounds=Bounds(np.append(nothing, m), np.append(nothing + np.inf, setting.max_edges)),
        constraints=LinearConstraint(np.array(rows), totals, totals),
        options={"node_limit": 10_000},
    )
    return None if result.x is None else result.x[:-1].round().astype(np.int64)
