"""Matrix Market, which SciPy reads."""

import io
import re
from collections.abc import Iterator

import numpy as np

from graphens.arguments import MAX_NODES, require_memory, whole_number
from graphens.graph.graph import Graph
from graphens.io import description
from graphens.io.direction import with_direction
from graphens.io.options import Options
from graphens.io.source import BrokenFile, line_at


def is_matrix_market(text: str) -> bool:
    return re.match(r"\s*%+\s*MatrixMarket", text, re.I) is not None


def read_matrix_market(text: str, options: Options) -> Iterator[Graph]:
    from scipy.io import mmread

    text = text.replace("\r\n", "\n").replace("\r", "\n").lstrip()
    banner, _, body = text.partition("\n")
    size = re.search(r"^[ \t]*(\d{1,18})[ \t]+(\d{1,18})(?:[ \t]+(\d{1,18}))?", body, re.M)
    if size is None or "complex" in banner.lower():
        raise BrokenFile("expected a real matrix, and a line with its rows, columns and entries")
    rows, columns = (whole_number(int(x), "the size", maximum=MAX_NODES) for x in size.group(1, 2))
    require_memory(16 * (rows + columns), f"a graph with {max(rows, columns)} nodes")
    entries = int(size[3]) if size[3] else (rows - 1) * columns // 2
    if entries > body.count("\n"):
        message = f"{entries} entries are announced, but fewer follow; the file may be cut short"
        raise BrokenFile(message, line_at(body, size.start()) + 1)
    numbers = body[size.start() :]
    if re.search("[%dD]", numbers):  # comments among the entries, and Fortran's exponents
        numbers = re.sub(r"(?<=[\d.])[dD](?=[+-]?\d)", "e", re.sub(r"%.*", "", numbers))
    top = line_at(body, size.start())
    field = next((f for f in ("pattern", "integer") if f in banner.lower()), "real")
    allowed = r"[^\d\s+-]" if field == "integer" else r"[^\d\s.eE+-]"
    if stray := re.search(allowed, numbers):
        line = top + line_at(numbers, stray.start())
        raise BrokenFile(f"{stray[0]!r} is not part of a number of the type {field}", line)
    width = 1 if not size[3] else 2 if field == "pattern" else 3
    if wide := re.compile(rf"\n[ \t]*+(?:\S++[ \t]++){{{width}}}\S").search(numbers):
        line = top + line_at(numbers, wide.end())
        raise BrokenFile(f"the first line calls for {width} numbers in a row, not more", line)
    banner = " ".join(["%%MatrixMarket", *re.sub(r"%+\s*", "", banner.lower()).split()[1:]])
    body = body[: size.start()] + numbers
    try:
        matrix = mmread(io.BytesIO(f"{banner}\n{body}\n".encode()))
    except (ValueError, OverflowError, RuntimeError) as error:
        raise BrokenFile(str(error).replace("Line", "line")) from None

    record = description.find(body)
    meaning = options.entries or ("counts" if record else None)
    two_sides = rows != columns or (record and "bipartite" in record)
    if options.layout == "biadjacency" or (two_sides and options.layout != "adjacency"):
        graph = Graph.from_biadjacency(matrix, entries=meaning, missing=options.missing)
    else:
        directed = record.get("directed") if record else options.directed or None
        graph = Graph.from_adjacency(
            matrix, directed=directed, entries=meaning, missing=options.missing
        )
    if record:
        graph = description.graph_from(record, graph.edges, graph.edge_data)
    yield with_direction(graph, options.directed, graph.directed)


def write_matrix_market(graph: Graph) -> Iterator[str]:
    symmetric = not graph.directed and graph.bipartite is None
    pairs = np.sort(graph.edges, axis=1)[:, ::-1] if symmetric else graph.edges
    pairs, counts = np.unique(pairs, axis=0, return_counts=True)
    counts *= 1 + symmetric * (pairs[:, 0] == pairs[:, 1])
    first = graph.bipartite or 0
    yield f"%%MatrixMarket matrix coordinate integer {'symmetric' if symmetric else 'general'}\n"
    yield f"% graphens {description.describe(graph)}\n"
    yield f"{graph.n if graph.bipartite is None else first} {graph.n - first} {len(pairs)}\n"
    for (u, v), count in zip(pairs.tolist(), counts.tolist()):
        yield f"{u + 1} {v + 1 - first} {count}\n"
