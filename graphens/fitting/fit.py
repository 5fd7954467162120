"""The inverse problem: which couplings make a given graph typical."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from graphens.analysis.fairness import notice_forms
from graphens.arguments import Array, one_of
from graphens.ensembles.canonical import Canonical
from graphens.ensembles.ensemble import Ensemble
from graphens.ensembles.grand_canonical import GrandCanonical
from graphens.errors import warn
from graphens.fitting import monte_carlo
from graphens.fitting.base_odds import has_independent_edges
from graphens.fitting.draws import Chains
from graphens.fitting.fitted import Fitted, Settled
from graphens.fitting.listing import solved_exactly
from graphens.fitting.networks import Network, placed_graphs, pooled_terms
from graphens.fitting.parts import Parts, Plan, planned_for
from graphens.fitting.pseudo import Regression
from graphens.fitting.result import Fit
from graphens.fitting.terms import Terms, centred
from graphens.fitting.words import Route, base_of, described, notes_on
from graphens.graph.graph import Graph, pair_keys
from graphens.graph.node_order import renumbering
from graphens.graph.per_node import some
from graphens.hints import ExecutorLike, GraphLike, MatrixLike
from graphens.io.archive import digest
from graphens.io.source import Path
from graphens.jobs.workers import Runner
from graphens.observables.edge_columns import columns_used, notice_unit_weights
from graphens.observables.lookup import Observables
from graphens.observables.pairs import edges
from graphens.rng.seeds import Seed
from graphens.samplers.diagnostics import warn_of
from graphens.samplers.model import NullModel


def fit(
    graph: GraphLike | Sequence[GraphLike],
    terms: Observables,
    ensemble: NullModel | Sequence[NullModel] | None = None,
    *,
    method: str = "mle",
    missing: str | bool | MatrixLike | None = None,
    seed: Seed = None,
    workers: int | None = None,
    executor: ExecutorLike | None = None,
    checkpoint: Path | None = None,
    progress: bool | None = None,
) -> Fit:
    r"""Find the couplings that make a graph typical: fit an exponential random graph model.

    Parameters
    ----------
    graph : GraphLike, or a list of them
        A `Graph`, or whatever `as_graph` takes. Several graphs, such as classrooms, are taken to
        be independent, and share the couplings. They may differ in size.
    terms : list or dict
        Statistics as for `Tilt`; a dict names them. `Factor`, `Mixing`, and `Match` with `each`,
        become a named term for each level.
    ensemble : ensemble or class, optional
        The base distribution. By default all simple graphs on the graph's nodes; a class such as
        `Microcanonical` is fitted by its `.like`. Several graphs may have a list, with one each.
    method : {"mle", "pseudo"}, default "mle"
        "pseudo" maximises the pseudo-likelihood instead.
    missing : str, array_like or False, optional
        The pairs that were not observed: a list of pairs, a matrix of True and False, or the key
        of such a column of `edge_data`. Several graphs take a key, or a list with an entry for
        each. Edges with a true ``edge_data["na"]``, as `read` and statnet mark them, are always
        unobserved pairs, unless this is False.
    {seed, workers, executor, checkpoint, progress}

    Returns
    -------
    Fit
        The couplings with their errors, and the fitted ensemble.

    Raises
    ------
    ValueError
        For a constant or collinear term, one that no observed pair informs, data on the boundary
        of what is possible, or a model with two phases.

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

    Unobserved pairs are taken to be missing at random. The likelihood is then the sum of P(G) over
    all graphs that agree with the observed pairs. That of several graphs is the product of theirs.
    In both cases, sums of up to about 30,000 small graphs are worked out exactly.

    References
    ----------
    {mcmc_mle, pseudo_likelihood, unobserved_pairs, several_graphs}

    Examples
    --------
    >>> import graphens as ge
    >>> path = [(0, 1), (1, 2), (2, 3)]  # half of all pairs are joined
    >>> abs(float(ge.fit(path, ["edges"]).theta[0])) < 1e-9
    True
    >>> ge.fit([path, [(0, 1), (1, 2)]], ["edges"]).theta.round(3).tolist()  # odds of 5 to 4
    [0.223]
    """
    method = one_of(method, "method", ("mle", "pseudo"))
    runner = Runner("fit", seed, workers, executor, checkpoint, progress, open_ended=True)
    placed = placed_graphs(graph, ensemble, missing)
    graphs = [own.graph for own in placed]
    given = Terms.for_each(terms, graphs, has_gaps=any(len(own.unobserved) for own in placed))
    # The graphs of a list were written down alike, and the largest shows best how.
    largest = max(range(len(graphs)), key=lambda i: graphs[i].m)
    _notice_form(placed[largest].given, placed[largest].base)
    _notice_unused_data(given[largest], placed[largest].given, graphs[largest])
    _notice_offset(placed[largest].base, given[largest])
    settings = [own.base.law.setting for own in placed]
    is_fixed = all(setting.min_edges == setting.max_edges for setting in settings)
    listed, back = centred(given, graphs, fixed_edges=is_fixed)
    networks = [Network(*own[1:], terms) for own, terms in zip(placed, listed)]

    route = _solved(_informative(networks), method, runner)
    solution, total = route.solution, pooled_terms(given)
    is_known = route.method == "exact" and solution.log_likelihood is not None
    result = Fit(
        list(total.names),
        total.observed,
        back @ solution.theta,
        back @ solution.covariance @ back.T,
        np.sqrt(back**2 @ solution.monte_carlo_errors**2),
        route.method,
        solution.converged,
        base_of(networks),
        ([float(solution.log_likelihood or 0), 0.0] if is_known else []),
        listed[largest].without_direction(graphs[largest]),
        sum(network.observed_pairs for network in networks),
        total.labels,
        _digest(networks),
        notes_on(networks),
        provenance=described(networks, total, route, runner.seed),
    )
    vars(result)["_model"] = Fitted(networks, solution.theta, route.settled)
    return result


def _informative(networks: Sequence[Network]) -> list[Network]:
    if kept := [network for network in networks if network.is_informative]:
        return kept
    if any(len(network.unobserved) for network in networks):
        raise ValueError("every pair is unobserved, so there is nothing to fit; correct missing=")
    raise ValueError("the ensemble holds this graph alone, so every term is constant in it")


def _solved(networks: Sequence[Network], method: str, runner: Runner) -> Route:
    """By the first of these that serves: a regression, a listing of all graphs, or chains."""
    terms = pooled_terms([network.terms for network in networks])
    if terms.are_pairwise.all() and all(has_independent_edges(x.base.law) for x in networks):
        return Route("exact", Regression(networks, is_start=False).solution())
    if method == "pseudo":
        return Route("pseudo", Regression(networks, is_start=False).solution())
    plan = Plan.of(networks)
    if not plan.chained:
        return Route("exact", solved_exactly(terms, plan.listings), is_listed=True)
    regression = Regression(networks, is_start=True)
    if terms.has_gaps:
        regression.require_variation(pairwise=True)
    chained = {id(network.base): network for network, _ in plan.chained}
    with runner:
        samplers = runner.begin(
            [network.base for network in chained.values()],
            lambda base, _: planned_for(chained[id(base)]),
            dict(zip(terms.names, plan.chained[0][0].terms.statistics)),
            graph=digest(x for own in networks for x in _arrays_of(own, own.graph.edges)),
        )
        guess = regression.start(terms.are_pairwise)[0]
        parts = Parts.of(networks, plan, dict(zip(chained.values(), samplers)), guess)
        warn_of([*dict.fromkeys(x for part in parts.chains for x in part.sampler.diagnostics)])
        solution, last = monte_carlo.solved(Chains(parts, runner), regression)
    settled = Settled(parts, solution, last) if last else None
    return Route("mle", solution, parts.chains[0].sampler, settled, bool(plan.listed))


def _arrays_of(network: Network, edges: Array) -> list[Array]:
    """For a digest. That of one graph without unobserved pairs is as in earlier releases."""
    return [edges, network.unobserved] if len(network.unobserved) else [edges]


def _digest(networks: Sequence[Network]) -> str:
    """It does not depend on the order of the edges."""
    keys = (np.sort(pair_keys(x.graph.edges, x.graph.directed)) for x in networks)
    return digest(x for own in zip(networks, keys) for x in _arrays_of(*own))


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
