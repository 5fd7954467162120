import bz2
import csv
import gzip
import json
import lzma
import zipfile

import igraph
import networkx as nx
import numpy as np
import pytest
import scipy.io
from hypothesis import given

import graphens as ge
from tests.graph.test_graph import decorated, labelled
from tests.strategies import graphs

pytestmark = pytest.mark.filterwarnings("ignore:the .* format leaves out", "ignore:entries above 1")
WHOLE = ["edgelist", "gml", "graphml", "gexf", "json", "npz"]
FORMATS = [*WHOLE, "csv", "tsv", "adjacency", "mtx", "pajek"]
NAMES = [
    'say "hi"',
    "a,b;c",
    "<b>&amp;</b>",
    "=SUM(A1)",
    "'=x",
    "-1+2",
    " pad ",
    "#tag",
    "Łódź 😀",
    "a\\",
    "x\ny",
    "007",
]


def round_trip(graph, folder, form):
    ge.write(graph, folder / "graph", format=form)
    return ge.read(folder / "graph")


@pytest.mark.slow
@pytest.mark.parametrize("form", [*FORMATS, "graphgen1", "graphgen2", "sparse6"])
@given(graph=graphs(min_edges=1))
def test_structure_comes_back(form, graph, tmp_path_factory):
    graph = graph.undirected() if form.startswith(("graphgen", "sparse6")) else graph
    back = round_trip(graph, tmp_path_factory.getbasetemp(), form)
    assert (back, back.names) == (graph, None)


@pytest.mark.parametrize("form", WHOLE)
@given(graph=graphs())
def test_all_data_comes_back(form, graph, tmp_path_factory):
    for original in (
        decorated(graph),
        decorated(ge.Graph.from_biadjacency([[1, 0, 2], [0, 0, 1]])),
    ):
        assert labelled(round_trip(original, tmp_path_factory.getbasetemp(), form)) == labelled(
            original
        )


@pytest.mark.parametrize("form", FORMATS)
def test_awkward_names_come_back_unchanged(form, tmp_path):
    graph = ge.Graph(len(NAMES), [(i, i + 1) for i in range(len(NAMES) - 2)], names=NAMES)
    assert labelled(round_trip(graph, tmp_path, form)) == labelled(graph)
    if form == "csv":
        with open(tmp_path / "graph", newline="", encoding="utf-8") as file:
            assert not any(
                cell.startswith(tuple("=+-@")) for row in csv.reader(file) for cell in row
            )


@pytest.mark.parametrize("form", ["biadjacency", "mtx", "pajek"])
@pytest.mark.parametrize("names", [None, "abxy"])
def test_sides_come_back(form, names, tmp_path):
    graph = ge.Graph.from_biadjacency([[1, 2], [0, 1]], names=names)
    assert labelled(round_trip(graph, tmp_path, form)) == labelled(graph)


@pytest.mark.filterwarnings("ignore:One or more unknown entities")
def test_other_libraries_read_what_we_write(tmp_path):
    graph = decorated(
        ge.Graph(4, [(0, 1), (0, 1), (1, 0), (2, 2)], directed=True), names=["a", 'q"', "é&", "d"]
    )
    for name, read in [
        ("g.gml", nx.read_gml),
        ("g.graphml", nx.read_graphml),
        ("g.gml.gz", nx.read_gml),
    ]:
        ge.write(graph, tmp_path / name)
        assert labelled(ge.as_graph(read(tmp_path / name))) == labelled(graph)
    for name in ("g.gml", "g.graphml", "g.net"):
        ge.write(graph, tmp_path / name)
        assert ge.as_graph(igraph.read(str(tmp_path / name))) == graph
    plain = ge.Graph(3, [(0, 1), (1, 2), (2, 2)])
    for name in ("g.txt", "g.mtx", "g.adj"):
        ge.write(plain, tmp_path / name)
    assert ge.as_graph(nx.read_edgelist(tmp_path / "g.txt", nodetype=int)) == plain
    assert np.array_equal(scipy.io.mmread(tmp_path / "g.mtx").toarray(), plain.to_scipy().toarray())
    assert np.array_equal(np.loadtxt(tmp_path / "g.adj"), plain.to_scipy().toarray())


