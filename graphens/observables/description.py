"""What a statistic declares of itself: its name in the literature, and what it sees of a graph."""

from typing import NamedTuple


class View(NamedTuple):
    """Which features of a graph can change a statistic.

    One that ignores repeats sees a pair of nodes once, with the sum of its weights or signs.
    """

    loops: bool = True
    repeats: bool = True
    direction: bool = True
    weights: bool = False
    signs: bool = False


EDGES = View()
ARCS = View(loops=False, repeats=False)
PAIRS = ARCS._replace(direction=False)
WEIGHTED_EDGES = EDGES._replace(weights=True)
WEIGHTED_ARCS = ARCS._replace(weights=True)
WEIGHTED_PAIRS = PAIRS._replace(weights=True)
SIGNED_PAIRS = PAIRS._replace(signs=True)


class Description(NamedTuple):
    words: str  # as a paper would name it, with its article
    view: View
    source: str = ""  # a key of the bibliography
    label: str = ""  # for a row of a table, where its Python name is no word
