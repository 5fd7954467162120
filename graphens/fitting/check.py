"""The goodness of fit of a fitted model."""

from dataclasses import dataclass

import numpy as np

from graphens.analysis.corrections import LEVEL, in_tail
from graphens.analysis.null_tests import NullTest, NullTests
from graphens.formatting import Rows, like_error, rounded, z_score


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
        return f"{self.run.chains * self.run.draws} graphs of the model; .details() has each value"


def _summary(test: NullTest) -> tuple[str, ...]:
    observed, mean, z = (np.ravel(x) for x in (test.observed, test.mean, test.z))
    p = in_tail(np.ravel(test.p_greater), np.ravel(test.p_less), "both")
    is_seen = ~np.isnan(p) & ((observed != 0) | (mean != 0))
    k = int(np.nan_to_num(abs(z)).argmax())
    counts = str(is_seen.sum()), str((p[is_seen] < LEVEL).sum())
    place = f"at {k}" if np.ndim(test.observed) else ""
    numbers = like_error(observed[k], 0), rounded(mean[k], 3), z_score(z[k])
    return str(test.statistic).replace("_", " "), *counts, place, *numbers
