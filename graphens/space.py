"""A space of graphs: which node pairs can be joined, how often, and how graphs are counted."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from graphens.arguments import MAX_NODES, Array, flag, one_of, require_memory, whole_number


class FixedDegrees(NamedTuple):
    """As in `Graph`: without direction, all three are the same."""

    total: Array
    outgoing: Array
    incoming: Array


@dataclass(frozen=True)
class Space:
    n: int
    directed: bool = False
    bipartite: int | None = None  # the size of the first side
    loops: bool = False
    multi: bool = False
    labeling: str = "stub"

    @classmethod
    def checked(
        cls, n: Any, *, directed: Any, loops: Any, multi: Any, labeling: Any = "stub"
    ) -> "Space":
        """The space for a user's arguments, where `n` may be (rows, columns)."""
        rows = None
        if isinstance(n, tuple | list) or np.ndim(n) == 1:
            if len(n) != 2:
                raise ValueError(
                    f"n must be a number or a pair (rows, columns), not {len(n)} sizes"
                )
            rows = whole_number(n[0], "the number of rows")
            n = rows + whole_number(n[1], "the number of columns")
        space = cls(
            whole_number(n, "n", maximum=MAX_NODES),
            flag(directed, "directed"),
            rows,
            flag(loops, "loops"),
            flag(multi, "multi"),
            one_of(labeling, "labeling", ("stub", "vertex")),
        )
        if rows is not None and (space.directed or space.loops):
            raise ValueError(
                "a bipartite graph has no direction and no loops; leave out directed= and loops="
            )
        require_memory(16 * space.n, f"a graph with {space.n} nodes")
        return space

    @property
    def oriented(self) -> bool:
        """Whether the two ends of an edge differ in kind."""
        return self.directed or self.bipartite is not None

    @property
    def is_matchings(self) -> bool:
        """Whether every matching of stubs is a graph of the space, and all count alike."""
        return self.multi and self.labeling == "stub" and (self.loops or self.bipartite is not None)

    @property
    def n_sources(self) -> int:
        return self.n if self.bipartite is None else self.bipartite

    @property
    def first_target(self) -> int:
        return self.bipartite or 0

    @property
    def n_pairs(self) -> int:
        """The number of places for an edge."""
        if self.bipartite is not None:
            return self.bipartite * (self.n - self.bipartite)
        return self.n * (self.n - 1) // (1 if self.directed else 2) + self.n * self.loops

    def pairs(self, ranks: Array) -> Array:
        """The places for an edge with these numbers, from 0 to `n_pairs` - 1, as rows (u, v)."""
        if self.oriented:
            skips_self = self.directed and not self.loops
            u, v = np.divmod(ranks, max(self.n - self.first_target - skips_self, 1))
            v += self.first_target + (skips_self & (v >= u))
        else:
            v = ((np.sqrt(8.0 * ranks + 1) - 1) // 2).astype(np.int64)
            v -= v * (v + 1) // 2 > ranks  # corrects the rounding of the root
            v += (v + 1) * (v + 2) // 2 <= ranks
            u = ranks - v * (v + 1) // 2
            v += not self.loops
        return np.column_stack([u, v]).astype(np.int32)

    def max_degree(self, m: int) -> int:
        """The largest total degree that a node can have among `m` edges."""
        if self.multi:
            return m * (1 + self.loops)
        if self.bipartite is not None:
            return min(m, max(self.bipartite, self.n - self.bipartite))
        return min(m + self.loops, max(self.n - 1, 0) * (1 + self.directed) + 2 * self.loops)

    def min_degree(self, m: int) -> int:
        """The smallest total degree that a node can have among `m` edges."""
        if self.bipartite is None:
            smaller = [replace(self, n=max(self.n - 1, 0))]
        else:
            rows = (self.bipartite, self.bipartite - 1)
            smaller = [replace(self, n=self.n - 1, bipartite=size) for size in rows]
        elsewhere = max(space.n_pairs for space in smaller)
        if self.multi:
            return 0 if elsewhere > 0 else m
        return max(m - elsewhere, 0)

    def __str__(self) -> str:
        kind = "directed" if self.directed else "undirected"
        if self.bipartite is not None:
            kind = "bipartite"
        if not (self.loops or self.multi):
            return f"{kind} simple graphs"
        allowed = "with loops and multi-edges"
        if self.loops != self.multi:
            allowed = (
                "with loops, without multi-edges"
                if self.loops
                else "without loops, with multi-edges"
            )
        return f"{kind} graphs {allowed}, {self.labeling}-labelled"
