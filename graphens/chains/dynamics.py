"""All that defines a chain but its start and its seed."""

from dataclasses import dataclass, replace

import numpy as np

from graphens.arguments import Array
from graphens.chains.crossing import Crossing
from graphens.chains.markov import NEVER
from graphens.engine.setting import Setting
from graphens.graph.graph import Graph
from graphens.moves.clusters import Wolff
from graphens.moves.mixture import Shares
from graphens.weights.changes.audited import product_for_chain
from graphens.weights.questions import spin_couplings
from graphens.weights.weight import Product, Weight

ONLY_ZEROS = 1e-200  # as a power, this leaves nothing of a weight but its zeros


@dataclass(frozen=True)
class Detours:
    """See `engine.detour`."""

    crossed: Weight  # whose zeros the chain may cross
    usual: dict[int, float]  # by its number, each such factor's ln W on an allowed graph
    penalty: float  # for each violation
    limit: int  # the most steps that one detour may take


@dataclass(frozen=True)
class Dynamics:
    setting: Setting
    template: Graph
    moves: Shares
    factors: tuple[Weight, ...]
    sweep: int | None  # None where only the current graph tells how many edges are typical
    runaway: int = NEVER  # so many edges show that the ensemble has no finite Z
    detours: Detours | None = None
    power: float = 1.0  # of the factors: an inverse temperature
    spin_moves: Shares = ()  # together as often as the commonest of `moves`
    cluster_share: float = 0.0  # of Wolff's, beside those. Tuned, it is one over their mean size

    @property
    def couplings(self) -> Array:
        return self.power * sum((spin_couplings(factor) for factor in self.factors), np.zeros(2))

    def untuned(self) -> "Dynamics":
        """For another weight, under which each cluster may be the whole graph."""
        return replace(self, cluster_share=min(self.cluster_share, 1 / max(self.template.n, 2)))

    def all_moves(self) -> Shares:
        own, share = self.spin_moves, (self.untuned() if self.power > 1 else self).cluster_share
        if share:
            own += ((Wolff(self.template.n, *self.couplings.tolist()), share),)
        scale = max((x for _, x in self.moves), default=1) / (sum(x for _, x in own) or 1)
        return *self.moves, *((move, scale * x) for move, x in own)

    def new_weight(self) -> tuple[Weight, Crossing | None]:
        """The weight as one chain runs it, and the part of it that penalises detours."""
        setting = replace(self.setting, nodes=self.template)
        if not (detours := self.detours):
            return product_for_chain(self.factors, setting), None
        crossing = Crossing(detours.crossed, setting, detours.penalty / self.power, detours.limit)
        filled = product_for_chain(self.factors, replace(setting, filled=True))
        return Product(filled, crossing), crossing
