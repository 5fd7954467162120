"""What a list of edges cannot say about a graph, as one versioned JSON record."""

import json
import re
from typing import Any

from graphens.graph.graph import Graph
from graphens.io.source import BrokenFile
from graphens.io.values import names_from_json, to_json

VERSION = 1
COMMENT = re.compile(r"[#%] graphens (\{[^\r\n]*\})")


def describe(graph: Graph, **more: Any) -> str:
    record = {"version": VERSION, "n": graph.n, "directed": graph.directed}
    optional = {
        "bipartite": graph.bipartite,
        "names": graph.names,
        "node_data": graph.node_data or None,
    }
    return to_json(record | {k: v for k, v in (optional | more).items() if v is not None})


def parse(text: str) -> dict[str, Any]:
    try:
        record = json.loads(text)
        version = record["version"]
    except (ValueError, KeyError, TypeError, RecursionError):
        raise BrokenFile("the line that graphens wrote about the graph is damaged") from None
    if version != VERSION:
        raise BrokenFile(f"this is version {version} of the format; upgrade graphens to read it")
    return record


def find(text: str) -> dict[str, Any] | None:
    """The record in a comment near the top of a file."""
    start = re.search(r"(?:^|(?<=[\r\n]))[#%] graphens \{", text[:400])
    if start is None:
        return None
    comment = COMMENT.match(text, start.start())
    return parse(comment[1] if comment else "")


def graph_from(record: dict[str, Any], edges: Any, edge_data: Any) -> Graph:
    try:
        return Graph(
            record["n"],
            edges,
            directed=record["directed"],
            bipartite=record.get("bipartite"),
            names=names_from_json(record.get("names")),
            node_data=record.get("node_data"),
            edge_data=edge_data,
        )
    except (KeyError, TypeError) as error:
        raise BrokenFile(f"what graphens wrote about the graph is damaged: {error}") from None
