"""Counting simple graphs with given degrees by sequential importance sampling.

Each node in turn picks all of its partners, and a finished graph counts as one over the
probability of its picks. For small dense graphs this is far quicker than a path of chains.
Larger graphs match their stubs one by one instead, which costs only O(m) and suits sparse ones.
"""

import math
from functools import partial

import numpy as np

from graphens.arguments import Array
from graphens.compiler.intrinsics import at
from graphens.compiler.jit import kernel, rare
from graphens.compiler.reference import reference
from graphens.control import Control, Variables
from graphens.engine.setting import Setting
from graphens.jobs.workers import Runner
from graphens.laws.closed_forms import log_matchings
from graphens.rng.generator import Rng, new_rng, uniform
from graphens.rng.seeds import child

_MAX_WORK = 10**5  # nodes times edges, which is the cost of a draw by whole sets of partners
# The most and the least draws that judge the variance; the jobs; and the draws between pauses.
_PILOT_DRAWS, _LEAST_DRAWS, _JOBS, _DRAWS_AT_ONCE = 4000, 200, 8, 500
# On large graphs, the edges drawn between pauses and in the pilot, which bound their times.
_EDGES_AT_ONCE, _PILOT_EDGES = 5 * 10**6, 5 * 10**7
# Beyond this relative variance, rare heavy draws could be missing from the error.
_MAX_VARIANCE = 8.0


@rare
def _pick(rng: Rng, odds: Array, wanted: int, sums: Array, free: Array) -> float:
    """Take `wanted` nodes, a set as often as the product of its odds. Returns -ln p."""
    n = len(odds)
    for v in range(n, -1, -1):  # sums[v, k] is over all sets of k nodes from v on
        sums[v, 0] = 1
        for k in range(1, wanted + 1):
            sums[v, k] = sums[v + 1, k] + odds[v] * sums[v + 1, k - 1] if v < n else 0
    if wanted < 0 or sums[0, wanted] == 0:
        return -math.inf
    log = math.log(sums[0, wanted])
    for v in range(n):
        if wanted and uniform(rng) * sums[v, wanted] < odds[v] * sums[v + 1, wanted - 1]:
            log, wanted = log - math.log(odds[v]), wanted - 1
            free[v] -= 1
    return log


@kernel
def _draw(
    giving: Array, taking: Array, order: Array, directed: bool, rng: Rng, logs: Array
) -> None:
    """Without `giving`, the graph is undirected, and each node gives the ends that it has left."""
    n = len(taking)
    odds, free, sums = np.zeros(n), np.zeros(n, np.int64), np.zeros((n + 1, n + 1))
    to_come = np.zeros(n, np.int64)  # 1 for a node whose own turn is still ahead
    for i in range(len(logs)):
        for v in range(n):
            free[v], to_come[v] = taking[v], 0
        for u in order:
            to_come[u] = directed or len(giving) == 0
        for turn, u in enumerate(order):
            to_come[u] = 0
            wanted = giving[u] if len(giving) else free[u]
            free[u] *= len(giving) > 0
            for v in range(n):
                turns_left = len(order) - turn - to_come[v]  # turns at which v can still be picked
                forced = v != u and 0 < free[v] >= turns_left
                odds[v] = 0 if v == u or forced else free[v] / max(turns_left - free[v], 1)
                free[v], wanted = free[v] - forced, wanted - forced
            logs[i] += _pick(rng, odds, wanted, sums, free)
        for v in range(n):
            logs[i] = -math.inf if free[v] else logs[i]


@rare
def _match(
    giving: Array, order: Array, directed: bool, pool: Array, free: Array, met: Array, rng: Rng
) -> float:
    """The log of the product, over the stubs, of the share of the free ones that each may take.

    `pool` has the stubs that can be taken, and `free` counts them by node.
    """
    size = left = len(pool)  # it keeps those of nodes that have had their turn until they are drawn
    log, product = 0.0, 1.0
    for u in order:
        wanted = giving[at(u)] if len(giving) else free[at(u)]
        barred, own = free[at(u)] * directed, wanted * (len(giving) == 0)
        free[at(u)], left, met[at(u)] = free[at(u)] - own, left - own, u
        for _ in range(wanted):
            if left == barred:
                return -math.inf
            own = max(own - 1, 0)
            product *= (left - barred) / (left + own)
            if product < 1e-200:
                log, product = log + math.log(product), 1.0
            while True:
                place = at(rng.below(size))
                v = at(pool[place])
                if free[v] == 0 or met[v] != u:
                    size -= 1
                    pool[place] = pool[at(size)]
                    if free[v]:
                        break
            free[v] -= 1
            met[v], left, barred = u, left - 1, barred + free[v]
    return log + math.log(product)


