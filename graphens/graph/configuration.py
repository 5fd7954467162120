"""A graph's spins and signs, and the record of all that a chain can change."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from graphens.arguments import Array
from graphens.graph.edge_weights import WEIGHT, as_floats, refuse_edges
from graphens.graph.export import Exportable

SPIN, SIGN = "spin", "sign"
LOWEST, HIGHEST = -128, 127


def _none() -> Array:
    return np.zeros(0, np.int32)


@dataclass(frozen=True, eq=False)
class Microstate:
    """The state of a chain, outside the engine. What a model lacks is empty."""

    edges: Array  # a row (u, v) for each
    spins: Array = field(default_factory=_none)  # of each node
    signs: Array = field(default_factory=_none)  # of each edge
    # Of each edge of a quenched graph. They never change, but a state must bring its graph along.
    bonds: Array = field(default_factory=lambda: np.zeros(0))

    def __post_init__(self) -> None:
        vars(self).update(
            spins=np.array(self.spins, np.int32), signs=np.array(self.signs, np.int32)
        )

    @property
    def size(self) -> int:
        """The number of edges, spins and signs."""
        return len(self.edges) + len(self.spins) + len(self.signs)

    @property
    def is_bare(self) -> bool:
        """Whether it has nothing but edges."""
        return self.size == len(self.edges)


def as_microstate(state: Microstate | Array) -> Microstate:
    """An array is one of edges."""
    return state if isinstance(state, Microstate) else Microstate(state)


def replica_key(number: int) -> str:
    """In `node_data`, of the replicas from the second on."""
    return f"{SPIN}_{number}"


class MissingVariables(ValueError):
    """Something reads spins or signs where there are none."""


def spins_of(graph: Any, key: str = SPIN) -> Array:
    if key not in graph.node_data:
        raise MissingVariables(
            "there are no spins here: sample ge.Spins(base, weight), or give the graph "
            'node_data={"spin": ...}'
        )
    spins = as_floats(graph.node_data[key])
    for u in np.flatnonzero(~((spins == spins.round()) & (spins >= LOWEST) & (spins <= HIGHEST))):
        value = graph.node_data[key][u : u + 1].tolist()[0]
        raise MissingVariables(
            f"node {graph.names[u] if graph.names else int(u)!r} has the spin {value!r:.40}; "
            f"make each a whole number from {LOWEST} to {HIGHEST}"
        )
    return spins.astype(np.int64)


def signs_of(graph: Exportable, key: str | None = None) -> Array:
    """Of the column `key`; by default of "sign", or else of the weights."""
    key = key or (SIGN if SIGN in graph.edge_data else WEIGHT)
    if not len(graph.edges):
        return np.zeros(0, np.int64)
    if key not in graph.edge_data:
        raise MissingVariables(
            "there are no signs here: sample ge.Signs(base, weight), or give the graph edge_data="
            '{"sign": ...}, or weights of both signs'
        )
    values = as_floats(graph.edge_data[key])
    why = ", which is neither positive nor negative; give it a sign, or remove the edge"
    try:
        refuse_edges(graph, key, ~(abs(values) > 0), why)
    except ValueError as error:
        raise MissingVariables(*error.args) from None
    return np.sign(values).astype(np.int64)
