"""A data frame of any library as plain arrays. Narwhals reads pandas, polars and Arrow alike."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from graphens.arguments import Array
from graphens.graph.columns import as_column, with_order


@dataclass(frozen=True)
class Frame:
    """A missing number is NaN, and any other missing value None."""

    titles: list[Any]
    columns: list[Array]
    index: list[Any]  # the names of the rows; 0, 1, ... where the library has none
    index_titles: tuple[Hashable, ...] = (None,)  # one for each level of the index
    has_titled_header: bool = False  # as a pivot table has
    categories: Mapping[Hashable, list[Any]] = field(default_factory=dict)  # by title
    attrs: Mapping[str, Any] = field(default_factory=dict)

    @property
    def counts_rows(self) -> bool:
        """Whether the index is the default one."""
        return self.index_titles == (None,) and are_counted(self.index)

    @property
    def is_numeric(self) -> bool:
        return all(map(holds_numbers, self.columns))

    def values(self) -> Array:
        """As one matrix of numbers."""
        if not self.is_numeric:
            title = next(t for t, x in zip(self.titles, self.columns) if not holds_numbers(x))
            raise TypeError(f"the matrix must hold numbers, but its column {title!r} does not")
        is_single = {column.dtype for column in self.columns} == {np.dtype(np.float32)}
        values = np.array(self.columns, np.float32 if is_single else float)
        return values.reshape(len(self.columns), len(self.index)).T

    def indexed_by_first(self) -> Self:
        rest = {"titles": self.titles[1:], "columns": self.columns[1:]}
        return replace(self, index=self.columns[0].tolist(), index_titles=("",), **rest)  # type: ignore[arg-type]

    def with_index_as_columns(self) -> Self:
        """For an index of several levels."""
        titles = [f"level_{i}" if x is None else x for i, x in enumerate(self.index_titles)]
        levels = [as_column(row[i] for row in self.index) for i in range(len(titles))]
        return replace(
            self,
            titles=titles + self.titles,
            columns=levels + self.columns,
            index=list(range(len(self.index))),
            index_titles=(None,),
        )


def are_counted(labels: list[Any]) -> bool:
    return set(map(type, labels)) <= {int} and labels == list(range(len(labels)))


def holds_numbers(column: Array) -> bool:
    if column.dtype != object:
        return column.dtype.kind in "biuf"
    return all(isinstance(x, int | float | np.number | None) for x in column.tolist())


def as_frame(table: Any) -> Frame | None:
    """None for what is no data frame."""
    if isinstance(table, Frame) or not hasattr(type(table), "columns"):
        return table if isinstance(table, Frame) else None
    import narwhals.stable.v2 as nw

    own = {}
    if hasattr(table, "iloc"):  # pandas alone has an index, and allows any titles
        own = {
            "titles": table.columns.tolist(),
            "index": table.index.tolist(),
            "index_titles": tuple(table.index.names),
            "has_titled_header": any(table.columns.names),
            "attrs": dict(table.attrs),
        }
        table = table.set_axis(list(map(str, range(table.shape[1]))), axis=1)
    frame = nw.from_native(table, eager_only=True, pass_through=True)
    if not isinstance(frame, nw.DataFrame):
        return None
    own = own or {"titles": frame.columns, "index": list(range(len(frame)))}
    series = list(frame.iter_columns())
    categories = {
        title: x.cat.get_categories().to_list()
        for title, x in zip(own["titles"], series)
        if x.dtype == nw.Enum or (x.dtype == nw.Categorical and "attrs" in own)
    }
    columns = [
        with_order(_column(x), x.cat.get_categories().to_list())
        if x.dtype == nw.Enum or (x.dtype == nw.Categorical and nw.is_ordered_categorical(x))
        else _column(x)
        for x in series
    ]
    return Frame(columns=columns, categories=categories, **own)


def _column(series: Any) -> Array:
    is_time = series.dtype.is_temporal() and not getattr(series.dtype, "time_zone", None)
    is_whole = series.dtype.is_integer() or series.dtype.is_boolean()
    if is_time or ((series.dtype.is_float() or is_whole) and not series.null_count()):
        return as_column(series.to_numpy())
    values = as_column(series.to_list())
    if series.dtype.is_numeric() and not (is_whole and (series.drop_nulls().abs() > 2**53).any()):
        return values.astype(float)
    return values
