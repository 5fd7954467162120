"""The terms of ln w on block patterns, at any size and without building them.

The count of a subgraph with k nodes is a polynomial of degree k in the sizes of the groups and of
the isolated rest. In the basis of binomial coefficients, Newton's forward differences give its
coefficients from graphs of a few nodes. They do not depend on the couplings, and are kept.
"""

import itertools
import math
from collections.abc import Sequence
from functools import cache, cached_property, reduce

import numpy as np

from graphens.arguments import Array
from graphens.engine.traits import is_users
from graphens.graph.batch import BATCH_ITEMS, Batch
from graphens.graph.graph import Graph
from graphens.laws.law import Law
from graphens.observables.pairs import edges
from graphens.observables.statistic import Statistic
from graphens.samplers.phases.patterns import (
    JOINED,
    MAX_GROUPS,
    ORDERED,
    Block,
    Pattern,
    block_patterns,
    edge_counts,
    patterns_in,
)
from graphens.weights.questions import as_tilts
from graphens.weights.weight import Weight

# What a user's function may raise on graphs that it was never meant for.
OUT_OF_RANGE = ValueError, ArithmeticError, LookupError

_DEGREE = 4  # the largest built-in subgraphs, squares and tetrads, have four nodes
_LEAST_REST = 3  # isolated nodes in each small graph, since many statistics need three nodes
# The check's groups lie beyond the degree, and differ, so that no symmetry hides a mismatch.
_CHECK_SIZES = 5, 6, 7
_CHECK_CLIQUE = 64  # one larger graph, which shows a statistic that has a threshold
# Powers of the three sizes, and of the rest.
_POWERS = np.array(
    [p for p in itertools.product(range(_DEGREE + 1), repeat=4) if sum(p) <= _DEGREE]
)

_TABLES: dict[tuple[str, bool], Array | None] = {}  # of the built-in statistics


def _basis(sizes: Array, n: int, powers: Array) -> Array:
    """From sizes (..., groups) to (..., powers)."""
    variables = np.zeros((*sizes.shape[:-1], MAX_GROUPS + 1))
    variables[..., : sizes.shape[-1]] = sizes
    variables[..., -1] = n - sizes.sum(axis=-1) - _LEAST_REST
    binomials = np.ones((*variables.shape, _DEGREE + 1))
    for k in range(_DEGREE):
        binomials[..., k + 1] = binomials[..., k] * (variables - k) / (k + 1)
    return reduce(np.multiply, (binomials[..., i, powers[:, i]] for i in range(MAX_GROUPS + 1)))


@cache
def _rows(directed: bool) -> dict[Pattern, int]:
    """Each pattern's row in a table."""
    found = (p for k in range(1, MAX_GROUPS + 1) for p in block_patterns(k, directed))
    return {pattern: row for row, pattern in enumerate(found)}


@cache
def _links(directed: bool) -> Array:
    """All patterns, with empty groups added."""
    padded = (np.pad(pattern, (0, MAX_GROUPS - len(pattern))) for pattern in _rows(directed))
    return np.array(list(padded))


def _small_graphs(directed: bool, power: Array) -> Batch:
    """Every pattern at these sizes."""
    group_of = np.repeat(np.arange(MAX_GROUPS), power[:-1])
    links, nodes = _links(directed)[:, group_of[:, None], group_of], np.arange(len(group_of))
    is_forward = nodes[:, None] < nodes
    is_edge = (links > 0) & is_forward
    if directed:
        is_edge |= (links == JOINED) & is_forward.T
    assert directed or not (links == ORDERED).any()
    owners, *ends = np.nonzero(is_edge)
    template = Graph(int(power.sum()) + _LEAST_REST, [], directed=directed)
    offsets = np.searchsorted(owners, np.arange(len(links) + 1))
    return Batch(template, np.column_stack(ends).astype(np.int32), offsets)


@cache
def _differences() -> Array:
    """The matrix from the values at `_POWERS` to the coefficients."""
    rows = [_basis(power[:-1], power.sum() + _LEAST_REST, _POWERS) for power in _POWERS]
    return np.linalg.inv(rows).round()


def _fitted(statistic: Statistic, directed: bool) -> Array | None:
    """A row of coefficients for each pattern. None if it has no value on small graphs."""
    try:
        values = np.array([statistic.on_batch(_small_graphs(directed, p)) for p in _POWERS])
    except OUT_OF_RANGE:  # it reads data of the nodes, for example
        return None
    if not (np.isfinite(values).all() and values.any()):
        return None
    return (_differences() @ values).T


