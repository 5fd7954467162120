"""What the base of a fit says of single pairs: their odds, and which of them it allows."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from graphens.arguments import Array
from graphens.engine.traits import is_users, traits_of
from graphens.ensembles.ensemble import Ensemble
from graphens.ensembles.independent import IndependentEdges
from graphens.fitting.changes import changes_of, from_scratch
from graphens.graph.batch import Batch
from graphens.graph.graph import Graph
from graphens.laws.law import Law
from graphens.space import Space
from graphens.weights.pairs import ClassTable
from graphens.weights.tilt import Tilt
from graphens.weights.weight import Weight

MAX_PAIRS = 10**7  # the most that are listed for a result


def factors_of(law: Law, *, pairwise: bool) -> list[Weight]:
    """Those of the user's weight that leave the edges independent, or the others."""
    factors = law.weight.as_factors() if law.weight else ()
    return [x for x in factors if (traits_of(x).depends_on == "pairs") == pairwise]


def has_independent_edges(law: Law) -> bool:
    is_free = law.own_factors and law.max_edges is None and not law.space.multi
    return bool(is_free and not factors_of(law, pairwise=False))


def log_odds(base: Ensemble, pairs: Array) -> Array:
    """Of an edge on each pair, from the base's chemical potential and its factors of pairs."""
    (u, v), law = pairs.T, base.law
    if isinstance(base, IndependentEdges):
        probabilities = base.probability(u, v)
        with np.errstate(divide="ignore"):
            logs = np.log(probabilities) - np.log1p(-probabilities)
    else:
        halved = law.space.loops and not law.space.directed and law.space.labeling == "stub"
        logs = -(law.mu or 0.0) - np.log(2) * halved * (u == v)
    return logs + weight_changes(factors_of(law, pairwise=True), law.template, law.space, pairs)


def weight_changes(factors: Iterable[Weight], graph: Graph, space: Space, pairs: Array) -> Array:
    """By how much an edge on each pair raises the log of these factors."""
    logs = np.zeros(len(pairs))
    for factor in factors:
        if isinstance(factor, Tilt) and not is_users(factor):
            logs += factor.theta * changes_of([factor.statistic], graph, space, pairs)[:, 0]
        elif traits_of(factor).depends_on == "pairs":
            logs += factor.batch_log_weights(Batch(graph, pairs, np.arange(len(pairs) + 1)))
        else:
            logs += from_scratch(factor.batch_log_weights, graph, pairs)
    return logs


def class_table(factor: Weight, law: Law) -> ClassTable | None:
    """As which a chain runs `Blocks`, and `Pairs` of a matrix."""
    own = None if is_users(factor) else factor.for_chain(replace(law.setting, nodes=law.template))
    return own if isinstance(own, ClassTable) else None


def candidates(law: Law, most: int) -> tuple[Array, float]:
    """Pairs that include all which the base allows, and 1; or else a uniform sample, and its share.

    So many small blocks are listed whole, however many pairs lie between them.
    """
    space = law.space
    for factor in factors_of(law, pairwise=True):
        table = class_table(factor, law)
        if (
            table
            and (pairs := _allowed_by(table, space, min(most, space.n_pairs // 2))) is not None
        ):
            return pairs, 1.0
    if space.n_pairs <= most:
        return space.pairs(np.arange(space.n_pairs)), 1.0
    ranks = np.sort(np.random.default_rng(0).integers(space.n_pairs, size=most))
    return space.pairs(ranks), most / space.n_pairs


def _allowed_by(table: ClassTable, space: Space, most: int) -> Array | None:
    """None if there are too many."""
    rows, columns = table.row_of[: space.n_sources], table.column_of[space.first_target :]
    heights, widths = (
        np.bincount(x, minlength=k) for x, k in zip((rows, columns), table.logs.shape)
    )
    r, s = np.nonzero(table.logs > -np.inf)
    sizes = heights[r] * widths[s]
    if sizes.sum() > most * (1 if space.oriented else 2):
        return None
    cell = np.repeat(np.arange(len(sizes)), sizes)
    i, j = np.divmod(np.arange(len(cell)) - (np.cumsum(sizes) - sizes)[cell], widths[s][cell])
    u = np.argsort(rows, kind="stable")[(np.cumsum(heights) - heights)[r][cell] + i]
    v = np.argsort(columns, kind="stable")[(np.cumsum(widths) - widths)[s][cell] + j]
    pairs = np.column_stack([u, v + space.first_target]).astype(np.int32)
    u, v = pairs.T
    return pairs[(space.oriented | (u <= v)) & (space.loops | (u != v))]


def free_pairs(base: Ensemble) -> int:
    """The pairs that the base neither forbids nor forces; in a very large graph, from a sample."""
    law = base.law
    if not (law.pairs or (law.weight and law.forbids)):
        return law.space.n_pairs - len(law.pinned)
    pairs, share = candidates(law, MAX_PAIRS)
    return round(np.count_nonzero(log_odds(base, pairs) > -np.inf) / share) - len(law.pinned)
