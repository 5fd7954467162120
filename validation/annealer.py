"""Heavy graphs found without graphens, as lower bounds on ln Z.

Each graph is ten classes of equally many twins. Simulated annealing decides which classes are
joined, and matrix algebra counts the subgraphs of the whole graph at any size.
"""

import itertools
import math
from collections.abc import Mapping
from functools import cache

import networkx as nx
import numpy as np

from graphens.arguments import Array

CLASSES, DECAY = 10, 0.5
TRIADS = "021D 021U 021C 111D 111U 030T 030C 201 120D 120U 120C 210 300".split()  # noqa: SIM905
_ARCS = list(itertools.permutations(range(3), 2))


@cache
def _triad_names() -> Array:
    names = []
    for code in range(2 ** len(_ARCS)):
        triad = nx.empty_graph(3, nx.DiGraph)
        triad.add_edges_from(arc for bit, arc in enumerate(_ARCS) if code >> bit & 1)
        names.append(nx.triad_type(triad))
    return np.array(names)


@cache
def _triples(twins: int) -> tuple[Array, Array]:
    """Of classes; and for each, how many sets of three nodes it stands for."""
    classes = np.indices((CLASSES,) * 3).reshape(3, -1)
    a, b, c = classes
    return classes, twins * (twins - (b == a)) * (twins - (c == a) - (c == b)) / 6


def count(name: str, links: Array, twins: int, directed: bool) -> float:
    """A 1 on the diagonal of `links` joins the twins of that class to each other."""
    own = np.diag(links.diagonal())
    pairs = links * twins * (twins - np.eye(CLASSES))  # ordered pairs of nodes that are joined
    degrees = twins * links.sum(axis=1) - links.diagonal()
    if name == "edges":
        return float(pairs.sum() / (1 if directed else 2))
    if name in TRIADS:
        classes, sets = _triples(twins)
        codes = sum(links[classes[u], classes[v]] << bit for bit, (u, v) in enumerate(_ARCS))
        return float(np.bincount(codes, sets, 64)[_triad_names() == name].sum())
    if name == "two_stars":
        return float(twins * degrees @ (degrees - 1.0) / 2)
    partners = twins * links @ links - own @ links - links @ own
    if name == "triangles":
        return float((pairs * partners).sum() / 6)
    if name == "gwesp":
        worth = math.exp(DECAY) * (1 - (1 - math.exp(-DECAY)) ** partners.clip(min=0))
        return float((pairs * worth).sum() / (1 if directed else 2))
    assert name == "squares"
    return float((twins * (twins - np.eye(CLASSES)) * partners * (partners - 1.0)).sum() / 8)


def heaviest(couplings: Mapping[str, float], n: int, directed: bool, seed: int) -> float:
    """The largest ln w that it meets; at least 0, that of the empty graph."""
    rng, twins, best = np.random.default_rng(seed), n // CLASSES, 0.0

    def log_weight(links: Array) -> float:
        return sum(theta * count(name, links, twins, directed) for name, theta in couplings.items())

    for density in (0.3, 0.8):
        links = (rng.random((CLASSES, CLASSES)) < density).astype(int)
        links = links if directed else np.triu(links) | np.triu(links).T
        log = log_weight(links)
        for temperature in abs(couplings["edges"]) * twins**2 * np.geomspace(3, 0.01, 1200):
            a, b = rng.integers(CLASSES, size=2)
            other = links.copy()
            other[a, b] ^= 1
            if not directed:
                other[b, a] = other[a, b]
            if (new := log_weight(other)) - log > temperature * math.log(rng.random()):
                links, log, best = other, new, max(best, new)
    return best
