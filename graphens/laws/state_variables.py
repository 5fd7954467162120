"""The spins and signs of a law: where they start, which are allowed, and in how many ways."""

import math
from dataclasses import replace

import numpy as np

from graphens.arguments import Array
from graphens.engine.setting import Setting, StateVariables
from graphens.graph.configuration import SIGN, SPIN, Microstate
from graphens.graph.graph import Graph
from graphens.space import Space


def fixed_setting(graph: Graph, variables: StateVariables) -> Setting:
    """Vertex labels, so that the graph itself has the weight 1."""
    kind = graph.has_loops, graph.has_multi_edges, "vertex"
    has_signs = variables.flips_signs or SIGN in graph.edge_data
    space = Space(graph.n, graph.directed, graph.bipartite, *kind)
    return Setting(
        space, graph.m, graph.m, variables=replace(variables, has_signs=has_signs, is_fixed=True)
    )


def _mixed(values: tuple[int, ...], size: int) -> Array:
    return np.random.default_rng(0).permutation(np.resize(np.array(values, int), size))


def variables_of(
    graph: Graph, variables: StateVariables, otherwise: Array | None = None
) -> tuple[Array, Array]:
    """The graph's own spins and signs. What it lacks is mixed, with equally many of each value."""
    size = graph.n if variables.values else 0
    spins = _mixed(variables.values, size) if otherwise is None else otherwise
    if variables.values and SPIN in graph.node_data:
        spins = graph.spins
        for u in np.flatnonzero(~np.isin(spins, variables.values))[:1].tolist():
            raise ValueError(
                f"node {graph.names[u] if graph.names else u!r} has the spin {spins[u]}, which is "
                f'not among values={variables.values}; change node_data["spin"], or give other '
                "values="
            )
    if not variables.has_signs:
        return spins, spins[:0]
    return spins, graph.signs if SIGN in graph.edge_data else _mixed((1, -1), graph.m)


def are_valid(setting: Setting, state: Microstate) -> bool:
    spins, signs = state.spins, state.signs
    values = setting.variables.values if setting.variables else ()
    is_sized = (len(spins), len(signs)) == setting.variable_counts
    return bool(is_sized and np.isin(spins, values).all() and (abs(signs) == 1).all())


def variable_kinds(variables: StateVariables) -> list[tuple[tuple[int, ...], bool]]:
    """For the spins and for the signs: the values that they run over, and if their numbers stay."""
    signs = (1, -1) if variables.flips_signs else ()
    return [(variables.values, variables.keeps_spins), (signs, variables.keeps_signs)]


def log_arrangements(variables: StateVariables, spins: Array, signs: Array) -> float:
    """Of the number of ways to set them, starting from these."""
    total = 0.0
    for (values, is_kept), start in zip(variable_kinds(variables), (spins, signs)):
        if values and is_kept:
            counts = np.unique(start, return_counts=True)[1].tolist()
            total += math.lgamma(len(start) + 1) - sum(math.lgamma(k + 1) for k in counts)
        elif values:
            total += len(start) * math.log(len(values))
    return total


def arranged_at_random(
    variables: StateVariables, spins: Array, signs: Array, rng: np.random.Generator, count: int
) -> list[Array]:
    """`count` rows of spins and of signs, uniform among those ways."""
    found = []
    for (values, is_kept), start in zip(variable_kinds(variables), (spins, signs)):
        rows = np.tile(start, (count, 1))
        if values:
            rows = rng.permuted(rows, axis=1) if is_kept else rng.choice(values, rows.shape)
        found.append(rows)
    return found


def aligned(variables: StateVariables, state: Microstate, spin: int, sign: int) -> Microstate:
    """All alike. Where their numbers are kept, like ones lie together instead."""
    edges, spins, signs = state.edges, state.spins, state.signs
    if variables.keeps_spins:
        from scipy.sparse.csgraph import reverse_cuthill_mckee

        links = Graph(len(spins), edges).to_scipy()
        spins = np.sort(spins)[np.argsort(reverse_cuthill_mckee(links, symmetric_mode=True))]
    else:
        spins = np.full_like(spins, spin)
    if variables.flips_signs:
        by_node = np.argsort(np.argsort(edges.min(axis=1), kind="stable"))
        signs = (
            np.sort(signs)[::sign][by_node] if variables.keeps_signs else np.full_like(signs, sign)
        )
    return Microstate(edges, spins, signs)
