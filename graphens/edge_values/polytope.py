"""The weights that have given strengths: which can move, a point inside, and forests to move by."""

from typing import Any

import numpy as np

from graphens.arguments import Array
from graphens.edge_values.cycles import Forest

_SCALING_ROUNDS = 20


def _network(tails: Array, heads: Array, size: int, lengths: Array | None = None) -> Any:
    from scipy.sparse import csr_matrix

    lengths = np.ones(len(tails)) if lengths is None else lengths
    return csr_matrix((lengths, (tails, heads)), (size, size))


def _components(tails: Array, heads: Array, size: int, connection: str = "weak") -> Array:
    from scipy.sparse.csgraph import connected_components

    return connected_components(_network(tails, heads, size), connection=connection)[1]


def _search(tails: Array, heads: Array, size: int, roots: Array) -> tuple[Array, Array]:
    """The nodes breadth first from the roots, and each one's parent; `size` for a root."""
    from scipy.sparse.csgraph import breadth_first_order

    network = _network(np.append(tails, 0 * roots + size), np.append(heads, roots), size + 1)
    order, parents = breadth_first_order(network, size)
    return order[1:], parents[:-1]


def _tree_arcs(tails: Array, heads: Array, parents: Array) -> Array:
    """For each node, an arc from its parent; -1 for a root."""
    arcs = np.full(len(parents), -1)
    found = np.flatnonzero(parents[heads] == tails)
    arcs[heads[found]] = found
    return arcs


def _one_of_each(labels: Array, order: Array) -> Array:
    return order[np.unique(labels[order], return_index=True)[1]]


class Cover:
    """Some edges of a graph, as links between sources, numbered below n, and targets from n on."""

    def __init__(self, n: int, oriented: bool, edges: Array) -> None:
        self._n, self._oriented, self._edges = n, oriented, edges
        links = edges if oriented else np.concatenate([edges, edges[:, ::-1]])
        self.sources, self.targets = np.ascontiguousarray((links + np.array([0, n])).T)
        self.edge_of = np.tile(np.arange(len(edges)), 1 if oriented else 2)
        self.size = 2 * n
        self._labels = _components(self.sources, self.targets, self.size)

    @property
    def dimension(self) -> int:
        """Each component has a constraint for each node, but one fewer if it is bipartite."""
        parts = int(self._labels.max(initial=-1)) + 1
        if self._oriented:
            return len(self._edges) - self.size + parts
        whole = int(_components(self._edges[:, 0], self._edges[:, 1], self._n).max(initial=-1)) + 1
        return len(self._edges) - self._n + parts - whole

    def way_inside(self, is_low: Array, is_high: Array) -> tuple[Array, Array]:
        """Which edges no solution takes off their bound, and a direction that takes all others off.

        A link is an arc forwards if it can rise and backwards if it can fall. It can move if it
        lies on a cycle of arcs, and one such cycle for each goes through the root of its component.
        """
        rises, falls = ~is_high[self.edge_of], ~is_low[self.edge_of]
        labels = _components(
            np.append(self.sources[rises], self.targets[falls]),
            np.append(self.targets[rises], self.sources[falls]),
            self.size,
            "strong",
        )
        on_cycle = (labels[self.sources] == labels[self.targets]) & (rises | falls)
        rises, falls = np.flatnonzero(rises & on_cycle), np.flatnonzero(falls & on_cycle)
        tails = np.append(self.sources[rises], self.targets[falls])
        heads = np.append(self.targets[rises], self.sources[falls])
        edges = self.edge_of[np.append(rises, falls)]
        is_tight = (is_low | is_high)[edges]
        flows, roots = is_tight.astype(np.int64), _one_of_each(labels, np.arange(self.size))
        for starts, ends in ((tails, heads), (heads, tails)):
            order, parents = _search(starts, ends, self.size, roots)
            loads, above = np.bincount(starts[is_tight], minlength=self.size + 1), parents.tolist()
            for node in order[::-1].tolist():
                loads[above[node]] += loads[node]
            arcs = _tree_arcs(starts, ends, parents)
            flows[arcs[arcs >= 0]] += loads[:-1][arcs >= 0]
        flows[len(rises) :] *= -1
        direction = np.bincount(edges, flows, len(is_low)).astype(np.int64)
        return ~on_cycle[: len(is_low)], direction

    def typical(self, amounts: Array) -> Array:
        """Roughly the mean amounts, if only their sums were known: 1 / (rate[u] + rate[v])."""

        def at_nodes(values: Array) -> Array:
            out, into = (np.bincount(x, values, self.size) for x in (self.sources, self.targets))
            return out + into

        sums = np.maximum(at_nodes(amounts[self.edge_of]), 1)
        rates = at_nodes(np.ones(len(self.edge_of))) / (2 * sums)
        for _ in range(_SCALING_ROUNDS):
            means = 1 / (rates.take(self.sources) + rates.take(self.targets))
            rates *= at_nodes(means) / sums
        return means[: len(amounts)]

    def forest(self, rooms: Array, rng: np.random.Generator, from_hubs: bool = False) -> Forest:
        """Of shortest paths from random roots, by which edges with little room are long.

        Noise in the lengths makes neighbouring paths merge early, also in a lattice. Roots
        among the hubs make the cycles shorter.
        """
        from scipy.sparse.csgraph import dijkstra

        lengths = rng.uniform(1, 2, len(self.edge_of)) / rooms[self.edge_of]
        network = _network(self.sources, self.targets, self.size, lengths)
        order = rng.permutation(self.size)
        if from_hubs:
            degrees = np.bincount(np.append(self.sources, self.targets), minlength=self.size)
            order = np.argsort(-degrees * rng.uniform(1, 2, self.size))
        roots = _one_of_each(self._labels, order)
        parents = dijkstra(network, False, roots, return_predecessors=True, min_only=True)[1]
        tails, heads = np.append(self.sources, self.targets), np.append(self.targets, self.sources)
        arcs = _tree_arcs(tails, heads, parents)
        children, links = np.flatnonzero(arcs >= 0), arcs % len(lengths)
        order = _search(parents[children], children, self.size, roots)[0]
        number = np.argsort(order)
        upward = np.column_stack([number[parents.clip(min=0)], self.edge_of[links]])[order]
        chords = np.column_stack([number[self.sources], number[self.targets], self.edge_of])
        chords = np.delete(chords, links[children], axis=0)
        return Forest(upward.astype(np.int32), chords.astype(np.int32))
