"""The block patterns that a law could favour, each as a state with its ln w.

For a weight on subgraph counts, the sizes of every pattern are optimised. Other weights have to be
evaluated on graphs, so they get a coarser set of sizes, and groups that follow their labels.
"""

import itertools
import math
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from graphens.arguments import Array
from graphens.graph.configuration import Microstate
from graphens.samplers.phases.patterns import (
    BICLIQUE,
    CLIQUE,
    JOINED,
    MAX_GROUPS,
    Block,
    Pattern,
    edge_counts,
    patterns_in,
)
from graphens.samplers.phases.planting import SCREENED_EDGES, Planter, log_weight_or_nan
from graphens.samplers.phases.sizes import edge_budget, log_labellings, room_in
from graphens.space import Space

_SMALL_CLIQUES = 4, 8, 16  # repeated, for weights that saturate. A chain finds the sizes between
# The largest classes of a label, and the pairs of them, get patterns of their own.
_MOST_CLASSES = 4

# From one number, the sizes of the groups.
Ray = Callable[[int], tuple[int, ...]]


class Candidate(NamedTuple):
    name: str
    state: Microstate | None  # None if it was not built
    log: float  # ln w
    blocks: tuple[Block, ...] = ()  # the pattern in it, if it has one
    m: int = 0  # the edges of that
    labellings: float = 0.0  # their log


