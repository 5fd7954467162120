"""Signs that a table is not the list of edges that it seems: each gets a notice or a refusal."""

import re
import unicodedata
from collections import Counter
from itertools import islice

import numpy as np

from graphens.arguments import Array
from graphens.errors import warn
from graphens.graph.columns import Coded
from graphens.graph.per_node import some
from graphens.graph.titles import plain_title
from graphens.io.source import BrokenFile
from graphens.io.tabular.cells import Row
from graphens.io.values import entry, is_missing, is_number

_INVISIBLE = re.compile(r"[\xad\u200b-\u200f\u2060\ufeff]")
# What the nodes of a column may be, as its title would say.
_KINDS = {
    *("node", "id", "name", "person", "user", "friend", "member", "group", "tag", "hashtag", "who"),
    *("whom", "author", "paper", "actor", "movie", "plant", "pollinator", "predator", "prey"),
    *("species", "site", "gene", "disease", "drug", "item", "product", "country", "event"),
}
_FAILED = re.compile(r"#(?:N/A|NAME\?|(?:REF|DIV/0|VALUE|NUM|NULL|SPILL|CALC)!)").fullmatch
_BRACKETS = {"(": ")", "[": "]", "{": "}"}


def notice_first_row(nodes: Coded, size: int, line: int) -> None:
    """The first `size` nodes stand in the first row."""
    texts, codes = nodes.texts, nodes.codes.ravel()
    first, later = [texts[code] for code in codes[:size]], codes[size:]
    if not len(later) or any(map(is_number, first)) or later.min() <= codes[:size].max():
        return
    recur = len(later) > 4 and len(texts) - size < 0.75 * len(later)
    if recur or all(plain_title(c) in _KINDS for c in first) or all(map(is_number, texts[size:])):
        warn(
            f"line {line} was read as nodes, but {some(first)} occur nowhere else; give "
            "header=True if it is a header, or header=False"
        )


def notice_counts(ids: Array, third: Array | None) -> None:
    """Many programs start a list with the numbers of nodes and edges, or of rows and columns."""
    rest = len(ids) - 1
    if rest < 2:
        return
    n, m = ids[0].tolist()
    counts_entries = third is not None and third[0] == rest and (ids[1:] <= ids[0]).all()
    if counts_entries or (m == rest and n >= ids[1:].max()):
        warn(
            "the first row was read as an edge, but it may count the nodes and edges; give "
            "header=True if it does, or header=False"
        )


def notice_matrix(titles: list[str] | None, rows: list[Row]) -> None:
    """A small matrix can pass for edges, but an edge seldom has the weight 0."""
    width = len(rows[0].cells) if rows else 0
    counted = bool(rows) and not titles and rows[0].cells == list(map(str, range(width)))
    fits = len(rows) == width or (len(rows) == width + 1 and not titles and (counted or width > 2))
    if len(rows) > 1000 or width < 2 or not (fits or (counted and width > 2)):
        return
    if not all(len(row.cells) == width and all(map(is_number, row.cells)) for row in rows):
        return
    values = np.array([[float(cell.replace(",", ".")) for cell in row.cells] for row in rows])
    square = values[-2:]
    if width > 2:
        is_like = not values[:, 2:].all()
    elif titles is None and values.tolist() == [[0, 1], [1, 0]]:  # one edge, either way
        is_like = False
    else:
        is_like = not square.diagonal().any() or bool(np.isin(square, (0, 1)).all())
    if is_like:
        warn(
            f"these {len(rows)} rows of {width} numbers were read as edges; give "
            "format='edgelist', or if they are a matrix format='adjacency' or format='biadjacency'"
        )


def notice_edges(titles: list[str] | None, rows: list[Row]) -> None:
    """And a few weighted edges can pass for a matrix."""
    is_square = len(rows) == 3 and all(is_number(row.cells[0]) for row in rows)
    is_narrow = not (titles or is_square) and all(len(row.cells) == 3 for row in rows)
    if is_narrow and all(entry(row.cells[2]) for row in rows):
        warn(
            "these rows of three were read as a matrix; give format='biadjacency', or if they "
            "are edges format='edgelist', or columns= for their ends"
        )


