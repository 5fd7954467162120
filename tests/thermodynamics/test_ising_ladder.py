"""Tempering in which all rungs try the same node at once, against sums over all spins."""

import itertools

import numpy as np
import pytest

import graphens as ge
from graphens.chains import ising_ladder
from graphens.thermodynamics import ladder_job
from graphens.weights import Ising, Potts
from tests.laws import SIGMAS

EDGES = np.array([(0, 1), (1, 2), (2, 0), (2, 3), (3, 3), (1, 0)])  # node 4 has none
BONDS, FIELD = np.array([0.9, -1.1, 0.4, -0.7, 2.0, 0.3]), np.array([0.3, 0, -0.4, 0.2, 0.1])
STATES = np.array(list(itertools.product((-1, 1), repeat=5)))
FLIPS = {"moves": ge.moves.SpinFlip()}
SIZES = {"chains": 2, "thin": 15, "burn_in": 300, "seed": 1}

# For each: the rung at x, and the bonds and the fields that it should have.
LADDERS = {
    "bonds": (lambda x: Ising(x, bonds=BONDS), lambda x: (x * BONDS, 0)),
    "a shared field": (lambda x: Ising(x, FIELD, bonds=BONDS), lambda x: (x * BONDS, FIELD)),
    "shared bonds": (lambda x: Ising(0.5, x, bonds=BONDS), lambda x: (0.5 * BONDS, x)),
    "a product": (
        lambda x: Ising(x, x * FIELD[0], bonds=-2) * Ising(0.3, FIELD, bonds=BONDS),
        lambda x: (0.3 * BONDS - 2 * x, FIELD + x * FIELD[0]),
    ),
}


@pytest.fixture
def runs(monkeypatch):
    """An entry for each block of rounds that this ladder has run."""
    blocks, run = [], ising_ladder.IsingLadder.run
    monkeypatch.setattr(
        ising_ladder.IsingLadder, "run", lambda *given: blocks.append(1) or run(*given)
    )
    return blocks


def spins(graph):
    return graph.spins


def law(bonds, field):
    weights = np.exp(STATES[:, EDGES].prod(axis=2) @ bonds + (STATES * field).sum(axis=1))
    return weights / weights.sum()


@pytest.mark.slow
@pytest.mark.parametrize(("rungs", "directed"), [(2, True), (18, False)])
@pytest.mark.parametrize("name", LADDERS)
def test_each_rung_has_its_law(name, rungs, directed, runs):
    (weight, expected), graph = LADDERS[name], ge.Graph(5, EDGES, directed=directed)
    xs, moves = np.linspace(0, 0.8, rungs), FLIPS if name == "a product" else {}
    ladder = [ge.Spins(graph, weight(x), replicas=2, **moves) for x in xs]
    wanted = {"spins": spins, "q": "spin_overlap", "links": "link_overlap"}
    found = ge.temper(ladder, wanted, parameters=xs, draws=3000, **SIZES)
    assert runs
    for x, run in zip(xs, found):
        p = law(*expected(x))
        means, links = p @ STATES, p @ STATES[:, EDGES].prod(axis=2)
        for key, exact in ("spins", means), ("q", np.mean(means**2)), ("links", np.mean(links**2)):
            assert np.all(abs(run[key].mean - exact) < SIGMAS * run[key].error)
    between = found.reweight(0.7, "q")
    assert abs(between.mean - np.mean((law(*expected(0.7)) @ STATES) ** 2)) < SIGMAS * between.error


@pytest.mark.slow
def test_the_rungs_are_independent(runs):
    ladder = [ge.Spins(ge.Graph(5, EDGES), Ising(x, bonds=BONDS)) for x in (0, 1e-9)]
    first, second = (run["spins"].trace for run in ge.temper(ladder, spins, draws=4000, **SIZES))
    products = (first * second).reshape(20, -1).mean(axis=1)
    assert runs and abs(products.mean()) < SIGMAS * products.std(ddof=1) / np.sqrt(20)


@pytest.mark.slow
def test_the_draws_do_not_depend_on_the_blocks(monkeypatch):
    def draws():
        ladder = [ge.Spins(ge.Graph(5, EDGES), Ising(x, FIELD, bonds=BONDS)) for x in (0.1, 0.6)]
        found = ge.temper(ladder, spins, draws=300, **SIZES)
        return found.round_trips, [run["spins"].trace.tolist() for run in found]

    whole = draws()
    monkeypatch.setattr(ladder_job, "_MOST_ROUNDS", 7)
    monkeypatch.setattr(ising_ladder, "_FLIPS_BETWEEN_POLLS", 1)
    assert draws() == whole


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {"weight": lambda x: Ising(x, bonds=BONDS), "values": (0, 1)},
        {"weight": lambda x: Ising(x, bonds=BONDS) * Potts(0.5), **FLIPS},
        {"weight": lambda x: Ising(x, bonds=BONDS), "moves": ge.moves.SpinExchange()},
    ],
)
def test_other_ladders_keep_to_the_engine(options, runs):
    own = [options | {"weight": options["weight"](x)} for x in (0.1, 0.3)]
    ge.temper([ge.Spins(ge.Graph(5, EDGES), **x) for x in own], "alignment", draws=500, **SIZES)
    assert not runs
