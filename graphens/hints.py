"""Names for what public functions take and return. Those of plug-ins stand beside their classes."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from typing import Any, Protocol, TypeAlias

from numpy.typing import NDArray


class _OwnGraph(Protocol):
    def to_scipy(self) -> Any: ...


class _ForeignGraph(Protocol):
    """Of NetworkX, igraph or graph-tool."""

    def is_directed(self) -> Any: ...


class _NetworKitGraph(Protocol):
    def iterEdges(self) -> Any: ...


class _SparseMatrix(Protocol):
    def tocoo(self) -> Any: ...


class _DaskClient(Protocol):
    def get_executor(self) -> Any: ...


# Pairs, arrays and data frames are all iterable, and so are dicts and Series.
GraphLike: TypeAlias = _OwnGraph | _ForeignGraph | _NetworKitGraph | _SparseMatrix | Iterable[Any]
PerNode: TypeAlias = Iterable[Any]
Curve: TypeAlias = Callable[..., Any] | Sequence[Any] | NDArray[Any]
BondsLike: TypeAlias = str | float | Sequence[float] | NDArray[Any]
ExecutorLike: TypeAlias = Executor | _DaskClient

# These are told apart by what they can do, or by other arguments. A union would only force casts.
MatrixLike: TypeAlias = Any
FloatOrArray: TypeAlias = Any
AnyResult: TypeAlias = Any
Option: TypeAlias = Any  # a keyword that is passed on