def _table(statistic: Statistic, law: Law) -> Array | None:
    """None unless the statistic is a polynomial on the patterns of this law's nodes."""
    directed = law.space.directed
    if is_users(statistic):  # its arrays may hold a value for each node, and nothing checks bounds
        table = _fitted(statistic, directed) if law.space.n >= _DEGREE + _LEAST_REST else None
    elif all(np.isscalar(x) for x in vars(statistic).values() if not isinstance(x, tuple)):
        key = repr(statistic), directed
        if key not in _TABLES:
            _TABLES[key] = _fitted(statistic, directed)
        table = _TABLES[key]
    else:
        table = _fitted(statistic, directed)
    return table if table is not None and _passes_check(statistic, table, law) else None


def _passes_check(statistic: Statistic, table: Array, law: Law) -> bool:
    """On the law's own nodes, in a random order, so that one which reads labels fails."""
    space, rng = law.space, np.random.default_rng(0)
    sides = [rng.permutation(space.n)]
    if space.bipartite is not None:
        sides = [sides[0][sides[0] < space.bipartite], sides[0][sides[0] >= space.bipartite]]

    def block(pattern: Pattern, sizes: Sequence[int]) -> Block:
        k = len(pattern)
        pools = sides if len(sides) > 1 else [sides[0][a::k] for a in range(k)]
        return Block(pattern, tuple(pool[None, :size] for pool, size in zip(pools, sizes)))

    patterns = [p for k in range(1, MAX_GROUPS + 1) for p in patterns_in(space, k)]
    # Each graph costs O(n), so on many nodes a sample of the patterns has to do.
    stride = math.ceil(len(patterns) / max(BATCH_ITEMS // (8 * space.n), len(_CHECK_SIZES)))
    blocks = [block(pattern, _CHECK_SIZES) for pattern in patterns[::stride]]
    blocks.append(block(patterns[0], [_CHECK_CLIQUE] * 2))
    try:
        graphs = Batch.of_edges(law.template, *(x.edges(space.directed) for x in blocks))
        values = statistic.on_batch(graphs)
    except OUT_OF_RANGE:
        return False
    sizes = np.array([(*x.sizes, 0, 0)[:MAX_GROUPS] for x in blocks])
    rows = [_rows(space.directed)[x.pattern] for x in blocks]
    expected = (_basis(sizes, space.n, _POWERS) * table[rows]).sum(axis=1)
    return np.allclose(values, expected, rtol=1e-9, atol=1e-9)


class PatternWeights:
    """ln w of a law, as the sum of a polynomial and of `other_terms`."""

    def __init__(self, law: Law) -> None:
        self.law, self._rows = law, _rows(law.space.directed)
        self.other_terms: list[tuple[Statistic | Weight, float]] = []
        self.count_couplings: list[float] = []  # of the polynomial's terms, except the edges
        self.edge_coupling = 0.0
        table = np.zeros((len(self._rows), len(_POWERS)))
        weights = [*law.own_factors, *([law.weight] if law.weight else [])]
        for term, theta in (tilt for weight in weights for tilt in as_tilts(weight)):
            if term is edges:
                self.edge_coupling += theta
            elif isinstance(term, Statistic) and (own := _table(term, law)) is not None:
                table += theta * own
                self.count_couplings.append(theta)
            else:
                self.other_terms.append((term, theta))
        used = np.union1d(0, np.nonzero(table)[1])
        self._table, self._powers = table[:, used], _POWERS[used]

    @cached_property
    def empty(self) -> float:
        """The polynomial on the graph without edges."""
        return float(_basis(np.zeros(1), self.law.space.n, self._powers) @ self._table[0])

    def gains(self, patterns: Sequence[Pattern], sizes: Array) -> Array:
        """The polynomial less `empty`, as (patterns, points).

        The sizes are (patterns, points, groups), or (1, points, groups) if all share them.
        """
        space = self.law.space
        basis = _basis(sizes, space.n, self._powers)
        table = self._table[[self._rows[pattern] for pattern in patterns]]
        counts = table @ basis[0].T if len(sizes) == 1 else np.einsum("pc,pxc->px", table, basis)
        m = edge_counts(np.array(patterns)[:, None], sizes, space.directed)
        return counts - self.empty + self.edge_coupling * m

    def polynomial(self, blocks: Sequence[Block]) -> float:
        """Copies are taken to add up, as they do for counts of connected subgraphs."""
        each = (self.gains([x.pattern], np.array([[x.sizes]])).item() for x in blocks)
        return self.empty + sum(x.copies * gain for x, gain in zip(blocks, each))

    def others(self, edges: Array) -> Array:
        """Each of `other_terms` on one graph, times its coupling; NaN where it fails."""
        graph, logs = Batch.of_states(self.law.template, self.law.aligned(edges)), []
        for term, theta in self.other_terms:
            evaluate = term.batch_log_weights if isinstance(term, Weight) else term.on_batch
            try:
                with np.errstate(all="ignore"):
                    logs.append(theta * evaluate(graph)[0])
            except OUT_OF_RANGE:
                logs.append(math.nan)
        return np.array(logs)
