"""Which small shapes a graph has more or less often than a null model."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from graphens.analysis.corrections import in_tail
from graphens.analysis.null_tests import NullTest, null_test
from graphens.arguments import Array, whole_number
from graphens.ensembles.microcanonical import Microcanonical
from graphens.formatting import Rows, p_value, rounded, with_error, z_score
from graphens.graph.graph import Graph
from graphens.graph.unobserved import as_observed
from graphens.hints import ExecutorLike, GraphLike
from graphens.io.source import Path
from graphens.observables.closure import corners
from graphens.observables.description import (
    ARCS,
    PAIRS,
)
from graphens.observables.snapshot import Snapshot
from graphens.observables.statistic import built_in
from graphens.observables.tetrads import TETRADS, tetrad_census
from graphens.observables.triads import FIRST_CONNECTED, TRIADS, count_triads
from graphens.results.adjusted import corrected
from graphens.results.provenance import cited
from graphens.rng.seeds import Seed
from graphens.samplers.model import NullModel

_DIRECTED = dict(list(TRIADS.items())[FIRST_CONNECTED:])
_UNDIRECTED = {"path": "01 02", "triangle": "01 12 20"}


@built_in("the counts of the connected triads", ARCS)
def _connected_triads(graph: Snapshot) -> Array:
    return count_triads(graph)[FIRST_CONNECTED:]


@built_in("the counts of paths of two edges and of triangles", PAIRS)
def _paths_and_triangles(graph: Snapshot) -> Array:
    closed, wedges = corners(graph)
    return np.array((wedges.sum() - closed.sum(), closed.sum() // 3))


@dataclass(frozen=True, eq=False, repr=False)
class Motifs(NullTest):
    """A `NullTest` of the counts of small connected shapes. Each number is an array over them.

    `p` is corrected for the number of shapes; `p_greater` and `p_less` are not.

    Attributes
    ----------
    names : tuple of str
        The shapes, in order.
    observed : ndarray
        How many sets of nodes in the data induce each.
    p_greater, p_less : ndarray
        The null's probability of at least, and of at most, so many.
    statistic, graph : str
        What was counted and what was tested, in words.
    run : Run
        How the null's graphs were drawn.

    See Also
    --------
    motifs, plot.motifs

    Examples
    --------
    >>> import numpy as np
    >>> import graphens as ge
    >>> two_triangles = [(0, 1), (1, 2), (2, 0), (3, 4), (4, 5), (5, 3)]
    >>> np.sign(ge.motifs(two_triangles, seed=1).profile).tolist()
    [-1.0, 1.0]
    """

    names: tuple[str, ...] = ()

    @property
    def p(self) -> Array:
        """Two-sided p-values with Holm's correction; never below 2 × shapes / (1 + draws)."""
        return corrected(in_tail(self.p_greater, self.p_less, "both"), "holm")

    @property
    def profile(self) -> Array:
        """The significance profile: `z` scaled to length 1, or all 0. Infinite z share it."""
        z = self.z
        z = np.sign(z) * np.isinf(z) if np.isinf(z).any() else z
        return z / (np.linalg.norm(z) or 1)

    @property
    def shapes(self) -> list[Graph]:
        """An example of each motif."""
        known = next(k for k in (_DIRECTED, _UNDIRECTED, TETRADS) if tuple(k) == self.names)
        edges = ([tuple(map(int, pair)) for pair in known[name].split()] for name in self.names)
        return [Graph(3 + (known is TETRADS), rows, directed=known is _DIRECTED) for rows in edges]

    def later_sentences(self) -> list[str]:
        return super().later_sentences() if self._correction else []  # `p` has its own

    def table_columns(self) -> dict[str, Any]:
        numbers = {k: x for k, x in super().table_columns().items() if k != "statistic"}
        return {"motif": list(self.names), **numbers, "p": self.p, "profile": self.profile}

    def table_rows(self) -> Rows:
        rows = [("", "observed", "null mean ± error", "std", "z", "p (corrected)", "profile")]
        columns = self.observed, self.mean, self.error, self.std, self.z, self.p, self.profile
        for name, observed, mean, error, std, z, p, profile in zip(self.names, *columns):
            numbers = rounded(std, 3), z_score(z), p_value(p), f"{profile:.2f}"
            rows.append((name, f"{observed:.0f}", with_error(mean, error), *numbers))
        return rows


def motifs(
    graph: GraphLike,
    size: int = 3,
    ensemble: NullModel | None = None,
    *,
    draws: int = 250,
    chains: int = 4,
    seed: Seed = None,
    burn_in: int | None = None,
    thin: int | None = None,
    workers: int | None = None,
    executor: ExecutorLike | None = None,
    checkpoint: Path | None = None,
    progress: bool | None = None,
) -> Motifs:
    r"""Find which small connected shapes a graph has more or less often than a null model.

    A set of nodes counts for the one shape that all its edges form. Loops and repeats are dropped
    first.

    Parameters
    ----------
    {graph}
    size : {3, 4}, default 3
        The nodes in a shape. 3 gives 13 shapes in a directed graph, and else the path and the
        triangle. 4 gives the six of `tetrad_census`, and needs an undirected graph.
    ensemble : model or class, optional
        The null model, as in `null_test`. By default it keeps the degrees, and in a directed graph
        each node's number of two-way partners.
    {draws, chains, seed, burn_in, thin, workers, executor, checkpoint, progress}

    Returns
    -------
    Motifs
        For each shape its count, z-score and corrected p-value.

    See Also
    --------
    null_test, observables.triad_census, plot.motifs

    Notes
    -----
    The significance profile, by which networks of different sizes are compared, is

    .. math::

        z_i \Big/ \sqrt{\textstyle\sum_j z_j^2}.

    The cost is that of `null_test`, with one census of each draw.

    References
    ----------
    {motifs, profile, holm}

    Examples
    --------
    >>> import graphens as ge
    >>> two_triangles = [(0, 1), (1, 2), (2, 0), (3, 4), (4, 5), (5, 3)]
    >>> found = ge.motifs(two_triangles, seed=1)
    >>> found.names, found.observed.tolist()
    (('path', 'triangle'), [0.0, 2.0])
    """
    graph, size = as_observed(graph).simplified(), whole_number(size, "size", minimum=3, maximum=4)
    if size == 4 and graph.directed:
        raise ValueError("motifs of size 4 have no direction; pass graph.undirected(), or size=3")
    names, census = _UNDIRECTED, _paths_and_triangles
    if size == 4 or graph.directed:
        names, census = (TETRADS, tetrad_census) if size == 4 else (_DIRECTED, _connected_triads)
    if ensemble is None:
        ensemble = Microcanonical.like(graph, mutual=graph.directed)
    test = null_test(
        graph,
        {"motifs": census},
        ensemble,
        draws=draws,
        chains=chains,
        seed=seed,
        burn_in=burn_in,
        thin=thin,
        workers=workers,
        executor=executor,
        checkpoint=checkpoint,
        progress=progress,
    )["motifs"]
    made = test.provenance.saying(
        f"Motifs are the connected induced subgraphs on {size} nodes{cited('motifs')}. Their "
        f"two-sided p-values were corrected for the {len(names)} motifs by Holm's method"
        f"{cited('holm')}, and the significance "
        f"profile is their z-scores scaled to length 1{cited('profile')}."
    )
    return Motifs(**vars(test) | {"provenance": made}, names=tuple(names))
