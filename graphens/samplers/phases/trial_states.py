"""Ordered graphs of an ensemble, which may outweigh all the disordered ones together."""

import itertools
import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from graphens.arguments import Array
from graphens.construct.feasibility import why_infeasible
from graphens.construct.realization import realize
from graphens.graph.configuration import edges_in
from graphens.graph.graph import pair_keys
from graphens.graph.labeling import copy_numbers
from graphens.laws.law import Law
from graphens.laws.words import kept_by_moves
from graphens.space import FixedDegrees

COMPLETE = "the complete graph"
# What a user's function may raise at degrees that it was never meant for.
OUT_OF_RANGE = ValueError, ArithmeticError, LookupError


def priced(law: Law, edges: Array) -> float:
    """ln w, or NaN where the weight fails. Bare edges count with aligned spins."""
    try:
        with np.errstate(all="ignore"):
            return law.log_weight(law.aligned(edges))
    except OUT_OF_RANGE:
        return math.nan


def _cliques(size: int, m: int) -> Array:
    """One after another, each growing by a node at a time."""
    blocks, ranks = np.divmod(np.arange(m), max(size * (size - 1) // 2, 1))
    v = ((1 + np.sqrt(8 * ranks + 1)) // 2).astype(np.int64)
    return np.column_stack([ranks - v * (v - 1) // 2, v]) + size * blocks[:, None]


def _hubs(n: int, size: int, m: int) -> Array:
    """Each has `size` - 1 leaves, which are its own for as long as there are nodes."""
    hubs, leaves = np.divmod(np.arange(m), max(size - 1, 1))
    return np.column_stack([hubs, n - 1 - (hubs * (size - 1) + leaves) % n])


def _biclique(size: int, m: int) -> Array:
    """Between the even and the odd ranks."""
    side = max(min(size // 2, math.isqrt(max(m - 1, 0)) + 1), 1)
    return 2 * np.column_stack(np.divmod(np.arange(min(m, side**2)), side)) + [0, 1]


def _placed(law: Law, order: Array, ranks: Array) -> Array:
    """As edges of the space, in both directions if it has two."""
    space = law.space
    pairs = order[ranks[(ranks < len(order)).all(axis=1)]]
    if space.bipartite is not None:
        pairs = np.sort(pairs, axis=1)
        return pairs[(pairs[:, 0] < space.bipartite) & (pairs[:, 1] >= space.bipartite)]
    return pairs[(pairs[:, 0] != pairs[:, 1]) | space.loops]


def _planted(law: Law, pattern: Array, under: Array, filling: Array) -> Array:
    """The pins, the edges `under` it and the pattern; then, if m is fixed, what is still needed."""
    is_fixed = law.setting.min_edges == law.setting.max_edges
    edges = np.concatenate([law.pinned, under, pattern, filling if is_fixed else filling[:0]])
    if not law.space.multi:
        edges = edges[copy_numbers(pair_keys(edges, law.space.directed)) == 0]
    return edges[: law.setting.max_edges].astype(np.int32)


def _largest(law: Law, build: Callable[[int], Array], size: int) -> Array | None:
    """Of the sizes that the weight allows. It keeps well below those at which it fails."""
    too_large = None
    while size >= 3 and not (log := priced(law, edges := build(size))) > -math.inf:
        too_large, size = (None, size // 4) if math.isnan(log) else (size, size // 2)
    if size < 3:
        return None
    while too_large and too_large - size > max(size // 16, 1):
        middle = (size + too_large) // 2
        if priced(law, larger := build(middle)) > -math.inf:
            size, edges = middle, larger
        else:
            too_large = middle
    return edges


def _skeleton(law: Law, typical: Array) -> Array:
    """As few of its edges as leave each node the least degree that any has."""
    least = np.bincount(typical.ravel(), minlength=law.space.n).min()
    return typical[(copy_numbers(typical.ravel()) < least).reshape(-1, 2).any(axis=1)]


def _node_order(law: Law, typical: Array) -> Array:
    """The best connected first, which a weight of pairs may favour; two sides in turn."""
    order = np.argsort(-np.bincount(typical.ravel(), minlength=law.space.n), kind="stable")
    is_second = order >= law.space.n_sources
    return order[np.argsort(2 * copy_numbers(is_second.astype(np.int64)) + is_second)]


def clique(law: Law, order: Array, size: int, m: int) -> Array:
    """Up to m edges, in cliques of that size."""
    ranks = _cliques(size, m * (1 if law.space.bipartite is None else 4))
    pairs = _placed(law, order, ranks)
    return np.hstack([pairs, pairs[:, ::-1]]).reshape(-1, 2) if law.space.directed else pairs


def rivals(law: Law, typical: Array, most: int) -> Iterator[tuple[str, Array]]:
    """By name. `typical` is a graph of the law, and none has more than about `most` edges."""
    typical = edges_in(typical)
    yield from _aligned_states(law, typical)
    if not law.setting.is_fixed:
        yield from ((name, law.aligned(x)) for name, x in _ordered_graphs(law, typical, most))


def _aligned_states(law: Law, edges: Array) -> Iterator[tuple[str, Array]]:
    """The extreme values, and of the others one for each weight."""
    if not (matter := law.setting.matter):
        return
    seen = []
    spins = [None] if matter.keeps_spins or not matter.values else sorted(matter.values)[::-1]
    for spin, sign in itertools.product(spins, (1, -1)[: 1 + matter.flips_signs]):
        log = priced(law, rows := law.aligned(edges, spin, sign))
        if log > -math.inf and (log not in seen or spin == spins[-1]):
            seen.append(log)
            names = ["spins apart" if spin is None else f"all spins {spin}"] * bool(matter.values)
            words = "signs apart" if matter.keeps_signs else f"all signs {sign:+}"
            yield "the state with " + " and ".join(names + [words] * matter.flips_signs), rows


def _ordered_graphs(law: Law, typical: Array, most: int) -> Iterator[tuple[str, Array]]:
    space, setting = law.space, law.setting
    if kept_by_moves(law) or space.n < 3:
        return
    if setting.degrees:
        yield from (x for x in _with_degrees(law, setting.degrees) if priced(law, x[1]) > -math.inf)
        return
    if law.as_balls_in_boxes:
        yield "an exact draw", law.as_balls_in_boxes.draw(np.random.default_rng(0), 1).edges
    is_free, order = setting.min_edges < setting.max_edges, _node_order(law, typical)
    whole = min(setting.max_edges, space.n_pairs) if is_free else setting.max_edges
    m = min(whole, max(2 * len(typical), space.n)) if is_free else whole
    patterns: dict[str, Callable[[int], Array]] = {
        "a hub": lambda size: _placed(law, order, _hubs(space.n, size, m * (1 + space.oriented))),
    }
    if space.oriented:
        turned = order if space.directed else np.roll(order, -1)
        patterns["a hub of second ends"] = lambda size: _placed(
            law, turned, _hubs(space.n, size, 2 * m)[:, ::-1]
        )
    if space.multi:
        pile = [[0, 1 - space.loops]]
        patterns["a pile of repeated edges"] = lambda size: _placed(
            law, order, np.repeat(pile, m * size // space.n, axis=0)
        )
    if space.bipartite is None:
        patterns["a complete bipartite graph"] = lambda size: _placed(
            law, order, _biclique(size, whole if whole <= most else m)
        )
    complete = space.pairs(np.arange(whole)) if is_free and whole == space.n_pairs <= most else None
    if (
        complete is not None
        and priced(law, complete := _planted(law, complete, typical[:0], typical)) > -math.inf
    ):
        yield COMPLETE, complete
    else:
        patterns["a clique"] = lambda size: clique(law, order, size, whole if whole <= most else m)
    if is_free and priced(law, law.pinned) > -math.inf:
        yield "the empty graph", law.pinned
    unders = [typical[:0], *[_skeleton(law, typical)] * bool(law.forbids)]
    for name, pattern in patterns.items():
        for under in unders:
            build = partial(_built, law, pattern, under, typical)
            if (edges := _largest(law, build, space.n)) is not None:
                yield name, edges
                break


def _built(
    law: Law, pattern: Callable[[int], Array], under: Array, typical: Array, size: int
) -> Array:
    return _planted(law, pattern(size), under, typical)


def _with_degrees(law: Law, degrees: FixedDegrees) -> Iterator[tuple[str, Array]]:
    space = law.space
    if space.multi:  # each node with its neighbour in the order of degrees, or with itself
        order = np.argsort(degrees.total, kind="stable").astype(np.int32)
        rows, columns = order[order < space.n_sources], order[order >= space.first_target]
        stubs = (
            np.repeat(rows, degrees.outgoing[rows]),
            np.repeat(columns, degrees.incoming[columns]),
        )
        piles = np.column_stack(stubs) if space.oriented else stubs[0].reshape(-1, 2)
        yield "piles of repeated edges", piles
    blocks = {"cliques": False, "complete bipartite graphs": True}
    for name, is_bipartite in blocks.items():
        if (edges := _blocks(law, degrees, is_bipartite)) is not None:
            yield f"as many {name} as the degrees allow", edges
    yield "a graph whose hubs form a core", realize(space, degrees)


def _blocks(law: Law, degrees: FixedDegrees, is_bipartite: bool) -> Array | None:
    """Complete ones, each of nodes with one degree. The other nodes are joined as they can be."""
    space, found = law.space, []
    is_even = degrees.outgoing == degrees.incoming
    if space.bipartite is not None:
        return _tables(law, degrees) if is_bipartite else None
    for q in np.unique(degrees.outgoing[is_even & (degrees.outgoing > 1)]).tolist():
        size = 2 * q if is_bipartite else q + 1
        nodes = np.flatnonzero(is_even & (degrees.outgoing == q))
        if len(nodes) >= size:
            ranks = _biclique(size, q * q) if is_bipartite else _cliques(size, size * q // 2)
            ranks = np.vstack([ranks, ranks[:, ::-1]]) if space.directed else ranks
            found += list(nodes[: len(nodes) // size * size].reshape(-1, size)[:, ranks])
    return _completed(law, degrees, found)


def _tables(law: Law, degrees: FixedDegrees) -> Array | None:
    """Between the rows and the columns of the commonest degrees."""
    sides = np.split(np.arange(law.space.n), [law.space.n_sources])
    a, b = (max(int(np.bincount(degrees.total[side]).argmax()), 1) for side in sides)
    rows, columns = (side[degrees.total[side] == q] for side, q in zip(sides, (a, b)))
    u, v = np.divmod(np.arange(a * b), a)
    count = min(len(rows) // b, len(columns) // a)
    found = [np.column_stack([rows[k * b + u], columns[k * a + v]]) for k in range(count)]
    return _completed(law, degrees, found)


def _completed(law: Law, degrees: FixedDegrees, blocks: list[Array]) -> Array | None:
    for count in (len(blocks) - dropped for dropped in (0, 1, 2, 4, 16) if dropped < len(blocks)):
        edges = np.concatenate(blocks[:count]).astype(np.int32)
        is_left = ~np.isin(np.arange(law.space.n), edges)
        rest = FixedDegrees(*(q * is_left for q in degrees))
        if why_infeasible(law.space, rest) is None:
            return np.concatenate([edges, realize(law.space, rest)])
    return None


def price_of_complete(law: Law, typical: Array) -> float | None:
    """ln w of a complete graph too large to build, from the trend in that of smaller cliques.

    The gain for each edge is taken to change geometrically as a clique doubles, which is exact for
    counts of edges, triangles and two-stars. None if the weight forbids large cliques.
    """
    typical = edges_in(typical)
    under = law.pinned if priced(law, law.pinned) > -math.inf else typical
    order, floor = _node_order(law, typical), priced(law, under)
    for top in (256, 64, 16):
        gains = []
        for size in (top // 4, top // 2, top):
            edges = _planted(law, clique(law, order[:size], size, size**2), under, under)
            gains.append((priced(law, edges) - floor) / max(len(edges) - len(under), 1))
        if gains[-1] == -math.inf:
            return None
        if np.isfinite(gains).all():
            first, second = np.diff(gains)
            factor = min(second / first, 8) if first * second > 0 and abs(second) > 1e-9 else 0
            doublings = math.log2(law.space.n / top)
            is_linear = abs(factor - 1) < 1e-6
            growth = doublings if is_linear else factor * (factor**doublings - 1) / (factor - 1)
            return floor + (gains[-1] + second * growth) * law.space.n_pairs
    return None
