"""Mixing, degree counts, sides and applied statistics, against peers and plain formulae."""

import itertools
import math

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given

import graphens as ge
from graphens.cli.terms import term
from graphens.fitting.changes import changes_of
from graphens.observables import (
    Correlation,
    DegreeCount,
    Factor,
    Gwdegree,
    Gwdsp,
    Gwesp,
    Match,
    Mixing,
    check,
    onnela_clustering,
    signed_triangle_census,
)
from graphens.observables.partners import PartnersAlongArcs
from graphens.space import Space
from tests.observables.test_terms import LABELS, VALUES, geometric
from tests.strategies import graphs

slow = pytest.mark.slow
TABLE = ge.Graph.from_biadjacency(np.random.default_rng(1).random((6, 9)) < 0.4)


@slow
@given(graph=graphs())
def test_mixing_and_degree_counts(graph):
    labels, ends = np.arange(graph.n) % 3, graph.edges % 3
    if graph.n > 2:
        ends = (ends if graph.directed else np.sort(ends)).tolist()
        cells = [[r, s] for s in range(3) for r in range(3) if graph.directed or r <= s]
        assert Mixing(labels)(graph).tolist() == list(map(ends.count, cells[1:]))
    for k in range(4):
        assert DegreeCount(k)(graph) == (graph.degrees == k).sum()
        if graph.directed:
            assert DegreeCount(k, "in")(graph) == (graph.in_degrees == k).sum()
            assert DegreeCount(k, "out")(graph) == (graph.out_degrees == k).sum()


@slow
def test_sides():
    table = TABLE.biadjacency()
    for side, own in enumerate([table, table.T]):
        shared = (own @ own.T)[np.triu_indices(len(own), 1)]
        assert Gwdsp(0.6, side=side)(TABLE) == pytest.approx(geometric(0.6, shared))
        assert Gwdegree(0.6, side=side)(TABLE) == pytest.approx(geometric(0.6, own.sum(axis=1)))
        assert DegreeCount(2, side=side)(TABLE) == (own.sum(axis=1) == 2).sum()
        for statistic in Gwdsp(0.6, side=side), Gwdegree(0.6, side=side), DegreeCount(2, side=side):
            check(statistic, TABLE)
    labels = [*"aaabbb", *"xxxxyyyyy"]
    blocks = table[3:, :4].sum(), table[:3, 4:].sum(), table[3:, 4:].sum()
    assert Mixing(labels)(TABLE).tolist() == list(blocks)
    assert ge.fit(TABLE, ["edges", Mixing(labels)]).names[1] == "Mixing[b-x]"


@slow
@pytest.mark.parametrize("direction", [None, "in", "out"])
def test_changes_of_degree_counts(direction):
    check(DegreeCount(2, direction), directed=True, loops=True, multi=True)


@slow
def test_partners_along_arcs_beside_hubs():
    """Lists of neighbours that take several vectors, and lists that are looked up instead."""
    rng = np.random.default_rng(1)
    a = rng.random((100, 100)) < np.where(np.arange(100) < 5, 0.8, 0.1)
    np.fill_diagonal(a, False)
    graph, a = ge.Graph.from_adjacency(a), 1 * a
    for paths, shared in [("otp", a @ a), ("osp", a @ a.T)]:
        assert PartnersAlongArcs(paths)(graph).tolist() == np.bincount(shared[a > 0]).tolist()
        for statistic in Gwesp(0.7, paths), Gwdsp(0.7, paths):
            pairs = np.argwhere((a == 0) & ~np.eye(100, dtype=bool))[::150]
            more = [ge.Graph(100, [*graph.edges, pair], directed=True) for pair in pairs]
            expected = np.array(list(map(statistic, more))) - statistic(graph)
            assert np.allclose(changes_of([statistic], graph, Space(100, True), pairs).T, expected)


@slow
@given(graph=graphs(min_edges=1))
def test_correlation_is_that_of_igraph(graph):
    values = VALUES[: graph.n]
    peer = igraph.Graph(graph.n, graph.edges.tolist(), directed=graph.directed)
    ends = values[graph.edges]
    if np.ptp(ends, axis=0 if graph.directed else None).all():
        expected = peer.assortativity(values.tolist(), directed=graph.directed)
        assert Correlation(values)(graph) == pytest.approx(expected, abs=1e-7)
        assert Correlation(values + 1e6)(graph) == pytest.approx(expected, abs=1e-6)
    else:
        assert math.isnan(Correlation(values)(graph))


