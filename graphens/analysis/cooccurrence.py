"""Which pairs on one side of a bipartite graph share more neighbours than a null model explains."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import reduce
from typing import Any, cast

import numpy as np

from graphens.analysis import corrections
from graphens.analysis.comparison import described, graph_in_words, null_for
from graphens.analysis.fairness import notice_unfair_pairs
from graphens.analysis.measurement import sampled
from graphens.analysis.run import Run
from graphens.analysis.shared_counts import (
    AT_LEAST,
    AT_MOST,
    SUM,
    PairAccumulator,
    PairPlan,
    Pairs,
    deviances,
)
from graphens.analysis.shared_tails import Tails, exact_tails
from graphens.arguments import Array, flag, one_of, real_number, require_memory, whole_number
from graphens.formatting import Rows, p_value, rounded
from graphens.graph.graph import Graph
from graphens.graph.node_order import renumbering
from graphens.graph.unobserved import as_observed
from graphens.hints import GraphLike
from graphens.io.archive import digest
from graphens.io.source import Path
from graphens.jobs.workers import Runner
from graphens.observables.tetrads import squares
from graphens.results.adjusted import corrected
from graphens.results.provenance import Result, cited
from graphens.results.saving import Savable
from graphens.rng.seeds import Seed
from graphens.samplers.model import Model, provenance_of

_CHAINS, _SHOWN, _BYTES_PER_PAIR = 4, 15, 200
_WATCHED = "the sum of the squared counts"


@dataclass(frozen=True, eq=False, repr=False)
class Cooccurrence(Result, Savable):
    """The shared neighbours of pairs of nodes, beside their null distribution.

    It prints the pairs of the least `p_greater`; `to_pandas` has them all.

    Attributes
    ----------
    pairs : ndarray
        A row (u, v) with u < v for each pair, by their places within their side.
    observed, mean : ndarray
        The number of neighbours that each pair shares in the data, and on average in the null.
    p_greater, p_less : ndarray
        The null's probability of at least, and of at most, so many; from draws, as in `NullTest`.
    nodes : Graph
        The side alone, with its names and node data.
    run : Run or None
        How the graphs were drawn; None if the tails are exact.
    graph : str
        What was tested, in words.

    See Also
    --------
    cooccurrence

    Examples
    --------
    >>> import graphens as ge
    >>> table = ge.Graph.from_biadjacency([[1, 1, 0, 0], [1, 1, 0, 0], [0, 0, 1, 1]])
    >>> found = ge.cooccurrence(table, ge.Microcanonical.like(table, keep="rows"))
    >>> found.backbone(0.2, method=None).edges.tolist()
    [[0, 1]]
    """

    pairs: Array
    observed: Array
    mean: Array
    p_greater: Array
    p_less: Array
    nodes: Graph
    run: Run | None
    graph: str
    _by_maximum: Array | None = None
    # The last method asked for, its tail, and the level of the backbone.
    _correction: list[Any] = field(default_factory=list)
    _by_minimum: Array | None = None  # for the lower tail, as `_by_maximum` is for the upper

    @property
    def _tests(self) -> int:
        return self.nodes.n * (self.nodes.n - 1) // 2

    def adjusted(self, method: str = "fdr", tail: str = "greater") -> Array:
        """The p-values, corrected for the number of all pairs on the side.

        If the draws are too few for any pair to pass at 0.05, a notice says how many it takes.

        Parameters
        ----------
        method : {"fdr", "holm", "max"}, default "fdr"
            "fdr" bounds the expected share of false pairs among those that pass, and the others the
            probability of any. "max" sets each pair against the most extreme pair of each draw, so
            it needs draws, but few. Its measure is the Poisson deviance s ln(s/e) - s + e of s
            shared neighbours from e = a b Σ q(q - 1) / m², for the pair's degrees a and b and the
            degrees q of the other side.
        tail : {"greater", "less", "both"}, default "greater"
            Whether to find pairs that share too many neighbours, too few, or either. The last two
            need ``all_pairs=True``.

        Returns
        -------
        ndarray
            One for each of `pairs`.

        See Also
        --------
        NullTest.adjusted

        References
        ----------
        {fdr, holm, step_down}
        """
        p = self._adjusted(method, tail, corrections.LEVEL)
        self._correction[:] = method, tail
        return p

    def later_sentences(self) -> list[str]:
        found = [corrections.correction_sentence(self._correction, self._tests, "pairs")]
        for alpha in self._correction[2:]:
            kind = {"less": "lower-tail ", "both": "two-sided "}.get(self._correction[1], "")
            found.append(f"The backbone joins the pairs whose {kind}p-value is at most {alpha:g}.")
        return list(filter(None, found))

    def _in_tail(self, tail: str) -> Array:
        if one_of(tail, "tail", corrections.TAILS) != "greater" and len(self.pairs) < self._tests:
            raise ValueError(
                "the lower tail concerns the pairs that share no neighbour too, and these were not "
                "listed; call cooccurrence with all_pairs=True"
            )
        return corrections.in_tail(self.p_greater, self.p_less, tail)

    def _by_extremes(self, tail: str) -> Array:
        if self._by_maximum is None:
            raise ValueError('these tails are exact, so there are no draws for "max"; use "holm"')
        greater = np.maximum(self._by_maximum, self.p_greater)
        if tail == "greater":
            return greater
        if self._by_minimum is None:
            raise ValueError('an earlier release kept too little for this tail; use "holm"')
        return corrections.in_tail(greater, np.maximum(self._by_minimum, self.p_less), tail)

    def _adjusted(self, method: str, tail: str, alpha: float) -> Array:
        single = self._in_tail(tail)
        if one_of(method, "method", corrections.METHODS) == "max":
            p = self._by_extremes(tail)
        else:
            p = corrected(single, method, self._tests)
        if self.run and not (p <= alpha).any():
            draws = self.run.chains * self.run.draws
            counts = (2 if tail == "both" else 1) / (1 + draws), draws, self._tests
            corrections.notice_too_few_draws(single, *counts, method, alpha)
        return p

    def backbone(
        self, alpha: float = 0.05, method: str | None = "fdr", tail: str = "greater"
    ) -> Graph:
        """The validated projection: the side's nodes, joined where they share too many neighbours.

        Parameters
        ----------
        alpha : float, default 0.05
            The largest corrected p-value that makes an edge.
        method : {"fdr", "holm", "max"} or None, default "fdr"
            As in `adjusted`. None makes no correction.
        tail : {"greater", "less", "both"}, default "greater"
            With "less" it joins the pairs that share too few. With "both" it joins either kind,
            and the column "sign" tells them apart.

        Returns
        -------
        Graph
            Its `edge_data` are "shared", the null's "mean", and the corrected "p_value".
        """
        alpha = real_number(alpha, "alpha", minimum=0, maximum=1)
        p = self._in_tail(tail) if method is None else self._adjusted(method, tail, alpha)
        self._correction[:] = method, tail, alpha
        kept, nodes = (p <= alpha) & ((self.observed > 0) | (tail != "greater")), self.nodes
        data = {"shared": self.observed[kept], "mean": self.mean[kept], "p_value": p[kept]}
        if tail == "both":
            data["sign"] = np.where(self.p_greater <= self.p_less, 1, -1)[kept]
        return Graph(
            nodes.n, self.pairs[kept], names=nodes.names, node_data=nodes.node_data, edge_data=data
        )

    def table_columns(self) -> dict[str, Array]:
        names = np.fromiter(self.nodes.names, object) if self.nodes.names else None
        first, second = (self.pairs if names is None else names[self.pairs]).T
        numbers = {x: getattr(self, x) for x in ("observed", "mean", "p_greater", "p_less")}
        return {"first": first, "second": second, **numbers}

    def table_rows(self) -> Rows:
        names = self.nodes.names or range(self.nodes.n)
        rows: list[tuple[str, ...]] = [
            ("first", "second", "observed", "null mean", "p(>=)", "p(<=)")
        ]
        for i in np.lexsort((self.mean - self.observed, self.p_greater))[:_SHOWN]:
            numbers = rounded(self.mean[i], 3), p_value(self.p_greater[i]), p_value(self.p_less[i])
            rows.append((*(str(names[u]) for u in self.pairs[i]), str(self.observed[i]), *numbers))
        return rows + ([("...",)] if len(self.pairs) > _SHOWN else [])

    def table_caption(self) -> str:
        assert self.provenance
        null = self.run.table_caption() if self.run else "exact tails, without draws"
        return (
            f"{self._tests} pairs; the p-values are not corrected\ngraph: {self.graph}\n"
            f"model: {self.provenance.law}\nnull: {null}"
        )


def cooccurrence(
    graph: GraphLike,
    ensemble: Model | type[Model] | None = None,
    *,
    side: int = 0,
    draws: int = 1000,
    all_pairs: bool = True,
    seed: Seed = None,
    workers: int | None = None,
    executor: Executor | None = None,
    checkpoint: Path | None = None,
    progress: bool | None = None,
) -> Cooccurrence:
    r"""Test how many neighbours each pair of nodes on one side of a bipartite graph shares.

    Parameters
    ----------
    graph : GraphLike
        It must be bipartite. Repeated edges count once.
    ensemble : model or class, optional
        The null, as in `null_test`. By default the degrees of both sides are fixed.
    side : {0, 1}, default 0
        Whose pairs to test: the rows', or the columns'.
    draws : int, default 1000
        In all, shared among four chains.
    all_pairs : bool, default True
        If False, only pairs that share a neighbour are listed, which saves memory on a large side.
        The corrections and the backbone of the upper tail stay the same.
    {seed, workers, executor, checkpoint, progress}

    Returns
    -------
    Cooccurrence
        The counts and p-values of the pairs, and the backbone that they give.

    See Also
    --------
    null_test, Microcanonical.like

    Notes
    -----
    With the table A of 0 and 1, the counts are

    .. math::

        S = A A^\mathsf{T}.

    Under a null with independent edges (`MaxEntSBM`, `ChungLu`, `SBM`, `GrandCanonical`, `Gnp`), or
    with one fixed margin and no repeats, the tails of S are exact. Any other null is drawn, and the
    draws are not kept. Each costs O(pairs + Σ q²), summed over the degrees q of the other side.

    References
    ----------
    {backbones}

    Examples
    --------
    >>> import graphens as ge
    >>> table = ge.Graph.from_biadjacency([[1, 1, 0, 0], [1, 1, 0, 0], [0, 0, 1, 1]])
    >>> found = ge.cooccurrence(table, ge.Microcanonical.like(table, keep="rows"))
    >>> found.pairs.tolist(), found.observed.tolist(), found.p_greater.round(3).tolist()
    ([[0, 1], [0, 2], [1, 2]], [2, 0, 0], [0.167, 1.0, 1.0])
    """
    graph, side = as_observed(graph), whole_number(side, "side", maximum=1)
    each = -(-whole_number(draws, "draws", minimum=1) // _CHAINS)
    runner = Runner("cooccurrence", seed, workers, executor, checkpoint, progress)
    nodes = _side_of(graph, side)
    pairs, observed = _shared(graph, side, flag(all_pairs, "all_pairs"))
    model = null_for(graph, ensemble)
    numbers = _numbers_in(graph, model.template)
    sides = np.split(np.argsort(numbers), [graph.bipartite or 0])
    by_maximum = by_minimum = run = None
    if exact := exact_tails(model, sides[side], sides[1 - side], pairs, observed):
        tails, made = exact[0], provenance_of(model, None, None)
        how = f"The p-values are exact tails of {exact[1]} distributions."
    else:
        starts = np.searchsorted(pairs[:, 0], np.arange(nodes.n + 1))
        places = np.arange(graph.n, dtype=np.int32)
        places[graph.bipartite :] -= graph.bipartite or 0
        listed = Pairs(
            side, graph.n - nodes.n, places[numbers], starts, pairs[:, 1].copy(), observed
        )
        plan = PairPlan({_WATCHED: squares}, each, _CHAINS, None, None, pairs=listed)
        with runner:
            accumulators, run = sampled(
                model, plan, None, runner, graph=digest([pairs, observed, side])
            )
        scores = deviances(listed._replace(places=places), graph.edges.copy())
        counted = cast(list[PairAccumulator], accumulators[_WATCHED])
        tails, by_maximum, by_minimum = _from_draws(counted, scores)
        assert run.provenance
        made, how = run.provenance, corrections.monte_carlo_sentence()
    notice_unfair_pairs(graph, model, run, "the number of shared neighbours")
    made = made.saying(how).opening(
        f"For each pair of the {nodes.n} {('rows', 'columns')[side]} of {graph_in_words(graph)}, "
        f"we compared the number of shared neighbours with a null model{cited('backbones')}. "
        f"The null model was {made.law}."
    )
    about = nodes, run, described(graph)
    return Cooccurrence(
        pairs, observed, *tails, *about, by_maximum, _by_minimum=by_minimum, provenance=made
    )


def _side_of(graph: Graph, side: int) -> Graph:
    if graph.bipartite is None:
        raise ValueError(
            "cooccurrence needs a bipartite graph; read a table of edges with bipartite=True, or "
            "make one with Graph.from_biadjacency(table)"
        )
    own = slice(graph.bipartite, None) if side else slice(graph.bipartite)
    n = len(range(graph.n)[own])
    if n < 2 or n == graph.n:
        raise ValueError(f"side {side} has {n} of the {graph.n} nodes, so no pair can share any")
    names = graph.names[own] if graph.names else range(graph.n)[own] if side else None
    return Graph(n, (), names=names, node_data={k: x[own] for k, x in graph.node_data.items()})


def _shared(graph: Graph, side: int, all_pairs: bool) -> tuple[Array, Array]:
    """The pairs in order, and their counts."""
    from scipy import sparse

    table = (graph.to_scipy()[: graph.bipartite, graph.bipartite :] > 0).astype(np.int32)
    table = sparse.csr_array(table.T if side else table)
    n, degrees = table.shape[0], table.sum(axis=0).astype(float)
    most = min(n * (n - 1) / 2, np.inf if all_pairs else degrees @ (degrees - 1) / 2)
    advice = " (all_pairs=False lists only those that share a neighbour)" if all_pairs else ""
    require_memory(_BYTES_PER_PAIR * most, f"a table of {most:.3g} pairs{advice}")
    shared = sparse.triu(table @ table.T, 1, "csr")
    shared.sort_indices()
    listed = shared.tocoo()
    u, v = np.triu_indices(n, 1) if all_pairs else (listed.row, listed.col)
    counts = shared.toarray()[u, v] if all_pairs else listed.data
    return np.column_stack([u, v]).astype(np.int32), counts.astype(np.int32)


def _numbers_in(graph: Graph, nodes: Graph) -> Array:
    """For each node of the null, its number in the graph."""
    numbers = renumbering(nodes, graph)
    numbers = np.arange(graph.n) if numbers is None else numbers
    if nodes.bipartite != graph.bipartite or numbers[: nodes.bipartite].max() >= graph.bipartite:
        raise ValueError("the null has other sides than the graph; fit it with .like(graph)")
    return numbers


def _from_draws(
    accumulators: list[PairAccumulator], scores: Array
) -> tuple[Tails, Array, Array | None]:
    """And each pair's p-values against the largest and the least deviances of the draws."""
    counts = reduce(np.add, (accumulator.by_pair for accumulator in accumulators))
    largest = np.concatenate([accumulator.largest for accumulator in accumulators])
    least = np.concatenate([accumulator.least for accumulator in accumulators])
    draws = len(largest)

    def against(extremes: Array, own: Array) -> Array:
        return (1 + draws - np.searchsorted(np.sort(extremes), own * (1 - 1e-9))) / (1 + draws)

    p = ((1 + x) / (1 + draws) for x in (counts[:, AT_LEAST], counts[:, AT_MOST]))
    by_minimum = against(-least, -scores) if len(least) == draws else None
    return Tails(counts[:, SUM] / draws, *p), against(largest, scores), by_minimum
