import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import graphens as ge
from graphens import observables
from graphens.graph.batch import Batch
from graphens.observables.lookup import BUILT_IN as ALL
from tests.strategies import graphs

SPECIAL = (
    "mutual",
    "triad_census",
    "nestedness",
    "c_score",
)  # see test_shapes.py, and tests/weighted
BUILT_IN = {
    name: statistic
    for name, statistic in ALL.items()
    if name not in SPECIAL and not statistic.__module__.endswith((".weighted", ".paths"))
}
BUILT_IN = {name: x for name, x in BUILT_IN.items() if not any(x.reads_variables)}


def skeleton(graph):
    return graph.undirected().simplified().to_networkx()


def by_degree(values):
    return [values.get(q, math.nan) for q in range(max(values, default=-1) + 1)]


def neighbor_degree(graph):
    peer = graph.undirected().to_igraph()
    means = [
        [peer.degree(v) for u in peer.vs.select(_degree=q) for v in peer.neighbors(u)]
        for q in range(max(peer.degree()) + 1)
    ]
    return [np.mean(found) if found else math.nan for found in means]


def distances(graph):
    lengths = np.ravel(graph.to_igraph().distances())
    counts = np.bincount(lengths[(lengths > 0) & np.isfinite(lengths)].astype(int), minlength=1)
    return counts // (1 if graph.directed else 2)


def squares(graph):
    return sum(len(cycle) == 4 for cycle in nx.simple_cycles(skeleton(graph), 4))


def shared_partners(graph):
    peer = skeleton(graph)
    return np.bincount([len(set(peer[u]) & set(peer[v])) for u, v in peer.edges], minlength=1)


def tetrad_census(graph):
    counts = graph.undirected().simplified().to_igraph().motifs_randesu(4)
    return [counts[k] for k in (4, 6, 7, 8, 9, 10)]


PEERS = {
    "tetrad_census": tetrad_census,
    "core_numbers": lambda g: g.undirected().simplified().to_igraph().coreness(),
    "degeneracy": lambda g: max(nx.core_number(skeleton(g)).values()),
    "diameter": lambda g: g.to_igraph().diameter(directed=False),
    "distances": distances,
    "efficiency": lambda g: np.mean(g.to_igraph().harmonic_centrality(mode="out")),
    "in_degree_distribution": lambda g: np.bincount(g.to_igraph().indegree()) / g.n,
    "out_degree_distribution": lambda g: np.bincount(g.to_igraph().outdegree()) / g.n,
    "isolates": lambda g: nx.number_of_isolates(skeleton(g)),
    "squares": squares,
    "shared_partners": shared_partners,
    "edges": lambda g: g.to_igraph().ecount(),
    "degrees": lambda g: g.to_igraph().degree(),
    "degree_distribution": lambda g: np.array(nx.degree_histogram(g.to_networkx())) / g.n,
    "max_degree": lambda g: max(g.to_igraph().degree()),
    "two_stars": lambda g: sum(math.comb(q, 2) for q in g.to_igraph().degree()),
    "triangles": lambda g: sum(nx.triangles(skeleton(g)).values()) / 3,
    "clustering": lambda g: nx.average_clustering(skeleton(g)),
    "transitivity": lambda g: nx.transitivity(skeleton(g)),
    "assortativity": lambda g: g.to_igraph().assortativity_degree(),
    "neighbor_degree": neighbor_degree,
    "rich_club": lambda g: by_degree(nx.rich_club_coefficient(skeleton(g), normalized=False)),
    "loops": lambda g: sum(g.to_igraph().is_loop()),
    "multi_edges": lambda g: sum(g.to_igraph().is_multiple()),
    "components": lambda g: len(g.to_igraph().connected_components("weak")),
    "giant_component": lambda g: max(g.to_igraph().connected_components("weak").sizes()),
    "mean_distance": lambda g: g.to_igraph().average_path_length(),
    "reciprocity": lambda g: (
        g.simplified().to_igraph().reciprocity() if g.simplified().m else math.nan
    ),
}


@pytest.mark.parametrize("name", BUILT_IN)
@given(graph=graphs())
def test_value(name, graph):
    assert BUILT_IN[name](graph) == pytest.approx(PEERS[name](graph), nan_ok=True, abs=1e-9)


@pytest.mark.parametrize("name", BUILT_IN)
def test_larger_graphs_and_batches(name):
    several = [ge.as_graph(nx.powerlaw_cluster_graph(150, k, 0.5, seed=k)) for k in (2, 5, 1)]
    table = BUILT_IN[name].on_batch(Batch.of(*several))
    for row, graph in zip(table, several):
        expected = np.atleast_1d(PEERS[name](graph))
        padded = np.append(expected, [BUILT_IN[name].fill] * (row.size - len(expected)))
        assert np.atleast_1d(row) == pytest.approx(padded, nan_ok=True)


def test_the_graph_without_nodes():
    values = {name: function(ge.Graph(0, [])) for name, function in BUILT_IN.items()}
    assert values["components"] == values["triangles"] == values["max_degree"] == 0
    assert math.isnan(observables.mean_distance(ge.Graph(0, [])))


@pytest.mark.parametrize(
    "model",
    [
        ge.Gnm(300, 200),
        ge.Gnm(300, 900),
        ge.Gnm(300, 900, directed=True),
        ge.Trees(300),
        ge.BarabasiAlbert(300, 2),
        ge.Microcanonical([2] * 300),
    ],
    ids=repr,
)
def test_distances_of_more_nodes_than_one_search_holds(model):
    for graph in model.samples(10, seed=1):
        assert observables.diameter(graph) == PEERS["diameter"](graph)
        assert observables.distances(graph).tolist() == list(distances(graph))
