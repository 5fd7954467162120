"""Each stage by itself, on values that are written out here."""

import math

import numpy as np
import pytest

import graphens as ge
from graphens import weights as w
from graphens.graph.configuration import Microstate
from graphens.laws.state_symmetry import state_symmetry
from graphens.samplers.diagnostics import diagnose_run, warn_of
from graphens.samplers.kinds.sampler import Report
from graphens.samplers.phases.choice import choose_phase
from graphens.samplers.phases.excitations import single_excitations
from graphens.samplers.phases.naming import DISORDERED, name_of
from graphens.samplers.phases.search import Phase, PhaseSearch
from graphens.samplers.stages import find_phases, prepared, tune
from graphens.samplers.tuning.pilot import Mixing
from graphens.samplers.tuning.schedule import Request, schedule_for

STRAUSS = ge.GrandCanonical(5, 1, weight=w.Triangles(0.2))


def complete(n):
    return ge.Graph(n, [(u, v) for v in range(n) for u in range(v)])


def choice(low, high, edges=complete(5).edges):  # noqa: B008
    usual = Phase(DISORDERED, Microstate(complete(5).edges[:2]), 0, 5, np.zeros(1))
    other = Phase(
        "the complete graph", None if edges is None else Microstate(edges), low, high, np.zeros(1)
    )
    return choose_phase(STRAUSS.law, PhaseSearch([usual, other], [], 0, True, False))


def test_a_negligible_phase_changes_nothing():
    assert not any(choice(-30, -20))


def test_a_phase_that_dominates_becomes_the_start():
    sampler = choice(20, 25).applied_to(STRAUSS.planned_sampler)
    assert sampler.start.startswith("the complete graph") and len(sampler.starts[0].edges) == 10
    assert sampler.is_ordered and not sampler.diagnostics


@pytest.mark.parametrize(
    ("found", "message"),
    [
        (choice(0, 9), "stayed in the disordered phase and in the complete graph"),
        (choice(20, 25, None), "only metastable: the complete graph outweighs it by about 15"),
        (choice(-9, 25, None), "too large for a trial run"),
        (choice(-9, math.inf, None), "became too large"),
    ],
)
def test_other_outcomes_are_diagnostics(found, message):
    assert not found.starts
    with pytest.warns(ge.ConvergenceWarning, match=message):
        warn_of(found.diagnostics)


def schedule(mixing, request):
    return schedule_for(STRAUSS.planned_sampler, request, {"mixing": mixing})


def test_a_schedule_follows_the_correlation_time():
    mixing = Mixing(5000, 10.0, 10, True, True)
    assert schedule(mixing, Request())[:3] == (5000, 60, ())
    assert schedule(mixing, Request(draws=100))[:2] == (5000, 20)
    assert schedule(mixing, Request(burn_in=0))[:2] == (0, 60)


def test_a_failed_pilot_keeps_its_spacing_and_suggests_values():
    just_mixed = schedule(Mixing(10**7, 10**5, 100, True, True), Request(draws=1000))
    failed = schedule(Mixing(10**7, 1000, 100, False, True, spacing=10**5), Request(draws=1000))
    assert failed.thin >= just_mixed.thin
    assert "burn_in=1e+08 and thin=4e+05" in failed.diagnostics[0]


def test_a_chain_that_stood_still_is_a_diagnostic():
    assert "did not move" in diagnose_run(STRAUSS.planned_sampler, Report(0, 100))[0]
    assert not diagnose_run(STRAUSS.planned_sampler, Report(1, 100))


def test_no_stage_runs_its_trials_twice():
    def refuse(jobs):
        raise AssertionError(jobs)

    request = Request(draws=1000)
    first = prepared(STRAUSS.planned_sampler, request)
    started = find_phases({"": STRAUSS.planned_sampler}, refuse)
    assert tune(started, request, refuse)[""].thin == first.thin > 0


def test_a_phase_is_named_for_what_it_is():
    law = ge.Canonical(100, 200, weight=w.Triangles(1)).law
    loose = [(30 + 2 * k, 31 + 2 * k) for k in range(10)]
    assert (
        name_of(law, Microstate(np.vstack([complete(20).edges, loose]).astype(np.int32)), [])
        == "a clique of 20"
    )
    assert name_of(law, Microstate(ge.Gnm(100, 200).sample(seed=1).edges), []) is None


def test_excitations_of_the_complete_graph():
    found = single_excitations(
        ge.GrandCanonical(30, 2, weight=w.Triangles(0.4)).law, Microstate(complete(30).edges)
    )
    assert found.numbers.sum() == pytest.approx(435 / (1 + math.exp(0.4 * 28 - 2)))


@pytest.mark.parametrize(
    ("ensemble", "copies"),
    [
        (ge.Signs(complete(6), w.Tilt("signed_triangles", 0.3)), 2**5),
        (ge.Signs(ge.Graph(7, complete(5).edges), w.Tilt("signed_triangles", 0.3)), 2**4),
        (ge.Spins(complete(6), w.Ising(0.3)), 2),
        (ge.Spins(complete(6), w.Ising(0.3, 0.1)), 1),
        (ge.Spins(complete(6), w.Potts(0.3), values=range(5)), 5),
    ],
)
@pytest.mark.slow
def test_copies_of_an_aligned_state(ensemble, copies):
    law = ensemble.law
    assert state_symmetry(law).canonical(law.aligned(law.template.edges))[1] == pytest.approx(
        math.log(copies)
    )


def test_a_graph_that_is_too_large_without_the_weight_is_refused():
    with pytest.raises(ValueError, match="too many"):
        ge.GrandCanonical(10**5, 0, weight=w.Triangles(0.1)).sample()
