"""Every model, weight, statistic and move has words that go into a paper unedited."""

import inspect
import re

import numpy as np
import pytest

import graphens as ge
from graphens import observables, weights
from graphens.laws.words import as_released
from graphens.moves.words import move_in_words
from graphens.observables.lookup import NAMES, description_of, look_up
from graphens.observables.words import statistic_in_words
from graphens.results.provenance import Result
from graphens.samplers.model import Model, provenance_of
from tests.test_manual import ROWS

THIRD = 1 / 3
RING = ge.construct.circular(8, 2)
WEIGHTED = ge.Graph(8, RING.edges, edge_data={"weight": np.arange(1, 17) * THIRD})
ARCS = ge.Graph(3, [(0, 1), (1, 0), (1, 2)], directed=True, edge_data={"sign": [1, 1, -1]})
LABELS = np.arange(8) % 2
STATISTICS = [
    *map(look_up, NAMES),
    *(kind("x") for kind in (observables.Assortativity, observables.Modularity, observables.Match)),
    *(kind(LABELS) for kind in (observables.Difference, observables.Factor, observables.NodeSum)),
    *(observables.Correlation("x"), observables.Mixing("x"), observables.DegreeCount(2)),
    *(kind(THIRD) for kind in (observables.Gwdegree, observables.Gwdsp, observables.Gwesp)),
    observables.Gwesp(THIRD, "otp"),
    observables.PairSum(np.eye(8)),
    observables.Triad("030T"),
    observables.BondEnergy(),
    observables.PottsOrder(3),
]
WEIGHTS = [
    weights.Blocks(LABELS, np.ones((2, 2))),
    weights.Connected(),
    weights.Degree(lambda q: q + THIRD, q_max=6),
    weights.DegreeCorrelation(lambda q, r: q + r),
    weights.DegreeDistribution(lambda q: THIRD**q),
    weights.Pairs(np.ones((8, 8))),
    weights.Reciprocity(THIRD),
    weights.Tilt(observables.PairSum(np.eye(8)), THIRD),
    weights.Triangles(THIRD),
    weights.TwoStars(THIRD),
    weights.Within("transitivity", high=THIRD),
]
SPIN_WEIGHTS = [
    weights.Ising(THIRD, THIRD),
    weights.Potts(THIRD, bonds=THIRD),
    weights.Interaction(np.eye(2)),
]
MODELS = [
    *(
        ge.GrandCanonical(8, THIRD, directed=isinstance(x, weights.Reciprocity), weight=x)
        for x in WEIGHTS
    ),
    *(ge.Spins(base, x) for x in SPIN_WEIGHTS for base in (RING, ge.Gnm(8, 9))),
    *(kind.like(RING) for kind in (ge.Canonical, ge.Microcanonical, ge.GrandCanonical)),
    *(kind.like(RING, LABELS) for kind in (ge.SBM, ge.MaxEntSBM, ge.PoissonSBM)),
    *(kind(WEIGHTED) for kind in (ge.ShuffledWeights, ge.FixedStrengths, ge.MaxEntWeighted)),
    *(ge.ChungLu.like(RING, variant=name) for name in ("original", "maxent", "nr")),
    *(ge.Signs.like(ARCS, mutual=mutual) for mutual in (False, True)),
    ge.Microcanonical.like(ARCS, keep="out"),
    ge.Microcanonical.like(ARCS, mutual=True),
    ge.Gnm(8, 9, multi=True),
    ge.Gnp(8, THIRD),
    ge.Trees(8),
    ge.Spins(
        disorder := ge.models.RandomBonds(RING, "gaussian"),
        weights.Ising(THIRD, LABELS, bonds="weight"),
        quenched=True,
        replicas=2,
    ),
    disorder,
    ge.BarabasiAlbert(2_000_000, 2, power=THIRD),
]
CATALOGUE = [eval(expression, {"ge": ge, "np": np}) for _, expression in ROWS]
MODELS += [model for model in CATALOGUE if isinstance(model, Model)]
MODULES = ge, ge.models, ge.moves, observables, weights
# Those that are not also words or people, as Ising is.
PYTHON_NAMES = {
    name
    for module in MODULES
    for name in module.__all__
    if re.search(r"_|[a-z][A-Z]|^[A-Z]\w*[A-Z]|^G[nw]|^Tilt|^Within", name)
}


