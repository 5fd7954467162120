"""Whether a null model differs from the data in something that nobody meant to test.

A null keeps some totals of the graph, but a statistic may see other ones: it may ignore loops,
count a repeated edge once, or let two signs cancel. So a few more graphs are drawn, and their
totals are compared with the data's as the statistic sees them. So are the rules of `forms.py`.
"""

import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from graphens.analysis.forms import forms_of
from graphens.analysis.run import Run
from graphens.analysis.totals import FEATURES, as_seen, totals, view_of
from graphens.arguments import Array
from graphens.ensembles.canonical import Canonical
from graphens.ensembles.microcanonical import Microcanonical
from graphens.errors import warn
from graphens.formatting import listed
from graphens.graph.batch import Batch
from graphens.graph.entries import notice_absent_pairs
from graphens.graph.graph import Graph, with_edges
from graphens.graph.node_order import renumbering
from graphens.observables.description import EDGES, PAIRS, View
from graphens.observables.lookup import AnyObservable, description_of
from graphens.samplers.model import Model

UNFAIR = "the null model is not a fair comparison"
# A total is far outside at so many standard deviations of so many draws. Student's t gives that
# a probability of 2e-4 under a fair null.
_FAR, _DRAWS, _MIN_DRAWS = 4.5, 24, 8
_NEGLIGIBLE = 0.5  # a shift of the null's mean, in its standard deviations

_CAUSES = {
    "loops": ("ignores loops", "drop the loops with graph.simplified()"),
    "repeats": (
        "counts a repeated edge once",
        "read the numbers with entries='binary' or entries='weights', or pass graph.simplified()",
    ),
    "direction": (
        "counts two opposite arcs as one edge",
        "keep the two-way pairs with Microcanonical.like(graph, mutual=True), or pass "
        "graph.undirected().simplified()",
    ),
}
_CANCELLING = "adds up the signs of two opposite arcs", "use Signs.like(graph, mutual=True)"
_WITHOUT_REPEATS = "use a null without multi-edges, such as the default one of graph.simplified()"
_AMOUNTS = ("{} edges", "{} negative edges", "a total weight of {}")


class _Difference(NamedTuple):
    words: str
    advice: str
    fair: Graph | None  # if it may be a real feature: the data in a form that no null can change


class _Draws:
    """A few graphs of the null in the data's numbering, drawn only if they are needed."""

    def __init__(self, graph: Graph, model: Model, run: Run | None) -> None:
        self.data, self.model, self._run = graph, model, run

    @cached_property
    def graphs(self) -> list[Graph]:
        run, count, spacing = self._run, _DRAWS, {}
        if run:
            count = min(count, max(run.chains * run.draws, _MIN_DRAWS))
            spacing = {} if run.route == "direct" else {"burn_in": run.burn_in, "thin": run.thin}
        with warnings.catch_warnings(action="ignore"):  # the test itself has given them
            drawn = list(self.model.samples(count, seed=0, start=None, **spacing))
        if (numbers := renumbering(self.model.template, self.data)) is None:
            return drawn
        return [with_edges(self.data, numbers[x.edges], edge_data=x.edge_data) for x in drawn]

    def are_plain(self, sees_direction: bool) -> bool:
        """Whether it is certain that a view loses no edge, in the data or in the draws."""
        data, space = self.data, getattr(self.model.law, "space", None)
        if space is None or space.loops or space.multi or (data.directed and not sees_direction):
            return False
        return not (data.has_loops or data.has_multi_edges)


def review_fairness(
    graph: Graph,
    model: Model,
    run: Run,
    observables: Mapping[str, AnyObservable],
    observed: Mapping[str, Array],
) -> tuple[str, ...]:
    """Warn of each unfair comparison. Returns notes on the differences that do no harm."""
    notice_absent_pairs(graph)
    draws = _Draws(graph, model, run)
    declared = map(description_of, observables.values())
    sees_direction = all(x and x.view.direction for x in declared)
    if draws.are_plain(sees_direction) and not any(forms_of(graph, EDGES)):
        return ()
    found: dict[View, _Difference | None] = {}
    unfair: dict[tuple[str, str], list[str]] = defaultdict(list)
    harmless: dict[tuple[str, str], list[str]] = defaultdict(list)
    for name, observable in observables.items():
        view = view_of(observable, [graph, draws.graphs[0]])
        if view not in found:
            found[view] = next(_differences(draws, view), None)
        if difference := found[view]:
            gap = np.ravel(run[name].mean), np.ravel(run[name].std), np.ravel(observed[name])
            stands = difference.fair and _stands(observable, difference.fair, draws, *gap)
            (harmless if stands else unfair)[difference[:2]].append(str(name))
    for (words, advice), names in unfair.items():
        _warn(listed(names), words, advice)
    return tuple(
        f"{words}; a null without this difference leads to the same conclusion for {listed(names)}"
        for (words, _), names in harmless.items()
    )


