"""Relaxation in time: independent replicas, looked at after given numbers of steps."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from graphens.analysis.estimate import Estimate
from graphens.arguments import Array, numeric_array, require_memory, whole_number, whole_numbers
from graphens.chains.metropolis import Metropolis
from graphens.control import Control, Variables
from graphens.ensembles.ensemble import checked_ensemble
from graphens.graph.batch import Batch, batch_size
from graphens.graph.node_order import NodeOrder
from graphens.hints import ExecutorLike
from graphens.io.archive import digest
from graphens.io.source import Path
from graphens.jobs.workers import Runner
from graphens.laws.law import Law
from graphens.observables.lookup import AnyObservable, Observables, PlainFunction, look_up_all
from graphens.observables.overlap import Overlap, overlap_kind, overlaps
from graphens.results.provenance import Provenance
from graphens.rng.seeds import PILOT_SEED, Seed, child
from graphens.samplers.kinds.metropolis_sampler import MetropolisSampler
from graphens.samplers.model import Model, Start, provenance_of, start_mark
from graphens.samplers.planning.chain_plan import plain_sampler
from graphens.samplers.replica_starts import Starts
from graphens.thermodynamics.evolution_table import Evolution
from graphens.weights.within import Watch, Within

# Replicas are split into so many jobs, whatever the workers, so that a checkpoint fits any machine.
_JOBS = 32
# Between two points at which a job can pause or stop: well under a second.
_STEPS_UNPAUSED = 2**21


def evolve(
    ensemble: Model,
    observables: Observables | None,
    steps: ArrayLike,
    *,
    start: Start | None = None,
    replicas: int = 100,
    until: Within | None = None,
    seed: Seed = None,
    workers: int | None = None,
    executor: ExecutorLike | None = None,
    checkpoint: Path | None = None,
    progress: bool | None = None,
) -> Evolution:
    r"""Follow independent replicas in time, from a start that is out of equilibrium.

    Time is counted in attempted moves: the ensemble's own `moves`, or else its plain local ones.
    Shortcuts that would change it, such as clusters, trades and detours, are never used.

    Parameters
    ----------
    ensemble : ensemble
        Its weight and its moves set the dynamics.
    observables : str, observable, list, dict or None
        As for `measure`, and also `Overlap`. With `until` there may be none.
    steps : sequence of int
        The numbers of moves after which to look, rising; 0 is the start. Fractions are rounded, so
        `numpy.geomspace` serves.
    start : GraphLike, list of them, or model, optional
        Graphs are used in turn, and from a model each replica draws its own. By default each draws
        one from the ensemble without its weight, which makes the run a quench. Spins then begin
        at random, even if the graph has its own: to use those, give that graph here.
    replicas : int, default 100
        The number of independent runs.
    until : Within, optional
        The region whose first passage is timed. It is checked after every step, up to the last of
        `steps`, and does not bias the chain. Without observables, a replica stops once it has
        passed.
    {seed, workers, executor, checkpoint, progress}

    Returns
    -------
    Evolution
        With `steps`, `passage`, and for each observable `mean`, `error` and `trace`.

    See Also
    --------
    measure, transition_matrix, plot.evolution

    Notes
    -----
    With the `transition_matrix` P of the same moves, and a start drawn from p₀, an observable f
    has the mean

    .. math::

        \langle f \rangle_t = p_0 P^t f.

    Each replica costs the last of `steps` in moves. Memory does not grow with that number.

    Examples
    --------
    >>> import graphens as ge
    >>> empty, dense = ge.Graph(20, []), ge.weights.Within("edges", low=50)
    >>> ensemble = ge.GrandCanonical(20, 0)
    >>> run = ge.evolve(ensemble, "edges", [0, 2000], start=empty, until=dense, seed=1)
    >>> round(run["edges"].mean[-1] / 5), bool(run.passage.min() >= 50)
    (19, True)
    """
    ensemble = checked_ensemble(ensemble)
    if observables is None and until is None:
        raise ValueError("with None for the observables there is nothing to record; give until=")
    is_blind = until is not None and (observables is None or observables in ([], (), {}))
    named, law = {} if is_blind else look_up_all(observables), ensemble.law
    until = None if until is None else _checked_until(until, law)
    steps, replicas = _checked_steps(steps), whole_number(replicas, "replicas", minimum=1)
    require_memory(64 * replicas * (len(steps) * len(named) + 1), f"a trace of {replicas} replicas")
    two_times = _overlaps_among(named)
    for overlap in two_times.values():
        overlap_kind(overlap, law.setting.variables)
        if overlap.since > steps[-1]:
            raise ValueError(
                f"{overlap} starts after the last look; end steps at {overlap.since} or later"
            )
    settings = {"steps": digest([steps]), "replicas": replicas, "start": start_mark(start)}
    settings |= {"until": repr(until), "overlaps": repr(two_times)}
    plain = {name: x for name, x in named.items() if name not in two_times}
    with Runner("evolve", seed, workers, executor, checkpoint, progress) as runner:
        starts = Starts.checked(law, start)
        (sampler,) = runner.begin([ensemble], partial(_sampler, starts), plain, **settings)
        work = _Replicas(sampler, starts, named, two_times, steps, until, runner.seed)
        groups = np.array_split(np.arange(replicas), min(replicas, _JOBS))
        results = runner.run({str(k): partial(work.job, group) for k, group in enumerate(groups)})
    made = provenance_of(ensemble, None, runner.seed).saying(
        f"Each of {replicas} independent replicas started at {starts}, and followed "
        f"{sampler.chain_in_words()}, for {steps[-1]} attempted moves.",
        "Errors are over the replicas.",
        f"We checked {until.in_words()} after every move." if until else "",
    )
    made = replace(made, sampler=sampler.summary() | {"start": str(starts)})
    estimates = {
        name: _over_replicas(
            [part for values, _ in results for part in values[i]], x.fill, replicas, made
        )
        for i, (name, x) in enumerate(named.items())
    }
    passage = np.concatenate([own for _, own in results]) if until else None
    return Evolution(
        estimates, steps, passage, sampler.moves, repr(ensemble), replicas, provenance=made
    )


def _overlaps_among(observables: Mapping[str, AnyObservable]) -> dict[str, Overlap]:
    functions = {
        name: x.function for name, x in observables.items() if isinstance(x, PlainFunction)
    }
    return {name: x for name, x in functions.items() if isinstance(x, Overlap)}


def _checked_until(until: Within, law: Law) -> Within:
    if not isinstance(until, Within):
        raise TypeError(f'until must be a Within, such as Within("edges", 9), not {until!r:.60}')
    until = until.joined_to(NodeOrder(law.template))
    until.check_setting(law.setting)
    return until


def _checked_steps(steps: Any) -> Array:
    given = numeric_array([steps] if np.isscalar(steps) else steps, "steps")
    if given.ndim != 1 or not len(given) or not (np.diff(given.astype(float)) > 0).all():
        raise ValueError(
            "steps must be numbers of moves that rise, such as [0, 10, 100]; np.unique sorts them "
            "and drops repeats"
        )
    return np.unique(whole_numbers(given.round(), "steps", maximum=2**53)).astype(np.int64)


def _sampler(starts: Starts, model: Model, seed: np.random.SeedSequence) -> MetropolisSampler:
    """It holds one start, by whose graphs a checkpoint knows its law."""
    sampler = plain_sampler(model.law)
    first = replace(sampler, starts=starts.of(sampler, PILOT_SEED, 0).starts)
    return first.started_at(first.starts, "")


@dataclass(frozen=True)
class _Replicas:
    sampler: MetropolisSampler
    starts: Starts
    observables: Mapping[str, AnyObservable]
    overlaps: Mapping[str, Overlap]
    steps: Array
    until: Within | None
    seed: np.random.SeedSequence

    def job(self, numbers: Array, control: Control) -> tuple[list[list[Array]], Array]:
        """Each observable's values, look after look and replica after replica; and the passages."""
        nothing = [[] for _ in self.observables]  # type: ignore[var-annotated]
        at = control.keep("replicas", Variables(values=nothing, passage=[], look=0, earlier={}))
        at.values, at.passage = [list(own) for own in at.values], list(at.passage)
        for number in numbers[len(at.passage) :].tolist():
            control.progress = len(at.passage) / len(numbers)
            chain, watch = self._chain(number)
            control.keep("chain", chain)
            if self.observables:
                self._look(chain, at, control)
            while watch and watch.passage == math.inf and chain.steps < self.steps[-1]:
                chain.advance_to(min(chain.steps * 9 // 8 + 4096, self.steps[-1]), control.poll)
            chain.audit()
            at.passage.append(watch.passage if watch else math.inf)
            at.look, at.earlier = 0, {}
        return at.values, np.array(at.passage)

    def _chain(self, number: int) -> tuple[Metropolis, Watch | None]:
        sampler = self.starts.of(self.sampler, seed := child(self.seed, number), number)
        if not self.until:
            return sampler.chain(child(seed, 0)), None
        watch = self.until.watch(replace(sampler.dynamics.setting, nodes=sampler.law.template))
        return sampler.times(watch).chain(child(seed, 0)), watch

    @cached_property
    def _times(self) -> tuple[Array, Array]:
        """Of all looks, and which of them the user asked for."""
        times = np.union1d(self.steps, [x.since for x in self.overlaps.values()]).astype(np.int64)
        return times, np.isin(times, self.steps)

    def _look(self, chain: Metropolis, at: Variables, control: Control) -> None:
        """A few looks at a time, so that memory is bounded and the job can pause between them."""
        times, asked = self._times
        while at.look < len(times):
            control.poll()
            ahead = times[at.look :][: 4 * batch_size(max(chain.capacity, chain.template.n))]
            if ahead[0] == 0:
                ahead, batch = ahead[:1], Batch.of_states(chain.template, chain.configuration)
            else:
                if ahead[0] - chain.steps > _STEPS_UNPAUSED:
                    chain.advance_to(int(ahead[0]) - 1, control.poll)
                ahead = ahead[ahead <= chain.steps + _STEPS_UNPAUSED]
                batch = chain.record_at(ahead)
            is_asked = asked[at.look :][: len(ahead)]
            for values, (name, observable) in zip(at.values, self.observables.items()):
                if name in self.overlaps:
                    values.append(self._overlap(name, batch, ahead, at)[is_asked])
                else:
                    values.append(observable.on_batch(batch)[is_asked])
            at.look += len(ahead)

    def _overlap(self, name: str, batch: Batch, times: Array, at: Variables) -> Array:
        overlap, variables = self.overlaps[name], self.sampler.law.setting.variables
        for i in np.flatnonzero(times == overlap.since).tolist():
            at.earlier = at.earlier | {name: batch.configuration(i)}
        if name not in at.earlier:
            return np.full(len(times), np.nan)
        values = overlaps(overlap_kind(overlap, variables), variables, at.earlier[name], batch)
        return np.where(times >= overlap.since, values, np.nan)


def _over_replicas(parts: list[Array], fill: float, replicas: int, made: Provenance) -> Estimate:
    width = max(part.shape[-1] for part in parts)
    if parts[0].ndim == 2:
        parts = [np.pad(x, ((0, 0), (0, width - x.shape[1])), constant_values=fill) for x in parts]
    trace = np.concatenate(parts).reshape(replicas, -1, *parts[0].shape[1:])
    count = np.where((seen := (~np.isnan(trace)).sum(axis=0)) > 0, seen, np.nan)
    mean = np.nansum(trace, axis=0) / count
    std = np.sqrt(np.nansum((trace - mean) ** 2, axis=0) / np.where(count > 1, count - 1, np.nan))
    fields = mean, std / np.sqrt(count), std, count / count, count, count / count
    return Estimate.from_fields(fields, trace, 1, made)
