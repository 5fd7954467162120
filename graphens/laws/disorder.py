"""The bonds that a law of spins reads: whether they fit its graphs, and whether it is a glass."""

from collections.abc import Iterable

from graphens.errors import warn
from graphens.graph.bonds import Bonds
from graphens.graph.configuration import SIGN
from graphens.graph.edge_weights import WEIGHT
from graphens.laws.law import Law
from graphens.observables.interactions import BondEnergy, OverBonds
from graphens.observables.spins import (
    FieldSum,
    SpinSum,
    abs_magnetization,
    agreement,
    alignment,
    magnetization,
)
from graphens.weights.questions import as_tilts


def _terms(law: Law) -> list[tuple[object, float]]:
    return [term for factor in law.factors for term in as_tilts(factor)]


def _bonded(law: Law) -> list[OverBonds]:
    return [x for x, _ in _terms(law) if isinstance(x, OverBonds) and x.bonds]


def check_bonds(law: Law) -> None:
    assert law.setting.variables
    for statistic in _bonded(law):
        assert statistic.bonds
        if not law.setting.is_fixed:
            raise ValueError(
                "bonds belong to the edges of one graph, but here the edges move; pass "
                "quenched=True for a new graph in each chain, or base.sample() to fix one"
            )
        if law.disorder and statistic.bonds.key is None:
            raise ValueError(
                "each quenched graph has other edges, so bonds must be a key of their edge_data; "
                "use ge.models.RandomBonds(base, distribution) and bonds='weight'"
            )
        if statistic.bonds.key == SIGN and law.setting.variables.flips_signs:
            raise ValueError("bonds must stay fixed, but ge.Signs flips them; give other bonds")
        statistic.bonds.of(law.template)
    for field in (x for x, _ in _terms(law) if isinstance(x, FieldSum)):
        field.on_nodes(law.template)


def ignores_edge_values(law: Law) -> bool:
    """Whether its spins interact as though all bonds were 1, which the user has not asked for."""
    if law.setting.variables and law.setting.variables.flips_signs:
        return False
    return not _bonded(law) and any(
        x is alignment or x is agreement or (isinstance(x, OverBonds) and x.is_unset)
        for x, _ in _terms(law)
    )


def is_glass(law: Law) -> bool:
    """Whether it has bonds of both signs, under which aligned spins are nothing special."""
    found = [x.bonds.of(law.template) for x in _bonded(law) if x.bonds]
    return any((bonds < 0).any() and (bonds > 0).any() for bonds in found)


def gaussian_coupling(law: Law) -> float | None:
    """K, if the law is the Ising model with standard normal bonds that nothing else reads."""
    variables = law.setting.variables
    if not (variables and getattr(law.disorder, "has_gaussian_bonds", False)):
        return None
    terms = [(x, theta) for x, theta in _terms(law) if not isinstance(x, SpinSum | FieldSum)]
    if len(terms) != 1 or sorted(variables.values) != [-1, 1]:
        return None
    ((energy, theta),) = terms
    return -theta if isinstance(energy, BondEnergy) and energy.bonds == Bonds(WEIGHT) else None


def notice_mean_label(law: object, observables: Iterable[object]) -> None:
    values = law.setting.variables.values if isinstance(law, Law) and law.setting.variables else ()
    is_label = len(values) > 2 and min(values) >= 0
    if is_label and any(x is abs_magnetization or x is magnetization for x in observables):
        warn(
            f"the magnetization is the mean of the spins, which here take the values {min(values)} "
            f"to {max(values)}. If those are only labels, as in the Potts model, it shows no "
            f"order; measure ge.observables.PottsOrder({len(values)})"
        )
