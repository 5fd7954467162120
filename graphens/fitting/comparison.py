"""Several fits side by side."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from graphens.errors import warn
from graphens.fitting.result import Fit
from graphens.formatting import Rows, with_error
from graphens.results.provenance import Provenance, Result
from graphens.results.saving import Savable

_SCORES = {"ln L": "log_likelihood", "AIC": "aic", "BIC": "bic"}


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Result, Savable):
    """Fits side by side. It prints a row for each term, and a column for each fit.

    Its data frame has a row for each term of each fit, with that fit's ln L, AIC and BIC.

    Attributes
    ----------
    fits : dict
        Each `Fit`, by its name.

    See Also
    --------
    compare

    Examples
    --------
    >>> import graphens as ge
    >>> list(ge.compare([ge.fit([(0, 1), (1, 2)], ["edges"])]).fits)
    ['model 1']
    """

    fits: dict[str, Fit]

    def table_rows(self) -> Rows:
        columns = [
            dict(zip(fit._labels or fit.names, map(with_error, fit.theta, fit.errors)))
            for fit in self.fits.values()
        ]
        terms = dict.fromkeys(term for column in columns for term in column)
        scores = [fit._scores() for fit in self.fits.values()]
        return [
            ("", *self.fits),
            *((term, *(column.get(term, "") for column in columns)) for term in terms),
            *((name, *(own.get(name, "unknown") for own in scores)) for name in _SCORES),
        ]

    def table_caption(self) -> str:
        return "coefficients ± standard errors; the lower AIC and BIC are, the better"

    def table_columns(self) -> dict[str, list[Any]]:
        columns: dict[str, list[Any]] = {}
        for name, fit in self.fits.items():
            known, size = fit._scores(), len(fit.names)
            scores = {key: getattr(fit, key) if x in known else None for x, key in _SCORES.items()}
            if known:
                scores["log_likelihood"] = fit.log_likelihood.mean
            shared = {key: [value] * size for key, value in scores.items()}
            for key, values in ({"model": [name] * size} | fit.table_columns() | shared).items():
                columns.setdefault(key, []).extend(values)
        return columns


def compare(fits: Iterable[Fit] | Mapping[str, Fit]) -> Comparison:
    """Put fits side by side: their coefficients and errors, ln L, AIC and BIC.

    The likelihood of each fit is worked out if it is not yet known, which may take chains. It is
    comparable only between fits of one graph on one base, and a notice says if they are not.

    Parameters
    ----------
    fits : list or dict of Fit
        The keys of a dict name the columns.

    Returns
    -------
    Comparison
        It prints as a table.

    See Also
    --------
    fit

    Examples
    --------
    >>> import graphens as ge
    >>> graph = ge.Graph(6, [(0, 1), (1, 2), (2, 3), (3, 4)], node_data={"club": list("aaabbb")})
    >>> same_club = ge.observables.Match("club")
    >>> ge.compare([ge.fit(graph, ["edges"]), ge.fit(graph, ["edges", same_club])])
               model 1       model 2
    edges      -1.01 ± 0.58  -2.1 ± 1.1
    same club                2.1 ± 1.3
    ln L       -8.70         -7.30
    AIC        19.4          18.6
    BIC        20.1          20.0
    coefficients ± standard errors; the lower AIC and BIC are, the better
    """
    if not isinstance(fits, Iterable):
        raise TypeError("compare takes a list or a dict of fits, as in compare([first, second])")
    if isinstance(fits, Mapping):
        named = {str(name): fit for name, fit in fits.items()}
    else:
        named = {f"model {i}": fit for i, fit in enumerate(fits, 1)}
    if not named or not all(isinstance(fit, Fit) for fit in named.values()):
        raise TypeError("compare takes at least one result of fit, and nothing else")
    for what, kinds in (
        ("graphs", {fit._data for fit in named.values()} - {""}),
        ("base ensembles", {fit.base for fit in named.values()}),
    ):
        if len(kinds) > 1:
            warn(
                f"these fits are of different {what}, so their ln L, AIC and BIC cannot be "
                "compared; compare only the coefficients, or fit all to one graph on one base"
            )
    for fit in named.values():
        if "_model" in vars(fit):  # a loaded fit has only its numbers
            _ = fit.log_likelihood
    return Comparison(named, provenance=_joint_provenance(named))


def _joint_provenance(fits: dict[str, Fit]) -> Provenance | None:
    """What all the fits have in common is said once."""
    made = {name: fit.provenance for name, fit in fits.items() if fit.provenance}
    if not made:
        return None
    said = [f"We compared {len(fits)} models by the Akaike and Bayesian information criteria."]
    for name, own in made.items():
        first, *rest = (*own.sentences, *fits[name].later_sentences())
        said.append(f"For “{name}”, {first[0].lower()}{first[1:]}")
        said += rest
        if own.seed is not None:
            said.append(f"The seed was {own.seed}.")
    common = [x for x, count in Counter(said).items() if count == len(made) > 1]
    own_only = [x for x in said if x not in common]
    shared = ["The following holds for all models.", *common] if common else []
    return replace(next(iter(made.values())), seed=None, sentences=(*own_only, *shared))
