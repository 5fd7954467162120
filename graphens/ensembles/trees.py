"""The ensemble of labelled trees."""

from __future__ import annotations

from typing import Self

from numpy.typing import ArrayLike

from graphens.arguments import whole_number
from graphens.ensembles.canonical import Canonical
from graphens.ensembles.ensemble import joined_options
from graphens.graph.unobserved import as_observed
from graphens.hints import GraphLike, Option
from graphens.laws.words import weight_in_words
from graphens.moves.move import Moves
from graphens.weights.connected import Connected
from graphens.weights.degree import Degree
from graphens.weights.weight import Product, Weight, WeightLike, as_weight


class Trees(Canonical):
    r"""All trees on n labelled nodes, each as likely as its weight says.

    It is ``Canonical(n, n - 1)`` with ``Connected()`` times the weight.

    Parameters
    ----------
    {n, weight, moves}

    See Also
    --------
    Canonical, models.RandomTree, weights.Connected

    Notes
    -----
    .. math::

        P(T) \propto W(T).

    With no weight or one of the degrees, and without `moves` or pinned edges, the draws are exact
    and cost O(n). Otherwise a chain samples it.

    References
    ----------
    {pruefer, balls_in_boxes}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.Trees(10, weight=lambda q: q**2).sample(seed=1)
    Graph(n=10, m=9)
    """

    def __init__(
        self, n: int, *, weight: WeightLike | None = None, moves: Moves | None = None
    ) -> None:
        n = whole_number(n, "n", minimum=1)
        whole: Weight = Connected()
        if weight is not None:
            whole *= _sparing_degree_zero(as_weight(weight)) if n > 1 else weight
        super().__init__(n, n - 1, weight=whole, moves=moves)
        _ = self.law.as_balls_in_boxes  # degrees that no tree has are an error at once

    @classmethod
    def like(cls, graph: GraphLike, *, pinned: ArrayLike | None = None, **options: Option) -> Self:
        """Make the ensemble on the nodes of a graph. To pin some of its edges, it must be a tree.

        Parameters
        ----------
        {graph, pinned}
        **options
            `weight` and `moves`, as for `Trees`.

        Returns
        -------
        Trees
            With the graph's names and node data.

        Examples
        --------
        >>> import graphens as ge
        >>> ge.Trees.like([("a", "b"), ("b", "c"), ("c", "a")]).sample(seed=1).m
        2
        """
        graph = as_observed(graph)
        if graph.directed or graph.bipartite is not None:
            raise ValueError(
                "Trees have no direction and no sides; use Canonical.like with weight=Connected()"
            )
        return cls(graph.n, **joined_options(graph, options))._fitted_to(graph, pinned)

    def _summary(self) -> str:
        return f"n={self.n}"

    def in_words(self) -> str:
        weight = weight_in_words(self.weight)
        trees = f"an ensemble of labelled trees on {self.n} nodes"
        return f"{trees}, with {weight}" if weight else f"{trees}, all equally likely"


def _sparing_degree_zero(weight: Weight) -> Weight:
    """The same on trees, but never asking for p(0), which 1/q or (q - 1)! do not have."""
    if isinstance(weight, Product):
        return _sparing_degree_zero(weight.left) * _sparing_degree_zero(weight.right)
    return weight.without_degree_zero() if isinstance(weight, Degree) else weight
