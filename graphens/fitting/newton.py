"""Maximising a concave likelihood, or finding the direction in which it has no maximum."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from graphens.arguments import Array

_STEPS, _HALVINGS = 40, 30
_SINGULAR = 1e-13  # the least eigenvalue of such a matrix, as a share of the largest


@dataclass(frozen=True)
class Optimum:
    theta: Array
    value: float
    information: Array
    escape: Array | None  # the direction of a maximum at infinity


def maximized(function: Callable[[Array], tuple[float, Array, Array]], start: Array) -> Optimum:
    """`function` gives the value, the gradient and minus the Hessian, of variables of order 1.

    Newton's steps shrink quadratically at a maximum. Towards infinity they keep their length.
    """
    theta, (value, gradient, information) = start, function(start)
    step = np.zeros(len(start))
    for _ in range(_STEPS):
        values = np.linalg.eigvalsh(information)
        if values[0] <= _SINGULAR * values[-1]:
            break
        step = np.linalg.solve(information, gradient)
        if abs(step).max() < 1e-9 * (1 + abs(theta).max()):
            return Optimum(theta + step, value, information, None)
        if gradient @ step < 1e-14 and abs(step).max() > 1e-3:
            break
        for _ in range(_HALVINGS):
            if (trial := function(theta + step))[0] >= value - 1e-12 * abs(value):
                break
            step = step / 2
        theta, (value, gradient, information) = theta + step, trial
    return Optimum(theta, value, information, step if step.any() else gradient)


@dataclass(frozen=True)
class Information:
    """Of the observed pairs: that of all pairs, less what lies in the unobserved ones."""

    matrix: Array
    lost: float  # the largest share that is lost, for any combination of the terms
    direction: Array  # that combination


def observed_information(whole: Array, unobserved: Array, most: float) -> Information:
    """In its matrix at `most` such a share is lost, so that Newton's steps go uphill."""
    values, vectors = np.linalg.eigh(whole)
    if not unobserved.any() or values[0] <= _SINGULAR * values[-1]:
        return Information(whole, 0.0, vectors[:, 0])
    whitening = vectors / np.sqrt(values)
    shares, turn = np.linalg.eigh(whitening.T @ unobserved @ whitening)
    back = whole @ whitening @ turn
    matrix = back * (1 - shares.clip(max=most)) @ back.T
    return Information(matrix, float(shares[-1]), whitening @ turn[:, -1])


def tilted_moments(rows: Array, logs: Array) -> tuple[float, Array, Array, Array]:
    """For rows with these log weights: ln of the total, the probabilities, mean and covariance."""
    weights = np.exp(logs - (top := logs.max()))
    probabilities = weights / (total := weights.sum())
    mean = probabilities @ rows
    covariance = ((rows - mean).T * probabilities) @ (rows - mean)
    return float(top + np.log(total)), probabilities, mean, covariance
