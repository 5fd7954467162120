"""The unobserved pairs of one network under a fitted model."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from graphens.arguments import Array
from graphens.fitting.draws import CHAINS, Chains, Draws
from graphens.fitting.likelihood import along, steps_for
from graphens.fitting.listing import Listing, every_graph, is_small
from graphens.fitting.networks import Network
from graphens.fitting.parts import ChainPart, Parts, planned_for
from graphens.graph.graph import Graph
from graphens.jobs.workers import Runner
from graphens.rng.seeds import child
from graphens.samplers.diagnostics import warn_of

_DRAWS = 1000  # of an average over the unobserved pairs
_FEW_PAIRS = 10  # so many can be filled in in about as many ways
_PILOT_DRAWS, _PILOT_ROUNDS, _SHORT = 128, 6, 4  # a run measures a time of so few draws well
_NEVER = -50.0  # as the coupling of the edges, it leaves all unobserved pairs without one


def _settled(network: Network, theta: Array, runner: Runner) -> tuple[Chains, Draws]:
    """A chain that fills in the unobserved pairs, and its draws once it has forgotten its start."""
    part = ChainPart(network, planned_for(network), theta, network.graph.m, imputed=True)
    warn_of(part.sampler.diagnostics)
    chains = Chains(Parts([network], [part]), runner)
    starts, thin = [chains.start] * CHAINS, part.sweep
    for _ in range(_PILOT_ROUNDS):
        draws = chains.draw(theta, starts, _PILOT_DRAWS, thin, _PILOT_DRAWS // 2).of_part(0)
        if draws.tau <= _SHORT:
            break
        starts, thin = list(map(list, draws.lasts)), 4 * thin
    return chains, draws


def imputed_graphs(network: Network, theta: Array, runner: Runner) -> Iterator[tuple[Graph, float]]:
    """The data with its unobserved pairs filled in, each with its share in an average."""
    if len(network.unobserved) <= _FEW_PAIRS and is_small(network, imputed=True):
        batch, logs = every_graph(network, imputed=True)
        logs = np.nan_to_num(logs + network.terms.excess(batch) @ theta, nan=-np.inf)
        yield from zip(batch, np.exp(logs - np.logaddexp.reduce(logs)).tolist())
        return
    chains, draws = _settled(network, theta, runner)
    sampler = chains.parts.chains[0].bounded_at(theta, math.ceil(draws.thin * draws.tau))
    stream = replace(sampler, starts=tuple(draws.lasts[0])).stream(_DRAWS, child(runner.seed, 0))
    yield from ((graph, 1 / _DRAWS) for batch in stream.batches() for graph in batch)


def log_completions(
    network: Network, theta: Array, runner: Runner, error: float
) -> tuple[float, float]:
    """ln of the weight of all ways to fill in the unobserved pairs, and its variance.

    It is relative to the weight of leaving them empty. The path leads there, by making edges rare.
    """
    if is_small(network, imputed=True):
        return Listing([network], imputed=True).log_z(theta), 0.0
    network = replace(network, terms=network.terms.with_edge_count(network.graph))
    chains, draws = _settled(network, theta := np.append(theta, 0), runner)
    # A Poisson count with the mean M has the spread √M, so steps are even in that root.
    t = steps_for(2 * math.sqrt(draws.rows[:, -1].mean()) + 4)
    points = np.tile(theta, (len(t), 1))
    points[:, -1] = np.append(2 * np.log1p(-t[:-1]), _NEVER)
    ratio = along(chains, chains.parts.chains[0], points, draws, error)
    assert ratio  # such a chain has no limit
    return -ratio.log, ratio.variance
