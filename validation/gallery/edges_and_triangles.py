r"""The entropy of edges and triangles

How many graphs on 20 nodes have $m$ edges and $T$ triangles? One flat-histogram run counts them
for all pairs at once, down to one graph in $10^{20}$. The ridge of the surface is where random
graphs lie, at $T = \binom{n}{3} p^3$ with $p = m / \binom{n}{2}$.

The sum over $T$ must be the binomial distribution of $m$. The sum over $m$ must be what a run for
the triangles alone gives. Both sums are complete only some way above the floor.

**Source.** Derived above.
"""

import numpy as np
from scipy.stats import binom

import graphens as ge
from graphens.thermodynamics.density_table import DensityOfStates
from graphens.thermodynamics.joint_table import JointDensity
from validation.checks import all_near
from validation.gallery import finish, panels

ensemble = ge.Gnp(20, 0.5)
joint = ge.density_of_states(ensemble, ["edges", "triangles"], min_probability=1e-20, seed=1)
alone = ge.density_of_states(ensemble, "triangles", min_probability=1e-20, seed=2)

assert isinstance(joint, JointDensity) and isinstance(alone, DensityOfStates)
edges, triangles = joint.marginal(0), joint.marginal(1)
_, ours, theirs = np.intersect1d(triangles.values, alone.values, return_indices=True)
is_whole = alone.log_probability[theirs] > np.log(1e-16)
ours, theirs = ours[is_whole], theirs[is_whole]
error = np.hypot(triangles.error[ours], alone.error[theirs])
exact = binom.logpmf(edges.values, 190, 0.5)
kept = exact > np.log(1e-16)
rows = [
    all_near("edges", exact[kept], edges.log_probability[kept], edges.error[kept]),
    all_near("triangles", alone.log_probability[theirs], triangles.log_probability[ours], error),
]
figure, ax = panels()
ge.plot.landscape(joint, ax=ax)
m = np.arange(20, 171)
ax.plot(m, 1140 * (m / 190) ** 3, "k", linewidth=0.8, label="random graphs")
finish(__file__, figure, rows)