def paragraph(result):
    return result.methods().partition("\n\nReferences\n")[0]


def assert_fit_for_a_paper(text):
    assert not PYTHON_NAMES.intersection(re.findall(r"\w+", text)), text
    assert not re.search(r"[=<>`_\[]|\w\(|\d{7}|\b(law|chances?|tilt)\b", text), text
    assert all(len(x.replace(".", "").lstrip("0")) <= 6 for x in re.findall(r"\d+\.\d+", text)), (
        text
    )


def public(base):
    members = (getattr(module, name) for module in MODULES for name in module.__all__)
    return {x for x in members if inspect.isclass(x) and issubclass(x, base) and x is not base}


def test_no_public_class_is_left_out_here():
    assert public(Model) <= set(map(type, MODELS))
    assert public(weights.Weight) <= set(map(type, WEIGHTS + SPIN_WEIGHTS))
    assert public(observables.Statistic) <= set(map(type, STATISTICS))


@pytest.mark.parametrize("model", MODELS, ids=lambda model: type(model).__name__)
def test_every_model_and_weight_has_words(model):
    text = paragraph(Result(provenance=provenance_of(model, None, None)))
    assert_fit_for_a_paper(text)
    assert "our own" not in text


def test_every_statistic_and_move_has_words():
    for statistic in STATISTICS:
        assert description_of(statistic)
        assert_fit_for_a_paper(statistic_in_words(statistic))
    for move in public(ge.moves.Move):
        assert "our own" not in move_in_words(object.__new__(move)), move


def test_variants_and_spaces_are_named_truly():
    assert "Norros and Reittu 2006" in ge.ChungLu.like(RING, variant="nr").in_words()
    assert "Chung and Lu" not in ge.ChungLu.like(RING, variant="nr").in_words()
    assert "without loops, with multi-edges" in ge.Canonical(5, 4, multi=True).in_words()


def test_weights_of_a_scan_differ_but_stored_states_know_them():
    first, second = (
        ge.Canonical(5, 4, multi=True, weight=weights.Degree(lambda q, a=a: (q + 1) ** a))
        for a in (1, 2)
    )
    assert repr(first) != repr(second)
    assert as_released(repr(first)) == (
        "Canonical(n=5, m=4, weight Degree(q_min=0)) on undirected graphs with no loops and "
        "multi-edges, stub-labelled"
    )


def test_the_last_correction_is_named(tmp_path):
    tests = ge.null_test(RING, ["triangles", "degrees"], ge.Gnm, seed=1)
    assert "not corrected for the 9 tests" in tests.methods()
    tests.adjusted("fdr", tail="both")
    tests.save(tmp_path / "tests")
    for result in (tests, ge.load(tmp_path / "tests")):
        assert_fit_for_a_paper(paragraph(result))
        assert "two-sided p-values were corrected for the 9 tests by the Benj" in result.methods()
    pairs = ge.cooccurrence(ge.Graph.from_biadjacency(np.tri(4)), ge.GrandCanonical)
    pairs.backbone(0.01, "holm")
    assert re.search(r"6 pairs by Holm's method \(Holm 1979\).*at most 0.01", pairs.methods())


@pytest.mark.slow
def test_a_plug_in_is_an_assumption():
    class OneWay(ge.moves.Move):
        def propose(self, graph, rng, edit):
            return 0.0

    def hubs(graph):
        return graph.degrees.max()

    model = ge.Canonical(6, 5, moves=[OneWay(), ge.moves.TMove()])
    text = ge.measure(model, hubs, seed=1).methods()
    assert "our own move “OneWay”" in text and "assumption that our own moves obey detailed" in text
    assert "our own statistic “hubs”" in text and "implemented correctly" in text
