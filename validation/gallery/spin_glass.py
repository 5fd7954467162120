r"""The transition of a spin glass on random graphs

Each edge of a random 4-regular graph has a bond of $+1$ or $-1$. The graph is locally a tree, on
which two spins at the distance $d$ have the correlation $\pm t^d$, with $t = \tanh K$. The sign is
random, so the magnetization stays 0. But the overlap $q$ of two replicas sums the squares:

$$n \langle q^2 \rangle = 1 + \sum_{d \ge 1} 4 \cdot 3^{d - 1} t^{2d} = \frac{1 + t^2}{1 - 3t^2}.$$

This diverges at $3t^2 = 1$, that is, at $K = 0.6585$. We find that point from finite graphs.

**Source.** Derived above.
"""

import math
from typing import Any

import numpy as np

import graphens as ge
from validation.checks import all_within, near
from validation.gallery import finish, panels


def glass(n: int, coupling: float) -> ge.Spins:
    disorder = ge.models.RandomBonds(ge.Microcanonical([4] * n), "bimodal")
    return ge.Spins(disorder, ge.weights.Ising(coupling, bonds="weight"), quenched=True, replicas=2)


grid: dict[str, Any] = {"n": [64, 128, 256, 512, 1024], "coupling": np.linspace(0.58, 0.73, 4)}
# Many short runs, since the error comes from the spread between samples.
scan = ge.scan(
    glass, grid, "spin_overlap", chains=256, draws=100, burn_in=600_000, thin=6000, seed=1
)
point = ge.critical_point(scan, "spin_overlap")

exact, found = math.atanh(3**-0.5), point.value
figure, ax = panels()
ge.plot.collapse(point, ax=ax)
rows = [
    near("the critical coupling", exact, found.mean, found.error),
    all_within("its relative error", np.zeros(1), found.error / exact, 0.05),
]
finish(__file__, figure, rows)
