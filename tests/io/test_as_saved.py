"""Tables as R, spreadsheets and people save them are read rightly, or with a notice."""

import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphens as ge
from graphens.cli.main import main
from graphens.graph.thousands import ungrouped
from tests.io.conftest import drawn, with_notices

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
EDGES = "from,to\na,b\nb,c\n"


@pytest.fixture
def csv(read):
    return lambda content, **options: read(content, "table.csv", **options)


@pytest.fixture
def saved(tmp_path):
    def save(content, name="nodes.csv"):
        (tmp_path / name).write_text(content, "utf-8")
        return tmp_path / name

    return save


def weights(graph):
    return graph.edge_data["weight"].tolist()


def test_a_bare_na_is_missing_and_a_quoted_one_a_name(csv, saved):
    nodes = saved('"id","region"\n"a",NA\n"b","NA"\n"c","EU"\n')
    assert csv(EDGES, nodes=nodes).node_data["region"].tolist() == [None, "NA", "EU"]
    assert drawn(csv('"from","to"\n"a","b"\n"c",NA\n"d",NA\n"a","NA"\n')) == "NA-a a-b c d"
    assert drawn(csv("from,to\n1,2\n3,NA\n4,NA\n2,5\n")) == "1-2 2-5 3 4"
    assert drawn(csv("from,to\nZA,NA\nNA,AO\n")) == "AO-NA NA-ZA"  # Namibia


def test_without_any_quotes_na_gets_a_notice(csv, saved):
    with pytest.warns(UserWarning, match="NA was read as a missing target"):
        assert drawn(csv("from,to\na,b\nc,NA\n")) == "a-b c"
    with pytest.warns(UserWarning, match="put quotes round it"):
        graph = csv(EDGES, nodes=saved("id,club\na,NA\nb,x\nc,y\n"))
    assert graph.node_data["club"].tolist() == [None, "x", "y"]


def test_na_in_a_long_table(csv):
    rows = "".join(f'"n{i}","n{i + 1}","kin"\n' for i in range(20_000))
    graph = csv(f'"from","to","tie"\n{rows}"x","y",NA\n')
    assert graph.edge_data["tie"][-2:].tolist() == ["kin", None]
    graph = csv(f'"from","to","tie"\n{rows}"x",NA,NA\n"y","NA","NA"\n')
    assert graph.m == 20_001 and graph.edge_data["tie"][-1] == "NA"


@pytest.mark.parametrize("name", ["#N/A", "NA", "#REF!"])
@pytest.mark.parametrize("ending", ["csv", "tsv", "txt", "adj"])
def test_a_name_like_a_missing_value_comes_back(name, ending, tmp_path):
    graph = ge.Graph(3, [(0, 1), (2, 1)], names=["a", name, "b"])
    ge.write(graph, path := tmp_path / f"graph.{ending}")
    assert drawn(back := ge.read(path)) == drawn(graph)
    assert {*map(type, back.names)} == {str}


@pytest.mark.parametrize("prefix", ["site", "", "10"])
@pytest.mark.parametrize("top", [2, 7])
def test_r_leaves_out_the_corner_of_a_matrix(read, prefix, top):
    table = np.random.default_rng(1).integers(top, size=(9, 5))
    rows = (f'"{prefix}{i + 1}" ' + " ".join(map(str, row)) for i, row in enumerate(table))
    graph = read("\n".join(['"V1" "V2" "V3" "V4" "V5"', *rows]), "m.txt", entries="counts")
    assert np.array_equal(graph.biadjacency(), table) and graph.names[-1] == "V5"


def test_the_names_of_a_matrix_may_come_last_or_after_groups(csv):
    assert drawn(csv("a,b,c,\n0,1,1,a\n1,0,0,b\n1,0,0,c\n")) == "a-b a-c"
    assert drawn(csv("a,b,c,\n0,4,0,a\n0,0,2,b\n5,0,0,c\n", entries="weights")) == "a>b b>c c>a"
    assert csv("x,y,z,\n0,1,1,a\n1,0,0,b\n1,0,1,c\n1,1,0,d\n").bipartite == 4
    for corner in (",", "group,name"):
        with pytest.warns(UserWarning, match="names of the matrix's rows are in column 2"):
            graph = csv(f"{corner},a,b,c\nred,a,0,1,1\n,b,1,0,0\nblue,c,1,0,0\n")
        assert drawn(graph) == "a-b a-c"


