"""NA in a matrix or among the weights, and what analyses make of unobserved pairs."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import sparse

import graphens as ge
from graphens.cli.main import main

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
SURVEY = ",a,b,c,d\na,0,1,0,1\nb,0,0,1,0\nc,NA,NA,NA,NA\nd,1,0,1,0\n"
ARCS, GAPS = {"ab", "ad", "bc", "da", "dc"}, {"ca", "cb", "cd"}


def split(graph):
    names = graph.names or range(graph.n)
    pairs = np.array([f"{names[u]}{names[v]}" for u, v in graph.edges.tolist()])
    marks = np.array(graph.edge_data.get("na", np.zeros(graph.m)), bool)
    assert len(set(pairs)) == graph.m
    return set(pairs[~marks]), set(pairs[marks])


def saved(folder, text, name="data.csv"):
    (folder / name).write_text(text)
    return folder / name


@pytest.mark.parametrize("gap", ["NA", "", "nan", "#N/A", "."])
def test_a_row_without_answers(gap, tmp_path):
    path = saved(tmp_path, SURVEY.replace("NA", gap))
    graph = ge.read(path, missing=True)
    assert graph.directed and split(graph) == (ARCS, GAPS)
    for name in ("again.graphml", "again.gml", "again.csv", "again.npz"):
        ge.write(graph, tmp_path / name)
        assert split(ge.read(tmp_path / name)) == (ARCS, GAPS)


def test_without_the_argument_the_error_names_it(tmp_path, capsys):
    path = saved(tmp_path, SURVEY)
    for call in (lambda: ge.read(path), lambda: ge.as_graph(pd.read_csv(path, index_col=0))):
        with pytest.raises(ValueError, match="missing=True"):
            call()
    assert main(["fit", str(path), "--term", "edges"]) and "--missing" in capsys.readouterr().err
    assert split(ge.as_graph(pd.read_csv(path, index_col=0), missing=True)) == (ARCS, GAPS)


def test_empty_cells_are_no_edges_where_no_zero_is_written(tmp_path):
    assert split(ge.read(saved(tmp_path, SURVEY.replace("0", "")), missing=True)) == (ARCS, GAPS)


def test_a_triangle_with_a_gap(tmp_path):
    text = ",a,b,c,d\na,0,,,\nb,1,0,,\nc,NA,1,0,\nd,0,0,1,0\n"
    graph = ge.read(saved(tmp_path, text), missing=True, directed=False)
    assert split(graph) == ({"ab", "bc", "cd"}, {"ac"})


@given(arrays(float, (5, 5), elements=st.sampled_from([0, 0, 1, np.nan])), st.booleans())
def test_any_matrix(matrix, is_sparse):
    def cells(mask, shift=0):
        return {f"{u}{v + shift}" for u, v in np.argwhere(mask)}

    kind, off = sparse.coo_array if is_sparse else np.array, ~np.eye(5, dtype=bool)
    graph = ge.Graph.from_adjacency(kind(matrix), directed=True, missing=True)
    assert split(graph) == (cells(matrix == 1), cells(np.isnan(matrix) & off))
    table = ge.Graph.from_biadjacency(kind(matrix), missing=True)
    assert split(table) == (cells(matrix == 1, 5), cells(np.isnan(matrix), 5))
    # Without direction, either of the two answers tells.
    known = np.fmax(matrix, matrix.T)
    answers = np.where(off, np.where(np.isnan(matrix), np.nan, known), 0)
    graph = ge.Graph.from_adjacency(kind(answers), missing=True)
    assert split(graph) == (cells(np.triu(known == 1, 1)), cells(np.triu(np.isnan(known), 1)))


def test_a_gap_among_the_weights(tmp_path):
    text = "from,to,tie\na,b,1\na,c,0\na,d,NA\nb,c,1\nb,d,\nc,d,0\n"
    path, expected = saved(tmp_path, text), ({"ab", "bc"}, {"ad", "bd"})
    for entries in ("binary", "weights", "counts"):
        how = {"weight": "tie", "entries": entries, "missing": True}
        assert (
            split(ge.read(path, **how)) == split(ge.as_graph(pd.read_csv(path), **how)) == expected
        )
    with pytest.warns(UserWarning, match="give missing=True"):
        ge.read(path, weight="tie", entries="weights")
    with pytest.warns(UserWarning) as notices:
        ge.read(path, missing=True)
    assert "give weight=" in str(notices[0].message)
    with pytest.warns(UserWarning, match="'1..5' in line 4 was read as NA"):
        ge.read(saved(tmp_path, text.replace("NA", "1..5")), **how)


def test_an_answer_comes_before_a_mark():
    arcs = ge.Graph(2, [(0, 1), (1, 0)], directed=True, edge_data={"na": [True, False]})
    assert arcs.undirected().simplified().edge_data["na"].tolist() == [False]


def test_other_analyses_say_how_they_treat_them():
    edges = [(0, 1), (1, 2), (2, 3), (3, 4), (0, 2)]
    graph = ge.Graph(5, edges, edge_data={"na": [None, None, None, False, True]})
    for analysis, expected in [
        (ge.observables.edges, 4),
        (lambda x: ge.null_test(x, "max_degree", ge.Gnm, draws=5, seed=1).observed, 2),
        (lambda x: ge.Canonical.like(x, pinned=[True] * 5).m, 4),
        (lambda x: ge.ChungLu.like(x).n, 5),
    ]:
        with pytest.warns(UserWarning, match="unobserved pairs .* no edge") as notices:
            assert analysis(graph) == expected
        assert sum("unobserved" in str(notice.message) for notice in notices) == 1
    assert ge.observables.edges(ge.Graph(5, edges, edge_data={"na": [False] * 5})) == 5
    assert ge.observables.edges(ge.Graph(5, edges, edge_data={"na": [1, 2, 3, 4, 5]})) == 5
