"""What a pilot watches: a few slow statistics, then a sketch of the edges that any move changes.

They are no `observable`, because that would take a first sample a second longer to compile.
"""

import numpy as np

from graphens.arguments import Array
from graphens.compiler.interrupts import interruptible
from graphens.compiler.intrinsics import at, greater, wide
from graphens.compiler.jit import inline, kernel
from graphens.engine.recording import edge_fingerprint
from graphens.graph.batch import Batch
from graphens.graph.configuration import SIGN

# The statistics of `_probe`; and sums of random marks, whose pooled noise falls as 1/√SKETCH.
SCALARS, SKETCH = 5, 32
_WIDTH = SCALARS + SKETCH


def probes(batch: Batch) -> Array:
    """A row for each graph."""
    n, directed = batch.template.n, batch.template.directed
    table, outs = np.zeros((len(batch), _WIDTH)), np.zeros(n, np.int64)
    ins = np.zeros_like(outs) if directed else outs
    arguments = batch.edges.ravel(), batch.offsets, directed, outs, ins, table.ravel()
    interruptible(lambda: _probe_all(*arguments), n + len(batch.edges) / len(batch))
    for values in _variables(batch):
        rng = np.random.default_rng(0)
        marks = np.round(rng.normal(0, 2**14, values.shape[1])) * values
        table[:, SCALARS:] += np.add.reduceat(marks, np.arange(SKETCH) * len(marks.T) // SKETCH, 1)
    return table


def _variables(batch: Batch) -> list[Array]:
    """The spins and the signs that a chain has recorded, with a row for each graph."""
    signs = batch.edge_data.get(SIGN) if batch.template.m else None
    return [x.reshape(len(batch), -1) for x in (batch.spins, signs) if x is not None]


def order_parameters(batch: Batch) -> list[Array]:
    """Of spins and of signs: their sum, and how many pairs are alike."""
    found = []
    for values in _variables(batch):
        kinds = range(values.min(), int(values.max()) + 1)
        counts = np.array([(values == kind).sum(axis=1) for kind in kinds], float)
        found += [values.sum(axis=1, dtype=float), np.square(counts).sum(axis=0)]
    return found


@kernel
def _probe_all(
    ends: Array, offsets: Array, directed: bool, outs: Array, ins: Array, table: Array
) -> None:
    for i in range(len(offsets) - 1):
        _probe(ends, offsets[at(i)], offsets[at(i + 1)], directed, outs, ins, table, i * _WIDTH)


@inline
def _probe(
    ends: Array,
    start: int,
    stop: int,
    directed: bool,
    outs: Array,
    ins: Array,
    table: Array,
    row: int,
) -> None:
    """`outs` and `ins` count degrees, and are left at 0. Without direction they are one array."""
    for e in range(start, stop):
        outs[at(ends[at(2 * e)])] += 1
        ins[at(ends[at(2 * e + 1)])] += 1
    squares = products = 0.0
    top = loops = 0
    for e in range(start, stop):
        u, v = wide(ends[at(2 * e)]), wide(ends[at(2 * e + 1)])
        products += 1.0 * outs[at(u)] * ins[at(v)]
        loops += wide(u == v)
        mark = edge_fingerprint(u, v, directed)
        table[at(row + SCALARS + (mark & SKETCH - 1))] += (mark >> 8 & 0xFFFF) - 32767.5
    for u in range(len(outs)):
        q = outs[at(u)] + directed * ins[at(u)]
        squares, top = squares + 1.0 * q * q, greater(top, q)
        outs[at(u)] = ins[at(u)] = 0
    table[at(row)], table[at(row + 1)], table[at(row + 2)] = stop - start, squares, top
    table[at(row + 3)], table[at(row + 4)] = products, loops