@kernel
def _draw_matchings(
    giving: Array, taking: Array, order: Array, directed: bool, rng: Rng, logs: Array
) -> None:
    """As `_draw`, but the mean is the probability that a matching is simple."""
    n = len(taking)
    pool, free, met = np.zeros(taking.sum(), np.int32), np.zeros(n, np.int32), np.zeros(n, np.int32)
    for i in range(len(logs)):
        place = 0
        for v in range(n):
            free[v], met[v] = taking[v], -1
            for _ in range(taking[v]):
                pool[place], place = v, place + 1
        logs[i] = _match(giving, order, directed, pool, free, met, reference(rng))


def _is_small(setting: Setting) -> bool:
    return setting.space.n * max(setting.max_edges, setting.space.n) <= _MAX_WORK


def _log_sums(
    setting: Setting, draws: int, seed: np.random.SeedSequence, control: Control
) -> Array:
    """Of the draws' counts, and of their squares."""
    space, degrees, nodes = setting.space, setting.degrees, np.arange(setting.space.n)
    assert degrees
    giving = degrees.outgoing * (nodes < space.n_sources)
    taking = degrees.incoming * (nodes >= space.first_target)
    order = np.argsort(-giving, kind="stable")[: np.count_nonzero(giving)]
    draw = _draw if _is_small(setting) else _draw_matchings
    at_once = min(_DRAWS_AT_ONCE, _EDGES_AT_ONCE // max(setting.max_edges, space.n) + 1)
    kept = control.keep("sums", Variables(done=0, sums=np.full(2, -np.inf)))
    while kept.done < draws:
        logs, rng = np.zeros(min(at_once, draws - kept.done)), new_rng(child(seed, kept.done))
        draw(giving if space.oriented else giving[:0], taking, order, space.directed, rng, logs)
        kept.sums = np.logaddexp(kept.sums, np.logaddexp.reduce([logs, 2 * logs], axis=1))
        kept.done += len(logs)
        control.progress = kept.done / draws
        control.poll()
    return kept.sums


def log_count(
    setting: Setting, error: float, budget: int, runner: Runner
) -> tuple[float, float] | None:
    """The log of the number of graphs and its error; None where this method is unsafe."""
    space, size = setting.space, max(setting.max_edges, setting.space.n)
    if not setting.degrees or space.loops or space.multi:
        return None
    # What a draw costs, in moves of a chain; and the log of what the draws are a share of.
    cost, whole = space.n * size / 20, 0.0
    if not _is_small(setting):
        cost, whole = size, log_matchings(space, setting.degrees)
    least = min(max(_PILOT_EDGES // size, _LEAST_DRAWS), _PILOT_DRAWS) // _JOBS * _JOBS

    def run(stream: int, draws: int) -> tuple[float, float]:
        seed = child(runner.seed, stream)
        jobs = {
            f"count {stream}.{i}": partial(_log_sums, setting, draws // _JOBS, child(seed, i))
            for i in range(_JOBS)
        }
        first, second = np.logaddexp.reduce(runner.run(jobs)) - math.log(draws)
        return float(first), math.expm1(second - 2 * first) if math.isfinite(first) else math.inf

    # Few draws can show only a small variance: theirs is never above their number.
    limit = _MAX_VARIANCE * least / _PILOT_DRAWS
    if not (variance := run(0, least)[1]) < limit:
        return None
    draws = int(max(min(2 * variance / error**2, budget / cost), least)) // _JOBS * _JOBS
    log, variance = run(1, draws)
    if not variance < 2 * _MAX_VARIANCE:
        return None
    return whole + log, math.sqrt(max(variance, 1e-20) / draws)
