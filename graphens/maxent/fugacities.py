"""The fugacities at which the mean degrees and edge counts are the wanted ones."""

import math

import numpy as np

from graphens.arguments import Array, require_memory
from graphens.maxent.class_sums import Classes, covariance_times, log_z_and_entropy, moments
from graphens.maxent.newton import Newton, Point


class Solver(Newton):
    _advice = "Most likely no graphs have these means; lower the largest degrees or edge counts"

    def __init__(self, classes: Classes, multi: bool, wanted: Array) -> None:
        """`wanted` has the total degrees of the classes, then the edges of the cells."""
        require_memory(
            16 * classes.n_terms,
            f"fitting {len(classes.sizes)} distinct degrees (rounding them would leave fewer)",
        )
        members = np.tile(classes.sizes, 1 + classes.oriented)
        super().__init__(wanted, np.append(members, np.ones(len(classes.rows))))
        self._classes, self._multi = classes, multi
        self._variances = np.empty(classes.n_terms)  # of the point that was last looked at

    def _moments(self, logs: Array) -> tuple[Array, Array] | None:
        means, spreads = np.zeros((2, len(logs)))
        finite = moments(self._classes, self._multi, logs, means, spreads, self._variances)
        return (means, spreads) if finite else None

    def _covariance_times(self, vector: Array) -> Array:
        return covariance_times(self._classes, self._variances, vector)

    def _start(self) -> Array:
        """The answer for sparse graphs, x = k k' e / (sum of k × sum of k'), with x below 1."""
        classes, wanted = self._classes, self._wanted
        count, blocks = len(classes.sizes), len(classes.starts) - 1
        block_of = np.repeat(np.arange(blocks), np.diff(classes.starts))
        cells = wanted[classes.first_cell :] * (
            1 + (classes.rows == classes.columns) * (not classes.oriented)
        )
        scale = math.sqrt(wanted[:count].sum()) or 1.0
        factors = (wanted / self._members)[: classes.first_cell] / scale
        if self._multi:
            factors /= np.sqrt(1 + factors**2)
        ceiling = np.ones(len(cells))
        for first, ends in ((0, classes.rows), (classes.targets, classes.columns)):
            side, tops = factors[first : first + count], np.zeros(blocks)
            np.maximum.at(tops, block_of, side)
            cells = cells / np.bincount(block_of, side * classes.sizes, blocks)[ends]
            ceiling /= tops[ends]
        with np.errstate(divide="ignore"):
            return np.log(
                np.append(factors, np.minimum(cells, 0.9 * ceiling) if self._multi else cells)
            )

    def _refuse_infeasible(self, point: Point) -> None:
        """If any law has these means, the function is at least its entropy, so never below 0."""
        terms = self._wanted[self._free] * point.logs[self._free]
        log_z = log_z_and_entropy(self._classes, self._multi, point.logs)[0]
        if log_z - terms.sum() < -1e-11 * abs(terms).sum():
            fix = "loops=True" if self._multi else "multi=True"
            raise ValueError(
                "these constraints are infeasible: no model over the graphs of this space has such "
                f"mean degrees and edge counts. Lower the largest of them, or allow {fix}"
            )
