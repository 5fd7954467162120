"""The phases of an ensemble, each with its share of Z and its averages."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from graphens.analysis.chain_job import Plan, chain_job
from graphens.analysis.estimate import Estimate
from graphens.analysis.measurement import prepared_together, summarized
from graphens.analysis.run import Run
from graphens.arguments import real_number, whole_number
from graphens.ensembles.ensemble import Ensemble, refuse_disorder
from graphens.formatting import Rows
from graphens.graph.batch import Batch
from graphens.graph.graph import Graph
from graphens.hints import ExecutorLike
from graphens.io.source import Path
from graphens.jobs.workers import Runner
from graphens.observables.lookup import Observables, look_up_all
from graphens.results.provenance import Result
from graphens.results.saving import Savable
from graphens.rng.seeds import Seed, child
from graphens.samplers.kinds.sampler import Sampler
from graphens.thermodynamics.mean_field import mean_field_sampler
from graphens.thermodynamics.partition import Scales, checked_for_z, default_chain

_ROUGHLY = 0.2  # the error in the ln Z of a phase that is shown to be negligible


@dataclass(frozen=True, eq=False, repr=False)
class Phase(Result, Savable):
    """One phase of an ensemble. Index it by an observable's name for the `Estimate` in it.

    Attributes
    ----------
    name : str
        What its graphs are like, such as "a clique of 20". For spins or signs with one phase, it is
        "the only phase".
    log_partition : Estimate
        The log of its own partition function.
    share : float
        Its share of the whole Z.
    graph : Graph or None
        One of its graphs, to give as a ``start``; None if that is too large to hold.
    run : Run or None
        The averages in it; None likewise.

    See Also
    --------
    phases, Phases

    Examples
    --------
    >>> import graphens as ge
    >>> ge.phases(ge.GrandCanonical(10, mu=0), "edges", seed=1)[0].share
    1.0
    """

    name: str
    log_partition: Estimate
    share: float
    graph: Graph | None
    run: Run | None

    def __getitem__(self, observable: Any) -> Estimate:
        if self.run is None:
            raise ValueError(f"{self.name} is too large to hold, so it has no averages")
        return self.run[observable]

    def _scalars(self) -> dict[str, Estimate]:
        return {str(name): x for name, x in (self.run or {}).items() if not np.ndim(x.mean)}

    def table_columns(self) -> dict[str, Any]:
        return _columns([self])

    def table_rows(self) -> Rows:
        return _rows([self])


@dataclass(frozen=True, eq=False, repr=False)
class Phases(Result, Savable, Sequence[Phase]):
    """A sequence with a `Phase` for each that was found, the heaviest first.

    Attributes
    ----------
    model : str
        The ensemble.

    See Also
    --------
    phases, Phase, plot.scan

    Examples
    --------
    >>> import graphens as ge
    >>> len(ge.phases(ge.GrandCanonical(10, mu=0), "edges", seed=1))
    1
    """

    _phases: list[Phase]
    model: str

    def __len__(self) -> int:
        return len(self._phases)

    def __getitem__(self, index: Any) -> Any:
        return self._phases[index]

    def table_columns(self) -> dict[str, Any]:
        return _columns(self)

    def table_rows(self) -> Rows:
        return _rows(self)

    def table_caption(self) -> str:
        return self.model


def _estimates(found: Sequence[Phase]) -> dict[str, list[Estimate | None]]:
    names = dict.fromkeys(name for phase in found for name in phase._scalars())
    return {name: [phase._scalars().get(name) for phase in found] for name in names}


def _columns(found: Sequence[Phase]) -> dict[str, Any]:
    columns: dict[str, Any] = {"phase": [p.name for p in found], "share": [p.share for p in found]}
    for name, own in (
        {"log_partition": [p.log_partition for p in found]} | _estimates(found)
    ).items():
        columns[name] = [x.mean if x else math.nan for x in own]
        columns[f"{name}_error"] = [x.error if x else math.nan for x in own]
    return columns


def _rows(found: Sequence[Phase]) -> Rows:
    averages = _estimates(found)
    lines = (
        [p.name, repr(p.log_partition), f"{p.share:.3g}", *(repr(x) if x else "" for x in own)]
        for p, *own in zip(found, *averages.values())
    )
    return [["phase", "ln Z", "share", *averages], *lines]


def phases(
    ensemble: Ensemble,
    observables: Observables,
    *,
    draws: int = 250,
    error: float = 0.02,
    max_steps: int = 10**9,
    seed: Seed = None,
    workers: int | None = None,
    executor: ExecutorLike | None = None,
    checkpoint: Path | None = None,
    progress: bool | None = None,
) -> Phases:
    r"""Find the phases of an ensemble, weigh them, and measure in each.

    Chains run from the usual start and from ordered graphs: block patterns such as cliques, hubs
    and tournaments, and what a greedy ascent reaches. Those that never meet are in different
    phases.

    Parameters
    ----------
    ensemble : ensemble
        Without pinned edges or ``mutual=True``.
    {observables}
    draws : int, default 250
        The number of graphs from each of four chains in each phase.
    error : float, default 0.02
        The error to aim at in each ln Z. A phase that is shown to be negligible gets 0.2.
    max_steps : int, default 10**9
        Roughly the most moves to spend on each ln Z.
    {seed, workers, executor, checkpoint, progress}

    Returns
    -------
    Phases
        A sequence, the heaviest first. Each has `log_partition`, `share`, a `graph` to give as
        `start`, and an `Estimate` for each observable by name.

    See Also
    --------
    log_partition, scan, temper

    Notes
    -----
    Z is the sum over the phases k, so an observable f has the equilibrium average

    .. math::

        \langle f \rangle = \sum_k \frac{Z_k}{Z} \langle f \rangle_k.

    Each ln Z is found as in `log_partition`.

    References
    ----------
    {stepping_stones}

    Examples
    --------
    >>> import graphens as ge
    >>> strauss = ge.GrandCanonical(30, mu=2, weight=ge.weights.Triangles(0.3))
    >>> [phase.name for phase in ge.phases(strauss, "edges", seed=1)]
    ['the complete graph', 'the disordered phase']
    """
    ensemble = refuse_disorder(checked_for_z(ensemble, "phases"), "phases")
    plan = Plan.checked(look_up_all(observables), draws, 4, None, None)
    goal = real_number(error, "error", minimum=1e-9), whole_number(max_steps, "max_steps")
    with Runner("phases", seed, workers, executor, checkpoint, progress) as runner:
        (sampler,) = runner.begin(
            [ensemble], default_chain, plan.observables, goal=goal, draws=draws
        )
        scales = Scales(ensemble, sampler, runner, goal[1])
        found, heavy = scales.search.phases, [phase.name for phase in scales.search.contenders]
        logs = [scales.log_z(p, error if p.name in heavy else max(error, _ROUGHLY)) for p in found]
        runs = _runs(scales, plan)
    means = np.array([log.mean for log in logs])
    shares = np.exp(means - np.logaddexp.reduce(means))
    table = []
    for k in np.argsort(-means, kind="stable").tolist():
        state, made = found[k].state, logs[k].provenance
        graph = None if state is None else Batch.of_states(ensemble.template, state)[0]
        # Clusters and global flips take random spins to order, so the start says nothing of it.
        name = (
            "the only phase"
            if len(found) == 1 and ensemble.law.setting.variables
            else found[k].name
        )
        table.append(Phase(name, logs[k], float(shares[k]), graph, runs.get(k), provenance=made))
    made = table[0].provenance
    assert made
    others = (p.provenance.sentences[-1] for p in table[1:] if p.provenance)
    made = made.saying(*others, f"Averages in each phase are over {4 * plan.draws} draws.")
    return Phases(table, repr(ensemble), provenance=made)


def _runs(scales: Scales, plan: Plan) -> dict[int, Run]:
    """By the number of the phase."""
    search, runner, ensemble = scales.search, scales.runner, scales.ensemble
    samplers: dict[str, Sampler] = {"0": ensemble.planned_sampler}
    ready: dict[int, Sampler] = {}
    if len(search.phases) > 1:
        samplers = {}
        for k, phase in enumerate(search.phases):
            if phase.state is None:
                continue
            found = scales.mean_field(k)
            if own := found and mean_field_sampler(ensemble.law, found, phase.state):
                ready[k] = own
            else:
                chain = scales.chain_in(phase).started_at((phase.state,), phase.name)
                chain = chain.in_ordered_phase() if search.is_symmetric else chain
                # Only the first phase is the disordered one, in which a chain has to move.
                samplers[str(k)] = replace(chain, may_freeze=False, may_stand_still=k > 0)
    ready |= dict(zip(map(int, samplers), prepared_together(samplers, plan, runner)))
    runs = {}
    for k, sampler in ready.items():
        seed = child(runner.seed, 2000 + k)
        job = partial(chain_job, sampler, plan)
        results = runner.run({f"{k}.{i}": partial(job, child(seed, i), i, False) for i in range(4)})
        where = f" in {search.phases[k].name}"
        runs[k] = summarized(ensemble, sampler, plan, results, runner.seed, where)[1]
    return runs
