"""METIS: a line with the numbers of nodes and edges, then each node's neighbours on a line."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from graphens.errors import warn
from graphens.graph.both_ways import ALWAYS, listed_both_ways
from graphens.graph.graph import Graph
from graphens.io.direction import with_direction
from graphens.io.options import Options
from graphens.io.source import LINE_END, BrokenFile
from graphens.io.values import is_number, number

_HEADER = re.compile(
    r"(?:\s|%[^\r\n]*)*+(\d{1,18})[ \t]+(\d{1,18})(?:[ \t]+([01]{1,3})(?:[ \t]+(\d{1,3}))?)?"
    r"[ \t]*(?:\r\n|\r|\n|\Z)"
)


def is_metis(text: str, ending: str) -> bool:
    """Its lines could as well be edges, so without the ending all counts must agree."""
    header = _HEADER.match(text)
    if header is None or not int(header[1]):
        return False
    n, m = int(header[1]), int(header[2])
    lines = max(text.count(end, header.end(), 1000 * (n + m + 100)) for end in "\r\n")
    if lines > 2 * n + 100 or (lines < n - 1 and ending != "graph"):
        return False
    try:
        _parse(text)
    except BrokenFile:
        widths = {len(line.split()) for line in LINE_END.split(text[header.end() :], 1000)[:1000]}
        return ending == "graph" and len(widths - {0}) > 1
    if m and ending != "graph":
        warn(
            "the first row counts the rest, so this was read as a METIS file; give "
            "format='metis' or format='edgelist' to settle it"
        )
    return bool(m) or ending == "graph"


def _parse(text: str) -> Graph:
    """With each edge as two arcs."""
    header = _HEADER.match(text)
    if header is None:
        raise BrokenFile("a METIS file starts with its numbers of nodes and of edges")
    n, m = int(header[1]), int(header[2])
    has_sizes, has_node_weights, weighted = map(int, (header[3] or "").zfill(3))
    titles = (["size"] if has_sizes else []) + [
        f"weight{i or ''}" for i in range(has_node_weights * int(header[4] or 1))
    ]
    top = len(LINE_END.findall(header[0]))
    lines = enumerate(LINE_END.split(text[header.end() :]), top + 1)
    rows = [(line, content.split()) for line, content in lines if content.lstrip()[:1] != "%"]
    if len(rows) < n or any(words for _, words in rows[n:]):
        raise BrokenFile(f"METIS has a line for each node, and {n} lines do not follow", top)
    edges: list[tuple[int, int]] = []
    weights: list[Any] = []
    own = []
    for u, (line, words) in enumerate(rows[:n]):
        rest = words[len(titles) :]
        if len(words) < len(titles) or len(rest) % (1 + weighted) or not all(map(is_number, words)):
            raise BrokenFile("expected numbers, with the weights that the first line states", line)
        ends = [number(word) for word in rest[:: 1 + weighted]]
        if not all(isinstance(v, int) and 1 <= v <= n for v in ends):
            raise BrokenFile(f"METIS numbers the nodes from 1 to {n}", line)
        own.append(list(map(number, words[: len(titles)])))
        edges += ((u, int(v) - 1) for v in ends)
        weights += map(number, rest[1::2] if weighted else ())
    graph = Graph(
        n,
        edges,
        directed=True,
        node_data=dict(zip(titles, zip(*own))),
        edge_data={"weight": weights} if weighted else None,
    )
    loops = int(np.equal(*graph.edges.T).sum())
    if graph.m + loops != 2 * m:
        raise BrokenFile(f"{m} edges have {2 * m} ends, but {graph.m} are listed", top)
    if graph.m > loops and listed_both_ways(graph) != ALWAYS:
        raise BrokenFile("METIS lists each edge at both its ends, and this file does not")
    return graph


def read_metis(text: str, options: Options) -> Iterator[Graph]:
    yield with_direction(_parse(text), bool(options.directed), None)
