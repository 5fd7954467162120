"""Finding a small part of a graph that never moves while the rest moves many times.

Many such parts are forced, or nearly so. One is reported only if it has another arrangement that
fits draw after draw, with so much weight that a chain in equilibrium would have shown it.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from graphens.arguments import Array
from graphens.chains.markov import MarkovChain
from graphens.construct.assembly import pairs_of
from graphens.control import Control
from graphens.edge_values.law import end_slots, slot_sums
from graphens.edge_values.shuffling import Shuffling
from graphens.graph.graph import Graph, pair_keys
from graphens.graph.labeling import edge_marks
from graphens.laws.law import Law
from graphens.laws.membership import pinned_first
from graphens.laws.words import kept_by_moves
from graphens.rng.seeds import PILOT_SEED
from graphens.samplers.kinds.edge_values import ValueSampler
from graphens.samplers.kinds.metropolis_sampler import MetropolisSampler
from graphens.samplers.kinds.sampler import CHOSEN, ChainSampler
from graphens.samplers.planning.chain_plan import planned
from graphens.samplers.running.trials import trial_seed

# Looks that are skipped; that a free edge survives with the probability e^-24, as each is two
# correlation times; and the most that gather evidence.
_WARM_UP, _LOOKS, _MAX_LOOKS = 2, 12, 300
_MAX_SWEEPS_PER_LOOK = 1000  # bounds the cost where the user has asked for a very wide spacing
_EVIDENCE = 20.0  # minus the log of the probability that a part stays put by luck
# Limits on the cost of examining a frozen part: its edges, its cycles, and their stuck edges.
_MAX_EDGES, _MAX_CYCLES, _LONGEST = 256, 20_000, 4


def frozen_part(sampler: ChainSampler, spacing: int, control: Control) -> str | None:
    """A diagnostic, if some part does not move in several times so many steps."""
    if isinstance(sampler, ValueSampler):
        law = sampler.law
        if not (isinstance(law, Shuffling) and law.tolerance and not law.rewire):
            return None
        return frozen_weights(law, *_watched(sampler, spacing), control)
    if not (isinstance(sampler, MetropolisSampler) and sampler.may_freeze):
        return None
    if {m.name for m in sampler.maps} - {"permutation"} or sampler.start == CHOSEN:
        return None
    if sampler.law.bare:  # what holds edges is the base's zeros and pins
        return frozen_part(planned(sampler.law.bare), spacing, control)
    return frozen_edges(sampler.law, *_watched(sampler, spacing), control)


def _watched(sampler: ChainSampler, spacing: int) -> tuple[MarkovChain, int]:
    chain = sampler.chain(trial_seed(99))
    return chain, min(max(spacing, chain.sweep), _MAX_SWEEPS_PER_LOOK * chain.sweep)


def _looks(chain: MarkovChain, spacing: int, control: Control) -> Iterator[Graph]:
    while True:
        chain.advance(spacing, control.heed_stop)
        yield chain.record(1, 1)[0]


def _is_stuck(looks: Iterator[Graph], log_odds: Callable[[Graph], float | None]) -> bool:
    """`log_odds` is that of the other arrangement, or None once the part has moved."""
    evidence = 0.0
    for count, graph in enumerate(islice(looks, _MAX_LOOKS), 1):
        if (log := log_odds(graph)) is None:
            return False
        evidence += min(float(np.logaddexp(0, log)), 1)
        if evidence > _EVIDENCE or (count >= 20 and evidence < count * _EVIDENCE / _MAX_LOOKS):
            break
    return evidence > _EVIDENCE


def _named(graph: Graph, edges: Array) -> str:
    names, link = graph.names or range(graph.n), "→" if graph.directed else "-"
    shown = ", ".join(f"{names[u]}{link}{names[v]}" for u, v in edges[:6].tolist())
    return f"{shown}, ..." if len(edges) > 6 else shown


def _message(what: str) -> str:
    return (
        f"part of the graph is frozen: {what} never moved, although another arrangement has a "
        "similar weight. So the chain may not reach every graph, and averages that depend on that "
        "part are wrong. Pin it, test it apart from the rest, or relax the constraint that holds it"
    )


def frozen_edges(law: Law, chain: MarkovChain, spacing: int, control: Control) -> str | None:
    """Edges that never move are examined in a law of their own, with all others pinned."""
    looks, directed = _looks(chain, spacing, control), law.space.directed
    stuck = next(islice(looks, _WARM_UP, None)).edges[law.setting.pinned :]
    seen = stuck[:0]
    marks = edge_marks if law.space.multi else pair_keys
    for graph in islice(looks, _LOOKS):
        now, old = np.sort(marks(graph.edges, directed)), marks(stuck, directed)
        order, is_kept = np.argsort(old), np.zeros(len(old), bool)  # np.isin is ten times as slow
        is_kept[order] = now.take(now.searchsorted(old[order]), mode="clip") == old[order]
        stuck = stuck[is_kept]
        if not len(stuck):
            return None
        is_held = np.bincount(stuck.ravel(), minlength=graph.n) > 0
        seen = np.concatenate([seen, graph.edges])
        seen = seen.compress(is_held[seen[:, 0]] & is_held[seen[:, 1]], axis=0)
    moving = graph.m - law.setting.pinned - len(stuck)
    if law.setting.degrees and not law.space.multi:
        stuck = _with_room(law, stuck, pairs_of(np.unique(pair_keys(seen, directed))))
    if not 0 < len(stuck) <= moving or (len(stuck) > _MAX_EDGES and not law.forbids):
        return None
    if len(stuck) > _MAX_EDGES:
        return (
            f"{len(stuck)} edges, such as {_named(graph, stuck)}, never moved while others did. "
            "They are too many to examine, so unless the constraints force them, the chain may "
            "not reach every graph. Compare with a run from another start"
        )
    edges = pinned_first(graph, stuck)
    assert edges is not None
    rest = edges[len(stuck) :]
    part = replace(law, setting=replace(law.setting, pinned=len(rest)), pinned=rest)
    part = replace(
        part, origin=np.concatenate([rest, stuck]), moves=law.moves if kept_by_moves(law) else None
    )
    for other in _arrangements(planned(part), len(rest), stuck, control):
        old = stuck[~np.isin(marks(stuck, directed), marks(other, directed))]
        new = other[~np.isin(marks(other, directed), marks(stuck, directed))]

        def log_odds(graph: Graph, old: Array = old, new: Array = new) -> float | None:
            if (edges := pinned_first(graph, old)) is None:
                return None
            return law.log_weight(np.concatenate([new, edges[len(old) :]])) - law.log_weight(edges)

        if len(old) and _is_stuck(looks, log_odds):
            return _message(f"the edges {_named(graph, old)}")
    return None


def _with_room(law: Law, stuck: Array, seen: Array) -> Array:
    """Those whose two ends could each go to another of them, on a pair that was never taken."""
    space = law.space
    seen = seen if space.oriented else np.vstack([seen, seen[seen[:, 0] != seen[:, 1], ::-1]])
    while len(stuck):
        ends = stuck.T if space.oriented else [stuck.ravel()] * 2
        sources, targets = (np.bincount(side, minlength=space.n) > 0 for side in ends)
        taken = seen[sources[seen[:, 0]] & targets[seen[:, 1]]]
        own = sources & targets & (not space.loops)
        is_free = [
            np.bincount(taken[:, k], minlength=space.n) + own < others.sum()
            for k, others in enumerate((targets, sources))
        ]
        kept = is_free[0][stuck[:, 0]] & is_free[1][stuck[:, 1]]
        if kept.all():
            break
        stuck = stuck[kept]
    return stuck


def _arrangements(sampler: Any, pinned: int, stuck: Array, control: Control) -> Iterator[Array]:
    """A few others that a chain finds when all its moves go to the frozen edges."""
    directed, chain = sampler.law.space.directed, sampler.chain(PILOT_SEED)
    steps = min(max(8 * len(stuck) ** 3, 2**11), 2**16)
    known = {np.sort(pair_keys(stuck, directed)).tobytes()}
    for look in range(64):
        chain.advance(steps, control.heed_stop)
        edges = (sampler.starts[look].edges if look < len(sampler.starts) else chain.edges)[pinned:]
        if (mark := np.sort(pair_keys(edges, directed)).tobytes()) not in known and len(known) < 5:
            known.add(mark)
            yield edges


def frozen_weights(
    law: Shuffling, chain: MarkovChain, spacing: int, control: Control
) -> str | None:
    """On fixed edges, under a tolerance. Weights that cannot move singly may turn round a cycle."""
    assert law.tolerance
    looks, slots, size = _looks(chain, spacing, control), end_slots(law.graph), 2 * law.graph.n
    weights = first = law.weights
    is_stuck, likely = abs(first - np.median(first)) > 2 * law.tolerance, []
    for count in (1, 3, _LOOKS - 4):  # most graphs have no such cycle, and need few looks
        for graph in islice(looks, count):
            weights = graph.edge_data[law.key]
            is_stuck &= weights == first
        cycles, is_all = _cycles(slots, is_stuck)
        likely = [c for c in cycles if _alternates(weights[c], law.tolerance)]
        if is_all and not likely:
            return None

    def log_odds(cycle: list[int], graph: Graph) -> float | None:
        weights = graph.edge_data[law.key]
        if (weights[cycle[::2]] != first[cycle[::2]]).any():
            return None
        shifts = np.roll(weights[cycle], 1) - weights[cycle]
        gains, excess = (
            slot_sums(slots[cycle], shifts, size),
            slot_sums(slots, weights - law.weights, size),
        )
        return -float(gains @ (2 * excess + gains)) / 2 / (law.tolerance or 1) ** 2

    for cycle in likely[:4]:
        if _is_stuck(looks, lambda graph, cycle=cycle: log_odds(cycle, graph)):  # type: ignore[misc]
            return _message(f"the weights of {_named(graph, law.graph.edges[cycle[::2]])}")
    return None


def _alternates(weights: Array, tolerance: float) -> bool:
    """Between two values of one sign, so that a turn by one edge would keep the strengths."""
    return bool(
        abs(weights[0] - weights[1]) > 2 * tolerance
        and abs(weights - np.roll(weights, 2)).max() < 3 * tolerance
        and np.ptp(np.sign(weights + 1e-300)) == 0
    )


def _cycles(slots: Array, is_stuck: Array) -> tuple[list[list[int]], bool]:
    """Short ones, as rows, whose every second edge is stuck; and whether these are all."""
    is_near = np.isin(slots, slots[is_stuck]).all(axis=1)
    around: dict[int, list[tuple[int, int]]] = {}
    for row, (u, v) in zip(np.flatnonzero(is_near).tolist(), slots[is_near].tolist()):
        around.setdefault(u, []).append((row, v))
        around.setdefault(v, []).append((row, u))
    paths = [([row], slots[row].tolist()) for row in np.flatnonzero(is_stuck).tolist()]
    found, most = [], _MAX_CYCLES + len(paths)
    for rows, nodes in islice(paths, most):  # it grows, the short ones first
        for row, node in around[nodes[-1]]:
            if row in rows or (len(rows) % 2 == 0 and not (is_stuck[row] and row > rows[0])):
                continue
            if len(rows) % 2 and node == nodes[0] and len(rows) > 1:
                found.append([*rows, row])
            elif node not in nodes and len(rows) < 2 * _LONGEST - 1:
                paths.append(([*rows, row], [*nodes, node]))
    return found, len(paths) <= most
