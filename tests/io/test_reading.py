"""Files as people and other programs write them."""

import gzip
import warnings

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import graphens as ge
from tests import laws
from tests.io.conftest import named_edges

CLEAN = "source,target,weight\nAnn,Zoë,0.5\nZoë,Bo,1.5\nBo,Ann,2\nBo,Di,1\n"
AS_SAVED = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "gzip": gzip.compress(CLEAN.encode()),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "sep line": "sep=|\n" + CLEAN.replace(",", "|"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "padded": CLEAN.replace(",", " , "),
    "blank rows": CLEAN.replace("\n", "\n,,\n\n"),
    "title": "Friendships, 2020\n\n" + CLEAN,
    "two spellings of an accent": CLEAN.replace("\nZoë", "\nZoe\u0308"),
    "code fence": f"```csv\n{CLEAN}```",
    "upper case": CLEAN.replace("source,target", "SOURCE,Target"),
    "no header": CLEAN.partition("\n")[2],
    "other titles": CLEAN.replace("source,target", "who,whom"),
    "quoted": "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.splitlines()),
    "row numbers": "".join(f"{i or ''},{line}\n" for i, line in enumerate(CLEAN.splitlines())),
}


@pytest.mark.parametrize("content", AS_SAVED.values(), ids=AS_SAVED)
def test_a_table_as_people_save_it(read, content):
    graph = read(content)
    assert named_edges(graph) == [("Ann", "Bo"), ("Ann", "Zoë"), ("Bo", "Di"), ("Bo", "Zoë")]
    assert {key: column.tolist() for key, column in graph.edge_data.items()} == {
        "weight": [0.5, 1.5, 2, 1]
    }


def test_a_legacy_code_page_is_read_with_a_notice(read):
    with pytest.warns(UserWarning, match="encoding="):
        assert "Zoë" in read(CLEAN.encode("cp1252")).names
    assert "Жора" in read("Жора,Bo".encode("cp1251"), encoding="cp1251").names


@pytest.mark.parametrize(
    ("content", "directed", "edges"),
    [
        ("1 2\n2 1\n2 3\n3 2\n3 3\n", False, [(1, 2), (2, 3), (3, 3)]),
        ("1 2\n1 2\n3 2\n", False, [(1, 2), (1, 2), (2, 3)]),
        ("# Directed graph: x\n1 2\n3 2\n", True, [(1, 2), (3, 2)]),
        ("# Directed graph: x\n1 2\n2 1\n", False, [(1, 2)]),
        ("% asym unweighted\n% 2 3 3\n1 2\n2 1\n", True, [(1, 2), (2, 1)]),
        ("Source,Target,Type\n1,2,Undirected\n2,1,Undirected\n", False, [(1, 2), (1, 2)]),
        ("1.000e+00 2.000e+00\n2.0 30\n", False, [(1, 2), (2, 30)]),
        ("007 8\n8 7\n", False, [("007", "8"), ("7", "8")]),
        ("My network\nfrom the 2020 survey\n1\t2\n2 3\n3\t4\n", False, [(1, 2), (2, 3), (3, 4)]),
        ("0 1 1\n1 0 0\n1 0 2\n", False, [(0, 1), (0, 2), (2, 2)]),
        (",a,b\nb,1,0\na,0,0\n", True, [("b", "a")]),
        ("a b\na 0 1\nb 1 0\n", False, [("a", "b")]),
        (",x,y,z\np,1,,1\nq,,1,\n", False, [("p", "x"), ("p", "z"), ("q", "y")]),
        (
            '*Vertices 3\n1 "a b"\n2 c\n3 d\n*Arcs\n*Edgeslist\n1 2 3\n',
            False,
            [("a b", "c"), ("a b", "d")],
        ),
        ("%%MatrixMarket matrix coordinate pattern general\n2 2 1\n2 1\n", True, [(1, 0)]),
        ("0 1 1 a\n1 2 1 b\n2 3 1 c\n", False, [(0, 1), (1, 2), (2, 3)]),
    ],
)
def test_direction_and_layout(read, content, directed, edges):
    graph = read(content)
    assert (graph.directed, named_edges(graph)) == (directed, edges)


def test_a_mixture_is_directed_with_a_notice_unless_told(read):
    for content in ("1 2\n2 1\n2 3\n", "1 2 0.5\n2 1 0.7\n"):
        with pytest.warns(UserWarning, match="read as directed"):
            assert read(content).directed
    assert read("1 2\n2 1\n", directed=True).m == 2
    assert read("1 2\n2 1\n2 3\n", directed=False).m == 3


