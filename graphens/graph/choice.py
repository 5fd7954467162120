"""Which columns of a table hold the ends and the weights of its edges, in a file or a frame."""

import numbers
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from graphens.arguments import Array, flag, read_only
from graphens.errors import warn
from graphens.graph.columns import UNOBSERVED, Coded, as_column, is_missing_value
from graphens.graph.edge_weights import WEIGHT, as_flags, as_floats, edge_name
from graphens.graph.graph import Graph, with_edges
from graphens.graph.per_node import spelled
from graphens.graph.titles import end_columns, is_name_title, plain_title

Key = str | int  # a title, or a position from 0
Columns = dict[Any, Array]
_SAMPLE, _RUN = 10_000, 100  # rows, by which the columns of a table are judged


def checked_key(key: Any, name: str) -> Key:
    if isinstance(key, bool) or not isinstance(key, str | numbers.Integral):
        raise TypeError(f"{name} must be a title, or a position from 0, not {key!r:.40}")
    return key if isinstance(key, str) else int(key)


def find(titles: Sequence[Any], key: Key) -> int | None:
    """Case and punctuation matter only where they tell two titles apart."""
    if isinstance(key, int) and 0 <= key < len(titles):
        return key
    for form in (str, plain_title) if isinstance(key, str) else (str,):
        if form(key) and form(key) in (formed := list(map(form, titles))):
            return formed.index(form(key))
    return None


def pick(titles: Sequence[Any], key: Key, name: str, kind: str = "column") -> int:
    place = find(titles, key)
    if place is None:
        listed = ", ".join(f"{title!r:.30}" for title in titles[:30]) or "none"
        raise ValueError(
            f"there is no {kind} {key!r:.40}; give {name}= a title or a position from 0 of these: "
            + listed
        )
    if isinstance(key, str) and list(titles).count(titles[place]) > 1:
        raise ValueError(f"two {kind}s are called {key!r:.40}; give {name}= a position from 0")
    return place


def distinct_titles(titles: Sequence[Any], weight: Key | None = None) -> list[Any]:
    """A title that comes again is replaced by "column" and its number. Not that of `weight`."""
    if isinstance(weight, str) and find(titles, weight) is not None:
        pick(titles, weight, "weight")
    distinct = list(titles)
    for i, title in enumerate(titles):
        if title in titles[:i]:
            distinct[i] = f"column{i + 1}"
            if title != "":
                warn(
                    f"two columns are called {title!r:.40}; the first keeps that title, and the "
                    f"other became {distinct[i]!r}. Give each a title of its own"
                )
    return distinct


class Choice(NamedTuple):
    """None means: work it out."""

    columns: tuple[Key, ...] | None = None
    weight: Key | None = None
    missing: bool = False  # whether a gap among the numbers is an unobserved pair

    @classmethod
    def of(cls, columns: Any, weight: Any, missing: Any = False) -> "Choice":
        if columns is not None:
            is_many = isinstance(columns, Iterable) and not isinstance(columns, str | bytes | set)
            if len(pair := tuple(columns) if is_many else ()) != 2:
                raise (ValueError if is_many else TypeError)(
                    "columns must be the two that hold an edge's ends, such as ('from', 'to') or "
                    f"(1, 2), not {columns!r:.60}"
                )
            columns = tuple(checked_key(key, "each of columns") for key in pair)
        weight = None if weight is None else checked_key(weight, "weight")
        return cls(columns, weight, flag(missing, "missing"))

    @property
    def is_made(self) -> bool:
        return self.columns is not None or self.weight is not None

    @property
    def keys(self) -> list[Key]:
        return [key for key in (*(self.columns or ()), self.weight) if key is not None]

    def is_in(self, cells: Sequence[str]) -> bool:
        """Whether a row has most of the titles asked for, so that it is the header."""
        found = [find(cells, key) is not None for key in self.keys if isinstance(key, str)]
        is_dict = "".join(cells[-1:]).endswith("}")  # NetworkX's attributes, which have titles too
        return len(cells) > 1 and not is_dict and 2 * sum(found) > len(found)

    def ends(self, titles: Sequence[Any]) -> tuple[int, int]:
        """Unless the user or the titles tell, the first two that are no row numbers or weights."""
        weight = None if self.weight is None else find(titles, self.weight)
        if self.columns:
            first, second = (pick(titles, key, "columns") for key in self.columns)
        elif named := end_columns(titles):
            first, second = named
        else:
            free = [
                i
                for i, title in enumerate(titles)
                if i != weight and plain_title(title) != WEIGHT and (i, title) != (0, "")
            ]
            if len(free) < 2:
                raise ValueError("beside any weights, a table of edges needs two columns of nodes")
            first, second = free[:2]
        if first == second or weight in (first, second):
            twice = titles[first if first == second or weight == first else second]
            raise ValueError(f"the column {twice!r} has two roles; correct columns= or weight=")
        return first, second

    def applied(self, graph: Graph) -> Graph:
        """To a graph that came from no table, so that only its edge data can be chosen from."""
        if self.columns or isinstance(self.weight, int):
            raise ValueError(
                "this is no table of edges, so leave out columns=, and give weight= only a title"
            )
        if self.weight is None:
            return graph
        data = with_weights(graph.edge_data, self.weight, partial(edge_name, graph), self.missing)
        return with_edges(graph, graph.edges, edge_data=data)


