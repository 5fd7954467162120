"""Growth in which the types of the nodes decide."""

import numpy as np

from graphens.arguments import Array
from graphens.direct.growth import Plan, draw_unmarked
from graphens.direct.sum_tree import SumTree
from graphens.engine.intrinsics import at, wide
from graphens.engine.jit import inline, kernel
from graphens.engine.random import Rng, uniform


@kernel
def keep_by_type(rng: Rng, plan: Plan, types: Array, probabilities: Array) -> Array:
    """Keep each edge with the probability for its types. Return the graphs' new offsets."""
    n, edges = plan.n, plan.edges
    offsets = np.zeros(len(types) + 1, np.int64)
    kept = 0
    for g in range(len(types)):
        for row in range(plan.offsets[g * n], plan.offsets[(g + 1) * n]):
            u, v = edges[at(row), 0], edges[at(row), 1]
            edges[at(kept), 0], edges[at(kept), 1] = u, v
            kept += int(uniform(rng) < probabilities[at(types[g, at(u)]), at(types[g, at(v)])])
        offsets[g + 1] = kept
    return offsets


@kernel
def cite_by_type(
    rng: Rng, plan: Plan, types: Array, starts: Array, weights: Array, tree: SumTree, multi: bool
) -> None:
    """Draw each target's type from the tree, and then one of the older nodes of that type.

    `starts[k]` counts the nodes of types below k. `weights` has a row for each citing type, or
    one row for them all.
    """
    n, edges = plan.n, plan.edges
    members = np.empty(n, np.int32)  # from starts[k] on, the nodes of type k: first those on offer
    offered = np.zeros(len(starts), np.int64)
    taken = np.zeros(n, np.int32)
    for g in range(len(plan.filled)):
        offered[:] = 0
        tree.clear()
        citing = 0
        for t in range(n):
            first, end = plan.offsets[g * n + t], plan.offsets[g * n + t + 1]
            if len(weights) > 1 and types[t] != citing:
                citing = wide(types[t])
                for kind in range(len(starts)):
                    tree.put(kind, offered[kind] * weights[citing, kind])
            weighted = first  # the rows before this one have taken their targets off offer
            for row in range(first, end):
                if tree.total() == 0:
                    edges[row, 1] = draw_unmarked(rng, t, taken, end)
                else:
                    kind = tree.draw(rng)
                    place = starts[kind] + rng.below(offered[kind])
                    edges[row, 1] = members[place]
                    if not multi:
                        last = starts[kind] + offered[kind] - 1
                        members[place], members[last] = members[last], members[place]
                        _offer(tree, offered, kind, -1, weights[citing, kind])
                        weighted += 1
                if not multi:
                    taken[edges[row, 1]] = end
            for row in range(first, weighted):
                kind = wide(types[edges[row, 1]])
                _offer(tree, offered, kind, 1, weights[citing, kind])
            kind = wide(types[t])
            members[starts[kind] + offered[kind]] = t
            _offer(tree, offered, kind, 1, weights[citing, kind])


@inline
def _offer(tree: SumTree, offered: Array, kind: int, change: int, weight: float) -> None:
    offered[kind] += change
    tree.put(kind, offered[kind] * weight)
