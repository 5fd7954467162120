"""Directed terms, levels, groups and weighted paths, against ergmx, igraph and NetworkX."""

import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphens as ge
from graphens.observables import (
    Assortativity,
    Factor,
    Gwdegree,
    Gwdsp,
    Gwesp,
    Match,
    Modularity,
    NodeSum,
    check,
    weighted_efficiency,
    weighted_mean_distance,
)
from tests.observables.test_terms import LABELS, VALUES, geometric
from tests.strategies import graphs

pytestmark = pytest.mark.slow

PATHS = ["otp", "itp", "osp", "isp"]
ARCS = ge.Graph(9, [(0, 1)], directed=True)


@given(graph=graphs(directed=True))
def test_shared_partners_by_matrix_products(graph):
    a = graph.simplified().to_scipy().toarray()
    others = ~np.eye(graph.n, dtype=bool)
    for paths, shared in zip(PATHS, [a @ a, (a @ a).T, a @ a.T, a.T @ a]):
        assert Gwesp(0.7, paths)(graph) == pytest.approx(geometric(0.7, shared[a > 0]))
        assert Gwdsp(0.7, paths)(graph) == pytest.approx(geometric(0.7, shared[others]))
    both = 1 * (a + a.T > 0)
    assert Gwdsp(0.7)(graph) == pytest.approx(geometric(0.7, (both @ both)[others]) / 2)


@given(graph=graphs(min_edges=2).filter(lambda graph: graph.n > 3))
def test_terms_are_those_of_ergmx(graph):
    ergmx = pytest.importorskip("ergmx")
    graph = graph.simplified()
    data = {"x": VALUES[: graph.n], "kind": LABELS[: graph.n]}
    graph = ge.Graph(graph.n, graph.edges, directed=graph.directed, node_data=data)
    terms = {
        "nodefactor('kind')": Factor("kind"),
        "nodefactor('kind', levels=['a', 'c'])": Factor("kind", levels=["a", "c"]),
        "nodematch('kind', diff=True)": Match("kind", each=True),
        "nodecov('x')": NodeSum("x"),
    }
    if graph.directed:
        for paths in PATHS:
            terms[f"gwesp(0.7, fixed=True, type='{paths.upper()}')"] = Gwesp(0.7, paths)
            terms[f"gwdsp(0.7, fixed=True, type='{paths.upper()}')"] = Gwdsp(0.7, paths)
        for letter, direction, end in [("i", "in", "target"), ("o", "out", "source")]:
            terms[f"gw{letter}degree(0.7, fixed=True)"] = Gwdegree(0.7, direction)
            terms[f"node{letter}cov('x')"] = NodeSum("x", end)
            terms[f"node{letter}factor('kind')"] = Factor("kind", end)
    else:
        terms["gwdsp(0.7, fixed=True)"] = Gwdsp(0.7)
    theirs = ergmx.summary_stats(graph.to_networkx(), " + ".join(terms))
    ours = np.concatenate([np.ravel(term(graph)) for term in terms.values()])
    assert ours.tolist() == pytest.approx(list(theirs.values()))


@pytest.mark.parametrize(
    "statistic",
    [
        *(kind(0.7, paths) for kind in (Gwesp, Gwdsp) for paths in PATHS),
        Gwdsp(0.7),
        Gwdegree(0.7, "in"),
        Gwdegree(0.7, "out"),
        NodeSum(VALUES, "target"),
        Factor(LABELS, "source").by_level([ARCS])[0].parts()[0],
        Match(LABELS, each=True).by_level([ARCS])[0].summed([1, -2, 0.5], "matches"),
    ],
    ids=lambda statistic: statistic.__name__,
)
def test_changes(statistic):
    check(statistic, ARCS, loops=True, multi=True)


def test_the_change_of_gwdsp_without_direction():
    check(Gwdsp(0.7), loops=True)


@given(graph=graphs(), data=st.data())
def test_weighted_paths_and_groups(graph, data):
    weight = st.sampled_from([0.01, 0.5, 1, 2, 3.25])
    weights = data.draw(st.lists(weight, min_size=graph.m, max_size=graph.m))
    graph = ge.Graph(graph.n, graph.edges, directed=graph.directed, edge_data={"weight": weights})
    peer, labels = graph.to_igraph(), ["abc".index(label) for label in LABELS[: graph.n]]
    lengths = np.array(peer.distances(weights=[1 / w for w in weights] or None))
    lengths = lengths[(lengths > 0) & np.isfinite(lengths)]
    for statistic, expected in [
        (weighted_efficiency, (1 / lengths).sum() / max(graph.n * (graph.n - 1), 1)),
        (weighted_mean_distance, lengths.mean() if len(lengths) else math.nan),
        (Modularity(labels, weighted=True), peer.modularity(labels, weights) if weights else 0),
        (Assortativity(labels), peer.assortativity_nominal(labels, directed=graph.directed)),
    ]:
        assert statistic(graph) == pytest.approx(expected, nan_ok=True, abs=1e-9), statistic


def test_a_real_network_as_networkx_has_it():
    club = nx.karate_club_graph()
    assert ge.observables.efficiency(club) == pytest.approx(nx.global_efficiency(club))
    expected = nx.attribute_assortativity_coefficient(club, "club")
    assert Assortativity("club")(club) == pytest.approx(expected)
    expected = nx.average_shortest_path_length(club, lambda u, v, data: 1 / data["weight"])
    assert weighted_mean_distance(club) == pytest.approx(expected)


PATH = [(0, 1), (1, 2)]
SIGNED = ge.Graph(3, PATH, names="abc", edge_data={"weight": [0, -1]})


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Gwesp(0.5, "otp")(PATH), r"Gwesp\(0.5, paths='otp'\) needs a directed"),
        (lambda: Gwdsp(0.5, "osp")(PATH), "Gwdsp.* needs a directed"),
        (lambda: NodeSum([1, 2, 3], "source")(PATH), "NodeSum.* needs a directed"),
        (lambda: ge.fit(PATH, [Factor(list("aab"), "target")]), "Factor.* needs a directed"),
        (lambda: ge.Canonical(4, 3, weight=ge.weights.Tilt(Gwdegree(1, "in"), 1)), "direction="),
        (lambda: Gwesp(0.5, "rtp"), "unknown paths"),
        (lambda: Gwdegree(0.5, "all"), "unknown direction"),
        (lambda: Factor(LABELS, "in"), "unknown end"),
        (lambda: Factor(list("aaa"))(PATH), "no level to count"),
        (lambda: Factor(list("aab"), levels=["z"])(PATH), "no level 'z'"),
        (lambda: Factor(LABELS, levels="a"), "list of labels"),
        (lambda: Match(LABELS, levels=["a"]), "each=True"),
        (lambda: weighted_efficiency(SIGNED), r"\('a', 'b'\), has the weight 0, but weighted_eff"),
        (lambda: Modularity([0, 0, 1], True)(SIGNED), r"\('b', 'c'\), has the weight -1"),
    ],
)
def test_bad_input(build, message):
    with pytest.raises((TypeError, ValueError), match=message):
        build()
