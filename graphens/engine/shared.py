"""Handles of moves, weights, statistics and indexes, so that one compiled loop serves them all."""

from typing import Any, NamedTuple

import numba
import numpy as np
from numba.types import boolean, float64, int32, int64, none

from graphens.compiler.interface import Interface, has_handles
from graphens.compiler.reference import Reference
from graphens.engine.edit import Edit
from graphens.engine.spins import VariableArrays
from graphens.engine.state import State
from graphens.rng.generator import scripted_rng

_PAIR = int64, int64, boolean  # two nodes, and whether their order counts
INDEX = Interface(
    "index",
    {
        "copies": int64(*_PAIR, boolean),
        "add": boolean(*_PAIR, boolean),
        "remove": boolean(*_PAIR, boolean),
        "row": int64(*_PAIR),
        "set_row": none(*_PAIR, int64),
        "exchange": boolean(int64, int64, *_PAIR),
        "common": int64(int64, int64),
        "longest_scan": int64(),
        "has_room": boolean(int64),
        "fetch": none(*_PAIR),
    },
)
_PLACE = int64(int64)
_INCIDENCE = Interface(
    "incidence",
    {
        **dict.fromkeys(("first", "stop", "following", "end"), _PLACE),
        "neighbor": int64(int64, int32[::1]),
        "seek": int64(int64, int64, int64),
        "unlink": none(int64),
        **dict.fromkeys(("link", "swap_rows", "exchange"), none(int64, int64)),
    },
)


def shared_state(state: State) -> State:
    """The same arrays in the one type that serves every index, with or without spins and signs."""
    if not has_handles():
        return state
    if state.variables:
        variables = state.variables._replace(incidence=_INCIDENCE.handle(state.variables.incidence))
    else:
        nothing = np.zeros(0, np.int8)
        variables = VariableArrays(nothing, nothing, False, False, _INCIDENCE.null, np.zeros(1))
        state = state._replace(changes=np.zeros(0, np.int64))
    return state._replace(pairs=INDEX.handle(state.pairs), variables=variables)


class Interfaces(NamedTuple):
    move: Interface
    weight: Interface
    statistic: dict[str, Interface]  # one for each kind of change, as few statistics have them all


_interfaces: list[Interfaces] = []


def interfaces_for(state: State) -> Interfaces:
    """Of the plug-ins that read a `shared_state`."""
    if not _interfaces:
        _interfaces.append(_new_interfaces(state))
    return _interfaces[0]


def _new_interfaces(state: State) -> Interfaces:
    words = np.zeros(1, np.int64)
    examples = state, scripted_rng(np.zeros(1)), Edit(*[words] * len(Edit._fields))
    graph, rng, edit = (Reference(numba.typeof(example)) for example in examples)
    change = float64(graph, int64, int64)
    weight = {
        "change": change,
        "before_edit": float64(graph, edit),
        "after_edit": float64(graph, edit),
        "after_accept": none(graph),
        "after_step": none(),
    }
    return Interfaces(
        Interface("move", {"propose": float64(graph, rng, edit)}),
        Interface("weight", weight),
        {x: Interface("statistic", {x: change}) for x in ("change", "spin_change", "sign_change")},
    )


def handle_of(packed: Any, interface: Interface) -> Any:
    """The parts of a product or a mixture get handles too, so that each compiles only once."""
    parts = packed._plugin.forwards_to
    fields = zip(packed._fields, packed)
    return interface.handle(
        type(packed)(handle_of(x, interface) if name in parts else x for name, x in fields)
    )


def statistic_on(state: State, packed: Any, method: str) -> tuple[Any, State]:
    """A statistic and a state for a kernel that calls one method, such as "change"."""
    state = shared_state(state)
    return interfaces_for(state).statistic[method].handle(packed), state
