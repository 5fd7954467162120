"""Telling graphs apart by a 64-bit fingerprint, and sorting them into shapes."""

import numpy as np

from graphens.arguments import Array
from graphens.compiler.intrinsics import wrap_add
from graphens.compiler.jit import kernel
from graphens.engine.recording import edge_fingerprint, variable_fingerprint
from graphens.engine.setting import Setting
from graphens.graph.batch import Batch
from graphens.graph.configuration import SIGN


@kernel
def _fingerprint(edges: Array, offsets: Array, directed: bool, labels: Array, sums: Array) -> None:
    for i in range(len(sums)):
        for e in range(offsets[i], offsets[i + 1]):
            mark = edge_fingerprint(labels[edges[e, 0]], labels[edges[e, 1]], directed)
            sums[i] = wrap_add(sums[i], mark)


@kernel
def _add_variables(places: Array, values: Array, offsets: Array, sums: Array) -> None:
    for i in range(len(sums)):
        for k in range(offsets[i], offsets[i + 1]):
            sums[i] = wrap_add(sums[i], variable_fingerprint(places[k], values[k]))


def fingerprints(batch: Batch, labels: Array | None = None) -> Array:
    """Of each graph, after giving node u the number `labels[u]`."""
    sums = np.zeros(len(batch), np.int64)
    labels = np.arange(batch.template.n) if labels is None else labels
    _fingerprint(batch.edges, batch.offsets, batch.template.directed, labels, sums)
    spins, signs = batch.spins, batch.edge_data.get(SIGN)
    n = 0 if spins is None else len(labels)
    if spins is not None:
        _add_variables(
            np.tile(labels, len(batch)),
            spins.ravel().astype(np.int64),
            n * np.arange(len(batch) + 1),
            sums,
        )
    if signs is not None:
        rows = np.arange(len(signs)) - batch.offsets[batch.owners]
        _add_variables(n + rows, signs.astype(np.int64), batch.offsets, sums)
    return sums


class Index:
    """Finds graphs in a batch by their fingerprints."""

    def __init__(self, batch: Batch) -> None:
        self.fingerprints = fingerprints(batch)
        self._order = np.argsort(self.fingerprints)
        self._sorted = self.fingerprints[self._order]

    def find(self, wanted: Array) -> Array:
        """Each one's place in the batch, or -1."""
        places = np.searchsorted(self._sorted, wanted).clip(max=len(self._sorted) - 1)
        return np.where(self._sorted[places] == wanted, self._order[places], -1)


def shapes(batch: Batch, setting: Setting) -> Array:
    """A number for each graph that isomorphic ones share. The batch is all that meet a constraint.

    Isomorphic graphs are linked by a few relabellings that generate all the others.
    """
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    nodes, graphs = np.arange(setting.space.n), np.arange(len(batch))
    kinds = (nodes < setting.space.first_target).astype(np.int64)
    if setting.degrees:
        kinds += setting.degrees.outgoing << 32 | setting.degrees.incoming << 1
    index, images = Index(batch), [graphs]
    for kind in np.unique(kinds):
        alike = nodes[kinds == kind]
        for cycle in (alike[:2], alike)[: len(alike) - 1]:
            labels = nodes.copy()
            labels[cycle] = np.roll(cycle, 1)
            images.append(index.find(fingerprints(batch, labels)))
    targets = np.concatenate(images)
    links = (np.ones(len(targets), bool), (np.tile(graphs, len(images)), targets))
    return connected_components(coo_array(links), directed=False)[1]
