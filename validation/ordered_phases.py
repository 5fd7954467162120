"""Error bars where rare events matter. Run `python -m validation.ordered_phases`.

It prints the root mean square of z = (estimate - exact) / error over the runs without a warning.
"""

import math
import sys
import warnings
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

import numpy as np
from scipy.special import gammaln, logsumexp

import graphens as ge
from graphens.analysis.estimate import Estimate
from graphens.arguments import Array
from graphens.ensembles.ensemble import Ensemble

T = TypeVar("T")


class Case(NamedTuple):
    name: str
    ensemble: Ensemble
    observable: str
    values: Array
    log_weights: Array  # of all states with each value


def _complete(n: int) -> ge.Graph:
    return ge.Gnm(n, math.comb(n, 2)).sample()


def _few_edges(n: int) -> tuple[Array, Array, Array]:
    """Sets of up to three edges of K_n: their sizes, pairs that share a node, and numbers."""
    pairs, stars, triangles = math.comb(n, 2), 3 * math.comb(n, 3), math.comb(n, 3)
    sizes, shared = (
        np.array([0, 1, 2, 2, 3]),
        np.array([0, 0, 0, 1, 3 * stars / math.comb(pairs, 2)]),
    )
    numbers = [1, pairs, math.comb(pairs, 2) - stars, 3 * triangles, math.comb(pairs, 3)]
    return sizes, shared, np.log(np.array(numbers, float))


def cases() -> Iterator[Case]:
    """In the first two, states with over three defects have less than a millionth of Z."""
    n, mu, theta = 30, 2, 0.4
    holes, shared, logs = _few_edges(n)
    edges, triangles = math.comb(n, 2) - holes, math.comb(n, 3) - (n - 2) * holes + shared
    strauss = ge.GrandCanonical(n, mu, weight=ge.weights.Triangles(theta))
    yield Case("complete graph", strauss, "edges", edges, logs + theta * triangles - mu * edges)

    n, theta = 12, 0.38
    wrong, shared, logs = _few_edges(n)
    total = math.comb(n, 3) - 2 * (n - 2) * wrong + 4 * shared
    signs = ge.Signs(_complete(n), ge.weights.Tilt("signed_triangles", theta))
    logs = logs + theta * total + (n - 1) * math.log(2)
    yield Case("balanced signs", signs, "signed_triangles", total, logs)

    n, coupling = 20, 0.2
    up = np.arange(n + 1)
    alignment = ((2 * up - n) ** 2 - n) / 2
    logs = gammaln(n + 1) - gammaln(up + 1) - gammaln(n - up + 1) + coupling * alignment
    spins = ge.Spins(_complete(n), ge.weights.Ising(coupling))
    yield Case("aligned spins", spins, "alignment", alignment, logs)


def _unwarned(run: Callable[[int], T], seeds: int) -> list[T]:
    found = []
    for seed in range(seeds):
        with warnings.catch_warnings(record=True, action="always") as caught:
            result = run(seed)
        if not caught:
            found.append(result)
    return found


def _print_spread(name: str, exact: float, estimates: list[Estimate], seeds: int) -> None:
    scores = [(found.mean - exact) / found.error for found in estimates]
    rms = math.sqrt(np.mean(np.square(scores))) if scores else math.nan
    print(f"{name}: {rms:.2f}, and {seeds - len(scores)} of {seeds} warned", flush=True)


def _check(case: Case, seeds: int) -> None:
    log_z = float(logsumexp(case.log_weights))
    probabilities = np.exp(case.log_weights - log_z)
    mean = float(probabilities @ case.values)
    variance = float(probabilities @ (case.values - mean) ** 2)

    def summed(seed: int) -> Estimate:
        return ge.log_partition(case.ensemble, error=0.02, seed=seed)

    runs = _unwarned(lambda seed: ge.measure(case.ensemble, case.observable, seed=seed), seeds)
    estimates = [run[case.observable] for run in runs]
    _print_spread(f"{case.name}, mean", mean, estimates, seeds)
    _print_spread(f"{case.name}, variance", variance, [x.susceptibility for x in estimates], seeds)
    _print_spread(f"{case.name}, ln Z", log_z, _unwarned(summed, seeds), seeds)


def _check_binder(seeds: int) -> None:
    ensemble = ge.GrandCanonical(6, 1)
    exact = ge.enumerate_graphs(ensemble)
    gaps = np.array(list(map(ge.observables.triangles, exact.graphs))) - exact.mean("triangles")
    binder = 1 - exact.probabilities @ gaps**4 / (3 * (exact.probabilities @ gaps**2) ** 2)

    def measured(seed: int) -> Estimate:
        return ge.measure(ensemble, "triangles", seed=seed)["triangles"].binder

    _print_spread(
        "triangles on 6 nodes, Binder cumulant", binder, _unwarned(measured, seeds), seeds
    )


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 100
    _check_binder(count)
    for each in cases():
        _check(each, count)
