"""What a run writes down without returning to Python: graphs, or the edits of a rehearsal."""

from typing import NamedTuple

import numpy as np

from graphens.arguments import Array
from graphens.compiler.intrinsics import at, wrap_add, wrap_multiply
from graphens.compiler.jit import inline, rare
from graphens.engine.edge_set import pair_key
from graphens.engine.edit import MAX_EDIT, Edit
from graphens.rng.generator import mix
from graphens.rng.script import PROBABILITY, next_walk

THIN, COUNTDOWN, ENTRIES = range(3)


class Tape(NamedTuple):
    control: Array  # steps between entries, steps until the next, entries so far
    ends: Array  # the graphs, one after another
    marks: Array  # where each graph starts; in a rehearsal, how each edit changes the fingerprint
    probabilities: Array  # in a rehearsal, that the edit is proposed and accepted


def graph_tape(thin: int, graphs: int, edges: int) -> Tape:
    """Room for `graphs` graphs, `thin` steps apart, with up to `edges` edges each."""
    control = np.array([thin, thin, 0], np.int64)
    ends = np.empty(2 * edges * graphs, np.int32)
    return Tape(control, ends, np.zeros(graphs + 1, np.int64), np.zeros(0))


def rehearsal_tape(edits: int) -> Tape:
    control = np.array([1, 1, 0], np.int64)
    return Tape(control, np.empty(0, np.int32), np.zeros(edits + 1, np.int64), np.zeros(edits))


def narration_tape() -> Tape:
    """For one step, which `note_proposal` describes."""
    control = np.array([2**62, 2**62, 0], np.int64)
    return Tape(control, np.empty(0, np.int32), np.zeros(2 + 3 * MAX_EDIT, np.int64), np.zeros(1))


def with_room(tape: Tape, edges: int) -> Tape:
    """The same tape, on which each graph still to come may have `edges` edges."""
    used = tape.marks[tape.control[ENTRIES]]
    ends = np.empty(used + 2 * edges * (len(tape.marks) - 1 - tape.control[ENTRIES]), np.int32)
    ends[:used] = tape.ends[:used]
    return tape._replace(ends=ends)


@rare
def rehearse_on(tape: Tape, script: Array) -> bool:
    """Turn to the next choices of a rehearsal. False when it must stop."""
    return next_walk(script) and tape.control[ENTRIES] < len(tape.probabilities)


@rare
def record_graph(tape: Tape, ends: Array, m: int) -> None:
    start, recorded = tape.marks[tape.control[ENTRIES]], tape.ends
    for i in range(2 * m):
        recorded[at(start + i)] = ends[at(i)]
    tape.control[ENTRIES] += 1
    tape.marks[tape.control[ENTRIES]] = start + 2 * m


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
def note_edit(tape: Tape, edit: Edit, directed: bool, script: Array, accepted: float) -> None:
    entry = tape.control[ENTRIES]
    tape.marks[at(entry)] = edit_fingerprint(edit, directed)
    tape.probabilities[at(entry)] = script[PROBABILITY] * accepted
    tape.control[ENTRIES] = entry + 1


@inline
def note_proposal(tape: Tape, edit: Edit) -> None:
    """The two sizes, the rows that go, and the ends that come."""
    tape.marks[0], tape.marks[1], tape.probabilities[0] = edit.n_removed(), edit.n_added(), 0
    for k in range(edit.n_removed()):
        tape.marks[at(2 + k)] = edit.rows[at(k)]
    for k in range(2 * edit.n_added()):
        tape.marks[at(2 + MAX_EDIT + k)] = edit.new[at(k)]
