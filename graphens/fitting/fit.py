"""The inverse problem: which couplings make a given graph typical."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from graphens.analysis.comparison import graph_in_words
from graphens.analysis.fairness import notice_forms
from graphens.arguments import Array, one_of
from graphens.ensembles.canonical import Canonical
from graphens.ensembles.ensemble import Ensemble, checked_ensemble, with_law
from graphens.ensembles.grand_canonical import GrandCanonical
from graphens.errors import warn
from graphens.fitting import monte_carlo
from graphens.fitting.design import free_pairs
from graphens.fitting.draws import Chains
from graphens.fitting.fitted import Fitted, Settled
from graphens.fitting.pseudo import Regression, has_independent_edges
from graphens.fitting.result import Fit
from graphens.fitting.terms import Terms
from graphens.graph.convert import as_graph
from graphens.graph.graph import Graph, pair_keys, with_edges
from graphens.graph.node_order import renumbering
from graphens.graph.per_node import some
from graphens.hints import ExecutorLike, GraphLike
from graphens.io.archive import digest
from graphens.io.source import Path
from graphens.jobs.workers import Runner
from graphens.laws.membership import on_nodes_of
from graphens.observables.edge_columns import columns_used, notice_unit_weights
from graphens.observables.lookup import Observables
from graphens.observables.pairs import edges
from graphens.observables.words import assumed_of
from graphens.results.provenance import cited
from graphens.rng.seeds import Seed
from graphens.samplers.diagnostics import warn_of
from graphens.samplers.model import NullModel, provenance_of
from graphens.samplers.planning.chain_plan import for_terms
from graphens.weights.weight import product_of


def fit(
    graph: GraphLike,
    terms: Observables,
    ensemble: NullModel | None = None,
    *,
    method: str = "mle",
    seed: Seed = None,
    workers: int | None = None,
    executor: ExecutorLike | None = None,
    checkpoint: Path | None = None,
    progress: bool | None = None,
) -> Fit:
    r"""Find the couplings that make a graph typical: fit an exponential random graph model.

    Parameters
    ----------
    {graph}
    terms : list or dict
        Statistics as for `Tilt`; a dict names them. `Factor`, and `Match` with `each`, become a
        named term for each level.
    ensemble : ensemble or class, optional
        The base distribution. By default all simple graphs on the graph's nodes; a class such as
        `Microcanonical` is fitted by its `.like`.
    method : {"mle", "pseudo"}, default "mle"
        "pseudo" maximises the pseudo-likelihood instead.
    {seed, workers, executor, checkpoint, progress}

    Returns
    -------
    Fit
        The couplings with their errors, and the fitted ensemble.

    Raises
    ------
    ValueError
        For a constant or collinear term, data on the boundary of what is possible, or a model with
        two phases.

    See Also
    --------
    weights.Tilt, null_test, plot.fit

    Notes
    -----
    With the distribution P₀ of `ensemble`, and a coupling θ for each term t, the model is

    .. math::

        P(G) \propto P_0(G) \exp\Big(\sum_k \theta_k t_k(G)\Big).

    Its likelihood is largest where the mean of each term is that of the data. Independent edges
    need no chain. Otherwise chains run until a test finds the model's mean at the data, and the
    Monte Carlo errors are under a tenth of the standard errors.

    References
    ----------
    {mcmc_mle, pseudo_likelihood}

    Examples
    --------
    >>> import graphens as ge
    >>> path = [(0, 1), (1, 2), (2, 3)]  # half of all pairs are joined
    >>> abs(float(ge.fit(path, ["edges"]).theta[0])) < 1e-9
    True
    """
    method = one_of(method, "method", ("mle", "pseudo"))
    runner = Runner("fit", seed, workers, executor, checkpoint, progress, open_ended=True)
    data = as_graph(graph)
    graph, base = _in_ensemble(data, ensemble)
    _notice_form(data, base)
    given, setting = Terms.of(terms, graph), base.law.setting
    _notice_unused_data(given, data, graph)
    _notice_offset(base, given)
    listed, back = given.centred(graph, fixed_edges=setting.min_edges == setting.max_edges)
    if base.law.is_single_graph:
        raise ValueError("the ensemble holds this graph alone, so every term is constant in it")
    is_exact = has_independent_edges(base, listed)
    regression = Regression(graph, base, listed, is_start=not is_exact and method == "mle")
    settled = None
    if is_exact or method == "pseudo":
        solution = regression.solution()
        made = provenance_of(base, None, None)
        how = "maximum likelihood, which for independent edges is a logistic regression"
        how = how if is_exact else f"maximum pseudo-likelihood{cited('pseudo_likelihood')}"
    else:
        with runner:
            (sampler,) = runner.begin(
                [base],
                lambda *_: for_terms(base.metropolis_sampler, listed.tilts(0 * listed.observed)),
                dict(zip(listed.names, listed.statistics)),
                graph=digest([graph.edges]),
            )
            warn_of(sampler.diagnostics)
            chains = Chains(graph, base, listed, sampler, runner)
            solution, last = monte_carlo.solved(chains, regression)
        settled = Settled(listed, sampler, solution, last) if last else None
        made = provenance_of(base, sampler, runner.seed)
        how = f"Monte Carlo maximum likelihood{cited('mcmc_mle')}"
    errors = "Standard errors are from the inverse of the Fisher information."
    if method == "pseudo" and not is_exact:
        errors = "Standard errors are those of that logistic regression, and ignore the dependence."
    made = made.saying(errors).opening(
        f"We fitted an exponential random graph model{cited('maxent')} to {graph_in_words(graph)}, "
        f"with {'terms' if len(given.names) > 1 else 'a term'} for {given.words}.",
        f"The reference distribution was {made.law}.",
        f"The coefficients were estimated by {how}.",
        assumed_of(given.statistics),
    )
    is_known = is_exact and solution.log_likelihood is not None
    result = Fit(
        list(listed.names),
        given.observed,
        back @ solution.theta,
        back @ solution.covariance @ back.T,
        np.sqrt(back**2 @ solution.monte_carlo_errors**2),
        "exact" if is_exact else method,
        solution.converged,
        repr(base),
        ([float(solution.log_likelihood or 0), 0.0] if is_known else []),
        listed.without_direction(graph),
        free_pairs(base.law),
        given.labels,
        digest([np.sort(pair_keys(graph.edges, graph.directed))]),
        provenance=made,
    )
    vars(result)["_model"] = Fitted(graph, base, _tilted(base, listed, solution.theta), settled)
    return result


def _notice_form(data: Graph, base: Ensemble) -> None:
    """The free base has far too many edges to draw, so graphs as sparse as the data stand in."""
    is_free = isinstance(base, GrandCanonical) and not (base.weight or base.law.setting.pinned)
    notice_forms(data, Canonical.like(data) if is_free else base)


def _notice_offset(base: Ensemble, terms: Terms) -> None:
    if isinstance(base, GrandCanonical) and base.has_fitted_mu and edges in terms.statistics:
        warn(
            f"the base already has the chemical potential {base.mu:.4g}, which .like fitted to the "
            f"graph, so the coefficient of the edges is shifted by {base.mu:+.4g} from the usual "
            "one; make the base with GrandCanonical.like(graph, mu=0)"
        )


def _notice_unused_data(terms: Terms, data: Graph, graph: Graph) -> None:
    """`graph` is the data as it is fitted: in the ensemble's order, and with bare edges."""
    if renumbering(graph, data) is not None:
        warn(
            "the ensemble has the nodes in another order than the graph, and terms take a list of "
            "values in the ensemble's; make it with .like(graph)"
        )
    elif data.edge_data:
        for name, term in zip(terms.names, terms.statistics):
            if keys := columns_used(term, data):
                warn(f"{name} is fitted without the edges' {some(keys)}, which the model lacks")
            notice_unit_weights(term, data)


