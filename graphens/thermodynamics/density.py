"""The distribution of a statistic, far into its tails."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from graphens.arguments import Array, real_number, whole_number
from graphens.ensembles.ensemble import checked_ensemble, refuse_disorder
from graphens.errors import ConvergenceWarning, warn
from graphens.graph.batch import Batch
from graphens.hints import ExecutorLike
from graphens.io.source import Path
from graphens.jobs.workers import Runner
from graphens.observables.lookup import ObservableLike, look_up
from graphens.observables.statistic import Statistic
from graphens.results.provenance import cited
from graphens.rng.generator import new_rng
from graphens.rng.seeds import PILOT_SEED, Seed, child
from graphens.samplers.diagnostics import warn_of
from graphens.samplers.kinds.metropolis_sampler import MetropolisSampler
from graphens.samplers.model import Model, Start, chain_from, provenance_of, start_mark
from graphens.samplers.phases.choice import chosen_phase, search_from
from graphens.samplers.phases.search import PhaseSearch
from graphens.thermodynamics import windows
from graphens.thermodynamics.density_table import DensityOfStates, normalized
from graphens.thermodynamics.flat_histogram import BLOCKS_PER_CHAIN, Budget, FlatHistogram, Table
from graphens.thermodynamics.flattening import ABOVE, BELOW, TRIPS, Axis
from graphens.thermodynamics.known_graphs import melted, missed, ordered_graphs
from graphens.weights.tilt import Tilt
from graphens.weights.weight import Weight

# Steps: the least for counting and the most for learning, compiled and through Python.
_COMPILED_STEPS, _PYTHON_STEPS = (2 * 10**7, 5 * 10**8), (10**5, 10**6)
_MIN_ROUND_TRIPS = 30
_MAX_DISAGREEMENT = 30  # the variance between chains over that within, at the worst value
_LOOK_STEPS = 2**16
_MIN_PROBABILITY = 1e-100


def density_of_states(
    ensemble: Model,
    statistic: ObservableLike | Weight,
    *,
    seed: Seed = None,
    steps: int | None = None,
    min_probability: float = _MIN_PROBABILITY,
    min_log_probability: float | None = None,
    bounds: tuple[float, float] | None = None,
    bin_width: float | None = None,
    chains: int = 4,
    start: Start | None = None,
    workers: int | None = None,
    executor: ExecutorLike | None = None,
    checkpoint: Path | None = None,
    progress: bool | None = None,
) -> DensityOfStates:
    r"""The probability of each value of a statistic, far into its tails.

    Parameters
    ----------
    ensemble : ensemble
        The law under which the probabilities are wanted.
    statistic : str, Statistic, function or Weight
        As for `Tilt`, and at the same cost; or a `Weight` whose log is the statistic. Graphs on
        which it is NaN are left out.
    {seed}
    steps : int, optional
        Moves for the estimate, in all. By default ten times as many as the learning took.
    min_probability : float, default 1e-100
        The floor: rarer values are not sought.
    min_log_probability : float, optional
        The natural log of the floor, in its place. This has no lower limit.
    bounds : (float, float), optional
        The result is then the distribution given that the statistic lies between them.
    bin_width : float, optional
        For values that are not whole; by default about a quarter of their standard deviation.
    chains : int, default 4
        The number of chains in each window of values.
    {start, workers, executor, checkpoint, progress}

    Returns
    -------
    DensityOfStates
        The log of each value's probability, from which follow tails, and averages at any coupling.

    Warns
    -----
    ConvergenceWarning
        If the walk did not mix, or a known graph has a value that was never reached and may lie
        above the floor.

    See Also
    --------
    temper, log_partition, plot.density_of_states, plot.landscape

    Notes
    -----
    For the statistic t, it estimates

    .. math::

        \rho(x) = \sum_{G:\, t(G) = x} P(G).

    A Wang-Landau run learns a weight that makes all values equally likely, in overlapping windows
    if they are many. Chains under that weight, frozen, give the estimate and its errors. Half of
    them start from ordered graphs, and neighbouring windows trade their graphs.

    References
    ----------
    {wang_landau, multicanonical, windows}

    Examples
    --------
    >>> import math
    >>> import graphens as ge
    >>> density = ge.density_of_states(ge.GrandCanonical(10, mu=0), "edges", seed=1, steps=2e6)
    >>> round(float(density.log_probability[-1]) / math.log(2))
    -45
    """
    ensemble = refuse_disorder(checked_ensemble(ensemble), "density_of_states")
    if isinstance(statistic, Weight):
        meter, name = statistic, repr(statistic)
    else:
        meter, name = Tilt(statistic, 1.0), look_up(statistic).__name__
    for factor in meter.as_factors():
        factor.check_setting(ensemble.law.setting)
    floor = _checked_floor(min_probability, min_log_probability)
    chains = whole_number(chains, "chains", minimum=1)
    steps = None if steps is None else whole_number(steps, "steps", minimum=1000)
    limits = (-math.inf, math.inf) if bounds is None else (float(bounds[0]), float(bounds[1]))
    if bin_width is not None and real_number(bin_width, "bin_width") <= 0:
        raise ValueError(f"bin_width must be above 0, not {bin_width}")
    watched = {name: look_up(meter.log_weight)}
    settings = {"steps": steps, "floor": floor, "bounds": limits, "bin_width": bin_width}
    with Runner("density_of_states", seed, workers, executor, checkpoint, progress) as runner:
        (sampler,) = runner.begin(
            [ensemble],
            lambda model, root: chain_from(model, start, 1, root),
            watched,
            **settings | {"chains": chains, "start": start_mark(start)},
        )
        root, first, survey = runner.seed, sampler.starts[0], None
        if sampler.seeks_phases:
            survey = PhaseSearch.of(runner.run({"survey": partial(search_from, sampler)})[0])
            first = chosen_phase(survey).edges
        elif bounds and start is None:
            first = ensemble.law.checked_start(ensemble.sample(seed=child(root, 0)))
        typical, first = _typical(sampler, meter, first)
        axis = Axis(meter, float(bin_width) if bin_width else _fitting_width(typical), limits)
        walk = FlatHistogram(sampler, axis, 6 - floor)
        if not limits[0] <= walk.value(first) <= limits[1]:
            raise ValueError(f"bounds must hold the typical values, such as {walk.value(first):g}")
        warn_of(sampler.diagnostics)
        known = ordered_graphs(walk, first)
        tables, blocks, counted = _runs(walk, first, known, steps, chains, runner)
    histograms, sums, tallies = (list(zip(*part)) for part in zip(*counted))
    bins, logs, scatter = windows.stitched(tables, [np.concatenate(own) for own in histograms])
    values = bins
    if axis.width:
        totals = windows.added(tables, [np.sum(own, axis=0) for own in sums])
        counts = windows.added(tables, [np.sum(own, axis=(0, 1)) for own in histograms])
        values = totals[bins - tables[0].first] / counts[bins - tables[0].first]
    logs, tally = logs - normalized(logs)[0], np.sum(tallies, axis=1)
    is_cut = [  # at the floor, about to cross it, or at a bound
        bool(min(ends[0], 2 * ends[0] - ends[-1]) < floor)
        or bool(abs(values[i] - limits[i]) < (axis.width or 1))
        for i, ends in ((0, logs[:2]), (-1, logs[:-3:-1]))
    ]
    plural = f" in {len(tables)} overlapping windows{cited('windows')}" if len(tables) > 1 else ""
    made = provenance_of(ensemble, sampler, root).saying(
        f"A Wang-Landau run{cited('wang_landau')}{plural} learnt a bias that flattens the "
        f"histogram of {name}. With that bias fixed{cited('multicanonical')}, {chains} chains of "
        f"{sum(blocks) * BLOCKS_PER_CHAIN} moves gave its distribution, and errors from blocks."
    )
    trips, cut = int(tally[:, TRIPS].min()), (is_cut[0], is_cut[1])
    density = DensityOfStates(name, values, logs, trips, scatter, cut, axis.width, provenance=made)
    is_late = tally[0, BELOW] and not cut[0], tally[-1, ABOVE] and not cut[1]
    is_flat = all(map(windows.is_flat, tables, histograms))
    doubt = _doubt(density, is_flat, scatter, is_late)
    if doubt := doubt or missed(walk, known, survey, bins, logs, cut, floor):
        warn(doubt, ConvergenceWarning)
    return density


def _checked_floor(smallest: float, log: float | None) -> float:
    if log is None:
        return math.log(real_number(smallest, "min_probability", minimum=1e-300, maximum=1e-3))
    if smallest != _MIN_PROBABILITY:
        raise ValueError("give min_probability or min_log_probability, not both")
    return real_number(log, "min_log_probability", maximum=-6)


def _runs(
    walk: FlatHistogram,
    first: Array,
    known: dict[str, tuple[float, Array]],
    steps: int | None,
    chains: int,
    runner: Runner,
) -> tuple[list[Table], list[int], list[Any]]:
    """The windows' tables, the steps of a block in each, and what each chain counted."""
    meter, root = walk.axis.meter, runner.seed
    is_python = isinstance(meter, Tilt) and not isinstance(meter.statistic, Statistic)
    least, most = _PYTHON_STEPS if is_python else _COMPILED_STEPS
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
    melting = partial(melted, walk, known, rough)
    ordered, *learnt = runner.run({"melting": melting, **learning})
    tables = windows.joined([Table(*table) for table in learnt])
    spent = [table.steps + rough.steps // len(tables) for table in tables]
    total = (steps or max(10 * sum(spent), least)) // (chains * BLOCKS_PER_CHAIN)
    blocks = [total * own // sum(spent) + 1 for own in spent]
    sets = tables, [windows.started_among(table, ordered) for table in tables]
    counting = {
        str(i): partial(walk.count, sets[i % 2], blocks, child(root, 2 + i)) for i in range(chains)
    }
    return tables, blocks, runner.run(counting)


def _doubt(
    density: DensityOfStates, is_flat: bool, scatter: Array, is_late: tuple[Any, Any]
) -> str | None:
    trips, by_chain = density.round_trips, scatter.reshape(-1, BLOCKS_PER_CHAIN, scatter.shape[1])
    fault = f"made only {trips} round trips" if trips < _MIN_ROUND_TRIPS else None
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


def _typical(sampler: MetropolisSampler, meter: Weight, start: Array) -> tuple[Array, Array]:
    """Some typical values of the statistic, and a start at which it has one."""
    chain, values = sampler.chain_from(start, new_rng(PILOT_SEED)), np.zeros(0)
    is_defined = np.isfinite(meter.batch_log_weights(Batch.of_edges(chain.template, start))[0])
    chain.advance(4 * chain.sweep)
    while len(np.unique(values)) < 8 and chain.steps < _LOOK_STEPS + 8 * chain.sweep:
        batch = chain.record(32, -(-chain.sweep // 2) + _LOOK_STEPS // 2048)
        logs = meter.batch_log_weights(batch)
        values = np.append(values, logs[np.isfinite(logs)])
        if len(values) and not is_defined:
            start, is_defined = batch.configuration(int(logs.argmax())), True
    if not is_defined:
        raise ValueError("the statistic is NaN on the typical graphs; it must be one finite number")
    return values, start


def _fitting_width(values: Array) -> float | None:
    """None for whole numbers; else 1, 2 or 5 times a power of ten."""
    if (abs(values - values.round()) < 1e-6).all():
        return None
    wanted = max(values.std(), 1e-6 * abs(values).max()) / 4
    power = math.floor(math.log10(wanted))
    return max(w for digit in (1, 2, 5) if (w := float(f"{digit}e{power}")) <= wanted * 1.001)
