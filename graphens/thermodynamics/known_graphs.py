"""What ordered graphs do for a density of states: they start walks, and show what was missed."""

import contextlib
import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from graphens.arguments import Array
from graphens.control import Control
from graphens.graph.configuration import Microstate
from graphens.laws.law import Law
from graphens.rng.generator import new_rng
from graphens.rng.seeds import PILOT_SEED
from graphens.samplers.phases.polynomials import OUT_OF_RANGE
from graphens.samplers.phases.search import PhaseSearch
from graphens.samplers.phases.trial_states import extreme_states
from graphens.thermodynamics.flat_histogram import FlatHistogram, Table

Known = dict[str, tuple[float, Microstate]]  # by name, the value and the state
# Eight sweeps, in which an extreme graph passes through the values between it and the typical.
_LOOKS, _LOOKS_PER_SWEEP = 256, 32


def ordered_states(law: Law, typical: Microstate) -> Iterable[tuple[str, Microstate]]:
    return extreme_states(law, typical, max(10**4, 4 * typical.size))


def ordered_graphs(walk: FlatHistogram, typical: Microstate) -> Known:
    known = {}
    for name, state in ordered_states(walk.sampler.law, typical):
        with contextlib.suppress(*OUT_OF_RANGE), np.errstate(all="ignore"):
            if math.isfinite(value := walk.value(state)):
                known[name] = value, state
    return known


def passed_in_relaxing(
    walk: FlatHistogram, known: Known, rough: Table, control: Control
) -> list[Any]:
    """States that a chain passes on its way from the two extreme graphs, the first ones last."""
    ranked = sorted(known.values(), key=lambda x: x[0])
    found: dict[int, tuple[int, Microstate]] = {}
    cell = len(rough.logs) // 128 + 1
    for _, state in ranked[:: max(len(ranked) - 1, 1)]:
        chain = walk.sampler.chain_from(state, new_rng(PILOT_SEED))
        with contextlib.suppress(*OUT_OF_RANGE), np.errstate(all="ignore"):
            for _ in range(_LOOKS):
                if walk.axis.holds(value := walk.value(state := chain.configuration)):
                    number = walk.axis.bin_of(value)
                    found.setdefault(number // cell, (number, state))
                chain.advance(chain.sweep // _LOOKS_PER_SWEEP + 1, control.heed_stop)
    return [x for x in found.values() if rough.holds(x[0])][::-1]


def missed(
    walk: FlatHistogram,
    known: Known,
    search: PhaseSearch | None,
    bins: Array,
    logs: Array,
    is_cut: tuple[bool, bool],
    floor: float,
) -> str | None:
    """A diagnostic, if a known graph has a value that was not seen and may lie above the floor."""
    phases = search.phases if search and len(search.phases) > 1 else []
    least = max((phase.low for phase in phases), default=0) + floor
    for phase in phases:
        value = math.nan if phase.state is None else walk.value(phase.state)
        is_beyond = walk.axis.holds(value) and not bins[0] <= walk.axis.bin_of(value) <= bins[-1]
        if phase.high > least and (phase.state is None or is_beyond):
            return (
                f"the walk never reached the phase of {phase.name}, which may lie above the floor "
                "or even outweigh all that it saw. Lower min_log_probability until it can cross "
                "the valley between them, or choose one phase with start="
            )
    for name, (value, _) in known.items():
        if not walk.axis.holds(value) or (number := walk.axis.bin_of(value)) in bins:
            continue
        place = int(np.searchsorted(bins, number))
        is_inside = 0 < place < len(bins)
        if logs[place - 1 : place + 1].min() > floor if is_inside else not is_cut[place > 0]:
            nearest = bins[abs(bins - number).argmin()] * (walk.axis.width or 1)
            return (
                f"values were missed, which may lie above the floor: {name} has {value:g}, but "
                f"the walk came no nearer than {nearest:g}. A walk cannot find a value to which no "
                "others lead; take a statistic that changes in smaller steps, or give bounds"
            )
    return None
