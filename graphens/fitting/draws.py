"""Chains at given couplings, and the terms on the graphs that they draw."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import repeat

import numpy as np

from graphens.arguments import Array
from graphens.autocorrelation import integrated_time, split
from graphens.control import Control, Variables
from graphens.engine.traits import traits_of
from graphens.ensembles.ensemble import Ensemble
from graphens.fitting.design import class_changes
from graphens.fitting.terms import Terms
from graphens.graph.batch import Batch
from graphens.graph.configuration import Microstate
from graphens.graph.graph import Graph
from graphens.jobs.workers import Runner
from graphens.laws.law import Law
from graphens.rng.seeds import child
from graphens.samplers.kinds.metropolis_sampler import MetropolisSampler
from graphens.samplers.phases.search import PhaseSearch, search_phases
from graphens.weights.pairs import ClassTable
from graphens.weights.weight import Weight, product_of

CHAINS = 4
Measure = Callable[[Batch], Array]


@dataclass(frozen=True)
class Draws:
    theta: Array
    excess: Array  # (chains, draws, terms): over the data
    lasts: Sequence[Microstate]
    thin: int
    has_exploded: bool

    @property
    def rows(self) -> Array:
        return self.excess.reshape(-1, self.excess.shape[2])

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
    def newton_step(self) -> Array:
        return -np.linalg.solve(self.covariance, self.rows.mean(axis=0) / self.scales) / self.scales

    @property
    def distance(self) -> float:
        """From the mean to the data, in standard deviations."""
        return float(np.sqrt(max(-self.newton_step @ self.rows.mean(axis=0), 0)))

    @cached_property
    def tau(self) -> float:
        """Of the slowest among the combinations of terms that estimate the couplings."""
        series = self.excess / self.scales @ np.linalg.inv(self.covariance)
        return float(max(integrated_time(split(series - series[0, 0])).max(), 1))

    @property
    def effective(self) -> float:
        return len(self.rows) / self.tau


def _draw(
    sampler: MetropolisSampler,
    measures: Sequence[Measure],
    seed: np.random.SeedSequence,
    index: int,
    count: int,
    limit: float,
    control: Control,
) -> tuple[Array | None, Microstate | None]:
    """A row for each draw, and the last graph; or None twice, after an explosion."""
    stream = control.keep("stream", sampler.stream(count, seed, index))
    kept = control.keep("excess", Variables(parts=[]))
    for batch in stream.batches(control):
        if batch.sizes.max() >= limit:
            return None, None
        kept.parts = [*kept.parts, np.hstack([measure(batch) for measure in measures])]
    return np.concatenate(kept.parts), Microstate(batch[-1].edges)


def edge_limit(graph: Graph, base: Law) -> float:
    """A chain with so many edges has exploded."""
    limit = 3 * graph.m + 2 * graph.n + 20
    return limit if limit < base.setting.max_edges else np.inf


class Chains:
    """Counts its steps, and gives each run the next seed."""

    def __init__(
        self, graph: Graph, base: Ensemble, terms: Terms, sampler: MetropolisSampler, runner: Runner
    ) -> None:
        self.graph, self.base, self.terms = graph, base, terms
        self._runner, self._runs, self.steps = runner, 0, 0
        self.start, self.sweep = Microstate(base.law.member.edges), max(graph.m, graph.n, 8)
        self.limit = edge_limit(graph, base.law)
        self._sampler = replace(sampler, dynamics=replace(sampler.dynamics, sweep=self.sweep))
        simple = terms.pairwise()
        self._table = class_changes(graph, base.law.space, simple) if simple.names[1:] else None

    def sampler_at(self, theta: Array) -> MetropolisSampler:
        """Terms of node data share one table, which makes a step faster."""
        tilts: Sequence[Weight] = self.terms.tilts(theta)
        if self._table:
            classes, changes = self._table
            table = ClassTable(classes, classes, changes @ theta[self.terms.are_pairwise])
            tilts = [table, *(tilt for tilt in tilts if traits_of(tilt).depends_on != "pairs")]
        return self._sampler.times(*(part for tilt in tilts for part in tilt.as_factors()))

    def draw_each(
        self,
        thetas: Iterable[Array],
        starts: Sequence[Microstate],
        counts: Iterable[int],
        thin: int,
        extras: Sequence[Measure] = (),
    ) -> list[tuple[Array, Microstate]]:
        """For a chain at each start, its rows and its last graph. Empty after an explosion.

        A row has the excess of each term, and then what that chain's one of `extras` gives.
        """
        self._runs += 1
        seed, jobs = child(self._runner.seed, self._runs), {}
        for i, (theta, count) in enumerate(zip(thetas, map(int, counts))):
            sampler = self.sampler_at(theta)
            setting = sampler.dynamics.setting
            setting = replace(setting, max_edges=int(min(self.limit, setting.max_edges)))
            dynamics = replace(sampler.dynamics, setting=setting)
            sampler = replace(sampler, dynamics=dynamics, starts=tuple(starts), thin=thin)
            measures = self.terms.excess, *extras[i : i + 1]
            arguments = sampler, measures, child(seed, i), i, count, self.limit - 1
            jobs[f"{self._runs}.{i}"] = partial(_draw, *arguments)
            self.steps += count * thin
        drawn = self._runner.run(jobs)
        return [] if any(part is None for part, _ in drawn) else drawn

    def draw(
        self, theta: Array, starts: Sequence[Microstate], count: int, thin: int, skipped: int = 0
    ) -> Draws:
        """`count` draws from a chain at each start, after `skipped` more."""
        drawn = self.draw_each([theta] * len(starts), starts, repeat(skipped + count), thin)
        if not drawn:
            return Draws(theta, np.zeros((0, 0, len(theta))), (), thin, True)
        parts, lasts = zip(*drawn)
        return Draws(theta, np.array(parts)[:, skipped:], lasts, thin, False)

    def search_phases(self, theta: Array, start: Microstate) -> PhaseSearch:
        tilts, base = self.terms.tilts(theta), self.base.law
        law = replace(base, weight=product_of([base.weight, *tilts] if base.weight else tilts))
        job = partial(search_phases, law, self.sampler_at(theta).dynamics, start)
        return PhaseSearch.of(self._runner.run({f"survey {self._runs}": job})[0])

    def more(self, draws: Draws, count: int) -> Draws:
        new = self.draw(draws.theta, draws.lasts, count, draws.thin)
        if new.has_exploded:
            return new
        return replace(new, excess=np.concatenate([draws.excess, new.excess], axis=1))
