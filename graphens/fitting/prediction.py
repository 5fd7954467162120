"""The probability of an edge on a pair, given the other observed pairs."""

import numpy as np

from graphens.arguments import Array
from graphens.fitting.base_odds import factors_of, log_odds, weight_changes
from graphens.fitting.changes import changes_of
from graphens.fitting.imputation import imputed_graphs
from graphens.fitting.networks import Network
from graphens.fitting.pair_lists import are_among
from graphens.graph.graph import Graph
from graphens.jobs.workers import Runner


def predicted(network: Network, theta: Array, pairs: Array, runner: Runner) -> Array:
    law, terms = network.base.law, network.terms
    if law.space.multi or law.setting.min_edges == law.setting.max_edges:
        raise ValueError(
            "predict needs a base in which one pair can change by itself, between no edge and one; "
            "fit without fixed edges, fixed degrees or multi-edges"
        )
    if not law.space.loops and np.equal(*pairs.T).any():
        raise ValueError("a pair has the same node twice, but the model has no loops; leave it out")

    def among(others: Array) -> Array:
        return are_among(pairs, others, law.space.directed)

    simple, others = terms.pairwise(), factors_of(law, pairwise=False)
    dependent = [x for x, own in zip(terms.statistics, terms.are_pairwise) if not own]
    fixed = (
        changes_of(simple.statistics, law.template, law.space, pairs) @ theta[terms.are_pairwise]
    )
    fixed = np.where(among(law.pinned), np.inf, fixed + log_odds(network.base, pairs))

    def logits(graph: Graph) -> Array:
        logs = fixed + changes_of(dependent, graph, law.space, pairs) @ theta[~terms.are_pairwise]
        logs += weight_changes(others, graph, law.space, pairs)
        is_full = graph.m == law.setting.max_edges
        return np.where(among(graph.edges), logs, -np.inf) if is_full else logs

    if not (len(network.unobserved) and (dependent or others)):
        return _probability(logits(network.graph))
    # An observed pair is as it was seen in every draw, so its other state is weighed against that.
    signs = np.where(among(network.graph.edges), -1, 1)
    mean, other_state = np.zeros(len(pairs)), np.full(len(pairs), -np.inf)
    for graph, share in imputed_graphs(network, theta, runner):
        if share:
            logs = logits(graph)
            mean = mean + share * _probability(logs)
            other_state = np.logaddexp(other_state, signs * logs + np.log(share))
    return np.where(among(network.unobserved), mean, _probability(signs * other_state))


def _probability(logits: Array) -> Array:
    return np.exp(-np.logaddexp(0, -logits))
