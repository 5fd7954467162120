"""Thinning candidate edges by the dot products of their nodes' vectors."""

import numpy as np

from graphens.arguments import Array
from graphens.compiler.intrinsics import at
from graphens.compiler.jit import kernel

_ROUNDING = 1e-12


@kernel
def thin_by_dots(
    edges: Array, vectors: Array, norms: Array, rng: np.random.Generator, kept: Array
) -> bool:
    """Candidates came with probability min(1, |x| |y|). True if a product lay outside [0, 1]."""
    outside = False
    for e in range(len(edges)):
        u, v, dot = at(edges[e, 0]), at(edges[e, 1]), 0.0
        for k in range(vectors.shape[1]):
            dot += vectors[u, k] * vectors[v, k]
        kept[e] = rng.random() * min(norms[u] * norms[v], 1.0) < dot
        outside |= not -_ROUNDING <= dot <= 1 + _ROUNDING
    return outside
