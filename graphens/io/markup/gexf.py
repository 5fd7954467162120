"""Gephi's GEXF.

NetworkX is not used: it refuses arcs among undirected edges, invents the nodes that an edge
misnames, and writes an attribute called "type" as the edge's direction.
"""

import re
from collections.abc import Iterator
from typing import Any

from graphens.errors import warn
from graphens.graph.graph import Graph
from graphens.io.listing import Listing, Record, edge_records, node_columns, node_records
from graphens.io.markup.xml import XmlReader, escaped, node_ids, type_of
from graphens.io.options import Options
from graphens.io.source import BrokenFile
from graphens.io.values import node_names

_WAYS = {"directed": True, "undirected": False, "mutual": False}
_TIMES = {"start", "end", "startopen", "endopen", "timestamp", "timestamps", "intervals"}


class _Reader(XmlReader):
    def __init__(self) -> None:
        super().__init__()
        self.listings: list[Listing] = []
        self.labels: dict[Any, str | None] = {}
        self.is_dynamic = False
        self._keys: dict[tuple[str, str], tuple[str, str]] = {}
        self._defaults: dict[str, Record] = {"node": {}, "edge": {}}
        self._class = "node"
        self._key = "", ""
        self._open: list[tuple[str, Record]] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        get = attributes.get
        self.text.clear()
        self.is_dynamic |= tag == "spell" or not _TIMES.isdisjoint(attributes)
        if tag == "graph":
            self.listings.append(Listing(_WAYS.get(get("defaultedgetype", "").lower(), False)))
        elif tag == "attributes":
            self._class = get("class", "node")
        elif tag == "attribute":
            self._key = get("title") or get("id", ""), get("type", "string")
            self._keys[self._class, get("id", "")] = self._key
        elif tag in self._defaults:
            self._item(tag, attributes)
        elif tag == "attvalue" and self._open:
            (kind, record), key = self._open[-1], get("for") or get("id", "")
            self.store(record, *self._keys.get((kind, key), (key, "string")), get("value", ""))
        elif tag == "position" and self._open:
            for axis in sorted(attributes.keys() & set("xyz") - self._open[-1][1].keys()):
                self.store(self._open[-1][1], axis, "double", attributes[axis])

    def _item(self, tag: str, attributes: dict[str, str]) -> None:
        get, record = attributes.get, dict(self._defaults[tag])
        if not self.listings:
            raise BrokenFile(f"this {tag} stands outside <graph>", self.line)
        self._open.append((tag, record))
        if tag == "node":
            self.listings[-1].add_node(get("id"), record, self.line)
            self.labels[get("id")] = get("label")
            return
        self.store(record, "weight", "double", get("weight", ""))
        record.update({key: attributes[key] for key in ("label", "kind") if key in attributes})
        way, listing, ends = (
            get("type", "").lower(),
            self.listings[-1],
            (get("source"), get("target")),
        )
        if way == "mutual" and listing.directed:  # an arc each way
            for u, v in dict.fromkeys([ends, ends[::-1]]):
                listing.add_edge(u, v, record, self.line, True)
        else:
            listing.add_edge(*ends, record, self.line, _WAYS.get(way))

    def end(self, tag: str) -> None:
        if tag == "default" and self._class in self._defaults:
            self.store(self._defaults[self._class], *self._key, "".join(self.text))
        elif tag in self._defaults:
            self._open.pop()[1].pop("networkx_key", None)


def read_gexf(text: str, options: Options) -> Iterator[Graph]:
    reader = _Reader()
    reader.parse(text)
    if reader.is_dynamic:
        warn("this graph changes over time; all that ever is in it was read as one graph")
    for listing in reader.listings:
        ids: list[Any] = list(listing.nodes)
        labels: list[Any] = [reader.labels[name] or name for name in ids]
        automatic = all(re.fullmatch(r"n?\d+(\.0)?", name) for name in ids)
        texts = labels if automatic and len(set(labels)) == len(ids) else ids
        if texts != labels:
            for record, label in zip(listing.nodes.values(), labels):
                record.setdefault("label", label)
        if any("weight" in edge[2] for edge in listing.edges):
            for edge in listing.edges:
                edge[2].setdefault("weight", 1.0)  # the default, which Gephi leaves out
        names = node_names(texts)
        yield listing.graph(names if len(set(names)) == len(ids) else texts, options.directed)


def write_gexf(graph: Graph) -> Iterator[str]:
    ids, weights = node_ids(graph), graph.edge_data.get("weight")
    weighted = weights is not None and type_of(weights) in ("long", "double")
    others = {key: c for key, c in graph.edge_data.items() if key != "weight" or not weighted}
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield '<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">\n'
    yield f'  <graph defaultedgetype="{"directed" if graph.directed else "undirected"}">\n'
    keys: dict[tuple[str, Any], int] = {}
    for kind, columns in (("node", node_columns(graph)), ("edge", others)):
        yield (f'    <attributes class="{kind}">\n' if columns else "")
        for name, column in columns.items():
            keys[kind, name] = len(keys)
            about = f'title="{escaped(name)}" type="{type_of(column)}"'
            yield f'      <attribute id="{keys[kind, name]}" {about}/>\n'
        yield ("    </attributes>\n" if columns else "")

    def item(kind: str, about: str, record: Record) -> str:
        values = "".join(
            f'<attvalue for="{keys[kind, k]}" value="{escaped(v)}"/>' for k, v in record.items()
        )
        inside = f"><attvalues>{values}</attvalues></{kind}>" if values else "/>"
        return f"      <{kind} {about}{inside}\n"

    yield "    <nodes>\n"
    for name, (_, record) in zip(ids, node_records(graph)):
        yield item("node", f'id="{name}" label="{name}"', record)
    yield "    </nodes>\n    <edges>\n"
    for i, ((u, v), record) in enumerate(edge_records(graph)):
        weight = f' weight="{record.pop("weight")}"' if weighted and "weight" in record else ""
        yield item("edge", f'id="{i}" source="{ids[u]}" target="{ids[v]}"{weight}', record)
    yield "    </edges>\n  </graph>\n</gexf>\n"