def test_a_row_of_sums_is_left_out_with_a_notice(read):
    with pytest.warns(UserWarning, match="row of sums"):
        assert read(",A,B\na,0,1\nb,1,0\nTotal,1,1\n") == ge.Graph(2, [(0, 1)])


def test_konect_sides_and_isolated_nodes(read):
    graph = read("% bip unweighted\n% 2 2 3\n1 1\n2 1\n")
    assert graph.biadjacency().tolist() == [[1, 0, 0], [1, 0, 0]]


PAPER = ["0 0 0 0 1\n0 0 0 0 0\n0 0 2 0 1\n0 0 0 0 2\n1 0 1 2 0\n", "0 4 1\n2 2 2\n2 4 1\n3 4 2\n"]


@pytest.mark.parametrize("links", [4, 5])
def test_graphgen_accepts_either_count_of_links(read, links):
    head = f"#nv = 5\n#nl = {links}\n"
    for body in PAPER:
        assert laws.key(read(head + body)) == ((0, 4), (2, 2), (2, 4), (3, 4), (3, 4))
    with pytest.warns(UserWarning, match="only degrees"):
        assert read(head + "1\n0\n3\n2\n4\n").degrees.tolist() == [1, 0, 3, 2, 4]


@pytest.mark.parametrize(
    "write",
    [nx.write_edgelist, nx.write_weighted_edgelist, nx.write_gml, nx.write_graphml, nx.write_pajek],
)
def test_what_networkx_writes(write, tmp_path):
    peer = nx.les_miserables_graph()
    write(peer, tmp_path / "file")
    graph = ge.read(tmp_path / "file")
    assert named_edges(graph) == sorted(tuple(sorted(edge)) for edge in peer.edges)
    assert graph.edge_data["weight"].sum() == peer.size("weight")


@pytest.mark.parametrize("form", ["edgelist", "ncol", "gml", "graphml", "pajek", "adjacency"])
def test_what_igraph_writes(form, tmp_path):
    original = ge.as_graph(nx.florentine_families_graph())
    peer = original.to_igraph()
    peer.es["weight"] = 1
    peer.write(str(tmp_path / "file"), form)
    graph = ge.read(tmp_path / "file")
    assert (graph.n, graph.m, sorted(graph.degrees)) == (15, 20, sorted(original.degrees))
    assert form in ("edgelist", "adjacency") or set(graph.names) == set(original.names)


def test_a_long_file_takes_the_fast_way_to_the_same_graph(read):
    edges = np.sort(np.random.default_rng(0).integers(10**12, size=(12_000, 2)), axis=1)
    lines = [f"{u},{v},{u % 7}" for u, v in edges.tolist()]
    fast = read("\n".join(["from,to,w", *lines]))
    slow = read("\n".join(["from,to,w", *lines, "5,6"]))
    assert named_edges(fast) == named_edges(slow)[1:] == sorted(map(tuple, edges.tolist()))
    assert np.array_equal(fast.edge_data["w"], slow.edge_data["w"][:-1])
    with pytest.raises(ValueError, match="line 12002"):
        read("\n".join(["from,to,w", *lines, "5,x6,1"]))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no graph"),
        ("é ü\nü x".encode() + b"\xff", "line 2: .* stray byte"),
        ("1 2\n2 3\n3\n4 5\n", "line 3: an edge needs two nodes"),
        ("1 2\n2 3\n3 x\n4 5\n", "line 3: 'x' is not a number"),
        ('a,b\n"c,d\n', "line 2: a quote"),
        ("0 1 2\n1 0 3\n5 2 0\n", "format='adjacency' or"),
        ("a,b,c,name\n0,2,0,a\n0,0,3,b\n4,0,0,c\n", "last column seems to name"),
        ("0 2 3 a\n2 0 4 b\n3 4 0 c\n", "last column seems to name"),
        ("0 1 1 0 a\n1 0 0 1 b\n1 1 0 1 c\n", "last column seems to name"),
        ("0 1 1\n1 0 0\n1 0\n1 1 1\n", "line 3: .* 2 entries"),
        ("graph [\nnode [ id 1 ]\nedge [ source 1 target 2 ]\n]", "line 3: .* node 2"),
        ("graph [\nnode [ id 1 \n", "line 3: .* cut short"),
        ("graph " + "[ a " * 200, "nested"),
        ('<graphml>\n<graph><node id="a">\n</graph>', "line 3: broken XML"),
        ('<!DOCTYPE g [<!ENTITY a "aaaa">]><graphml>&a;</graphml>', "entities"),
        ("*Vertices 2\n*Edges\n1 3\n", "line 3"),
        ("*Vertices 1000000000000\n", "GB"),
        ("#nv = 1000000000000\n#nl = 0\n", "GB"),
        ("#nv = 3\n#nl = 7\n0 1 1\n", "#nl is 7"),
        ("#nv = 3\n#nl = 1\n1 1 1\n", "line 3: .* twice the loops"),
        (
            "%%MatrixMarket matrix coordinate pattern general\n1000000000000 2 1\n1 1\n",
            "at most",
        ),
        ("%%MatrixMarket matrix coordinate pattern general\n2 2 2\n1 2\n3 1\n", "line 4"),
        ("% sym\n% 1 1000000000000 1000000000000\n1 2\n", "GB"),
        ('# graphens {"version": 99}\n', "upgrade"),
        (gzip.compress(b"1 2\n", mtime=0)[:-6], "cut short"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
    ],
)
def test_a_broken_file_is_reported(read, content, message):
    with pytest.raises(ValueError, match=rf"misleading\.gml: .*{message}"):
        read(content)