@slow
@given(graph=graphs(min_edges=1))
def test_weighted_and_signed_triangles(graph):
    weights = np.random.default_rng(graph.m).normal(size=graph.m)
    graph = ge.Graph(graph.n, graph.edges, directed=graph.directed, edge_data={"weight": weights})
    sizes, signs = np.zeros((2, graph.n, graph.n))
    for matrix, values in (sizes, abs(weights)), (signs, np.sign(weights)):
        np.add.at(matrix, tuple(graph.edges.T), values)
        matrix += matrix.T.copy()
        np.fill_diagonal(matrix, 0)
    expected = nx.average_clustering(nx.from_numpy_array(sizes), weight="weight")
    assert onnela_clustering(graph) == pytest.approx(expected)
    triples = itertools.combinations(range(graph.n), 3)
    sides = [signs[[u, v, w], [v, w, u]] for u, v, w in triples]
    negatives = [(own < 0).sum() for own in sides if own.all()]
    assert signed_triangle_census(graph).tolist() == list(map(negatives.count, range(4)))


@slow
def test_new_terms_are_those_of_ergmx():
    ergmx = pytest.importorskip("ergmx")
    cases = {
        "faux.mesa.high": {"nodemix('Race')": Mixing("Race"), "degree(0)": DegreeCount(0)},
        "samplike": {
            "nodemix('group')": Mixing("group"),
            "nodemix('group', levels=['Loyal', 'Turks'])": Mixing("group", ["Loyal", "Turks"]),
            "idegree(2)": DegreeCount(2, "in"),
            "odegree(5)": DegreeCount(5, "out"),
        },
        "davis": {
            f"{name[0]}{side + 1}{name[1]}": kind(value, side=side)
            for side in (0, 1)
            for name, kind, value in [
                (("b", "degree(4)"), DegreeCount, 4),
                (("gwb", "degree(0.5, fixed=True)"), Gwdegree, 0.5),
                (("gwb", "dsp(0.5, fixed=True)"), Gwdsp, 0.5),
            ]
        },
    }
    for name, terms in cases.items():
        theirs = ergmx.datasets.load(name)
        for formula, statistic in terms.items():
            expected = ergmx.summary_stats(theirs, formula, bipartite=name == "davis" or None)
            assert np.ravel(statistic(theirs)) == pytest.approx(list(dict(expected).values()))


def test_an_ordered_categorical_gives_the_order_of_the_levels():
    sizes = pd.Categorical(["low", "high", "mid", "low"], ["low", "mid", "high"], ordered=True)
    edges, table = [(0, 1), (0, 2), (1, 2), (1, 3)], pd.DataFrame({"size": sizes})
    with_data = ge.as_graph(edges, nodes=table), ge.Graph(4, edges, node_data=table)
    assert Factor(sizes)(edges).tolist() == Factor(table["size"])(edges).tolist() == [2, 3]
    assert [Factor("size")(graph).tolist() for graph in with_data] == [[2, 3], [2, 3]]
    assert Factor(sizes.as_unordered())(edges).tolist() == [3, 2]
    assert Match(LABELS[:4])(edges) == Match(pd.Categorical(LABELS[:4], ordered=True))(edges)


def test_bad_arguments_and_the_command_line():
    for call, message in [
        (lambda: DegreeCount(1, side=0)([(0, 1)]), "needs a bipartite graph"),
        (lambda: DegreeCount(1, "in")([(0, 1)]), "needs a directed graph"),
        (lambda: Gwdsp(1, "otp", side=0), "leave out paths= or side="),
        (lambda: Gwdegree(1, side=2), "side"),
        (lambda: Mixing(["aa"] * 2)([(0, 1)]), "no level to count"),
        (lambda: term("degree_count:x", "term"), "needs a degree"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()
    texts = "degree_count:2:in", "gwdsp:1:rows", "gwdegree:1:columns", "mixing:a", "correlation:a"
    assert [repr(term(text, "term")) for text in texts] == [
        "DegreeCount(2, direction='in')",
        "Gwdsp(1.0, side=0)",
        "Gwdegree(1.0, side=1)",
        "Mixing('a')",
        "Correlation('a')",
    ]
