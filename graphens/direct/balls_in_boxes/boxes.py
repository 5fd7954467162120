"""Balls in boxes: n independent whole numbers with given weights, given their sum.

A try picks a stratum by its bound, draws how many boxes hold each number, and is kept with the
probability that makes the law exact. So a try costs far less than n, and a hub is no rare event.
"""

import math

import numpy as np

from graphens.arguments import Array
from graphens.compiler.jit import kernel
from graphens.direct.balls_in_boxes.strata import SINGLES, Outline, log_bounds, stratify
from graphens.direct.balls_in_boxes.tries import Tries
from graphens.direct.given_degrees.stubs import shuffle_segments

_MAX_SEARCH = 2**25  # steps, to settle whether weights with gaps can give a total
_PILOT_SUCCESSES = 3
_ROUND = 2**21  # random numbers
_MAX_TRIES = 2**30


class Lattice:
    """The weights as those of 0, 1, 2, ..., where k stands for the content `least` + `step` k."""

    def __init__(self, logs: Array, n: int, most: int) -> None:
        self.n, self.least, self.step = n, int(np.argmax(logs > -np.inf)), 1
        logs = logs[self.least :][: max(most - n * self.least + 1, 1)]
        allowed = logs > -np.inf
        if not allowed[:2].all():
            self.step = max(int(np.gcd.reduce(np.flatnonzero(allowed))), 1)
        self.logs = np.ascontiguousarray(logs[: len(logs) - allowed[::-1].argmax() : self.step])

    def reduced(self, totals: Array | int) -> Array:
        return (np.asarray(totals) - self.n * self.least) // self.step

    def shuffled(self, reduced: Array, rng: np.random.Generator) -> Array:
        """The contents that these rows stand for, each in random order."""
        contents = reduced.astype(np.uint32).ravel()
        shuffle_segments(contents.view(np.int32), self.n * np.arange(len(reduced) + 1), rng)
        return self.least + self.step * contents.reshape(reduced.shape).astype(np.int64)

    def may_hold(self, totals: Array | int) -> Array:
        """False only where it is certain."""
        k, rest = np.divmod(np.asarray(totals) - self.n * self.least, self.step)
        fits = (rest == 0) & (k >= 0) & (k <= self.n * (len(self.logs) - 1))
        return fits & (self.logs[0] > -np.inf)

    def surely_lacks(self, total: int) -> bool:
        """Looks closer than `may_hold`, where that is quick."""
        if not self.may_hold(total):
            return True
        allowed, goal = self.logs > -np.inf, int(self.reduced(total))
        if allowed.all() or goal * int(allowed.sum()) > _MAX_SEARCH:
            return False
        return _fewest_parts(np.flatnonzero(allowed)[1:], goal) > self.n


@kernel
def _fewest_parts(parts: Array, total: int) -> int:
    fewest = np.full(total + 1, 2**40)
    fewest[0] = 0
    for part in parts:
        for s in range(part, total + 1):
            fewest[s] = min(fewest[s], fewest[s - part] + 1)
    return fewest[total]


class Boxes:
    """Serves every total up to `most`, and is fastest at `total`."""

    def __init__(self, lattice: Lattice, total: int, most: int, singles: int = SINGLES) -> None:
        self.lattice, self.n, goal = lattice, lattice.n, int(lattice.reduced(total))
        self.outline = Outline(lattice.logs, singles + 4 * goal // self.n)
        self.strata = stratify(self.outline, self.n, goal, int(lattice.reduced(most)))
        self._rows = np.array(self.strata, float)
        self._tries: dict[int, Tries] = {}

    def log_bounds(self, totals: Array | int) -> Array:
        """For each total and stratum."""
        return log_bounds(self._rows, self.n, self.lattice.reduced(totals))

    def log_bound(self, totals: Array) -> Array:
        """The share of tries that are kept is the summed weight over this bound."""
        bounds = np.logaddexp.reduce(self.log_bounds(totals), axis=1)
        return np.where(self.lattice.may_hold(totals), bounds, -np.inf)

    def draw(self, rng: np.random.Generator, count: int, total: int, rate: float) -> Array:
        """(count, n) contents. `rate`, about the share of tries that are kept, sizes the rounds."""
        parts, missing = [], count
        while missing:
            runs = self._round(rng, (missing + missing**0.5) / rate, total, missing)[0]
            # As if the tries had come in random order, and the first of those kept were taken.
            kept = [own for own, _ in runs]
            taken = rng.multivariate_hypergeometric(kept, min(sum(kept), missing))
            parts += [contents[:own] for (_, contents), own in zip(runs, taken)]
            missing -= int(taken.sum())
        return self.lattice.shuffled(np.concatenate(parts)[rng.permutation(count)], rng)

    def pilot(self, total: int, budget: int) -> float:
        """The share of tries that are kept; 0 if `budget` random numbers give too few."""
        rng, kept, made, spent = np.random.default_rng(0), 0, 0, 0.0
        while kept < _PILOT_SUCCESSES:
            if spent > budget or made > _MAX_TRIES:
                return 0.0
            runs, tries, cost = self._round(rng, made + 4, total, 0)
            kept, made, spent = kept + sum(count for count, _ in runs), made + tries, spent + cost
        return kept / made

    def _law(self, k: int) -> Tries:
        if k not in self._tries:
            self._tries[k] = Tries(self.lattice.logs, self.n, self.strata[k])
        return self._tries[k]

    def _round(
        self, rng: np.random.Generator, wanted: float, total: int, most: int
    ) -> tuple[list[tuple[int, Array]], int, float]:
        """Each stratum's run; how many of the `wanted` tries were made, and at what cost."""
        bounds, total = self.log_bounds(total), int(self.lattice.reduced(total))
        shares = np.exp(bounds - bounds.max())
        shares /= shares.sum()
        main = np.flatnonzero(shares >= shares.max() / 20).tolist()
        each = sum(shares[k] * self._law(k).cost * self._law(k).survival for k in main)
        each += self._law(main[0]).cost * (1 - shares[main].sum()) + _ROUND / _MAX_TRIES
        tries = math.ceil(min(wanted, _ROUND / each))
        order = np.argsort(shares)  # the last takes what rounding leaves, so it must be possible
        picked = zip(order.tolist(), rng.multinomial(tries, shares[order]).tolist())
        runs = [self._law(k).run(rng, own, total, most) for k, own in picked if own]
        return runs, tries, tries * each
