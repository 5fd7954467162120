"""The one Metropolis-Hastings loop. Every chain of every ensemble runs through it."""

# ruff: noqa: SIM102 (a test for None is decided while compiling only if it stands alone)

import math
from functools import partial
from typing import Any, NamedTuple

from graphens.compiler.facts import Facts, assume
from graphens.compiler.interface import HandleType
from graphens.compiler.intrinsics import scratch, unlikely, wide
from graphens.compiler.jit import inline, kernel
from graphens.compiler.reference import reference
from graphens.engine import detour
from graphens.engine.acceptance import accepts, probability
from graphens.engine.edit import MAX_EDIT, MAX_ENDS, Edit
from graphens.engine.lookahead import fetch_edges, fetch_nodes, fetch_rings, look_ahead, start_step
from graphens.engine.plugin import needs_of
from graphens.engine.recording import (
    COUNTDOWN,
    THIN,
    Recording,
    next_proposal,
    note_changes,
    note_edit,
    note_proposal,
    record_graph,
    record_variables,
)
from graphens.engine.rules import labeling_ratio, look_up_removed, stays_in_space
from graphens.engine.spins import (
    INCIDENCE,
    LOG_RATIO,
    commit_changes,
    follow_edit,
    try_changes,
    undo_changes,
)
from graphens.engine.state import ACCEPTED, EDGES, STEPS, TRIAL, WEIGHTED, State
from graphens.engine.update import commit, exchange_at_once, has_room, relink, undo
from graphens.rng.generator import LIVE, MODE, SCRIPTED, Rng, rewind, uniform

# A step that ends in one of the last three did not happen: Python helps, and the loop goes on.
REJECT, ACCEPT, NEEDS_ROOM, NEEDS_VALUE, NEEDS_RESCUE = range(5)


class Rules(NamedTuple):
    """The packed plug-ins. The commonest move stands apart, so that it compiles on its own."""

    move: Any
    share: float
    other_moves: Any  # None if there are none
    weight: Any
    detour: Any  # its running values, or None if the chain takes none


@inline
def step(
    state: State, variables: Any, move: Any, weight: Any, rng: Rng, recording: Recording
) -> int:
    """Propose, evaluate, decide. An impossible or rejected proposal is a step like any other.

    `variables` is the state's. As an argument, None drops its branches before they are compiled.
    """
    old, new, places = scratch(MAX_ENDS), scratch(MAX_ENDS), scratch(MAX_ENDS)
    edit = reference(Edit(scratch(6), scratch(MAX_EDIT), old, new, places, state.changes))
    edit.sizes[0] = edit.sizes[1] = edit.sizes[2] = edit.sizes[3] = 0
    if variables is not None:
        if needs_of(move) & LOG_RATIO:
            variables.log_ratio[0] = 0.0
    ratio = move.propose(state, rng, edit)
    if state.narrating:
        note_proposal(recording, edit)
    if not (ratio > 0 and look_up_removed(state, edit) and stays_in_space(state, edit)):
        return REJECT
    if unlikely(not has_room(state, edit)):
        return NEEDS_ROOM

    if state.relabels:
        ratio *= labeling_ratio(state, edit)
    log_ratio = weight.before_edit(state, edit)
    if state.keeps & TRIAL:
        if variables is not None:
            try_changes(state, edit)
        log_ratio += relink(state, edit, weight)
        log_ratio += weight.after_edit(state, edit)
        if variables is not None:
            undo_changes(state, edit)
    if state.keeps & WEIGHTED:
        log_ratio *= state.power
    if variables is not None:
        if needs_of(move) & LOG_RATIO:
            log_ratio += variables.log_ratio[0]

    if state.narrating:
        recording.probabilities[0] = probability(ratio, log_ratio)
    is_accepted = False
    if state.enumerating:
        if not math.isnan(log_ratio):
            note_edit(recording, edit, state.directed, rng.script, probability(ratio, log_ratio))
            if variables is not None:
                note_changes(recording, state, edit)
    elif state.keeps & WEIGHTED:
        is_accepted = accepts(rng, ratio, log_ratio)
    else:
        is_accepted = (ratio >= 1 or uniform(rng) < ratio) and not math.isnan(log_ratio)
    if is_accepted:
        if not (state.keeps & TRIAL or exchange_at_once(state, edit)):
            relink(state, edit, weight)
        weight.after_accept(state)
        if variables is not None:
            if state.keeps & INCIDENCE:
                follow_edit(state, edit, state.counters[EDGES])
        commit(state, edit)
    elif state.keeps & TRIAL:
        undo(state, edit)
    if variables is not None:
        commit_changes(state, edit, is_accepted)
    return NEEDS_VALUE if unlikely(math.isnan(log_ratio)) else ACCEPT * wide(is_accepted)


@inline
def _any_step(
    state: State, variables: Any, rules: Rules, other_moves: Any, rng: Rng, recording: Recording
) -> int:
    if variables is not None:
        if state.fetches_nodes and state.fetches_edges:
            fetch_rings(state, rules.share, state.stride, rng)
        elif state.fetches_nodes:
            fetch_nodes(state, other_moves is not None, state.stride, rng)
    if state.fetches_edges:
        fetch_edges(state, rules.move, other_moves is not None, state.stride, rng)
    if state.prefetching:
        look_ahead(state, rules.move, other_moves is not None, state.stride, rng)
    if other_moves is not None:
        if not rng.chance(rules.share):
            return step(state, variables, other_moves, rules.weight, rng, recording)
    return step(state, variables, rules.move, rules.weight, rng, recording)


@inline
def _run(state: State, rules: Rules, saved: Rng, recording: Recording, steps: int) -> int:
    # A copy on the stack, which the compiler turns into registers.
    rng = reference(Rng(saved.words, saved.core, scratch(3), saved.script))
    for i in range(3):
        rng.cursor[i] = saved.cursor[i]
    rng.cursor[MODE] = SCRIPTED if state.enumerating else LIVE
    countdown = recording.control[COUNTDOWN]
    done = accepted = 0
    outcome = REJECT

    while done < steps:
        position = start_step(rng, state.stride)
        outcome = _any_step(state, state.variables, rules, rules.other_moves, rng, recording)
        if unlikely(outcome > ACCEPT):
            rewind(rng, position)
            break
        progress = detour.progress(rules.detour)
        if progress == detour.UNDER_WAY:
            continue
        if progress == detour.LOST:
            outcome = NEEDS_RESCUE
            break
        rules.weight.after_step()
        done += 1
        accepted += outcome
        countdown -= 1
        if unlikely(countdown == 0):
            countdown = recording.control[THIN]
            if not state.enumerating:
                record_graph(recording, state.ends, state.counters[EDGES])
                record_variables(recording, state.variables, state.spins)
            elif not next_proposal(recording, rng.script):
                break

    for i in range(3):
        saved.cursor[i] = rng.cursor[i]
    recording.control[COUNTDOWN] = countdown
    state.counters[STEPS] += done
    state.counters[ACCEPTED] += accepted
    return outcome


def _describe(state: Any, rules: Any, *_: Any) -> str:
    return "the Markov chain" if isinstance(rules[0], HandleType) else "a faster loop for long runs"


@partial(kernel, describe=_describe)
def run(
    state: State, rules: Rules, rng: Rng, recording: Recording, steps: int, facts: Facts
) -> int:
    """Take `steps` steps, or stop when an enumeration ends. Return the outcome of the last."""
    graph = assume(reference(state), facts)
    return _run(graph, reference(rules), reference(rng), reference(recording), steps)
