import itertools

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from graphens import Graph, as_graph
from graphens.construct import circular, complete, lattice
from tests.laws import key, node_pairs

FLAGS = list(itertools.product([False, True], repeat=2))


@pytest.mark.parametrize(("directed", "loops"), FLAGS)
@pytest.mark.parametrize("n", [0, 1, 2, 7])
def test_complete_equals_igraph(n, directed, loops):
    theirs = igraph.Graph.Full(n, directed, loops)
    assert complete(n, directed=directed, loops=loops) == as_graph(theirs)


@pytest.mark.parametrize("sides", [(3, 4), (0, 2), (2, 0)])
def test_complete_bipartite(sides):
    assert complete(sides) == Graph(sum(sides), node_pairs(sides), bipartite=sides[0])


@pytest.mark.parametrize(("directed", "mutual"), [(False, False), (True, False), (True, True)])
@pytest.mark.parametrize("loops", [False, True])
def test_circular_equals_networkx(directed, mutual, loops):
    for n, reach in itertools.product(range(9), range(10)):
        steps = [step for step in range(-reach * mutual, reach + 1) if n and step % n] + [0] * loops
        theirs = nx.empty_graph(n, nx.DiGraph if directed else nx.Graph)
        theirs.add_edges_from((u, (u + step) % n) for u in range(n) for step in steps)
        assert circular(n, reach, directed=directed, mutual=mutual, loops=loops) == as_graph(theirs)


@given(
    st.lists(st.tuples(st.integers(1, 6), st.booleans()), min_size=1, max_size=3), st.integers(1, 4)
)
def test_lattice_equals_igraph(axes, reach):
    shape, periodic = map(list, zip(*axes))
    theirs = igraph.Graph.Lattice(shape, nei=reach, circular=periodic)
    assert lattice(shape, reach, periodic=periodic) == as_graph(theirs)


def test_lattice_positions_are_one_step_apart():
    graph = lattice(np.array([2, 3, 4], np.int32))
    position = graph.node_data["position"]
    assert (position @ [1, 2, 6]).tolist() == list(range(24))
    assert (abs(np.diff(position[graph.edges], axis=1)).sum(axis=2) == 1).all()


def test_lattices_without_edges():
    assert lattice((3, 0)) == Graph(0, [])
    assert lattice((3, 2), 0) == Graph(6, [])


def test_a_ring_is_a_periodic_lattice():
    assert key(lattice(1e2, 3, periodic=True)) == key(circular(100, 3))


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: complete(1e5), "edges"),
        (lambda: circular(1e6, 1e4), "edges"),
        (lambda: circular(5, mutual=True), "directed=True"),
        (lambda: lattice(()), "one axis"),
        (lambda: lattice((3, 2.5)), "whole"),
        (lambda: lattice((1e5, 1e5)), "number of nodes"),
        (lambda: lattice((1000, 1000), 500), "edges"),
        (lambda: lattice((3, 3), periodic=[True]), "one flag or 2"),
    ],
)
def test_bad_arguments_are_refused(build, message):
    with pytest.raises(ValueError, match=message):
        build()
