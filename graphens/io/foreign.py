"""Formats that graphens does not read, so that it can refuse them by name."""

import re
from typing import NoReturn

from graphens.io.source import BrokenFile
from graphens.io.values import is_number

_AS_TABLE = "save it as .xlsx or CSV"
_BY_GEPHI = "open it in Gephi and export it as GEXF"
_BY_PANDAS = "load it with pandas and pass the table to graphens.as_graph"
_UNPACK = "unpack it first"


def _by(reader: str) -> str:
    return f"load it with {reader} and pass that to graphens.as_graph, or save it as GraphML"


_BINARY = [
    (b"\xe2\x9b\xbe gt", "graph-tool's .gt format", _by("graph_tool.load_graph")),
    (rb"\x80[\x02-\x05]", "a Python pickle, which can run code", "save the graph as GraphML"),
    (rb"MATLAB 7\.3", "a MATLAB 7.3 file", "save it again with save(..., '-v7')"),
    (rb"\x89HDF", "an HDF5 file", _by("h5py")),
    (rb"\xd0\xcf\x11\xe0", "an old Excel .xls file, or one with a password", _AS_TABLE),
    (rb"PK\x03\x04.{26}mimetypeapplication/vnd\.oasis", "an OpenDocument file", _AS_TABLE),
    (rb"PAR1\x15", "a Parquet file", _BY_PANDAS),
    (rb"ARROW1\0", "a Feather file", _BY_PANDAS),
    (rb"<stata_dta>", "a Stata file", _BY_PANDAS),
    (rb"SQLite format 3\0", "an SQLite database", _BY_PANDAS),
    (rb"RD[AX][23]\n|X\n\0\0\0", "an R data file", "save it in R with write.csv or write_graph"),
    (rb"%PDF-", "a PDF document", "save its table as CSV"),
    (rb"\{\\rtf", "an RTF document", "save it as plain text"),
    (rb".{257}ustar[\0 ]", "a tar archive", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "compressed with Zstandard", _UNPACK),
    (rb"7z\xbc\xaf|Rar!\x1a", "a 7z or RAR archive", _UNPACK),
]
_C_COMMENTS = r"(?:\s|//[^\r\n]*|#[^\r\n]*|/\*.*?\*/)*+"
_TEXT = [
    (
        _C_COMMENTS + r'(?i:(?:strict\s+)?(?:di)?graph)(?:\s+(?:"[^"]*"|\w+))?\s*\{(?![\'}] *\S)',
        "Graphviz's DOT format",
        _by("networkx.nx_pydot.read_dot"),
    ),
    (r"\s*(?i:nodedef|edgedef)>", "the GDF format", _BY_GEPHI),
    (r"\s*\(tlp\b", "Tulip's TLP format", _BY_GEPHI),
    (r"\s*\*(?i:node data|tie data)", "Netdraw's VNA format", _BY_GEPHI),
    (
        r"\s*+(?:c(?:[ \t][^\r\n]*)?[\r\n]\s*+)*+"
        r"p[ \t]+(?:edges?|col|sp|max|min|asn|mat|tw)\s+\d+ +\d",
        "the DIMACS format",
        "keep the lines that start with e or a, without that letter, as an edge list",
    ),
    (r"(?:\s|#[^\r\n]*)*+LEDA\.GRAPH", "the LEDA format", _by("networkx.read_leda")),
    (r">>digraph6<<|&[?-~]+\s*\Z", "the digraph6 format", "list its arcs with nauty's showg -e"),
    (
        r"#[^\n]*\n# GMT [^\n]*\n#[^\n]*\n"
        r"(?:[^\n{]+ 0\r?\n)*+(?:(?<= 0\n)\Z|[^\n{]+ \d+\r?\n[^\n]+ \{)",
        "NetworkX's multiline adjacency list",
        _by("networkx.read_multiline_adjlist"),
    ),
    (r"version https://git-lfs", "a Git LFS pointer", "fetch the file itself with git lfs pull"),
]
_XML = {
    "graph": ("the XGMML format", "open it in Cytoscape and export it as GraphML"),
    "html": ("an HTML page", "download the data file itself, or save its table as CSV"),
    "table": ("an HTML table", _BY_PANDAS),
    "svg": ("an SVG drawing", "export the graph itself as GraphML"),
    "workbook": ("an XML spreadsheet", _AS_TABLE),
}


def _refuse(name: str, advice: str) -> NoReturn:
    raise BrokenFile(f"this is {name}, and graphens does not read that; {advice}")


def refuse_foreign_bytes(data: bytes) -> None:
    for sign, name, advice in _BINARY:
        if re.match(sign, data, re.S):
            _refuse(name, advice)


def refuse_foreign_text(head: str, ending: str) -> None:
    for sign, name, advice in _TEXT:
        if re.match(sign, head, re.S):
            _refuse(name, advice)
    advice = "; if it is a list of edges, give format='edgelist'"
    lines = [line.strip() for line in head.splitlines() if line.strip()]
    if _is_lgl(lines, ending):
        _refuse("the LGL format", _by("igraph.Graph.Read_Lgl") + advice)
    if _is_tgf(lines, ending):
        _refuse("the Trivial Graph Format", _BY_GEPHI + advice)


def _is_lgl(lines: list[str], ending: str) -> bool:
    """It has a line "# node" above each node's neighbours and their weights."""
    hubs = [line[2:] for line in lines if re.fullmatch(r"# \S+", line)]
    rows = [line.split() for line in lines if line[0] != "#"]
    if not (hubs and rows and lines[0][2:] == hubs[0]):
        return False
    weighted = all(len(row) == 2 and is_number(row[1]) for row in rows)
    is_telling = all(map(str.isdigit, hubs)) or any("." in row[-1] for row in rows)
    is_telling |= len(hubs) > 1 and lines[1][0] != "#" and not rows[0][0].isdigit()
    return ending == "lgl" or all(len(row) == 1 for row in rows) or (weighted and is_telling)


def _is_tgf(lines: list[str], ending: str) -> bool:
    """It has numbers with labels, a lone "#", and then edges."""
    nodes = lines[: lines.index("#")] if "#" in lines else []
    labelled = all(re.match(r"\d+\s+[^\d\s]", line) for line in nodes)
    return bool(nodes) and (labelled or ending == "tgf")


def refuse_foreign_xml(root: str) -> NoReturn:
    other = f"XML whose root is <{root:.40}>", "save the graph as GraphML or GEXF"
    _refuse(*_XML.get(root.lower(), other))
