"""The ensemble with a fixed number of edges."""

from __future__ import annotations

from typing import Any, Self

from numpy.typing import ArrayLike

from graphens.arguments import MAX_EDGES, whole_number
from graphens.engine.setting import Setting
from graphens.ensembles.ensemble import Ensemble, joined_options, size_of, space_of
from graphens.graph.unobserved import observed_with_pins
from graphens.hints import GraphLike, Option
from graphens.moves.move import Moves
from graphens.space import Space
from graphens.weights.weight import WeightLike


class Canonical(Ensemble):
    r"""All graphs with n nodes and m edges, each as likely as its weight says.

    Parameters
    ----------
    {sides.n, m, directed, loops, multi, labeling, weight, moves}

    See Also
    --------
    Microcanonical, GrandCanonical, Gnm

    Notes
    -----
    With the weight W, and the factor c of the labelling, which is 1 for a simple graph,

    .. math::

        P(G) \propto W(G) c(G).

    Without `moves` or pinned edges the draws are exact, and cost O(n + m), in two cases: if there
    is no weight, or if it is a p(q) of the degrees and the graphs are trees or stub-labelled with
    both loops and multi-edges. Otherwise a chain moves the ends of edges.

    References
    ----------
    {graphgen, balls_in_boxes}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.Canonical(10, 15, weight=lambda q: q + 1).sample(seed=1)
    Graph(n=10, m=15)
    """

    def __init__(
        self,
        n: int | tuple[int, int],
        m: int,
        *,
        directed: bool = False,
        loops: bool = False,
        multi: bool = False,
        labeling: str = "stub",
        weight: WeightLike | None = None,
        moves: Moves | None = None,
    ) -> None:
        space = Space.checked(n, directed=directed, loops=loops, multi=multi, labeling=labeling)
        m = checked_edge_count(space, m)
        super().__init__(Setting(space, m, m), weight, moves)

    @classmethod
    def like(
        cls,
        graph: GraphLike,
        *,
        loops: bool | None = None,
        multi: bool | None = None,
        pinned: ArrayLike | None = None,
        **options: Option,
    ) -> Self:
        """Make the ensemble with the nodes, names and number of edges of a graph.

        Parameters
        ----------
        {graph, like.loops, like.multi, pinned}
        **options
            `labeling`, `weight` and `moves`, as for `Canonical`.

        Returns
        -------
        Canonical
            Its chains start at the graph, if that lies in it.

        Examples
        --------
        >>> import graphens as ge
        >>> ge.Canonical.like([("a", "b"), ("b", "c")]).sample(seed=1).names
        ('a', 'b', 'c')
        """
        graph, pinned = observed_with_pins(graph, pinned)
        options = joined_options(graph, options) | space_of(graph, loops, multi)
        ensemble = cls(size_of(graph), graph.m, directed=graph.directed, **options)
        return ensemble._fitted_to(graph, pinned)

    @property
    def m(self) -> int:
        """The number of edges."""
        return self.law.setting.max_edges

    def _summary(self) -> str:
        return f"n={self.n}, m={self.m}"


def checked_edge_count(space: Space, m: Any) -> int:
    m = whole_number(m, "m")
    if m > space.n_pairs and not (space.multi and space.n_pairs):
        advice = "allow multi=True" if space.n_pairs else "add nodes"
        raise ValueError(
            f"{space} on {space.n} nodes have at most {space.n_pairs} edges, not m={m}; "
            f"lower m, or {advice}"
        )
    return whole_number(m, "m", maximum=MAX_EDGES)
