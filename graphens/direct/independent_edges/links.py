"""How the strength x of a pair of nodes sets the law of its number of edges."""

import math

import numpy as np

from graphens.arguments import Array
from graphens.compiler.jit import compiled_if_worthwhile, inline, kernel

# One edge at most, with probability min(x, 1), x / (1 + x), 1 - exp(-x), or 1 only where x >= 1.
CLIPPED, ODDS, SATURATING, CERTAIN = range(4)
# k edges, with the probability (1 - x) x^k, or exp(-x) x^k / k!.
GEOMETRIC, POISSON = range(4, 6)

MAX_LOG = 700.0  # larger logs of x would overflow, and give the same probabilities
_ALMOST_ONE = 1 - 1e-14  # x = 1 can come back from its logarithm as little as this


@inline
def probability(link: int, x: float) -> float:
    """The probability of at least one edge; for POISSON, the mean number."""
    if link == ODDS:
        return x / (1 + x)
    if link == SATURATING:
        return -math.expm1(-x)
    if link == POISSON:
        return x
    if link == GEOMETRIC:
        return min(x, 1.0)
    if x >= _ALMOST_ONE:
        return 1.0
    return x if link == CLIPPED else 0.0


@inline
def log_odds(link: int, log_x: float) -> float:
    """The log of the factor that an edge gives a graph's weight; 0 for one that is certain."""
    if link != CLIPPED and link != SATURATING:
        return log_x
    x = math.exp(min(log_x, MAX_LOG))
    if link == CLIPPED:
        return 0.0 if x >= _ALMOST_ONE else log_x - math.log1p(-x)
    return x + math.log(-math.expm1(-x)) if x > 1e-100 else log_x


def probabilities(link: int, logs: Array) -> Array:
    return compiled_if_worthwhile(_probabilities, 2 * len(logs))(
        link, np.asarray(logs, np.float64, "C")
    )


@kernel
def _probabilities(link: int, logs: Array) -> Array:
    values = np.empty(len(logs))
    for i in range(len(logs)):
        values[i] = probability(link, math.exp(min(logs[i], MAX_LOG)))
    return values


@kernel
def all_log_odds(link: int, logs: Array) -> Array:
    values = np.empty(len(logs))
    for i in range(len(logs)):
        values[i] = log_odds(link, logs[i])
    return values


def log_of(values: Array | float) -> Array:
    """The logarithm, silently minus infinity at 0."""
    with np.errstate(divide="ignore"):
        return np.log(values)
