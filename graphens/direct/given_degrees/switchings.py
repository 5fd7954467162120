"""Exact draws of graphs without repeated edges: match the stubs, and switch the faults away.

Take the loops and repeated pairs out of a uniform matching, and bar those pairs. Given what was
taken out, the rest is uniform among the graphs that have its degrees and avoid the barred pairs.
Each step below keeps that true, or rejects the whole matching.

A *switching* gives back a stub to each node of a barred pair (u, v):

    (c, a) (b, e) (f, d)  →  (u, a) (b, v) (c, d) (f, e)

It picks the three edges uniformly, with c and e among the light nodes, and fails if a new edge is
taken or barred. A result has as many ways back as there are valid choices of a, b, (c, d) and (f,
e). Rejection evens that number out, from the last choice on. With c and e light, even the worst
graph has nearly all conceivable ways, so a random number seldom makes it necessary to count them.

A pair's last stubs either are switched too, or become its edge, with odds that make all graphs
equally likely with and without that edge. That lifts the bar.

Rows are (source, target). Without direction, each edge stands both ways.
"""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from graphens.arguments import Array
from graphens.construct.feasibility import sides
from graphens.direct.given_degrees.matching import StubMatching, stubs_of, suspect_rows
from graphens.direct.given_degrees.stubs import match_stubs
from graphens.graph.batch import Batch
from graphens.graph.graph import pair_keys
from graphens.space import FixedDegrees, Space

Pair = tuple[int, int]

# The light nodes are those of the lowest degrees that hold this share of the stubs.
_LIGHT_SHARE = 0.75
# A node cannot be joined to its neighbours, to itself, or to the other node of the barred pair.
_NEAR = 2
_RULED_OUT = 3, 5  # further nodes that `switch` does not let c, and e, be
# Measured: a switching takes as long as matching so many edges.
_EDGES_PER_SWITCHING = 2000
_PIECE = 2**15  # edges whose keys stay in the cache


class Bounds:
    """What holds for all graphs with these degrees or lower ones. Pairs are (sources, targets)."""

    def __init__(self, counts: list[Array]) -> None:
        """From the number of nodes that have each degree."""
        stubs = [side * np.arange(len(side)) for side in counts]
        self._sums = [[np.cumsum([0, *x[::-1]]) for x in side] for side in zip(counts, stubs)]
        self.largest = [len(side) - 1 for side in counts]
        # The largest degree of a light node, and the stubs of those.
        self.light = [int(x.cumsum().searchsorted(_LIGHT_SHARE * x.sum())) for x in stubs]
        self.stubs = [int(x[: q + 1].sum()) for x, q in zip(stubs, self.light)]
        # By the degree of d, how many stubs cannot be f at most, and the sum of that over stubs.
        self.reach = self.top(0, np.arange(len(counts[1])) + _NEAR)
        self._total_reach = float(self.reach @ stubs[1])

    def top(self, side: int, k: Array | int) -> Array:
        """The sum of the k largest degrees."""
        nodes, stubs = self._sums[side]
        return np.asarray(np.interp(k, nodes, stubs))

    def lost(self, side: int, degree: float) -> float:
        """How many light stubs cannot be c, or e, at most, given the degree of a, or of b."""
        return self.light[side] * (float(degree) + _NEAR + _RULED_OUT[side])

    def ways(self, stubs: Sequence[int], of_a: float, of_b: float) -> float:
        """The fewest of choosing (c, d) and (f, e). It is linear in the degrees of a and b."""
        lost = stubs[1] * self.lost(0, of_a) + stubs[0] * self.lost(1, of_b)
        return stubs[0] * stubs[1] - lost - self._total_reach

    def hold(self, stubs: Sequence[int]) -> bool:
        """Whether every choice of a and b has a way, with so many light stubs."""
        return self.ways(stubs, *self.largest[::-1]) > 0


