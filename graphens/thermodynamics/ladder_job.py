"""The work of one chain of `temper`: a ladder for each replica, its burn-in and its draws."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from graphens.analysis.chain_job import Plan, watch_of
from graphens.arguments import Array
from graphens.chains.replicas import as_replicas
from graphens.control import Control, Saved, Variables
from graphens.graph.batch import Batch, batch_size
from graphens.samplers.kinds.metropolis_sampler import MetropolisSampler
from graphens.samplers.kinds.sampler import Report
from graphens.samplers.phases.search import Phase, nearest, signature
from graphens.thermodynamics.ladder import Block, Ladder
from graphens.thermodynamics.terms import Terms

_MIN_BURN_IN, _MIN_BURN_IN_LIMIT = 32, 200  # rounds
# A block of rounds cannot pause, so it lasts about a tenth of a second: by its steps, or by the
# rounds of a ladder that Python swaps.
_STEPS_PER_BLOCK, _MOST_ROUNDS = 2**22, 256


def ladder_job(
    rungs: Sequence[MetropolisSampler],
    terms: Terms | None,
    plan: Plan,
    thin: int,
    contenders: Mapping[int, list[Phase]],
    seed: np.random.SeedSequence,
    index: int,
    control: Control,
) -> Saved:
    """For each rung with `contenders`, the result says which of those phases it was seen in."""
    items = max(x.size for x in rungs[0].starts) + rungs[0].law.space.n
    rungs = [rung.on_own_graph(seed, index) for rung in rungs]
    ladders = [Ladder(rungs, terms, seed, index, control, r) for r in range(rungs[0].law.replicas)]
    first = ladders[0]
    at = control.keep(
        "draws", Variables(burn_in=None, gaps=np.zeros((plan.draws, len(rungs) - 1, 2)))
    )
    at.visited = dict(getattr(at, "visited", dict.fromkeys(contenders, 0)))  # a bit for each
    at.gaps = at.gaps.copy()
    accumulators = [
        [
            control.keep(f"tally {k}.{i}", accumulator)
            for i, accumulator in enumerate(plan.accumulators(items))
        ]
        for k in range(len(rungs))
    ]
    watches = [watch_of(rung, control, f"replicas {k}") for k, rung in enumerate(rungs)]
    # The draws of a compiled ladder share one copy of the edges among all rungs.
    fitting = batch_size(items / len(rungs) if first.is_compiled else items)
    most = max(min(_STEPS_PER_BLOCK // (thin * len(rungs)), fitting, _MOST_ROUNDS), 1)
    if at.burn_in is None:
        _burn_in(ladders, plan, thin, most)
        at.burn_in, first.at.round_trips = first.at.rounds, 0
    while (done := first.at.rounds - at.burn_in) < plan.draws:
        control.progress = done / plan.draws
        blocks = _next_blocks(ladders, thin, min(most, plan.draws - done))
        at.gaps[done : done + len(blocks[0].gaps)] = blocks[0].gaps
        for k, (own, watch) in enumerate(zip(accumulators, watches)):
            draws = as_replicas([block.draws[k] for block in blocks])
            watch.add(draws)
            for accumulator, values in zip(own, _values(plan, draws, blocks, k)):
                accumulator.add(values)
            if k in contenders and at.visited[k] < 2 ** len(contenders[k]) - 1:
                for phase in np.unique(nearest(signature(rungs[k].law, draws), contenders[k])):
                    at.visited[k] |= 1 << int(phase)
    results = [
        ([accumulator.saved() for accumulator in own], (*Report.of(chain), *watch.agreement), None)
        for own, chain, watch in zip(accumulators, first.chains, watches)
    ]
    return {"rungs": results, "round_trips": first.at.round_trips, **at.saved()}


def _burn_in(ladders: Sequence[Ladder], plan: Plan, thin: int, most: int) -> None:
    """Unless it is given, it lasts for as many round trips as there are rungs."""
    at = ladders[0].at
    if plan.burn_in is None:
        least, limit = _MIN_BURN_IN, max(plan.draws, _MIN_BURN_IN_LIMIT)
    else:
        least = limit = math.ceil(plan.burn_in / thin)
    while at.rounds < least:
        _next_blocks(ladders, thin, min(most, least - at.rounds))
    trips = len(ladders[0].chains)
    while at.rounds < limit and at.round_trips < trips:
        _next_blocks(ladders, thin, min(most, limit - at.rounds), trips)


def _next_blocks(
    ladders: Sequence[Ladder], thin: int, rounds: int, trips_wanted: float = math.inf
) -> list[Block]:
    for ladder in ladders:
        ladder.begin_round(thin)
    first = ladders[0].run(thin, rounds, trips_wanted)
    return [first, *(ladder.run(thin, len(first.gaps)) for ladder in ladders[1:])]


def _values(plan: Plan, draws: Batch, blocks: Sequence[Block], rung: int) -> list[Array]:
    """The compiled ladder has evaluated the terms already."""
    known = [block.terms[:, rung] for block in blocks if block.terms is not None]
    if not known:
        return plan.values(draws)
    return [*replace(plan, terms=()).values(draws), *np.sum(known, axis=0).T]
