"""A randomised copy of a graph, in one call."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from graphens.arguments import one_of
from graphens.ensembles.canonical import Canonical
from graphens.ensembles.ensemble import Ensemble, checked_mask
from graphens.ensembles.microcanonical import Microcanonical
from graphens.graph.graph import Graph, with_edges
from graphens.graph.node_order import NodeOrder
from graphens.graph.unobserved import observed_with_pins
from graphens.hints import GraphLike, MatrixLike, PerNode
from graphens.moves import BlockJump, BlockSwap
from graphens.rng.seeds import Seed, seed_sequence
from graphens.samplers.model import graphs_from
from graphens.samplers.stages import prepared
from graphens.weights import Blocks

# For each model: whether it keeps the degrees, and what it does with the edges between blocks.
MODELS = {
    "erdos": (False, None),
    "configuration": (True, None),
    "constrained-configuration": (True, "kept"),
    "probabilistic-configuration": (True, "weighted"),
    "blockmodel-degree": (True, "weighted"),
    "blockmodel": (False, "weighted"),
    "blockmodel-micro": (False, "kept"),
}


def rewire(
    graph: GraphLike,
    model: str = "configuration",
    *,
    blocks: PerNode | None = None,
    propensities: MatrixLike | Callable[..., float] | None = None,
    pinned: ArrayLike | None = None,
    loops: bool | None = None,
    multi: bool | None = None,
    labeling: str = "stub",
    steps: int | None = None,
    seed: Seed = None,
) -> Graph:
    """Make one randomised copy of a graph.

    Names and node data are kept. Each row of the edges keeps its `edge_data` while its ends move.

    Parameters
    ----------
    {graph}
    model : str, default "configuration"
        What the copy shares with the graph; see the notes.
    {like.blocks}
    propensities : array_like, DataFrame or function, optional
        The weight of an edge between two blocks, as in `weights.Blocks`.
    {pinned, like.loops, like.multi, labeling}
    steps : int, optional
        The number of moves to attempt. By default, enough to forget the graph.
    {seed}

    Returns
    -------
    Graph
        The copy.

    See Also
    --------
    Microcanonical.like, Canonical.like, null_test

    Notes
    -----
    The models are these:

    - "erdos" keeps the number of edges, and "configuration" the degrees.
    - "constrained-configuration" keeps the degrees, and the number of edges between each two
      degrees; or with `blocks`, between each two blocks.
    - "blockmodel-micro" keeps only the number of edges between each two `blocks`.
    - "blockmodel-degree" keeps the degrees and "blockmodel" the number of edges. Both weigh each
      edge by the `propensities` between its `blocks`.
    - "probabilistic-configuration" keeps the degrees, and weighs each edge by the `propensities`
      between its nodes' degrees, which are pairs (in, out) in a directed graph.

    Each is a `Microcanonical` or `Canonical` ensemble, and costs as much as one of its samples.

    References
    ----------
    {edge_swaps, joint_degrees}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.rewire([(0, 1), (1, 2), (2, 3), (3, 4)], seed=1).degrees.tolist()
    [1, 2, 2, 2, 1]
    """
    graph, pinned = observed_with_pins(graph, pinned)
    space = {"loops": loops, "multi": multi, "labeling": labeling}
    ensemble = rewiring_ensemble(graph, model, blocks, propensities, pinned=pinned, **space)
    copy = next(copies(graph, ensemble, 1, steps, seed))
    if pinned is None:
        return copy
    rows = np.argsort(~checked_mask(pinned, graph.m), kind="stable")
    return with_edges(copy, copy.edges[np.argsort(rows)], edge_data=copy.edge_data)


def copies(
    graph: Graph, ensemble: Ensemble, count: int, steps: int | None, seed: Seed
) -> Iterator[Graph]:
    """Each with the graph's data, row by row, and perhaps `steps` moves after the one before."""
    drawn: Iterator[Graph]
    if steps is not None:
        chain = ensemble.chain(seed=seed)
        drawn = (chain.step(steps).graph for _ in range(count))
    elif graph.edge_data:  # only along the ensemble's own chain do the rows keep their identity
        sampler = prepared(ensemble.metropolis_sampler)
        drawn = graphs_from(sampler, count, seed_sequence(seed))
    else:
        drawn = ensemble.samples(count, seed=seed)
    return (with_edges(graph, x.edges, edge_data=dict(graph.edge_data)) for x in drawn)


def rewiring_ensemble(
    graph: Graph, model: str, blocks: Any, propensities: Any, **options: Any
) -> Ensemble:
    keeps_degrees, between = MODELS[one_of(model, "model", MODELS)]
    blocks = NodeOrder(graph).labels(blocks, "blocks")
    if blocks is None and model.startswith("blockmodel"):
        raise ValueError(f"the model {model!r} needs blocks: a label for each node")
    if blocks is not None and between is None:
        raise ValueError(f"the model {model!r} takes no blocks; try 'constrained-configuration'")
    if (propensities is not None) != (between == "weighted"):
        raise ValueError(
            f"the model {model!r} {'needs' if propensities is None else 'takes no'} propensities"
        )
    if between == "weighted":
        if blocks is None:
            pairs = zip(graph.in_degrees.tolist(), graph.out_degrees.tolist())
            blocks = list(pairs) if graph.directed else graph.degrees
        options["weight"] = Blocks(blocks, propensities)
    elif between == "kept":
        options["moves"] = BlockSwap(blocks) if keeps_degrees else BlockJump(blocks)
    ensemble = (Microcanonical if keeps_degrees else Canonical).like(graph, **options)
    if between == "kept" and ensemble.law.origin is None:
        raise ValueError(
            f"the model {model!r} must start from the graph, which has loops or repeated edges "
            "that are not allowed; allow them, or pass graph.simplified()"
        )
    return ensemble