def weight_title(titles: Sequence[Any], weight: Key | None) -> Any:
    """That of the column asked for, or else of one called "Weight" in any case, or None."""
    place = find(titles, WEIGHT) if weight is None else pick(titles, weight, "weight")
    return None if place is None else titles[place]


def with_weights(
    data: Columns, title: Any, where: Callable[[int], str] | None, missing: bool = False
) -> Columns:
    """With the column `title` also as "weight". `where` names a row, for a notice of gaps.

    With `missing`, gaps are expected, and only words among the numbers get that notice.
    """
    key = weight_title(list(data), None if title is None else str(title))
    if key is None:
        return data
    column = given = data[key]
    if column.dtype.kind not in "biuf" and where:
        parsed = as_column(map(_number, column.tolist()))
        words = np.isnan(as_floats(parsed)).sum() - (_are_gaps(column).sum() if missing else 0)
        column = parsed if 2 * words <= len(column) else column
    gaps = np.isnan(as_floats(column)) if where else np.zeros(0, bool)
    if title is not None and len(gaps) and gaps.all():
        raise ValueError(f"the column {key!r} holds no numbers; give another as weight=")
    if where and not gaps.all() and (gaps := gaps & ~_are_expected(given, data, missing)).any():
        more = f", like {gaps.sum() - 1} more" if gaps.sum() > 1 else ""
        advice = "" if missing else ", or give missing=True if the pair was not observed"
        place = where(int(gaps.argmax()))
        warn(f"{place} has no number as its {key}{more}; correct or remove it{advice}")
    former = {"former_weight": data[WEIGHT]} if key != WEIGHT and WEIGHT in data else {}
    return data | former | {WEIGHT: read_only(column)}


def _are_gaps(column: Array) -> Array:
    return np.fromiter(map(is_missing_value, column.tolist()), bool, len(column))


def _are_expected(column: Array, data: Columns, missing: bool) -> Array:
    """The rows that need no weight, since they stand for unobserved pairs."""
    if missing:
        return _are_gaps(column)
    marks = as_flags(data[UNOBSERVED]) if UNOBSERVED in data else None
    return np.zeros(len(column), bool) if marks is None else marks


def _number(value: Any) -> Any:
    try:
        return float(value.replace("−", "-")) if isinstance(value, str) else value
    except ValueError:
        return None


def next_column(titles: Sequence[Any], ends: tuple[int, int], choice: Choice) -> list[int]:
    """The one after the ends, if there is one that is not known to hold the weights."""
    weight = find(titles, WEIGHT if choice.weight is None else choice.weight)
    return [i for i in [max(ends) + 1] if i < len(titles) and i != weight]


def _sampled(cells: Coded | Array) -> list[list[str]]:
    """Each of its columns, in runs of rows that are spread over the table."""
    texts, values = cells if isinstance(cells, Coded) else (None, cells)
    spell = spelled if texts is None else texts.__getitem__
    starts = np.arange(0, len(values), _RUN * (1 + len(values) // _SAMPLE))
    rows = (starts[:, None] + np.arange(_RUN)).ravel()
    columns = np.atleast_2d(values[rows[rows < len(values)]].T).tolist()
    return [list(map(spell, column)) for column in columns]


def notice_ends(titles: Sequence[Any], cells: Sequence[Coded | Array]) -> None:
    """For ends that were taken for want of titles. `cells` has their columns and the next one."""
    columns = [column for part in cells for column in _sampled(part)]
    first, second, third = map(set, [*columns, []][:3])
    rows = len(columns[0])

    def overlap(a: set[Any], b: set[Any]) -> float:
        return len(a & b) / max(len(a | b), 1)

    shared = overlap(second, third)
    if len(first) > 1 and shared >= 0.2 and shared > 3 * overlap(first, second):
        runs = 1 + sum(a != b for a, b in zip(columns[0], columns[0][1:]))
        if runs == len(first) or (rows >= 20 and shared >= 0.5):
            warn(
                "the first two columns were read as nodes, but the first is like a time or a "
                "layer, and the next two share their values; give columns= for the two ends"
            )
            return
    title = [*titles, *columns[0], ""][0]  # a header of words above words passes for a row
    is_unlinked = len(first | second) == 2 * rows and (titles or (third and rows > 10))
    # A list of children and parents has a new name in each row too. Its parents are among those
    # names, but so are small numbers that only count years or groups.
    is_titled = bool(titles) or is_name_title(title)
    has_values = 2 * len(first & second) < len(second) or (
        all(map(str.isdigit, first)) and (is_name_title(title) or bool(third))
    )
    has_groups = 1 < len(second) <= rows / (3 if first.isdisjoint(second) else 10)
    if len(first) == rows > 2 and (is_unlinked or (is_titled and has_values) or has_groups):
        warn(
            "each row starts with a new name, as in a table of nodes; if it is one, give it as "
            "nodes= beside a table of edges, and if these are edges give columns="
        )
