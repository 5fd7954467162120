"""The laws of growing graphs, by following every history. Shares no code with graphens."""

import random
from collections import Counter

import pytest

from tests.laws import LEVEL, p_value

DRAWS = 20_000


def grown(n, step, start=(), first=1):
    """`step(edges, t)` yields the edges that can be added at time t, with their probabilities."""
    law = {tuple(start): 1.0}
    for t in range(first, n):
        later = Counter()
        for edges, before in law.items():
            for added, p in step(edges, t):
                later[tuple(sorted(edges + added))] += before * p
        law = later
    return {edges: p for edges, p in law.items() if p > 0}


def numbers(m, t):
    """How many edges node t wants, with the probabilities."""
    if isinstance(m, dict):
        return [(k, odds / sum(m.values())) for k, odds in m.items()]
    return [(m if isinstance(m, int) else m[t], 1)]


def attachment(m, weight, multi=False):
    """A step that draws node v by `weight(edges, v, t)`; `edges` has those of t so far too."""

    def draws(edges, t, left, added):
        if left == 0:
            yield added, 1
            return
        offered = [v for v in range(t) if multi or (t, v) not in added]
        forced = len(offered) == 1 or (not multi and len(offered) == left)
        weights = [1 if forced else weight(edges + added, v, t) for v in offered]
        assert min(weights) >= 0
        weights = weights if any(weights) else [1] * len(offered)
        for v, w in zip(offered, weights):
            if w > 0:
                for result, p in draws(edges, t, left - 1, (*added, (t, v))):
                    yield result, p * w / sum(weights)

    def step(edges, t):
        for k, share in numbers(m, t):
            for added, p in draws(edges, t, k if multi else min(k, t), ()):
                yield added, share * p

    return step


def degree(edges, v, t, own, since=0):
    """Among the edges sent by the nodes from `since` to t - 1."""
    return sum((b == v) + (own and a == v) for a, b in edges if since <= a < t)


def undirected(law):
    merged = Counter()
    for edges, p in law.items():
        merged[tuple(sorted(tuple(sorted(edge)) for edge in edges))] += p
    return dict(merged)


def igraph_outcomes(name, *arguments, draws=DRAWS, **options):
    """Sorted edge lists from one of igraph's generators, seeded."""
    igraph = pytest.importorskip("igraph")
    igraph.set_random_number_generator(random.Random(1))
    try:
        generate = getattr(igraph.Graph, name)
        return [tuple(sorted(generate(*arguments, **options).get_edgelist())) for _ in range(draws)]
    finally:
        igraph.set_random_number_generator(random)


def assert_igraph_follows(law, name, *arguments, **options):
    assert p_value(igraph_outcomes(name, *arguments, **options), law) > LEVEL
