"""A value for each node, however the user holds them, as an array in the order of the nodes."""

import re
import unicodedata
from collections.abc import Hashable, ItemsView, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from graphens.arguments import Array, read_only
from graphens.errors import warn
from graphens.graph.columns import as_column
from graphens.graph.frame import Frame, are_counted, as_frame

Names = Sequence[Hashable]
_SHOWN = 3


class NodeValues(NamedTuple):
    """A copy of what the user gave, to be joined by `per_node` once the graph is known."""

    values: Array
    keys: tuple[Hashable, ...] | None = None  # None: by position
    counted: bool = False  # the keys are a Series' 0, 1, 2, ..., which may just count its rows

    @classmethod
    def of(cls, given: Any, name: str) -> "NodeValues":
        if isinstance(given, cls):
            return given
        if hasattr(given, "iloc"):
            return cls(as_column(given), tuple(given.index.tolist()), counts_rows(given.index))
        if is_by_name(given):
            return cls(as_column((named := dict(given)).values()), tuple(named))
        if not (isinstance(given, Iterable) or hasattr(given, "__array__")):
            raise TypeError(f"{name} must be a sequence, a dict or a Series, not {given!r:.40}")
        return cls(as_column(given))


def is_by_name(given: Any) -> bool:
    """A dict, a Series, or the pairs of node and value that NetworkX's views yield."""
    kind = type(given)
    is_view = kind.__module__.startswith("networkx") and re.search("Data|Degree", kind.__name__)
    return (
        bool(is_view)
        or isinstance(given, Mapping | ItemsView | NodeValues)
        or hasattr(given, "iloc")
    )


def per_node(values: Any, names: Names, name: str) -> Array:
    """An array with a row for each of `names`, which is `graph.names or range(graph.n)`.

    A dict, a Series or a data frame is joined by name. A sequence is taken by position, and so
    is a Series whose index only counts its rows. `name` is the argument's, for errors.

    >>> per_node({"b": 2, "a": 1}, ("a", "b"), "ages").tolist()
    [1, 2]
    """
    column, keys, counted = NodeValues.of(values, name)
    if keys is not None and not counted:
        return column[places(keys, names, name)]
    if column.shape[:1] != (len(names),):
        raise ValueError(f"{name} must have {len(names)} values, not shape {column.shape}")
    if keys and keys != tuple(names) and set(keys) == set(names):
        warn(
            f"{name} was taken by position, though its index could name the nodes; pass its "
            ".to_dict() to join it by name, or its .to_numpy()"
        )
    return column


def per_pair(matrix: Any, names: Names, name: str) -> Array:
    """`per_node` for both the rows and the columns of a matrix."""
    if (frame := as_frame(matrix)) is None:
        return per_node(per_node(np.asarray(matrix), names, name).T, names, name).T
    values, axes = frame.values(), axes_of(frame)
    if values.shape[0] == values.shape[1]:  # if only one axis has names, the other has its order
        axes = [axis for axis in axes if not axis.counted] or axes
    for axis in (axes[0], axes[-1]):
        values = per_node(axis._replace(values=values), names, name).T
    return values


def axes_of(frame: Frame) -> list[NodeValues]:
    """The names of its rows and of its columns, as yet without values."""
    is_counted = are_counted(frame.titles) and not frame.has_titled_header
    return [
        NodeValues(np.zeros(0), tuple(frame.index), frame.counts_rows),
        NodeValues(np.zeros(0), tuple(frame.titles), is_counted),
    ]


def counts_rows(index: Any) -> bool:
    """Whether a pandas index is the default one."""
    is_numbered = index.name is None and (index.dtype.kind in "iu" or not len(index))
    return is_numbered and np.array_equal(index, np.arange(len(index)))


def spelled(name: Hashable) -> str:
    """Files and data frames differ on whether a name is 7, 7.0 or "7", and on accents."""
    is_whole = isinstance(name, float) and name.is_integer()
    return unicodedata.normalize("NFC", f"{name:.0f}" if is_whole else str(name))


def matches(keys: Names, names: Names) -> Array:
    """For each name its place among the keys, or -1."""
    place = {key: i for i, key in enumerate(keys)}
    found = np.array([place.get(name, -1) for name in names], np.int64)
    if (found < 0).any():
        free = np.setdiff1d(np.arange(len(keys)), found).tolist()
        by_text = {spelled(keys[i]): i for i in free}
        for node in np.flatnonzero(found < 0).tolist():
            found[node] = by_text.pop(spelled(names[node]), -1)
    return found


def some(names: Names) -> str:
    more = f" and {len(names) - _SHOWN} more" if len(names) > _SHOWN else ""
    return ", ".join(f"{name!r:.40}" for name in names[:_SHOWN]) + more


def refuse_repeats(keys: Names, name: str) -> None:
    last = {key: i for i, key in enumerate(keys)}
    if len(last) < len(keys):
        twice = list(dict.fromkeys(key for i, key in enumerate(keys) if last[key] != i))
        raise ValueError(f"{name} has more than one entry for {some(twice)}; keep one for each")


def places(keys: Names, names: Names, name: str) -> Array:
    """`matches`, where every node must have one key and every key a node."""
    refuse_repeats(keys, name)
    found = matches(keys, names)
    missing = [names[node] for node in np.flatnonzero(found < 0).tolist()]
    if not missing and len(keys) == len(names):
        return found
    unknown = [keys[i] for i in np.setdiff1d(np.arange(len(keys)), found).tolist()]
    faults = [f"has nothing for the nodes {some(missing)}"] if missing else []
    faults += [f"names {some(unknown)}, which the graph lacks"] if unknown else []
    raise ValueError(
        f"{name} is joined to the nodes by name, but {', and '.join(faults)}; give one value for "
        "each node under its name, or a list in the order of the nodes"
    )


def node_columns(data: Mapping[str, Any] | None, names: Names, source: Any) -> dict[str, Array]:
    """The `node_data` of a new graph, whose names were made from `source`."""
    columns = {}
    for key, values in dict({} if data is None else data).items():
        if hasattr(values, "iloc") and _is_in_step(values.index, names, source):
            values = as_column(values)
        columns[key] = read_only(per_node(values, names, f"node_data[{key!r}]"))
    return columns


def _is_in_step(index: Any, names: Names, source: Any) -> bool:
    """Whether an index is only that of the table from which the graph is being built."""
    if hasattr(source, "iloc") and index.equals(source.index):
        return True
    could_name = source is not None and (index.dtype.kind not in "iu" or index.name is not None)
    return not could_name and bool((matches(index.tolist(), names) < 0).all())
