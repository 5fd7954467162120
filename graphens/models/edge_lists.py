"""Putting together and thinning the edges of many graphs at once."""

import numpy as np

from graphens.arguments import Array
from graphens.graph.batch import Batch


def merged(first: Batch, second: Batch) -> Batch:
    """Each graph gets its edges from both."""
    edges = np.concatenate([first.edges, second.edges])
    if len(first) > 1:
        edges = edges[np.argsort(np.concatenate([first.owners, second.owners]), kind="stable")]
    return Batch(first.template, edges, first.offsets + second.offsets)


def thinned(batch: Batch, kept: Array) -> Batch:
    rows = np.flatnonzero(kept)
    edges = np.take(batch.edges, rows, axis=0)
    return Batch(batch.template, edges, np.searchsorted(rows, batch.offsets))
