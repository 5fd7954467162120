import json
import re
import shlex
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest

import graphens as ge
from graphens.cli.main import main
from graphens.cli.models import catalogue
from tests.conftest import ROOT
from validation import references


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ge.write(nx.karate_club_graph(), "karate.gml")

    def run(line, status=0):
        assert main(shlex.split(line)) == status, capsys.readouterr().err
        return capsys.readouterr()

    return run


def test_null_test(run):
    out, err = run("test karate.gml --statistic triangles --seed 1")
    assert re.search(r"observed +45\nnull mean +39\.\d+ ± 0\.\d+", out)
    assert "undirected simple graphs" in out
    assert err == ""


@pytest.mark.parametrize(
    "null",
    [
        "canonical",
        "joint-degree",
        "gnp",
        "chung-lu",
        "maxent",
        "maxent --blocks club",
        "microcanonical --blocks club",
    ],
)
def test_other_nulls_as_json(run, null):
    record = json.loads(
        run(f"test karate.gml --statistic triangles --null {null} --json --draws 200").out
    )
    assert (record["observed"], record["draws"]) == (45, 200)
    assert 10 < record["mean"] < 70


@pytest.mark.slow
def test_a_real_network(run, networks):
    record = json.loads(
        run(f"test {networks / 'CA-GrQc.txt'} --statistic triangles --json --draws 100").out
    )
    assert (record["observed"], record["p_greater"]) == (48260, 1 / 101)
    assert "loops" in record["space"]


def test_an_unseeded_run_prints_the_seed_that_repeats_it(run):
    for line in ("sample gnm -n 30 -m 40 -g 2", "rewire karate.gml --format csv", "graphgen -g 2"):
        first = run(line)
        seed = re.search(r"--seed \d+", first.err)[0]
        assert run(f"{line} {seed}").out == first.out != run(line).out


def test_sample(run, tmp_path):
    (tmp_path / "degrees.txt").write_text("3\n2\n2\n2\n3\n")
    run("sample microcanonical --degrees degrees.txt -g 3 -o out.npz")
    assert [g.degrees.tolist() for g in ge.read_all("out.npz")] == [[3, 2, 2, 2, 3]] * 3
    run("sample sbm --sizes 3,2 --probabilities '1,0;0,1' -o out.graphml")
    assert ge.read("out.graphml").degrees.tolist() == [2, 2, 2, 1, 1]
    run("sample canonical --like karate.gml --q-min 4 --q-max 5 -o out.txt")
    assert set(ge.read("out.txt").degrees) == {4, 5}


@pytest.mark.parametrize("model", catalogue())
def test_every_model_has_flags_and_help(run, model, capsys):
    with pytest.raises(SystemExit, match="0"):
        run(f"sample {model} --help")
    assert "--seed" in capsys.readouterr().out


def test_convert_rewire_and_validate(run):
    run("convert karate.gml k.graphml")
    run("rewire k.graphml --model blockmodel-degree --blocks club --propensities 9,1;1,9 -o r.npz")
    assert np.array_equal(ge.read("r.npz").degrees, ge.read("karate.gml").degrees)
    assert "passed" in run("validate canonical -n 4 -m 3 --weight 'factorial(q)' --seed 1").out


FIRST_EXAMPLE = """
#ifndef DEF_H
#define DEF_H
#define ENSEMBLE 2 /* canonical */
#define GRAPH_TYPE 1
#define SAVE_FORMAT 3
#define WEIGHT_FUNCTION 1.0/(q + 1.0)
// #define RATIO_WEIGHT_FUNCTION 0
#define NV 3000
#define SWEEP 5000
#define THERM 100
#define GRAPHS 100
#define INITIAL_N_NODES 100
#define INITIAL_N_LINKS INITIAL_N_NODES
#endif
"""


def test_graphgen_from_a_config_and_back_in_each_format(run, tmp_path):
    (tmp_path / "def.h").write_text(FIRST_EXAMPLE)
    out, err = run("graphgen --config def.h -r -5")
    assert (out.count("#nv = 100\n#nl = 100\n"), out.count("\n"), err) == (100, 100 * 102, "")
    degrees = np.array(out.splitlines()[2:102], int)
    for form in (1, 2, 3):
        run(f"graphgen --config def.h -r -5 -g 2 -of {form} -o graphs.dat")
        run(f"graphgen --ensemble micro -i graphs.dat -if {form} -g 1 -s 1000 -t 1 -o again.dat")
        assert np.array_equal(ge.read("again.dat").degrees, degrees)


def test_grand_canonical_flags(run):
    run("graphgen --ensemble 3 --graph-type pseudograph -n 20 --mu 1 -g 400 -r 1 -o g.dat")
    mean = np.mean([graph.m for graph in ge.read_all("g.dat")])
    assert abs(mean - 200 / np.e) < 5 * np.sqrt(200 / np.e / 400)


