"""Between edge arrays and matrices."""

from typing import Any

import numpy as np

from graphens.arguments import MAX_EDGES, Array, flag, numeric_array, one_of, require_memory
from graphens.errors import warn
from graphens.graph.columns import UNOBSERVED

ENTRIES = ("counts", "weights", "binary")
_ROUNDING = 1e-9  # relative; mirrored entries of a computed matrix differ by less


def checked_entries(entries: Any) -> str | None:
    return None if entries is None else one_of(entries, "entries", ENTRIES)


def _filled(dense: Array, directed: bool | None, missing: bool) -> Array:
    """A missing diagonal has no loops, and a missing triangle mirrors the other."""
    if dense.dtype.kind != "f" or len(dense) != dense.shape[1] or not np.isnan(dense).any():
        return dense
    dense = dense.copy()
    np.fill_diagonal(dense, np.nan_to_num(dense.diagonal(), posinf=np.inf, neginf=-np.inf))
    upper = ~np.tri(len(dense), dtype=bool)
    for half in (upper, upper.T):
        if len(dense) > 2 and np.isnan(dense[half]).all() and not (directed and missing):
            dense[half] = 0 if directed else dense.T[half]
    return dense


def _nonzero(matrix: Any) -> tuple[tuple[int, int], Array, Array]:
    """The shape, and the places and values of the non-zero entries in row order."""
    if matrix.ndim != 2:
        raise ValueError(f"the matrix must have rows and columns, not the shape {matrix.shape}")
    if hasattr(matrix, "tocoo"):
        sparse = matrix.tocoo(copy=True)
        sparse.sum_duplicates()
        sparse.eliminate_zeros()
        places = np.column_stack([sparse.row, sparse.col])
        values = numeric_array(sparse.data, "the matrix")
    else:
        places, values = np.argwhere(matrix), matrix[matrix != 0]
    if not np.isfinite(values).all():
        row, column = places[~np.isfinite(values)][0]
        raise ValueError(
            f"entry [{row}, {column}] of the matrix is missing or not finite; give "
            "missing=True if the pair was not observed, or write 0 if it is known to have no edge"
        )
    return (matrix.shape[0], matrix.shape[1]), places.astype(np.int64), values.astype(np.float64)


def _as_matrix(matrix: Any) -> Any:
    return matrix if hasattr(matrix, "tocoo") else numeric_array(matrix, "the matrix")


def _without_gaps(matrix: Any) -> tuple[Any, Array]:
    """With 0 for each missing entry, and the places of those."""
    if matrix.ndim != 2 or matrix.dtype.kind != "f":
        return matrix, np.zeros((0, 2), np.int64)
    if not hasattr(matrix, "tocoo"):
        return np.where(np.isnan(matrix), 0, matrix), np.argwhere(np.isnan(matrix))
    sparse = matrix.tocoo(copy=True)
    is_gap = np.isnan(sparse.data)
    sparse.data[is_gap] = 0
    return sparse, np.column_stack([sparse.row, sparse.col])[is_gap].astype(np.int64)


def _with_marks(
    edges: Array, data: dict[str, Array], gaps: Array
) -> tuple[Array, dict[str, Array]]:
    """With an edge for each of the `gaps`, which is marked as unobserved."""
    if not len(gaps):
        return edges, data
    data = {key: np.append(column, np.full(len(gaps), np.nan)) for key, column in data.items()}
    marks = np.arange(len(edges) + len(gaps)) >= len(edges)
    return np.concatenate([edges, gaps]), data | {UNOBSERVED: marks}


def _mirrors_among(places: Array, others: Array) -> Array:
    """For each place (u, v), whether (v, u) is among the others."""
    return np.isin(places @ [1, 2**32], others @ [2**32, 1])


def _are_counts(values: Array, entries: str | None) -> bool:
    whole = (values > 0) & (values == np.floor(values))
    if entries == "counts" and not whole.all():
        raise ValueError(
            f"the entry {values[~whole][0]:g} is no count of edges; "
            "give entries='weights' or entries='binary'"
        )
    return entries != "weights" and bool(whole.all())


