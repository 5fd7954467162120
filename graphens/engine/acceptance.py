"""The Metropolis decision."""

import math

import numpy as np

from graphens.compiler.intrinsics import at, float_bits, unlikely
from graphens.compiler.jit import inline
from graphens.rng.generator import Rng, uniform

# The log of a float, from its exponent and nine bits of its mantissa, is right to within 1/1024.
_LOG_EXPONENT = (np.arange(2048) - 1023) * math.log(2)
_LOG_MANTISSA = np.log1p((np.arange(512) + 0.5) / 512)
_MARGIN = 1 / 500


@inline
def accepts(rng: Rng, ratio: float, log_ratio: float) -> bool:
    """True with probability min(1, ratio × exp(log_ratio)); False for NaN.

    Rough logarithms, which need not wait for the weight, settle all but the close calls.
    """
    draw = uniform(rng)
    rough = _rough_log(draw) - _rough_log(1.0 * ratio)  # a move may return any kind of number
    if unlikely(abs(log_ratio - rough) < _MARGIN):
        return draw / ratio < _capped_exp(log_ratio)
    return log_ratio > rough


@inline
def probability(ratio: float, log_ratio: float) -> float:
    """That `accepts` is true."""
    odds = ratio * _capped_exp(log_ratio)
    return 1.0 if odds > 1 else odds


@inline
def _rough_log(x: float) -> float:
    bits = float_bits(x)
    return _LOG_EXPONENT[at(bits >> 52)] + _LOG_MANTISSA[at(bits >> 43 & 511)]


@inline
def _capped_exp(x: float) -> float:
    return math.exp(700.0 if x > 700 else x)  # unlike min(), this keeps a NaN
