"""The passes that serve large graphs, tried on small ones."""

from collections import Counter

import numpy as np
import pytest

import graphens as ge
from graphens.graph import scans


@pytest.fixture(autouse=True)
def all_graphs_are_large(monkeypatch):
    monkeypatch.setattr(scans, "_MANY", 700)


def test_degrees_beyond_a_byte():
    edges = np.random.default_rng(1).zipf(1.5, (3000, 2)) % 50
    graph = ge.Graph(51, edges, directed=True)
    assert graph.degrees.max() > 1000
    assert np.array_equal(graph.degrees, np.bincount(edges.ravel(), minlength=51))
    assert np.array_equal(graph.in_degrees, np.bincount(edges[:, 1], minlength=51))


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("n", [30, 1000, 2**31 - 1])
def test_no_repeated_edge_is_missed(n, directed):
    edges = np.random.default_rng(1).integers(n, size=(5000, 2), dtype=np.int32)

    def repeated(rows):
        counts = Counter(map(tuple, (rows if directed else np.sort(rows)).tolist()))
        return {pair: count for pair, count in counts.items() if count > 1}

    found = scans.maybe_repeated(edges, directed)
    assert repeated(found) == repeated(edges)
    assert len(found) < sum(repeated(edges).values()) + 100


def test_like_sees_one_reversed_copy():
    edges = ge.construct.lattice([5000]).edges
    assert not ge.Microcanonical.like(ge.Graph(5000, edges)).multi
    doubled = np.vstack([edges, edges[3, ::-1]])
    assert ge.Microcanonical.like(ge.Graph(5000, doubled)).multi
    assert not ge.Microcanonical.like(ge.Graph(5000, doubled, directed=True)).multi
