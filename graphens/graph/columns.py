"""Data on nodes and edges: one array for each key."""

import datetime
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from graphens.arguments import Array, read_only

UNOBSERVED = "na"  # statnet's name for the flag on an edge that stands for an unobserved pair
_MISSING_TYPES = {"NoneType", "NAType", "NaTType", "MaskedConstant"}  # pandas need not be imported
_ORDER = "levels"  # in the metadata of a column's dtype, which every copy and selection keeps


class Coded(NamedTuple):
    """Cells as their distinct texts and each cell's place among them, so that work is done once."""

    texts: list[str]
    codes: Array

    @classmethod
    def of(cls, cells: Iterable[str]) -> "Coded":
        place: dict[str, int] = {}
        codes = np.array([place.setdefault(cell, len(place)) for cell in cells], np.int64)
        return cls(list(place), codes)

    def in_order(self) -> "Coded":
        """With just the texts that occur, in the order in which they first do."""
        size = self.codes.size
        first = np.full(len(self.texts), size)
        np.minimum.at(first, self.codes.ravel(), np.arange(size))
        if (first[1:] > first[:-1]).all() and (first < size).all():
            return self
        order = np.argsort(first)[: (first < size).sum()]
        first[order] = np.arange(len(order))
        return Coded([self.texts[i] for i in order.tolist()], first[self.codes])

    def merged(self, key: Callable[[str], str]) -> "Coded":
        """Texts with the same key become the first of them."""
        if len(set(keys := list(map(key, self.texts)))) == len(keys):
            return self
        same = Coded.of(keys).codes
        firsts = np.unique(same, return_index=True)[1].tolist()
        return Coded([self.texts[i] for i in firsts], same[self.codes])


def as_column(values: Any) -> Array:
    """An array that changes no value: mixed, nested or missing ones stay Python objects.

    However a missing value is spelt, it becomes None; among floats it may stay NaN.
    """
    if np.ma.is_masked(values):
        column = np.where(values.mask, np.array(None), values.data.astype(object))
        return column.astype(float) if values.dtype.kind == "f" else column
    if getattr(kind := getattr(values, "dtype", None), "ordered", False):  # a Categorical of pandas
        return with_order(as_column(np.array(values)), kind.categories.tolist())  # type: ignore[union-attr]
    if type(kind).__name__ == "Enum":  # of polars
        return with_order(as_column(values.to_list()), kind.categories.to_list())  # type: ignore[union-attr]
    if hasattr(values, "__array__"):
        column = np.array(values)
        if column.dtype == object and column.ndim == 1:
            return np.fromiter(_with_nones(column.tolist()), column.dtype, len(column))
        return _in_coarse_units(column) if column.dtype.kind == "M" else column
    items = _with_nones(list(values))
    kinds = set(map(type, items))
    if any(issubclass(kind, np.generic) for kind in kinds):
        kinds = {type(item.item() if isinstance(item, np.generic) else item) for item in items}
    if (
        kinds in ({bool}, {float})
        or (kinds == {int} and max(map(abs, items)) < 2**63)
        or (kinds == {int, float} and all(isinstance(x, float) or abs(x) <= 2**53 for x in items))
    ):
        return np.array(items)
    return np.fromiter(items, object, len(items))


def with_order(column: Array, levels: list[Any]) -> Array:
    """The column of an ordered Categorical. It remembers the order, unless that is the usual."""
    if levels == _sorted(levels):
        return column
    return np.fromiter(column.tolist(), np.dtype(object, metadata={_ORDER: levels}), len(column))


def _sorted(labels: Iterable[Any]) -> list[Any]:
    try:
        return sorted(labels)
    except TypeError:
        return sorted(labels, key=repr)


def is_missing_value(value: Any) -> bool:
    is_nan = isinstance(value, float | np.floating) and value != value
    return is_nan or type(value).__name__ in _MISSING_TYPES


def _with_nones(items: list[Any]) -> list[Any]:
    kinds = {kind.__name__ for kind in set(map(type, items))}
    if kinds & _MISSING_TYPES or ("str" in kinds and len(kinds) > 1):
        return [None if is_missing_value(item) else item for item in items]
    return items


def _in_coarse_units(times: Array) -> Array:
    """Python has no nanoseconds, so `tolist` would turn those into integers."""
    for unit in ("D", "us"):
        if np.array_equal(coarse := times.astype(f"M8[{unit}]"), times, equal_nan=True):
            return coarse
    return np.where(np.isnat(times), np.array(None), times.astype(str).astype(object))


def as_text(value: Any) -> str:
    """For a file, with dates as in ISO 8601."""
    return value.isoformat() if isinstance(value, datetime.date) else str(value)


def checked_columns(data: Mapping[str, Any] | None, length: int, name: str) -> dict[str, Array]:
    columns = {key: read_only(as_column(values)) for key, values in dict(data or {}).items()}
    for key, column in columns.items():
        if column.shape[:1] != (length,):
            raise ValueError(f"{name}[{key!r}] must have {length} values, not shape {column.shape}")
    return columns


def from_records(records: Sequence[Mapping[str, Any]]) -> dict[str, Array]:
    """Columns from a dict for each item, with None where an item lacks a key."""
    keys = dict.fromkeys(key for record in records for key in record)
    return {key: as_column(record.get(key) for record in records) for key in keys}


def to_records(columns: Mapping[str, Array], length: int) -> Iterable[dict[str, Any]]:
    lists = {key: column.tolist() for key, column in columns.items()}
    for i in range(length):
        yield {key: values[i] for key, values in lists.items() if values[i] is not None}


def classes_of(labels: Any, name: str) -> tuple[list[Any], Array]:
    """The distinct labels, sorted where they can be, and each item's place among them."""
    if isinstance(labels, Mapping | str) or not isinstance(labels, Iterable):
        raise TypeError(f"{name} must be a sequence with a label for each node, in node order")
    column = as_column(labels)
    if column.ndim != 1:
        raise ValueError(f"{name} must have one label for each node, not shape {column.shape}")
    items = column.tolist()
    distinct = list(dict.fromkeys(items))
    if any(map(is_missing_value, distinct)):
        raise ValueError(f"{name} has a missing label; give those nodes a label of their own")
    distinct = _sorted(distinct)
    place = {label: i for i, label in enumerate(distinct)}
    return distinct, np.array([place[item] for item in items], np.int64)


def levels_of(columns: Sequence[Any], name: str) -> tuple[list[Any], list[Array]]:
    """`classes_of` several columns together. An ordered Categorical among them gives the order."""
    classes = [classes_of(labels, name) for labels in columns]
    levels = _sorted(dict.fromkeys(level for own, _ in classes for level in own))
    typed = (as_column(labels) for labels in columns if hasattr(labels, "dtype"))
    orders = (x.dtype.metadata.get(_ORDER) for x in typed if x.dtype.metadata)
    rank = {level: i for i, level in enumerate(next(filter(None, orders), ()))}
    levels.sort(key=lambda level: rank.get(level, len(rank)))
    place = {level: i for i, level in enumerate(levels)}
    return levels, [np.array([place[x] for x in own], np.int64)[codes] for own, codes in classes]
