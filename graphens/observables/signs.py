"""Statistics of the signs on the edges: structural balance.

As for `triangles`, direction, loops and repeated edges are ignored. So a pair of nodes has one
sign, that of the sum over its edges. Two opposite signs cancel, and the pair counts as no edge.
"""

from __future__ import annotations

import math

import numpy as np

from graphens.compiler.intrinsics import at, wide
from graphens.compiler.jit import helper, inline
from graphens.engine.spins import sign_between
from graphens.engine.state import State
from graphens.engine.traits import Traits
from graphens.observables.description import (
    SIGNED_PAIRS,
    Description,
)
from graphens.observables.snapshot import Snapshot, grouped, zeros
from graphens.observables.statistic import Statistic, built_in


@inline
def _unit(total: int) -> int:
    return wide(total > 0) - wide(total < 0)


@helper
def _triangle_signs(graph: Snapshot, signs: np.ndarray) -> tuple[int, int, int, int]:
    """The numbers of triangles with 0, 1, 2 and 3 negative signs, in O(m^1.5) at worst."""
    poorer, rows = zeros(graph.arena, graph.m, np.int32), zeros(graph.arena, graph.m, np.int32)
    for e in range(graph.m):
        u, v = graph.edges[e, 0], graph.edges[e, 1]
        is_first = graph.degrees[u] << 31 | u < graph.degrees[v] << 31 | v
        poorer[e], rows[e] = u if is_first else v, e
    starts, heads = grouped(graph, poorer, rows)
    sums, units = zeros(graph.arena, graph.n, np.int64), zeros(graph.arena, graph.m, np.int32)
    for u in range(graph.n):  # the first edge of each pair gets the pair's sign, and the others 0
        for i in range(starts[u], starts[u + 1]):
            row = heads[i]
            heads[i] = graph.edges[row, 0] ^ graph.edges[row, 1] ^ u
            sums[heads[i]] += signs[row] * (heads[i] != u)
        for i in range(starts[u], starts[u + 1]):
            units[i], sums[heads[i]] = _unit(sums[heads[i]]), 0
    # Sums over the triangles, of which the four numbers are linear combinations.
    count = products = singles = doubles = 0
    for u in range(graph.n):
        for i in range(starts[u], starts[u + 1]):
            sums[heads[i]] += units[i]
        for i in range(starts[u], starts[u + 1]):
            a = units[at(i)]
            for j in range(starts[heads[i]], starts[heads[i] + 1]):
                b, c = units[at(j)], sums[at(heads[at(j)])]
                product = a * b * c
                products, count = products + product, count + product * product
                singles += product * product * (a + b + c)
                doubles += product * (a + b + c)
        for i in range(starts[u], starts[u + 1]):
            sums[heads[i]] = 0
    return (
        (count + singles + doubles + products) // 8,
        (3 * count + singles - doubles - 3 * products) // 8,
        (3 * count - singles - doubles + 3 * products) // 8,
        (count - singles + doubles - products) // 8,
    )


class _SignedTriangles(Statistic):
    """The sum over the triangles of the product of their three signs.

    That is the balanced triangles minus the unbalanced. Two arcs of opposite sign between the
    same nodes cancel, and triangles on that pair are left out.

    It costs O(m^1.5) at worst.

    Parameters
    ----------
    {graph}

    Returns
    -------
    int
        It is positive if most triangles are balanced.

    See Also
    --------
    observables.balance, Signs

    References
    ----------
    {balance}

    Examples
    --------
    >>> import graphens as ge
    >>> feud = ge.Graph(3, [(0, 1), (1, 2), (2, 0)], edge_data={"sign": [1, -1, -1]})
    >>> ge.observables.signed_triangles(feud)
    1
    """

    description = Description(
        "the excess of balanced over unbalanced triangles", SIGNED_PAIRS, "balance"
    )
    traits = Traits(can_be_zero=False)

    def value(self, graph: Snapshot) -> int:
        none, one, two, three = _triangle_signs(graph, graph.signs)
        return none - one + two - three

    def sign_change(self, graph: State, u: int, v: int) -> float:
        lists, signs, ends = graph.variables.incidence, graph.variables.signs, graph.ends
        pair = sign_between(graph.variables, ends, u, v, False)
        shift = (_unit(pair - 2 * graph.sign(u, v)) - _unit(pair)) * wide(u != v)
        if lists.stop(u) - lists.first(u) > lists.stop(v) - lists.first(v):
            u, v = v, u
        i, j, total = lists.first(u), lists.first(v), 0
        while i < lists.stop(u):
            w, to_u, to_v = lists.neighbor(i, ends), 0, 0
            while i < lists.stop(u) and lists.neighbor(i, ends) == w:
                to_u, i = to_u + signs[at(lists.end(i) >> 1)], i + 1
            j = lists.seek(j, lists.stop(v), w)
            while j < lists.stop(v) and lists.neighbor(j, ends) == w:
                to_v, j = to_v + signs[at(lists.end(j) >> 1)], j + 1
            total += _unit(to_u * to_v) * wide(w != u and w != v)
        return shift * total


signed_triangles = _SignedTriangles()._named("signed_triangles")


@built_in("the fraction of balanced triangles", SIGNED_PAIRS, "balance")
def balance(graph: Snapshot) -> float:
    """The share of the triangles whose three signs multiply to +1; NaN if there is none.

    Two arcs of opposite sign between the same nodes cancel, and triangles on that pair are left
    out. Without a column "sign", the signs are those of the weights.

    It costs O(m^1.5) at worst.

    Parameters
    ----------
    {graph}

    Returns
    -------
    float
        From 0 to 1.

    See Also
    --------
    observables.signed_triangles, Signs.like

    References
    ----------
    {balance}

    Examples
    --------
    >>> import graphens as ge
    >>> feud = ge.Graph(3, [(0, 1), (1, 2), (2, 0)], edge_data={"sign": [1, -1, -1]})
    >>> ge.observables.balance(feud)
    1.0
    """
    none, one, two, three = _triangle_signs(graph, graph.signs)
    count = none + one + two + three
    return (none + two) / count if count else math.nan


@built_in("the census of signed triangles", SIGNED_PAIRS, "balance")
def signed_triangle_census(graph: Snapshot) -> np.ndarray:
    """The numbers of triangles with the signs +++, ++-, +-- and ---.

    The first and the third are balanced. Two arcs of opposite sign between the same nodes cancel,
    and triangles on that pair are left out. Without a column "sign", the signs are those of the
    weights.

    It costs O(m^1.5) at worst.

    Parameters
    ----------
    {graph}

    Returns
    -------
    ndarray
        Four counts, indexed by the number of negative signs.

    See Also
    --------
    observables.balance, Signs.like

    References
    ----------
    {balance}

    Examples
    --------
    >>> import graphens as ge
    >>> feud = ge.Graph(3, [(0, 1), (1, 2), (2, 0)], edge_data={"sign": [1, -1, -1]})
    >>> ge.observables.signed_triangle_census(feud).tolist()
    [0, 0, 1, 0]
    """
    counts = zeros(graph.arena, 4, np.int64)
    counts[0], counts[1], counts[2], counts[3] = _triangle_signs(graph, graph.signs)
    return counts
