"""A first run: draw a graph from a weighted ensemble, and test a network against a null model."""

import graphens as ge

# Simple graphs with 100 nodes and 200 edges, in which a node of degree q has the weight 1/(1 + q).
ensemble = ge.Canonical(n=100, m=200, weight=lambda q: 1 / (1 + q))
graph = ensemble.sample(seed=1)
print(f"The Metropolis chain drew {graph}. Its largest degree is {graph.degrees.max()}.\n")

# Is a small-world network more clustered than random graphs with the same degrees?
network = ge.models.WattsStrogatz(100, 2, 0.3).sample(seed=1)
print(ge.null_test(network, "clustering", seed=1))