def notice_columns(rows: list[Row], spaced: bool, is_told: bool) -> None:
    """Without a header, only even columns show that each row is two nodes and their data."""
    rows = [row for row in rows if len(row.cells) > 1]
    if not rows:
        return
    if all(_is_torn(row.cells[0]) for row in rows[:100]):
        raise BrokenFile(
            f"{rows[0].cells[0]!r:.40} opens a bracket that it does not close; list the nodes "
            "without brackets, or put quotes round each name",
            rows[0].line,
        )
    if spaced and all(row.cells[-1][-1] == "}" for row in rows[:100]):
        return  # NetworkX's attributes, which are checked as they are read
    is_padded = not is_told and len({len(row.cells) for row in rows}) > 2  # by a spreadsheet
    widths = [len(row.cells) if is_padded else row.size for row in rows]
    sizes = Counter(widths)
    usual = sizes.most_common(1)[0][0]
    if max(sizes) < 3:
        return
    sample = rows[:5000]
    nodes = {cell for row in sample for cell in row.cells[:2]}
    is_wordy = not all(map(is_number, nodes))
    if len(sizes) > 1:
        odd, size = next(pair for pair in zip(rows, widths) if pair[1] != usual)
        cause = f"has {size} columns where others have {usual}"
        advice = "give format='hyperedges' if each row lists a group, format='adjlist' or "
        advice += "format='edgelist', or put quotes round names that hold the delimiter"
        words = (c for row in rows for c in row.cells[2:] if not (is_number(c) or is_missing(c)))
        if spaced and is_wordy and any(words):
            raise BrokenFile(f"this row {cause}; {advice}", odd.line)
        warn(f"line {odd.line} {cause}, and was read as one edge; {advice}")
        return
    thirds = {c for row in sample for c in row.cells[2:3] if not (is_number(c) or is_missing(c))}
    is_like_sif = 2 * len({row.cells[1] for row in sample}) <= len(thirds)
    if (
        thirds
        and is_wordy
        and not is_told
        and (spaced or is_like_sif or not nodes.isdisjoint(thirds))
    ):
        warn(
            "the first two columns were read as nodes, but the third may name nodes too; put "
            "quotes round names with spaces, or give columns=, or format='edgelist', 'adjlist', "
            "'sif' or 'hyperedges'"
        )


def _is_torn(cell: str) -> bool:
    return cell[:1] in _BRACKETS and _BRACKETS[cell[0]] not in cell


def notice_loner(row: Row, name: str, end: int) -> None:
    """A row without a target stands for a node, unless it is a footnote or an edge cut short."""
    has_data = any(map(is_number, row.cells[end + 1 :]))
    if has_data or row.size < 2 or re.search(r": |(\S+ ){3}", name):
        warn(
            f"line {row.line} has no target, and {name!r:.40} was read as a node without an edge; "
            "if it is none, correct or remove the line"
        )


def refuse_failed(cells: Coded, lines: Array) -> None:
    """A formula that failed names no node."""
    if "#" in "".join(cells.texts):
        is_failed = np.array([type(x) is str and _FAILED(x) for x in cells.texts], bool)
        for place in np.argwhere(is_failed[cells.codes])[:1]:
            text = cells.texts[cells.codes[tuple(place)]]
            raise BrokenFile(f"{text!r} is a formula's error; correct the formula", lines[place[0]])


def refuse_stray_word(ends: Coded, lines: Array) -> None:
    """A lone word among numbered nodes is far likelier a slip than a node."""
    words = list(islice((i for i, text in enumerate(ends.texts) if not is_number(text)), 3))
    if len(words) > 2 or len(lines) < 3:
        return
    rows, sides = np.isin(ends.codes, words).nonzero()
    if len(set(rows)) == 1:
        line, word = lines[rows[0]], ends.texts[ends.codes[rows[0], sides[-1]]]
        raise BrokenFile(
            f"{word!r:.40} is not a number, as all other nodes are; correct the line, or if it "
            "does name a node give header=False (or True, if the file has one)",
            line,
        )


def notice_spelling(names: list[str]) -> None:
    """Names that differ only by case, by a full stop or by what cannot be seen."""
    text = "\0".join(["", *names, ""])  # folded in one piece, which is quicker
    keys = text if text.isascii() else _INVISIBLE.sub("", unicodedata.normalize("NFKC", text))
    keys = " ".join(keys.casefold().split()).replace(" \0", "\0").replace("\0 ", "\0")
    keys = keys.replace(".\0", "\0")
    if keys == text or len(set(folded := keys.split("\0")[1:-1])) == len(names):
        return
    seen: dict[str, str] = {}
    for name, key in zip(names, folded):
        if len(key) > 1 and seen.setdefault(key, name) != name:
            warn(
                f"{seen[key]!r:.40} and {name!r:.40} were read as two nodes; correct the spelling, "
                "or if they are two give format='edgelist'"
            )
            return
