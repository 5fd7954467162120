"""Going through the common neighbours of two nodes of a chain, a vector of them at a time."""

from graphens.compiler.intrinsics import at, lesser
from graphens.compiler.jit import inline
from graphens.compiler.vectors import LANES, matches_any
from graphens.engine.indexes.neighbors import SIZE, START
from graphens.engine.state import State

_LONG_LIST = 64  # beyond so many neighbours, looking a pair up is faster than comparing lists


@inline
def maybe_common(graph: State, few: int, many: int, done: int) -> int:
    """A bit for each of the next `LANES` neighbours of `few` that may be one of `many` too."""
    lists, pool = graph.adjacency.lists, graph.adjacency.pool
    start, first, count = lists[at(few), START], lists[at(many), START], lists[at(many), SIZE]
    bits = -1 if count > _LONG_LIST else 0
    for seen in range(0, 0 if bits else count, LANES // 2):
        bits |= matches_any(pool, start + done, first + seen, count - seen)
    return bits & (1 << lesser(lists[at(few), SIZE] - done, LANES)) - 1
