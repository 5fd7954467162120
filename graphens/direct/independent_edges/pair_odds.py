"""The weight under which a chain samples independent edges."""

import math

import numpy as np

from graphens.arguments import Array
from graphens.compiler.intrinsics import at
from graphens.direct.independent_edges.links import all_log_odds, log_odds
from graphens.direct.independent_edges.pair_law import PairLaw
from graphens.engine.setting import Setting
from graphens.engine.state import State
from graphens.graph.batch import Batch
from graphens.weights.base import Forbids
from graphens.weights.pairs import EdgeProduct
from graphens.weights.weight import Weight


class PairOdds(EdgeProduct):
    """W = ∏ p / (1 - p) over the edges, or ∏ x if they can repeat. Certain edges count 1."""

    guides_search = True

    def __init__(self, law: PairLaw, penalty: float = math.inf) -> None:
        self._law, self.penalty, self.link = law, penalty, law.link
        self.block_of, self.log_out, self.log_in = law.block_of, law.log_out, law.log_in
        self.row_starts = np.searchsorted(law.cells.rows, np.arange(law.cells.shape[0] + 1))
        self.columns, self.logs = law.cells.columns, law.cells.values

    def edge_log(self, graph: State, u: int, v: int) -> float:
        r, s = self.block_of[at(u)], self.block_of[at(v)]
        low, stop = self.row_starts[at(r)], self.row_starts[at(r + 1)]
        high = stop
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if self.columns[at(middle)] < s else (low, middle)
        log_x = -math.inf
        if low < stop and self.columns[at(low)] == s:
            log_x = self.log_out[at(u)] + self.log_in[at(v)] + self.logs[at(low)]
        if self.penalty < math.inf:
            return -self.penalty if log_x == -math.inf else 0.0
        return log_odds(self.link, log_x)

    def batch_log_weights(self, batch: Batch) -> Array:
        return batch.total(all_log_odds(self.link, self._law.log_strengths(*batch.edges.T)))

    def check_setting(self, setting: Setting) -> Forbids:
        """Edges come and go freely, so pairs of probability 0 are in no move's way."""
        return Forbids.NOTHING

    def for_chain(self, setting: Setting) -> Weight:
        return PairOdds(self._law, setting.penalty)
