"""Where each replica of a relaxation starts."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from graphens.chains.dynamics import ONLY_ZEROS
from graphens.chains.powers import Power
from graphens.engine.traits import traits_of
from graphens.graph.configuration import Microstate
from graphens.laws.law import Law
from graphens.laws.state_variables import arranged_at_random
from graphens.laws.words import kept_by_moves
from graphens.rng.seeds import child
from graphens.samplers.kinds.metropolis_sampler import MetropolisSampler
from graphens.samplers.kinds.quenched import QuenchedSampler
from graphens.samplers.kinds.sampler import Sampler
from graphens.samplers.model import Model, are_graphs
from graphens.samplers.planning.chain_plan import metropolis
from graphens.samplers.planning.routes import sampler_for
from graphens.samplers.stages import prepared
from graphens.weights.questions import is_constraint
from graphens.weights.weight import product_of

# If so many draws are all forbidden, under a tenth or so are allowed, and a chain is the cheaper.
_TRIES = 20


@dataclass(frozen=True)
class Starts:
    """The user's graphs in turn, draws from the user's model, or draws without the weight."""

    law: Law
    given: tuple[Microstate, ...]
    model: Model | None
    unweighted: Sampler | None  # of the edges

    @classmethod
    def checked(cls, law: Law, start: Any) -> "Starts":
        if isinstance(start, Model):
            law.checked_start(start.sample(seed=0))
            return cls(law, (), start, None)
        if start is not None:
            return cls(
                law,
                tuple(map(law.checked_start, start if are_graphs(start) else [start])),
                None,
                None,
            )
        return cls(law, (), None, None if law.setting.is_fixed else _without_weight(law))

    def __str__(self) -> str:
        if self.given:
            return "given graphs, in turn" if len(self.given) > 1 else "a given graph"
        return f"a draw from {self.model.in_words()}" if self.model else "a draw without the weight"

    def of(
        self, sampler: MetropolisSampler, seed: np.random.SeedSequence, index: int
    ) -> MetropolisSampler:
        """The sampler of one replica."""
        law = self.law
        if self.given or self.model:
            drawn = self.model and self.model.sample(seed=child(seed, 1))
            state = law.checked_start(drawn) if drawn else self.given[index % len(self.given)]
            law = law.for_graph(drawn) if drawn else law.for_state(state)
        else:
            law = sampler.drawn_law(seed) if isinstance(sampler, QuenchedSampler) else law
            state = self._quenched(law, child(seed, 1))
        if isinstance(sampler, QuenchedSampler):
            return sampler.on(law, state)
        return replace(sampler, starts=(state,))

    def _quenched(self, law: Law, seed: np.random.SeedSequence) -> Microstate:
        """A graph that the weight forbids is drawn again; if most are, a chain avoids them."""
        for own in (child(seed, k) for k in range(_TRIES)):
            state = (
                _draw(self.unweighted, own) if self.unweighted else Microstate(law.template.edges)
            )
            if variables := law.setting.variables:
                (spins, signs), rng = law.first_variables, np.random.default_rng(child(own, 2))
                state = Microstate(
                    state.edges,
                    *(x[0] for x in arranged_at_random(variables, spins, signs, rng, 1)),
                )
            if self._allows_all or law.allows(state):
                return state
        sampler = self._avoiding_zeros if law is self.law else _avoiding_zeros(law)
        return _draw(sampler, child(seed, _TRIES))

    @cached_property
    def _allows_all(self) -> bool:
        factors = self.law.weight.as_factors() if self.law.weight else ()
        return all(traits_of(factor).can_be_zero is False for factor in factors)

    @cached_property
    def _avoiding_zeros(self) -> Sampler:
        return _avoiding_zeros(self.law)


def _draw(sampler: Sampler, seed: np.random.SeedSequence) -> Microstate:
    return next(sampler.stream(1, seed).batches()).configuration(0)


def _without_weight(law: Law) -> Sampler:
    """Constraints stay, and so does the weight of the ensemble under spins."""
    if law.bare:
        return prepared(sampler_for(law.bare))
    if math.isinf(law.unweighted_edges) and law.max_edges is None:
        raise ValueError("without its weight this ensemble has no finite Z, so give a start=")
    kept = (f for f in (law.weight.as_factors() if law.weight else ()) if is_constraint(f))
    moves = law.moves if kept_by_moves(law) else None
    return prepared(sampler_for(replace(law, weight=product_of(kept), moves=moves)))


def _avoiding_zeros(law: Law) -> Sampler:
    sampler = metropolis(replace(law, disorder=None))
    factors = tuple(
        f if f in law.own_factors else Power(f, ONLY_ZEROS) for f in sampler.dynamics.factors
    )
    dynamics = replace(sampler.dynamics, factors=factors)
    return prepared(replace(sampler, dynamics=dynamics, seeks_phases=False, may_freeze=False))
