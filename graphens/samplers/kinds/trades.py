"""Sampling simple graphs with fixed degrees by Curveball trades."""

import math
from dataclasses import dataclass

import numpy as np

from graphens.arguments import Array
from graphens.chains.curveball import Curveball
from graphens.construct.feasibility import sides
from graphens.graph.configuration import Microstate
from graphens.laws.law import Law
from graphens.results.provenance import cited
from graphens.rng.generator import Rng
from graphens.samplers.kinds.sampler import ChainSampler

# Measured: in a sparse graph, trades break even if the slowest node renews this share of its edges
# in each. X-moves fail more often as the density grows, and lower that bar.
_EVEN_SHARE = 0.28
# Trades do not prefetch, so a large sparse graph is better served by X-moves.
_MAX_SPARSE_EDGES, _SPARSE = 200_000, 0.01


def _renewed_share(degrees: Array, room: int) -> float:
    """For the slowest node, by how much a trade lowers the correlation of its neighbourhood.

    This takes neighbourhoods to be random subsets of `room` nodes.
    """
    own = np.quantile(degrees[degrees > 0], np.linspace(0, 1, 33))[:, None] / (room + 1)
    other = own.T
    return float((other * (1 - other) / (own + other - 2 * own * other)).mean(axis=1).min())


def best_side(law: Law) -> tuple[float, int | None]:
    """The renewed share, and whose ends are traded for it."""
    space, degrees = law.space, law.setting.degrees
    assert degrees
    if not space.oriented:
        return _renewed_share(degrees.total, space.n), None
    rooms = space.n - space.first_target, space.n_sources
    shares = list(map(_renewed_share, sides(space, degrees), rooms))
    return max(shares), int(np.argmax(shares))


def beat_x_moves(law: Law) -> bool:
    m = law.setting.max_edges
    density = m / law.space.n_pairs
    if density < _SPARSE and (not law.space.oriented or m > _MAX_SPARSE_EDGES):
        return False
    return best_side(law)[0] >= _EVEN_SHARE * (1 - density) ** 2


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TradeSampler(ChainSampler):
    """X-moves must reach every graph with these degrees: each is a trade of one edge."""

    law: Law
    side: int | None
    route = "trades"

    @property
    def moves(self) -> dict[str, float]:
        return {"Curveball": 1.0}

    def chain_from(self, start: Microstate, rng: Rng) -> Curveball:
        return Curveball(self.law, self.side, start, rng)

    @property
    def may_share_pilot(self) -> bool:
        return True

    @property
    def slowest_rounds(self) -> float:
        """The correlation time of the slowest node. A pilot's averages would overlook one hub."""
        return -1 / math.log1p(-best_side(self.law)[0]) / (2 if self.side is None else 1)

    def sentences(self) -> list[str]:
        trades = f"Curveball trades{cited('curveball', 'global_curveball')}"
        return [f"Graphs were drawn by a chain of {trades}.", *super().sentences()]