@pytest.mark.parametrize("form", ["npz", "edgelist", "graphgen1", "graphgen2"])
def test_many_graphs(form, tmp_path):
    several = [
        ge.Graph(3, edges) for edges in ([(0, 1)], [], [(0, 1), (1, 2), (0, 2)], [(1, 1)])
    ] + [ge.Graph(0, [])]
    ge.write(iter(several), tmp_path / "many", format=form)
    assert ge.read_all(tmp_path / "many") == several
    with pytest.warns(UserWarning, match="holds 5 graphs"):
        assert ge.read(tmp_path / "many") == several[0]


def test_a_format_says_what_it_leaves_out(tmp_path):
    with pytest.warns(UserWarning, match="leaves out this graph's node_data"):
        ge.write(decorated(ge.Graph(2, [(0, 1)])), tmp_path / "g.csv")


def test_a_failed_write_leaves_the_old_file_whole(tmp_path):
    def interrupted():
        yield ge.Graph(2, [(0, 1)])
        raise KeyboardInterrupt

    for name, graphs_, error in [
        ("g.npz", interrupted(), KeyboardInterrupt),
        ("g.txt", interrupted(), KeyboardInterrupt),
        ("g.gml", [ge.Graph(1, [])] * 2, ValueError),
    ]:
        (tmp_path / name).write_text("old")
        with pytest.raises(error):
            ge.write(graphs_, tmp_path / name)
        assert (tmp_path / name).read_text() == "old"
    assert len(list(tmp_path.iterdir())) == 3


@pytest.mark.parametrize("packing", ["", ".gz", ".bz2", ".xz", ".zip"])
@pytest.mark.parametrize(
    ("ending", "start"), [("gml", b"graph"), ("gexf", b"<?xml"), ("json", b"{"), ("g6", b"Bg")]
)
def test_the_ending_chooses_format_and_compression(ending, start, packing, tmp_path):
    graph, path = ge.Graph(3, [(0, 1), (1, 2)]), tmp_path / f"x.{ending}{packing}"
    ge.write(graph, path)
    unpack = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}.get(packing, open)
    with (
        zipfile.ZipFile(path).open(f"x.{ending}")
        if packing == ".zip"
        else unpack(path, "rb") as file
    ):
        assert file.read().startswith(start)
    assert ge.read(path) == graph


def test_networkx_reads_our_gexf_and_json(tmp_path):
    graph = ge.as_graph(nx.les_miserables_graph())
    ge.write(graph, tmp_path / "g.gexf")
    ge.write(graph, tmp_path / "g.json")
    data = json.loads((tmp_path / "g.json").read_text())
    for peer in (nx.read_gexf(tmp_path / "g.gexf"), nx.node_link_graph(data, edges="edges")):
        assert (ge.as_graph(peer), peer.size("weight")) == (graph, 820)


@pytest.mark.parametrize("ending", ["gexf", "json", "sif", "adjlist", "metis", "g6", "mat", "xlsx"])
def test_a_table_of_ours_opens_under_any_name(ending, tmp_path):
    graph = ge.Graph(3, [(0, 1)], names="abc")
    for form in ("edgelist", "csv", "adjacency"):
        ge.write(graph, tmp_path / f"g.{ending}", format=form)
        assert labelled(ge.read(tmp_path / f"g.{ending}")) == labelled(graph)


def test_what_cannot_be_written_is_said(tmp_path):
    with pytest.warns(UserWarning, match="does not write .xlsx"):
        ge.write(ge.Graph(2, [(0, 1)]), tmp_path / "g.xlsx")
    with pytest.raises(ValueError, match="sparse6"):
        ge.write(ge.Graph(2, [(0, 0)]), tmp_path / "g.g6")
