"""Weights that are a product over edges of a number fixed by the edge's two nodes."""

from __future__ import annotations

import copy
import numbers
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from graphens.arguments import Array, non_negative, require_memory, whole_numbers
from graphens.compiler.intrinsics import at
from graphens.engine.edit import Edit
from graphens.engine.indexes.edge_set import pair_key
from graphens.engine.setting import Setting
from graphens.engine.state import State
from graphens.engine.traits import Traits
from graphens.errors import warn
from graphens.graph.batch import Batch
from graphens.graph.columns import classes_of
from graphens.graph.frame import as_frame
from graphens.graph.graph import pair_keys
from graphens.graph.node_order import NodeOrder, between_blocks
from graphens.graph.per_node import Names, NodeValues, some
from graphens.hints import MatrixLike, PerNode
from graphens.space import Space
from graphens.weights.base import Forbids
from graphens.weights.changes.log_table import log_of_call
from graphens.weights.weight import Weight

# A ring of 16 edges can visit this many blocks.
_FEW_BLOCKS = 8


class EdgeProduct(Weight):
    """A subclass gives `edge_log(graph, u, v)`, which must not depend on the other edges."""

    traits = Traits(can_be_zero=True, depends_on="pairs")

    def before_edit(self, graph: State, edit: Edit) -> float:
        return 1.0 * self.net_log(graph, edit)

    def net_log(self, graph: State, edit: Edit) -> float:
        total: float = 0  # so that whole numbers stay whole, which is faster
        for k in range(edit.n_removed()):
            u, v = edit.removed(k)
            total -= self.edge_log(graph, u, v)
        for k in range(edit.n_added()):
            u, v = edit.added(k)
            total += self.edge_log(graph, u, v)
        return total

    def edge_log(self, graph: State, u: int, v: int) -> float:
        raise NotImplementedError


class ClassTable(EdgeProduct):
    """Each node has a row of the table as a first end, and a column as a second end."""

    row_of: Array
    column_of: Array
    logs: Array

    def edge_log(self, graph: State, u: int, v: int) -> float:
        return self.logs[at(self.row_of[at(u)]), at(self.column_of[at(v)])]

    def batch_log_weights(self, batch: Batch) -> Array:
        u, v = batch.edges.T
        return batch.total(self.logs[self.row_of[u], self.column_of[v]])

    def bars_few(self, space: Space) -> bool:
        zero = self.logs == -np.inf
        targets = np.bincount(self.column_of[space.first_target :], minlength=zero.shape[1])
        barred = (zero @ targets)[self.row_of[: space.n_sources]]
        is_sparse = 2 * barred.max(initial=0) <= targets.sum()
        return is_sparse or len(np.unique(np.packbits(zero, axis=1), axis=0)) <= _FEW_BLOCKS

    def for_chain(self, setting: Setting) -> Weight:
        return ClassTable(self.row_of, self.column_of, setting.softened(self.logs))


def logs_of(values: Any, name: str) -> Array:
    with np.errstate(divide="ignore"):
        return np.log(non_negative(values, name))


def _check_table(logs: Array, setting: Setting, name: str, *, diagonal: bool = True) -> Forbids:
    if not setting.space.oriented and not np.allclose(logs, logs.T, rtol=0, atol=1e-12):
        raise ValueError(f"{name} must be symmetric, because the edges have no direction")
    zero = logs == -np.inf
    count = zero.sum() - (0 if diagonal else zero.trace())
    return Forbids.EDGES if count else Forbids.NOTHING


