"""Making a graph connected without changing its degrees."""

import numpy as np

from graphens.arguments import Array
from graphens.compiler.jit import kernel
from graphens.observables.connectivity import root_of, unite


@kernel
def _spanning_forest(edges: Array, links: Array, roots: Array, spare: Array) -> None:
    for e in range(len(edges)):
        spare[e] = not unite(links, int(edges[e, 0]), int(edges[e, 1]))
    for e in range(len(edges)):
        roots[e] = root_of(links, int(edges[e, 0]))


def joined(n: int, edges: Array, pinned: int) -> Array:
    """Swap edges that lie on cycles into other components, for as long as there are any."""
    edges = edges.copy()
    roots, spare = np.zeros(len(edges), np.int64), np.zeros(len(edges), bool)
    _spanning_forest(edges, np.full(n, -1, np.int64), roots, spare)
    # Within a component: edges of its tree, then its loops, then its other spare edges.
    kinds = spare * (2 - (edges[:, 0] == edges[:, 1]))
    rows = pinned + np.lexsort((kinds[pinned:], roots[pinned:]))
    parts = np.split(rows, np.flatnonzero(np.diff(roots[rows])) + 1)
    parts.sort(key=lambda part: -spare[part].sum())
    pool = parts[0][spare[parts[0]]].tolist()
    for part in parts[1:]:
        if not pool:
            break
        mine, theirs = pool.pop(), part[0]
        edges[[mine, theirs], 1] = edges[[theirs, mine], 1]
        pool += part[spare[part]].tolist()
    return edges