class Switchings(StubMatching):
    """Uniform over the graphs with these degrees. No multi-edges, nor loops without direction."""

    method = "by matching stubs, and switching loops and repeated edges away with rejection"
    method_sources = ("stub_matching", "switchings")

    def __init__(self, space: Space, degrees: FixedDegrees) -> None:
        super().__init__(space, degrees)
        self._counts = [np.bincount(side, minlength=1) for side in sides(space, degrees)]
        self.bounds = Bounds(self._counts)

    def cost(self) -> float:
        """Roughly, in matchings for each graph."""
        bounds, moments = self.bounds, []
        if not bounds.hold(bounds.stubs):
            return math.inf
        for side, counts in enumerate(self._counts):
            q = np.arange(len(counts), dtype=float)
            terms = q, q**2, q * (q - 1), q**2 * (q - 1), (q - 1) * bounds.top(1 - side, q)
            moments.append([max(counts @ x, 1) for x in terms])
        stubs, squares, pairs, cubes, tops = np.array(moments).T
        # A new edge is taken about as often as the product of its degrees, over the stubs.
        taken = (cubes / pairs + bounds.light) @ (squares / stubs + 1)[::-1] / stubs[0]
        probability = bounds.ways(bounds.stubs, *tops / pairs) / math.prod(bounds.stubs) - taken
        if probability < 0.5:
            return math.inf
        switchings = 2 * self.faults()
        attempts = math.exp(min(switchings * (1 - probability), 100))
        return attempts * (1 + (switchings + 4) * _EDGES_PER_SWITCHING / self.typical_edges)

    def cost_of_rejection(self) -> float:
        """The same without switchings, where a matching is given up at its first fault."""
        faults = min(max(self.faults(), 1e-9), 100)
        return math.expm1(faults) / faults

    def draw(self, rng: np.random.Generator, count: int) -> Batch:
        ends, unused = stubs_of(self._space, self._degrees), np.zeros(0, np.int64)
        graphs, done = np.empty((count, len(ends)), np.int32), 0
        while done < count:
            match_stubs(ends, unused, self._space.oriented, True, True, rng, graphs[done:][:1], 1)
            edges = graphs[done].reshape(-1, 2)
            done += Repair(self._space, self._degrees, self.bounds, edges).succeeds(rng)
        return Batch(self.template, graphs.reshape(-1, 2), np.arange(count + 1) * (len(ends) // 2))


class Repair:
    """One matching on its way to a graph. It changes `edges` in place."""

    def __init__(self, space: Space, degrees: FixedDegrees, bounds: Bounds, edges: Array) -> None:
        self.edges, self._bounds = edges, bounds
        self._oriented, self._loops = space.oriented, space.loops
        self._degrees = degrees.outgoing, degrees.incoming
        self._keys = np.empty(len(edges), np.int64)  # of the matching, for searching
        for start in range(0, len(edges), _PIECE):
            self._keys[start : start + _PIECE] = pair_keys(edges[start:][:_PIECE], space.oriented)
        self._keys.sort()
        self._changed: dict[int, bool] = {}  # whether a pair is taken or barred, if not as it was
        self.barred = self._faults(space.n)  # with the rows that each has left empty
        self._empty = {row for rows in self.barred.values() for row in rows}
        self._missing: Counter[Pair] = Counter()  # by side and node, the stubs that are taken out
        self._light = list(bounds.stubs)
        for pair, rows in self.barred.items():
            self._give(pair, -len(rows))

    def _faults(self, n: int) -> dict[Pair, list[int]]:
        (rows, repeats), (first, second) = suspect_rows(self.edges, self._keys, n), self.edges.T
        keys = pair_keys(self.edges[rows], self._oriented)
        is_bad = np.isin(keys, repeats) | (first[rows] == second[rows]) & (not self._loops)
        faults: dict[Pair, list[int]] = {}
        for key, row in sorted(zip(keys[is_bad].tolist(), rows[is_bad].tolist())):
            faults.setdefault(divmod(key, 2**32), []).append(row)
        return faults

    def _give(self, pair: Pair, stubs: int) -> None:
        for ends in (pair,) if self._oriented else (pair, pair[::-1]):
            for side, node in enumerate(ends):
                self._missing[side, node] -= stubs
                self._light[side] += stubs * self._is_light(side, node)

    def _is_light(self, side: int, node: int) -> bool:
        return bool(self._degrees[side][node] <= self._bounds.light[side])

    def _key(self, u: int, v: int) -> int:
        return u << 32 | v if self._oriented or u < v else v << 32 | u

    def _is_free(self, u: int, v: int) -> bool:
        if (key := self._key(u, v)) in self._changed:
            return not self._changed[key]
        place = min(int(self._keys.searchsorted(key)), len(self._keys) - 1)
        return bool(self._keys[place] != key) and (self._loops or u != v)

    def succeeds(self, rng: np.random.Generator) -> bool:
        for (u, v), rows in list(self.barred.items()):
            while rows:
                if not (probability := self.probability_of_each(u, v)):
                    return False
                may_stay = len(rows) == 1 and (self._loops or u != v)
                if may_stay and rng.random() * (1 + probability) < probability:
                    self._empty.remove(rows.pop())  # an empty row still holds its pair
                    self._give((u, v), 1)
                    break
                picks = [self._pick(side, rng) for side in (0, 1, None)]
                if not self.switch(u, v, picks, rng.random(3).tolist()):
                    return False
                if not rows:
                    self._changed[self._key(u, v)] = u == v and not self._loops
            del self.barred[u, v]
        return True

    def _fewest_ways(self, u: int, v: int) -> tuple[float, int]:
        """Back from a switching at (u, v): the mean over a and b at least, and their choices."""
        a, b = (int(self._degrees[s][x]) - self._missing[s, x] + 1 for s, x in enumerate((u, v)))
        is_loop, bounds = u == v and not self._oriented, self._bounds
        means = (float(bounds.top(s, k + is_loop)) / (k + is_loop) for s, k in ((1, a), (0, b)))
        return bounds.ways(self._light, *means), (a + is_loop) * b

    def probability_of_each(self, u: int, v: int) -> float:
        """The probability of each graph after a switching, over that of each graph before it."""
        if not self._bounds.hold(self._light):
            return 0.0
        ends = (len(self.edges) - len(self._empty)) * (1 if self._oriented else 2)
        return math.prod(self._fewest_ways(u, v)) / (math.prod(self._light) * ends)

    def _pick(self, side: int | None, rng: np.random.Generator) -> tuple[int, int, int]:
        """A uniform edge, or one whose end on this side is light: its row and its ends."""
        while True:
            row, is_turned = divmod(int(rng.integers(2 * len(self.edges))), 2)
            ends = self.edges[row].tolist()[:: -1 if is_turned and not self._oriented else 1]
            if row not in self._empty and (side is None or self._is_light(side, ends[side])):
                return row, ends[0], ends[1]

    def switch(self, u: int, v: int, picks: list[tuple[int, int, int]], drawn: list[float]) -> bool:
        """Whether it is valid, and three uniform numbers accept it."""
        (first, c, a), (second, b, e), (third, f, d) = picks
        new = (u, a), (b, v), (c, d), (f, e)
        if c in (u, v, b) or e in (u, v, a, c, d) or (u == v and a == b and not self._oriented):
            return False
        if not all(self._is_free(*pair) for pair in new):
            return False
        stubs, fewest = tuple(self._light), self._fewest_ways(u, v)[0]
        self._empty.remove(row := self.barred[u, v].pop())
        self._give((u, v), 1)
        self._changed |= {self._key(*pair[1:]): False for pair in picks}
        for place, pair in zip((first, second, third, row), new):
            self.edges[place], self._changed[self._key(*pair)] = pair, True

        # Each choice is forgotten in turn. The others are left with a weight in proportion to a
        # lower bound on its ways. Most numbers accept even under the upper bound, without a count.
        (x, y, z), (out, into), bounds = drawn, self._degrees, self._bounds
        room, ways = stubs[1] - bounds.lost(1, out[b]), bounds.ways(stubs, into[a], out[b])
        if x * stubs[1] >= (floor := max(room - bounds.reach[into[d]], 0)):
            are_e = self._open_to(b, 0, u, v, a, c, d) & (into <= bounds.light[1])
            if x * len(self._targets(self._open_to(d, 1), are_e)) >= floor:
                return False
        if y * stubs[0] * room >= ways:
            are_c = self._open_to(a, 1, u, v, b) & (out <= bounds.light[0])
            counts = np.bincount(self._targets(are_c, np.ones_like(are_c)), minlength=len(into))
            counts = np.bincount(into, counts)[: len(bounds.reach)]  # by the degree of d
            if y * (counts @ (room - bounds.reach).clip(0)) >= ways:
                return False
        if z * bounds.ways(stubs, 0, 0) >= fewest:
            means = into[self._neighbors(u, 0)].mean(), out[self._neighbors(v, 1)].mean()
            return bool(z * bounds.ways(stubs, *means) < fewest)
        return True

    def _targets(self, are_sources: Array, are_targets: Array) -> Array:
        """Those of all edges from one set of nodes to another."""
        roles = (are_sources.view(np.uint8) + 2 * are_targets.view(np.uint8)).take(self.edges)
        roles[list(self._empty)] = 0
        found = [
            self.edges[:, 1 - side].compress(roles[:, side] & roles[:, 1 - side] >> 1 & 1 == 1)
            for side in range(2 - self._oriented)
        ]
        return np.concatenate(found)

    def _others(self, pairs: Array, node: int, side: int) -> Array:
        pairs = pairs if self._oriented else np.concatenate([pairs, pairs[:, ::-1]])
        return pairs[pairs[:, side] == node, 1 - side]

    def _neighbors(self, node: int, side: int) -> Array:
        rows = np.flatnonzero(self.edges.ravel() == node) // 2
        return self._others(self.edges[np.setdiff1d(rows, list(self._empty))], node, side)

    def _open_to(self, node: int, side: int, *others: int) -> Array:
        """For each node but the others, whether it could be joined to one on this side."""
        is_open = np.ones(len(self._degrees[0]), bool)
        barred = self._others(np.array(list(self.barred)), node, side)
        is_open[[*self._neighbors(node, side), *barred, *others]] = False
        is_open[node] &= self._loops
        return is_open
