"""The distribution of a statistic, far into its tails."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from graphens.arguments import Array, real_number, whole_number
from graphens.ensembles.ensemble import checked_ensemble, refuse_disorder
from graphens.graph.batch import Batch
from graphens.graph.configuration import Microstate
from graphens.hints import ExecutorLike
from graphens.io.source import Path
from graphens.jobs.workers import Runner
from graphens.laws.law import Law
from graphens.observables.lookup import ObservableLike, look_up
from graphens.observables.words import statistic_in_words
from graphens.rng.generator import new_rng
from graphens.rng.seeds import PILOT_SEED, Seed, child
from graphens.samplers.diagnostics import warn_of
from graphens.samplers.kinds.metropolis_sampler import MetropolisSampler
from graphens.samplers.model import Model, Start, chain_from, provenance_of, start_mark
from graphens.samplers.phases.choice import chosen_phase, search_from
from graphens.samplers.phases.search import PhaseSearch
from graphens.thermodynamics.density_counts import counted, cut_ends, stitched_density
from graphens.thermodynamics.density_table import DensityOfStates
from graphens.thermodynamics.flat_histogram import FlatHistogram
from graphens.thermodynamics.flattening import Axis
from graphens.thermodynamics.joint_table import JointDensity
from graphens.thermodynamics.joint_walk import JointWalk, joint_density
from graphens.thermodynamics.known_graphs import missed, ordered_graphs
from graphens.weights.tilt import Tilt
from graphens.weights.weight import Weight

Measured: TypeAlias = ObservableLike | Weight
Bounds: TypeAlias = tuple[float, float] | None

_BELOW_FLOOR = 6  # in ln P: the walk goes so much deeper, so that the floor itself is well sampled
_LOOK_STEPS = 2**16  # some milliseconds, to find the scale of the statistic
# The default floor. A lower one widens the range of values, and the walk slows as its square.
_MIN_PROBABILITY = 1e-100


def density_of_states(
    ensemble: Model,
    statistic: Measured | Sequence[Measured],
    *,
    seed: Seed = None,
    steps: int | None = None,
    min_probability: float = _MIN_PROBABILITY,
    min_log_probability: float | None = None,
    bounds: Bounds | Sequence[Bounds] = None,
    bin_width: float | Sequence[float | None] | None = None,
    chains: int = 4,
    start: Start | None = None,
    workers: int | None = None,
    executor: ExecutorLike | None = None,
    checkpoint: Path | None = None,
    progress: bool | None = None,
) -> DensityOfStates | JointDensity:
    r"""The probability of each value of a statistic, far into its tails.

    Parameters
    ----------
    ensemble : ensemble
        The ensemble in which the probabilities are wanted.
    statistic : str, Statistic, function or Weight, or a list of two
        As for `Tilt`, and at the same cost; or a `Weight` whose log is the statistic. Graphs on
        which it is NaN are left out. Two statistics give their joint distribution.
    {seed}
    steps : int, optional
        Moves for the estimate, in all. By default ten times as many as the learning took, or four
        times for two statistics.
    min_probability : float, default 1e-100
        The floor: rarer values are not sought.
    min_log_probability : float, optional
        The natural log of the floor, in its place. This has no lower limit.
    bounds : (float, float), optional
        The result is then the distribution given that the statistic lies between them. For two
        statistics give a list of two such pairs, of which one may be None.
    bin_width : float, optional
        For values that are not whole; by default about a quarter of their standard deviation. For
        two statistics give a list of two widths, of which one may be None.
    chains : int, default 4
        The number of chains in each window of values.
    {start, workers, executor, checkpoint, progress}

    Returns
    -------
    DensityOfStates or JointDensity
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
    them start from ordered graphs, and neighbouring windows trade their graphs. Two statistics
    have one window, and the time grows with the number of their pairs of values.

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
    statistics = _one_or_two(statistic)
    meters, names = zip(*(_checked_meter(x, ensemble.law) for x in statistics))
    if len(set(names)) < len(names):
        names = tuple(f"{name} {k + 1}" for k, name in enumerate(names))
    floor = _checked_floor(min_probability, min_log_probability)
    chains = whole_number(chains, "chains", minimum=1)
    steps = None if steps is None else whole_number(steps, "steps", minimum=1000)
    limits = [_checked_bounds(x) for x in _for_each(bounds, "bounds", len(meters))]
    widths = [_checked_width(x) for x in _for_each(bin_width, "bin_width", len(meters))]
    watched = {name: look_up(meter.log_weight) for name, meter in zip(names, meters)}
    span = limits[0] if len(limits) == 1 else limits
    settings = {"steps": steps, "floor": floor, "bounds": span, "bin_width": bin_width}
    words = " and ".join(map(_in_words, statistics))
    with Runner("density_of_states", seed, workers, executor, checkpoint, progress) as runner:
        (sampler,) = runner.begin(
            [ensemble],
            lambda model, root: chain_from(model, start, 1, root),
            watched,
            **settings | {"chains": chains, "start": start_mark(start)},
        )
        first, search = _first_graph(ensemble, sampler, bool(bounds) and start is None, runner)
        axes = []
        for meter, width, own in zip(meters, widths, limits):
            typical, first = _typical(sampler, meter, first)
            axes.append(Axis(meter, width or _fitting_width(typical), own))
        for axis in axes:
            if not axis.holds(value := axis.value(sampler.law.template, first)):
                raise ValueError(f"bounds must hold the typical values, such as {value:g}")
        warn_of(sampler.diagnostics)
        made = provenance_of(ensemble, sampler, runner.seed)
        if len(axes) == 2:
            both = JointWalk(sampler, (axes[0], axes[1]), floor, _BELOW_FLOOR - floor)
            joint, diagnostic = joint_density(
                both, names, words, first, steps, chains, made, runner
            )
            warn_of([diagnostic])
            return joint
        (axis,), (name,) = axes, names
        walk = FlatHistogram(sampler, axis, _BELOW_FLOOR - floor)
        known = ordered_graphs(walk, first)
        counts = counted(walk, first, known, steps, chains, runner)
    made = made.saying(counts.in_words(words, chains))
    density, bins, diagnostic = stitched_density(counts, axis, floor, name, made)
    logs, is_cut = (
        density.log_probability,
        cut_ends(density.values, density.log_probability, axis, floor),
    )
    warn_of([diagnostic or missed(walk, known, search, bins, logs, is_cut, floor)])
    return density


