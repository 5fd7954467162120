"""Laws of graphs whose pairs of nodes are independent, by brute force."""

import itertools
import math
from collections import Counter

from scipy import stats

from tests import laws

DRAWS = 10_000


def bernoulli(pairs, p):
    """`p(u, v)` is the chance of an edge."""
    return independent(pairs, lambda u, v, k: p(u, v) if k else 1 - p(u, v), 1)


def geometric(mean, k):
    return mean**k / (1 + mean) ** (k + 1)


def poisson(mean, k):
    return math.exp(-mean) * mean**k / math.factorial(k)


def independent(pairs, mass, most):
    """`mass(u, v, k)` is the chance of k edges. Graphs with over `most` on a pair count as None."""
    law = {}
    for copies in itertools.product(range(most + 1), repeat=len(pairs)):
        edges = tuple(pair for pair, k in zip(pairs, copies) for _ in range(k))
        law[edges] = math.prod(mass(*pair, k) for pair, k in zip(pairs, copies))
    if most > 1:
        law[None] = 1 - sum(law.values())
    return {edges: chance for edges, chance in law.items() if chance > 0}


def assert_draws(model, law, draws=DRAWS):
    keys = map(laws.key, model.samples(draws, seed=1))
    if None in law:
        keys = (key if key in law else None for key in keys)
    assert math.isclose(sum(law.values()), 1)
    assert laws.p_value(keys, law) > laws.LEVEL


def assert_same_law(ours, theirs):
    """Two samples of outcomes, by Pearson's test with the rare outcomes pooled."""
    ours, theirs = Counter(ours), Counter(theirs)
    common = [key for key, count in (ours + theirs).items() if count >= 30]
    table = [[counts[key] for key in common] for counts in (ours, theirs)]
    rare = [counts.total() - sum(row) for counts, row in zip((ours, theirs), table)]
    assert len(common) > 1
    if sum(rare):
        table = [[*row, rest] for row, rest in zip(table, rare)]
    assert stats.chi2_contingency(table).pvalue > laws.LEVEL
