"""Passes over all edges. On a large graph they wait for memory, so they use little of it."""

import numpy as np

from graphens.arguments import Array
from graphens.compiler.intrinsics import (
    at,
    multiply_high,
    prefetch,
    unlikely,
    wide,
    wrap_multiply,
)
from graphens.compiler.jit import inline, kernel

# On fewer items NumPy is done before a kernel has compiled. Ctrl-C waits for this many at most.
_MANY = 10**7
_AHEAD = 32
_EDGES_PER_WORD = 4
_ODD = 0x9E3779B97F4A7C15 - 2**64


def count_nodes(ends: Array, n: int) -> Array:
    """How often each node occurs."""
    if len(ends) < _MANY:
        return np.bincount(ends, minlength=n)
    low, counts = np.zeros(n, np.uint8), np.zeros(n, np.int64)
    for start in range(0, len(ends), _MANY):
        _count(np.ascontiguousarray(ends[start : start + _MANY]), low, counts)
    counts += low
    return counts


@kernel
def _count(ends: Array, low: Array, carried: Array) -> None:
    for i in range(len(ends)):
        prefetch(low, ends[at(i + _AHEAD if i + _AHEAD < len(ends) else i)])
        count = wide(low[at(ends[i])]) + 1
        low[at(ends[i])] = count & 255
        if unlikely(count == 256):
            carried[at(ends[i])] += 256


def maybe_repeated(edges: Array, directed: bool) -> Array:
    """All rows whose pair of nodes occurs more than once, and some others."""
    if len(edges) < _MANY:
        return edges
    suspects = _known_rows(edges, directed, _new_filter(len(edges)), learns=True)
    of_suspects = _new_filter(8 * len(suspects))
    _known_rows(suspects, directed, of_suspects, learns=True)
    return _known_rows(edges, directed, of_suspects, learns=False)


def _new_filter(edges: int) -> Array:
    """A Bloom filter, in which a pair sets three bits of one word."""
    return np.zeros(edges // _EDGES_PER_WORD + 1, np.int64)


def _known_rows(edges: Array, directed: bool, words: Array, learns: bool) -> Array:
    found = [edges[:0]]
    for start in range(0, len(edges), _MANY):
        rows = np.ascontiguousarray(edges[start : start + _MANY])
        is_known = np.empty(len(rows), bool)
        _look_up(rows.reshape(-1), directed, words, learns, is_known)
        found.append(rows[np.flatnonzero(is_known)])
    return np.concatenate(found)


@inline
def _hash(ends: Array, row: int, directed: bool) -> int:
    u, v = wide(ends[at(2 * row)]), wide(ends[at(2 * row + 1)])
    key = u << 32 | v if directed else min(u, v) << 32 | max(u, v)
    return wrap_multiply(key, _ODD)


@inline
def _bit(code: int) -> int:
    return wrap_multiply(1, 1 << (code & 63))


@kernel
def _look_up(ends: Array, directed: bool, words: Array, learns: bool, is_known: Array) -> None:
    for row in range(len(is_known)):
        if learns and row + _AHEAD < len(is_known):
            prefetch(words, multiply_high(_hash(ends, row + _AHEAD, directed), len(words)))
        code = _hash(ends, row, directed)
        word = at(multiply_high(code, len(words)))
        bits = _bit(code >> 20) | _bit(code >> 26) | _bit(code >> 32)
        is_known[row] = words[word] & bits == bits
        if learns:
            words[word] |= bits
