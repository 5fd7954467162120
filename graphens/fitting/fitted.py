"""What a fit keeps beside its numbers, so that later work need not start afresh."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from graphens.arguments import Array
from graphens.ensembles.ensemble import Ensemble, with_law
from graphens.fitting.as_observed import AsObserved, Source, from_listing, from_model
from graphens.fitting.draws import Chains, Draws
from graphens.fitting.imputation import log_completions
from graphens.fitting.likelihood import from_independence
from graphens.fitting.listing import Listing, is_small
from graphens.fitting.networks import Network
from graphens.fitting.parts import Parts
from graphens.fitting.pseudo import Solution
from graphens.graph.graph import Graph
from graphens.jobs.workers import Runner
from graphens.samplers.kinds.sampler import Sampler
from graphens.samplers.model import Model
from graphens.thermodynamics.partition import log_partition

_LOG_Z_ERROR = 0.05  # for each network
_SETTLING = 20  # in correlation times, from graphs that were drawn at nearly the same couplings


class Settled(NamedTuple):
    """The end of a Monte Carlo fit that converged, and found no other phase."""

    parts: Parts
    solution: Solution
    last: Draws


@dataclass(frozen=True)
class Fitted:
    networks: Sequence[Network]
    theta: Array  # of their terms, which may be centred
    settled: Settled | None

    @cached_property
    def ensembles(self) -> list[Ensemble]:
        return [network.tilted(self.theta) for network in self.networks]

    @property
    def _is_plain(self) -> bool:
        return len(self.networks) == 1 and not len(self.networks[0].unobserved)

    def log_likelihood(self) -> tuple[float, float]:
        """And its error."""
        with Runner("log_likelihood", 0, None, None, None, None) as runner:
            if settled := self.settled:
                chains = Chains(settled.parts, runner)
                if found := from_independence(chains, settled.solution, settled.last, _LOG_Z_ERROR):
                    return found
        places = (i for i, network in enumerate(self.networks) if network.is_informative)
        logs, variances = zip(*map(self._by_partition_functions, places))
        return sum(logs), math.sqrt(sum(variances))

    def _by_partition_functions(self, place: int) -> tuple[float, float]:
        """ln L of one network, and its variance."""
        network, ensemble, log, variance = self.networks[place], self.ensembles[place], 0.0, 0.0
        if len(network.unobserved):
            with Runner("log_likelihood", place, None, None, None, None) as runner:
                log, variance = log_completions(network, self.theta, runner, _LOG_Z_ERROR / 2)
        if not self._is_plain and is_small(network, imputed=False):
            return log - Listing([network], imputed=False).log_z(self.theta), variance
        log_z = log_partition(ensemble, error=_LOG_Z_ERROR, seed=place)
        return log + ensemble.log_weight(network.graph) - log_z.mean, variance + log_z.error**2

    @cached_property
    def data_and_null(self) -> tuple[Graph, Model]:
        """For a test of the fit."""
        if self._is_plain:
            return self.networks[0].graph, self._model(0)
        together = AsObserved(self.networks, list(map(self._source, range(len(self.networks)))))
        return together.data, together

    def _source(self, place: int) -> Source:
        if is_small(network := self.networks[place], imputed=False):
            return from_listing(network, self.theta)
        return from_model(self._model(place))

    def _model(self, place: int) -> Model:
        """A pilot still measures its schedule, since the fit watched only the terms."""
        network, ensemble, settled = self.networks[place], self.ensembles[place], self.settled
        chains = enumerate(settled.parts.chains if settled else ())
        found = [(i, part) for i, part in chains if part.network is network and not part.is_imputed]
        if not (settled and found):
            return ensemble
        ((i, part),) = found
        sampler = part.sampler_at(self.theta)
        if part.is_guided:
            # A checkpoint cannot store this move, but takes the moves of a law from the law.
            ensemble = with_law(ensemble, moves=sampler.dynamics.moves)
        sampler = replace(
            sampler,
            law=ensemble.law,
            starts=tuple(own[i] for own in settled.last.lasts),
            start="the last graphs of the fit, which had looked for other phases",
            settling=_SETTLING,
            pilots=len(settled.last.lasts),
            seeks_phases=False,
            may_freeze=bool(network.base.law.setting.degrees) or sampler.may_freeze,
        )
        return _Prepared(ensemble, sampler)


class _Prepared(Model):
    """An ensemble with another sampler."""

    def __init__(self, ensemble: Ensemble, sampler: Sampler) -> None:
        self._ensemble, self.law, self.template = ensemble, ensemble.law, ensemble.template
        self.sampler = sampler

    def in_words(self) -> str:
        return self._ensemble.in_words()

    def __repr__(self) -> str:
        return repr(self._ensemble)
