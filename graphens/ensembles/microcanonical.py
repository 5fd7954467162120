"""The ensemble with fixed degrees."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from graphens.arguments import MAX_EDGES, Array, counts, flag, one_of, read_only, whole_number
from graphens.construct.degree_sampling import draw_feasible
from graphens.construct.feasibility import why_infeasible
from graphens.engine.setting import Setting
from graphens.ensembles.ensemble import Ensemble, joined_options, size_of, space_of
from graphens.graph.graph import Graph
from graphens.graph.unobserved import observed_with_pins
from graphens.hints import GraphLike, Option, PerNode
from graphens.laws.words import in_words
from graphens.moves.dyad_swap import is_two_way
from graphens.moves.move import Moves
from graphens.rng.seeds import Seed, seed_sequence
from graphens.samplers.kinds.margins import MARGINS, FreeEndMove, Margin
from graphens.space import FixedDegrees, Space
from graphens.weights.partners import TwoWayPartners
from graphens.weights.weight import Weight, WeightLike, as_weight


class Microcanonical(Ensemble):
    r"""All graphs with given degrees, each as likely as its weight says.

    Without a weight this is the usual null model for a network.

    Parameters
    ----------
    {degrees, in_degrees, loops, multi, labeling, weight, moves}

    See Also
    --------
    Canonical, MaxEntSBM, models.Configuration, null_test

    Notes
    -----
    With the weight W, and the factor c of the labelling, which is 1 for a simple graph,

    .. math::

        P(G) \propto W(G) c(G).

    A chain exchanges the ends of two edges, at O(1) a move plus the cost of the weight. It also
    turns triangles where exchanges alone would miss graphs.

    Without `moves`, pinned edges or a weight that varies, faster ways are used, and `sampler` says
    which. Matching the ends of the edges at random gives exact draws in O(n + m): always for
    stub-labelled graphs with loops and multi-edges, and for other stub-labelled or simple graphs if
    the degrees are small. Large sparse simple graphs are exact too, by switchings that remove a
    matching's loops and double edges. Dense or bipartite simple graphs are drawn by Curveball
    trades where those are faster, and very dense ones through their complements.

    References
    ----------
    {edge_swaps, stub_matching, switchings, curveball, global_curveball}

    Examples
    --------
    >>> import graphens as ge
    >>> ge.Microcanonical([3, 2, 2, 2, 3]).sample(seed=1).degrees.tolist()
    [3, 2, 2, 2, 3]
    """

    def __init__(
        self,
        degrees: PerNode,
        in_degrees: PerNode | None = None,
        *,
        loops: bool = False,
        multi: bool = False,
        labeling: str = "stub",
        weight: WeightLike | None = None,
        moves: Moves | None = None,
    ) -> None:
        fixed = fixed_degrees(
            self._order(degrees, "degrees"), self._order(in_degrees, "in_degrees")
        )
        directed = in_degrees is not None
        space = Space.checked(
            len(fixed.total), directed=directed, loops=loops, multi=multi, labeling=labeling
        )
        self._define(space, fixed, weight, moves)

    def _define(self, space: Space, degrees: FixedDegrees, weight: Any, moves: Any) -> None:
        m = feasible_edge_count(space, degrees)
        self._degrees = degrees
        super().__init__(Setting(space, m, m, degrees), weight, moves)

    @classmethod
    def bipartite(
        cls,
        row_degrees: PerNode,
        column_degrees: PerNode,
        *,
        loops: bool = False,
        multi: bool = False,
        labeling: str = "stub",
        weight: WeightLike | None = None,
        moves: Moves | None = None,
    ) -> Self:
        """Make the ensemble of all tables with given row and column sums.

        Parameters
        ----------
        {row_degrees, column_degrees}
        loops : bool, default False
            It must be False, as a bipartite graph has no loops.
        multi : bool, default False
            Whether an entry may be any count, and not just 0 or 1.
        {labeling, weight, moves}

        Returns
        -------
        Microcanonical
            Of bipartite graphs, whose rows come first.

        Examples
        --------
        >>> import graphens as ge
        >>> ge.Microcanonical.bipartite([2, 1], [2, 1]).sample(seed=1).biadjacency().tolist()
        [[1, 1], [1, 0]]
        """
        ensemble = cls.__new__(cls)
        rows, columns = ensemble._order.sides(row_degrees, column_degrees)
        rows, columns = counts(rows, "row_degrees"), counts(columns, "column_degrees")
        sizes = len(rows), len(columns)
        space = Space.checked(sizes, directed=False, loops=loops, multi=multi, labeling=labeling)
        ensemble._define(space, fixed_degrees(np.concatenate([rows, columns]), None), weight, moves)
        return ensemble

    @classmethod
    def like(
        cls,
        graph: GraphLike,
        keep: str | None = None,
        *,
        loops: bool | None = None,
        multi: bool | None = None,
        pinned: ArrayLike | None = None,
        mutual: bool = False,
        **options: Option,
    ) -> Microcanonical:
        """Make the ensemble with the degrees, names and node data of a graph.

        Parameters
        ----------
        {graph}
        keep : {"rows", "columns", "out", "in"}, optional
            Fix only one margin: the degrees of one side of a bipartite graph, or one degree of a
            directed graph. Each such node then chooses its neighbours uniformly, apart from the
            others. Without a weight, moves or pins the draws are exact, and cost O(n + m).
        {like.loops, like.multi, pinned}
        mutual : bool, default False
            Each node of a directed graph also keeps its number of two-way partners. A very small
            graph's chain breaks that rule on the way from one graph to the next, and so reaches
            them all. Others swap arcs with arcs and pairs with pairs, and turn 3-cycles. That is
            not proved to reach every graph, and above a density of 1/4 there is a warning.
        **options
            `labeling`, `weight` and `moves`, as for `Microcanonical`.

        Returns
        -------
        Microcanonical
            Its chains start at the graph, if that lies in it.

        Examples
        --------
        >>> import graphens as ge
        >>> table = ge.Graph.from_biadjacency([[1, 1, 0], [1, 0, 0]])
        >>> ge.Microcanonical.like(table, keep="rows").sample(seed=1).degrees[:2].tolist()
        [2, 1]
        """
        graph, pinned = observed_with_pins(graph, pinned)
        options = joined_options(graph, options) | space_of(graph, loops, multi)
        if keep is not None:
            if flag(mutual, "mutual"):
                raise ValueError("mutual=True keeps both degrees; leave out keep=, or mutual=")
            return OneMargin(graph, keep, **options)._fitted_to(graph, pinned)
        if flag(mutual, "mutual"):
            options["weight"] = _with_fixed_partners(graph, options)
        if graph.bipartite is not None:
            rows, columns = np.split(graph.degrees, [graph.bipartite])
            ensemble = cls.bipartite(rows, columns, **options)
        else:
            ensemble = cls(
                graph.out_degrees, graph.in_degrees if graph.directed else None, **options
            )
        return ensemble._fitted_to(graph, pinned)

    @classmethod
    def from_sampler(
        cls,
        n: int,
        sampler: Callable[[np.random.Generator, int], Any],
        *,
        directed: bool = False,
        loops: bool = False,
        multi: bool = False,
        seed: Seed = None,
        **options: Option,
    ) -> Self:
        """Make the ensemble with degrees that are drawn once, from a distribution of yours.

        The whole sequence is drawn again until some graph has it, so it follows your distribution
        given that it is feasible.

        Parameters
        ----------
        {n}
        sampler : function
            ``sampler(rng, n)`` gets a NumPy generator, and returns n degrees; if `directed`, the
            out-degrees and the in-degrees.
        {directed, loops, multi, seed}
        **options
            `labeling`, `weight` and `moves`, as for `Microcanonical`.

        Returns
        -------
        Microcanonical
            With those degrees fixed.

        Examples
        --------
        >>> import graphens as ge
        >>> ge.Microcanonical.from_sampler(50, lambda rng, n: rng.poisson(3, n), seed=1).n
        50
        """
        space = Space.checked(n, directed=directed, loops=loops, multi=multi)
        if space.bipartite is not None or not callable(sampler):
            raise TypeError("from_sampler takes a number of nodes and a function sampler(rng, n)")
        rng = np.random.default_rng(seed_sequence(seed))

        def draw() -> FixedDegrees:
            drawn = sampler(rng, space.n)
            shape = (2, space.n) if directed else (space.n,)
            if np.shape(drawn) != shape:
                raise ValueError(f"sampler must return the shape {shape}, not {np.shape(drawn)}")
            return fixed_degrees(*drawn) if directed else fixed_degrees(drawn, None)

        degrees = draw_feasible(space, draw)
        incoming = degrees.incoming if directed else None
        return cls(degrees.outgoing, incoming, loops=loops, multi=multi, **options)

    @property
    def degrees(self) -> Array:
        """The fixed degrees; the out-degrees if directed, and rows before columns if bipartite."""
        return self._degrees.outgoing

    @property
    def in_degrees(self) -> Array | None:
        """The fixed in-degrees, or None if the edges have no direction."""
        return self._degrees.incoming if self.directed else None

    @property
    def m(self) -> int:
        """The number of edges."""
        return self.law.setting.max_edges

    def _summary(self) -> str:
        return f"n={self.n}, m={self.m}"


class OneMargin(Microcanonical):
    """What `Microcanonical.like` gives with `keep`: a fixed edge count, and a weight of 0 or 1."""

    def __init__(
        self, graph: Graph, keep: str, *, weight: Any = None, moves: Any = None, **kind: Any
    ) -> None:
        needed = "directed" if one_of(keep, "keep", MARGINS) in ("out", "in") else "bipartite"
        if not (graph.directed if needed == "directed" else graph.bipartite is not None):
            raise ValueError(
                f'keep={keep!r} needs a {needed} graph. A bipartite one has "rows" and "columns", '
                'and a directed one "out" and "in"; for any other leave out keep='
            )
        space = Space.checked(size_of(graph), directed=graph.directed, **kind)
        self._margin = margin = Margin(keep, graph.edges, graph.n)
        most, choices = margin.degrees.max(initial=0), margin.choices(space)
        if most > choices and not (space.multi and choices > 0):
            raise ValueError(
                f"no graph among the {space} has these degrees: one is {most}, but a node can have "
                f"only {choices} neighbours; pass graph.simplified()"
            )
        self._own_weight = None if weight is None else as_weight(weight)
        weight = margin if self._own_weight is None else margin * self._own_weight
        moves = FreeEndMove(1 - margin.side) if moves is None else moves
        Ensemble.__init__(self, Setting(space, graph.m, graph.m), weight, moves)

    @property
    def degrees(self) -> Array:
        """Those that are fixed."""
        return read_only(self._margin.degrees[self._margin.nodes(self.law.space)])

    @property
    def in_degrees(self) -> Array | None:
        return self.degrees if self.directed and self._margin.side else None

    def in_words(self) -> str:
        words = in_words(replace(self.law, weight=self._own_weight), "the fixed-margin model")
        return words.replace(f"the number of edges, {self.m}", self._margin.words)

    def __repr__(self) -> str:
        return super().__repr__().replace("OneMargin", "Microcanonical").replace("weight (", "(", 1)


def _with_fixed_partners(graph: Graph, options: dict[str, Any]) -> Weight:
    if not graph.directed:
        raise ValueError("mutual=True needs a directed graph; without direction, leave it out")
    if options["multi"] or graph.has_multi_edges:
        raise ValueError("mutual=True takes no multi-edges; drop them with graph.simplified()")
    partners, weight = TwoWayPartners(graph, is_two_way(graph.edges)), options.get("weight")
    return partners if weight is None else partners * as_weight(weight)


def feasible_edge_count(space: Space, degrees: FixedDegrees) -> int:
    if fault := why_infeasible(space, degrees):
        raise ValueError(f"no graph among the {space} has these degrees: {fault}")
    return whole_number(degrees.total.sum() // 2, "the number of edges", maximum=MAX_EDGES)


def fixed_degrees(degrees: Any, in_degrees: Any) -> FixedDegrees:
    outgoing = counts(degrees, "degrees")
    if in_degrees is None:
        return FixedDegrees(outgoing, outgoing, outgoing)
    incoming = counts(in_degrees, "in_degrees")
    if len(incoming) != len(outgoing):
        raise ValueError(
            f"degrees has {len(outgoing)} entries and in_degrees {len(incoming)}, but both must "
            "have one for each node; for two sides use Microcanonical.bipartite"
        )
    return FixedDegrees(read_only(outgoing + incoming), outgoing, incoming)
