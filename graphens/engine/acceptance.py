"""The Metropolis decision."""

import math

import numpy as np

from graphens.engine.intrinsics import at, float_bits, unlikely
from graphens.engine.jit import inline
from graphens.engine.random import Rng, uniform

# The log of a float's mantissa, from its first eight bits, is right to within 1/512.
_LOG_MANTISSA = np.log1p((np.arange(256) + 0.5) / 256)
_MARGIN = 1 / 500
_LOG_2 = math.log(2)


@inline
def accepts(rng: Rng, ratio: float, log_ratio: float) -> bool:
    """True with probability min(1, ratio × exp(log_ratio)); False for NaN.

    A rough logarithm, which need not wait for the weight, settles all but the close calls.
    """
    threshold = uniform(rng) / ratio
    bits = float_bits(threshold)
    rough = ((bits >> 52) - 1023) * _LOG_2 + _LOG_MANTISSA[at(bits >> 44 & 255)]
    if unlikely(abs(log_ratio - rough) < _MARGIN):
        return threshold < capped_exp(log_ratio)
    return log_ratio > rough


@inline
def capped_exp(x: float) -> float:
    return math.exp(700.0 if x > 700 else x)  # unlike min(), this keeps a NaN