@pytest.mark.parametrize(
    ("text", "mark"),
    [
        ("from;to;weight\na;b;1.250\nb;c;2.500\nc;d;800\nd;e;12.000\n", "."),
        ('from,to,weight\na,b,"1,250"\nb,c,"2,500"\nc,d,800\nd,e,"12,000"\n', ","),
    ],
)
def test_separators_of_thousands(csv, text, mark):
    with pytest.warns(UserWarning, match="thousands="):
        assert weights(csv(text)) == [1.25, 2.5, 800, 12]
    assert weights(csv(text, thousands=mark)) == [1250, 2500, 800, 12000]
    assert weights(csv(text, thousands="")) == [1.25, 2.5, 800, 12]


def test_thousands_elsewhere(csv, saved):
    matrix = csv(";a;b\na;0;1.250\nb;1.250;0\n", thousands=".", entries="weights")
    assert weights(matrix) == [1250]
    nodes = saved("id;size\na;1.250\nb;2,5\nc;1.000.000\n")
    assert csv(EDGES, nodes=nodes, thousands=".").node_data["size"].tolist() == [1250, 2.5, 1e6]
    assert weights(csv("from,to,weight\na,b,1.125\nb,c,2\n")) == [1.125, 2]
    with pytest.raises(ValueError, match=r"line 2: '1\.5' does not fit thousands="):
        csv("from;to;weight\na;b;1.5\n", thousands=".")
    with pytest.raises(ValueError, match="thousands must be"):
        csv(EDGES, thousands=True)


@given(st.integers(-(10**12), 10**12), st.sampled_from(",. '"))
def test_any_grouped_number_is_restored(number, mark):
    assert ungrouped(f"{number:,}".replace(",", mark), mark) == str(number)


def test_typographic_signs(csv, saved):
    assert weights(csv("from,to,weight\na,b,−1\nb,c,2e−1\n")) == [-1, 0.2]
    nodes = saved('id,club\n"a\xa0","x\xa0"\nb,x\xa0\nc,\xa0x\n')
    assert csv(EDGES, nodes=nodes).node_data["club"].tolist() == ["x"] * 3


def test_two_columns_with_one_title(csv, saved):
    text = "from,to,n,n\na,b,1,2\nb,c,3,4\n"
    with pytest.raises(ValueError, match="two columns are called 'n'"):
        csv(text, weight="n")
    with pytest.warns(UserWarning, match="two columns are called 'n'"):
        assert weights(csv(text, weight=3)) == [2, 4]
    with pytest.warns(UserWarning, match="two columns are called 'club'"):
        csv(EDGES, nodes=saved("id,club,club\na,x,y\nb,x,y\nc,y,y\n"))


@pytest.mark.parametrize(
    "text",
    [
        "ids,AGE,TENURE,DEPT\n" + "".join(f"{i},{20 + i % 7},{i % 5},2\n" for i in range(1, 40)),
        "Person,Gender\n" + "".join(f"p{i},{'mf'[i % 2]}\n" for i in range(9)),
        "student_id,grade\n" + "".join(f"{i},{1 + i % 3}\n" for i in range(1, 9)),
        "Name,Age,Height,Income\nAnn,31,170,40\nBo,45,182,51\nCy,28,165,33\n",
        "".join(f"{i} {i % 4}\n" for i in range(50)),
    ],
    ids=lambda text: text[:6],
)
def test_a_table_of_nodes_is_no_graph(csv, text):
    assert any("nodes=" in notice for notice in with_notices(csv, text)[1])


def test_but_a_tree_is(csv):
    assert csv("employee,boss,since\nb,a,1\nc,a,2\nd,b,2\ne,b,5\n").m == 4


@pytest.mark.parametrize("header", ["id,friend1,friend2", "who,first 1,first 2"])
def test_lists_of_neighbours_have_a_header(csv, header):
    assert drawn(csv(f"{header}\na,b,c\nb,d,\n", format="adjlist")) == "a-b a-c b-d"


def test_node_key_chooses_the_names(csv, saved):
    nodes = saved("name,partner\na,b\nb,c\nc,a\n")
    assert csv(EDGES, nodes=nodes, node_key="partner").node_data["name"].tolist() == [*"cab"]
    with pytest.raises(ValueError, match="give node_key="):
        csv(EDGES, nodes=nodes, node_key="nme")
    with pytest.raises(ValueError, match="give that as nodes="):
        csv(EDGES, node_key="name")


