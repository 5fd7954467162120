"""JSON: nodes and links as NetworkX, D3 and Cytoscape write them, or a table as pandas does."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from graphens.errors import warn
from graphens.graph.choice import Choice, weight_title
from graphens.graph.graph import Graph
from graphens.graph.titles import end_columns
from graphens.io.listing import Listing, Record, edge_records, node_records
from graphens.io.options import Options
from graphens.io.source import BrokenFile
from graphens.io.tabular.cells import rows_from_values
from graphens.io.tabular.reading import read_rows
from graphens.io.values import is_number, names_from_json, number, to_json

_NODES, _EDGES = ("nodes", "vertices"), ("edges", "links")
_SPACE = re.compile(r"\s*")


def _object(pairs: list[tuple[str, Any]]) -> Record:
    record = dict(pairs)
    if len(record) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise BrokenFile(f"a JSON object has the key {key!r:.40} twice; merge the two")
    return record


def _values(text: str) -> list[Any]:
    """Several, if there is one on each line."""
    decoder, values, position = json.JSONDecoder(object_pairs_hook=_object), [], 0
    try:
        while (position := _SPACE.match(text, position).end()) < len(text):  # type: ignore[union-attr]
            value, position = decoder.raw_decode(text, position)
            values.append(value)
    except json.JSONDecodeError as error:
        cause = "it may be cut short" if error.pos >= len(text.rstrip()) else error.msg
        advice = "JSON has double quotes, no comments, and no comma before a closing bracket"
        raise BrokenFile(f"broken JSON: {cause}; {advice}", error.lineno) from None
    return values


def read_json(text: str, options: Options) -> Iterator[Graph]:
    try:
        values = _values(text)
        yield from _graphs(values[0] if len(values) == 1 else values, options)
    except RecursionError:
        raise BrokenFile("this JSON is nested too deep") from None


def _key(record: Any, *names: str) -> str | None:
    """The first of these keys that a record has, in any case."""
    keys = {key.lower(): key for key in reversed(record)} if isinstance(record, dict) else {}
    return next((n if n in record else keys[n] for n in names if n in keys), None)


def _field(record: Any, *names: str) -> Any:
    return record[key] if (key := _key(record, *names)) else None


def _is_graph(value: Any) -> bool:
    return isinstance(_field(value, *_EDGES, *_NODES, "elements"), list | dict)


def _graphs(value: Any, options: Options, is_jgf: bool = False) -> Iterator[Graph]:
    inner = list(
        value.values() if isinstance(value, dict) else value if type(value) is list else ()
    )
    if _is_graph(value):
        yield options.choice.applied(_node_link(value, options, is_jgf))
    elif holders := [item for item in inner if _is_graph(item)] or _field(value, "graphs"):
        for item in holders if isinstance(holders, list) else ():
            yield from _graphs(
                item, options, isinstance(value, dict) and bool(_key(value, "graph", "graphs"))
            )
    else:
        rows, header = _table(value, options.choice)
        told = header if options.header is None else options.header
        yield read_rows(rows_from_values(rows), replace(options, header=told))


def _table(value: Any, choice: Choice) -> tuple[list[list[Any]], bool | None]:
    """Its rows, and whether the first has the titles."""
    data = _field(value, "data")
    if isinstance(data, list) and isinstance(titles := _field(value, "columns"), list):
        index = _field(value, "index")
        if isinstance(index, list) and all(isinstance(row, list) for row in data):
            return [["", *titles], *([name, *row] for name, row in zip(index, data))], True
        value = [titles, *data]
    value = data if isinstance(data, list) and isinstance(value, dict) else value
    if isinstance(value, dict) and value:
        items = list(value.values())
        if all(isinstance(item, dict) for item in items) and end_columns(list(items[0])):
            value = items
        elif end_columns(list(value)) and all(isinstance(item, dict) for item in items):
            return [list(value), *([c.get(key) for c in items] for key in items[0])], True
        elif end_columns(list(value)) and all(isinstance(item, list) for item in items):
            if len(set(map(len, items))) > 1:
                raise BrokenFile("the columns of this JSON table differ in length")
            return [list(value), *map(list, zip(*items))], True
    if isinstance(value, list) and value:
        if all(isinstance(row, list) for row in value):
            return value, None
        if all(isinstance(row, dict) for row in value):
            titles = list(dict.fromkeys(key for row in value for key in row))
            if end_columns(titles) or choice.columns:
                return [titles, *([row.get(key) for key in titles] for row in value)], True
    raise BrokenFile(
        "this JSON has neither 'nodes' and 'links' (or 'edges'), nor a table with source and "
        "target; save the graph with networkx.node_link_data"
    )


def _flat(item: Any, own: tuple[str, ...]) -> Record:
    """Cytoscape, graphology and the JSON Graph Format keep attributes one level down."""
    record = dict(item) if isinstance(item, dict) else {"id": item}
    for key in own:
        if isinstance(record.get(key), dict):
            record |= record.pop(key)
    return record


def _parts(value: Record) -> tuple[list[Record], list[Record]]:
    elements = value.get("elements", value)
    nested = (
        () if "multigraph" in value and elements is value else ("data", "attributes", "metadata")
    )
    if isinstance(elements, list):
        items = [_flat(item, nested) for item in elements]
        return [x for x in items if "source" not in x], [x for x in items if "source" in x]
    nodes, edges = _field(elements, *_NODES) or [], _field(elements, *_EDGES)
    if isinstance(nodes, dict):
        nodes = [{**(x if isinstance(x, dict) else {}), "id": key} for key, x in nodes.items()]
    if edges is None and isinstance(value.get("adjacency"), list):
        edges = _from_adjacency(nodes, value["adjacency"], bool(value.get("directed")))
    edges = list(edges.values()) if isinstance(edges, dict) else edges
    if not (isinstance(nodes, list) and isinstance(edges, list)):
        raise BrokenFile("this JSON needs a list of 'nodes', and one of 'links' or 'edges'")
    if _key(elements, "edges") and _key(elements, "links") and _field(elements, "links") != edges:
        raise BrokenFile("this JSON has both 'edges' and 'links', and they differ; remove one")
    titles = "source", "target", "weight"
    edges = [dict(zip(titles, edge)) if isinstance(edge, list) else edge for edge in edges]
    return [_flat(node, nested) for node in nodes], [_flat(edge, nested) for edge in edges]


def _from_adjacency(nodes: Any, lists: list[Any], directed: bool) -> list[Record]:
    """NetworkX's other form, which has an undirected edge at both its ends."""
    try:
        place = {names_from_json(node["id"]): i for i, node in enumerate(nodes)}
        return [
            {k: x for k, x in link.items() if k != "id"}
            | {"source": node["id"], "target": link["id"]}
            for i, (node, links) in enumerate(zip(nodes, lists, strict=True))
            for link in links
            if directed or place[names_from_json(link["id"])] >= i
        ]
    except (LookupError, TypeError, ValueError, AttributeError):
        raise BrokenFile("'adjacency' must list the ids of each node's neighbours") from None


