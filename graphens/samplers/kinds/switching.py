"""Exact draws by switchings, which leave long runs to a chain."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

from graphens.direct.given_degrees.switchings import Switchings
from graphens.laws.law import Law
from graphens.samplers.kinds.sampler import DirectSampler, Sampler

# Measured, in matchings: a chain's draw for an average, and its burn-in with a share of the pilot.
_CHAIN_DRAW, _CHAIN_START = 0.7, 25


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SwitchingSampler(DirectSampler):
    exact: Switchings
    law: Law
    fallback: Callable[[Law], Sampler]  # makes the sampler that would serve otherwise

    @cached_property
    def _other(self) -> Sampler:
        other = self.fallback(self.law)
        return replace(other, maps=(*other.maps, *self.maps))

    def for_job(self, thin: int | None, draws: int | None) -> Sampler:  # type: ignore[override]
        """If `thin` is given, use a Markov chain: the caller may want a trajectory."""
        is_long = (draws or 0) * (self.exact.cost() - _CHAIN_DRAW) > _CHAIN_START
        if (thin or is_long) and self._other.route != "direct":
            return self._other.for_job(thin, draws)
        return self
