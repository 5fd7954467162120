"""UCINET's DL: a header of keywords, then matrices in full, by halves, or as lists."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from graphens.arguments import require_memory
from graphens.graph.both_ways import ALWAYS, listed_both_ways
from graphens.graph.building import from_labelled, labelled_sides, named
from graphens.graph.graph import Graph
from graphens.io.direction import with_direction
from graphens.io.options import Options
from graphens.io.source import LINE_END, BrokenFile, line_at
from graphens.io.tabular.cells import Row
from graphens.io.values import entry, is_number, node_names, number

_WORD = re.compile(r'"([^"]*)"|([^\s,]+)')
_KEYWORD = re.compile(
    r'"[^"]*"|(?<![^\s,])(?:(?P<size>n[rcm]?)(?:\s*=\s*|\s+)(?P<count>\d{1,18})\b'
    r"|format[\s=:]+(?P<format>\w+)|diagonal[\s=:]+(?P<diagonal>absent|present)"
    r"|(?:(?P<side>row|col|column|matrix|level)\s+)?labels\s*(?P<how>:?\s*embedded\s*:?|:)"
    r"|(?P<data>data\s*:))",
    re.I,
)
_SHORT = {"fm": "fullmatrix", "uh": "upperhalf", "lh": "lowerhalf", "el": "edgelist"}
_SHORT |= {"nl": "nodelist"}
_BYTES_PER_NODE = 200


def _words(text: str) -> list[str]:
    return [quoted or bare for quoted, bare in _WORD.findall(text)]


@dataclass
class _Header:
    sizes: dict[str, int] = field(default_factory=dict)
    labels: dict[str, list[str]] = field(default_factory=dict)
    embedded: set[str] = field(default_factory=set)
    form: str = "fullmatrix"
    has_diagonal: bool = True

    @property
    def shape(self) -> tuple[int, int]:
        n = self.sizes.get("n", 0)
        return self.sizes.get("nr", n), self.sizes.get("nc", n)


def _split(text: str) -> tuple[_Header, list[Row]]:
    header, start = _Header(), text[:1000].lower().find("dl") + 2
    sides: list[str] = []  # whose labels are being listed
    for match in _KEYWORD.finditer(text):
        if match.lastgroup is None:
            continue
        words, start = _words(text[start : match.start()]), match.end()
        if words and not sides:
            line = line_at(text, match.start())
            raise BrokenFile(f"{words[0]!r:.40} is no DL keyword that graphens knows", line)
        header.labels.update(dict.fromkeys(sides if words else (), words))
        sides = []
        if match["size"]:
            header.sizes[match["size"].lower()] = int(match["count"])
        elif match["format"]:
            form = match["format"].lower()
            header.form = _SHORT[form[:2]] + form[2:] if form.rstrip("12b") in _SHORT else form
        elif match["diagonal"]:
            header.has_diagonal = match["diagonal"].lower() == "present"
        elif match["how"]:
            sides = [match["side"][:3].lower()] if match["side"] else ["row", "col"]
            header.embedded.update(sides if "embedded" in match["how"].lower() else ())
        elif not all(header.shape):
            raise BrokenFile("a DL file must state n=, or nr= and nc=, above its data")
        else:
            lines = enumerate(LINE_END.split(text[start:]), line_at(text, start))
            return header, [Row(line, words) for line, part in lines if (words := _words(part))]
    raise BrokenFile("this DL file has no line 'data:'; it may be cut short")


def read_dl(text: str, options: Options) -> Iterator[Graph]:
    header, rows = _split(text)
    require_memory(_BYTES_PER_NODE * sum(header.shape), f"a graph with {max(header.shape)} nodes")
    for side, size in zip(("row", "col"), header.shape):
        if len(header.labels.get(side, range(size))) != size:
            raise BrokenFile(
                f"there are {len(header.labels[side])} labels for {size} nodes; put quotes round "
                "a label with spaces"
            )
    if header.form in ("fullmatrix", "upperhalf", "lowerhalf"):
        yield from _matrices(header, rows, options)
        return
    if not re.fullmatch(r"(edge|node)list[12]?|nodelist1b", header.form):
        raise BrokenFile(f"DL's format {header.form} is not read; export it as a full matrix")
    parts: list[list[Row]] = [[]]
    for row in rows:
        if row.cells in (["!"], ["|"]):
            parts.append([])
        else:
            parts[-1].append(row)
    count = header.sizes.get("nm", 1)
    if len(parts) < count or any(parts[count:]):
        raise BrokenFile(f"nm is {count}, but {len(parts)} lists follow; a line with ! parts them")
    yield from _lists(header, parts[:count], options)


def _matrices(header: _Header, rows: list[Row], options: Options) -> Iterator[Graph]:
    (height, width), count = header.shape, header.sizes.get("nm", 1)
    words = [(row.line, word) for row in rows for word in row.cells if word not in ("!", "|")]
    whole, gap = header.form == "fullmatrix", not header.has_diagonal
    cells = (height * width if whole else height * (height + 1) // 2) - gap * height
    each = cells + height * ("row" in header.embedded) + width * ("col" in header.embedded)
    if len(words) != count * each or not each:
        raise BrokenFile(f"the header calls for {count * each} entries, but {len(words)} follow")
    stream = iter(words)
    for _ in range(count):
        values, names = np.zeros((height, width)), dict(header.labels)
        if "col" in header.embedded:
            names["col"] = [next(stream)[1] for _ in range(width)]
        if "row" in header.embedded:
            names["row"] = []
        for i in range(height):
            if "row" in header.embedded:
                names["row"].append(next(stream)[1])
            span = {"upperhalf": range(i, width), "lowerhalf": range(min(i + 1, width))}
            for j in span.get(header.form, range(width)):
                if i != j or not gap:
                    line, word = next(stream)
                    if (value := entry(word)) is None:
                        raise BrokenFile(f"{word!r:.40} is not a number", line)
                    values[i, j] = value
        values = values if whole else values + values.T - np.diag(values.diagonal())
        across, down = (node_names(names.get(side, [])) or None for side in ("col", "row"))
        two_sides = False if "n" in header.sizes else None if down and across else height != width
        graph = from_labelled(
            values, down, across, two_sides, options.directed, options.entries, options.missing
        )
        yield with_direction(graph, options.directed, graph.directed)


class _Side:
    """The places of nodes, which the data give by number or by label."""

    def __init__(self, header: _Header, side: str, size: int) -> None:
        self.size, self.embedded = size, side in header.embedded
        self.names = list(header.labels.get(side, []))
        self._places = {name: i for i, name in enumerate(self.names)}
        self._folded = {name.casefold(): i for name, i in self._places.items()}

    def place(self, word: str, line: int) -> int:
        if not self.embedded and re.fullmatch(r"[0-9]{1,18}", word) and 0 < int(word) <= self.size:
            return int(word) - 1
        known = self._places.get(word, self._folded.get(word.casefold()))  # DL ignores case
        if known is not None:
            return known
        if not self.embedded or len(self.names) == self.size:
            raise BrokenFile(f"{word!r:.40} is not among the {self.size} nodes declared", line)
        self._folded[word.casefold()] = len(self.names)
        self.names.append(word)
        return len(self.names) - 1

    def all_names(self) -> list | None:
        unnamed = (f"node {i + 1}" for i in range(len(self.names), self.size))
        return node_names([*self.names, *unnamed]) if self.names else None


def _lists(header: _Header, parts: list[list[Row]], options: Options) -> Iterator[Graph]:
    (height, width), two_sides = header.shape, header.form.endswith("2")
    first = _Side(header, "row", height)
    second = _Side(header, "col", width) if two_sides else first
    lists = []
    for rows in parts:
        ties = []
        for i, row in enumerate(rows):
            ends, value = row.cells[1:], None
            if header.form.startswith("edge"):
                if len(ends) > 2 or not all(map(is_number, ends[1:])):
                    raise BrokenFile("expected two nodes, and at most a number", row.line)
                ends, value = ends[:1], number(ends[1]) if ends[1:] else None
            u = first.place(str(i + 1) if header.form[-1] == "b" else row.cells[0], row.line)
            places = [second.place(end, row.line) + two_sides * height for end in ends]
            ties += [(u, v, value) for v in places if value != 0]
        lists.append(ties if header.form.startswith("edge") else list(dict.fromkeys(ties)))
    for ties in lists:
        weights = [1 if value is None else value for *_, value in ties]
        data = {"weight": weights} if any(tie[2] is not None for tie in ties) else None
        edges, names = [tie[:2] for tie in ties], first.all_names()
        if two_sides:
            graph = Graph(height + width, edges, bipartite=height, edge_data=data)
            graph = labelled_sides(graph, names, second.all_names())
        else:
            graph = Graph(height, edges, names=names and named(names), edge_data=data)
        symmetric = not ties or listed_both_ways(graph) == ALWAYS
        yield with_direction(graph, options.directed, None if symmetric else True)
