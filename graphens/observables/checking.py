"""Testing a statistic's `change` against its `value`."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from graphens.arguments import Array
from graphens.compiler.jit import kernel
from graphens.compiler.reference import reference
from graphens.engine.build import new_state
from graphens.engine.plugin import needs_of, pack
from graphens.engine.setting import StateVariables
from graphens.engine.shared import statistic_on
from graphens.engine.state import State
from graphens.graph.batch import Batch
from graphens.graph.configuration import Microstate
from graphens.graph.convert import as_graph
from graphens.graph.graph import Graph, pair_keys, with_edges
from graphens.hints import GraphLike
from graphens.observables.lookup import ObservableLike, look_up
from graphens.observables.statistic import Statistic
from graphens.rng.seeds import Seed, seed_sequence
from graphens.space import Space

_GRAPHS, _NODES = 150, 8
_WORDS = {
    "change": ("edge", "that edge is added to"),
    "spin_change": ("node and spin", "that spin is set in"),
    "sign_change": ("edge", "that sign is flipped in"),
}
# A method, the kernel that asks it, its arguments, and the configuration that each leads to.
Edits = tuple[str, Any, Array, list[Microstate]]


@kernel
def _changes(statistic: Any, state: State, pairs: Array, found: Array) -> None:
    """What `change` says of each pair, all on the same graph."""
    graph, packed = reference(state), reference(statistic)
    for i in range(len(pairs)):
        found[i] = packed.change(graph, pairs[i, 0], pairs[i, 1])


@kernel
def _spin_changes(statistic: Any, state: State, pairs: Array, found: Array) -> None:
    graph, packed = reference(state), reference(statistic)
    for i in range(len(pairs)):
        found[i] = packed.spin_change(graph, pairs[i, 0], pairs[i, 1])


@kernel
def _sign_changes(statistic: Any, state: State, pairs: Array, found: Array) -> None:
    graph, packed = reference(state), reference(statistic)
    for i in range(len(pairs)):
        found[i] = packed.sign_change(graph, pairs[i, 0], pairs[i, 1])


def check(
    statistic: ObservableLike,
    like: GraphLike | None = None,
    *,
    directed: bool | None = None,
    loops: bool = False,
    multi: bool = False,
    values: Sequence[int] = (-1, 1),
    seed: Seed = 0,
) -> None:
    """Test a statistic's ``change`` against its ``value``, on 150 small random graphs.

    Each possible edge is added to each. ``spin_change`` and ``sign_change`` are tested too. Check
    in the space that you will sample.

    Parameters
    ----------
    statistic : Statistic or str
        What to test.
    like : GraphLike, optional
        It lends the graphs its nodes, node data, direction and sides.
    directed : bool, optional
        Whether the edges have a direction. By default only if the statistic needs one.
    {loops, multi}
    values : sequence of int, default (-1, 1)
        What a spin may be.
    seed : int, SeedSequence or Generator, default 0
        It decides which graphs are tried.

    Raises
    ------
    ValueError
        At the first disagreement. It shows the graph and the edge.

    See Also
    --------
    Statistic, transition_matrix

    Examples
    --------
    >>> import graphens as ge
    >>> ge.observables.check("triangles", directed=True, loops=True, multi=True)
    """
    statistic = look_up(statistic)
    if not isinstance(statistic, Statistic):
        raise TypeError(f"{statistic.__name__} is a plain function; make it a Statistic")
    nodes = _fitting_nodes(statistic, directed) if like is None else as_graph(like)
    nodes = with_edges(nodes, nodes.edges[:0])
    statistic.check_graph_kind(nodes.directed, nodes.bipartite)
    space = Space(nodes.n, nodes.directed, nodes.bipartite, loops, multi)
    rng = np.random.default_rng(seed_sequence(seed))
    has_spins, has_signs = statistic.reads_variables
    variables = StateVariables(tuple(values) * has_spins, has_signs, has_signs, is_fixed=True)
    for edges, pairs in _cases(space, rng):
        spins = rng.choice(values, nodes.n * has_spins)
        signs = rng.choice((-1, 1), len(edges) * has_signs)
        start = Microstate(edges, spins, signs)
        edits = [
            *_added(statistic, start, pairs),
            *_turned(statistic, start, variables, space, rng),
        ]
        if has_signs and not len(edges):
            continue
        packed = pack(statistic.on_nodes(nodes))
        how: Any = {"pinned": 0, "max_edges": len(edges), "grows": False}
        state = new_state(
            space,
            start,
            needs_of(packed),
            variables=variables if has_spins or has_signs else None,
            **how,
        )
        statistic.on_batch(Batch.of_states(nodes, start))
        if not edits:
            return
        for hook, kernel_, arguments, others in edits:
            before, *after = statistic.on_batch(Batch.of_states(nodes, start, *others))
            found = np.zeros(len(arguments))
            kernel_(*statistic_on(state, packed, hook), arguments.astype(np.int32, "C"), found)
            tolerance = 1e-9 * (np.abs(after) + abs(before)) + 1e-12
            for i in np.flatnonzero(~(abs(after - before - found) <= tolerance))[:1]:
                what, when = _WORDS[hook]
                raise ValueError(
                    f"{statistic.__name__}.{hook} gives {found[i]:g} for the {what} "
                    f"{tuple(arguments[i].tolist())}, but value goes from {before:g} to "
                    f"{after[i]:g} when {when} the graph with {nodes.n} nodes and "
                    f"the edges {list(map(tuple, edges.tolist()))}"
                    + (f", with the spins {spins.tolist()}" if has_spins else "")
                    + (f", with the signs {signs.tolist()}" if has_signs else "")
                )


def _added(statistic: Statistic, start: Microstate, pairs: Array) -> Iterator[Edits]:
    edges, spins, signs = start.edges, start.spins, start.signs
    if statistic.has_change:
        signs = np.append(signs, 1) if len(signs) else signs
        yield (
            "change",
            _changes,
            pairs,
            [Microstate(np.vstack([edges, pair]), spins, signs) for pair in pairs],
        )


def _turned(
    statistic: Statistic,
    start: Microstate,
    variables: StateVariables,
    space: Space,
    rng: np.random.Generator,
) -> Iterator[Edits]:
    edges, spins, signs, cls = start.edges, start.spins, start.signs, type(statistic)
    if variables.values and cls.spin_change is not Statistic.spin_change:
        nodes = np.unique(np.append(edges, 0))
        wanted = np.column_stack([nodes, rng.choice(variables.values, len(nodes))])
        others = [np.where(np.arange(len(spins)) == u, s, spins) for u, s in wanted]
        yield "spin_change", _spin_changes, wanted, [Microstate(edges, x, signs) for x in others]
    if variables.has_signs and cls.sign_change is not Statistic.sign_change:
        edges = edges[: len(edges) * (not space.multi)]  # chains recount there
        others = [np.where(np.arange(len(signs)) == e, -signs, signs) for e in range(len(edges))]
        yield "sign_change", _sign_changes, edges, [Microstate(edges, spins, x) for x in others]


def _fitting_nodes(statistic: Statistic, directed: bool | None) -> Graph:
    """As many as its arrays have entries, of the plainest kind that it takes."""
    sized = (x for x in vars(statistic).values() if isinstance(x, np.ndarray | list))
    n = max((len(x) for x in sized if np.ndim(x)), default=_NODES)
    n = n if n > 2 else _NODES
    kinds = [(False, None), (True, None), (False, n // 2)] if directed is None else []
    for is_directed, bipartite in kinds:
        with contextlib.suppress(ValueError):
            statistic.check_graph_kind(is_directed, bipartite)
            return Graph(n, (), directed=is_directed, bipartite=bipartite)
    return Graph(n, (), directed=bool(directed))


def _cases(space: Space, rng: np.random.Generator) -> Iterator[tuple[Array, Array]]:
    """Graphs on a few of the nodes, the smallest first, with the edges that can be added."""
    for case in range(_GRAPHS):
        sides = np.split(np.arange(space.n, dtype=np.int32), [space.bipartite or 0])
        few = np.concatenate(
            [rng.permutation(side)[: _NODES - 4 * bool(space.bipartite)] for side in sides]
        )
        pairs = np.stack(np.meshgrid(few, few), axis=-1).reshape(-1, 2)
        u, v = pairs.T
        pairs = pairs[(u < space.n_sources) & (v >= space.first_target) & (space.loops | (u != v))]
        chosen = rng.permutation(pairs) if not space.multi else rng.choice(pairs, len(pairs))
        keys = pair_keys(chosen, space.directed)
        if not space.multi:
            chosen = chosen[np.sort(np.unique(keys, return_index=True)[1])]
        edges = chosen[: round(len(chosen) * (case / _GRAPHS) ** 1.5)]
        is_taken = np.isin(pair_keys(pairs, space.directed), pair_keys(edges, space.directed))
        yield edges, pairs[space.multi | ~is_taken]
