"""Eigenvalues, from SciPy. These are plain functions of a graph, not compiled ones."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from typing import Any

import numpy as np

from graphens.arguments import Array, require_memory
from graphens.graph.unobserved import as_observed
from graphens.hints import GraphLike
from graphens.observables.connectivity import components
from graphens.observables.description import (
    PAIRS,
    Description,
)

# Up to this many nodes a dense solver is the faster one.
_FEW_NODES = 150


def _adjacency(graph: Any) -> Any:
    matrix = as_observed(graph).undirected().simplified().to_scipy()
    return matrix.astype(np.float64).tocsr()


def _all_eigenvalues(matrix: Any) -> Array:
    from scipy.linalg import eigvalsh

    if not matrix.shape[0]:
        return np.zeros(0)
    return eigvalsh(matrix.toarray(order="F"), overwrite_a=True, check_finite=False)


def spectrum(graph: GraphLike) -> Array:
    """All eigenvalues of the adjacency matrix, in rising order.

    Direction, loops and repeats are ignored. It takes O(n³) time and 8n² bytes.

    Parameters
    ----------
    {graph}

    Returns
    -------
    ndarray
        The n eigenvalues.

    See Also
    --------
    observables.spectral_radius, plot.spectrum

    Examples
    --------
    >>> import graphens as ge
    >>> ge.observables.spectrum([(0, 1), (1, 2), (2, 0)]).round(9).tolist()
    [-1.0, -1.0, 2.0]
    """
    graph = as_observed(graph)
    try:
        require_memory(10 * graph.n**2, f"the whole spectrum of {graph.n} nodes")
    except ValueError as error:
        advice = ", or use spectral_radius or algebraic_connectivity, which stay sparse"
        raise ValueError(f"{error}{advice}") from None
    return _all_eigenvalues(_adjacency(graph))


def spectral_radius(graph: GraphLike) -> float:
    """The largest eigenvalue of the adjacency matrix, by a sparse solver.

    Direction, loops and repeats are ignored.

    Each iteration of the solver costs O(n + m).

    Parameters
    ----------
    {graph}

    Returns
    -------
    float
        0 for a graph without edges.

    See Also
    --------
    observables.spectrum

    Examples
    --------
    >>> import graphens as ge
    >>> round(ge.observables.spectral_radius([(0, 1), (1, 2), (2, 0)]), 9)
    2.0
    """
    matrix = _adjacency(graph)
    if not matrix.nnz:
        return 0.0
    if matrix.shape[0] <= _FEW_NODES:
        return float(_all_eigenvalues(matrix)[-1])
    bound = np.sqrt((matrix @ np.diff(matrix.indptr)).max())
    return -_lowest(-matrix, 1, -bound * (1 + 1e-10))


def algebraic_connectivity(graph: GraphLike) -> float:
    """The second smallest eigenvalue of the Laplacian, by a sparse solver; 0 if not connected.

    Direction, loops and repeats are ignored.

    Parameters
    ----------
    {graph}

    Returns
    -------
    float
        The larger it is, the harder the graph is to cut in two.

    See Also
    --------
    observables.spectrum, observables.components

    Examples
    --------
    >>> import graphens as ge
    >>> round(ge.observables.algebraic_connectivity([(0, 1), (1, 2)]), 9)
    1.0
    """
    from scipy.sparse.csgraph import laplacian

    graph = as_observed(graph)
    if graph.n < 2 or components(graph) > 1:
        return 0.0
    matrix = laplacian(_adjacency(graph)).tocsr()
    if graph.n <= _FEW_NODES:
        return float(_all_eigenvalues(matrix)[1])
    return _lowest(matrix, 2, -1e-9)


def _lowest(matrix: Any, k: int, below: float) -> float:
    """The k-th lowest eigenvalue, given a number just `below` them all."""
    from scipy.sparse import identity
    from scipy.sparse.linalg import ArpackNoConvergence, LinearOperator, eigsh, splu

    n = matrix.shape[0]
    options = {"v0": 1 + np.random.default_rng(0).random(n), "return_eigenvectors": False}
    is_nearly_a_tree = k == 2 and matrix.nnz <= 3.2 * n
    if not (is_nearly_a_tree or _is_thin(matrix)):
        with contextlib.suppress(ArpackNoConvergence):
            # ARPACK's tolerance is relative, so it would pass over an eigenvalue of 0.
            raised = matrix + (k - 1) * identity(n)
            found = eigsh(raised, k, which="SA", ncv=20 * k, maxiter=1000, tol=1e-11, **options)
            return float(found.max()) - (k - 1)
    factors = splu((matrix - below * identity(n)).tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0)
    inverse = LinearOperator((n, n), factors.solve, dtype=np.float64)
    return float(eigsh(matrix, k, sigma=below, OPinv=inverse, **options).max())


def _is_thin(matrix: Any) -> bool:
    """Rings and lattices have gaps too small for Lanczos's method, but are cheap to factorise."""
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    place = np.argsort(reverse_cuthill_mckee(matrix, symmetric_mode=True))
    rows, columns = matrix.nonzero()
    return bool(abs(place[rows] - place[columns]).max() ** 2 <= 8 * len(place))


DESCRIPTIONS: dict[Callable[..., Any], Description] = {
    spectrum: Description("the spectrum of the adjacency matrix", PAIRS),
    spectral_radius: Description("the spectral radius", PAIRS),
    algebraic_connectivity: Description("the algebraic connectivity", PAIRS),
}
