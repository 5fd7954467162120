"""Weights of spins."""

from __future__ import annotations

from typing import Any

from graphens.arguments import Array, real_number
from graphens.engine.setting import Setting
from graphens.engine.traits import Traits, is_users, traits_of
from graphens.formatting import rounded
from graphens.graph.batch import Batch
from graphens.observables.spins import SpinSum
from graphens.results.provenance import cited
from graphens.weights.base import Forbids
from graphens.weights.tilt import Tilt
from graphens.weights.weight import Product, Weight, log_weights, written_hooks


class Ising(Weight):
    r"""The Ising model, as a weight for `Spins`.

    Parameters
    ----------
    coupling : float
        The coupling over the temperature, K = J/T. Above 0 it is a ferromagnet.
    field : float, default 0
        The field over the temperature, h = H/T.

    See Also
    --------
    Potts, Spins

    Notes
    -----
    .. math::

        W = \exp\Big(K \sum_{(u, v) \in E} s_u s_v + h \sum_u s_u\Big).

    The first sum is over the edges, loops and repeated edges included. A flip costs the degree of
    its node, and an edge O(1).

    References
    ----------
    {ising}

    Examples
    --------
    >>> import graphens as ge
    >>> pair = ge.Graph(2, [(0, 1)], node_data={"spin": [1, 1]})
    >>> ge.weights.Ising(0.5, field=0.25).log_weight(pair)
    1.0
    """

    def __init__(self, coupling: float, field: float = 0) -> None:
        self.coupling, self.field = real_number(coupling, "coupling"), real_number(field, "field")
        self._factors = (Tilt("alignment", self.coupling), Tilt(_SPIN_SUM, self.field))

    def as_factors(self) -> tuple[Weight, ...]:
        return self._factors if self.field else self._factors[:1]

    def as_tilts(self) -> list[tuple[Any, float]]:
        return [(factor.statistic, factor.theta) for factor in self._factors]

    def batch_log_weights(self, batch: Batch) -> Array:
        return log_weights(self.as_factors(), batch)

    def in_words(self) -> str:
        field = f" and the field {rounded(self.field)}" if self.field else ""
        coupling = rounded(self.coupling)
        return f"the Ising interaction{cited('ising')} with the coupling {coupling}{field}"


_SPIN_SUM = SpinSum()


class Potts(Tilt):
    r"""The Potts model, as a weight for `Spins`.

    Give `Spins` the states as ``values=range(q)``. It costs the same as `Ising`.

    Parameters
    ----------
    coupling : float
        The coupling over the temperature, K = J/T. With two values it is the Ising model at K/2.

    See Also
    --------
    Ising, Spins

    Notes
    -----
    .. math::

        W = \exp\Big(K \sum_{(u, v) \in E} \delta_{s_u s_v}\Big).

    References
    ----------
    {potts}

    Examples
    --------
    >>> import graphens as ge
    >>> path = ge.Graph(3, [(0, 1), (1, 2)], node_data={"spin": [2, 2, 0]})
    >>> ge.weights.Potts(0.5).log_weight(path)
    0.5
    """

    def __init__(self, coupling: float) -> None:
        self.coupling = real_number(coupling, "coupling")
        super().__init__("agreement", self.coupling)

    def __repr__(self) -> str:
        return f"Potts(coupling={self.coupling!r})"

    def in_words(self) -> str:
        return f"the Potts interaction{cited('potts')} with the coupling {rounded(self.coupling)}"


class _Recounted(Tilt):
    """A user's weight, priced by its `log_weight`."""

    def __init__(self, weight: Weight) -> None:
        super().__init__(weight.log_weight, 1.0)
        self._weight = weight

    def __repr__(self) -> str:
        return repr(self._weight)

    @property
    def traits(self) -> Traits:
        return traits_of(self._weight)

    def check_setting(self, setting: Setting) -> Forbids:
        if type(self._weight).log_weight is Weight.log_weight:
            raise TypeError(f"{type(self._weight).__name__} needs a method log_weight(self, graph)")
        return Forbids.EDGES if self.traits.can_be_zero else Forbids.NOTHING

    def in_words(self) -> str:
        return Weight.in_words(self._weight)


def for_matter(weight: Weight, setting: Setting) -> Weight:
    """A user's weight may depend on anything, so what it has no change for is recounted."""
    if isinstance(weight, Product):
        return Product(for_matter(weight.left, setting), for_matter(weight.right, setting))
    matter, writes = setting.matter, written_hooks(weight)
    assert matter
    is_complete = (
        (writes.edges or matter.is_fixed)
        and (writes.spins or not matter.values)
        and ((writes.signs and not setting.space.multi) or not matter.flips_signs)
    )
    return _Recounted(weight) if is_users(weight) and not is_complete else weight
