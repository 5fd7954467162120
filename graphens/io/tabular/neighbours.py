"""Tables with a list of nodes in each row: adjacency lists, Cytoscape's SIF, and groups."""

import numpy as np

from graphens.errors import warn
from graphens.graph.building import from_groups, numbered
from graphens.graph.columns import Coded
from graphens.graph.graph import Graph
from graphens.graph.per_node import spelled
from graphens.graph.titles import is_name_title
from graphens.io.source import BrokenFile
from graphens.io.tabular.cells import Row
from graphens.io.tabular.notices import notice_first_row
from graphens.io.values import is_missing, is_number, node_names

_ARROWS = {"->": "directed", "-->": "directed", "=>": "directed", "→": "directed"}
_ARROWS |= dict.fromkeys(("--", "-", "<->", "–"), "undirected")
_INTERACTIONS = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp", "interacts with", *_ARROWS}


def list_layout(rows: list[Row]) -> str | None:
    """ "sif" or "adjlist", if a table without a header is more like those than like edges."""
    long = [row.cells for row in rows[:5000] if len(row.cells) > 2]
    if not long:
        return None
    firsts = {row.cells[0] for row in rows}
    if all(len(row.cells) != 2 for row in rows):
        middles, lasts = {cells[1] for cells in long}, {c for cells in long for c in cells[2:]}
        linked = not firsts.isdisjoint(lasts)
        if middles.isdisjoint(firsts | lasts) and not any(map(is_number, middles)):
            if middles <= _INTERACTIONS and (linked or not all(map(is_number, lasts))):
                return "sif"
            if middles <= _ARROWS.keys():
                return "sif"
            if linked and not (all(map(is_number, lasts)) and not all(map(is_number, firsts))):
                return _guessed("sif", "the middle column was read as the kind of interaction")
    widths = {len(row.cells) for row in rows}
    if len(widths) == 1 or len(firsts) < len(rows):
        return None
    nodes = firsts.union(*(row.cells[1:2] for row in rows))
    extras = [cell for cells in long for cell in cells[2:]]
    if any(map(is_missing, extras)) or {*map(is_number, extras)} != {*map(is_number, nodes)}:
        return None
    if is_number(extras[0]) and (
        (max(widths) < 4 and min(widths) > 1) or not all(map(str.isdigit, extras))
    ):
        return None
    if 2 * sum(cell in nodes for cell in extras) >= len(extras) or len(widths) > 2:
        return _guessed(
            "adjlist", "rows of unequal length were read as lists of neighbours, not as groups"
        )
    return None


def has_titles(rows: list[Row]) -> bool:
    """Whether lists of neighbours start with a header, whose cells are no nodes of other rows."""
    top, nodes = rows[0].cells, {cell for row in rows[1:] for cell in row.cells}
    if not nodes or len(top) < 2 or not nodes.isdisjoint(top) or any(map(is_number, top)):
        return False
    is_series = len({cell.rstrip("0123456789") for cell in top[1:]}) == 1 < len(top[1:])
    is_series = is_series and not any(
        cell.startswith(top[1].rstrip("0123456789")) for cell in nodes
    )
    if is_name_title(top[0]) or is_series or all(map(is_number, filter(None, nodes))):
        return True
    notice_first_row(Coded.of(cell for row in rows for cell in row.cells), len(top), rows[0].line)
    return False


def _guessed(layout: str, reading: str) -> str:
    warn(f"{reading}; give format='{layout}', format='edgelist' or format='hyperedges'")
    return layout


def sif_edges(rows: list[Row]) -> tuple[list[str], list[Row]]:
    """The titles and rows of the same graph as a table of edges."""
    arrows = all(row.cells[1] in _ARROWS for row in rows if len(row.cells) > 1)
    edges, seen = [], set()
    for line, (source, *rest), _ in rows:
        if len(rest) == 1:
            raise BrokenFile("a row of SIF has a node, an interaction, and one or more nodes", line)
        kind = [_ARROWS[x] if arrows else x for x in rest[:1]]
        for cells in ((source, target, *kind) for target in rest[1:] if target):
            if arrows or cells not in seen:  # SIF has it once
                edges.append(Row(line, list(cells), 3))
            seen.add(cells)
        if not rest:
            edges.append(Row(line, [source], 3))
    return ["source", "target", *(["type" if arrows else "interaction"] if seen else [])], edges


def read_groups(rows: list[Row], header: bool | None) -> Graph:
    groups = [list(filter(None, row.cells)) for row in rows]
    members = Coded.of(name for group in groups for name in group).merged(spelled)
    if header is not False and rows:
        notice_first_row(members, len(groups[0]), rows[0].line)
    names, places = node_names(members.texts), members.codes
    if all(isinstance(name, int) for name in names):
        ids, places = numbered(np.array(names, np.int64)[places])
        names = ids.tolist()
    return from_groups(names, places, list(map(len, groups)))


def adjlist_edges(rows: list[Row], by_networkx: bool) -> tuple[list[Row], bool | None]:
    """The rows of the same graph as a table of edges, and its direction if the list shows it."""
    if all(row.cells[0].endswith(":") for row in rows):
        rows = [row._replace(cells=[row.cells[0][:-1], *row.cells[1:]]) for row in rows]
    edges = [
        Row(line, [source, target] if target else [source], 2)
        for line, (source, *targets), _ in rows
        for target in ["", *filter(None, targets)]
    ]
    if not by_networkx:
        return edges, None
    # It gives each node a row, and lists an undirected edge at the earlier of its ends.
    lines = {row.cells[0]: row.line for row in rows}
    for row in edges:
        if row.cells[-1] not in lines or lines[row.cells[0]] != row.line:
            raise BrokenFile(
                f"{row.cells[-1]!r:.40} has no row of its own, or two; if names have spaces, save "
                "the list with another delimiter",
                row.line,
            )
    return edges, any(lines[row.cells[-1]] < row.line for row in edges)
