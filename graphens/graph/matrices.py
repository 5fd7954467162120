"""Between edge arrays and matrices."""

from typing import Any

import numpy as np

from graphens.arguments import MAX_EDGES, Array, flag, numeric_array, require_memory


def _entries(matrix: Any) -> tuple[tuple[int, int], Array, Array]:
    """The shape, and the places and values of the non-zero entries in row order."""
    if hasattr(matrix, "tocoo"):
        sparse = matrix.tocoo(copy=True)
        sparse.sum_duplicates()
        sparse.eliminate_zeros()
        shape, places, values = sparse.shape, np.column_stack([sparse.row, sparse.col]), sparse.data
    else:
        dense = numeric_array(matrix, "the matrix")
        if dense.ndim != 2:
            raise ValueError(f"the matrix must have rows and columns, not the shape {dense.shape}")
        shape, places, values = dense.shape, np.argwhere(dense), dense[dense != 0]
    if not np.isfinite(values).all():
        row, column = places[~np.isfinite(values)][0]
        raise ValueError(f"entry [{row}, {column}] of the matrix is not finite; use 0 for no edge")
    return (shape[0], shape[1]), places.astype(np.int64), values.astype(np.float64)


def _are_counts(values: Array) -> bool:
    return bool(((values > 0) & (values == np.floor(values))).all())


def _edges(places: Array, values: Array) -> tuple[Array, dict[str, Array]]:
    if not _are_counts(values):
        return places, {"weight": values}
    total = values.sum()
    if total > MAX_EDGES:
        raise ValueError(
            f"the matrix counts {total:.3g} edges; if it holds weights, pass matrix != 0"
        )
    require_memory(32 * total, f"a graph with {total:.0f} edges")
    return np.repeat(places, values.astype(np.int64), axis=0), {}


def read_adjacency(matrix: Any, directed: bool | None) -> tuple[int, Array, bool, dict[str, Array]]:
    (n, columns), places, values = _entries(matrix)
    if n != columns:
        raise ValueError(
            f"an adjacency matrix must be square, not {n} by {columns}; "
            "for a bipartite table use Graph.from_biadjacency"
        )
    mirrored = np.lexsort(places.T)
    symmetric = (places[mirrored, ::-1] == places).all() and (values[mirrored] == values).all()
    directed = not symmetric if directed is None else flag(directed, "directed")
    if not directed:
        if not symmetric:
            raise ValueError("the matrix is not symmetric; pass directed=True, or symmetrize it")
        upper = places[:, 0] <= places[:, 1]
        places, values = places[upper], values[upper]
        diagonal = places[:, 0] == places[:, 1]
        if _are_counts(values) and not (values[diagonal] % 2).any():
            values[diagonal] /= 2
    edges, data = _edges(places, values)
    return n, edges, directed, data


def read_biadjacency(matrix: Any) -> tuple[tuple[int, int], Array, dict[str, Array]]:
    shape, places, values = _entries(matrix)
    places[:, 1] += shape[0]
    return shape, *_edges(places, values)


def adjacency(n: int, edges: Array, directed: bool) -> Any:
    from scipy.sparse import coo_array

    arcs = edges if directed else np.concatenate([edges, edges[:, ::-1]])
    return coo_array((np.ones(len(arcs), np.int64), (arcs[:, 0], arcs[:, 1])), (n, n)).tocsr()


def biadjacency(rows: int, columns: int, edges: Array) -> Array:
    require_memory(8 * rows * columns, f"a dense {rows} by {columns} table")
    cells = edges[:, 0].astype(np.int64) * columns + edges[:, 1] - rows
    return np.bincount(cells, minlength=rows * columns).reshape(rows, columns)