def _in_ensemble(graph: Graph, ensemble: Any) -> tuple[Graph, Ensemble]:
    """The graph in the ensemble's numbering, and the ensemble with the graph's data and start."""
    if ensemble is None:
        if graph.has_loops or graph.has_multi_edges:
            raise ValueError(
                "the graph has loops or repeated edges, but by default the model is one of simple "
                "graphs; fit graph.simplified(), or give an ensemble that holds it"
            )
        ensemble = with_law(
            GrandCanonical.like(graph, 100.0), mu=0.0
        )  # as made, it refuses large n
    elif isinstance(ensemble, type) and hasattr(ensemble, "like"):
        ensemble = ensemble.like(graph)
    base = checked_ensemble(ensemble)
    if base.law.setting.variables:
        raise ValueError(
            "fit finds the couplings of edges; give an ensemble without spins or signs"
        )
    numbered = on_nodes_of(base.template, graph)
    if not base.template.names or base.template.names == graph.names:
        data = {**numbered.node_data, **graph.node_data}
        numbered = with_edges(numbered, numbered.edges, names=graph.names, node_data=data)
    base = with_law(base, template=with_edges(numbered, numbered.edges[:0]))
    if base.log_weight(numbered) == -math.inf:
        raise ValueError(f"the graph does not lie in {base}; make the ensemble with .like(graph)")
    return numbered, with_law(base, origin=base.law.checked_start(numbered).edges)


def _tilted(base: Ensemble, terms: Terms, theta: Array) -> Ensemble:
    """The coupling of the edges goes into mu, so that ln Z is integrated from sparse graphs."""
    tilts = list(terms.tilts(theta))
    if isinstance(base, GrandCanonical) and edges in terms.statistics:
        place = [tilt.statistic for tilt in tilts].index(edges)
        base = with_law(base, mu=base.mu - tilts.pop(place).theta)
    return with_law(base, weight=product_of([base.weight, *tilts] if base.weight else tilts))
