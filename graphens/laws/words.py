"""A law in words."""

import re
from typing import Any

from graphens.engine.setting import StateVariables
from graphens.engine.traits import BLOCK_COUNTS, CONNECTION, PARTNERS, is_users, traits_of
from graphens.formatting import listed, rounded
from graphens.laws.law import Law
from graphens.results.provenance import cited
from graphens.space import Space
from graphens.weights.tilt import Tilt
from graphens.weights.weight import Product, Weight


def space_in_words(space: Space) -> str:
    graphs, _, allowed = str(space).removesuffix(f", {space.labeling}-labelled").partition(" with")
    if not allowed:
        return f"{graphs} on {space.n} nodes"
    return f"{space.labeling}-labelled {graphs} on {space.n} nodes (with{allowed})"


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


def variables_in_words(variables: StateVariables) -> str:
    parts = []
    if values := variables.values:
        states = (
            f"{len(values)} states"
            if len(values) > 3
            else f"the values {listed([*map(str, values)])}"
        )
        fixed = ", in fixed numbers" if variables.keeps_spins else ""
        parts.append(f"node spins with {states}{fixed}")
    if variables.flips_signs:
        fixed = ", with a fixed number of negative ones" if variables.keeps_signs else ""
        parts.append(f"edge signs{fixed}")
    return " and ".join(parts)


def _parts(weight: Weight | None) -> list[Weight]:
    """The factors as the user wrote them."""
    if isinstance(weight, Product):
        return _parts(weight.left) + _parts(weight.right)
    return [] if weight is None else [weight]


def weight_in_words(weight: Weight | None) -> str:
    """Without the factors that only demand what `what_is_kept` lists."""
    parts = (x for x in _parts(weight) if is_users(x) or not traits_of(x).keeps)
    return listed([Weight.in_words(x) if is_users(x) else x.in_words() for x in parts])


def _family(law: Law) -> str:
    """The name of the model in the literature."""
    parts = [x for x in _parts(law.weight) if is_users(x) or not traits_of(x).keeps]
    if any(isinstance(x, Tilt) for x in parts):
        return f"an exponential random graph model{cited('maxent')}"
    kind = "grand-canonical" if law.own_factors else "canonical"
    if law.setting.degrees:
        kind = "microcanonical"
    if parts or (law.weight and not law.setting.degrees):
        return f"a {kind} ensemble{cited('graphgen')}"
    if law.setting.degrees:
        return f"the configuration model{cited('edge_swaps')}"
    if law.space.multi or kept_by_moves(law):
        return f"a {kind} ensemble{cited('graphgen')}"
    return f"the Erdős–Rényi model{cited('gnp' if law.own_factors else 'erdos_renyi')}"


def in_words(law: Law, family: str = "") -> str:
    """`family` names the model, where its weight and its constraint do not tell."""
    words = f"{family or _family(law)} of {space_in_words(law.space)}"
    if kept := what_is_kept(law):
        words += f" that keep {listed(kept)}"
    if law.max_edges is not None:
        words += f", of at most {law.max_edges} edges"
    if law.mu and not law.pairs:
        words += f", at a chemical potential of {rounded(law.mu)} for each edge"
    if weight := weight_in_words(law.weight):
        return f"{words}, with {weight}"
    is_uniform = law.space.labeling == "vertex" or not (law.space.loops or law.space.multi)
    return f"{words}, all equally likely" if is_uniform and not (law.mu or law.pairs) else words


def assumptions(law: Any) -> list[str]:
    """Sentences on the user's plug-ins, on whose correctness the distribution rests."""
    if not isinstance(law, Law):
        return []
    found = []
    if any(is_users(move) for move, _ in (*(law.moves or ()), *(law.spin_moves or ()))):
        found.append(
            "That the chain has this distribution rests on the assumption that our own moves obey "
            "detailed balance."
        )
    if "our own" in weight_in_words(law.weight):
        found.append("We assume that our own part of the weight is implemented correctly.")
    return found


def as_released(text: str) -> str:
    """A model's text as earlier releases had it. Stored states know their model by that."""
    text = text.replace("without loops, with multi-edges", "with no loops and multi-edges")
    text = text.replace("with loops, without multi-edges", "with loops and no multi-edges")
    text = text.replace("StateVariables(", "Matter(")
    return re.sub(r"; ln p at \[[^)]*", "", text)
