"""Each index of pairs gives the same chain, and is proved like the general one."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphens as ge
from graphens.engine import indexing
from graphens.engine.indexes import node_lines, tag_table
from graphens.engine.indexes.bit_matrix import BitMatrix, BitRows
from graphens.engine.indexes.edge_set import EdgeSet
from graphens.engine.indexes.listed_pairs import ListedPairs
from graphens.engine.indexes.neighbors import count_in_both
from graphens.engine.indexes.node_lines import NodeLines
from graphens.engine.indexes.tag_table import TagTable
from graphens.graph.configuration import Microstate

pytestmark = pytest.mark.usefixtures("shared_loop")


def choose(index, monkeypatch):
    monkeypatch.setattr(indexing, "_MIN_EDGES_FOR_OWN_INDEX", 10**9 * (index is EdgeSet))
    monkeypatch.setattr(indexing, "_TINY_MATRIX", -1)
    monkeypatch.setattr(node_lines, "may_suit", lambda *_: index is NodeLines)
    monkeypatch.setattr(node_lines, "suits", lambda _: True)
    monkeypatch.setattr(indexing, "_suits_rows", lambda _: index is BitRows)
    monkeypatch.setattr(indexing, "_suits_matrix", lambda _: index is BitMatrix)
    monkeypatch.setattr(indexing, "_SHORT_LIST", 1000 * (index is ListedPairs))


def assert_same_chain(ensemble, index, monkeypatch):
    chains = []
    for kind in EdgeSet, index:
        choose(kind, monkeypatch)
        chains.append(ensemble.chain(seed=1).step(30_000))
        assert isinstance(chains[-1]._kernel.state.pairs, kind)
    assert np.array_equal(chains[0].graph.edges, chains[1].graph.edges)
    assert chains[1].graph.out_degrees.max() > 16 and chains[1].acceptance > 0.1
    return chains[1]


def with_triangles(n, mu):
    return ge.GrandCanonical(n, mu, weight=ge.weights.Triangles(0.1), moves=ge.moves.AddRemove())


def with_hubs(n, **kind):
    """On the last 200 nodes, of which ten have many edges."""
    rng = np.random.default_rng(1)
    sources = np.where(
        rng.random(800) < 0.5, rng.integers(10, size=800), rng.integers(50, size=800)
    )
    edges = n - 200 + np.column_stack([sources, rng.integers(50, 200, 800)])
    return ge.Graph(n, edges, **kind).simplified()


class OwnXMove(ge.moves.Move):
    """It also offers edits that change nothing, and ones that look like exchanges."""

    def propose(self, graph, rng, edit):
        first, a, b = graph.random_edge(rng)
        second, c, d = graph.random_edge(rng)
        edit.remove(first)
        edit.remove(second)
        if rng.chance(0.2):
            b, d = d, b
        edit.add(a, d)
        edit.add(c, b)
        return 1.0


@pytest.mark.slow
@pytest.mark.parametrize("index", [BitMatrix, BitRows, TagTable, ListedPairs, NodeLines])
def test_it_is_proved_and_changes_no_chain(index, monkeypatch):
    assert_same_chain(with_triangles(70, 1.5), index, monkeypatch)
    assert isinstance(with_triangles(4, 0.2).chain()._kernel.state.pairs, index)
    proof = ge.transition_matrix(with_triangles(4, 0.2))
    assert proof.balance_error < 1e-15 and proof.irreducible


@pytest.mark.slow
@pytest.mark.parametrize(
    ("index", "n", "moves"),
    [
        (NodeLines, 200, ge.moves.XMove()),
        pytest.param(TagTable, 200, ge.moves.XMove(), marks=pytest.mark.slow),
        pytest.param(NodeLines, 40_000, OwnXMove(), marks=pytest.mark.slow),
    ],
)
@pytest.mark.parametrize("kind", ["plain", "directed", "bipartite"])
def test_exchanges_change_no_chain(index, n, moves, kind, monkeypatch):
    options = {
        "directed": kind == "directed",
        "bipartite": n - 150 if kind == "bipartite" else None,
    }
    ensemble = ge.Microcanonical.like(with_hubs(n, **options), moves=moves)
    assert_same_chain(ensemble, index, monkeypatch)


@pytest.mark.slow
def test_a_crowded_table_is_built_anew_with_another_factor(monkeypatch):
    """The factor 2 sends all edges to one bucket."""
    good = tag_table.mix
    monkeypatch.setattr(tag_table, "mix", lambda attempt: attempt and good(attempt))
    ensemble = ge.Microcanonical.like(with_hubs(200), moves=ge.moves.XMove())
    assert assert_same_chain(ensemble, TagTable, monkeypatch)._kernel.state.pairs.factor != 2

    growing = with_triangles(70, 1.5)
    growing.metropolis_sampler = replace(
        growing.metropolis_sampler, starts=(Microstate(growing.template.edges),)
    )
    assert growing.chain()._kernel.state.pairs.factor == 2
    assert assert_same_chain(growing, TagTable, monkeypatch)._kernel.state.pairs.factor != 2


@pytest.mark.slow
@pytest.mark.parametrize(("first", "second"), [(BitRows, BitMatrix), (BitMatrix, BitRows)])
def test_a_saved_chain_goes_on_with_another_index(first, second, monkeypatch, tmp_path):
    choose(first, monkeypatch)
    chain = with_triangles(70, 1.5).chain(seed=1).step(3000)
    chain.save(tmp_path / "chain.npz")
    expected = chain.step(3000).graph.edges
    choose(second, monkeypatch)
    resumed = with_triangles(70, 1.5).chain(resume=tmp_path / "chain.npz")
    assert np.array_equal(resumed.step(3000).graph.edges, expected)


@pytest.mark.parametrize("index", [TagTable, NodeLines])
@given(st.randoms(use_true_random=True), st.booleans())
def test_it_agrees_with_a_set_even_when_lines_overflow(index, random, directed):
    n, present = 45, set()
    # So many lines that a place among them does not fit the 16 bits of a lane.
    crowded, sizes = tag_table.new_tag_table(n, 11, 0), np.full(3000, n)
    table = crowded if index is TagTable else node_lines.new_node_lines(sizes)

    def pair(u, v):
        return (u, v) if directed else (min(u, v), max(u, v))

    for _ in range(200):
        a, c, b, d = *random.sample(range(2), 2), *random.sample(range(2, n), 2)
        old, new = {pair(a, b), pair(c, d)}, {pair(a, d), pair(c, b)}
        if old <= present and not new & present and table.exchange(a, b, c, d, directed):
            present ^= old | new
        elif pair(a, b) not in present or random.random() < 0.3:
            (table.remove if pair(a, b) in present else table.add)(a, b, directed, False)
            present ^= {pair(a, b)}
    pairs = list(itertools.product(range(2), range(2, n)))
    assert {p for p in pairs if table.copies(*p, directed, False)} == present
    if index is NodeLines:
        assert table.common(0, 1) == sum({(0, w), (1, w)} <= present for w in range(n))
        for u, v in present:
            table.remove(u, v, directed, False)
        assert table.unused[0] == len(table.unused) - 1


@given(st.sets(st.integers(0, 80)), st.sets(st.integers(0, 80), min_size=10))
def test_two_lists_are_intersected(first, second):
    few, many = sorted([first, second], key=len)
    pool = np.array([*many, *few, *range(40)], np.int32)
    assert count_in_both(pool, 0, len(many), len(many), len(few)) == len(few & many)


@pytest.mark.parametrize(
    "graph",
    [
        ge.construct.lattice([10**5]),
        ge.construct.lattice([256, 256]),
        ge.construct.lattice([45, 45, 45]),
        ge.Graph(640_064, [(0, 64 * leaf) for leaf in range(1, 10_001)]),
    ],
    ids=["ring", "square", "cube", "star with gaps"],
)
def test_regular_patterns_do_not_crowd_the_buckets(graph, monkeypatch):
    choose(TagTable, monkeypatch)
    table = ge.Canonical.like(graph).chain(seed=1)._kernel.state.pairs
    assert (table.spill.keys >= 0).sum() < 0.025 * graph.m


@pytest.mark.parametrize(
    ("model", "weight", "index"),
    [
        (ge.Gnm(1000, 3000), None, BitMatrix),
        (ge.Gnm(10_000, 30_000), None, NodeLines),
        (ge.BarabasiAlbert(10_000, 3), None, TagTable),
        (ge.Gnm(1000, 3000), ge.weights.Triangles(0.1), BitRows),
        (ge.Gnm(10_000, 30_000), ge.weights.Triangles(0.1), NodeLines),
    ],
)
def test_the_index_fits_the_graph(model, weight, index, monkeypatch):
    monkeypatch.undo()
    ensemble = ge.Microcanonical.like(model.sample(seed=1), weight=weight, moves=ge.moves.XMove())
    assert isinstance(ensemble.chain()._kernel.state.pairs, index)
