"""Counting the neighbours that pairs of one side share, draw after draw, in compiled code."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from graphens.analysis.accumulator import Accumulator
from graphens.analysis.chain_job import Plan
from graphens.arguments import Array
from graphens.compiler.intrinsics import at
from graphens.compiler.jit import helper, kernel
from graphens.control import Saved
from graphens.graph.batch import Batch, batch_size
from graphens.observables.snapshot import counting_sort

# The columns of the counts, which have a row for each pair.
SUM, AT_LEAST, AT_MOST = range(3)


class Pairs(NamedTuple):
    """Those of the node in place u of its side are with `seconds[starts[u]:starts[u + 1]]`."""

    side: int
    others: int  # the size of the other side
    places: Array  # of each node of the draws, within its side in the data
    starts: Array
    seconds: Array
    observed: Array


@helper
def _table(pairs: Pairs, edges: Array) -> tuple[Array, Array, Array, Array]:
    """Each row's columns, and each column's rows in rising order. Repeats are dropped."""
    size, rows, columns = len(pairs.starts) - 1, edges[:, 0].copy(), edges[:, 1].copy()
    for e in range(len(edges)):
        rows[e] = pairs.places[at(edges[e, pairs.side])]
        columns[e] = pairs.places[at(edges[e, 1 - pairs.side])]
    starts, columns = counting_sort(rows, columns, size)
    seen_from, first, kept = np.zeros(pairs.others, np.int64), 0, 0
    for u in range(size):
        for i in range(first, starts[u + 1]):
            w = columns[at(i)]
            rows[at(kept)], columns[at(kept)] = u, w
            kept += int(seen_from[at(w)] != u + 1)
            seen_from[at(w)] = u + 1
        first, starts[u + 1] = starts[u + 1], kept
    column_starts, members = counting_sort(columns[:kept], rows[:kept], pairs.others)
    return starts, columns[:kept], column_starts, members


@helper
def _scale(column_starts: Array) -> float:
    """Rows of degrees a and b would share about a b times this, in a sparse table."""
    wedges = 0.0
    for w in range(len(column_starts) - 2):
        degree = float(column_starts[w + 1] - column_starts[w])
        wedges += degree * (degree - 1)
    return wedges / max(column_starts[len(column_starts) - 1], 1) ** 2


@helper
def _deviance(shared: int, expected: float) -> float:
    """Of a Poisson count; negative below its mean. Unlike z it lets no rare pair drown the rest."""
    size = (shared * math.log(shared / expected) if shared else 0.0) - shared + expected
    return size if shared > expected else -size


@kernel
def deviances(pairs: Pairs, edges: Array) -> Array:
    """Of each pair, where `edges` are the data's."""
    starts, _, column_starts, _ = _table(pairs, edges)
    scale, found = _scale(column_starts), np.zeros(len(pairs.seconds))
    for u in range(len(pairs.starts) - 1):
        for i in range(pairs.starts[u], pairs.starts[u + 1]):
            v = pairs.seconds[i]
            expected = scale * (starts[u + 1] - starts[u]) * (starts[v + 1] - starts[v])
            found[i] = _deviance(pairs.observed[i], expected)
    return found


@kernel
def _accumulate(pairs: Pairs, edges: Array, offsets: Array, counts: Array) -> Array:
    """Add to `counts`. For each graph, return Σ shared², and the largest and least deviance.

    The least is of the listed pairs. Neither lies on the other side of 0.
    """
    size, found = len(pairs.starts) - 1, np.zeros((len(offsets) - 1, 3))
    shared, reached = np.zeros(size, np.int32), np.zeros(size + 1, np.int32)
    for g in range(len(found)):
        starts, columns, column_starts, members = _table(pairs, edges[offsets[g] : offsets[g + 1]])
        scale, later, squares, top = _scale(column_starts), column_starts.copy(), 0.0, 0.0
        bottom = 0.0
        for u in range(size):
            count, own = 0, scale * (starts[u + 1] - starts[u])
            for i in range(starts[u], starts[u + 1]):
                w = columns[at(i)]
                later[at(w)] += 1  # past u itself
                for j in range(later[at(w)], column_starts[at(w + 1)]):
                    reached[at(count)] = v = members[at(j)]
                    count += int(shared[at(v)] == 0)
                    shared[at(v)] += 1
            for i in range(pairs.starts[u], pairs.starts[u + 1]):
                v = pairs.seconds[at(i)]
                value, expected = shared[at(v)], own * (starts[at(v + 1)] - starts[at(v)])
                if (expected - value) * abs(expected - value) > -bottom * expected:  # as below
                    bottom = min(bottom, _deviance(value, expected))
                counts[at(i), SUM] += value
                counts[at(i), AT_LEAST] += value >= pairs.observed[at(i)]
                counts[at(i), AT_MOST] += value <= pairs.observed[at(i)]
            for k in range(count):
                v = reached[at(k)]
                value, shared[at(v)] = shared[at(v)], 0
                squares += float(value) * value
                expected = own * (starts[at(v + 1)] - starts[at(v)])
                if (value - expected) ** 2 > 2 * top * expected:  # a bound, which saves the log
                    top = max(top, _deviance(value, expected))
        found[g, 0], found[g, 1], found[g, 2] = squares, top, bottom
    return found


class PairAccumulator(Accumulator):
    """It takes graphs. As a `Accumulator` it follows Σ shared², by which the chains are judged."""

    def __init__(self, pairs: Pairs, draws: int, chunk: int) -> None:
        super().__init__(draws, math.nan, None, chunk)
        self._pairs, self.largest, self.least = pairs, np.zeros(0), np.zeros(0)
        self.by_pair = np.zeros((len(pairs.seconds), 3), np.int64)

    def add(self, values: Any) -> None:
        found = _accumulate(self._pairs, values.edges, values.offsets, self.by_pair)
        self.largest = np.append(self.largest, found[:, 1])
        self.least = np.append(self.least, found[:, 2])
        super().add(found[:, 0])

    def saved(self) -> Saved:
        by_pair = self.by_pair.astype(np.min_scalar_type(self.by_pair.max(initial=0)))
        extremes = {"largest": self.largest, "least": self.least}
        return {**super().saved(), "by pair": by_pair, **extremes}

    def restore(self, saved: Saved) -> None:
        super().restore(saved)
        self.by_pair[:], self.largest = saved["by pair"], saved["largest"]
        self.least = saved.get("least", np.zeros(0))  # earlier releases did not keep it


@dataclass(frozen=True)
class PairPlan(Plan):
    pairs: Pairs = field(kw_only=True)

    def accumulators(self, items: int = 1) -> list[Accumulator]:
        return [PairAccumulator(self.pairs, self.draws, batch_size(items))]

    def values(self, batch: Batch) -> list[Any]:
        return [batch]
