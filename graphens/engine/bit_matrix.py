"""Which pairs are joined, as one bit for each: for graphs that are small or dense."""

from typing import NamedTuple

import numpy as np

from graphens.arguments import Array
from graphens.compiler.intrinsics import at, greater, lesser, prefetch
from graphens.compiler.jit import inline
from graphens.engine.pair_index import pair_index


@pair_index
class BitMatrix(NamedTuple):
    """Has the methods of `EdgeSet`, for graphs without multi-edges."""

    words: Array
    n: int

    def copies(self, u: int, v: int, directed: bool, multi: bool) -> int:
        bit = _number(u, v, self.n, directed)
        return self.words[at(bit >> 6)] >> (bit & 63) & 1

    def add(self, u: int, v: int, directed: bool, multi: bool) -> bool:
        bit = _number(u, v, self.n, directed)
        self.words[at(bit >> 6)] ^= np.int64(1) << (bit & 63)
        return True

    def remove(self, u: int, v: int, directed: bool, multi: bool) -> bool:
        return self.add(u, v, directed, multi)

    def fetch(self, u: int, v: int, directed: bool) -> None:
        prefetch(self.words, _number(u, v, self.n, directed) >> 6)


def new_bit_matrix(rows: int, n: int) -> BitMatrix:
    return BitMatrix(np.zeros(rows * n // 64 + 1, np.int64), n)


@inline
def _number(u: int, v: int, n: int, directed: bool) -> int:
    return u * n + v if directed else lesser(u, v) * n + greater(u, v)
