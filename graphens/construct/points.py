"""Users' points, and the periodic box that they may lie in."""

from typing import Any

import numpy as np

from graphens.arguments import Array, numeric_array

# Beyond this, squared distances overflow.
_LARGEST = 1e150


def checked_points(points: Any) -> Array:
    """A copy with a row of floats for each point. A flat sequence is points on a line."""
    rows = numeric_array(points, "points").astype(np.float64, order="C")
    if rows.ndim == 1:
        rows = rows[:, None]
    if rows.ndim != 2 or rows.shape[1] == 0:
        raise ValueError(f"points must have a row of coordinates each, not the shape {rows.shape}")
    broken = ~(abs(rows) < _LARGEST)
    if broken.any():
        raise ValueError(
            f"point {np.argwhere(broken)[0, 0]} has the coordinate {rows[broken][0]}; "
            f"all must be finite and below {_LARGEST:g}"
        )
    return rows


def wrapped(points: Array, box: Any) -> tuple[Array, Array]:
    """The points measured from the low corner of the box and folded into it, and its sides."""
    bounds = numeric_array(box, "box").astype(np.float64)
    axes = points.shape[1]
    if bounds.shape not in ((2,), (axes, 2)):
        raise ValueError(
            f"box must be (low, high), or such a pair for each of the {axes} axes, "
            f"not of shape {bounds.shape}"
        )
    low, high = np.broadcast_to(bounds, (axes, 2)).T
    if not ((abs(bounds) < _LARGEST).all() and (low < high).all()):
        raise ValueError(f"box must have finite bounds with low < high, not {bounds.tolist()}")
    sides = high - low
    inside = (points - low) % sides
    inside[inside == sides] = 0  # a tiny negative number rounds up to the whole side
    return inside, sides
