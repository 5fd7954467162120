"""Building a chain's state from an edge array."""

from dataclasses import replace
from typing import Any

import numpy as np

from graphens.arguments import Array, require_memory
from graphens.compiler.facts import Facts
from graphens.compiler.jit import kernel
from graphens.compiler.reference import reference
from graphens.compiler.vectors import aligned
from graphens.engine.edit import MAX_EDIT
from graphens.engine.indexes.bit_matrix import BitMatrix
from graphens.engine.indexes.edge_set import EMPTY, EdgeSet, new_edge_set
from graphens.engine.indexes.incidence import new_lists, new_rings
from graphens.engine.indexes.listed_pairs import ListedPairs
from graphens.engine.indexes.neighbors import Neighbors, append, compacted, new_neighbors
from graphens.engine.indexing import (
    BYTES_PER_EDGE,
    MOST_BYTES_PER_EDGE,
    filled,
    index_for,
    index_without_lists,
)
from graphens.engine.lookahead import MIN_BYTES
from graphens.engine.setting import StateVariables
from graphens.engine.shared import INDEX
from graphens.engine.spins import BONDS, INCIDENCE, SIGNS, VariableArrays
from graphens.engine.state import (
    COMMON,
    DEGREES,
    EDGES,
    NEIGHBORS,
    ON_TRIAL,
    PAIRS,
    ROWS,
    State,
)
from graphens.graph.configuration import Microstate
from graphens.graph.graph import pair_keys
from graphens.graph.scans import count_nodes
from graphens.space import Space

# Smaller graphs share one loop for all spaces, which saves compiling.
_MIN_EDGES_TO_SPECIALISE = 80
# What a graph is expected to grow to, and a size beyond which the loop stays the same.
_EDGES_PER_NODE, _LARGE = 4, 2**15
_ALWAYS_FIXED = ("keeps", "fetches_nodes", "fetches_edges", "prefetching", "stride")
_FIXED_IF_LARGE = (
    *("directed", "oriented", "loops", "multi", "relabels", "has_index"),
    *("pinned", "never_empty", "enumerating", "narrating"),
)


def new_state(
    space: Space,
    start: Microstate,
    needs: int,
    *,
    pinned: int,
    max_edges: int,
    grows: bool,
    fixed_degrees: bool = False,
    power: float = 1.0,
    variables: StateVariables | None = None,
) -> State:
    """`start` must lie in `space`, with pinned rows first and bipartite rows the right way."""
    edges, spins, signs = start.edges, start.spins, start.signs
    is_fixed = bool(variables and variables.is_fixed)
    needs |= SIGNS * bool(variables and variables.has_signs)
    if not (is_fixed and len(start.bonds) == len(edges)):
        needs &= ~BONDS
    if needs & ROWS and space.multi:
        raise ValueError(
            "graph.find_edge cannot tell parallel edges apart, so a move that uses it needs "
            "multi=False; pick edges with graph.random_edge instead"
        )
    vertex = space.labeling == "vertex"
    relabels = (vertex and (space.multi or space.loops)) or (pinned > 0 and space.multi)
    relabels &= not is_fixed
    ends = np.ascontiguousarray(edges, np.int32).reshape(-1)
    nothing = np.zeros(0, np.int32)
    bare = State(  # with plain Python numbers, as any other type would compile another loop
        n=int(space.n),
        directed=bool(space.directed),
        oriented=bool(space.oriented),
        loops=bool(space.loops),
        multi=bool(space.multi),
        n_sources=int(space.n_sources),
        first_target=int(space.first_target),
        pinned=int(pinned),
        max_edges=int(max_edges),
        vertex_labeled=vertex,
        fixed_degrees=fixed_degrees,
        relabels=bool(relabels),
        never_empty=bool(not grows and len(edges) > pinned),
        fetches_nodes=False,
        fetches_edges=False,
        prefetching=False,
        enumerating=False,
        narrating=False,
        stride=0,
        needs=needs,
        keeps=needs,
        has_index=bool(needs & PAIRS or relabels or not (space.multi or is_fixed)),
        power=float(power),
        counters=np.array([len(edges), 0, 0, 0], np.int64),
        ends=ends,
        degrees=nothing,
        in_degrees=nothing,
        pairs=_NO_PAIRS,
        pinned_pairs=_NO_PAIRS,
        adjacency=_NO_NEIGHBORS,
        spins=spins.astype(np.int8),
        variables=None,
        changes=None,
    )
    if variables:
        values, size = np.array(variables.values, np.int8), len(spins) + len(signs)
        flags = variables.flips_signs, is_fixed
        bonds = np.array(start.bonds if needs & BONDS else (), np.float64)
        bare = bare._replace(
            variables=VariableArrays(
                signs.astype(np.int8), values, *flags, None, np.zeros(1), bonds
            ),
            changes=np.empty(2 * (size + 4 * MAX_EDIT), np.int64),
        )
    if pinned and space.multi:
        bare = bare._replace(
            pinned_pairs=filled(new_edge_set(pinned, with_values=True), bare, pinned)
        )
    return reindexed(_with_capacity(bare, _first_capacity(bare) if grows else len(edges)))


_NO_PAIRS = new_edge_set(0, with_values=False)
_NO_NEIGHBORS = new_neighbors(np.zeros(0, np.int64), 0)


def edges_of(state: State) -> Array:
    """A view of the current edge array."""
    return state.ends[: 2 * state.counters[EDGES]].reshape(-1, 2)


def configuration_of(state: State) -> Microstate:
    """A copy."""
    return replace(view_of(state), edges=edges_of(state).copy())


