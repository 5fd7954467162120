"""The Graph Modelling Language. The reader is our own, because others refuse published files."""

import math
import re
from collections.abc import Iterator
from typing import Any

from graphens.errors import warn
from graphens.graph.columns import as_text
from graphens.graph.graph import Graph
from graphens.io.direction import ALWAYS, listed_both_ways
from graphens.io.listing import Listing, Record, edge_records, node_records
from graphens.io.options import Options
from graphens.io.source import LINE_END, BrokenFile
from graphens.io.values import is_number, number, with_entities, without_entities

MAX_DEPTH = 100
_TOKEN = re.compile(r'\n|#[^\n]*|"[^"]*"|[\[\]"]|[^\s\[\]"]+')
_KEY = re.compile(r"[A-Za-z_]\w*", re.ASCII).fullmatch
_INTEGER = re.compile(r"[+-]?[0-9]{1,1000}").fullmatch

# Keys may repeat, so a block is a list of (key, value, line).
Block = list[tuple[str, Any, int]]


def _parse(text: str) -> Block:
    stack: list[Block] = [[]]
    key, line = None, 1
    for token in _TOKEN.findall(LINE_END.sub("\n", text)):
        if token[0] in "\n#":
            pass
        elif key is None and token == "]" and len(stack) > 1:
            stack.pop()
        elif key is None:
            if not _KEY(token):
                raise BrokenFile(f"expected a key such as node or label, not {token!r:.40}", line)
            key = token
        else:
            value = [] if token == "[" else _value(key, token, line)
            stack[-1].append((key, value, line))
            key = None
            if token == "[":
                stack.append(value)
            if len(stack) > MAX_DEPTH:
                raise BrokenFile(f"brackets are nested more than {MAX_DEPTH} deep", line)
        line += token.count("\n")
    if key or len(stack) > 1:
        raise BrokenFile("the file ends before its last ]; it may be cut short", line)
    return stack[0]


def _value(key: str, token: str, line: int) -> Any:
    if token in ("]", '"'):
        raise BrokenFile(f"{key} has no value, or its quote is not closed", line)
    if token[0] == '"':
        return without_entities(token[1:-1])
    if token.lstrip("+-").lower() in ("inf", "nan"):
        return float(token)
    if _INTEGER(token):
        return int(token)
    return number(token) if is_number(token) else token


def _record(block: Block) -> Record:
    values: dict[str, list[Any]] = {}
    for key, value, _ in block:
        values.setdefault(key, []).append(_record(value) if isinstance(value, list) else value)
    return {key: found[0] if len(found) == 1 else found for key, found in values.items()}


def read_gml(text: str, options: Options) -> Iterator[Graph]:
    for title, block, _ in _parse(text):
        if title.lower() != "graph" or not isinstance(block, list):
            continue
        listing = Listing()
        for key, value, line in block:
            record = _record(value) if isinstance(value, list) else {}
            if key.lower() == "directed":
                listing.directed = str(value).lower() in ("1", "1.0", "true")
            elif key.lower() == "node":
                listing.add_node(record.pop("id", None), record, line)
            elif key.lower() == "edge":
                listing.add_edge(
                    record.pop("source", None), record.pop("target", None), record, line
                )
        is_unstated = listing.directed is None and options.directed is None
        listing.directed = False if is_unstated else listing.directed  # the format's default
        names = listing.take_names("label", "name") or list(listing.nodes)
        graph = listing.graph(names, options.directed, text.startswith('Creator "igraph'))
        if is_unstated and listed_both_ways(graph) == ALWAYS:
            warn(
                "every edge is listed both ways, which GML without 'directed 1' counts as two; "
                "give directed=False to count them once, or directed=True"
            )
        yield graph


def _entry(key: Any, value: Any) -> str:
    if not (isinstance(key, str) and _KEY(key)) or key[0] == "_":
        raise ValueError(f"GML cannot hold the key {key!r}; rename it, or use format='graphml'")
    if isinstance(value, list):
        return " ".join(_entry(key, item) for item in value)
    if isinstance(value, dict):
        return f"{key} [ {' '.join(_entry(*item) for item in value.items())} ]"
    if isinstance(value, float) and not math.isfinite(value):
        return f"{key} {'NAN' if math.isnan(value) else f'{value:+}'.upper()}"
    if isinstance(value, float):
        return (
            f"{key} {value!r}" if "." in repr(value) else f"{key} {repr(value).replace('e', '.0e')}"
        )
    return (
        f"{key} {int(value)}"
        if isinstance(value, int)
        else f'{key} "{with_entities(as_text(value))}"'
    )


def _item(kind: str, own: Record, data: Record) -> str:
    if clash := own.keys() & data.keys():
        raise ValueError(f"GML needs the key {clash.pop()!r} itself; rename it, or use GraphML")
    return f"  {_entry(kind, own | data)}\n"


def write_gml(graph: Graph) -> Iterator[str]:
    yield (
        f"graph [\n  directed {int(graph.directed)}\n"
        + ("  multigraph 1\n" if graph.has_multi_edges else "")
    )
    for i, (name, record) in enumerate(node_records(graph)):
        labelled = graph.names is not None or "label" not in record
        yield _item("node", {"id": i, "label": name} if labelled else {"id": i}, record)
    for (u, v), record in edge_records(graph):
        yield _item("edge", {"source": u, "target": v}, record)
    yield "]\n"
