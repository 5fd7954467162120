"""Whether a chain runs the shared loop, or one that is compiled for its plug-ins alone.

Both come from `engine.loop.run` and give the same chain. The shared loop calls the plug-ins through
handles, so a new combination of them needs no compiling. The inlined one is about twice as fast.
"""

from collections import Counter
from typing import Any

import numba
import numpy as np

from graphens.compiler.facts import Facts
from graphens.compiler.interface import has_handles
from graphens.compiler.jit import compile_ahead, is_compiled
from graphens.engine import detour, loop
from graphens.engine.plugin import classes_in, pack
from graphens.engine.recording import Recording
from graphens.engine.shared import handle_of, interfaces_for, shared_state
from graphens.engine.state import State
from graphens.moves.mixture import Mixture
from graphens.moves.move import Move
from graphens.rng.generator import Rng

# After so many steps of one kind in a process, the inlined loop is compiled. That takes about 2 s,
# which 5e7 steps would repay. A tenth of that is enough, as the loop is kept on disk.
STEPS_TO_INLINE = 5 * 10**6
# A step counts so many times on a graph that needs prefetching, which the shared loop lacks.
_LARGE_STEP = 10
# Slow steps count by their time, so that the shared loop runs for 2 s at most. A call of the loop
# lasts about 50 ms; a longer one was compiling.
_STEPS_PER_SECOND, _LONGEST_CALL = STEPS_TO_INLINE // 2, 0.2

Arguments = tuple[State, loop.Rules, Rng, Recording, Facts]  # of the loop, all but `steps`
Kind = tuple[object, ...]  # all that decides the types of the inlined loop
_SHARED_FACTS = Facts((("fetches_nodes", False), ("fetches_edges", False), ("prefetching", False)))
_steps_taken: Counter[Kind] = Counter()
_is_ready: dict[Kind, bool] = {}


def _types_of(arguments: Arguments) -> tuple[Any, ...]:
    *first, facts = map(numba.typeof, arguments)
    return *first, numba.int64, facts


class Loop:
    """Of one chain. It keeps the handles for as long as the state and the rules stay the same."""

    def __init__(self, move: Move, share: float, other_moves: Move | None) -> None:
        # A mixture draws the same random words as the loop's own choice between its two moves.
        self._all_moves = pack(Mixture(move, other_moves, share) if other_moves else move)
        self._state: tuple[State, State] | None = None  # as given, and as shared
        self._rules: tuple[loop.Rules, loop.Rules] | None = None
        self._classes: tuple[loop.Rules, Kind] | None = None
        self._kind: Kind = ()

    def chosen(self, arguments: Arguments, steps: int, steps_ahead: int) -> Arguments:
        """These for the inlined loop, or those of the shared one.

        `steps` are taken now, and `steps_ahead` is the number that the caller wants in all.
        """
        state, rules, rng, recording, _ = arguments
        if not has_handles() or self._inlines(arguments, steps, steps_ahead):
            return arguments
        shared = self._shared_state(state)
        return shared, self._shared_rules(rules, shared), rng, recording, _SHARED_FACTS

    def note_time(self, steps: int, seconds: float) -> None:
        """Of the call that was just chosen."""
        _steps_taken[self._kind] += max(
            round(min(seconds, _LONGEST_CALL) * _STEPS_PER_SECOND) - steps, 0
        )

    def _inlines(self, arguments: Arguments, steps: int, steps_ahead: int) -> bool:
        state, rules, _, _, facts = arguments
        if state.enumerating or state.narrating:
            return False
        if self._classes is None or self._classes[0] is not rules:
            self._classes = rules, (*classes_in(rules), rules.detour is None)
        incidence = state.variables and type(state.variables.incidence)
        kind = self._kind = self._classes[1], type(state.pairs), incidence, facts
        if kind not in _is_ready:
            _is_ready[kind] = is_compiled(loop.run, _types_of(arguments))
        cost = _LARGE_STEP if state.fetches_edges or state.fetches_nodes else 1
        is_long = _steps_taken[kind] + cost * max(steps, steps_ahead) >= STEPS_TO_INLINE
        if is_long and not _is_ready[kind]:
            compile_ahead(loop.run, _types_of(arguments))
            _is_ready[kind] = True
        _steps_taken[kind] += cost * steps
        return _is_ready[kind]

    def _shared_state(self, state: State) -> State:
        if self._state is None or self._state[0] is not state:
            self._state = state, shared_state(state)
        return self._state[1]

    def _shared_rules(self, rules: loop.Rules, state: State) -> loop.Rules:
        if self._rules is None or self._rules[0] is not rules:
            interfaces = interfaces_for(state)
            move = handle_of(self._all_moves, interfaces.move)
            weight = handle_of(rules.weight, interfaces.weight)
            running = np.zeros(detour.SLOTS) if rules.detour is None else rules.detour
            self._rules = rules, loop.Rules(move, 1.0, None, weight, running)
        return self._rules[1]
