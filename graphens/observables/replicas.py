"""Overlaps between two replicas: independent copies of the spins on the same graph."""

import numpy as np

from graphens.arguments import Array
from graphens.compiler.intrinsics import at
from graphens.compiler.jit import compiled_if_worthwhile, kernel
from graphens.graph.batch import Batch
from graphens.graph.convert import as_graph
from graphens.hints import GraphLike
from graphens.observables.description import EDGES, Description


def _products(batch: Batch, name: str) -> Array:
    """(graphs, nodes): each spin of the first replica times that of the second."""
    if (others := batch.all_other_replicas()) is None:
        raise ValueError(
            f"{name} compares two replicas, but there is only one; use ge.Spins(..., replicas=2) "
            "with measure, samples, scan or temper"
        )
    return _with_room(batch.all_spins()) * _with_room(others[:, 0])


def _with_room(values: Array) -> Array:
    """In a type that holds their products. Single bytes are by far the fastest."""
    is_unit = not values.size or (values.min() >= -1 and values.max() <= 1)
    return values.astype(np.int8 if is_unit else np.int64, copy=False)


def edge_products(spins: Array, edges: Array) -> Array:
    """From (graphs, nodes) to (graphs, edges), where all graphs have these edges."""
    factors, ends = np.array(_with_room(spins), order="C"), np.array(edges, np.int32, order="C")
    products = np.empty((len(factors), len(ends)), factors.dtype)
    compiled_if_worthwhile(_multiply_ends, products.size)(factors, ends, products)
    return products


@kernel
def _multiply_ends(spins: Array, edges: Array, products: Array) -> None:
    for i in range(len(spins)):
        for e in range(len(edges)):
            u, v = at(edges[at(e), 0]), at(edges[at(e), 1])
            products[at(i), at(e)] = spins[at(i), u] * spins[at(i), v]


def sums_of(values: Array, axis: int) -> Array:
    """Of whole numbers. A sum of bytes is faster in 32 bits."""
    return values.sum(axis=axis, dtype=np.int32 if values.itemsize == 1 else np.int64)


def _spin_overlaps(batch: Batch) -> Array:
    return sums_of(_products(batch, "spin_overlap"), 1) / (batch.template.n or np.nan)


def _link_overlaps(batch: Batch) -> Array:
    products = _products(batch, "link_overlap")
    if not batch.whole and (m := batch.sizes[0]):  # a chain's replicas, which share one graph
        return sums_of(edge_products(products, batch.edges[:m]), 1) / m
    u, v = (products[batch.owners, ends].astype(np.float64) for ends in batch.edges.T)
    return batch.total(u * v) / np.where(batch.sizes, batch.sizes, np.nan)


def spin_overlap(graph: GraphLike) -> float:
    r"""The overlap q of two replicas, which is the order parameter of a spin glass.

    Parameters
    ----------
    graph : GraphLike
        A sample of `Spins` with ``replicas=2`` or more. The first two replicas are compared.

    Returns
    -------
    float
        The mean over the nodes of the product of their two spins.

    See Also
    --------
    observables.link_overlap, Spins, plot.histogram

    Notes
    -----
    .. math::

        q = \frac{1}{n} \sum_u s_u s'_u.

    Examples
    --------
    >>> import graphens as ge
    >>> pair = ge.Graph(2, [(0, 1)], node_data={"spin": [1, 1], "spin_2": [1, -1]})
    >>> ge.observables.spin_overlap(pair)
    0.0
    """
    return float(_spin_overlaps(Batch.of(as_graph(graph)))[0])


def link_overlap(graph: GraphLike) -> float:
    r"""The overlap of two replicas on the edges. It is NaN if there are none.

    Parameters
    ----------
    graph : GraphLike
        A sample of `Spins` with ``replicas=2`` or more. The first two replicas are compared.

    Returns
    -------
    float
        The mean over the edges of the product of the four spins at their ends.

    See Also
    --------
    observables.spin_overlap, Spins

    Notes
    -----
    .. math::

        q_l = \frac{1}{m} \sum_{(u, v)} s_u s_v s'_u s'_v.

    Examples
    --------
    >>> import graphens as ge
    >>> pair = ge.Graph(2, [(0, 1)], node_data={"spin": [1, 1], "spin_2": [1, -1]})
    >>> ge.observables.link_overlap(pair)
    -1.0
    """
    return float(_link_overlaps(Batch.of(as_graph(graph)))[0])


ON_BATCHES = {spin_overlap: _spin_overlaps, link_overlap: _link_overlaps}
DESCRIPTIONS = {
    spin_overlap: Description("the spin overlap of two replicas", EDGES),
    link_overlap: Description("the link overlap of two replicas", EDGES),
}
