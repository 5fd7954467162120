"""Observables over a grid of parameters."""

from __future__ import annotations

import itertools
import zlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from graphens.analysis.chain_job import ChainResult, Plan, chain_job
from graphens.analysis.measurement import planner, prepared_together, summarized
from graphens.analysis.run import Run
from graphens.arguments import one_of
from graphens.ensembles.ensemble import Ensemble
from graphens.graph.configuration import Microstate
from graphens.hints import ExecutorLike
from graphens.io.source import Path
from graphens.jobs.workers import Runner
from graphens.laws.law import Law
from graphens.laws.state_variables import are_valid
from graphens.observables.lookup import Observables, look_up_all
from graphens.results.provenance import Provenance, condensed
from graphens.rng.seeds import Seed, child
from graphens.samplers.diagnostics import warn_of
from graphens.samplers.kinds.metropolis_sampler import MetropolisSampler
from graphens.samplers.kinds.quenched import QuenchedSampler
from graphens.samplers.kinds.sampler import Sampler
from graphens.samplers.model import Model, Start, chain_from, checked_model, start_mark
from graphens.thermodynamics.scan_lines import Lines
from graphens.thermodynamics.scan_table import COLUMNS, Scan

_DIRECTIONS = {"forward": ("forward",), "backward": ("backward",), "both": ("forward", "backward")}


def scan(
    build: Callable[..., Model],
    grid: Mapping[str, Iterable[Any]],
    observables: Observables,
    *,
    sweep: str | None = None,
    draws: int = 1000,
    chains: int = 4,
    seed: Seed = None,
    burn_in: int | None = None,
    thin: int | None = None,
    start: Start | None = None,
    workers: int | None = None,
    executor: ExecutorLike | None = None,
    checkpoint: Path | None = None,
    progress: bool | None = None,
) -> Scan:
    """Measure a model at every point of a grid of parameters.

    Parameters
    ----------
    build : function
        It takes the parameters by name, and returns the model at that point.
    grid : dict
        For each parameter, its values. Every combination is a point.
    {observables}
    sweep : {"forward", "backward", "both"}, optional
        Each chain goes along the last parameter, and starts each point where it ended the one
        before; `start` is where it begins. If the two directions differ, that is hysteresis. By
        default the points are independent.
    {draws, chains, seed, burn_in, thin, start, workers, executor, checkpoint, progress}

    Returns
    -------
    Scan
        For each observable, by name, an `Estimate` in the shape of the grid.

    See Also
    --------
    measure, temper, critical_point, plot.scan

    Notes
    -----
    Each point costs as much as one call of `measure`.

    Examples
    --------
    >>> import graphens as ge
    >>> result = ge.scan(lambda m: ge.Canonical(10, m), {"m": [5, 20]}, "edges", seed=1)
    >>> result["edges"].mean.tolist()
    [5.0, 20.0]
    """
    plan = Plan.checked(look_up_all(observables), draws, chains, burn_in, thin)
    runner = Runner("scan", seed, workers, executor, checkpoint, progress)
    directions = _DIRECTIONS[one_of(sweep, "sweep", _DIRECTIONS)] if sweep is not None else ()
    axes = _checked_grid(grid)
    points = [dict(zip(axes, values)) for values in itertools.product(*axes.values())]
    models = [checked_model(build(**point), "what build returns") for point in points]
    if directions and not all(isinstance(model, Ensemble) for model in models):
        raise TypeError("a sweep carries a chain along, so build must return an ensemble")
    settings = plan.settings | {"grid": repr(axes), "sweep": sweep, "start": start_mark(start)}
    chosen = (lambda model, _: model.metropolis_sampler) if sweep else planner(start, plan.chains)
    with runner:
        samplers = runner.begin(models, chosen, plan.observables, **settings)
        lines = Lines(build, points, models, len(list(axes.values())[-1]), plan)
        work = _Work(points, models, plan, runner, lines)
        if directions:
            runs = work.swept(samplers, start, lines.length, directions)
        else:
            runs = [run for run, _ in work.measure(dict(enumerate(samplers)), False)]
    ranges = ", ".join(f"{name} from {x[0]} to {x[-1]}" for name, x in axes.items())
    swept = f", sweeping {' and '.join(directions)} from each point to the next" if sweep else ""
    made = across(runs, f"We scanned {len(points)} points, with {ranges}{swept}.")
    points = [point | {"direction": way} for way in directions for point in points] or points
    return Scan(axes, points, runs, lines.recorded(), provenance=made).rebuilds_by(lines.rebuilt)


def across(runs: Sequence[Run], introduction: str) -> Provenance:
    """The first run's record in full, and what the others did otherwise."""
    made = [run.provenance for run in runs if run.provenance]
    first, thins = made[0].sentences, [run.thin for run in runs if run.thin]
    others = condensed(x for own in made for x in own.sentences[1:-1] if x not in first)
    return made[0].saying(
        *(["The other points differed as follows.", *others] if others else []),
        f"Over all points, draws were {min(thins)} to {max(thins)} moves apart." if thins else "",
        first=f"{introduction} The following describes the first of them.",
    )


