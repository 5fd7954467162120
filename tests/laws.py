"""Laws worked out by brute force, sharing no code with graphens, and tests of samples by them."""

import itertools
import math
from collections import Counter

import numpy as np
from scipy import stats

# A correct sampler fails a test once in a million seeds, or 5 standard errors out.
LEVEL = 1e-6
SIGMAS = 5


def key(graph):
    """A graph's edges as a sorted tuple."""
    pairs = graph.edges.tolist()
    return tuple(sorted(tuple(pair if graph.directed else sorted(pair)) for pair in pairs))


def node_pairs(n, directed=False, loops=False):
    if isinstance(n, tuple):
        return list(itertools.product(range(n[0]), range(n[0], sum(n))))
    pairs = itertools.product(range(n), repeat=2)
    return [(u, v) for u, v in pairs if (loops or u != v) and (directed or u <= v)]


def edge_lists(n, m, directed=False, loops=False, multi=False):
    choose = itertools.combinations_with_replacement if multi else itertools.combinations
    return choose(node_pairs(n, directed, loops), m)


def degrees_of(edges, n, directed=False):
    """The degrees, or (out-degrees, in-degrees)."""
    n = sum(n) if isinstance(n, tuple) else n
    out, into = ([sum(edge[side] == u for edge in edges) for u in range(n)] for side in (0, 1))
    return (tuple(out), tuple(into)) if directed else tuple(a + b for a, b in zip(out, into))


def stub_factor(edges, directed=False):
    ways = math.prod(math.factorial(copies) for copies in Counter(edges).values())
    return 1 / (ways * (1 if directed else 2 ** sum(u == v for u, v in edges)))


def normalized(weights):
    total = sum(weights.values())
    return {outcome: weight / total for outcome, weight in weights.items() if weight > 0}


def p_value(outcomes, law):
    """Pearson's test of independent outcomes against a dict of probabilities."""
    counts = Counter(outcomes)
    if not set(counts) <= set(law):
        return 0.0
    draws = counts.total()
    cells = [[0, 0.0]]
    for outcome in sorted(law, key=law.get):
        if cells[-1][1] >= 50:
            cells.append([0, 0.0])
        cells[-1][0] += counts[outcome]
        cells[-1][1] += draws * law[outcome]
    seen, expected = np.array(cells).T
    return stats.chi2.sf(((seen - expected) ** 2 / expected).sum(), max(len(cells) - 1, 1))


def assert_law(graphs, law):
    """`law` maps each graph's `key` to its probability. The graphs must be independent."""
    assert math.isclose(sum(law.values()), 1)
    keys = {}  # most graphs come many times, and sorting their edges is the slow part

    def known_key(graph):
        edges = graph.edges.tobytes()
        if edges not in keys:
            keys[edges] = key(graph)
        return keys[edges]

    assert p_value(map(known_key, graphs), law) > LEVEL


def assert_near(estimate, exact):
    """An estimate lies within its own error bars, which must not be wide enough to hide a bias."""
    assert np.all(abs(estimate.mean - np.asarray(exact)) <= SIGMAS * estimate.error + 1e-12)
    assert np.all(estimate.error <= 0.05 * estimate.std + 1e-12)
