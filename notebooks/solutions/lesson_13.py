"""Solutions to lesson 13, spin glasses."""

import math

import graphens as ge

# 1. With one negative bond the square is frustrated. Any of its four bonds may be the broken one,
# and all spins may be reversed, which gives 8 states. With two, all bonds can be satisfied.
square = [(0, 1), (1, 2), (2, 3), (3, 0)]
for bonds, states in (([1, 1, 1, -1], 8), ([1, 1, -1, -1], 2)):
    exact = ge.enumerate_graphs(ge.Spins(square, ge.weights.Ising(5, bonds=bonds)))
    assert (exact.probabilities > 0.01).sum() == states

# 2. Each branch of the tree now splits in two, so the sum diverges at 2 t² = 1. The ferromagnet
# sums the correlations themselves, not their squares, and orders sooner, at 2 t = 1.
print(f"glass: K = {math.atanh(2**-0.5):.3f}, ferromagnet: K = {math.atanh(0.5):.3f}")

# 3. On a tree, the two spins of an edge have the mean product t or -t. The replicas are
# independent, so the product of their two means is t².
disorder = ge.models.RandomBonds(ge.Microcanonical([4] * 200), "bimodal")
glass = ge.Spins(disorder, ge.weights.Ising(0.3, bonds="weight"), quenched=True, replicas=2)
found = ge.measure(glass, "link_overlap", chains=16, draws=200, seed=1)["link_overlap"]
print(found, "against", round(math.tanh(0.3) ** 2, 4))
assert abs(found.mean - math.tanh(0.3) ** 2) < 5 * found.error
