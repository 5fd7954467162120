"""The partition function, which for unit weights counts graphs."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, fields, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from graphens.analysis.estimate import Estimate, derived
from graphens.arguments import real_number, whole_number
from graphens.control import Control
from graphens.engine.traits import PARTNERS, traits_of
from graphens.ensembles.ensemble import Ensemble, checked_ensemble, with_law
from graphens.errors import ConvergenceWarning, warn
from graphens.hints import ExecutorLike
from graphens.io.source import Path
from graphens.jobs.workers import Runner
from graphens.laws.closed_forms import log_unweighted
from graphens.results.provenance import Provenance, cited
from graphens.rng.seeds import Seed, child
from graphens.samplers.diagnostics import warn_of
from graphens.samplers.kinds.metropolis_sampler import MetropolisSampler
from graphens.samplers.model import Model, provenance_of
from graphens.samplers.phases.naming import DISORDERED
from graphens.samplers.phases.search import Phase, PhaseSearch, search_phases, with_reversals
from graphens.samplers.planning.chain_plan import planned
from graphens.thermodynamics.counting import log_count
from graphens.thermodynamics.from_disorder import path_from_disorder
from graphens.thermodynamics.from_order import log_z_by_excitations, log_z_from_order
from graphens.thermodynamics.mean_field import Approximation, approximation, log_z_by_mean_field
from graphens.thermodynamics.stepping_stones import integrated

_MAX_EDGES_TO_COOL = 50_000  # a path takes some thousand sweeps, which here is already minutes
_MAX_ARCS_TO_COOL = 1000  # a tournament freezes only at a high power, after many more steps
_QUENCHED_GRAPHS = 32  # their spread gives the error of the mean to an eighth


def log_partition(
    ensemble: Ensemble,
    *,
    seed: Seed = None,
    error: float = 0.004,
    max_steps: int = 10**9,
    workers: int | None = None,
    executor: ExecutorLike | None = None,
    checkpoint: Path | None = None,
    progress: bool | None = None,
) -> Estimate:
    r"""The log of an ensemble's partition function, with its error.

    For simple graphs without a weight, it is the log of their number.

    Parameters
    ----------
    ensemble : ensemble
        Without pinned edges or ``mutual=True``.
    {seed}
    error : float, default 0.004
        The standard error to aim at.
    max_steps : int, default 10**9
        Roughly the most moves to spend. It then reports the error that it has reached.
    {workers, executor, checkpoint, progress}

    Returns
    -------
    Estimate
        Its ``mean`` is ln Z, and its ``error`` is 0 where a closed form was used.

    See Also
    --------
    Ensemble.log_weight, phases, enumerate_graphs, density_of_states

    Notes
    -----
    .. math::

        Z = \sum_G \exp\big(\mathtt{log\_weight}(G)\big).

    Closed forms cover the plainest ensembles, and a weight p(q) on trees and on stub-labelled
    graphs with loops and multi-edges. Otherwise a path leads from an ensemble that has a closed
    form, by slowly forbidding loops, repeats and zeros and then turning on the weight. Simple
    graphs with fixed degrees are counted faster, by importance sampling, if they are small or
    sparse. So is a phase that is close to G(n, p), as under weak couplings of subgraph counts. The
    cost grows as 1 / error². A notice says at once if a path would far exceed `max_steps`.

    Where the weight has several `phases`, Z is the sum over them, and the path to an ordered one
    starts at its own end. It needs none if its excitations are rare. The result is never below the
    weight of a graph that was found. For quenched spins or signs it is the mean over 32 graphs.

    References
    ----------
    {stepping_stones, importance_counting}

    Examples
    --------
    >>> import math
    >>> import graphens as ge
    >>> cubic = ge.Microcanonical([3] * 6)
    >>> round(math.exp(ge.log_partition(cubic, seed=1, error=0.001).mean))
    70
    """
    ensemble = checked_for_z(ensemble, "log_partition")
    goal = real_number(error, "error", minimum=1e-9), whole_number(max_steps, "max_steps")
    runner = Runner("log_partition", seed, workers, executor, checkpoint, progress)
    if ensemble.law.disorder:
        return _quenched(ensemble, goal, runner)
    if (log := exact_log_z(ensemble)) is not None:
        return derived(provenance_of(ensemble, None, None).saying("ln Z is exact."), log, 0.0)
    with runner:
        (sampler,) = runner.begin([ensemble], default_chain, {}, goal=goal)
        scales = Scales(ensemble, sampler, runner, goal[1])
        found = scales.search.contenders or scales.search.phases
        parts = [scales.log_z(phase, goal[0]) for phase in found]
    logs, errors = np.array([(part.mean, part.error) for part in parts]).T
    total = float(np.logaddexp.reduce(logs))
    made = parts[int(logs.argmax())].provenance
    assert made
    if len(parts) > 1:
        made = made.saying(f"Z is the sum over {len(parts)} phases.")
    known = max(phase.known for phase in scales.search.phases)
    return derived(made, max(total, known), float(np.linalg.norm(np.exp(logs - total) * errors)))


def _quenched(ensemble: Ensemble, goal: tuple[float, int], runner: Runner) -> Estimate:
    with runner:
        (sampler,) = runner.begin([ensemble], default_chain, {}, goal=goal)
        seeds = (child(runner.seed, i) for i in range(_QUENCHED_GRAPHS))
        logs = runner.run(
            {str(i): partial(_of_one_graph, ensemble, goal, s) for i, s in enumerate(seeds)}
        )
    made = provenance_of(ensemble, sampler, runner.seed)
    made = made.saying(f"ln Z is the mean over {len(logs)} graphs{cited('stepping_stones')}.")
    spread = np.std(logs, ddof=1)
    return derived(made, np.mean(logs), spread / math.sqrt(len(logs)), spread)


def _of_one_graph(
    ensemble: Ensemble, goal: tuple[float, int], seed: np.random.SeedSequence, control: Control
) -> float:
    law = ensemble.law.on_graph(ensemble.law.disorder.sample(seed=child(seed, 0)))
    fixed = with_law(
        ensemble, **{f.name: getattr(law, f.name) for f in fields(law)} | {"disorder": None}
    )
    error, steps = goal[0] * math.sqrt(_QUENCHED_GRAPHS), goal[1] // _QUENCHED_GRAPHS
    how: Any = {"seed": child(seed, 1), "workers": 1, "progress": False}
    return float(log_partition(fixed, error=error, max_steps=steps, **how))


def checked_for_z(model: Any, caller: str) -> Ensemble:
    law = (ensemble := checked_ensemble(model)).law
    if law.setting.pinned and (law.weight or not law.pairs):
        raise ValueError(f"{caller} takes no pinned edges; enumerate_graphs does")
    if any(PARTNERS in traits_of(factor).keeps for factor in law.factors):
        raise ValueError(f"{caller} does not take mutual=True; enumerate_graphs does")
    return ensemble


def default_chain(ensemble: Model, seed: np.random.SeedSequence) -> MetropolisSampler:
    """Z is the same whatever the moves. Without a weight, nothing needs a shuffled start."""
    assert isinstance(ensemble, Ensemble)
    if ensemble.law.moves or ensemble.law.spin_moves:
        ensemble = with_law(ensemble, moves=None, spin_moves=None)
    return ensemble.metropolis_sampler if ensemble.weight else planned(ensemble.law)


def exact_log_z(ensemble: Ensemble) -> float | None:
    law = ensemble.law
    if law.is_single_graph:
        return law.log_weight(ensemble.metropolis_sampler.starts[0])
    if law.as_balls_in_boxes:
        return law.as_balls_in_boxes.log_z()
    is_closed = not law.weight and (law.space.is_matchings or not law.setting.degrees)
    return log_unweighted(law) if is_closed else None


@dataclass
class Scales:
    """Finds the phases of an ensemble, and weighs each."""

    ensemble: Ensemble
    sampler: MetropolisSampler
    runner: Runner
    budget: int
    _mean_fields: dict[int, Approximation | None] = field(default_factory=dict)

    @cached_property
    def search(self) -> PhaseSearch:
        sampler = self.sampler
        warn_of(sampler.diagnostics)
        if not sampler.seeks_phases:
            sole = Phase(DISORDERED, sampler.starts[0], -math.inf, math.inf, np.zeros(0))
            return PhaseSearch([sole], [], 0, False, False)
        job = partial(
            search_phases, sampler.law, sampler.dynamics, sampler.starts[0], is_thorough=True
        )
        return PhaseSearch.of(self.runner.run({"survey": job})[0])

    def chain_in(self, phase: Phase) -> MetropolisSampler:
        """With the moves that this phase needs."""
        if self.search.has_reversals and phase.name != DISORDERED:
            return replace(self.sampler, dynamics=with_reversals(self.sampler.dynamics))
        return self.sampler

    def _made(self, how: str) -> Provenance:
        return provenance_of(self.ensemble, self.sampler, self.runner.seed).saying(how)

    def log_z(self, phase: Phase, error: float) -> Estimate:
        """By the first way that is sound, and that ends within the phase's bounds."""
        number = [other is phase for other in self.search.phases].index(True)
        ways = [self._from_disorder, self._from_order]
        if number > 0:
            ways = [self._from_order]
        elif phase.name != DISORDERED:  # the usual start has itself led to order
            ways.reverse()
        for way in [self._by_excitations, self._by_mean_field, *ways]:
            found = way(phase, error, number)
            slack = 1 + 5 * found.error if found else 0
            if found and phase.low - slack <= found.mean <= phase.high + slack:
                return found
        if not math.isfinite(phase.high - phase.low):
            raise ValueError(
                f"ln Z cannot be found: chains to or from {phase.name} do not mix, or grow without "
                "end. Bound the degrees or the edges, or try density_of_states"
            )
        width = (phase.high - phase.low) / 2
        is_large = phase.state is None or phase.state.size > _MAX_EDGES_TO_COOL
        if any(other is phase for other in self.search.contenders) and not (
            is_large and width < 1e-3 * abs(phase.low)
        ):
            warn(
                f"no short path to {phase.name} mixed without a jump, so its ln Z is only known to "
                f"lie between {phase.low:.6g} and {phase.high:.6g}; try density_of_states",
                ConvergenceWarning,
            )
        how = f"ln Z of {phase.name} is the middle of two bounds, and its error reaches to them."
        return derived(self._made(how), phase.low + width, width)

    def mean_field(self, number: int) -> Approximation | None:
        """Of the phase with this number. Slow trial runs may show two modes in one phase."""
        state = self.search.phases[number].state
        if state is None or self.search.slow or not self.sampler.seeks_phases:
            return None
        if number not in self._mean_fields:
            job = partial(approximation, self.sampler.law, state)
            (found,) = self.runner.run({f"mean field {number}": job})
            self._mean_fields[number] = found and Approximation(*found)
        return self._mean_fields[number]

    def _by_mean_field(self, phase: Phase, error: float, number: int) -> Estimate | None:
        if not (found := self.mean_field(number)):
            return None
        law, goal = self.sampler.law, (error, self.budget)
        log, variance = log_z_by_mean_field(law, found, goal, self.runner, number)
        how = f"ln Z of {phase.name} was found by importance sampling with independent edges."
        return derived(self._made(how), log, math.sqrt(variance))

    def _by_excitations(self, phase: Phase, error: float, number: int) -> Estimate | None:
        if phase.state is None or not (self.sampler.seeks_phases and self.search.is_symmetric):
            return None
        found = log_z_by_excitations(self.sampler.law, phase.state, error)
        how = f"ln Z of {phase.name} is that of one shape and its excitations, which are rare."
        return derived(self._made(how), *found) if found else None

    def _from_disorder(self, phase: Phase, error: float, number: int) -> Estimate | None:
        law, runner = self.sampler.law, self.runner
        if len(self.search.phases) == 1 and (log := exact_log_z(self.ensemble)) is not None:
            return derived(self._made("ln Z is exact."), log, 0.0)
        if not law.weight and (counted := log_count(law.setting, error, self.budget, runner)):
            counted = counted[0] + law.log_arrangements, counted[1]
            how = f"We counted by sequential importance sampling{cited('importance_counting')}."
            return derived(provenance_of(self.ensemble, None, runner.seed).saying(how), *counted)
        known, path = log_unweighted(law), path_from_disorder(self.sampler, runner, self.budget)
        if not path.is_sound:
            return None
        log, variance = integrated(path.intermediates, error, self.budget, runner, 0)
        how = (
            f"ln Z was found by {len(path.intermediates)} stepping stones"
            f"{cited('stepping_stones')} from an ensemble where it has a closed form."
        )
        return derived(self._made(how), known + log, math.sqrt(variance))

    def _from_order(self, phase: Phase, error: float, number: int) -> Estimate | None:
        sampler, goal = self.sampler, (error, self.budget)
        if phase.state is None or phase.state.size > _MAX_EDGES_TO_COOL or not sampler.seeks_phases:
            return None
        if self.search.has_reversals and phase.state.size > _MAX_ARCS_TO_COOL:
            return None
        start = self.chain_in(phase).dynamics, phase.state, self.search.is_symmetric
        found = log_z_from_order(sampler.law, *start, goal, self.runner, 1 + number)
        how = (
            f"ln Z of {phase.name} was found by stepping stones{cited('stepping_stones')} from a "
            "power of the weight at which one shape, of known weight, is common."
        )
        return derived(self._made(how), found[0], math.sqrt(found[1])) if found else None
