"""A sampler's frequencies beside the exact probabilities."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from graphens.arguments import Array, flag, whole_number
from graphens.control import Control
from graphens.ensembles.ensemble import Ensemble, checked_ensemble
from graphens.errors import ConvergenceWarning, warn
from graphens.exact.enumeration import edge_text, enumerated
from graphens.exact.goodness import BLOCKS, block_test, pooled_cells
from graphens.exact.identity import Index, fingerprints
from graphens.exact.size import MAX_GRAPHS
from graphens.formatting import Rows, shown_rows, with_error
from graphens.graph.graph import Graph
from graphens.jobs.workers import Runner
from graphens.results.provenance import Result
from graphens.rng.seeds import Seed, child
from graphens.samplers.diagnostics import warn_of
from graphens.samplers.model import checked_spacing, provenance_of
from graphens.samplers.running.streams import Stream
from graphens.samplers.stages import prepared
from graphens.samplers.tuning.schedule import Request

_CHAINS = 4
_LEVEL = 1e-4


@dataclass(frozen=True, eq=False, repr=False)
class Validation(Result):
    """A sampler's frequencies beside the exact probabilities.

    Attributes
    ----------
    graphs : sequence of Graph
        The labelled graphs, or one of each shape.
    exact : ndarray
        The probability of each.
    sampled, error : ndarray
        Its frequency among the draws, and the standard error of that.
    draws : int
        The number of draws in all.
    p_value : float
        Of a test of all labelled graphs together, which allows for autocorrelation.
    passed : bool
        False if that is below 1e-4, or if the chain was too slow for the test to mean anything.

    See Also
    --------
    validate, plot.frequencies

    Examples
    --------
    >>> import graphens as ge
    >>> ge.validate(ge.Gnm(4, 3), seed=1).exact.round(9).tolist()  # paths, stars, triangles
    [0.6, 0.2, 0.2]
    """

    graphs: Sequence[Graph]
    exact: Array
    sampled: Array
    error: Array
    draws: int
    p_value: float
    passed: bool

    def table_columns(self) -> dict[str, Any]:
        edges = [edge_text(graph, None) for graph in self.graphs]
        return {"edges": edges, "exact": self.exact, "sampled": self.sampled, "error": self.error}

    def table_rows(self) -> Rows:
        lines = (
            ("...",)
            if i is None
            else (
                edge_text(self.graphs[i]),
                f"{self.exact[i]:.6f}",
                with_error(self.sampled[i], self.error[i]),
            )
            for i in shown_rows(len(self.graphs))
        )
        return [("edges", "exact", "sampled"), *lines]

    def table_caption(self) -> str:
        return (
            f"{self.draws} draws, p = {self.p_value:.3g}: {'passed' if self.passed else 'FAILED'}"
        )


def _census(stream: Stream, index: Index, groupings: list[Array], control: Control) -> list[Array]:
    """Counts one stream's graphs, block by block, in each of several groupings."""
    blocks = BLOCKS // _CHAINS
    # The last column is for graphs that are not in the ensemble at all.
    groupings = [np.append(groups, groups.max() + 1) for groups in groupings]
    tables = [np.zeros((blocks, groups[-1] + 1), np.int64) for groups in groupings]
    for batch in stream.batches(control):
        found = index.find(fingerprints(batch))
        block = np.arange(stream.drawn - len(batch), stream.drawn) * blocks // stream.count
        for table, groups in zip(tables, groupings):
            np.add.at(table.reshape(-1), block * table.shape[1] + groups[found], 1)
    return tables


def validate(
    ensemble: Ensemble,
    *,
    draws: int = 100_000,
    seed: Seed = None,
    burn_in: int | None = None,
    thin: int | None = None,
    up_to_isomorphism: bool = True,
    workers: int | None = None,
    progress: bool | None = None,
) -> Validation:
    """Sample a small ensemble as `measure` would, and test the frequencies against enumeration.

    Parameters
    ----------
    ensemble : ensemble
        Small enough for `enumerate_graphs`.
    draws : int, default 100_000
        The total over four chains. It is rounded up to a multiple of 64.
    {seed, burn_in, thin}
    up_to_isomorphism : bool, default True
        Whether the table is by shape. The test is always on labelled graphs.
    {workers, progress}

    Returns
    -------
    Validation
        The two sets of numbers, a p-value, and whether the sampler ``passed``.

    See Also
    --------
    enumerate_graphs, transition_matrix, plot.frequencies

    Notes
    -----
    It costs an enumeration and the draws.

    Examples
    --------
    >>> import graphens as ge
    >>> ge.validate(ge.Canonical(4, 3, weight=lambda q: q + 1), seed=1).passed
    True
    """
    length = -(-whole_number(draws, "draws", minimum=1) // BLOCKS)
    burn_in, thin = checked_spacing(burn_in, thin)
    runner = Runner("validate", seed, workers, None, None, progress)
    exact = enumerated(
        checked_ensemble(ensemble).law, flag(up_to_isomorphism, "up_to_isomorphism"), MAX_GRAPHS
    )
    cells = pooled_cells(exact._labelled_probabilities, length * BLOCKS)
    count = length * BLOCKS // _CHAINS
    sampler = prepared(ensemble.planned_sampler, Request(burn_in, thin, count)).renewing()
    warn_of(sampler.diagnostics)
    groups = Index(exact.labelled), [cells, exact._row_of]
    streams = [sampler.stream(count, child(runner.seed, i), i) for i in range(_CHAINS)]
    with runner:
        results = runner.run({str(i): partial(_census, s, *groups) for i, s in enumerate(streams)})
    in_cells, in_rows = (np.concatenate(tables) for tables in zip(*results))

    p_value, tau = block_test(in_cells[:, :-1], np.bincount(cells, exact._labelled_probabilities))
    p_value *= not in_cells[:, -1].any()
    conclusive = tau <= max(length / 8, 2)
    if not conclusive and p_value >= _LEVEL:
        warn(
            "the chain is too slow for this test to mean anything; raise draws or thin",
            ConvergenceWarning,
        )
    shares = in_rows[:, :-1] / length
    sampled, error = shares.mean(axis=0), shares.std(axis=0, ddof=1) / np.sqrt(BLOCKS)
    passed = bool(conclusive and p_value >= _LEVEL)
    how = f"The frequencies of {length * BLOCKS} draws were tested against an enumeration."
    made = provenance_of(ensemble, sampler, runner.seed).saying(how)
    return Validation(
        exact.graphs,
        exact.probabilities,
        sampled,
        error,
        length * BLOCKS,
        p_value,
        passed,
        provenance=made,
    )