class Blocks(Weight):
    r"""A factor for each edge that the blocks of its two nodes decide.

    Parameters
    ----------
    blocks : sequence, dict, Series or str
        A label for each node, in order or by name. A text is a key of `node_data` if there is one,
        and else a letter for each node.
    propensities : array_like, DataFrame or function
        The factor for each two labels; a zero forbids such edges. Whole numbers index a square
        matrix, and other labels take its rows in sorted order. A data frame is joined by label.

    See Also
    --------
    Pairs, SBM, moves.BlockSwap

    Notes
    -----
    With the block b of each node, and the `propensities` ω,

    .. math::

        W = \prod_{(u, v) \in E} \omega_{b_u b_v}.

    An edge costs O(1) to evaluate.

    Examples
    --------
    >>> import graphens as ge
    >>> ge.weights.Blocks("aab", [[1, 0], [0, 1]]).log_weight([(0, 1), (1, 2)])
    -inf
    """

    traits = Traits(can_be_zero=True, depends_on="pairs")
    guides_search = True

    def __init__(self, blocks: PerNode, propensities: MatrixLike | Callable[..., float]) -> None:
        self._unjoined: NodeValues | tuple[str, Any] | None = None
        if isinstance(blocks, str):
            self._unjoined = blocks, propensities
            return
        kept = NodeValues.of(blocks, "blocks")
        self._table = _block_table(kept.values, propensities)
        if kept.keys is not None:
            self._unjoined = kept._replace(values=self._table.row_of)

    def joined_to(self, order: NodeOrder) -> Blocks:
        if self._unjoined is None:
            return self
        bound = copy.copy(self)
        bound._unjoined = None
        if isinstance(self._unjoined, NodeValues):
            block_of = order(self._unjoined, "blocks")
            bound._table = ClassTable(block_of, block_of, self._table.logs)
        else:
            text, propensities = self._unjoined
            is_key = text in order.node_data or (
                order.node_data and len(text) != len(order.names or ())
            )
            labels = order.labels(text, "blocks") if is_key else list(text)
            bound._table = _block_table(labels, propensities)
        return bound

    def _check_size(self, n: int) -> None:
        if len(self._table.row_of) != n:
            raise ValueError(
                f"blocks must have a label for each of {n} nodes, not {len(self._table.row_of)}"
            )

    def check_setting(self, setting: Setting) -> Forbids:
        bound = self.joined_to(NodeOrder(setting.nodes))
        bound._check_size(setting.space.n)
        return _check_table(bound._table.logs, setting, "propensities")

    def batch_log_weights(self, batch: Batch) -> Array:
        bound = self.joined_to(NodeOrder(batch.template))
        bound._check_size(batch.template.n)
        return bound._table.batch_log_weights(batch)

    def for_chain(self, setting: Setting) -> Weight:
        return self.joined_to(NodeOrder(setting.nodes))._table.for_chain(setting)

    def in_words(self) -> str:
        return "a given factor for each edge that depends on the blocks of its two nodes"


def _block_table(blocks: Any, propensities: Any) -> ClassTable:
    labels, block_of = classes_of(blocks, "blocks")
    if callable(propensities):
        require_memory(16 * len(labels) ** 2, f"a table for {len(labels)} blocks")
        calls = ({"r": r, "s": s} for r in labels for s in labels)
        values = [log_of_call(propensities, "propensities", call, False) for call in calls]
        logs = np.reshape(values, (len(labels), len(labels)))
    else:
        matrix = between_blocks(propensities, labels, "propensities")
        logs = rows_for_labels(logs_of(matrix, "propensities"), labels, "propensities")
    return ClassTable(block_of, block_of, logs)


def rows_for_labels(matrix: Array, labels: list[Any], name: str) -> Array:
    """The part of a block matrix that these sorted labels use."""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"{name} must be a square matrix, not of shape {matrix.shape}")
    if all(type(label) is int and 0 <= label < len(matrix) for label in labels):
        return np.ascontiguousarray(matrix[np.ix_(labels, labels)])
    if len(labels) != len(matrix):
        raise ValueError(
            f"{name} has {len(matrix)} rows, but there are {len(labels)} blocks; "
            "give a row for each label, in sorted order"
        )
    return matrix


