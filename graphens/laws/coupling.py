"""Whether a law can have several phases."""

from graphens.engine.traits import traits_of
from graphens.laws.law import Law
from graphens.weights.questions import is_constraint


def couples_edges(law: Law) -> bool:
    """Whether its weight can favour order. One of pairs cannot, nor one that is only 0 or 1."""
    kinds = ("pairs", "degrees") if law.setting.degrees or law.setting.is_fixed else ("pairs",)
    return not law.is_single_graph and any(
        traits_of(factor).depends_on not in kinds and not is_constraint(factor)
        for factor in law.factors
    )
