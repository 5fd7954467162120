"""Any interaction between the two spins of an edge."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from graphens.arguments import Array, numeric_array, real_number
from graphens.formatting import rounded
from graphens.graph.batch import Batch
from graphens.graph.configuration import HIGHEST
from graphens.hints import BondsLike
from graphens.observables.interactions import PairTable
from graphens.weights.tilt import Tilt
from graphens.weights.weight import Weight, log_weights
from graphens.weights.within import Within


class _NoForbiddenPairs(Within):
    def __init__(self, is_forbidden: Array, values: tuple[int, ...]) -> None:
        super().__init__(PairTable(is_forbidden, values, None), high=0)
        self._pairs = np.argwhere(is_forbidden).tolist()

    def __repr__(self) -> str:
        return f"(no edge with the spins at the places {self._pairs})"


class Interaction(Weight):
    r"""Any interaction between the two spins of an edge, as a weight for `Spins`.

    It gives clock models, colourings and lattice gases. `Ising` and `Potts` are special cases.

    Parameters
    ----------
    matrix : array_like
        A row and a column for each of the `values` of `Spins`, in their order. On a directed graph
        the row is that of the source. On any other it must be symmetric. Minus infinity forbids a
        pair of values on every edge, whatever the coupling and the bond.
    coupling : float, default 1
        The inverse temperature K.
    {bonds}

    See Also
    --------
    Ising, Potts, Spins

    Notes
    -----
    .. math::

        W = \exp\Big(K \sum_{(u, v) \in E} J_{uv} M_{a_u a_v}\Big),

    where a is the place of a node's spin in `values`. For a field on each node, multiply by
    ``Ising(0, field)``. A flip costs the degree of its node.

    Examples
    --------
    A triangle has six colourings by three colours.

    >>> import numpy as np
    >>> import graphens as ge
    >>> unlike = ge.weights.Interaction(np.where(np.eye(3), -np.inf, 0))
    >>> len(ge.enumerate_graphs(ge.Spins([(0, 1), (1, 2), (2, 0)], unlike, values=range(3))).graphs)
    6
    """

    def __init__(
        self, matrix: ArrayLike, coupling: float = 1, *, bonds: BondsLike | None = None
    ) -> None:
        self.matrix, self.coupling = _checked_matrix(matrix), real_number(coupling, "coupling")
        self._bonds = bonds
        size = len(self.matrix)
        self._set_values((-1, 1) if size == 2 else tuple(range(size)))

    def _set_values(self, values: tuple[int, ...]) -> None:
        is_forbidden = self.matrix == -np.inf
        self._table = PairTable(np.where(is_forbidden, 0, self.matrix), values, self._bonds)
        self._limits = [_NoForbiddenPairs(is_forbidden, values)] if is_forbidden.any() else []
        self._factors = (Tilt(self._table, self.coupling), *self._limits)

    def for_values(self, values: tuple[int, ...]) -> Interaction:
        if len(values) != len(self.matrix):
            raise ValueError(
                f"matrix has {len(self.matrix)} rows, but a spin has the {len(values)} values "
                f"{values}; give Spins one value for each row, as in "
                f"values=range({len(self.matrix)})"
            )
        bound = Interaction(self.matrix, self.coupling, bonds=self._bonds)
        bound._set_values(values)
        return bound

    def __repr__(self) -> str:
        bonds = "" if self._bonds is None else f", bonds={self._table.bonds or self._table.scale!r}"
        size = len(self.matrix)
        return f"Interaction(<{size} by {size}>, coupling={self.coupling!r}{bonds})"

    def in_words(self) -> str:
        words = f"a pair interaction between spins with the coupling {rounded(self.coupling)}"
        if self._table.bonds:
            words += " and a bond on each edge"
        return f"{words}, which forbids some pairs" if self._limits else words

    def as_factors(self) -> tuple[Weight, ...]:
        return self._factors

    def as_tilts(self) -> list[tuple[Any, float]]:
        return [(self._table, self.coupling), *((limit, 1.0) for limit in self._limits)]

    def batch_log_weights(self, batch: Batch) -> Array:
        return log_weights(self._factors, batch)


def _checked_matrix(matrix: Any) -> Array:
    table = np.array(numeric_array(matrix, "matrix"), np.float64)
    if table.ndim != 2 or not 2 <= table.shape[0] == table.shape[1] <= HIGHEST + 1:
        raise ValueError(
            f"matrix must be square, with a row for each of 2 to {HIGHEST + 1} values of a spin, "
            f"not of shape {table.shape}"
        )
    if not (table < np.inf).all():
        raise ValueError("matrix must hold finite numbers, or -inf to forbid a pair of values")
    return table
