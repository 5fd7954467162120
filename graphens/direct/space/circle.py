"""Independent edges on a circle, with the probability 1 / (1 + z^beta) at z = distance × r_u × r_v.

Nodes lie in layers of like r, each in the order of the circle. For every two layers, each node of
the smaller walks away from itself through the other. The probability at the layer's least r bounds
that of all nodes further on, so the walk skips under it, and thins what it lands on.
"""

from typing import NamedTuple

import numpy as np

from graphens.arguments import Array, require_edges
from graphens.compiler.intrinsics import (
    at,
    count_bits,
    float_bits,
    lesser,
    lowest_bit,
    prefetch,
    unlikely,
    wide,
)
from graphens.compiler.jit import inline, kernel, rare
from graphens.compiler.reference import reference
from graphens.rng.generator import Rng, new_rng, uniform

# The leading bits of z, as a float, pick one of 16 bins in each factor of 2.
_SHIFT = 48
_BINS = (0x7FF << 52 - _SHIFT) + 1  # the last is infinity
# The table's columns: bounds on the probability in a bin, and the mean skip under the upper one.
_UPPER, _LOWER, _SKIP = range(3)
_POSITION, _R = range(2)
# A walk has its node, the place that it will look at, how many are left from there on, the bin
# whose bound it has skipped under, and the place that it has just met.
_NODE, _PLACE, _LEFT, _BIN, _MET = range(5)
_WALKS = 62  # one bit of a word for each
_ROOT_HALF, _LOG_2 = float_bits(0.5**0.5), float(np.log(2))
_TINY = 1e-300  # so that an infinite mean gives an infinite skip, and never NaN


class Layout(NamedTuple):
    points: Array  # layer after layer
    nodes: Array  # their numbers in the graph
    starts: Array  # of the layers
    least: Array  # each one's r
    table: Array
    beta: float
    drawn: Array  # a uniform number for each walk
    waits: Array  # and an exponential one
    edges: Array
    found: Array  # how many there are, even if they do not fit


def fermi(logs: Array, beta: float) -> Array:
    """The probability at z = exp(`logs`). At infinite beta it is a step, with 1/2 on its edge."""
    with np.errstate(over="ignore"):
        return 1 / (1 + np.exp(min(beta, 1e300) * logs))


class Circle:
    """Its length is 1."""

    def __init__(self, r: Array, beta: float) -> None:
        self._r, self._beta = r, beta
        octaves = np.frexp(r / r.min(initial=np.inf))[1].astype(np.int16)
        self._nodes = np.argsort(octaves, kind="stable").astype(np.int32)
        self._starts = np.unique(np.cumsum(np.bincount(octaves, minlength=1)))
        self._least = np.minimum.reduceat(r[self._nodes], self._starts[:-1])
        with np.errstate(divide="ignore", over="ignore"):
            logs = np.log((np.arange(_BINS) << _SHIFT).view(np.float64))
            upper = fermi(logs - 1e-15, beta)  # a step's edge belongs to the side above it
            self._table = np.column_stack(
                [upper, np.append(upper[1:], 0), 1 / abs(np.log1p(-upper))]
            )
        self._table[:-1, _LOWER] = fermi(logs[1:] + 1e-15, beta)

    def edges(self, positions: Array, expected: float, seed: np.random.SeedSequence) -> Array:
        """For positions from 0 to 1."""
        nodes = self._nodes.copy()
        for start, stop in zip(self._starts, self._starts[1:]):
            layer = nodes[start:stop]
            layer[:] = layer[np.argsort(positions[layer])]
        points = np.column_stack([positions[nodes], self._r[nodes]])
        layout = points, nodes, self._starts, self._least, self._table, self._beta
        room = int(1.02 * expected + 6 * expected**0.5) + 16
        while True:  # each round has the same seed: a new one would favour graphs that fit
            require_edges(room, "this hyperbolic graph")
            edges, found = np.empty((room, 2), np.int32), np.zeros(1, np.int64)
            walks, (drawn, waits) = np.empty((_WALKS, 5), np.int64), np.empty((2, _WALKS))
            _join(Layout(*layout, drawn, waits, edges, found), walks, new_rng(seed))
            if (m := found[0]) <= room:
                return edges[:m] if 2 * m > room else edges[:m].copy()
            room += room // 2


@inline
def log(x: float) -> float:
    """To rounding, for a normal float. Unlike a call of the C library, it works on vectors."""
    bits = float_bits(x) - _ROOT_HALF
    mantissa = (bits & 2**52 - 1) + (_ROOT_HALF & 2**52 - 1)
    y = (mantissa + 2**52) * 2.0**-53 if mantissa < 2**52 else mantissa * 2.0**-52
    s = (y - 1) / (y + 1)
    series = 0.0
    for k in range(10):
        series = series * (s * s) + 2 / (19 - 2 * k)
    return (bits >> 52) * _LOG_2 + s * series


