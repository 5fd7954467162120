"""`Gwesp`, `Gwdsp` and `mutual` together as one weight, for simple graphs of up to 2000 nodes.

It keeps a row of bits for the arcs that leave each node, and one for those that enter it. The
partners of a pair are then the bits that two rows share, and an edit need not be tried out on the
chain's own indexes.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from graphens.arguments import Array
from graphens.compiler.intrinsics import at, count_bits, lowest_bit
from graphens.engine.edit import MAX_ENDS, Edit
from graphens.engine.setting import Setting
from graphens.engine.state import State
from graphens.engine.traits import Traits
from graphens.graph.batch import Batch
from graphens.observables.pairs import mutual
from graphens.observables.partners import PATHS, Gwdsp, Gwesp
from graphens.space import Space
from graphens.weights.tilt import Tilt
from graphens.weights.weight import Weight, log_weights

_MAX_NODES = 2000  # beyond about so many, a row is slower to read than a list of neighbours
_OF_NEW_EDGE, _OF_PAIR, _OF_EDGE = range(3)  # the rows of `gains`


def with_partner_rows(tilts: Sequence[Weight], space: Space) -> list[Weight]:
    """The same weights, with one in place of all that count partners along the same paths."""
    if space.n > _MAX_NODES or space.loops or space.multi:
        return list(tilts)
    groups: dict[str | None, list[Weight]] = defaultdict(list)
    for tilt in tilts:
        groups[_paths_of(tilt, space)].append(tilt)
    others = groups.pop(None, [])
    for own in list(groups.values())[:1]:
        own += [x for x in others if isinstance(x, Tilt) and x.statistic is mutual]
        others = [x for x in others if x not in own]
    return [*others, *(_Partners(own, str(paths)) for paths, own in groups.items())]


def _paths_of(tilt: Weight, space: Space) -> str | None:
    """Without direction, all paths are the same."""
    term = tilt.statistic if isinstance(tilt, Tilt) else None
    if not isinstance(term, Gwesp | Gwdsp) or type(term) not in (Gwesp, Gwdsp) or term.has_side:
        return None
    return term.counted_paths if space.directed else "otp"


class _Partners(Weight):
    traits = Traits(can_be_zero=False)

    def __init__(self, tilts: Sequence[Weight], paths: str) -> None:
        self._tilts, self._paths = tilts, paths

    def batch_log_weights(self, batch: Batch) -> Array:
        return log_weights(self._tilts, batch)

    def for_chain(self, setting: Setting) -> Weight:
        gains, of_mutual = np.zeros((3, setting.space.n + 1)), 0.0
        for tilt in self._tilts:
            assert isinstance(tilt, Tilt)
            if not isinstance(term := tilt.statistic, Gwesp | Gwdsp):
                of_mutual += tilt.theta
                continue
            further = tilt.theta * term.ratio ** np.arange(gains.shape[1])
            if isinstance(term, Gwesp):
                gains[_OF_NEW_EDGE, 1:] += np.cumsum(further[:-1])
            gains[_OF_EDGE if isinstance(term, Gwesp) else _OF_PAIR] += further
        gains[_OF_EDGE] += gains[_OF_PAIR]
        return _OnRows(setting.space, PATHS[self._paths], gains, of_mutual)


class _OnRows(Weight):
    """`gains` are by the number of partners: for a new edge, and for one more of a pair or edge."""

    def __init__(
        self, space: Space, paths: tuple[bool, bool], gains: Array, of_mutual: float
    ) -> None:
        self.gains, self.of_mutual = gains, of_mutual
        self.leaves_first, self.leaves_second = paths
        self.unjoined = -1 if gains[_OF_PAIR].any() else 0  # as a mask: whether such pairs count
        self.width = space.n // 64 + 1
        self.entering = space.n * self.width if space.directed else 0  # where those rows start
        self.rows = np.zeros(self.entering + space.n * self.width, np.int64)
        self.pending = np.zeros(1 + 2 * MAX_ENDS, np.int64)  # the ends on trial, after their number

    def start_from(self, graph: Batch) -> None:
        self.rows[:] = 0
        u, v = graph.edges.T.astype(np.int64)
        for first, owner, other in ((0, u, v), (self.entering, v, u)):
            np.bitwise_or.at(
                self.rows, first + owner * self.width + (other >> 6), 1 << (other & 63)
            )

    def before_edit(self, graph: State, edit: Edit) -> float:
        total, self.pending[0] = 0.0, edit.n_ends()
        for k in range(0, edit.n_ends(), 2):
            u, v, is_removed = edit.end(k), edit.end(k + 1), k < 2 * edit.n_removed()
            self.pending[at(k + 1)], self.pending[at(k + 2)] = u, v
            if is_removed:
                self.toggle(u, v)
            gain = self.gain(u, v)
            total += -gain if is_removed else gain
            if not is_removed:
                self.toggle(u, v)
        self.toggle_pending()
        return total

    def after_accept(self, graph: State) -> None:
        self.toggle_pending()

    def toggle_pending(self) -> None:
        for k in range(0, self.pending[0], 2):
            self.toggle(self.pending[at(k + 1)], self.pending[at(k + 2)])

    def toggle(self, u: int, v: int) -> None:
        self.rows[at(self.row(u, True) + (v >> 6))] ^= np.int64(1) << (v & 63)
        self.rows[at(self.row(v, False) + (u >> 6))] ^= np.int64(1) << (u & 63)

    def row(self, u: int, leaves: bool) -> int:
        return u * self.width + (0 if leaves else self.entering)

    def shared(self, i: int, j: int) -> int:
        first, second = self.row(i, self.leaves_first), self.row(j, self.leaves_second)
        count = 0
        for k in range(self.width):
            count += count_bits(self.rows[at(first + k)] & self.rows[at(second + k)])
        return count

    def gain(self, u: int, v: int) -> float:
        """As `change` of the statistics, which tells what the two legs are."""
        total = self.gains[_OF_NEW_EDGE, at(self.shared(u, v))]
        total += self.of_mutual * (self.rows[at(self.row(v, True) + (u >> 6))] >> (u & 63) & 1)
        for leg in range(2):
            leaves, other_leaves = self.leaves_first, self.leaves_second
            leaves, other_leaves = (other_leaves, leaves) if leg else (leaves, other_leaves)
            node, partner = (u, v) if leaves else (v, u)
            others, joined = self.row(partner, not other_leaves), self.row(node, leg == 0)
            for k in range(self.width):
                edges = self.rows[at(joined + k)]
                bits = self.rows[at(others + k)] & (edges | self.unjoined)
                while bits:
                    bit, bits = lowest_bit(bits), bits & bits - 1
                    other = 64 * k + bit
                    i, j = (other, node) if leg else (node, other)
                    further = self.gains[at(_OF_PAIR + (edges >> bit & 1)), at(self.shared(i, j))]
                    total += further if other != node else 0.0
        return total
