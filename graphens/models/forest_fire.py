"""The forest fire model."""

from __future__ import annotations

import numpy as np

from graphens.arguments import MAX_NODES, real_number, whole_number
from graphens.direct.growth.forest_fire import forest_fires
from graphens.graph.batch import Batch
from graphens.models.growth import GrowingModel
from graphens.rng.generator import new_rng
from graphens.rng.seeds import seed_sequence


class ForestFire(GrowingModel):
    """Leskovec, Kleinberg and Faloutsos's model: a new node cites all that a fire reaches.

    The graph begins as node 0. Each new node t sets fire to some older nodes, and when the fire is
    out, sends an edge to every burnt node. The graph is simple.

    Parameters
    ----------
    {n}
    p_forward : float
        From 0 to 1: how readily the fire spreads to the nodes that a burning one cites.
    p_backward : float, default 0
        The same for the nodes that cite it.
    ambassadors : int, default 1
        How many older nodes t sets fire to, uniformly and independently. One drawn twice burns
        once.
    directed : bool, default False
        If False, it grows in the same way, and forgets the directions at the end.

    See Also
    --------
    BarabasiAlbert

    Notes
    -----
    Burning nodes take turns, in the order in which they caught fire. Each ignites x of the nodes
    that it cites, and then y of those that cite it, one by one and uniformly among the unburnt, or
    all if there are too few. With p = `p_forward`,

    .. math::

        P(x) = (1 - p) p^x,

    and y is the same with `p_backward`.

    The sampler is exact. An edge costs O(1), plus the burnt neighbours that the fire passes
    over. With high probabilities the graph is dense, with up to n (n - 1) / 2 edges.

    References
    ----------
    {forest_fire}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.models.ForestFire(10, 0).sample().m, ge.models.ForestFire(10, 1, 1).sample().m
    (9, 45)
    """

    _family = "the forest fire model"
    law_sources = ("forest_fire",)

    def __init__(
        self,
        n: int,
        p_forward: float,
        p_backward: float = 0,
        *,
        ambassadors: int = 1,
        directed: bool = False,
    ) -> None:
        super().__init__(n, directed)
        forward = real_number(p_forward, "p_forward", minimum=0, maximum=1)
        backward = real_number(p_backward, "p_backward", minimum=0, maximum=1)
        ambassadors = whole_number(ambassadors, "ambassadors", maximum=MAX_NODES)
        self._fire = forward, backward, ambassadors
        self._shown.update(p_forward=forward, p_backward=backward, ambassadors=ambassadors)
        n = self.template.n
        # Once a burning node lights one more on average, a fire can take the whole graph.
        spreads = forward * (1 - backward) + backward * (1 - forward)
        wild = spreads >= (1 - forward) * (1 - backward)
        self.typical_edges = n * min(n if wild else 8 * ambassadors, n / 2)

    def draw(self, rng: np.random.Generator, count: int) -> Batch:
        words = new_rng(seed_sequence(rng))
        return Batch(self.template, *forest_fires(words, self.template.n, count, self._fire))
