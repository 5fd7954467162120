"""The commands of analysis share their ways to report."""

import errno
import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import graphens as ge
from graphens.cli.main import main

CLUB = ge.Graph(34, list(nx.karate_club_graph().edges), names=[f"m{i}" for i in range(34)])
COMMANDS = {
    "test": "club.gml --statistic triangles,degrees --null canonical --adjust max",
    "fit": "club.gml --term edges --check",
    "motifs": "club.gml --null canonical",
    "backbone": "events.gml --null fixed-rows --adjust holm --alpha 0.1",
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ge.write(CLUB, "club.gml")
    ge.write(nx.davis_southern_women_graph(), "events.gml")


@pytest.mark.slow
@pytest.mark.parametrize("command", COMMANDS)
def test_methods_plot_json_and_workers(command, tmp_path, capsys):
    words = [command, *COMMANDS[command].split(), "--seed", "1"]
    assert main([*words, "--methods", "--plot", "figure.png", "--workers", "1"]) == 0
    shown = " ".join("".join(capsys.readouterr()).split())
    assert (tmp_path / "figure.png").read_bytes().startswith(b"\x89PNG")
    assert main([*words, "--json", "--workers", "2"]) == 0
    record = json.loads(capsys.readouterr().out)
    record = record[0] if command == "test" else record
    assert " ".join(record["methods"].split()) in shown
    said = {"fit": "outside 95%", "backbone": "at most 0.1", "test": "step-down", "motifs": "Holm"}
    assert said[command] in shown
    assert main([*words, "--plot", "figure.doc"]) == 2


def test_a_covariate_of_pairs_is_joined_by_name(capsys):
    places = np.random.default_rng(1).random(34)
    distances = pd.DataFrame(abs(places[:, None] - places), CLUB.names, CLUB.names)
    distances.iloc[::-1, ::-1].to_csv("distance.csv")
    words = ["fit", "club.gml", "--term", "edges", "--term", "pair_sum:distance.csv"]
    assert main([*words, "--json"]) == 0
    expected = ge.fit(CLUB, ["edges", ge.observables.PairSum(distances)]).theta
    assert json.loads(capsys.readouterr().out)["theta"] == pytest.approx(expected)
    assert main(words) == 0 and "\ndistance " in capsys.readouterr().out
    distances.rename(index={"m0": "x"}, columns={"m0": "x"}).to_csv("distance.csv")
    assert main(words) == 2 and "'x', which the graph lacks" in capsys.readouterr().err


def test_a_full_disk_is_reported_with_the_users_path(monkeypatch):
    def fail(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("os.fsync", fail)
    with pytest.raises(OSError, match=r"No space left on device: 'out\.gml'"):
        ge.write(CLUB, "out.gml")
