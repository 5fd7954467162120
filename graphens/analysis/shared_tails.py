"""The exact law of the neighbours that two nodes share, under the nulls that have one."""

import math
from typing import NamedTuple

import numpy as np

from graphens.arguments import Array
from graphens.compiler.interrupts import interruptible
from graphens.compiler.jit import helper, kernel
from graphens.ensembles.independent import IndependentEdges
from graphens.laws.law import Law, mean_edges
from graphens.samplers.kinds.margins import lone_margin
from graphens.samplers.model import Model


class Tails(NamedTuple):
    """For each pair of nodes."""

    mean: Array
    p_greater: Array
    p_less: Array


def exact_tails(
    model: Model, own: Array, others: Array, pairs: Array, observed: Array
) -> tuple[Tails, str] | None:
    """With the name of the law. `own` and `others` are the sides, and `pairs` places in `own`."""
    law = model.with_chain().law
    if not isinstance(law, Law):
        return None
    if (margin := lone_margin(law)) and not law.space.multi:
        if margin.nodes(law.space)[0] in own:
            return _hypergeometric(
                margin.degrees[own], len(others), pairs, observed
            ), "hypergeometric"
        # Each node of the other side takes both of a pair, or not, whatever the others do.
        degrees, sizes = np.unique(margin.degrees[others], return_counts=True)
        both = degrees * (degrees - 1.0) / (len(own) * (len(own) - 1.0))
        classes, probabilities = np.zeros(len(own), np.int64), np.sqrt(both)[None]
    elif law.weight or law.moves or law.max_edges is not None:
        return None
    elif isinstance(model, IndependentEdges) and law.pairs:
        traits = np.column_stack([law.pairs.block_of, law.pairs.log_out, law.pairs.log_in])
        _, ours, classes = np.unique(traits[own], axis=0, return_index=True, return_inverse=True)
        _, theirs, sizes = np.unique(traits[others], axis=0, return_index=True, return_counts=True)
        probabilities = model.probability(own[ours, None], others[theirs])
    elif law.mu is not None and not law.setting.pinned:
        probability = mean_edges(law.space, law.mu) / law.space.n_pairs
        if law.space.multi:  # from the mean of a Poisson or a geometric number
            probability = (
                -math.expm1(-probability)
                if law.space.labeling == "stub"
                else probability / (1 + probability)
            )
        classes, probabilities = np.zeros(len(own), np.int64), np.array([[probability]])
        sizes = np.array([len(others)])
    else:
        return None
    return _poisson_binomial(
        classes.ravel(), probabilities, sizes, pairs, observed
    ), "Poisson-binomial"


def _cases(classes: Array, pairs: Array, observed: Array) -> tuple[Array, Array, Array, Array]:
    """The distinct (class, class, count), sorted, and each pair's place among them."""
    first, second = classes[pairs[:, 0]], classes[pairs[:, 1]]
    shape = (int(classes.max()) + 1,) * 2 + (int(observed.max(initial=0)) + 1,)
    keys = np.ravel_multi_index(
        (np.minimum(first, second), np.maximum(first, second), observed), shape
    )
    distinct = np.unique(keys)
    r, s, count = np.unravel_index(distinct, shape)
    return r.copy(), s.copy(), count.copy(), np.searchsorted(distinct, keys)


def _hypergeometric(degrees: Array, room: int, pairs: Array, observed: Array) -> Tails:
    from scipy.stats import hypergeom

    a, b, count, place = _cases(degrees, pairs, observed)
    tails = a * b / room, hypergeom.sf(count - 1, room, a, b), hypergeom.cdf(count, room, a, b)
    return Tails(*(values[place] for values in tails))


def _poisson_binomial(
    classes: Array, probabilities: Array, sizes: Array, pairs: Array, observed: Array
) -> Tails:
    """`probabilities` has a row for each of the `classes`. A column stands for `sizes` nodes."""
    r, s, count, place = _cases(classes, pairs, observed)
    arguments = np.ascontiguousarray(probabilities), sizes, r, s, count
    tails = interruptible(lambda: _tails(*arguments), len(r) * len(sizes))
    return Tails(*(values[place] for values in tails))


@kernel
def _tails(probabilities: Array, sizes: Array, r: Array, s: Array, counts: Array) -> Array:
    """Only positive numbers are ever added, so far tails keep their digits."""
    tails, start = np.zeros((3, len(r))), 0
    for last in range(len(r)):
        if last + 1 < len(r) and r[last + 1] == r[last] and s[last + 1] == s[last]:
            continue
        law, power, spare = np.zeros((3, counts[last] + 2))  # the last place holds all beyond
        law[0], length, mean = 1.0, 1, 0.0
        for k in range(len(sizes)):
            probability, left, degree = (
                probabilities[r[last], k] * probabilities[s[last], k],
                sizes[k],
                2,
            )
            power[0], power[1], mean = 1 - probability, probability, mean + left * probability
            while left:  # a binomial law, by squaring
                if left & 1:
                    length = _convolve(law, length, power, degree, spare)
                left >>= 1
                if left:
                    degree = _convolve(power, degree, power, degree, spare)
        for i in range(start, last + 1):
            tails[0, i] = mean
            tails[1, i] = min(law[counts[i] :].sum(), 1.0) if counts[i] else 1.0
            tails[2, i] = min(law[: counts[i] + 1].sum(), 1.0)
        start = last + 1
    return tails


@helper
def _convolve(law: Array, length: int, other: Array, other_length: int, spare: Array) -> int:
    """Make `law` that of the sum of two counts, and return how many places it fills."""
    filled = min(length + other_length - 1, len(law))
    for i in range(filled):
        spare[i] = 0
    for j in range(other_length):
        for i in range(length):
            spare[min(i + j, filled - 1)] += law[i] * other[j]
    for i in range(filled):
        law[i] = spare[i]
    return filled
