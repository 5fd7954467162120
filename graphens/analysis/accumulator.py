"""One chain's values of one observable, in bounded memory."""

import math

import numpy as np

from graphens.arguments import Array, require_memory
from graphens.control import Saved

# A vector's trace is kept as means over bins of draws once it would hold more values than this.
# A null test keeps more, because its correction by the maximum needs each draw.
_MAX_VALUES, _MAX_TESTED_VALUES = 2**19, 2**22
# Fewer would show nothing of the autocorrelation.
_MIN_BINS = 16
# Values this close count as equal: the same sum in another order differs in its last digits.
ROUNDING = 1e-12

# The rows of `totals`, which has a column for each component.
COUNT, MEAN, SQUARES, LOW, HIGH, AT_LEAST, AT_MOST = range(7)


class Accumulator:
    """NaN stands for "not defined on this graph", and is left out of every sum."""

    def __init__(
        self,
        draws: int,
        fill: float,
        observed: Array | None = None,
        chunk: int = 1024,
        is_whole: bool = False,
    ) -> None:
        self.draws, self.fill, self._chunk = draws, float(fill), chunk
        self._is_whole = is_whole
        self._waiting: list[Array] = []
        self._given = 0
        self.seen = 0
        self.shape: tuple[int, ...] = ()
        self.bin_size = 1
        self.sums: Array = np.zeros((0, 0))
        self.counts = np.zeros((0, 0), np.int32)
        self.totals = np.zeros((7, 0))
        self.observed = None if observed is None else observed.ravel()

    @property
    def width(self) -> int:
        return self.totals.shape[1]

    def add(self, values: Array) -> None:
        """`values` has a row for each draw. Rows may be longer or shorter than earlier ones.

        They are summed in fixed chunks, so that the rounding does not depend on how they came.
        """
        while len(values):
            room = self._chunk - (self._given - self.seen)
            self._waiting.append(values[:room])
            self._given, values = self._given + len(values[:room]), values[room:]
            if self._given in (self.seen + self._chunk, self.draws):
                self._sum(self._joined())
                self._waiting = []

    def _joined(self) -> Array:
        width = max(part.shape[-1] for part in self._waiting) * (self._waiting[0].ndim > 1)
        return np.concatenate([self.padded(part, width) for part in self._waiting])

    def _sum(self, values: Array) -> None:
        self.shape = values.shape[1:]
        values = values.reshape(len(values), -1)
        if np.isinf(values).any():
            raise ValueError(
                "an observable is infinite on some graph, so it has no mean; return NaN where it "
                "is not defined, or measure its numerator and its denominator apart"
            )
        self.widen(max(values.shape[1], 0 if self.observed is None else len(self.observed)))
        values = self.padded(values)
        defined = ~np.isnan(values)
        known = np.where(defined, values, 0.0)

        bins = (self.seen + np.arange(len(values))) // self.bin_size
        starts = np.flatnonzero(np.diff(bins, prepend=-1))
        self.sums[bins[starts]] += np.add.reduceat(known, starts)
        self.counts[bins[starts]] += np.add.reduceat(defined, starts, dtype=np.int32)
        self.seen += len(values)
        self.totals = merged(self.totals, self._totals_of(values, known, defined))

    def saved(self) -> Saved:
        arrays = {name: getattr(self, name) for name in ("sums", "counts", "totals")}
        waiting = [self._joined()] if self._waiting else []
        return arrays | {
            "sizes": np.array([self.seen, self.bin_size, *self.shape]),
            "rest": waiting,
        }

    def restore(self, saved: Saved) -> None:
        self.seen, self.bin_size, *shape = saved["sizes"].tolist()
        self.shape, self._waiting = tuple(shape), list(saved.get("rest", ()))
        self._given = self.seen + sum(map(len, self._waiting))
        self.sums, self.counts, self.totals = (
            saved[k].copy() for k in ("sums", "counts", "totals")
        )

    def padded(self, values: Array, width: int | None = None) -> Array:
        missing = (self.width if width is None else width) - values.shape[-1]
        if missing <= 0:
            return values
        return np.concatenate([values, np.full((*values.shape[:-1], missing), self.fill)], axis=-1)

    def widen(self, width: int) -> None:
        """Make room for more components, which were `fill` in all draws so far."""
        if width > self.width or not len(self.sums):
            self._coarsen(width)
            extra = width - self.width
            defined = not math.isnan(self.fill)
            fill = self.fill if defined else 0.0
            bins = -(-self.draws // self.bin_size)
            filled = (
                np.clip(self.seen - np.arange(bins) * self.bin_size, 0, self.bin_size) * defined
            )
            counts = np.repeat(filled.astype(np.int32)[:, None], extra, axis=1)
            self.counts = np.hstack([self.counts, counts]) if self.width else counts
            self.sums = np.hstack([self.sums, counts * fill]) if self.width else counts * fill
            count = self.seen * defined
            extreme = fill if count else math.nan
            # A null test's observed value is `fill` here too, and ties with these draws.
            column = np.array([count, fill, 0, extreme, extreme, count, count])
            self.totals = np.hstack([self.totals, np.repeat(column[:, None], extra, axis=1)])
        if len(self.shape) == 1:
            self.shape = (self.width,)

    def _coarsen(self, width: int) -> None:
        most = _MAX_VALUES if self.observed is None else _MAX_TESTED_VALUES
        if self._is_whole:
            require_memory(12 * self.draws * width, f"a whole trace of {self.draws} draws")
            return
        while self.shape and self.draws // self.bin_size >= 2 * _MIN_BINS:
            if self.draws // self.bin_size * width <= most:
                break
            self.bin_size *= 2
            if self.width:
                pairs = np.arange(0, len(self.sums), 2)
                self.sums = np.add.reduceat(self.sums, pairs)
                self.counts = np.add.reduceat(self.counts, pairs, dtype=np.int32)

    def _totals_of(self, values: Array, known: Array, defined: Array) -> Array:
        totals = np.zeros_like(self.totals)
        totals[COUNT] = defined.sum(axis=0)
        totals[MEAN] = known.sum(axis=0) / np.maximum(totals[COUNT], 1)
        deviations = (known - totals[MEAN]) * defined
        totals[SQUARES] = np.einsum("ij,ij->j", deviations, deviations)
        totals[LOW], totals[HIGH] = np.fmin.reduce(values), np.fmax.reduce(values)
        if self.observed is not None:
            observed = self.padded(self.observed)
            slack = ROUNDING * (
                abs(observed) + np.fmax(abs(totals[LOW]), abs(totals[HIGH])).clip(max=1)
            )
            totals[AT_LEAST] = (values >= observed - slack).sum(axis=0)
            totals[AT_MOST] = (values <= observed + slack).sum(axis=0)
        return totals


def merged(first: Array, second: Array) -> Array:
    """The totals of two sets of draws together."""
    totals = first + second
    share = second[COUNT] / np.maximum(totals[COUNT], 1)
    gap = second[MEAN] - first[MEAN]
    totals[MEAN] = first[MEAN] + gap * share
    totals[SQUARES] += gap**2 * first[COUNT] * share
    totals[LOW], totals[HIGH] = np.fmin(first[LOW], second[LOW]), np.fmax(first[HIGH], second[HIGH])
    return totals
