"""What a scan keeps so that it can be reweighted along its last parameter."""

import numbers
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from graphens.analysis.chain_job import ChainResult, Plan, chain_job
from graphens.arguments import Array
from graphens.jobs.workers import Runner
from graphens.rng.seeds import child
from graphens.samplers.kinds.quenched import QuenchedSampler
from graphens.samplers.kinds.sampler import Sampler
from graphens.samplers.model import Model
from graphens.thermodynamics.reweighting import Line
from graphens.thermodynamics.terms import Terms, terms_or_refusal

_NOT_SHARED = "this scan began in an earlier release, with other graphs at each point; run it again"
_NOT_RECORDED = (
    "a saved scan can be reweighted only if mu and tilts are all that its parameter changes; "
    "reweight before saving, or write the weight with Tilt"
)


class Lines:
    """Run k is at the point k modulo their number, and on the line k // `length`."""

    def __init__(
        self,
        build: Callable[..., Model],
        points: list[dict[str, Any]],
        models: Sequence[Model],
        length: int,
        plan: Plan,
    ) -> None:
        self._build, self._points, self._models = build, points, models
        self.length, self._plan, self._name = length, plan, list(points[0])[-1]
        values = [point[self._name] for point in points[:length]]
        is_numeric = all(isinstance(x, numbers.Real) for x in values) and len(set(values)) > 1
        self._values = np.array(values if is_numeric else [], float)
        refusal = None, f"reweighting needs at least two numbers in the grid of {self._name}"
        self._terms = [
            terms_or_refusal(models[k : k + length]) if is_numeric else refusal
            for k in range(0, len(models), length)
        ]
        self._runs: dict[int, tuple[Sampler, np.random.SeedSequence, Array | None]] = {}

    def plan(self, run: int) -> Plan:
        """Tilts share their statistics. Other weights would each be evaluated on every draw."""
        terms = self._terms[run // self.length % len(self._terms)][0]
        return replace(self._plan, terms=terms.observables() if terms and terms.are_tilts else ())

    def note(
        self, run: int, sampler: Sampler, seed: np.random.SeedSequence, results: list[ChainResult]
    ) -> None:
        if isinstance(sampler, QuenchedSampler) and not (
            sampler.shares_graphs or sampler.is_placed
        ):
            self._terms = [(None, _NOT_SHARED)] * len(self._terms)
        self._runs[run] = sampler, seed, self.plan(run).term_traces(results)

    def _on(self, line: int) -> list[tuple[Sampler, np.random.SeedSequence, Array | None]]:
        return [self._runs[line * self.length + k] for k in range(self.length)]

    def _recorded(self, line: int) -> Line | str:
        terms, refusal = self._terms[line % len(self._terms)]
        traces = [trace for _, _, trace in self._on(line)]
        if not terms or not terms.are_tilts or any(trace is None for trace in traces):
            return refusal or _NOT_RECORDED
        return self._line(line, self._values, terms.couplings, np.array(traces))

    def _line(self, line: int, knots: Array, couplings: Array, terms: Array) -> Line:
        return Line(knots, couplings, terms, is_quenched=self._on(line)[0][0].is_quenched)

    def recorded(self) -> list[Line | str]:
        return [self._recorded(line) for line in range(len(self._runs) // self.length)]

    def rebuilt(self, line: int, targets: Array, may_run: bool) -> Line | None:
        """None where `build` cannot help."""
        first, known = (
            line % len(self._terms) * self.length,
            self._terms[line % len(self._terms)][0],
        )
        recorded, targets = self._recorded(line), np.setdiff1d(targets, self._values)
        if not known:
            return None
        try:
            built = [self._build(**self._points[first] | {self._name: x}) for x in targets.tolist()]
        except Exception as error:  # it may take only the values of its grid
            if isinstance(recorded, Line):
                return None
            raise ValueError(
                f"build fails between the points, so nothing lies there: {error}"
            ) from error
        terms, refusal = terms_or_refusal([*self._models[first : first + self.length], *built])
        if not terms:
            raise ValueError(refusal)
        knots = np.concatenate([self._values, targets])
        if isinstance(recorded, Line) and terms.are_those_of(known):
            return self._line(line, knots, terms.couplings, recorded.terms)
        if not may_run:
            return None
        return self._line(line, knots, terms.couplings, self._replayed(line, terms))

    def _replayed(self, line: int, terms: Terms) -> Array:
        """The same seeds give the same draws."""
        plan = replace(self._plan, observables={}, terms=terms.observables())
        jobs = {
            f"{k}.{i}": partial(chain_job, sampler, plan, child(seed, i), i, False)
            for k, (sampler, seed, _) in enumerate(self._on(line))
            for i in range(plan.chains)
        }
        with Runner("reweight", 0, None, None, None, None) as runner:
            traces = plan.term_traces(runner.run(jobs))
        assert traces is not None
        return traces.reshape(self.length, plan.chains, plan.draws, -1)
