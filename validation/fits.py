"""Fits against ergm's, and how often their intervals hold the truth."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

import graphens as ge
from graphens.observables import Difference, Gwesp, Match, NodeSum
from validation.checks import Row

MESA_TERMS: list[str | ge.observables.Statistic] = [
    "edges",
    Match("Grade"),
    Match("Race"),
    Match("Sex"),
    Gwesp(0.25),
]
MESA_FORMULA = (
    "edges + nodematch('Grade') + nodematch('Race') + nodematch('Sex') + gwesp(0.25, fixed=True)"
)
# The graph, the terms, theta, its errors, and ln L: by statnet's ergm 4.12 with one seed. That of
# samplike is by ergmx 0.5, and has no ln L.
_REFERENCES: list[tuple[str, list[Any], list[float], list[float], float]] = [
    ("flomarriage", ["edges", NodeSum("wealth")], [-2.594929, 0.010546], [0.536, 0.00467], -51.554),
    ("flomarriage", ["edges", "triangles"], [-1.69, 0.18], [0.32, 0.56], -54.03),
    ("karate", ["edges", Gwesp(0.5)], [-3.12, 0.83], [0.28, 0.17], -210.8),
    (
        "samplike",
        ["edges", "mutual", Gwesp(0.5, "otp")],
        [-2.22, 2.29, 0.23],
        [0.34, 0.43, 0.15],
        0,
    ),
    (
        "faux.mesa.high",
        MESA_TERMS,
        [-6.71, 1.99, 0.3, 0.54, 1.44],
        [0.18, 0.16, 0.13, 0.13, 0.11],
        -860,
    ),
]


def network(name: str) -> ge.Graph:
    import ergmx
    import networkx

    return ge.as_graph(
        networkx.karate_club_graph() if name == "karate" else ergmx.datasets.load(name)
    )


def without_answers(name: str) -> Any:
    """A tenth of the nodes did not answer. Their pairs are marked by "na", as ergmx also wants."""
    import ergmx

    graph = ergmx.datasets.load(name)
    n, is_directed = graph.vcount(), graph.is_directed()
    is_lost = np.zeros((n, n), bool)
    is_lost[np.random.default_rng(1).choice(n, round(n / 10), replace=False)] = True
    is_lost = is_lost & ~np.eye(n, dtype=bool) if is_directed else np.triu(is_lost | is_lost.T, 1)
    graph.delete_edges([edge.index for edge in graph.es if is_lost[edge.tuple]])
    observed = graph.ecount()
    graph.add_edges(np.argwhere(is_lost).tolist())
    graph.es["na"] = [row >= observed for row in range(graph.ecount())]
    return graph


class Case(NamedTuple):
    title: str
    data: Any  # a graph of igraph, or a list of them
    terms: list[Any]
    formula: str

    def by_ergmx(self, seed: int) -> Any:
        import ergmx

        if isinstance(self.data, list):
            return ergmx.ergm(ergmx.Networks(self.data), f"N(~{self.formula})", seed=seed)
        return ergmx.ergm(self.data, self.formula, seed=seed)


def cases() -> list[Case]:
    """Unobserved pairs and several graphs."""
    import ergmx

    homes = ergmx.datasets.load("Goeyvaerts")
    waves = [ergmx.datasets.load(f"samplk{wave}") for wave in (1, 2, 3)]
    monks = ["edges", "mutual", Gwesp(0.5, "otp")], "edges + mutual + gwesp(0.5, fixed=True)"
    simple = ["edges", Match("gender"), Difference("age")]
    formula = "edges + nodematch('gender') + absdiff('age')"
    closed = [*simple, "two_stars", "triangles"], f"{formula} + kstar(2) + triangle"
    return [
        Case("samplike without a tenth of the answers", without_answers("samplike"), *monks),
        Case(
            "faux.mesa.high without a tenth of the answers",
            without_answers("faux.mesa.high"),
            MESA_TERMS,
            MESA_FORMULA,
        ),
        Case("three waves of Sampson's monks", waves, *monks),
        Case("60 households, independent edges", homes[:60], simple, formula),
        Case("318 households, with two-stars and triangles", homes, *closed),
    ]


def beside_ergmx() -> Iterator[Row]:
    """Each program has a Monte Carlo error of up to a tenth of a standard error."""
    for case in cases():
        ours, theirs = ge.fit(case.data, case.terms, seed=1), case.by_ergmx(1)
        theta, errors = (np.array([*dict(x).values()]) for x in (theirs.coef, theirs.stderr))
        gap, ratios = float((abs(ours.theta - theta) / errors).max()), ours.errors / errors
        yield Row(
            f"fit of {case.title}",
            "ergmx's couplings",
            f"within {gap:.2f} standard errors",
            gap < 0.4,
        )
        found = f"{ratios.min():.2f} to {ratios.max():.2f} of them"
        yield Row("its standard errors", "ergmx's", found, abs(ratios - 1).max() < 0.2)
        error = math.hypot(ours.log_likelihood.error, theirs.loglik_se or 0)
        is_near = abs(ours.log_likelihood.mean - theirs.loglik) < 4.5 * error + 1e-6
        yield Row("its ln L", f"{theirs.loglik:.2f}", repr(ours.log_likelihood), is_near)


def references() -> Iterator[Row]:
    for name, terms, theta, errors, likelihood in _REFERENCES:
        fit = ge.fit(network(name), terms, seed=1)
        gap = float((abs(fit.theta - theta) / errors).max())
        title = f"fit of {name} by {', '.join(fit.names)}"
        yield Row(title, "ergm's couplings", f"within {gap:.2f} standard errors", gap < 0.25)
        if likelihood:  # the reference is itself an estimate, good to about half a percent
            is_near = abs(fit.log_likelihood.mean / likelihood - 1) < 0.005
            yield Row("its ln L", f"{likelihood:g}", repr(fit.log_likelihood), is_near)


def coverage(graphs: int = 200, lost: float = 0) -> Iterator[Row]:
    """Each pair is unobserved with the probability `lost`."""
    n, theta = 100, np.array([-4.2, 0.8, 0.7])
    terms: list[str | ge.observables.Statistic] = ["edges", Match(np.arange(n) % 3), Gwesp(0.25)]
    weight = ge.weights.Tilt(terms[1], theta[1]) * ge.weights.Tilt(terms[2], theta[2])
    drawn = ge.GrandCanonical(n, -theta[0], weight=weight).samples(graphs, seed=1)
    gaps = np.triu(np.random.default_rng(1).random((graphs, n, n)) < lost, 1)
    fits = [ge.fit(graph, terms, missing=gaps[i], seed=i) for i, graph in enumerate(drawn)]
    shares = np.mean([abs(fit.theta - theta) < 1.96 * fit.errors for fit in fits], axis=0)
    passed = (abs(shares - 0.95) < 4 * math.sqrt(0.95 * 0.05 / graphs)).all()
    title = f"95% intervals of three couplings that hold the truth, over {graphs} graphs"
    if lost:
        title += f" with {lost:.0%} of the pairs unobserved"
        passed = ((shares >= 0.91) & (shares <= 0.98)).all()
    yield Row(title, "95%", ", ".join(f"{share:.1%}" for share in shares), passed)
