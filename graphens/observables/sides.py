"""The argument `side` of statistics that count one side of a bipartite graph."""

from graphens.arguments import whole_number
from graphens.graph.graph import Graph
from graphens.observables.statistic import Statistic

SIDE_WORDS = {None: "", 0: " of rows", 1: " of columns"}


def checked_side(side: int | None, argument: str, direction: str | None) -> int | None:
    """`argument` is the name of the statistic's choice of a `direction`."""
    if side is None:
        return None
    if direction is not None:
        raise ValueError(f"a bipartite graph has no direction; leave out {argument}= or side=")
    return whole_number(side, "side", maximum=1)


def require_sides(term: Statistic, bipartite: int | None, side: int | None) -> None:
    if side is not None and bipartite is None:
        raise ValueError(
            f"{term.__name__} needs a bipartite graph or ensemble; read the graph with "
            "bipartite=True, or leave out side="
        )


def nodes_of_side(graph: Graph, side: int | None) -> range:
    """All nodes, if there is no side."""
    if side is None:
        return range(graph.n)
    return range(graph.n)[graph.bipartite :] if side else range(graph.n)[: graph.bipartite]