def notice_unfair_pairs(graph: Graph, model: Model, run: Run | None, name: str) -> None:
    """For a count that sees each pair of nodes once."""
    notice_absent_pairs(graph)
    draws = _Draws(graph, model, run)
    if draws.are_plain(PAIRS.direction):
        return
    if difference := next(_in_totals(draws, PAIRS), None):
        _warn(name, difference.words, difference.advice)


def notice_forms(graph: Graph, base: Model) -> None:
    """For a fit, whose terms are meant to explain any difference in the totals."""
    notice_absent_pairs(graph)
    for words, advice, fair in _in_forms(_Draws(graph, base, None), EDGES):
        if fair is None:
            warn(f"{words}. This difference will distort the coefficients; {advice}")


def _warn(name: str, words: str, advice: str) -> None:
    warn(f"{UNFAIR} for {name}: {words}. The p-value may reflect only this difference; {advice}")


def _differences(draws: _Draws, view: View) -> Iterator[_Difference]:
    """Those that are certainly not meant come first."""
    found = [*_in_forms(draws, view), *_in_totals(draws, view)]
    return iter(sorted(found, key=lambda difference: difference.fair is not None))


def _is_far(value: float, others: Array | Sequence[float], unit: float = 1) -> bool:
    """`unit` is the least spread that is assumed, as a few draws of a count may all be equal."""
    return bool(abs(value - np.mean(others)) > _FAR * max(float(np.std(others, ddof=1)), unit))


def _in_forms(draws: _Draws, view: View) -> Iterator[_Difference]:
    for form in forms_of(draws.data, view):
        if _is_far(0, [form.breaches(graph) for graph in draws.graphs]):
            yield _Difference(f"{form.words}, unlike in the model's graphs", form.advice, form.fair)


def _in_totals(draws: _Draws, view: View) -> Iterator[_Difference]:
    ours = totals(draws.data, view)
    theirs = np.array([totals(graph, view) for graph in draws.graphs])
    gaps = ours - theirs.mean(axis=0)
    for k, amount in enumerate(_AMOUNTS):
        # A null is meant to keep a total if it is much nearer on all edges than in the view.
        is_meant = abs(gaps[-1, k]) > 2 * abs(gaps[0, k])
        lost, usually_lost = ours[0, k] - ours[-1, k], theirs[:, 0, k] - theirs[:, -1, k]
        if not (is_meant and _is_far(lost, usually_lost, ours[0, k] / max(ours[0, 0], 1))):
            continue
        feature = FEATURES[abs(np.diff(gaps[:, k])).argmax()]
        cause, advice = _CANCELLING if view.signs and feature == "direction" else _CAUSES[feature]
        # Loops and two-way pairs are real features of a network, but counts are a form of the data.
        is_counts = feature == "repeats" and gaps[-1, k] < 0
        if feature == "repeats" and not is_counts:
            advice = _WITHOUT_REPEATS
        has_values = bool(draws.graphs[0].edge_data) and (view.weights or view.signs)
        yield _Difference(
            f"the statistic {cause}, so it sees {amount.format(f'{ours[-1, k]:.6g}')} in the data "
            f"and about {theirs[:, -1, k].mean():.{0 if k < 2 else 1}f} in the null's graphs",
            advice,
            None if is_counts or has_values else as_seen(draws.data, view),
        )
        return


def _stands(
    observable: AnyObservable, fair: Graph, draws: _Draws, mean: Array, std: Array, observed: Array
) -> bool:
    """Whether a null on the `fair` form of the data leads to the same conclusion.

    Of a vector, the component that lies farthest from the null decides.
    """
    degrees = np.mean([graph.degrees for graph in draws.graphs], axis=0)
    misfit = ((degrees - draws.data.degrees) ** 2).mean()
    keeps_degrees = misfit <= draws.data.degrees.var() / 2
    try:
        null = (Microcanonical if keeps_degrees else Canonical).like(fair)
        graphs = [fair, *_Draws(fair, null, None).graphs[: len(draws.graphs)]]
        values = observable.unchecked(Batch.of(*graphs)).reshape(len(graphs), -1)
    except Exception:  # a user's function may fail in any way on another kind of graph
        return False
    size = min(len(observed), len(mean), values.shape[1])
    gaps = observed[:size] - mean[:size]
    with np.errstate(divide="ignore", invalid="ignore"):
        k = np.nan_to_num(abs(gaps) / std[:size], posinf=0).argmax()
    gap, fair_gap = gaps[k], values[0, k] - values[1:, k].mean()
    if abs(gap - fair_gap) <= _NEGLIGIBLE * std[k]:
        return True
    is_clear = abs(gap) > _FAR * std[k] and _is_far(values[0, k], values[1:, k], 0)
    return bool(is_clear and fair_gap / gap > 1 / 2)