def _flag(value: Any) -> bool | None:
    words = {"true": True, "1": True, "directed": True, "yes": True, "none": None, "mixed": None}
    words |= dict.fromkeys(("false", "0", "undirected", "no"), False)
    if str(value).lower() not in words:
        raise BrokenFile(f"'directed' must be true or false, not {value!r:.40}")
    return words[str(value).lower()]


def _node_link(value: Record, options: Options, is_jgf: bool) -> Graph:
    nodes, edges = _parts(value)
    # In the JSON Graph Format, and in graphology's mixed graphs, an edge is an arc by default.
    is_graphology = bool(_key(value, "options") and nodes and "key" in nodes[0])
    by_default = (is_jgf and _key(value, "edges") and "multigraph" not in value) or is_graphology
    ways = _field(value, "directed"), _field(value.get("options"), "type"), bool(by_default) or None
    listing = Listing(next((way for way in map(_flag, ways) if way is not None), None))
    id_key = _key(nodes[0], "id", "key", "name", "label") if nodes else None
    ids = [names_from_json(n.pop(id_key, None)) if id_key else i for i, n in enumerate(nodes)]
    ends = [_ends(edge, id_key) for edge in edges]
    used = [end for pair in ends for end in pair]
    if any(end is None or not _is_name(end) for end in [*ids, *used]):
        raise BrokenFile("a node lacks its id, or a link its source or its target")
    names: list[Any] | None = ids
    spelled = {str(name): name for name in ids}
    in_range = bool(used) and all(type(end) is int and 0 <= end < len(ids) for end in used)
    if not ids:
        nodes = [{} for _ in dict.fromkeys(used)]
        names = ids = sorted(set(used)) if {*map(type, used)} == {int} else [*dict.fromkeys(used)]
    elif in_range and not spelled.keys() >= set(map(str, used)):  # D3 counts the nodes from 0
        if any(type(name) is int for name in ids):
            warn("the links name nodes that no id matches, and were read as places in 'nodes'")
        if len(set(ids)) < len(ids):
            nodes, names = [n | {str(id_key): name} for n, name in zip(nodes, ids)], None
        ids = list(range(len(ids)))
    elif len(spelled) == len(ids):
        ends = [(spelled.get(str(u), u), spelled.get(str(v), v)) for u, v in ends]
    for name, record in zip(ids, nodes):
        listing.add_node(name, record, None)
    for (u, v), record in zip(ends, edges):
        if value.get("multigraph"):
            record.pop("key", None)
        arc = None if "multigraph" in value else _flag(record.pop("directed", None))
        if is_graphology and _flag(record.pop("undirected", None)):
            arc = False
        if title := weight_title(list(record), None):
            is_text = isinstance(weight := record[title], str) and is_number(weight)
            record["weight"] = number(weight) if is_text else weight
        listing.add_edge(u, v, record, None, arc)
    if "elements" in value and "multigraph" not in value:  # Cytoscape's ids are serial numbers
        names = listing.take_names("name") or names
    return listing.graph(names, options.directed)


