"""Ordered graphs with given degrees, which fix the sizes of the blocks."""

from collections.abc import Iterator

import numpy as np

from graphens.arguments import Array
from graphens.construct.feasibility import why_infeasible
from graphens.construct.realization import realize
from graphens.laws.law import Law
from graphens.samplers.phases.patterns import BICLIQUE, CLIQUE, Block
from graphens.space import FixedDegrees


def ordered_with_degrees(law: Law, degrees: FixedDegrees) -> Iterator[tuple[str, Array]]:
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
            groups = np.arange(size).reshape(2 if is_bipartite else 1, 1, -1)
            ranks = Block(BICLIQUE if is_bipartite else CLIQUE, tuple(groups)).edges(space.directed)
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
