"""Fits, by processor time, since ergmx runs its chains on several threads."""

import contextlib
import itertools
import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import graphens as ge
from benchmarks.planning import directed_terms
from benchmarks.timing import Contestant, Race, timed
from graphens.observables import Gwdegree, Gwdsp, Gwesp, Match
from validation.fits import MESA_FORMULA, MESA_TERMS, Case, cases, network


def _by_seed(fit: Callable[[int], object]) -> Contestant:
    seeds = itertools.count(1)

    def contestant() -> float:
        started = time.process_time()
        fit(next(seeds))
        return time.process_time() - started

    return contestant


def large_case() -> tuple[ge.Graph, list[str | ge.observables.Statistic]]:
    """About 3e4 edges and 700 triangles."""
    n = 10_000
    terms: list[str | ge.observables.Statistic] = ["edges", Match(np.arange(n) % 4), Gwesp(0.25)]
    weight = ge.weights.Tilt(terms[1], 1.0) * ge.weights.Tilt(terms[2], 1.0)
    return ge.GrandCanonical(n, 7.85, weight=weight).chain(seed=1).step(10**7).graph, terms


def _with_aic(case: Case) -> Race:
    ours = _by_seed(lambda seed: ge.fit(case.data, case.terms, seed=seed, workers=1).aic)
    peer = _by_seed(lambda seed: case.by_ergmx(seed).aic)
    return Race(f"{case.title}, with its AIC", ours, {"ergmx": peer}, rounds=3)


def _degenerate() -> Race:
    school = network("faux.dixon.high")
    terms = [*directed_terms(), Gwdsp(0.25, "otp"), Gwdegree(0.25, "in"), Gwdegree(0.25, "out")]

    def refused(seed: int) -> None:
        with contextlib.suppress(ValueError):  # this model is degenerate
            ge.fit(school, terms, seed=seed, workers=1)

    work = "nine terms on faux.dixon.high, with `Gwdsp` and two `Gwdegree`, until it is refused"
    return Race(work, _by_seed(refused), rounds=1)


def races() -> Iterator[Race]:
    import ergmx

    graph, theirs = network("faux.mesa.high"), ergmx.datasets.load("faux.mesa.high")
    peer = _by_seed(lambda seed: ergmx.ergm(theirs, MESA_FORMULA, seed=seed, eval_loglik=False))
    ours = _by_seed(lambda seed: ge.fit(graph, MESA_TERMS, seed=seed, workers=1))
    yield Race("five terms on faux.mesa.high", ours, {"ergmx": peer})
    fit = partial(ge.fit, graph, MESA_TERMS, workers=1)
    yield Race("that fit and its `check()`", _by_seed(lambda seed: fit(seed=seed).check(seed=seed)))
    yield Race("that fit and its ln L", _by_seed(lambda seed: fit(seed=seed).log_likelihood))
    large, terms = large_case()
    work = timed(lambda: ge.fit(large, terms, seed=1))
    yield Race(f"three terms on 1e4 nodes and {large.m} edges, two threads", work, rounds=1)
    yield _degenerate()
    yield from map(_with_aic, cases())
