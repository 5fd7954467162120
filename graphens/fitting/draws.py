"""Chains at given couplings, and the terms on the graphs that they draw."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from graphens.arguments import Array
from graphens.autocorrelation import integrated_time, split
from graphens.control import Control, Variables
from graphens.fitting.base_odds import factors_of
from graphens.fitting.newton import Information, observed_information
from graphens.fitting.parts import ChainPart, Parts
from graphens.graph.batch import Batch, batch_size
from graphens.graph.configuration import Microstate
from graphens.jobs.workers import Job, Runner
from graphens.rng.seeds import child
from graphens.samplers.kinds.metropolis_sampler import MetropolisSampler
from graphens.samplers.phases.search import PhaseSearch, search_phases

CHAINS = 4
Measure = Callable[[Batch], Array]
_STEPS_PER_BATCH = 2**18  # between two looks for an explosion or a stop


@dataclass(frozen=True)
class Draws:
    theta: Array
    each: Array  # (parts, chains, draws, terms): the excess over the observed edges
    are_imputed: Array  # for each part
    lasts: Sequence[Sequence[Microstate]]  # by chain and part
    thin: int  # of all parts together

    @property
    def has_exploded(self) -> bool:
        return not self.lasts

    @cached_property
    def excess(self) -> Array:
        """(chains, draws, terms): over the data, with unobserved pairs as they are on average."""
        imputed = self.each[self.are_imputed].sum(axis=0)
        return self.each[~self.are_imputed].sum(axis=0) - imputed.mean(axis=(0, 1))

    @cached_property
    def imputed(self) -> Array:
        """The same for the data with imputed pairs. Its mean is 0."""
        imputed = self.each[self.are_imputed].sum(axis=0)
        return imputed - imputed.mean(axis=(0, 1))

    @property
    def rows(self) -> Array:
        return self.excess.reshape(-1, self.excess.shape[2])

    def of_part(self, place: int) -> "Draws":
        """As if its ensemble were the only one."""
        lasts = [own[place : place + 1] for own in self.lasts]
        return Draws(self.theta, self.each[place : place + 1], np.zeros(1, bool), lasts, self.thin)

    @cached_property
    def scales(self) -> Array:
        """The spread of each term, with the data as one more draw."""
        spread = np.vstack([self.rows, 0 * self.rows[0]]).std(axis=0)
        return np.where(spread > 0, spread, 1)

    @cached_property
    def covariance(self) -> Array:
        """In units of `scales`. A little of the way to the data is added, lest it be singular."""
        scaled = self.rows / self.scales
        mean = scaled.mean(axis=0)
        padding = np.outer(mean, mean) / len(scaled) ** 2 + 1e-9 * np.eye(len(mean))
        return np.atleast_2d(np.cov(scaled.T)) + padding

    @cached_property
    def information(self) -> Information:
        """In the same units. Few draws overrate what is lost, so then no more than half counts."""
        scaled = self.imputed.reshape(self.rows.shape) / self.scales
        most = np.clip(1 - 3 * math.sqrt(len(self.theta) / self.effective), 0.5, 0.9)
        return observed_information(self.covariance, scaled.T @ scaled / len(scaled), most)

    def newton_step(self, floor: Array) -> tuple[Array, float]:
        """And how far it may move the mean, in standard deviations.

        Few draws underrate the spread in some directions, and a step would run far along those.
        So the information gets a part of `floor`, an estimate that is rough but has no noise.
        """
        floor = floor / np.outer(self.scales, self.scales)
        matrix = self.information.matrix + min(2 * len(self.theta) / self.effective, 1) * floor
        step = -np.linalg.solve(matrix, self.rows.mean(axis=0) / self.scales)
        variance = max(step @ self.covariance @ step, step @ floor @ step, 0)
        return step / self.scales, math.sqrt(variance)

    @cached_property
    def distance(self) -> float:
        """From the mean to the data, in standard deviations."""
        mean = self.rows.mean(axis=0) / self.scales
        return math.sqrt(max(mean @ np.linalg.solve(self.covariance, mean), 0))

    @cached_property
    def tau(self) -> float:
        """Of the slowest among the combinations of terms that estimate the couplings."""
        series = (self.excess - self.imputed) / self.scales @ np.linalg.inv(self.covariance)
        return float(max(integrated_time(split(series - series[0, 0])).max(), 1))

    @property
    def effective(self) -> float:
        return len(self.rows) / self.tau


class _Leg(NamedTuple):
    """What one chain is to do."""

    sampler: MetropolisSampler
    measures: Sequence[Measure]
    limit: float
    start: Microstate
    draws: int


def _draw(
    leg: _Leg, seed: np.random.SeedSequence, control: Control
) -> tuple[Array | None, Microstate | None]:
    """A row for each draw, and the last graph; or None twice, after an explosion."""
    sampler = replace(leg.sampler, starts=(leg.start,))
    stream = control.keep("stream", sampler.stream(leg.draws, seed))
    kept = control.keep("excess", Variables(parts=[]))
    size = min(max(_STEPS_PER_BATCH // sampler.thin, 1), batch_size(len(leg.start.edges)))
    while stream.drawn < leg.draws:
        control.progress = stream.progress
        control.poll()
        batch = stream.next(min(size, leg.draws - stream.drawn), control.poll)
        stream.drawn += len(batch)
        if batch.sizes.max() >= leg.limit - 1:
            return None, None
        kept.parts = [*kept.parts, np.hstack([measure(batch) for measure in leg.measures])]
    return np.concatenate(kept.parts), Microstate(batch[-1].edges)


def _draw_in_turn(legs: Sequence[_Leg], seed: np.random.SeedSequence, control: Control) -> Any:
    """`_draw` for each leg, until one explodes."""
    drawn = []
    for i, leg in enumerate(legs):
        control.progress = i / len(legs)
        drawn.append(control.once(f"part {i}", partial(_draw, leg, child(seed, i))))
        if drawn[-1][0] is None:
            break
    return drawn


class Chains:
    """Counts its steps, and gives each run the next seed."""

    def __init__(self, parts: Parts, runner: Runner) -> None:
        self.parts, self.terms, self._runner = parts, parts.terms, runner
        self._runs = self.steps = 0
        self.sweep = sum(part.sweep for part in parts.chains)
        self.start = [part.start for part in parts.chains]
        # Earlier releases saved draws without their couplings. Those serve only a search that
        # takes the same steps again, and its jobs have the same names.
        laws = [network.base.law for network in parts.networks]
        is_plain = not any(len(law.pinned) or factors_of(law, pairwise=True) for law in laws)
        self.has_floor = all(part.is_guided for part in parts.chains)
        self.has_floor &= not (is_plain and runner.has_begun("1.0"))
        self._tag = "" if is_plain and not self.has_floor else "round "

    def _run(self, jobs: Iterable[Callable[[np.random.SeedSequence, Control], Any]]) -> list[Any]:
        self._runs += 1
        seed = child(self._runner.seed, self._runs)
        keyed: dict[str, Job] = {
            f"{self._tag}{self._runs}.{i}": partial(job, child(seed, i))
            for i, job in enumerate(jobs)
        }
        return self._runner.run(keyed)

    def draw_each(
        self,
        part: ChainPart,
        thetas: Iterable[Array],
        starts: Sequence[Microstate],
        counts: Array,
        thin: int,
        extras: Sequence[Measure] = (),
    ) -> list[tuple[Array, Microstate]]:
        """For a chain of one part at each θ, its rows and its last graph. Empty after an explosion.

        A row has the excess of each term, and then what that chain's one of `extras` gives.
        """
        legs = []
        for i, (theta, start, count) in enumerate(zip(thetas, starts, counts.tolist())):
            measures = part.terms.excess, *extras[i : i + 1]
            legs.append(_Leg(part.bounded_at(theta, thin), measures, part.limit, start, count))
        self.steps += int(counts.sum()) * thin
        drawn = self._run(partial(_draw, leg) for leg in legs)
        return [] if any(rows is None for rows, _ in drawn) else drawn

    def thin_of(self, part: ChainPart, thin: int) -> int:
        """Its share of the steps between two draws."""
        return -(-thin * part.sweep // self.sweep)

    def draw(
        self,
        theta: Array,
        starts: Sequence[Sequence[Microstate]],
        count: int,
        thin: int,
        skipped: int = 0,
    ) -> Draws:
        """`count` draws of all parts from each row of `starts`, after `skipped` more."""
        parts = self.parts
        shared = [
            (part.bounded_at(theta, self.thin_of(part, thin)), [part.terms.excess], part.limit)
            for part in parts.chains
        ]
        legs = [
            [_Leg(*x, start, skipped + count) for x, start in zip(shared, own)] for own in starts
        ]
        self.steps += len(starts) * (skipped + count) * thin
        if len(shared) == 1:  # as every release has saved it
            drawn = [[own] for own in self._run(partial(_draw, own[0]) for own in legs)]
        else:
            drawn = self._run(partial(_draw_in_turn, own) for own in legs)
        if any(own[-1][0] is None for own in drawn):
            return Draws(theta, np.zeros((0, 0, 0, len(theta))), parts.are_imputed, (), thin)
        each = [*np.array([[rows[skipped:] for rows, _ in own] for own in drawn]).swapaxes(0, 1)]
        rng = np.random.default_rng(child(child(self._runner.seed, self._runs), len(starts)))
        each += [listing.draw(theta, rng, (len(starts), count)) for listing in parts.listings]
        lasts = [[last for _, last in own] for own in drawn]
        return Draws(theta, np.array(each), parts.are_imputed, lasts, thin)

    def more(self, draws: Draws, count: int) -> Draws:
        new = self.draw(draws.theta, draws.lasts, count, draws.thin)
        if new.has_exploded:
            return new
        return replace(new, each=np.concatenate([draws.each, new.each], axis=2))

    def search_phases(self, places: Iterable[int], draws: Draws) -> list[PhaseSearch]:
        """For these of the parts, from their last graphs."""
        jobs: dict[str, Job] = {}
        for place in places:
            part = self.parts.chains[place]
            law = part.network.with_terms(draws.theta)
            key = f"{self._tag}survey {self._runs}" + (f".{place}" if place else "")
            dynamics = part.sampler_at(draws.theta).dynamics
            jobs[key] = partial(search_phases, law, dynamics, draws.lasts[0][place])
        return list(map(PhaseSearch.of, self._runner.run(jobs))) if jobs else []
