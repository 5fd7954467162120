"""The edges at each node follow every kind of edit."""

import numpy as np
import pytest

import graphens as ge


class Scatter(ge.moves.Move):
    """Any few edges go and any few come. It is no correct move, only a hard one to follow."""

    def propose(self, graph, rng, edit):
        for _ in range(rng.below(4)):
            edit.remove(graph.random_edge(rng)[0])
        for _ in range(rng.below(4)):
            edit.add(rng.below(graph.n), rng.below(graph.n))
        return 1.0


def ends_around(state, u):
    lists = state.variables.incidence
    place = lists.first(u)
    while place != lists.stop(u):
        yield lists.end(place)
        place = lists.following(place)


@pytest.mark.slow
@pytest.mark.parametrize("directed", [False, True])
def test_rings_list_the_ends_at_each_node(directed):
    base = ge.GrandCanonical(9, 1, directed=directed, loops=True, multi=True, max_edges=30)
    kinds = ge.moves.XMove, ge.moves.TMove, ge.moves.AddRemove, Scatter, ge.moves.SpinFlip
    spins = ge.Spins(base, ge.weights.Ising(0.1), moves=[kind() for kind in kinds])
    chain = spins.sampler.chain(np.random.SeedSequence(1))
    for _ in range(300):
        chain.advance(50)
        ends = chain.edges.ravel()
        for u in range(9):
            assert sorted(ends_around(chain.state, u)) == np.flatnonzero(ends == u).tolist()