@pytest.mark.slow
def test_degdist(run, tmp_path):
    (tmp_path / "def.h").write_text(
        "#define GRAPH_TYPE 3\n#define RATIO_WEIGHT_FUNCTION (q<1)?1e+20:(q*(q+1.)/(q+3.))\n"
        '#define SWEEP 500\n#define THERM 1000\n#define GRAPHS 20000\n#define HIST "test.dat"\n'
    )
    run("degdist --config def.h -r 1 --plot pi.png")
    q, pi, error = np.loadtxt("test.dat", delimiter="\t").T
    assert q[:8].tolist() == list(range(1, 9))
    assert pi.sum() == pytest.approx(1)
    assert np.all(abs(pi[:8] - references.DEGDIST) < 5 * error[:8])
    assert (tmp_path / "pi.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "required"),
        ("test missing.txt --statistic triangles", "missing.txt: No such file"),
        ("test karate.gml --statistic triangle", "Did you mean"),
        ("test karate.gml --statistic triangles --blocks clb", "club"),
        ("graphgen -n 3 -l 4", "at most 3 edges"),
        ("graphgen --ensemble 4", "microcanonical"),
        ("graphgen --weight 1.0/q", "q=0"),
        ("graphgen --weight 'open(1)'", "cannot read the formula"),
        ("graphgen -o nowhere/g.dat", "folder"),
        ("sample gnq", "Did you mean"),
        ("sample gnp -n 5", "needs --p"),
        ("sample gnp -n 5 -p x", "number"),
        ("degdist --plot figure.doc", ".png"),
    ],
)
def test_a_mistake_is_one_line_and_status_two(run, line, message):
    out, err = run(line, status=2)
    assert (out, err.count("\n")) == ("", 1)
    assert message in err


def test_a_closed_pipe_is_quiet():
    command = [sys.executable, "-m", "graphens", "graphgen", "-g", "1e9", "-r", "1"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, cwd=ROOT
    ) as process:
        assert process.stdout.readline() == b"#nv = 100\n"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


@pytest.mark.parametrize(
    "null", ["shuffled-weights --rewire", "fixed-strengths --bounds 0 9", "maxent-weighted"]
)
def test_weighted_nulls(run, null):
    out = run(f"test karate.gml --statistic weighted_clustering --null {null} --seed 1 --json").out
    data = ge.read("karate.gml")
    assert json.loads(out)["observed"] == ge.observables.weighted_clustering(data)
    run(f"rewire karate.gml --model {null} --seed 1 -o null.graphml")
    drawn = ge.read("null.graphml")
    assert drawn.node_data["club"].tolist() == data.node_data["club"].tolist()
    kept = np.allclose(*map(ge.observables.strengths, (data, drawn)))
    assert kept == null.startswith("fixed")


def test_options_that_do_not_suit_the_null_are_refused(run):
    assert "--null from" in run("test karate.gml --statistic disparity", 2).err
    assert "is for shuffled-weights" in run("rewire karate.gml --tolerance 1", 2).err


def test_columns_weights_and_a_node_table(run, tmp_path):
    (tmp_path / "e.csv").write_text("day,who,whom,Freq\n1,a,b,2.5\n1,b,c,1\n2,c,a,4\n")
    (tmp_path / "n.csv").write_text("id,club\nd,y\nc,x\nb,y\na,x\n")
    assert "--columns" in run("convert e.csv g.gml").err
    for flags in ("--columns who,whom --weight Freq", "--columns 1,2 --weight-column 3"):
        assert run(f"convert e.csv g.gml {flags} --nodes n.csv").err == ""
        graph = ge.read("g.gml")
        assert graph.node_data["club"].tolist() == list("xyxy")
        assert graph.edge_data["weight"].tolist() == [2.5, 1, 4]
    like = "sample microcanonical --like e.csv --columns 1,2 --seed 1"
    assert run(f"{like} --nodes n.csv --directed -o s.npz").err == ""
    assert (ge.read("s.npz").n, ge.read("s.npz").directed) == (4, True)
    assert "without the weights" in run(f"{like} --weight-column Freq").err
    assert "give --weight-column a title" in run(f"{like} --weight-column x", 2).err
    assert "such as from,to" in run("convert e.csv --columns who", 2).err
    assert "leave out --sheet" in run("convert e.csv --sheet 1", 2).err
    assert "none is given" in run("sample canonical -n 3 -m 1 --columns 1,2", 2).err
    (tmp_path / "g.txt").write_text("1 2\n1 2 3\n1 2 3 4\n")
    assert "--input-format hyperedges" in run("convert g.txt").err