def view_of(state: State) -> Microstate:
    """Its edges change as the chain runs."""
    signs = state.variables.signs if state.variables else state.spins[:0]
    return Microstate(edges_of(state), state.spins, signs)


def tuned(state: State) -> tuple[State, Facts]:
    """Choose how to run. The choice changes the speed, never the chain."""
    is_special = state.enumerating or state.narrating
    size = 0 if is_special else size_in_bytes(state._replace(changes=None))
    if state.variables and state.variables.is_fixed:
        state = state._replace(fetches_nodes=size > 2 * MIN_BYTES)
    else:
        state = state._replace(
            fetches_nodes=bool(state.keeps & INCIDENCE) and size > 8 * MIN_BYTES,
            fetches_edges=size > MIN_BYTES // 4,
            prefetching=size > MIN_BYTES,
        )
    is_shared = len(state.ends) < 2 * _MIN_EDGES_TO_SPECIALISE or state.pinned or is_special
    fields = _ALWAYS_FIXED if is_shared else _ALWAYS_FIXED + _FIXED_IF_LARGE
    return state, Facts(tuple((name, getattr(state, name)) for name in fields))


def size_in_bytes(part: Any) -> int:
    """Of a state. Without direction, half of a bit matrix is never touched."""
    if isinstance(part, State) and isinstance(part.pairs, BitMatrix | ListedPairs):
        used = isinstance(part.pairs, BitMatrix) * size_in_bytes(part.pairs) // (2 - part.oriented)
        return used + size_in_bytes(part._replace(pairs=None))
    return sum(map(size_in_bytes, part)) if isinstance(part, tuple) else getattr(part, "nbytes", 0)


def reindexed(state: State) -> State:
    """The state with every index built afresh from the edge array."""
    edges = edges_of(state)
    state.counters[ON_TRIAL] = 0
    state = state._replace(keeps=state.needs, adjacency=_NO_NEIGHBORS)
    if state.keeps & (DEGREES | NEIGHBORS | COMMON):
        degrees = count_nodes(edges.ravel(), max(state.n, 1))
        in_degrees = count_nodes(edges[:, 1], state.n) if state.directed else degrees[:0]
        state = state._replace(
            degrees=degrees.astype(np.int32), in_degrees=in_degrees.astype(np.int32)
        )
    if (index := index_without_lists(state)) is not None:
        return state._replace(pairs=index)
    if state.keeps & COMMON:
        state = state._replace(keeps=state.keeps | NEIGHBORS)
    if not state.keeps & NEIGHBORS:
        return _with_pairs(state)
    state = state._replace(adjacency=new_neighbors(np.minimum(degrees, state.n), MAX_EDIT))
    state = _with_pairs(state)
    is_hashed = isinstance(state.pairs, EdgeSet)
    keys = state.pairs.keys if is_hashed else pair_keys(edges, state.directed)
    _fill_neighbors(state.adjacency, INDEX.handle(state.pairs), keys, state.directed, state.multi)
    return state


def enlarged(state: State) -> State:
    """The same state with room for any edit."""
    is_full = len(state.ends) // 2 < min(state.counters[EDGES] + MAX_EDIT, state.max_edges)
    if is_full:
        state = _with_capacity(state, _roomy(state))
    is_stale = is_full or not state.pairs.has_room(MAX_EDIT)
    if is_stale and not state.needs & NEIGHBORS:
        return reindexed(state)
    if state.keeps & NEIGHBORS:  # in their order
        state = state._replace(adjacency=compacted(state.adjacency, MAX_EDIT))
    return _with_pairs(state) if is_stale or isinstance(state.pairs, ListedPairs) else state


def _first_capacity(state: State) -> int:
    """A chain that starts empty gets ample room, or it would compile anew at each size."""
    expected = 0 if state.counters[EDGES] else min(_EDGES_PER_NODE * state.n, _LARGE)
    return max(_roomy(state), min(expected, state.max_edges))


def _roomy(state: State) -> int:
    return min(int(state.counters[EDGES]) * 5 // 4 + 4 * MAX_EDIT, state.max_edges)


def _with_capacity(state: State, capacity: int) -> State:
    is_compact = not (state.multi or state.keeps & (ROWS | NEIGHBORS | COMMON))
    need = (BYTES_PER_EDGE if is_compact else MOST_BYTES_PER_EDGE) * capacity
    require_memory(need, f"a chain with {capacity} edges")
    # With a spare row for reads when there is no edge.
    ends = aligned(2 * max(capacity, 1), np.int32, 0)
    ends[: 2 * state.counters[EDGES]] = edges_of(state).ravel()
    if state.variables:
        used, variables = ends[: 2 * state.counters[EDGES]], state.variables
        incidence = (
            new_lists(state.n, used, bool(len(variables.signs) or len(variables.bonds)))
            if variables.is_fixed
            else new_rings(state.n, used, len(ends) // 2)
        )
        state = state._replace(variables=variables._replace(incidence=incidence))
    return state._replace(ends=ends)


def _with_pairs(state: State) -> State:
    if not state.has_index:
        return state
    return state._replace(pairs=index_for(state))


@kernel
def _fill_neighbors(lists: Neighbors, index: Any, keys: Array, directed: bool, multi: bool) -> None:
    adjacency, table = reference(lists), reference(index)
    for key in keys:
        u, v = key >> 32, key & 0xFFFFFFFF
        if key != EMPTY and (u < v or (u > v and not table.copies(v, u, directed, multi))):
            append(adjacency, u, v, -1)
            append(adjacency, v, u, -1)