def _is_name(value: Any) -> bool:
    return all(map(_is_name, value)) if isinstance(value, tuple) else not isinstance(value, dict)


def _ends(edge: Record, id_key: str | None) -> tuple[Any, Any]:
    keys = list(edge)
    places = (
        (keys.index("source"), keys.index("target")) if {"source", "target"} <= {*keys} else None
    )
    if (places := places or end_columns(keys)) is None:
        raise BrokenFile(f"a link has no source and target, only {', '.join(keys):.60}")
    ends = (edge.pop(keys[i]) for i in places)
    # A running D3 layout puts the nodes themselves there.
    u, v = (names_from_json(end.get(id_key) if isinstance(end, dict) else end) for end in ends)
    return u, v


def write_json(graph: Graph) -> Iterator[str]:
    """The node-link form of NetworkX."""
    multi = graph.has_multi_edges
    own = {"source", "target", *(["key"] if multi else [])}
    if clash := ({"id"} & graph.node_data.keys()) | (own & graph.edge_data.keys()):
        raise ValueError(f"JSON needs the key {clash.pop()!r} itself; rename it, or use GraphML")
    names = graph.names or range(graph.n)
    nodes = ({"id": name} | record for name, record in node_records(graph))
    edges = ({"source": names[u], "target": names[v]} | r for (u, v), r in edge_records(graph))
    yield to_json({"directed": graph.directed, "multigraph": multi, "graph": {}})[:-1]
    for title, records in (("nodes", nodes), ("edges", edges)):
        yield f',\n "{title}": ['
        for i, record in enumerate(records):
            given = {k: x for k, x in record.items() if not (isinstance(x, float) and x != x)}
            yield f"{(',' if i else '')}\n  {to_json(given)}"
        yield "\n ]"
    yield "}\n"