def _checked_grid(grid: Any) -> dict[str, list[Any]]:
    if not isinstance(grid, Mapping) or not grid:
        raise TypeError('grid must be a dict of sequences, such as {"n": [10, 20], "mu": [0, 1]}')
    axes = {}
    for name, values in grid.items():
        if name in COLUMNS:
            raise ValueError(f"{name!r} is a column of the result; give the parameter another name")
        if isinstance(values, str) or not isinstance(values, Iterable):
            raise TypeError(f"grid[{name!r}] must be a sequence of values; write [{values!r}]")
        axes[name] = [x.item() if isinstance(x, np.generic) else x for x in values]
        if not axes[name]:
            raise ValueError(f"grid[{name!r}] is empty; give it at least one value")
    return axes


def _holds(law: Law, state: Microstate) -> bool:
    law = law.for_state(state)
    return are_valid(law.setting, state) and law.allows(state)


@dataclass
class _Work:
    """Run k is at the point k modulo their number."""

    points: list[dict[str, Any]]
    models: Sequence[Model]
    plan: Plan
    runner: Runner
    lines: Lines

    def swept(
        self, samplers: list[Any], start: Any, length: int, directions: tuple[str, ...]
    ) -> list[Run]:
        chains, count = self.plan.chains, len(self.models)
        paths = [  # each is the numbers of its runs, in order
            range(w * count + first, w * count + first + length)[:: 1 if way == "forward" else -1]
            for w, way in enumerate(directions)
            for first in range(0, count, length)
        ]
        firsts = [path[0] % count for path in paths]
        lasts = [
            self._first_starts(samplers[k], k)
            if start is None
            else chain_from(self.models[k], start, chains, self.runner.seed).starts
            for k in firsts
        ]
        runs: dict[int, Run] = {}
        for numbers in zip(*paths):
            step = {k: self._carried(samplers, k, last) for k, last in zip(numbers, lasts)}
            measured = self.measure(step, True)
            runs |= {k: run for k, (run, _) in zip(numbers, measured)}
            lasts = [  # each keeps the bonds of its graph
                [
                    replace(last, bonds=start.bonds)
                    for (_, _, last), start in zip(results, itertools.cycle(starts))
                ]
                for (_, results), starts in zip(measured, lasts)
            ]
        return [runs[k] for k in range(len(runs))]

    def _sharing_graphs(self, sampler: Sampler) -> Sampler:
        """Chain i has the same quenched graph at all points that draw theirs from one model."""
        if not (isinstance(sampler, QuenchedSampler) and sampler.shares_graphs):
            return sampler
        number = zlib.crc32(repr(sampler.law.disorder).encode())
        return replace(sampler, graph_seed=child(child(self.runner.seed, 2**30), number))

    def _first_starts(self, sampler: MetropolisSampler, k: int) -> tuple[Microstate, ...]:
        if not sampler.is_quenched:
            return sampler.starts[:1]
        seeds = (child(child(self.runner.seed, k), i) for i in range(self.plan.chains))
        return tuple(sampler.on_own_graph(seed, 0).starts[0] for seed in seeds)

    def _carried(self, samplers: list[Any], k: int, lasts: Sequence[Microstate]) -> Sampler:
        """Its pilot starts there too, and so times the phase that the sweep is in."""
        sampler, point = samplers[k % len(samplers)], self.points[k % len(samplers)]
        law = sampler.law
        if any(e.edges.max(initial=-1) >= law.space.n or not _holds(law, e) for e in lasts):
            raise ValueError(
                f"a sweep cannot carry its graph to {point}; the last parameter of "
                "the grid must change only mu or the weight"
            )
        return replace(sampler.started_at(tuple(lasts), "the graphs of the point before"), pilots=1)

    def measure(
        self, samplers: dict[int, Sampler], is_swept: bool
    ) -> list[tuple[Run, list[ChainResult]]]:
        plan, seed = self.plan, self.runner.seed
        named = {str(k): sampler for k, sampler in samplers.items()}
        prepared = prepared_together(named, plan, self.runner)
        ready = [self._sharing_graphs(sampler) for sampler in prepared]
        jobs = {
            f"{k}.{i}": partial(
                chain_job, sampler, self.lines.plan(k), child(child(seed, k), i), i, is_swept
            )
            for k, sampler in zip(samplers, ready)
            for i in range(plan.chains)
        }
        for sampler in ready:
            warn_of(sampler.diagnostics)
        results, measured = iter(self.runner.run(jobs)), []
        for k, sampler in zip(samplers, ready):
            own, at = list(itertools.islice(results, plan.chains)), k % len(self.points)
            self.lines.note(k, sampler, child(seed, k), own)
            where = " at " + ", ".join(f"{x}={v!r:.20}" for x, v in self.points[at].items())
            measured.append((summarized(self.models[at], sampler, plan, own, seed, where)[1], own))
        return measured