class Pairs(Weight):
    r"""A factor for each edge that is given for its pair of nodes. A zero forbids that pair.

    Parameters
    ----------
    weights : array_like, DataFrame or dict
        An n by n matrix, or rows by columns for a bipartite ensemble. For large graphs, a dict {(u,
        v): weight}, in which a missing pair has weight 1. A data frame is joined to the nodes by
        name, and so is a dict unless it holds only numbers of nodes.

    See Also
    --------
    Blocks, observables.PairSum

    Notes
    -----
    .. math::

        W = \prod_{(u, v) \in E} w_{uv}.

    An edge costs O(1) to evaluate from a matrix, and O(log k) from a dict of k pairs.

    Examples
    --------
    >>> import graphens as ge
    >>> ge.weights.Pairs({(0, 1): 0}).log_weight([(1, 0)])
    -inf
    """

    traits = Traits(can_be_zero=True, depends_on="pairs")
    guides_search = True

    def __init__(self, weights: MatrixLike) -> None:
        self._pairs: Array | None = None
        self._ends: list[Any] | None = None  # of the pairs, until they are joined
        self._frame = as_frame(weights)
        if isinstance(weights, Mapping):
            if not all(isinstance(pair, tuple) and len(pair) == 2 for pair in weights):
                raise ValueError("each key of weights must be a pair of nodes (u, v)")
            self._ends = [end for pair in weights for end in pair]
            weights = list(weights.values())
        elif hasattr(weights, "toarray"):
            require_memory(24 * np.prod(weights.shape, dtype=float), "a dense matrix of weights")
            weights = weights.toarray()
        self._logs = logs_of(weights, "weights")

    def joined_to(self, order: NodeOrder) -> Pairs:
        if self._ends is None and self._frame is None:
            return self
        bound = copy.copy(self)
        bound._ends = bound._frame = None
        if self._ends is None:
            bound._logs = logs_of(order.pairs(self._frame, "weights"), "weights")
        else:
            bound._pairs = _numbers_of(self._ends, order.names)
        return bound

    def _table(self, n: int, directed: bool, bipartite: int | None) -> Weight:
        if self._pairs is not None:
            if self._pairs.max(initial=-1) >= n:
                raise ValueError(f"weights names node {self._pairs.max()}, but n is only {n}")
            return _listed(pair_keys(self._pairs.reshape(-1, 2), directed), self._logs)
        nodes = np.arange(n)
        if self._logs.shape == (n, n):
            return ClassTable(nodes, nodes, self._logs)
        if bipartite is not None and self._logs.shape == (bipartite, n - bipartite):
            return ClassTable(nodes, nodes - bipartite, self._logs)
        raise ValueError(f"weights must have a row and a column for each of the {n} nodes")

    def check_setting(self, setting: Setting) -> Forbids:
        space, bound = setting.space, self.joined_to(NodeOrder(setting.nodes))
        bound._table(space.n, space.directed, space.bipartite)
        if bound._pairs is not None:
            return Forbids.EDGES if (self._logs == -np.inf).any() else Forbids.NOTHING
        diagonal = space.loops or space.bipartite is not None
        return _check_table(bound._logs, setting, "weights", diagonal=diagonal)

    def batch_log_weights(self, batch: Batch) -> Array:
        graph, bound = batch.template, self.joined_to(NodeOrder(batch.template))
        return bound._table(graph.n, graph.directed, graph.bipartite).batch_log_weights(batch)

    def for_chain(self, setting: Setting) -> Weight | None:
        space, bound = setting.space, self.joined_to(NodeOrder(setting.nodes))
        return bound._table(space.n, space.directed, space.bipartite).for_chain(setting)

    def in_words(self) -> str:
        return "a given factor for each pair of nodes that is joined"


def _numbers_of(ends: list[Any], names: Names | None) -> Array:
    """Ends that can all be numbers of nodes are; others are names."""
    if isinstance(names, tuple):
        number = {name: i for i, name in enumerate(names)}
        found = [number.get(end) for end in ends]
        if not all(isinstance(end, numbers.Real) and 0 <= float(end) < len(names) for end in ends):
            if unknown := list(dict.fromkeys(end for end in ends if end not in number)):
                raise ValueError(f"weights names {some(unknown)}, which the graph lacks")
            return np.array(found, np.int64)
        if None not in found and found != ends:
            warn(
                "the pairs in weights were taken as numbers of nodes, though they could be names; "
                "pass a labelled data frame to join them by name, or a matrix"
            )
    if any(isinstance(end, str) for end in ends):
        raise ValueError("weights names nodes, but these have no names; use .like(graph)")
    return whole_numbers(ends, "the nodes in weights").astype(np.int64)


def _listed(keys: Array, logs: Array) -> Weight:
    distinct, first, place = np.unique(keys, return_index=True, return_inverse=True)
    if (logs[first][place] != logs).any():
        raise ValueError("weights gives (u, v) and (v, u) two values, but edges have no direction")
    return _ListedPairs(np.append(distinct, 2**63 - 1), np.append(logs[first], 0.0))


class _ListedPairs(EdgeProduct):
    keys: Array  # sorted, and closed by one that is larger than any pair's
    logs: Array

    def edge_log(self, graph: State, u: int, v: int) -> float:
        key = pair_key(u, v, graph.directed)
        low, high = 0, len(self.keys) - 1
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if self.keys[middle] < key else (low, middle)
        return self.logs[low] if self.keys[low] == key else 0.0

    def batch_log_weights(self, batch: Batch) -> Array:
        keys = pair_keys(batch.edges, batch.template.directed)
        places = np.searchsorted(self.keys, keys)
        return batch.total(np.where(self.keys[places] == keys, self.logs[places], 0.0))

    def bars_few(self, space: Space) -> bool:
        ends = np.concatenate(np.divmod(self.keys[self.logs == -np.inf], 2**32))
        return 2 * np.bincount(ends).max(initial=0) <= min(
            space.n_sources, space.n - space.first_target
        )

    def for_chain(self, setting: Setting) -> Weight:
        return _ListedPairs(self.keys, setting.softened(self.logs))
