"""Tests of equilibrium that suit a glass, where a pilot's probes see only one valley.

Both compare two replicas on their edges. Write x for the product of the two spins of an edge.
"""

import math
from typing import NamedTuple

import numpy as np

from graphens.control import Saved
from graphens.graph.batch import Batch
from graphens.graph.edge_weights import WEIGHT
from graphens.observables.replicas import edge_products, sums_of

# So many edges show which valleys the replicas are in. More would only cost time.
_WATCHED_EDGES = 512
# The mean correlation between all pairs of draws, at which they are worth ten independent ones.
_MOST_MEMORY = 0.1
_FALSE_ALARMS = 1e-4  # of the identity, for each point that is measured
_FEWEST_SAMPLES = 8  # below which their mean is too far from normal for a t-test


class Agreement(NamedTuple):
    """What the replicas of one chain showed. The fields add up over chains."""

    chains: int = 0
    draws: int = 0
    same_draw: float = 0.0  # the mean square of x - x', summed over the watched edges
    other_draws: float = 0.0  # the same product between two different draws
    gaps: float = 0.0  # from the identity of Gaussian bonds, for each edge
    squared_gaps: float = 0.0


class ReplicaWatch:
    """It follows the draws of one chain, and can be saved between them."""

    def __init__(self, coupling: float | None, is_needed: bool = True) -> None:
        """`coupling` is K, if the identity of Gaussian bonds holds."""
        self._coupling, self._is_needed = coupling, is_needed
        self._draws, self._squares, self._gaps = 0, 0, 0.0
        self._differences = np.zeros(0, np.int64)

    def add(self, batch: Batch) -> None:
        """All of its draws are on one graph."""
        if not (self._is_needed and batch.other_replicas is not None and len(batch.edges)):
            return
        if batch.whole:  # each is on a graph of its own
            return
        edges = batch.edges[: batch.sizes[0]]
        if self._coupling is None:
            edges = edges[:: len(edges) // _WATCHED_EDGES + 1]
        replicas = batch.all_spins(), batch.other_replicas[:, 0]
        ours, theirs = (edge_products(spins, edges) for spins in replicas)
        differences = ours - theirs
        sums = sums_of(differences, 0).astype(np.int64)
        self._differences = sums + (self._differences if self._draws else 0)
        self._squares += int(sums_of(differences * differences, 1).sum(dtype=np.int64))
        self._draws += len(batch)
        if self._coupling is not None:
            bonds = batch.edge_data[WEIGHT][: len(edges)]
            energies = -((ours + theirs) * bonds).mean(axis=1) / 2
            for gap in energies + self._coupling * (1 - (ours * theirs).mean(axis=1)):
                self._gaps += float(gap)  # in turn, so that the batches do not affect the rounding

    @property
    def agreement(self) -> Agreement:
        draws = self._draws
        if not draws:
            return Agreement()
        others = float(np.square(self._differences, dtype=np.float64).sum()) - self._squares
        pairs, gap = max(draws * (draws - 1), 1), self._gaps / draws
        return Agreement(1, draws, self._squares / draws, others / pairs, gap, gap**2)

    def saved(self) -> Saved:
        return {"sums": [self._draws, self._squares, self._gaps], "differences": self._differences}

    def restore(self, saved: Saved) -> None:
        self._draws, self._squares, self._gaps = saved["sums"]
        self._differences = saved["differences"]


def diagnose_replicas(found: Agreement) -> list[str]:
    diagnostics: list[str] = []
    if not found.chains:
        return diagnostics
    from scipy.special import stdtrit

    advice = "Give a longer burn_in and thin, or use ge.temper"
    if found.same_draw:
        memory = found.other_draws / found.same_draw
        noise = math.sqrt(found.chains) / found.draws  # if the graphs had only two states each
        if memory > _MOST_MEMORY + 5 * noise:
            diagnostics.append(
                "the replicas do not agree: they stayed in different states throughout the run "
                f"(their difference has a correlation of {memory:.2f} between draws, and in "
                f"equilibrium 0). So the overlaps and the energy may be biased. {advice}"
            )
    if found.squared_gaps and found.chains >= _FEWEST_SAMPLES:
        mean = found.gaps / found.chains
        error = math.sqrt(max(found.squared_gaps / found.chains - mean**2, 0) / (found.chains - 1))
        if abs(mean) > -stdtrit(found.chains - 1, _FALSE_ALARMS / 2) * error:
            diagnostics.append(
                "the spins are not in equilibrium: with Gaussian bonds the energy of an edge must "
                f"be -K (1 - link overlap), but it differs from that by {mean:.3g} ± {error:.2g}. "
                f"{advice}"
            )
    return diagnostics