@pytest.mark.slow
@pytest.mark.parametrize(
    "form",
    [
        "edgelist",
        "csv",
        "adjacency",
        "mtx",
        "gml",
        "graphml",
        "gexf",
        "json",
        "sparse6",
        "pajek",
        "graphgen1",
        "graphgen2",
        "npz",
    ],
)
@settings(max_examples=100)
@given(
    changes=st.lists(
        st.tuples(
            st.integers(0, 2000),
            st.integers(0, 4),
            st.sampled_from(
                [
                    b"",
                    b"\n",
                    b" ",
                    b'"',
                    b",",
                    b"-1",
                    b"99",
                    b"[",
                    b"]",
                    b"<",
                    b"1e999",
                    b"\xff",
                    b"*",
                    b"#",
                    b"x",
                ]
            ),
        ),
        min_size=1,
        max_size=4,
    )
)
def test_damage_gives_a_graph_or_a_value_error(form, changes, tmp_path_factory):
    path = tmp_path_factory.getbasetemp() / "fuzzed"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        ge.write(ge.Graph(4, [(0, 1), (1, 1), (1, 2)], names="abcd"), path, format=form)
        data = path.read_bytes()
        for place, length, inserted in changes:
            place %= len(data) + 1
            data = data[:place] + inserted + data[place + length :]
        path.write_bytes(data)
        try:
            graph = ge.read(path)
        except ValueError as error:
            assert str(path) in str(error)
        else:
            assert graph.edges.max(initial=-1) < graph.n


def test_degrees_and_blocks(tmp_path):
    path, graph = tmp_path / "table", ge.Graph(3, [], names=[10, 20, 30])
    for content in (
        "2 1 1",
        "degree\n2\n1\n1\n",
        "node;Degree\na;2\nb;1\nc;1",
        "#nv = 3\n#nl = 2\n2\n1\n1\n",
    ):
        path.write_text(content)
        assert ge.read_degrees(path).tolist() == [2, 1, 1]
    for content in ("30 y\n10 x\n20 x\n", "id,party\n10,x\n20,x\n30,y\n", "x\nx\ny\n"):
        path.write_text(content)
        assert ge.read_blocks(path, graph).tolist() == ["x", "x", "y"]
    path.write_text("10 1\n20 2\n")
    with pytest.raises(ValueError, match="no block for the nodes 30"):
        ge.read_blocks(path, graph)
    with pytest.raises(ValueError, match="column="):
        ge.read_degrees(path)


@pytest.mark.filterwarnings("ignore:some edges are listed both ways")
@pytest.mark.parametrize(
    ("name", "nodes", "edges", "triangles"),
    [
        ("CA-GrQc.txt", 5242, 14484, 48260),
        ("email-Eu-core.txt", 1005, 24929, 105461),
        ("polblogs.gml", 1490, 19022, 101043),
        ("football.gml", 115, 613, 810),
        ("soc-dolphins.mtx", 62, 159, 95),
        ("lopho_network.csv", 21, 52, 39),
        ("Darwin.dat", 30, 122, 0),
    ],
)
def test_published_networks(networks, name, nodes, edges, triangles):
    graph = ge.read(networks / name)
    assert (graph.n, graph.simplified().m, ge.observables.triangles(graph)) == (
        nodes,
        edges,
        triangles,
    )
    if name.startswith("email"):
        assert (
            len(set(ge.read_blocks(networks / "email-Eu-core-department-labels.txt", graph))) == 42
        )
