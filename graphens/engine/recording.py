"""What a run writes down without returning to Python: graphs, or all proposals of a step."""

from typing import Any, NamedTuple

import numpy as np

from graphens.arguments import Array
from graphens.compiler.intrinsics import at, wrap_add, wrap_multiply
from graphens.compiler.jit import inline, rare
from graphens.engine.edit import MAX_EDIT, Edit
from graphens.engine.indexes.edge_set import pair_key
from graphens.engine.spins import copy_variables, try_changes, undo_changes
from graphens.rng.generator import mix
from graphens.rng.script import PROBABILITY, next_walk

THIN, COUNTDOWN, ENTRIES = range(3)


class Recording(NamedTuple):
    control: Array  # steps between entries, steps until the next, entries so far
    ends: Array  # the graphs, one after another
    marks: Array  # where each graph starts; or how each proposal changes the fingerprint
    probabilities: Array  # that each enumerated edit is proposed and accepted
    variables: Array = np.empty(0, np.int8)  # the spins and signs of each graph, one after another
    waits: Array = np.empty(0, np.int64)  # where they differ: steps before the third entry, and on


def graph_recording(thin: int, graphs: int, edges: int, variables: int = 0) -> Recording:
    """Room for `graphs` graphs, `thin` steps apart, with up to `edges` edges each.

    `variables` is the number of spins and signs.
    """
    control = np.array([thin, thin, 0], np.int64)
    ends = np.empty(2 * edges * graphs, np.int32)
    values = np.empty(variables * graphs, np.int8)
    return Recording(control, ends, np.zeros(graphs + 1, np.int64), np.zeros(0), values)


def proposal_recording(edits: int) -> Recording:
    control = np.array([1, 1, 0], np.int64)
    return Recording(control, np.empty(0, np.int32), np.zeros(edits + 1, np.int64), np.zeros(edits))


def narration_recording() -> Recording:
    """For one step, which `note_proposal` describes."""
    control = np.array([2**62, 2**62, 0], np.int64)
    return Recording(
        control, np.empty(0, np.int32), np.zeros(3 + 3 * MAX_EDIT, np.int64), np.zeros(1)
    )


def with_room(recording: Recording, edges: int) -> Recording:
    """The same recording, on which each graph still to come may have `edges` edges."""
    used = recording.marks[recording.control[ENTRIES]]
    ends = np.empty(
        used + 2 * edges * (len(recording.marks) - 1 - recording.control[ENTRIES]), np.int32
    )
    ends[:used] = recording.ends[:used]
    return recording._replace(ends=ends)


@rare
def next_proposal(recording: Recording, script: Array) -> bool:
    """Turn to the random choices of the next proposal. False when the enumeration must stop."""
    return next_walk(script) and recording.control[ENTRIES] < len(recording.probabilities)


@rare
def record_graph(recording: Recording, ends: Array, m: int) -> None:
    start, recorded = recording.marks[recording.control[ENTRIES]], recording.ends
    for i in range(2 * m):
        recorded[at(start + i)] = ends[at(i)]
    if recording.control[ENTRIES] < len(recording.waits):
        recording.control[THIN] = recording.waits[recording.control[ENTRIES]]
    recording.control[ENTRIES] += 1
    recording.marks[recording.control[ENTRIES]] = start + 2 * m


@inline
def record_variables(recording: Recording, variables: Any, spins: Array) -> None:
    """After `record_graph`."""
    if variables is not None:
        start = (recording.control[ENTRIES] - 1) * (len(spins) + len(variables.signs))
        copy_variables(variables, spins, recording.variables, start)


@inline
def variable_fingerprint(place: int, value: int) -> int:
    """The same for a spin or a sign. The places of signs come after those of the spins."""
    return mix(mix(~(place << 8 | value & 255)))


@inline
def _fingerprint_of_variables(state: Any) -> int:
    mark, n = 0, len(state.spins)
    for u in range(n):
        mark = wrap_add(mark, variable_fingerprint(u, state.spins[u]))
    for row in range(len(state.variables.signs)):
        mark = wrap_add(mark, variable_fingerprint(n + row, state.variables.signs[row]))
    return mark


@inline
def note_changes(recording: Recording, state: Any, edit: Edit) -> None:
    """After `note_edit`."""
    entry, before = recording.control[ENTRIES] - 1, _fingerprint_of_variables(state)
    try_changes(state, edit)
    change = wrap_add(_fingerprint_of_variables(state), wrap_multiply(before, -1))
    undo_changes(state, edit)
    recording.marks[at(entry)] = wrap_add(recording.marks[at(entry)], change)


@inline
def edge_fingerprint(u: int, v: int, directed: bool) -> int:
    """A graph's fingerprint is the sum of these over its edges, modulo 2^64."""
    return mix(mix(pair_key(u, v, directed)))


@inline
def edit_fingerprint(edit: Edit, directed: bool) -> int:
    change = 0
    for k in range(edit.n_removed()):
        u, v = edit.removed(k)
        change = wrap_add(change, wrap_multiply(edge_fingerprint(u, v, directed), -1))
    for k in range(edit.n_added()):
        u, v = edit.added(k)
        change = wrap_add(change, edge_fingerprint(u, v, directed))
    return change


@inline
def note_edit(
    recording: Recording, edit: Edit, directed: bool, script: Array, accepted: float
) -> None:
    entry = recording.control[ENTRIES]
    recording.marks[at(entry)] = edit_fingerprint(edit, directed)
    recording.probabilities[at(entry)] = script[PROBABILITY] * accepted
    recording.control[ENTRIES] = entry + 1


@inline
def note_proposal(recording: Recording, edit: Edit) -> None:
    """The two sizes, the rows that go, the ends that come, and the number of changes."""
    recording.marks[2 + 3 * MAX_EDIT] = edit.n_changes()
    recording.marks[0], recording.marks[1], recording.probabilities[0] = (
        edit.n_removed(),
        edit.n_added(),
        0,
    )
    for k in range(edit.n_removed()):
        recording.marks[at(2 + k)] = edit.rows[at(k)]
    for k in range(2 * edit.n_added()):
        recording.marks[at(2 + MAX_EDIT + k)] = edit.new[at(k)]
