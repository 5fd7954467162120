"""One set of replicas on a ladder of ensembles, which trade their graphs."""

from collections.abc import Mapping, Sequence

import numpy as np

from graphens.analysis.chain_job import Plan
from graphens.arguments import Array
from graphens.control import Control, Saved, Variables
from graphens.graph.batch import Batch
from graphens.rng.seeds import KeptGenerator, child
from graphens.samplers.kinds.metropolis_sampler import MetropolisSampler
from graphens.samplers.kinds.sampler import Report
from graphens.samplers.phases.search import Phase, nearest, signature
from graphens.weights.weight import log_weights

_MIN_BURN_IN, _MIN_BURN_IN_LIMIT = 32, 200  # rounds


class Ladder:
    """Even and odd pairs swap in turns, so that graphs drift along the ladder, not diffuse."""

    def __init__(
        self,
        rungs: Sequence[MetropolisSampler],
        seed: np.random.SeedSequence,
        index: int,
        control: Control,
    ) -> None:
        rungs = [rung.on_own_graph(seed, index) for rung in rungs]
        self._laws, self._control = [rung.law for rung in rungs], control
        self.chains = [
            control.keep(f"rung {k}", rung.chain(child(seed, k + 1), index))
            for k, rung in enumerate(rungs)
        ]
        self._rng = control.keep("swaps", KeptGenerator(child(seed, 0))).rng
        # `stages` is 1 for a graph that has been at the bottom, and 2 once at the top since.
        counts = Variables(rounds=0, round_trips=0, stages=np.zeros(len(rungs), int))
        self.at = control.keep("ladder", counts)

    def advance(self, thin: int) -> tuple[Batch, Array]:
        """One round. Returns the graphs before the swaps, and their gaps.

        Those are (pairs, 2): ln W of the upper rung minus the lower, on each one's graph.
        """
        at = self.at
        for chain in self.chains:
            chain.advance_to((at.rounds + 1) * thin, self._control.poll)
        batch = Batch.of_states(
            self._laws[0].template, *(chain.configuration for chain in self.chains)
        )
        logs = np.array([log_weights(law.factors, batch) for law in self._laws])
        own, stages = logs.diagonal(), at.stages.copy()
        gaps = np.column_stack([logs.diagonal(-1) - own[:-1], own[1:] - logs.diagonal(1)])
        for k in range(at.rounds % 2, len(gaps), 2):
            if self._rng.random() < swap_chances(gaps[k]):
                self.chains[k].trade_with(self.chains[k + 1])
                stages[[k, k + 1]] = stages[[k + 1, k]]
        at.rounds, at.round_trips = at.rounds + 1, at.round_trips + int(stages[0] == 2)
        stages[0], stages[-1] = 1, 2 * (stages[-1] > 0)
        at.stages = stages
        return batch, gaps


def swap_chances(gaps: Array) -> Array:
    return np.exp(np.minimum(gaps[..., 0] - gaps[..., 1], 0))


def ladder_job(
    rungs: Sequence[MetropolisSampler],
    plan: Plan,
    thin: int,
    contenders: Mapping[int, list[Phase]],
    seed: np.random.SeedSequence,
    index: int,
    control: Control,
) -> Saved:
    """Unless told, the burn-in lasts for as many round trips as there are graphs.

    For each rung with `contenders`, the result says which of those phases it was seen in.
    """
    ladder = Ladder(rungs, seed, index, control)
    at = control.keep(
        "draws", Variables(burn_in=None, gaps=np.zeros((plan.draws, len(rungs) - 1, 2)))
    )
    at.visited = dict(getattr(at, "visited", dict.fromkeys(contenders, 0)))  # a bit for each
    at.gaps, items = at.gaps.copy(), max(x.size for x in rungs[0].starts) + rungs[0].law.space.n
    tallies = [
        [control.keep(f"tally {k}.{i}", tally) for i, tally in enumerate(plan.tallies(items))]
        for k in range(len(rungs))
    ]
    while at.burn_in is None:
        rounds, is_short = ladder.at.rounds, ladder.at.round_trips < len(rungs)
        least = max(plan.draws, _MIN_BURN_IN_LIMIT) if is_short else _MIN_BURN_IN
        if rounds < (least if plan.burn_in is None else plan.burn_in / thin):
            ladder.advance(thin)
        else:
            at.burn_in, ladder.at.round_trips = rounds, 0
    for draw in range(ladder.at.rounds - at.burn_in, plan.draws):
        control.progress = draw / plan.draws
        batch, at.gaps[draw] = ladder.advance(thin)
        for k, known in contenders.items():
            if at.visited[k] < 2 ** len(known) - 1:
                own_graph = signature(rungs[k].law, batch.between(k, k + 1))
                at.visited[k] |= 1 << int(nearest(own_graph, known)[0])
        for i, values in enumerate(plan.values(batch)):
            for k, own in enumerate(tallies):
                own[i].add(values[k : k + 1])
    results = [
        ([tally.saved() for tally in own], Report.of(chain), None)
        for own, chain in zip(tallies, ladder.chains)
    ]
    return {"rungs": results, "round_trips": ladder.at.round_trips, **at.saved()}
