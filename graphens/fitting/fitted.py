"""What a fit keeps beside its numbers, so that later work need not start afresh."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from graphens.ensembles.ensemble import Ensemble
from graphens.fitting.draws import Chains, Draws
from graphens.fitting.likelihood import from_independence
from graphens.fitting.pseudo import Solution
from graphens.fitting.terms import Terms
from graphens.graph.graph import Graph
from graphens.jobs.workers import Runner
from graphens.samplers.kinds.metropolis_sampler import MetropolisSampler
from graphens.samplers.kinds.sampler import Sampler
from graphens.samplers.model import Model
from graphens.thermodynamics.partition import log_partition

_LOG_Z_ERROR = 0.05
_SETTLING = 20  # in correlation times, from graphs that were drawn at nearly the same couplings


class Settled(NamedTuple):
    """The end of a Monte Carlo fit that converged, and found no other phase."""

    terms: Terms
    sampler: MetropolisSampler  # of the base
    solution: Solution
    last: Draws


@dataclass(frozen=True)
class Fitted:
    graph: Graph
    base: Ensemble
    ensemble: Ensemble
    settled: Settled | None

    def _chains(self, settled: Settled, runner: Runner) -> Chains:
        return Chains(self.graph, self.base, settled.terms, settled.sampler, runner)

    def log_likelihood(self) -> tuple[float, float]:
        """And its error."""
        if settled := self.settled:
            with _runner() as runner:
                chains = self._chains(settled, runner)
                if found := from_independence(chains, settled.solution, settled.last, _LOG_Z_ERROR):
                    return found
        log_z = log_partition(self.ensemble, error=_LOG_Z_ERROR, seed=0)
        return self.ensemble.log_weight(self.graph) - log_z.mean, log_z.error

    @cached_property
    def as_null(self) -> Model:
        """A pilot still measures its schedule, since the fit watched only the terms."""
        if not (settled := self.settled):
            return self.ensemble
        sampler = self._chains(settled, _runner()).sampler_at(settled.solution.theta)
        sampler = replace(
            sampler,
            law=self.ensemble.law,
            starts=tuple(settled.last.lasts),
            start="the last graphs of the fit, which had looked for other phases",
            settling=_SETTLING,
            pilots=len(sampler.starts),
            seeks_phases=False,
            may_freeze=bool(self.base.law.setting.degrees) or sampler.may_freeze,
        )
        return _Prepared(self.ensemble, sampler)


def _runner() -> Runner:
    return Runner("log_likelihood", 0, None, None, None, None)


class _Prepared(Model):
    """An ensemble with another sampler."""

    def __init__(self, ensemble: Ensemble, sampler: Sampler) -> None:
        self._ensemble, self.law, self.template = ensemble, ensemble.law, ensemble.template
        self.sampler = sampler

    def in_words(self) -> str:
        return self._ensemble.in_words()

    def __repr__(self) -> str:
        return repr(self._ensemble)
