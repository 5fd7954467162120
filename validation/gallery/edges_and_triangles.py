r"""The entropy of edges and triangles

How many graphs on 20 nodes have $m$ edges and $T$ triangles? One flat-histogram run counts them
for all pairs at once. The ridge of the surface is where random graphs lie, at
$T = \binom{n}{3} p^3$ with $p = m / \binom{n}{2}$. Its upper border is a clique, and its lower one
leaves $T = 0$ at the complete bipartite graph, with 100 edges.

The sum over $T$ must be the binomial distribution of $m$. The sum over $m$ must be what a run for
the triangles alone gives.

**Source.** Derived above.
"""

import numpy as np
from scipy.stats import binom

import graphens as ge
from validation.checks import all_near
from validation.gallery import finish, panels

ensemble = ge.Gnp(20, 0.5)
joint = ge.density_of_states(ensemble, ["edges", "triangles"], seed=1)
alone = ge.density_of_states(ensemble, "triangles", seed=2)

edges, triangles = joint.marginal(0), joint.marginal(1)
_, ours, theirs = np.intersect1d(triangles.values, alone.values, return_indices=True)
error = np.hypot(triangles.error[ours], alone.error[theirs])
rows = [
    all_near("edges", binom.logpmf(edges.values, 190, 0.5), edges.log_probability, edges.error),
    all_near("triangles", alone.log_probability[theirs], triangles.log_probability[ours], error),
]
figure, ax = panels()
ge.plot.landscape(joint, ax=ax)
m = np.arange(191)
ax.plot(m, 1140 * (m / 190) ** 3, "k", linewidth=0.8, label="random graphs")
finish(__file__, figure, rows)
