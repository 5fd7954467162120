"""Block patterns: a few groups of nodes, each pair of which is joined fully or not at all.

The dense phases of a weight on subgraph counts are as a rule of this form. Cliques, hubs, complete
bipartite graphs, transitive tournaments and cycles of groups are all among them.
"""

import itertools
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from graphens.arguments import Array
from graphens.space import Space

MAX_GROUPS = 3  # each further group multiplies the directed patterns by about fifty
# Within an ordered group, each node has an arc to all later ones.
APART, JOINED, ORDERED = range(3)

# Entry [a][b] says how group a is joined to group b.
Pattern = tuple[tuple[int, ...], ...]
CLIQUE: Pattern = ((JOINED,),)
BICLIQUE: Pattern = ((APART, JOINED), (JOINED, APART))
ONE_WAY: Pattern = ((APART, JOINED), (APART, APART))


@cache
def block_patterns(groups: int, directed: bool) -> tuple[Pattern, ...]:
    """All that are connected and need so many groups, each in one order of its groups."""
    within = (APART, JOINED, ORDERED) if directed else (APART, JOINED)
    ways = [(a, b) for a in (APART, JOINED) for b in (APART, JOINED) if directed or a == b]
    pairs = list(itertools.combinations(range(groups), 2))
    found: dict[Pattern, None] = {}
    for diagonal in itertools.product(within, repeat=groups):
        for between in itertools.product(ways, repeat=len(pairs)):
            links = {(a, a): link for a, link in enumerate(diagonal)}
            for (a, b), (there, back) in zip(pairs, between):
                links[a, b], links[b, a] = there, back
            # Up to three groups are connected if all but one pair of them are joined.
            is_connected = sum(map(any, between)) >= groups - 1 and any(links.values())
            if is_connected and not any(_can_merge(links, groups, a, b) for a, b in pairs):
                orders = itertools.permutations(range(groups))
                found[max(tuple(tuple(links[a, b] for b in o) for a in o) for o in orders)] = None
    return tuple(found)


def _can_merge(links: dict[tuple[int, int], int], groups: int, a: int, b: int) -> bool:
    others = (c for c in range(groups) if c not in (a, b))
    if any((links[a, c], links[c, a]) != (links[b, c], links[c, b]) for c in others):
        return False
    arcs_between = {APART: 0, ORDERED: 1, JOINED: 2}[links[a, a]]
    return links[a, a] == links[b, b] and links[a, b] + links[b, a] == arcs_between


@cache
def least_sizes(pattern: Pattern) -> tuple[int, ...]:
    """A group needs two nodes if, with one, the graph would be that of a simpler pattern."""
    groups = range(len(pattern))
    links = {(a, b): pattern[a][b] for a in groups for b in groups}

    def is_needless(a: int) -> bool:
        as_others = ((links | {(a, a): links[b, b]}, b) for b in groups if b != a)
        return any(_can_merge(own, len(pattern), a, b) for own, b in as_others)

    return tuple(2 if links[a, a] or is_needless(a) else 1 for a in groups)


def patterns_in(space: Space, groups: int) -> tuple[Pattern, ...]:
    """Between two sides, three groups always merge into two: the rows, then the columns."""
    if space.bipartite is not None:
        return (BICLIQUE,) if groups == 2 else ()
    return block_patterns(groups, space.directed)


def edge_counts(links: Array, sizes: Array, directed: bool) -> Array:
    """For patterns (..., groups, groups) and sizes (..., groups), which are broadcast."""
    arcs, sizes = 0.0, np.asarray(sizes, float)
    for a, b in itertools.product(range(links.shape[-1]), repeat=2):
        share = np.array([0, 1, 0.5])[links[..., a, b]]
        arcs = arcs + share * (sizes[..., a] * (sizes[..., b] - (a == b)))
    return np.asarray(arcs if directed else arcs / 2)


class Block(NamedTuple):
    """Copies of a pattern, on nodes that do not overlap."""

    pattern: Pattern
    groups: tuple[Array, ...]  # the nodes of each, with a row for each copy

    @property
    def copies(self) -> int:
        return len(self.groups[0])

    @property
    def sizes(self) -> tuple[int, ...]:
        return tuple(group.shape[1] for group in self.groups)

    @property
    def is_ordered(self) -> bool:
        return any(self.pattern[a][a] == ORDERED for a in range(len(self.pattern)))

    def edge_count(self, directed: bool) -> int:
        each = edge_counts(np.array(self.pattern), np.array(self.sizes), directed)
        return self.copies * int(each)

    def edges(self, directed: bool) -> Array:
        parts = [np.zeros((0, 2), np.int32)]
        for (a, tails), (b, heads) in itertools.product(enumerate(self.groups), repeat=2):
            link = self.pattern[a][b]
            if link == APART or (a > b and not directed):
                continue
            if a == b:
                later, earlier = np.tril_indices(tails.shape[1], -1)
                parts.append(np.column_stack([tails[:, earlier].ravel(), tails[:, later].ravel()]))
                if directed and link == JOINED:
                    parts.append(parts[-1][:, ::-1])
            else:
                ends = np.broadcast_arrays(tails[:, :, None], heads[:, None, :])
                parts.append(np.column_stack([end.ravel() for end in ends]))
        return np.concatenate(parts).astype(np.int32)

    def thinned(self, stride: int) -> "Block":
        """With every `stride`-th node of each group."""
        return self._replace(groups=tuple(group[:, ::stride] for group in self.groups))

    def name(self, space: Space) -> str:
        words = _in_words(self.pattern, self.sizes, space)
        return words if self.copies == 1 else f"{self.copies} copies of {words}"


def clique_name(size: int, space: Space) -> str:
    return "the complete graph" if size == space.n else f"a clique of {size}"


def _in_words(pattern: Pattern, sizes: Sequence[int], space: Space) -> str:
    links, nodes = np.array(pattern), sum(sizes)
    if edge_counts(links, np.array(sizes), True) == nodes * (nodes - 1):
        return clique_name(nodes, space)
    if len(sizes) == 1:
        return f"a transitive tournament of {nodes} nodes"
    listed = f"{', '.join(map(str, sizes[:-1]))} and {sizes[-1]} nodes"
    are_independent = all(size == 1 or not links[a, a] for a, size in enumerate(sizes))
    if are_independent and len(sizes) == 2:
        if min(sizes) == 1:
            return f"a hub with {nodes - 1} neighbours"
        if space.bipartite is not None and nodes == space.n:
            return "the complete graph"
        return f"a complete bipartite graph of {listed}"
    joints = []
    for a, b in itertools.product(range(len(sizes)), repeat=2):
        first, second = "ABC"[a], "ABC"[b]
        if a == b and links[a, a] and sizes[a] > 1:
            joints.append(f"{first} {'ordered' if links[a, a] == ORDERED else 'a clique'}")
        elif a != b and links[a, b] and not (links[b, a] and a > b):
            joints.append(f"{first}{'-' if links[b, a] else '→'}{second}")
    return f"a pattern with groups of {listed} ({', '.join(joints)})"
