"""Pajek's networks (.net) and projects (.paj)."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from graphens.arguments import require_memory
from graphens.graph.graph import Graph
from graphens.io.listing import Listing, Record, edge_records
from graphens.io.options import Options
from graphens.io.source import LINE_END, BrokenFile
from graphens.io.tabular.cells import Row
from graphens.io.values import is_missing, is_number, node_names, number, without_entities

_WORD = re.compile(r'"((?:[^"\\]|\\.)*)"|"([^"]*)"|(\S+)')
_BYTES_PER_NODE = 600
# A project's other objects. The first two give a value to each node.
_OBJECTS = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")


@dataclass
class _Section:
    line: int
    title: list[str]
    rows: list[Row] = field(default_factory=list)

    @property
    def kind(self) -> str:
        return self.title[0].lower().partition(":")[0]


def _sections(text: str) -> list[_Section]:
    sections: list[_Section] = []
    for line, content in enumerate(LINE_END.split(text), 1):
        words = [a.replace('\\"', '"') or b or c for a, b, c in _WORD.findall(content)]
        if not words or content.lstrip()[0] in "%#":
            continue
        if content.lstrip()[0] != "*":
            if not sections:
                raise BrokenFile("expected *Vertices and the number of nodes", line)
            sections[-1].rows.append(Row(line, words))
        elif (
            not (sections and sections[-1].kind in _OBJECTS and words[0].lower() == "*vertices")
            or sections[-1].rows
        ):
            sections.append(_Section(line, words))
    return sections


def read_pajek(text: str, options: Options) -> Iterator[Graph]:
    listings: list[Listing] = []
    sections, sides = _sections(text), 0
    for section in sections:
        if section.kind in (*_OBJECTS, "*network", "*description"):
            continue
        if section.kind == "*vertices":
            sides = _whole(section.title[2], section.line) if len(section.title) > 2 else 0
            listings.append(_with_nodes(_whole("".join(section.title[1:2]), section.line), sides))
            for row in section.rows:
                _read_node(listings[-1], row.cells, row.line)
        elif not listings:
            raise BrokenFile("expected *Vertices and the number of nodes", section.line)
        elif section.kind == "*matrix":
            _read_matrix(listings[-1], section, sides, options)
        else:
            _read_edges(listings[-1], section)
    for listing in listings:
        _add_values(listing, sections)
        labels = listing.take_names("label")
        names = labels and node_names(labels)
        yield listing.graph(
            names if len(set(names or ())) == len(labels or ()) else labels, options.directed
        )


def _add_values(listing: Listing, sections: list[_Section]) -> None:
    """Each partition and vector of the right length becomes node data, under its title."""
    for section in sections:
        words = [word for row in section.rows for word in row.cells if section.kind in _OBJECTS[:2]]
        if len(words) == len(listing.nodes) and all(map(is_number, words)):
            key = " ".join(section.title[1:]) or section.kind[1:]
            for record, word in zip(listing.nodes.values(), words):
                record.setdefault(key, number(word))


def _read_matrix(listing: Listing, section: _Section, sides: int, options: Options) -> None:
    n = len(listing.nodes)
    shape = (sides, n - sides) if sides else (n, n)
    words = [(row.line, word) for row in section.rows for word in row.cells]
    for line, word in words:
        if not (is_number(word) or is_missing(word)):
            raise BrokenFile(f"{word!r:.40} is not a number", line)
    if len(words) != shape[0] * shape[1]:
        message = f"a {shape[0]} by {shape[1]} matrix is due, but {len(words)} entries follow"
        raise BrokenFile(message, section.line)
    values = np.reshape([np.nan if is_missing(x) else number(x) for _, x in words], shape)
    entries = options.entries or "weights"
    if sides:
        graph = Graph.from_biadjacency(values, entries=entries, missing=options.missing)
    else:
        graph = Graph.from_adjacency(
            values, directed=options.directed or None, entries=entries, missing=options.missing
        )
    for (u, v), record in edge_records(graph):
        record = {key: values[u, v - sides].item() for key in record} | _relation(section)
        listing.add_edge(u + 1, v + 1, record, section.line, graph.directed)


def _relation(section: _Section) -> Record:
    """From a title such as *Arcs :2 "likes"."""
    found = re.search(r":\s*(\d{1,9})\s*(.*)", " ".join(section.title))
    return {"relation": found[2] or int(found[1])} if found else {}


def _whole(word: str, line: int) -> int:
    if not re.fullmatch(r"[0-9]{1,18}", word):
        raise BrokenFile(f"expected a whole number, not {word!r:.40}", line)
    return int(word)


def _with_nodes(n: int, sides: int) -> Listing:
    require_memory(_BYTES_PER_NODE * n, f"a Pajek file with {n} nodes")
    return Listing(nodes={i: {"bipartite": i > sides} if sides else {} for i in range(1, n + 1)})


def _read_node(listing: Listing, words: list[str], line: int) -> None:
    record = listing.nodes.get(_whole(words[0], line))
    if record is None:
        raise BrokenFile(f"node {words[0]} is not among the {len(listing.nodes)} declared", line)
    if len(words) > 1:
        record["label"] = without_entities(words[1])
    rest = words[2:]
    for axis in "xyz":
        if rest and is_number(rest[0]):
            record[axis] = float(number(rest.pop(0)))
    if len(rest) % 2:
        record["shape"] = rest.pop(0)
    record.update(_attributes(rest))


def _attributes(words: list[str]) -> dict[str, object]:
    return {k: number(v) if is_number(v) else v for k, v in zip(words[::2], words[1::2])}


def _read_edges(listing: Listing, section: _Section) -> None:
    if section.kind not in ("*arcs", "*edges", "*arcslist", "*edgeslist"):
        raise BrokenFile(f"{section.kind} is not a section of a Pajek network", section.line)
    listing.directed = arc = section.kind.startswith("*arcs")
    usual, is_list = _relation(section), section.kind.endswith("list")
    for line, words, _ in section.rows:
        relation = usual
        if words[0].endswith(":"):
            relation, words = {"relation": _whole(words[0][:-1], line)}, words[1:]
        u = _whole("".join(words[:1]), line)
        if is_list:
            for word in words[1:]:
                listing.add_edge(u, _whole(word.removeprefix("-"), line), {**relation}, line, arc)
            continue
        weighted = len(words) > 2 and is_number(words[2])
        record = _attributes((["weight"] if weighted else []) + words[2:]) | relation
        listing.add_edge(u, _whole("".join(words[1:2]), line), record, line, arc)


def write_pajek(graph: Graph) -> Iterator[str]:
    yield f"*Vertices {graph.n}{f' {graph.bipartite}' if graph.bipartite else ''}\n"
    for i, name in enumerate(graph.names or range(graph.n), 1):
        label = re.sub(r'["\\\0-\x1f]|&(?=#?\w+;)', lambda match: f"&#{ord(match[0])};", str(name))
        yield f'{i} "{label}"\n'
    yield "*Arcs\n" if graph.directed else "*Edges\n"
    for (u, v), record in edge_records(graph):
        weight = record.get("weight")
        yield f"{u + 1} {v + 1}{f' {weight + 0}' if isinstance(weight, int | float) else ''}\n"
