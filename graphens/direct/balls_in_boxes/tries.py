"""Tries at filling the boxes within one stratum. They count contents, so cost far less than n."""

import math

import numpy as np

from graphens.arguments import Array
from graphens.compiler.jit import kernel
from graphens.direct.balls_in_boxes.strata import Stratum

_PAIRING_PAYS = 0.25  # if no more than this share of tries remains to be made
_SIGMAS = 40  # further from its mean than this, and a margin, a binomial probability underflows


def tilted(logs: Array, start: int, stop: int, tilt: float) -> tuple[Array, float]:
    """The tilted weights of a range as probabilities, and the log of their sum."""
    logs = logs[start:stop]
    probabilities = np.arange(start, start + len(logs), dtype=float)
    probabilities *= tilt
    probabilities += logs
    peak = probabilities.max()
    probabilities -= peak
    whole = np.exp(probabilities, out=probabilities).sum()
    probabilities /= whole
    return probabilities, float(peak + math.log(whole))


@kernel
def _log_binomial(hits: Array, trials: Array, probability: float) -> Array:
    logs = np.empty(len(hits))
    for i in range(len(hits)):
        j, k = hits[i], trials[i]
        logs[i] = math.lgamma(k + 1.0) - math.lgamma(j + 1.0) - math.lgamma(k - j + 1.0)
        logs[i] += j * math.log(probability) + (k - j) * math.log1p(-probability)
    return logs


class _Pair:
    """The two commonest contents. Given all other boxes, the total fixes how many hold each.

    That split is a binomial's, and even its likeliest value is rare. So the boxes of the pair are
    counted with that probability built in, and only the share `survival` of tries has to be made.
    """

    def __init__(self, free: int, contents: Array, probabilities: Array) -> None:
        self.contents, both = contents, min(probabilities.sum(), 1 - 2**-53)
        self.split = probabilities[1] / probabilities.sum()
        mean, spread = free * both, _SIGMAS * math.sqrt(free * both * (1 - both)) + 500
        self.sizes = np.arange(max(int(mean - spread), 0), min(int(mean + spread), free) + 1)
        modes = np.minimum((self.sizes + 1) * self.split, self.sizes).astype(np.int64)
        self.log_peaks = _log_binomial(modes, self.sizes, self.split)
        logs = _log_binomial(self.sizes, np.full_like(self.sizes, free), both)
        self.sums = np.cumsum(np.exp(logs + self.log_peaks))
        self.survival = float(self.sums[-1])

    def dealt(self, picks: Array, left: Array) -> tuple[Array, Array]:
        """How many boxes hold each content if they sum to `left`, and ln P(keep the try)."""
        sizes, (first, second) = self.sizes[picks], self.contents
        seconds, rest = np.divmod(left - sizes * first, second - first)
        fits = (rest == 0) & (seconds >= 0) & (seconds <= sizes)
        logs = _log_binomial(seconds * fits, sizes, self.split) - self.log_peaks[picks]
        return np.column_stack([sizes - seconds, seconds]), np.where(fits, logs, -np.inf)


def _pick(sums: Array, count: int, rng: np.random.Generator) -> Array:
    """Indices, from the running sums of their weights."""
    return np.searchsorted(sums, (1 - rng.random(count)) * sums[-1])


class Tries:
    """The tilted law of one stratum. Common contents are counted, and rare ones drawn singly."""

    def __init__(self, logs: Array, n: int, stratum: Stratum) -> None:
        self.logs, self.stratum, self.free = logs, stratum, n - stratum.hub
        probabilities, log_sum = tilted(logs, 0, stratum.limit, stratum.tilt)
        # Of the probability to keep a try that fits, all but the hub's own tilted weight.
        self.log_probability = self.free * log_sum + stratum.hub * math.log(n) - stratum.log_scale
        common = np.flatnonzero(probabilities * n >= 0.5)
        self.common = common[np.argsort(probabilities[common], kind="stable")]
        shares = probabilities[self.common]
        probabilities[common] = 0
        self.rare_sums = np.cumsum(probabilities[::-1])  # from the far end, where they are least
        self.cost = 4 + len(shares) + self.free * self.rare_sums[-1]
        self.pair: _Pair | None = None
        self.survival = 1.0
        if len(shares) > 2 or (len(shares) == 2 and self.rare_sums[-1] > 0):
            self._pair_up(shares[-2:])
        self.shares = np.append(self.rare_sums[-1], shares[:-2] if self.pair else shares)
        self.shares /= self.shares.sum()

    def _pair_up(self, probabilities: Array) -> None:
        stratum, pair, log_hub = (
            self.stratum,
            _Pair(self.free, self.common[-2:], probabilities),
            0.0,
        )
        if stratum.hub:  # it is then drawn like the others, as the pair takes what is left
            hubs, log_hub = tilted(self.logs, stratum.start, stratum.stop, stratum.tilt)
            self.hub_sums = np.cumsum(hubs)
        survival = pair.survival * math.exp(self.log_probability + log_hub)
        if survival < _PAIRING_PAYS:
            self.pair, self.survival = pair, survival

    def run(self, rng: np.random.Generator, tries: int, total: int, most: int) -> tuple[int, Array]:
        """How many tries are kept, and the contents of at most `most` of them, unshuffled."""
        stratum, pair = self.stratum, self.pair
        tries = int(rng.binomial(tries, self.survival))
        nothing = 0, np.zeros((0, self.free + stratum.hub), np.int64)
        if not tries:
            return nothing
        picks = _pick(pair.sums, tries, rng) if pair else np.zeros(tries, np.int64)
        counts = rng.multinomial(self.free - (pair.sizes[picks] if pair else picks), self.shares)
        owners = np.repeat(np.arange(tries), counts[:, 0])
        rare = len(self.rare_sums) - 1 - _pick(self.rare_sums, len(owners), rng)
        left = total - counts[:, 1:] @ self.common[: len(self.shares) - 1]
        left -= np.bincount(owners, rare, tries).astype(np.int64)
        if pair:
            hubs = stratum.start + _pick(self.hub_sums, tries, rng) if stratum.hub else 0 * left
            dealt, logs = pair.dealt(picks, left - hubs)
            counts = np.column_stack([counts, dealt])
        elif stratum.hub:
            hubs = left.clip(stratum.start, stratum.stop - 1)
            logs = np.where(hubs == left, self.logs[hubs] + stratum.tilt * hubs, -np.inf)
            logs += self.log_probability
        else:
            hubs, logs = left, np.where(left == 0, self.log_probability, -np.inf)
        margins = logs + rng.standard_exponential(tries)  # a try is kept while this is above 0
        if margins.max() <= 0:
            return nothing

        largest = ((counts[:, 1:] > 0) * self.common).max(axis=1, initial=0)
        np.maximum.at(largest, owners, rare)
        fits = largest <= hubs if stratum.hub else largest >= stratum.start
        if stratum.hub:  # any of the fullest boxes could have been the hub
            ties = np.bincount(owners, rare == hubs[owners], tries)
            ties = ties + (counts[:, 1:].clip(0) * (self.common == hubs[:, None])).sum(axis=1)
            margins -= np.log1p(ties)
        fits &= margins > 0

        kept = np.flatnonzero(fits)
        fits[kept[most:]] = False
        values = np.tile(np.append(-1, self.common), len(kept[:most]))
        contents = np.repeat(values, counts[fits].ravel()).reshape(len(kept[:most]), self.free)
        contents[contents < 0] = rare[fits[owners]]
        return len(kept), np.column_stack([contents, hubs[fits]]) if stratum.hub else contents
