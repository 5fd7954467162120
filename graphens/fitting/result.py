"""A fitted model."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from graphens.analysis.comparison import CANNOT_VARY
from graphens.analysis.estimate import Estimate, derived
from graphens.analysis.fairness import UNFAIR
from graphens.analysis.null_tests import NullTests, null_test, with_notes
from graphens.arguments import Array, whole_number
from graphens.ensembles.ensemble import Ensemble
from graphens.fitting.as_observed import AsObserved
from graphens.fitting.check import FitCheck, default_checks
from graphens.fitting.fitted import Fitted
from graphens.fitting.prediction import predicted
from graphens.formatting import Rows, like_error, p_value, rounded, with_error, z_score
from graphens.graph.unobserved import pairs_of
from graphens.hints import AnyResult, MatrixLike, Option
from graphens.jobs.workers import Runner
from graphens.observables.lookup import Observables
from graphens.results.provenance import Result, cited
from graphens.results.saving import Savable
from graphens.rng.seeds import Seed


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Result, Savable):
    """A fitted model. A saved one keeps its numbers, but not the graph or the ensemble.

    Attributes
    ----------
    names : list of str
        The terms.
    observed : ndarray
        Their values on the data: on the observed edges, and summed over several graphs.
    theta : ndarray
        Their couplings.
    covariance : ndarray
        The inverse of the Fisher information.
    monte_carlo_errors : ndarray
        How much `theta` would change with another seed.
    method : {"exact", "mle", "pseudo"}
        By maximum likelihood, without chains or with them; or by pseudo-likelihood.
    converged : bool
        Whether the search met its goal.
    base : str
        The ensemble whose distribution the terms tilt.

    See Also
    --------
    fit, plot.fit

    Examples
    --------
    >>> import graphens as ge
    >>> ge.fit([(0, 1), (1, 2)], ["edges"]).theta.round(3).tolist()  # odds of 2 to 1
    [0.693]
    """

    names: list[str]
    observed: Array
    theta: Array
    covariance: Array
    monte_carlo_errors: Array
    method: str
    converged: bool
    base: str
    _known_likelihood: list[float]  # its value and error, once they are worked out
    _without_direction: tuple[str, ...] = ()  # terms that ignore it, though the graph has it
    _pairs: int = 0  # of nodes that an edge could join; files of earlier releases lack it
    _labels: tuple[str, ...] = ()  # for the table; and this
    _data: str = ""  # a digest of the graph; and this
    _notes: tuple[str, ...] = ()  # on the data, for the table; and this

    @property
    def errors(self) -> Array:
        """The standard errors of `theta`, from the diagonal of `covariance`."""
        return np.sqrt(self.covariance.diagonal())

    @property
    def ensemble(self) -> Ensemble:
        """The fitted ensemble, to sample, scan or test against."""
        if len(self.ensembles) > 1:
            raise ValueError("this fit is of several graphs; .ensembles has an ensemble for each")
        return self.ensembles[0]

    @property
    def ensembles(self) -> list[Ensemble]:
        """The fitted ensemble of each graph, where several were fitted together."""
        return list(self._model.ensembles)

    @property
    def log_likelihood(self) -> Estimate:
        """The `Estimate` of ln P(data) at `theta`; to about 0.05 for each graph."""
        if not self._known_likelihood:
            self._known_likelihood[:] = self._model.log_likelihood()
        return derived(self.provenance, *self._known_likelihood)

    @property
    def aic(self) -> float:
        """Akaike's criterion 2k - 2 ln L, for k terms: the lower, the better the model.

        It compares fits of one graph on one base. Its error is twice that of `log_likelihood`.
        """
        return 2 * len(self.theta) - 2 * self.log_likelihood.mean

    @property
    def bic(self) -> float:
        """Schwarz's criterion k ln N - 2 ln L, where N counts the observed, free pairs."""
        if not self._pairs:
            raise ValueError("this fit was saved without its number of pairs; fit the graph again")
        return len(self.theta) * math.log(self._pairs) - 2 * self.log_likelihood.mean

    def check(
        self, observables: Observables | None = None, *, seed: Seed = None, **options: Option
    ) -> AnyResult:
        """The data beside the fitted model. Its chains go on from where those of the fit ended.

        Parameters
        ----------
        observables : str, observable, list or dict, optional
            As in `null_test`. By default the degrees, the shared partners of edges and the
            distances, and in a directed graph the in- and out-degrees too. Shared partners follow
            the `paths` of the model's terms.
        {seed}
        **options
            Those of `null_test`, such as `draws` and `workers`.

        Returns
        -------
        FitCheck or NullTest
            The first prints a row for each observable. The second is for one observable.

        See Also
        --------
        plot.fit

        Notes
        -----
        Unobserved pairs are left out of the model's graphs, as they are of the data. Several graphs
        are taken side by side as one. In both cases pilot runs choose the spacing of the draws.
        """
        graph, null = self._model.data_and_null
        notes = [f"drawn from {null.in_words()}"] if isinstance(null, AsObserved) else []
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", UNFAIR)  # to differ from the data is a lack of fit
            if observables is None:  # the base may fix the degrees, and nobody asked for them
                warnings.filterwarnings("ignore", f".* {CANNOT_VARY}")
                observables, more = default_checks(graph, self._model.networks[0].terms)
                notes += more
            tests = null_test(graph, observables, null, seed=seed, **options)
        tests = with_notes(tests, notes)
        return FitCheck(**vars(tests)) if isinstance(tests, NullTests) else tests

    def predict(self, pairs: MatrixLike, *, graph: int | None = None, seed: Seed = None) -> Array:
        r"""The probability of an edge on each pair, given all other observed pairs.

        Parameters
        ----------
        pairs : array_like
            Pairs of nodes (u, v), by their names or else by their numbers. Each may be observed or
            unobserved, and joined or not.
        graph : int, optional
            In a fit of several graphs, the place of the one that is meant, from 0.
        {seed}

        Returns
        -------
        ndarray
            One probability for each pair.

        Notes
        -----
        If an edge on the pair raises the terms by Δ, then on the default base

        .. math::

            p = 1 / (1 + e^{-\theta \cdot \Delta}).

        Where Δ depends on unobserved pairs, the result is an average over their states: exact for
        up to ten such pairs, and otherwise over 1000 draws, which `seed` decides.

        Examples
        --------
        >>> import graphens as ge
        >>> fit = ge.fit([(0, 1), (1, 2), (2, 3)], ["edges"], missing=[(0, 2), (0, 3)])
        >>> fit.predict([(0, 3)]).round(3).tolist()  # three of four observed pairs are joined
        [0.75]
        """
        networks = self._model.networks
        if graph is None and len(networks) > 1:
            raise ValueError("this fit is of several graphs; say which is meant, as in graph=0")
        network = networks[whole_number(graph or 0, "graph", maximum=len(networks) - 1)]
        numbered = pairs_of(network.graph, pairs, "pairs")
        with Runner("predict", seed, None, None, None, None) as runner:
            return predicted(network, self._model.theta, numbered, runner)

    @cached_property
    def _model(self) -> Fitted:
        raise ValueError("a loaded fit has only its numbers; fit the graph again for this")

    def table_columns(self) -> dict[str, Any]:
        z = self.theta / self.errors
        return {
            **{"term": self.names, "observed": self.observed, "theta": self.theta},
            **{"error": self.errors, "z": z, "p": [math.erfc(abs(x) / 2**0.5) for x in z]},
            "monte_carlo_error": self.monte_carlo_errors,
        }

    def table_rows(self) -> Rows:
        rows = [("term", "observed", "coefficient ± error", "z", "p", "Monte Carlo error")]
        numbers = list(self.table_columns().values())[1:]
        for label, value, theta, error, z, p, noise in zip(self._labels or self.names, *numbers):
            tests = z_score(z), p_value(p), rounded(noise, 2)
            rows.append((label, like_error(value, 0), with_error(theta, error), *tests))
        return rows if self.monte_carlo_errors.any() else [row[:-1] for row in rows]

    def _scores(self) -> dict[str, str]:
        """As far as they are known."""
        if not self._known_likelihood:
            return {}
        value, error = self._known_likelihood
        scores = {"ln L": with_error(value, error) if error else f"{value:.2f}"}
        scores["AIC"] = f"{self.aic:.1f}"
        return scores | {"BIC": f"{self.bic:.1f}"} if self._pairs else scores

    def later_sentences(self) -> list[str]:
        if not any(self._known_likelihood[1:]):
            return []
        return [
            f"The log-likelihood was estimated by stepping-stone sampling{cited('stepping_stones')}"
            f", with a standard error of {rounded(self._known_likelihood[1], 2)}."
        ]

    def table_caption(self) -> str:
        how = {
            "exact": "maximum likelihood, without a chain",
            "mle": "maximum likelihood by Monte Carlo",
            "pseudo": "maximum pseudo-likelihood, whose errors ignore the dependence between edges",
        }[self.method]
        lines = [how if self.converged else f"{how}, NOT CONVERGED", f"base: {self.base}"]
        lines += self._notes
        if scores := self._scores():
            lines.insert(0, ", ".join(f"{name} {text}" for name, text in scores.items()))
        if self._without_direction:
            lines.append(f"direction is ignored by: {', '.join(self._without_direction)}")
        return "\n".join(lines)
