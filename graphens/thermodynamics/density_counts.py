"""The runs behind a density of states, and the distribution that follows from their counts."""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from graphens.arguments import Array
from graphens.graph.configuration import Microstate
from graphens.jobs.workers import Runner
from graphens.observables.statistic import Statistic
from graphens.results.provenance import Provenance, cited
from graphens.rng.seeds import child
from graphens.thermodynamics import windows
from graphens.thermodynamics.density_table import DensityOfStates, normalized
from graphens.thermodynamics.flat_histogram import BLOCKS_PER_CHAIN, Budget, FlatHistogram, Table
from graphens.thermodynamics.flattening import ABOVE, BELOW, TRIPS, Axis
from graphens.thermodynamics.known_graphs import Known, passed_in_relaxing
from graphens.weights.tilt import Tilt
from graphens.weights.weight import Weight

# Steps: the least for counting and the most for learning, compiled and through Python.
_COMPILED_STEPS, _PYTHON_STEPS = (2 * 10**7, 5 * 10**8), (10**5, 10**6)
MIN_ROUND_TRIPS = 30  # each is one independent look at the whole range, and few give no error
_MAX_DISAGREEMENT = 30  # the variance between chains over that within, at the worst value


class Counts(NamedTuple):
    """Each list has an entry for each window."""

    tables: list[Table]
    blocks: list[int]  # the steps of a block
    histograms: list[Any]  # of each chain
    sums: list[Any]  # of the values in each bin, for each chain
    running_values: Array  # of round trips, and of values beyond the ends

    def in_words(self, name: str, chains: int) -> str:
        count = len(self.tables)
        plural = f" in {count} overlapping windows{cited('windows')}" if count > 1 else ""
        return (
            f"A Wang-Landau run{cited('wang_landau')}{plural} learnt a bias that flattens the "
            f"histogram of {name}. With that bias fixed{cited('multicanonical')}, {chains} chains "
            f"of {sum(self.blocks) * BLOCKS_PER_CHAIN} moves gave its distribution, and errors "
            "from blocks."
        )


def step_budget(meter: Weight) -> tuple[int, int]:
    is_python = isinstance(meter, Tilt) and not isinstance(meter.statistic, Statistic)
    return _PYTHON_STEPS if is_python else _COMPILED_STEPS


def counted(
    walk: FlatHistogram,
    first: Microstate,
    known: Known,
    steps: int | None,
    chains: int,
    runner: Runner,
) -> Counts:
    """Explore the values, learn a bias in each window of them, and count under those biases."""
    root, (least, most) = runner.seed, step_budget(walk.axis.meter)
    stage, most = (steps or least) // 128, max(most, steps or 0)
    walk = replace(walk, depth=walk.depth * (1 + windows.SLACK))
    exploring = partial(walk.explore, first, child(root, 1), Budget(stage, most // 4))
    rough = Table(*runner.run({"exploring": exploring})[0])
    parts = windows.cut(rough, walk.depth / (1 + windows.SLACK))
    each = Budget(stage // len(parts), most * 2 // max(len(parts), 2))
    learning = {
        f"window {k}": partial(walk.learn, part, child(child(root, 1), k), each)
        for k, part in enumerate(parts)
    }
    relaxing = partial(passed_in_relaxing, walk, known, rough)
    ordered, *learnt = runner.run({"melting": relaxing, **learning})
    tables = windows.joined([Table(*table) for table in learnt])
    spent = [table.steps + rough.steps // len(tables) for table in tables]
    total = (steps or max(10 * sum(spent), least)) // (chains * BLOCKS_PER_CHAIN)
    blocks = [total * own // sum(spent) + 1 for own in spent]
    sets = tables, [windows.started_among(table, ordered) for table in tables]
    counting = {
        str(i): partial(walk.count, sets[i % 2], blocks, child(root, 2 + i)) for i in range(chains)
    }
    histograms, sums, running_values = (list(zip(*part)) for part in zip(*runner.run(counting)))
    return Counts(tables, blocks, histograms, sums, np.sum(running_values, axis=1))


def stitched_density(
    counts: Counts, axis: Axis, floor: float, name: str, made: Provenance
) -> tuple[DensityOfStates, Array, str | None]:
    """And the bins that were seen, and a diagnostic if the walk did not mix."""
    tables, histograms, running = counts.tables, counts.histograms, counts.running_values
    bins, logs, scatter = windows.stitched(tables, [np.concatenate(own) for own in histograms])
    values, logs = bins, logs - normalized(logs)[0]
    if axis.width:
        totals = windows.added(tables, [np.sum(own, axis=0) for own in counts.sums])
        visits = windows.added(tables, [np.sum(own, axis=(0, 1)) for own in histograms])
        values = totals[bins - tables[0].first] / visits[bins - tables[0].first]
    trips, cut = int(running[:, TRIPS].min()), cut_ends(values, logs, axis, floor)
    density = DensityOfStates(name, values, logs, trips, scatter, cut, axis.width, provenance=made)
    is_late = running[0, BELOW] and not cut[0], running[-1, ABOVE] and not cut[1]
    is_flat = all(map(windows.is_flat, tables, histograms))
    return density, bins, _diagnose_walk(density, is_flat, scatter, is_late)


def cut_ends(values: Array, logs: Array, axis: Axis, floor: float) -> tuple[bool, bool]:
    """For the low and the high end: whether it is at the floor, about to cross it, or bounded."""

    def is_cut(i: int, ends: Array) -> bool:
        is_deep = min(ends[0], 2 * ends[0] - ends[-1]) < floor
        return bool(is_deep or abs(values[i] - axis.bounds[i]) < (axis.width or 1))

    return is_cut(0, logs[:2]), is_cut(-1, logs[:-3:-1])


def _diagnose_walk(
    density: DensityOfStates, is_flat: bool, scatter: Array, is_late: tuple[Any, Any]
) -> str | None:
    trips, by_chain = density.round_trips, scatter.reshape(-1, BLOCKS_PER_CHAIN, scatter.shape[1])
    fault = f"made only {trips} round trips" if trips < MIN_ROUND_TRIPS else None
    if not is_flat:
        fault = "never became flat"
    elif len(by_chain) > 2 and not fault:
        between = BLOCKS_PER_CHAIN * by_chain.mean(axis=1).var(axis=0, ddof=1)
        if (between > _MAX_DISAGREEMENT * by_chain.var(axis=1, ddof=1).mean(axis=0) + 1e-9).any():
            fault = "depends on whether it starts from order or from disorder"
    if fault:
        return (
            f"the walk {fault}, so its errors cannot be trusted; "
            "raise steps or min_probability, or give bounds"
        )
    for end in density.values[[0, -1]][np.array(is_late, bool)]:
        return (
            f"values beyond {end:g} exist, but the walk found them too late to count them; "
            "raise steps, or give bounds around them"
        )
    return None