def edges_of(places: Array, values: Array, entries: str | None) -> tuple[Array, dict[str, Array]]:
    if not _are_counts(values, entries):
        return places, {"weight": values}
    total = values.sum()
    advice = "if its numbers are weights, give entries='weights'"
    if total > MAX_EDGES:
        raise ValueError(f"the matrix counts {total:.3g} edges; {advice}")
    try:
        require_memory(32 * total, f"a graph with {total:.0f} edges")
    except ValueError as error:
        raise ValueError(f"{error}, or {advice}") from None
    if entries is None and total > len(values):
        warn(
            f"entries above 1 were read as parallel edges, {total:.0f} on {len(values)} pairs; "
            "give entries='weights', entries='binary' or entries='counts' to settle it"
        )
    return np.repeat(places, values.astype(np.int64), axis=0), {}


def _is_symmetric(places: Array, values: Array, dtype: Any) -> bool:
    mirrored = np.lexsort(places.T)
    if not (places[mirrored, ::-1] == places).all():
        return False
    if not (values % 1).any():
        return bool((values[mirrored] == values).all())
    rounding = max(_ROUNDING, 8 * float(np.finfo(dtype).eps))
    return np.allclose(values[mirrored], values, rtol=rounding, atol=0)


def read_adjacency(
    matrix: Any, directed: bool | None, entries: str | None, missing: bool = False
) -> tuple[int, Array, bool, dict[str, Array]]:
    matrix, entries = _as_matrix(matrix), checked_entries(entries)
    if isinstance(matrix, np.ndarray) and matrix.ndim == 2:
        matrix = _filled(matrix, directed, missing)
    gaps = np.zeros((0, 2), np.int64)
    if flag(missing, "missing"):
        matrix, gaps = _without_gaps(matrix)
        gaps = gaps[gaps[:, 0] != gaps[:, 1]]
    (n, columns), places, values = _nonzero(matrix)
    if n != columns:
        raise ValueError(
            f"an adjacency matrix must be square, not {n} by {columns}; "
            "for a bipartite table use Graph.from_biadjacency"
        )
    values = np.ones_like(values) if entries == "binary" else values
    is_alone = _mirrors_among(places, gaps) if len(gaps) else np.zeros(len(places), bool)
    symmetric = _is_symmetric(places[~is_alone], values[~is_alone], matrix.dtype)
    directed = not symmetric if directed is None else flag(directed, "directed")
    if not directed:
        upper, diagonal = places[:, 0] <= places[:, 1], places[:, 0] == places[:, 1]
        if _are_counts(values, entries) and not (values[diagonal] % 2).any():
            values[diagonal] /= 2
        if symmetric:
            places, values = np.sort(places[upper | is_alone]), values[upper | is_alone]
        elif not (upper.all() or (diagonal | ~upper).all()):  # one triangle says it all
            raise ValueError("the matrix is not symmetric; pass directed=True, or symmetrize it")
        # Without direction, one answer is enough to know a pair.
        gaps = gaps[(gaps[:, 0] < gaps[:, 1]) & _mirrors_among(gaps, gaps)] if symmetric else gaps
    edges, data = _with_marks(*edges_of(places, values, entries), gaps)
    return n, edges, directed, data


def read_biadjacency(
    matrix: Any, entries: str | None, missing: bool = False
) -> tuple[tuple[int, int], Array, dict[str, Array]]:
    matrix, gaps = _as_matrix(matrix), np.zeros((0, 2), np.int64)
    if flag(missing, "missing"):
        matrix, gaps = _without_gaps(matrix)
    shape, places, values = _nonzero(matrix)
    places[:, 1] += shape[0]
    gaps[:, 1] += shape[0]
    values = np.ones_like(values) if checked_entries(entries) == "binary" else values
    return shape, *_with_marks(*edges_of(places, values, entries), gaps)


def adjacency(n: int, edges: Array, directed: bool, weights: Array | None = None) -> Any:
    from scipy.sparse import coo_array

    arcs = edges if directed else np.concatenate([edges, edges[:, ::-1]])
    values = np.ones(len(arcs), np.int64) if weights is None else np.tile(weights, 2 - directed)
    return coo_array((values, (arcs[:, 0], arcs[:, 1])), (n, n)).tocsr()


def biadjacency(rows: int, columns: int, edges: Array) -> Array:
    require_memory(8 * rows * columns, f"a dense {rows} by {columns} table")
    cells = edges[:, 0].astype(np.int64) * columns + edges[:, 1] - rows
    return np.bincount(cells, minlength=rows * columns).reshape(rows, columns)