@inline
def _first_from(points: Array, start: int, stop: int, u: int) -> int:
    """The first node at u's position or beyond, in about the logarithm of the way there."""
    step, position = 1, points[at(u), _POSITION]
    while start + step <= stop and points[at(start + step - 1), _POSITION] < position:
        start, step = start + step, 2 * step
    while step > 1:
        step >>= 1
        if start + step <= stop and points[at(start + step - 1), _POSITION] < position:
            start += step
    return start


@inline
def _step(layout: Layout, b: int, direction: int, walks: Array, size: int, rng: Rng) -> int:
    """One for each of `size` walks through layer b. Returns how many go on, which come first.

    A single walk would wait for memory. Outcomes are gathered as bits and acted on afterwards,
    since on many machines no read overtakes a write to a place that is not yet known.
    """
    points, table, drawn, waits = layout.points, layout.table, layout.drawn, layout.waits
    start, stop, least = layout.starts[b], layout.starts[b + 1], layout.least[b]
    for i in range(size):
        drawn[i], waits[i] = uniform(rng), 1 - uniform(rng)
    for i in range(size):
        waits[i] = _TINY - log(waits[i])
    joined = going = 0
    for i in range(size):
        u, place, left = at(walks[i, _NODE]), walks[i, _PLACE], walks[i, _LEFT]
        has_wrapped = (place < start) | (place >= stop)
        v = at(place - has_wrapped * direction * (stop - start))
        gap = abs(points[v, _POSITION] - points[u, _POSITION])
        is_nearest = (gap > 0.5) == has_wrapped  # both ends see the same gap, to the last bit
        scaled = min(gap, 1 - gap) * points[u, _R]
        z, x = scaled * points[v, _R], drawn[i] * table[at(walks[i, _BIN]), _UPPER]
        own, common = at(float_bits(z) >> _SHIFT), float_bits(scaled * least) >> _SHIFT
        is_edge = x < table[own, _LOWER]
        if unlikely(is_edge != (x < table[own, _UPPER])):
            is_edge = x < 1 / (1 + z**layout.beta)
        passed = 1 + int(min(waits[i] * table[at(common), _SKIP], left))
        walks[i, _PLACE], walks[i, _LEFT] = place + direction * passed, left - passed
        walks[i, _BIN], walks[i, _MET] = common, v
        joined |= wide(is_nearest & is_edge) << i
        going |= wide(is_nearest & (passed < left)) << i
        prefetch(points, 2 * walks[i, _PLACE])

    m, size = layout.found[0], count_bits(going)
    layout.found[0] += count_bits(joined)
    for row in range(m, lesser(layout.found[0], len(layout.edges))):
        j, joined = at(lowest_bit(joined)), joined & joined - 1
        layout.edges[at(row), 0] = layout.nodes[at(walks[j, _NODE])]
        layout.edges[at(row), 1] = layout.nodes[at(walks[j, _MET])]
    for k in range(size):
        j, going = at(lowest_bit(going)), going & going - 1
        for column in range(_MET):
            walks[k, column] = walks[j, column]
    return size


@rare
def _join_layers(layout: Layout, a: int, b: int, walks: Array, rng: Rng) -> None:
    """Within a layer, a pair is met by the node that has the other ahead of it."""
    start, stop, end = layout.starts[b], layout.starts[b + 1], layout.starts[a + 1]
    others = stop - start - (a == b)
    for back in range((1 + (a != b)) * (others > 0)):
        u, ahead, size = layout.starts[a], start, 0
        while (size or u < end) and layout.found[0] <= len(layout.edges):
            while size < _WALKS and u < end:
                ahead = u + 1 if a == b else _first_from(layout.points, ahead, stop, u)
                walks[size, _NODE], walks[size, _PLACE] = u, ahead - back
                walks[size, _LEFT], walks[size, _BIN] = others, 0
                u, size = u + 1, size + 1
            size = _step(layout, b, 1 - 2 * back, walks, size, rng)


@kernel
def _join(layout: Layout, walks: Array, rng: Rng) -> None:
    """It stops when the edges do not fit."""
    starts = layout.starts
    for a in range(len(layout.least)):
        for b in range(len(layout.least)):
            excess = starts[b + 1] - starts[b] - (starts[a + 1] - starts[a])
            if excess > 0 or (excess == 0 and a <= b):
                _join_layers(reference(layout), a, b, walks, reference(rng))