@dataclass(frozen=True)
class Candidates:
    planter: Planter
    most: int  # edges, of a graph that is built

    def of(self, *blocks: Block, name: str = "", build: bool = False) -> Candidate:
        """It is built if that is cheap, or if `build` is set and it can be held."""
        planter, law = self.planter, self.planter.law
        m = planter.edge_count(blocks)
        labellings = sum(
            log_labellings(law.space.n, np.array(x.pattern), np.array(x.sizes), np.array(x.copies))
            for x in blocks
        )
        about = blocks, m, float(labellings)
        name = name or blocks[0].name(law.space)
        is_cheap = m <= max(SCREENED_EDGES, 4 * len(planter.typical), 16 * law.space.n)
        if law.own_factors and not (is_cheap or (build and m <= self.most)):
            return Candidate(name, None, planter.extrapolated(blocks), *about)
        edges = planter.edges(blocks)
        for ground in planter.grounds:
            state = law.aligned(planter.planted(edges, ground))
            if (log := log_weight_or_nan(law, state)) != -math.inf:
                break
        return Candidate(name, state, log, *about)

    def topped_up(self, candidate: Candidate) -> Candidate:
        """With the edges that are left over on one more node of the pattern, not scattered."""
        planter, (block, *_) = self.planter, candidate.blocks
        edges = np.concatenate([planter.edges(candidate.blocks), planter.next_node_edges(block)])
        state = planter.law.aligned(planter.planted(edges))
        m = int(min(len(edges), edge_budget(planter.law)))
        return candidate._replace(state=state, log=log_weight_or_nan(planter.law, state), m=m)

    def simplest(self) -> Iterator[Candidate]:
        """Hubs, the complete bipartite graph and the clique, as large as the law allows."""
        return self._along(lambda pattern: pattern == CLIQUE or _is_bipartite(pattern))

    def coarse(self) -> Iterator[Candidate]:
        """All others, for a weight that is no polynomial."""
        yield from self._along(lambda pattern: pattern != CLIQUE and not _is_bipartite(pattern))
        pattern = CLIQUE if self.planter.law.space.bipartite is None else BICLIQUE
        for size in _SMALL_CLIQUES:
            sizes = (size // len(pattern),) * len(pattern)
            if (copies := self._copies(pattern, sizes)) > 1:
                yield self.of(self.planter.block(pattern, sizes, copies))
        for labels in self.planter.labels():
            yield from self._by_labels(labels)

    def _along(self, is_wanted: Callable[[Pattern], bool]) -> Iterator[Candidate]:
        space, seen = self.planter.law.space, set()
        for groups in range(1, MAX_GROUPS + 1):
            for pattern in filter(is_wanted, patterns_in(space, groups)):
                for ray in self._rays(pattern):
                    found = self._largest_allowed(pattern, ray)
                    if found and (key := (found.m, round(found.log, 6), found.name)) not in seen:
                        seen.add(key)
                        yield found

    def _rays(self, pattern: Pattern) -> Iterator[Ray]:
        """Equal groups; and of two groups, also one or two hubs, or as many as the edges allow."""
        law, groups = self.planter.law, len(pattern)
        rows, n = law.space.bipartite, law.space.n
        links = np.array(pattern)
        if rows is not None:
            yield lambda t: (min(t, rows), min(t, n - rows))
        elif groups < MAX_GROUPS or (links == np.roll(links, 1, (0, 1))).all():
            yield lambda t: (t,) * groups
        if groups != 2:
            return
        is_symmetric = rows is None and (links == links[::-1, ::-1]).all()
        for hub_group in (0,) if is_symmetric else (0, 1):
            hubs = 2 if pattern[hub_group][hub_group] == JOINED else 1
            yield partial(_fan, hub_group, hubs)
            if edge_budget(law) < law.space.n_pairs:
                yield partial(_spanning, hub_group, law.space)

    def _copies(self, pattern: Pattern, sizes: Sequence[int]) -> int:
        """As many as the nodes and the edges allow."""
        law = self.planter.law
        each = int(edge_counts(np.array(pattern), np.array(sizes), law.space.directed))
        return int(min(int(room_in(law.space, np.array(sizes))), edge_budget(law) / max(each, 1)))

    def _largest_allowed(self, pattern: Pattern, ray: Ray) -> Candidate | None:
        """It keeps well below the sizes at which the weight fails."""

        def at(t: int) -> Candidate:
            return self.of(self.planter.block(pattern, ray(t), self._copies(pattern, ray(t))))

        t = _last_true(lambda t: self._copies(pattern, ray(t)) > 0, self.planter.law.space.n)
        may_shrink, too_large = pattern == CLIQUE or _is_bipartite(pattern), None
        while t and sum(ray(t)) > 2:
            if (found := at(t)).log > -math.inf:
                break
            if not may_shrink:
                return None
            too_large, t = (None, t // 4) if math.isnan(found.log) else (t, t // 2)
        else:
            return None
        while too_large and too_large - t > max(t // 16, 1):
            middle = (t + too_large) // 2
            if (larger := at(middle)).log > -math.inf:
                t, found = middle, larger
            else:
                too_large = middle
        return found

    def _by_labels(self, ranks: Array) -> Iterator[Candidate]:
        """`ranks` numbers the values of a label from 0."""
        planter, counts = self.planter, np.bincount(ranks)
        nodes, n = planter.nodes, len(ranks)
        if len(counts) > n // 2:  # a quantity: its lowest and its highest values form the classes
            ranks = ranks * _MOST_CLASSES // len(counts)
            counts = np.bincount(ranks)
        largest = np.argsort(-counts, kind="stable")
        classes = np.split(nodes[np.argsort(ranks[nodes], kind="stable")], np.cumsum(counts)[:-1])
        inside = [self._filling(classes[k]) for k in largest if counts[k] > 2]
        for block in filter(None, inside[:_MOST_CLASSES]):
            yield self.of(block, name=f"{block.name(planter.law.space)} with one label")
        blocks = list(filter(None, inside))
        if len(blocks) > 1 and planter.edge_count(blocks) <= edge_budget(planter.law):
            yield self.of(*blocks, name="a complete graph on the nodes of each label")
        for a, b in itertools.combinations(largest[:_MOST_CLASSES], 2):
            both = self._filling(np.concatenate([classes[a], classes[b]]))
            between = self._filling(classes[a], classes[b])
            for block in filter(None, (both, between)):
                yield self.of(block, name=f"{block.name(planter.law.space)} with two labels")

    def _filling(self, *groups: Array) -> Block | None:
        """The clique on one group, or the biclique on two, as far as the edges reach."""
        law = self.planter.law
        if (rows := law.space.bipartite) is not None:
            groups = groups[0][groups[0] < rows], groups[-1][groups[-1] >= rows]

        def block(size: int) -> Block:
            pattern = CLIQUE if len(groups) == 1 else BICLIQUE
            return Block(pattern, tuple(group[None, :size] for group in groups))

        def fits(size: int) -> bool:
            return self.planter.edge_count([block(size)]) <= edge_budget(law)

        found = block(_last_true(fits, max(map(len, groups))))
        return found if self.planter.edge_count([found]) > 1 else None


def _fan(hub_group: int, hubs: int, leaves: int) -> tuple[int, ...]:
    return (leaves, hubs) if hub_group else (hubs, leaves)


def _spanning(hub_group: int, space: Space, hubs: int) -> tuple[int, ...]:
    """The hubs have all nodes as their leaves that they can."""
    if space.bipartite is None:
        return _fan(hub_group, hubs, max(space.n - hubs, hubs))
    return _fan(hub_group, hubs, space.bipartite if hub_group else space.n - space.bipartite)


def _is_bipartite(pattern: Pattern) -> bool:
    return len(pattern) == 2 and not (pattern[0][0] or pattern[1][1])


def _last_true(holds: Callable[[int], bool], most: int) -> int:
    """The largest number from 1 to `most` for which it holds, or 0. It holds for all below that."""
    return bisect_left(range(1, most + 1), True, key=lambda k: not holds(k))
