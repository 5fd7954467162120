"""Data frames of every library give one graph, and missing values are one concept."""

import copy
import datetime

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

import graphens as ge
from graphens.observables import Match, PairSum
from tests.io.conftest import drawn

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
TABLE = {
    "source": ["a", "b", "c"],
    "target": ["b", "c", "d"],
    "weight": [1.5, 2.0, 3.0],
    "count": [1, None, 3],
    "kind": ["x", None, "y"],
    "seen": [True, None, False],
    "day": [datetime.datetime(2020, 1, 2), None, datetime.datetime(2020, 1, 3)],
}


@pytest.fixture(params=["pandas", "nullable", "polars", "pyarrow"])
def frame(request):
    if request.param == "polars":
        return pytest.importorskip("polars").DataFrame
    if request.param == "pyarrow":
        return pytest.importorskip("pyarrow").table
    return pd.DataFrame if request.param == "pandas" else lambda x: pd.DataFrame(x).convert_dtypes()


def test_a_table_of_edges(frame):
    graph = ge.as_graph(frame(TABLE), directed=True)
    assert drawn(graph) == "a>b b>c c>d"
    for key in ("weight", "kind", "seen"):
        assert graph.edge_data[key].tolist() == TABLE[key]
    assert np.array_equal(graph.edge_data["count"], [1, np.nan, 3], equal_nan=True)
    assert graph.edge_data["day"].tolist() == [
        datetime.date(2020, 1, 2),
        None,
        datetime.date(2020, 1, 3),
    ]


def test_a_matrix_and_a_table_of_nodes(frame):
    matrix = frame({"who": [*"bac"], "a": [0, 0, 0], "b": [0, 1, 0], "c": [1, 0, 0]})
    graph = ge.as_graph(matrix, nodes=frame({"id": [*"dcba"], "age": [4, 3, 2, 1]}))
    assert drawn(graph) == "a>b b>c d" and drawn(ge.Graph.from_adjacency(matrix)) == "a>b b>c"
    assert dict(zip(graph.names, graph.node_data["age"])) == {"a": 1, "b": 2, "c": 3, "d": 4}
    costs = frame({"c": [0, 5, 7], "b": [5, 0, 1], "a": [7, 1, 0]})
    assert PairSum(costs)([("a", "b"), ("b", "c")]) == 6


def test_a_missing_node_or_label_is_our_error(frame):
    with pytest.raises(ValueError, match="missing node"):
        ge.as_graph(frame({"source": ["a", "b"], "target": ["b", None]}))
    with pytest.raises(ValueError, match="missing label"):
        Match(frame(TABLE)["kind"])


def test_sides_and_thousands(frame):
    table = frame({"u": [1, 2, 5], "v": [2, 1, 1], "weight": ["1,250", "3", "12,000"]})
    graph = ge.as_graph(table, bipartite=True, thousands=",")
    assert graph.names == (1, 2, 5, "1'", "2'")
    assert graph.edge_data["weight"].tolist() == [1250, 3, 12000]
    assert ge.as_graph([(0, 1), (1, 0)], bipartite=True).biadjacency().tolist() == [[0, 1], [1, 0]]
    assert ge.as_graph(np.eye(3), bipartite=True).bipartite == 3


def test_an_unknown_kind_is_refused():
    class Columns:
        def __iter__(self):
            return iter([[0, 1], [1, 2], [2, 0]])

    for thing in (Columns(), pytest.importorskip("polars").LazyFrame(TABLE)):
        with pytest.raises(TypeError, match="cannot make a graph"):
            ge.as_graph(thing)


def test_a_grouped_frame_lists_edges():
    calls = pd.DataFrame({"who": [*"aabc"], "whom": [*"bbcd"], "weight": [1, 2, 4, 8]})
    grouped = calls.groupby(["who", "whom"])
    for table, expected in ((grouped.sum(), [3, 4, 8]), (grouped.size(), [2, 1, 1])):
        graph = ge.as_graph(table)
        assert drawn(graph) == "a-b b-c c-d" and graph.edge_data["weight"].tolist() == expected


def test_a_permutation_need_not_name_the_nodes():
    path, nodes = [(0, 1), (1, 2), (2, 3)], pd.DataFrame({"rank": [2, 0, 3, 1], "club": [*"wxyz"]})
    with pytest.warns(UserWarning, match="node_key="):
        ge.as_graph(path, nodes=nodes)
    for key, clubs in (("index", "wxyz"), ("rank", "xzwy")):
        assert "".join(ge.as_graph(path, nodes=nodes, node_key=key).node_data["club"]) == clubs


def test_a_name_twice_gets_a_notice():
    with pytest.warns(UserWarning, match="more than one entry for 'a'"):
        ge.Microcanonical(pd.Series([1, 2, 1], ["a", "b", "a"]))


def test_views_of_networkx_are_joined_by_name():
    karate = nx.karate_club_graph()
    clubs = karate.nodes(data="club")
    assert [Match(x)(karate) for x in (clubs, list(clubs), dict(clubs).items())] == [67] * 3
    assert ge.Microcanonical(karate.degree).degrees.tolist() == [q for _, q in karate.degree]


def test_node_data_follow_their_names_through_pandas():
    graph = ge.Graph(4, [(0, 2), (1, 2)], bipartite=2, names="abcd", node_data={"x": [*"ABCD"]})
    table = graph.to_pandas()
    assert copy.deepcopy(table.attrs)["node_data"] is table.attrs["node_data"]
    for end in ("source", "target"):
        table[end] = table[end].cat.reorder_categories([*"cbda"])
    for back in (ge.as_graph(table), ge.as_graph(table.astype(str))):
        assert back.node_data["x"].tolist() == [name.upper() for name in back.names]
        assert drawn(back).startswith("a-c b-c") and {*back.names[: back.bipartite]} == {*"ab"}


def test_missing_values_however_they_are_spelt(tmp_path):
    for gap in (pd.NA, np.nan, None, pd.NaT, np.ma.masked):
        graph = ge.Graph(2, [(0, 1)], node_data={"club": ["x", gap]})
        ge.write(graph, path := tmp_path / "graph.graphml")
        assert ge.read(path).node_data["club"].tolist() == ["x", None]
        with pytest.raises(ValueError, match="missing label"):
            Match(["x", gap])
    matrix = np.ma.masked_equal([[9, 1, 0], [1, 9, 1], [0, 1, 9]], 9)
    assert drawn(ge.as_graph(matrix)) == "0-1 1-2"
    matrix[0, 1] = np.ma.masked
    with pytest.raises(ValueError, match=r"entry \[0, 1\] of the matrix is missing"):
        ge.as_graph(matrix)


def test_a_label_is_no_formula():
    ax = ge.plot.degree_distribution(ge.construct.circular(5), label="$a_$^{")
    ax.legend()
    ax.figure.canvas.draw()
    assert ax.get_legend().get_texts()[0].get_text() == r"\$a_\$^{"
    pyplot.close("all")
