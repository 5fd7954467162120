"""Fits print as a paper would have them."""

import networkx as nx
import numpy as np
import pytest

import graphens as ge
from graphens.observables import Factor, Match

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
KARATE = ge.as_graph(nx.karate_club_graph())
CLUB = ge.Graph(34, KARATE.edges, node_data={**KARATE.node_data, "floor": np.arange(34.0) % 3})


def test_terms_levels_and_numbers_are_readable():
    fit = ge.fit(CLUB, ["edges", Match("club"), Factor("floor")])
    lines = str(fit).splitlines()
    assert [line.split("  ")[0] for line in lines[1:5]] == [
        "edges",
        "same club",
        "floor: 1",
        "floor: 2",
    ]
    assert lines[1].endswith("< 0.001") and f"AIC {fit.aic:.1f}, BIC {fit.bic:.1f}" in lines[5]
    assert 0 < fit.to_pandas()["p"][0] < 1e-9 and fit.names[1] == "Match('club')"
    assert "exponential random graph model" in fit.methods()
    assert "terms for edges, homophily on the attribute “club”" in fit.methods()


def test_a_term_that_needs_an_argument():
    with pytest.raises(ValueError, match=r"Gwesp\(decay\)"):
        ge.fit(CLUB, ["edges", "gwesp"])


def test_a_check_prints_a_summary(tmp_path):
    check = ge.fit(CLUB, ["edges"]).check(seed=1)
    check.save(tmp_path / "check")
    assert str(ge.load(tmp_path / "check")) == str(check)
    assert len(str(check).splitlines()) == 5 < 20 < len(str(check.details()).splitlines())
    partners = check["shared_partners"]
    outside = (2 * np.minimum(partners.p_greater, partners.p_less) < 0.05).sum()
    assert check.table_rows()[2][2] == str(outside) != "0"


def test_fits_side_by_side(tmp_path):
    fits = {"plain": ge.fit(CLUB, ["edges"]), "clubs": ge.fit(CLUB, ["edges", Match("club")])}
    both = ge.compare(fits)
    rows = {row[0]: row[1:] for row in both.table_rows()}
    assert rows["same club"] == ("", "2.11 ± 0.34")
    assert rows["ln L"][0] == f"{78 * np.log(78 / 561) + 483 * np.log(483 / 561):.2f}"
    assert both.to_pandas()["aic"].tolist() == [fits[x].aic for x in ("plain", "clubs", "clubs")]
    both.save(tmp_path / "both")
    loaded = ge.load(tmp_path / "both")
    assert (str(loaded), loaded.methods()) == (str(both), both.methods())
    with pytest.warns(UserWarning, match="different graphs"):
        ge.compare([fits["plain"], ge.fit(ge.construct.circular(34), ["edges"])])
    with pytest.raises(TypeError, match="a list or a dict"):
        ge.compare(fits["plain"])