def test_two_columns_are_two_sides(csv, read):
    graph = csv("user,item,weight\n1,2,5\n2,1,3\n1,1,4\n", bipartite=True)
    assert graph.names == (1, 2, "1'", "2'") and weights(graph) == [5, 3, 4]
    assert graph.biadjacency().tolist() == [[1, 1], [1, 0]]
    assert csv(",a,b\na,0,1\nb,1,1\n", bipartite=True).biadjacency().tolist() == [[0, 1], [1, 1]]
    with pytest.raises(ValueError, match="no direction"):
        csv(EDGES, bipartite=True, directed=True)


def test_other_formats_are_split_by_their_edges(tmp_path):
    ge.write(ge.construct.circular(6), path := tmp_path / "ring.gml")
    assert ge.read(path, bipartite=True).bipartite == 3
    ge.write(ge.construct.circular(5), path)
    with pytest.raises(ValueError, match="odd length"):
        ge.read(path, bipartite=True)


def test_entries_serve_a_table_of_edges(csv):
    text = "from,to,n\na,b,2\na,c,0\na,d,1\nb,c,0\nb,d,3\nc,d,0\n"
    with pytest.warns(UserWarning, match="3 of the 6 edges have 0.*entries="):
        assert csv(text, weight="n").m == 6
    assert weights(csv(text, weight="n", entries="weights")) == [2, 1, 3]
    assert drawn(csv(text, weight="n", entries="binary")) == "a-b a-d b-d c"
    assert csv(text, weight="n", entries="counts").m == 6
    with pytest.warns(UserWarning, match="name it as weight="):
        csv(text, entries="binary")


def test_the_commands_take_the_same_arguments(saved, capsys):
    path = saved("a;b;n\n1;1;1.250\n1;2;0\n2;1;3\n", "edges.csv")
    flags = ["--bipartite", "--weight", "n", "--thousands", ".", "--entries", "weights"]
    assert main(["convert", str(path), out := str(path.with_suffix(".npz")), *flags]) == 0
    assert (ge.read(out).bipartite, weights(ge.read(out))) == (2, [1250, 3])
    assert main(["convert", str(path), out, "--weight", "n"]) == 0
    assert "--thousands '.'" in capsys.readouterr().err


@pytest.fixture
def workbook(tmp_path):
    xlsxwriter = pytest.importorskip("xlsxwriter")

    def save(merged=(), **sheets):
        with xlsxwriter.Workbook(path := tmp_path / "book.xlsx") as book:
            for title, rows in sheets.items():
                sheet = book.add_worksheet(title)
                for i, row in enumerate(rows):
                    sheet.write_row(i, 0, row)
                for span, value in dict(merged).get(title, {}).items():
                    sheet.merge_range(span, value)
        return path

    return save


def test_formulas_that_store_0_are_refused(workbook):
    with pytest.raises(ValueError, match="cell C2 was never computed"):
        ge.read(workbook(edges=[("from", "to", "weight"), ("a", "b", "=1+1")]))


def test_merged_cells_each_have_the_value(workbook):
    path = workbook(
        edges=[(), ("from", "to"), (None, "b"), (None, "c"), ("c", "d")],
        people=[("id", "club", "town"), ("a", None, "x"), ("b", None, "y"), ("c",), "dzz"],
        merged={"edges": {"A1:B1": "Ties", "A3:A4": "a"}, "people": {"B2:B3": "r", "B4:C4": "?"}},
    )
    graph = ge.read(path, nodes=path)
    assert drawn(graph) == "a-b a-c c-d"
    assert [x.tolist() for x in graph.node_data.values()] == [[*"rr?z"], [*"xy?z"]]


def test_two_sheets_of_nodes_get_a_notice(workbook, csv):
    people = [("id", "club"), "ax", "bx", "cy"]
    with pytest.warns(UserWarning, match="sheet 'old', though 'new' names them too"):
        csv(EDGES, nodes=workbook(old=people, new=people))


@pytest.mark.parametrize("ending", ["csv", "txt", "gml", "graphml", "gexf", "json"])
def test_dates_are_written_as_in_iso_8601(ending, tmp_path):
    days = np.array(["2020-01-02", "NaT"], "M8[ns]")
    times = [datetime.datetime(2020, 1, 2, 3, 4)] * 2
    graph = ge.Graph(3, [(0, 1), (1, 2)], edge_data={"day": days, "time": times})
    ge.write(graph, path := tmp_path / f"graph.{ending}")
    assert ge.read(path).edge_data["day"].tolist() == ["2020-01-02", None]
    assert ge.read(path).edge_data["time"][0] == "2020-01-02T03:04:00"
