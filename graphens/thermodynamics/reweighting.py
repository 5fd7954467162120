"""Averages at parameters that were not simulated, from all the points along that parameter."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from graphens.analysis.estimate import Estimate, derived
from graphens.analysis.jackknife import jackknife_error
from graphens.arguments import Array, numeric_array
from graphens.errors import ConvergenceWarning, warn
from graphens.results.provenance import Provenance, cited
from graphens.results.saving import Savable
from graphens.thermodynamics.mbar import Mixture
from graphens.thermodynamics.quenched_mixture import QuenchedMixture

# Judgements. With fewer effective draws, or less overlap of neighbours, errors are unreliable.
_MIN_CARRYING_DRAWS, _POOR_OVERLAP = 50, 0.01
# In ln W of a draw. An error of so much moves a mean by at most this share of its spread.
_NEGLIGIBLE = 2e-3
# The nearest points through which couplings are interpolated. More would let a polynomial swing.
_STENCIL = 8
# A target is too far if it lies so many ranges outside, and ln W changes with such a spread.
_FAR_WIDTHS, _FAR_SPREAD = 2, 3


@dataclass(frozen=True, eq=False)
class Line(Savable):
    """The draws at the points along one parameter, as ln W sees them.

    At `knots[k]`, ln W is `couplings[k]` times the terms. The first knots are the points.
    """

    knots: Array
    couplings: Array
    terms: Array  # (points, chains, draws, terms)
    is_numbered: bool = False  # whether the knots only count the points
    is_quenched: bool = False  # whether each chain had a graph of its own, the same at all points

    @property
    def points(self) -> Array:
        return self.knots[: len(self.terms)]

    @cached_property
    def order(self) -> Array:
        return np.argsort(self.points, kind="stable")

    @cached_property
    def mixture(self) -> Mixture | QuenchedMixture:
        if np.isnan(self.terms).any():
            raise ValueError(
                "these weights forbid different graphs, so nothing lies between them; measure the "
                "value itself"
            )
        kind = QuenchedMixture if self.is_quenched else Mixture
        return kind(np.array([self.logs(self.couplings[k]) for k in self.order]))

    def logs(self, couplings: Array) -> Array:
        return self.terms[self.order] @ couplings

    def _spread(self, couplings: Array, x: float) -> float:
        """Of that sum of the terms, over the draws of the nearest point."""
        return float((self.terms[abs(self.points - x).argmin()] @ couplings).std())

    def couplings_at(self, x: float) -> Array:
        """At a knot they are known. Between knots, they must follow from the others."""
        knots, first = np.unique(self.knots, return_index=True)
        known = self.couplings[first]
        if x in knots:
            return known[knots == x][0]
        if self.is_numbered:
            k = int(np.searchsorted(knots[1:-1], x))
            return _interpolated(knots[k : k + 2], known[k : k + 2], x)
        near = np.argsort(abs(knots - x), kind="stable")[:_STENCIL]
        knots, known = np.append(knots[near], x), known[near]
        is_signed = (knots > 0).all() or (knots < 0).all()
        scales = [knots, *([1 / knots, np.log(abs(knots))] if is_signed else [])]
        uncertainty, best = min(((self._doubt(z, known, x), k) for k, z in enumerate(scales)))
        if uncertainty > _NEGLIGIBLE and len(known) == 2:
            best = 0
            warn(
                "two points cannot show how ln W depends on the parameter, so it is taken to be "
                "linear; if it is not, as in a temperature, add a third"
            )
        elif uncertainty > _NEGLIGIBLE:
            raise ValueError(
                f"the points do not tell how ln W depends on the parameter near {x:g}: it is not "
                "linear in it, its inverse or its log. Label them by the coupling, or add points"
            )
        return _interpolated(scales[best][:-1], known, scales[best][-1])

    def _doubt(self, scale: Array, known: Array, x: float) -> float:
        """How much the farthest knot changes the result. Of two, each must give it alone."""
        whole = _interpolated(scale[:-1], known, scale[-1])
        if len(known) > 2:
            return self._spread(whole - _interpolated(scale[:-2], known[:-1], scale[-1]), x)
        slopes = np.diff(known, axis=0)[0] / (scale[1] - scale[0])
        is_plain = np.isclose(known[0], slopes * scale[0]) | np.isclose(abs(slopes), 1)
        return 0.0 if is_plain.all() else np.inf

    def refuse_far(self, x: float, couplings: Array | None = None) -> None:
        low, high = self.points.min(), self.points.max()
        if self.is_numbered or max(low - x, x - high) <= _FAR_WIDTHS * (high - low):
            return
        nearest = self.couplings[abs(self.points - x).argmin()]
        if couplings is None or self._spread(couplings - nearest, x) > _FAR_SPREAD:
            raise ValueError(
                f"{x:g} lies far outside the simulated range, {low:g} to {high:g}, whose draws say "
                "nothing of it; simulate points near it"
            )

    def weights(self, x: float) -> tuple[Array, bool]:
        """Of the draws, in the `order` of the points; and whether they can be trusted."""
        try:
            couplings = self.couplings_at(x)
        except ValueError:
            self.refuse_far(x)
            raise
        self.refuse_far(x, couplings)
        weights, points = self.mixture.weights(self.logs(couplings)), self.points[self.order]
        shares = weights.reshape(len(points), -1).sum(axis=1)
        is_bridged = (np.cumsum(shares)[:-1] > 0.01) & (np.cumsum(shares)[:-1] < 0.99)
        is_bridged |= (points[:-1] < x) & (x < points[1:])
        is_sound = (self.mixture.overlaps[is_bridged] >= _POOR_OVERLAP).all()
        is_carried = self.mixture.effective_draws(weights) >= _MIN_CARRYING_DRAWS
        return weights, bool(is_sound and is_carried)

    def pooled(self, estimates: Sequence[Estimate]) -> Array:
        """Their traces as (draws, components), in the order of `weights`."""
        if any(x.bin_size > 1 or x.trace.shape != estimates[0].trace.shape for x in estimates):
            raise ValueError(
                "reweighting needs whole traces of one length; measure single components"
            )
        traces = np.array([estimates[k].trace for k in self.order])
        return traces.reshape(np.prod(traces.shape[:3]), -1)

    def moments(self, targets: Array, values: Array) -> tuple[Array, Array]:
        """As `Mixture.moments`, with an axis for the targets third; and which can be trusted."""
        found, are_sound = [], []
        for x in targets.tolist():
            weights, is_sound = self.weights(x)
            found.append(self.mixture.moments(weights, values))
            are_sound.append(is_sound)
        return np.stack(found, axis=2), np.array(are_sound)


def _interpolated(knots: Array, values: Array, x: float) -> Array:
    """By the polynomial through all of them."""
    gaps = knots[:, None] - knots + np.eye(len(knots))
    factors = np.where(np.eye(len(knots), dtype=bool), 1, (x - knots) / gaps)
    return factors.prod(axis=1) @ values


def checked_targets(parameter: Any) -> Array:
    targets = numeric_array(np.asarray(parameter), "parameter").astype(float)
    if not (targets.size and np.isfinite(targets).all()):
        raise ValueError(
            f"parameter must be a finite number or an array of them, not {parameter!r:.60}"
        )
    return targets


def warn_of_gaps(targets: Array, where: str = "") -> None:
    if len(targets):
        span = (
            f"{targets.min():g} to {targets.max():g}" if len(targets) > 1 else f"{targets.min():g}"
        )
        warn(
            f"the simulated points overlap too little with each other or with {span}{where} for "
            "the reweighted result or its error to be trusted; add points near it",
            ConvergenceWarning,
        )


def reweighted(moments: Array, made: Provenance | None) -> Estimate:
    """From `Line.moments`, in any shape after the first two axes."""
    made = made and made.saying(
        f"Averages were reweighted from all points by MBAR{cited('mbar')}, with jackknife errors."
    )
    mean, variance, _, fourth, *thermal = moments
    susceptibility = thermal[0] if thermal else variance
    with np.errstate(divide="ignore", invalid="ignore"):
        binder = 1 - fourth / (3 * variance**2)
    others = (derived(made, x[0], jackknife_error(x[1:])) for x in (susceptibility, binder))
    std = np.sqrt(variance[0].clip(min=0))
    return derived(made, mean[0], jackknife_error(mean[1:]), std).with_moments(*others)
