"""What a move proposes: edges to take out, edges to put in, and spins and signs to change."""

from typing import Any, NamedTuple

from graphens.arguments import Array
from graphens.compiler.intrinsics import at, unlikely, wide
from graphens.compiler.jit import inline, with_methods

MAX_EDIT = 16
MAX_ENDS = 2 * MAX_EDIT
FLIP = -(2**62)  # stands in place of a spin where a sign changes
_NONE_TO_CHANGE = "a move sets a spin or a sign, but there are none; use ge.Spins or ge.Signs"


@with_methods
class Edit(NamedTuple):
    """A move calls `remove`, `add`, `set_spin` and `flip_sign`; a weight reads it by the others.

    The k-th added edge takes the row of the k-th removed one.
    """

    sizes: Array  # of edges that go, that come; whether they exchange; of changes; the last
    rows: Array
    old: Array  # the ends of the removed edges, which the engine looks up
    new: Array
    places: Array  # where the removed edges stood in the neighbour lists, for undoing
    changes: Any = None  # (node, spin) or (row, FLIP), one after another. It is the chain's array

    def remove(self, edge: int) -> None:
        """Take out the edge with this row number."""
        k = self.sizes[0]
        if unlikely(k == MAX_EDIT):
            raise ValueError("a move may remove at most 16 edges in one proposal")
        self.rows[at(k)] = edge
        self.sizes[0] = k + 1

    def add(self, u: int, v: int) -> None:
        """Put in an edge from u to v."""
        k = self.sizes[1]
        if unlikely(k == MAX_EDIT):
            raise ValueError("a move may add at most 16 edges in one proposal")
        self.new[at(2 * k)], self.new[at(2 * k + 1)] = u, v
        self.sizes[1] = k + 1

    def set_spin(self, u: int, s: int) -> None:
        """Give node u the spin s."""
        _note_change(self.changes, self.sizes, u, s)

    def flip_sign(self, edge: int) -> None:
        """Turn the sign of the edge with this row number."""
        _note_change(self.changes, self.sizes, edge, FLIP)

    def n_changes(self) -> int:
        return self.sizes[3]

    def change(self, k: int) -> tuple[int, int]:
        return self.changes[at(2 * k)], self.changes[at(2 * k + 1)]

    def declare_exchange(self, is_one: bool) -> None:
        """Say whether a-b and c-d become a-d and c-b, which spares the engine some work.

        An exchange with a = c or b = d must have the ratio 0.
        """
        self.sizes[2] = is_one
        if is_one:
            self.old[0], self.old[1] = self.new[0], self.new[3]
            self.old[2], self.old[3] = self.new[2], self.new[1]

    def is_exchange(self) -> bool:
        return self.sizes[2] != 0

    def removes(self, edge: int) -> bool:
        found = False
        for k in range(self.sizes[0]):
            found = found or self.rows[at(k)] == edge
        return found

    def n_removed(self) -> int:
        return self.sizes[0]

    def n_added(self) -> int:
        return self.sizes[1]

    def removed(self, k: int) -> tuple[int, int]:
        """The ends of the k-th edge that goes out."""
        return self.old[at(2 * k)], self.old[at(2 * k + 1)]

    def added(self, k: int) -> tuple[int, int]:
        """The ends of the k-th edge that comes in."""
        return self.new[at(2 * k)], self.new[at(2 * k + 1)]

    def n_ends(self) -> int:
        return 2 * (self.sizes[0] + self.sizes[1])

    def end(self, k: int) -> int:
        """The node at the k-th end, counting those of the removed edges first."""
        leaving = 2 * self.sizes[0]
        return self.old[at(k)] if k < leaving else self.new[at(k - leaving)]

    def first_end(self, u: int) -> int:
        """The first k at which `end(k)` is u; -1 if the edit does not touch u."""
        first = -1
        for k in range(self.n_ends() - 1, -1, -1):
            first = k if self.end(k) == u else first
        return first

    def degree_change(self, u: int) -> tuple[int, int]:
        """How many edges u gains as their first end (out) and as their second end (in)."""
        as_first = as_second = 0
        for k in range(self.n_removed()):
            a, b = self.removed(k)
            as_first, as_second = as_first - wide(a == u), as_second - wide(b == u)
        for k in range(self.n_added()):
            a, b = self.added(k)
            as_first, as_second = as_first + wide(a == u), as_second + wide(b == u)
        return as_first, as_second


@inline
def _note_change(changes: Any, sizes: Array, place: int, value: int) -> None:
    k = sizes[3]
    if changes is None:
        raise ValueError(_NONE_TO_CHANGE)
    if unlikely(len(changes) == 0):  # in the shared loop
        raise ValueError(_NONE_TO_CHANGE)
    if unlikely(2 * k == len(changes)):
        raise ValueError("a move may change each spin and sign about once in one proposal")
    changes[at(2 * k)], changes[at(2 * k + 1)] = place, value
    sizes[3], sizes[4], sizes[5] = k + 1, place, value  # the last one stays in registers
