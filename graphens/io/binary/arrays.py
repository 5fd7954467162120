"""Arrays that NumPy and SciPy saved, and the graphs in any arrays. Nothing is ever unpickled."""

import io
import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from graphens.arguments import require_memory
from graphens.errors import warn
from graphens.graph.graph import Graph
from graphens.io.archive import MAGIC
from graphens.io.direction import with_direction
from graphens.io.options import Options
from graphens.io.packing import member_bytes, opened_zip
from graphens.io.source import BrokenFile
from graphens.io.tabular.cells import rows_from_values
from graphens.io.tabular.edge_list import EdgeTable
from graphens.io.tabular.reading import read_rows


@contextmanager
def damage_named(kind: str) -> Iterator[None]:
    """Other libraries raise all sorts of errors at a damaged file."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (BrokenFile, MemoryError):
        raise
    except Exception as error:
        if " GB" in str(error):  # our own refusal of a size
            raise
        raise BrokenFile(f"this {kind} is damaged or cut short ({error!s:.100})") from None


def _array(data: bytes) -> Any:
    stream, header = io.BytesIO(data), np.lib.format
    old = header.read_magic(stream) == (1, 0)
    shape, _, dtype = (header.read_array_header_1_0 if old else header.read_array_header_2_0)(
        stream
    )
    if dtype.hasobject:
        raise BrokenFile("this array holds a pickle, which can run code; save numbers or text")
    if math.prod(shape) * max(dtype.itemsize, 1) > len(data):
        raise BrokenFile(f"an array of the shape {shape} is announced, but the file is cut short")
    return np.load(io.BytesIO(data), allow_pickle=False)


def read_numpy(data: bytes, options: Options) -> Iterator[Graph]:
    with damage_named("NumPy file"):
        if data.startswith(MAGIC):
            with opened_zip(data) as box:
                require_memory(sum(m.file_size for m in box.infolist()), "unpacking this file")
                arrays = {name[:-4]: _array(member_bytes(box, name)) for name in box.namelist()}
        else:
            arrays = {"array": _array(data)}
        if {"format", "shape", "data"} <= arrays.keys():
            from scipy.sparse import load_npz

            require_memory(16 * int(arrays["shape"].max()), "a graph of this size")
            arrays = {"matrix": checked_sparse(load_npz(io.BytesIO(data)))}
    yield from graphs_in(arrays, options, stacked_along=0)


def checked_sparse(matrix: Any) -> Any:
    """SciPy trusts the indices of a sparse matrix."""
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
    return matrix


def graphs_in(arrays: dict[str, Any], options: Options, stacked_along: int) -> Iterator[Graph]:
    """Square matrices come first: what stands beside them is usually data on their nodes."""
    least = 2 if len(arrays) > 1 else 0  # MATLAB's scalars and vectors have two axes
    tables = {k: x for k, x in arrays.items() if x.ndim in (2, 3) and min(x.shape) >= least}
    if not tables:
        raise BrokenFile("there is no matrix in this file, and no array with a row for each edge")
    squares = {k: x for k, x in tables.items() if x.shape[1] in (x.shape[0], *x.shape[2:])}
    chosen = squares if squares and options.layout in (None, "adjacency") else tables
    sizes = {x.shape[1] for x in chosen.values()}
    if others := [k for k, x in tables.items() if k not in chosen and x.shape[0] not in sizes]:
        warn(f"{others[0]!r} is not square and was left out; if it is the graph, give format=")
    for array in chosen.values():
        if array.dtype.kind == "c":
            raise BrokenFile("the matrix is complex; save its absolute values")
        if array.ndim == 2:
            yield _graph(array, options)
            continue
        stack = np.moveaxis(array, stacked_along, 0)
        if stack.shape[1] != stack.shape[2]:
            stack = np.moveaxis(array, 2 - stacked_along, 0)
        yield from (_graph(layer, options) for layer in stack)


def _graph(array: Any, options: Options) -> Graph:
    layout = options.layout or ("edgelist" if options.choice.is_made else _layout(array, options))
    if layout not in ("adjacency", "biadjacency"):
        if hasattr(array, "tocoo"):
            raise BrokenFile(
                "a sparse matrix is no list of edges; leave out format=, columns= and weight="
            )
        return _from_edge_array(array.T if len(array) == 2 < array.shape[1] else array, options)
    if layout == "biadjacency":
        graph = Graph.from_biadjacency(array, entries=options.entries, missing=options.missing)
    else:
        graph = Graph.from_adjacency(
            array,
            directed=options.directed or None,
            entries=options.entries,
            missing=options.missing,
        )
    return options.choice.applied(with_direction(graph, options.directed, graph.directed))


def _layout(array: Any, options: Options) -> str:
    height, width = array.shape
    matrix = "adjacency" if height == width and not options.bipartite else "biadjacency"
    if array.dtype.kind in "US":
        return "edgelist"
    if hasattr(array, "tocoo") or array.dtype == bool or options.entries or height == width > 2:
        return matrix
    ends = array.T if height == 2 < width else array
    could_be_edges = (
        1 < ends.shape[1] < 4 and not (ends[:, :2] % 1).any() and (ends[:, :2] >= 0).all()
    )
    is_binary = np.isin(array, (0, 1)).all()
    if not could_be_edges or (is_binary and (width != 2 or height == 2)):
        return matrix
    is_matrix = is_binary or (height == width and not array.diagonal().any())
    if is_matrix or width != 2 or height == 2 or np.mean(ends[:, 0] == ends[:, 1]) > 0.25:
        warn(
            f"this {height} by {width} array was read as {'a matrix' if is_matrix else 'edges'}; "
            f"give format='edgelist' or format='{matrix}' to settle it"
        )
    return matrix if is_matrix else "edgelist"


def _from_edge_array(array: Any, options: Options) -> Graph:
    options = replace(options, layout="edgelist")
    is_numbered = (
        array.dtype.kind in "iuf" and array.shape[1] in (2, 3) and not options.choice.is_made
    )
    if not is_numbered or (array[:, :2] % 1).any() or abs(array[:, :2]).max(initial=0) >= 2**63:
        rows = rows_from_values((array.astype(str) if array.dtype.kind == "S" else array).tolist())
        return read_rows(rows, options)
    data = {"weight": array[:, 2]} if array.shape[1] == 3 else {}
    return EdgeTable(None, 2, [], options).from_numbers(array[:, :2].astype(np.int64), data)
