"""The phase search under random subgraph weights. Run `python -m validation.random_weights`.

No graph that an independent annealer finds may outweigh the phase that is sampled, unless there is
a warning.
"""

import math
import operator
import sys
import time
from functools import reduce
from typing import NamedTuple

import numpy as np

import graphens as ge
from graphens.samplers.kinds.metropolis_sampler import MetropolisSampler
from validation import annealer

SIZES = 30, 60, 100, 300, 1000, 5000
_BURN_IN_SWEEPS = 500
# The nodes of each term's subgraph, beyond the two of an edge.
_EXTRA_NODES = {"squares": 2, "gwesp": 0}


class Outcome(NamedTuple):
    case: str
    has_warned: bool
    is_outweighed: bool  # the phase that is sampled, by a graph of the annealer's
    is_far_below: bool  # whether the annealer finds nothing even with threefold rewards


def _tilt(name: str, theta: float, directed: bool) -> ge.weights.Weight:
    if name == "gwesp":
        paths = "otp" if directed else None
        return ge.weights.Tilt(ge.observables.Gwesp(annealer.DECAY, paths), theta)
    return ge.weights.Tilt(ge.observables.Triad(name) if directed else name, theta)


def random_case(seed: int) -> Outcome:
    rng = np.random.default_rng(seed)
    n, directed = int(rng.choice(SIZES)), bool(seed % 2)
    pool = (
        [*annealer.TRIADS, "gwesp"] if directed else ["squares", "triangles", "two_stars", "gwesp"]
    )
    names = sorted(rng.choice(pool, rng.integers(2, 4), replace=False).tolist())
    mu = math.log(n / rng.uniform(1, 4))
    # At the strength 1, a term gives an edge of a dense graph about what mu takes from it.
    strengths = rng.choice([-1, 1], len(names)) * 10 ** rng.uniform(-1, 1.2, len(names))
    couplings = {
        name: float(strength * mu / (20 if name == "gwesp" else n ** _EXTRA_NODES.get(name, 1)))
        for name, strength in zip(names, strengths)
    }
    weight = reduce(operator.mul, (_tilt(*term, directed) for term in couplings.items()))
    ensemble = ge.GrandCanonical(n, mu, directed=directed, weight=weight)
    sampler = ensemble.sampler
    assert isinstance(sampler, MetropolisSampler)

    # A phase weighs no more than all graphs with as many edges would, at the weight of its own.
    chain = sampler.chain(np.random.SeedSequence(seed))
    if not sampler.diagnostics:  # the usual start may itself lead to order, in the burn-in
        chain.advance(_BURN_IN_SWEEPS * n)
    draws = chain.record(8, 2 * max(len(sampler.starts[0].edges), n))
    pairs, m = ensemble.law.space.n_pairs, int(draws.sizes.max())
    entropy = math.lgamma(pairs + 1) - math.lgamma(m + 1) - math.lgamma(pairs - m + 1)
    highest = max(map(ensemble.log_weight, draws)) + entropy + math.log(pairs)

    reference = annealer.heaviest(couplings | {"edges": -mu}, n, directed, seed)
    stronger = {name: theta * (3 if theta > 0 else 1) for name, theta in couplings.items()}
    is_far_below = not annealer.heaviest(stronger | {"edges": -mu}, n, directed, seed)
    return Outcome(str(ensemble), bool(sampler.diagnostics), reference > highest, is_far_below)


def main(count: int) -> int:
    outcomes = []
    for seed in range(count):
        started = time.monotonic()
        outcomes.append(outcome := random_case(seed))
        print(seed, f"{time.monotonic() - started:.0f} s", *outcome, flush=True)
    silent = [x for x in outcomes if x.is_outweighed and not x.has_warned]
    far = [x.has_warned for x in outcomes if x.is_far_below]
    print(f"{sum(x.is_outweighed for x in outcomes)} of {count} were outweighed")
    print(f"{len(silent)} of those gave no warning")
    print(f"{sum(far)} of {len(far)} warned far from coexistence")
    return int(bool(silent))


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if sys.argv[1:] else 200))
