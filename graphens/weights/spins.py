"""Weights of spins."""

from __future__ import annotations

import copy
from collections.abc import Iterable
from typing import Any

from graphens.arguments import Array, real_number
from graphens.engine.setting import Setting
from graphens.engine.traits import Traits, is_users, traits_of
from graphens.formatting import listed, rounded
from graphens.graph.batch import Batch
from graphens.graph.bonds import checked_bonds
from graphens.hints import BondsLike, PerNode
from graphens.observables.interactions import BondAgreement, BondEnergy
from graphens.observables.spins import FieldSum, SpinSum, agreement, alignment
from graphens.observables.statistic import Statistic
from graphens.results.provenance import cited
from graphens.weights.base import Forbids
from graphens.weights.interaction import Interaction
from graphens.weights.tilt import Tilt
from graphens.weights.weight import Product, Weight, log_weights, written_hooks


class Ising(Weight):
    r"""The Ising model, as a weight for `Spins`.

    Parameters
    ----------
    coupling : float
        The coupling over the temperature, K = J/T. Above 0 it is a ferromagnet.
    field : float, array_like or dict, default 0
        The field over the temperature, h = H/T: one number, or one for each node.
    {bonds}

    See Also
    --------
    Potts, Interaction, Spins, models.RandomBonds

    Notes
    -----
    .. math::

        W = \exp\Big(K \sum_{(u, v) \in E} J_{uv} s_u s_v + \sum_u h_u s_u\Big).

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

    def __init__(
        self, coupling: float, field: float | PerNode = 0, *, bonds: BondsLike | None = None
    ) -> None:
        self.coupling = real_number(coupling, "coupling")
        self.field: float | PerNode = field
        if isinstance(field, Iterable) and getattr(field, "ndim", None) != 0:
            in_field = Tilt(FieldSum(field), 1.0)
        else:
            self.field = real_number(field, "field")
            in_field = Tilt(_SPIN_SUM, self.field)
        self.bonds, (scale, self._bonds) = bonds, checked_bonds(bonds)
        if self._bonds:
            pairs = Tilt(BondEnergy(bonds), -self.coupling)
        else:
            pairs = Tilt(_with_equal_bonds(alignment, bonds), scale * self.coupling)
        self._factors = pairs, in_field

    def as_factors(self) -> tuple[Weight, ...]:
        return self._factors if self._factors[1].theta else self._factors[:1]

    def as_tilts(self) -> list[tuple[Any, float]]:
        return [(factor.statistic, factor.theta) for factor in self._factors]

    def batch_log_weights(self, batch: Batch) -> Array:
        return log_weights(self.as_factors(), batch)

    def in_words(self) -> str:
        parts = [f"the coupling {rounded(self.coupling)}", *_bonds_in_words(self.bonds)]
        if not isinstance(self.field, float):
            parts.append("a field on each node")
        elif self.field:
            parts.append(f"the field {rounded(self.field)}")
        return f"the Ising interaction{cited('ising')} with {listed(parts)}"


def _with_equal_bonds(statistic: Statistic, bonds: object) -> Statistic:
    """A copy shows that the user has chosen them, and needs no notice of the graph's own."""
    return statistic if bonds is None else copy.copy(statistic)


def _bonds_in_words(bonds: BondsLike | None) -> list[str]:
    scale, varying = checked_bonds(bonds)
    if varying:
        return ["a bond on each edge"]
    return [] if scale == 1 else [f"the bond {rounded(scale)} on all edges"]


_SPIN_SUM = SpinSum()


class Potts(Tilt):
    r"""The Potts model, as a weight for `Spins`.

    Give `Spins` the states as ``values=range(q)``. It costs the same as `Ising`.

    Parameters
    ----------
    coupling : float
        The coupling over the temperature, K = J/T. With two values it is the Ising model at K/2.
    {bonds}

    See Also
    --------
    Ising, Interaction, Spins, observables.PottsOrder

    Notes
    -----
    .. math::

        W = \exp\Big(K \sum_{(u, v) \in E} J_{uv} \delta_{s_u s_v}\Big).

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

    def __init__(self, coupling: float, *, bonds: BondsLike | None = None) -> None:
        self.coupling, self.bonds = real_number(coupling, "coupling"), bonds
        scale, varying = checked_bonds(bonds)
        statistic = BondAgreement(bonds) if varying else _with_equal_bonds(agreement, bonds)
        super().__init__(statistic, scale * self.coupling)
        self._shown = "" if bonds is None else f", bonds={varying or scale!r}"

    def __repr__(self) -> str:
        return f"Potts(coupling={self.coupling!r}{self._shown})"

    def in_words(self) -> str:
        parts = [f"the coupling {rounded(self.coupling)}", *_bonds_in_words(self.bonds)]
        return f"the Potts interaction{cited('potts')} with {listed(parts)}"


class _Recounted(Tilt):
    """A user's weight, evaluated by its `log_weight`."""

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


def for_spins(weight: Weight, setting: Setting) -> Weight:
    """A user's weight may depend on anything, so what it has no change for is recounted."""
    if isinstance(weight, Product):
        return Product(for_spins(weight.left, setting), for_spins(weight.right, setting))
    variables, writes = setting.variables, written_hooks(weight)
    assert variables
    if isinstance(weight, Interaction) and variables.values:
        return weight.for_values(variables.values)
    is_complete = (
        (writes.edges or variables.is_fixed)
        and (writes.spins or not variables.values)
        and ((writes.signs and not setting.space.multi) or not variables.flips_signs)
    )
    return _Recounted(weight) if is_users(weight) and not is_complete else weight
