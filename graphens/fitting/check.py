"""The goodness of fit of a fitted model."""

from dataclasses import dataclass

import numpy as np

from graphens.analysis.corrections import LEVEL, in_tail
from graphens.analysis.null_tests import NullTest, NullTests
from graphens.fitting.terms import Terms
from graphens.formatting import Rows, like_error, rounded, z_score
from graphens.graph.graph import Graph
from graphens.observables.lookup import ObservableLike
from graphens.observables.partners import Gwdsp, Gwesp, PartnersAlongArcs


@dataclass(frozen=True, eq=False, repr=False)
class FitCheck(NullTests):
    """The data beside a fitted model: a `NullTest` for each statistic, by name.

    It prints a summary. For each statistic, that counts the values of the data that lie outside the
    range of 95% of the model's graphs, and shows the value that lies farthest out. Under a good
    model about one value in twenty lies outside. `details` has every value.

    Attributes
    ----------
    run : Run
        How the model's graphs were drawn.
    graph : str
        What was tested, in words.

    See Also
    --------
    fit, plot.fit

    Examples
    --------
    >>> import graphens as ge
    >>> check = ge.fit(ge.construct.circular(9), ["edges"]).check(seed=1)
    >>> list(check)
    ['degree_distribution', 'shared_partners', 'distances']
    """

    def details(self) -> NullTests:
        """The same tests, which print a row for each value.

        Returns
        -------
        NullTests
            With the same numbers.
        """
        return NullTests(**vars(self))

    def table_rows(self) -> Rows:
        titles = "", "values", "outside 95%", "farthest", "observed", "model mean", "z"
        return [titles, *(_summary(test) for test in self.values())]

    def table_caption(self) -> str:
        size = f"{self.run.chains * self.run.draws} graphs of the model; .details() has each value"
        return "\n".join([size, *self.table_notes()])


def default_checks(graph: Graph, terms: Terms) -> tuple[dict[str, ObservableLike], list[str]]:
    """By name; and notes on them. Shared partners are counted as the terms count them."""
    arcs = ("in_degree_distribution", "out_degree_distribution") if graph.directed else ()
    names = *arcs, "degree_distribution", "shared_partners", "distances"
    checks: dict[str, ObservableLike] = dict(zip(names, names))
    along = (x.counted_paths for x in terms.statistics if isinstance(x, Gwesp | Gwdsp))
    notes = []
    for i, paths in enumerate(dict.fromkeys(filter(None, along))):
        name = f"shared_partners_{paths}" if i else "shared_partners"
        checks[name] = PartnersAlongArcs(paths)
        notes.append(f"{name.replace('_', ' ')} are counted along the paths {paths!r}")
    return checks, notes


def _summary(test: NullTest) -> tuple[str, ...]:
    observed, mean, z = (np.ravel(x) for x in (test.observed, test.mean, test.z))
    p = in_tail(np.ravel(test.p_greater), np.ravel(test.p_less), "both")
    is_seen = ~np.isnan(p) & ((observed != 0) | (mean != 0))
    k = int(np.nan_to_num(abs(z)).argmax())
    counts = str(is_seen.sum()), str((p[is_seen] < LEVEL).sum())
    place = f"at {k}" if np.ndim(test.observed) else ""
    numbers = like_error(observed[k], 0), rounded(mean[k], 3), z_score(z[k])
    return str(test.statistic).replace("_", " "), *counts, place, *numbers
