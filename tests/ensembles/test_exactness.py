"""Ensemble × space × weight: the law, the exact transition matrix, and the sampled frequencies."""

import itertools
import math

import numpy as np
import pytest

import graphens as ge
from graphens import weights
from tests import laws

MU, MAX_EDGES = 0.4, 3
SPACES = [
    (kind, loops, multi, labeling)
    for kind, loops, multi, labeling in itertools.product(
        ("undirected", "directed", "bipartite"), (False, True), (False, True), ("stub", "vertex")
    )
    if not (kind == "bipartite" and loops) and (loops or multi or labeling == "stub")
]
SIZES = {"undirected": 4, "directed": 3, "bipartite": (2, 3)}
DEGREES = {
    "undirected": (2, 2, 2, 1, 1),
    "directed": ((1, 2, 1, 1), (2, 1, 1, 1)),
    "bipartite": (2, 2, 1, 2, 2, 1),
}
DEGREE_SIZES = {"undirected": 5, "directed": 4, "bipartite": (3, 3)}


def skeleton(edges):
    return {frozenset(edge) for edge in edges if edge[0] != edge[1]}


def triangles(edges, n):
    pairs = skeleton(edges)
    triples = itertools.combinations(range(n), 3)
    return sum(all(frozenset(p) in pairs for p in itertools.combinations(t, 2)) for t in triples)


def is_connected(edges, n):
    reached = {0}
    for _ in range(n):
        reached |= {node for edge in edges if reached & set(edge) for node in edge}
    return len(reached) == n


def p(q):
    return math.factorial(q) / math.sqrt(q + 1)


def f(a, b):
    return 1 / (1 + abs(a - b)) + 0.1 * a * b


def degree_case(n, directed):
    if not directed:
        return p, lambda edges: math.prod(map(p, laws.degrees_of(edges, n)))

    def joint(q_in, q_out):
        return p(q_in) / (1 + q_out + q_in * q_out)

    return joint, lambda edges: math.prod(
        joint(i, o) for o, i in zip(*laws.degrees_of(edges, n, True))
    )


def capped_case(n, directed):
    weight = weights.Degree(p, q_min=1, q_max=3, direction="total")
    return weight, lambda edges: math.prod(p(q) * (1 <= q <= 3) for q in laws.degrees_of(edges, n))


def subgraph_case(n, directed):
    weight = weights.Triangles(0.8) * weights.TwoStars(-0.2)

    def reference(edges):
        stars = sum(math.comb(q, 2) for q in laws.degrees_of(edges, n))
        mutual = sum(u < v and (v, u) in edges for u, v in set(edges))
        return math.exp(0.8 * triangles(edges, n) - 0.2 * stars + 0.7 * mutual)

    return weight * weights.Reciprocity(0.7) if directed else weight, reference


def correlation_case(n, directed):
    def reference(edges):
        degrees = laws.degrees_of(edges, n, directed)
        out, into = degrees if directed else (degrees, degrees)
        return math.prod(f(out[u], into[v]) for u, v in edges)

    return weights.DegreeCorrelation(f), reference


def block_case(n, directed):
    table = [[2.0, 0.5], [3.0 if directed else 0.5, 1.0]]
    weight = weights.Blocks(np.arange(n) % 2, table)
    return weight, lambda edges: math.prod(table[u % 2][v % 2] for u, v in edges)


def connected_case(n, directed):
    return weights.Connected(), lambda edges: is_connected(edges, n)


CASES = {
    "none": lambda n, directed: (None, lambda edges: 1),
    "degree": degree_case,
    "capped": capped_case,
    "subgraphs": subgraph_case,
    "correlation": correlation_case,
    "blocks": block_case,
    "connected": connected_case,
}


def build(name, kind, loops, multi, labeling, case):
    """An ensemble, and its law by brute force."""
    directed = kind == "directed"
    size = (DEGREE_SIZES if name == "micro" else SIZES)[kind]
    n = sum(size) if kind == "bipartite" else size
    weight, reference = CASES[case](n, directed)
    options = {"loops": loops, "multi": multi, "labeling": labeling, "weight": weight}
    if name == "micro":
        degrees = DEGREES[kind]
        counts = [sum(degrees[0]) if directed else sum(degrees) // 2]
        if kind == "bipartite":
            ensemble = ge.Microcanonical.bipartite(degrees[:3], degrees[3:], **options)
        else:
            ensemble = ge.Microcanonical(*(degrees if directed else [degrees]), **options)
    elif name == "canonical":
        counts = [max(3, n - 1)]
        ensemble = ge.Canonical(size, counts[0], directed=directed, **options)
    else:
        counts = range(max(MAX_EDGES, n - 1) + 1)
        ensemble = ge.GrandCanonical(size, MU, directed=directed, max_edges=counts[-1], **options)

    terms = {}
    for m in counts:
        for edges in laws.edge_lists(size, m, directed, loops, multi):
            if name != "micro" or laws.degrees_of(edges, n, directed) == DEGREES[kind]:
                c = laws.stub_factor(edges, directed) if labeling == "stub" else 1
                terms[edges] = reference(edges) * c * math.exp(-MU * m * (name == "grand"))
    return ensemble, terms


@pytest.mark.parametrize("space", SPACES, ids=lambda space: "-".join(map(str, space)))
@pytest.mark.parametrize(
    "case",
    [
        pytest.param(case, marks=[pytest.mark.slow] * (case not in ("none", "degree")))
        for case in CASES
    ],
)
@pytest.mark.parametrize("name", ["micro", "canonical", "grand"])
def test_chain_has_the_stated_law(name, case, space):
    ensemble, terms = build(name, *space, case)
    law = laws.normalized(terms)

    exact = ge.enumerate_graphs(ensemble)
    assert dict(zip(map(laws.key, exact.graphs), exact.probabilities)) == pytest.approx(law)
    assert exact.log_z == pytest.approx(math.log(sum(terms.values())))

    chain = ge.transition_matrix(ensemble)
    assert chain.balance_error < 1e-12
    assert chain.matrix.sum(axis=1) == pytest.approx(1)
    assert chain.irreducible
    assert chain.period == 1

    thin = math.ceil(1 / chain.spectral_gap)
    how = {"draws": 20_000, "burn_in": 30 * thin, "thin": thin, "seed": 1, "workers": 1}
    if ensemble.planned_sampler is not ensemble.metropolis_sampler:
        assert ge.validate(ensemble, **how).p_value > laws.LEVEL
        ensemble.sampler = ensemble.metropolis_sampler
    assert ge.validate(ensemble, **how).p_value > laws.LEVEL
