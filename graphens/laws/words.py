"""A law in words."""

from graphens.engine.setting import Matter
from graphens.engine.traits import BLOCK_COUNTS, CONNECTION, PARTNERS, traits_of
from graphens.laws.law import Law


def kept_by_moves(law: Law) -> str | None:
    """Moves that all keep the edges between blocks make those a part of the law."""
    if (
        law.setting.is_fixed
        or not law.moves
        or any(BLOCK_COUNTS not in traits_of(move).keeps for move, _ in law.moves)
    ):
        return None
    if (labels := getattr(law.moves[0][0], "labels", ())) is None:
        return "the joint degree matrix"
    blocks = f"{labels.max() + 1} blocks" if len(labels) else "the blocks"  # type: ignore[union-attr]
    return f"the numbers of edges between each two of {blocks}"


def what_is_kept(law: Law) -> list[str]:
    setting, space = law.setting, law.space
    kept = []
    if setting.degrees:
        kept.append(f"every node's {'in- and out-degree' if space.directed else 'degree'}")
    elif not law.own_factors:
        kept.append(f"the number of edges, {setting.max_edges}")
    demands = {word for factor in law.factors for word in traits_of(factor).keeps}
    if CONNECTION in demands:
        kept.append("a single component")
    if PARTNERS in demands:
        kept.append("every node's number of two-way partners")
    if setting.pinned and not law.pairs:
        kept.append(f"{setting.pinned} pinned edges")
    if by_moves := kept_by_moves(law):
        kept.append(by_moves)
    return kept


def matter_in_words(matter: Matter) -> str:
    parts = []
    if matter.values:
        kept = ", in fixed numbers" if matter.keeps_spins else ""
        parts.append(f"a spin from {matter.values} on each node{kept}")
    if matter.flips_signs:
        kept = ", with a fixed number of negative ones" if matter.keeps_signs else ""
        parts.append(f"a sign on each edge{kept}")
    return " and ".join(parts)


def in_words(law: Law, pairs: str = "") -> str:
    """`pairs` says what sets the chances of independent edges."""
    words = f"{law.space} on {law.space.n} nodes"
    if kept := what_is_kept(law):
        words += f" that keep {' and '.join(kept)}"
    if law.max_edges is not None:
        words += f", of at most {law.max_edges} edges"
    if law.pairs:
        words += f", with independent edges {pairs}"
    elif law.mu is not None:
        words += f", with a factor exp(-mu) for each edge at mu = {law.mu:.10g}"
    if law.weight and any(not traits_of(f).keeps for f in law.weight.as_factors()):
        return f"{words}, weighted by {law.weight}"
    is_uniform = law.space.labeling == "vertex" or not (law.space.loops or law.space.multi)
    return f"{words}, all equally likely" if is_uniform and not law.own_factors else words
