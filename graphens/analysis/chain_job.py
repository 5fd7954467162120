"""The work of one chain in a measurement, which can pause, travel, and go on."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from graphens.analysis.accumulator import Accumulator
from graphens.analysis.rare_events import may_hide_events
from graphens.arguments import Array, require_memory, whole_number
from graphens.control import Control, Saved
from graphens.graph.batch import Batch, batch_size
from graphens.graph.configuration import Microstate
from graphens.laws.disorder import gaussian_coupling
from graphens.observables.lookup import AnyObservable
from graphens.samplers.kinds.metropolis_sampler import MetropolisSampler
from graphens.samplers.kinds.sampler import Report, Sampler
from graphens.samplers.model import checked_spacing
from graphens.samplers.running.equilibration import ReplicaWatch
from graphens.samplers.tuning.schedule import Request

# The saved accumulators, the `Report` followed by the `Agreement` of replicas, and the last
# state if a sweep or an error bar will need it.
ChainResult = tuple[list[Saved], Sequence[Any], Microstate]


@dataclass(frozen=True)
class Plan:
    """What to measure, and how much."""

    observables: Mapping[str, AnyObservable]
    draws: int
    chains: int
    burn_in: int | None
    thin: int | None
    observed: Mapping[str, Array] = field(default_factory=dict)  # for a null test
    terms: Sequence[AnyObservable] = ()  # of ln W, which are recorded after the observables
    whole_trace: bool = False  # whether no trace is to be binned

    @classmethod
    def checked(
        cls,
        observables: Any,
        draws: Any,
        chains: Any,
        burn_in: Any,
        thin: Any,
        observed: Any = None,
    ) -> "Plan":
        draws = whole_number(draws, "draws", minimum=1)
        chains = whole_number(chains, "chains", minimum=1, maximum=10**6)
        require_memory(64 * draws * chains * len(observables), f"a trace of {draws * chains} draws")
        return cls(observables, draws, chains, *checked_spacing(burn_in, thin), observed or {})

    @property
    def request(self) -> Request:
        return Request(self.burn_in, self.thin, self.draws)

    @property
    def settings(self) -> dict[str, Any]:
        """For a checkpoint."""
        return {name: getattr(self, name) for name in ("draws", "chains", "burn_in", "thin")}

    def accumulators(self, items: int = 1) -> list[Accumulator]:
        """One for each observable, on graphs of about `items` nodes or edges."""
        kinds = [(x.fill, self.observed.get(name)) for name, x in self.observables.items()]
        kinds += [(np.nan, None)] * len(self.terms)
        return [
            Accumulator(self.draws, *kind, batch_size(items), self.whole_trace) for kind in kinds
        ]

    def values(self, batch: Batch) -> list[Array]:
        wanted = [*self.observables.values(), *self.terms]
        found = {id(x): x.on_batch(batch) for x in {id(x): x for x in wanted}.values()}
        values = [found[id(x)] for x in wanted]
        for replica in batch.each_replica()[1:]:  # a draw has the weight of all its replicas
            for k, term in enumerate(self.terms, len(self.observables)):
                values[k] = values[k] + term.on_batch(replica)
        return values

    def term_traces(self, results: Sequence[ChainResult]) -> Array | None:
        """(chains, draws, terms). None if they come from a checkpoint that has not all of them."""
        own = [saved[len(self.observables) :] for saved, _, _ in results]
        if any(len(x) < len(self.terms) or any(t["sizes"][0] < self.draws for t in x) for x in own):
            return None
        traces = [[np.where(t["counts"], t["sums"], np.nan).ravel() for t in x] for x in own]
        return (
            np.reshape(traces, (len(own), -1, self.draws)).transpose(0, 2, 1)
            if self.terms
            else np.zeros((len(own), self.draws, 0))
        )

    def gathered(self, results: Sequence[ChainResult]) -> dict[str, list[Accumulator]]:
        """By name, the accumulator of each chain."""
        chains = [self.accumulators() for _ in results]
        for accumulators, (saved, _, _) in zip(chains, results):
            for accumulator, state in zip(accumulators, saved):
                accumulator.restore(state)
        return dict(zip(self.observables, map(list, zip(*chains))))


def watch_of(sampler: Sampler, control: Control, key: str = "replicas") -> ReplicaWatch:
    """Only that of a chain with replicas has anything to save."""
    if isinstance(sampler, MetropolisSampler) and sampler.law.replicas > 1:
        return control.keep(key, ReplicaWatch(gaussian_coupling(sampler.law)))
    return ReplicaWatch(None, is_needed=False)


def chain_job(
    sampler: Sampler,
    plan: Plan,
    seed: np.random.SeedSequence,
    index: int,
    is_swept: bool,
    control: Control,
) -> ChainResult:
    stream = control.keep("stream", sampler.stream(plan.draws, seed, index))
    accumulators = [
        control.keep(f"tally {i}", t) for i, t in enumerate(plan.accumulators(stream.items))
    ]
    watch = watch_of(sampler, control)
    for batch in stream.batches(control):
        watch.add(batch)
        for accumulator, values in zip(accumulators, plan.values(batch)):
            accumulator.add(values)
    report = Report.of(stream.chain)
    is_needed = is_swept or may_hide_events(sampler, report)
    last = batch.configuration(-1) if is_needed else Microstate(batch.edges[:0].copy())
    return [accumulator.saved() for accumulator in accumulators], (*report, *watch.agreement), last