def _one_or_two(statistic: Any) -> Sequence[Measured]:
    if not isinstance(statistic, list | tuple):
        return [statistic]
    if len(statistic) not in (1, 2):
        raise ValueError(f"a density of states takes one statistic or two, not {len(statistic)}")
    return statistic


def _for_each(given: Any, name: str, count: int) -> Sequence[Any]:
    if count == 1 or given is None:
        return [given] * count
    if not (isinstance(given, list | tuple) and len(given) == count):
        raise ValueError(f"with two statistics, {name} needs a list with an entry or None for each")
    return given


def _checked_bounds(bounds: Any) -> tuple[float, float]:
    if bounds is None:
        return -math.inf, math.inf
    if np.shape(bounds) != (2,):
        raise ValueError(f"the bounds of a statistic are a pair (low, high), not {bounds!r}")
    return float(bounds[0]), float(bounds[1])


def _checked_width(width: float | None) -> float | None:
    if width is not None and real_number(width, "bin_width") <= 0:
        raise ValueError(f"bin_width must be above 0, not {width}")
    return None if width is None else float(width)


def _in_words(statistic: Measured) -> str:
    if isinstance(statistic, Weight):
        return "the logarithm of a weight"
    return statistic_in_words(look_up(statistic))


def _checked_meter(statistic: Measured, law: Law) -> tuple[Weight, str]:
    """The weight whose log is the statistic, and its name."""
    if isinstance(statistic, Weight):
        meter, name = statistic, repr(statistic)
    else:
        meter, name = Tilt(statistic, 1.0), look_up(statistic).__name__
    for factor in meter.as_factors():
        factor.check_setting(law.setting)
    return meter, name


def _first_graph(
    ensemble: Model, sampler: MetropolisSampler, must_be_typical: bool, runner: Runner
) -> tuple[Microstate, PhaseSearch | None]:
    """Where the walk starts, and the phase search if one was made."""
    if sampler.seeks_phases:
        search = PhaseSearch.of(runner.run({"survey": partial(search_from, sampler)})[0])
        first = chosen_phase(search).state
        assert first is not None
        return first, search
    if must_be_typical:
        return ensemble.law.checked_start(ensemble.sample(seed=child(runner.seed, 0))), None
    return sampler.starts[0], None


def _checked_floor(smallest: float, log: float | None) -> float:
    if log is None:
        return math.log(real_number(smallest, "min_probability", minimum=1e-300, maximum=1e-3))
    if smallest != _MIN_PROBABILITY:
        raise ValueError("give min_probability or min_log_probability, not both")
    return real_number(log, "min_log_probability", maximum=-6)


def _typical(
    sampler: MetropolisSampler, meter: Weight, start: Microstate
) -> tuple[Array, Microstate]:
    """Some typical values of the statistic, and a start at which it has one."""
    chain, values = sampler.chain_from(start, new_rng(PILOT_SEED)), np.zeros(0)
    is_defined = np.isfinite(meter.batch_log_weights(Batch.of_states(chain.template, start))[0])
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
