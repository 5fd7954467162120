"""The ensembles and calls behind the stored chains and checkpoints. Public names only."""

import math

import numpy as np

import graphens as ge

W = ge.weights


def tail(q):
    return 4 / (q * (q + 1) * (q + 2))


class NoLongEdges(W.Weight):
    longest: int

    def change(self, graph, u, v):
        return -math.inf if abs(u - v) > self.longest else -0.3 * abs(u - v)

    def log_weight(self, graph):
        lengths = abs(np.diff(graph.edges))
        return -math.inf if (lengths > self.longest).any() else -0.3 * lengths.sum()


def ring(n, reach, directed=False):
    edges = [(u, (u + k) % n) for u in range(n) for k in range(1, reach + 1)]
    return ge.Graph(n, edges, directed=directed)


def flows(other):
    weights = 1.0 + np.arange(24) % (5 + other)
    return ge.Graph(12, ring(12, 2).edges, edge_data={"weight": weights})


def two_way(other):
    edges = ring(40, 2, directed=True).edges
    return ge.Graph(40, [*edges, *edges[other : 20 + other, ::-1]], directed=True)


def fat(other):
    return W.DegreeDistribution(lambda q: tail(q) * q ** (-0.1 * other), q_min=1)


# With other=1, each gives an ensemble that prints alike but has another law.
CASES = {
    "exact": lambda other: ge.Canonical(12, 12, loops=True, multi=True, weight=fat(other)),
    "hubs": lambda other: ge.Canonical(40, 60, weight=fat(other)),
    "detours": lambda other: ge.Canonical(6, 5, weight=lambda q: (q in (1, 3)) * q**other),
    "trades": lambda other: ge.Microcanonical([10 - other, 10 + other] + [10] * 28),
    "complement": lambda other: ge.Microcanonical([14 - other, 14 + other] + [14] * 19),
    "in_turn": lambda other: ge.Microcanonical([6 - other, 6 + other] + [6] * 1700),
    "trees": lambda other: ge.Trees(9, weight=W.DegreeCorrelation(lambda a, b: other + a * b)),
    "triads": lambda other: ge.GrandCanonical(24, 2.0, weight=W.Triangles(0.2 + 0.1 * other)),
    "mutual": lambda other: ge.Microcanonical.like(two_way(other), mutual=True),
    "blocks": lambda other: ge.Microcanonical.like(
        ring(12, 2), moves=ge.moves.BlockSwap(np.arange(12) % (2 + other))
    ),
    "own": lambda other: ge.Canonical(5, 4, weight=NoLongEdges(2 + other)),
    "pairs": lambda other: ge.ChungLu([1 + other, 3, 2, 2, 2, 1], weight=W.TwoStars(0.1)),
    "growth": lambda other: ge.BarabasiAlbert(20 + other, 2),
    "shuffled": lambda other: ge.ShuffledWeights(flows(other), rewire=True),
    "tolerance": lambda other: ge.ShuffledWeights(flows(other), tolerance=2),
    "strengths": lambda other: ge.FixedStrengths(flows(other)),
    "maxent": lambda other: ge.MaxEntWeighted(flows(other)),
}


def position(graph):
    """A number that nearly any change of the edges or their data alters."""
    u, v = np.sort(graph.edges).T
    values = graph.edge_data.get("weight", graph.edge_data.get("sign", 1.0))
    return float(
        (values * np.sqrt(1 + u * v) * graph.node_data.get("spin", np.ones(graph.n))[u]).sum()
    )


def measured(model, observable=position, **options):
    return ge.measure(model, {"position": observable}, draws=200, chains=2, seed=1, **options)


def strauss(mu=1.0):
    return ge.GrandCanonical(6, mu, weight=W.Triangles(0.2))


def swept(observable=position, **options):
    how = {"sweep": "both", "draws": 200, "chains": 2, "seed": 1}
    return ge.scan(strauss, {"mu": [0.5, 1.0]}, {"position": observable}, **how, **options)


CHORDS = ge.Graph(12, [*ring(12, 1).edges, (0, 2), (3, 5), (4, 9), (6, 8), (1, 7)])
JOBS = {
    "temper": lambda **o: ge.temper(
        [strauss(), strauss(2)], "edges", draws=60, chains=2, seed=1, **o
    ),
    "density": lambda **o: ge.density_of_states(strauss(), "edges", steps=2e5, seed=1, **o),
    "stones": lambda **o: ge.log_partition(strauss(), error=0.05, seed=1, **o),
    "phases": lambda **o: ge.phases(strauss(), "edges", draws=60, error=0.05, seed=1, **o),
    "counting": lambda **o: ge.log_partition(ge.Microcanonical([3] * 10), seed=1, **o),
    "fit": lambda **o: ge.fit(CHORDS, ["triangles"], ge.Canonical, seed=1, **o),
    "null_test": lambda **o: ge.null_test(flows(0), position, ge.FixedStrengths, seed=1, **o),
    "motifs": lambda **o: ge.motifs(two_way(0), seed=1, **o),
}


def lattice(other):
    return ge.construct.lattice((3, 4), periodic=bool(other))


# These came with version 2.
WITH_SPINS = {
    "spins": lambda other: ge.Spins(lattice(other), W.Ising(0.4)),
    "annealed": lambda other: ge.Spins(ge.GrandCanonical(30, 2.7), W.Ising(0.6 + other)),
    "quenched": lambda other: ge.Signs(
        ge.Gnp(8, 0.6), W.Tilt("signed_triangles", 0.3 + other), quenched=True
    ),
}
JOBS["evolve"] = lambda **o: ge.evolve(
    strauss(), ["edges", ge.observables.Overlap(9)], [0, 9, 10**5], replicas=40, seed=1, **o
)
