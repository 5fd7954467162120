"""What the titles of a table's columns mean, in a file or in a data frame."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

_PAIRS = [
    *(("source", "target"), ("from", "to"), ("src", "dst"), ("src", "dest"), ("src", "trg")),
    *(("source", "destination"), ("origin", "destination"), ("sender", "receiver")),
    *(("sender", "recipient"), ("tail", "head"), ("start", "end"), ("ego", "alter")),
    *(("parent", "child"), ("nodea", "nodeb"), ("fromnodeid", "tonodeid"), ("fromnode", "tonode")),
    *(("sourceid", "targetid"), ("fromid", "toid"), ("sourcenode", "targetnode")),
    ("subject", "object"),
]
# These could as well be the names of two nodes.
_WEAK_STEMS = ("node", "vertex", "id", "v", "protein", "gene", "actor", "person", "user", "name")
_WEAK_PAIRS = [
    *((f"{stem}1", f"{stem}2") for stem in _WEAK_STEMS),
    *(("proteina", "proteinb"), ("genea", "geneb"), ("u", "v"), ("i", "j")),
]
# Of the column that names the rows of a table of nodes.
NAME_TITLES = ("id", "name", "node", "nodeid", "nodename", "vertex", "vertexid", "label", "key")
_TOTALS = ("total", "totals", "sum", "grandtotal")
# As Gephi's translations spell it, and its opposite.
_DIRECTED = r"directed|orient[eé]e?|dirig[eé]e?|gerichtet|dirigid[ao]|orientat[ao]|direcionad[ao]"
_WAY = re.compile(rf"(un|non|no|não|nicht)?(?:{_DIRECTED})").fullmatch


def plain_title(title: Any) -> str:
    return re.sub(r"[\W_]", "", str(title).lower())


def is_name_title(title: Any) -> bool:
    """Also as in "ids", "student_id" or "UserName"."""
    plain = plain_title(title).removesuffix("s")
    return plain in NAME_TITLES or bool(re.search(r"(?:[\W_](?i:id|name)|ID|Id|Name)$", str(title)))


def is_total(title: Any) -> bool:
    return plain_title(title) in _TOTALS


def end_columns(
    titles: Sequence[Any], below: Sequence[Sequence[Any]] = ()
) -> tuple[int, int] | None:
    """Where the two ends of an edge are, if the titles name them in a usual way."""
    plain = list(map(plain_title, titles))
    present = set(plain)
    for pair in _PAIRS + _WEAK_PAIRS:
        if present.issuperset(pair) and pair[0][:-1] + "3" not in present:
            ends = plain.index(pair[0]), plain.index(pair[1])
            if pair in _PAIRS:
                return ends
            cells = {cell for row in below for cell in row}
            series = any(plain_title(cell)[:-1] == pair[0][:-1] != "" for cell in cells)
            if min(ends) < 3 and not series and not any(titles[end] in cells for end in ends):
                return ends
    return None


def arcs_in(title: Any, values: Iterable[Any]) -> list[bool] | None:
    """For a column that gives each edge's direction, whether it is an arc."""
    if plain_title(title) not in ("type", "directed", "direction"):
        return None
    values = list(map(str, values))
    flags = {"true": True, "false": False} if plain_title(title) == "directed" else {}
    meaning = {}
    for value in set(values):
        word = plain_title(value)
        if not ((way := _WAY(word)) or word in flags):
            return None
        meaning[value] = not way[1] if way else flags[word]
    return [meaning[value] for value in values] or None
