"""The free energy of two statistics, as colours on their plane."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from graphens.plot.style import label
from graphens.thermodynamics.joint_table import JointDensity, pair_of_couplings

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def surface(density: JointDensity, couplings: ArrayLike, ax: Axes) -> Axes:
    """Pairs of values that were not seen stay blank."""
    logs = density.log_probability + density.values @ pair_of_couplings(couplings)
    widths = np.array([width or 1 for width in density.bin_width])
    bins = np.rint(density.values / widths).astype(np.int64)
    low, high = bins.min(axis=0), bins.max(axis=0)
    heights = np.full(high - low + 1, np.nan)
    heights[tuple((bins - low).T)] = logs.max() - logs
    (left, bottom), (right, top) = (low - 0.5) * widths, (high + 0.5) * widths
    extent = left, right, bottom, top
    image = ax.imshow(heights.T, origin="lower", aspect="auto", extent=extent, cmap="viridis_r")
    ax.figure.colorbar(image, ax=ax, label="−ln P, above its minimum")
    ax.set(xlabel=label(density.statistic[0]), ylabel=label(density.statistic[1]))
    ax.grid(False)
    return ax
